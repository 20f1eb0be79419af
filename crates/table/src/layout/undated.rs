//! Rows that have no period: totals over time, headings, and the unused corners of a crosstab.

use tiercast_spec::words::counted;
use tiercast_spec::{Aside, Control, Diagnostic, Note, Reading};

use crate::account::{Account, Use};
use crate::columns::Columns;
use crate::dates;
use crate::names::{TotalName, is_total_over_time, total_name};
use crate::numbers::{Shape, is_withheld, shape};
use crate::timeline::longer_periods;

/// Why a row has no period.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Undated {
    /// It sums over time.
    Total,
    /// It has words only, as a heading or a row of units does.
    Heading,
    /// It is an unused corner of a crosstab, such as 30 February.
    Corner,
}

/// A verdict for each row, unless all have a period or are left to be refused.
pub(super) fn verdicts(
    columns: &Columns<'_>,
    time: usize,
    reading: &Reading,
) -> Option<Vec<Option<Undated>>> {
    // So many distinct dates are the moments of a log.
    const MAX_LABELS: usize = 50_000;
    let time = &columns.list[time];
    let mut is_total = if time.texts.len() <= MAX_LABELS {
        longer_periods(time.texts.iter())
    } else {
        vec![false; time.texts.len()]
    };
    is_total
        .iter_mut()
        .zip(time.texts.iter())
        .for_each(|(is_total, text)| *is_total |= is_total_over_time(text));
    let cells = columns.melted.as_ref().and(columns.list.last());
    let is_odd = |text: &str| text.trim().is_empty() || (cells.is_some() && dates::parse(text).is_none());
    let is_odd: Vec<_> = time.texts.iter().map(is_odd).collect();
    if !is_total.contains(&true) && !is_odd.contains(&true) {
        return None;
    }
    let verdict = |row: usize| {
        let code = time.codes[row] as usize;
        let is_named =
            || columns.list.iter().any(|column| total_name(column.text(row)) == Some(TotalName::Plainly));
        let is_missing =
            |text: &str| shape(text, &reading.missing_marks) == Shape::Missing || is_withheld(text);
        let is_blank = is_odd[code] && time.text(row).trim().is_empty();
        let texts = || columns.list.iter().map(|column| column.text(row));
        // A sum under a spreadsheet's column often has no label.
        let is_last = columns.row_numbers.last() == Some(&columns.row_numbers[row]);
        let is_bare_sum =
            || is_last && cells.is_none() && texts().all(|text| shape(text, &[]) != Shape::Text);
        let has_digits = || texts().any(|text| text.contains(|sign: char| sign.is_ascii_digit()));
        let is_lone_label = || {
            let mut filled = texts().filter(|text| !text.trim().is_empty());
            filled.next().is_some_and(|text| shape(text, &[]) == Shape::Text) && filled.next().is_none()
        };
        if is_total[code] || (is_blank && (is_named() || is_bare_sum())) {
            Some(Undated::Total)
        } else if is_blank && cells.is_none() && !reading.count_rows && (!has_digits() || is_lone_label()) {
            Some(Undated::Heading)
        } else {
            (is_odd[code] && cells.is_some_and(|cells| is_missing(cells.text(row))))
                .then_some(Undated::Corner)
        }
    };
    Some((0..columns.n_rows()).map(verdict).collect())
}

pub(super) fn set_aside(
    columns: &mut Columns<'_>,
    verdicts: &[Option<Undated>],
    account: &mut Account,
) -> Result<(), Diagnostic> {
    let (rows, positions) = columns.origins().wholly(|row| verdicts[row] == Some(Undated::Total));
    let (headings, _) = columns.origins().wholly(|row| verdicts[row] == Some(Undated::Heading));
    for (count, one, many) in [
        (headings.len(), "row without a date or a number was", "rows without a date or a number were"),
        (rows.len(), "total row without a date was", "total rows without a date were"),
        (positions.len(), "column that sums over time was", "columns that sum over time were"),
    ] {
        account
            .notes
            .extend((count > 0).then(|| Note::new(format!("{} set aside.", counted(count, one, many)))));
    }
    account.aside.extend(rows.into_iter().map(|number| (number, Aside::Total)));
    account.aside.extend(headings.into_iter().map(|number| (number, Aside::Heading)));
    account.aside.sort_unstable_by_key(|&(number, _)| number);
    account.mark(positions, Use::TOTAL);
    columns.retain(&verdicts.iter().map(Option::is_none).collect::<Vec<_>>());
    if columns.n_rows() > 0 {
        return Ok(());
    }
    Err(Diagnostic::new("No row has a date.", "Choose the column that holds the dates.").at(Control::Time))
}
