//! Which rows of a sheet belong to which of the data's series.

use tiercast_spec::words::{counted, grouped, quoted_list};
use tiercast_spec::{Diagnostic, KeyColumn, Note};

use crate::groups::Groups;
use crate::labels::series_name;
use crate::layout::Sheet;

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
}

impl Matching {
    pub fn new(sheet: &Sheet, target: &Target<'_>) -> Self {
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
        let (matched, strangers): (Vec<_>, Vec<_>) =
            (0..of_sheet.len()).partition(|&series| of_sheet[series] <= last_of_data);
        let mut group_of_part = vec![None; parts.count];
        for (group, &series) in (0..).zip(&matched) {
            group_of_part[of_sheet[series] as usize] = Some(group);
        }
        let group_of_row = || {
            let group = |&series: &u32| group_of_part[of_sheet[series as usize] as usize];
            (0..).zip(&sheet.series.of_row).filter_map(move |(row, series)| Some((row, group(series)?)))
        };
        let mut starts = vec![0; matched.len() + 1];
        group_of_row().for_each(|(_, group): (u32, u32)| starts[group as usize + 1] += 1);
        (1..starts.len()).for_each(|group| starts[group] += starts[group - 1]);
        let (mut rows, mut next) = (vec![0; starts[matched.len()]], starts.clone());
        for (row, group) in group_of_row() {
            rows[next[group as usize]] = row;
            next[group as usize] += 1;
        }
        let group_of_series = of_data.iter().map(|&part| group_of_part[part as usize]).collect();
        Self { group_of_series, rows, starts, strangers }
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
        if !self.strangers.is_empty() {
            notes.push(Note::new(format!(
                "{} of {} no series of the data: {}.",
                grouped(n_rows - self.rows.len()),
                counted(n_rows, "row", "rows")
                    + if n_rows - self.rows.len() == 1 { " matches" } else { " match" },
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

/// The data's keys that the sheet has, in the sheet's order.
fn shared_keys<'a>(sheet: &'a Sheet, target: &'a Target<'_>) -> impl Iterator<Item = &'a KeyColumn> {
    sheet.series.keys.iter().filter_map(|own| target.keys.iter().find(|key| key.name == own.name))
}

fn examples(keys: &[KeyColumn], series: &[usize]) -> String {
    const SHOWN: usize = 3;
    let names = quoted_list(series.iter().take(SHOWN).map(|&series| series_name(keys, series)));
    if series.len() > SHOWN { format!("for example {names}") } else { names }
}
