//! The size of ZᵀZ for a tall matrix Z: the one costly step of MinT with shrinkage.
//!
//! `ndarray`'s f64 product uses no SIMD in WebAssembly and would compute both triangles.

use ndarray::Array2;
use rayon::prelude::*;
use wide::bytemuck::cast;
use wide::{f32x4, f64x4, i16x8, i32x4};

use super::moments::Moments;

/// Rows taken at a time, so that two packed strips stay in the nearest cache.
const BLOCK: usize = 768;
/// With so many rows and values the products are of 16-bit integers, at four times the speed. Their rounding
/// averages out to under a part in a million, which the shrinkage would magnify only with fewer rows than columns.
const MANY_ROWS: usize = 2 * BLOCK;
const MANY_VALUES: usize = 600_000;

/// Sums of squares of the entries of G = ZᵀZ.
pub(super) struct GramSquares {
    pub all: f64,
    pub diagonal: f64,
}

/// Row `i` of Z is row `i` of `rows` times `scales[i]`, which should make its values of a size near 1.
pub(super) fn gram_squares(rows: &Array2<f64>, scales: &[f64]) -> GramSquares {
    let n_rows = scales.iter().filter(|&&scale| scale != 0.0).count();
    if n_rows < MANY_ROWS.max(rows.ncols()) || n_rows * rows.ncols() < MANY_VALUES {
        in_tiles::<4, Exact>(rows, scales)
    } else {
        in_tiles::<8, Rounded>(rows, scales)
    }
}

#[inline(never)]
fn in_tiles<const N: usize, S: Strip<N>>(rows: &Array2<f64>, scales: &[f64]) -> GramSquares {
    let (width, n_strips) = (rows.ncols(), rows.ncols().div_ceil(N));
    let mut tiles: Vec<_> = (0..n_strips).map(|strip| vec![[[0.0; N]; N]; strip + 1]).collect();
    let mut strips: Vec<_> = (0..n_strips).map(|_| S::new(scales.len().min(BLOCK))).collect();
    let values = rows.as_slice().expect("the residuals are stored by rows");
    for (block, scales) in values.chunks(BLOCK * width).zip(scales.chunks(BLOCK)) {
        strips.par_iter_mut().enumerate().for_each(|(idx, strip)| {
            strip.pack(block.chunks(width).zip(scales).map(|(row, &scale)| scaled(&row[idx * N..], scale)));
        });
        // Each tile has one owner and takes the blocks in order, so threads cannot change a sum.
        tiles.par_iter_mut().zip(&strips).with_max_len(1).for_each(|(tiles, left)| {
            tiles.iter_mut().zip(&strips).for_each(|(tile, right)| left.add_product(right, tile));
        });
    }

    let mut squares = GramSquares { all: 0.0, diagonal: 0.0 };
    for (strip, tiles) in tiles.iter().enumerate() {
        for (other, tile) in tiles.iter().enumerate() {
            let sum = Moments::of(tile.as_flattened()).squares;
            squares.all += if other == strip { sum } else { 2.0 * sum };
        }
        squares.diagonal += (0..N).map(|lane| tiles[strip][lane][lane].powi(2)).sum::<f64>();
    }
    squares
}

/// The first `N` values times `scale`, with zeros beyond their end.
#[inline(always)]
fn scaled<const N: usize>(values: &[f64], scale: f64) -> [f64; N] {
    let padded = || std::array::from_fn(|lane| values.get(lane).copied().unwrap_or(0.0));
    values.first_chunk().copied().unwrap_or_else(padded).map(|value| value * scale)
}

/// `N` neighbouring columns of a block of rows.
trait Strip<const N: usize>: Send + Sync {
    fn new(n_rows: usize) -> Self;
    fn pack(&mut self, rows: impl Iterator<Item = [f64; N]>);
    fn add_product(&self, right: &Self, tile: &mut [[f64; N]; N]);
}

struct Exact(Vec<f64x4>);

impl Strip<4> for Exact {
    fn new(n_rows: usize) -> Self {
        Self(Vec::with_capacity(n_rows))
    }

    #[inline(never)]
    fn pack(&mut self, rows: impl Iterator<Item = [f64; 4]>) {
        self.0.clear();
        self.0.extend(rows.map(f64x4::from_array));
    }

    #[inline(never)]
    fn add_product(&self, right: &Self, tile: &mut [[f64; 4]; 4]) {
        let mut sums = [f64x4::ZERO; 4];
        for (left, &right) in self.0.iter().zip(&right.0) {
            sums.iter_mut().zip(left.as_array()).for_each(|(sum, &left)| *sum += right * left);
        }
        tile.iter_mut()
            .zip(sums)
            .for_each(|(entries, sum)| *entries = (f64x4::from(*entries) + sum).to_array());
    }
}

/// Each column as whole multiples of a unit of its own.
struct Rounded {
    /// Each lane holds two rows, which one instruction multiplies and adds.
    pairs: Vec<[i32x4; 2]>,
    units: [f64; 8],
    /// Each column's sum of squares before rounding, since the diagonal is most of G.
    squares: [f64; 8],
}

impl Strip<8> for Rounded {
    fn new(n_rows: usize) -> Self {
        Self { pairs: Vec::with_capacity(n_rows.div_ceil(2)), units: [0.0; 8], squares: [0.0; 8] }
    }

    #[inline(never)]
    fn pack(&mut self, rows: impl Iterator<Item = [f64; 8]>) {
        /// Even after rounding, the product of two columns of this length stays within 31 bits.
        const LONGEST: f64 = 46_000.0;
        let (mut singles, mut n_rows) = ([[f32x4::ZERO; 2]; BLOCK], 0_usize);
        let (mut squares, mut largest) = ([f64x4::ZERO; 2], [f32x4::ZERO; 2]);
        for (single, row) in singles.iter_mut().zip(rows) {
            for (half, &four) in row.as_chunks::<4>().0.iter().enumerate() {
                squares[half] += f64x4::from(four) * f64x4::from(four);
                single[half] = four.map(|value| value as f32).into();
                largest[half] = largest[half].fast_max(single[half].abs());
            }
            n_rows += 1;
        }
        self.squares = cast(squares);
        let largest: [f32; 8] = cast(largest);
        let stretches: [f32; 8] = std::array::from_fn(|lane| {
            let by_size = f64::from(i16::MAX) / f64::from(largest[lane]);
            (LONGEST / self.squares[lane].sqrt()).min(by_size).min(1e20) as f32
        });
        self.units = stretches.map(|stretch| f64::from(stretch).recip());
        let stretches: [f32x4; 2] = cast(stretches);
        let pair = |rows: &[[f32x4; 2]; 2]| {
            [0, 1].map(|half| {
                let [low, high] = rows.map(|row| (row[half] * stretches[half]).fast_round_int());
                (low & i32x4::splat(0xFFFF)) | (high << 16)
            })
        };
        self.pairs.clear();
        self.pairs.extend(singles.as_chunks().0[..n_rows.div_ceil(2)].iter().map(pair));
    }

    #[inline(never)]
    fn add_product(&self, right: &Self, tile: &mut [[f64; 8]; 8]) {
        // The sums of half a tile fit in the processor's registers.
        for half in 0..2 {
            let mut sums = [[i32x4::ZERO; 2]; 4];
            for (left, right) in self.pairs.iter().zip(&right.pairs) {
                for (sums, &left) in sums.iter_mut().zip(left[half].as_array()) {
                    let left: i16x8 = cast(i32x4::splat(left));
                    sums.iter_mut().zip(right).for_each(|(sum, &right)| *sum += left.dot(cast(right)));
                }
            }
            for (row, sums) in (4 * half..).zip(sums) {
                let sums: [i32; 8] = cast(sums);
                let mut products: [f64; 8] = std::array::from_fn(|column| {
                    f64::from(sums[column]) * self.units[row] * right.units[column]
                });
                if std::ptr::eq(self, right) {
                    products[row] = self.squares[row];
                }
                tile[row].iter_mut().zip(products).for_each(|(entry, product)| *entry += product);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spikes_empty_columns_and_equal_rows_overflow_no_integer() {
        let rows = Array2::from_shape_fn((MANY_ROWS + 1, 9), |(row, column)| match column {
            0 => 0.0,
            1 => f64::from(row == 5) * -20.0,
            2 => 1e-60,
            _ => -3.0,
        });
        let expected = rows.t().dot(&rows).mapv(|entry| entry * entry).sum();
        // Equal values all round alike, so here the errors do not average out.
        assert!((in_tiles::<8, Rounded>(&rows, &vec![1.0; rows.nrows()]).all / expected - 1.0).abs() < 2e-3);
    }

    /// Rows that all move together, which is the worst for rounding. Every third has no scale.
    fn waves(shape: (usize, usize)) -> (Array2<f64>, Vec<f64>) {
        let rows = Array2::from_shape_fn(shape, |(row, column)| ((row * 7 + column * column) as f64).sin());
        (rows, (0..shape.0).map(|row| (row % 3) as f64).collect())
    }

    #[test]
    fn equals_the_plain_product_across_blocks_and_a_ragged_strip() {
        let (rows, scales) = waves((2 * MANY_ROWS + 5, 43));
        let scaled = Array2::from_shape_fn(rows.dim(), |at| rows[at] * scales[at.0]);
        let squared = scaled.t().dot(&scaled).mapv(|entry| entry * entry);
        let squares = gram_squares(&rows, &scales);
        assert!((squares.all / squared.sum() - 1.0).abs() < 1e-12);
        assert!((squares.diagonal / squared.diag().sum() - 1.0).abs() < 1e-12);
    }

    #[test]
    fn rounding_costs_under_a_part_in_a_million() {
        let (rows, scales) = waves((2 * MANY_ROWS + 5, 301));
        let (rounded, exact) = (gram_squares(&rows, &scales), in_tiles::<4, Exact>(&rows, &scales));
        let error = (rounded.all / exact.all - 1.0).abs();
        assert!(error > 1e-12 && error < 1e-6, "{error}");
        assert!((rounded.diagonal / exact.diagonal - 1.0).abs() < 1e-12);
    }
}
