use ndarray::{Array2, Axis, array, s};
use tiercast_core::{HeldOut, Hierarchy, Panel, Reconciliation, Rules};
use tiercast_spec::{Diagnostic, Fix, Named, Reconciler};

use crate::constraints::solve;
use crate::laws::summing_matrix;
use crate::support::{
    WithResiduals, assert_close, distance, fit, hierarchy, keys, noise, prepare, single, task,
};

const PAIRS: &str = "pair leaf; p 1; p 2; q 3; q 4";
const CROSSED: &str = "region purpose; N a; N b; S a; S b";
const BASE: [f64; 7] = [100.0, 55.0, 40.0, 30.0, 22.0, 18.0, 25.0];

fn residuals() -> Array2<f64> {
    array![
        [5, -4, 3, -6, 2],
        [3, -1, 2, -4, 1],
        [2, -2, 0, -3, 2],
        [1, 0, 2, -2, 0],
        [2, -1, -1, -1, 1],
        [0, -2, 1, -1, 1],
        [1, 1, 0, -2, 0]
    ]
    .mapv(f64::from)
}

/// The second period totals zero.
fn learn(name: &str, hierarchy: &Hierarchy, residuals: Array2<f64>) -> Result<Reconciliation, Diagnostic> {
    let history = array![[1.0, 0.0, 10.0], [1.0, 0.0, 10.0], [1.0, 0.0, 0.0], [1.0, 0.0, 20.0]];
    let panel = Panel::new(hierarchy, history.into_shared(), None);
    prepare(name, hierarchy, panel.history(), &WithResiduals(residuals))
}

fn leaves(reconciliation: &Reconciliation, hierarchy: &Hierarchy, base: &[f64]) -> Vec<f64> {
    let base = ndarray::aview1(base).insert_axis(Axis(1));
    reconciliation.apply(hierarchy, base).unwrap().slice(s![hierarchy.n_upper().., 0]).to_vec()
}

#[track_caller]
fn check(name: &str, residuals: Array2<f64>, base: &[f64], expected: [f64; 4]) -> Reconciliation {
    let hierarchy = hierarchy(PAIRS, "pair/leaf");
    let reconciliation = learn(name, &hierarchy, residuals).unwrap();
    assert_close(&leaves(&reconciliation, &hierarchy, base), &expected, 1e-7);
    reconciliation
}

const STRUCTURAL: [f64; 4] = [31.166667, 23.166667, 17.666667, 24.666667];

#[test]
fn results_equal_those_of_hierarchicalforecast_1_5_3() {
    for (name, expected) in [
        ("ols", [31.714286, 23.714286, 17.714286, 24.714286]),
        ("wls-struct", STRUCTURAL),
        ("wls-var", [30.833616, 22.740992, 17.584018, 24.643444]),
        ("mint-shrink", [30.129558, 23.190562, 17.490813, 24.661244]),
        ("auto", [30.129558, 23.190562, 17.490813, 24.661244]),
        ("top-down", [33.400810, 24.493927, 17.625459, 24.479804]),
        ("middle-out:level=pair", [31.730769, 23.269231, 16.744186, 23.255814]),
    ] {
        assert!(check(name, residuals(), &BASE, expected).notes().is_empty());
    }
}

#[test]
fn past_shares_skip_periods_that_total_zero() {
    check("top-down:shares=average", residuals(), &BASE, [25.0, 25.0, 12.5, 37.5]);
    check("top-down:shares=totals", residuals(), &BASE, [25.0, 25.0, 100.0 / 44.0, 2100.0 / 44.0]);
    check("middle-out:shares=average", residuals(), &BASE, [27.5, 27.5, 10.0, 30.0]);
}

#[test]
fn children_that_cancel_share_equally() {
    check("top-down", residuals(), &[8.0, 1.0, 3.0, 5.0, -5.0, 0.0, 0.0], [1.0, 1.0, 3.0, 3.0]);
}

#[test]
fn residuals_that_say_nothing_fall_back_to_sizes_with_a_note() {
    for (value, reason) in [(0.0, "all zero"), (f64::NAN, "no fitted values")] {
        for name in ["wls-var", "mint-shrink", "mint-sample"] {
            let reconciliation = check(name, Array2::from_elem((7, 5), value), &BASE, STRUCTURAL);
            assert!(reconciliation.notes()[0].message.contains(reason));
        }
    }
}

#[test]
fn two_residuals_give_variances_only() {
    let hierarchy = hierarchy(PAIRS, "pair/leaf");
    let two = residuals().slice_move(s![.., ..2]);
    let mint = learn("mint-shrink", &hierarchy, two.clone()).unwrap();
    assert_eq!(
        leaves(&mint, &hierarchy, &BASE),
        leaves(&learn("wls-var", &hierarchy, two).unwrap(), &hierarchy, &BASE)
    );
    assert!(mint.notes()[0].message.contains("too few past errors"));
}

#[test]
fn periods_that_some_series_lack_are_dropped_and_only_recent_ones_are_used() {
    let expected = [30.129558, 23.190562, 17.490813, 24.661244];
    let mut longer = ndarray::concatenate![Axis(1), Array2::from_elem((7, 2), 50.0), residuals()]
        .as_standard_layout()
        .into_owned();
    check("mint-shrink:residuals=5", longer.clone(), &BASE, expected);
    longer.slice_mut(s![4, ..2]).fill(f64::NAN);
    check("mint-shrink", longer, &BASE, expected);
}

#[test]
fn a_series_that_was_never_wrong_or_has_no_errors_keeps_its_forecast() {
    let hierarchy = hierarchy(PAIRS, "pair/leaf");
    for (value, n_notes) in [(0.0, 0), (f64::NAN, 1)] {
        let mut residuals = residuals();
        residuals.row_mut(6).fill(value);
        let mint = learn("mint-shrink", &hierarchy, residuals).unwrap();
        let leaves = leaves(&mint, &hierarchy, &BASE);
        assert_close(&leaves[3..], &BASE[6..], 1e-6);
        assert!((leaves[2] - BASE[5]).abs() > 0.1);
        assert_eq!(mint.notes().len(), n_notes);
    }
}

#[test]
fn the_sample_covariance_is_refused_without_more_periods_than_upper_series() {
    let problem =
        learn("mint-sample:residuals=3", &hierarchy(PAIRS, "pair/leaf"), residuals()).err().unwrap();
    assert!(problem.message.contains("than the 3 upper series, and has 3"), "{problem}");
    assert_eq!(problem.fixes, [Fix::Reconciler("mint-shrink".parse().unwrap())]);
}

#[test]
fn tree_methods_offer_paths_on_crossed_keys_and_follow_them() {
    let hierarchy = hierarchy(CROSSED, "region * purpose");
    let problem = learn("top-down", &hierarchy, residuals()).err().unwrap();
    assert!(problem.message.contains("needs a tree"), "{problem}");
    let offered: Vec<_> = problem
        .fixes
        .iter()
        .map(|fix| if let Fix::Reconciler(named) = fix { named.label() } else { panic!() })
        .collect();
    assert_eq!(offered, ["top-down:path=region/purpose", "top-down:path=purpose/region"]);

    // The total, N and S, a and b, then the leaves.
    let base = [100.0, 3.0, 1.0, 1.0, 4.0, 1.0, 1.0, 1.0, 1.0];
    let along = |name: &str| leaves(&learn(name, &hierarchy, residuals()).unwrap(), &hierarchy, &base);
    assert_eq!(along(&offered[0]), [37.5, 37.5, 12.5, 12.5]);
    assert_eq!(along(&offered[1]), [10.0, 40.0, 10.0, 40.0]);
    assert_eq!(along("middle-out:path=purpose"), [0.5, 2.0, 0.5, 2.0]);
}

#[test]
fn an_unknown_level_or_an_upside_down_path_is_refused() {
    let hierarchy = hierarchy(PAIRS, "pair/leaf");
    for (name, fault) in [
        ("middle-out:level=zone", "\"zone\""),
        ("top-down:path=leaf/pair", "cannot follow the path leaf/pair"),
    ] {
        assert!(learn(name, &hierarchy, residuals()).err().unwrap().message.contains(fault));
    }
}

#[test]
fn only_the_forecasts_that_a_method_reads_must_be_there() {
    let hierarchy = hierarchy(PAIRS, "pair/leaf");
    let mut base = BASE;
    base[1] = f64::NAN;
    check("bottom-up", residuals(), &base, [30.0, 22.0, 18.0, 25.0]);
    check("top-down:shares=average", residuals(), &base, [25.0, 25.0, 12.5, 37.5]);
    let ols = learn("ols", &hierarchy, residuals()).unwrap();
    let problem = ols.apply(&hierarchy, ndarray::aview1(&base).insert_axis(Axis(1))).unwrap_err();
    assert!(problem.message.starts_with("1 series lacks") && problem.message.contains("\"p\""), "{problem}");
}

#[test]
fn recent_shares_ignore_earlier_periods() {
    check("top-down:shares=average,recent=1", residuals(), &BASE, [25.0, 25.0, 0.0, 50.0]);
    check("middle-out:recent=2", residuals(), &BASE, [27.5, 27.5, 0.0, 40.0]);
    check("top-down:shares=average,recent=99", residuals(), &BASE, [25.0, 25.0, 12.5, 37.5]);
}

fn parsed(name: &str) -> Reconciler {
    name.parse::<Named<Reconciler>>().unwrap().method
}

#[test]
fn a_single_series_has_no_level_to_start_from_but_its_own() {
    let (hierarchy, _) = single(&[1.0, 2.0]);
    assert!(Reconciliation::check(&parsed("middle-out"), &hierarchy, 2).is_ok());
    let problem = Reconciliation::check(&parsed("middle-out:level=zone"), &hierarchy, 2).unwrap_err();
    assert!(problem.message.contains("\"zone\""), "{problem}");
}

/// Held-out forecasts of the pairs, in which the first leaf's are too high by `bias`.
struct Past {
    hierarchy: std::sync::Arc<Hierarchy>,
    panel: Panel,
    forecasts: Array2<f64>,
}

impl Past {
    fn new(bias: f64, unit: f64) -> Self {
        let (hierarchy, mut noise) = (hierarchy(PAIRS, "pair/leaf"), noise(7));
        let leaves = Array2::from_shape_simple_fn((4, 36), || unit * (10.0 + 8.0 * noise()));
        let panel = Panel::new(&hierarchy, leaves.into_shared(), None);
        let mut forecasts = panel.history().values().mapv(|value| value + unit * noise());
        forecasts.row_mut(3).mapv_inplace(|value| value * (1.0 + bias));
        Self { hierarchy, panel, forecasts }
    }

    fn learn(&self, name: &str) -> Reconciliation {
        let window = |periods: usize| HeldOut {
            periods,
            base: self.forecasts.slice(s![.., periods..periods + 12]).to_owned(),
        };
        let (fitted, held_out) = (WithResiduals(residuals()), [24, 12, 0].map(window));
        Reconciliation::learn(
            &parsed(name),
            &self.hierarchy,
            self.panel.history(),
            &fitted,
            Rules::default(),
            &held_out,
        )
        .unwrap()
    }

    /// The matrix P.
    fn matrix(&self, name: &str) -> Array2<f64> {
        self.learn(name).apply(&self.hierarchy, Array2::eye(7).view()).unwrap().slice_move(s![3.., ..])
    }

    /// The slope of the squared error in each entry of P.
    fn slopes(&self, matrix: &Array2<f64>) -> Array2<f64> {
        let sums = summing_matrix(&self.hierarchy);
        sums.t()
            .dot(&(sums.dot(matrix).dot(&self.forecasts) - self.panel.history().values()))
            .dot(&self.forecasts.t())
    }
}

#[test]
fn a_large_erm_penalty_gives_bottom_up() {
    let past = Past::new(0.5, 1.0);
    for name in ["erm:penalty=1", "erm:penalty=1e9"] {
        assert_eq!(past.matrix(name), past.matrix("bottom-up"));
    }
    assert_eq!(past.matrix("erm:form=lasso,penalty=1e9"), Array2::<f64>::zeros((4, 7)));
}

#[test]
fn closed_form_erm_is_least_squares_also_where_forecasts_already_add_up() {
    let mut past = Past::new(0.5, 1.0);
    let products = past.forecasts.dot(&past.panel.history().values().slice(s![3.., ..]).t());
    let expected = solve(past.forecasts.dot(&past.forecasts.t()).view(), products.view()).unwrap();
    assert!(distance(expected.t(), past.matrix("erm:form=closed").view()) < 1e-9);

    // Perfect forecasts leave P free, and the least one is that of OLS.
    past.forecasts = past.panel.history().values().to_owned();
    assert!(distance(past.matrix("ols").view(), past.matrix("erm:form=closed").view()) < 1e-9);
}

#[test]
fn the_lasso_meets_the_conditions_of_an_optimum() {
    let past = Past::new(0.5, 1.0);
    for (form, centre) in [("lasso", Array2::zeros((4, 7))), ("lasso-bottom-up", past.matrix("bottom-up"))] {
        let threshold = 0.01 * past.slopes(&centre).fold(0.0, |most: f64, slope| most.max(slope.abs()));
        let matrix = past.matrix(&format!("erm:form={form},penalty=0.01"));
        for (change, slope) in (&matrix - centre).iter().zip(past.slopes(&matrix) / threshold) {
            assert!(
                if *change == 0.0 { slope.abs() < 1.02 } else { (slope + change.signum()).abs() < 0.02 },
                "{form}: {slope}"
            );
        }
    }
}

#[test]
fn a_chosen_penalty_removes_a_bias_in_any_unit() {
    let past = Past::new(0.5, 1.0);
    let actuals = past.panel.history().values();
    let error = |name| {
        (past.learn(name).apply(&past.hierarchy, past.forecasts.view()).unwrap() - actuals).powi(2).sum()
    };
    assert!(error("erm") < 0.1 * error("bottom-up"));
    assert!(past.learn("erm").explanation().unwrap().contains("36 periods of held-out forecasts"));
    assert!(distance(past.matrix("erm").view(), Past::new(0.5, 1e9).matrix("erm").view()) < 1e-6);
}

#[test]
fn erm_learns_from_replays_or_fitted_values_and_is_refused_with_neither() {
    let Past { hierarchy, panel, forecasts } = Past::new(0.5, 1.0);
    let history = panel.history();
    let replayed =
        prepare("erm", &hierarchy, history, &*fit("mean", &task(&hierarchy, 1, 4), history)).unwrap();
    assert!(replayed.explanation().unwrap().contains("replayed") && replayed.notes().is_empty());
    let own = prepare("erm", &hierarchy, history, &WithResiduals(&history.values() - forecasts)).unwrap();
    assert!(own.notes()[0].message.contains("learns from fitted values"));
    let problem = prepare("erm", &hierarchy, history, &WithResiduals(Array2::from_elem((7, 36), f64::NAN)))
        .err()
        .unwrap();
    assert!(problem.message.contains("and has 0 periods"), "{problem}");
}

#[test]
fn too_large_a_lasso_is_refused_with_an_alternative() {
    let labels: Vec<_> = (0..1500).map(|item| vec![item.to_string()]).collect();
    let hierarchy = Hierarchy::new(&keys(&["item"], &labels), 1500, &"item".parse().unwrap()).unwrap();
    let problem = Reconciliation::check(&parsed("erm"), &hierarchy, 100).unwrap_err();
    assert!(problem.message.contains("1,500 bottom series × 1,501 series"), "{problem}");
    assert_eq!(problem.fixes, [Fix::Reconciler("mint-shrink".parse().unwrap())]);
    assert!(Reconciliation::check(&parsed("erm:form=closed"), &hierarchy, 100).is_ok());
}
