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

use crate::auto::Auto;
use crate::drivers;
use crate::pooled::Pooled;
use crate::pretrained::Pretrained;
use crate::sent::{self, Results, WholeFit};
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
        let spans = temporal::Spans::new(model, spans)?;
        let series: Arc<[usize]> = (0..task.hierarchy.n_series()).collect();
        drivers::around(model, task, |task, has_drivers| {
            let Some(spans) = spans else {
                return Builder { catalog: self, task, series, sources, has_drivers, is_part: false }
                    .alone(model);
            };
            let build = move |model: &Model, task: &Task| {
                Builder {
                    catalog: self,
                    task,
                    series: Arc::clone(&series),
                    sources: &(),
                    has_drivers,
                    is_part: false,
                }
                .alone(model)
            };
            spans.forecaster(model, task, Box::new(build))
        })
    }

    /// A forecaster of which only some `series` will be used. They are in order.
    ///
    /// # Errors
    /// Fails when the model needs a file, or its settings do not suit the task.
    pub fn forecaster_of(self, model: &Model, task: &Task, series: Vec<usize>) -> Built {
        let series = series.into();
        Builder { catalog: self, task, series, sources: &(), has_drivers: false, is_part: true }.build(model)
    }

    /// Does a fit that was sent to this worker. Its drivers are out of its history already.
    #[doc(hidden)]
    pub fn fit_sent(self, job: &WholeFit) -> Result<Results, Diagnostic> {
        let series = (0..job.task.hierarchy.n_series()).collect();
        let builder = Builder {
            catalog: self,
            task: &job.task,
            series,
            sources: &(),
            has_drivers: true,
            is_part: false,
        };
        Ok(job.results(&*builder.here(&job.model)?.fit(&job.history)?))
    }
}

struct Builder<'a> {
    catalog: Catalog,
    task: &'a Task,
    /// In order. A model that learns from all series together forecasts the others too.
    series: Arc<[usize]>,
    sources: &'a dyn Sources,
    /// Whether a model around this one has taken the drivers out already.
    has_drivers: bool,
    /// Whether trees whose `series` all lie above the bottom learn from those alone, as a teacher does.
    is_part: bool,
}

impl Builder<'_> {
    fn build(&self, model: &Model) -> Built {
        if self.has_drivers {
            return self.alone(model);
        }
        drivers::around(model, self.task, |task, has_drivers| {
            Builder { task, has_drivers, series: Arc::clone(&self.series), ..*self }.alone(model)
        })
    }

    fn alone(&self, model: &Model) -> Built {
        let here = self.here(model)?;
        // A part belongs to a study's job, which is sent whole.
        Ok(if self.is_part { here } else { sent::if_workers(model, self.task, here) })
    }

    fn here(&self, model: &Model) -> Built {
        let (task, series) = (self.task, &self.series);
        let part = |model: &Model, series| Builder { series, ..*self }.build(model);
        let baseline = |model| Box::new(PerSeries::baseline(model, task, Arc::clone(series)));
        Ok(match model {
            Model::Auto {} => Box::new(Auto::new(task, series)),
            Model::Ets(settings) => self.each(Transformed(*settings, settings.transform)),
            Model::Arima(settings) => self.each(Transformed(*settings, settings.transform)),
            Model::Trees(settings) if self.is_part => {
                Box::new(TreeForecaster::new(settings, task)?.for_series(series))
            }
            Model::Trees(settings) => Box::new(TreeForecaster::new(settings, task)?),
            Model::Pooled {} => Box::new(Pooled::new(task, series)),
            Model::Theta(settings) => self.each(Transformed(*settings, settings.transform)),
            Model::Mstl(settings) => {
                self.each(Transformed(Mstl::new(settings.seasons.as_ref(), task), settings.transform))
            }
            Model::Croston(settings) => self.each(*settings),
            Model::Chronos(_) | Model::AutoWith(_) => {
                Box::new(Pretrained::new(model, task, series, self.alone(&Model::Auto {})?)?)
            }
            Model::Hired(settings) => network(*settings.clone(), task),
            Model::Rnn(settings) => network(*settings.clone(), task),
            Model::Deepar(settings) => network(*settings.clone(), task),
            Model::Nbeats(settings) => network(*settings.clone(), task),
            Model::Tft(settings) => network(*settings.clone(), task),
            Model::Hiere2e(settings) => network(*settings.clone(), task),
            Model::DeepFactors(settings) => network(*settings.clone(), task),
            Model::Deepglo(settings) => network(*settings.clone(), task),
            Model::Dcrnn(settings) => network(*settings.clone(), task),
            Model::Sharq(settings) => network(*settings.clone(), task),
            Model::Gphf(settings) => network(*settings.clone(), task),
            Model::Snaive {} => baseline(Baseline::SeasonalNaive),
            Model::Naive {} => baseline(Baseline::Naive),
            Model::Mean {} => baseline(Baseline::Mean),
            Model::Drift {} => baseline(Baseline::Drift),
            Model::Combination(settings) => Box::new(composite::combination(settings, task, series, &part)?),
            Model::ByLevel(settings) => Box::new(composite::by_level(settings, task, series, &part)?),
            Model::HPro(settings) => (self.catalog.tuned)(settings, task)?,
            Model::Base(base) => Box::new(self.sources.forecasts(base)?),
        })
    }

    fn each(&self, model: impl SeriesModel) -> Box<dyn Forecaster> {
        Box::new(PerSeries::new(model, self.task, Arc::clone(&self.series)))
    }
}
