//! Where the data comes from.

use js_sys::{Array, Uint8Array};
use tiercast_spec::Diagnostic;
use web_sys::File;

use crate::browser::files;
use crate::logic::examples::Example;

/// A data file, which is read again if the engine has to restart.
#[derive(Clone)]
pub enum Source {
    File(File),
    Example(&'static Example),
}

impl Source {
    pub(super) fn pasted(text: &str) -> Result<Self, Diagnostic> {
        File::new_with_str_sequence(&Array::of1(&text.into()), "Pasted cells").map(Self::File).map_err(|_| {
            Diagnostic::new("The pasted cells could not be kept.", "Save them as a file, and open that.")
        })
    }

    pub fn name(&self) -> String {
        match self {
            Self::File(file) => file.name(),
            Self::Example(example) => example.file.to_owned(),
        }
    }

    /// The file's name without its extension, to name downloads by.
    pub fn stem(&self) -> String {
        let name = self.name();
        name.rsplit_once('.').map_or(name.as_str(), |(stem, _)| stem).to_owned()
    }

    pub fn example(&self) -> Option<&'static Example> {
        match self {
            Self::File(_) => None,
            Self::Example(example) => Some(example),
        }
    }

    pub async fn bytes(&self) -> Result<Uint8Array, Diagnostic> {
        let (bytes, hint) = match self {
            Self::File(file) => (
                files::read(file).await,
                "It may be a folder, or have been moved or changed. Drop the file on the page again.",
            ),
            Self::Example(example) => (
                files::fetch(&format!("examples/{}", example.file)).await,
                "Check the connection, and try again.",
            ),
        };
        bytes.map_err(|_| Diagnostic::new(format!("{} could not be opened.", self.name()), hint))
    }
}
