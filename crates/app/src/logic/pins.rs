//! Pins as people type and read them.

use std::collections::BTreeMap;

use tiercast_spec::{Band, Moved, Numbers, Pin, PinTarget, SeriesView, Structure};

use super::figures::{compact, fixed};
use super::lines::{Steps, stretch};
use super::typing::{exact, read_amount, read_signed};

pub const HOW_TO_TYPE: &str = "Type a value such as 1,200 or 1.2M, or a change such as +5%.";

/// Reads `1,200`, `1.2M` or `+5%`. What could mean two things, such as `1,2` or `+500`, is refused.
pub fn read_target(typed: &str) -> Option<PinTarget> {
    match typed.trim().strip_suffix('%') {
        Some(percent) => read_percent(percent).map(PinTarget::Percent),
        None => read_amount(typed).map(PinTarget::Value),
    }
}

/// Reads what stands before a percent sign, which takes no unit.
pub fn read_percent(typed: &str) -> Option<f64> {
    read_signed(typed).filter(|_| !typed.contains(char::is_alphabetic))
}

/// A target in full, as it could be typed again.
pub fn target_text(target: PinTarget) -> String {
    match target {
        PinTarget::Value(value) => exact(value),
        PinTarget::Percent(change) => format!("{}{}%", if change < 0.0 { "" } else { "+" }, exact(change)),
    }
}

pub fn new_pin(series: &SeriesView, (first, last): Steps, to: PinTarget) -> Option<Pin> {
    let until = series.dates.get(last).filter(|_| last > first).cloned();
    Some(Pin { series: series.keys.clone(), date: series.dates.get(first)?.clone(), until, to })
}

/// The steps that a pin fixes, if it belongs to this series.
pub fn steps_of(pin: &Pin, series: &SeriesView) -> Option<Steps> {
    let step = |date: &String| series.dates.iter().rposition(|known| known == date);
    step(&pin.date).zip(step(pin.until.as_ref().unwrap_or(&pin.date))).filter(|_| pin.series == series.keys)
}

/// Adds a pin, in place of any on the same series and periods.
pub fn place(pins: &mut Vec<Pin>, pin: Pin) {
    match pins.iter_mut().find(|old| Pin { to: pin.to, ..(**old).clone() } == pin) {
        Some(old) => *old = pin,
        None => pins.push(pin),
    }
}

/// `Victoria · Holiday, 2018 Q1 to 2018 Q4: +5%`. Any series serves as the calendar.
pub fn title(pin: &Pin, structure: &Structure, calendar: &SeriesView) -> String {
    let periods = periods_of(&pin.date, pin.until.as_ref(), calendar);
    format!("{}, {periods}: {}", name_of(&pin.series, structure), target_text(pin.to))
}

/// The name of the series with these labels.
pub fn name_of(series: &BTreeMap<String, String>, structure: &Structure) -> String {
    let in_structure = structure.keys().filter_map(|key| series.get(key));
    let left_out = series.iter().filter(|(key, _)| structure.keys().all(|known| known != *key));
    let labels: Vec<_> = in_structure.chain(left_out.map(|(_, label)| label)).map(String::as_str).collect();
    if labels.is_empty() { "Total".to_owned() } else { labels.join(" · ") }
}

/// The name of a period or a span. Any series serves as the calendar.
pub fn periods_of(date: &String, until: Option<&String>, calendar: &SeriesView) -> String {
    let period = |date: &String| {
        let step = calendar.dates.iter().rposition(|known| known == date);
        step.and_then(|step| calendar.labels.get(step)).unwrap_or(date).clone()
    };
    stretch(&period(date), &period(until.unwrap_or(date)))
}

/// Lends a newly pinned forecast the old one's bands, moved along with it, until its own are found.
///
/// Gives whether it needed them.
pub fn carry_bands(old: &SeriesView, new: &mut SeriesView) -> bool {
    let (Some(before), Some(after)) = (&old.forecast, &new.forecast) else { return false };
    if (old.series, &old.plan.price) != (new.series, &new.plan.price)
        || old.bands.is_empty()
        || !new.bands.is_empty()
    {
        return false;
    }
    let moved = |bounds: &Numbers| {
        bounds
            .iter()
            .zip(before.iter().zip(after.iter()))
            .map(|(bound, (old, new))| bound + new - old)
            .collect()
    };
    let band = |band: &Band| Band { level: band.level, low: moved(&band.low), high: moved(&band.high) };
    new.bands = old.bands.iter().map(band).collect();
    true
}

/// How far a series moved: `+1.2k (+3.1%)`.
pub fn movement(moved: &Moved) -> String {
    let change = moved.after - moved.before;
    let sign = if change < 0.0 { "" } else { "+" };
    let share = 100.0 * change / moved.before.abs();
    let share = if share.is_finite() { format!(" ({sign}{}%)", fixed(share, 1)) } else { String::new() };
    format!("{sign}{}{share}", compact(change))
}

#[cfg(test)]
mod tests {
    use tiercast_spec::PinTarget::{Percent, Value};

    use super::*;

    #[test]
    fn targets_are_read_as_planners_write_them_and_written_back() {
        for (typed, target) in [
            ("1,200", Value(1200.0)),
            ("1.1M", Value(1_100_000.0)),
            (" 12 500.25 ", Value(12_500.25)),
            ("3k", Value(3000.0)),
            ("−.5", Value(-0.5)),
            ("0", Value(0.0)),
            ("+5%", Percent(5.0)),
            ("5 %", Percent(5.0)),
            ("-2.5%", Percent(-2.5)),
        ] {
            assert_eq!(read_target(typed), Some(target), "{typed}");
            assert_eq!(read_target(&target_text(target)), Some(target), "{typed}");
        }
        for typed in ["", "%", "M", "1,2", "0,500", "1.200,5", "+500", "1e3", "inf", "NaN", "1.2.3", "5k%"] {
            assert_eq!(read_target(typed), None, "{typed}");
        }
        for cells in ["5000\t5100\t5200\t5300", "5000 5100 5200 5300", "5\t6%", "1 2k"] {
            assert_eq!(read_target(cells), None, "{cells}");
        }
    }

    #[test]
    fn a_pin_names_its_series_and_periods_and_replaces_its_like() {
        let series = SeriesView {
            keys: [("State", "Victoria"), ("Purpose", "Holiday")].map(|(k, v)| (k.into(), v.into())).into(),
            dates: vec!["2018-01-01".into(), "2018-04-01".into()],
            labels: vec!["2018 Q1".into(), "2018 Q2".into()],
            ..SeriesView::default()
        };
        let mut pins = Vec::new();
        for (steps, to) in [((0, 1), Value(9.0)), ((1, 1), Value(4.0)), ((0, 1), Percent(5.0))] {
            place(&mut pins, new_pin(&series, steps, to).unwrap());
        }
        let structure = "State * Purpose".parse().unwrap();
        let titles: Vec<_> = pins.iter().map(|pin| title(pin, &structure, &series)).collect();
        assert_eq!(titles, ["Victoria · Holiday, 2018 Q1 to 2018 Q2: +5%", "Victoria · Holiday, 2018 Q2: 4"]);
        assert_eq!(steps_of(&pins[0], &series), Some((0, 1)));
        assert_eq!(steps_of(&pins[0], &SeriesView { keys: Default::default(), ..series }), None);
    }
}
