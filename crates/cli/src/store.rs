//! The file that keeps a study's finished jobs, so that a killed command can carry on.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use tiercast_engine::Engine;
use tiercast_spec::{Diagnostic, Request};

/// How every record starts, whatever its format.
const MARK: &[u8] = b"TCJ";

pub struct Store {
    file: File,
    path: PathBuf,
}

impl Store {
    /// Opens or makes the file, and gives the engine what it holds.
    pub fn open(path: &Path, engine: &mut Engine) -> Result<Self, Diagnostic> {
        let opened = File::options().read(true).append(true).create(true).open(path);
        let (mut store, mut bytes) = (
            Self { file: opened.map_err(|error| failure(path, &error))?, path: path.to_owned() },
            Vec::new(),
        );
        store.file.read_to_end(&mut bytes).map_err(|error| failure(path, &error))?;
        if !bytes.starts_with(&MARK[..MARK.len().min(bytes.len())]) {
            let message = format!("{} is no store of jobs, and has been left as it is.", path.display());
            return Err(Diagnostic::new(message, "Give --store a new name, or that of an earlier store."));
        }
        engine.handle(Request::Restore { bytes });
        Ok(store)
    }

    pub fn add(&mut self, records: &[u8]) -> Result<(), Diagnostic> {
        self.file.write_all(records).map_err(|error| failure(&self.path, &error))
    }
}

fn failure(path: &Path, error: &std::io::Error) -> Diagnostic {
    let message = format!("The store {} cannot be used: {}.", path.display(), error.kind());
    Diagnostic::new(message, "Check that its folder exists, has room and may be written to.")
}
