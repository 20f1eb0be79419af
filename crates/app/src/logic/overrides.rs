//! From what is typed or pasted over some numbers to overrides.

use tiercast_spec::plan::{Change, Labels, Override};
use tiercast_spec::{Note, OverTime, PairSummary, SeriesView};

use super::figures::{compact, decimals_for, fixed, with_sign};
use super::lines::{Steps, stretch};
use super::typing::{exact, read_amount};

pub const HOW_TO_CHANGE: &str = "Type a value such as 1,200 or 1.2M, or a change such as +500, -500 or +5%.";

pub const IN_UNITS: &str = "Overrides are in units. Type a percentage, or switch to Units.";

/// A forecast that grows or shrinks so many times is likelier to be a slip than a plan.
const MANY_TIMES: f64 = 5.0;

/// A number on the screen that an override can change.
#[derive(Debug, Clone, PartialEq)]
pub struct Target {
    pub series: Labels,
    pub date: String,
    pub until: Option<String>,
    /// The series and the periods, in words.
    pub title: String,
    pub value: f64,
    /// The size of the series' other numbers, which stands in where this one is zero.
    pub usual: f64,
}

/// Overrides that are about to be made.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Proposal {
    pub overrides: Vec<Override>,
    /// What they do, in a sentence.
    pub words: String,
    /// What to ask first, if one of them is drastic.
    pub question: Option<String>,
}

/// The one number for a chart's history, or for its forecast, over some steps.
pub fn whole_of(series: &SeriesView, (first, last): Steps, over_time: OverTime) -> Option<f64> {
    let values = match first.checked_sub(series.history.len()) {
        Some(ahead) => series.forecast.as_ref()?.get(ahead..=ahead + last - first)?,
        None => series.history.get(first..=last)?,
    };
    Some(over_time.of(values.iter().copied()))
}

/// Some steps of a chart's forecast.
pub fn target_on(series: &SeriesView, (first, last): Steps) -> Option<Target> {
    let forecast = series.forecast.as_ref()?;
    Some(Target {
        series: series.keys.clone(),
        date: series.dates.get(first)?.clone(),
        until: series.dates.get(last).filter(|_| last > first).cloned(),
        title: format!("{}, {}", series.name, stretch(series.labels.get(first)?, series.labels.get(last)?)),
        value: whole_of(series, (first, last), series.plan.over_time)?,
        usual: forecast.iter().map(|value| value.abs()).sum::<f64>() / forecast.len() as f64,
    })
}

pub fn read_change(typed: &str) -> Result<Change, String> {
    if typed.trim().is_empty() {
        return Err(HOW_TO_CHANGE.to_owned());
    }
    let is_percent = typed.contains('%');
    let number =
        |digits: &str| read_amount(digits).filter(|_| !(is_percent && digits.contains(char::is_alphabetic)));
    Change::parse(typed, number)
        .ok_or_else(|| format!("“{}” cannot be read as a value or a change.", typed.trim()))
}

/// `1,200`, `+500` or `−5%`, as it could be typed again.
pub fn change_text(change: Change) -> String {
    match change {
        Change::Add(amount) => with_sign(exact(amount)),
        Change::Percent(percent) => with_sign(exact(percent)) + "%",
        _ if change.applied_to(0.0) < 0.0 => format!("={}", exact(change.applied_to(0.0))),
        _ => exact(change.applied_to(0.0)),
    }
}

pub fn propose(changes: &[(Target, Change)], is_money: bool) -> Result<Proposal, String> {
    if is_money && changes.iter().any(|(_, change)| !matches!(change, Change::Percent(_))) {
        return Err(IN_UNITS.to_owned());
    }
    let made = |(target, change): &(Target, Change)| Override {
        series: target.series.clone(),
        date: target.date.clone(),
        until: target.until.clone(),
        change: *change,
        reason: String::new(),
        period: None,
    };
    let words = match changes {
        [] => return Err("That changes nothing.".to_owned()),
        [(target, change)] => format!("{}: {}.", target.title, change_text(*change)),
        _ => format!("Changed {} numbers.", fixed(changes.len() as f64, 0)),
    };
    let question = changes.iter().find_map(|(target, change)| question(target, *change));
    Ok(Proposal { overrides: changes.iter().map(made).collect(), words, question })
}

fn question(target: &Target, change: Change) -> Option<String> {
    let (before, after) = (target.value, change.applied_to(target.value));
    let times = after.abs() / if before == 0.0 { target.usual } else { before.abs() };
    let how = match times {
        _ if !times.is_finite() || after == 0.0 => return None,
        MANY_TIMES.. => format!("{} times the forecast", fixed(times, 0)),
        // A halving or a near stop is common, and three digits too few is not.
        ..0.02 if before != 0.0 => {
            format!("{}% of the forecast", fixed(100.0 * times, decimals_for(100.0 * times, 1)))
        }
        _ => return None,
    };
    Some(format!("{} would go from {} to {}, which is {how}.", target.title, compact(before), compact(after)))
}

/// A pair's notes, without those on overrides that are in force or simply past. The log has these, month after month.
pub fn unlogged_notes(pair: &PairSummary) -> Vec<Note> {
    let is_logged = |note: &Note| {
        !note.is_warning
            && ["The override of ", "The like goes for "].iter().any(|it| note.message.starts_with(it))
    };
    pair.notes.iter().filter(|note| !is_logged(note)).cloned().collect()
}

/// Whether two ask for the same, whatever their reasons.
pub fn is_repeat(one: &Override, other: &Override) -> bool {
    (&one.series, &one.date, &one.until, one.change)
        == (&other.series, &other.date, &other.until, other.change)
}

#[cfg(test)]
mod tests {
    use Change::{Add, Percent, Value};

    use super::*;

    #[test]
    fn changes_are_read_as_planners_type_them_and_written_back() {
        for (typed, change) in
            [("1.2k", Value(1200.0)), ("+1,500", Add(1500.0)), ("−5 %", Percent(-5.0)), ("=-3", Value(-3.0))]
        {
            assert_eq!((read_change(typed), read_change(&change_text(change))), (Ok(change), Ok(change)));
        }
        assert!(["1,2", "5k%", "500\t510", "", "--2"].iter().all(|typed| read_change(typed).is_err()));
    }

    #[test]
    fn only_a_drastic_change_is_asked_about_and_money_takes_only_percentages() {
        let proposed = |value, change, is_money| {
            let (date, title) = (String::new(), "Elm".to_owned());
            propose(
                &[(Target { series: Labels::new(), date, until: None, title, value, usual: 100.0 }, change)],
                is_money,
            )
        };
        let asked = |value, change| proposed(value, change, false).unwrap().question;
        assert_eq!(
            asked(120.0, Value(1200.0)).unwrap(),
            "Elm would go from 120 to 1.2k, which is 10 times the forecast."
        );
        assert!(asked(1200.0, Value(1.2)).is_some() && asked(0.0, Add(900.0)).is_some());
        assert_eq!(
            [Value(0.0), Percent(200.0), Percent(-90.0)].map(|it| asked(120.0, it)),
            [None, None, None]
        );
        assert_eq!(asked(0.0, Add(1.0)), None);
        assert_eq!(proposed(1.0, Add(1.0), true), Err(IN_UNITS.to_owned()));
        assert!(proposed(1.0, Percent(1.0), true).is_ok());
    }
}
