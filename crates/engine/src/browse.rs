//! The tree of series as the page shows it: opened, searched and cut to the rows on screen.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

use tiercast_plan::{Items, Outline};
use tiercast_spec::{Numbers, OutlineRow, OverTime, TreePage, TreeQuery, TreeRow};

use crate::dataset::Dataset;

pub(crate) struct Browser {
    dataset: Rc<Dataset>,
    items: Rc<Items>,
    season: usize,
    amounts: OnceCell<Vec<f64>>,
}

/// Each visible series with its depth, from the top, with siblings as `sorted` leaves them.
pub(crate) fn unfold(
    tree: &Outline,
    open: &[u32],
    sorted: &dyn Fn(Vec<usize>) -> Vec<usize>,
) -> Vec<(usize, usize)> {
    let mut children: HashMap<_, _> = open.iter().map(|&series| (series, Vec::new())).collect();
    for (series, parent) in tree.parents.iter().enumerate() {
        if let Some(siblings) = parent.and_then(|parent| children.get_mut(&parent)) {
            siblings.push(series);
        }
    }
    let (mut rows, mut pending) = (Vec::new(), vec![(0, 0)]);
    while let Some((series, depth)) = pending.pop() {
        rows.push((series, depth));
        let below = children.remove(&(series as u32)).map(sorted).unwrap_or_default();
        pending.extend(below.into_iter().rev().map(|child| (child, depth + 1)));
    }
    rows
}

impl Browser {
    pub fn new(dataset: Rc<Dataset>, items: Rc<Items>, season: usize) -> Self {
        let season = season.min(dataset.periods());
        Self { dataset, items, season, amounts: OnceCell::new() }
    }

    pub fn page(&self, query: &TreeQuery) -> Option<TreePage> {
        if !query.search.trim().is_empty() || !query.only.is_empty() {
            let row = |&series: &usize| self.row(series, self.items.name(series), 0, false);
            return Some(self.window(query, &self.matches(query), row));
        }
        let tree = self.tree(query.first_chain)?;
        let row = |&(series, depth): &(usize, usize)| {
            self.row(series, self.label(&tree, series), depth, depth + 1 < tree.n_levels)
        };
        Some(self.window(query, &unfold(&tree, &query.open, &|series| self.largest_first(series)), row))
    }

    /// The whole tree, opened.
    pub fn outline(&self) -> Vec<OutlineRow> {
        let Some(tree) = self.tree(0) else { return Vec::new() };
        let open: Vec<_> = tree.parents.iter().copied().flatten().collect();
        let row = |(series, depth)| OutlineRow { series, depth, label: self.label(&tree, series) };
        unfold(&tree, &open, &|series| self.largest_first(series)).into_iter().map(row).collect()
    }

    fn label(&self, tree: &Outline, series: usize) -> String {
        let under = |parent| self.items.name_under(series, parent as usize);
        tree.parents[series].map_or_else(|| self.items.name(series), under)
    }

    fn tree(&self, first_chain: usize) -> Option<Outline> {
        let chains = &self.dataset.hierarchy.structure().chains;
        self.items.outline(chains.get(first_chain).map_or(&[][..], Vec::as_slice))
    }

    /// A series' children, largest first.
    pub fn children(&self, parent: usize, first_chain: usize) -> Vec<usize> {
        // A series that was found by a search may lie on another path than the one shown.
        let trees = [first_chain]
            .into_iter()
            .chain(0..self.dataset.hierarchy.structure().chains.len())
            .filter_map(|chain| self.tree(chain));
        let in_tree = |tree: Outline| {
            (0..tree.parents.len())
                .filter(|&series| tree.parents[series] == Some(parent as u32))
                .collect::<Vec<_>>()
        };
        self.largest_first(trees.map(in_tree).find(|children| !children.is_empty()).unwrap_or_default())
    }

    fn window<T>(&self, query: &TreeQuery, all: &[T], row: impl Fn(&T) -> TreeRow) -> TreePage {
        let offset = query.offset.min(all.len());
        let rows = all[offset..].iter().take(query.limit).map(row).collect();
        TreePage { total: all.len(), offset, rows, amount_periods: self.amount_periods() }
    }

    fn row(&self, series: usize, label: String, depth: usize, has_children: bool) -> TreeRow {
        let recent = Numbers(self.latest(series, (3 * self.season).clamp(16, 60)).to_vec());
        TreeRow { series: series as u32, label, depth, has_children, recent, amount: self.amounts()[series] }
    }

    fn matches(&self, query: &TreeQuery) -> Vec<usize> {
        let all = 0..self.items.n_series();
        let mut found: Vec<_> = match &query.only[..] {
            [] => all.collect(),
            only => {
                only.iter().map(|&series| series as usize).filter(|series| all.contains(series)).collect()
            }
        };
        self.items.search(&query.search, &mut found);
        self.largest_first(found)
    }

    fn largest_first(&self, mut series: Vec<usize>) -> Vec<usize> {
        let amounts = self.amounts();
        series.sort_by(|&left, &right| amounts[right].abs().total_cmp(&amounts[left].abs()));
        series
    }

    /// A series' size is its last season's sum, or the latest value of a level.
    fn amount_periods(&self) -> usize {
        if self.dataset.table.over_time() == OverTime::Sum { self.season } else { 1 }
    }

    fn amounts(&self) -> &[f64] {
        let amount = |series| self.latest(series, self.amount_periods()).iter().sum();
        self.amounts.get_or_init(|| (0..self.items.n_series()).map(amount).collect())
    }

    fn latest(&self, series: usize, periods: usize) -> &[f64] {
        let values =
            if self.items.is_new(series) { &[] } else { self.dataset.panel.as_read().series(series) };
        &values[values.len().saturating_sub(periods)..]
    }
}
