//! The values of every series on one calendar.

mod gaps;

use std::ops::Range;
use std::sync::Arc;

use ndarray::{ArcArray2, Array2, ArrayView2, s};
use tiercast_spec::words::counted;
use tiercast_spec::{Missing, Note};

use crate::Hierarchy;
use gaps::Filling;

/// The data, filled and summed up a hierarchy.
#[derive(Debug)]
pub struct Panel {
    observed: ArcArray2<f64>,
    filling: Filling,
    history: History,
}

/// Every series up to some period. Nothing later can be reached from it, and it is cheap to clone.
#[derive(Debug, Clone)]
pub struct History {
    values: ArcArray2<f64>,
    starts: Arc<[usize]>,
}

impl Panel {
    /// Fills the gaps of `observed`, which are NaN, and sums its rows up the hierarchy.
    ///
    /// `observed` has the rows that the hierarchy was built from. Without a rule for `missing`
    /// values, one is inferred.
    pub fn new(hierarchy: &Hierarchy, observed: ArcArray2<f64>, missing: Option<Missing>) -> Self {
        let filling = Filling::choose(observed.view(), missing);
        let history = History::new(hierarchy, observed.view(), &filling);
        Self { observed, filling, history }
    }

    /// All the periods.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// The history as it stood when only the first `periods` were known.
    pub fn history_before(&self, hierarchy: &Hierarchy, periods: usize) -> History {
        if self.filling.reads_ahead() && periods < self.history.periods() {
            return History::new(hierarchy, self.observed.slice(s![.., ..periods]), &self.filling);
        }
        let values = self.history.values.clone().slice_move(s![.., ..periods]);
        History { values, starts: Arc::clone(&self.history.starts) }
    }

    /// The values of some periods, to score forecasts against.
    pub fn actuals(&self, periods: Range<usize>) -> ArrayView2<'_, f64> {
        self.history.values.slice(s![.., periods])
    }

    /// The rule that filled the gaps, where there are any.
    pub fn missing(&self) -> Option<Missing> {
        self.filling.rule()
    }

    /// What was filled, and how.
    pub fn filling_notes(&self) -> Vec<Note> {
        self.filling.notes()
    }

    /// Which bottom series start late, if any do.
    pub fn late_note(&self, hierarchy: &Hierarchy) -> Option<Note> {
        let leaves = hierarchy.n_upper()..hierarchy.n_series();
        let series: Vec<_> =
            leaves.filter(|&leaf| self.history.start(leaf) > 0).map(|leaf| leaf as u32).collect();
        let message = format!(
            "{} late. The periods before a series starts are not part of its own history.",
            counted(series.len(), "series starts", "series start")
        );
        (!series.is_empty()).then(|| Note { message, series, ..Note::default() })
    }
}

impl History {
    fn new(hierarchy: &Hierarchy, observed: ArrayView2<f64>, filling: &Filling) -> Self {
        let (n_upper, periods) = (hierarchy.n_upper(), observed.ncols());
        let mut values = Array2::zeros((hierarchy.n_series(), periods));
        let mut starts = vec![periods; hierarchy.n_series()];
        for (row, &leaf) in observed.outer_iter().zip(hierarchy.leaf_of_row()) {
            let series = n_upper + leaf as usize;
            starts[series] = starts[series].min(filling.add(row, values.row_mut(series)));
        }
        for upper in 0..n_upper {
            let leaves = hierarchy.leaves_under(upper).iter();
            starts[upper] = leaves.map(|&leaf| starts[n_upper + leaf as usize]).min().unwrap_or(periods);
        }
        hierarchy.sum_upward(values.view_mut());
        Self { values: values.into_shared(), starts: starts.into() }
    }

    /// The number of series.
    pub fn n_series(&self) -> usize {
        self.values.nrows()
    }

    /// The number of periods.
    pub fn periods(&self) -> usize {
        self.values.ncols()
    }

    /// Every series, with zeros before it starts.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    /// The first period of a series, or the number of periods if it has not started.
    pub fn start(&self, series: usize) -> usize {
        self.starts[series].min(self.periods())
    }

    /// A series' own values, from its start.
    pub fn series(&self, series: usize) -> &[f64] {
        let row = self.values.row(series).to_slice().expect("the rows of a history are contiguous");
        &row[self.start(series)..]
    }
}
