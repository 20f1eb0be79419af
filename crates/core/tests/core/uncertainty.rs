use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, Axis, array, s};
use tiercast_core::uncertainty::{Evidence, RangeErrors, RangeMetric, Spread, Uncertainty};
use tiercast_core::{Fitted, HeldOut, Hierarchy, Panel, Reconciliation, SeriesForecast, Task};
use tiercast_spec::IntervalMethod::{self, Auto, Bootstrap, Conformal, Gaussian, Permbu};
use tiercast_spec::{Control, Diagnostic, Fix, Intervals, Named, Note, Reconciler};

use crate::support::{assert_close, fit, hierarchy, noise, single, task};

const METHODS: [IntervalMethod; 5] = [Auto, Gaussian, Bootstrap, Permbu, Conformal];
const STORES: &str = "region store; N a; N b; S c; S d";
const Z_80: f64 = 1.281_551_565_544_6;

fn stores() -> Arc<Hierarchy> {
    hierarchy(STORES, "region/store")
}

fn settings(method: IntervalMethod, paths: usize) -> Intervals {
    Intervals { levels: vec![80.0, 95.0], method, paths: Some(paths) }
}

/// Reconciled forecasts, with all that led to them.
struct Case {
    task: Task,
    panel: Panel,
    fitted: Box<dyn Fitted>,
    reconciliation: Reconciliation,
    forecasts: Array2<f64>,
    held_out: Vec<HeldOut>,
}

impl Case {
    fn new(task: Task, leaves: &Array2<f64>, model: &str, reconciler: &str) -> Self {
        let panel = Panel::new(&task.hierarchy, leaves.to_shared(), None);
        let (periods, horizon) = (leaves.ncols(), task.timeline.horizon);
        let hold_out = |window: usize| {
            let periods = periods - (window + 1) * horizon;
            let history = panel.history_before(&task.hierarchy, periods);
            HeldOut { periods, base: fit(model, &task, &history).forecast(horizon) }
        };
        let held_out = (0..Uncertainty::held_out_wanted(Conformal, periods, horizon)).map(hold_out).collect();
        let fitted = fit(model, &task, panel.history());
        Self { held_out, ..Self::of_fit(task, panel, fitted, reconciler) }
    }

    fn of_fit(task: Task, panel: Panel, fitted: Box<dyn Fitted>, reconciler: &str) -> Self {
        let reconciler = reconciler.parse::<Named<Reconciler>>().unwrap().method;
        let reconciliation = Reconciliation::learn(
            &reconciler,
            &task.hierarchy,
            panel.history(),
            &*fitted,
            Default::default(),
            &[],
        )
        .unwrap();
        let forecasts =
            reconciliation.apply(&task.hierarchy, fitted.forecast(task.timeline.horizon).view()).unwrap();
        Self { task, panel, fitted, reconciliation, forecasts, held_out: Vec::new() }
    }

    fn try_learn(&self, settings: &Intervals) -> Result<Uncertainty, Diagnostic> {
        let evidence = Evidence {
            task: &self.task,
            history: self.panel.history(),
            fitted: &*self.fitted,
            reconciliation: &self.reconciliation,
            forecasts: self.forecasts.view(),
            held_out: &self.held_out,
        };
        Uncertainty::new(settings, evidence)
    }

    fn learn(&self, method: IntervalMethod, paths: usize) -> Learned<'_> {
        Learned(self, self.try_learn(&settings(method, paths)).unwrap())
    }
}

struct Learned<'a>(&'a Case, Uncertainty);

impl Learned<'_> {
    fn spread(&self, step: usize) -> Spread<'_> {
        self.1.spread(&self.0.task.hierarchy, &self.0.reconciliation, step).unwrap()
    }

    fn paths(&self, step: usize) -> Array2<f64> {
        self.1.paths(&self.0.task.hierarchy, &self.0.reconciliation, step).unwrap()
    }

    /// Of each series' 80% band.
    fn widths(&self, step: usize) -> Array1<f64> {
        let bands = self.spread(step).bands(&[80.0]);
        &bands.column(1) - &bands.column(0)
    }

    #[track_caller]
    fn noted(&self, words: &str) -> &[u32] {
        let note = self.1.notes().iter().find(|note| note.message.contains(words));
        &note.unwrap_or_else(|| panic!("no \"{words}\" in {:?}", self.1.notes())).series
    }

    /// Checks what holds for every method, model and reconciler.
    #[track_caller]
    fn check_laws(&self, adds_up: bool, floor: f64, context: &str) {
        for (step, forecasts) in self.0.forecasts.columns().into_iter().enumerate() {
            let (spread, paths) = (self.spread(step), self.paths(step));
            for (band, &forecast) in spread.bands(&[10.0, 80.0, 95.0]).outer_iter().zip(forecasts) {
                let ends = [floor, band[4], band[2], band[0], forecast, band[1], band[3], band[5], f64::MAX];
                assert!(ends.is_sorted(), "{context}: {ends:?}");
            }
            let quantiles = spread.quantiles(&[0.001, 0.01, 0.3, 0.49, 0.5, 0.51, 0.9, 0.999]);
            assert!(quantiles.outer_iter().all(|row| row.iter().is_sorted()), "{context}: {quantiles}");
            assert!(paths.iter().all(|value| value.is_finite() && *value >= floor), "{context}");
            assert!(!adds_up || self.0.task.hierarchy.incoherence(paths.view()) < 1e-12, "{context}");
        }
    }
}

/// A model that is nothing but these arrays.
struct Given {
    forecasts: Array2<f64>,
    deviations: Array2<f64>,
    residuals: Array2<f64>,
}

impl Fitted for Given {
    fn forecast(&self, _: usize) -> Array2<f64> {
        self.forecasts.clone()
    }

    fn variances(&self, _: usize) -> Array2<f64> {
        self.deviations.pow2()
    }

    fn residuals(&self, _: usize) -> Array2<f64> {
        self.residuals.clone()
    }

    fn series(&self, _: usize, _: usize) -> SeriesForecast {
        unreachable!()
    }

    fn notes(&self) -> Vec<Note> {
        unreachable!()
    }
}

/// Random walks from 1,000, whose steps have a deviation of 1 and this correlation.
fn walks(n_leaves: usize, periods: usize, correlation: f64, seed: u64) -> Array2<f64> {
    let mut noise = noise(seed);
    let shared: Vec<_> = (0..periods).map(|_| noise()).collect();
    let mut values = Array2::from_shape_fn((n_leaves, periods), |(_, period)| {
        correlation.sqrt() * shared[period] + (1.0 - correlation).sqrt() * noise()
    });
    values.accumulate_axis_inplace(Axis(1), |before, value| *value += before);
    values + 1000.0
}

/// Small counts, most of them zero.
fn counts(n_leaves: usize, periods: usize) -> Array2<f64> {
    let mut noise = noise(5);
    Array2::from_shape_fn((n_leaves, periods), |(leaf, _)| {
        (2.0 * noise() + (leaf % 4) as f64 - 2.0).round().max(0.0)
    })
}

fn correlation(left: ArrayView1<f64>, right: ArrayView1<f64>) -> f64 {
    ((&left * &right).mean().unwrap() - left.mean().unwrap() * right.mean().unwrap())
        / left.std(0.0)
        / right.std(0.0)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64, context: impl std::fmt::Debug) {
    assert!((found / expected - 1.0).abs() <= share, "{context:?}: {found} is not {expected}");
}

fn worked_example(reconciler: &str) -> Case {
    let given = Given {
        forecasts: array![[90., 96.], [50., 49.], [44., 41.], [27., 28.], [21., 19.], [16., 20.], [26., 24.]],
        deviations: array![[5., 8.], [3., 4.], [2., 5.], [2., 2.], [1., 3.], [1.5, 2.], [2., 2.5]],
        residuals: array![
            [6., -3., 2., -7., 1., 3.],
            [4., -2., 1., -3., 2., 0.],
            [1., -2., 2., -4., 0., 2.],
            [2., 0., -1., -2., 1., 1.],
            [1., -1., 2., -1., 0., -2.],
            [1., -2., 0., -1., 1., 2.],
            [-1., 1., 1., -3., 0., 1.]
        ],
    };
    let task = task(&stores(), 1, 2);
    let leaves = Array2::from_shape_fn((4, 6), |(leaf, _)| [30.0, 20.0, 15.0, 25.0][leaf]);
    let panel = Panel::new(&task.hierarchy, leaves.into_shared(), None);
    Case::of_fit(task, panel, Box::new(given), reconciler)
}

/// From hierarchicalforecast 1.5.3, with `intervals_method="normality"`: the top of the 80% band in
/// both periods ahead, for the total, the first region, and the first and last stores.
const NORMALITY: [(&str, [f64; 8]); 5] = [
    ("bottom-up", [94.298455, 97.179418, 50.865636, 51.6207, 29.563103, 30.563103, 28.563103, 27.203879]),
    (
        "top-down:shares=totals",
        [96.407758, 106.252413, 53.559865, 59.029118, 32.135919, 35.417471, 26.779933, 29.514559],
    ),
    ("ols", [95.083307, 99.943123, 51.310142, 54.122757, 29.410489, 32.427143, 28.387358, 26.915425]),
    ("wls-var", [94.16299, 96.046809, 50.798311, 51.632266, 29.451033, 31.078641, 28.448037, 26.429415]),
    ("mint-shrink", [95.364491, 98.017528, 51.080604, 52.264129, 29.695174, 30.893669, 28.574854, 26.712223]),
];

#[test]
fn gaussian_bands_are_those_of_hierarchicalforecast() {
    for (reconciler, expected) in NORMALITY {
        let case = worked_example(reconciler);
        let learned = case.learn(Gaussian, 2);
        let bands = [0, 1].map(|step| learned.spread(step).bands(&[80.0]));
        let found = [0, 1, 3, 6].map(|series| [bands[0][(series, 1)], bands[1][(series, 1)]]);
        assert_close(found.as_flattened(), &expected, 1e-7);
    }
}

#[test]
fn gaussian_paths_have_the_exact_variances() {
    for (reconciler, _) in NORMALITY {
        let case = worked_example(reconciler);
        let learned = case.learn(Gaussian, 20_000);
        for (paths, width) in learned.paths(1).outer_iter().zip(learned.widths(1)) {
            assert_near(paths.std(0.0), width / 2.0 / Z_80, 0.02, reconciler);
        }
    }
}

#[test]
fn paths_add_up_and_bands_nest_for_every_method_and_reconciler() {
    let leaves = walks(4, 40, 0.3, 1);
    for model in ["ets", "snaive"] {
        for reconciler in ["none", "bottom-up", "top-down", "middle-out:shares=average", "ols", "mint-shrink"]
        {
            let case = Case::new(task(&stores(), 4, 5), &leaves, model, reconciler);
            for method in METHODS {
                let context = format!("{model}, {reconciler}, {method:?}");
                case.learn(method, 30).check_laws(reconciler != "none", f64::MIN, &context);
            }
        }
    }
}

#[test]
fn nothing_is_negative_when_the_reconciler_has_that_rule() {
    let [free, floored] =
        ["mint-shrink", "auto"].map(|rule| Case::new(task(&stores(), 1, 3), &counts(4, 60), "ets", rule));
    for method in METHODS {
        floored.learn(method, 100).check_laws(true, 0.0, &format!("{method:?}"));
    }
    assert!(free.learn(Gaussian, 100).paths(0).iter().any(|&value| value < 0.0));
}

#[test]
fn the_floor_under_many_small_series_does_not_lift_their_total() {
    let table: Vec<_> = (0..100).map(|item| format!("g{} i{item}", item / 20)).collect();
    let items = hierarchy(&format!("group item; {}", table.join(";")), "group/item");
    let case = Case::new(task(&items, 1, 2), &counts(100, 80), "mean", "auto");
    for method in [Auto, Permbu, Conformal] {
        assert_near(
            case.learn(method, 200).paths(1).row(0).mean().unwrap(),
            case.forecasts[(0, 1)],
            0.06,
            method,
        );
    }
}

#[test]
fn the_bands_of_a_random_walk_widen_with_the_root_of_the_horizon() {
    let case = Case::new(task(&stores(), 1, 9), &walks(4, 400, 0.0, 2), "naive", "bottom-up");
    for method in METHODS {
        let learned = case.learn(method, 2000);
        let totals: Vec<_> = (0..9).map(|step| learned.widths(step)[0]).collect();
        assert!(totals.is_sorted(), "{method:?}: {totals:?}");
        assert_near(totals[8] / totals[0], 3.0, 0.15, method);
        // These two rest on a few dozen of the total's latest errors, the others on all 400.
        let share = if matches!(method, Auto | Conformal) { 0.35 } else { 0.15 };
        assert_near(totals[0], 2.0 * Z_80 * 2.0, share, method);
    }
}

#[test]
fn a_path_carries_its_errors_on_as_the_model_does() {
    let mut noise = noise(3);
    let level = Array2::from_shape_fn((4, 400), |_| 100.0 + noise());
    for (leaves, model, expected) in [(walks(4, 400, 0.0, 2), "naive", 0.75_f64.sqrt()), (level, "mean", 0.0)]
    {
        let case = Case::new(task(&stores(), 1, 4), &leaves, model, "bottom-up");
        for method in METHODS {
            let learned = case.learn(method, 1000);
            let (later, earlier) = (learned.paths(3), learned.paths(2));
            for series in [0, 6] {
                let found = correlation(earlier.row(series), later.row(series));
                assert!((found - expected).abs() < 0.15, "{model}, {method:?}: {found}");
            }
        }
    }
}

#[test]
fn errors_that_moved_together_widen_the_total() {
    let case = Case::new(task(&stores(), 1, 2), &walks(4, 300, 0.999, 4), "naive", "bottom-up");
    for (method, times_a_leaf) in
        [(Auto, 4.0), (Bootstrap, 4.0), (Permbu, 4.0), (Conformal, 4.0), (Gaussian, 2.0)]
    {
        let deviations = case.learn(method, 1000).paths(1).std_axis(Axis(1), 0.0);
        assert_near(deviations[0] / deviations[3], times_a_leaf, 0.06, method);
    }
}

#[test]
fn paths_follow_the_bands_that_were_not_made_from_them() {
    let crossed = hierarchy("region kind; N a; N b; N c; S a; S b; S c", "region * kind");
    let case = Case::new(task(&crossed, 1, 4), &walks(6, 200, 0.3, 6), "ets", "mint-shrink");
    let learned = case.learn(Auto, 1000);
    let sampled = Spread::of_paths(case.forecasts.column(3), learned.paths(3)).bands(&[80.0]);
    for (series, width) in learned.widths(3).indexed_iter() {
        assert_near(
            sampled[(series, 1)] - sampled[(series, 0)],
            *width,
            if series == 0 { 0.01 } else { 0.15 },
            series,
        );
    }
}

#[test]
fn automatic_paths_keep_the_zeros_of_sparse_series() {
    let case = Case::new(task(&stores(), 1, 2), &counts(4, 200), "mean", "auto");
    let zeros = |values: ArrayView1<f64>| values.mapv(|value| f64::from(value == 0.0)).mean().unwrap();
    let learned = case.learn(Auto, 500);
    assert!(zeros(case.panel.history().values().row(3)) > 0.8);
    assert_eq!(learned.spread(1).bands(&[80.0])[(3, 0)], 0.0);
    assert!(zeros(learned.paths(1).row(3)) > 0.2);
}

/// The share of outcomes within the automatic 80% band on each level, over several made-up data sets.
fn automatic_coverage(model: &str, reconciler: &str, leaves: impl Fn(u64) -> Array2<f64>) -> Vec<f64> {
    let table: Vec<_> = (0..12).map(|item| format!("g{} i{item}", item / 4)).collect();
    let items = hierarchy(&format!("group item; {}", table.join(";")), "group/item");
    let mut errors = RangeErrors::new(&items, &[]);
    for leaves in (0..100).map(leaves) {
        let past = Panel::new(&items, leaves.slice(s![.., ..120]).to_shared(), None);
        let all = Panel::new(&items, leaves.into_shared(), None);
        let task = task(&items, 1, 6);
        let fitted = fit(model, &task, past.history());
        let case = Case::of_fit(task, past, fitted, reconciler);
        let learned = case.learn(Auto, 2);
        (0..6).for_each(|step| errors.add_spread(&learned.spread(step), all.actuals(120..126).column(step)));
    }
    errors.scores(RangeMetric::Coverage(80.0)).levels.iter().map(|score| score.value.unwrap()).collect()
}

#[test]
fn automatic_bands_hold_their_share_where_the_model_is_wrong() {
    let moving_together = |seed| walks(12, 126, 0.5, seed);
    let skewed = |seed| {
        let mut noise = noise(seed);
        Array2::from_shape_fn((12, 126), |(leaf, _)| (leaf + 1) as f64 * noise().exp())
    };
    // Naive expects noise to wander, and so the bands of its own variances would hold nearly all.
    for coverage in [
        automatic_coverage("naive", "bottom-up", moving_together),
        automatic_coverage("naive", "auto", skewed),
    ] {
        assert!(coverage.iter().all(|share| (0.74..0.88).contains(share)), "{coverage:?}");
    }
}

#[test]
fn an_only_child_has_the_band_of_its_parent() {
    let uneven = hierarchy("region store; N a; N b; S c", "region/store");
    let case = Case::new(task(&uneven, 1, 3), &walks(3, 60, 0.0, 11), "ets", "mint-shrink");
    for method in METHODS {
        let bands = case.learn(method, 100).spread(2).bands(&[80.0]);
        assert_close(bands.row(2), &bands.row(5).to_vec(), 1e-12);
    }
}

#[test]
fn trees_get_ranges_though_they_cannot_be_replayed() {
    let case = Case::new(task(&stores(), 1, 3), &walks(4, 60, 0.3, 12), "trees:rounds=10", "auto");
    for method in METHODS {
        let learned = case.learn(method, 30);
        learned.check_laws(true, 0.0, &format!("{method:?}"));
        assert!(learned.widths(0).iter().all(|&width| width > 0.5), "{method:?}");
    }
    case.learn(Auto, 30).noted("cannot be replayed");
}

#[test]
fn the_seed_alone_decides_the_paths() {
    let mut case = Case::new(task(&stores(), 4, 3), &walks(4, 40, 0.3, 7), "ets", "mint-shrink");
    for method in METHODS {
        let on_threads = |threads, steps: &[usize]| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                let case = Case::new(task(&stores(), 4, 3), &walks(4, 40, 0.3, 7), "ets", "mint-shrink");
                let learned = case.learn(method, 50);
                steps
                    .iter()
                    .map(|&step| (learned.paths(step), learned.widths(step)))
                    .collect::<Vec<_>>()
                    .pop()
            })
        };
        let alone = on_threads(1, &[2]).unwrap();
        assert_eq!(Some(&alone), on_threads(3, &[0, 2, 1, 2]).as_ref(), "{method:?}");
        case.task.seed = 1;
        assert_ne!(case.learn(method, 50).paths(2), alone.0, "{method:?}");
    }
}

#[test]
fn conformal_bands_are_order_statistics_of_the_held_out_errors() {
    // The last 19 changes are −9 to 9, so an 80% band runs from the 2nd to the 18th.
    let changes = (0..19).map(|_| 0.5).chain((0..19).map(|at| f64::from(at * 7 % 19 - 9)));
    let values: Vec<_> = changes
        .scan(100.0, |value, change| Some(std::mem::replace(value, *value + change) + change))
        .collect();
    let leaves = Array2::from_shape_vec((1, 38), values.clone()).unwrap();
    let case = Case::new(task(&single(&values).0, 1, 1), &leaves, "naive", "none");
    let learned = case.learn(Conformal, 10);
    assert_close(&(learned.spread(0).bands(&[80.0, 95.0]) - values[37]), &[-8.0, 8.0, -9.0, 9.0], 1e-12);
    assert_eq!(learned.noted("A conformal 95% range needs 39 held-out errors. 1 series has fewer"), [0]);
    assert_eq!(
        case.try_learn(&Intervals { levels: vec![90.0], ..settings(Conformal, 10) }).unwrap().notes(),
        []
    );
}

#[test]
fn awkward_series_get_ranges_and_notes() {
    let mut leaves = walks(4, 30, 0.0, 8);
    leaves.row_mut(0).fill(7.0);
    leaves.slice_mut(s![2, ..29]).fill(f64::NAN);
    leaves.slice_mut(s![3, ..18]).fill(f64::NAN);
    for reconciler in ["bottom-up", "auto"] {
        let case = Case::new(task(&stores(), 1, 3), &leaves, "ets", reconciler);
        for method in METHODS {
            let learned = case.learn(method, 100);
            learned.check_laws(true, f64::MIN, &format!("{reconciler}, {method:?}"));
            assert_eq!(learned.noted("never been forecast wrongly"), [3]);
            assert_eq!(learned.noted("too short to show how much it varies"), [5]);
            let widths = learned.widths(2);
            assert!(
                widths[3] < 1e-3 && widths.iter().skip(4).all(|&width| width > 0.1),
                "{method:?}: {widths}"
            );
        }
    }
}

#[test]
fn two_or_three_periods_are_enough_for_a_range() {
    for periods in [2, 3] {
        for model in ["auto", "drift", "mean"] {
            let case = Case::new(task(&stores(), 1, 1), &walks(4, periods, 0.0, 9), model, "auto");
            for method in METHODS {
                let learned = case.learn(method, 100);
                learned.check_laws(true, 0.0, &format!("{periods}, {model}, {method:?}"));
                assert!(learned.widths(0).iter().all(|&width| width > 0.0), "{periods}, {model}, {method:?}");
            }
        }
    }
}

#[test]
fn a_model_with_no_variances_borrows_them() {
    let theta = Case::new(task(&stores(), 1, 4), &walks(4, 200, 0.0, 10), "theta", "bottom-up");
    let own = |residuals: Array2<f64>| {
        // Bottom-up needs no forecasts of the upper series.
        let mut forecasts = theta.forecasts.clone();
        forecasts.slice_mut(s![..3, ..]).fill(f64::NAN);
        let given = Given { forecasts, deviations: Array2::from_elem((7, 4), f64::NAN), residuals };
        let panel = Panel::new(&stores(), walks(4, 200, 0.0, 10).into_shared(), None);
        Case::of_fit(theta.task.clone(), panel, Box::new(given), "bottom-up")
    };
    let residuals = theta.fitted.residuals(200);
    let (halved, without) = (own(&residuals / 2.0), own(residuals * f64::NAN));
    for method in [Auto, Gaussian, Bootstrap, Permbu] {
        let expected = theta.learn(method, 500).widths(3)[0];
        for (case, share, words) in
            [(&halved, 0.5, "no variances from"), (&without, 1.0, "no past errors from")]
        {
            let learned = case.learn(method, 500);
            learned.check_laws(true, f64::MIN, words);
            assert_near(learned.widths(3)[0], share * expected, 0.1, (method, words));
            assert_eq!(learned.noted(words).len(), 7);
        }
    }
    let refusal = without.try_learn(&settings(Conformal, 10)).err().unwrap();
    assert!(refusal.message.starts_with("Conformal intervals need forecasts of earlier periods"));
}

#[test]
fn what_cannot_work_is_refused_before_it_starts() {
    let refusal = |settings: Intervals, hierarchy: &Hierarchy, periods| {
        let problem = Uncertainty::check(&settings, hierarchy, periods, 12).unwrap_err();
        assert_eq!(problem.control, Some(Control::Intervals));
        problem
    };
    for level in [0.0, 100.0, -5.0, 120.5, f64::NAN] {
        let problem = refusal(Intervals { levels: vec![80.0, level], ..Intervals::default() }, &stores(), 50);
        assert_eq!(problem.message, format!("The interval level {level} is not between 0 and 100."));
    }
    assert_eq!(refusal(settings(Auto, 1), &stores(), 50).message, "1 sample path shows no spread.");
    assert_eq!(
        refusal(settings(Auto, 1_000_000_000), &stores(), 50).to_string(),
        "1,000,000,000 sample paths of 7 series are too many to hold in memory. \
         Ask for at most 100,000, or leave the number out."
    );
    assert!(refusal(settings(Auto, 100), &stores(), 1).message.starts_with("One period of history"));
    assert_eq!(refusal(settings(Conformal, 100), &stores(), 23).fixes, [Fix::Horizon(11)]);
    assert!(Uncertainty::check(&settings(Conformal, 100), &stores(), 23, 11).is_ok());
    let crossed = hierarchy("region kind; N a; N b; S a; S b", "region * kind");
    let problem = refusal(settings(Permbu, 100), &crossed, 50);
    assert!(problem.message.starts_with("PERMBU needs a tree, but in region * kind the keys cross"));
    assert!(problem.hint.starts_with("Use the bootstrap"));
}

#[test]
fn quantiles_of_paths_are_interpolated_and_bands_reach_the_forecast() {
    let spread =
        Spread::of_paths(array![9.0].view(), array![[8.0], [1.0], [4.0], [2.0], [0.0]].reversed_axes());
    assert_close(&spread.quantiles(&[0.0, 0.1, 0.5, 0.9, 1.0]), &[0.0, 0.4, 2.0, 6.4, 8.0], 1e-12);
    assert_close(&spread.bands(&[50.0]), &[1.0, 9.0], 1e-12);
}

#[test]
fn scores_of_a_worked_example() {
    let pair = hierarchy("store; a; b", "store");
    let mut errors = RangeErrors::new(&pair, &[75.0]);
    // Each store is uniform from 0 to 10, and their total is sure to be 10.
    let (paths, actuals) = (array![[10.0, 10.0], [0.0, 10.0], [10.0, 0.0]], array![16.0, 4.0, 12.0]);
    errors.add_spread(&Spread::of_paths(array![10.0, 5.0, 5.0].view(), paths.clone()), actuals.view());
    assert_eq!(errors.scores(RangeMetric::Energy).overall.value, None);
    errors.add_paths(paths.view(), actuals.view());
    let check = |metric, expected: [f64; 3]| {
        let scores = errors.scores(metric);
        let found: Vec<_> =
            scores.levels.iter().chain([&scores.overall]).map(|score| score.value.unwrap()).collect();
        assert_close(&found, &expected, 1e-9);
    };
    // Over the percentiles, the pinball losses of the stores sum to 46.65 and 265.65.
    let stores = (46.65 + 265.65) / 99.0;
    check(RangeMetric::QuantileLoss, [3.0, stores / 2.0, (3.0 + stores) / 3.0]);
    check(RangeMetric::ScaledCrps, [6.0 / 16.0, stores / 8.0, (6.0 / 16.0 + stores / 8.0) / 2.0]);
    check(RangeMetric::Coverage(80.0), [0.0, 0.5, 0.25]);
    check(RangeMetric::Winkler(80.0), [60.0, (8.0 + 38.0) / 2.0, 106.0 / 3.0]);
    check(RangeMetric::Winkler(75.0), [48.0, (7.5 + 33.5) / 2.0, 89.0 / 3.0]);
    let energy = |first: f64, second: f64| (first.sqrt() + second.sqrt() - 200_f64.sqrt()) / 2.0;
    check(RangeMetric::Energy, [6.0, energy(20.0, 180.0), energy(56.0, 216.0)]);
    let curve: Vec<_> =
        errors.calibration().iter().map(|(level, held)| (*level, held.levels[1].value.unwrap())).collect();
    assert_eq!((curve[0], curve[1], curve[9]), ((10.0, 0.0), (20.0, 0.5), (95.0, 0.5)));
}

#[test]
fn scores_are_the_same_gathered_apart_and_merged() {
    let case = worked_example("ols");
    let learned = case.learn(Bootstrap, 20);
    let add = |mut errors: RangeErrors, step| {
        let actuals = array![95.0, 47.0, 48.0, 30.0, 17.0, 18.0, 30.0];
        errors.add_spread(&learned.spread(step), actuals.view());
        errors.add_paths(learned.paths(step).view(), actuals.view());
        errors
    };
    let empty = RangeErrors::new(&stores(), &[]);
    let (together, mut merged) = (add(add(empty.clone(), 0), 1), add(empty.clone(), 0));
    merged.merge(&add(empty, 1));
    use RangeMetric::*;
    for metric in [QuantileLoss, ScaledCrps, Energy, Winkler(80.0), Coverage(80.0)] {
        assert_close(
            &merged.scores(metric).overall.value,
            &[together.scores(metric).overall.value.unwrap()],
            1e-12,
        );
    }
}

#[test]
fn scaled_crps_of_nothing_sold_is_undefined() {
    let mut errors = RangeErrors::new(&single(&[0.0]).0, &[]);
    errors.add_spread(&Spread::of_paths(array![0.0].view(), array![[0.0, 1.0]]), array![0.0].view());
    let overall = errors.scores(RangeMetric::ScaledCrps).overall;
    assert_eq!((overall.value, overall.omitted), (None, 1));
}
