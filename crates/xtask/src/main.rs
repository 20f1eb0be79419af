//! Sets up, builds, serves, tests and benchmarks Tiercast. Each task installs what it needs.

mod bench;
mod build;
mod datasets;
mod files;
mod packages;
mod serve;
mod setup;
mod shell;
mod test;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

/// Tiercast's chores. Each one installs the tools that it needs, and says so.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Write the static site to dist/
    Build(build::Options),
    /// Build the site, then serve it on this machine
    Serve {
        /// The port to listen on; 0 takes any free one
        #[arg(long, default_value_t = 8080)]
        port: u16,
        #[command(flatten)]
        build: build::Options,
    },
    /// Run every lint and test, browser journeys included
    Test(test::Options),
    /// Time Tiercast in Chromium and natively, beside its peers
    Bench(bench::Options),
    /// Add the five benchmark sets to the gallery of the next build
    Datasets(datasets::Options),
}

fn perform(task: Task) -> Result<()> {
    match task {
        Task::Build(options) => build::site(options),
        Task::Serve { port, build } => {
            let listener = serve::listen(port)?;
            build::site(build)?;
            serve::forever(&listener, &files::dist())
        }
        Task::Test(options) => test::run(&options),
        Task::Bench(options) => bench::run(&options),
        Task::Datasets(options) => datasets::add(&options, &files::datasets()),
    }
}

fn main() -> ExitCode {
    match perform(Task::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
