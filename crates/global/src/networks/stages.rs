//! Training one level after another, each with the sums of a finished level's forecasts to go by.

use std::ops::Range;

use ndarray::{Array3, s};
use tiercast_fitting::Pace;
use tiercast_learn::net::{Parameters, Plan};

use super::data::Data;
use super::design::WINDOWS;
use super::predict::predict_slowly;
use super::{Architecture, Ask, Prediction};

/// The most origins that a later stage learns from, and the most forecasts of the level below that it asks for.
const MOST_ORIGINS: usize = 128;
const MOST_FORECASTS: usize = 20_000;

pub(super) struct Stage {
    pub level: usize,
    /// The finished level whose series add up to this one's, if there is one.
    pub below: Option<usize>,
    /// Its own parameters, and those of the earlier stage that they start as.
    pub parameters: Range<usize>,
    pub starts_from: Range<usize>,
}

impl Stage {
    /// The weight of each level while it is trained.
    pub fn taught(&self, data: &Data) -> Vec<f64> {
        (0..data.taught.len()).map(|level| f64::from(level == self.level)).collect()
    }
}

/// The forecasts of the level below, summed into a stage's series and in their units.
pub(super) struct Sums {
    pub origins: Range<usize>,
    first_series: usize,
    /// Series × origins × periods ahead.
    values: Array3<f32>,
}

impl Sums {
    pub fn at(&self, series: usize, origin: usize, step: usize) -> f32 {
        self.values[(series - self.first_series, origin - self.origins.start, step)]
    }
}

/// Turns the data to a later stage, and plans its training.
pub(super) async fn enter(
    stage: &Stage,
    network: &dyn Architecture,
    parameters: &Parameters,
    data: &mut Data,
    pace: &Pace,
) -> Plan {
    data.teach(stage.taught(data));
    data.sums = match stage.below {
        Some(below) => Some(sums((stage.level, below), network, parameters, data, pace).await),
        None => None,
    };
    let (design, level) = (&data.design, &data.task.hierarchy.levels()[stage.level]);
    let windows = level.series.len() * data.sums.as_ref().map_or(design.learned, |sums| sums.origins.len());
    Plan {
        epochs: design.stage_epochs,
        // The few windows of a high level are soon learned by heart, so an epoch meets each about once.
        steps: windows.div_ceil(WINDOWS * design.plan.parts).min(design.plan.steps),
        rate: design.plan.rate / 2.0,
        seed: design.plan.seed.wrapping_add(1 + stage.level as u32),
        ..design.plan
    }
}

async fn sums(
    (level, below): (usize, usize),
    network: &dyn Architecture,
    parameters: &Parameters,
    data: &Data,
    pace: &Pace,
) -> Sums {
    let (design, hierarchy) = (&data.design, &data.task.hierarchy);
    let (level, below) = (&hierarchy.levels()[level], &hierarchy.levels()[below]);
    let holders = hierarchy.grouping(below, level).expect("the level below nests in the stage's");
    let count = (MOST_FORECASTS / below.series.len()).clamp(4, MOST_ORIGINS);
    let origins = design.learned.saturating_sub(count).max(design.learned / 3)..design.learned;
    let series: Vec<_> = below.series.clone().collect();
    let from = |origin| {
        series.chunks(design.needs.at_once).map(move |series| Ask {
            series,
            origin,
            ahead: design.horizon,
            paths: 0,
        })
    };
    let mut values = Array3::zeros((level.series.len(), origins.len(), design.horizon));
    let mut take = |ask: Ask, prediction: Prediction| {
        for (&series, means) in ask.series.iter().zip(prediction.means.columns()) {
            let holder = holders[series - below.series.start] as usize;
            if data.values(series, 0..ask.origin).iter().any(|&value| value != 0.0) {
                let share = data.units[series] / data.units[level.series.start + holder];
                values.slice_mut(s![holder, ask.origin - origins.start, ..]).scaled_add(share as f32, &means);
            }
        }
    };
    let asks: Vec<_> = origins.clone().flat_map(from).collect();
    predict_slowly((network, parameters), data, &asks, pace, &mut take).await;
    Sums { origins, first_series: level.series.start, values }
}
