//! Seasonal-trend decomposition by loess (STL), for one season or several (MSTL).

use super::linear::add_scaled;
use super::loess::{Loess, convolve};
use super::{Line, ROUNDING, mean};

/// How often the season and the trend are each estimated given the other.
const PASSES: usize = 2;

/// One component for each of `seasons`, which come shortest first and each fit twice into `values`.
pub fn components(values: &[f64], seasons: &[usize]) -> Vec<Vec<f64>> {
    let mut components = vec![vec![0.0; values.len()]; seasons.len()];
    let mut rest = values.to_vec();
    let stl = |(position, &season)| Stl::new(values.len(), season, cycles_smoothed(position));
    let mut each: Vec<_> = seasons.iter().enumerate().map(stl).collect();
    for _ in 0..seasons.len().min(PASSES) {
        for (component, stl) in components.iter_mut().zip(&mut each) {
            add_scaled(&mut rest, 1.0, component);
            stl.find_season(&rest, component);
            add_scaled(&mut rest, -1.0, component);
        }
    }
    components
}

/// The number of cycles over which a season's shape is smoothed, as Bandara, Hyndman and Bergmeir advise.
pub fn cycles_smoothed(position: usize) -> usize {
    11 + 4 * position
}

/// The share of the variance around the trend that the season explains.
///
/// Needs two whole seasons of values that are at most one in size.
pub fn seasonal_strength(values: &[f64], season: usize) -> f64 {
    // At the ends of a series, STL would take some of a steep slope for season.
    let slope = Line::through(values).slope;
    let values: Vec<_> = (0..).zip(values).map(|(period, value)| value - slope * f64::from(period)).collect();
    let mut stl = Stl::new(values.len(), season, cycles_smoothed(0));
    let (mut seasonal, mut trend) = (vec![0.0; values.len()], vec![0.0; values.len()]);
    stl.find_season(&values, &mut seasonal);
    let adjusted = subtract(&values, &seasonal);
    stl.trend.smooth(&adjusted, &mut trend);
    let spread = variance(&subtract(&values, &trend));
    if spread.sqrt() > ROUNDING { 1.0 - variance(&subtract(&adjusted, &trend)) / spread } else { 0.0 }
}

fn subtract(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(left, right)| left - right).collect()
}

fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|value| (value - centre) * (value - centre)).sum::<f64>() / values.len() as f64
}

/// The smoothers and the working space of one season, for series of one length.
struct Stl {
    season: usize,
    trend: Loess,
    low_pass: Loess,
    /// For the places that the last, unfinished cycle has reached, and for the others.
    across_cycles: [Loess; 2],
    /// Has one more cycle at each end, which the moving averages use up.
    cyclic: Vec<f64>,
    averaged: Vec<f64>,
    detrended: Vec<f64>,
}

impl Stl {
    fn new(length: usize, season: usize, cycles: usize) -> Self {
        let trend_window = (1.5 * season as f64 / (1.0 - 1.5 / cycles as f64)).ceil() as usize | 1;
        Self {
            season,
            trend: Loess::line(trend_window, length),
            low_pass: Loess::line(season | 1, length),
            across_cycles: [1, 0].map(|more| Loess::mean(cycles, length / season + more)),
            cyclic: vec![0.0; length + 2 * season],
            averaged: vec![0.0; length + 2 * season],
            detrended: vec![0.0; length],
        }
    }

    fn find_season(&mut self, values: &[f64], seasonal: &mut [f64]) {
        self.detrended.copy_from_slice(values);
        for pass in 0..PASSES {
            if pass > 0 {
                subtract_from(values, seasonal);
                self.trend.smooth(seasonal, &mut self.detrended);
                subtract_from(values, &mut self.detrended);
            }
            self.smooth_each_place();
            self.averaged.copy_from_slice(&self.cyclic);
            let averaged =
                [self.season, self.season, 3].into_iter().fold(&mut self.averaged[..], moving_average);
            self.low_pass.smooth(averaged, seasonal);
            subtract_from(&self.cyclic[self.season..], seasonal);
        }
    }

    /// Smooths each place in the season across the cycles.
    fn smooth_each_place(&mut self) {
        let Self { season, ref mut across_cycles, ref mut cyclic, ref detrended, .. } = *self;
        let (n_cycles, n_reached) = (detrended.len() / season, detrended.len() % season);
        // In the middle of a long series every place has the same weights.
        let is_long = across_cycles[1].middle().len() > 1;
        let middle = if is_long { across_cycles[1].middle() } else { 0..0 };
        let whole_cycles = &mut cyclic[(middle.start + 1) * season..(middle.end + 1) * season];
        convolve(whole_cycles, detrended, across_cycles[1].at(middle.start as isize).1, season);

        let groups = [(0..n_reached, n_cycles + 1), (n_reached..season, n_cycles)];
        for (loess, (places, n_cycles)) in across_cycles.iter_mut().zip(groups) {
            for row in (0..=middle.start).chain(middle.end + 1..n_cycles + 2).filter(|_| !places.is_empty()) {
                let (first, weights) = loess.at(row as isize - 1);
                let smooth = &mut cyclic[row * season + places.start..][..places.len()];
                convolve(smooth, &detrended[first * season + places.start..], weights, season);
            }
        }
    }
}

/// Replaces each part by what the value has besides it.
fn subtract_from(values: &[f64], parts: &mut [f64]) {
    parts.iter_mut().zip(values).for_each(|(part, value)| *part = value - *part);
}

/// In place, and so shorter by all but one of the window.
fn moving_average(values: &mut [f64], window: usize) -> &mut [f64] {
    let (count, share) = (values.len() + 1 - window, (window as f64).recip());
    let (mut sum, mut leaving) = (values[..window - 1].iter().sum::<f64>(), 0.0);
    for at in 0..count {
        sum += values[at + window - 1] - leaving;
        leaving = std::mem::replace(&mut values[at], sum * share);
    }
    &mut values[..count]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steady_seasons_are_found_whatever_is_left_of_the_last_cycle() {
        for (season, length) in [(2, 4), (7, 14), (7, 77), (7, 83), (7, 84), (7, 400), (12, 131), (52, 170)] {
            let wave = |period: usize| (period % season) as f64 - (season - 1) as f64 / 2.0;
            let values: Vec<_> = (0..length).map(|period| 40.0 + wave(period)).collect();
            let found = &components(&values, &[season])[0];
            assert!(
                (0..length).all(|period| (found[period] - wave(period)).abs() < 1e-9),
                "{season} {length}"
            );
        }
    }
}
