//! Sample paths that add up, for methods that find each series' distribution by itself.
//!
//! Each leaf takes its own quantiles, in the order of its resampled errors. Then, from the bottom
//! to the top, each upper series' sums are moved onto its own quantiles, rank by rank, and its
//! leaves share the move. So the total has exactly its distribution, and the rest nearly theirs.

use ndarray::{Array1, Array2, ArrayView2, ArrayViewMut2, Zip, s};

use super::Bounds;
use super::spread::order_of;
use crate::Hierarchy;

/// Paths from each series' `sorted` values, and the `orders` in which the paths take them.
pub(super) fn paths(
    hierarchy: &Hierarchy,
    sorted: ArrayView2<f64>,
    orders: ArrayView2<u32>,
    bounds: Bounds,
) -> Array2<f64> {
    let mut paths = Array2::zeros(sorted.dim());
    Zip::from(paths.rows_mut()).and(sorted.rows()).and(orders.rows()).par_for_each(
        |mut row, sorted, order| {
            order.iter().zip(sorted).for_each(|(&path, &value)| row[path as usize] = value);
        },
    );
    if bounds.adds_up {
        move_leaves(hierarchy, sorted, paths.slice_mut(s![hierarchy.n_upper().., ..]), bounds.non_negative);
        hierarchy.sum_upward(paths.view_mut());
    }
    paths
}

fn move_leaves(
    hierarchy: &Hierarchy,
    sorted: ArrayView2<f64>,
    mut leaves: ArrayViewMut2<f64>,
    non_negative: bool,
) {
    let n_paths = sorted.ncols();
    let widths: Vec<_> = (hierarchy.n_upper()..hierarchy.n_series())
        .map(|leaf| sorted[(leaf, n_paths - 1)] - sorted[(leaf, 0)])
        .collect();
    let floor = if non_negative { 0.0 } else { f64::NEG_INFINITY };
    // A leaf's part of a move goes by its width, and downward by no more than the room that it has.
    let part =
        |width: f64, value: f64, moved: f64| if moved < 0.0 { width.min(value - floor) } else { width };
    let (mut moves, mut wholes, mut pairs) = (Array1::zeros(n_paths), Array1::zeros(n_paths), Vec::new());
    for upper in (0..hierarchy.n_upper()).rev().filter(|&upper| hierarchy.leaves_under(upper).len() > 1) {
        let under = || hierarchy.leaves_under(upper).iter().map(|&leaf| leaf as usize);
        moves.fill(0.0);
        under().for_each(|leaf| moves += &leaves.row(leaf));
        for (path, target) in order_of(moves.to_vec().into_iter(), &mut pairs).zip(sorted.row(upper)) {
            moves[path] = target - moves[path];
        }
        wholes.fill(0.0);
        for leaf in under() {
            Zip::from(&mut wholes).and(leaves.row(leaf)).and(&moves).for_each(|whole, &value, &moved| {
                *whole += part(widths[leaf], value, moved);
            });
        }
        moves.zip_mut_with(&wholes, |moved, &whole| *moved = if whole > 0.0 { *moved / whole } else { 0.0 });
        for leaf in under() {
            leaves.row_mut(leaf).zip_mut_with(&moves, |value, &moved| {
                *value = (*value + moved * part(widths[leaf], *value, moved)).max(floor);
            });
        }
    }
}
