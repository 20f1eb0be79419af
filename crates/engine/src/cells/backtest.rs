//! One method's scores on held-out windows. Each window is fitted from its own past.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use ndarray::{ArcArray2, Array2, ArrayView2, s};
use tiercast_core::uncertainty::RangeErrors;
use tiercast_core::{Covariate, Errors, Learning, Window, importance};
use tiercast_spec::wording::titles::model_title;
use tiercast_spec::{
    Diagnostic, Intervals, Metric, ModelSummary, Named, Note, Place, Reconciler, Reply, ScoreRow, Stage,
    WeighBy,
};

use super::Cells;
use crate::covariates::CovariatesKey;
use crate::jobs::{Candidate, ForecastKey, Job, Jobs, Order, Watch};

/// What all the methods of one cell are scored on.
pub(crate) struct Backtest<'a> {
    /// The number of periods before each window, earliest first.
    pub origins: Vec<usize>,
    pub sliding: Option<usize>,
    /// The labels of the models whose fit for the first window serves them all.
    pub fitted_once: Vec<String>,
    pub metrics: &'a [Metric],
    pub level_weights: Option<Vec<f64>>,
    pub weigh_by: Option<(&'a WeighBy, &'a Covariate)>,
    /// The data's rows, where the weights are their prices.
    pub quantities: Option<ArcArray2<f64>>,
    /// Made when the first method needs them.
    windows: OnceCell<Vec<Arc<Window>>>,
}

/// All that one method's scores depend on.
#[derive(PartialEq)]
pub(crate) struct ScoredKey {
    forecasts: Vec<ForecastKey>,
    metrics: Vec<Metric>,
    level_weights: Option<Vec<f64>>,
    weigh_by: Option<(WeighBy, CovariatesKey)>,
    intervals: Option<(Intervals, u32)>,
}

pub(crate) struct Scored {
    pub errors: Errors,
    /// Without its labels.
    row: ScoreRow,
    notes: Vec<Note>,
    /// How training went in the last window, which is the one that is watched.
    pub learning: Option<Learning>,
}

impl<'a> Backtest<'a> {
    pub fn new(origins: Vec<usize>, metrics: &'a [Metric]) -> Self {
        Self {
            origins,
            sliding: None,
            fitted_once: Vec::new(),
            metrics,
            level_weights: None,
            weigh_by: None,
            quantities: None,
            windows: OnceCell::new(),
        }
    }

    pub fn jobs<'j>(
        &self,
        candidate: &'j Candidate,
        reconciler: &'j Reconciler,
    ) -> impl Iterator<Item = Job<'j>> {
        let start = |periods: usize| self.sliding.map_or(0, |length| periods - length);
        let is_once = self.fitted_once.contains(&candidate.label);
        self.origins.iter().map(move |&origin| {
            let periods = if is_once { self.origins[0] } else { origin };
            let later = (periods < origin).then_some(origin);
            Job { candidate, reconciler, start: start(periods), periods, later }
        })
    }

    /// Scales come from the whole past as it was read, so that scores can be compared however the fits were prepared.
    fn windows(&self, jobs: Jobs) -> &[Arc<Window>] {
        let (dataset, horizon) = (jobs.dataset, jobs.horizon());
        let window = |&origin: &usize| {
            let weights = self.weigh_by.map(|(_, covariate)| {
                let quantities = self.quantities.as_ref().map(|rows| rows.view());
                importance(&dataset.hierarchy, covariate, quantities, origin.saturating_sub(horizon)..origin)
            });
            let history = dataset.panel.as_read().as_of(&dataset.hierarchy, origin);
            let known = dataset.panel.actuals(origin..dataset.periods().min(origin + horizon));
            let mut actuals = Array2::from_elem((known.nrows(), horizon), f64::NAN);
            actuals.slice_mut(s![.., ..known.ncols()]).assign(&known);
            Arc::new(Window::new(&history, jobs.task.timeline.season, actuals.view(), weights.as_deref()))
        };
        self.windows.get_or_init(|| self.origins.iter().map(window).collect())
    }
}

/// Keeps each reason for an absent row once.
pub(super) fn add_refusal(refused: &mut Vec<Diagnostic>, problem: Diagnostic) {
    if !refused.contains(&problem) {
        refused.push(problem);
    }
}

impl Scored {
    pub fn row(&self, candidate: &Candidate, reconciler: &Named<Reconciler>) -> ScoreRow {
        ScoreRow { model: candidate.label.clone(), reconciler: reconciler.label(), ..self.row.clone() }
    }
}

impl<'a> Cells<'a> {
    pub fn level_names(&self) -> Vec<String> {
        self.jobs.dataset.hierarchy.levels().iter().map(|level| level.name.clone()).collect()
    }

    pub(super) fn judged_intervals(&self, backtest: &Backtest) -> Option<&'a Intervals> {
        backtest.metrics.iter().any(|metric| metric.judges_intervals()).then_some(self.intervals)
    }

    fn scored_key(
        &self,
        jobs: Jobs,
        backtest: &Backtest,
        candidate: &Candidate,
        reconciler: &Reconciler,
    ) -> ScoredKey {
        ScoredKey {
            forecasts: backtest.jobs(candidate, reconciler).map(|job| jobs.forecast_key(job)).collect(),
            metrics: backtest.metrics.to_vec(),
            level_weights: backtest.level_weights.clone(),
            weigh_by: backtest.weigh_by.map(|(kind, _)| (kind.clone(), jobs.covariates.clone())),
            intervals: self.judged_intervals(backtest).map(|intervals| (intervals.clone(), jobs.task.seed)),
        }
    }

    /// The jobs that scoring one method will ask for.
    pub(super) fn backtest_orders(
        &self,
        backtest: &Backtest,
        candidate: &'a Candidate,
        reconciler: &'a Reconciler,
    ) -> Vec<Order<'a>> {
        let is_scored = self
            .jobs
            .dataset
            .scored
            .get(&self.scored_key(self.jobs, backtest, candidate, reconciler))
            .is_some();
        let intervals = self.judged_intervals(backtest).filter(|_| !is_scored);
        backtest.jobs(candidate, reconciler).map(|job| (job, intervals)).collect()
    }

    pub(super) async fn score(
        &self,
        (jobs, place): (Jobs<'_>, Place),
        backtest: &Backtest<'_>,
        candidate: &Candidate,
        reconciler: &Reconciler,
        watch: Watch<'_>,
    ) -> Result<Rc<Scored>, Diagnostic> {
        let (dataset, key) = (jobs.dataset, self.scored_key(jobs, backtest, candidate, reconciler));
        if let Some(scored) = dataset.scored.get(&key) {
            return Ok(scored);
        }
        let intervals = self.judged_intervals(backtest);
        for job in backtest.jobs(candidate, reconciler) {
            jobs.check(job)?;
            intervals.map_or(Ok(()), |intervals| jobs.check_ranges(job, intervals))?;
        }
        let mut errors = Errors::new(backtest.level_weights.clone(), self.intervals.scored_level());
        let (mut notes, mut learning) = (Vec::new(), None);
        for (position, job) in backtest.jobs(candidate, reconciler).enumerate() {
            let is_last = position + 1 == backtest.origins.len();
            let forecast = jobs.forecast(place, job, watch.filter(|_| is_last)).await?;
            jobs.reporter.pause_before(place, Stage::Scoring).await;
            let window = Arc::clone(&backtest.windows(jobs)[position]);
            let (ranges, range_notes) = match intervals {
                Some(_) => self.judge_ranges((jobs, place), job, backtest.metrics, window.actuals()).await?,
                None => Default::default(),
            };
            errors.add(window, forecast.values.clone(), ranges);
            jobs.forget_learning(job, false);
            // The windows' notes differ only in their counts, so the latest speaks for all that have any.
            let said: Vec<_> =
                forecast.model_notes.iter().chain(&forecast.notes).cloned().chain(range_notes).collect();
            notes = if said.is_empty() { notes } else { said };
            learning.clone_from(&forecast.learning);
        }
        let row = ScoreRow {
            metrics: backtest
                .metrics
                .iter()
                .map(|&metric| errors.scores(&dataset.hierarchy, metric))
                .collect(),
            calibration: errors.calibration(&dataset.hierarchy),
            ..ScoreRow::default()
        };
        Ok(dataset.scored.insert(key, Scored { errors, row, notes, learning }))
    }

    /// The errors of a job's intervals for each period ahead. Those that came with the user's own forecasts are scored as given.
    async fn judge_ranges(
        &self,
        (jobs, place): (Jobs<'_>, Place),
        job: Job<'_>,
        metrics: &[Metric],
        actuals: ArrayView2<'_, f64>,
    ) -> Result<(Vec<RangeErrors>, Vec<Note>), Diagnostic> {
        let (level, horizon) = (self.intervals.scored_level(), jobs.horizon());
        let own = job.candidate.own.as_ref().map(|own| own.bands(job.periods, horizon)).unwrap_or_default();
        let has_own = own.iter().any(|band| band.0 == level);
        let needs_more = metrics
            .iter()
            .any(|it| it.judges_intervals() && ![Metric::Coverage, Metric::Winkler].contains(it));
        let (mut steps, mut notes) = (Vec::new(), Vec::new());
        if !has_own || needs_more {
            let known = actuals.slice_move(s![.., ..horizon.min(jobs.dataset.periods() - job.periods)]);
            let with_paths = metrics.contains(&Metric::Energy);
            (steps, notes) = jobs.range_errors(place, job, self.intervals, known, with_paths).await?;
        }
        steps.resize(horizon, RangeErrors::new(&jobs.dataset.hierarchy, &[level]));
        for (step, errors) in steps.iter_mut().enumerate().filter(|_| has_own) {
            let bands: Vec<_> = own
                .iter()
                .map(|(level, bounds)| (*level, bounds.each_ref().map(|it| it.column(step))))
                .collect();
            errors.replace_bands(&bands, actuals.column(step));
        }
        let more = if needs_more {
            " The other scores of ranges need more, and judge those that Tiercast finds."
        } else {
            ""
        };
        notes.extend(own.first().map(|(other, _)| match has_own {
            true => Note::new(format!("Coverage and Winkler judge your own {level}% intervals, as they were given.{more}")),
            false => Note::warning(format!(
                "Your own intervals are at {other}%, so the {level}% ones that Tiercast finds are scored. Choose that level to score yours."
            )),
        }));
        Ok((steps, notes))
    }

    /// A network that is only scored shows what it learned before the last window.
    pub(super) fn report_held_out_learning(&self, candidate: &Candidate, scored: &Scored) {
        let learned =
            scored.learning.iter().flat_map(|learning| learning.exhibits.clone()).collect::<Vec<_>>();
        if !learned.is_empty() && self.reported.borrow().iter().all(|told| told.model != candidate.label) {
            let model = ModelSummary {
                model: candidate.label.clone(),
                explanation: None,
                notes: Vec::new(),
                learned,
                drivers: Vec::new(),
                n_adjusted: 0,
                stopped_after: self.jobs.dataset.stops.of(&candidate.label),
            };
            self.jobs.reporter.send(Reply::Model { run: self.jobs.reporter.run, model });
        }
    }

    /// Adds what the user has not been told already, here or about the fit on the whole history.
    pub(super) fn add_notes(&self, candidate: &Candidate, scored: &Scored, notes: &mut Vec<Note>) {
        let reported = self.reported.borrow();
        let is_told = |note: &Note| {
            reported.iter().any(|told| told.model == candidate.label && told.notes.contains(note))
        };
        for note in scored.notes.iter().filter(|note| !is_told(note)) {
            let message =
                format!("In the held-out fit of “{}”: {}", model_title(&candidate.label), note.message);
            if !notes.iter().any(|known| known.message == message) {
                notes.push(Note { message, ..note.clone() });
            }
        }
    }
}
