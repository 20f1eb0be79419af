//! A layer's weights as whole numbers, and its product with rows of inputs.
//!
//! Each row of weights, and each row of inputs, is scaled by itself and rounded. So a row's result depends on
//! neither its neighbours nor the threads. Neither row is longer than [`LONGEST`], so no dot product can overflow.

use rayon::prelude::*;
use wide::bytemuck::{cast, cast_slice_mut};
use wide::{f32x8, i32x8};

use crate::kernel::{self, COLUMNS, Inputs, ROWS, Tile, Weights};
use crate::network::Precision;

/// The root of 2³¹, less room for rounding up to [`WIDEST`] values.
const LONGEST: f32 = 46_000.0;
pub(crate) const WIDEST: usize = 1 << 16;
/// The rows that one thread multiplies at a time, which stay in its cache.
const MOST_ROWS: usize = 8 * ROWS;

pub(crate) struct Matrix {
    pub n_inputs: usize,
    pub n_outputs: usize,
    /// For each [`COLUMNS`] outputs, their weights for each pair of inputs.
    panels: Panels,
    /// What a weight of 1 stands for, by output.
    steps: Vec<f32>,
}

enum Panels {
    Wide(Vec<Weights>),
    Narrow(Vec<[i8; 2 * COLUMNS]>),
}

/// What becomes of the products.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Then {
    Write,
    Rectify,
    Add,
}

/// Rounds a row onto a scale on which no value passes `largest`, and returns the step of that scale.
fn round(row: &[f32], largest: f32, mut keep: impl FnMut(usize, i32)) -> f32 {
    // Adding 1.5 · 2²³ rounds to a whole number, and leaves it in the lowest bits.
    const ROUNDER: f32 = 12_582_912.0;
    let lanes = || row.as_chunks().0.iter().copied().map(f32x8::from_array);
    let (squares, highest) = lanes().fold((f32x8::ZERO, f32x8::ZERO), |(sum, top), lanes| {
        (sum + lanes * lanes, top.fast_max(lanes.abs()))
    });
    let length = squares.to_array().iter().sum::<f32>().sqrt();
    let highest = highest.to_array().into_iter().fold(f32::MIN_POSITIVE * largest, f32::max);
    // Written so that a length that is no number spoils the step, and with it the result.
    let step = if highest / largest > length / LONGEST { highest / largest } else { length / LONGEST };
    for (position, lanes) in lanes().enumerate() {
        let whole = cast::<_, i32x8>(lanes * step.recip() + ROUNDER).to_array();
        for (pair, own) in whole.as_chunks::<2>().0.iter().enumerate() {
            keep(4 * position + pair, (own[0] & 0xffff) | (own[1] << 16));
        }
    }
    step
}

impl Matrix {
    /// From outputs × inputs, of which the second is a multiple of 8.
    pub fn new(weights: &[f32], n_inputs: usize, precision: Precision) -> Self {
        let (n_outputs, n_pairs) = (weights.len() / n_inputs, n_inputs / 2);
        let largest = if precision == Precision::Bits8 { i8::MAX.into() } else { f32::from(i16::MAX - 1) };
        let mut panels = vec![Weights::default(); n_outputs.div_ceil(COLUMNS) * n_pairs];
        let pairs: &mut [[i32; COLUMNS]] = cast_slice_mut(&mut panels);
        let mut steps = Vec::new();
        for (output, row) in weights.chunks(n_inputs).enumerate() {
            let panel = &mut pairs[output / COLUMNS * n_pairs..];
            steps.push(round(row, largest, |pair, values| panel[pair][output % COLUMNS] = values));
        }
        let narrowed = |&wide: &Weights| cast::<_, [i16; 2 * COLUMNS]>(wide).map(|weight| weight as i8);
        let panels = match precision {
            Precision::Bits16 => Panels::Wide(panels),
            Precision::Bits8 => Panels::Narrow(panels.iter().map(narrowed).collect()),
        };
        Self { n_inputs, n_outputs, panels, steps }
    }

    /// Multiplies each row of `inputs` into one of `outputs`, and returns how many products that took.
    pub fn apply(&self, inputs: &[f32], outputs: &mut Vec<f32>, then: Then) -> f64 {
        let n_rows = inputs.len() / self.n_inputs;
        outputs.resize(n_rows * self.n_outputs, 0.0);
        let n_blocks = n_rows.div_ceil(MOST_ROWS).max(1).next_multiple_of(rayon::current_num_threads());
        let rows = n_rows.div_ceil(n_blocks).max(1).next_multiple_of(ROWS);
        in_parallel(outputs, rows * self.n_outputs, &|block, outputs| {
            let inputs = &inputs[block * rows * self.n_inputs..];
            self.apply_to_block(&inputs[..inputs.len().min(rows * self.n_inputs)], outputs, then);
        });
        n_rows as f64 * self.n_inputs as f64 * self.n_outputs as f64
    }

    fn apply_to_block(&self, inputs: &[f32], outputs: &mut [f32], then: Then) {
        let (n_rows, n_pairs) = (inputs.len() / self.n_inputs, self.n_inputs / 2);
        let mut packed = vec![Inputs::default(); n_rows.div_ceil(ROWS) * n_pairs];
        let mut row_steps = [0.0; MOST_ROWS];
        for (row, values) in inputs.chunks(self.n_inputs).enumerate() {
            let own = &mut packed[row / ROWS * n_pairs..];
            row_steps[row] =
                round(values, f32::from(i16::MAX - 1), |pair, values| own[pair][row % ROWS] = values);
        }
        let (mut tile, mut widened) = (Tile::default(), Vec::new());
        for (panel, steps) in self.steps.chunks(COLUMNS).enumerate() {
            let own = panel * n_pairs..(panel + 1) * n_pairs;
            let weights = match &self.panels {
                Panels::Wide(panels) => &panels[own],
                Panels::Narrow(panels) => {
                    widened.clear();
                    widened
                        .extend(panels[own].iter().map(|narrow| cast::<_, Weights>(narrow.map(i16::from))));
                    &widened
                }
            };
            let mut rows = outputs.chunks_mut(self.n_outputs).zip(row_steps);
            for packed in packed.chunks(n_pairs) {
                kernel::multiply(packed, weights, &mut tile);
                for (sums, (row, row_step)) in tile.iter().zip(&mut rows) {
                    for ((output, &sum), step) in row[panel * COLUMNS..].iter_mut().zip(sums).zip(steps) {
                        let product = sum as f32 * step * row_step;
                        *output = match then {
                            Then::Add => *output + product,
                            Then::Rectify if product < 0.0 => 0.0,
                            _ => product,
                        };
                    }
                }
            }
        }
    }
}

/// Gives each `length` values, with their position, to some thread. The crate then holds one copy of rayon's code.
#[inline(never)]
pub(crate) fn in_parallel(values: &mut [f32], length: usize, work: &(dyn Fn(usize, &mut [f32]) + Sync)) {
    values.par_chunks_mut(length).enumerate().for_each(|(position, part)| work(position, part));
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rows that point the same way give the largest sums there can be.
    #[test]
    fn a_product_is_close_to_the_exact_one_and_never_overflows() {
        const WIDTH: usize = 3072;
        let value = |cell: usize| match cell / WIDTH {
            0 => 1.0,
            1 => f32::from(u8::from(cell.is_multiple_of(WIDTH))) * -1e6,
            2 => 0.0,
            _ => (cell * cell % 1013) as f32 / 500.0 - 1.0,
        };
        let rows: Vec<_> = (0..19 * WIDTH).map(value).collect();
        let dot = |left: &[f32], right: &[f32]| {
            left.iter().zip(right).map(|(&left, &right)| f64::from(left) * f64::from(right)).sum::<f64>()
        };
        for (precision, tolerance) in [(Precision::Bits16, 5e-4), (Precision::Bits8, 5e-3)] {
            let mut products = Vec::new();
            Matrix::new(&rows, WIDTH, precision).apply(&rows, &mut products, Then::Write);
            let pairs =
                rows.chunks(WIDTH).flat_map(|left| rows.chunks(WIDTH).map(move |right| (left, right)));
            for ((left, right), found) in pairs.zip(products) {
                let size = (dot(left, left) * dot(right, right)).sqrt();
                assert!((f64::from(found) - dot(left, right)).abs() <= tolerance * size, "{found}");
            }
        }
    }
}
