//! A table's dates to its calendar, with each date's period.

use jiff::civil::DateTime;
use tiercast_spec::{Control, DateOrder, Diagnostic, Fix, Frequency, Note, OverTime, Reading};

use crate::calendar::Calendar;
use crate::date_column::{DateColumn, evenly_spaced};
use crate::dates::{self, Stamp};
use crate::fiscal;
use crate::limits::MAX_PERIODS;
use crate::over_time::Merging;
use crate::own_calendar::OwnCalendar;
use crate::place::Place;

/// Dates on the finest calendar that suits them, before any summing.
pub(crate) struct Dates<'a> {
    column: DateColumn<'a>,
    calendar: Calendar,
    /// Whether the dates keep to that calendar, or merely fall in its periods.
    is_even: bool,
    wanted: Option<Frequency>,
    since: Option<DateTime>,
    reading: Reading,
    /// Whether the periods are hours, and the clock goes forward or back among them.
    clocks_change: bool,
    /// Each text's period on that calendar.
    periods: Vec<i64>,
    /// The same, but counted in the hours that pass, so that an hour which the clock shows twice has two.
    pub slots: Vec<i64>,
}

/// The periods of the observations.
pub(crate) struct Timeline {
    pub calendar: Calendar,
    pub n_periods: usize,
    /// Each text's period. Texts outside the calendar have no values.
    pub periods: Vec<Option<u32>>,
    /// Whether several dates make one period.
    pub is_summed: bool,
    pub date_order: Option<DateOrder>,
    /// Where there is one, `n_periods` and `periods` count single dates until [`Timeline::merge`].
    pub(crate) merging: Option<Merging>,
}

impl<'a> Dates<'a> {
    pub fn new(
        texts: Vec<&'a str>,
        place: &'a dyn Fn(usize) -> Place<'a>,
        reading: &Reading,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Diagnostic> {
        let mut column = DateColumn::new(texts, place, reading.date_order, evenly_spaced)?;
        column.note_guesses(reading.date_order, notes);
        refuse_mixed_spans(&column)?;
        let OwnCalendar { calendar, is_even, wanted, since } = OwnCalendar::new(&mut column, reading, notes)?;
        let periods: Vec<_> = column.stamps.iter().map(|stamp| calendar.period_of(stamp.moment)).collect();
        let offsets = || column.stamps.iter().filter_map(|stamp| stamp.offset);
        let winter = offsets().min().unwrap_or(0);
        let clocks_change =
            calendar.frequency() == Frequency::Hour && offsets().any(|offset| offset != winter);
        let hours_ahead =
            |stamp: &Stamp| stamp.offset.filter(|_| clocks_change).map_or(0, |offset| (offset - winter) / 60);
        let slots = periods
            .iter()
            .zip(&column.stamps)
            .map(|(period, stamp)| period - i64::from(hours_ahead(stamp)))
            .collect();
        Ok(Self {
            column,
            calendar,
            is_even,
            wanted,
            since,
            reading: reading.clone(),
            clocks_change,
            periods,
            slots,
        })
    }

    pub fn report(&self, in_effect: &mut Reading) {
        in_effect.date_order = self.column.order;
        in_effect.period = self.wanted.or(Some(self.frequency()));
        if let Some(year) = self.calendar.fiscal_year().filter(|year| year.pattern().is_some()) {
            (in_effect.calendar, in_effect.week_start) = (year.pattern(), Some(year.week_start()));
            in_effect.fiscal_start = Some(year.first_month());
        }
    }

    pub fn frequency(&self) -> Frequency {
        self.calendar.frequency()
    }

    /// What tells a text's date from the others, and orders it.
    pub fn moment(&self, idx: usize) -> DateTime {
        let stamp = self.column.stamps[idx];
        if self.clocks_change { stamp.utc() } else { stamp.moment }
    }

    /// The longer periods that the dates are to make.
    fn longer(&self) -> Option<Calendar> {
        let wanted = self.wanted.filter(|&wanted| wanted > self.frequency())?;
        Some(match self.reading.week_start.filter(|_| self.calendar.fiscal_year().is_none()) {
            Some(weekday) => Calendar::with_weeks_from(wanted, self.calendar.moment(0), weekday)
                .on_clock(self.calendar.clock().cloned()),
            None => self.calendar.longer(wanted),
        })
    }

    /// The periods from the first value to the last. `has_value` has an entry for each text.
    pub fn timeline(
        &self,
        has_value: &[bool],
        over_time: OverTime,
        notes: &mut Vec<Note>,
    ) -> Result<Timeline, Diagnostic> {
        let is_recent = |slot: i64| self.since.is_none_or(|since| self.calendar.moment(slot + 1) > since);
        let span_of = |is_kept: &dyn Fn(i64) -> bool| {
            let filled =
                || (0..self.periods.len()).filter(|&idx| has_value[idx] && is_kept(self.periods[idx]));
            filled().min_by_key(|&idx| self.periods[idx]).zip(filled().max_by_key(|&idx| self.periods[idx]))
        };
        let (mut first, mut last) = span_of(&is_recent).ok_or_else(|| match span_of(&|_| true) {
            Some(_) => {
                Diagnostic::new("No value is as late as the first date chosen.", "Choose an earlier date.")
                    .at(Control::Rows)
            }
            None => Diagnostic::new(
                "Every value in the file is missing.",
                "Choose a table or a column that holds numbers.",
            )
            .at(Control::Value),
        })?;
        let coarser = self.longer();
        if let Some(long) = coarser.as_ref().filter(|_| self.reading.whole_periods) {
            let period_of = |slot: i64| long.period_of(self.calendar.moment(slot));
            let whole = period_of(self.periods[first] - 1) + 1..period_of(self.periods[last] + 1);
            (first, last) = span_of(&|slot| whole.contains(&period_of(slot))).ok_or_else(|| {
                let message = format!("The file covers no whole {}.", long.frequency().unit());
                Diagnostic::new(message, "Sum by a shorter period.").at(Control::Period)
            })?;
        }
        let start = self.calendar.moment(self.periods[first]);
        let calendar = coarser.as_ref().unwrap_or(&self.calendar).starting(start);
        let period_of = |slot: i64| calendar.period_of(self.calendar.moment(slot));
        let n_periods = period_of(self.periods[last]) + 1;
        if n_periods > MAX_PERIODS as i64 {
            let which = format!(
                "makes more than {} since {}",
                calendar.frequency().count(MAX_PERIODS),
                calendar.date(0)
            );
            return Err(Diagnostic::new(
                self.column.holds(last, &which),
                "Check the first and last dates, or sum by a longer period.",
            )
            .at(Control::Period));
        }
        let within = |&slot: &i64| {
            Some(period_of(slot)).filter(|period| (0..n_periods).contains(period) && is_recent(slot))
        };
        let periods: Vec<_> =
            self.periods.iter().map(|slot| within(slot).map(|period| period as u32)).collect();
        let ends = [("first", 0, self.periods[first] - 1), ("last", n_periods - 1, self.periods[last] + 1)];
        let unit = calendar.frequency().unit();
        if periods.contains(&None) {
            let were_chosen =
                periods.iter().zip(has_value).any(|(period, &has_value)| period.is_none() && has_value);
            let reason = if were_chosen { "" } else { " have none, and" };
            notes.push(Note::new(format!(
                "Values run from {} to {}. The dates outside that span{reason} were left out.",
                calendar.label(0),
                calendar.label(n_periods as usize - 1)
            )));
        }
        let is_summed = coarser.is_some() || !self.is_even;
        notes.extend(self.making_note(&calendar, is_summed, over_time));
        notes.extend(self.clock_note(&calendar));
        fiscal::describe(&calendar, n_periods as usize, &self.reading, notes);
        let may_be_part = coarser.is_some() && !self.reading.whole_periods;
        // A late start leaves the first period its last value.
        let matters = |end: &str| may_be_part && (end == "last" || over_time != OverTime::Last);
        for (end, period, beyond) in ends.into_iter().filter(|end| matters(end.0)) {
            if period_of(beyond) == period {
                let label = calendar.label(period as usize);
                let fault = match over_time {
                    OverTime::Last => "are not those at its end",
                    OverTime::Mean => "are the means of that part",
                    _ => "may be too low",
                };
                let message =
                    format!("The file covers only part of the {end} {unit}, {label}, so its values {fault}.");
                let fix = Fix::read(format!("Use whole {unit}s only"), |change| change.whole_periods = true);
                notes.push(Note { is_warning: end == "last", ..Note::new(message) }.with_fix(fix));
            }
        }
        let timeline = Timeline {
            calendar,
            n_periods: n_periods as usize,
            periods,
            is_summed,
            date_order: self.column.order,
            merging: None,
        };
        // Gathered by period, the two values of an hour that comes twice would pass for repeats.
        let is_by_date = if is_summed { over_time != OverTime::Sum } else { self.clocks_change };
        Ok(if is_by_date { timeline.merged_by(over_time, |idx| self.moment(idx)) } else { timeline })
    }

    /// How the periods were made from shorter ones, or that a choice of how has no effect.
    fn making_note(&self, made: &Calendar, is_summed: bool, over_time: OverTime) -> Option<Note> {
        let (own, unit) = (self.frequency(), made.frequency().unit());
        if !is_summed {
            let has_week_start = self.reading.week_start.is_some() && made.fiscal_year().is_none();
            let rule = self.reading.over_time.filter(|_| !self.clocks_change);
            let rule = rule.map(|_| "How a longer period is made has no effect on the forecasts");
            let choice = rule.or(has_week_start.then_some("The day on which weeks start has no effect"))?;
            let still = rule.map_or("", |_| " It decides the plan's figures for several periods.");
            return Some(Note::new(format!("{choice}, since the file has a value for each {unit}.{still}")));
        }
        let how = match over_time {
            OverTime::Mean => format!("Each {unit} has the mean of its values."),
            OverTime::Last => format!("Each {unit} has the last of its values."),
            _ => format!("The values were summed by {unit}."),
        };
        let is_retail = made.fiscal_year().is_some_and(|year| year.pattern().is_some());
        let may_straddle = own > Frequency::Day && !own.divides_year() && !is_retail;
        let split = if may_straddle {
            format!(" Each {} counts where its date falls.", own.unit())
        } else {
            String::new()
        };
        Some(Note::new(how + &split))
    }

    fn clock_note(&self, made: &Calendar) -> Option<Note> {
        let message = "The clocks change for summer time, and the hours follow them. An hour that they skip is a gap, \
                       and one that they show twice holds both values.";
        (self.clocks_change && made.frequency() == Frequency::Hour).then(|| Note::new(message))
    }
}

/// Which of some periods' labels are longer than the rest, as the years among a report's months are.
///
/// A single one counts only if the shorter periods reach over all of it, since it may be a slip.
pub(crate) fn longer_periods<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<bool> {
    let stamps: Vec<_> = texts.map(|text| dates::parse(text).and_then(|date| date.any())).collect();
    let shortest = stamps.iter().flatten().map(|stamp| stamp.span).min().flatten();
    let (short, long): (Vec<&Stamp>, Vec<_>) =
        stamps.iter().flatten().partition(|stamp| stamp.span == shortest);
    let are_totals = match long[..] {
        [] => false,
        [&Stamp { moment, span: Some(span), .. }] => {
            let calendar = Calendar::aligned(span, moment);
            short.iter().filter(|stamp| calendar.period_of(stamp.moment) == 0).count()
                >= parts_in(span, shortest)
        }
        _ => short.len() > long.len(),
    };
    stamps.iter().map(|stamp| are_totals && stamp.is_some_and(|stamp| stamp.span != shortest)).collect()
}

/// The fewest short periods that make a long one. Plain dates may stand for months.
fn parts_in(long: Frequency, short: Option<Frequency>) -> usize {
    (short.unwrap_or(Frequency::Month).season() / long.season()).max(3)
}

/// A year among months is a total or a slip, and either way no period of its own.
pub(crate) fn refuse_mixed_spans(column: &DateColumn<'_>) -> Result<(), Diagnostic> {
    let spans = [None].into_iter().chain(Frequency::every().map(Some));
    let usual =
        spans.max_by_key(|&span| column.stamps.iter().filter(|stamp| stamp.span == span).count()).flatten();
    let Some(idx) = column.stamps.iter().position(|stamp| stamp.span != usual) else { return Ok(()) };
    let unit = |span: Option<Frequency>| span.unwrap_or(Frequency::Day).unit();
    let which = format!("names a {} among {}s", unit(column.stamps[idx].span), unit(usual));
    Err(column.refuse(idx, &which, "Correct it, or leave it out if it is a total.").at(Control::Time))
}
