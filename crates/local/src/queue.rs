//! Works through series in order, in parallel, a slice at a time.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

pub struct Queue<T> {
    series: Arc<[usize]>,
    /// The work up to and including each of those series.
    work: Vec<f64>,
    /// For as many of them as are done.
    pub results: Vec<T>,
}

impl<T: Send + Sync> Queue<T> {
    pub fn new(series: &Arc<[usize]>, work_of: impl Fn(usize) -> f64) -> Self {
        let add = |sum: &mut f64, &series: &usize| {
            *sum += work_of(series);
            Some(*sum)
        };
        let work = series.iter().scan(0.0, add).collect();
        Self { series: Arc::clone(series), work, results: Vec::with_capacity(series.len()) }
    }

    pub fn series(&self) -> &Arc<[usize]> {
        &self.series
    }

    /// Does about `work` on each thread, and at least one series.
    pub fn advance(&mut self, work: f64, run: impl Fn(usize) -> T + Sync) {
        let (first, threads) = (self.results.len(), rayon::current_num_threads());
        let until = self.work_done() + work * threads as f64;
        let end = self.work.partition_point(|&work| work <= until).max(first + threads);
        let due = &self.series[first..end.min(self.series.len())];
        let slots: Vec<_> = due.iter().map(|_| OnceLock::new()).collect();
        // Fits differ tenfold in cost. Threads that draw from one queue all finish within one fit.
        let next = AtomicUsize::new(0);
        (0..threads).into_par_iter().for_each(|_| {
            let draw = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&position| position < due.len());
            for position in std::iter::from_fn(draw) {
                slots[position].get_or_init(|| run(due[position]));
            }
        });
        self.results.extend(slots.into_iter().filter_map(OnceLock::into_inner));
    }

    fn work_done(&self) -> f64 {
        self.work[..self.results.len()].last().copied().unwrap_or(0.0)
    }

    pub fn share_done(&self) -> f64 {
        match self.work[self.results.len()..].last() {
            Some(whole) => self.work_done() / whole,
            None => 1.0,
        }
    }

    pub fn get(&self, series: usize) -> Option<&T> {
        self.results.get(self.series.binary_search(&series).ok()?)
    }
}
