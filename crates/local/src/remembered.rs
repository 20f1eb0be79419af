//! Finds a slow model's fit again when a series has not changed, whatever else has.

use std::sync::Arc;

use tiercast_fitting::{Input, Key, Reads, Store, Task};

use crate::series_model::{Outcome, SeriesFit, SeriesModel};

/// A fit that takes fewer seconds than this is cheaper to make again than to keep track of.
const WORTH_KEEPING: f64 = 1e-4;

#[derive(Debug)]
pub struct Remembered<M> {
    model: Arc<M>,
    key: Key,
    store: Arc<Store>,
}

impl<M: SeriesModel> Remembered<M> {
    pub fn new(model: M, task: &Task) -> Self {
        Self { key: Key::of(&format!("{model:?}")), model: Arc::new(model), store: Arc::clone(&task.store) }
    }

    fn key_of(&self, input: Input) -> Option<Key> {
        let is_kept =
            self.reads() == Reads::VALUES && self.work(input.values.len(), input.season) >= WORTH_KEEPING;
        is_kept.then(|| self.key.with_values(&[input.season as f64]).with_values(input.values))
    }
}

impl<M: SeriesModel> SeriesModel for Remembered<M> {
    fn reads(&self) -> Reads {
        self.model.reads()
    }

    fn work(&self, periods: usize, season: usize) -> f64 {
        self.model.work(periods, season)
    }

    fn fit(&self, input: Input) -> Outcome {
        let Some(key) = self.key_of(input) else { return self.model.fit(input) };
        let outcome = self.store.series_fits().get_or_fit(key, || self.model.fit(input));
        Outcome { fallback: outcome.fallback, fit: outcome }
    }

    fn remembered(&self, input: Input) -> Option<(Key, Arc<dyn SeriesModel>)> {
        Some((self.key_of(input)?, Arc::<M>::clone(&self.model)))
    }
}

/// An outcome serves as its own fit, so that whoever uses the fit keeps the outcome known.
impl SeriesFit for Outcome {
    fn name(&self) -> String {
        self.fit.name()
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        self.fit.forecast(values, forecasts);
    }

    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        self.fit.variances(values, variances);
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        self.fit.fitted(values, fitted);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use tiercast_fitting::Forecaster;
    use tiercast_series::{Hierarchy, Panel};
    use tiercast_spec::{KeyColumn, Timeline};

    use super::*;
    use crate::baselines::Baseline;
    use crate::per_series::PerSeries;

    /// The last value of each series that has been fitted.
    static FITTED: Mutex<Vec<f64>> = Mutex::new(Vec::new());

    #[derive(Debug)]
    struct Slow;

    impl SeriesModel for Slow {
        fn reads(&self) -> Reads {
            Reads::VALUES
        }

        fn work(&self, _: usize, _: usize) -> f64 {
            1.0
        }

        fn fit(&self, input: Input) -> Outcome {
            FITTED.lock().unwrap().extend(input.values.last());
            Baseline::Naive.fit(input)
        }
    }

    #[test]
    fn changing_one_series_refits_it_and_its_sum_alone() {
        let labels = ["A", "B", "C"].map(String::from).into();
        let stores = KeyColumn { name: "store".into(), labels, codes: vec![0, 1, 2] };
        let hierarchy = Arc::new(Hierarchy::new(&[stores], 3, &"store".parse().unwrap()).unwrap());
        let task = Task::new(Arc::clone(&hierarchy), Timeline { horizon: 1, season: 1 });
        let refitted = |last: f64| {
            let panel = Panel::new(&hierarchy, ndarray::rcarr2(&[[1.0, 2.0], [3.0, 4.0], [5.0, last]]), None);
            let _fitted = PerSeries::new(Slow, &task, (0..4).collect()).fit(panel.history()).unwrap();
            task.store.series_fits().hold();
            let mut values = std::mem::take(&mut *FITTED.lock().unwrap());
            values.sort_by(f64::total_cmp);
            values
        };
        assert_eq!(refitted(6.0), [2.0, 4.0, 6.0, 12.0]);
        assert_eq!(refitted(7.0), [7.0, 13.0]);
    }
}
