//! Which items agree on some columns.

use foldhash::{HashMap, HashMapExt};
use tiercast_spec::KeyColumn;

const UNSEEN: u32 = u32::MAX;

/// A partition of rows or series, with groups numbered in the order of their first member.
#[derive(Clone)]
pub(crate) struct Groups {
    /// Each item's group.
    pub of: Vec<u32>,
    pub count: usize,
}

impl Groups {
    /// All items in one group.
    pub fn whole(n_items: usize) -> Self {
        Self { of: vec![0; n_items], count: 1 }
    }

    /// Series that agree on some keys.
    pub fn by_keys<'a>(n_series: usize, keys: impl IntoIterator<Item = &'a KeyColumn>) -> Self {
        let split = |groups: Self, key: &KeyColumn| groups.split(key.codes.iter().copied(), key.labels.len());
        keys.into_iter().fold(Self::whole(n_series), split)
    }

    /// Parts the members of each group that differ in their code.
    #[must_use]
    pub fn split(mut self, codes: impl Iterator<Item = u32>, n_codes: usize) -> Self {
        let are_all_apart = self.of.iter().zip(0..).all(|(&group, item)| group == item);
        if are_all_apart && self.count == self.of.len() {
            return self;
        }
        let mut count = 0;
        let mut number = |slot: &mut u32| {
            if *slot == UNSEEN {
                *slot = count;
                count += 1;
            }
            *slot
        };
        let n_pairs = self.count.saturating_mul(n_codes);
        if n_pairs <= 2 * self.of.len() {
            let mut table = vec![UNSEEN; n_pairs];
            for (group, code) in self.of.iter_mut().zip(codes) {
                *group = number(&mut table[*group as usize * n_codes + code as usize]);
            }
        } else {
            let mut table = HashMap::with_capacity(self.count.max(n_codes).min(self.of.len()));
            for (group, code) in self.of.iter_mut().zip(codes) {
                *group = number(table.entry((*group, code)).or_insert(UNSEEN));
            }
        }
        Self { of: self.of, count: count as usize }
    }

    /// The first member of each group.
    pub fn firsts(&self) -> Vec<usize> {
        let mut firsts = Vec::with_capacity(self.count);
        for (item, &group) in self.of.iter().enumerate() {
            if group as usize == firsts.len() {
                firsts.push(item);
            }
        }
        firsts
    }
}

/// Whether two keys match label for label, as a code and its name do.
pub(crate) fn are_twins(one: &KeyColumn, other: &KeyColumn) -> bool {
    one.labels.len() == other.labels.len()
        && Groups::by_keys(one.codes.len(), [one, other]).count == one.labels.len()
}
