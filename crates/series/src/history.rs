//! Every series up to an origin, which is all that a model or a reconciler gets to see.

use std::sync::Arc;

use ndarray::{ArcArray2, Array2, ArrayView2, s};
use serde::{Deserialize, Serialize};
use tiercast_spec::Missing;

use crate::guidance::Guidance;
use crate::hierarchy::Hierarchy;
use crate::prepare::{Adjustment, Preparation, Prepared, Summed, prepare};

/// Every series up to some period. Nothing later can be reached from it, and it is cheap to clone.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct History {
    values: ArcArray2<f64>,
    starts: Arc<[usize]>,
    stopped: Arc<[bool]>,
    /// Kept where an earlier origin would be prepared otherwise than by cutting these values short.
    source: Option<Source>,
    guidance: Arc<Guidance>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Source {
    prepared: Prepared,
    has_rounded: bool,
    /// The periods before this one are hidden, as in a sliding window.
    first: usize,
}

impl History {
    /// What `rules` make of the periods before `origin`. `observed` has the rows that the hierarchy was built from.
    #[doc(hidden)]
    pub fn prepare(
        hierarchy: &Hierarchy,
        observed: ArcArray2<f64>,
        rules: Preparation,
        origin: usize,
    ) -> Self {
        let prepared = prepare(observed, rules, origin);
        Self::new(hierarchy, prepared.summed(hierarchy), prepared)
    }

    /// Finds when each series starts, and whether it has stopped.
    fn new(hierarchy: &Hierarchy, Summed { values, has_rounded }: Summed, prepared: Prepared) -> Self {
        let Prepared { observed, filling, rules, .. } = &prepared;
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
        let depends_on_origin = filling.rule().is_some() || rules.cleans() || has_rounded;
        let source = depends_on_origin.then_some(Source { prepared, has_rounded, first: 0 });
        Self { values, starts: starts.into(), stopped: stopped.into(), source, guidance: Arc::default() }
    }

    /// The same with what is known of it, which then holds at every earlier origin too.
    #[doc(hidden)]
    pub fn guided(self, guidance: Arc<Guidance>) -> Self {
        Self { guidance, ..self }
    }

    #[doc(hidden)]
    pub fn guidance(&self) -> &Arc<Guidance> {
        &self.guidance
    }

    pub(crate) fn prepared(&self) -> Option<&Prepared> {
        self.source.as_ref().map(|source| &source.prepared)
    }

    /// The history as it stood after its first `periods`, prepared again from those alone.
    #[doc(hidden)]
    pub fn as_of(&self, hierarchy: &Hierarchy, periods: usize) -> Self {
        let cut = self.values.clone().slice_move(s![.., ..periods]);
        let Some(source) = self.source.as_ref().filter(|_| periods < self.periods()) else {
            return Self { values: cut, ..self.clone() };
        };
        let earlier = prepare(source.prepared.observed.clone(), source.prepared.rules.clone(), periods);
        // Zeros owe nothing to later periods, so the values, which are most of the memory, can be shared.
        let summed = if source.prepared.has_estimates() || earlier.has_estimates() || source.has_rounded {
            earlier.summed(hierarchy)
        } else {
            Summed { values: cut, has_rounded: false }
        };
        Self::new(hierarchy, summed, earlier).guided(Arc::clone(&self.guidance)).since(source.first)
    }

    /// The same with no series started before period `first`.
    pub(crate) fn since(self, first: usize) -> Self {
        if first == 0 {
            return self;
        }
        let mut values = self.values.to_owned();
        values.slice_mut(s![.., ..first.min(self.periods())]).fill(0.0);
        let hidden = self.with_values(values, self.starts.iter().map(|&start| start.max(first)).collect());
        Self { source: self.source.map(|source| Source { first, ..source }), ..hidden }
    }

    /// The same periods with no value changed that was read, now or at any earlier origin.
    #[doc(hidden)]
    pub fn as_read(&self, hierarchy: &Hierarchy) -> Self {
        let Some(source) = self.source.as_ref().filter(|source| source.prepared.rules.cleans()) else {
            return self.clone();
        };
        let (observed, rules) = (source.prepared.observed.clone(), source.prepared.rules.without_cleaning());
        if source.prepared.has_replaced() {
            let as_read = Self::prepare(hierarchy, observed, rules, self.periods());
            return as_read.guided(Arc::clone(&self.guidance)).since(source.first);
        }
        let prepared = prepare(observed, rules, self.periods());
        Self { source: Some(Source { prepared, ..*source }), ..self.clone() }
    }

    /// The values that are not as they were read, by row and then by period. Gaps that count as zero are not listed.
    #[doc(hidden)]
    pub fn adjustments(&self) -> Vec<Adjustment> {
        self.prepared().map_or_else(Vec::new, Prepared::adjustments)
    }

    /// The rows as read and their rules, where earlier origins depend on more than the values.
    #[doc(hidden)]
    pub fn observed(&self) -> Option<(ArrayView2<'_, f64>, &Preparation)> {
        self.prepared().map(|prepared| (prepared.observed.view(), &prepared.rules))
    }

    /// The history that this one's rules make of a `changed` copy of its periods as read, with the same gaps.
    #[doc(hidden)]
    pub fn of_changed(&self, hierarchy: &Hierarchy, changed: Self) -> Self {
        let estimates = |prepared: &&Prepared| prepared.filling.interpolates() || prepared.rules.cleans();
        let Some(Prepared { observed, rules, filling, .. }) = self.prepared().filter(estimates) else {
            return changed.guided(Arc::clone(&self.guidance));
        };
        let rows_of = hierarchy.rows_of_leaves();
        // A leaf's first row stands for all of its rows.
        let mut rows = Array2::from_elem(observed.dim(), f64::NAN);
        for (own, values) in rows_of.iter().zip(changed.values.outer_iter().skip(hierarchy.n_upper())) {
            for (period, &value) in values.iter().enumerate() {
                let was_read = own.iter().any(|&row| !observed[(row, period)].is_nan());
                if was_read || (value != 0.0 && !filling.interpolates()) {
                    rows[(own[0], period)] = value;
                }
            }
        }
        let mut rules = rules.clone();
        rules.inferred_missing = Some(filling.rule().unwrap_or(Missing::Zero));
        Self::prepare(hierarchy, rows.into_shared(), rules, self.periods()).guided(Arc::clone(&self.guidance))
    }

    /// The same periods, of which the first are as they stood at `origin`.
    #[doc(hidden)]
    pub fn split_at(&self, hierarchy: &Hierarchy, origin: usize) -> Self {
        if self.source.is_none() || origin == 0 {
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

    /// The same series with other values, and the first period of each.
    #[doc(hidden)]
    pub fn with_values(&self, values: Array2<f64>, starts: Vec<usize>) -> Self {
        let values =
            if values.is_standard_layout() { values } else { values.as_standard_layout().into_owned() };
        Self {
            values: values.into_shared(),
            starts: starts.into(),
            stopped: Arc::clone(&self.stopped),
            source: None,
            guidance: Arc::clone(&self.guidance),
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
            source: None,
            guidance: Arc::new(Guidance { settled: Vec::new(), ..Guidance::clone(&self.guidance) }),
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
        self.with_values(values, (0..self.n_series()).map(start).collect()).guided(Arc::default())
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
