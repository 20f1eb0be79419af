//! The past forecasts that ERM learns from, each with what then happened.

use ndarray::{Array2, s};
use tiercast_fitting::{Fitted, HeldOut};
use tiercast_series::History;
use tiercast_spec::words::counted;
use tiercast_spec::{Diagnostic, Note};

pub(super) const MOST_EXAMPLES: usize = 256;
/// Fewer forecasts than this are not worth refitting for.
const FEWEST_HELD_OUT: usize = 8;
const FEWEST_EXAMPLES: usize = 4;
/// The length of a window that is replayed.
const REPLAYED: usize = 8;

/// The refits to ask for: about two dozen periods, out of the later half of the history.
pub(in crate::reconcilers) fn windows(periods: usize, horizon: usize) -> usize {
    let horizon = horizon.max(1);
    let windows = 24_usize.div_ceil(horizon).clamp(3, 6).min(periods / 2 / horizon);
    if windows * horizon < FEWEST_HELD_OUT { 0 } else { windows }
}

/// Both matrices are series × examples, the oldest first.
pub(super) struct Examples {
    pub forecasts: Array2<f64>,
    pub actuals: Array2<f64>,
    /// How many come before the ones that judge a penalty.
    pub n_earlier: usize,
    /// What they are, in words.
    pub source: &'static str,
}

/// One period's forecasts, made when `origin` periods were known.
struct Example {
    origin: usize,
    period: usize,
    forecasts: Vec<f64>,
}

impl Examples {
    pub fn count(&self) -> usize {
        self.forecasts.ncols()
    }

    /// Takes refits if there are any, else the model's replays, else its fitted values.
    pub fn gather(
        history: &History,
        fitted: &dyn Fitted,
        held_out: &[HeldOut],
        notes: &mut Vec<Note>,
    ) -> Result<Self, Diagnostic> {
        let (mut examples, mut source) = (of_windows(history, held_out), "periods of held-out forecasts");
        if examples.len() < FEWEST_HELD_OUT {
            (examples, source) =
                (of_windows(history, &replays(history, fitted)), "periods of replayed forecasts");
        }
        if examples.len() < FEWEST_HELD_OUT {
            (examples, source) = (of_fitted_values(history, fitted), "periods of fitted values");
            notes.push(Note::new(
                "There are too few forecasts of held-out periods, so ERM learns from fitted values, which flatter the model.",
            ));
        }
        if examples.len() < FEWEST_EXAMPLES {
            let found = counted(examples.len(), "period", "periods");
            let message = format!(
                "ERM needs past forecasts or fitted values for {FEWEST_EXAMPLES} periods, and has {found}."
            );
            return Err(super::instead(
                message,
                "Give fitted values or a longer history, or use MinT with shrinkage.",
            ));
        }
        examples.sort_by_key(|example| (example.origin, example.period));
        let examples = &examples[examples.len().saturating_sub(MOST_EXAMPLES)..];
        let (values, shape) = (history.values(), (history.n_series(), examples.len()));
        let mut lacking = Vec::new();
        let forecasts = Array2::from_shape_fn(shape, |(series, at)| {
            let Example { origin, forecasts, .. } = &examples[at];
            if forecasts[series].is_finite() {
                return forecasts[series];
            }
            if *origin > history.start(series) && lacking.last() != Some(&(series as u32)) {
                lacking.push(series as u32);
            }
            origin.checked_sub(1).map_or(0.0, |last| values[(series, last)])
        });
        if !lacking.is_empty() {
            let subject = counted(lacking.len(), "series lacks", "series lack");
            let message = format!(
                "{subject} some past forecasts, so ERM takes the last value before each in its place."
            );
            notes.push(Note { message, series: lacking, ..Note::default() });
        }
        // The forecasts from one origin are alike, so they stay on one side where they can.
        let third = 2 * examples.len() / 3;
        let boundary = examples.partition_point(|example| example.origin < examples[third].origin);
        Ok(Self {
            forecasts,
            actuals: Array2::from_shape_fn(shape, |(series, at)| values[(series, examples[at].period)]),
            n_earlier: if boundary > 0 { boundary } else { third },
            source,
        })
    }
}

impl Example {
    /// Whether at least half of the series that had started have a forecast.
    fn is_usable(&self, history: &History) -> bool {
        let started = (0..history.n_series()).filter(|&series| history.start(series) <= self.period);
        let present = started.clone().filter(|&series| self.forecasts[series].is_finite()).count();
        present > 0 && 2 * present >= started.count()
    }
}

fn of_windows(history: &History, windows: &[HeldOut]) -> Vec<Example> {
    let of_window = |HeldOut { periods, base }: &HeldOut| {
        let steps = (*periods..history.periods()).zip(base.columns());
        steps
            .map(|(period, column)| Example { origin: *periods, period, forecasts: column.to_vec() })
            .collect::<Vec<_>>()
    };
    windows.iter().flat_map(of_window).filter(|example| example.is_usable(history)).collect()
}

fn replays(history: &History, fitted: &dyn Fitted) -> Vec<HeldOut> {
    let windows = (history.periods() / 2 / REPLAYED).min(8);
    let origins = (1..=windows).map(|back| history.periods() - back * REPLAYED);
    origins.map_while(|periods| Some(HeldOut { periods, base: fitted.replay(periods, REPLAYED)? })).collect()
}

fn of_fitted_values(history: &History, fitted: &dyn Fitted) -> Vec<Example> {
    let residuals = fitted.residuals(MOST_EXAMPLES.min(history.periods()));
    let first = history.periods() - residuals.ncols();
    let values = &history.values().slice(s![.., first..]) - &residuals;
    let examples = (first..).zip(values.columns());
    let examples =
        examples.map(|(period, column)| Example { origin: period, period, forecasts: column.to_vec() });
    examples.filter(|example| example.is_usable(history)).collect()
}
