use ndarray::{Array2, array};
use tiercast_core::Panel;
use tiercast_spec::Missing;

use crate::support::{hierarchy, single};

const NO: f64 = f64::NAN;

fn two_stores(values: Array2<f64>, missing: Option<Missing>) -> Panel {
    Panel::new(&hierarchy("store; a; b", "store"), values.into_shared(), missing)
}

#[test]
fn not_started_adds_zero_to_parents_but_is_no_part_of_a_series() {
    let panel = two_stores(array![[0.0, 0.0, 3.0, 4.0], [NO, NO, 5.0, 6.0]], None);
    let series = [0, 1, 2].map(|series| panel.history().series(series));
    assert_eq!(series, [&[0.0, 0.0, 8.0, 10.0][..], &[0.0, 0.0, 3.0, 4.0], &[5.0, 6.0]]);
    assert_eq!(panel.missing(), None);
    assert_eq!(panel.late_note(&hierarchy("store; a; b", "store")).unwrap().series, [2]);
}

#[test]
fn the_rule_that_is_asked_for_fills_gaps_and_stopped_series() {
    let values = array![[2.0, NO, NO, 8.0, 9.0, 9.0], [1.0, 7.0, NO, NO, NO, NO]];
    let zero = two_stores(values.clone(), Some(Missing::Zero));
    assert_eq!(zero.history().series(0), [3.0, 7.0, 0.0, 8.0, 9.0, 9.0]);
    let line = two_stores(values, Some(Missing::Interpolate));
    assert_eq!(line.history().series(1), [2.0, 4.0, 6.0, 8.0, 9.0, 9.0]);
    assert_eq!(line.history().series(2), [1.0, 7.0, 7.0, 7.0, 7.0, 7.0]);
    let notes: Vec<_> = line.filling_notes().into_iter().map(|note| note.message).collect();
    assert!(
        notes[0].starts_with("2 values were missing from 1 series") && notes[1].starts_with("1 series stops")
    );
}

#[test]
fn a_rare_gap_in_a_steady_series_is_interpolated_while_a_stopped_series_is_zero() {
    let mut values = Array2::from_shape_fn((2, 24), |(_, period)| 100.0 + period as f64);
    values[(0, 5)] = NO;
    values.slice_mut(ndarray::s![1, 12..]).fill(NO);
    let panel = two_stores(values, None);
    assert_eq!((panel.history().series(1)[5], panel.history().series(2)[23]), (105.0, 0.0));
}

#[test]
fn closing_days_and_gaps_in_small_counts_are_zeros() {
    let closed: Vec<_> =
        (0..70).map(|day| if day % 7 == 3 { NO } else { 100.0 + f64::from(day % 3) }).collect();
    let counts: Vec<_> =
        (0..70).map(|day| if day == 3 { NO } else { f64::from(1 + day * day % 5) }).collect();
    for values in [closed, counts] {
        assert_eq!(single(&values).1.history().series(0)[3], 0.0);
    }
}

#[test]
fn where_zeros_have_no_rows_a_short_first_silence_is_zeros_and_a_long_one_is_a_late_start() {
    let rows = |(store, day): (usize, usize)| if [day % 9 == 5, day >= 60][store] { 1.0 } else { NO };
    let panel = two_stores(Array2::from_shape_fn((2, 100), rows), None);
    assert_eq!((panel.history().start(1), panel.history().start(2)), (0, 60));
}

#[test]
fn a_held_out_value_cannot_change_the_rule_for_an_earlier_gap() {
    for last in [120.0, 0.0] {
        let mut values: Vec<_> = (0..24).map(|period| 100.0 + f64::from(period)).collect();
        (values[5], values[22], values[23]) = (NO, NO, last);
        let (hierarchy, panel) = single(&values);
        assert_eq!(panel.history_before(&hierarchy, 20).series(0)[5], 105.0);
        assert_eq!(panel.n_interpolated(20), usize::from(last > 0.0));
    }
}

#[test]
fn what_rounding_leaves_of_a_refund_is_zero() {
    let panel = two_stores(array![[90.0, 110.0], [0.0, 0.1 + 0.2 - 0.3]], None);
    assert_eq!(panel.history().series(2), [0.0, 0.0]);
}
