//! Learns the pooled coefficients: a robust ridge regression for each level, shrunk toward that of all levels.

use rayon::prelude::*;
use tiercast_series::numeric::{changes, dot, is_constant};
use tiercast_series::{Hierarchy, History};

use super::smoothers::{N_PLAIN_TERMS, N_TERMS, Smoothers, Terms, lead_in, swings};

/// A few coefficients gain nothing from more series, or from older periods.
const MOST_SERIES: usize = 2000;
const MOST_PERIODS: usize = 512;
/// The periods after the first season that it takes to learn how seasons repeat.
pub(crate) const SEASONAL_PERIODS: usize = 4;
/// Counted on the bottom level, of which the others are sums.
const ROWS_PER_TERM: usize = 10;
/// How often a row's weight halves between the last period and the first.
const HALVINGS: f64 = 4.0;
/// For each row, in units of the series' mean squared change. It pulls toward the last value.
const RIDGE: f64 = 0.01;
/// What the regression of all levels counts for in each level's, in rows for each term.
const SHARED_ROWS: f64 = 30.0;
/// An error beyond this many of its series' mean errors counts by its size, and not by its square (Huber).
const OUTLIER: f64 = 3.0;

pub(super) struct Regression {
    /// 1 where the history is too short for the season.
    pub season: usize,
    /// For each period of the history, and one season more.
    pub swings: Vec<f64>,
    /// For each level.
    pub coefficients: Vec<Terms>,
}

impl Regression {
    pub fn work(n_series: usize, periods: usize) -> f64 {
        3e-7 * n_series.min(MOST_SERIES) as f64 * periods.min(MOST_PERIODS) as f64
    }

    /// Nothing, where there are too few values.
    pub fn learn(hierarchy: &Hierarchy, history: &History, season: usize) -> Option<Self> {
        let total = history.series(0);
        let season = if total.len() >= season + SEASONAL_PERIODS { season } else { 1 };
        let n_terms = if season > 1 { N_TERMS } else { N_PLAIN_TERMS };
        let n_rows = |series: usize| match history.series(series) {
            values if is_constant(values) => 0,
            values => values.len().saturating_sub(lead_in(season)).min(MOST_PERIODS),
        };
        if (hierarchy.n_upper()..hierarchy.n_series()).map(n_rows).sum::<usize>() < ROWS_PER_TERM * n_terms {
            return None;
        }
        let mut sample = Vec::new();
        for (position, level) in hierarchy.levels().iter().enumerate() {
            let usable: Vec<_> = level.series.clone().filter(|&series| n_rows(series) > 0).collect();
            let count = usable.len().min(MOST_SERIES.div_ceil(hierarchy.levels().len()));
            sample.extend((0..count).map(|pick| (position, usable[pick * usable.len() / count])));
        }
        let swings = [vec![0.0; history.start(0)], swings(total, season)].concat();
        let mut regression = Self { season, swings, coefficients: Vec::new() };
        let recency = regression.recency(total.len());
        // The second pass knows the outliers from the first.
        for _ in 0..2 {
            let sums_of = |rows: &mut Vec<Row>, &(level, series): &(usize, usize)| {
                regression.write_rows(history, series, rows);
                Sums::of(rows, &recency, regression.coefficients.get(level))
            };
            let parts: Vec<_> = sample.par_iter().map_init(Vec::new, sums_of).collect();
            let (mut levels, mut all) = (vec![Sums::default(); hierarchy.levels().len()], Sums::default());
            for (&(level, _), part) in sample.iter().zip(&parts) {
                levels[level].add(part, 1.0);
                all.add(part, 1.0);
            }
            levels.iter_mut().for_each(|sums| sums.add(&all, SHARED_ROWS * n_terms as f64 / all.weight));
            regression.coefficients = levels.into_iter().map(Sums::solve).collect();
        }
        regression.coefficients.as_flattened().iter().all(|value| value.is_finite()).then_some(regression)
    }

    /// The weight of each row, latest first.
    fn recency(&self, periods: usize) -> Vec<f64> {
        let periods = periods.min(MOST_PERIODS);
        (0..periods).map(|age| libm::exp2(-HALVINGS * age as f64 / periods as f64)).collect()
    }

    /// A series' latest rows, in units of its typical change so that all series count alike.
    fn write_rows(&self, history: &History, series: usize, rows: &mut Vec<Row>) {
        let (values, lead_in) = (history.series(series), lead_in(self.season));
        let values = &values[values.len().saturating_sub(MOST_PERIODS + lead_in)..];
        let largest = changes(values, 1).fold(0.0, |largest, change| change.abs().max(largest));
        let squares: f64 = changes(values, 1).map(|change| (change / largest).powi(2)).sum();
        let per_unit = 1.0 / (largest * (squares / (values.len() - 1) as f64).sqrt());
        rows.clear();
        if !per_unit.is_finite() {
            return;
        }
        let mut smoothers = Smoothers::new(&values[..lead_in], self.season);
        for (period, &value) in (history.periods() - values.len()..).zip(values).skip(lead_in) {
            let terms = smoothers.terms([self.swings[period - 1], self.swings[period]]);
            let change = (value - smoothers.last()) * per_unit;
            rows.push(Row { terms: terms.map(|term| term * per_unit), change });
            smoothers.observe(value);
        }
    }
}

struct Row {
    terms: Terms,
    change: f64,
}

/// The normal equations.
#[derive(Clone, Default)]
struct Sums {
    products: [Terms; N_TERMS],
    changes: Terms,
    weight: f64,
}

fn add_multiple(sums: &mut Terms, terms: &Terms, factor: f64) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

impl Sums {
    fn of(rows: &[Row], recency: &[f64], earlier: Option<&Terms>) -> Self {
        let error = |row: &Row| earlier.map_or(0.0, |earlier| (row.change - dot(&row.terms, earlier)).abs());
        // Every sale of a slow series would pass for an outlier, and the forecasts would fall short of their mean.
        let is_slow = 3 * rows.iter().filter(|row| row.change == 0.0).count() > rows.len();
        let limit = if is_slow {
            f64::INFINITY
        } else {
            OUTLIER * rows.iter().map(error).sum::<f64>() / rows.len() as f64
        };
        let mut sums = Self::default();
        for (row, &recency) in rows.iter().rev().zip(recency) {
            let error = error(row);
            let weight = if error > limit { recency * limit / error } else { recency };
            for (products, term) in sums.products.iter_mut().zip(row.terms) {
                add_multiple(products, &row.terms, weight * term);
            }
            add_multiple(&mut sums.changes, &row.terms, weight * row.change);
            sums.weight += weight;
        }
        sums
    }

    fn add(&mut self, other: &Self, share: f64) {
        self.products.iter_mut().zip(&other.products).for_each(|(own, row)| add_multiple(own, row, share));
        add_multiple(&mut self.changes, &other.changes, share);
        self.weight += share * other.weight;
    }

    /// By elimination, which needs no pivoting because the ridge makes the matrix positive definite.
    fn solve(self) -> Terms {
        let Self { mut products, mut changes, weight } = self;
        (0..N_TERMS).for_each(|term| products[term][term] += RIDGE * weight);
        for pivot in 0..N_TERMS {
            let pivot_row = products[pivot];
            for term in (0..N_TERMS).filter(|&term| term != pivot) {
                let factor = -products[term][pivot] / pivot_row[pivot];
                add_multiple(&mut products[term], &pivot_row, factor);
                changes[term] += factor * changes[pivot];
            }
        }
        std::array::from_fn(|term| changes[term] / products[term][term])
    }
}
