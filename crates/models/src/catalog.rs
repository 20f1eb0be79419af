//! The one place where a model's settings meet its code.

use std::sync::Arc;

use tiercast_fitting::{Forecaster, Task};
use tiercast_global::{TreeForecaster, network};
use tiercast_local::baselines::Baseline;
use tiercast_local::mstl::Mstl;
use tiercast_local::per_series::PerSeries;
use tiercast_local::series_model::SeriesModel;
use tiercast_local::transform::Transformed;
use tiercast_spec::tune::Tuned;
use tiercast_spec::{Diagnostic, Model};

use crate::auto;
use crate::drivers::WithDrivers;
use crate::pooled::Pooled;
use crate::supplied::Sources;
use crate::wrappers::{composite, temporal};

type Built = Result<Box<dyn Forecaster>, Diagnostic>;

/// Makes the forecaster for any model's settings.
#[derive(Clone, Copy)]
pub struct Catalog {
    /// Makes a tuned model. It runs a study of other models, so the crate above this one supplies it.
    pub tuned: fn(&Tuned, &Task) -> Built,
}

impl Catalog {
    /// The forecaster of every series, blended with its own forecasts of sums over any `spans` periods.
    ///
    /// # Errors
    /// Fails when the model needs a file that `sources` cannot give, or its settings do not suit the task.
    pub fn forecaster(self, model: &Model, task: &Task, sources: &dyn Sources, spans: &[usize]) -> Built {
        let series: Arc<[usize]> = (0..task.hierarchy.n_series()).collect();
        match temporal::Spans::new(model, spans)? {
            None => Builder { catalog: self, task, series, sources }.build(model),
            Some(spans) => {
                let build = move |model: &Model, task: &Task| self.forecaster(model, task, &(), &[]);
                spans.forecaster(model, task, Box::new(build))
            }
        }
    }

    /// A forecaster of which only some `series` will be used. They are in order.
    ///
    /// # Errors
    /// Fails when the model needs a file, or its settings do not suit the task.
    pub fn forecaster_of(self, model: &Model, task: &Task, series: Vec<usize>) -> Built {
        Builder { catalog: self, task, series: series.into(), sources: &() }.build(model)
    }
}

struct Builder<'a> {
    catalog: Catalog,
    task: &'a Task,
    /// In order. A model that learns from all series together forecasts the others too.
    series: Arc<[usize]>,
    sources: &'a dyn Sources,
}

impl Builder<'_> {
    fn build(&self, model: &Model) -> Built {
        let (task, series) = (self.task, &self.series);
        let part = |model: &Model, series| Builder { series, ..*self }.build(model);
        Ok(match model {
            Model::Auto {} => auto::forecaster(task, series),
            Model::Ets(settings) => self.each(Transformed(*settings, settings.transform)),
            Model::Arima(settings) => self.each(Transformed(*settings, settings.transform)),
            Model::Trees(settings) => Box::new(TreeForecaster::new(settings, task)?),
            Model::Pooled {} => Box::new(Pooled::new(task, series)),
            Model::Theta(settings) => self.each(Transformed(*settings, settings.transform)),
            Model::Mstl(settings) => {
                self.each(Transformed(Mstl::new(settings.seasons.as_ref(), task), settings.transform))
            }
            Model::Croston(settings) => self.each(*settings),
            Model::Hired(settings) => network(*settings.clone(), task),
            Model::Rnn(settings) => network(*settings.clone(), task),
            Model::Deepar(settings) => network(*settings.clone(), task),
            Model::Nbeats(settings) => network(*settings.clone(), task),
            Model::Tft(settings) => network(*settings.clone(), task),
            Model::Hiere2e(settings) => network(*settings.clone(), task),
            Model::Gphf(settings) => network(*settings.clone(), task),
            Model::Snaive {} => self.each(Baseline::SeasonalNaive),
            Model::Naive {} => self.each(Baseline::Naive),
            Model::Mean {} => self.each(Baseline::Mean),
            Model::Drift {} => self.each(Baseline::Drift),
            Model::Combination(settings) => Box::new(composite::combination(settings, task, series, &part)?),
            Model::ByLevel(settings) => Box::new(composite::by_level(settings, task, series, &part)?),
            Model::Drivers(settings) => {
                let rest = |task: &Task| {
                    Builder { task, series: Arc::clone(series), ..*self }.build(&settings.model)
                };
                Box::new(WithDrivers::new(task, &settings.model, rest)?)
            }
            Model::HPro(settings) => (self.catalog.tuned)(settings, task)?,
            Model::Base(base) => Box::new(self.sources.forecasts(base)?),
        })
    }

    fn each(&self, model: impl SeriesModel) -> Box<dyn Forecaster> {
        Box::new(PerSeries::new(model, self.task, Arc::clone(&self.series)))
    }
}
