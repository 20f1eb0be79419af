//! The principal components of the table of series × periods. A period's scores come from its own values alone.

use std::ops::Range;

use ndarray::Array2;
use tiercast_series::numeric::linear::{add_scaled, inner, row_mut, row_of};
use tiercast_series::numeric::mean;

use crate::networks::data::{Data, as_input};
use crate::networks::widened;

/// About the most series, and the most latest periods, that the components are found from.
const MOST_SERIES: usize = 400;
const MOST_PERIODS: usize = 256;
const ITERATIONS: usize = 20;
/// A component that has less than this share of the variance is rounding.
const VANISHED: f64 = 1e-9;

pub struct Components {
    /// The series that they are found from, each with its mean and its deviation.
    panel: Vec<(usize, f64, f64)>,
    /// Components × those series, such that the scores have a variance of 1.
    weights: Array2<f64>,
    /// Each one's share of the variance.
    pub shares: Vec<f32>,
}

impl Components {
    /// By power iteration, each from what the earlier ones leave.
    pub fn new(data: &Data, count: usize) -> Self {
        let (learned, levels) = (data.design.learned, data.task.hierarchy.levels());
        let periods = learned.saturating_sub(MOST_PERIODS)..learned;
        let standard = |series| {
            let values = widened(data.values(series, periods.clone()));
            let centre = mean(&values);
            let squares: Vec<_> = values.iter().map(|value| (value - centre).powi(2)).collect();
            Some((series, centre, mean(&squares).sqrt())).filter(|&(.., spread)| spread > 1e-6)
        };
        let sample = levels.iter().flat_map(|level| {
            level.series.clone().step_by((level.series.len() * levels.len()).div_ceil(MOST_SERIES))
        });
        let panel: Vec<_> = sample.filter(|&series| data.weight(series) > 0.0).filter_map(standard).collect();
        let mut left = Array2::zeros((panel.len(), periods.len()));
        for (row, &series) in panel.iter().enumerate() {
            add_standard(row_mut(&mut left, row), 1.0, data, series, periods.clone());
        }
        let all = left.iter().map(|value| value * value).sum::<f64>();
        let (mut weights, mut shares) = (Array2::zeros((count, panel.len())), vec![0.0; count]);
        for (component, share) in shares.iter_mut().enumerate() {
            let mut scores: Vec<_> =
                (1..=periods.len()).map(|period| libm::sin((period * period) as f64)).collect();
            let mut direction = Vec::new();
            for _ in 0..ITERATIONS {
                direction = (0..panel.len()).map(|row| inner(row_of(&left, row), &scores)).collect();
                let length = inner(&direction, &direction).sqrt().max(f64::MIN_POSITIVE);
                scores.fill(0.0);
                for (row, weight) in direction.iter_mut().enumerate() {
                    *weight /= length;
                    add_scaled(&mut scores, *weight, row_of(&left, row));
                }
            }
            let squares = inner(&scores, &scores);
            if squares <= VANISHED * all {
                break;
            }
            *share = (squares / all) as f32;
            add_scaled(row_mut(&mut weights, component), (periods.len() as f64 / squares).sqrt(), &direction);
            for (row, weight) in direction.iter().enumerate() {
                add_scaled(row_mut(&mut left, row), -weight, &scores);
            }
        }
        Self { panel, weights, shares }
    }

    /// Components × all the data's periods.
    pub fn scores<'d>(&self, data: &'d Data) -> &'d Array2<f64> {
        data.derived.get_or_init(|| {
            let mut scores = Array2::zeros((self.shares.len(), data.periods()));
            for ((component, row), &weight) in self.weights.indexed_iter() {
                add_standard(
                    row_mut(&mut scores, component),
                    weight,
                    data,
                    self.panel[row],
                    0..data.periods(),
                );
            }
            scores
        })
    }

    /// How far a series moves with each component's score before `origin`, in its unit.
    pub fn loadings(&self, data: &Data, series: usize, origin: usize) -> impl Iterator<Item = f64> {
        let mut left = widened(data.values(series, origin.saturating_sub(MOST_PERIODS)..origin));
        let (periods, centre) = (origin - left.len()..origin, mean(&left));
        left.iter_mut().for_each(|value| *value -= centre);
        let scores = self.scores(data);
        (0..self.shares.len()).map(move |component| {
            let scores = &row_of(scores, component)[periods.clone()];
            // The 1 holds back a series that has met few periods.
            let loading = inner(&left, scores) / (inner(scores, scores) + 1.0);
            add_scaled(&mut left, -loading, scores);
            loading
        })
    }
}

/// Adds a multiple of a series' standardised values, which are zero before its start.
fn add_standard(
    sums: &mut [f64],
    weight: f64,
    data: &Data,
    standard: (usize, f64, f64),
    periods: Range<usize>,
) {
    let (series, centre, spread) = standard;
    for (sum, &value) in sums.iter_mut().rev().zip(data.values(series, periods).iter().rev()) {
        *sum += weight * f64::from(as_input(((f64::from(value) - centre) / spread) as f32));
    }
}
