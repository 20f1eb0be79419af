use ndarray::{Axis, s};
use tiercast_core::{Covariate, Task, forecaster};
use tiercast_spec::{Model, Named};

use crate::shop::{HORIZON, PERIODS, STORES, Shop, on_threads};
use crate::support::{fit, noise, single, task, try_fit};

/// Every architecture, and every branch within one.
const VARIANTS: [&str; 28] = [
    "hired:",
    "hired:coherence=exact,",
    "hired:parts=autoregression,",
    "hired:parts=basis,weigh=size,rate=0.05,",
    "hired:loss=hierarchical,",
    "rnn:",
    "rnn:tie=0.01,loss=squared,",
    "rnn:loss=hierarchical,levels=total+bottom,",
    "deepar:",
    "deepar:output=gaussian,cell=gru,layers=2,",
    "deepar:output=negative-binomial,",
    "nbeats:bags=2,",
    "nbeats:stacks=interpretable,bags=1,loss=hierarchical,",
    "tft:",
    "hiere2e:",
    "hiere2e:projection=off,",
    "gphf:",
    "deep-factors:",
    "deepglo:",
    "dcrnn:",
    "dcrnn:hops=2,learns-from=bottom,",
    "sharq:",
    "sharq:learns-from=total+bottom,held-back=8,",
    "rnn:learns-from=upper,",
    "hiere2e:learns-from=bottom,",
    "deepar:scaling=mean,learns-from=bottom,rate=0.03,",
    "nbeats:scaling=mean,bags=1,context=4,rate=0.02,",
    "hired:inputs=plain,",
];
const MODELS: [&str; 11] = [
    "hired",
    "rnn",
    "deepar",
    "nbeats",
    "tft",
    "hiere2e",
    "gphf",
    "deep-factors",
    "deepglo",
    "dcrnn",
    "sharq",
];

#[test]
fn each_learns_a_season_and_gives_the_same_digits_on_any_threads() {
    let shop = Shop::noisy();
    let error = |forecasts: &ndarray::Array2<f64>| {
        (forecasts - &shop.panel.actuals(PERIODS..PERIODS + HORIZON)).abs().sum()
    };
    let flat = error(&fit("mean", &shop.task, &shop.history()).forecast(HORIZON));
    for variant in VARIANTS {
        let run = || fit(&format!("{variant}epochs=3"), &shop.task, &shop.history());
        let [one, three] = [1, 3].map(|threads| on_threads(threads, run));
        assert_eq!(
            (one.forecast(HORIZON), one.draws()),
            (three.forecast(HORIZON), three.draws()),
            "{variant}"
        );
        assert!(
            error(&one.forecast(HORIZON)) < 0.65 * flat,
            "{variant}: {} against {flat}",
            error(&one.forecast(HORIZON))
        );
        assert!(
            one.variances(HORIZON).iter().chain(&one.residuals(8)).all(|value| value.is_finite()),
            "{variant}"
        );
        assert_eq!(one.forecast_from(&shop.history()), Some(one.forecast(HORIZON)), "{variant}");
    }
}

#[test]
fn the_seed_matters_and_slices_do_not() {
    let shop = Shop::noisy();
    let model = "deepar:epochs=2".parse::<Named<Model>>().unwrap().method;
    let mut training = forecaster(&model, &shop.task, &()).unwrap().train(&shop.history()).unwrap();
    while training.share_done() < 1.0 {
        training.advance(1e-4);
    }
    let whole =
        |seed| fit("deepar:epochs=2", &Task { seed, ..shop.task.clone() }, &shop.history()).forecast(HORIZON);
    assert_eq!(training.finish().unwrap().forecast(HORIZON), whole(0));
    assert_ne!(whole(1), whole(0));
}

#[test]
fn a_one_step_error_sees_nothing_of_its_own_period() {
    let mut noise = noise(6);
    let shop = Shop::new(|_, _| 50.0 + noise());
    for model in MODELS {
        let fitted = fit(&format!("{model}:epochs=4"), &shop.task, &shop.history());
        let size =
            fitted.residuals(40).slice(s![shop.task.hierarchy.n_upper().., ..]).pow2().mean().unwrap().sqrt();
        assert!((0.85..1.3).contains(&size), "{model} is off by {size} on noise of 1");
        assert_eq!(fitted.forecast_from(&shop.panel.history_before(&shop.task.hierarchy, PERIODS - 1)), None);
    }
}

#[test]
fn the_coherent_modes_add_up_before_anything_is_summed() {
    let shop = Shop::noisy();
    let gaps = |settings: &str| {
        let learning =
            fit(&format!("hired:epochs=4,{settings}"), &shop.task, &shop.history()).learning().unwrap();
        let chart =
            learning.exhibits.into_iter().find(|chart| chart.title == "Incoherence by level").unwrap();
        chart.traces[0].values.iter().sum::<f64>()
    };
    assert_eq!([gaps("coherence=exact"), gaps("parts=autoregression")], [0.0; 2]);
    assert!(gaps("tie=1000") < 0.5 * gaps("tie=0"), "{} against {}", gaps("tie=1000"), gaps("tie=0"));
    for (model, adds_up) in [("hiere2e:epochs=2", true), ("hiere2e:epochs=2,projection=off", false)] {
        let draws =
            fit(model, &shop.task, &shop.history()).draws().unwrap().index_axis(Axis(0), 2).mapv(f64::from);
        assert_eq!(shop.task.hierarchy.incoherence(draws.view()) < 1e-6, adds_up, "{model}");
    }
}

#[test]
fn drawn_paths_are_about_as_wide_as_the_noise() {
    let mut noise = noise(4);
    let shop = Shop::new(|_, _| 50.0 + 3.0 * noise());
    for model in ["deepar", "tft", "hiere2e", "gphf"] {
        let variances = fit(&format!("{model}:epochs=5"), &shop.task, &shop.history()).variances(HORIZON);
        let deviation = variances.slice(s![shop.task.hierarchy.n_upper().., ..]).mean().unwrap().sqrt();
        assert!((2.2..4.2).contains(&deviation), "{model}: {deviation}");
    }
}

#[test]
fn a_planned_promotion_is_forecast() {
    let mut noise = noise(2);
    let is_on: Vec<_> = (0..PERIODS + HORIZON)
        .map(|period| period == PERIODS + 2 || (period < PERIODS && noise() > 0.7))
        .collect();
    let mut shop =
        Shop::new(|store, period| (20 + store) as f64 * (1.0 + f64::from(is_on[period])) + noise());
    let values = ndarray::Array2::from_shape_fn((1, is_on.len()), |(_, period)| f32::from(is_on[period]));
    for (model, is_label) in [
        ("hired", true),
        ("hired", false),
        ("rnn", false),
        ("deepar", true),
        ("tft", false),
        ("hiere2e", false),
        ("deep-factors", true),
        ("deepglo", false),
        ("dcrnn", false),
        ("sharq", false),
    ] {
        let (group_of_row, step_of_period) =
            (vec![Some(0); STORES], (0..is_on.len() as u32).map(Some).collect());
        let covariate = Covariate {
            name: "deal".into(),
            is_label,
            is_known_ahead: true,
            values: values.clone(),
            group_of_row,
            step_of_period,
        };
        shop.task.covariates = [covariate].into();
        // DCRNN meets few origins in an epoch, so it needs the late ones, which held-back periods may not pick.
        let more = if model == "dcrnn" { ",held-back=0" } else { "" };
        let total = fit(&format!("{model}:epochs=8{more}"), &shop.task, &shop.history()).forecast(HORIZON);
        assert!(total[(0, 2)] > 1.4 * total[(0, 4)], "{model}: {}", total.row(0));
    }
}

#[test]
fn stopping_keeps_the_best_so_far_and_says_so() {
    let shop = Shop::noisy();
    let model = "rnn:epochs=500,patience=500".parse::<Named<Model>>().unwrap().method;
    let mut training = forecaster(&model, &shop.task, &()).unwrap().train(&shop.history()).unwrap();
    while training.learning().unwrap().curves.validation.len() < 3 {
        training.advance(1e-4);
    }
    training.keep_best();
    let fitted = training.finish().unwrap();
    assert!(fitted.notes()[0].message.starts_with("Training was stopped after 4 epochs of 500"));
    let set = fit("rnn:epochs=500,patience=500,stop-after=4", &shop.task, &shop.history());
    assert_eq!((fitted.forecast(HORIZON), fitted.notes()), (set.forecast(HORIZON), set.notes()));
    assert_eq!(fit("rnn:epochs=3,stop-after=3", &shop.task, &shop.history()).notes(), []);
}

#[test]
fn a_smooth_total_stays_smooth_however_early_training_ends() {
    let mut noise = noise(5);
    let shop = Shop::new(|store, period| (1000 + 100 * store + period) as f64 + noise());
    let actual = shop.panel.actuals(PERIODS..PERIODS + HORIZON);
    let stopped = MODELS.map(|model| format!("{model}:stop-after=1"));
    for model in stopped.iter().map(String::as_str).chain(["hired:held-back=12,epochs=4"]) {
        let shares = &fit(model, &shop.task, &shop.history()).forecast(HORIZON).row(0) / &actual.row(0);
        assert!(shares.iter().all(|share| (share - 1.0).abs() < 0.015), "{model}: {shares}");
    }
}

#[test]
fn sharq_leaves_the_bottom_as_it_was_and_its_pull_closes_the_gaps() {
    let (shop, hierarchy) = (Shop::noisy(), Shop::noisy().task.hierarchy);
    let [bottom, free, pulled] = ["learns-from=bottom", "pull=0", "pull=30"].map(|settings| {
        fit(&format!("sharq:epochs=9,loss=squared,{settings}"), &shop.task, &shop.history()).forecast(HORIZON)
    });
    let leaves = s![hierarchy.n_upper().., ..];
    assert!(bottom.slice(leaves) == free.slice(leaves) && free.slice(leaves) == pulled.slice(leaves));
    let [bottom, free, pulled] = [bottom, free, pulled].map(|own| hierarchy.gaps(own.view()).abs().sum());
    assert!(bottom < 1e-9 && pulled < 0.8 * free, "{pulled} against {free}");
}

#[test]
fn a_network_learns_nothing_from_the_levels_that_are_left_out() {
    // Whole numbers move between two stores of one region, so no sum changes.
    let total = |model: &str, moved: usize| {
        let shop = Shop::new(|store, period| {
            let shift = (moved * (period % 3)) as f64 * [1.0, -1.0, 0.0][store.min(2)];
            (40 + store + (period * period) % 7) as f64 + shift
        });
        fit(model, &shop.task, &shop.history()).forecast(HORIZON).row(0).to_owned()
    };
    let (upper, all) = ("nbeats:epochs=1,bags=1,learns-from=upper", "nbeats:epochs=1,bags=1");
    assert_eq!(total(upper, 0), total(upper, 9));
    assert_ne!(total(all, 0), total(all, 9));
}

#[test]
fn a_context_past_the_history_is_shortened_with_a_note() {
    let shop = Shop::noisy();
    let [long, whole] = [500, PERIODS]
        .map(|context| fit(&format!("nbeats:epochs=1,context={context}"), &shop.task, &shop.history()));
    assert_eq!((long.forecast(HORIZON), whole.notes()), (whole.forecast(HORIZON), Vec::new()));
    assert_eq!(
        long.notes()[0].message,
        "N-BEATS looks back 96 periods, which is the whole history, and not 500."
    );
}

#[test]
fn vast_and_tiny_values_are_forecast_like_any_others() {
    // A power of two changes no digit.
    let shop = |scale: f64| Shop::new(|store, period| scale * (9 + store + (period * period) % 7) as f64);
    for model in MODELS.map(|model| format!("{model}:epochs=1")) {
        let fitted = |scale: f64| fit(&model, &shop(scale).task, &shop(scale).history());
        let usual = fitted(1.0);
        for scale in [2_f64.powi(325), 2_f64.powi(-325)] {
            let scaled = fitted(scale);
            let means = scaled.forecast(HORIZON) / scale / usual.forecast(HORIZON);
            let variances = scaled.variances(HORIZON) / scale / scale / usual.variances(HORIZON);
            assert!(means.iter().chain(&variances).all(|share| (share - 1.0).abs() < 0.01), "{model}");
            let is_told = scaled.notes().iter().any(|note| note.message.contains("own paths"));
            assert!(scaled.draws().is_none() && is_told == usual.draws().is_some(), "{model}");
        }
    }
}

#[test]
fn awkward_series_get_finite_forecasts() {
    let mut noise = noise(3);
    let shop = Shop::new(|store, period| match store {
        0 => 0.0,
        1 => 7.0,
        2 if period + 1 < PERIODS => f64::NAN,
        3 if period < PERIODS - 5 => f64::NAN,
        4 => 1e15 * (2.0 + noise()),
        5 => 1e-3 * noise(),
        6 => f64::from(period == 40) * 1e9,
        _ => f64::from(noise() > 1.0),
    });
    for model in MODELS {
        let fitted = fit(&format!("{model}:epochs=2"), &shop.task, &shop.history());
        assert!(fitted.forecast(HORIZON).iter().all(|value| value.is_finite()), "{model}");
        assert!(fitted.notes().iter().any(|note| note.message.contains("constant")), "{model}");
        for values in [vec![0.0; 12], (1..=12).map(f64::from).collect()] {
            let (hierarchy, panel) = single(&values);
            let forecasts =
                fit(&format!("{model}:epochs=1"), &task(&hierarchy, 1, 3), panel.history()).forecast(3);
            assert!(forecasts.iter().all(|value| value.is_finite()), "{model}");
        }
    }
}

#[test]
fn refusals_say_what_to_change() {
    let (shop, short) = (Shop::noisy(), Shop::noisy().panel.history_before(&Shop::noisy().task.hierarchy, 9));
    let refusal = |model: &str, history| {
        try_fit(model, &shop.task, history).err().unwrap_or_else(|| panic!("{model}")).to_string()
    };
    for model in MODELS {
        assert!(refusal(model, &short).contains("takes 12 periods, and this fit has 9"), "{model}");
    }
    let (history, negative) = (shop.history(), Shop::new(|_, period| period as f64 - 3.0).history());
    for (model, history, words) in [
        ("nbeats:rate=10,loss=squared,epochs=2,held-back=0", &history, "diverged"),
        ("rnn:learns-from=shelf", &history, "cannot learn from the level \"shelf\""),
        ("rnn:learns-from=total,loss=hierarchical", &history, "from the bottom series only"),
        (
            "deepar:output=negative-binomial",
            &Shop::new(|_, period| 1e99 * period as f64).history(),
            "too large",
        ),
        ("hired:held-back=90", &history, "Hold back at most 84"),
        ("rnn:loss=hierarchical,levels=shelf", &history, "\"shelf\""),
        ("deepar:output=negative-binomial", &negative, "Counts cannot be negative"),
    ] {
        assert!(refusal(model, history).contains(words), "{model}: {}", refusal(model, history));
    }
}
