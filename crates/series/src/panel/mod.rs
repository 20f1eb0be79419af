//! The values of every series on one calendar.

mod gaps;

use std::ops::Range;
use std::sync::Arc;

use gaps::Filling;
use ndarray::{ArcArray2, Array2, ArrayView2, ArrayViewMut1, s};
use rayon::prelude::*;
use tiercast_spec::words::counted;
use tiercast_spec::{Missing, Note};

use crate::Hierarchy;

/// A value below this share of the mean size is what rounding left of a sale and its refund. Scaled
/// scores and models would take it for the size of its series.
const DUST: f64 = 1e-13;
/// Fewer series than this are not worth waking a thread for.
const ROWS_AT_ONCE: usize = 1024;

/// The data, filled and summed up a hierarchy.
#[derive(Debug)]
pub struct Panel {
    filling: Filling,
    history: History,
}

/// Every series up to some period. Nothing later can be reached from it, and it is cheap to clone.
#[derive(Debug, Clone)]
pub struct History {
    values: ArcArray2<f64>,
    starts: Arc<[usize]>,
    stopped: Arc<[bool]>,
    /// Where gaps were filled: the rows as they were observed, and how.
    unfilled: Option<(ArcArray2<f64>, Filling)>,
}

impl Panel {
    /// Fills the gaps of `observed`, which are NaN, and sums its rows up the hierarchy.
    ///
    /// `observed` has the rows that the hierarchy was built from. Without a rule for `missing`
    /// values, one is inferred.
    pub fn new(hierarchy: &Hierarchy, observed: ArcArray2<f64>, missing: Option<Missing>) -> Self {
        let filling = Filling::choose(observed.view(), missing);
        let values = summed_upward(hierarchy, observed.view(), &filling);
        Self { history: History::new(hierarchy, values, observed, filling), filling }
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
        let history = self.history_before(hierarchy, periods.end);
        if periods.start == 0 {
            return history;
        }
        let mut values = history.values.to_owned();
        values.slice_mut(s![.., ..periods.start]).fill(0.0);
        history.with_values(values, history.starts.iter().map(|&start| start.max(periods.start)).collect())
    }

    /// The values of some periods, to score forecasts against.
    pub fn actuals(&self, periods: Range<usize>) -> ArrayView2<'_, f64> {
        self.history.values.slice(s![.., periods])
    }

    /// How many of the data's values from period `first` on are estimates that stand in for gaps.
    pub fn n_interpolated(&self, first: usize) -> usize {
        let rows = self.history.unfilled.iter().flat_map(|(observed, _)| observed.outer_iter());
        rows.map(|row| self.filling.n_interpolated(row, first)).sum()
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

/// Every series, from the rows with their gaps filled.
fn summed_upward(hierarchy: &Hierarchy, observed: ArrayView2<f64>, filling: &Filling) -> ArcArray2<f64> {
    let periods = observed.ncols();
    // Most of the cost is that of first touching the memory, which threads can share.
    let zeros = (0..hierarchy.n_series() * periods).into_par_iter().with_min_len(1 << 18).map(|_| 0.0);
    let mut values = Array2::from_shape_vec((hierarchy.n_series(), periods), zeros.collect())
        .expect("there is a value for each series and period");
    let mut rows_of = vec![Vec::new(); hierarchy.n_leaves()];
    hierarchy.leaf_of_row().iter().enumerate().for_each(|(row, &leaf)| rows_of[leaf as usize].push(row));
    let fill = |(mut sum, rows): (ArrayViewMut1<f64>, &Vec<usize>)| {
        rows.iter().for_each(|&row| filling.add(observed.row(row), sum.view_mut()));
        sum.fold(0.0, |size, value| size + value.abs())
    };
    let leaves = values.slice_mut(s![hierarchy.n_upper().., ..]).into_outer_iter_mut().into_par_iter();
    let sizes: Vec<f64> = leaves.zip(&rows_of).with_min_len(ROWS_AT_ONCE).map(fill).collect();
    let dust = DUST * sizes.iter().sum::<f64>() / (sizes.len() * periods) as f64;
    hierarchy.sum_upward(values.view_mut());
    let sweep =
        |mut row: ArrayViewMut1<f64>| row.mapv_inplace(|value| if value.abs() < dust { 0.0 } else { value });
    values.outer_iter_mut().into_par_iter().with_min_len(ROWS_AT_ONCE).for_each(sweep);
    values.into_shared()
}

impl History {
    /// Finds when each series of `values` starts, and whether it has stopped.
    fn new(
        hierarchy: &Hierarchy,
        values: ArcArray2<f64>,
        observed: ArcArray2<f64>,
        filling: Filling,
    ) -> Self {
        let (n_upper, periods) = (hierarchy.n_upper(), observed.ncols());
        let mut starts = vec![periods; hierarchy.n_series()];
        let mut stopped = vec![true; hierarchy.n_series()];
        for (row, &leaf) in observed.outer_iter().zip(hierarchy.leaf_of_row()) {
            let series = n_upper + leaf as usize;
            starts[series] = starts[series].min(filling.start(row));
            stopped[series] &= filling.has_closed(row);
        }
        for upper in 0..n_upper {
            let leaves = || hierarchy.leaves_under(upper).iter().map(|&leaf| n_upper + leaf as usize);
            starts[upper] = leaves().map(|leaf| starts[leaf]).min().unwrap_or(periods);
            stopped[upper] = leaves().all(|leaf| stopped[leaf]);
        }
        let unfilled = filling.rule().map(|_| (observed, filling));
        Self { values, starts: starts.into(), stopped: stopped.into(), unfilled }
    }

    /// The history as it stood after its first `periods`: a gap is never bridged toward a later value.
    #[doc(hidden)]
    pub fn as_of(&self, hierarchy: &Hierarchy, periods: usize) -> Self {
        let Some((observed, whole)) = self.unfilled.clone().filter(|_| periods < self.periods()) else {
            return self.first(periods);
        };
        let known = observed.slice_move(s![.., ..periods]);
        let filling = Filling::choose(known.view(), whole.asked);
        // Zeros owe nothing to later periods, so the values, which are most of the memory, can be shared.
        let values = if whole.interpolates() || filling.interpolates() {
            summed_upward(hierarchy, known.view(), &filling)
        } else {
            self.first(periods).values
        };
        Self::new(hierarchy, values, known, filling)
    }

    /// The same periods, of which the first are as they stood at `origin`.
    #[doc(hidden)]
    pub fn split_at(&self, hierarchy: &Hierarchy, origin: usize) -> Self {
        if self.unfilled.is_none() || origin == 0 {
            return self.clone();
        }
        let (earlier, mut values) = (self.as_of(hierarchy, origin), self.values.to_owned());
        values.slice_mut(s![.., ..origin]).assign(&earlier.values);
        let start = |series| {
            if earlier.start(series) < origin {
                earlier.start(series)
            } else {
                self.start(series).max(origin)
            }
        };
        earlier.with_values(values, (0..self.n_series()).map(start).collect())
    }

    /// The first `periods`, with their gaps as they have been filled.
    #[doc(hidden)]
    pub fn first(&self, periods: usize) -> Self {
        Self { values: self.values.clone().slice_move(s![.., ..periods]), ..self.clone() }
    }

    /// The same series with other values, and the first period of each.
    #[doc(hidden)]
    pub fn with_values(&self, values: Array2<f64>, starts: Vec<usize>) -> Self {
        let values =
            if values.is_standard_layout() { values } else { values.as_standard_layout().into_owned() };
        Self {
            values: values.into_shared(),
            starts: starts.into(),
            stopped: Arc::clone(&self.stopped),
            unfilled: None,
        }
    }

    /// The history of another `hierarchy`, whose bottom series are these `leaves` of this one.
    #[doc(hidden)]
    pub fn of_leaves(&self, hierarchy: &Hierarchy, leaves: &[usize]) -> Self {
        let (n_upper, mut values) =
            (hierarchy.n_upper(), Array2::zeros((hierarchy.n_series(), self.periods())));
        leaves
            .iter()
            .enumerate()
            .for_each(|(own, &leaf)| values.row_mut(n_upper + own).assign(&self.values.row(leaf)));
        hierarchy.sum_upward(values.view_mut());
        let under = |upper| hierarchy.leaves_under(upper).iter().map(|&own| leaves[own as usize]);
        let starts = (0..n_upper).map(|upper| under(upper).map(|leaf| self.starts[leaf]).min().unwrap_or(0));
        let stopped = (0..n_upper).map(|upper| under(upper).all(|leaf| self.stopped[leaf]));
        Self {
            values: values.into_shared(),
            starts: starts.chain(leaves.iter().map(|&leaf| self.starts[leaf])).collect(),
            stopped: stopped.chain(leaves.iter().map(|&leaf| self.stopped[leaf])).collect(),
            unfilled: None,
        }
    }

    /// The sums over blocks of `span` periods, of which the last ends with the history.
    ///
    /// A series starts with its first whole block. The part before stays in the values, so that they add up.
    pub fn summed(&self, span: usize) -> Self {
        let (blocks, spare) = (self.periods() / span, self.periods() % span);
        let sum = |(series, block)| {
            let first: usize = spare + block * span;
            (first..first + span).map(|period| self.values[(series, period)]).sum()
        };
        let start = |series| self.start(series).saturating_sub(spare).div_ceil(span);
        let values = Array2::from_shape_fn((self.n_series(), blocks), sum);
        self.with_values(values, (0..self.n_series()).map(start).collect())
    }

    /// The number of series.
    #[inline]
    pub fn n_series(&self) -> usize {
        self.values.nrows()
    }

    /// The number of periods.
    #[inline]
    pub fn periods(&self) -> usize {
        self.values.ncols()
    }

    /// Every series, with zeros before it starts.
    #[inline]
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    /// The first period of a series, or the number of periods if it has not started.
    #[inline]
    pub fn start(&self, series: usize) -> usize {
        self.starts[series].min(self.periods())
    }

    /// Whether a series' rows ended a while ago, so that it has been zero since.
    #[doc(hidden)]
    #[inline]
    pub fn has_stopped(&self, series: usize) -> bool {
        self.stopped[series]
    }

    /// A series' own values, from its start.
    #[inline]
    pub fn series(&self, series: usize) -> &[f64] {
        let row = self.values.row(series).to_slice().expect("the rows of a history are contiguous");
        &row[self.start(series)..]
    }
}
