//! The settings of a stress test.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::notebook::{check_count, check_methods};
use crate::tune::check_metrics;
use crate::{Control, Diagnostic, Metric, Named, Reconciler};

/// The strengths of a change are numbered from 1 to this.
pub const INTENSITIES: u32 = 6;

/// Each of the notebook's models under each reconciler, scored on the last window of changed data.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct StressCell {
    /// The reconcilers. They share each fit.
    pub reconcilers: Vec<Named<Reconciler>>,
    /// The measures of error. The first ranks the methods.
    pub metrics: Vec<Metric>,
    /// The changes, each made on its own.
    pub transforms: Vec<Perturbation>,
    /// How many random data sets there are for each change and intensity.
    pub samples: usize,
    /// How strong an intensity is.
    pub preset: Preset,
    /// Whether the held-out periods stay as they were.
    pub training_only: bool,
    /// The most bottom series whose distances to each other are measured.
    pub compared: usize,
    /// Whether the page shows its title only.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub collapsed: bool,
}

impl Default for StressCell {
    fn default() -> Self {
        Self {
            reconcilers: vec![Named::default()],
            metrics: vec![Metric::Mase, Metric::Mae],
            transforms: Perturbation::ALL[..Perturbation::N_PAPER].to_vec(),
            samples: 2,
            preset: Preset::Package,
            training_only: false,
            compared: 64,
            collapsed: false,
        }
    }
}

/// A way to change the bottom series.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Perturbation {
    /// Adds noise.
    Jitter,
    /// Multiplies each value by its own random factor.
    Scaling,
    /// Multiplies each series by a smooth random curve.
    MagnitudeWarp,
    /// Speeds time up and slows it down.
    TimeWarp,
    /// Moves every series up or down for good, shortly before the test.
    LevelShift,
    /// Adds rare spikes.
    Outliers,
    /// Loses some periods of the history, which are then interpolated.
    Missing,
    /// Drops one branch to zero for good, shortly before the test.
    BranchLoss,
    /// Multiplies each series by one random factor.
    Resizing,
}

impl Perturbation {
    /// The paper's, and then the shocks.
    pub const EVERY: &[Self] = &[
        Self::Jitter,
        Self::Scaling,
        Self::MagnitudeWarp,
        Self::TimeWarp,
        Self::LevelShift,
        Self::Outliers,
        Self::Missing,
        Self::BranchLoss,
        Self::Resizing,
    ];
    /// Those of the first release. [`Perturbation::EVERY`] has the later ones too.
    pub const ALL: [Self; 8] = [
        Self::Jitter,
        Self::Scaling,
        Self::MagnitudeWarp,
        Self::TimeWarp,
        Self::LevelShift,
        Self::Outliers,
        Self::Missing,
        Self::BranchLoss,
    ];
    /// How many of those are the paper's.
    pub const N_PAPER: usize = 4;

    /// Its name for people.
    pub fn title(self) -> &'static str {
        [
            "Jitter",
            "Scaling",
            "Magnitude warp",
            "Time warp",
            "Level shift",
            "Outliers",
            "Missing",
            "Branch loss",
            "Resizing",
        ][self as usize]
    }

    /// Its name in flags, notebooks and output.
    pub fn name(self) -> String {
        self.title().to_lowercase().replace(' ', "-")
    }
}

/// A set of strengths.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Preset {
    /// Those of the paper's package, which are mild.
    Package,
    /// Those of the paper's driver, which are harsh except on time.
    Driver,
    /// The driver's, with a time warp that is harsh too.
    Harsh,
}

/// One changed data set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Case {
    /// The change.
    pub transform: Perturbation,
    /// Up to [`INTENSITIES`]. At 0 nothing changes.
    pub intensity: u32,
    /// Counted from 1.
    pub sample: u32,
}

impl StressCell {
    pub(crate) fn check(&self) -> Result<(), Diagnostic> {
        if (1..self.transforms.len())
            .any(|position| self.transforms[..position].contains(&self.transforms[position]))
        {
            return Err(Diagnostic::new("A stress cell has one transform twice.", "Remove one of them."));
        }
        check_count(Some(self.samples), "number of samples", Control::Samples)?;
        check_count(Some(self.compared), "number of series compared", Control::Samples)?;
        check_metrics(&self.metrics)?;
        check_methods(&self.reconcilers)
    }
}
