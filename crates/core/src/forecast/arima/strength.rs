//! The strength of a season, by an STL decomposition with the windows that R's forecast uses.

use crate::numeric::{Line, ROUNDING, mean};

const SEASONAL_WINDOW: usize = 11;
const PASSES: usize = 2;

/// The share of the variance around the trend that the season explains.
///
/// Needs two whole seasons of values that are at most one in size.
pub(super) fn seasonal_strength(values: &[f64], season: usize) -> f64 {
    let trend_window = (1.5 * season as f64 / (1.0 - 1.5 / SEASONAL_WINDOW as f64)).ceil() as usize | 1;
    // At the ends of a series, STL would take some of a steep slope for season.
    let slope = Line::through(values).slope;
    let values: &Vec<_> =
        &(0..).zip(values).map(|(period, value)| value - slope * f64::from(period)).collect();
    let (mut detrended, mut seasonal) = (values.clone(), Vec::new());
    for _ in 0..PASSES {
        seasonal = seasonal_part(&detrended, season);
        let trend = smooth(&subtract(values, &seasonal), trend_window);
        detrended = subtract(values, &trend);
    }
    let spread = variance(&detrended);
    if spread.sqrt() > ROUNDING { 1.0 - variance(&subtract(&detrended, &seasonal)) / spread } else { 0.0 }
}

fn seasonal_part(detrended: &[f64], season: usize) -> Vec<f64> {
    // Each place in the season is smoothed over the years, and carried one season past both ends.
    let mut cycles = vec![0.0; detrended.len() + 2 * season];
    let mut years = Vec::new();
    for place in 0..season {
        years.clear();
        years.extend(detrended[place..].iter().step_by(season));
        for (year, cycle) in (-1..).zip(cycles[place..].iter_mut().step_by(season)) {
            *cycle = Neighbours::of(&years, year, SEASONAL_WINDOW).mean();
        }
    }
    let averaged = [season, season, 3].into_iter().fold(cycles.clone(), moving_average);
    subtract(&cycles[season..], &smooth(&averaged, (season + 1) | 1))
}

fn moving_average(mut values: Vec<f64>, window: usize) -> Vec<f64> {
    let mut sum: f64 = values[..window - 1].iter().sum();
    let count = values.len() + 1 - window;
    for first in 0..count {
        sum += values[first + window - 1];
        sum -= std::mem::replace(&mut values[first], sum / window as f64);
    }
    values.truncate(count);
    values
}

/// Local lines at ten points to a window, joined by straight ones.
fn smooth(values: &[f64], window: usize) -> Vec<f64> {
    let mut smoothed = Vec::with_capacity(values.len());
    smoothed.push(Neighbours::of(values, 0, window).line());
    while smoothed.len() < values.len() {
        let from = smoothed.len() - 1;
        let jump = window.div_ceil(10).min(values.len() - 1 - from);
        let (start, end) = (smoothed[from], Neighbours::of(values, (from + jump) as isize, window).line());
        smoothed.extend((1..=jump).map(|step| start + (end - start) * step as f64 / jump as f64));
    }
    smoothed
}

/// Sums over the values nearest to a position, under tricube weights.
#[derive(Default)]
struct Neighbours {
    weight: f64,
    offset: f64,
    offset_squared: f64,
    value: f64,
    value_by_offset: f64,
}

impl Neighbours {
    #[inline]
    fn of(values: &[f64], position: isize, window: usize) -> Self {
        let count = window.min(values.len());
        let first = (position - window as isize / 2).clamp(0, (values.len() - count) as isize);
        let reach = (position - first).max(first + count as isize - 1 - position) as usize;
        let per_period = 1.0 / (reach + (window - count) / 2) as f64;
        let mut sums = Self::default();
        let mut offset = (first - position) as f64 * per_period;
        for value in &values[first as usize..][..count] {
            let near = 1.0 - offset.abs() * offset * offset;
            let weight = near * near * near;
            sums.weight += weight;
            sums.offset += weight * offset;
            sums.offset_squared += weight * offset * offset;
            sums.value += weight * value;
            sums.value_by_offset += weight * offset * value;
            offset += per_period;
        }
        sums
    }

    fn mean(&self) -> f64 {
        self.value / self.weight
    }

    fn line(&self) -> f64 {
        let centre = self.offset / self.weight;
        let spread = self.offset_squared - centre * self.offset;
        let slope = if spread > 1e-9 { (self.value_by_offset - centre * self.value) / spread } else { 0.0 };
        self.mean() - slope * centre
    }
}

fn subtract(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(left, right)| left - right).collect()
}

fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|value| (value - centre) * (value - centre)).sum::<f64>() / values.len() as f64
}
