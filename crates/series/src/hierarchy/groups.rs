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
        // Where few pairs are possible, a table of them all is quicker than a sort.
        let (n_labels, rows) = (key.labels.len(), || self.of_row.iter().zip(&key.codes));
        if self.count.saturating_mul(n_labels) <= 8 * self.of_row.len() {
            let place = |(&group, &code): (&u32, &u32)| group as usize * n_labels + code as usize;
            let (mut numbers, mut count) = (vec![0_u32; self.count * n_labels], 0);
            rows().for_each(|row| numbers[place(row)] = 1);
            numbers.iter_mut().for_each(|number| count += std::mem::replace(number, count));
            return Self { of_row: rows().map(|row| numbers[place(row)]).collect(), count: count as usize };
        }
        let pair = |(&group, &code): (&u32, &u32)| u64::from(group) << 32 | u64::from(code);
        let pairs = || rows().map(pair);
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
