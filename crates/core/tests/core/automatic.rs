//! The automatic model, and the pooled regression that is one of its members.

use std::sync::Arc;

use ndarray::{Array2, s};
use tiercast_core::{Fitted, Hierarchy, Panel};

use crate::support::{assert_close, fit, keys, noise, single, task};

/// Stores under one total. `value` gets the store and the period.
fn stores(
    count: usize,
    periods: usize,
    mut value: impl FnMut(usize, usize) -> f64,
) -> (Arc<Hierarchy>, Panel) {
    let labels: Vec<_> = (0..count).map(|store| vec![format!("{store:05}")]).collect();
    let hierarchy =
        Arc::new(Hierarchy::new(&keys(&["store"], &labels), count, &"store".parse().unwrap()).unwrap());
    let values = Array2::from_shape_fn((count, periods), |(store, period)| value(store, period));
    let panel = Panel::new(&hierarchy, values.into_shared(), None);
    (hierarchy, panel)
}

/// The root mean squared distance of the stores' forecasts from `expected`, which gets the store and the step.
fn error(fitted: &dyn Fitted, horizon: usize, expected: impl Fn(usize, usize) -> f64) -> f64 {
    let forecasts = fitted.forecast(horizon);
    let bottom = forecasts.slice(s![1.., ..]);
    let squares = bottom.indexed_iter().map(|((store, step), value)| (value - expected(store, step)).powi(2));
    (squares.sum::<f64>() / bottom.len() as f64).sqrt()
}

fn seasonal(store: usize, period: usize) -> f64 {
    (50.0 + 10.0 * store as f64) * (1.0 + 0.3 * (period as f64 * std::f64::consts::TAU / 12.0).sin())
}

#[test]
fn a_member_that_fails_on_the_data_does_not_spoil_the_forecast() {
    // Theta carries on half of a slope, and seasonal naive none of it.
    let line = |store: usize, period: usize| 100.0 + (3 + store) as f64 * period as f64;
    let mut noise = noise(1);
    let (hierarchy, panel) = stores(6, 60, |store, period| line(store, period) + noise());
    let miss = |model| {
        let fitted = fit(model, &task(&hierarchy, 12, 12), panel.history());
        error(&*fitted, 12, |store, step| line(store, 60 + step))
    };
    assert!(miss("auto") < 0.2 * miss("combination"), "{} {}", miss("auto"), miss("combination"));
}

#[test]
fn a_season_is_carried_on_from_under_two_seasons_of_history() {
    let mut noise = noise(2);
    let (hierarchy, panel) = stores(20, 20, |store, period| seasonal(store, period) + 2.0 * noise());
    let miss = |model| {
        let fitted = fit(model, &task(&hierarchy, 12, 12), panel.history());
        error(&*fitted, 12, |store, step| seasonal(store, 20 + step))
    };
    assert!(miss("auto") < 0.25 * miss("ets"), "{} {}", miss("auto"), miss("ets"));
}

#[test]
fn most_of_a_season_is_carried_on_from_one_year_of_history() {
    let mut noise = noise(11);
    let (hierarchy, panel) = stores(8, 12, |store, period| seasonal(store, period) + 2.0 * noise());
    let miss = |model| error(&*fit(model, &task(&hierarchy, 12, 12), panel.history()), 12, seasonal);
    assert!(miss("auto") < 0.5 * miss("mean"), "{} {}", miss("auto"), miss("mean"));
}

#[test]
fn pooling_beats_a_fit_to_each_short_and_noisy_series() {
    let mut noise = noise(3);
    let (hierarchy, panel) = stores(40, 30, |store, period| seasonal(store, period) * (1.0 + 0.25 * noise()));
    let miss = |model| {
        let fitted = fit(model, &task(&hierarchy, 12, 12), panel.history());
        error(&*fitted, 12, |store, step| seasonal(store, 30 + step))
    };
    assert!(miss("pooled") < 0.8 * miss("ets"), "{} {}", miss("pooled"), miss("ets"));
}

#[test]
fn occasional_demand_gets_tsb_and_its_mean_rate() {
    let mut noise = noise(4);
    let (hierarchy, panel) = stores(10, 200, |_, _| if noise() > 0.84 { 5.0 } else { 0.0 });
    let fitted = fit("auto", &task(&hierarchy, 7, 7), panel.history());
    let model = fitted.series(3, 7).model;
    assert!(model.contains("TSB") && !model.contains("ARIMA"), "{model}");
    assert!(error(&*fitted, 7, |_, _| 1.0) < 0.35);
}

#[test]
fn a_long_season_gets_mstl() {
    let mut noise = noise(5);
    let wave = |period: usize| 100.0 + 30.0 * (period as f64 * std::f64::consts::TAU / 52.0).sin();
    let (hierarchy, panel) = stores(3, 220, |_, period| wave(period) + noise());
    let fitted = fit("auto", &task(&hierarchy, 52, 26), panel.history());
    assert!(fitted.series(1, 1).model.contains("MSTL(52)"), "{}", fitted.series(1, 1).model);
    assert!(error(&*fitted, 26, |_, step| wave(220 + step)) < 1.5);
}

#[test]
fn a_season_that_changed_decades_ago_is_forgotten() {
    let mut noise = noise(9);
    let rule = |store: usize, period: usize| seasonal(store, if period < 450 { period + 6 } else { period });
    let (hierarchy, panel) = stores(3, 600, |store, period| rule(store, period) + 4.0 * noise());
    let fitted = fit("auto", &task(&hierarchy, 12, 12), panel.history());
    assert!(error(&*fitted, 12, |store, step| rule(store, 600 + step)) < 1.5);
    assert!(fitted.series(1, 1).model.contains("Theta"), "{}", fitted.series(1, 1).model);
}

#[test]
fn a_step_down_after_one_year_is_not_carried_on_below_zero() {
    let mut noise = noise(10);
    let rule = |store: usize, period: usize| {
        seasonal(store, period) - if period < 12 { 0.0 } else { 0.6 * seasonal(store, 0) }
    };
    let (hierarchy, panel) = stores(8, 24, |store, period| rule(store, period) + 0.5 * noise());
    let forecasts = fit("auto", &task(&hierarchy, 12, 12), panel.history()).forecast(12);
    assert!(forecasts.outer_iter().all(|own| own.sum() > 0.0), "{forecasts}");
}

#[test]
fn it_says_what_it_did_with_shares_that_make_a_whole() {
    let mut noise = noise(6);
    let (hierarchy, panel) = stores(5, 48, |store, period| seasonal(store, period) + 3.0 * noise());
    let fitted = fit("auto", &task(&hierarchy, 12, 6), panel.history());
    for text in [fitted.explanation().unwrap(), fitted.series(2, 6).model] {
        let percents = text.split_whitespace().filter_map(|word| word.split_once('%')?.0.parse::<f64>().ok());
        assert!((percents.sum::<f64>() - 100.0).abs() <= 3.0 && text.contains("ETS"), "{text}");
    }
}

#[test]
fn very_short_and_constant_series_repeat_themselves_and_the_user_is_told() {
    for (values, reason) in [(&[4.0, 9.0, 7.0][..], "too short"), (&[7.0; 30], "constant")] {
        let (hierarchy, panel) = single(values);
        let fitted = fit("auto", &task(&hierarchy, 12, 3), panel.history());
        assert_close(&fitted.forecast(3), &[7.0; 3], 0.0);
        assert!(fitted.notes()[0].message.contains(reason), "{:?}", fitted.notes());
    }
}

#[test]
fn the_horizon_changes_no_earlier_forecast() {
    let mut noise = noise(7);
    let (hierarchy, panel) = stores(4, 40, |store, period| seasonal(store, period) + 5.0 * noise());
    let forecasts = |horizon| fit("auto", &task(&hierarchy, 12, horizon), panel.history()).forecast(horizon);
    assert_eq!(forecasts(3), forecasts(18).slice(s![.., ..3]));
}

#[test]
fn the_largest_levels_of_large_data_get_only_the_quick_models() {
    let mut noise = noise(8);
    let (hierarchy, panel) = stores(5000, 420, |store, period| seasonal(store % 9, period) + 5.0 * noise());
    let fitted = fit("auto", &task(&hierarchy, 12, 1), panel.history());
    let [total, store] = [0, 1].map(|series| fitted.series(series, 1).model);
    assert!(total.contains("ETS") && !store.contains("ETS"), "{total}; {store}");
    assert!(fitted.explanation().unwrap().contains("5,000 series"));
}
