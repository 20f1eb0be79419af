//! The size of ZᵀZ for a tall matrix Z: the one costly step of MinT with shrinkage.
//!
//! `ndarray`'s f64 product uses no SIMD in WebAssembly and would compute both triangles.

use ndarray::{ArrayView2, Axis};
use rayon::prelude::*;
use wide::f64x4;

const LANES: usize = 4;
/// Rows taken at a time, so that two packed strips stay in the nearest cache.
const BLOCK: usize = 384;

type Tile = [f64x4; LANES];

/// Sums of squares of the entries of G = ZᵀZ.
pub(crate) struct GramSquares {
    pub all: f64,
    pub diagonal: f64,
}

/// Row `i` of Z is row `i` of `rows` times `scales[i]`.
pub(crate) fn gram_squares(rows: ArrayView2<f64>, scales: &[f64]) -> GramSquares {
    let n_strips = rows.ncols().div_ceil(LANES);
    let mut tiles: Vec<Vec<Tile>> = (0..n_strips).map(|strip| vec![Tile::default(); strip + 1]).collect();
    let mut packed = vec![f64x4::ZERO; n_strips * BLOCK];
    for (block, scales) in rows.axis_chunks_iter(Axis(0), BLOCK).zip(scales.chunks(BLOCK)) {
        let packed = &mut packed[..n_strips * scales.len()];
        let columns = block.axis_chunks_iter(Axis(1), LANES).into_par_iter();
        packed.par_chunks_mut(scales.len()).zip(columns).for_each(|(strip, columns)| {
            for (row, (lanes, &scale)) in strip.iter_mut().zip(scales).enumerate() {
                let value = |lane| columns.get((row, lane)).copied().unwrap_or(0.0);
                *lanes = f64x4::from_array(std::array::from_fn(value)) * scale;
            }
        });
        // Each tile has one owner and takes the blocks in order, so threads cannot change a sum.
        tiles.par_iter_mut().zip(packed.par_chunks(scales.len())).with_max_len(1).for_each(
            |(tiles, left)| {
                for (tile, right) in tiles.iter_mut().zip(packed.chunks(scales.len())) {
                    *tile = add_product(*tile, left, right);
                }
            },
        );
    }

    let mut squares = GramSquares { all: 0.0, diagonal: 0.0 };
    for (strip, tiles) in tiles.iter().enumerate() {
        for (other, tile) in tiles.iter().enumerate() {
            let sum: f64 = tile.iter().flat_map(|row| row.to_array()).map(|entry| entry * entry).sum();
            squares.all += if other == strip { sum } else { 2.0 * sum };
        }
        squares.diagonal += (0..LANES).map(|lane| tiles[strip][lane].to_array()[lane].powi(2)).sum::<f64>();
    }
    squares
}

fn add_product(mut tile: Tile, left: &[f64x4], right: &[f64x4]) -> Tile {
    for (left, &right) in left.iter().zip(right) {
        for (sum, &entry) in tile.iter_mut().zip(left.as_array()) {
            *sum += right * entry;
        }
    }
    tile
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;

    #[test]
    fn equals_the_plain_product_across_blocks_and_a_ragged_strip() {
        let rows = Array2::from_shape_fn((BLOCK + 5, 11), |(row, column)| {
            ((row * 7 + column * column) as f64).sin()
        });
        let scales: Vec<_> = (0..rows.nrows()).map(|row| (row % 3) as f64).collect();
        let scaled = Array2::from_shape_fn(rows.dim(), |at| rows[at] * scales[at.0]);
        let squared = scaled.t().dot(&scaled).mapv(|entry| entry * entry);
        let squares = gram_squares(rows.view(), &scales);
        assert!((squares.all / squared.sum() - 1.0).abs() < 1e-12);
        assert!((squares.diagonal / squared.diag().sum() - 1.0).abs() < 1e-12);
    }
}
