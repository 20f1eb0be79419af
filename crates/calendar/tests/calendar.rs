//! Periods, their names, and the calendars that dates keep to.

use jiff::ToSpan;
use jiff::civil::{DateTime, date};
use tiercast_calendar::Frequency::*;
use tiercast_calendar::RetailPattern::*;
use tiercast_calendar::{Calendar, FiscalYear, Frequency, RetailClues, RetailPattern, WeekStart, YearNames};

fn at(text: &str) -> DateTime {
    text.parse().unwrap()
}

/// The National Retail Federation's year ends on the Saturday nearest to 31 January.
fn nrf() -> FiscalYear {
    FiscalYear::starting_in(2).in_pattern(Some(FourFiveFour)).with_weeks_from(WeekStart::Sunday)
}

fn every_calendar() -> impl Iterator<Item = Calendar> {
    let patterns = RetailPattern::ALL.iter().copied().map(Some).chain([None]);
    let years =
        patterns.flat_map(|pattern| [1, 7].map(|month| FiscalYear::starting_in(month).in_pattern(pattern)));
    let first = at("2019-08-20");
    let fiscal =
        years.flat_map(move |year| Frequency::every().map(move |unit| Calendar::fiscal(unit, first, year)));
    Frequency::every().map(move |unit| Calendar::aligned(unit, first)).chain(fiscal)
}

#[test]
fn periods_follow_each_other_without_gaps_and_have_distinct_names() {
    for calendar in every_calendar() {
        assert!((calendar.start(0)..calendar.end(0)).contains(&at("2019-08-20")), "{calendar:?}");
        for period in 0..60 {
            let (start, end) = (calendar.start(period), calendar.end(period));
            let found = [start, end - 1.second(), end].map(|moment| calendar.period_of(moment) as usize);
            assert_eq!(found, [period, period, period + 1], "{calendar:?}");
            assert_ne!(calendar.label(period), calendar.label(period + 1));
        }
        assert!(calendar.date(usize::MAX).starts_with("9999") && !calendar.label(usize::MAX).is_empty());
        let stored = serde_json::to_string(&calendar).unwrap();
        assert_eq!(serde_json::from_str::<Calendar>(&stored).unwrap(), calendar);
    }
}

#[test]
fn the_same_period_last_year_is_a_year_back() {
    for calendar in every_calendar().chain([Calendar::business_days(at("2019-08-20"))]) {
        let period = calendar.per_year() + 3;
        let earlier = calendar.start(calendar.year_earlier(period).unwrap());
        let days = calendar.start(period).duration_since(earlier).as_hours() / 24;
        assert!([364, 365, 366, 371].contains(&days), "{days} in {calendar:?}");
        assert_eq!(calendar.year_earlier(0), None);
    }
}

#[test]
fn frequencies_are_ordered_by_length_and_named_as_they_are_stored() {
    assert!(Frequency::every().is_sorted_by(|one, other| one < other));
    assert!(Frequency::every().all(|unit| serde_json::to_value(unit).unwrap() == unit.name()));
    assert!(
        RetailPattern::ALL.iter().all(|pattern| serde_json::to_value(pattern).unwrap() == pattern.name())
    );
    let counts = [1, 999, 1_000, 1_234_567].map(|periods| Day.count(periods));
    assert_eq!(counts, ["1 day", "999 days", "1,000 days", "1,234,567 days"]);
}

#[test]
fn a_retail_year_has_a_53rd_week_when_it_is_due() {
    let years = Calendar::fiscal(Year, at("2017-06-01"), nrf());
    let long: Vec<_> =
        (0..12).filter(|&year| years.has_extra_week(year)).map(|year| years.label(year)).collect();
    assert_eq!(long, ["FY2017", "FY2023", "FY2028"]);
    assert_eq!(years.days(6), "2023-01-29 to 2024-02-03");
    let months = Calendar::fiscal(Month, at("2023-12-31"), nrf());
    assert_eq!((&*months.label(0), &*months.days(0)), ("FY2023 P12", "2023-12-31 to 2024-02-03"));
    assert_eq!((months.parts(0).month, months.parts(1).month), (1, 2));
    assert_eq!(Calendar::fiscal(Week, at("2024-02-01"), nrf()).label(0), "FY2023 W53");
    let week_53 = |year| nrf().start_of(year, YearNames::Prefixed, Week, 53);
    assert_eq!((week_53(2023), week_53(2024)), (Some(at("2024-01-28")), None));
}

#[test]
fn fiscal_periods_are_named_by_their_year() {
    for (names, unit, label, first_day) in [
        (YearNames::Prefixed, Year, "FY2024", "2023-04-01"),
        (YearNames::Prefixed, Month, "FY2024 P11", "2024-02-01"),
        (YearNames::Split, Quarter, "2023/24 Q4", "2024-01-01"),
        (YearNames::Bare, HalfYear, "FY2024 H2", "2023-10-01"),
    ] {
        let calendar = Calendar::fiscal(unit, at("2024-02-10"), FiscalYear::starting_in(4).named(names));
        assert_eq!((&*calendar.label(0), &*calendar.date(0)), (label, first_day));
    }
}

#[test]
fn dates_show_their_calendar() {
    for (dates, frequency, next, days) in [
        ("2024-01-05 2024-01-19 2024-02-02 2024-03-01", Fortnight, "2024-03-15", "2024-03-15 to 2024-03-28"),
        ("2024-01-01 2024-01-16 2024-02-01 2024-02-16", HalfMonth, "2024-03-01", "2024-03-01 to 2024-03-15"),
        ("2023-12-31 2024-01-15 2024-01-31 2024-02-15", HalfMonth, "2024-02-29", "2024-02-16 to 2024-02-29"),
        ("2024-01-15 2024-02-01 2024-02-15 2024-03-01", HalfMonth, "2024-03-15", "2024-03-15 to 2024-03-31"),
        (
            "2024-05-15 2024-05-31 2024-06-14 2024-06-28 2024-07-15 2024-07-31",
            HalfMonth,
            "2024-08-15",
            "2024-08-01 to 2024-08-15",
        ),
        ("2024-03-06 2024-04-03 2024-05-01", FourWeeks, "2024-05-29", "2024-05-29 to 2024-06-25"),
        ("2023-06-30 2023-12-31 2024-06-30", HalfYear, "2024-12-31", "2024-07-01 to 2024-12-31"),
        ("2023-04-01 2023-10-01 2024-04-01", HalfYear, "2024-10-01", "2024-10-01 to 2025-03-31"),
    ] {
        let moments: Vec<_> = dates.split(' ').map(at).collect();
        let calendar = Calendar::infer(&moments).expect(dates);
        let period = calendar.period_of(moments[moments.len() - 1]) as usize + 1;
        assert_eq!(
            (calendar.frequency(), &*calendar.date(period), &*calendar.days(period)),
            (frequency, next, days)
        );
    }
}

#[test]
fn a_retail_calendar_is_found_from_first_days_or_last_days() {
    let iso = FiscalYear::starting_in(1).in_pattern(Some(FourFourFive));
    let july = FiscalYear::starting_in(7).in_pattern(Some(FiveFourFour)).with_weeks_from(WeekStart::Sunday);
    for year in [nrf(), iso, july, iso.in_pattern(Some(Thirteen))] {
        let unit = year.pattern().unwrap().frequency();
        for (first_year, n_years, are_ends) in
            (2015..2021).flat_map(|first| [(first, 3, false), (first, 7, true)])
        {
            let truth = Calendar::fiscal(unit, date(first_year, year.first_month() as i8, 15).into(), year);
            let dated = |period| if are_ends { truth.end(period) - 1.day() } else { truth.start(period) };
            let n_periods = n_years * unit.per_year();
            let found = Calendar::infer(&(0..n_periods).map(dated).collect::<Vec<_>>()).unwrap();
            for period in n_periods..n_periods + unit.per_year() {
                assert_eq!(found.moment(period as i64), dated(period), "{truth:?} as {found:?}");
                assert_eq!(found.label(period), truth.label(period), "{truth:?} as {found:?}");
            }
        }
    }
}

#[test]
fn retail_years_that_never_had_a_53rd_week_get_none() {
    let weeks =
        [4, 4, 5].into_iter().cycle().scan(0, |weeks, more| Some(std::mem::replace(weeks, *weeks + more)));
    let starts: Vec<_> = weeks.take(144).map(|weeks: i32| at("2012-03-18") + weeks.weeks()).collect();
    let found = Calendar::infer(&starts[..108]).unwrap();
    assert!((0..144).all(|period| found.moment(period as i64) == starts[period]));
    let mut clues = RetailClues::default();
    clues.pattern = Some(Thirteen);
    assert_eq!(Calendar::infer_retail(&starts, clues), None);
}
