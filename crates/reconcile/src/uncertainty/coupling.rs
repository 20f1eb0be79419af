//! Sample paths that add up, for methods that find each series' distribution by itself.
//!
//! Each leaf takes its own quantiles, in the order of its resampled errors. Then, from the bottom
//! to the top, each upper series' sums are moved onto its own quantiles, rank by rank, and its
//! leaves share the move. So the total has exactly its distribution, and the rest nearly theirs.

use ndarray::{Array1, Array2, ArrayView2, ArrayViewMut2, Zip, s};
use tiercast_series::Hierarchy;

use super::Bounds;
use super::spread::order_of;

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
        move_leaves(
            hierarchy,
            sorted,
            orders,
            paths.slice_mut(s![hierarchy.n_upper().., ..]),
            bounds.non_negative,
        );
        hierarchy.sum_upward(paths.view_mut());
    }
    paths
}

fn move_leaves(
    hierarchy: &Hierarchy,
    sorted: ArrayView2<f64>,
    orders: ArrayView2<u32>,
    mut leaves: ArrayViewMut2<f64>,
    non_negative: bool,
) {
    let n_paths = sorted.ncols();
    let widths = &sorted.slice(s![hierarchy.n_upper().., -1]) - &sorted.slice(s![hierarchy.n_upper().., 0]);
    let floor = if non_negative { 0.0 } else { f64::NEG_INFINITY };
    // A leaf's part of a move goes by its width, or by its value if that is less. So zeros stay zeros.
    let part = |leaf: usize, value: f64| widths[leaf].min(value - floor);
    let (mut sums, mut wholes, mut moves) =
        (Array1::zeros(n_paths), Array1::zeros(n_paths), Array1::zeros(n_paths));
    let mut pairs = Vec::new();
    for upper in (0..hierarchy.n_upper()).rev().filter(|&upper| hierarchy.leaves_under(upper).len() > 1) {
        let under = || hierarchy.leaves_under(upper).iter().map(|&leaf| leaf as usize);
        sums.fill(0.0);
        wholes.fill(0.0);
        for leaf in under() {
            sums += &leaves.row(leaf);
            wholes.zip_mut_with(&leaves.row(leaf), |whole, &value| *whole += part(leaf, value));
        }
        // Equal sums take their turns in the series' own order.
        let path_at = |place: usize| orders[(upper, place)] as usize;
        let rising = order_of((0..n_paths).map(|place| sums[path_at(place)]), &mut pairs).map(path_at);
        for (path, target) in rising.zip(sorted.row(upper)) {
            moves[path] = if wholes[path] > 0.0 { (target - sums[path]) / wholes[path] } else { 0.0 };
        }
        for leaf in under() {
            leaves.row_mut(leaf).zip_mut_with(&moves, |value, &moved| {
                *value = (*value + moved * part(leaf, *value)).max(floor);
            });
        }
    }
}
