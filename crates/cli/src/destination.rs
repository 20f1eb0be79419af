//! Where results go, and in which format.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use atomic_write_file::AtomicWriteFile;
use serde::Serialize;
use tiercast_spec::{Diagnostic, Table};
use tiercast_table::Separator;

use crate::args::Command;

const ONE_WRITER: &str = "a panic ends the only run that writes here";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Csv,
    Tsv,
    Json,
    Text,
    Xlsx,
    Parquet,
}

#[derive(Clone)]
pub struct Destination {
    target: Target,
    pub format: Format,
    is_for_excel: bool,
}

#[derive(Clone)]
enum Target {
    StandardOutput,
    File(PathBuf),
    Memory(Arc<Mutex<Vec<u8>>>),
}

impl Destination {
    /// It and its clones keep what is written, for [`Self::take`].
    pub fn memory(format: Format) -> Self {
        Self { target: Target::Memory(Arc::default()), format, is_for_excel: false }
    }

    pub fn take(&self) -> Vec<u8> {
        let Target::Memory(bytes) = &self.target else { return Vec::new() };
        std::mem::take(&mut bytes.lock().expect(ONE_WRITER))
    }

    pub fn standard_output() -> Self {
        Self { target: Target::StandardOutput, format: Format::Json, is_for_excel: false }
    }

    pub fn file(path: PathBuf) -> Self {
        Self { target: Target::File(path), format: Format::Csv, is_for_excel: false }
    }

    #[must_use]
    pub fn for_excel(self, is_for_excel: bool) -> Self {
        Self { is_for_excel, ..self }
    }

    pub fn of(command: &Command) -> Result<Self, Diagnostic> {
        let destination =
            Self::named(command)?.for_excel(command.common().excel && !command.common().print_notebook);
        if destination.is_for_excel && !matches!(destination.format, Format::Csv | Format::Tsv) {
            return Err(Diagnostic::new(
                "--excel is about CSV and TSV, and this output is neither.",
                "Leave it out.",
            ));
        }
        Ok(destination)
    }

    fn named(command: &Command) -> Result<Self, Diagnostic> {
        const TABLES: [(&str, Format); 5] = [
            ("csv", Format::Csv),
            ("tsv", Format::Tsv),
            ("xlsx", Format::Xlsx),
            ("parquet", Format::Parquet),
            ("json", Format::Json),
        ];
        let common = command.common();
        // The first of each list serves for standard output.
        let formats: &[_] = match command {
            // `--out` is about the results, which a printed notebook does not have.
            _ if common.print_notebook => return Ok(Self::standard_output()),
            Command::Inspect { json: true, .. } => &[("json", Format::Json)],
            Command::Inspect { .. } => &[("txt", Format::Text), ("json", Format::Json)],
            Command::Tune { .. } | Command::Stress { .. } => &TABLES[..4],
            _ if command.table() != Table::Main => &TABLES[..4],
            _ => &TABLES,
        };
        let Some(path) = &common.out else {
            return Ok(Self { target: Target::StandardOutput, format: formats[0].1, is_for_excel: false });
        };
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
        Ok(Self { target: Target::File(path.clone()), format, is_for_excel: false })
    }

    /// Finds out before a long run, and not after it, that the result could not be written.
    pub fn check_folder(&self) -> Result<(), Diagnostic> {
        let Target::File(path) = &self.target else { return Ok(()) };
        AtomicWriteFile::open(path).map(drop).map_err(|error| self.failure(&error))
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
        let written = match &self.target {
            Target::StandardOutput => buffered(&mut io::stdout().lock()).map(|()| None),
            Target::Memory(bytes) => buffered(&mut *bytes.lock().expect(ONE_WRITER)).map(|()| None),
            Target::File(path) => AtomicWriteFile::open(path).and_then(|mut file| {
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

    /// `content` writes the table with this destination's [separator](Self::separator).
    pub fn draft_table(
        &self,
        table: Table,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Draft, Diagnostic> {
        self.draft(|out| match self.format {
            Format::Xlsx | Format::Parquet => {
                out.write_all(&crate::typed::converted(self.format, table == Table::Upload, content)?)
            }
            _ => {
                out.write_all(if self.is_for_excel { "\u{feff}".as_bytes() } else { &[] })?;
                content(out)
            }
        })
    }

    pub fn write_json(&self, value: &impl Serialize) -> Result<(), Diagnostic> {
        self.write(|out| {
            serde_json::to_writer_pretty(&mut *out, value)?;
            writeln!(out)
        })
    }

    fn failure(&self, error: &io::Error) -> Diagnostic {
        let target = match &self.target {
            Target::StandardOutput => "Standard output".into(),
            Target::File(path) => path.to_string_lossy(),
            Target::Memory(_) => "The table".into(),
        };
        if error.kind() == ErrorKind::Other {
            return Diagnostic::new(
                format!("{target} cannot be written: {error}."),
                "Choose another format.",
            );
        }
        Diagnostic::new(
            format!("{target} cannot be written: {}.", error.kind()),
            "Check that its folder exists, has room and may be written to.",
        )
    }

    pub fn separator(&self) -> Separator {
        match self.format {
            Format::Tsv => Separator::Tab,
            Format::Xlsx | Format::Parquet => Separator::Typed,
            _ => Separator::Comma,
        }
    }
}

/// A result that is complete, and has yet to take its name.
///
/// On Linux it has no name at all until then, so even a command that is killed leaves nothing behind.
#[must_use]
pub struct Draft {
    /// Any other target has none, and is already written.
    file: Option<AtomicWriteFile>,
    destination: Destination,
}

impl Draft {
    pub fn publish(self) -> Result<(), Diagnostic> {
        self.file.map_or(Ok(()), AtomicWriteFile::commit).map_err(|error| self.destination.failure(&error))
    }
}
