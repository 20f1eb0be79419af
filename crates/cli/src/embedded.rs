//! The command inside another program: the same flags, with its tables in memory.

use std::ffi::OsString;

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use clap::{ArgAction, CommandFactory, Parser};
use serde::Serialize;
use serde_json::{Value, json};
use tiercast_spec::{Column, Diagnostic, Notebook, Table};

use crate::args::{self, Cli, Command, Task};
use crate::destination::{Destination, Format};
pub use crate::host::Host;
pub use crate::run::{pool, read_file};
pub use crate::terminal::{full_hint, with_remedies};
pub use crate::weights::provide as provide_weights;
use crate::{execute, inspect, output};

/// One flag of a command.
#[derive(Serialize)]
pub struct Flag {
    name: String,
    /// What its value stands for, such as `FILE`. A switch has none.
    value: Option<String>,
    choices: Vec<String>,
    repeats: bool,
    needs_value: bool,
    help: String,
}

/// The flags of a command such as `forecast`.
pub fn flags(command: &str) -> Vec<Flag> {
    let mut cli = Cli::command().disable_help_flag(true);
    cli.build();
    let flag = |arg: &clap::Arg| {
        let takes_value = arg.get_action().takes_values();
        let choices = arg.get_possible_values().into_iter().filter(|_| takes_value);
        Some(Flag {
            name: arg.get_long()?.to_owned(),
            value: arg.get_value_names().filter(|_| takes_value).map(|names| names[0].to_string()),
            choices: choices.map(|choice| choice.get_name().to_owned()).collect(),
            repeats: matches!(arg.get_action(), ArgAction::Append),
            needs_value: arg.get_num_args().is_some_and(|range| range.min_values() > 0),
            help: arg.get_help().map(ToString::to_string).unwrap_or_default(),
        })
    };
    cli.find_subcommand(command).into_iter().flat_map(clap::Command::get_arguments).filter_map(flag).collect()
}

/// A command line that has been checked.
pub struct Call {
    command: Box<Command>,
    notebook: Notebook,
    destination: Destination,
}

/// What a command gave.
pub struct Output {
    /// Parquet files, or the JSON of `inspect`.
    pub tables: Vec<Vec<u8>>,
    /// What each column of the data was read as.
    pub columns: Vec<Column>,
}

impl Call {
    /// Takes what follows the program's name.
    pub fn parse(arguments: Vec<OsString>) -> Result<Self, Diagnostic> {
        let cli = Cli::try_parse_from([OsString::from("tiercast")].into_iter().chain(arguments));
        let Task::FromFlags(command) = cli.map_err(|error| misuse(&error))?.task else {
            return Err(Diagnostic::new("That command takes no data.", "Run it from a terminal."));
        };
        Ok(Self { notebook: command.notebook()?, destination: Destination::of(&command)?, command })
    }

    /// The notebook that the flags describe.
    pub fn notebook(&self) -> &Notebook {
        &self.notebook
    }

    /// How many threads the flags ask for.
    pub fn threads(&self) -> Option<std::num::NonZeroU16> {
        self.command.common().threads
    }

    /// The notebook with all its files, as the page saves it.
    pub fn saved(&self, host: &mut dyn Host) -> Result<Value, Diagnostic> {
        let mut file = |name: String, path| {
            Ok(json!({ "name": name, "base64": BASE64_STANDARD.encode(host.read(path)?) }))
        };
        let (path, mut saved) = (&self.command.common().file, self.notebook.to_value());
        let data = file(args::file_name(path), path)?;
        let further = self.command.named_files().map(|(name, path)| file(name, path));
        saved["files"] = json!({ "data": data, "further": further.collect::<Result<Vec<_>, Diagnostic>>()? });
        Ok(saved)
    }

    /// Runs the command, for its own table and then some `others`. Any file that `--out` names is written too.
    pub fn run(self, others: &[Table], host: &mut dyn Host) -> Result<Output, Diagnostic> {
        let Self { command, notebook, destination } = self;
        let is_inspect = matches!(*command, Command::Inspect { .. });
        let memory = Destination::memory(if is_inspect { Format::Json } else { Format::Parquet });
        let has_file = command.common().out.is_some();
        let (engine, report) =
            execute(&command, notebook, if has_file { destination } else { memory.clone() }, host)?;
        let table = |table| output::draft_table(&engine, 0, table, &memory).map(|_| memory.take());
        let first = match (has_file, is_inspect) {
            (false, _) => Ok(memory.take()),
            (true, true) => inspect::write(&report, memory.clone()).map(|()| memory.take()),
            (true, false) => table(command.table()),
        };
        let tables = [first].into_iter().chain(others.iter().copied().map(table));
        Ok(Output { tables: tables.collect::<Result<_, _>>()?, columns: report.data.columns })
    }
}

/// The first paragraph of clap's text says what is wrong, and any tip follows it.
fn misuse(error: &clap::Error) -> Diagnostic {
    let text = error.to_string();
    let mut paragraphs = text.split("\n\n").map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "));
    let message = paragraphs.next().unwrap_or_default();
    let tip = paragraphs.find_map(|text| Some(text.strip_prefix("tip: ")?.to_owned()));
    Diagnostic::new(
        message.trim_start_matches("error: "),
        tip.unwrap_or_else(|| "The function's help lists its keywords.".to_owned()),
    )
}
