//! What lies behind a forecast: its components, its drivers, and the changes to its history.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Correction, OverTime, Part};

/// One series' forecast, in parts that sum to it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Why {
    /// The name of each period forecast.
    pub labels: Vec<String>,
    /// Each with a value for every one of those periods. The first is the largest by its nature, such as `level`.
    pub components: Vec<Part>,
    /// The same in words.
    pub sentence: String,
}

/// What a model makes of one covariate, of the holidays, or of the calendar.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Driver {
    /// The covariate's name, `holidays` or `calendar`.
    pub name: String,
    /// Its typical effect or the lack of one, as a clause: `10% more gives -18%`.
    pub effect: String,
    /// What it adds to the total's forecast over the horizon, before reconciling. For a level, that is a mean.
    pub on_total: f64,
    /// For an amount such as a price: the typical percent change in the values for 1% more of it.
    pub elasticity: Option<f64>,
}

/// A period or span of one series' history that is not fitted as it was read.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Adjusted {
    /// The series' position.
    pub series: u32,
    /// Its name.
    pub name: String,
    /// Its labels by key, as a [`Correction`] names it.
    pub keys: BTreeMap<String, String>,
    /// The position of the first period in the history.
    pub period: usize,
    /// That period's date.
    pub date: String,
    /// The date of the last period of a span.
    pub until: Option<String>,
    /// The period or span in words: `2024 Sep to 2024 Oct`.
    pub when: String,
    /// What was read in each period; NaN where nothing was.
    pub was: Vec<f64>,
    /// What the fit saw in each.
    pub values: Vec<f64>,
    /// What happened.
    pub kind: AdjustmentKind,
    /// Why, in a few words: the user's reason, or else the kind's.
    pub reason: String,
    /// The position of the correction behind it, where that is among the notebook's own.
    pub correction: Option<usize>,
    /// How its periods make one number.
    pub over_time: OverTime,
}

impl Adjusted {
    /// The one number for what was read, and that for what the fit saw, where they have any.
    pub fn before_and_after(&self) -> [Option<f64>; 2] {
        [&self.was, &self.values].map(|values| {
            let mut known = values.iter().copied().filter(|value| value.is_finite()).peekable();
            known.peek().is_some().then(|| self.over_time.of(known))
        })
    }

    /// The correction that rejects it, unless it is the user's own or fills a gap.
    pub fn rejection(&self) -> Option<Correction> {
        use AdjustmentKind::{Corrected, Gap, Ignored};
        let kept = Correction::new(self.keys.clone(), self.date.clone(), crate::Corrected::Keep);
        (![Corrected, Gap, Ignored].contains(&self.kind))
            .then(|| Correction { until: self.until.clone(), ..kept })
    }
}

/// Why a value is not fitted as it was read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AdjustmentKind {
    /// It was far above the usual, once.
    #[default]
    Spike,
    /// Next to nothing was sold, in a series that sold steadily before and after.
    StockOut,
    /// It was far below the usual for a while, and then recovered.
    Collapse,
    /// It came before a lasting step, and was brought to the new level.
    Step,
    /// It lay far from its neighbours, and the user asked for such values to be replaced.
    Outlier,
    /// It was missing, and was interpolated.
    Gap,
    /// The user gave another value.
    Corrected,
    /// The user asked for it to be skipped.
    Ignored,
}

impl AdjustmentKind {
    /// Its name in tables and on charts: `stock-out`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Spike => "spike",
            Self::StockOut => "stock-out",
            Self::Collapse => "collapse",
            Self::Step => "step",
            Self::Outlier => "outlier",
            Self::Gap => "gap",
            Self::Corrected => "corrected",
            Self::Ignored => "ignored",
        }
    }
}

/// The adjustments behind a forecast, with the largest change first.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Adjustments {
    /// How many there are in all.
    pub total: usize,
    /// Those that were asked for.
    pub rows: Vec<Adjusted>,
}
