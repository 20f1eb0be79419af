//! Orders, receipts and invoices that take several rows.

use tiercast_spec::words::quoted_list;
use tiercast_spec::{BlankLabels, Fix, Note};

use crate::columns::{Columns, TextColumn};
use crate::groups::Groups;
use crate::names::total_name;

use super::keys::{Rows, is_fixed_within};
use super::profile::Profile;

/// Fewer further lines may follow any rule by chance.
const MIN_LINES: usize = 6;

/// Each row's document.
pub(super) struct Documents(Groups);

impl Documents {
    /// From the likeliest of the columns whose labels last one day.
    pub fn find<'a>(fleeting: impl Iterator<Item = &'a Profile<'a>>, rows: &Rows) -> Option<Self> {
        let has_lines = |profile: &&Profile<'_>| {
            // A batch with every store's row of one day is no order.
            let is_order = profile.name.is_document() || profile.n_distinct() > rows.n_dates();
            is_order && profile.filled == rows.len() && profile.n_distinct() + MIN_LINES <= rows.len()
        };
        let best = fleeting
            .filter(has_lines)
            .max_by_key(|profile| (profile.name.is_document(), profile.n_distinct(), profile.column.name))?;
        Some(Self(rows.by_date_and(best)))
    }

    /// Whether a column counts the lines of each document.
    pub fn has_line_numbers(&self, profile: &Profile<'_>) -> bool {
        let Some(numbers) = profile.whole_numbers().filter(|_| !profile.name.is_measure()) else {
            return false;
        };
        let mut sorted = numbers.clone();
        sorted.sort_unstable();
        let &[first, second, ..] = &sorted[..] else { return false };
        let mut lines = vec![(0_u64, 0_u64); self.0.count];
        for (&document, &code) in self.0.of.iter().zip(&profile.column.codes) {
            let (count, sum) = &mut lines[document as usize];
            (*count, *sum) = (*count + 1, sum.saturating_add(numbers[code as usize] - first));
        }
        lines.retain(|&(count, _)| count > 1);
        let counts_on =
            |&&(count, sum): &&(u64, u64)| sum == (second - first).saturating_mul(count * (count - 1) / 2);
        // The same stores in every report are numbered alike, too.
        let are_uneven = lines.len() < self.0.count || lines.iter().any(|line| line.0 != lines[0].0);
        5 * lines.iter().filter(counts_on).count() >= 4 * lines.len()
            && (are_uneven || profile.name.is_line())
    }

    /// Whether a column holds an amount of the whole document, on its first line or on each.
    pub fn has_one_amount(&self, profile: &Profile<'_>) -> bool {
        let column = profile.column;
        let is_blank = blanks(column);
        let mut amounts = vec![None; self.0.count];
        let mut filled = self.0.of.iter().zip(&column.codes).filter(|&(_, &code)| !is_blank[code as usize]);
        profile.n_distinct() >= MIN_LINES
            && filled.all(|(&document, &code)| *amounts[document as usize].get_or_insert(code) == code)
            && 10 * amounts.iter().flatten().count() >= 9 * self.0.count
    }

    pub fn has_one_label(&self, profile: &Profile<'_>) -> bool {
        is_fixed_within(&self.0.of, self.0.count, profile)
    }

    /// For each row, whether an earlier one already gave its document's amount.
    pub fn repeats(&self, column: &TextColumn<'_>) -> Vec<bool> {
        let (is_blank, mut is_given) = (blanks(column), vec![false; self.0.count]);
        let repeats = |(&document, &code): (&u32, &u32)| {
            !is_blank[code as usize] && std::mem::replace(&mut is_given[document as usize], true)
        };
        self.0.of.iter().zip(&column.codes).map(repeats).collect()
    }
}

/// Dates and labels that stand on the first line of each document only.
pub(super) struct FirstLines {
    is_first: Vec<bool>,
    /// Indices of columns.
    sparse: Vec<usize>,
}

impl FirstLines {
    /// `time` is the index of the dates.
    pub fn find(profiles: &[Profile<'_>], time: usize) -> Option<Self> {
        let n_rows = profiles[time].column.codes.len();
        let is_label = |profile: &Profile<'_>| !profile.is_numeric() || profile.name.is_code();
        let sparse: Vec<_> = (0..profiles.len())
            .filter(|&idx| profiles[idx].filled > 0 && profiles[idx].filled + MIN_LINES <= n_rows)
            .filter(|&idx| idx == time || is_label(&profiles[idx]))
            .collect();
        if sparse.is_empty() {
            return None;
        }
        let with_number = |number: &Profile<'_>| {
            let mut is_first = first_lines(number.column)?;
            let n_documents = is_first.iter().filter(|&&is| is).count();
            if n_documents < MIN_LINES || n_documents + MIN_LINES > n_rows {
                return None;
            }
            let is_on_first_lines = |&idx: &usize| {
                let (is_blank, codes) = (blanks(profiles[idx].column), &profiles[idx].column.codes);
                codes.iter().zip(&is_first).all(|(&code, &is_first)| is_first || is_blank[code as usize])
            };
            let sparse: Vec<_> = sparse.iter().copied().filter(is_on_first_lines).collect();
            // Without its number, only a label of its own tells a further line from a sum.
            let is_line = |row: usize| {
                let labels =
                    || profiles.iter().filter(|own| is_label(own)).map(|own| own.column.text(row).trim());
                labels().any(|text| !text.is_empty()) && labels().all(|text| total_name(text).is_none())
            };
            let lacks_dates = sparse.contains(&time);
            // Any other row without a number is left as it is, to be set aside or refused.
            for (row, is_first) in is_first.iter_mut().enumerate().filter(|(_, is_first)| !**is_first) {
                *is_first = number.column.text(row).trim().is_empty() && !(lacks_dates && is_line(row));
            }
            let are_lines = is_first.iter().filter(|&&is| !is).count() >= MIN_LINES;
            let is_usual = sparse.iter().any(|&idx| 10 * profiles[idx].filled >= 9 * n_documents);
            (are_lines && is_usual).then_some(Self { is_first, sparse })
        };
        let may_number = |profile: &&Profile<'_>| {
            profile.marked == 0
                && !profile.name.is_measure()
                && !profile.mostly(profile.dates + profile.bare_dates)
        };
        profiles.iter().filter(may_number).find_map(with_number)
    }

    /// Gives each line the cells of its document's first.
    pub fn fill(&self, columns: &mut Columns<'_>, notes: &mut Vec<Note>) {
        for &idx in &self.sparse {
            let column = &mut columns.list[idx];
            for row in (1..column.codes.len()).filter(|&row| !self.is_first[row]) {
                column.codes[row] = column.codes[row - 1];
            }
        }
        columns.retain(&vec![true; self.is_first.len()]);
        let names = quoted_list(self.sparse.iter().map(|&idx| columns.list[idx].name));
        let message = format!(
            "The cells of {names} stand on the first line of each order, and hold for its other lines."
        );
        let undo = Fix::read("Leave them blank", |change| change.blank_labels = Some(BlankLabels::Blank));
        notes.push(Note::new(message).with_fix(undo));
    }
}

/// Whether each row starts a document, if the column's labels come in one run each. A blank goes on with the last.
fn first_lines(column: &TextColumn<'_>) -> Option<Vec<bool>> {
    let (is_blank, mut latest) = (blanks(column), None);
    let starts = |&code: &u32| match latest {
        _ if is_blank[code as usize] => Some(latest.is_none()),
        // Codes count up in the order of their first rows.
        Some(before) if code < before => None,
        _ => Some(latest.replace(code) != Some(code)),
    };
    column.codes.iter().map(starts).collect()
}

fn blanks(column: &TextColumn<'_>) -> Vec<bool> {
    column.texts.iter().map(|text| text.trim().is_empty()).collect()
}
