//! Loess: a local mean or line through the nearest values, with tricube weights.
//!
//! A fit is a weighted sum of the values, whose weights depend only on its place in the window. So they
//! are worked out once, and all the fits away from the ends share theirs.

use std::ops::Range;

use wide::f64x4;

use super::linear::inner;

/// A smoother of series of one length.
pub(super) struct Loess {
    window: usize,
    has_slope: bool,
    length: usize,
    /// The values in one fit.
    count: usize,
    /// Where in `weights` those of each place start, from the place before the window to the one after it.
    starts: Vec<Option<usize>>,
    weights: Vec<f64>,
}

impl Loess {
    pub fn mean(window: usize, length: usize) -> Self {
        let count = window.min(length);
        Self { window, has_slope: false, length, count, starts: vec![None; count + 2], weights: Vec::new() }
    }

    pub fn line(window: usize, length: usize) -> Self {
        Self { has_slope: true, ..Self::mean(window, length) }
    }

    /// The positions whose window is centred on them.
    pub fn middle(&self) -> Range<usize> {
        self.count / 2..self.length + 1 + self.count / 2 - self.count
    }

    /// The first value that the fit at a position uses, and the weights from there on. The position may lie one outside the values.
    pub fn at(&mut self, position: isize) -> (usize, &[f64]) {
        let first = (position - (self.count / 2) as isize).clamp(0, (self.length - self.count) as isize);
        let slot = (position - first + 1) as usize;
        let start = self.starts[slot].unwrap_or_else(|| self.add_weights(position - first));
        self.starts[slot] = Some(start);
        (first as usize, &self.weights[start..start + self.count])
    }

    fn add_weights(&mut self, place: isize) -> usize {
        let (start, count) = (self.weights.len(), self.count as i32);
        let farthest = place.max(count as isize - 1 - place);
        let per_period = 1.0 / (farthest as f64 + ((self.window - self.count) / 2) as f64);
        let offset = |value: i32| f64::from(value - place as i32) * per_period;
        self.weights.extend((0..count).map(offset).map(|offset| {
            let near = 1.0 - offset.abs() * offset * offset;
            near * near * near
        }));
        let weights = &mut self.weights[start..];
        let [mut whole, mut offsets, mut squares] = [0.0; 3];
        for (weight, offset) in weights.iter().zip((0..count).map(offset)) {
            whole += weight;
            offsets += weight * offset;
            squares += weight * offset * offset;
        }
        let (centre, share) = (offsets / whole, whole.recip());
        let spread = squares / whole - centre * centre;
        let tilt = if self.has_slope && spread > 1e-9 { centre / spread } else { 0.0 };
        for (weight, offset) in weights.iter_mut().zip((0..count).map(offset)) {
            *weight *= share * (1.0 - tilt * (offset - centre));
        }
        start
    }

    /// Fits ten times in each window and joins the dots, so that a long window costs no more.
    pub fn smooth(&mut self, values: &[f64], smooth: &mut [f64]) {
        let (jump, last, middle) = (self.window.div_ceil(10), self.length - 1, self.middle());
        // With a short window, fitting everywhere at once is quicker than fitting in turn.
        let is_dense = jump <= 3;
        if is_dense {
            convolve(&mut smooth[middle.clone()], values, self.at(middle.start as isize).1, 1);
        }
        for position in (0..last).step_by(jump).chain([last]) {
            if !(is_dense && middle.contains(&position)) {
                let (first, weights) = self.at(position as isize);
                smooth[position] = inner(weights, &values[first..first + weights.len()]);
            }
        }
        for from in (0..last).step_by(jump).filter(|_| jump > 1) {
            let steps = jump.min(last - from);
            let (start, slope) = (smooth[from], (smooth[from + steps] - smooth[from]) / steps as f64);
            for (value, step) in smooth[from + 1..from + steps].iter_mut().zip(1_i32..) {
                *value = start + slope * f64::from(step);
            }
        }
    }
}

/// Sets each `sums[t]` to Σ `weights[k]` · `values[t + k · stride]`.
pub(super) fn convolve(sums: &mut [f64], values: &[f64], weights: &[f64], stride: usize) {
    let (eights, rest) = sums.as_chunks_mut::<8>();
    for (block, sums) in eights.iter_mut().enumerate() {
        let mut halves = [f64x4::ZERO; 2];
        for (tap, &weight) in weights.iter().enumerate() {
            let fours = values[8 * block + tap * stride..][..8].as_chunks::<4>().0;
            halves[0] += f64x4::from(fours[0]) * weight;
            halves[1] += f64x4::from(fours[1]) * weight;
        }
        *sums = wide::bytemuck::cast(halves);
    }
    for (sum, at) in rest.iter_mut().zip(8 * eights.len()..) {
        *sum = weights.iter().enumerate().map(|(tap, weight)| weight * values[at + tap * stride]).sum();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_local_line_keeps_a_line_for_any_window_and_length() {
        for (window, length) in [(3, 4), (7, 30), (13, 9), (13, 100), (23, 64), (365, 800), (609, 400)] {
            let line: Vec<_> = (0..length).map(|period| 5.0 - 0.25 * period as f64).collect();
            let mut smooth = vec![f64::NAN; length];
            Loess::line(window, length).smooth(&line, &mut smooth);
            assert!(smooth.iter().zip(&line).all(|(own, line)| (own - line).abs() < 1e-9), "{window}");
        }
    }

    #[test]
    fn a_local_mean_has_tricube_weights() {
        let near = (1.0 - 0.125_f64).powi(3);
        let mut loess = Loess::mean(5, 20);
        let (first, weights) = loess.at(9);
        let expected = [0.0, near, 1.0, near, 0.0].map(|weight| weight / (1.0 + 2.0 * near));
        assert_eq!(first, 7);
        assert!(weights.iter().zip(expected).all(|(own, expected)| (own - expected).abs() < 1e-15));
    }
}
