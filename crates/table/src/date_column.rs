//! The dates of a whole column or header, read in one order.

use jiff::SignedDuration;
use tiercast_spec::{Control, DateOrder, Diagnostic, Fix, Note};

use crate::dates::{self, Stamp};
use crate::place::Place;
use crate::spacing::Spacing;

/// Distinct date texts with their meanings.
pub(crate) struct DateColumn<'a> {
    texts: Vec<&'a str>,
    place: &'a dyn Fn(usize) -> Place<'a>,
    pub stamps: Vec<Stamp>,
    /// The order used, where any text needs one.
    pub order: Option<DateOrder>,
    short_years: bool,
    is_year_first: bool,
    /// Each text's minutes ahead of UTC, where all say so and they differ.
    offsets: Option<Vec<i16>>,
}

impl<'a> DateColumn<'a> {
    /// Reads each text. `place` finds a text's first cell, and `choose` settles an open order.
    pub fn new(
        texts: Vec<&'a str>,
        place: &'a dyn Fn(usize) -> Place<'a>,
        given: Option<DateOrder>,
        choose: impl FnOnce(&[Stamp], &[Stamp]) -> Option<DateOrder>,
    ) -> Result<Self, Diagnostic> {
        let mut column = Self {
            texts,
            place,
            stamps: Vec::new(),
            order: None,
            short_years: false,
            is_year_first: false,
            offsets: None,
        };
        let parse = |(idx, text): (usize, &&str)| dates::parse(text).ok_or_else(|| column.not_a_date(idx));
        let parsed = column.texts.iter().enumerate().map(parse).collect::<Result<Vec<_>, _>>()?;
        let read = |order| parsed.iter().filter_map(|text| text.in_order(order)).collect::<Vec<_>>();
        column.stamps = read(given.unwrap_or(DateOrder::Dmy));
        column.short_years = parsed.iter().any(|text| text.short_year);
        if parsed.iter().any(|text| text.offset != parsed[0].offset) {
            column.offsets = parsed.iter().map(|text| text.offset).collect();
        }
        if !parsed.iter().any(|text| text.needs_order) {
            return Ok(column);
        }
        let (day_first, month_first) = (read(DateOrder::Dmy), read(DateOrder::Mdy));
        let year_first = parsed.iter().map(|text| text.year_first).collect::<Option<Vec<_>>>();
        if let Some(stamps) = year_first.filter(|_| given.is_none())
            && column.has_year_first(&stamps, [&day_first, &month_first])?
        {
            return Ok(Self { stamps, is_year_first: true, ..column });
        }
        let order = match given {
            Some(order) => order,
            None if month_first.len() > day_first.len() => DateOrder::Mdy,
            None if month_first.len() < parsed.len() || day_first == month_first => DateOrder::Dmy,
            None => choose(&day_first, &month_first)
                .ok_or_else(|| column.either_order(&day_first, &month_first))?,
        };
        if let Some(idx) = parsed.iter().position(|text| text.in_order(order).is_none()) {
            let other_fits = day_first.len().max(month_first.len()) == parsed.len();
            return Err(column.against_order(idx, order, other_fits));
        }
        (column.stamps, column.order) = (read(order), Some(order));
        Ok(column)
    }

    /// The start of a message about one text: where it is and what is wrong with it.
    pub fn holds(&self, idx: usize, which: &str) -> String {
        (self.place)(idx).holds(self.texts[idx], which)
    }

    /// A refusal of one text.
    pub fn refuse(&self, idx: usize, which: &str, hint: impl Into<String>) -> Diagnostic {
        (self.place)(idx).refuse(self.holds(idx, which), hint)
    }

    /// Moves all times to the zone of winter, so that no hour is missed or met twice when the clocks change.
    pub fn keep_one_zone(&mut self, notes: &mut Vec<Note>) {
        let Some(offsets) = self.offsets.take() else { return };
        let standard = offsets.iter().copied().min().unwrap_or(0);
        for (stamp, offset) in self.stamps.iter_mut().zip(offsets) {
            stamp.moment = stamp.moment.saturating_sub(SignedDuration::from_mins((offset - standard).into()));
        }
        let (sign, minutes) = (if standard < 0 { '-' } else { '+' }, standard.abs());
        notes.push(Note::new(format!(
            "The times change their zone, and were all moved to UTC{sign}{:02}:{:02}.",
            minutes / 60,
            minutes % 60
        )));
    }

    pub fn note_guesses(&self, given: Option<DateOrder>, notes: &mut Vec<Note>) {
        if let (Some(order), None) = (self.order, given) {
            notes.push(Note::new(format!("Dates were read with the {} first.", first_part(order))));
        }
        if self.is_year_first {
            notes.push(Note::new("Dates were read with the year first."));
        }
        if self.short_years {
            notes.push(Note::new("Years with two digits were read as 1969 to 2068."));
        }
    }

    fn not_a_date(&self, idx: usize) -> Diagnostic {
        let message = if self.texts[idx].trim().is_empty() {
            format!("{} has no date.", (self.place)(idx))
        } else {
            self.holds(idx, "is not a date")
        };
        let hint = if self.texts[idx].ends_with("W53") {
            "Weeks are read as ISO weeks, of which that year has 52. Give each week a date, such as its first day."
        } else {
            "Write it like 2024-03-31 or 2024 Q1, or remove the row."
        };
        (self.place)(idx).refuse(message, hint).at(Control::Time)
    }

    fn either_order(&self, day_first: &[Stamp], month_first: &[Stamp]) -> Diagnostic {
        let idx = day_first.iter().zip(month_first).position(|(one, other)| one != other).unwrap_or(0);
        let (one, other) = (day_first[idx].moment.date(), month_first[idx].moment.date());
        let which = format!("may be {one} or {other}, and the other dates do not tell which");
        Diagnostic::new(self.holds(idx, &which), "Say whether the day or the month comes first.")
            .at(Control::DateOrder)
            .with_fix(Fix::DateOrder(DateOrder::Dmy))
            .with_fix(Fix::DateOrder(DateOrder::Mdy))
    }

    fn against_order(&self, idx: usize, order: DateOrder, other_fits: bool) -> Diagnostic {
        let other = if order == DateOrder::Dmy { DateOrder::Mdy } else { DateOrder::Dmy };
        let message = self.holds(idx, &format!("is not a date with the {} first", first_part(order)));
        if !other_fits {
            return (self.place)(idx).refuse(message, "Write all the dates in one order.");
        }
        Diagnostic::new(message, format!("Read the dates with the {} first.", first_part(other)))
            .at(Control::DateOrder)
            .with_fix(Fix::DateOrder(other))
    }

    /// Days written `21-03-04` would pass for the 21st of March in one year after another.
    fn has_year_first(&self, stamps: &[Stamp], others: [&[Stamp]; 2]) -> Result<bool, Diagnostic> {
        let spacing = |stamps: &[Stamp]| {
            let spacing = Spacing::new(stamps.iter().copied());
            (spacing.fill(), spacing.calendar.map(|calendar| calendar.frequency()))
        };
        let (fill, frequency) = spacing(stamps);
        let others = others.into_iter().filter(|other| other.len() == stamps.len()).map(spacing);
        let (other_fill, other_frequency) =
            others.max_by(|one, other| one.0.total_cmp(&other.0)).unwrap_or_default();
        let is_far_better = is_far_more_even(fill, other_fill);
        if is_far_better || fill < other_fill.max(0.5) || frequency >= other_frequency {
            return Ok(is_far_better);
        }
        let hint =
            "If it is first, write the years with four digits. If not, say whether the day or the month is.";
        Err(Diagnostic::new(self.holds(0, "may have its year first or last"), hint).at(Control::DateOrder))
    }
}

fn is_far_more_even(fill: f64, other: f64) -> bool {
    fill >= 0.5 && fill > 2.0 * other
}

/// The order in which the dates are evenly spaced, if they are far less so in the other.
pub(crate) fn evenly_spaced(day_first: &[Stamp], month_first: &[Stamp]) -> Option<DateOrder> {
    let fill = |stamps: &[Stamp]| Spacing::new(stamps.iter().copied()).fill();
    let (day_first, month_first) = (fill(day_first), fill(month_first));
    (is_far_more_even(day_first, month_first).then_some(DateOrder::Dmy)).or(is_far_more_even(
        month_first,
        day_first,
    )
    .then_some(DateOrder::Mdy))
}

fn first_part(order: DateOrder) -> &'static str {
    match order {
        DateOrder::Dmy => "day",
        DateOrder::Mdy => "month",
    }
}
