//! What must hold on any tree and any crossed structure.

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView2, Axis, s};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tiercast_core::{Hierarchy, Panel};
use tiercast_spec::{Missing, Structure};

use crate::support::{WithResiduals, distance, fit, keys, noise, prepare, task};

const PERIODS: usize = 30;
const SEASON: usize = 4;
const HORIZON: usize = 5;
const MODELS: [&str; 11] = [
    "pooled",
    "theta",
    "croston",
    "by-level:levels=(combination:models=drift+snaive+theta,average=median)@total,default=mean",
    "naive",
    "snaive",
    "mean",
    "drift",
    "trees:loss=hierarchical,patience=3",
    "trees:scope=levels,strategy=direct,loss=hierarchical,spans=1+4,rounds=8",
    "trees:scope=all,scale=off,row-share=0.7,rounds=8",
];
const PROJECTIONS: [&str; 5] = ["ols", "wls-struct", "wls-var", "mint-shrink", "mint-sample"];
const OTHERS: [&str; 6] = [
    "bottom-up",
    "top-down:path=a,shares=forecast",
    "top-down:path=a,shares=average",
    "top-down:path=a,shares=totals",
    "middle-out:path=a,level=a",
    "middle-out:path=a,level=b,shares=totals",
];

#[derive(Debug, Clone)]
struct Case {
    formula: &'static str,
    labels: Vec<Vec<String>>,
    /// Some series start late, have gaps, are constant or go negative.
    values: Array2<f64>,
    seed: u64,
}

fn case() -> impl Strategy<Value = Case> {
    let formula = prop::sample::select(&["a/b", "a/b/c", "a * b", "a/b * c", "a * b * c"][..]);
    let tuples = prop::collection::btree_set([0..3_u8, 0..3, 0..3], 2..10);
    (formula, tuples, any::<u64>()).prop_map(|(formula, tuples, seed)| {
        let mut noise = noise(seed);
        let mut values = Array2::zeros((tuples.len(), PERIODS));
        for mut row in values.outer_iter_mut() {
            let (level, slope, swing) = (40.0 + 15.0 * noise(), 0.3 * noise(), 4.0 * noise());
            let shape = |period: usize| level + slope * period as f64 + swing * (period % SEASON) as f64;
            row.assign(&Array1::from_shape_fn(PERIODS, |period| shape(period) + 3.0 * noise()));
            match (noise().abs() * 1000.0) as usize % 10 {
                0 => row.slice_mut(s![..9]).fill(f64::NAN),
                1 => row.slice_mut(s![..PERIODS - 2]).fill(f64::NAN),
                2 => row.slice_mut(s![19..22]).fill(f64::NAN),
                3 => row.fill(level),
                4 => row -= level,
                _ => {}
            }
        }
        let labels = tuples.iter().map(|tuple| tuple.iter().map(u8::to_string).collect()).collect();
        Case { formula, labels, values, seed }
    })
}

impl Case {
    fn build(&self) -> (Arc<Hierarchy>, Panel) {
        let structure: Structure = self.formula.parse().unwrap();
        let hierarchy =
            Hierarchy::new(&keys(&["a", "b", "c"], &self.labels), self.labels.len(), &structure).unwrap();
        let panel = Panel::new(&hierarchy, self.values.to_shared(), Some(Missing::Interpolate));
        (Arc::new(hierarchy), panel)
    }

    /// A model's forecasts under every reconciler, from the first `periods`.
    fn forecasts(&self, model: &str, periods: usize) -> Vec<(&'static str, Array2<f64>)> {
        let (hierarchy, panel) = self.build();
        let history = panel.history_before(&hierarchy, periods);
        let fitted = fit(model, &task(&hierarchy, SEASON, HORIZON), &history);
        let reconcile = |name: &'static str| match prepare(name, &hierarchy, &history, &*fitted) {
            Ok(reconciliation) => {
                Some((name, reconciliation.apply(&hierarchy, fitted.forecast(HORIZON).view()).unwrap()))
            }
            Err(problem) if name == "mint-sample" && problem.message.contains("more past errors") => None,
            Err(problem) => panic!("{name}: {problem}"),
        };
        PROJECTIONS.into_iter().chain(OTHERS).filter_map(reconcile).collect()
    }
}

/// The summing matrix, from the labels alone.
pub fn summing_matrix(hierarchy: &Hierarchy) -> Array2<f64> {
    Array2::from_shape_fn((hierarchy.n_series(), hierarchy.n_leaves()), |(series, leaf)| {
        let mut pairs = hierarchy.labels(series).zip(hierarchy.labels(hierarchy.n_upper() + leaf));
        f64::from(pairs.all(|(own, leaf)| own.is_none() || own == leaf))
    })
}

/// Solves a symmetric positive definite system by Gauss-Jordan elimination.
fn solve(matrix: ArrayView2<f64>, right: ArrayView2<f64>) -> Array2<f64> {
    let mut both = ndarray::concatenate![Axis(1), matrix, right];
    for pivot in 0..matrix.nrows() {
        let row = &both.row(pivot) / both[(pivot, pivot)];
        both.outer_iter_mut().for_each(|mut other| other -= &(other[pivot] * &row));
        both.row_mut(pivot).assign(&row);
    }
    both.slice_move(s![.., matrix.ncols()..])
}

/// The textbook W, pair by pair.
pub fn dense_covariance(name: &str, residuals: &Array2<f64>, sums: &Array2<f64>) -> Array2<f64> {
    let periods = residuals.ncols() as f64;
    let centred = residuals - residuals.mean_axis(Axis(1)).unwrap().insert_axis(Axis(1));
    let sample = centred.dot(&centred.t()) / (periods - 1.0);
    let standard = &centred / centred.std_axis(Axis(1), 0.0).insert_axis(Axis(1));
    let (mut spread, mut size) = (0.0, 0.0);
    for (first, second) in ndarray::indices(sample.dim()).into_iter().filter(|(first, second)| first < second)
    {
        let products = &standard.row(first) * &standard.row(second);
        spread += products.var(1.0) / periods;
        size += products.mean().unwrap().powi(2);
    }
    let shrinkage = (spread / size).min(1.0);
    match name {
        "ols" => Array2::eye(sums.nrows()),
        "wls-struct" => Array2::from_diag(&sums.sum_axis(Axis(1))),
        "wls-var" => Array2::from_diag(&residuals.powi(2).mean_axis(Axis(1)).unwrap()),
        "mint-shrink" => (1.0 - shrinkage) * &sample + shrinkage * Array2::from_diag(&sample.diag()),
        _ => sample,
    }
}

fn in_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

fn model() -> impl Strategy<Value = &'static str> {
    prop_oneof![1 => Just("ets"), 1 => Just("auto"), 3 => prop::sample::select(&MODELS[..])]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..ProptestConfig::default()
    })]

    #[test]
    fn forecasts_add_up(case in case(), model in model()) {
        let (hierarchy, _) = case.build();
        let sums = summing_matrix(&hierarchy);
        for (name, values) in case.forecasts(model, PERIODS) {
            let summed = sums.dot(&values.slice(s![hierarchy.n_upper().., ..]));
            prop_assert!(distance(values.view(), summed.view()) < 1e-12, "{name}");
        }
    }

    #[test]
    fn projections_leave_coherent_forecasts_alone(case in case(), model in model()) {
        let (hierarchy, panel) = case.build();
        let fitted = fit(model, &task(&hierarchy, SEASON, HORIZON), panel.history());
        let mut noise = noise(case.seed);
        let leaves = Array2::from_shape_simple_fn((hierarchy.n_leaves(), HORIZON), || 50.0 * noise());
        let coherent = summing_matrix(&hierarchy).dot(&leaves);
        for name in PROJECTIONS {
            let Ok(projection) = prepare(name, &hierarchy, panel.history(), &*fitted) else {
                prop_assert_eq!(name, "mint-sample");
                continue;
            };
            let result = projection.apply(&hierarchy, coherent.view()).unwrap();
            prop_assert!(distance(coherent.view(), result.view()) < 1e-9, "{name}");
        }
    }

    #[test]
    fn projections_equal_the_dense_formula(case in case()) {
        let (hierarchy, panel) = case.build();
        let (sums, mut noise) = (summing_matrix(&hierarchy), noise(case.seed));
        let mut random = |rows, columns| Array2::from_shape_simple_fn((rows, columns), &mut noise);
        let residuals = sums.dot(&random(sums.ncols(), 70)) + random(sums.nrows(), 70) + 0.3;
        let base = random(sums.nrows(), HORIZON) * 20.0;
        for name in PROJECTIONS {
            let weighted = solve(dense_covariance(name, &residuals, &sums).view(), sums.view());
            let expected = sums.dot(&solve(weighted.t().dot(&sums).view(), weighted.t().dot(&base).view()));
            let projection = prepare(name, &hierarchy, panel.history(), &WithResiduals(residuals.clone())).unwrap();
            let found = projection.apply(&hierarchy, base.view()).unwrap();
            prop_assert!(distance(expected.view(), found.view()) < 1e-7, "{name}");
        }
    }

    #[test]
    fn the_order_of_rows_changes_nothing(case in case(), model in model()) {
        let mut reversed = case.clone();
        reversed.labels.reverse();
        reversed.values.invert_axis(Axis(0));
        for ((name, left), (_, right)) in case.forecasts(model, PERIODS).iter().zip(reversed.forecasts(model, PERIODS)) {
            prop_assert!(distance(left.view(), right.view()) < 1e-6, "{name}");
        }
    }

    #[test]
    fn the_unit_changes_nothing(case in case(), model in model(), unit in prop::sample::select(&[1e-9, 0.37, 1e12][..])) {
        let scaled = Case { values: &case.values * unit, ..case.clone() };
        for ((name, left), (_, right)) in case.forecasts(model, PERIODS).iter().zip(scaled.forecasts(model, PERIODS)) {
            let distance = distance(left.view(), (right / unit).view());
            prop_assert!(distance < 1e-6, "{name} {distance}");
        }
    }

    #[test]
    fn the_number_of_threads_changes_no_digit(case in case(), model in model()) {
        let forecasts = || case.forecasts(model, PERIODS);
        prop_assert_eq!(in_pool(1, forecasts), in_pool(3, forecasts));
    }

    #[test]
    fn held_out_values_change_no_digit(case in case(), model in model()) {
        // The origin lies inside the gaps, where interpolation could reach across it.
        let mut changed = case.clone();
        changed.values.slice_mut(s![.., 21..]).mapv_inplace(|value| 1000.0 - 3.0 * value);
        prop_assert_eq!(case.forecasts(model, 21), changed.forecasts(model, 21));
    }
}
