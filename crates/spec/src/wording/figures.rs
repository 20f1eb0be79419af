//! Numbers as people read them.

/// Shown in place of a value that does not exist.
pub const ABSENT: &str = "–";

const UNITS: [(f64, &str); 4] = [(1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")];

/// Beyond these sizes, digits are too many to read and an exponent stands in.
const LARGEST: f64 = 1e15;
const MOST_DECIMALS: usize = 9;

/// A number with thousands marks and a fixed number of decimals: `−1,234.50`.
pub fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return ABSENT.to_owned();
    }
    if value != 0.0 && (value.abs() >= LARGEST || decimals > MOST_DECIMALS) {
        return format!("{value:.2e}").replace('-', "−");
    }
    let digits = format!("{:.*}", decimals.min(MOST_DECIMALS), value.abs());
    let n_whole = digits.find('.').unwrap_or(digits.len());
    let is_negative = value < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit));
    let mut text = String::from(if is_negative { "−" } else { "" });
    for (idx, digit) in digits.chars().enumerate() {
        if idx > 0 && idx < n_whole && (n_whole - idx).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// The decimals that show a number of this size to at least `digits` significant digits.
pub fn decimals_for(size: f64, digits: i32) -> usize {
    if size == 0.0 || !size.is_finite() {
        return 0;
    }
    (digits - 1 - size.abs().log10().floor() as i32).max(0) as usize
}

/// A number in a few characters: `110.9k`.
pub fn compact(value: f64) -> String {
    // The margin moves 999,970 on to 1.0M, where rounding would give 1,000.0k.
    match UNITS.iter().find(|(unit, _)| value.abs() >= unit * 0.99995 && value.abs() < LARGEST) {
        Some((unit, suffix)) => format!("{}{suffix}", fixed(value / unit, 1)),
        None if value.fract() == 0.0 => fixed(value, 0),
        None => fixed(value, decimals_for(value, 2)),
    }
}

/// A number to three digits, for a headline: `6.52M`.
pub fn rounded(value: f64) -> String {
    match UNITS.into_iter().find(|(unit, _)| (0.9995..999.5).contains(&(value.abs() / unit))) {
        Some((unit, suffix)) if value.abs() >= 1e4 => {
            format!("{}{suffix}", fixed(value / unit, decimals_for(value / unit * 1.0005, 3)))
        }
        _ if (100.0..1e4).contains(&value.abs()) => fixed(value, 0),
        _ => compact(value),
    }
}

/// The label of a tick on an axis whose ticks are `step` apart and reach `largest`.
pub fn tick_label(value: f64, step: f64, largest: f64) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let fits = |unit: f64| (unit.max(1e6)..LARGEST).contains(&largest) && step >= unit / 100.0;
    let (unit, suffix) = UNITS[..3].iter().copied().find(|(unit, _)| fits(*unit)).unwrap_or((1.0, ""));
    format!("{}{suffix}", fixed(value / unit, decimals_for(step / unit * 1.001, 1)))
}

/// A fraction as a percentage, with decimals only where it would otherwise read as none.
pub fn percent(fraction: f64) -> String {
    let value = fraction * 100.0;
    format!("{}%", fixed(value, decimals_for(value, 1)))
}

/// Puts a plus sign before a number that reads as more than nothing.
pub fn with_sign(text: String) -> String {
    let is_positive = !text.starts_with('−') && text.contains(|digit| ('1'..='9').contains(&digit));
    if is_positive { format!("+{text}") } else { text }
}

/// How one amount stands to another: `+4.6%`. Nothing can be said against zero.
pub fn growth(new: f64, old: f64) -> Option<String> {
    let percent = 100.0 * (new - old) / old.abs();
    percent.is_finite().then(|| format!("{}%", with_sign(fixed(percent, usize::from(percent.abs() < 99.95)))))
}

/// A rough length of time: `about 40 seconds`.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..5.0 => "a few seconds".to_owned(),
        ..88.0 => format!("about {:.0} seconds", (seconds / 5.0).round() * 5.0),
        ..5400.0 => format!("about {:.0} minutes", (seconds / 60.0).round().max(2.0)),
        _ => format!("about {:.0} hours", (seconds / 3600.0).round()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixed_numbers_are_grouped_and_zero_has_no_sign() {
        assert_eq!(fixed(-1234.5, 2), "−1,234.50");
        assert_eq!(fixed(999.96, 1), "1,000.0");
        assert_eq!(fixed(-0.001, 1), "0.0");
        assert_eq!(fixed(3e20, 0), "3.00e20");
        assert_eq!(fixed(f64::NAN, 0), ABSENT);
    }

    #[test]
    fn a_headline_has_three_digits_and_growth_its_sign() {
        assert_eq!([999_700.0, 99_970.0, -1234.4, 4.25].map(rounded), ["1.00M", "100k", "−1,234", "4.2"]);
        let growths = [(104.6, 100.0), (-50.0, -100.0), (100.0, 100.0), (5.0, 0.0)];
        let growths = growths.map(|(new, old)| growth(new, old).unwrap_or_default());
        assert_eq!(growths, ["+4.6%", "+50.0%", "0.0%", ""]);
    }

    #[test]
    fn compact_numbers_stay_short() {
        let cases =
            [(110_940.0, "110.9k"), (999_970.0, "1.0M"), (-2.5e9, "−2.5B"), (7.0, "7"), (0.034, "0.034")];
        for (value, text) in cases {
            assert_eq!(compact(value), text);
        }
    }

    #[test]
    fn neighbouring_ticks_have_different_labels() {
        assert_eq!(tick_label(8000.0, 2000.0, 10_000.0), "8,000");
        assert_eq!(tick_label(2.5e6, 5e5, 3e6), "2.5M");
        assert_eq!(tick_label(5_000_020.0, 20.0, 5_000_100.0), "5,000,020");
        assert_eq!(tick_label(0.3, 0.1, 0.5), "0.3");
    }

    #[test]
    fn shares_and_times_are_rounded() {
        assert_eq!([percent(0.264), percent(0.0004)], ["26%", "0.04%"]);
        assert_eq!(
            [1.0, 42.0, 170.0].map(duration),
            ["a few seconds", "about 40 seconds", "about 3 minutes"]
        );
    }
}
