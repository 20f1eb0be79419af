//! Which rows of a sheet belong to which of the data's series.

use foldhash::HashMap;
use jiff::civil::DateTime;
use tiercast_spec::words::{counted, grouped, quoted_list};
use tiercast_spec::{Diagnostic, KeyColumn, Note};

use crate::dates::Stamp;
use crate::groups::Groups;
use crate::labels::{BLANK, series_name};
use crate::layout::Sheet;
use crate::observations::Renamings;

use super::Target;

/// The groups of series that agree on the shared keys, and that the sheet has rows for.
pub(super) struct Matching {
    pub group_of_series: Vec<Option<u32>>,
    /// The sheet's rows, group after group.
    rows: Vec<u32>,
    /// Where each group starts in `rows`, and last its length.
    starts: Vec<usize>,
    /// The sheet's own series that the data lacks.
    strangers: Vec<usize>,
    /// One for each of the sheet's series.
    links: Vec<Link>,
}

/// How one of the sheet's series names the data's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Link {
    Same,
    /// By the labels that it had before this moment.
    Former(DateTime),
    /// With a key left empty, which stands for all its labels.
    Wider,
}

impl Link {
    /// Whether it has the first word at a date, for a group that was renamed `since` then.
    pub fn is_own(self, since: Option<DateTime>, stamp: Option<&Stamp>) -> bool {
        let is_before = |since| stamp.is_some_and(|stamp| stamp.moment < since);
        match self {
            Self::Same => !since.is_some_and(is_before),
            Self::Former(since) => is_before(since),
            Self::Wider => false,
        }
    }
}

impl Matching {
    pub fn new(sheet: &Sheet, target: &Target<'_>, renamings: &Renamings) -> Self {
        // The data's series and then the sheet's are parted together, so that a match shares a part.
        let mut parts = Groups::whole(target.n_series + sheet.series.count);
        for (own, key) in sheet.series.keys.iter().zip(shared_keys(sheet, target)) {
            let unknown = key.labels.len();
            let translate = |label| key.labels.binary_search(label).unwrap_or(unknown) as u32;
            let translated: Vec<_> = own.labels.iter().map(translate).collect();
            let own_codes = own.codes.iter().map(|&code| translated[code as usize]);
            parts = parts.split(key.codes.iter().copied().chain(own_codes), unknown + 1);
        }
        let (of_data, of_sheet) = parts.of.split_at(target.n_series);
        let last_of_data = of_data.iter().copied().max().unwrap_or(0);
        let mut others = None;
        let (mut links, mut strangers) = (vec![Link::Same; of_sheet.len()], Vec::new());
        // The groups of each of the sheet's series, one series after another.
        let (mut groups, mut ends) = (Vec::<u32>::new(), vec![0]);
        let (mut group_of_part, mut n_groups) = (vec![None; parts.count], 0);
        for (series, &part) in of_sheet.iter().enumerate() {
            let mut add = |part: u32| {
                let group = *group_of_part[part as usize].get_or_insert(n_groups);
                n_groups = n_groups.max(group + 1);
                groups.push(group);
            };
            if part <= last_of_data {
                add(part);
            } else {
                let others = others.get_or_insert_with(|| OtherNames::new(sheet, target, renamings, of_data));
                let (link, found) = others.find(series);
                links[series] = link;
                strangers.extend(found.is_empty().then_some(series));
                found.into_iter().for_each(add);
            }
            ends.push(groups.len());
        }
        let groups_of = |series: u32| &groups[ends[series as usize]..ends[series as usize + 1]];
        let mut starts = vec![0; n_groups as usize + 1];
        sheet
            .series
            .of_row
            .iter()
            .flat_map(|&series| groups_of(series))
            .for_each(|&group| starts[group as usize + 1] += 1);
        (1..starts.len()).for_each(|group| starts[group] += starts[group - 1]);
        let (mut rows, mut next) = (vec![0; starts[n_groups as usize]], starts.clone());
        for (row, &series) in (0..).zip(&sheet.series.of_row) {
            for &group in groups_of(series) {
                rows[next[group as usize]] = row;
                next[group as usize] += 1;
            }
        }
        let group_of_series = of_data.iter().map(|&part| group_of_part[part as usize]).collect();
        Self { group_of_series, rows, starts, strangers, links }
    }

    pub fn link(&self, sheet: &Sheet, row: u32) -> Link {
        self.links[sheet.series.of_row[row as usize] as usize]
    }

    /// When a group with these rows took its present labels, if some have its former ones.
    pub fn renamed_since(&self, sheet: &Sheet, rows: &[u32]) -> Option<DateTime> {
        let since = |&row: &u32| match self.link(sheet, row) {
            Link::Former(since) => Some(since),
            _ => None,
        };
        rows.iter().filter_map(since).max()
    }

    pub fn n_groups(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn rows_by_group(&self) -> impl Iterator<Item = &[u32]> {
        self.starts.windows(2).map(|range| &self.rows[range[0]..range[1]])
    }

    /// Notes what matched nothing on either side, and refuses a sheet of which nothing matched.
    pub fn report(
        &self,
        sheet: &Sheet,
        target: &Target<'_>,
        notes: &mut Vec<Note>,
    ) -> Result<(), Diagnostic> {
        let keys = &sheet.series.keys;
        if self.rows.is_empty() {
            let in_data: Vec<_> = shared_keys(sheet, target).cloned().collect();
            return Err(Diagnostic::new(
                format!(
                    "No row matches a series of the data. Row {} has \"{}\" under {}.",
                    sheet.first_row,
                    series_name(keys, sheet.series.of_row[0] as usize),
                    quoted_list(keys.iter().map(|key| &key.name))
                ),
                format!("Write the labels as the data does, such as \"{}\".", series_name(&in_data, 0)),
            ));
        }
        let n_rows = sheet.series.of_row.len();
        let is_stranger = |series: &&u32| self.strangers.binary_search(&(**series as usize)).is_ok();
        if !self.strangers.is_empty() {
            let n_strange = sheet.series.of_row.iter().filter(is_stranger).count();
            notes.push(Note::new(format!(
                "{} of {} no series of the data: {}.",
                grouped(n_strange),
                counted(n_rows, "row", "rows") + if n_strange == 1 { " matches" } else { " match" },
                examples(keys, &self.strangers)
            )));
        }
        let lacking: Vec<_> =
            (0..target.n_series).filter(|&idx| self.group_of_series[idx].is_none()).collect();
        if !lacking.is_empty() {
            notes.push(Note::new(format!(
                "The file has no row for {} of the {} series: {}.",
                grouped(lacking.len()),
                grouped(target.n_series),
                examples(target.keys, &lacking)
            )));
        }
        Ok(())
    }
}

/// The data's parts, for the sheet's series that do not have just their labels.
struct OtherNames<'a> {
    sheet: &'a Sheet,
    shared: Vec<&'a KeyColumn>,
    /// The first series of each part.
    firsts: Vec<usize>,
    /// The labels that took the place of others, and since when.
    renamed: HashMap<Vec<&'a str>, (Vec<&'a str>, DateTime)>,
}

impl<'a> OtherNames<'a> {
    fn new(sheet: &'a Sheet, target: &'a Target<'_>, renamings: &'a Renamings, of_data: &[u32]) -> Self {
        let shared: Vec<_> = shared_keys(sheet, target).collect();
        let position = |key: &&KeyColumn| target.keys.iter().position(|other| other.name == key.name);
        let positions: Vec<_> = shared.iter().filter_map(position).collect();
        let part =
            |labels: &'a [String]| positions.iter().map(|&key| labels[key].as_str()).collect::<Vec<_>>();
        let renamed = renamings.0.iter().map(|own| (part(&own.old), (part(&own.new), own.since)));
        let renamed = renamed.filter(|(old, (new, _))| old != new).collect();
        Self { sheet, shared, firsts: Groups { of: of_data.to_vec(), count: 0 }.firsts(), renamed }
    }

    fn find(&self, series: usize) -> (Link, Vec<u32>) {
        let label = |key: &'a KeyColumn| key.labels[key.codes[series] as usize].as_str();
        let (mut labels, mut link) =
            (self.sheet.series.keys.iter().map(label).collect::<Vec<_>>(), Link::Wider);
        // A series may have moved, and then been renamed.
        for _ in 0..2 {
            if let Some((new, since)) = self.renamed.get(&labels) {
                (labels, link) = (new.clone(), Link::Former(*since));
            }
        }
        let mut wanted = Vec::new();
        for (key, label) in self.shared.iter().zip(&labels) {
            match key.labels.binary_search_by(|own| own.as_str().cmp(label)) {
                Ok(code) => wanted.push((key, code as u32)),
                Err(_) if *label == BLANK || label.eq_ignore_ascii_case("all") => {}
                Err(_) => return (link, Vec::new()),
            }
        }
        if link == Link::Wider && wanted.len() == labels.len() {
            return (link, Vec::new());
        }
        let agrees =
            |&part: &u32| wanted.iter().all(|(key, code)| key.codes[self.firsts[part as usize]] == *code);
        (link, (0..self.firsts.len() as u32).filter(agrees).collect())
    }
}

/// The data's keys that the sheet has, in the sheet's order.
fn shared_keys<'a>(sheet: &'a Sheet, target: &'a Target<'_>) -> impl Iterator<Item = &'a KeyColumn> {
    sheet.series.keys.iter().filter_map(|own| target.keys.iter().find(|key| key.name == own.name))
}

fn examples(keys: &[KeyColumn], series: &[usize]) -> String {
    const SHOWN: usize = 3;
    let names = quoted_list(series.iter().take(SHOWN).map(|&series| series_name(keys, series)));
    if series.len() > SHOWN { format!("for example {names}") } else { names }
}
