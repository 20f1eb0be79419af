use std::sync::Arc;

use ndarray::{Array2, ArrayView2};
use tiercast_core::{Fitted, Hierarchy, History, Panel, Reconciliation, SeriesForecast, Task, forecaster};
use tiercast_spec::{Diagnostic, KeyColumn, Model, Named, Note, Reconciler, Timeline};

/// Key columns from rows of labels.
pub fn keys<L: AsRef<str>>(names: &[&str], rows: &[Vec<L>]) -> Vec<KeyColumn> {
    let column = |(position, name): (usize, &&str)| {
        let mut labels: Vec<_> = rows.iter().map(|row| row[position].as_ref().to_owned()).collect();
        let by_row = labels.clone();
        labels.sort();
        labels.dedup();
        let codes = by_row.iter().map(|label| labels.binary_search(label).unwrap() as u32).collect();
        KeyColumn { name: (*name).to_owned(), labels, codes }
    };
    names.iter().enumerate().map(column).collect()
}

/// Key columns from a header and rows, as in `"region store; N a; N b"`.
pub fn parse_keys(table: &str) -> Vec<KeyColumn> {
    let rows: Vec<Vec<_>> = table.split(';').map(|row| row.split_whitespace().collect()).collect();
    keys(&rows[0], &rows[1..])
}

pub fn hierarchy(table: &str, formula: &str) -> Arc<Hierarchy> {
    let keys = parse_keys(table);
    Arc::new(Hierarchy::new(&keys, keys[0].codes.len(), &formula.parse().unwrap()).unwrap())
}

/// The history of a hierarchy that has this series alone.
pub fn single(values: &[f64]) -> (Arc<Hierarchy>, Panel) {
    let hierarchy = Arc::new(Hierarchy::new(&[], 1, &Default::default()).unwrap());
    let values = Array2::from_shape_vec((1, values.len()), values.to_vec()).unwrap();
    let panel = Panel::new(&hierarchy, values.into_shared(), None);
    (hierarchy, panel)
}

pub fn task(hierarchy: &Arc<Hierarchy>, season: usize, horizon: usize) -> Task {
    Task::new(Arc::clone(hierarchy), Timeline { horizon, season })
}

#[track_caller]
pub fn fit(model: &str, task: &Task, history: &History) -> Box<dyn Fitted> {
    try_fit(model, task, history).unwrap()
}

pub fn try_fit(model: &str, task: &Task, history: &History) -> Result<Box<dyn Fitted>, Diagnostic> {
    let model: Named<Model> = model.parse().unwrap();
    forecaster(&model.method, task, &())?.fit(history)
}

pub fn prepare(
    reconciler: &str,
    hierarchy: &Hierarchy,
    history: &History,
    fitted: &dyn Fitted,
) -> Result<Reconciliation, Diagnostic> {
    Reconciliation::new(&reconciler.parse::<Named<Reconciler>>().unwrap().method, hierarchy, history, fitted)
}

/// A model of which only the residuals matter.
pub struct WithResiduals(pub Array2<f64>);

impl Fitted for WithResiduals {
    fn residuals(&self, periods: usize) -> Array2<f64> {
        self.0.slice(ndarray::s![.., self.0.ncols().saturating_sub(periods)..]).to_owned()
    }

    fn forecast(&self, _: usize) -> Array2<f64> {
        unreachable!()
    }

    fn variances(&self, _: usize) -> Array2<f64> {
        unreachable!()
    }

    fn series(&self, _: usize, _: usize) -> SeriesForecast {
        unreachable!()
    }

    fn notes(&self) -> Vec<Note> {
        unreachable!()
    }
}

/// Seeded standard normal numbers.
pub fn noise(seed: u64) -> impl FnMut() -> f64 {
    use proptest::prelude::Rng;
    use proptest::test_runner::{RngAlgorithm, TestRng};
    let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
    move || (0..12).map(|_| f64::from(rng.next_u32()) / f64::from(u32::MAX)).sum::<f64>() - 6.0
}

#[track_caller]
pub fn assert_close<'a>(found: impl IntoIterator<Item = &'a f64>, expected: &[f64], tolerance: f64) {
    let found: Vec<_> = found.into_iter().collect();
    let close =
        |(found, expected): (&&f64, &f64)| (*found - expected).abs() <= tolerance * expected.abs().max(1.0);
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "{found:?} is not {expected:?}"
    );
}

/// The largest difference, over the largest value. NaN anywhere gives NaN.
pub fn distance(left: ArrayView2<f64>, right: ArrayView2<f64>) -> f64 {
    let largest =
        |values: ArrayView2<f64>| values.iter().map(|value| value.abs()).max_by(f64::total_cmp).unwrap();
    largest((&left - &right).view()) / largest(left).max(f64::MIN_POSITIVE)
}
