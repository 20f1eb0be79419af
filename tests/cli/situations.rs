//! What happens in a business's history, with several seeds, dates and sizes: shocks, the calendar, young and slow items.

use jiff::ToSpan;
use jiff::civil::{Date, date};

use crate::support::{Folder, Output, Row, data_folder, number};

/// Each has a seed, a first year, a number of stores and a size.
const VARIANTS: [(u64, i16, usize, f64); 3] = [(1, 2016, 3, 40.0), (2, 2019, 5, 1500.0), (3, 2011, 2, 9e5)];

/// Uniform from 0 to 1.
fn random(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    }
}

/// A file of `rule(store, period)` with 5% of noise. NaN gives no row.
fn history(seed: u64, stores: usize, dates: &[Date], rule: impl Fn(usize, usize) -> f64) -> Folder {
    let (mut text, mut random) = ("date,store,sales\n".to_owned(), random(seed));
    for store in 0..stores {
        for (period, day) in dates.iter().enumerate().filter(|(period, _)| !rule(store, *period).is_nan()) {
            text += &format!("{day},S{store},{:.2}\n", rule(store, period) * (0.95 + 0.1 * random()));
        }
    }
    Folder::with_sales(&text)
}

fn months(year: i16, count: i32) -> Vec<Date> {
    (0..count).map(|month| date(year, 1, 1) + month.months()).collect()
}

fn usual(size: f64, store: usize, month: usize) -> f64 {
    size * (1 + store) as f64 * [0.8, 0.8, 0.9, 1.0, 1.0, 1.1, 1.1, 1.0, 1.0, 1.0, 1.1, 1.7][month % 12]
}

fn forecasts(output: &Output, store: &str) -> Vec<f64> {
    output.rows().iter().filter(|row| row["store"] == store).map(|row| number(row, "forecast")).collect()
}

#[track_caller]
fn assert_near(found: f64, right: f64, what: &str) {
    assert!((found / right - 1.0).abs() < 0.1, "{what}: {found}, not {right}");
}

#[test]
fn a_range_that_allows_for_another_collapse_says_so_until_that_is_ignored() {
    for (seed, year, stores, size) in VARIANTS {
        let rule =
            |store, month| usual(size, store, month) * if (50..56).contains(&month) { 0.2 } else { 1.0 };
        let folder = history(seed, stores, &months(year, 84), rule);
        folder.write("ignored.csv", &format!("store,date,until,value\n,{0}-03,{0}-08,ignore\n", year + 4));
        let [with, without] = ["", "--corrections ignored.csv"]
            .map(|flags| folder.succeed(&format!("forecast sales.csv --intervals 80,95 {flags}")));
        assert!(
            with.stderr.contains(&format!("another collapse like that of {}", year + 4)),
            "{}",
            with.stderr
        );
        assert!(with.rows().iter().all(|row| number(row, "hi_95") < 1.3 * number(row, "forecast")));
        assert!(!without.stderr.contains("another collapse"), "{}", without.stderr);
        assert!(without.rows().iter().all(|row| number(row, "lo_95") > 0.8 * number(row, "forecast")));
    }
}

#[test]
fn a_series_that_has_stopped_stays_at_zero_and_has_no_step() {
    for ((seed, year, stores, size), last) in VARIANTS.into_iter().zip([22, 18, 29]) {
        let rule = |store, month| match store {
            0 if month >= last => f64::NAN,
            0 => size * (1.0 - 0.01 * month as f64),
            _ => usual(size, store, month),
        };
        let folder = history(seed, stores, &months(year, 35), rule);
        for model in ["auto", "pooled", "theta", "arima", "mstl"] {
            let output = folder.succeed(&format!("forecast sales.csv --model {model} --intervals 80"));
            assert!(
                forecasts(&output, "S0").iter().all(|value| value.abs() < 1e-4 * size),
                "{model}, seed {seed}"
            );
            assert!(
                output.stderr.contains("1 series has stopped, and is forecast as zero"),
                "{}",
                output.stderr
            );
        }
        let written = history(seed, stores, &months(year, 35), |store, month| rule(store, month).max(0.0));
        for folder in [folder, written] {
            let listed = folder.succeed("forecast sales.csv --table adjustments").rows();
            assert!(listed.iter().all(|row| row["kind"] != "step"), "{listed:?}");
        }
    }
}

#[test]
fn a_seasonal_item_without_rows_off_season_has_not_stopped() {
    for (seed, year, _, size) in VARIANTS {
        let is_off = |store, month: usize| store == 0 && !(3..7).contains(&(month % 12));
        let rule = |store, month| if is_off(store, month) { f64::NAN } else { usual(size, store, month) };
        let folder = history(seed, 8, &months(year, 48), rule);
        let rows = folder.succeed("forecast sales.csv --intervals 80").rows();
        let may = rows.iter().filter(|row| row["store"] == "S0").nth(4).unwrap();
        assert_near(number(may, "forecast"), rule(0, 52), "May");
        assert!(number(may, "hi_80") - number(may, "lo_80") > 0.01 * size, "{may:?}");
    }
}

#[test]
fn a_closed_day_sells_nothing_even_under_a_strong_promotion() {
    for ((seed, year, stores, size), lift) in VARIANTS.into_iter().zip([10.0, 400.0, 4.0]) {
        let days: Vec<_> = (0..414).map(|day| date(year, 1, 1) + day.days()).collect();
        let is_closed = |day: usize| day % 37 == 34;
        // The plan promotes on its closed day, which the history never did.
        let is_promoted =
            |store: usize, day: usize| day >= 400 || (!is_closed(day) && (day + 5 * store) / 6 % 5 < 2);
        let rule =
            |store, day| size * f64::from(!is_closed(day)) * if is_promoted(store, day) { lift } else { 1.0 };
        let (folder, mut plan) =
            (history(seed, stores, &days[..400], rule), "date,store,promo,closed\n".to_owned());
        for (store, day) in (0..stores).flat_map(|store| (0..days.len()).map(move |day| (store, day))) {
            plan += &format!(
                "{},S{store},{},{}\n",
                days[day],
                u8::from(is_promoted(store, day)),
                u8::from(is_closed(day))
            );
        }
        folder.write("plan.csv", &plan);
        let output = folder.succeed("forecast sales.csv --with plan.csv --horizon 14");
        let found = forecasts(&output, "S0");
        assert_near(found[3], lift * size, "the day before");
        assert!(found[4] < 0.03 * found[3], "{found:?}");
        let said = ["-98%", "-99%", "-100%"].map(|share| format!("\"closed\": it gives {share}"));
        assert!(said.iter().any(|words| output.stderr.contains(words)), "{}", output.stderr);
    }
}

#[test]
fn shocks_are_left_out_and_listed_and_all_else_is_left_alone() {
    type Change = fn(usize) -> f64;
    let cases: [(&str, Change); 8] = [
        ("spike", |month| if month == 47 { 20.0 } else { 1.0 }),
        ("spike", |month| if month == 40 { 6.0 } else { 1.0 }),
        ("stock-out", |month| if (43..45).contains(&month) { 0.0 } else { 1.0 }),
        ("collapse", |month| if (38..42).contains(&month) { 0.3 } else { 1.0 }),
        ("step", |month| if month >= 43 { 1.6 } else { 1.0 }),
        ("", |_| 1.0),
        ("", |month| if (4..8).contains(&(month % 12)) { 1.0 } else { 0.0 }),
        ("", |month| if month < 45 { f64::NAN } else { 1.0 }),
    ];
    for (seed, year, stores, size) in VARIANTS {
        for (case, (kind, change)) in cases.into_iter().enumerate() {
            let rule =
                |store, month| usual(size, store, month) * if store == 0 { change(month) } else { 1.0 };
            let (folder, what) =
                (history(seed, stores, &months(year, 48), rule), format!("case {case}, seed {seed}"));
            let (found, right) =
                (forecasts(&folder.succeed("forecast sales.csv"), "S0"), |month| rule(0, month));
            assert_near(found.iter().sum(), (48..60).map(right).sum(), &what);
            assert_near(found[5], right(53), &what);
            let listed = folder.succeed("forecast sales.csv --table adjustments").rows();
            assert_eq!(listed.is_empty(), kind.is_empty(), "{what}: {listed:?}");
            assert!(
                listed.iter().all(|row| row["store"] == "S0" && row["kind"] == kind),
                "{what}: {listed:?}"
            );
        }
    }
}

#[test]
fn dates_that_recur_are_learned_with_no_flag() {
    for (seed, year, stores, size) in VARIANTS {
        let (closed, payday) = (date(year, 3 + seed as i8, 9), 3 + seed as i8);
        let days: Vec<_> =
            date(year, 1, 1).series(1.day()).take_while(|day| *day < closed + 3.years() - 7.days()).collect();
        let of_day = |day: Date| match (day.month(), day.day()) {
            own if own == (closed.month(), closed.day()) => 0.0,
            (_, own) => {
                size * if own == payday { 3.0 } else { 1.0 }
                    * (1.0 + 0.1 * f64::from(day.weekday().to_monday_zero_offset()))
            }
        };
        let folder = history(seed, stores, &days, |_, period| of_day(days[period]));
        let found = forecasts(&folder.succeed("forecast sales.csv --horizon 14"), "S1");
        for (found, day) in found.into_iter().zip(days[days.len() - 1].series(1.day()).skip(1)) {
            assert!(
                (found - of_day(day)).abs() < 0.1 * of_day(day) + 0.01 * size,
                "{day}: {found}, not {}",
                of_day(day)
            );
        }
    }
}

#[test]
fn a_month_with_more_working_days_sells_more_with_no_flag() {
    let working_days = |month: Date| {
        let days = month.series(1.day()).take(month.days_in_month() as usize);
        days.filter(|day| day.weekday().to_monday_zero_offset() < 5).count() as f64
    };
    for (seed, year, stores, size) in VARIANTS {
        let all = months(year, 84);
        let rule = |store, month: usize| usual(size, store, month) * working_days(all[month]);
        let folder = history(seed, stores, &all[..72], rule);
        let miss = |flags: &str| {
            let found = forecasts(&folder.succeed(&format!("forecast sales.csv {flags}")), "S1");
            (72..).zip(found).map(|(month, found)| (found / rule(1, month) - 1.0).abs()).sum::<f64>()
        };
        assert!(miss("") < 0.5 * miss("--model ets"), "{year}: {} {}", miss(""), miss("--model ets"));
        folder.write("plan.json", r#"{"format": 1, "cells": [{"kind": "forecast"}]}"#);
        folder.succeed("run plan.json sales.csv --out out");
        assert!(folder.read("out/report.html").contains("more working days"), "{year}");
    }
}

#[test]
fn easter_moves_sales_between_march_and_april_with_no_flag() {
    for (seed, next) in [(1, 2016), (2, 2017), (3, 2008)] {
        let all = months(next - 12, 156);
        let has_easter = |month: Date| {
            month.month() == if [1997, 2002, 2005, 2008, 2013, 2016].contains(&month.year()) { 3 } else { 4 }
        };
        let rule =
            |store, month: usize| usual(100.0, store, month) * if has_easter(all[month]) { 1.4 } else { 1.0 };
        let found = forecasts(&history(seed, 3, &all[..144], rule).succeed("forecast sales.csv"), "S1");
        for month in [2, 3] {
            assert_near(found[month], rule(1, 144 + month), &format!("{}", all[144 + month]));
        }
    }
}

#[test]
fn slow_items_sum_to_their_steady_total() {
    for (seed, items, rate) in [(4, 150, 0.03), (5, 80, 0.1)] {
        let (mut text, mut random) = ("date,store,sales\n".to_owned(), random(seed));
        for day in date(2022, 3, 1).series(1.day()).take(240) {
            text.extend((0..items).filter(|_| random() < rate).map(|item| format!("{day},S{item},2\n")));
        }
        let line = "forecast sales.csv --period day --structure store --reconcile bottom-up";
        let total = forecasts(&Folder::with_sales(&text).succeed(line), "");
        let ratio = total.iter().sum::<f64>() / total.len() as f64 / (2.0 * rate * f64::from(items));
        assert!((0.85..1.15).contains(&ratio), "{items} items: {ratio}");
    }
}

#[test]
fn corrections_change_the_fit_and_never_the_actuals() {
    let with = |odd: f64, correction: &str| {
        let rule =
            |store, month| usual(100.0, store, month) * if (store, month) == (0, 35) { odd } else { 1.0 };
        let folder = history(1, 2, &months(2020, 48), rule);
        folder.write("fix.csv", &format!("store,date,value,reason\n{correction}\n"));
        folder
    };
    let line = "forecast sales.csv --model ets --corrections fix.csv";
    let [low, high] = [0.1, 30.0].map(|odd| with(odd, "S0,2022-12-01,ignore,=Flood"));
    assert_eq!(low.succeed(line).stdout, high.succeed(line).stdout);
    let listed = &high.succeed(&format!("{line} --table adjustments")).rows()[0];
    assert_eq!((&*listed["kind"], &*listed["reason"]), ("ignored", "'=Flood"));
    assert_near(number(listed, "was"), 5100.0, "as read");
    assert_near(number(listed, "value"), 170.0, "December's own estimate");

    let scored = with(1.0, ",2023-06-01,9000,")
        .succeed("evaluate sales.csv --model snaive --windows 1 --corrections fix.csv");
    assert_eq!(scored.stdout, with(1.0, "").succeed("evaluate sales.csv --model snaive --windows 1").stdout);
    let repeated =
        with(1.0, ",2023-01-01,900,").succeed("forecast sales.csv --model snaive --corrections fix.csv");
    assert!((forecasts(&repeated, "")[0] - 900.0).abs() < 1e-6);
    let spanned = with(1.0, "");
    spanned.write("fix.csv", "store,date,until,value\n,2023-01-01,2023-03-01,900\n");
    for (over_time, each) in [("sum", 300.0), ("last", 900.0)] {
        let line = format!("forecast sales.csv --model snaive --corrections fix.csv --over-time {over_time}");
        assert!(forecasts(&spanned.succeed(&line), "")[..3].iter().all(|value| (value - each).abs() < 1e-6));
    }

    let adjustments = "forecast sales.csv --table adjustments --corrections fix.csv";
    assert_eq!(with(30.0, "").succeed(adjustments).rows().len(), 1);
    assert!(with(30.0, "").succeed(&format!("{adjustments} --clean off")).rows().is_empty());
    assert!(with(30.0, "S0,2022-12-01,keep,").succeed(adjustments).rows().is_empty());
    assert!(with(1.0, "S9,2022-12-01,5,").succeed(line).stderr.contains("has no effect: that is no series"));
    assert!(with(1.0, "S0,2022-12-01,skip,").run(line).stderr.contains("Give a number, ignore or keep."));
}

#[test]
fn an_elasticity_is_read_set_and_kept_from_the_wrong_sign_and_components_sum_to_the_forecast() {
    let (dates, price) = (months(2020, 60), |month: usize| 2.0 + 0.1 * (month * month % 7) as f64);
    let with = |elasticity: f64| {
        let folder = history(1, 3, &dates[..48], |store, month| {
            usual(100.0, store, month) * price(month).powf(elasticity)
        });
        let rows: String =
            dates.iter().enumerate().map(|(month, day)| format!("{day},{}\n", price(month))).collect();
        folder.write("prices.csv", &format!("date,price\n{rows}"));
        folder
    };
    let line = "forecast sales.csv --with prices.csv";
    let told = |elasticity, flags: &str| {
        let said = with(elasticity).succeed(&format!("{line} {flags}")).stderr.replace('−', "-");
        said.split("an elasticity of ").nth(1).unwrap().split(')').next().unwrap().parse::<f64>().unwrap()
    };
    assert_near(told(-2.0, ""), -2.0, "estimated");
    assert_eq!((told(-2.0, "--elasticity price=-0.5"), told(1.0, "")), (-0.5, 0.0));
    assert_near(told(1.0, "--elasticity price=free"), 1.0, "freed");

    let folder = with(-2.0);
    folder.write("overrides.csv", "store,date,change\nS1,2024-02-01,+50\n");
    for (model, first) in
        [("auto", "level"), ("theta --temporal 3", "level"), ("trees:rounds=5", "(not split)")]
    {
        let line = format!("{line} --overrides overrides.csv --model {model}");
        let parts = folder.succeed(&format!("{line} --table components")).rows();
        assert!(parts[0]["component"].ends_with(first), "{:?}", parts[0]);
        for row in folder.succeed(&line).rows() {
            let is_own = |part: &&Row| (&part["store"], &part["date"]) == (&row["store"], &row["date"]);
            let sum: f64 = parts.iter().filter(is_own).map(|part| number(part, "value")).sum();
            assert!((sum - number(&row, "forecast")).abs() < 1e-8, "{model}: {sum} {row:?}");
        }
    }
}

#[test]
fn a_juice_sells_several_times_as_much_on_promotion_and_a_missing_plan_is_warned_of() {
    let Some(shared) = data_folder() else { return };
    let (folder, past) = (
        Folder::with_sales(&shared.read("business/dominicks-oj.csv")),
        shared.read("business/dominicks-oj.with.csv"),
    );
    let (line, juice) = ("forecast sales.csv --with plan.csv --horizon 2", "S100,Tropicana,Tropicana 64");
    let price = |row: &str| row.split(',').nth(4).unwrap().parse::<f64>().unwrap();
    let usual = past.lines().rev().filter(|row| row.contains(juice)).take(13).map(price).fold(0.0, f64::max);
    folder.write(
        "plan.csv",
        &format!("{past}1992-10-08,{juice},{usual},0,0\n1992-10-15,{juice},{},1,1\n", 0.7 * usual),
    );
    let (output, is_juice) =
        (folder.succeed(line), |row: &Row| row["store"] == "S100" && row["product"] == "Tropicana 64");
    let weeks: Vec<_> =
        output.rows().into_iter().filter(is_juice).map(|row| number(&row, "forecast")).collect();
    assert!((4.0..15.0).contains(&(weeks[1] / weeks[0])), "{weeks:?}");
    assert!(!output.stderr.contains("never planned"), "{}", output.stderr);
    folder.write("plan.csv", &past);
    assert!(folder.succeed(line).stderr.contains("\"feat\" is never planned in the horizon"));
}

#[test]
fn a_grocer_is_closed_at_christmas() {
    let Some(folder) = data_folder() else { return };
    let whole = folder.read("business/favorita.csv");
    let before: Vec<_> = whole.lines().filter(|row| row.starts_with("date") || *row < "2016-12-21").collect();
    let rows = Folder::with_sales(&before.join("\n"))
        .succeed("forecast sales.csv --structure state --horizon 7")
        .rows();
    let total = |day: &str| {
        number(rows.iter().find(|row| row["level"] == "total" && row["date"] == day).unwrap(), "forecast")
    };
    assert!(
        total("2016-12-25") < 0.01 * total("2016-12-26") && total("2016-12-23") > 1.3 * total("2016-12-27")
    );
}
