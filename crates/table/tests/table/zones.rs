//! Times with an offset from UTC, and summer time.

use jiff::{ToSpan, ZonedDateTime};
use tiercast_spec::Frequency::*;
use tiercast_spec::{Control, Reading};
use tiercast_table::{SuppliedLayout, read_forecasts};

use crate::covariates::{try_join, values};
use crate::*;

const WITH_OFFSET: &str = "%Y-%m-%dT%H:%M%:z";

fn times(first: &str, step: jiff::Span, count: i64) -> Vec<ZonedDateTime> {
    let first: ZonedDateTime = first.parse().unwrap();
    (0..count).map(|idx| &first + step * idx).collect()
}

fn local(time: &ZonedDateTime) -> String {
    time.strftime(WITH_OFFSET).to_string()
}

fn utc(time: &ZonedDateTime) -> String {
    time.timestamp().to_string()
}

/// A table whose value is 1 more than the hour on the local clock.
fn by_hour(header: &str, times: &[ZonedDateTime], write: fn(&ZonedDateTime) -> String) -> String {
    times
        .iter()
        .fold(format!("date,{header}\n"), |text, time| format!("{text}{},{}\n", write(time), time.hour() + 1))
}

fn in_zone(name: &str) -> Reading {
    Reading { time_zone: Some(name.into()), ..Reading::default() }
}

#[test]
fn hours_keep_the_local_clock_across_summer_time() {
    for (first, changed, value) in [
        ("2023-03-24[Europe/Madrid]", 2 * 24 + 2, None),
        ("2023-10-27[Europe/Madrid]", 2 * 24 + 2, Some(6.0)),
        ("2022-11-05[America/New_York]", 24 + 1, Some(4.0)),
    ] {
        let times = times(first, 1.hour(), 100);
        let zone = in_zone(times[0].time_zone().iana_name().unwrap());
        let abbreviated = |time: &ZonedDateTime| time.strftime("%Y-%m-%d %H:%M %Z").to_string();
        let tables = [local, abbreviated, ZonedDateTime::to_string]
            .map(|write| read(&by_hour("sales", &times, write)));
        for table in tables.into_iter().chain([read_with(&by_hour("sales", &times, utc), &zone)]) {
            for (period, &found) in table.values.iter().enumerate() {
                let expected = if period == changed { value } else { Some((period % 24 + 1) as f64) };
                assert_eq!(Some(found).filter(|found| !found.is_nan()), expected, "{first} {period}");
            }
            assert!(table.summary.notes.iter().all(|note| !note.is_warning), "{:?}", table.summary.notes);
            assert_note(&table, "summer time");
        }
    }
}

#[test]
fn times_in_several_zones_are_moved_to_one() {
    let table = read("date,sales\n2024-01-01T10:00Z,1\n2024-01-01T12:00+01:00,2\n2024-01-01T12:00Z,3\n");
    assert_eq!((&*table.summary.first, table.summary.periods), ("2024-01-01T10:00", 3));
}

#[test]
fn covariates_and_own_forecasts_keep_the_datas_clock() {
    let all = times("2024-03-29[Europe/Vienna]", 1.hour(), 24 * 5);
    let hours = |text: String| text.split(' ').skip(24 * 4).map(str::to_owned).collect::<Vec<_>>().join(" ");
    let data = by_hour("sales", &all[..80], local);
    for write in [local, utc] {
        let join = try_join(&data, Some(&by_hour("price", &all, write)), &Reading::default()).unwrap();
        assert_eq!(hours(values(&join, 0, 24 * 4 + 3)), "1 2 3");
    }
    let rows = all.iter().map(|time| format!("{},{},{}\n", local(time), 50 + time.day(), time.hour() + 1));
    let own = try_join(&format!("date,sales,price\n{}", rows.collect::<String>()), None, &Reading::default());
    assert_eq!(hours(values(&own.unwrap(), 0, 24 * 4 + 3)), "1 2 3");

    // The clocks go forward within the horizon, which only a zone's name or the forecasts themselves can tell.
    let layout = SuppliedLayout { keys: &[], id_key: None, column: None };
    for (data, base) in [
        (local as fn(&ZonedDateTime) -> String, local as fn(&ZonedDateTime) -> String),
        (ZonedDateTime::to_string, utc),
    ] {
        let calendar = read(&by_hour("sales", &all[..48], data)).calendar;
        let file = by_hour("forecast", &all[48..53], base);
        let forecasts = read_forecasts(file.as_bytes(), layout, &calendar, &Reading::default()).unwrap();
        let expected: Vec<_> = (0..6).map(|hour| (48 + hour, hour as f64 + 1.0)).collect();
        assert_eq!(forecasts.series[0].points, expected);
    }
}

#[test]
fn local_midnights_in_utc_land_on_their_own_day() {
    for (first, step, frequency) in [
        ("2019-05-01[Europe/Rome]", 1.month(), Month),
        ("2023-03-01[Europe/London]", 1.day(), Day),
        ("2023-01-02[Australia/Sydney]", 1.week(), Week),
        ("2020-01-01[Asia/Tokyo]", 3.months(), Quarter),
        ("2023-06-05[Asia/Kolkata]", 1.day(), Day),
        ("2023-02-01[America/Chicago]", 1.day(), Day),
    ] {
        let times = times(first, step, 40);
        for write in [utc, |time: &ZonedDateTime| time.timestamp().as_millisecond().to_string()] {
            let summary = read(&by_hour("sales", &times, write)).summary;
            assert_eq!((summary.frequency, &*summary.first, summary.periods), (frequency, &first[..10], 40));
        }
    }
}

#[test]
fn a_time_that_may_be_no_midnight_keeps_its_day() {
    let text = by_hour("sales", &times("2023-06-05[Asia/Seoul]", 1.day(), 20), utc);
    let table = read(&text);
    assert_eq!(table.summary.first, "2023-06-04");
    let warning = table.summary.notes.iter().find(|note| note.is_warning).unwrap();
    assert_eq!(read_with(&text, &fixed(&warning.fixes[0])).summary.first, "2023-06-05");

    let at_closing = by_hour("sales", &times("2023-03-15T18:00[Europe/Paris]", 1.day(), 20), utc);
    assert_eq!(read(&at_closing).summary.first, "2023-03-15");
    let at_midnight = by_hour("sales", &times("2023-03-15[Europe/Paris]", 1.day(), 5), utc);
    assert_eq!(read_with(&at_midnight, &in_zone("UTC")).summary.first, "2023-03-14");
    assert_eq!(refusal_with(&text, &in_zone("Europe/Nowhere")).control, Some(Control::Period));
}
