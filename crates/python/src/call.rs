//! What can be told of a command without running it.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use tiercast_cli::embedded::{self, Call, Host};
use tiercast_spec::{Diagnostic, Note};

use crate::refusal;

/// The content of each frame, by the name that stands for it among the flags.
pub struct Frames(HashMap<PathBuf, Vec<u8>>);

impl Frames {
    pub fn new(frames: HashMap<PathBuf, PyBackedBytes>) -> Self {
        Self(frames.into_iter().map(|(name, content)| (name, content.to_vec())).collect())
    }

    /// A command reads each file once.
    pub fn take(&mut self, path: &Path) -> Result<Vec<u8>, Diagnostic> {
        self.0.remove(path).map_or_else(|| embedded::read_file(path), Ok)
    }
}

impl Host for Frames {
    fn read(&mut self, path: &Path) -> Result<Vec<u8>, Diagnostic> {
        self.take(path)
    }

    fn note(&mut self, _: &Note) {}

    fn progress(&mut self, _: &str, _: f64) {}
}

/// A command's flags, as JSON.
#[pyfunction]
pub fn flags(command: &str) -> String {
    serde_json::json!(embedded::flags(command)).to_string()
}

/// The notebook that a command line describes, as JSON. With `frames`, it holds its files too.
#[pyfunction]
pub fn notebook(
    arguments: Vec<OsString>,
    frames: Option<HashMap<PathBuf, PyBackedBytes>>,
) -> PyResult<String> {
    let call = Call::parse(arguments).map_err(refusal)?;
    let value = match frames {
        Some(frames) => call.saved(&mut Frames::new(frames)).map_err(refusal)?,
        None => call.notebook().to_value(),
    };
    Ok(value.to_string())
}
