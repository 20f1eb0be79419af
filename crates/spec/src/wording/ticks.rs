//! Where the axes of a chart are marked.

use super::figures::{fixed, tick_label};
use crate::MONTH_NAMES;

/// About the width of one character of a label, in pixels.
pub const LETTER_WIDTH: f64 = 7.0;

/// Round values that enclose `low` to `high` in about `count` steps, each with its label.
pub fn value_ticks(low: f64, high: f64, count: usize) -> Vec<(f64, String)> {
    let size = low.abs().max(high.abs());
    let (low, high) = match high - low {
        span if span > size * 1e-9 => (low, high),
        _ if size == 0.0 => (0.0, 1.0),
        _ => (low - size * 0.1, high + size * 0.1),
    };
    let rough = (high - low) / count.max(1) as f64;
    let power = 10f64.powf(rough.log10().floor());
    let step = power * [1.0, 2.0, 5.0].into_iter().find(|round| round * power >= rough).unwrap_or(10.0);
    let (first, last) = ((low / step).floor() as i64, (high / step).ceil() as i64);
    let largest = first.abs().max(last.abs()) as f64 * step;
    let values = (first..=last).take(2 * count + 3).map(|idx| idx as f64 * step);
    values.map(|value| (value, tick_label(value, step, largest))).collect()
}

/// The steps with round numbers, among `count` that are numbered from one, on an axis `width` pixels long.
pub fn count_ticks(count: usize, width: f64) -> Vec<(usize, String)> {
    let ticks = value_ticks(0.0, count as f64, (width / 70.0).clamp(2.0, 10.0) as usize).into_iter();
    let shown = ticks.map(|(value, _)| value).filter(|value| (1.0..=count as f64).contains(value));
    shown.filter(|value| value.fract() == 0.0).map(|value| (value as usize - 1, fixed(value, 0))).collect()
}

/// Named steps on an axis `width` pixels long, and whether their labels need two rows.
pub fn name_ticks(names: &[String], width: f64) -> (Vec<(usize, String)>, bool) {
    const FEWEST_LETTERS: usize = 10;
    let longest = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    let room = |steps: usize| (steps as f64 * width / names.len() as f64 / LETTER_WIDTH - 1.0) as usize;
    let is_staggered = longest > room(1);
    let fits = |stride: &usize| room(2 * stride) >= longest.min(FEWEST_LETTERS);
    let stride = (1..names.len()).find(fits).unwrap_or(names.len().max(1));
    let shown = names.iter().enumerate().step_by(stride);
    (shown.map(|(step, name)| (step, shortened(name, room(2 * stride)))).collect(), is_staggered)
}

/// A name in at most so many letters. It loses its middle, since both ends tell names apart.
pub fn shortened(name: &str, letters: usize) -> String {
    let (length, kept) = (name.chars().count(), letters.saturating_sub(1));
    if length <= letters {
        return name.to_owned();
    }
    name.chars().take(kept.div_ceil(2)).chain(['…']).chain(name.chars().skip(length - kept / 2)).collect()
}

/// The periods from `first` on that get a label on an axis `width` pixels long.
///
/// These are the starts of years, or else of months, or else evenly spaced periods. Fiscal years go by their names.
pub fn time_ticks(dates: &[String], labels: &[String], first: usize, width: f64) -> Vec<(usize, String)> {
    let part = |idx: usize, range| dates[idx].get(range).unwrap_or_default();
    let number = |idx: usize, range| str::parse::<usize>(part(idx, range)).unwrap_or(0);
    let starts = |prefix: usize| -> Vec<usize> {
        let is_start = |&idx: &usize| match idx {
            0 => "-01-01".ends_with(part(0, prefix..10)),
            _ => part(idx, 0..prefix) != part(idx - 1, 0..prefix),
        };
        (first..dates.len()).filter(is_start).collect()
    };
    let room = |letters: usize| (width / (letters as f64 * LETTER_WIDTH + 24.0)).max(1.0) as usize;
    let stride = |strides: &[usize], found: usize, letters: usize| {
        let least = found.div_ceil(room(letters)).max(1);
        strides.iter().copied().find(|&stride| stride >= least).unwrap_or(least)
    };
    let n_shown = dates.len().saturating_sub(first);

    let opens_fiscal_year = |idx: usize| {
        let year = fiscal_year(labels.get(idx)?)?;
        let is_new = match idx {
            0 => ["", " H1", " Q1", " P01", " W01"].contains(&&labels[0][year.len()..]),
            _ => fiscal_year(&labels[idx - 1]) != Some(year),
        };
        is_new.then(|| (idx, year.to_owned()))
    };
    let fiscal_years: Vec<_> = (first..dates.len()).filter_map(opens_fiscal_year).collect();
    if let [(_, name), _, _, ..] = &fiscal_years[..] {
        let stride = stride(&[1, 2, 5, 10], fiscal_years.len(), name.len());
        return fiscal_years.into_iter().step_by(stride).collect();
    }
    let is_fiscal = labels.first().is_some_and(|label| fiscal_year(label).is_some());
    let years = starts(4);
    if years.len() >= 3 && !is_fiscal {
        let stride = stride(&[1, 2, 5, 10, 20, 50, 100], years.len(), 4);
        let round = years.into_iter().filter(|&idx| number(idx, 0..4).is_multiple_of(stride));
        return round.map(|idx| (idx, part(idx, 0..4).to_owned())).collect();
    }
    let months = starts(7);
    if months.len() >= 3 && months.len() * 2 < n_shown && !is_fiscal {
        let stride = stride(&[1, 2, 3, 4, 6, 12], months.len(), 8);
        let month = |idx| number(idx, 5..7).clamp(1, 12) - 1;
        let round = months.into_iter().filter(|&idx| month(idx).is_multiple_of(stride));
        return round
            .map(|idx| (idx, format!("{} {}", &MONTH_NAMES[month(idx)][..3], part(idx, 0..4))))
            .collect();
    }
    let letters = labels.last().map_or(0, |label| label.chars().count());
    labels.iter().cloned().enumerate().skip(first).step_by(stride(&[], n_shown, letters)).collect()
}

/// The `FY2024` or `2023/24` that a fiscal period's name starts with.
fn fiscal_year(label: &str) -> Option<&str> {
    label.split(' ').next().filter(|year| year.starts_with("FY") || year.contains('/'))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts<T>(ticks: Vec<(T, String)>) -> Vec<String> {
        ticks.into_iter().map(|(_, text)| text).collect()
    }

    #[test]
    fn value_ticks_are_round_and_enclose_any_range() {
        assert_eq!(texts(value_ticks(3900.0, 8600.0, 4)), ["2,000", "4,000", "6,000", "8,000", "10,000"]);
        for (low, high) in [(0.0, 0.0), (5.0, 5.0), (-3.0, -3.0), (-0.02, 0.07), (1e17, 3e17), (1e-12, 4e-12)]
        {
            let ticks = value_ticks(low, high, 5);
            assert!(ticks[0].0 <= low && ticks[ticks.len() - 1].0 >= high, "{ticks:?}");
            assert!(ticks.len() >= 2 && ticks.windows(2).all(|pair| pair[0].1 != pair[1].1), "{ticks:?}");
        }
    }

    #[test]
    fn counts_are_marked_at_round_whole_numbers() {
        assert_eq!(count_ticks(130, 300.0), [(49, "50".into()), (99, "100".into())]);
        assert_eq!(texts(count_ticks(2, 700.0)), ["1", "2"]);
    }

    #[test]
    fn names_take_two_rows_and_then_lose_letters() {
        let names = ["Total", "State", "State × Purpose", "Region × Purpose"].map(String::from);
        let shown =
            |width| Some(name_ticks(&names, width)).map(|(ticks, rows)| (texts(ticks), rows)).unwrap();
        assert_eq!(shown(600.0), (names.to_vec(), false));
        assert_eq!(shown(300.0), (names.to_vec(), true));
        assert_eq!(shown(170.0).0[2..], ["State…rpose", "Regio…rpose"]);
    }

    #[test]
    fn fiscal_years_are_marked_where_they_start() {
        let dates: Vec<_> =
            (2..16).map(|idx| format!("{}-{:02}-01", 2020 + idx / 4, idx % 4 * 3 + 1)).collect();
        let labels: Vec<_> = (1..15).map(|idx| format!("FY{} Q{}", 2021 + idx / 4, idx % 4 + 1)).collect();
        let years = [(3, "FY2022".into()), (7, "FY2023".into()), (11, "FY2024".into())];
        assert_eq!(time_ticks(&dates, &labels, 0, 600.0), years);
        assert_eq!(texts(time_ticks(&dates, &labels, 10, 200.0)), ["FY2023 Q4", "FY2024 Q2"]);
    }

    #[test]
    fn time_ticks_suit_the_span() {
        let months: Vec<_> =
            (0..120).map(|idx| format!("{}-{:02}-01", 2010 + idx / 12, idx % 12 + 1)).collect();
        assert_eq!(texts(time_ticks(&months, &months, 0, 280.0)), ["2010", "2012", "2014", "2016", "2018"]);

        let days: Vec<_> =
            (0..112).map(|idx| format!("2024-{:02}-{:02}", idx / 28 + 1, idx % 28 + 1)).collect();
        assert_eq!(
            texts(time_ticks(&days, &days, 0, 600.0)),
            ["Jan 2024", "Feb 2024", "Mar 2024", "Apr 2024"]
        );
        assert_eq!(texts(time_ticks(&days, &days, 106, 220.0)), ["2024-04-23", "2024-04-26"]);
    }
}
