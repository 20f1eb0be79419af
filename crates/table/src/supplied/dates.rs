//! A further file's dates, placed on the history's calendar.

use tiercast_spec::{DateOrder, Diagnostic, Frequency};

use crate::calendar::{Calendar, locate};
use crate::columns::{Columns, TextColumn};
use crate::date_column::{DateColumn, evenly_spaced};
use crate::dates::dialect::{self, Clues};
use crate::dates::{Stamp, parse};
use crate::limits::MAX_PERIODS;

/// A date on the history's calendar.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Dated {
    pub period: usize,
    /// The minutes by which the clock was ahead of UTC, where an hour says.
    pub offset: Option<i16>,
}

/// The period of each distinct date text; nothing for a blank, and for those before the calendar's start.
pub(super) fn periods(
    columns: &Columns<'_>,
    date: &TextColumn<'_>,
    calendar: &Calendar,
    order: Option<DateOrder>,
    may_be_blank: bool,
) -> Result<Vec<Option<usize>>, Diagnostic> {
    let dated = dated(columns, date, calendar, order, may_be_blank)?;
    Ok(dated.into_iter().map(|dated| Some(dated?.period)).collect())
}

/// The same, with each one's offset.
pub(super) fn dated(
    columns: &Columns<'_>,
    date: &TextColumn<'_>,
    calendar: &Calendar,
    order: Option<DateOrder>,
    may_be_blank: bool,
) -> Result<Vec<Option<Dated>>, Diagnostic> {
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
    let texts: Vec<_> = codes.iter().map(|&code| date.texts.get(code)).collect();
    let clues = Clues { are_dates: true, ..Clues::default() };
    let rewritten =
        texts.iter().any(|text| parse(text).is_none()).then(|| dialect::rewrite(&texts, clues)).flatten();
    let texts =
        rewritten.as_ref().map_or(texts, |rewritten| rewritten.texts.iter().map(String::as_str).collect());
    let mut dates = DateColumn::new(texts, &place, order, choose)?;
    dates.follow(calendar, &mut Vec::new())?;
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
        periods[code] = period(stamp)?.map(|period| Dated {
            period,
            offset: stamp.1.offset.filter(|_| calendar.frequency() == Frequency::Hour),
        });
    }
    Ok(periods)
}

/// One series' values by period, from dates in order. As in the history, an hour that the clock shows twice
/// holds both values. One that it skips gets the mean of its neighbours, since every period needs a forecast.
pub(super) fn on_local_hours(dated: &[(Dated, f64)]) -> Vec<(usize, f64)> {
    let mut points: Vec<(usize, f64)> = Vec::with_capacity(dated.len());
    let mut offset = None;
    for &(date, value) in dated {
        let goes_forward = offset.is_some() && date.offset > offset;
        offset = date.offset;
        match points.last_mut() {
            Some((period, sum)) if *period == date.period => *sum += value,
            Some(&mut (period, before)) if goes_forward && period + 2 == date.period => {
                points.extend([(period + 1, before.midpoint(value)), (date.period, value)]);
            }
            _ => points.push((date.period, value)),
        }
    }
    points
}
