//! The forecasts x of the finest periods that minimise Σₖ ‖Aₖx − ŷₖ‖² / vₖ for each series, where Aₖ
//! sums blocks of k periods and vₖ is the mean squared one-step error at that length.

use std::ops::Range;

use ndarray::{Array2, ArrayView1, s};
use rayon::prelude::*;
use tiercast_fitting::{Fitted, Learning, SeriesForecast};
use tiercast_series::History;
use tiercast_series::numeric::bounded::Quadratic;
use tiercast_spec::Note;
use tiercast_spec::words::counted;

use super::FEWEST_BLOCKS;

/// With fewer errors at a length, its variance is taken to be that many times the finest one.
const FEWEST_ERRORS: usize = 6;
const MOST_ERRORS: usize = 512;
/// No length is trusted more than this many times as much, or as little, as its size suggests.
const MOST_TRUST: f64 = 1e6;
const TOLERANCE: f64 = 1e-13;

pub(super) struct Blend {
    finest: Box<dyn Fitted>,
    longer: Vec<Box<dyn Fitted>>,
    weighing: Weighing,
    notes: Vec<Note>,
}

struct Weighing {
    history: History,
    /// The periods after which all blocks end together.
    cycle: usize,
    spans: Vec<usize>,
    /// Series × spans: v₁ / vₖ, or zero where a length is not used.
    weights: Array2<f64>,
}

/// Some periods of one cycle, and how far the forecast of their sum is above their own.
struct Block {
    periods: Range<usize>,
    weight: f64,
    gap: f64,
}

impl Blend {
    pub fn new(
        history: History,
        cycle: usize,
        finest: Box<dyn Fitted>,
        longer: Vec<(usize, Box<dyn Fitted>)>,
    ) -> Self {
        let (finest_variances, mut notes) = (variances(&*finest), finest.notes());
        let mut weights = Array2::zeros((history.n_series(), longer.len()));
        for ((span, fitted), mut weights) in longer.iter().zip(weights.columns_mut()) {
            let (mut short, mut by_size) = (Vec::new(), Vec::new());
            // A series that has stopped would be brought back by the blocks from when it was open.
            for (series, variance) in variances(&**fitted)
                .into_iter()
                .enumerate()
                .filter(|(series, _)| !history.has_stopped(*series))
            {
                if history.series(series).len() < FEWEST_BLOCKS * span {
                    short.push(series as u32);
                    continue;
                }
                let trust = match finest_variances[series].zip(variance) {
                    Some((0.0, 0.0)) => 1.0,
                    Some((finest, longer)) => {
                        (*span as f64 * finest / longer).clamp(MOST_TRUST.recip(), MOST_TRUST)
                    }
                    None => {
                        by_size.push(series as u32);
                        1.0
                    }
                };
                weights[series] = trust / *span as f64;
            }
            let of = |series: Vec<u32>, one, many| {
                let message = counted(series.len(), one, many);
                (!series.is_empty()).then(|| Note { series, ..Note::new(message) })
            };
            let own = [
                of(
                    short,
                    "series is too short, and is forecast without them.",
                    "series are too short, and are forecast without them.",
                ),
                of(
                    by_size,
                    "series has too few past errors, so its sums are weighed by their length.",
                    "series have too few past errors, so their sums are weighed by their length.",
                ),
            ];
            let in_sums =
                |note: Note| Note { message: format!("In sums of {span} periods: {}", note.message), ..note };
            notes.extend(own.into_iter().flatten().chain(fitted.notes()).map(in_sums));
        }
        let (spans, longer) = longer.into_iter().unzip();
        Self { finest, longer, weighing: Weighing { history, cycle, spans, weights }, notes }
    }

    /// Blends what `forecast` gives for a model, the number of its periods that are known, and its horizon.
    fn blended(
        &self,
        periods: usize,
        horizon: usize,
        forecast: impl Fn(&dyn Fitted, usize, usize) -> Option<Array2<f64>>,
    ) -> Option<Array2<f64>> {
        let weighing = &self.weighing;
        let (known, end) = weighing.cycles(periods, horizon);
        let mut finest = forecast(&*self.finest, periods, end - known)?;
        let longer = self.longer.iter().zip(&weighing.spans).map(|(fitted, span)| {
            let blocks = periods.saturating_sub(weighing.history.periods() % span) / span;
            forecast(&**fitted, blocks, end / span - known / span)
        });
        let longer: Vec<_> = longer.collect::<Option<_>>()?;
        finest.outer_iter_mut().into_par_iter().enumerate().for_each(|(series, mut row)| {
            let (mut values, longer) = (row.to_vec(), longer.iter().map(|sums| sums.row(series)));
            weighing.adjust(series, periods, &mut values, &longer.collect::<Vec<_>>());
            row.assign(&ArrayView1::from(&values));
        });
        Some(finest.slice(s![.., ..horizon]).to_owned())
    }
}

fn variances(fitted: &dyn Fitted) -> Vec<Option<f64>> {
    let mean_square = |errors: ArrayView1<f64>| {
        let squares: Vec<_> =
            errors.iter().filter(|error| error.is_finite()).map(|error| error * error).collect();
        (squares.len() >= FEWEST_ERRORS).then(|| tiercast_series::numeric::mean(&squares))
    };
    fitted.residuals(MOST_ERRORS).outer_iter().map(mean_square).collect()
}

impl Weighing {
    /// Counting from the start of the cycle that a forecast starts in: how many periods are known,
    /// and the end of its last cycle. Only a replay starts inside a cycle.
    fn cycles(&self, periods: usize, horizon: usize) -> (usize, usize) {
        let unseen = self.history.periods().saturating_sub(periods);
        let known = unseen.next_multiple_of(self.cycle) - unseen;
        (known, (known + horizon).next_multiple_of(self.cycle))
    }

    /// Moves one series' forecasts, made from the first `periods`, toward those of their sums.
    fn adjust(&self, series: usize, periods: usize, values: &mut [f64], longer: &[ArrayView1<f64>]) {
        let (known, end) = self.cycles(periods, values.len());
        let past = self.history.values().slice_move(s![series, ..periods.min(self.history.periods())]);
        for start in (0..end).step_by(self.cycle) {
            let first = start.max(known);
            let values = &mut values[first - known..start + self.cycle - known];
            let mut blocks = Vec::new();
            for ((&span, sums), &weight) in self.spans.iter().zip(longer).zip(self.weights.row(series)) {
                for block in first / span..(start + self.cycle) / span {
                    let periods = (block * span).max(first) - first..(block + 1) * span - first;
                    let so_far: f64 = past.iter().rev().take(span - periods.len()).sum();
                    let gap =
                        sums[block - known / span] - so_far - values[periods.clone()].iter().sum::<f64>();
                    blocks.extend((weight > 0.0 && gap.is_finite()).then_some(Block {
                        periods,
                        weight,
                        gap,
                    }));
                }
            }
            let changes = least_changes(values.len(), &blocks);
            values.iter_mut().zip(changes).for_each(|(value, change)| *value += change);
        }
    }
}

/// Where lengths nest, conjugate gradients end after one step for each.
fn least_changes(count: usize, blocks: &[Block]) -> Vec<f64> {
    let spread = |mut sums: Vec<f64>, of_block: &dyn Fn(&Block) -> f64| {
        for block in blocks {
            let share = block.weight * of_block(block);
            sums[block.periods.clone()].iter_mut().for_each(|sum| *sum += share);
        }
        sums
    };
    let largest = blocks.iter().map(|block| block.weight.min(1.0) * block.gap.abs()).fold(0.0, f64::max);
    let problem = Quadratic {
        gradient: spread(vec![0.0; count], &|block| -block.gap),
        diagonal: vec![1.0; count],
        lower: vec![f64::NEG_INFINITY; count],
        tolerance: vec![TOLERANCE * largest; count],
    };
    problem.minimize(|changes| spread(changes.to_vec(), &|block| changes[block.periods.clone()].iter().sum()))
}

/// Errors and variances are those of the finest fit, which alone has one for every period.
#[deny(clippy::missing_trait_methods)]
impl Fitted for Blend {
    fn forecast(&self, horizon: usize) -> Array2<f64> {
        self.blended(self.weighing.history.periods(), horizon, |fitted, _, horizon| {
            Some(fitted.forecast(horizon))
        })
        .expect("every fit has a forecast")
    }

    fn variances(&self, horizon: usize) -> Array2<f64> {
        self.finest.variances(horizon)
    }

    fn residuals(&self, periods: usize) -> Array2<f64> {
        self.finest.residuals(periods)
    }

    fn series(&self, series: usize, horizon: usize) -> SeriesForecast {
        let Weighing { history, cycle, spans, .. } = &self.weighing;
        let end = horizon.next_multiple_of(*cycle);
        let mut forecast = self.finest.series(series, end);
        let longer: Vec<_> =
            self.longer.iter().zip(spans).map(|(fitted, span)| fitted.series(series, end / span)).collect();
        let sums: Vec<_> = longer.iter().map(|sums| ArrayView1::from(&sums.values)).collect();
        self.weighing.adjust(series, history.periods(), &mut forecast.values, &sums);
        forecast.values.truncate(horizon);
        forecast
    }

    fn replay(&self, periods: usize, horizon: usize) -> Option<Array2<f64>> {
        self.blended(periods, horizon, |fitted, periods, horizon| fitted.replay(periods, horizon))
    }

    /// The longer fits know only the blocks that end with this history.
    fn forecast_from(&self, _: &History) -> Option<Array2<f64>> {
        None
    }

    fn explanation(&self) -> Option<String> {
        let lengths: Vec<_> = self.weighing.spans.iter().map(usize::to_string).collect();
        let own = format!(
            "Each series is blended with forecasts of its sums over {} periods.",
            lengths.join(" and ")
        );
        Some(self.finest.explanation().into_iter().chain([own]).collect::<Vec<_>>().join(" "))
    }

    /// Drivers are taken out around the whole, or else each part has its own.
    fn drivers(&self) -> Option<&dyn tiercast_fitting::Drivers> {
        None
    }

    fn notes(&self) -> Vec<Note> {
        self.notes.clone()
    }

    fn draws(&self) -> Option<tiercast_fitting::Draws> {
        self.finest.draws()
    }

    fn learning(&self) -> Option<Learning> {
        self.finest.learning()
    }
}
