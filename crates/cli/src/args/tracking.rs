//! The flags for past plans.

use std::path::{Path, PathBuf};

use clap::Args;
use tiercast_spec::{Cycle, Metric, Tracking};

use super::backtest::described;
use super::studies::distinct;
use super::{file_name, one_of};

#[derive(Args)]
pub struct TrackFlags {
    /// An earlier output of forecast, in any of its layouts and formats; repeats
    #[arg(long = "forecast", value_name = "OLD", required = true)]
    pub plans: Vec<PathBuf>,
    /// A measure of error; repeats [default: wape, mape, mae and bias]
    #[arg(long = "metric", value_name = "NAME", value_parser = one_of(Metric::EVERY.iter().copied().map(described)))]
    metrics: Vec<Metric>,
    /// The level of OLD's own intervals that coverage and winkler judge [default: its first]
    #[arg(long, value_name = "LEVEL")]
    pub intervals: Option<f64>,
}

impl TrackFlags {
    pub fn metrics(&self) -> Vec<Metric> {
        distinct(&self.metrics)
    }
}

/// Each file once, with its name in a notebook. Plans are often named alike in a folder for each month,
/// and then go by their whole paths.
pub fn named_plans(paths: &[PathBuf]) -> Vec<(String, &Path)> {
    let mut named = Vec::new();
    for (_, path) in paths.iter().enumerate().filter(|&(idx, path)| !paths[..idx].contains(path)) {
        let is_shared = paths.iter().any(|other| other != path && file_name(other) == file_name(path));
        named.push((if is_shared { path.display().to_string() } else { file_name(path) }, path.as_path()));
    }
    named
}

pub fn keep_plans(tracking: &mut Tracking, paths: &[PathBuf]) {
    named_plans(paths).into_iter().for_each(|(name, _)| tracking.keep(Cycle::new(name)));
}
