//! Least squares of least norm, by two rounds of Gram–Schmidt.

use ndarray::Array2;
use tiercast_series::numeric::linear::{add_scaled, inner, row_mut, row_of};

/// A direction below this share of the largest is taken for rounding, as when forecasts already add up.
const RANK_TOLERANCE: f64 = 1e-10;

/// YX⁺, as two thin factors.
///
/// With X = QC and Cᵀ = UR, where Q and U have orthonormal columns, X⁺ = UR⁻ᵀQᵀ.
pub(super) fn times_pseudo_inverse(
    targets: &Array2<f64>,
    inputs: &Array2<f64>,
) -> (Array2<f64>, Array2<f64>) {
    let columns: Vec<_> = inputs.columns().into_iter().map(|column| column.to_vec()).collect();
    let directions = spanning(columns.clone());
    let (mut units, mut right) = (Vec::<Vec<f64>>::new(), Array2::zeros((directions.len(), inputs.nrows())));
    for (at, mut direction) in directions.into_iter().enumerate() {
        let mut unit: Vec<_> = columns.iter().map(|column| inner(&direction, column)).collect();
        // The same steps on Qᵀ multiply it by R⁻ᵀ. Each is taken twice, against rounding.
        for (earlier, other) in units.iter().enumerate().chain(units.iter().enumerate()) {
            let share = inner(other, &unit);
            add_scaled(&mut unit, -share, other);
            add_scaled(&mut direction, -share, row_of(&right, earlier));
        }
        let length = normalize(&mut unit);
        add_scaled(row_mut(&mut right, at), length.recip(), &direction);
        units.push(unit);
    }
    let shape = (targets.nrows(), units.len());
    (Array2::from_shape_fn(shape, |(row, at)| inner(row_of(targets, row), &units[at])), right)
}

/// An orthonormal basis of some vectors, taking the longest that is left each time.
fn spanning(mut vectors: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let (mut basis, mut least) = (Vec::<Vec<f64>>::new(), 0.0);
    loop {
        let lengths = vectors.iter().map(|vector| inner(vector, vector).sqrt()).enumerate();
        let longest = lengths.max_by(|left, right| left.1.total_cmp(&right.1));
        let Some((at, length)) = longest.filter(|&(_, length)| length > least) else { return basis };
        least = least.max(RANK_TOLERANCE * length);
        let mut unit = vectors.swap_remove(at);
        basis.iter().for_each(|other| remove(&mut unit, other));
        normalize(&mut unit);
        vectors.iter_mut().for_each(|vector| remove(vector, &unit));
        basis.push(unit);
    }
}

fn remove(vector: &mut [f64], unit: &[f64]) {
    add_scaled(vector, -inner(vector, unit), unit);
}

/// Gives the length that it had.
fn normalize(vector: &mut [f64]) -> f64 {
    let length = inner(vector, vector).sqrt();
    vector.iter_mut().for_each(|entry| *entry /= length);
    length
}
