//! What a covariate holds for the periods after the history, in words.

use std::ops::Range;

use ndarray::s;
use tiercast_spec::words::quoted_list;

use crate::calendar::Calendar;
use crate::layout::{Content, NONE};

use super::Joined;

impl Joined {
    /// Which of the periods of `horizon` are known, and what stands in for the others.
    pub fn describe_future(&self, calendar: &Calendar, horizon: Range<usize>) -> String {
        if !self.is_dated {
            return "It has no dates, and holds for all periods.".to_owned();
        }
        let stand_in = match self.content {
            Content::Amounts => "keeps its last value",
            Content::Flags | Content::Occasional => "is 0",
            Content::Offers => "has no value",
            Content::Labels => "is none",
        };
        let last_given = self.given.rows().into_iter().filter_map(|row| row.iter().rposition(|&is| is)).max();
        let until = self.cuts[last_given.map_or(0, |step| step + 1)].clamp(horizon.start, horizon.end);
        let (known, rest) = (horizon.start..until, until..horizon.end);
        let span = |periods| span(calendar, periods);
        let gaps = if self.given.slice(s![.., self.steps_of(&known)]).iter().all(|&is_given| is_given) {
            String::new()
        } else {
            format!(" Where a series has no value within that time, it {stand_in}.")
        };
        let told = if known.is_empty() {
            format!("Not known for {}, where it {stand_in}", span(rest))
        } else if rest.is_empty() {
            format!("Known for the whole horizon, {}.{gaps}", span(known))
        } else {
            format!("Known for {}.{gaps} For {} it {stand_in}", span(known), span(rest))
        };
        let recurring = self.recurring(calendar, &horizon);
        match (told.ends_with('.'), recurring) {
            (true, None) => told,
            (true, Some(what)) => format!("{told} What recurs each year is kept: {what}."),
            (false, None) => told + ".",
            (false, Some(what)) => format!("{told}, but for what recurs each year: {what}."),
        }
    }

    /// The events of the horizon that no file gives, with the first few periods that have them.
    fn recurring(&self, calendar: &Calendar, horizon: &Range<usize>) -> Option<String> {
        const SHOWN: usize = 4;
        if !self.content.is_none_between() {
            return None;
        }
        let assumed = |period: usize| {
            let step = self.step_of(period);
            let mut cells = self.values.column(step).into_iter().zip(self.given.column(step));
            cells
                .find(|&(&value, &is_given)| value != NONE && !is_given)
                .map(|(value, _)| value.ceil() as usize)
        };
        let codes: Vec<_> = horizon.clone().map(|period| (period, assumed(period))).collect();
        let describe = |run: &[(usize, Option<usize>)]| {
            let when = span(calendar, run[0].0..run[0].0 + run.len());
            Some(
                self.labels
                    .get(run[0].1? - 1)
                    .map_or_else(|| when.clone(), |label| format!("{when} ({label})")),
            )
        };
        let mut runs: Vec<_> = codes.chunk_by(|one, next| one.1 == next.1).filter_map(describe).collect();
        if runs.len() > SHOWN {
            let more = runs.split_off(SHOWN).len();
            runs.push(format!("and {more} more"));
        }
        (!runs.is_empty()).then(|| runs.join(", "))
    }

    /// Why the history cannot show its effect, in a sentence, if that is so.
    #[doc(hidden)]
    pub fn why_without_effect(&self) -> Option<&'static str> {
        let past = self.values.slice(s![.., ..self.step_of(self.n_history)]);
        let mut values = past.iter().filter(|value| !value.is_nan());
        let first = values.next();
        let is_constant = values.all(|value| Some(value) == first);
        // That there is an offer at all is a change.
        if !self.is_dated || (self.content == Content::Offers && first.is_some()) {
            None
        } else if first.is_none()
            || (is_constant && !self.given.slice(s![.., ..past.ncols()]).iter().any(|&is| is))
        {
            Some(
                "It has no history to learn from, so it has no effect. Give its past values too, under the same name.",
            )
        } else {
            is_constant.then_some("It never changes in the history, so no effect of it can be learned.")
        }
    }

    /// Whether some series has a value in the `horizon` other than that of its last period.
    #[doc(hidden)]
    pub fn changes_in(&self, horizon: Range<usize>) -> bool {
        let (last, steps) = (self.step_of(self.n_history - 1), self.steps_of(&horizon));
        let changes = |row: ndarray::ArrayView1<f32>| {
            steps.clone().any(|step| !row[step].is_nan() && row[step] != row[last])
        };
        self.values.rows().into_iter().any(changes)
    }

    /// The labels that the `horizon` has and the history lacks, in a sentence.
    #[doc(hidden)]
    pub fn new_labels(&self, horizon: Range<usize>) -> Option<String> {
        let codes_in = |periods: Range<usize>| {
            let mut has = vec![false; self.labels.len() + 1];
            self.values.slice(s![.., self.steps_of(&periods)]).for_each(|&code| has[code as usize] = true);
            has
        };
        let [past, coming] = self.is_label.then(|| [0..self.n_history, horizon].map(codes_in))?;
        let new: Vec<_> = (1..past.len())
            .filter(|&code| coming[code] && !past[code])
            .map(|code| &self.labels[code - 1])
            .collect();
        let verbs = if new.len() == 1 {
            "occurs in the history, so it has"
        } else {
            "occur in the history, so they have"
        };
        (!new.is_empty()).then(|| format!("{} never {verbs} no effect.", quoted_list(new)))
    }

    fn steps_of(&self, periods: &Range<usize>) -> Range<usize> {
        if periods.is_empty() { 0..0 } else { self.step_of(periods.start)..self.step_of(periods.end - 1) + 1 }
    }
}

/// `2024 Jan to 2024 Mar`, or one period's name.
pub(super) fn span(calendar: &Calendar, periods: Range<usize>) -> String {
    match periods.len() {
        0 | 1 => calendar.label(periods.start),
        _ => format!("{} to {}", calendar.label(periods.start), calendar.label(periods.end - 1)),
    }
}
