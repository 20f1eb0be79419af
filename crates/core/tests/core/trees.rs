use std::sync::Arc;

use ndarray::{Array2, s};
use tiercast_core::{Covariate, forecaster};
use tiercast_spec::{Model, Named};

use crate::shop::{HORIZON, PERIODS, STORES, Shop};
use crate::support::{distance, fit, noise, try_fit};

impl Shop {
    fn forecast(&self, settings: &str) -> Array2<f64> {
        fit(&format!("trees:{settings}"), &self.task, &self.history()).forecast(HORIZON)
    }

    /// The largest of the series' absolute errors over their actuals.
    fn worst_error(&self, settings: &str) -> f64 {
        let (forecasts, actuals) = (self.forecast(settings), self.panel.actuals(PERIODS..PERIODS + HORIZON));
        let rows = forecasts.outer_iter().zip(actuals.outer_iter());
        rows.map(|(forecasts, actuals)| (&forecasts - &actuals).abs().sum() / actuals.sum())
            .max_by(f64::total_cmp)
            .unwrap()
    }

    fn refusal(&self, settings: &str) -> String {
        try_fit(&format!("trees:{settings}"), &self.task, &self.history()).err().unwrap().to_string()
    }

    fn with_covariate(mut self, values: Array2<f32>, is_known_ahead: bool) -> Self {
        self.task.covariates = Arc::new([Covariate {
            name: "offer".to_owned(),
            is_label: false,
            is_known_ahead,
            values,
            group_of_row: (0..STORES as u32).map(Some).collect(),
            step_of_period: (0..(PERIODS + HORIZON) as u32).map(Some).collect(),
        }]);
        self
    }
}

#[test]
fn every_scope_strategy_and_loss_follows_trends_in_series_of_very_different_size() {
    let size = |store: usize| 10_f64.powi(store as i32 / 2);
    let seasons = [[1.3, 0.8, 1.0, 0.9], [0.7, 1.0, 1.4, 0.9]];
    let mut noise = noise(2);
    let shop = Shop::new(|store, period| {
        size(store) * 1.02_f64.powi(period as i32) * seasons[store / 6][period % 4] * (1.0 + 0.01 * noise())
    });
    for settings in [
        "loss=squared",
        "loss=hierarchical",
        "loss=tweedie",
        "strategy=direct",
        "strategy=shifted",
        "strategy=auto,stop-on=horizon",
        "redraw=2",
        "identity=on,features=paper,means=smoothed",
        "scope=levels",
        "scope=all",
    ] {
        assert!(shop.worst_error(settings) < 0.04, "{settings}: {}", shop.worst_error(settings));
    }
    assert!(shop.worst_error("scale=off") > 0.08);
}

#[test]
fn with_only_the_bottom_level_the_hierarchical_model_is_the_squared_one() {
    let shop = Shop::noisy();
    for settings in ["rounds=30,scale=off,step=diagonal", "rounds=30,scale=on", "patience=5"] {
        let squared = shop.forecast(&format!("{settings},loss=squared"));
        let apart = |levels: &str| {
            distance(
                squared.view(),
                shop.forecast(&format!("{settings},loss=hierarchical,levels={levels}")).view(),
            )
        };
        assert!(apart("bottom") < 1e-5 && apart("total+bottom") > 1e-3, "{settings}: {}", apart("bottom"));
    }
}

#[test]
fn only_bottom_forecasts_add_up_by_themselves() {
    let shop = Shop::noisy();
    let gap = |scope: &str| {
        shop.task.hierarchy.incoherence(shop.forecast(&format!("rounds=20,scope={scope}")).view())
    };
    assert!(gap("bottom") == 0.0 && gap("levels") > 1e-4 && gap("all") > 1e-4);
}

#[test]
fn a_seed_repeats_and_changes_both_the_samples_and_a_random_hierarchy() {
    let mut shop = Shop::noisy();
    for settings in [
        "rounds=10,row-share=0.5,feature-share=1",
        "rounds=10,loss=hierarchical,levels=random,feature-share=1",
        "rounds=10,redraw=1,feature-share=1",
        "rounds=10,row-share=0.5,bag-every=4,feature-share=1",
    ] {
        let mut with_seed = |seed| {
            shop.task.seed = seed;
            shop.forecast(settings)
        };
        assert_eq!(with_seed(1), with_seed(1));
        assert_ne!(with_seed(1), with_seed(2));
    }
}

#[test]
fn a_covariate_helps_when_it_is_known_ahead_and_is_never_read_ahead_otherwise() {
    let mut noise = noise(3);
    let offers = Array2::from_shape_simple_fn((STORES, PERIODS + HORIZON), || f32::from(noise() > 0.5));
    let shop = || Shop::new(|store, period| 20.0 + 15.0 * f64::from(offers[(store, period)]));
    let ahead = shop().with_covariate(offers.clone(), true);
    assert!(ahead.worst_error("scale=off") < 0.02 && shop().worst_error("scale=off") > 0.15);
    let importance = fit("trees:scale=off", &ahead.task, &ahead.history()).learning().unwrap().importance;
    assert_eq!(importance[0].feature, "offer");

    let mut changed = offers.clone();
    changed.slice_mut(s![.., PERIODS..]).fill(9.0);
    let behind = shop().with_covariate(offers.clone(), false);
    assert_eq!(behind.forecast("rounds=20"), shop().with_covariate(changed, false).forecast("rounds=20"));
    assert!(behind.worst_error("scale=off") > 0.15);
}

#[test]
fn early_stopping_keeps_the_round_with_the_lowest_held_out_loss() {
    let shop = Shop::noisy();
    let curves = |settings: &str| fit(settings, &shop.task, &shop.history()).learning().unwrap().curves;
    for settings in [
        "trees:rate=0.3,patience=7",
        "trees:rate=0.3,patience=7,stop=hierarchical,rounds=500",
        "trees:rate=0.3,patience=7,stop=tweedie",
    ] {
        let curves = curves(settings);
        let best = curves.rounds.unwrap();
        let (last_gain, _) =
            (1..).zip(&curves.validation).fold((0, f32::INFINITY), |gain, (round, &loss)| {
                if loss < 0.995 * gain.1 { (round, loss) } else { gain }
            });
        assert_eq!((curves.training.len(), curves.validation.len()), (last_gain + 7, last_gain + 7));
        assert!(curves.validation.iter().all(|&loss| loss >= curves.validation[best - 1]));
    }
    let fixed = curves("trees:rounds=9");
    assert_eq!((fixed.training.len(), fixed.validation.len(), fixed.rounds), (9, 0, Some(9)));
}

#[test]
fn slices_change_nothing_and_curves_grow_with_them() {
    let shop = Shop::noisy();
    let trees =
        forecaster(&"trees:rounds=12".parse::<Named<Model>>().unwrap().method, &shop.task, &()).unwrap();
    let (mut training, mut lengths) = (trees.train(&shop.history()).unwrap(), Vec::new());
    while training.share_done() < 1.0 {
        training.advance(0.0);
        lengths.push(training.learning().unwrap().curves.training.len());
    }
    lengths.dedup();
    assert_eq!(lengths, (0..=12).collect::<Vec<_>>());
    assert_eq!(training.finish().unwrap().forecast(HORIZON), shop.forecast("rounds=12"));
}

#[test]
fn the_papers_step_diverges_at_a_high_rate_and_the_others_do_not() {
    let shop = Shop::noisy();
    let refusal = shop.refusal("loss=hierarchical,spans=1+4,step=diagonal,rate=0.9");
    assert!(
        refusal.contains("diverged at the rate 0.9") && refusal.contains("rate to 0.2777 or less"),
        "{refusal}"
    );
    assert!(shop.worst_error("loss=hierarchical,spans=1+4,step=diagonal,rate=0.2777") < 0.3);
    assert!(shop.worst_error("loss=hierarchical,spans=1+4,step=capped,rate=0.9") < 0.3);
    assert!(shop.worst_error("loss=hierarchical,spans=1+4,step=exact,rate=0.9") < 0.3);
    assert_eq!(shop.forecast("rounds=40,step=capped"), shop.forecast("rounds=40,step=diagonal"));
}

#[test]
fn settings_that_do_not_suit_the_data_say_what_to_change() {
    let shop = Shop::new(|store, period| (store + period % 3) as f64 - 1.0);
    for (settings, fault, remedy) in [
        ("loss=tweedie", "1 series has some: \"0 › 00\"", "squared or hierarchical"),
        ("loss=hierarchical,levels=total+zone", "\"zone\"", "\"region/store\""),
        ("loss=hierarchical,spans=fortnight", "\"fortnight\"", "number of periods"),
    ] {
        let refusal = shop.refusal(settings);
        assert!(refusal.contains(fault) && refusal.contains(remedy), "{refusal}");
    }
}

#[test]
fn a_tiny_series_with_leading_zeros_or_dust_does_not_spoil_the_others() {
    for odd in [
        |period| if period < 10 { 0.0 } else { 3.0 + (period % 3) as f64 },
        |period| if period == 40 { 5.6e-17 } else { 0.0 },
    ] as [fn(usize) -> f64; 2]
    {
        let mut noise = noise(4);
        let shop = Shop::new(|store, period| {
            if store == 0 { odd(period) } else { 1e6 * ([1.3, 0.8, 1.0, 0.9][period % 4] + 0.02 * noise()) }
        });
        for settings in ["loss=hierarchical", "loss=tweedie", "loss=squared,strategy=direct"] {
            let (forecasts, actuals) =
                (shop.forecast(settings), shop.panel.actuals(PERIODS..PERIODS + HORIZON));
            assert!(distance(actuals, forecasts.view()) < 0.03, "{settings}");
        }
    }
}

#[test]
fn the_automatic_strategy_is_one_of_the_two_and_says_which() {
    let shop = Shop::noisy();
    for settings in ["patience=5", "rounds=15"] {
        let fitted = fit(&format!("trees:{settings},strategy=auto"), &shop.task, &shop.history());
        let used = fitted.explanation().unwrap().split(' ').next().unwrap().to_lowercase();
        assert_eq!(fitted.forecast(HORIZON), shop.forecast(&format!("{settings},strategy={used}")));
    }
}

#[test]
fn a_setting_that_has_no_effect_says_so() {
    let shop = Shop::noisy();
    for (settings, words) in [
        ("loss=squared,redraw=2", "No hierarchy is redrawn"),
        ("stop-on=horizon", "because it is given"),
        ("bag-every=3", "No rows are sampled"),
        ("strategy=direct,means=smoothed", "No mean is smoothed"),
    ] {
        let notes = fit(&format!("trees:rounds=3,{settings}"), &shop.task, &shop.history()).notes();
        assert!(notes[0].message.contains(words), "{notes:?}");
    }
}
