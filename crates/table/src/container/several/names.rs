//! What the names of sheets and files say about their rows: a period, a label, or both.

use std::ops::RangeInclusive;

use tiercast_spec::Frequency;

use crate::dates;

/// A table's name, in its parts.
#[derive(Debug, PartialEq)]
pub(super) struct Meaning {
    pub period: Option<String>,
    /// The rest, without the words that every name has.
    pub label: String,
}

const ENDINGS: [&str; 14] = [
    "csv", "tsv", "txt", "tab", "dat", "json", "jsonl", "ndjson", "xlsx", "xlsm", "xls", "ods", "parquet",
    "gz",
];

/// Whether a file is named as one that holds a table.
pub(in crate::container) fn has_table_ending(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, end)| ENDINGS.iter().any(|known| known.eq_ignore_ascii_case(end)))
}

/// A name without its endings.
pub(super) fn stem(name: &str) -> &str {
    name.rsplit_once('.').filter(|_| has_table_ending(name)).map_or(name, |(rest, _)| stem(rest))
}

/// `years` are those of the tables' own dates, where they have any. Other numbers are then no years.
pub(super) fn meanings(names: &[&str], years: Option<RangeInclusive<i16>>) -> Vec<Meaning> {
    let parted: Vec<_> = names.iter().map(|name| without_period(&words(name), years.as_ref())).collect();
    let is_common = |word: &str| parted.iter().all(|(_, words)| words.contains(&word));
    let own_words = |words: &[&str]| {
        let first = words.iter().position(|word| !is_common(word)).unwrap_or(words.len());
        let end = words.iter().rposition(|word| !is_common(word)).map_or(first, |last| last + 1);
        words[first..end].join(" ")
    };
    // "Store 7" and "Region North" are labels as they stand, and "sales_North.csv" is not.
    let are_files = names.iter().all(|name| stem(name) != *name);
    let has_bare = parted.iter().any(|(_, words)| !own_words(words).contains(char::is_alphabetic));
    let is_month = |words: &Vec<&str>| dates::part_of_year(&own_words(words)).is_some();
    let are_months = years.is_some() && !has_bare && parted.iter().all(|(_, words)| is_month(words));
    let meaning = |(name, (period, words)): (&&str, &(Option<String>, Vec<&str>))| {
        let label = match () {
            () if are_months => String::new(),
            () if are_files && !has_bare => own_words(words),
            () if period.is_none() && stem(name) == *name => name.trim().to_owned(),
            () => words.join(" "),
        };
        Meaning { period: period.clone(), label }
    };
    names.iter().zip(&parted).map(meaning).collect()
}

/// Whether the labels only count the tables, as in `Sheet1` or `part-0002`.
pub(super) fn are_counters(labels: &[&str]) -> bool {
    let number = |label: &&str| {
        let digits: String = label.chars().filter(char::is_ascii_digit).collect();
        if digits.is_empty() { Some(0) } else { digits.parse::<usize>().ok() }
    };
    let letters = |label: &str| label.chars().filter(|sign| sign.is_alphabetic()).collect::<String>();
    labels.iter().all(|label| {
        letters(label) == letters(labels[0]) && number(label).is_some_and(|it| it <= labels.len())
    })
}

/// What to call a column of these periods.
pub(super) fn period_heading(period: &str) -> &'static str {
    let span = dates::parse(period).and_then(|date| date.any()?.span);
    span.map_or("date", Frequency::unit)
}

fn words(name: &str) -> Vec<&str> {
    let parts = name.split('/').flat_map(|part| stem(part).split([' ', '_', '-', '.', '(', ')']));
    parts.filter(|word| !word.is_empty()).flat_map(without_glued_year).collect()
}

/// `sales2024` as two words. `FY2024` and `Jan2024` are dates as they stand.
fn without_glued_year(word: &str) -> Vec<&str> {
    let letters = word.trim_end_matches(|sign: char| sign.is_ascii_digit());
    let is_glued = !letters.is_empty() && word.len() - letters.len() >= 4 && dates::parse(word).is_none();
    let (letters, digits) = word.split_at(letters.len());
    if is_glued && dates::parse(digits).is_some() { vec![letters, digits] } else { vec![word] }
}

/// The longest run of words that is a date, and the other words.
fn without_period<'w>(
    words: &[&'w str],
    years: Option<&RangeInclusive<i16>>,
) -> (Option<String>, Vec<&'w str>) {
    let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let period = |run: &[&str]| {
        // In "Store 12 2024" the 12 is no month. That can matter only where the rows have dates of their own.
        let starts_short = is_number(run[0]) && run[0].len() < 4;
        let text = run.join(if run.iter().all(|word| is_number(word)) { "-" } else { " " });
        let year = dates::parse(&text)?.any()?.moment.year();
        let is_near = years.map_or((1900..2100).contains(&year), |years| {
            !starts_short && (years.start() - 1..=years.end() + 1).contains(&year)
        });
        is_near.then_some(text)
    };
    for length in (1..=words.len().min(3)).rev() {
        for (start, run) in words.windows(length).enumerate() {
            if let Some(text) = period(run) {
                return (Some(text), [&words[..start], &words[start + length..]].concat());
            }
        }
    }
    (None, words.to_vec())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parted(names: &[&str], years: Option<RangeInclusive<i16>>) -> Vec<String> {
        let text = |it: Meaning| format!("{}|{}", it.label, it.period.unwrap_or_default());
        meanings(names, years).into_iter().map(text).collect()
    }

    #[test]
    fn a_name_gives_a_label_and_a_period() {
        assert_eq!(
            parted(&["sales_Elm_2023.csv", "sales_Old_Oak_2024.csv.gz"], None),
            ["Elm|2023", "Old Oak|2024"]
        );
        assert_eq!(parted(&["Jan 2024", "Feb 2024"], None), ["|Jan 2024", "|Feb 2024"]);
        assert_eq!(parted(&["till2024-01.csv", "till2024-02.csv"], None), ["till|2024-01", "till|2024-02"]);
        assert_eq!(
            parted(&["Saint-Denis", "Store 12 2024"], Some(2024..=2024)),
            ["Saint-Denis|", "Store 12|2024"]
        );
        assert_eq!(parted(&["2001", "2002"], Some(2021..=2024)), ["2001|", "2002|"]);
    }

    #[test]
    fn counters_are_told_from_codes() {
        assert!(are_counters(&["Sheet1", "Sheet2"]) && are_counters(&["export", "export 1"]));
        assert!(!are_counters(&["Store 7", "Store 12"]) && !are_counters(&["Elm", "Oak"]));
    }
}
