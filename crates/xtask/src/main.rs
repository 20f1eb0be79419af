//! Sets up, builds, serves, tests and benchmarks Tiercast. Each task installs what it needs.

mod bench;
mod build;
mod checks;
mod datasets;
mod files;
mod manual;
mod package;
mod serve;
mod setup;
mod shell;
mod workspace;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use crate::build::{Part, Quality};

/// Tiercast's chores. Each one installs the tools that it needs, and says so.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Write the static site to dist/
    Build {
        /// Rebuild only this part, and keep the others as they were last built. It repeats
        #[arg(long, value_name = "PART")]
        only: Vec<Part>,
        /// Optimise little: a faster build of a larger, slower site, with no download budget
        #[arg(long)]
        quick: bool,
    },
    /// Make a quick build of the site, then serve it on this machine
    Serve {
        /// The port to listen on; 0 takes any free one
        #[arg(long, default_value_t = 8080)]
        port: u16,
        /// Rebuild only this part, and keep the others as they were last built. It repeats
        #[arg(long, value_name = "PART")]
        only: Vec<Part>,
        /// Serve the site as it is published, which takes longer to build
        #[arg(long)]
        release: bool,
        /// Make a quick build, which is the default
        #[arg(long, conflicts_with = "release")]
        quick: bool,
    },
    /// Run the lints and tests that the changed files need
    Check(checks::CheckOptions),
    /// Run every lint and test, browser journeys included
    Test(checks::TestOptions),
    /// Time Tiercast in Chromium and natively, beside its peers
    Bench(bench::Options),
    /// Write the Python package's wheel, with the built page in it, to target/wheels/
    Wheel(package::Options),
    /// Add the five benchmark sets to the gallery of the next build
    Datasets(datasets::Options),
    /// Add the references of the Rust and Python APIs to the manual of the next build
    Apis(manual::apis::Options),
}

fn perform(task: Task) -> Result<()> {
    match task {
        Task::Build { only, quick } => build::site(&only, Quality::quick_if(quick)),
        Task::Serve { port, only, release, quick: _ } => {
            let listener = serve::listen(port)?;
            build::site(&only, Quality::quick_if(!release))?;
            serve::forever(&listener, &files::dist())
        }
        Task::Check(options) => checks::check(&options),
        Task::Test(options) => checks::test(options),
        Task::Bench(options) => bench::run(&options),
        Task::Wheel(options) => package::wheel(&options),
        Task::Datasets(options) => datasets::add(&options, &files::datasets()),
        Task::Apis(options) => manual::apis::write(options, &files::apis()),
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

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn every_task_in_the_docs_parses() {
        let docs = fs::read_dir(files::root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
        let pages = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
        let read = |path| fs::read_to_string(path).unwrap();
        let text: String = pages.chain([files::root().join("README.md")]).map(read).collect();
        let rests: Vec<_> = text.split("cargo xtask ").skip(1).collect();
        assert!(!rests.is_empty());
        for rest in rests {
            // Brackets open a list of options, and not what is typed.
            let line = rest.split(['`', '#', '[', '\n']).next().unwrap();
            let parsed = Task::try_parse_from(["xtask"].into_iter().chain(line.split_whitespace()));
            assert!(parsed.is_ok(), "cargo xtask {line}");
        }
    }
}
