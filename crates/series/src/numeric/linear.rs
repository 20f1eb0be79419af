//! Dense products and factors, summed in a fixed order so that every platform gives the same digits.

use ndarray::{Array2, ArrayView2, Axis};
use rayon::prelude::*;
use wide::f64x4;

#[inline]
pub fn row_of(matrix: &Array2<f64>, row: usize) -> &[f64] {
    matrix.row(row).to_slice().expect("the factors are stored by rows")
}

#[inline]
pub fn row_mut(matrix: &mut Array2<f64>, row: usize) -> &mut [f64] {
    matrix.row_mut(row).into_slice().expect("the factors are stored by rows")
}

/// The inner product of two slices of one length.
#[inline]
pub fn inner(left: &[f64], right: &[f64]) -> f64 {
    let ((left_fours, left_rest), (right_fours, right_rest)) =
        (left.as_chunks::<4>(), right.as_chunks::<4>());
    let pairs = left_fours.iter().zip(right_fours);
    let sums = pairs.fold(f64x4::ZERO, |sum, (&left, &right)| sum + f64x4::from(left) * f64x4::from(right));
    left_rest
        .iter()
        .zip(right_rest)
        .fold(sums.to_array().iter().sum(), |sum, (left, right)| sum + left * right)
}

#[inline]
pub fn add_scaled(sums: &mut [f64], scale: f64, values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += scale * value);
}

/// Σ weights[t] · columns[t], in two running sums, so that one addition need not wait for another.
#[inline]
pub fn combine(weights: &[f64], columns: &[f64x4]) -> f64x4 {
    let ((weight_pairs, last_weight), (column_pairs, last_column)) =
        (weights.as_chunks::<2>(), columns.as_chunks::<2>());
    let mut sums = [f64x4::ZERO; 2];
    for (weights, columns) in weight_pairs.iter().zip(column_pairs) {
        sums[0] += columns[0] * weights[0];
        sums[1] += columns[1] * weights[1];
    }
    last_weight
        .iter()
        .zip(last_column)
        .fold(sums[0] + sums[1], |sum, (&weight, &column)| sum + column * weight)
}

/// One row of up to four columns, side by side.
#[inline]
pub fn in_lanes(columns: ArrayView2<f64>, row: usize) -> f64x4 {
    f64x4::from_array(std::array::from_fn(|lane| columns.get((row, lane)).copied().unwrap_or(0.0)))
}

/// The lower triangle L of a matrix LLᵀ.
pub struct Triangle(Array2<f64>);

impl Triangle {
    /// Factors I + gain · XᵀY, which must be symmetric, with XᵀY positive semi-definite.
    pub fn of_identity_plus(gain: f64, left: &Array2<f64>, right: &Array2<f64>) -> Self {
        /// Rows taken at a time, so that they stay in the cache.
        const BLOCK: usize = 64;
        let size = left.ncols();
        let mut lower = Array2::eye(size);
        for first in (0..left.nrows()).step_by(BLOCK) {
            lower.outer_iter_mut().into_par_iter().enumerate().for_each(|(column, sums)| {
                let sums = &mut sums.into_slice().expect("a new matrix is stored by rows")[..=column];
                for row in first..left.nrows().min(first + BLOCK) {
                    add_scaled(sums, gain * left[(row, column)], row_of(right, row));
                }
            });
        }
        for row in 0..size {
            for column in 0..=row {
                let rest = lower[(row, column)]
                    - inner(&row_of(&lower, row)[..column], &row_of(&lower, column)[..column]);
                // The identity keeps each pivot at 1 or more, whatever rounding says.
                lower[(row, column)] =
                    if column == row { rest.max(1.0).sqrt() } else { rest / lower[(column, column)] };
            }
        }
        Self(lower)
    }

    /// Multiplies by L⁻¹.
    pub fn solve(&self, values: &mut [f64x4]) {
        for row in 0..values.len() {
            let entries = row_of(&self.0, row);
            values[row] = (values[row] - combine(&entries[..row], &values[..row])) / entries[row];
        }
    }

    /// Multiplies each row by L⁻¹.
    pub fn solve_rows(&self, rows: &mut Array2<f64>) {
        rows.axis_chunks_iter_mut(Axis(0), 4).into_par_iter().for_each(|mut rows| {
            let mut lanes: Vec<_> = (0..rows.ncols()).map(|column| in_lanes(rows.t(), column)).collect();
            self.solve(&mut lanes);
            rows.indexed_iter_mut()
                .for_each(|((lane, column), value)| *value = lanes[column].as_array()[lane]);
        });
    }
}
