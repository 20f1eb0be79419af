//! Seasonal-trend decomposition by loess (STL), for one season or several (MSTL).

use super::{Line, ROUNDING, mean};

/// How often the season and the trend are each estimated given the other.
const PASSES: usize = 2;

/// One component for each of `seasons`, which come shortest first and each fit twice into `values`.
pub fn components(values: &[f64], seasons: &[usize]) -> Vec<Vec<f64>> {
    let mut components = vec![vec![0.0; values.len()]; seasons.len()];
    let mut rest = values.to_vec();
    for _ in 0..seasons.len().min(PASSES) {
        for (position, (component, &season)) in components.iter_mut().zip(seasons).enumerate() {
            rest.iter_mut().zip(&*component).for_each(|(rest, part)| *rest += part);
            *component = seasonal_component(&rest, season, cycles_smoothed(position));
            rest.iter_mut().zip(&*component).for_each(|(rest, part)| *rest -= part);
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
    let cycles = cycles_smoothed(0);
    let adjusted = subtract(&values, &seasonal_component(&values, season, cycles));
    let trend = Loess::for_trend(season, cycles).smooth(&adjusted);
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

fn seasonal_component(values: &[f64], season: usize, cycles: usize) -> Vec<f64> {
    let (mut trend, mut seasonal) = (vec![0.0; values.len()], Vec::new());
    // Has one more cycle at each end, which the moving averages use up.
    let mut cyclic = vec![0.0; values.len() + 2 * season];
    let mut same_place = Vec::new();
    for pass in 0..PASSES {
        if pass > 0 {
            trend = Loess::for_trend(season, cycles).smooth(&subtract(values, &seasonal));
        }
        let across_cycles = Loess { window: cycles, has_slope: false };
        for place in 0..season {
            let periods = (place..values.len()).step_by(season);
            same_place.clear();
            same_place.extend(periods.map(|period| values[period] - trend[period]));
            for (cell, cycle) in cyclic[place..].iter_mut().step_by(season).zip(-1..) {
                *cell = across_cycles.at(&same_place, cycle);
            }
        }
        let averaged = moving_average(&moving_average(&moving_average(&cyclic, season), season), 3);
        let slow = Loess { window: season | 1, has_slope: true }.smooth(&averaged);
        seasonal = subtract(&cyclic[season..], &slow);
    }
    seasonal
}

fn moving_average(values: &[f64], window: usize) -> Vec<f64> {
    let mut sum: f64 = values[..window - 1].iter().sum();
    let average = |(entering, leaving): (&f64, &f64)| {
        sum += entering;
        let average = sum / window as f64;
        sum -= leaving;
        average
    };
    values[window - 1..].iter().zip(values).map(average).collect()
}

/// A local mean or line through the nearest `window` values, with tricube weights.
#[derive(Clone, Copy)]
struct Loess {
    window: usize,
    has_slope: bool,
}

impl Loess {
    fn for_trend(season: usize, cycles: usize) -> Self {
        let window = (1.5 * season as f64 / (1.0 - 1.5 / cycles as f64)).ceil() as usize | 1;
        Self { window, has_slope: true }
    }

    /// The position may lie just outside the values.
    #[inline]
    fn at(self, values: &[f64], position: isize) -> f64 {
        let count = self.window.min(values.len());
        let first = (position - (count / 2) as isize).clamp(0, (values.len() - count) as isize);
        let farthest = (position - first).max(first + count as isize - 1 - position);
        let per_period = 1.0 / (farthest as f64 + ((self.window - count) / 2) as f64);
        let [mut weights, mut offsets, mut squares, mut sum, mut moment] = [0.0; 5];
        let mut offset = (first - position) as f64 * per_period;
        for value in &values[first as usize..][..count] {
            let near = 1.0 - offset.abs() * offset * offset;
            let weight = near * near * near;
            weights += weight;
            offsets += weight * offset;
            squares += weight * offset * offset;
            sum += weight * value;
            moment += weight * offset * value;
            offset += per_period;
        }
        let (centre, mean) = (offsets / weights, sum / weights);
        let spread = squares / weights - centre * centre;
        if self.has_slope && spread > 1e-9 {
            mean - centre * (moment / weights - centre * mean) / spread
        } else {
            mean
        }
    }

    /// Fits ten times in each window and joins the dots, so that a long window costs no more.
    fn smooth(self, values: &[f64]) -> Vec<f64> {
        let (jump, last) = (self.window.div_ceil(10), values.len() - 1);
        let mut smooth = vec![self.at(values, 0)];
        for from in (0..last).step_by(jump) {
            let steps = jump.min(last - from);
            let (start, end) = (smooth[from], self.at(values, (from + steps) as isize));
            smooth.extend((1..=steps).map(|step| start + (end - start) * step as f64 / steps as f64));
        }
        smooth
    }
}
