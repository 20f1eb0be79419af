//! Changes that are made by hand, and what became of each.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Labels;
use crate::Frequency;

/// Changes one series' forecast for a period, or its sum over several, in the data's units.
///
/// Overrides apply in order, each to the numbers that those before it left. One on an item moves that item and
/// its totals. One on a total or a span is shared pro rata among the parts that no earlier override or pin has set.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Override {
    /// The series' label for each key that it is not summed over. None for the total.
    #[serde(default)]
    pub series: Labels,
    /// The period's date, as the forecasts give it.
    pub date: String,
    /// The date of the last period of a span.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<String>,
    /// What it does.
    pub change: Change,
    /// Why, in the user's words.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub reason: String,
    /// The length of period that it was set for. It has no effect while the data is summed by another.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub period: Option<Frequency>,
}

/// What an override asks for. Over several periods an amount is their sum.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Change {
    /// This value.
    Value(f64),
    /// This much more; less if negative.
    Add(f64),
    /// This many percent more; less if negative.
    Percent(f64),
}

impl Change {
    /// Reads `1200`, `+500`, `-500`, `+10%` or `10%`, and `=-5` for a value below zero.
    ///
    /// `number` reads the digits, which come without their sign.
    pub fn parse(text: &str, mut number: impl FnMut(&str) -> Option<f64>) -> Option<Self> {
        let (text, is_value) = text.trim().strip_prefix('=').map_or((text, false), |rest| (rest, true));
        let (text, is_percent) =
            text.trim().strip_suffix(['%', '％']).map_or((text, false), |rest| (rest, true));
        let text = text.trim();
        let (digits, sign) = match (text.strip_prefix(['-', '−', '–', '－']), text.strip_prefix(['+', '＋']))
        {
            (Some(digits), _) => (digits, Some(-1.0)),
            (_, Some(digits)) => (digits, Some(1.0)),
            _ => (text, None),
        };
        let size = number(digits.trim()).filter(|size| size.is_finite() && *size >= 0.0)?;
        let amount = sign.unwrap_or(1.0) * size;
        match (is_percent, is_value) {
            (true, true) => None,
            (true, false) => Some(Self::Percent(amount)),
            (false, false) if sign.is_some() => Some(Self::Add(amount)),
            (false, _) => Some(Self::Value(amount)),
        }
    }

    /// What it makes of a number.
    pub fn applied_to(self, number: f64) -> f64 {
        match self {
            Self::Value(value) => value,
            Self::Add(amount) => number + amount,
            Self::Percent(percent) => number + number * percent / 100.0,
        }
    }
}

impl fmt::Display for Change {
    /// What [`Change::parse`] reads.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Value(value) if value < 0.0 => write!(f, "={value}"),
            Self::Value(value) => write!(f, "{}", value.abs()),
            Self::Add(amount) => write!(f, "{amount:+}"),
            Self::Percent(percent) => write!(f, "{percent:+}%"),
        }
    }
}

/// What became of one override in a run: a row of the log.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OverrideStatus {
    /// The override. Those of a file can be copied from here into the notebook.
    pub entry: Override,
    /// Its position among the plan's own; nothing for one of the file.
    pub position: Option<usize>,
    /// Whether it is in force, and if not, why.
    pub state: OverrideState,
    /// The position of its series, if there is one.
    pub series: Option<u32>,
    /// The name of its series.
    pub name: String,
    /// Its periods in words: `in 2025 Mar`, or `from 2025 Jun to 2025 Jul`.
    pub when: String,
    /// The sum of its periods ahead, or a level's mean or last, just before it was applied. 0 if it was not.
    pub before: f64,
    /// What it added to that, in the data's units. Sums add up to the net overrides.
    pub amount: f64,
    /// Why it has no effect, what actuals it counts, or what later overrides made of it, in sentences.
    pub remark: Option<String>,
}

impl OverrideStatus {
    /// The override in words: `North +10% in 2025 Mar (Festival)`.
    pub fn title(&self) -> String {
        let Override { change, reason, .. } = &self.entry;
        let change =
            if let Change::Value(value) = change { format!("at {value}") } else { change.to_string() };
        let reason = if reason.is_empty() { String::new() } else { format!(" ({reason})") };
        format!("{} {change} {}{reason}", self.name, self.when)
    }
}

impl fmt::Display for OverrideStatus {
    /// The override, its state and any remark, in whole sentences.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let state = match self.state {
            OverrideState::Holds => "is in force",
            OverrideState::Replaced => "has been replaced",
            OverrideState::Past => "is past, and has lapsed",
            OverrideState::Lapsed | OverrideState::NoSeries => "has lapsed, and has no effect",
            OverrideState::Refused => "cannot hold",
        };
        write!(f, "The override of {} {state}.", self.title())?;
        self.remark.iter().try_for_each(|remark| write!(f, " {remark}"))
    }
}

/// Whether an override is in force. One that is not leaves the others as they are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum OverrideState {
    /// It has been applied.
    Holds,
    /// It has been applied, and a later one gives the same series and periods a value.
    Replaced,
    /// All its periods have their actuals.
    Past,
    /// Its level or its periods are not forecast, or actuals have passed its sum.
    Lapsed,
    /// No series has its labels.
    NoSeries,
    /// It conflicts with earlier overrides, pins or the floor at zero. The forecasts are not exported meanwhile.
    Refused,
}

impl OverrideState {
    /// A word or two for a column of the log.
    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "in force",
            Self::Replaced => "replaced",
            Self::Past => "past",
            Self::Lapsed => "lapsed",
            Self::NoSeries => "no such series",
            Self::Refused => "conflict",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Change::{self, Add, Percent, Value};

    fn parse(text: &str) -> Option<Change> {
        Change::parse(text, |digits| digits.parse().ok())
    }

    #[test]
    fn a_change_is_read_as_it_is_written() {
        for change in
            [Value(1200.0), Value(0.0), Value(-5.0), Add(500.0), Add(-0.5), Percent(10.0), Percent(-2.5)]
        {
            assert_eq!(parse(&change.to_string()), Some(change));
        }
        assert_eq!([" 10 % ", "− 3"].map(parse), [Some(Percent(10.0)), Some(Add(-3.0))]);
        assert_eq!(["", "%", "--3", "inf", "=5%", "more"].map(parse), [None; 6]);
    }
}
