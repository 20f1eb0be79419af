//! The country that is suggested.

use std::f64::consts::TAU;

use jiff::ToSpan;
use jiff::civil::{Date, date};
use tiercast_engine::Engine;
use tiercast_spec::{Answer, Notebook, Query, Request, SuggestedHolidays};

/// Three years of noisy sales in periods of some days, with a weekly and a yearly season.
fn suggestion(
    seed: u64,
    days: usize,
    factor: impl Fn(Date) -> f64,
    holidays: &[&str],
) -> Option<SuggestedHolidays> {
    let mut random = fastrand::Rng::with_seed(seed);
    let dates: Vec<_> = date(2021, 10, 4).series(1.day()).take(1092).collect();
    let mut sold = |day: &Date| {
        let seasons = 1.0
            + 0.05 * f64::from(day.weekday().to_monday_zero_offset())
            + 0.1 * (TAU * f64::from(day.day_of_year()) / 365.0).sin();
        100.0 * seasons * factor(*day) * (0.9 + 0.2 * random.f64())
    };
    let rows: String = dates
        .chunks(days)
        .map(|own| format!("{},{:.1}\n", own[0], own.iter().map(&mut sold).sum::<f64>()))
        .collect();
    let mut engine = Engine::default();
    engine.handle(Request::Load { bytes: format!("date,sales\n{rows}").into_bytes() });
    let mut notebook = Notebook { cells: Vec::new(), ..Notebook::default() };
    notebook.covariates.holidays = holidays.iter().map(|&code| code.to_owned()).collect();
    engine.run(notebook, drop);
    let Ok(Answer::SuggestedHolidays(found)) = engine.query(&Query::SuggestedHolidays {}) else { panic!() };
    found
}

fn in_bavaria(day: Date) -> f64 {
    let easters = [date(2022, 4, 17), date(2023, 4, 9), date(2024, 3, 31)];
    let moves = easters.iter().any(|&easter| [-2, 1, 39, 50, 60].contains(&(day - easter).get_days()));
    let fixed = [(1, 1), (1, 6), (5, 1), (10, 3), (11, 1), (12, 25), (12, 26)];
    if moves || fixed.contains(&(day.month(), day.day())) { 0.3 } else { 1.0 }
}

#[test]
fn the_place_whose_holidays_move_the_total_is_suggested_once() {
    let found = suggestion(1, 1, in_bavaria, &[]).unwrap();
    // Baden-Württemberg keeps the same days.
    assert!(
        ["DE-BY", "DE-BW"].contains(&&*found.code) && found.name.ends_with(", Germany") && found.gain > 0.05,
        "{found:?}"
    );
    assert_eq!(suggestion(1, 1, in_bavaria, &["DE"]), None);

    let new_years = [date(2022, 1, 31), date(2023, 1, 21), date(2024, 2, 10)];
    let in_china = |day: Date| {
        let is_off = new_years.iter().any(|&first| (0..7).contains(&(day - first).get_days()))
            || (day.month() == 10 && day.day() <= 7);
        if is_off { 0.3 } else { 1.0 }
    };
    assert_eq!(suggestion(2, 7, in_china, &[]).unwrap().code, "CN");
}

#[test]
fn none_is_suggested_for_noise_or_for_one_odd_week() {
    let odd = |day: Date| if (0..7).contains(&(day - date(2023, 1, 21)).get_days()) { 3.0 } else { 1.0 };
    for (seed, days) in [(3, 1), (4, 1), (5, 7), (6, 7), (7, 7)] {
        assert_eq!(suggestion(seed, days, |_| 1.0, &[]), None, "{seed}");
    }
    assert_eq!(suggestion(8, 7, odd, &[]), None);
}
