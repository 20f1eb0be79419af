//! The dates of a whole column or header, read in one order.

use tiercast_calendar::{Clock, FiscalYear, YearNames};
use tiercast_spec::{Control, DateOrder, Diagnostic, Fix, Frequency, Note, Reading};

use crate::calendar::Calendar;
use crate::dates::{self, Part, Stamp};
use crate::place::Place;
use crate::spacing::Spacing;
use crate::{fiscal, zones};

/// Distinct date texts with their meanings.
pub(crate) struct DateColumn<'a> {
    texts: Vec<&'a str>,
    place: &'a dyn Fn(usize) -> Place<'a>,
    pub stamps: Vec<Stamp>,
    /// The order used, where any text needs one.
    pub order: Option<DateOrder>,
    short_years: bool,
    is_year_first: bool,
}

impl<'a> DateColumn<'a> {
    /// Reads each text. `place` finds a text's first cell, and `choose` settles an open order.
    pub fn new(
        texts: Vec<&'a str>,
        place: &'a dyn Fn(usize) -> Place<'a>,
        given: Option<DateOrder>,
        choose: impl FnOnce(&[Stamp], &[Stamp]) -> Option<DateOrder>,
    ) -> Result<Self, Diagnostic> {
        let mut column =
            Self { texts, place, stamps: Vec::new(), order: None, short_years: false, is_year_first: false };
        let parse = |(idx, text): (usize, &&str)| dates::parse(text).ok_or_else(|| column.not_a_date(idx));
        let parsed = column.texts.iter().enumerate().map(parse).collect::<Result<Vec<_>, _>>()?;
        let read = |order| parsed.iter().filter_map(|text| text.in_order(order)).collect::<Vec<_>>();
        column.stamps = read(given.unwrap_or(DateOrder::Dmy));
        column.short_years = parsed.iter().any(|text| text.short_year);
        if !parsed.iter().any(|text| text.needs_order) {
            column.spread_fiscal_names();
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

    fn name(&self) -> &'a str {
        if self.texts.is_empty() { "" } else { (self.place)(0).column }
    }

    /// Whether the column's name says that its dates are periods' last days.
    pub fn is_named_for_ends(&self) -> bool {
        let name = self.name().to_lowercase();
        let mut words = name.split(|letter: char| !letter.is_alphabetic());
        words.any(|word| ["end", "ending", "ended", "ende", "fin", "bis"].contains(&word))
    }

    /// Plain names are fiscal ones under a header such as `Fiscal period`, where `2024-03` is a third period.
    /// So they are among fiscal ones, as in a report that writes `FY2024` only before each first quarter.
    fn spread_fiscal_names(&mut self) {
        let Some(first) = self.stamps.first().and_then(|stamp| stamp.name) else { return };
        let by_header = dates::fiscal_names(self.name());
        let Some(names) = by_header.or((first.names != YearNames::Bare).then_some(first.names)) else {
            return;
        };
        let named = self
            .stamps
            .iter_mut()
            .zip(&self.texts)
            .filter_map(|(stamp, text)| Some((stamp.name.as_mut()?, text)));
        for (name, text) in named.filter(|(name, _)| name.names == YearNames::Bare) {
            name.names = names;
            if let (Part::From(number, _), false) = (name.part, text.contains(char::is_alphabetic)) {
                name.part = Part::Period(number);
            }
        }
    }

    /// Puts the data's own times on their local clock, and gives that clock if it is known.
    pub fn settle_clock(
        &mut self,
        reading: &Reading,
        notes: &mut Vec<Note>,
    ) -> Result<Option<Clock>, Diagnostic> {
        let written = self.texts.first().and_then(|text| dates::times::split_zone(text.trim()).1);
        // To name UTC is to say nothing of the local clock.
        let written = written.filter(|zone| zone.iana_name().is_some_and(|name| !name.ends_with("UTC")));
        zones::settle(&mut self.stamps, written, reading, notes)
    }

    /// Gives the periods that go by name their dates in a fiscal year, or else in the calendar's.
    pub fn date_names(&mut self, year: Option<FiscalYear>) -> Result<(), Diagnostic> {
        for idx in 0..self.stamps.len() {
            let dated = fiscal::dated(self.stamps[idx], year);
            self.stamps[idx] = dated.ok_or_else(|| self.no_such_period(idx, year.is_some()))?;
        }
        Ok(())
    }

    fn no_such_period(&self, idx: usize, is_fiscal: bool) -> Diagnostic {
        let hint = match (self.stamps[idx].span, is_fiscal) {
            (Some(Frequency::Week), false) => {
                "Weeks are read as ISO weeks, of which that year has 52. Choose the retail calendar that \
                 they belong to, or give each week a date."
            }
            (Some(Frequency::Week), true) => {
                "That year has 52 weeks. Choose the retail calendar, and the month that starts its years."
            }
            _ => "That year has no such period. Choose another calendar, or leave the period out.",
        };
        self.refuse(idx, "is not a date", hint).at(if is_fiscal { Control::Period } else { Control::Time })
    }

    /// Puts a further file's dates on the data's clock, and into its fiscal year.
    pub fn follow(&mut self, data: &Calendar, notes: &mut Vec<Note>) -> Result<(), Diagnostic> {
        zones::follow(&mut self.stamps, data.clock(), data.frequency() == Frequency::Hour, notes);
        self.date_names(data.fiscal_year())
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
        if let Some((which, hint)) = dates::fault(self.texts[idx]) {
            return self.refuse(idx, &which, hint).at(Control::Time);
        }
        let message = if self.texts[idx].trim().is_empty() {
            format!("{} has no date.", (self.place)(idx))
        } else {
            self.holds(idx, "is not a date")
        };
        let hint = "Write it like 2024-03-31 or 2024 Q1, or remove the row.";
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
