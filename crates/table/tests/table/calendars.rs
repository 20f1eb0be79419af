//! Fiscal and retail years, and the longer periods made within them.

use jiff::ToSpan;
use jiff::civil::{Date, date};
use tiercast_spec::Frequency::{self, *};
use tiercast_spec::{Control, MONTH_NAMES, OverTime, Reading, RetailPattern, WeekStart};
use tiercast_table::read_pins;

use crate::covariates::{try_join, values};
use crate::dates::{days, summed, table_of};
use crate::*;

fn from_month(month: u8) -> Reading {
    Reading { fiscal_start: Some(month), ..Reading::default() }
}

fn retail(pattern: RetailPattern) -> Reading {
    Reading { calendar: Some(pattern), ..Reading::default() }
}

/// The frequency, and the date and the name of the first period ahead.
fn next(table: &Observations) -> (Frequency, String) {
    let (calendar, period) = (&table.calendar, table.summary.periods);
    (calendar.frequency(), format!("{} {}", calendar.date(period), calendar.label(period)))
}

/// The first days of the 4-5-4 periods from February 2022. The second year has 53 weeks.
fn retail_starts(count: usize) -> Vec<Date> {
    let weeks = |period: usize| [4, 5, 4][period % 3] + i32::from(period == 23);
    (0..count).map(|period| date(2022, 1, 30) + (0..period).map(weeks).sum::<i32>().weeks()).collect()
}

fn listed(dates: impl IntoIterator<Item = impl ToString>) -> String {
    table_of(&dates.into_iter().map(|date| date.to_string()).collect::<Vec<_>>().join(";"))
}

#[test]
fn dates_show_fortnights_half_months_and_half_years() {
    for (text, frequency, ahead) in [
        (days("2023-03-09", 14, 30), Fortnight, "2024-05-02 2024-05-02"),
        (days("2023-03-08", 28, 20), FourWeeks, "2024-09-18 2024-09-18"),
        (table_of("15.01.2024;31.01.2024;15.02.2024;29.02.2024"), HalfMonth, "2024-03-15 2024-03-15"),
        (table_of("2022-12-31;2023-06-30;2023-12-31"), HalfYear, "2024-06-30 2024 H1"),
        (table_of("2022-10-01;2023-04-01"), HalfYear, "2023-10-01 2023 Oct–Mar"),
        (days("2021-01-03", 91, 8), Quarter, "2023-01-01 FY2023 Q1"),
    ] {
        assert_eq!(next(&read(&text)), (frequency, ahead.into()));
    }
}

#[test]
fn days_are_summed_into_any_period() {
    let text = days("2024-01-01", 1, 366);
    let sundays = Reading { week_start: Some(WeekStart::Sunday), ..summed(Week) };
    for (reading, first) in [
        (summed(Fortnight), [14.0, 14.0]),
        (summed(HalfMonth), [15.0, 16.0]),
        (summed(HalfYear), [182.0, 184.0]),
        (sundays, [6.0, 7.0]),
        (Reading { period: Some(Year), ..from_month(4) }, [91.0, 275.0]),
        (Reading { period: Some(Quarter), ..from_month(2) }, [31.0, 90.0]),
        (retail(RetailPattern::FiveFourFour), [35.0, 28.0]),
        (Reading { period: Some(Month), ..retail(RetailPattern::Thirteen) }, [28.0, 28.0]),
        (Reading { period: Some(Quarter), ..retail(RetailPattern::FourFourFive) }, [91.0, 91.0]),
    ] {
        let table = read_with(&text, &reading);
        assert_eq!(
            (&table.values.as_slice().unwrap()[..2], table.summary.total),
            (&first[..], 366.0),
            "{reading:?}"
        );
    }
}

#[test]
fn a_level_is_not_summed_over_time() {
    let long = "date,store,y\n2024-01-30,Elm,8\n2024-01-31,Elm,2\n2024-01-31,Elm,4\n2024-02-01,Elm,5\n\
                2024-01-29,Oak,1\n2024-01-30,Oak,2\n2024-02-01,Oak,0\n";
    let wide = "store,2024-02-01,2024-01-29,2024-01-30,2024-01-31\nElm,5,,8,6\nOak,0,1,2,\n";
    for (rule, expected) in [
        (OverTime::Sum, [14.0, 5.0, 3.0, 0.0]),
        (OverTime::Mean, [7.0, 5.0, 1.5, 0.0]),
        (OverTime::Last, [6.0, 5.0, 2.0, 0.0]),
    ] {
        for text in [long, wide] {
            let table = read_with(text, &Reading { over_time: Some(rule), ..summed(Month) });
            assert_eq!(table.values.as_slice().unwrap(), expected, "{rule:?}");
        }
    }
    assert_note(
        &read_with(wide, &Reading { over_time: Some(OverTime::Last), ..Reading::default() }),
        "no effect",
    );
}

#[test]
fn retail_periods_are_inferred_and_run_on() {
    let starts = retail_starts(37);
    let table = read(&listed(&starts[..30]));
    assert_eq!(next(&table), (Month, "2024-08-04 FY2024 P07".into()));
    assert_note(&table, "4-5-4 calendar with weeks from Sunday");
    assert_note(&table, "FY2023 P12 holds a 53rd week");
    assert_warning(&read(&listed(&starts[..20])), "FY2023 P12 holds a 53rd week");
    let ends = starts[1..].iter().map(|&start| start - 1.day());
    assert_eq!(next(&read(&listed(ends))), (Month, "2025-03-01 FY2025 P01".into()));
    assert_eq!(read_with(&listed(&starts[..36]), &summed(Year)).values.as_slice().unwrap(), [12.0; 3]);
    assert_eq!(
        refusal_with(&listed(&starts), &retail(RetailPattern::Thirteen)).control,
        Some(Control::Period)
    );
}

#[test]
fn weeks_are_summed_into_the_retail_year_that_the_file_opens() {
    for first in ["2022-01-30", "2022-02-05"] {
        let table = read_with(&days(first, 7, 105), &retail(RetailPattern::FourFiveFour));
        assert_eq!((&*table.summary.first, &*table.summary.last_label), ("2022-01-30", "FY2023 P12"));
        assert_eq!(table.values.as_slice().unwrap()[21..], [4.0, 5.0, 5.0]);
    }
}

#[test]
fn fiscal_periods_keep_their_names() {
    let nrf = Reading { fiscal_start: Some(2), ..retail(RetailPattern::FourFiveFour) };
    for (dates, reading, frequency, ahead) in [
        ("FY23 Q3;Q4 FY23;FY2024-Q1", from_month(7), Quarter, "2023-10-01 FY2024 Q2"),
        ("FY2023 Q1;Q2;Q3;Q4;FY2024 Q1;Q2", from_month(4), Quarter, "2023-10-01 FY2024 Q3"),
        ("2023 Q3;2023 Q4", from_month(10), Quarter, "2023-10-01 FY2024 Q1"),
        ("2022/23 Q4;Q1 2023-24", from_month(4), Quarter, "2023-07-01 2023/24 Q2"),
        ("2010-11;2011-12", from_month(4), Year, "2012-04-01 2012/13"),
        ("2022年度;2023年度", from_month(4), Year, "2024-04-01 2024/25"),
        ("FY22;FY23", Reading::default(), Year, "2024-01-01 FY2024"),
        ("FY24 H1;FY24 H2", from_month(4), HalfYear, "2024-04-01 FY2025 H1"),
        ("FY24 P11;P12 FY24", from_month(4), Month, "2024-04-01 FY2025 P01"),
        ("2023/012;2024/001", from_month(7), Month, "2023-08-01 FY2024 P02"),
        ("Dec FY24;Jan FY24", from_month(7), Month, "2024-02-01 FY2024 P08"),
        ("2024-02;2024-03", from_month(4), Month, "2024-04-01 FY2025 P01"),
        ("2023-P12;2023-P13", Reading::default(), FourWeeks, "2024-01-01 FY2024 P01"),
        ("Dec 2023;Jan 2024", nrf.clone(), Month, "2024-02-04 FY2024 P01"),
        ("2023-W52;2023-W53", Reading { period: Some(Week), ..nrf }, Week, "2024-02-04 FY2024 W01"),
    ] {
        assert_eq!(next(&read_with(&table_of(dates), &reading)), (frequency, ahead.into()), "{dates}");
    }
    assert_note(&read(&table_of("FY22;FY23")), "not the month in which they start");
}

#[test]
fn a_fiscal_year_and_its_part_may_each_have_a_column() {
    let rows = |header: &str, year: &dyn Fn(usize) -> String, part: &dyn Fn(usize) -> String| {
        (0..30).fold(format!("{header},sales\n"), |text, idx| {
            format!("{text}{},{},{}\n", year(2021 + idx / 12), part(idx % 12), 100 + idx)
        })
    };
    let month = |idx: usize| MONTH_NAMES[(idx + 6) % 12].to_owned();
    let split = |year: usize| format!("{}/{}", year - 1, year % 100);
    for (text, reading, label) in [
        (rows("year,month", &split, &month), Reading::default(), "2022/23 P07"),
        (
            rows("年度,月", &|year| (year - 1).to_string(), &|idx| format!("{}月", (idx + 6) % 12 + 1)),
            Reading::default(),
            "2022/23 P07",
        ),
        (rows("FY,month", &|year| year.to_string(), &month), Reading::default(), "FY2023 P07"),
        (
            rows("Fiscal Year,Period", &|year| year.to_string(), &|idx| (idx + 1).to_string()),
            from_month(7),
            "FY2023 P07",
        ),
        (
            rows("Jahr,Periode", &|year| format!("GJ {year}"), &|idx| format!("P{}", idx + 1)),
            from_month(7),
            "FY2023 P07",
        ),
    ] {
        let table = read_with(&text, &reading);
        assert_eq!(next(&table), (Month, format!("2023-01-01 {label}")), "{text}");
        assert!(table.values.iter().is_sorted());
    }
}

#[test]
fn a_choice_that_cannot_apply_says_so() {
    assert_note(&read_with(&days("2024-01-01", 1, 30), &from_month(4)), "no effect");
    for (dates, reading, message) in [
        ("2023-03-31;2023-06-30", from_month(2), "do not fit into years that start in February"),
        ("2023-03-01;2023-04-01", retail(RetailPattern::FourFourFive), "of a 4-4-5 calendar"),
        ("2023 P12;2023 P13", retail(RetailPattern::FourFourFive), "\"2023 P13\", which is not a date"),
        ("2023;2024", from_month(13), "cannot start in month 13"),
    ] {
        let problem = refusal_with(&table_of(dates), &reading);
        assert!(problem.message.contains(message), "{problem:?}");
    }
}

#[test]
fn covariates_and_pins_find_retail_periods_by_name_or_by_day() {
    let data = listed(retail_starts(24));
    for (file, expected) in [
        ("date,price\nFY22 P01,1\nFY22 P02,2\nFY22 P03,3\n", "1 2 3 3"),
        ("Fiscal year,Fiscal quarter,price\n2022,1,1\n2022,2,2\n", "1 1 1 2"),
        ("date,price\nMar 2022,2\nApr 2022,3\n", "- 2 3 3"),
        ("date,price\n2022-02-27,2\n2022-04-03,3\n", "- 2 3 3"),
        ("date,price\n2022-04-01,2\n2022-04-02,4\n2022-04-03,5\n", "- 3 5 5"),
    ] {
        assert_eq!(
            values(&try_join(&data, Some(file), &Reading::default()).unwrap(), 0, 4),
            expected,
            "{file}"
        );
    }
    let pins = "date,forecast\nFY2024 P02,5\nApril 2024,6\n2024-05-05,7\n";
    let pins = read_pins(pins.as_bytes(), &[], &read(&data).calendar, &Reading::default()).unwrap();
    assert_eq!(
        pins.iter().map(|pin| &pin.date).collect::<Vec<_>>(),
        ["2024-03-03", "2024-04-07", "2024-05-05"]
    );
}
