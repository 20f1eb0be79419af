//! Which periods a file can be forecast by, and how its values make one.

use tiercast_spec::{Diagnostic, Fix, Frequency, Note, OverTime};

use crate::account::Account;
use crate::names::{Line, Name};
use crate::timeline::{Dates, Timeline};

/// The days that some dates cover.
pub(super) struct Days {
    /// From the first to the last.
    pub spanned: usize,
    pub filled: usize,
}

impl Days {
    pub fn of(dates: &Dates<'_>) -> Self {
        let mut days: Vec<_> = (0..dates.slots.len()).map(|idx| dates.moment(idx).date()).collect();
        days.sort_unstable();
        days.dedup();
        let hours = days[days.len() - 1].duration_since(days[0]).as_hours();
        Self { spanned: hours as usize / 24 + 1, filled: days.len() }
    }

    /// The file's own period, the one in use, and the usual longer ones of which it has a few.
    pub fn periods(&self, own: Frequency, in_use: Frequency) -> Vec<Frequency> {
        const FEWEST: usize = 4;
        let is_offered = |period: &Frequency| {
            let count = self.spanned * period.per_year() / 365;
            [own, in_use].contains(period)
                || (*period > own && Frequency::ALL.contains(period) && count >= FEWEST)
        };
        Frequency::every().filter(is_offered).collect()
    }
}

/// The periods of the values. Unless the user says otherwise, a level keeps its last value and a rate its mean.
pub(super) fn timeline(
    dates: &Dates<'_>,
    has_value: &[bool],
    value_name: &str,
    account: &mut Account,
) -> Result<Timeline, Diagnostic> {
    let reading = &account.in_effect;
    // A filter may choose the measure: the rows of "Stock" in a column of measures.
    let chosen = reading.keep.iter().map(|rows| &rows.value).find(|label| Name::new(label).is_only_measure());
    let name = chosen.map_or(value_name, String::as_str).to_owned();
    let is_snapshot = reading.time.as_ref().is_some_and(|time| Name::new(time).dates_levels());
    let words = Name::new(&name);
    let is_dated_as_level =
        is_snapshot && !words.is_flow() && words.line().is_none_or(|it| it == Line::Quantity);
    let inferred = match () {
        () if words.is_level() || is_dated_as_level => Some(("a level, such as stock", OverTime::Last)),
        () if words.is_rate() && !words.has_amount_word() => Some(("a rate", OverTime::Mean)),
        () if words.may_be_level() => {
            Some(("what moves in a period, and not a level such as stock", OverTime::Sum))
        }
        () => None,
    };
    let inferred = inferred.filter(|_| reading.over_time.is_none());
    account.in_effect.over_time = reading.over_time.or(inferred.map(|(_, rule)| rule));
    let timeline =
        dates.timeline(has_value, account.in_effect.over_time.unwrap_or_default(), &mut account.notes)?;
    if let Some((what, rule)) = inferred {
        let rules = [
            ("Take the last", OverTime::Last),
            ("Take the mean", OverTime::Mean),
            ("Add them up", OverTime::Sum),
        ];
        // That guess is a toss-up, so it is a warning, which any choice ends.
        let is_warning = rule == OverTime::Sum;
        let choices = rules.into_iter().filter(|&(_, other)| other != rule || is_warning);
        let fixes =
            choices.map(|(title, other)| Fix::read(title, |change| change.over_time = Some(other))).collect();
        let not = if is_warning { "" } else { " not" };
        let message = format!("\"{name}\" was taken for {what}, so its values are{not} added up over time.");
        account.notes.push(Note { fixes, is_warning, ..Note::new(message) });
    }
    Ok(timeline)
}
