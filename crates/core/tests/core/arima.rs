use ndarray::Array2;
use tiercast_core::Fitted;

use crate::support::{assert_close, distance, fit, noise, single, task};

fn fit_one(model: &str, season: usize, values: &[f64]) -> Box<dyn Fitted> {
    let (hierarchy, panel) = single(values);
    fit(model, &task(&hierarchy, season, 12), panel.history())
}

fn name(model: &str, season: usize, values: &[f64]) -> String {
    fit_one(model, season, values).series(0, 1).model
}

/// Carries `start` on by a rule, which gets a value some periods back, and a shock likewise.
fn extend(
    start: &[f64],
    count: usize,
    shocks: &[f64],
    rule: impl Fn(&dyn Fn(usize) -> f64, &dyn Fn(usize) -> f64) -> f64,
) -> Vec<f64> {
    let mut values = start.to_vec();
    for period in start.len()..count {
        let back = |past: &[f64], lag| period.checked_sub(lag).map_or(0.0, |at| past[at]);
        values.push(rule(&|lag| back(&values, lag), &|lag| back(shocks, lag)));
    }
    values
}

fn shocks(seed: u64, count: usize) -> Vec<f64> {
    std::iter::repeat_with(noise(seed)).take(count).collect()
}

/// ARIMA(0,1,1)(0,1,1)[4].
fn airline(value: &dyn Fn(usize) -> f64, shock: &dyn Fn(usize) -> f64) -> f64 {
    value(1) + value(4) - value(5) + shock(0) - 0.4 * shock(1) - 0.6 * shock(4) + 0.24 * shock(5)
}

/// A season, a wandering level and noise.
fn sales(seed: u64, count: usize, season: usize) -> Vec<f64> {
    let (pattern, mut noise, mut level) = (shocks(seed + 1000, season), noise(seed), 100.0);
    let value = |period| {
        level += 0.2 * noise();
        level + 10.0 * pattern[period % season] + noise()
    };
    (0..count).map(value).collect()
}

const AIRLINE: &str = "arima:p=0,d=1,q=1,seasonal-p=0,seasonal-d=1,seasonal-q=1";

#[test]
fn a_walk_with_drift_matches_hand_calculations() {
    let fitted = fit_one("arima:p=0,d=1,q=0,constant=on", 1, &[1.0, 3.0, 2.0, 6.0, 9.0, 11.0]);
    assert_eq!(fitted.series(0, 1).model, "ARIMA(0,1,0) with drift");
    assert_close(&fitted.forecast(3), &[13.0, 15.0, 17.0], 1e-9);
    assert_close(&fitted.variances(3), &[3.5, 7.0, 10.5], 1e-9);
    let residuals = fitted.residuals(6);
    assert!(residuals[[0, 0]].is_nan());
    assert_close(residuals.iter().skip(1), &[0.0, -3.0, 2.0, 1.0, 0.0], 1e-9);
}

#[test]
fn forecasts_variances_and_residuals_are_those_of_a_simulated_process() {
    let past = shocks(1, 3000);
    let values = extend(&[], past.len(), &past, airline);
    let fitted = fit_one(AIRLINE, 4, &values);
    assert_eq!(fitted.series(0, 1).model, "ARIMA(0,1,1)(0,1,1)[4]");
    let misses = fitted.residuals(20).into_iter().zip(&past[2980..]).map(|(found, shock)| found - shock);
    assert!(misses.into_iter().all(|miss| miss.abs() < 0.15));

    let mut noise = noise(2);
    let mut path = |_| {
        let shocks: Vec<_> = past[2995..].iter().copied().chain((0..10).map(|_| noise())).collect();
        <[f64; 10]>::try_from(&extend(&values[2995..], 15, &shocks, airline)[5..]).unwrap()
    };
    let paths = Array2::from((0..4000).map(&mut path).collect::<Vec<_>>());
    for ((outcomes, forecast), variance) in
        paths.columns().into_iter().zip(fitted.forecast(10)).zip(fitted.variances(10))
    {
        assert!((forecast - outcomes.mean().unwrap()).abs() < 0.15 * outcomes.std(1.0));
        assert!((variance / outcomes.var(1.0) - 1.0).abs() < 0.15, "{variance} {}", outcomes.var(1.0));
    }
}

#[test]
fn the_search_finds_the_true_orders_more_often_than_any_others() {
    type Rule = fn(&dyn Fn(usize) -> f64, &dyn Fn(usize) -> f64) -> f64;
    let processes: [(&str, usize, Rule); 5] = [
        ("ARIMA(0,0,0) with mean", 1, |_, e| 5.0 + e(0)),
        ("ARIMA(2,0,0) with mean", 1, |y, e| 2.0 + 0.6 * y(1) - 0.5 * y(2) + e(0)),
        ("ARIMA(0,1,1) with drift", 1, |y, e| 0.5 + y(1) + e(0) + 0.6 * e(1)),
        ("ARIMA(0,0,0)(1,0,0)[7] with mean", 7, |y, e| 0.3 - 0.6 * y(7) + e(0)),
        ("ARIMA(0,1,1)(0,1,1)[4]", 4, airline),
    ];
    for (truth, season, rule) in processes {
        let found = |seed| name("arima", season, &extend(&[], 800, &shocks(seed, 800), rule));
        let names: Vec<_> = (0..30).map(found).collect();
        let commonest = names.iter().max_by_key(|name| names.iter().filter(|other| other == name).count());
        assert_eq!(commonest.unwrap(), truth, "{names:?}");
    }
}

#[test]
fn the_parts_that_are_asked_for_are_kept() {
    let values = sales(3, 60, 4);
    let all = "arima:p=3,d=0,q=1,seasonal-p=1,seasonal-d=1,seasonal-q=2,constant=on";
    assert_eq!(name(all, 4, &values), "ARIMA(3,0,1)(1,1,2)[4] with drift");
    assert_eq!(name(all, 1, &values), "ARIMA(3,0,1) with mean");
    let partly = name("arima:p=4,d=1,constant=off", 4, &values);
    assert!(partly.starts_with("ARIMA(4,1,") && partly.ends_with("[4]"), "{partly}");
}

#[test]
fn exact_patterns_are_carried_on() {
    for (slope, swing) in [(2.0, 0.0), (0.0, 1.0), (0.3, 1.0), (-40.0, 0.1)] {
        let value = |period: usize| 50.0 + slope * period as f64 + swing * [5.0, -9.0, 1.0, 3.0][period % 4];
        let fitted = fit_one("arima", 4, &(0..30).map(value).collect::<Vec<_>>());
        assert_close(&fitted.forecast(9), &(30..39).map(value).collect::<Vec<_>>(), 1e-9);
        assert_close(&fitted.variances(2), &[0.0; 2], 1e-9);
        assert_eq!(fitted.notes(), []);
    }
}

#[test]
fn seasons_of_every_length_are_followed() {
    for season in [2, 4, 7, 12, 24, 52, 168, 365, 500] {
        let count = (3 * season).max(40);
        let values = sales(4, count + 10, season);
        let fitted = fit_one("arima", season, &values[..count]);
        let misses = fitted.forecast(10).into_iter().zip(&values[count..]).map(|(found, due)| found - due);
        assert!(misses.into_iter().all(|miss| miss.abs() < 6.0), "{season}: {:?}", fitted.series(0, 1).model);
        let notes = fitted.notes();
        assert_eq!(notes.iter().any(|note| note.message.contains("too long")), season > 366, "{notes:?}");
    }
}

#[test]
fn the_unit_changes_nothing() {
    for seed in 0..20 {
        let values = sales(seed, 70, [1, 4, 12][seed as usize % 3]);
        let plain = fit_one("arima", 12, &values);
        for unit in [1e-140, 0.37, -1e3, 1e140] {
            let scaled = fit_one("arima", 12, &values.iter().map(|value| value * unit).collect::<Vec<_>>());
            assert_eq!(scaled.series(0, 1).model, plain.series(0, 1).model);
            assert!(distance(plain.forecast(12).view(), (scaled.forecast(12) / unit).view()) < 1e-6);
            assert!(distance(plain.variances(12).view(), (scaled.variances(12) / unit / unit).view()) < 1e-4);
        }
    }
}

#[test]
fn a_simpler_model_stands_in_and_the_user_is_told() {
    let varied = sales(7, 40, 1);
    let soaring: Vec<_> =
        (0..40).map(|period| if period < 39 { f64::from(period % 2) } else { 90.0 }).collect();
    for (model, values, reason) in [
        ("arima", &varied[..5], "too short for this model"),
        ("arima:p=5,q=5,seasonal-d=0", &varied[..12], "too short for this model"),
        ("arima", &varied[..23], "too short for a seasonal model"),
        (AIRLINE, &varied[..15], "too short for a seasonal model"),
        ("arima", &[5.0; 30], "constant"),
        ("arima", &[0.0; 30], "constant"),
        ("arima:p=0,d=2,q=0", &soaring, "unstable"),
    ] {
        let fitted = fit_one(model, 12, values);
        let notes = fitted.notes();
        assert!(notes.len() == 1 && notes[0].message.contains(reason), "{model}: {notes:?}");
        assert!(
            fitted.forecast(12).iter().all(|forecast| (forecast - values[values.len() - 1]).abs() < 10.0)
        );
    }
    assert_eq!(fit_one("arima", 12, &varied[..24]).notes(), []);
}

#[test]
fn wild_series_get_forecasts_of_the_size_of_the_data() {
    for seed in 0..600 {
        let mut noise = noise(seed);
        let (count, season) = (6 + seed as usize % 47, [1, 2, 4, 7, 12, 12, 3][seed as usize % 7]);
        let value = |period: usize| match seed % 6 {
            0 if period + 3 > count => 0.1,
            0 => 4000.0 + 900.0 * (period as f64).sin() + 200.0 * noise(),
            1 => (3.0 * noise()).exp(),
            2 => (noise() - 1.0).max(0.0).round(),
            3 => 1e-3 + if period % 12 == 11 { 1e4 * noise().abs() } else { 0.0 },
            4 => (period as f64).sin(),
            _ => 1e9 + 1e-2 * noise(),
        };
        let values: Vec<_> = (0..count).map(value).collect();
        let largest = values.iter().map(|value| value.abs()).fold(0.0, f64::max);
        for model in ["arima", AIRLINE, "arima:p=2,q=2,seasonal-p=2,seasonal-q=1"] {
            let fitted = fit_one(model, season, &values);
            assert!(fitted.forecast(3).iter().all(|value| value.abs() <= 7.0 * largest), "{model} {seed}");
            assert!(fitted.variances(3).iter().all(|value| value.sqrt() <= 30.0 * largest), "{model} {seed}");
        }
    }
}

#[test]
fn a_replay_from_any_origin_gives_the_fitted_value() {
    let values = sales(8, 40, 4);
    let fitted = fit_one("arima:p=1,d=1,q=1,seasonal-p=1,seasonal-d=1,seasonal-q=1", 4, &values);
    let residuals = fitted.residuals(40);
    for (origin, (value, residual)) in values.iter().zip(residuals).enumerate() {
        let next = fitted.replay(origin, 6).unwrap()[[0, 0]];
        if origin < 5 {
            assert!(next.is_nan() && residual.is_nan());
        } else {
            assert_close(&[value - next], &[residual], 1e-9);
        }
    }
}

#[test]
fn a_history_that_ends_on_a_spike_does_not_run_away() {
    for seed in 0..8 {
        let mut values: Vec<_> = shocks(seed, 320).iter().map(|shock| 1500.0 + 300.0 * shock).collect();
        values.extend([2500.0, 9000.0, 60_000.0]);
        let forecasts = fit_one("arima", 7, &values).forecast(14);
        assert!(forecasts.iter().all(|value| value.abs() <= 4.0 * 60_000.0), "{seed}: {forecasts}");
    }
}
