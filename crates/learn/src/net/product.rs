//! Matrix products.
//!
//! `ndarray`'s product allocates on every call, and natively fuses multiplications with additions,
//! so the page and the command would train different networks.

use wide::f32x8;

use super::lanes::{LANES, add, padded};

/// Four rows of eight sums, with their operands, fill the sixteen SIMD registers.
const TILE_ROWS: usize = 4;

/// A right-hand factor, laid out for use in any number of products, and room to transpose a left one.
#[derive(Default)]
pub(super) struct Workspace {
    /// Each run of `depth` entries holds eight columns of the factor, from top to bottom.
    panels: Vec<f32x8>,
    depth: usize,
    cols: usize,
    transposed: Vec<f32>,
}

impl Workspace {
    /// Makes a matrix the right-hand factor.
    pub fn load(&mut self, right: &[f32], cols: usize) -> &mut Self {
        (self.depth, self.cols) = (right.len() / cols, cols);
        self.panels.clear();
        for first in (0..cols).step_by(LANES) {
            self.panels.extend(right.chunks_exact(cols).map(|row| padded(&row[first..])));
        }
        self
    }

    /// Makes a matrix's transpose the right-hand factor.
    pub fn load_transposed(&mut self, right: &[f32], cols: usize) -> &mut Self {
        let mut transposed = std::mem::take(&mut self.transposed);
        transpose_into(&mut transposed, right, cols);
        self.load(&transposed, right.len() / cols);
        self.transposed = transposed;
        self
    }

    /// Adds `left` times the factor to `sums`.
    pub fn add_product(&self, sums: &mut [f32], left: &[f32]) {
        assert_eq!(sums.len() * self.depth, left.len() * self.cols, "the shapes of a product differ");
        let mut sums = sums.chunks_exact_mut(TILE_ROWS * self.cols);
        let mut left = left.chunks_exact(TILE_ROWS * self.depth);
        sums.by_ref().zip(&mut left).for_each(|(sums, left)| self.add_rows::<TILE_ROWS>(sums, left));
        let rest = sums.into_remainder().chunks_exact_mut(self.cols).zip(left.remainder().chunks(self.depth));
        rest.for_each(|(sums, left)| self.add_rows::<1>(sums, left));
    }

    /// Adds `left`'s transpose times the factor to `sums`.
    pub fn add_transposed_product(&mut self, sums: &mut [f32], left: &[f32]) {
        transpose_into(&mut self.transposed, left, left.len() / self.depth);
        self.add_product(sums, &self.transposed);
    }

    #[inline(never)]
    fn add_rows<const ROWS: usize>(&self, sums: &mut [f32], left: &[f32]) {
        let depth = self.depth;
        let rows: [&[f32]; ROWS] = std::array::from_fn(|row| &left[row * depth..][..depth]);
        for (panel, first) in self.panels.chunks_exact(depth).zip((0..).step_by(LANES)) {
            let (panel, mut tile) = (&panel[..depth], [f32x8::ZERO; ROWS]);
            for k in 0..depth {
                for row in 0..ROWS {
                    tile[row] += panel[k] * rows[row][k];
                }
            }
            for (row, lanes) in tile.into_iter().enumerate() {
                let sums = &mut sums[row * self.cols..][first..self.cols];
                match sums.first_chunk_mut() {
                    Some(sums) => *sums = (f32x8::from_array(*sums) + lanes).to_array(),
                    None => add(sums, &lanes.to_array()),
                }
            }
        }
    }
}

fn transpose_into(transposed: &mut Vec<f32>, matrix: &[f32], cols: usize) {
    transposed.clear();
    for col in 0..cols {
        transposed.extend(matrix.chunks_exact(cols).map(|row| row[col]));
    }
}
