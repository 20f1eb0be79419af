//! What a covariate holds for the periods after the history, in words.

use std::ops::Range;

use crate::calendar::Calendar;
use crate::layout::Content;

/// How far a dated covariate's own values go.
#[derive(Debug, Clone)]
pub(super) struct Future {
    pub content: Content,
    /// The period after the last one that has a given value.
    pub known_until: usize,
    /// The first period after the history in which some series has none.
    pub first_stand_in: usize,
}

impl Future {
    pub fn describe(&self, calendar: &Calendar, horizon: Range<usize>) -> String {
        let stand_in = match self.content {
            Content::Amounts => "keeps its last value",
            Content::Flags => "is 0",
            Content::Labels => "is none",
        };
        let until = self.known_until.clamp(horizon.start, horizon.end);
        let (known, rest) = (horizon.start..until, until..horizon.end);
        let span = |periods| span(calendar, periods);
        let gaps = if self.first_stand_in < until {
            format!(" Where a series has no value within that time, it {stand_in}.")
        } else {
            String::new()
        };
        if known.is_empty() {
            format!("Not known for {}, where it {stand_in}.", span(rest))
        } else if rest.is_empty() {
            format!("Known for the whole horizon, {}.{gaps}", span(known))
        } else {
            format!("Known for {}.{gaps} For {} it {stand_in}.", span(known), span(rest))
        }
    }
}

/// `2024 Jan to 2024 Mar`, or one period's name.
pub(super) fn span(calendar: &Calendar, periods: Range<usize>) -> String {
    match periods.len() {
        0 | 1 => calendar.label(periods.start),
        _ => format!("{} to {}", calendar.label(periods.start), calendar.label(periods.end - 1)),
    }
}
