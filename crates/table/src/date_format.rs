//! Dates written by a pattern such as `DD.MM.YYYY`, and the pattern that a file's dates follow.

use jiff::civil::DateTime;
use tiercast_spec::{Control, DateOrder, Diagnostic, Frequency, Layout, MONTH_NAMES, Preview, Role};

use crate::calendar::Calendar;
use crate::dates::parse;

/// Longer ones come before those that they start with.
const FIELDS: [&str; 13] = ["YYYY", "YY", "MMMM", "MMM", "MM", "M", "DD", "D", "Q", "WW", "hh", "mm", "NAME"];

/// The dates of some periods.
///
/// # Errors
/// Fails on letters that are no field, and where two periods would look alike.
pub fn format_dates(
    pattern: &str,
    calendar: &Calendar,
    periods: std::ops::Range<usize>,
) -> Result<Vec<String>, Diagnostic> {
    let refuse = |fault: &str, hint: &str| {
        Diagnostic::new(format!("The date format \"{pattern}\" {fault}."), hint).at(Control::Upload)
    };
    let parts = parts(pattern).ok_or_else(|| {
        let hint = format!("Use {}, and put other letters in square brackets.", FIELDS.join(", "));
        refuse("has letters that stand for no part of a date", &hint)
    })?;
    if calendar.fiscal_year().is_some() && parts.iter().any(|part| matches!(part, Ok("Q" | "WW"))) {
        return Err(refuse(
            "would count by the calendar's year, not the fiscal one",
            "Use NAME for the period's name.",
        ));
    }
    let date = |period: usize| written(&parts, calendar.moment(period as i64), &calendar.label(period));
    let dates: Vec<_> = periods.map(date).collect();
    match dates.iter().enumerate().find(|&(idx, date)| dates[..idx].contains(date)) {
        Some((_, date)) => {
            Err(refuse(&format!("writes several periods as \"{date}\""), "Add what tells them apart."))
        }
        None => Ok(dates),
    }
}

/// Each a field, or else a text.
fn parts(mut pattern: &str) -> Option<Vec<Result<&str, &str>>> {
    let mut parts = Vec::new();
    while let Some(letter) = pattern.chars().next() {
        let (part, rest) = match FIELDS.into_iter().find(|field| pattern.starts_with(field)) {
            Some(field) => (Ok(field), &pattern[field.len()..]),
            None if letter == '[' => pattern[1..].split_once(']').map(|(text, rest)| (Err(text), rest))?,
            None if letter.is_ascii_alphabetic() || letter == '%' => return None,
            None => (Err(&pattern[..letter.len_utf8()]), &pattern[letter.len_utf8()..]),
        };
        parts.push(part);
        pattern = rest;
    }
    parts.iter().any(Result::is_ok).then_some(parts)
}

fn written(parts: &[Result<&str, &str>], moment: DateTime, name: &str) -> String {
    let (week, month) = (moment.date().iso_week_date(), MONTH_NAMES[moment.month() as usize - 1]);
    let year = if parts.contains(&Ok("WW")) { week.year() } else { moment.year() };
    let text = |part: &Result<&str, &str>| {
        let (number, width) = match *part {
            Ok("YYYY") => (year, 4),
            Ok("YY") => (year % 100, 2),
            Ok("MMMM") => return month.to_owned(),
            Ok("MMM") => return month[..3].to_owned(),
            Ok(field @ ("MM" | "M")) => (moment.month().into(), field.len()),
            Ok(field @ ("DD" | "D")) => (moment.day().into(), field.len()),
            Ok("Q") => (i16::from(moment.month() + 2) / 3, 1),
            Ok("WW") => (week.week().into(), 2),
            Ok("hh") => (moment.hour().into(), 2),
            Ok("mm") => (moment.minute().into(), 2),
            Ok(_) => return name.to_owned(),
            Err(text) => return text.to_owned(),
        };
        format!("{number:0width$}")
    };
    parts.iter().map(text).collect()
}

/// The pattern of the dates in a file's first and last rows, or in its header. Failing that, ISO 8601.
pub fn date_format_of(
    preview: &Preview,
    layout: Layout,
    order: Option<DateOrder>,
    calendar: &Calendar,
) -> String {
    let columns = || preview.columns.iter().enumerate();
    let times: Vec<_> = columns().filter(|(_, column)| column.role == Some(Role::Time)).collect();
    let texts: Vec<_> = match (layout, &times[..]) {
        (Layout::Wide, _) => columns().map(|(_, column)| &column.name).collect(),
        (_, &[(time, _)]) => {
            preview.rows.iter().filter(|row| row.aside.is_none()).map(|row| &row.cells[time]).collect()
        }
        _ => Vec::new(),
    };
    let order = order.unwrap_or(DateOrder::Dmy);
    let samples: Vec<_> =
        texts.iter().filter_map(|text| Some((text.trim(), parse(text)?.in_order(order)?.moment))).collect();
    let fits = |pattern: &String| {
        let is_written =
            |parts: Vec<_>| samples.iter().all(|&(text, moment)| written(&parts, moment, "") == text);
        parts(pattern).is_some_and(is_written) && format_dates(pattern, calendar, 0..30).is_ok()
    };
    let usual = if calendar.frequency() == Frequency::Hour { "YYYY-MM-DD[T]hh:mm" } else { "YYYY-MM-DD" };
    candidates(order).filter(|_| !samples.is_empty()).find(fits).unwrap_or_else(|| usual.to_owned())
}

fn candidates(order: DateOrder) -> impl Iterator<Item = String> {
    // An underscore stands for the mark between the fields.
    let numeric = if order == DateOrder::Dmy { "DD_MM_Y|D_M_Y|D_MM_Y" } else { "MM_DD_Y|M_D_Y" };
    let others = "Y_MM_DD|Y_M_D|DD_MMM_Y|D_MMM_Y|D_MMMM_Y|MMM D, Y|MMMM D, Y|Y_MM|Y_M|Y_[M]MM|MM_Y|M_Y|MMM_Y|MMMM_Y|\
        Y_MMM|Y_MMMM|Y_[Q]Q|[Q]Q_Y|Y_[W]WW|Y_WW|Y|Y年M月D日|Y年M月";
    let dates = numeric.split('|').chain(others.split('|'));
    let marked = dates.flat_map(|date| ["-", "/", ".", " ", ""].map(|mark| date.replace('_', mark)));
    let with_years = marked.flat_map(|date| ["YYYY", "YY"].map(|year| date.replace('Y', year)));
    with_years.flat_map(|date| {
        ["", " hh:mm", " hh:mm:00", "[T]hh:mm", "[T]hh:mm:00"].map(|time| date.clone() + time)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_date_is_written_as_the_files_own_are() {
        for (dates, next) in [
            (["2023-10-31", "2023-11-30", "2023-12-31"], "2024-01-31"),
            (["13.12.2023", "20.12.2023", "27.12.2023"], "03.01.2024"),
            (["11/1/2023", "12/1/2023", "1/1/2024"], "2/1/2024"),
            (["202310", "202311", "202312"], "202401"),
            (["Oct-23", "Nov-23", "Dec-23"], "Jan-24"),
            (["2023 Q2", "2023 Q3", "2023 Q4"], "2024 Q1"),
            (["2024-W50", "2024-W51", "2024-W52"], "2025-W01"),
            (["2023-12-31 21:00:00", "2023-12-31 22:00:00", "2023-12-31 23:00:00"], "2024-01-01 00:00:00"),
        ] {
            let long = format!("date,sales\n{}", dates.map(|date| format!("{date},5\n")).concat());
            for file in [long, format!("store,{}\nElm,1,2,3\n", dates.join(","))] {
                let (table, preview) = crate::read_with_preview(file.as_bytes(), &Default::default(), &[]);
                let crate::Observations { summary, calendar, .. } = table.unwrap();
                let pattern = date_format_of(&preview, summary.layout, summary.date_order, &calendar);
                assert_eq!(format_dates(&pattern, &calendar, 3..4).unwrap(), [next], "{file}");
            }
        }
    }
}
