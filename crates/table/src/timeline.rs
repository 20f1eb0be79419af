//! A table's dates to its calendar, with each date's period.

use jiff::civil::DateTime;
use tiercast_spec::words::grouped;
use tiercast_spec::{Control, DateOrder, Diagnostic, Fix, Frequency, Note, Reading};

use crate::calendar::Calendar;
use crate::date_column::{DateColumn, evenly_spaced};
use crate::limits::MAX_PERIODS;
use crate::place::Place;
use crate::spacing::Spacing;

/// Dates on the finest calendar that suits them, before any summing.
pub(crate) struct Dates<'a> {
    column: DateColumn<'a>,
    calendar: Calendar,
    /// Whether the dates keep to that calendar, or merely fall in its periods.
    is_even: bool,
    wanted: Option<Frequency>,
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
}

impl<'a> Dates<'a> {
    pub fn new(
        texts: Vec<&'a str>,
        place: &'a dyn Fn(usize) -> Place<'a>,
        reading: &Reading,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Diagnostic> {
        let column = DateColumn::new(texts, place, reading.date_order, evenly_spaced)?;
        column.note_guesses(reading.date_order, notes);
        refuse_mixed_spans(&column)?;
        let spacing = Spacing::new(column.stamps.iter().copied());
        let find = |moment: DateTime| {
            let is_it =
                |other: DateTime| moment == if spacing.within_days { other } else { other.start_of_day() };
            column.stamps.iter().position(|stamp| is_it(stamp.moment)).unwrap_or(0)
        };
        if let Some(moment) = spacing.far_moment() {
            let message = column.holds(find(moment), "is far from all the other dates");
            return Err(
                Diagnostic::new(message, "Correct its year, or leave that date out.").at(Control::Rows)
            );
        }
        let span = column.stamps[0].span;
        let calendar = match (&spacing.calendar, reading.period) {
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
        if is_even
            && spacing.moments.iter().any(|&moment| calendar.moment(calendar.period_of(moment)) != moment)
        {
            let unit = calendar.frequency().unit();
            notes.push(Note::new(format!(
                "The dates shift by a few days, and were read as one for each {unit}."
            )));
        }
        let slots = column.stamps.iter().map(|stamp| calendar.period_of(stamp.moment)).collect();
        Ok(Self { column, calendar, is_even, wanted: reading.period, slots })
    }

    pub fn frequency(&self) -> Frequency {
        self.calendar.frequency()
    }

    pub fn moment(&self, idx: usize) -> DateTime {
        self.column.stamps[idx].moment
    }

    /// The periods from the first value to the last. `has_value` has an entry for each text.
    pub fn timeline(&self, has_value: &[bool], notes: &mut Vec<Note>) -> Result<Timeline, Diagnostic> {
        let filled = || (0..self.slots.len()).filter(|&idx| has_value[idx]);
        let by_slot = |&idx: &usize| self.slots[idx];
        let Some((first, last)) = filled().min_by_key(by_slot).zip(filled().max_by_key(by_slot)) else {
            return Err(Diagnostic::new(
                "Every value in the file is missing.",
                "Choose a table or a column that holds numbers.",
            )
            .at(Control::Value));
        };
        let start = self.calendar.moment(self.slots[first]);
        let coarser = self.wanted.filter(|&wanted| wanted > self.frequency());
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
        let within = |&slot: &i64| Some(period_of(slot)).filter(|period| (0..n_periods).contains(period));
        let periods: Vec<_> =
            self.slots.iter().map(|slot| within(slot).map(|period| period as u32)).collect();
        let ends = [("first", 0, self.slots[first] - 1), ("last", n_periods - 1, self.slots[last] + 1)];
        let unit = calendar.frequency().unit();
        if periods.contains(&None) {
            notes.push(Note::new(format!(
                "Values run from {} to {}. The dates outside that span have none, and were left out.",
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
            notes.push(Note::new(format!("The values were summed by {unit}.{split_weeks}")));
        }
        for (end, period, beyond) in ends.into_iter().filter(|_| coarser.is_some()) {
            if period_of(beyond) == period {
                let label = calendar.label(period as usize);
                notes.push(Note::new(format!(
                    "The file covers only part of the {end} {unit}, {label}, so its values may be too low."
                )));
            }
        }
        Ok(Timeline {
            calendar,
            n_periods: n_periods as usize,
            periods,
            is_summed,
            date_order: self.column.order,
        })
    }
}

/// A year among months is a total or a slip, and either way no period of its own.
pub(crate) fn refuse_mixed_spans(column: &DateColumn<'_>) -> Result<(), Diagnostic> {
    let spans = [None].into_iter().chain(Frequency::ALL.map(Some));
    let usual =
        spans.max_by_key(|&span| column.stamps.iter().filter(|stamp| stamp.span == span).count()).flatten();
    let Some(idx) = column.stamps.iter().position(|stamp| stamp.span != usual) else { return Ok(()) };
    let unit = |span: Option<Frequency>| span.unwrap_or(Frequency::Day).unit();
    let which = format!("names a {} among {}s", unit(column.stamps[idx].span), unit(usual));
    Err(Diagnostic::new(column.holds(idx, &which), "Correct it, or remove it if it is a total.")
        .at(Control::Time))
}

fn uneven(column: &DateColumn<'_>, spacing: &Spacing, stray: Option<(usize, Frequency)>) -> Diagnostic {
    let mut problem = match stray {
        Some((idx, frequency)) => Diagnostic::new(
            column
                .holds(idx, &format!("is out of step with the other dates, one {} apart", frequency.unit())),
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
