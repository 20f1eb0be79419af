//! A further file's dates, placed on the history's calendar.

use tiercast_spec::{DateOrder, Diagnostic};

use crate::calendar::{Calendar, locate};
use crate::columns::{Columns, TextColumn};
use crate::date_column::{DateColumn, evenly_spaced};
use crate::dates::Stamp;
use crate::limits::MAX_PERIODS;

/// The period of each distinct date text; nothing for a blank, and for those before the calendar's start.
pub(super) fn periods(
    columns: &Columns<'_>,
    date: &TextColumn<'_>,
    calendar: &Calendar,
    order: Option<DateOrder>,
    may_be_blank: bool,
) -> Result<Vec<Option<usize>>, Diagnostic> {
    let fits = |stamps: &[Stamp]| stamps.iter().all(|&stamp| locate(calendar, stamp).is_some());
    let choose = |day_first: &[Stamp], month_first: &[Stamp]| match (fits(day_first), fits(month_first)) {
        (true, true) => evenly_spaced(day_first, month_first),
        (false, true) => Some(DateOrder::Mdy),
        (_, false) => Some(DateOrder::Dmy),
    };
    let is_wanted = |&code: &usize| !(may_be_blank && date.texts.get(code).trim().is_empty());
    let codes: Vec<_> = (0..date.texts.len()).filter(is_wanted).collect();
    let mut periods = vec![None; date.texts.len()];
    if codes.is_empty() {
        return Ok(periods);
    }
    let place = |idx: usize| columns.first_place(date, codes[idx]);
    let dates =
        DateColumn::new(codes.iter().map(|&code| date.texts.get(code)).collect(), &place, order, choose)?;
    let period = |(idx, &stamp): (usize, &Stamp)| match locate(calendar, stamp) {
        Some(period) if period >= 2 * MAX_PERIODS as i64 => {
            Err(Diagnostic::new(dates.holds(idx, "is far beyond the history"), "Correct its year."))
        }
        Some(period) => Ok(usize::try_from(period).ok()),
        None if stamp.moment < calendar.moment(0) => Ok(None),
        None => {
            let nearest = calendar.period_of(stamp.moment).max(0) as usize;
            Err(Diagnostic::new(
                dates.holds(
                    idx,
                    &format!("is not the date of any {} of the history", calendar.frequency().unit()),
                ),
                format!(
                    "Date it as the history is dated: {}, {} and so on.",
                    calendar.date(nearest),
                    calendar.date(nearest + 1)
                ),
            ))
        }
    };
    for (&code, stamp) in codes.iter().zip(dates.stamps.iter().enumerate()) {
        periods[code] = period(stamp)?;
    }
    Ok(periods)
}
