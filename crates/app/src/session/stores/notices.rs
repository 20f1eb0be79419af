//! What the page says that belongs to no cell.

use leptos::prelude::*;
use tiercast_spec::Diagnostic;

#[derive(Clone, Copy, Default)]
pub struct Notices {
    /// A file that was turned away, or a download that failed. The notebook is untouched.
    pub refusal: RwSignal<Option<Diagnostic>>,
    /// Something that happened unasked and lost nothing, such as a restart of the engine.
    pub remark: RwSignal<Option<String>>,
    /// Whether the host is fetching or unpacking something to open, or making a document.
    pub is_busy: RwSignal<bool>,
}

impl Notices {
    pub fn refuse(self, problem: Diagnostic) {
        self.refusal.set(Some(problem));
    }

    pub fn refuse_download(self) {
        self.refuse(Diagnostic::new("The download could not be made.", "Close other tabs, and try again."));
    }

    pub fn clear(self) {
        self.refusal.set(None);
        self.remark.set(None);
    }
}
