//! Tables that cover the same time. They are other series, or else the same ones exported twice.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use foldhash::{HashMap, HashSet};

use super::framed::Framed;
use super::times::{Instant, Times};
use crate::records::Record;

/// With this share of its values the same, a table is a copy of another where they meet.
const COPY: f64 = 0.8;
/// With this share, it may be a revised one.
pub(super) const REVISION: f64 = 0.3;

/// A row's number, and for a wide table a column.
pub(super) type Position = (usize, Option<usize>);

/// One row of a long table, or one value of a wide one.
pub(super) struct Entry {
    position: Position,
    instant: Instant,
    /// A hash of its labels and its time.
    subject: u64,
    /// The same with its values.
    content: u64,
    /// Zeros are the same by chance.
    is_zero: bool,
}

/// How much of one table another has, in the time that both cover.
#[derive(Clone, Copy, Default)]
pub(super) struct Likeness {
    /// The other table.
    pub to: usize,
    /// The share of its entries whose labels and times are there too.
    pub subjects: f64,
    /// The share that are there with the same values.
    pub contents: f64,
}

impl Likeness {
    pub fn is_copy(self) -> bool {
        self.contents >= COPY
    }
}

/// Sums of these do not depend on the order of the columns.
fn hash(column: &str, cell: &str) -> u64 {
    if cell.is_empty() { 0 } else { foldhash::quality::FixedState::default().hash_one((column, cell)) }
}

fn hash_of(table: &Framed<'_>, columns: &[usize], record: Record<'_>) -> u64 {
    columns
        .iter()
        .map(|&idx| hash(&table.columns[idx].id, record.cell(idx).trim()))
        .fold(0, u64::wrapping_add)
}

fn label_columns(table: &Framed<'_>, times: &Times) -> Vec<usize> {
    (0..table.columns.len()).filter(|&idx| table.columns[idx].describes() && !times.is_time(idx)).collect()
}

/// Whether any two tables have a row with the same labels. If not, their values need no comparing.
pub(super) fn share_labels(tables: &[&Framed<'_>], times: &[Times]) -> bool {
    let (mut owners, mut is_shared) = (HashMap::default(), false);
    for (idx, (table, times)) in tables.iter().zip(times).enumerate() {
        let labels = label_columns(table, times);
        table.each_record(|_, record| {
            is_shared |= *owners.entry(hash_of(table, &labels, record)).or_insert(idx) != idx
        });
    }
    is_shared
}

pub(super) fn entries(table: &Framed<'_>, times: &Times) -> Vec<Entry> {
    let (labels, columns) = (label_columns(table, times), &table.columns);
    let is_amount = |idx: &usize| !labels.contains(idx) && !times.is_time(*idx);
    let amounts: Vec<_> = (0..columns.len()).filter(is_amount).collect();
    let periods = amounts.iter().filter(|&&idx| columns[idx].is_period);
    let periods: Vec<_> = periods.map(|&idx| (idx, times.of_header(&columns[idx].path))).collect();
    let is_zero = |cell: &str| !cell.contains(|sign| ('1'..='9').contains(&sign));
    let (mut entries, mut text) = (Vec::new(), String::new());
    table.each_record(|number, record| {
        let (labels, of_row) = (hash_of(table, &labels, record), times.of_row(record, &mut text));
        let mut add = |column: Option<usize>, instant: Instant, values: u64, is_zero: bool| {
            let part_of_day = column.filter(|_| of_row.is_some()).map(|idx| &columns[idx].id);
            let subject = FixedState::default().hash_one((labels, instant, part_of_day));
            let content = subject.wrapping_add(values);
            entries.push(Entry { position: (number, column), instant, subject, content, is_zero });
        };
        for &(idx, of_header) in &periods {
            let cell = record.cell(idx).trim();
            if let Some(instant) = of_row.or(of_header).filter(|_| !cell.is_empty()) {
                add(Some(idx), instant, hash("", cell), is_zero(cell));
            }
        }
        if let Some(instant) = of_row.filter(|_| periods.is_empty()) {
            let are_zeros = !amounts.is_empty() && amounts.iter().all(|&idx| is_zero(record.cell(idx)));
            add(None, instant, hash_of(table, &amounts, record), are_zeros);
        }
    });
    entries
}

/// For each table, the one before it in `order` that it is most like.
pub(super) fn likenesses(entries: &[Vec<Entry>], times: &[Times], order: &[usize]) -> Vec<Option<Likeness>> {
    let (mut subjects, mut contents) = (HashMap::<u64, usize>::default(), HashMap::<u64, usize>::default());
    let mut likenesses = vec![None; entries.len()];
    for &idx in order {
        let own = || entries[idx].iter().filter(|entry| !entry.is_zero);
        let mut counts = vec![[0_usize; 2]; entries.len()];
        for entry in own() {
            contents.get(&entry.content).into_iter().for_each(|&owner| counts[owner][0] += 1);
            subjects.get(&entry.subject).into_iter().for_each(|&owner| counts[owner][1] += 1);
        }
        let likest =
            (0..counts.len()).filter(|&owner| counts[owner] != [0; 2]).max_by_key(|&owner| counts[owner]);
        likenesses[idx] = likest.map(|to| {
            let n_compared = own().filter(|entry| times[to].covers(entry.instant)).count().max(1) as f64;
            Likeness {
                to,
                contents: counts[to][0] as f64 / n_compared,
                subjects: counts[to][1] as f64 / n_compared,
            }
        });
        for entry in own() {
            contents.entry(entry.content).or_insert(idx);
            subjects.entry(entry.subject).or_insert(idx);
        }
    }
    likenesses
}

/// What each table has that one before it in `order` and of its own group has too, and how many of those differ.
///
/// Where labels and time pick out one row, that row is replaced. In a log only the very same rows are.
pub(super) fn repeated(
    entries: &[Vec<Entry>],
    groups: &[usize],
    order: &[usize],
) -> (Vec<HashSet<Position>>, usize) {
    let is_log = entries.iter().any(|own| {
        let mut seen = HashSet::default();
        !own.iter().all(|entry| seen.insert(entry.subject))
    });
    // By group, the most times that any one table has had each content.
    let (mut subjects, mut contents) = (HashSet::default(), HashMap::<_, usize>::default());
    let (mut repeated, mut n_revised) = (vec![HashSet::default(); entries.len()], 0);
    for &idx in order {
        let mut own = HashMap::<_, usize>::default();
        for entry in &entries[idx] {
            let key = (groups[idx], entry.content);
            let count = own.entry(key).or_default();
            *count += 1;
            let is_copy = contents.get(&key).is_some_and(|known| known >= count);
            let is_revised = !is_log && !subjects.insert((groups[idx], entry.subject)) && !is_copy;
            n_revised += usize::from(is_revised);
            if is_copy || is_revised {
                repeated[idx].insert(entry.position);
            }
        }
        for (key, count) in own {
            let known = contents.entry(key).or_default();
            *known = count.max(*known);
        }
    }
    (repeated, n_revised)
}
