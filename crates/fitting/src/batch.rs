//! Several fits under way, which report their progress as one.

use tiercast_series::History;
use tiercast_spec::Diagnostic;

use crate::{Fitted, Forecaster, Learning, Training};

/// Each training, with the work of its whole fit.
#[derive(Default)]
pub struct Batch(Vec<(Box<dyn Training>, f64)>);

impl Batch {
    pub fn start(&mut self, model: &dyn Forecaster, history: &History) -> Result<(), Diagnostic> {
        let work = model.work(history.n_series(), history.periods()).max(f64::MIN_POSITIVE);
        self.0.push((model.train(history)?, work));
        Ok(())
    }

    pub fn n_fits(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, position: usize) -> &dyn Training {
        &*self.0[position].0
    }

    /// All advance in step, so that the upper series are complete first.
    pub fn advance(&mut self, work: f64) {
        let open = |(training, _): &&mut (Box<dyn Training>, f64)| training.share_done() < 1.0;
        let whole: f64 = self.0.iter_mut().filter(open).map(|(_, own)| *own).sum();
        for (training, own) in self.0.iter_mut().filter(open) {
            training.advance(work * (*own / whole));
        }
    }

    /// That of the first network that is still learning, or else of the first fit.
    pub fn learning(&self) -> Option<Learning> {
        let mut all = self.0.iter().filter_map(|(training, _)| training.learning());
        all.find(|learning| learning.can_stop).or_else(|| self.get(0).learning())
    }

    pub fn keep_best(&mut self) {
        self.0.iter_mut().for_each(|(training, _)| training.keep_best());
    }

    pub fn share_done(&self) -> f64 {
        if self.0.iter().all(|(training, _)| training.share_done() >= 1.0) {
            return 1.0;
        }
        let whole: f64 = self.0.iter().map(|(_, own)| own).sum();
        let done: f64 = self.0.iter().map(|(training, own)| training.share_done() * own).sum();
        (done / whole).min(0.999)
    }

    pub fn finish(self) -> impl Iterator<Item = Result<Box<dyn Fitted>, Diagnostic>> {
        self.0.into_iter().map(|(training, _)| training.finish())
    }
}
