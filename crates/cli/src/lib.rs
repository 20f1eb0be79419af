//! The `tiercast` command: flags become a notebook, which the engine runs natively.
//!
//! It is a library only so that the Python package can hold it, and promises no API.

#![doc(hidden)]

mod args;
mod covariates;
mod dataset;
mod destination;
pub mod embedded;
mod help;
mod host;
mod inspect;
mod output;
mod run;
mod saved;
mod store;
mod terminal;
mod typed;
mod weights;

use std::process::ExitCode;

use clap::Parser;
use tiercast_engine::Engine;
use tiercast_spec::{Diagnostic, Notebook, Request, notebook_schema};

use args::{Cli, Command, Task};
use destination::Destination;
use host::{Host, Terminal};
use run::Report;

const REFUSED: u8 = 1;
const BAD_USAGE: u8 = 2;

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let command = match Cli::try_parse() {
        Ok(Cli { task: Task::FromFlags(command) }) => command,
        Ok(Cli { task: Task::Run(flags) }) => return ending(flags.execute()),
        Ok(Cli { task: Task::Dataset(flags) }) => return ending(flags.execute()),
        Ok(Cli { task: Task::Schema }) => {
            return ending(Destination::standard_output().write_json(&notebook_schema()));
        }
        Err(error) => return terminal::usage_error(&error, BAD_USAGE),
    };
    let checked = command.notebook().and_then(|notebook| Ok((notebook, Destination::of(&command)?)));
    let (notebook, destination) = match checked {
        Ok(checked) => checked,
        Err(problem) => return terminal::refuse(&problem, BAD_USAGE),
    };
    ending(if command.common().print_notebook {
        destination.write_json(&notebook.to_value())
    } else {
        run::start_threads(command.common().threads)
            .and_then(|()| execute(&command, notebook, destination, &mut Terminal::default()).map(drop))
    })
}

fn ending(done: Result<(), Diagnostic>) -> ExitCode {
    done.map_or_else(|problem| terminal::refuse(&problem, REFUSED), |()| ExitCode::SUCCESS)
}

/// Runs a command's notebook, and writes its table.
fn execute(
    command: &Command,
    notebook: Notebook,
    destination: Destination,
    host: &mut dyn Host,
) -> Result<(Engine, Report), Diagnostic> {
    let common = command.common();
    destination.check_folder()?;
    let mut engine = host.engine();
    engine.handle(Request::Load { bytes: host.read(&common.file)? });
    for (name, path) in command.named_files() {
        engine.handle(Request::Attach { name, bytes: host.read(path)? });
    }
    weights::download_for(&notebook, host)?;
    let mut report = run::run(&mut engine, notebook.clone(), common.jobs.store.as_deref(), host)?;
    match command {
        Command::Inspect { .. } => inspect::write(&report, destination),
        Command::Track { .. } => output::write_track(&engine, &report, destination, host),
        _ => {
            report.notes.extend(output::table_notes(&engine, &notebook, command.table())?);
            report.notes.extend(covariates::notes(&notebook, &report.joins));
            output::write_cell(&engine, &report, command.table(), destination, host)
        }
    }?;
    Ok((engine, report))
}
