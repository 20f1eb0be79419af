//! Where the data comes from.

use js_sys::{Array, Uint8Array};
use tiercast_spec::Diagnostic;
use web_sys::File;

use crate::browser::files;
use crate::logic::problems::check_size;

/// A file that the page owns, and reads again to save it, to export it or to restart the engine.
#[derive(Clone, PartialEq)]
pub struct Source(pub File);

impl Source {
    /// A file that was picked can no longer be read once it is saved again, so the page keeps copies.
    pub(super) async fn copies_of(picked: &[File]) -> Result<Vec<Self>, Diagnostic> {
        picked.iter().try_for_each(|file| check_size(&file.name(), file.size()))?;
        let mut copies = Vec::new();
        for file in picked {
            copies.push(Self(files::copy(file).await.map_err(|_| unreadable(file))?));
        }
        Ok(copies)
    }

    pub(super) fn pasted(text: &str, name: &str) -> Result<Self, Diagnostic> {
        File::new_with_str_sequence(&Array::of1(&text.into()), name).map(Self).map_err(|_| {
            Diagnostic::new("The pasted cells could not be kept.", "Save them as a file, and open that.")
        })
    }

    pub(super) fn of_bytes(name: &str, bytes: &[u8]) -> Option<Self> {
        File::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(bytes)), name).ok().map(Self)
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
        files::read(&self.0).await.map_err(|_| unreadable(&self.0))
    }
}

fn unreadable(file: &File) -> Diagnostic {
    let hint = "It may be a folder, or have been moved or changed. Drop the file on the page again.";
    Diagnostic::new(format!("{} could not be opened.", file.name()), hint)
}
