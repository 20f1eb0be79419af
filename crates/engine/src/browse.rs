//! The tree of series as the page shows it: opened, searched and cut to the rows on screen.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

use tiercast_core::Tree;
use tiercast_spec::{Numbers, OutlineRow, TreePage, TreeQuery, TreeRow};

use crate::dataset::Dataset;

pub(crate) struct Browser {
    dataset: Rc<Dataset>,
    season: usize,
    amounts: OnceCell<Vec<f64>>,
    lower_case_names: OnceCell<Vec<String>>,
}

impl Browser {
    pub fn new(dataset: Rc<Dataset>, season: usize) -> Self {
        let season = season.min(dataset.periods());
        Self { dataset, season, amounts: OnceCell::new(), lower_case_names: OnceCell::new() }
    }

    pub fn page(&self, query: &TreeQuery) -> Option<TreePage> {
        let hierarchy = &self.dataset.hierarchy;
        if !query.search.trim().is_empty() || !query.only.is_empty() {
            let row = |&series: &usize| self.row(series, hierarchy.name(series), 0, false);
            return Some(self.window(query, &self.matches(query), row));
        }
        let tree = self.tree(query.first_chain)?;
        let row = |&(series, depth): &(usize, usize)| {
            self.row(series, self.label(&tree, series), depth, depth + 1 < tree.levels().len())
        };
        Some(self.window(query, &self.unfold(&tree, &query.open), row))
    }

    /// The whole tree, opened.
    pub fn outline(&self) -> Vec<OutlineRow> {
        let Some(tree) = self.tree(0) else { return Vec::new() };
        let open: Vec<_> = (0..self.dataset.hierarchy.n_upper() as u32).collect();
        let row = |(series, depth)| OutlineRow { series, depth, label: self.label(&tree, series) };
        self.unfold(&tree, &open).into_iter().map(row).collect()
    }

    fn label(&self, tree: &Tree, series: usize) -> String {
        let hierarchy = &self.dataset.hierarchy;
        tree.parent(series)
            .map_or_else(|| hierarchy.name(series), |parent| hierarchy.name_under(series, parent))
    }

    fn tree(&self, first_chain: usize) -> Option<Tree> {
        let hierarchy = &self.dataset.hierarchy;
        hierarchy.tree_along(hierarchy.structure().chains.get(first_chain).map_or(&[][..], Vec::as_slice))
    }

    /// A series' children, largest first.
    pub fn children(&self, parent: usize, first_chain: usize) -> Vec<usize> {
        let hierarchy = &self.dataset.hierarchy;
        // A series that was found by a search may lie on another path than the one shown.
        let trees = [first_chain]
            .into_iter()
            .chain(0..hierarchy.structure().chains.len())
            .filter_map(|chain| self.tree(chain));
        let in_tree = |tree: Tree| {
            (0..hierarchy.n_series())
                .filter(|&series| tree.parent(series) == Some(parent))
                .collect::<Vec<_>>()
        };
        self.largest_first(trees.map(in_tree).find(|children| !children.is_empty()).unwrap_or_default())
    }

    fn window<T>(&self, query: &TreeQuery, all: &[T], row: impl Fn(&T) -> TreeRow) -> TreePage {
        let offset = query.offset.min(all.len());
        let rows = all[offset..].iter().take(query.limit).map(row).collect();
        TreePage { total: all.len(), offset, rows, amount_periods: self.season }
    }

    fn row(&self, series: usize, label: String, depth: usize, has_children: bool) -> TreeRow {
        let recent = Numbers(self.latest(series, (3 * self.season).clamp(16, 60)).to_vec());
        TreeRow { series: series as u32, label, depth, has_children, recent, amount: self.amounts()[series] }
    }

    /// Each visible series with its depth, from the top.
    fn unfold(&self, tree: &Tree, open: &[u32]) -> Vec<(usize, usize)> {
        let mut children: HashMap<_, _> = open.iter().map(|&series| (series as usize, Vec::new())).collect();
        for series in tree.levels().iter().cloned().flatten() {
            if let Some(siblings) = tree.parent(series).and_then(|parent| children.get_mut(&parent)) {
                siblings.push(series);
            }
        }
        let (mut rows, mut pending) = (Vec::new(), vec![(0, 0)]);
        while let Some((series, depth)) = pending.pop() {
            rows.push((series, depth));
            let below = self.largest_first(children.remove(&series).unwrap_or_default());
            pending.extend(below.into_iter().rev().map(|child| (child, depth + 1)));
        }
        rows
    }

    fn matches(&self, query: &TreeQuery) -> Vec<usize> {
        let hierarchy = &self.dataset.hierarchy;
        let all = 0..hierarchy.n_series();
        let names = self
            .lower_case_names
            .get_or_init(|| all.clone().map(|series| hierarchy.name(series).to_lowercase()).collect());
        let mut found: Vec<_> = match &query.only[..] {
            [] => all.collect(),
            only => {
                only.iter().map(|&series| series as usize).filter(|series| all.contains(series)).collect()
            }
        };
        let search = query.search.to_lowercase();
        found.retain(|&series| search.split_whitespace().all(|word| names[series].contains(word)));
        self.largest_first(found)
    }

    fn largest_first(&self, mut series: Vec<usize>) -> Vec<usize> {
        let amounts = self.amounts();
        series.sort_by(|&left, &right| amounts[right].abs().total_cmp(&amounts[left].abs()));
        series
    }

    fn amounts(&self) -> &[f64] {
        let amount = |series| self.latest(series, self.season).iter().sum();
        self.amounts.get_or_init(|| (0..self.dataset.hierarchy.n_series()).map(amount).collect())
    }

    fn latest(&self, series: usize, periods: usize) -> &[f64] {
        let values = self.dataset.panel.history().series(series);
        &values[values.len().saturating_sub(periods)..]
    }
}
