//! Branches that end early, and so have a series on each level below their own.

use std::collections::HashMap;

use tiercast_spec::KeyColumn;

use crate::Hierarchy;

/// A series that counts once among this many has no weight that rounding would not hide.
const COUNTLESS: f64 = 1e24;

/// The series that stand for one node.
#[derive(Debug, Clone, Copy)]
#[doc(hidden)]
pub struct Copies {
    pub count: f64,
    /// Whether this is the highest of them.
    pub is_first: bool,
}

impl Hierarchy {
    /// For each series, those with the same leaves and the same name. A named only child is no copy.
    #[doc(hidden)]
    pub fn copies(&self) -> Vec<Copies> {
        let mut copies = vec![Copies { count: 1.0, is_first: true }; self.n_series()];
        let has_blanks = self.keys.iter().flat_map(|key| &key.labels).any(|label| label == KeyColumn::BLANK);
        if self.outline.top_id.is_none() && !has_blanks {
            return copies;
        }
        let mut nodes = HashMap::<_, Vec<usize>>::new();
        for series in 0..self.n_series() {
            let leaves = match series.checked_sub(self.n_upper()) {
                Some(_) => &self.member[series..=series],
                None => self.leaves_under(series),
            };
            let labels = self.naming_labels(series).flatten().filter(|&label| label != KeyColumn::BLANK);
            nodes.entry((labels.collect::<Vec<_>>(), leaves)).or_default().push(series);
        }
        for node in nodes.values() {
            for &series in node {
                copies[series] = Copies { count: node.len() as f64, is_first: series == node[0] };
            }
        }
        if self.outline.ignores_total() {
            copies[0] = Copies { count: COUNTLESS, is_first: false };
        }
        copies
    }
}
