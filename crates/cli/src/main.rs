//! The `tiercast` command: flags become a notebook, which the engine runs natively.

mod args;
mod covariates;
mod destination;
mod help;
mod inspect;
mod output;
mod run;
mod saved;
mod store;
mod terminal;
mod typed;

use std::process::ExitCode;

use clap::Parser;
use tiercast_spec::{Diagnostic, Request, notebook_schema};

use args::{Cli, Command, Task};
use destination::Destination;

const REFUSED: u8 = 1;
const BAD_USAGE: u8 = 2;

fn main() -> ExitCode {
    let command = match Cli::try_parse() {
        Ok(Cli { task: Task::FromFlags(command) }) => command,
        Ok(Cli { task: Task::Run(flags) }) => return ending(flags.execute()),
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
        execute(&command, notebook, destination)
    })
}

fn ending(done: Result<(), Diagnostic>) -> ExitCode {
    done.map_or_else(|problem| terminal::refuse(&problem, REFUSED), |()| ExitCode::SUCCESS)
}

fn execute(
    command: &Command,
    notebook: tiercast_spec::Notebook,
    destination: Destination,
) -> Result<(), Diagnostic> {
    let common = command.common();
    destination.check_folder()?;
    run::start_threads(common.threads)?;
    let mut engine = tiercast_engine::Engine::default();
    engine.handle(Request::Load { bytes: run::read_file(&common.file)? });
    for path in command.further_files() {
        engine.handle(Request::Attach { name: args::file_name(path), bytes: run::read_file(path)? });
    }
    for (name, path) in args::named_plans(command.plans()) {
        engine.handle(Request::Attach { name, bytes: run::read_file(path)? });
    }
    let mut report = run::run(&mut engine, notebook.clone(), common.jobs.store.as_deref())?;
    match command {
        Command::Inspect { .. } => inspect::write(&report, destination),
        Command::Track { .. } => output::write_track(&engine, &report, destination),
        _ => {
            report.notes.extend(output::table_notes(&engine, &notebook, command.table())?);
            report.notes.extend(covariates::notes(&notebook, &report.joins));
            output::write_cell(&engine, &report, command.table(), destination)
        }
    }
}
