//! The changes to one series.

use rand::Rng;
use rand_distr::StandardNormal;
use tiercast_learn::Random;
use tiercast_series::numeric::mean;

/// The paper's four knots, and the two ends.
const KNOTS: usize = 6;

fn normal(random: &mut Random) -> f64 {
    random.sample(StandardNormal)
}

fn deviation(values: &[f64]) -> f64 {
    let centre = mean(values);
    (values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / values.len().max(1) as f64).sqrt()
}

/// The noise is σ/4 of the series' deviation, or σ itself for a constant one.
pub(super) fn jitter(values: &mut [f64], sigma: f64, random: &mut Random) {
    let size =
        if tiercast_series::numeric::is_constant(values) { sigma } else { sigma * deviation(values) / 4.0 };
    values.iter_mut().for_each(|value| *value += size * normal(random));
}

pub(super) fn scale(values: &mut [f64], sigma: f64, random: &mut Random) {
    values.iter_mut().for_each(|value| *value *= 1.0 + sigma * normal(random));
}

pub(super) fn resize(values: &mut [f64], sigma: f64, random: &mut Random) {
    let factor = 1.0 + sigma * normal(random);
    values.iter_mut().for_each(|value| *value *= factor);
}

pub(super) fn knots(sigma: f64, random: &mut Random) -> [f64; KNOTS] {
    std::array::from_fn(|_| 1.0 + sigma * normal(random))
}

/// The not-a-knot cubic spline through evenly spaced knots, at each of `length` evenly spaced places.
fn spline(knots: [f64; KNOTS], length: usize) -> impl Iterator<Item = f64> {
    let bend = |knot: usize| knots[knot - 1] - 2.0 * knots[knot] + knots[knot + 1];
    // With even spacing the end conditions give the second derivatives next to the ends at once.
    let (second, fifth) = (bend(1), bend(4));
    let (left, right) = (6.0 * bend(2) - second, 6.0 * bend(3) - fifth);
    let (third, fourth) = ((4.0 * left - right) / 15.0, (4.0 * right - left) / 15.0);
    let bends = [2.0 * second - third, second, third, fourth, fifth, 2.0 * fifth - fourth];
    (0..length).map(move |place| {
        let along = ((KNOTS - 1) * place) as f64 / (length - 1).max(1) as f64;
        let knot = (along as usize).min(KNOTS - 2);
        let (after, before) = (along - knot as f64, (knot + 1) as f64 - along);
        let bent =
            (before * before - 1.0) * before * bends[knot] + (after * after - 1.0) * after * bends[knot + 1];
        before * knots[knot] + after * knots[knot + 1] + bent / 6.0
    })
}

pub(super) fn warp_magnitude(values: &mut [f64], knots: [f64; KNOTS]) {
    let length = values.len();
    values.iter_mut().zip(spline(knots, length)).for_each(|(value, factor)| *value *= factor);
}

/// Each value moves to a warped time, which never turns back, and the series is read off between them.
pub(super) fn warp_time(values: &mut [f64], knots: [f64; KNOTS]) {
    let (length, original) = (values.len(), values.to_vec());
    let moved = std::array::from_fn(|knot| {
        knots[knot] * (knot * length.saturating_sub(1)) as f64 / (KNOTS - 1) as f64
    });
    let mut latest = f64::NEG_INFINITY;
    let never_back = |time: f64| {
        latest = latest.max(time);
        latest
    };
    let times: Vec<_> = spline(moved, length).map(never_back).collect();
    for (period, value) in values.iter_mut().enumerate() {
        *value = match times.partition_point(|&time| time <= period as f64) {
            0 => original[0],
            after if after == length => original[length - 1],
            after => {
                let along = (period as f64 - times[after - 1]) / (times[after] - times[after - 1]);
                original[after - 1] + along * (original[after] - original[after - 1])
            }
        };
    }
}

/// Each period has this `chance` of a spike of three to six deviations.
pub(super) fn add_outliers(values: &mut [f64], chance: f64, random: &mut Random) {
    let size = deviation(values);
    for value in values {
        let (drawn, height) = (random.random::<f64>(), random.random_range(3.0..6.0));
        *value += if drawn < chance { height * size } else { 0.0 };
    }
}

/// Each period but the first has this `chance` of being lost. A gap is bridged, or at the end, held level.
pub(super) fn lose_periods(values: &mut [f64], chance: f64, random: &mut Random) {
    let mut kept = 0;
    for period in 1..values.len() {
        if random.random::<f64>() < chance {
            values[period] = values[kept];
            continue;
        }
        let step = (values[period] - values[kept]) / (period - kept) as f64;
        (kept + 1..period).for_each(|lost| values[lost] += step * (lost - kept) as f64);
        kept = period;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VECTOR: [f64; KNOTS] = [1.0, 1.1, 0.9, 1.05, 0.95, 1.0];

    #[test]
    fn the_warps_match_the_test_vector() {
        let mut factors = [1.0; 11];
        warp_magnitude(&mut factors, VECTOR);
        for (period, expected) in [(1, 1.153125), (3, 0.971875), (5, 0.965625), (9, 0.909375)] {
            assert!((factors[period] - expected).abs() < 1e-12, "{factors:?}");
        }
        let mut squares: [f64; 11] = std::array::from_fn(|period| (period * period) as f64);
        warp_time(&mut squares, VECTOR);
        let expected =
            [0.0, 0.6979, 3.2178, 10.9575, 18.6446, 25.3184, 33.535, 47.7356, 72.5044, 88.1281, 100.0];
        assert!(
            squares.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-4),
            "{squares:?}"
        );
    }

    #[test]
    fn a_line_survives_lost_periods_except_at_its_end() {
        let mut line: Vec<_> = (0..200).map(f64::from).collect();
        lose_periods(&mut line, 0.3, &mut tiercast_learn::generator(0, 0));
        assert!(line.iter().zip(0..190).all(|(value, period)| (value - f64::from(period)).abs() < 1e-9));
    }
}
