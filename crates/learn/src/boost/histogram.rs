//! Sums of gradients by bin.
//!
//! They are integers. So a sum is the same in any order, which frees threads to share rows in any
//! way, and a sibling's histogram is exactly its parent's minus the other child's.

use std::hint::black_box;
use std::ops::{Add, Sub};

use rayon::prelude::*;
use wide::i64x2;

use super::bins::Rows;
use crate::{CHUNK, Slope};

/// The low bits of a sum's second lane count rows, and the rest hold their hessians.
pub(super) const COUNT_BITS: u32 = 27;
/// Fewer rows than this for each thread cost more to hand over than to add up.
pub(super) const ROWS_FOR_A_THREAD: usize = 2048;
const GATHERED: usize = 128;

/// The gradients, hessians and number of some rows, in one SIMD register.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sums(i64x2);

impl Sums {
    pub fn count(self) -> usize {
        (self.0.to_array()[1] & ((1 << COUNT_BITS) - 1)) as usize
    }
}

impl Add for Sums {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Sums {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

/// One round's conversion between slopes and integers.
#[derive(Debug, Clone, Copy)]
pub(super) struct Quantizer {
    gradient_in: f32,
    hessian_in: f32,
    gradient_out: f64,
    hessian_out: f64,
}

impl Quantizer {
    pub fn new(slopes: &[Slope]) -> Self {
        let extent = |slopes: &[Slope]| {
            // The bits of a float's size are ordered as it is, and integers compare faster.
            let largest = |part: fn(&Slope) -> f32| {
                f32::from_bits(slopes.iter().fold(0, |most, slope| most.max(part(slope).abs().to_bits())))
            };
            let hessians: f32 = slopes.iter().map(|slope| slope.hessian).sum();
            [largest(|slope| slope.gradient), largest(|slope| slope.hessian), hessians].map(f64::from)
        };
        let extents: Vec<_> = slopes.par_chunks(CHUNK).map(extent).collect();
        let [gradient, hessian, hessians] = extents
            .iter()
            .fold([1e-25_f64; 3], |all, part| [all[0].max(part[0]), all[1].max(part[1]), all[2] + part[2]]);
        let one_row = f64::from(1 << 30);
        let all_rows = (1_u64 << (62 - COUNT_BITS)) as f64;
        let (gradient_in, hessian_in) =
            ((one_row / gradient) as f32, (one_row / hessian).min(all_rows / hessians) as f32);
        let mean_hessian = hessians / slopes.len() as f64;
        let out = |factor: f32| 1.0 / (f64::from(factor) * mean_hessian);
        Self { gradient_in, hessian_in, gradient_out: out(gradient_in), hessian_out: out(hessian_in) }
    }

    fn encode(self, slope: Slope) -> Sums {
        // At least one unit, so that no leaf's hessian is zero.
        let hessian = i64::from((slope.hessian * self.hessian_in + 0.5) as i32).max(1);
        Sums(i64x2::from_array([
            i64::from((slope.gradient * self.gradient_in) as i32),
            hessian << COUNT_BITS | 1,
        ]))
    }

    /// The gradient and hessian, in units of the mean hessian, so that penalties suit every loss.
    pub fn decode(self, sums: Sums) -> (f64, f64) {
        let [gradient, rest] = sums.0.to_array();
        (gradient as f64 * self.gradient_out, (rest >> COUNT_BITS) as f64 * self.hessian_out)
    }
}

/// The sums for each of a feature's 256 bins, and padding. At exactly 4 KB apart, the features' busy
/// low bins would all compete for one set of the cache.
pub(super) type Bins = [Sums; 256 + 20];

/// The bins of each feature.
pub(super) type Histogram = Vec<Bins>;

pub(super) fn empty(n_features: usize) -> Histogram {
    vec![[Sums::default(); _]; n_features]
}

pub(super) fn subtract(whole: &mut Histogram, part: &Histogram) {
    for (whole, &part) in whole.as_flattened_mut().iter_mut().zip(part.as_flattened()) {
        *whole = *whole - part;
    }
}

/// What one tree's histograms are made from.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub rows: &'a Rows,
    pub slopes: &'a [Slope],
    pub quantizer: Quantizer,
}

impl Source<'_> {
    /// Writes the histogram of some rows, using as many `spares` as more threads are worth.
    pub fn fill(self, members: &[u32], histogram: &mut Histogram, spares: &mut [Histogram]) {
        let n_spares = spares.len().min((members.len() / ROWS_FOR_A_THREAD).saturating_sub(1));
        if n_spares == 0 {
            return self.fill_alone(members, histogram);
        }
        let (own, others) = spares[..n_spares].split_at_mut(n_spares / 2);
        let (first, second) = members.split_at(members.len() / (n_spares + 1) * (own.len() + 1));
        let Some((other, others)) = others.split_first_mut() else { return };
        rayon::join(|| self.fill(first, histogram, own), || self.fill(second, other, others));
        for (sum, &part) in histogram.as_flattened_mut().iter_mut().zip(other.as_flattened()) {
            *sum = *sum + part;
        }
    }

    fn fill_alone(self, members: &[u32], histogram: &mut Histogram) {
        histogram.as_flattened_mut().fill(Sums::default());
        let mut gathered = [Slope::default(); GATHERED];
        let last = self.rows.width() - 1;
        for block in members.chunks(GATHERED) {
            // WebAssembly has no prefetch. This tight loop has many cache misses under way at once.
            let mut touched = 0;
            for (slope, &row) in gathered.iter_mut().zip(block) {
                *slope = self.slopes[row as usize];
                touched ^= self.rows.cell(row, 0) ^ self.rows.cell(row, last);
            }
            black_box(touched);
            for (&slope, &row) in gathered.iter().zip(block) {
                add_row(histogram, self.rows.row(row as usize), self.quantizer.encode(slope));
            }
        }
    }
}

#[inline(always)]
fn add_row(histogram: &mut [Bins], bins: &[u8], sums: Sums) {
    let add = |feature: &mut Bins, bin: u8| feature[usize::from(bin)] = feature[usize::from(bin)] + sums;
    let ((fours, rest), (four_bins, rest_bins)) = (histogram.as_chunks_mut::<4>(), bins.as_chunks::<4>());
    for (features, &bins) in fours.iter_mut().zip(four_bins) {
        features.iter_mut().zip(bins).for_each(|(feature, bin)| add(feature, bin));
    }
    rest.iter_mut().zip(rest_bins).for_each(|(feature, &bin)| add(feature, bin));
}
