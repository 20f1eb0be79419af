//! The penalty that pulls each sum's embedding and those of its bottom series together.

use tiercast_learn::net::{Tape, Var};
use tiercast_series::Hierarchy;

/// Adds strength · Σ over sums of the mean of (θ_sum − θ_leaf)², where θ is a row of `table` times its `size`.
pub(super) fn penalise(
    tape: &mut Tape,
    table: Var,
    hierarchy: &Hierarchy,
    strength: f32,
    size: &dyn Fn(usize) -> f32,
) -> f64 {
    if strength == 0.0 {
        return 0.0;
    }
    tape.penalise(table, |table, slopes| {
        let (width, mut sum) = (table.ncols(), 0.0);
        let (table, slopes) = table.to_slice().zip(slopes.into_slice()).expect("a table is contiguous");
        let (upper_slopes, leaf_slopes) = slopes.split_at_mut(hierarchy.n_upper() * width);
        for (upper, own_slopes) in upper_slopes.chunks_exact_mut(width).enumerate() {
            let (leaves, own_size) = (hierarchy.leaves_under(upper), size(upper));
            let factor = strength / (width * leaves.len()) as f32;
            for leaf in leaves.iter().map(|&leaf| leaf as usize) {
                let series = hierarchy.n_upper() + leaf;
                let (leaf_size, mut squares) = (size(series), 0.0);
                for column in 0..width {
                    let gap =
                        own_size * table[upper * width + column] - leaf_size * table[series * width + column];
                    squares += gap * gap;
                    own_slopes[column] += 2.0 * factor * gap * own_size;
                    leaf_slopes[leaf * width + column] -= 2.0 * factor * gap * leaf_size;
                }
                sum += f64::from(factor * squares);
            }
        }
        sum
    })
}

/// The seconds that it takes.
pub(super) fn work(hierarchy: &Hierarchy, width: usize) -> f64 {
    2e-9 * (hierarchy.n_leaves() * hierarchy.levels().len() * (width + 2)) as f64
}
