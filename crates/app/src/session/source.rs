//! Where the data comes from.

use js_sys::{Array, Uint8Array};
use tiercast_spec::Diagnostic;
use web_sys::File;

use crate::browser::files;

/// A data file, which is read again if the engine has to restart.
#[derive(Clone)]
pub struct Source(pub File);

impl Source {
    pub(super) fn pasted(text: &str) -> Result<Self, Diagnostic> {
        File::new_with_str_sequence(&Array::of1(&text.into()), "Pasted cells").map(Self).map_err(|_| {
            Diagnostic::new("The pasted cells could not be kept.", "Save them as a file, and open that.")
        })
    }

    pub fn name(&self) -> String {
        self.0.name()
    }

    /// The file's name without its extension, to name downloads by.
    pub fn stem(&self) -> String {
        let name = self.name();
        name.rsplit_once('.').map_or(name.as_str(), |(stem, _)| stem).to_owned()
    }

    pub async fn bytes(&self) -> Result<Uint8Array, Diagnostic> {
        let hint = "It may be a folder, or have been moved or changed. Drop the file on the page again.";
        let read = files::read(&self.0).await;
        read.map_err(|_| Diagnostic::new(format!("{} could not be opened.", self.name()), hint))
    }
}
