//! Gets everything ready for the benchmarks, which are in `benches/`.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::setup::node::{self, Packages};
use crate::setup::rust::{TARGET, WasmRust};
use crate::setup::{chromium, python};
use crate::shell::{Run, build_program, command, say};
use crate::{build, files, package};

const PEERS: [&str; 4] =
    ["statsforecast==2.1.1", "hierarchicalforecast==1.5.3", "lightgbm==4.7.0", "dtaidistance==2.5.1"];
/// It brings PyTorch, which is several gigabytes, so only its row installs it.
const CHRONOS: &str = "chronos-forecasting==3.0.0";

/// The rows that time the Python package, and what they need besides the peers.
const PACKAGE_ROWS: [&str; 2] = ["python", "ray"];
const FOR_PACKAGE: [&str; 4] = ["pyarrow==27.0.0", "ray==2.61.0", "psutil==7.2.2", "tqdm==4.70.2"];

/// Nothing there draws random numbers, but candle does not compile until their source is named.
const LSTM_FLAGS: &str = r#"-C target-feature=+simd128 --cfg getrandom_backend="unsupported""#;

/// What to measure.
#[derive(Args)]
pub struct Options {
    /// The rows to measure, such as `ets`, `mint` or `papers`. Without any, all of them
    #[arg(value_name = "ROW")]
    rows: Vec<String>,
    /// The number of runs that each time is the median of
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Leave out the peers, to see the effect of a change sooner
    #[arg(long)]
    no_peers: bool,
    /// Run the papers' experiments with their own numbers of series, trials, samples and seeds, which takes days
    #[arg(long)]
    full: bool,
}

/// Builds Tiercast, runs it and its peers, and prints a table for each row.
pub fn run(options: &Options) -> Result<()> {
    let python = if options.rows.is_empty() || options.rows.iter().any(|row| row == "chronos") {
        python::environment("peers-with-torch", &[&PEERS[..], &FOR_PACKAGE, &[CHRONOS]].concat())?
    } else {
        python::environment("peers", &[&PEERS[..], &FOR_PACKAGE].concat())?
    };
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
    let mut script = script();
    script
        .args(["--runs", &options.runs.to_string()])
        .args(options.no_peers.then_some("--no-peers"))
        .args(options.full.then_some("--full"))
        .env(chromium::SETTING, chromium::install()?);
    if options.rows.is_empty() || options.rows.iter().any(|row| row == "lstm") {
        script.arg("--lstm").arg(build_lstm()?);
    }
    let is_of_package = |row: &String| PACKAGE_ROWS.contains(&row.as_str());
    if options.rows.is_empty() || options.rows.iter().any(is_of_package) {
        script.env("PYTHONPATH", package::assemble(&package::build_module()?, "python-release")?);
    }
    if options.rows.is_empty() || options.rows.iter().any(|row| row != "lstm" && !is_of_package(row)) {
        if options.rows != ["papers"] {
            build::site(&[], build::Quality::Release)?;
        }
        // The package has two programs, and Cargo may finish either last.
        let either = build_program("tiercast-bench", "release")?;
        script.arg("--native").arg(either.with_file_name(format!("tiercast-bench{EXE_SUFFIX}")));
        script.arg("--command").arg(build_program("tiercast-cli", "release")?);
    }
    script.run()
}

/// Builds the module that holds candle, which is outside the workspace, and returns its path.
fn build_lstm() -> Result<PathBuf> {
    let (rust, folder) = (WasmRust::install()?, files::work("lstm"));
    say("Building the LSTM benchmark");
    let mut cargo = command(rust.program("cargo"));
    rust.configure(&mut cargo);
    cargo
        .args(["build", "--release", "--manifest-path", "benches/lstm/Cargo.toml", "--target", TARGET])
        .env("CARGO_TARGET_DIR", &folder)
        .env("RUSTFLAGS", LSTM_FLAGS)
        .env_remove("CARGO_ENCODED_RUSTFLAGS")
        .run()?;
    Ok(folder.join(TARGET).join("release/tiercast_bench_lstm.wasm"))
}
