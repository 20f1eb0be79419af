//! Starts all the fits of a run at once, so that workers have every window and model to do.

use std::rc::Rc;

use tiercast_spec::{Place, Stage};

use super::{Fit, Jobs, Order};

impl Jobs<'_> {
    /// Does nothing without workers. A fit that fails is refused later, by the cell that asks for it.
    pub async fn fit_side_by_side<'j>(self, orders: impl Iterator<Item = Order<'j>>) {
        if self.task.store.workers().is_none() {
            return;
        }
        let mut fits: Vec<Rc<Fit>> = Vec::new();
        for (job, intervals) in orders.filter(|&(job, _)| self.check(job).is_ok()) {
            let for_ranges =
                intervals.into_iter().flat_map(|intervals| self.held_out_for_ranges(job, intervals));
            for job in [job].into_iter().chain(self.held_out_for_reconciler(job)).chain(for_ranges) {
                let is_new = |fit: &Rc<Fit>| fits.iter().all(|known| !Rc::ptr_eq(known, fit));
                let fit = self.start_fit(job).ok().filter(is_new);
                fits.extend(fit);
            }
        }
        while !fits.is_empty() {
            for fit in &fits {
                self.reporter.pause_before(Place::Models, Stage::Fitting).await;
                let before = fit.share_done();
                fit.advance();
                self.reporter.add_work_done((fit.share_done() - before) * fit.work);
            }
            fits.retain(|fit| fit.share_done() < 1.0);
        }
    }
}
