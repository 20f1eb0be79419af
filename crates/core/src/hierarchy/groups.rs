//! Partitions of rows by their labels.

use tiercast_spec::KeyColumn;

/// Rows grouped by some keys. Groups are numbered in the order of their labels.
#[derive(Debug, Clone)]
pub(super) struct Groups {
    pub of_row: Vec<u32>,
    pub count: usize,
}

impl Groups {
    pub fn by<'a>(n_rows: usize, keys: impl IntoIterator<Item = &'a KeyColumn>) -> Self {
        keys.into_iter().fold(Self { of_row: vec![0; n_rows], count: 1 }, |groups, key| groups.split(key))
    }

    fn split(&self, key: &KeyColumn) -> Self {
        let pair = |(&group, &code): (&u32, &u32)| u64::from(group) << 32 | u64::from(code);
        let pairs = || self.of_row.iter().zip(&key.codes).map(pair);
        let mut distinct: Vec<_> = pairs().collect();
        distinct.sort_unstable();
        distinct.dedup();
        let of_row = pairs().map(|pair| distinct.partition_point(|other| *other < pair) as u32).collect();
        Self { of_row, count: distinct.len() }
    }

    /// One row of each group.
    pub fn members(&self) -> Vec<u32> {
        let mut members = vec![0; self.count];
        for (row, &group) in self.of_row.iter().enumerate() {
            members[group as usize] = row as u32;
        }
        members
    }
}
