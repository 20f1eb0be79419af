//! The wrapper that gives any model regressors.

use ndarray::{Array2, s};
use tiercast_core::{Covariate, Panel, Task};
use tiercast_fitting::{Inputs, Reads};
use tiercast_spec::{DateParts, Frequency, Missing};

use crate::shop::{HORIZON, PERIODS, STORES, Shop, on_threads};
use crate::support::{fit, noise};

const END: usize = PERIODS + HORIZON;

fn covariate(name: &str, value: impl Fn(usize, usize) -> f64) -> Covariate {
    Covariate {
        name: name.to_owned(),
        is_label: false,
        is_known_ahead: true,
        values: Array2::from_shape_fn((STORES, END), |(store, period)| value(store, period) as f32),
        group_of_row: (0..STORES as u32).map(Some).collect(),
        step_of_period: (0..END as u32).map(Some).collect(),
    }
}

/// The first store has its first promotion in the horizon.
fn promoted(store: usize, period: usize) -> f64 {
    f64::from((period * period + 3 * store).is_multiple_of(7) && store > 0 || period == PERIODS + 2)
}

fn price(store: usize, period: usize) -> f64 {
    2.0 + 0.1 * ((period * period * 5 + period + store) % 9) as f64
}

fn closed(_: usize, period: usize) -> f64 {
    f64::from(period % 11 == 2)
}

fn rule(store: usize, period: usize) -> f64 {
    let baseline = (100.0 + 10.0 * store as f64) * [1.3, 0.8, 1.0, 0.9][period % 4];
    baseline
        * (1.0 + 2.0 * promoted(store, period))
        * price(store, period).powi(-2)
        * (1.0 - closed(store, period))
}

fn without_covariates(shop: &Shop) -> Task {
    Task { covariates: [].into(), ..shop.task.clone() }
}

fn shop() -> Shop {
    let mut noise = noise(3);
    let mut shop = Shop::new(|store, period| rule(store, period) * (1.0 + 0.03 * noise()));
    shop.task.covariates =
        [covariate("promo", promoted), covariate("price", price), covariate("closed", closed)].into();
    shop
}

#[test]
fn any_model_learns_a_promotion_a_price_and_a_closed_day() {
    let shop = shop();
    let hierarchy = &shop.task.hierarchy;
    let mut right = Array2::zeros((hierarchy.n_series(), HORIZON));
    for ((store, step), value) in right.slice_mut(s![hierarchy.n_upper().., ..]).indexed_iter_mut() {
        *value = rule(store, PERIODS + step);
    }
    hierarchy.sum_upward(right.view_mut());
    for model in ["theta", "pooled", "ets:error=additive,trend=none,season=additive", "auto"] {
        let fitted = fit(model, &shop.task, &shop.history());
        for ((series, step), forecast) in fitted.forecast(HORIZON).indexed_iter() {
            let (right, usual) = (right[(series, step)], right.row(series).mean().unwrap());
            assert!(
                (forecast - right).abs() < 0.08 * right + 0.02 * usual,
                "{model} {series} {step}: {forecast} {right}"
            );
        }
        assert_eq!(fitted.series(5, HORIZON).values, fitted.forecast(HORIZON).row(5).to_vec());
        assert_eq!(fitted.drivers().unwrap().summaries(HORIZON)[1].effect, "10% more gives -17%");
    }
}

#[test]
fn the_errors_shrink_by_what_the_drivers_explain_on_any_number_of_threads() {
    let shop = shop();
    let errors = |model| fit(model, &shop.task, &shop.history()).residuals(40);
    let size = |errors: Array2<f64>| errors.mapv(f64::abs).sum();
    assert!(
        size(errors("theta"))
            < 0.2 * size(fit("theta", &without_covariates(&shop), &shop.history()).residuals(40))
    );
    assert_eq!(on_threads(1, || errors("theta")), on_threads(3, || errors("theta")));
}

#[test]
fn a_holiday_that_the_season_already_holds_does_no_harm() {
    let shop = Shop::noisy();
    let holidays =
        [1, 3].map(|quarter| covariate("holiday", move |_, period| f64::from(period % 4 == quarter)));
    let task = Task { covariates: holidays.into(), ..shop.task.clone() };
    let [plain, driven] =
        [&shop.task, &task].map(|task| fit("theta", task, &shop.history()).forecast(HORIZON));
    assert!(
        plain.iter().zip(&driven).all(|(plain, driven)| (driven / plain - 1.0).abs() < 0.02),
        "{plain} {driven}"
    );
}

#[test]
fn a_plan_far_from_the_history_is_held_back_with_a_note() {
    let mut shop = shop();
    // One dear store makes the range of prices wide, so that this cut is within it.
    let price =
        |store, period| price(store, period) * if store == 1 && period < PERIODS { 100.0 } else { 1.0 };
    shop.task.covariates =
        [covariate("promo", promoted), covariate("price", price), covariate("closed", closed)].into();
    let fitted = fit("theta", &shop.task, &shop.history());
    let store = shop.task.hierarchy.n_upper() + 1;
    let highest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    assert!(highest(&fitted.series(store, HORIZON).values) < 5.0 * highest(shop.history().series(store)));
    assert!(
        fitted.notes().iter().any(|note| note.series == [store as u32] && note.message.contains("held at"))
    );
}

#[test]
fn a_driver_that_can_have_no_effect_says_so() {
    let shop = shop();
    let plain = fit("theta", &without_covariates(&shop), &shop.history()).forecast(HORIZON);
    let only_planned = covariate("fair", |_, period| f64::from(period == PERIODS));
    let fitted =
        fit("theta", &Task { covariates: [only_planned].into(), ..shop.task.clone() }, &shop.history());
    assert_eq!(fitted.forecast(HORIZON), plain);
    assert!(fitted.notes()[0].message.contains("never varies"), "{:?}", fitted.notes());
}

#[test]
fn another_plan_needs_no_refit() {
    let shop = shop();
    let dearer = |store, period| price(store, period) * if period >= PERIODS + 2 { 1.05 } else { 1.0 };
    let covariates = [covariate("promo", promoted), covariate("price", dearer), covariate("closed", closed)];
    let task = Task { covariates: covariates.into(), ..shop.task.clone() };
    let fitted = fit("theta", &shop.task, &shop.history());
    assert_eq!(
        fitted.drivers().unwrap().forecast_under(&task.covariates),
        fit("theta", &task, &shop.history()).forecast(HORIZON)
    );
}

#[test]
fn a_stray_sale_while_an_item_is_off_the_list_stands_for_no_large_one() {
    let is_listed = |period: usize| !(PERIODS - 12..PERIODS).contains(&period);
    let mut shop =
        Shop::new(
            |store, period| if is_listed(period) { rule(store, 0) } else { f64::from(period == PERIODS - 2) },
        );
    shop.task.covariates =
        [covariate("price", |store, period| f64::from(is_listed(period)) * price(store, period))].into();
    let forecasts =
        fit("theta", &shop.task, &shop.history()).series(shop.task.hierarchy.n_upper(), HORIZON).values;
    assert!(forecasts.iter().all(|value| (value / rule(0, 0) - 1.0).abs() < 0.3), "{forecasts:?}");
}

#[test]
fn an_input_lines_up_with_its_series_and_holds_only_what_is_read() {
    let Shop { mut task, .. } = shop();
    let date = |period| DateParts { year: 2000 + period as i16, ..DateParts::default() };
    task.calendar = Some((Frequency::Year, (0..END).map(date).collect()));
    let mut rows = Array2::ones((STORES, PERIODS));
    rows.slice_mut(s![2, ..10]).fill(f64::NAN);
    rows[(2, 15)] = f64::NAN;
    let panel = Panel::new(&task.hierarchy, rows.into_shared(), Some(Missing::Interpolate));
    let series = task.hierarchy.n_upper() + 2;

    let inputs = Inputs::new(&task, panel.history(), Reads::REGRESSORS);
    let input = inputs.of(series);
    assert_eq!(
        (input.values.len(), input.dates().len(), input.dates()[0].year),
        (PERIODS - 10, END - 10, 2010)
    );
    assert_eq!(input.regressors().nth(1).unwrap().at(1) as f32, price(2, 11) as f32);
    assert_eq!((0..PERIODS - 10).filter(|&period| !input.counts(period)).collect::<Vec<_>>(), [5]);

    let inputs = Inputs::new(&task, panel.history(), Reads::VALUES);
    assert!(inputs.of(series).dates().is_empty() && inputs.of(series).regressors().next().is_none());
}
