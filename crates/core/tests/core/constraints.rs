//! Floors at zero, pins and whole numbers, against dense solutions.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView2, Axis, array, s};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tiercast_core::{Hierarchy, Panel, Pin, PinProblem, Reconciliation, Rules};
use tiercast_spec::{Named, NonNegative, Reconciler};

use crate::laws::{dense_covariance, summing_matrix};
use crate::support::{WithResiduals, assert_close, distance, hierarchy, keys, noise};

const PROJECTIONS: [&str; 5] = ["ols", "wls-struct", "wls-var", "mint-shrink", "mint-sample"];
const PAIRS: &str = "pair leaf; p 1; p 2; q 3; q 4";
const EXACT: Rules = Rules { non_negative: NonNegative::Exact, whole_numbers: false };
const FREE: Rules = Rules { non_negative: NonNegative::Off, whole_numbers: false };
const WHOLE: Rules = Rules { whole_numbers: true, ..EXACT };

/// A hierarchy with errors that move together, and a history of ones.
#[derive(Debug, Clone)]
struct Case {
    hierarchy: Arc<Hierarchy>,
    sums: Array2<f64>,
    residuals: Array2<f64>,
    seed: u64,
}

impl Case {
    fn new(hierarchy: Arc<Hierarchy>, seed: u64) -> Self {
        let (sums, mut noise) = (summing_matrix(&hierarchy), noise(seed));
        let mut random = |rows, columns| Array2::from_shape_simple_fn((rows, columns), &mut noise);
        let leaves = (random(sums.ncols(), 70) + random(1, 70)) * random(sums.ncols(), 1).exp();
        let residuals = sums.dot(&leaves) + random(sums.nrows(), 70);
        Self { hierarchy, sums, residuals, seed }
    }

    fn of(tuples: impl IntoIterator<Item = [u8; 3]>, formula: &str, seed: u64) -> Self {
        let labels: Vec<Vec<_>> =
            tuples.into_iter().map(|tuple| tuple.iter().map(u8::to_string).collect()).collect();
        let hierarchy =
            Hierarchy::new(&keys(&["a", "b", "c"], &labels), labels.len(), &formula.parse().unwrap());
        Self::new(Arc::new(hierarchy.unwrap()), seed)
    }

    fn grid([a, b, c]: [u8; 3], formula: &str, seed: u64) -> Self {
        Self::of((0..a).flat_map(|a| (0..b).flat_map(move |b| (0..c).map(move |c| [a, b, c]))), formula, seed)
    }

    fn pairs() -> Self {
        Self::new(hierarchy(PAIRS, "pair/leaf"), 1)
    }

    fn learn_from(&self, name: &str, rules: Rules, history: Array2<f64>) -> Reconciliation {
        let panel = Panel::new(&self.hierarchy, history.into_shared(), None);
        let reconciler = name.parse::<Named<Reconciler>>().unwrap().method;
        let fitted = WithResiduals(self.residuals.clone());
        Reconciliation::learn(&reconciler, &self.hierarchy, panel.history(), &fitted, rules, &[]).unwrap()
    }

    fn learn(&self, name: &str, rules: Rules) -> Reconciliation {
        self.learn_from(name, rules, Array2::ones((self.sums.ncols(), 3)))
    }

    /// Base forecasts of which many end below zero.
    fn base(&self, horizon: usize) -> Array2<f64> {
        let mut noise = noise(!self.seed);
        Array2::from_shape_simple_fn((self.sums.nrows(), horizon), || 3.0 + 6.0 * noise())
    }

    /// Pins that some whole leaves meet, many of which are zero. They may repeat or imply each other.
    fn agreeing_pins(&self, count: usize, horizon: usize) -> Vec<Pin> {
        let mut noise = noise(self.seed ^ 1);
        let leaves = Array2::from_shape_simple_fn((self.sums.ncols(), horizon), || {
            (2.0 + 5.0 * noise()).max(0.0).round()
        });
        let values = self.sums.dot(&leaves);
        let mut below = |limit: usize| (noise().abs() * 1e6) as usize % limit;
        let one = |_| {
            let (series, first) = (below(values.nrows()), below(horizon));
            let periods = first..first + 1 + below(horizon - first);
            pin(series, periods.clone(), values.slice(s![series, periods]).sum())
        };
        (0..count).map(one).collect()
    }

    fn pin(
        &self,
        learned: &Reconciliation,
        base: &Array2<f64>,
        pins: &[Pin],
    ) -> Result<Array2<f64>, PinProblem> {
        let forecast = learned.apply(&self.hierarchy, base.view()).unwrap();
        Ok(learned.pin(&self.hierarchy, base.view(), forecast.view(), pins)?.values)
    }

    /// The best of the optima on every face of the non-negative orthant, or nothing if no face meets the pins.
    fn dense(&self, name: &str, base: &Array2<f64>, pins: &[Pin], has_floor: bool) -> Option<Array2<f64>> {
        let (n_leaves, horizon) = (self.sums.ncols(), base.ncols());
        let weighted = solve(dense_covariance(name, &self.residuals, &self.sums).view(), self.sums.view())?;
        let (normal, pull) = (weighted.t().dot(&self.sums), weighted.t().dot(base));
        let cells: Vec<_> = ndarray::indices((n_leaves, horizon)).into_iter().collect();
        let on_face = |zeros: u32| {
            let free: Vec<_> =
                (0..cells.len()).filter(|at| zeros >> at & 1 == 0).map(|at| cells[at]).collect();
            let size = free.len() + pins.len();
            let in_pin = |pin: &Pin, (leaf, period): (usize, usize)| {
                self.sums[(pin.series, leaf)] * f64::from(pin.periods.contains(&period))
            };
            let system = Array2::from_shape_fn((size, size), |(row, column)| {
                match (free.get(row), free.get(column)) {
                    (Some(left), Some(right)) => normal[(left.0, right.0)] * f64::from(left.1 == right.1),
                    (Some(&cell), None) => in_pin(&pins[column - free.len()], cell),
                    (None, Some(&cell)) => in_pin(&pins[row - free.len()], cell),
                    (None, None) => 0.0,
                }
            });
            let right: Array1<_> =
                free.iter().map(|&cell| pull[cell]).chain(pins.iter().map(|pin| pin.target)).collect();
            let solution = solve(system.view(), right.insert_axis(Axis(1)).view())?;
            let mut leaves = Array2::zeros((n_leaves, horizon));
            free.iter().zip(&solution).for_each(|(&cell, &value)| leaves[cell] = value);
            let loss = (&leaves * (0.5 * normal.dot(&leaves) - &pull)).sum();
            (!has_floor || leaves.iter().all(|&value| value > -1e-9)).then_some((loss, leaves))
        };
        let faces = 0..if has_floor { 1 << cells.len() } else { 1 };
        faces
            .filter_map(on_face)
            .min_by(|left, right| left.0.total_cmp(&right.0))
            .map(|best| self.sums.dot(&best.1))
    }

    #[track_caller]
    fn assert_obeys(&self, values: &Array2<f64>, pins: &[Pin]) {
        assert!(
            self.hierarchy.incoherence(values.view()) < 1e-12
                && values.iter().all(|value| value.is_sign_positive()),
            "{values}"
        );
        for Pin { series, periods, target } in pins {
            assert_close(&[values.slice(s![*series, periods.clone()]).sum()], &[*target], 1e-8);
        }
    }
}

/// One solution of a square system, by Gauss-Jordan elimination, unless it has none.
pub fn solve(matrix: ArrayView2<f64>, right: ArrayView2<f64>) -> Option<Array2<f64>> {
    let (size, mut pivots) = (matrix.nrows(), Vec::new());
    let mut rows: Vec<Vec<_>> = matrix
        .outer_iter()
        .zip(right.outer_iter())
        .map(|(left, right)| [left.to_vec(), right.to_vec()].concat())
        .collect();
    for column in 0..size {
        let next = pivots.len();
        let largest = (next..size)
            .max_by(|&left, &right| rows[left][column].abs().total_cmp(&rows[right][column].abs()));
        let Some(row) = largest.filter(|&row| rows[row][column].abs() > 1e-10) else { continue };
        rows.swap(next, row);
        let unit: Vec<_> = rows[next].iter().map(|entry| entry / rows[next][column]).collect();
        for other in rows.iter_mut().filter(|other| other[column] != 0.0) {
            let share = other[column];
            (column..unit.len()).for_each(|at| other[at] -= share * unit[at]);
        }
        rows[next] = unit;
        pivots.push(column);
    }
    let entry =
        |(at, column): (usize, usize)| pivots.binary_search(&at).map_or(0.0, |row| rows[row][size + column]);
    rows[pivots.len()..]
        .iter()
        .flatten()
        .all(|entry| entry.abs() < 1e-7)
        .then(|| Array2::from_shape_fn(right.dim(), entry))
}

fn pin(series: usize, periods: Range<usize>, target: f64) -> Pin {
    Pin { series, periods, target }
}

fn column(values: &[f64]) -> Array2<f64> {
    ndarray::aview1(values).insert_axis(Axis(1)).to_owned()
}

fn case(most_leaves: usize) -> impl Strategy<Value = Case> {
    let formula = prop::sample::select(&["a/b/c", "a/b * c", "a * b * c"][..]);
    let tuples = prop::collection::btree_set([0..2_u8, 0..3, 0..3], 2..=most_leaves);
    (tuples, formula, any::<u64>()).prop_map(|(tuples, formula, seed)| Case::of(tuples, formula, seed))
}

fn projection() -> impl Strategy<Value = &'static str> {
    prop::sample::select(&PROJECTIONS[..])
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_exact_floor_equals_the_dense_optimum(case in case(7), name in projection()) {
        let (base, learned) = (case.base(1), case.learn(name, EXACT));
        let expected = case.dense(name, &base, &[], true).unwrap();
        let samples = learned.apply_to_samples(&case.hierarchy, base.broadcast((base.nrows(), 33)).unwrap()).unwrap();
        for found in [learned.apply(&case.hierarchy, base.view()).unwrap(), samples.slice(s![.., 32..]).to_owned()] {
            case.assert_obeys(&found, &[]);
            assert_close(&found, expected.as_slice().unwrap(), 1e-6);
        }
    }

    #[test]
    fn pins_give_the_dense_optimum(case in case(4), name in projection(), count in 1..6_usize, has_floor: bool) {
        let (base, pins) = (case.base(2), case.agreeing_pins(count, 2));
        let found = case.pin(&case.learn(name, if has_floor { EXACT } else { FREE }), &base, &pins).unwrap();
        assert_close(&found, case.dense(name, &base, &pins, has_floor).unwrap().as_slice().unwrap(), 1e-6);
    }

    #[test]
    fn contradictions_are_those_of_the_dense_problem_and_none_is_smaller(case in case(3), has_floor: bool) {
        let (base, mut pins) = (case.base(2), case.agreeing_pins(5, 2));
        pins[2].target += 7.0;
        let holds = |chosen: &[usize], has_floor| {
            case.dense("ols", &base, &chosen.iter().map(|&at| pins[at].clone()).collect::<Vec<_>>(), has_floor).is_some()
        };
        match case.pin(&case.learn("ols", if has_floor { EXACT } else { FREE }), &base, &pins) {
            Ok(_) => prop_assert!(holds(&[0, 1, 2, 3, 4], has_floor)),
            Err(PinProblem::Contradiction { pins: named, below_zero }) => {
                prop_assert!(!holds(&named, has_floor) && holds(&named, false) == below_zero);
                for subset in (0..32_u32).filter(|subset| subset.count_ones() as usize + 1 == named.len()) {
                    prop_assert!(holds(&(0..5).filter(|at| subset >> at & 1 == 1).collect::<Vec<_>>(), has_floor));
                }
            }
            Err(other) => panic!("{other:?}"),
        }
    }

    #[test]
    fn pins_hold_in_forecasts_and_paths_under_every_rule(
        mut case in case(14),
        name in prop::sample::select(&["auto", "ols", "wls-var", "mint-sample", "bottom-up", "top-down:path=a"][..]),
        non_negative in prop::sample::select(&[NonNegative::Exact, NonNegative::Clip][..]),
        count in 1..12_usize,
        never_wrong in any::<[prop::sample::Index; 2]>(),
        unit in prop::sample::select(&[1.0, 1e-3, 1e9][..]),
    ) {
        never_wrong.iter().for_each(|series| case.residuals.row_mut(series.index(case.sums.nrows())).fill(0.0));
        let (base, pins) = (case.base(4) * unit, case.agreeing_pins(count, 4));
        let learned = case.learn(name, Rules { non_negative, whole_numbers: false });
        let forecast = learned.apply(&case.hierarchy, base.view()).unwrap();
        let scaled: Vec<_> = pins.iter().map(|pin| Pin { target: pin.target * unit, ..pin.clone() }).collect();
        let pinned = learned.pin(&case.hierarchy, base.view(), forecast.view(), &scaled).unwrap();
        case.assert_obeys(&(&pinned.values / unit), &pins);
        let mut path = learned.apply(&case.hierarchy, (&base + case.residuals.slice(s![.., ..4]).to_owned() * unit).view()).unwrap();
        learned.pin_path(&case.hierarchy, &pinned, path.view_mut()).unwrap();
        case.assert_obeys(&(path / unit), &pins);
    }

    #[test]
    fn whole_numbers_add_up_and_meet_whole_pins(case in case(14), count in 0..8_usize) {
        let (base, pins, learned) = (case.base(4), case.agreeing_pins(count, 4), case.learn("wls-var", WHOLE));
        let mut forecast = learned.apply(&case.hierarchy, base.view()).unwrap();
        learned.round(&case.hierarchy, forecast.view_mut());
        let whole = learned.pin(&case.hierarchy, base.view(), forecast.view(), &pins).unwrap().values;
        case.assert_obeys(&whole, &pins);
        let moved = (case.pin(&case.learn("wls-var", EXACT), &base, &pins).unwrap() - &whole).abs();
        prop_assert!(whole.iter().all(|value| value.fract() == 0.0) && moved.iter().all(|&moved| moved < 3.0));
        prop_assert!(moved.slice(s![case.hierarchy.n_upper().., ..]).iter().all(|&moved| moved < 1.0));
    }
}

#[test]
fn a_larger_floor_with_pins_meets_the_conditions_of_an_optimum() {
    let case = Case::grid([4, 5, 4], "a/b * c", 2);
    let (base, n_upper) = (case.base(1), case.hierarchy.n_upper());
    let weighted =
        solve(dense_covariance("mint-shrink", &case.residuals, &case.sums).view(), case.sums.view()).unwrap();
    for target in [0.01, 40.0, 5000.0] {
        let pins = [pin(0, 0..1, target)];
        let found = case.pin(&case.learn("mint-shrink", EXACT), &base, &pins).unwrap();
        case.assert_obeys(&found, &pins);
        // Moving a unit from a leaf that has one to any other must gain nothing.
        let slopes = weighted.t().dot(&(&found - &base));
        let least = slopes.fold(f64::INFINITY, |least, &slope| least.min(slope));
        for (&slope, _) in slopes.iter().zip(found.slice(s![n_upper.., 0])).filter(|(_, value)| **value > 0.0)
        {
            assert_close(&[slope], &[least], 1e-6);
        }
    }
}

#[test]
fn reconcilers_without_a_metric_keep_what_they_promise_above_zero() {
    let case = Case::pairs();
    let base = column(&[12.0, -2.0, 5.0, 1.0, 1.0, -3.0, 4.0]);
    let check = |name, rules, expected: [f64; 7]| {
        assert_close(&case.learn(name, rules).apply(&case.hierarchy, base.view()).unwrap(), &expected, 1e-12);
    };
    check("none", EXACT, [12.0, 0.0, 5.0, 1.0, 1.0, 0.0, 4.0]);
    check("bottom-up", EXACT, [6.0, 2.0, 4.0, 1.0, 1.0, 0.0, 4.0]);
    check("top-down", EXACT, [12.0, 0.0, 12.0, 0.0, 0.0, 0.0, 12.0]);
    check(
        "top-down",
        Rules { non_negative: NonNegative::Clip, ..FREE },
        [80.0, 0.0, 80.0, 0.0, 0.0, 0.0, 80.0],
    );
    let refunds = case.learn_from("top-down:shares=totals", EXACT, array![[-1.0], [1.0], [2.0], [3.0]]);
    assert_close(
        &refunds.apply(&case.hierarchy, base.view()).unwrap(),
        &[12.0, 2.0, 10.0, 0.0, 2.0, 4.0, 6.0],
        1e-12,
    );
}

#[test]
fn the_automatic_floor_needs_the_automatic_reconciler_and_no_negative_history() {
    let case = Case::pairs();
    let automatic = case.learn("auto", Rules::default());
    assert!(automatic.is_non_negative() && automatic.explanation().unwrap().contains("below zero"));
    assert!(!case.learn("mint-shrink", Rules::default()).is_non_negative());
    assert!(
        !case.learn_from("auto", Rules::default(), array![[-1.0], [1.0], [2.0], [3.0]]).is_non_negative()
    );
}

#[test]
fn the_shortcut_for_many_samples_keeps_the_total_where_clipping_would_lift_it() {
    let case = Case::grid([4, 5, 50], "a/b/c", 3);
    let samples = case.sums.dot(&(case.base(2).slice(s![..1000, ..]).to_owned() - 1.0));
    let automatic = case.learn("auto", Rules::default());
    let lifted = automatic.apply_to_samples(&case.hierarchy, samples.view()).unwrap();
    case.assert_obeys(&lifted, &[]);
    assert!(automatic.sample_note().is_some());
    assert_close(lifted.row(0), &samples.row(0).to_vec(), 1e-9);
}

#[test]
fn without_a_metric_pins_move_values_in_proportion() {
    let case = Case::pairs();
    let base = column(&[9.0, 9.0, 9.0, 1.0, 3.0, 0.0, 0.0]);
    let check = |name, pins: &[Pin], expected: [f64; 7]| {
        let found = case.pin(&case.learn(name, EXACT), &base, pins).unwrap();
        assert_close(&found, &expected, 1e-8);
        assert!(
            found.iter().zip(expected).all(|(&found, expected)| expected != 0.0 || found == 0.0),
            "{found}"
        );
    };
    check("bottom-up", &[pin(0, 0..1, 8.0)], [8.0, 8.0, 0.0, 2.0, 6.0, 0.0, 0.0]);
    check("bottom-up", &[pin(0, 0..1, 8.0), pin(1, 0..1, 2.0)], [8.0, 2.0, 6.0, 0.5, 1.5, 3.0, 3.0]);
    check("none", &[pin(0, 0..1, 1.0), pin(1, 0..1, 2.0)], [1.0, 2.0, 9.0, 1.0, 3.0, 0.0, 0.0]);
}

#[test]
fn a_path_keeps_its_departure_except_in_what_is_pinned() {
    let (case, base) = (Case::pairs(), Case::pairs().base(3));
    let (learned, pins) = (case.learn("mint-shrink", FREE), [pin(1, 0..2, 40.0), pin(0, 1..2, 9.0)]);
    let sample = &base + &case.residuals.slice(s![.., ..3]);
    let forecast = learned.apply(&case.hierarchy, base.view()).unwrap();
    let pinned = learned.pin(&case.hierarchy, base.view(), forecast.view(), &pins).unwrap();
    let mut path = learned.apply(&case.hierarchy, sample.view()).unwrap();
    learned.pin_path(&case.hierarchy, &pinned, path.view_mut()).unwrap();
    assert!(distance(path.view(), case.dense("mint-shrink", &sample, &pins, false).unwrap().view()) < 1e-8);
    assert_eq!(pinned.values.column(2), forecast.column(2));
    assert_eq!(pinned.values[(0, 1)], 9.0);
}

#[test]
fn bad_pins_are_named() {
    let (case, base) = (Case::pairs(), Case::pairs().base(2));
    let problem = |pins: &[Pin]| case.pin(&case.learn("ols", EXACT), &base, pins).unwrap_err();
    let contradiction =
        |pins: &[usize], below_zero| PinProblem::Contradiction { pins: pins.to_vec(), below_zero };
    assert_eq!(problem(&[pin(3, 0..1, 1.0), pin(0, 0..2, -1.0)]), contradiction(&[1], true));
    assert_eq!(
        problem(&[pin(0, 0..2, 5.0), pin(6, 0..1, 1.0), pin(3, 1..2, 6.0)]),
        contradiction(&[0, 2], true)
    );
    assert_eq!(
        problem(&[pin(0, 0..1, 5.0), pin(1, 0..1, 1.0), pin(2, 0..1, 1.0)]),
        contradiction(&[0, 1, 2], false)
    );
    for (bad, fault) in
        [(pin(7, 0..1, 1.0), "no series"), (pin(0, 1..3, 1.0), "outside"), (pin(0, 0..1, f64::NAN), "finite")]
    {
        assert!(matches!(problem(&[bad]), PinProblem::Other(problem) if problem.message.contains(fault)));
    }
}

#[test]
fn rounding_sparse_series_keeps_every_sum_close_and_each_series_over_time() {
    // The sums come first, so the more keys cross, the less a leaf gets what it is owed.
    for (formula, furthest, most_drift) in
        [("a/b/c", 1.0, 3.0), ("a/b * c", 2.0, 3.0), ("a * b * c", 2.0, 5.0)]
    {
        let case = Case::grid([3, 6, 10], formula, 4);
        let rates = case.base(1).slice(s![..180, ..]).abs() / 25.0;
        let exact = case.sums.dot(&rates.broadcast((180, 28)).unwrap());
        let mut whole = exact.clone();
        case.learn("bottom-up", WHOLE).round(&case.hierarchy, whole.view_mut());
        case.assert_obeys(&whole, &[]);
        let moved = &whole - &exact;
        assert!(moved.iter().all(|moved| moved.abs() < furthest), "{formula}");
        assert!(moved.row(0).iter().all(|moved| moved.abs() <= 0.5), "{formula}");
        // Rounding each period alone would move a leaf by up to 14.
        let drift = moved.sum_axis(Axis(1)).slice(s![-180..]).fold(0.0, |most, moved| moved.abs().max(most));
        assert!(drift < most_drift, "{formula}: {drift}");
    }
}

#[test]
fn pins_that_no_whole_numbers_meet_get_a_note() {
    let (case, base) = (Case::grid([2, 2, 2], "a * b * c", 1), Array2::ones((27, 1)));
    let named = |name: &str| {
        (0..27)
            .find(|&series| {
                case.hierarchy.labels(series).map(|label| label.unwrap_or("*")).eq(name.split(' '))
            })
            .unwrap()
    };
    // Three values are left, and each two of them must sum to 1.
    let zeros = ["0 0 0", "0 0 1", "0 1 0", "1 0 0", "1 1 1"].map(|name| pin(named(name), 0..1, 0.0));
    let pins = [&zeros[..], &["1 * *", "* 1 *", "* * 1"].map(|name| pin(named(name), 0..1, 1.0))].concat();
    let pinned = case.learn("ols", WHOLE).pin(&case.hierarchy, base.view(), base.view(), &pins).unwrap();
    assert!(pinned.notes[0].message.starts_with("No whole numbers"));
}

#[test]
fn under_the_automatic_reconciler_a_negative_base_forecast_moves_others_no_more_than_a_zero() {
    let case = Case::grid([2, 3, 2], "a/b * c", 5);
    let reconciled = |last: f64| {
        let mut base = case.sums.dot(&Array2::from_elem((case.sums.ncols(), 1), 20.0));
        base[(case.sums.nrows() - 1, 0)] = last;
        case.learn("auto", EXACT).apply(&case.hierarchy, base.view()).unwrap()
    };
    assert_eq!(reconciled(-500.0), reconciled(0.0));
}
