//! Where results go, and in which format.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;
use serde::Serialize;
use tiercast_spec::{Diagnostic, Table};
use tiercast_table::Separator;

use crate::args::Command;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Csv,
    Tsv,
    Json,
    Text,
}

#[derive(Clone)]
pub struct Destination {
    /// Standard output where there is none.
    path: Option<PathBuf>,
    pub format: Format,
}

impl Destination {
    pub fn standard_output() -> Self {
        Self { path: None, format: Format::Json }
    }

    pub fn file(path: PathBuf) -> Self {
        Self { path: Some(path), format: Format::Csv }
    }

    pub fn of(command: &Command) -> Result<Self, Diagnostic> {
        let common = command.common();
        // The first of each list serves for standard output.
        let formats: &[_] = match command {
            // `--out` is about the results, which a printed notebook does not have.
            _ if common.print_notebook => return Ok(Self::standard_output()),
            Command::Inspect { json: true, .. } => &[("json", Format::Json)],
            Command::Inspect { .. } => &[("txt", Format::Text), ("json", Format::Json)],
            Command::Tune { .. } | Command::Stress { .. } => &[("csv", Format::Csv), ("tsv", Format::Tsv)],
            _ if command.table() != Table::Main => &[("csv", Format::Csv), ("tsv", Format::Tsv)],
            _ => &[("csv", Format::Csv), ("tsv", Format::Tsv), ("json", Format::Json)],
        };
        let Some(path) = &common.out else { return Ok(Self { path: None, format: formats[0].1 }) };
        let extension = path.extension().unwrap_or_default();
        let Some(&(_, format)) = formats.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name)) else {
            let names: Vec<_> = formats.iter().map(|(name, _)| format!(".{name}")).collect();
            let message = format!("The name {} gives no format that this command writes.", path.display());
            return Err(Diagnostic::new(
                message,
                format!("End the name after --out with {}.", names.join(" or ")),
            ));
        };
        let is_output = |input: &&Path| {
            input.canonicalize().is_ok_and(|input| path.canonicalize().is_ok_and(|out| out == input))
        };
        if let Some(input) = command.inputs().chain(common.jobs.store.as_deref()).find(is_output) {
            let message = format!("Writing to {} would replace the input.", input.display());
            return Err(Diagnostic::new(message, "Give --out another name."));
        }
        Ok(Self { path: Some(path.clone()), format })
    }

    /// Finds out before a long run, and not after it, that the result could not be written.
    pub fn check_folder(&self) -> Result<(), Diagnostic> {
        self.path
            .as_deref()
            .map_or(Ok(()), |path| AtomicWriteFile::open(path).map(drop))
            .map_err(|error| self.failure(&error))
    }

    /// A file appears whole or not at all.
    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Diagnostic> {
        self.draft(content)?.publish()
    }

    pub fn draft(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Draft, Diagnostic> {
        let buffered = |out: &mut dyn Write| {
            let mut out = BufWriter::new(out);
            content(&mut out).and_then(|()| out.flush())
        };
        let written = match &self.path {
            None => buffered(&mut io::stdout().lock()).map(|()| None),
            Some(path) => AtomicWriteFile::open(path).and_then(|mut file| {
                buffered(&mut file)?;
                // The slow part of publishing is done here, so that several drafts appear together.
                file.sync_all()?;
                Ok(Some(file))
            }),
        };
        let file = match written {
            // A reader such as `head` has seen all that it wants.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => None,
            written => written.map_err(|error| self.failure(&error))?,
        };
        Ok(Draft { file, destination: self.clone() })
    }

    pub fn write_json(&self, value: &impl Serialize) -> Result<(), Diagnostic> {
        self.write(|out| {
            serde_json::to_writer_pretty(&mut *out, value)?;
            writeln!(out)
        })
    }

    fn failure(&self, error: &io::Error) -> Diagnostic {
        let target = self.path.as_ref().map_or("Standard output".into(), |path| path.to_string_lossy());
        Diagnostic::new(
            format!("{target} cannot be written: {}.", error.kind()),
            "Check that its folder exists, has room and may be written to.",
        )
    }

    pub fn separator(&self) -> Separator {
        if self.format == Format::Tsv { Separator::Tab } else { Separator::Comma }
    }
}

/// A result that is complete, and has yet to take its name.
///
/// On Linux it has no name at all until then, so even a command that is killed leaves nothing behind.
#[must_use]
pub struct Draft {
    /// Standard output has none, and is already written.
    file: Option<AtomicWriteFile>,
    destination: Destination,
}

impl Draft {
    pub fn publish(self) -> Result<(), Diagnostic> {
        self.file.map_or(Ok(()), AtomicWriteFile::commit).map_err(|error| self.destination.failure(&error))
    }
}
