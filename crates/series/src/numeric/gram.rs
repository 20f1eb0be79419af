//! The size of ZᵀZ for a tall matrix Z: the one costly step of MinT with shrinkage.
//!
//! `ndarray`'s f64 product uses no SIMD in WebAssembly and would compute both triangles.

use std::ops::{AddAssign, Mul};

use ndarray::{ArrayView2, Axis};
use rayon::prelude::*;
use wide::{f32x8, f64x4};

/// Rows taken at a time, so that two packed strips stay in the nearest cache.
const BLOCK: usize = 384;
/// With so many rows a block is summed in single precision, at twice the speed. That costs under a
/// part in a million, which the shrinkage would magnify only with fewer rows than columns.
const MANY_ROWS: usize = 4 * BLOCK;
/// The sums that fit in the processor's registers.
const AT_ONCE: usize = 4;

/// Sums of squares of the entries of G = ZᵀZ.
pub struct GramSquares {
    pub all: f64,
    pub diagonal: f64,
}

/// `N` neighbouring columns of one row.
trait Lanes<const N: usize>: Copy + Default + Send + Sync + AddAssign + Mul<Output = Self> {
    fn of(values: [f64; N]) -> Self;
    fn values(self) -> [f64; N];
    fn repeat(&self, lane: usize) -> Self;
}

impl Lanes<4> for f64x4 {
    fn of(values: [f64; 4]) -> Self {
        Self::from_array(values)
    }

    fn values(self) -> [f64; 4] {
        self.to_array()
    }

    fn repeat(&self, lane: usize) -> Self {
        Self::splat(self.as_array()[lane])
    }
}

impl Lanes<8> for f32x8 {
    fn of(values: [f64; 8]) -> Self {
        Self::from_array(values.map(|value| value as f32))
    }

    fn values(self) -> [f64; 8] {
        self.to_array().map(f64::from)
    }

    fn repeat(&self, lane: usize) -> Self {
        Self::splat(self.as_array()[lane])
    }
}

/// Row `i` of Z is row `i` of `rows` times `scales[i]`, which should make its values of a size near 1.
pub fn gram_squares(rows: ArrayView2<f64>, scales: &[f64]) -> GramSquares {
    if scales.iter().filter(|&&scale| scale != 0.0).count() < MANY_ROWS.max(rows.ncols()) {
        in_tiles::<4, f64x4>(rows, scales)
    } else {
        in_tiles::<8, f32x8>(rows, scales)
    }
}

fn in_tiles<const N: usize, L: Lanes<N>>(rows: ArrayView2<f64>, scales: &[f64]) -> GramSquares {
    let n_strips = rows.ncols().div_ceil(N);
    let mut tiles: Vec<_> = (0..n_strips).map(|strip| vec![[[0.0; N]; N]; strip + 1]).collect();
    let mut packed = vec![L::default(); n_strips * BLOCK];
    for (block, scales) in rows.axis_chunks_iter(Axis(0), BLOCK).zip(scales.chunks(BLOCK)) {
        let packed = &mut packed[..n_strips * scales.len()];
        let columns = block.axis_chunks_iter(Axis(1), N).into_par_iter();
        packed.par_chunks_mut(scales.len()).zip(columns).for_each(|(strip, columns)| {
            for (row, (lanes, &scale)) in strip.iter_mut().zip(scales).enumerate() {
                *lanes = L::of(std::array::from_fn(|lane| {
                    columns.get((row, lane)).map_or(0.0, |value| value * scale)
                }));
            }
        });
        // Each tile has one owner and takes the blocks in order, so threads cannot change a sum.
        tiles.par_iter_mut().zip(packed.par_chunks(scales.len())).with_max_len(1).for_each(
            |(tiles, left)| {
                for (tile, right) in tiles.iter_mut().zip(packed.chunks(scales.len())) {
                    add_product(tile, left, right);
                }
            },
        );
    }

    let mut squares = GramSquares { all: 0.0, diagonal: 0.0 };
    for (strip, tiles) in tiles.iter().enumerate() {
        for (other, tile) in tiles.iter().enumerate() {
            let sum: f64 = tile.as_flattened().iter().map(|entry| entry * entry).sum();
            squares.all += if other == strip { sum } else { 2.0 * sum };
        }
        squares.diagonal += (0..N).map(|lane| tiles[strip][lane][lane].powi(2)).sum::<f64>();
    }
    squares
}

// Kept apart, so that a browser optimises it within moments of its first use.
#[inline(never)]
fn add_product<const N: usize, L: Lanes<N>>(tile: &mut [[f64; N]; N], left: &[L], right: &[L]) {
    for (part, entries) in tile.as_chunks_mut::<AT_ONCE>().0.iter_mut().enumerate() {
        let mut sums = [L::default(); AT_ONCE];
        for (left, &right) in left.iter().zip(right) {
            for (lane, sum) in sums.iter_mut().enumerate() {
                *sum += right * left.repeat(part * AT_ONCE + lane);
            }
        }
        for (entries, sum) in entries.iter_mut().zip(sums) {
            entries.iter_mut().zip(sum.values()).for_each(|(entry, sum)| *entry += sum);
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;

    #[test]
    fn equals_the_plain_product_across_blocks_and_a_ragged_strip() {
        for (n_rows, tolerance) in [(BLOCK + 5, 1e-12), (2 * MANY_ROWS + 5, 1e-6)] {
            let rows = Array2::from_shape_fn((n_rows, 43), |(row, column)| {
                ((row * 7 + column * column) as f64).sin()
            });
            let scales: Vec<_> = (0..rows.nrows()).map(|row| (row % 3) as f64).collect();
            let scaled = Array2::from_shape_fn(rows.dim(), |at| rows[at] * scales[at.0]);
            let squared = scaled.t().dot(&scaled).mapv(|entry| entry * entry);
            let squares = gram_squares(rows.view(), &scales);
            assert!((squares.all / squared.sum() - 1.0).abs() < tolerance);
            assert!((squares.diagonal / squared.diag().sum() - 1.0).abs() < tolerance);
        }
    }
}
