//! Gets everything ready for the benchmarks, which are in `benches/`.

use anyhow::Result;
use clap::Args;

use crate::build;
use crate::setup::node::{self, Packages};
use crate::setup::{chromium, python};
use crate::shell::{Run, build_program, command};

const PEERS: [&str; 3] = ["statsforecast==2.1.1", "hierarchicalforecast==1.5.3", "lightgbm==4.7.0"];

/// What to measure.
#[derive(Args)]
pub struct Options {
    /// The rows to measure, such as `ets` or `mint`. Without any, all of them
    #[arg(value_name = "ROW")]
    rows: Vec<String>,
    /// The number of runs that each time is the median of
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Leave out the peers, to see the effect of a change sooner
    #[arg(long)]
    no_peers: bool,
}

/// Builds Tiercast, runs it and its peers, and prints a table for each row.
pub fn run(options: &Options) -> Result<()> {
    let python = python::environment("peers", &PEERS)?;
    let script = || {
        let mut script = command(&python);
        // These pin some machines to an old, slow BLAS kernel, which would be unfair to the peers.
        script.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
        script.arg("benches/compare").args(&options.rows);
        script
    };
    // A mistyped row or absent data should not cost a build.
    script().arg("--check").run()?;

    node::install(Packages::All)?;
    let chromium = chromium::install()?;
    build::site(build::Options::whole(false))?;
    let native = build_program("tiercast-bench", "release")?;
    script()
        .args(["--runs", &options.runs.to_string()])
        .args(options.no_peers.then_some("--no-peers"))
        .arg("--native")
        .arg(native)
        .arg("--command")
        .arg(build_program("tiercast-cli", "release")?)
        .env(chromium::SETTING, chromium)
        .run()
}
