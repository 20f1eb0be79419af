//! The forecast cell: each model under each reconciler, from the whole history.

use tiercast_spec::{
    Diagnostic, ForecastCell, ForecastSummary, ModelSummary, Named, Note, PairSummary, Place, Reconciler,
    Reply,
};

use super::Cells;
use crate::jobs::{Candidate, Job};
use crate::results::Pair;

/// The largest gap, as a share of the largest forecast, that rounding can explain.
const ADDS_UP_WITHIN: f64 = 1e-9;

impl<'a> Cells<'a> {
    pub(super) fn forecast_jobs(
        &self,
        cell: &'a ForecastCell,
    ) -> impl Iterator<Item = (Job<'a>, &'a Named<Reconciler>)> {
        let periods = self.jobs.dataset.periods();
        let is_chosen =
            |candidate: &&Candidate| cell.model.as_ref().is_none_or(|label| *label == candidate.label);
        self.candidates.iter().filter(is_chosen).flat_map(move |candidate| {
            cell.reconcilers
                .iter()
                .map(move |named| (Job { candidate, reconciler: &named.method, periods }, named))
        })
    }

    pub(super) async fn forecast(
        &self,
        position: usize,
        cell: &'a ForecastCell,
    ) -> Result<ForecastSummary, Diagnostic> {
        let place = Place::Cell(position);
        if let Some((first, _)) = self.forecast_jobs(cell).next() {
            self.results.show_fit(position, self.jobs.start_fit(first.candidate, first.periods)?);
        }
        self.forecast_jobs(cell).try_for_each(|(job, _)| self.jobs.check(job))?;
        let (mut pairs, mut summaries) = (Vec::new(), Vec::new());
        for (job, reconciler) in self.forecast_jobs(cell) {
            let forecast = self.jobs.forecast(place, job, None).await?;
            self.report_model(&job.candidate.label, &forecast.model_notes);
            let gap = self.jobs.dataset.hierarchy.incoherence(forecast.values.view());
            let (model, reconciler) = (job.candidate.label.clone(), reconciler.label());
            summaries.push(PairSummary {
                model: model.clone(),
                reconciler: reconciler.clone(),
                gap,
                adds_up: gap <= ADDS_UP_WITHIN,
                notes: forecast.notes.clone(),
            });
            pairs.push(Pair { model, reconciler, forecast });
        }
        self.results.show_forecasts(position, pairs);
        Ok(ForecastSummary { pairs: summaries })
    }

    fn report_model(&self, label: &str, notes: &[Note]) {
        let model = ModelSummary { model: label.to_owned(), notes: notes.to_vec() };
        if !self.reported.borrow().contains(&model) {
            self.reported.borrow_mut().push(model.clone());
            self.jobs.reporter.send(Reply::Model { run: self.jobs.reporter.run, model });
        }
    }
}
