//! The networks whose training the user has cut short.
//!
//! A stop becomes the model's setting `stop-after`, and so part of the key of every result. The forecast, its
//! intervals and its scores then cannot come from trainings of different lengths.

use std::cell::RefCell;

use tiercast_spec::{Model, Named};

/// By the models of the latest run.
#[derive(Default)]
pub(crate) struct Stops(RefCell<Vec<(Named<Model>, Option<usize>)>>);

impl Stops {
    /// A notebook's models as they are to be trained. One that has changed since its stop is stopped no more.
    pub fn apply(&self, models: &[Named<Model>]) -> Vec<Named<Model>> {
        let earlier = self.0.take();
        let stop_of =
            |named: &Named<Model>| earlier.iter().find(|(known, _)| known.method == named.method)?.1;
        self.0.replace(models.iter().map(|named| (named.clone(), stop_of(named))).collect());
        let trained = |named: &Named<Model>| match stop_of(named) {
            Some(epochs) => Named { method: named.method.stopped_after(epochs), label: Some(named.label()) },
            None => named.clone(),
        };
        models.iter().map(trained).collect()
    }

    pub fn of(&self, label: &str) -> Option<usize> {
        self.0.borrow().iter().find(|(named, stop)| stop.is_some() && named.label() == label)?.1
    }

    pub fn stop(&self, label: &str, epochs: usize) {
        let mut all = self.0.borrow_mut();
        let Some((stopped, _)) = all.iter().find(|(named, _)| named.label() == label).cloned() else {
            return;
        };
        for (_, stop) in all.iter_mut().filter(|(named, _)| named.method == stopped.method) {
            *stop = Some(stop.map_or(epochs, |earlier| earlier.min(epochs)));
        }
    }

    pub fn clear(&self) {
        self.0.take();
    }
}
