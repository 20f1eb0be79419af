//! A table's dates to its calendar, with each date's period.

use jiff::civil::DateTime;
use tiercast_spec::words::grouped;
use tiercast_spec::{Control, DateOrder, Diagnostic, Fix, Frequency, Note, OverTime, Reading};

use crate::calendar::Calendar;
use crate::date_column::{DateColumn, evenly_spaced};
use crate::dates::{self, Stamp};
use crate::limits::MAX_PERIODS;
use crate::over_time::Merging;
use crate::place::Place;
use crate::spacing::Spacing;

/// Dates on the finest calendar that suits them, before any summing.
pub(crate) struct Dates<'a> {
    column: DateColumn<'a>,
    calendar: Calendar,
    /// Whether the dates keep to that calendar, or merely fall in its periods.
    is_even: bool,
    wanted: Option<Frequency>,
    since: Option<DateTime>,
    whole_periods: bool,
    /// Each text's period on that calendar.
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
    /// Where periods are no sums, `n_periods` and `periods` count single dates until [`Timeline::merge`].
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
        let mut spacing = Spacing::new(column.stamps.iter().copied());
        if spacing.within_days && reading.period.is_none_or(|period| period == Frequency::Hour) {
            column.keep_one_zone(notes);
            spacing = Spacing::new(column.stamps.iter().copied());
        }
        let wanted = reading.period.or_else(|| spacing.minutes_apart().map(|_| Frequency::Hour));
        let find = |moment: DateTime| {
            let is_it =
                |other: DateTime| moment == if spacing.within_days { other } else { other.start_of_day() };
            column.stamps.iter().position(|stamp| is_it(stamp.moment)).unwrap_or(0)
        };
        let since = reading.since.as_deref().map(first_moment).transpose()?;
        if let Some(moment) = spacing.far_moment().filter(|&moment| since.is_none_or(|since| moment >= since))
        {
            let hint = "Correct its year, or leave that date out.";
            return Err(column
                .refuse(find(moment), "is far from all the other dates", hint)
                .at(Control::Rows));
        }
        let span = column.stamps[0].span;
        let calendar = match (&spacing.calendar, wanted) {
            (_, None) if spacing.are_business_days() => {
                let message = "No date is a Saturday or a Sunday, so the periods are business days.";
                let all_days = Fix::read("Count weekends too", |change| change.period = Some(Frequency::Day));
                notes.push(Note::new(message).with_fix(all_days));
                Calendar::business_days(spacing.moments[0])
            }
            (Some(calendar), _) => calendar.clone(),
            (None, Some(wanted)) => {
                Calendar::aligned(span.unwrap_or(wanted.min(Frequency::Day)), spacing.moments[0])
            }
            (None, None) => {
                let stray = spacing.stray_moment().map(|(moment, frequency)| (find(moment), frequency));
                return Err(uneven(&column, &spacing, stray));
            }
        };
        if let Some(wanted) = reading.period.filter(|&wanted| wanted < calendar.frequency()) {
            let (own, wanted) = (calendar.frequency().unit(), wanted.unit());
            return Err(Diagnostic::new(
                format!("The file has a value for each {own}, which cannot be split by {wanted}."),
                format!("Sum by {own}, or by a longer period."),
            )
            .at(Control::Period)
            .with_fix(Fix::Period(calendar.frequency())));
        }
        let is_even = spacing.calendar.is_some();
        if is_even && spacing.moments.iter().any(|&moment| !calendar.has_date(moment)) {
            let unit = calendar.frequency().unit();
            notes.push(Note::new(format!(
                "The dates shift by a few days, and were read as one for each {unit}."
            )));
        }
        let slots = column.stamps.iter().map(|stamp| calendar.period_of(stamp.moment)).collect();
        Ok(Self { column, calendar, is_even, wanted, since, whole_periods: reading.whole_periods, slots })
    }

    pub fn report(&self, in_effect: &mut Reading) {
        in_effect.date_order = self.column.order;
        in_effect.period = self.wanted.or(Some(self.frequency()));
    }

    pub fn frequency(&self) -> Frequency {
        self.calendar.frequency()
    }

    pub fn moment(&self, idx: usize) -> DateTime {
        self.column.stamps[idx].moment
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
            let filled = || (0..self.slots.len()).filter(|&idx| has_value[idx] && is_kept(self.slots[idx]));
            filled().min_by_key(|&idx| self.slots[idx]).zip(filled().max_by_key(|&idx| self.slots[idx]))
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
        let coarser = self.wanted.filter(|&wanted| wanted > self.frequency());
        if let Some(wanted) = coarser.filter(|_| self.whole_periods) {
            let long = Calendar::aligned(wanted, self.calendar.moment(0));
            let period_of = |slot: i64| long.period_of(self.calendar.moment(slot));
            let whole = period_of(self.slots[first] - 1) + 1..period_of(self.slots[last] + 1);
            (first, last) = span_of(&|slot| whole.contains(&period_of(slot))).ok_or_else(|| {
                let message = format!("The file covers no whole {}.", wanted.unit());
                Diagnostic::new(message, "Sum by a shorter period.").at(Control::Period)
            })?;
        }
        let start = self.calendar.moment(self.slots[first]);
        let calendar =
            coarser.map_or_else(|| self.calendar.starting(start), |wanted| Calendar::aligned(wanted, start));
        let period_of = |slot: i64| calendar.period_of(self.calendar.moment(slot));
        let n_periods = period_of(self.slots[last]) + 1;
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
            self.slots.iter().map(|slot| within(slot).map(|period| period as u32)).collect();
        let ends = [("first", 0, self.slots[first] - 1), ("last", n_periods - 1, self.slots[last] + 1)];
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
        if is_summed {
            let split_weeks = if self.frequency() == Frequency::Week {
                " Each week counts where its date falls."
            } else {
                ""
            };
            let made = match over_time {
                OverTime::Mean => format!("Each {unit} has the mean of its values."),
                OverTime::Last => format!("Each {unit} has the last of its values."),
                _ => format!("The values were summed by {unit}."),
            };
            notes.push(Note::new(format!("{made}{split_weeks}")));
        }
        let may_be_low = coarser.is_some() && !self.whole_periods && over_time == OverTime::Sum;
        for (end, period, beyond) in ends.into_iter().filter(|_| may_be_low) {
            if period_of(beyond) == period {
                let label = calendar.label(period as usize);
                let message = format!(
                    "The file covers only part of the {end} {unit}, {label}, so its values may be too low."
                );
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
        Ok(if is_summed { timeline.merged_by(over_time, |idx| self.moment(idx)) } else { timeline })
    }
}

fn first_moment(typed: &str) -> Result<DateTime, Diagnostic> {
    let stamp = dates::parse(typed).filter(|date| !date.needs_order).and_then(|date| date.any());
    stamp.map(|stamp| stamp.moment).ok_or_else(|| {
        let message = format!("\"{typed}\" is not a date to start from.");
        Diagnostic::new(message, "Write it like 2024-03-31 or 2024 Q1.").at(Control::Rows)
    })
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
        [&Stamp { moment, span: Some(span) }] => {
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

fn uneven(column: &DateColumn<'_>, spacing: &Spacing, stray: Option<(usize, Frequency)>) -> Diagnostic {
    let mut problem = match stray {
        Some((idx, frequency)) => column.refuse(
            idx,
            &format!("is out of step with the other dates, one {} apart", frequency.unit()),
            "Correct it, or choose a period to sum the values by.",
        ),
        None if spacing.moments.len() == 1 => {
            let hint = "Add earlier periods, or choose the period that it stands for.";
            Diagnostic::new(column.holds(0, "is the only date in the file"), hint)
        }
        None => Diagnostic::new(
            format!(
                "The {} dates from {} to {} are not one hour, day, week, month, quarter or year apart.",
                grouped(spacing.moments.len()),
                spacing.moments[0].date(),
                spacing.moments[spacing.moments.len() - 1].date()
            ),
            "Choose a period to sum the values by.",
        ),
    };
    let span = column.stamps[0].span;
    problem.fixes.extend(spacing.sensible_periods().filter(|&period| Some(period) >= span).map(Fix::Period));
    problem.at(Control::Period)
}
