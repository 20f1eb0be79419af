//! Which columns tell series apart, judged by how their labels behave over time.
//!
//! A key's labels last, and several occur on one date. Every test counts groups of rows, so none
//! depends on the order of the rows.

use std::cmp::Reverse;

use crate::groups::Groups;

use super::profile::{Profile, whole_number};

/// The rows of a table, by date. A wide table has one date for all.
pub(super) struct Rows {
    /// The rows in the order of their dates.
    order: Vec<u32>,
    /// Where each date's rows start in `order`, and last its length.
    starts: Vec<usize>,
}

impl Rows {
    pub fn undated(n_rows: usize) -> Self {
        Self { order: (0..n_rows as u32).collect(), starts: vec![0, n_rows] }
    }

    /// `codes` has each row's date text, and `slots` each text's place in time.
    pub fn dated(codes: &[u32], slots: &[i64]) -> Self {
        let mut distinct = slots.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let ranks: Vec<_> = slots.iter().map(|slot| distinct.partition_point(|other| other < slot)).collect();
        let mut starts = vec![0; distinct.len() + 1];
        codes.iter().for_each(|&code| starts[ranks[code as usize] + 1] += 1);
        (1..starts.len()).for_each(|date| starts[date] += starts[date - 1]);
        let (mut order, mut next) = (vec![0; codes.len()], starts.clone());
        for (row, &code) in codes.iter().enumerate() {
            let place = &mut next[ranks[code as usize]];
            order[*place] = row as u32;
            *place += 1;
        }
        Self { order, starts }
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    pub fn n_dates(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn group_by<'a>(&self, columns: impl IntoIterator<Item = &'a Profile<'a>>) -> Groups {
        columns.into_iter().fold(Groups::whole(self.len()), split)
    }

    /// The number of distinct pairs of a date and a group.
    pub fn cells(&self, groups: &Groups) -> usize {
        self.presence(&groups.of, groups.count).iter().map(|seen| seen.dates as usize).sum()
    }

    /// The sum over the groups of the dates from their first to their last, and the [cells](Self::cells).
    pub fn spans_and_cells(&self, groups: &[u32], n_groups: usize) -> (usize, usize) {
        let add =
            |(spans, cells), seen: &Presence| (spans + seen.span() as usize, cells + seen.dates as usize);
        self.presence(groups, n_groups).iter().fold((0, 0), add)
    }

    /// The rows that share a date and a label.
    pub fn by_date_and(&self, profile: &Profile<'_>) -> Groups {
        let mut of = vec![0; self.len()];
        for (rows, date) in self.by_date().zip(0..) {
            rows.iter().for_each(|&row| of[row as usize] = date);
        }
        split(Groups { of, count: self.n_dates() }, profile)
    }

    /// Whether nearly every date's numbers are above those of the date before, as the numbers of receipts are.
    pub fn rises_with_date(&self, profile: &Profile<'_>) -> bool {
        let (mut highest, mut n_falls) = (None, 0);
        self.n_dates() >= 5
            && self.by_date().all(|rows| {
                let numbers =
                    || rows.iter().filter_map(|&row| whole_number(profile.column.text(row as usize)));
                n_falls += usize::from(numbers().min() <= highest);
                highest = numbers().max();
                10 * n_falls < self.n_dates()
            })
    }

    /// Whether the column varies, but never within a date.
    pub fn follows_date(&self, profile: &Profile<'_>) -> bool {
        let code = |&row: &u32| profile.column.codes[row as usize];
        profile.n_distinct() > 1
            && self.by_date().all(|rows| rows.iter().all(|row| code(row) == code(&rows[0])))
    }

    /// Whether nearly all labels occur on one date only, as order numbers and remarks do.
    pub fn is_fleeting(&self, profile: &Profile<'_>) -> bool {
        let busiest = self.by_date().map(<[u32]>::len).max().unwrap_or(0);
        if self.n_dates() == 1 || profile.n_distinct().saturating_mul(busiest) < profile.filled / 2 {
            return false;
        }
        let column = profile.column;
        let presence = self.presence(&column.codes, profile.n_distinct());
        let (mut fleeting, mut filled) = (0, 0);
        for (seen, _) in presence.iter().zip(column.texts.iter()).filter(|(_, text)| !text.trim().is_empty())
        {
            filled += seen.rows as usize;
            fleeting += if seen.dates == 1 { seen.rows as usize } else { 0 };
        }
        fleeting > 0 && fleeting >= filled - filled / 5
    }

    /// The columns of whole numbers that are needed, with `labels`, to give a series one row a date.
    ///
    /// None are returned unless the outcome is a table of lasting series, since in a log of sales
    /// any amount tells rows apart.
    pub fn needed_numbers<'a>(
        &self,
        labels: &Groups,
        mut numbers: Vec<&'a Profile<'a>>,
    ) -> Vec<&'a Profile<'a>> {
        let enough = self.len() - self.len() / 20;
        if numbers.is_empty() || self.cells(labels) >= enough {
            return Vec::new();
        }
        // A code is present on every date and an amount only now and then, so amounts are tried first.
        numbers.sort_by_cached_key(|profile| {
            let groups = split(labels.clone(), profile);
            let fill = 100 * self.cells(&groups) as u64 / (groups.count as u64 * self.n_dates() as u64);
            (!profile.may_be_position(), fill, Reverse(profile.n_distinct()), profile.column.name)
        });
        let group_by = |kept: &[&Profile<'_>]| kept.iter().copied().fold(labels.clone(), split);
        let kept = fewest(numbers, |rest| self.cells(&group_by(rest)) >= enough);
        let groups = group_by(&kept);
        let cells = self.cells(&groups);
        let lasts = self.n_dates() == 1 || 2 * cells >= 3 * groups.count;
        if lasts && cells >= enough { kept } else { Vec::new() }
    }

    /// The columns that come and go within a series which the others identify, as a promotion flag does.
    ///
    /// A label that changes for good, as when a store joins another region, is no such column.
    pub fn switching<'a>(&self, columns: &[&'a Profile<'a>]) -> Vec<&'a Profile<'a>> {
        let series = self.group_by(columns.iter().copied());
        let presence = self.presence(&series.of, series.count);
        if presence.iter().all(|seen| seen.dates == seen.span()) {
            return Vec::new();
        }
        let cells: usize = presence.iter().map(|seen| seen.dates as usize).sum();
        let mut by_size = columns.to_vec();
        by_size.sort_by_cached_key(|profile| (Reverse(profile.n_distinct()), profile.column.name));
        let core = fewest(by_size, |rest| self.cells(&self.group_by(rest.iter().copied())) == cells);
        let groups = self.group_by(core);
        // In a sparse log, rows seldom meet on a date, so that even a true key is not needed.
        let spans: u64 =
            self.presence(&groups.of, groups.count).iter().map(|seen| u64::from(seen.span())).sum();
        if 4 * (cells as u64) < 3 * spans {
            return Vec::new();
        }
        let switches = |profile: &&Profile<'_>| {
            let is_remark = 2 * profile.filled < self.len();
            let returns = self.runs(&groups, profile) - split(groups.clone(), profile).count;
            // A flag switches in most series or is mostly off. A region with one mistyped label is neither.
            let commonest = profile.column.counts().into_iter().max().unwrap_or(0) as usize;
            let is_flag = 2 * returns > groups.count || commonest >= self.len() - self.len() / 5;
            (groups.count > 1 || is_remark) && returns > 0 && is_flag
        };
        columns.iter().copied().filter(switches).collect()
    }

    /// The number of stretches of time in which a group keeps its label, over all groups.
    fn runs(&self, groups: &Groups, profile: &Profile<'_>) -> usize {
        let mut latest = vec![u32::MAX; groups.count];
        let changes = |&&row: &&u32| {
            let code = profile.column.codes[row as usize];
            std::mem::replace(&mut latest[groups.of[row as usize] as usize], code) != code
        };
        self.order.iter().filter(changes).count()
    }

    fn by_date(&self) -> impl Iterator<Item = &[u32]> {
        self.starts.windows(2).map(|range| &self.order[range[0]..range[1]])
    }

    fn presence(&self, groups: &[u32], n_groups: usize) -> Vec<Presence> {
        let mut presence = vec![Presence::default(); n_groups];
        for (rows, date) in self.by_date().zip(1..) {
            for &row in rows {
                let seen = &mut presence[groups[row as usize] as usize];
                if seen.first == 0 {
                    seen.first = date;
                }
                seen.dates += u32::from(seen.last != date);
                seen.rows += 1;
                seen.last = date;
            }
        }
        presence
    }
}

/// When a group occurs. Dates count from 1.
#[derive(Clone, Copy, Default)]
struct Presence {
    first: u32,
    last: u32,
    dates: u32,
    rows: u32,
}

impl Presence {
    fn span(&self) -> u32 {
        self.last - self.first + 1
    }
}

/// Whether each group has one label in the column.
pub(super) fn is_fixed_within(groups: &[u32], n_groups: usize, profile: &Profile<'_>) -> bool {
    let mut labels = vec![None; n_groups];
    groups
        .iter()
        .zip(&profile.column.codes)
        .all(|(&group, &code)| *labels[group as usize].get_or_insert(code) == code)
}

pub(super) fn split(groups: Groups, profile: &Profile<'_>) -> Groups {
    groups.split(profile.column.codes.iter().copied(), profile.n_distinct())
}

/// Removes, from first to last, each column without which the rest still suffice.
fn fewest<T: Copy>(mut columns: Vec<T>, suffice: impl Fn(&[T]) -> bool) -> Vec<T> {
    // Most of a long list goes at once, which spares a pass over the table for each column.
    while columns.len() > 8 && suffice(&columns[columns.len() / 2..]) {
        columns.drain(..columns.len() / 2);
    }
    let mut idx = 0;
    while idx < columns.len() {
        let column = columns.remove(idx);
        if !suffice(&columns) {
            columns.insert(idx, column);
            idx += 1;
        }
    }
    columns
}
