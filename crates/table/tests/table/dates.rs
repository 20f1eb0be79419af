//! Dates, frequencies and calendars.

use jiff::civil::{Date, date};
use tiercast_spec::Frequency::{self, *};
use tiercast_spec::{Control, DateOrder, Fix, Reading};

use crate::*;

pub fn table_of(dates: &str) -> String {
    dates.split(';').fold("date,sales\n".to_owned(), |text, date| format!("{text}\"{date}\",1\n"))
}

pub fn days(first: &str, step: i32, count: i32) -> String {
    let first: Date = first.parse().unwrap();
    let dates: Vec<_> =
        (0..count).map(|idx| (first + jiff::Span::new().days(step * idx)).to_string()).collect();
    table_of(&dates.join(";"))
}

pub fn summed(period: Frequency) -> Reading {
    Reading { period: Some(period), ..Reading::default() }
}

#[test]
fn each_style_gives_its_frequency_and_the_next_period() {
    for (dates, frequency, date, label) in [
        ("2017;2018;2019", Year, "2020-01-01", "2020"),
        ("2017-06-30;2018-06-30", Year, "2019-06-30", "2019"),
        ("Année 2018;2019 г.;2020年;２０２１;Rok 2022", Year, "2023-01-01", "2023"),
        ("2018 Actual;2019 Actual", Year, "2020-01-01", "2020"),
        ("Stand 30.11.2023;Stand 31.12.2023", Month, "2024-01-31", "2024 Jan"),
        ("2019 H1;2H19;S1 2020;2. Halbjahr 2020;2021年上半年", HalfYear, "2021-07-01", "2021 H2"),
        (
            "I квартал 2019;II kw. 2019;2019年第3季度;2019년 4분기;2020年第一季度",
            Quarter,
            "2020-04-01",
            "2020 Q2",
        ),
        (
            "Oca 2019;Φεβρουάριος 2019;Ma\u{308}rz 2019;Tháng 4 2019;MAYIS 2019;२०१९-०६",
            Month,
            "2019-07-01",
            "2019 Jul",
        ),
        ("2022-W52-7;2023-W01-1;2023W012", Day, "2023-01-04", "2023-01-04"),
        ("2023-364;2023-365;2024-001", Day, "2024-01-02", "2024-01-02"),
        (
            "２０２４／０３／０３;2024/3/4(月);terça-feira, 5 de março de 2024;6. března 2024;2024-03-07+01:00",
            Day,
            "2024-03-08",
            "2024-03-08",
        ),
        (
            "20240101T000000Z;20240101T0100Z;2024-01-01 02:00:00,000Z;2024-01-01T03:00Z[UTC]",
            Hour,
            "2024-01-01T04:00",
            "2024-01-01 04:00",
        ),
        (
            "2024-01-01T00:00+01:00[Europe/Berlin];2024-01-01T23:00Z[Europe/Berlin][u-ca=iso8601]",
            Day,
            "2024-01-03",
            "2024-01-03",
        ),
        ("2019 Q1;2019Q2;2019-Q3;Q4 2019", Quarter, "2020-01-01", "2020 Q1"),
        ("2019 Q1", Quarter, "2019-04-01", "2019 Q2"),
        ("2019-03-01;2019-06-01;2019-12-01", Quarter, "2020-03-01", "2020 Q1"),
        ("2019-06-30;2019-09-30", Quarter, "2019-12-31", "2019 Q4"),
        ("2019-03;2019 Apr;May 2019;2019M06;07/2019;Aug-19", Month, "2019-09-01", "2019 Sep"),
        ("201911;201912", Month, "2020-01-01", "2020 Jan"),
        ("2023-11-30;2023-12-31;2024-01-31", Month, "2024-02-29", "2024 Feb"),
        ("2023-01-30;2023-02-28;2023-03-30;2023-04-30", Month, "2023-05-30", "2023 May"),
        ("2023-01-15;2023-02-15;2023-05-15", Month, "2023-06-15", "2023 Jun"),
        ("2023-08-31;2023-09-29;2023-10-31", Month, "2023-11-30", "2023 Nov"),
        ("2020 W51;2020-W52", Week, "2020-12-28", "2020-W53"),
        ("2024-01-06;2024-01-13;2024-01-27", Week, "2024-02-03", "2024-02-03"),
        ("26 Feb 2024;Feb 27, 2024;2024/02/28", Day, "2024-02-29", "2024-02-29"),
        ("12/31/2023;1/1/2024", Day, "2024-01-02", "2024-01-02"),
        ("31.12.23;01.01.24", Day, "2024-01-02", "2024-01-02"),
        ("2024-01-01T08:00:00Z;2024-01-02 09:15:00.5+01:00", Day, "2024-01-03", "2024-01-03"),
        ("2024-01-01T22:30;2024-01-01 11:30 PM", Hour, "2024-01-02T00:30", "2024-01-02 00:30"),
    ] {
        let table = read(&table_of(dates));
        let (calendar, next) = (&table.calendar, table.summary.periods);
        assert_eq!(
            (calendar.frequency(), &*calendar.date(next), &*calendar.label(next)),
            (frequency, date, label),
            "{dates}"
        );
    }
}

#[test]
fn a_calendar_runs_on_for_any_period() {
    let calendar = read(&table_of("2998;2999")).calendar;
    assert_eq!(calendar.date(1001), "3999-01-01");
    assert_eq!(calendar.label(usize::MAX), "9999");
}

#[test]
fn the_evenly_spaced_order_is_taken() {
    let dates: Vec<_> = (0..14).map(|idx| format!("01/{:02}/{}", idx % 12 + 1, 2021 + idx / 12)).collect();
    let summary = read(&table_of(&dates.join(";"))).summary;
    assert_eq!((summary.date_order, summary.frequency, summary.periods), (Some(DateOrder::Dmy), Month, 14));
}

#[test]
fn two_even_orders_are_a_question() {
    let text = table_of("01/01/2023;01/02/2023;01/03/2023");
    let problem = refusal(&text);
    assert_eq!(problem.control, Some(Control::DateOrder));
    assert_eq!(problem.fixes, [Fix::DateOrder(DateOrder::Dmy), Fix::DateOrder(DateOrder::Mdy)]);
    for (order, frequency) in [(DateOrder::Dmy, Month), (DateOrder::Mdy, Day)] {
        let reading = Reading { date_order: Some(order), ..Reading::default() };
        assert_eq!(read_with(&text, &reading).summary.frequency, frequency);
    }
}

#[test]
fn a_bad_date_is_refused_with_its_row() {
    for (dates, message) in [
        (
            "2023-01-31;2023-02-30;2023-03-31",
            "Row 3, column \"date\" holds \"2023-02-30\", which is a day that its month does not have.",
        ),
        ("2021-W51;2021-W52;2021-W53", "Row 4, column \"date\" holds \"2021-W53\", which is not a date."),
        ("2023-01-01;;2023-01-03", "Row 3, column \"date\" has no date."),
        (
            "13/01/2023;14/01/2023;01/15/2023",
            "Row 4, column \"date\" holds \"01/15/2023\", which is not a date with the day first.",
        ),
        ("2023-11;2023-12;2023", "Row 4, column \"date\" holds \"2023\", which names a year among months."),
        (
            "21-01-01;21-01-02;21-01-03;21-01-04",
            "Row 2, column \"date\" holds \"21-01-01\", which may have its year first or last.",
        ),
    ] {
        assert_eq!(refusal(&table_of(dates)).message, message);
    }
}

#[test]
fn one_mistyped_date_is_named() {
    let text = stores("store,sales", &["Elm", "Oak"]);
    for (typo, fault) in [
        ("2201-05-01", "is far from all"),
        ("2012-05-01", "is far from all"),
        ("2021-05-10", "is out of step"),
    ] {
        let message = refusal(&text.replacen("2021-05-01", typo, 1)).message;
        assert!(
            message.starts_with(&format!("Row 6, column \"date\" holds \"{typo}\", which {fault}")),
            "{message}"
        );
    }
}

#[test]
fn a_wide_header_is_held_to_the_same_rules() {
    assert!(
        refusal("store,2020,2O21,2022\nElm,1,2,3\n").message.starts_with("Row 1, column 3 holds \"2O21\"")
    );
    assert!(
        refusal("store,2020,2021,2021\nElm,1,2,3\n").message.starts_with("Columns 3 and 4 are both headed")
    );
}

#[test]
fn uneven_dates_ask_for_a_period() {
    let uneven = days("2024-01-01", 13, 12);
    let problem = refusal(&uneven);
    assert_eq!((problem.control, &problem.fixes[0]), (Some(Control::Period), &Fix::Period(Month)));
    assert_eq!(read_with(&uneven, &summed(Month)).values.as_slice().unwrap(), [3.0, 2.0, 2.0, 3.0, 2.0]);
}

#[test]
fn summing_warns_of_incomplete_ends() {
    let table = read_with(&days("2024-01-01", 1, 10), &summed(Week));
    assert_eq!(table.values.as_slice().unwrap(), [7.0, 3.0]);
    assert_note(&table, "only part of the last week, 2024-W02");
    assert!(table.summary.notes.iter().all(|note| !note.message.contains("first week")));
    let table = read_with("store,2023-12,2024-01,2024-02,2024-03\nElm,1,2,,4\n", &summed(Quarter));
    assert_eq!(table.values.as_slice().unwrap(), [1.0, 6.0]);
    assert_note(&table, "only part of the first quarter, 2023 Q4");
}

#[test]
fn a_period_cannot_be_split() {
    let problem = refusal_with(&table_of("2023 Q1;2023 Q2"), &summed(Month));
    assert_eq!(problem.message, "The file has a value for each quarter, which cannot be split by month.");
}

#[test]
fn a_whole_column_reveals_what_one_cell_cannot() {
    let quarters =
        |form: &dyn Fn(usize, usize) -> String| (0..8).map(|idx| form(2021 + idx / 4, idx % 4 + 1)).collect();
    let months = |form: &str| {
        (0..30).map(|idx| month(idx).parse::<Date>().unwrap().strftime(form).to_string()).collect()
    };
    let cases: [(&str, Vec<String>, _); 15] = [
        ("date", quarters(&|year, quarter| format!("{year}{quarter}")), Quarter),
        ("date", quarters(&|year, quarter| format!("{year}-{quarter}")), Quarter),
        (
            "date",
            quarters(&|year, quarter| format!("{}/{year}", ["I", "II", "III", "IV"][quarter - 1])),
            Quarter,
        ),
        ("quarter", quarters(&|year, quarter| format!("{year}0{quarter}")), Quarter),
        ("year_week", (1..9).map(|week| format!("2021-0{week}")).collect(), Week),
        ("date", (1..30).map(|week| format!("{week:02}/2021")).collect(), Week),
        ("date", months("%y-%b"), Month),
        ("date", months("%m/%y"), Month),
        ("date", months("%y%m"), Month),
        ("date", months("%y/%m/%d"), Month),
        ("date", months("%d.%m.%y"), Month),
        ("date", months("%d%m%Y"), Month),
        ("date", months("%Y%m.0"), Month),
        ("date", months("%d%b%Y:00:00:00"), Month),
        ("date", months("%a %b %d %Y 00:00:00 GMT+0100 (Winter Time)"), Month),
    ];
    for (name, dates, frequency) in cases {
        let summary = read(&table_of(&dates.join(";")).replacen("date", name, 1)).summary;
        assert_eq!(
            (summary.frequency, summary.periods, &summary.first[..7]),
            (frequency, dates.len(), "2021-01"),
            "{dates:?}"
        );
    }
}

#[test]
fn days_without_a_year_are_not_taken_for_months() {
    let days =
        (0..365).map(|day| (date(2021, 1, 1) + jiff::Span::new().days(day)).strftime("%d-%b").to_string());
    assert!(
        refusal(&table_of(&days.collect::<Vec<_>>().join(";"))).message.starts_with("No column holds dates")
    );
}

#[test]
fn a_week_that_is_not_iso_is_explained() {
    let rows: String = (1..=53).map(|week| format!("2021,{week},5\n")).collect();
    assert!(refusal(&format!("year,week,sales\n{rows}")).hint.contains("ISO weeks"));
}

#[test]
fn parts_of_the_year_are_not_series() {
    let table_of = |name: &str, parts: &[String]| {
        let rows = (2021..2024).flat_map(|year| parts.iter().map(move |part| format!("{year},{part},7\n")));
        format!("year,{name},sales\n{}", rows.collect::<String>())
    };
    let numbers = |count: usize| (1..=count).map(|number| number.to_string()).collect::<Vec<_>>();
    let czech = "leden únor březen duben květen červen červenec srpen září říjen listopad prosinec";
    for (name, parts, frequency) in [
        ("month", numbers(12), Month),
        ("period", numbers(12), Month),
        ("period", numbers(4), Quarter),
        ("period", numbers(13), FourWeeks),
        ("half", numbers(2), HalfYear),
        ("Semestre", vec!["S1".into(), "S2".into()], HalfYear),
        ("část", czech.split(' ').map(str::to_owned).collect(), Month),
    ] {
        let table = read(&table_of(name, &parts));
        assert_eq!((table.summary.frequency, table.values.dim()), (frequency, (1, 3 * parts.len())));
    }
    assert!(refusal(&table_of("period", &numbers(17))).message.starts_with("The dates are split"));
    assert_eq!(read(&table_of("store", &["S1".into(), "S2".into()])).values.dim(), (2, 3));
    assert_warning(&read(&table_of("kk", &numbers(12))), "If it holds months");
}

#[test]
fn weekdays_alone_are_business_days() {
    let days = (0..40).map(|day| date(2024, 1, 1) + jiff::Span::new().days(day / 5 * 7 + day % 5));
    let table = read(&table_of(&days.map(|day| day.to_string()).collect::<Vec<_>>().join(";")));
    assert_eq!(
        (table.summary.periods, table.calendar.season(), &*table.calendar.date(40)),
        (40, 5, "2024-02-26")
    );
}
