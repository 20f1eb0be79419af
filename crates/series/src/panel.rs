//! The whole of the data under one hierarchy: the histories to fit on, and the actuals to score against.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{ArcArray2, ArrayView2, s};
use tiercast_spec::words::counted;
use tiercast_spec::{Missing, Note};

use crate::guidance::Guidance;
use crate::hierarchy::Hierarchy;
use crate::history::History;
use crate::prepare::{Preparation, Prepared};

/// The data, filled and summed up a hierarchy.
#[derive(Debug)]
pub struct Panel {
    history: History,
    /// The same where nothing is cleaned.
    as_read: History,
}

impl Panel {
    /// Fills the gaps of `observed`, which are NaN, and sums its rows up the hierarchy.
    ///
    /// `observed` has the rows that the hierarchy was built from. Without a rule for `missing`
    /// values, one is inferred.
    pub fn new(hierarchy: &Hierarchy, observed: ArcArray2<f64>, missing: Option<Missing>) -> Self {
        Self::prepared(hierarchy, observed, Preparation::filling(missing))
    }

    #[doc(hidden)]
    pub fn prepared(hierarchy: &Hierarchy, observed: ArcArray2<f64>, rules: Preparation) -> Self {
        let origin = observed.ncols();
        let history = History::prepare(hierarchy, observed, rules, origin);
        Self { as_read: history.as_read(hierarchy), history }
    }

    /// The same with what is known of its history.
    #[doc(hidden)]
    pub fn guided(self, guidance: Arc<Guidance>) -> Self {
        Self { history: self.history.guided(Arc::clone(&guidance)), as_read: self.as_read.guided(guidance) }
    }

    /// All the periods.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// The history as it stood when only the first `periods` were known.
    pub fn history_before(&self, hierarchy: &Hierarchy, periods: usize) -> History {
        self.history.as_of(hierarchy, periods)
    }

    /// The history as it stood at the end of `periods`, with nothing from before them.
    ///
    /// The earlier periods keep their places, so that dates and covariates line up, but no series has started in them.
    pub fn history_between(&self, hierarchy: &Hierarchy, periods: Range<usize>) -> History {
        self.history_before(hierarchy, periods.end).since(periods.start)
    }

    /// All the periods with their gaps filled, and no value changed that was read. Scores take their scales from it.
    #[doc(hidden)]
    pub fn as_read(&self) -> &History {
        &self.as_read
    }

    /// The values of some periods as they were read, to score forecasts against.
    pub fn actuals(&self, periods: Range<usize>) -> ArrayView2<'_, f64> {
        self.as_read.values().slice_move(s![.., periods])
    }

    /// How many of the data's values from period `first` on are estimates that stand in for gaps.
    pub fn n_interpolated(&self, first: usize) -> usize {
        let Some(Prepared { observed, filling, .. }) = self.as_read.prepared() else { return 0 };
        observed
            .outer_iter()
            .flat_map(|row| filling.interpolated(row))
            .filter(|&period| period >= first)
            .count()
    }

    /// The rule that filled the gaps, where there are any.
    pub fn missing(&self) -> Option<Missing> {
        self.history.prepared()?.filling.rule()
    }

    /// What was filled, and how.
    pub fn filling_notes(&self) -> Vec<Note> {
        self.history.prepared().map_or_else(Vec::new, |prepared| prepared.filling.notes())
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
