use ndarray::{Array2, s};
use tiercast_core::{Fitted, Panel, Task, forecaster};
use tiercast_spec::{Frequency, Model};

use crate::support::{assert_close, fit, hierarchy, noise, single, task, try_fit};

fn fit_one(model: &str, season: usize, values: &[f64]) -> Box<dyn Fitted> {
    let (hierarchy, panel) = single(values);
    fit(model, &task(&hierarchy, season, 12), panel.history())
}

#[test]
fn baselines_match_hand_calculations() {
    let values = [1.0, 3.0, 2.0, 6.0, 9.0];
    for (model, forecasts, variances, residuals) in [
        ("naive", [9.0; 3], [7.5, 15.0, 22.5], [4.0, 3.0]),
        ("snaive", [6.0, 9.0, 6.0], [59.0 / 3.0, 59.0 / 3.0, 118.0 / 3.0], [3.0, 7.0]),
        ("mean", [4.2; 3], [10.7 * 1.2; 3], [1.8, 4.8]),
        ("drift", [11.0, 13.0, 15.0], [1.25, 3.0, 5.25].map(|factor| factor * 14.0 / 3.0), [2.0, 1.0]),
    ] {
        let fitted = fit_one(model, 2, &values);
        assert_close(&fitted.forecast(3), &forecasts, 1e-12);
        assert_close(&fitted.variances(3), &variances, 1e-12);
        assert_close(&fitted.residuals(2), &residuals, 1e-12);
    }
    let residuals = fit_one("snaive", 2, &values).residuals(9);
    assert_eq!(
        residuals.iter().map(|residual| residual.is_nan()).collect::<Vec<_>>(),
        [true, true, false, false, false]
    );
}

/// A state-space process in the textbook's own form, to check the fitted one against.
#[derive(Clone)]
struct Process {
    multiplies_error: bool,
    multiplies_season: bool,
    level: f64,
    slope: f64,
    seasons: [f64; 4],
    rates: [f64; 4],
    sigma: f64,
}

impl Process {
    fn next(&mut self, shock: f64) -> f64 {
        let [alpha, beta, gamma, phi] = self.rates;
        let (base, season) = (self.level + phi * self.slope, self.seasons[0]);
        let mean = if self.multiplies_season { base * season } else { base + season };
        let error = self.sigma * shock * if self.multiplies_error { mean } else { 1.0 };
        let (for_level, for_season) =
            if self.multiplies_season { (error / season, error / base) } else { (error, error) };
        (self.level, self.slope) = (base + alpha * for_level, phi * self.slope + beta * for_level);
        self.seasons[0] += gamma * for_season;
        self.seasons.rotate_left(1);
        mean + error
    }
}

#[test]
fn ets_finds_the_form_the_forecasts_and_the_variances_of_a_simulated_process() {
    let additive = Process {
        multiplies_error: false,
        multiplies_season: false,
        level: 0.0,
        slope: 0.0,
        seasons: [8.0, -3.0, 5.0, -10.0],
        rates: [0.4, 0.1, 0.2, 0.9],
        sigma: 2.0,
    };
    let relative = Process {
        multiplies_error: true,
        level: 200.0,
        rates: [0.5, 0.0, 0.1, 1.0],
        sigma: 0.02,
        ..additive.clone()
    };
    let scaling = Process { multiplies_season: true, seasons: [1.4, 0.8, 1.2, 0.6], ..relative.clone() };
    for (mut process, form) in [(additive, "ETS(A,Ad,A)"), (relative, "ETS(M,N,A)"), (scaling, "ETS(M,N,M)")]
    {
        let mut noise = noise(3);
        let values: Vec<_> = (0..3000).map(|_| process.next(noise())).collect();
        let fitted = fit_one("ets", 4, &values);
        assert_eq!(fitted.series(0, 1).model, form);

        let mut path = |_| {
            let mut process = process.clone();
            std::array::from_fn::<_, 10, _>(|_| process.next(noise()))
        };
        let paths = ndarray::Array2::from((0..4000).map(&mut path).collect::<Vec<_>>());
        for ((outcomes, forecast), variance) in
            paths.columns().into_iter().zip(fitted.forecast(10)).zip(fitted.variances(10))
        {
            assert!((forecast - outcomes.mean().unwrap()).abs() < 0.15 * outcomes.std(1.0), "{form}");
            assert!(
                (variance / outcomes.var(1.0) - 1.0).abs() < 0.15,
                "{form}: {variance} {}",
                outcomes.var(1.0)
            );
        }
    }
}

#[test]
fn ets_carries_on_an_exact_line_and_season() {
    let value = |period: usize| 50.0 + 2.0 * period as f64 + [5.0, -9.0, 1.0, 3.0][period % 4];
    let values: Vec<_> = (0..30).map(value).collect();
    assert_close(&fit_one("ets", 4, &values).forecast(6), &(30..36).map(value).collect::<Vec<_>>(), 1e-4);
}

#[test]
fn ets_keeps_to_the_form_that_is_asked_for() {
    let mut noise = noise(5);
    let values: Vec<_> = (0..40).map(|_| 30.0 + noise()).collect();
    let form = |model| fit_one(model, 4, &values).series(0, 1).model;
    assert_eq!(form("ets:error=multiplicative,trend=damped,season=additive"), "ETS(M,Ad,A)");
    assert_eq!(form("ets:error=additive,trend=none,season=multiplicative"), "ETS(A,N,M)");
}

#[test]
fn theta_carries_on_half_the_slope_and_the_season() {
    let line: Vec<_> = (0..40).map(|period| 10.0 + 2.0 * f64::from(period)).collect();
    assert_close(&fit_one("theta", 1, &line).forecast(3), &[89.0, 90.0, 91.0], 1e-4);
    let seasonal: Vec<_> = (0..42).map(|period| [30.0, 10.0, 20.0, 40.0][period % 4]).collect();
    let fitted = fit_one("theta", 4, &seasonal);
    assert_close(&fitted.forecast(3), &[20.0, 40.0, 30.0], 1e-9);
    assert_close(&fitted.residuals(4), &[0.0; 4], 1e-9);
}

#[test]
fn a_simpler_model_stands_in_and_the_user_is_told() {
    let mut noise = noise(7);
    let varied: Vec<_> = (0..40).map(|_| 20.0 + noise()).collect();
    let centred: Vec<_> = varied.iter().map(|value| value - 20.0).collect();
    for (model, values, reason) in [
        ("ets", &varied[..3], "too short for this model"),
        ("theta", &varied[..1], "too short for this model"),
        ("drift", &varied[..1], "too short for this model"),
        ("ets", &varied[..20], "too short for a seasonal model"),
        ("theta", &varied[..20], "too short for a seasonal model"),
        ("snaive", &varied[..11], "too short for a seasonal model"),
        ("trees", &varied[..5], "too short for this model"),
        ("trees", &[5.0; 30], "constant"),
        ("ets", &[5.0; 30], "constant"),
        ("theta", &[0.0; 30], "constant"),
        ("ets", &centred, "rules out multiplicative"),
        ("ets:season=multiplicative", &centred, "rules out multiplicative"),
        ("mstl", &varied[..20], "too short for a seasonal model"),
        ("croston", &[0.0; 30], "constant"),
        ("ets:transform=log", &centred, "without the transform"),
        ("ets", &[f64::NAN; 4], "not started"),
    ] {
        let fitted = fit_one(model, 12, values);
        let notes = fitted.notes();
        assert!(
            notes.len() == 1 && notes[0].message.contains(reason) && notes[0].series == [0],
            "{model}: {notes:?}"
        );
        assert!(fitted.forecast(12).iter().all(|forecast| forecast.abs() < 25.0), "{model}");
    }
    assert_eq!(fit_one("ets", 12, &varied).notes(), []);
}

#[test]
fn wild_series_get_forecasts_of_the_size_of_the_data() {
    for seed in 0..200 {
        let mut noise = noise(seed);
        let collapse = 6 + seed as usize % 28;
        let value = |period: usize| match seed % 4 {
            0 if (collapse..collapse + 3).contains(&period) => 0.1,
            0 => 4000.0 + 900.0 * (period as f64).sin() + 200.0 * noise(),
            1 => (3.0 * noise()).exp(),
            2 => (noise() - 1.0).max(0.0).round(),
            _ => 1e-3 + if period % 12 == 11 { 1e4 * noise().abs() } else { 0.0 },
        };
        let values: Vec<_> = (0..36).map(value).collect();
        let largest = values.iter().copied().fold(0.0, f64::max);
        for model in ["ets", "theta", "theta:variant=optimised", "mstl", "croston"] {
            let fitted = fit_one(model, 12, &values);
            assert!(
                fitted.forecast(12).iter().all(|forecast| forecast.abs() <= 4.0 * largest),
                "{model} {seed}"
            );
            assert!(
                fitted.variances(12).iter().all(|variance| variance.sqrt() <= 30.0 * largest),
                "{model} {seed}"
            );
        }
    }
}

#[test]
fn slicing_a_fit_changes_nothing_and_upper_series_come_first() {
    let hierarchy = hierarchy("store; a; b; c; d; e", "store");
    let values = ndarray::Array2::from_shape_simple_fn((5, 30), noise(9));
    let panel = Panel::new(&hierarchy, values.into_shared(), None);
    rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(|| {
        let ets = forecaster(&Model::default(), &task(&hierarchy, 4, 2), &()).unwrap();
        let mut training = ets.train(panel.history()).unwrap();
        while training.preview(0, 2).is_none() {
            training.advance(0.0);
        }
        assert!(training.preview(5, 2).is_none());
        assert_eq!(training.finish().unwrap().forecast(2), ets.fit(panel.history()).unwrap().forecast(2));
    });
}

#[test]
fn croston_matches_statsforecast_and_tsb_fades_while_nothing_sells() {
    let sales = [0, 0, 3, 0, 1, 0, 0, 0, 5, 2, 0, 0, 4, 0, 0, 6, 7, 0, 0].map(f64::from);
    for (variant, expected) in [("classic", 1.387_280_56), ("optimised", 1.848_087_07), ("sba", 1.317_916_53)]
    {
        let fitted = fit_one(&format!("croston:variant={variant}"), 1, &sales);
        assert_close(&fitted.forecast(2), &[expected; 2], 1e-4);
        assert_close(&fitted.residuals(1), &[-expected], 1e-4);
    }
    let dormant = [&sales[..], &[0.0; 40]].concat();
    assert_close(&fit_one("croston", 1, &dormant).forecast(1), &[1.387_280_56], 1e-8);
    assert!(fit_one("croston:variant=tsb", 1, &dormant).forecast(1)[(0, 0)] < 0.1);
}

#[test]
fn mstl_repeats_the_seasons_that_statsmodels_finds() {
    let value = |at: usize| 50.0 + 0.2 * at as f64 + (at * at * 7 % 13 + 6 * (at % 4) + 2 * (at % 10)) as f64;
    let fitted = fit_one("mstl:seasons=10+4", 1, &(0..120).map(value).collect::<Vec<_>>());
    assert!(fitted.series(0, 1).model.starts_with("MSTL(4,10) with ETS("));
    let seasons = [-18.386, -9.991, -1.79, 5.571, -9.515, -1.914, 5.746, 13.636, -0.888, 5.464];
    let rest: Vec<_> = fitted.forecast(10).iter().zip(seasons).map(|(all, season)| all - season).collect();
    assert_close(&rest, &(0..10).map(|step| rest[0] + 0.2 * f64::from(step)).collect::<Vec<_>>(), 1e-3);
}

#[test]
fn mstl_takes_its_seasons_from_the_calendar_as_far_as_the_history_allows() {
    for (frequency, longer, periods, name) in [
        (Frequency::Hour, 168, 600, "MSTL(24,168)"),
        (Frequency::Day, 365, 1100, "MSTL(7,365)"),
        (Frequency::Day, 7, 400, "MSTL(7)"),
        (Frequency::Week, 52, 160, "MSTL(52)"),
    ] {
        let season = frequency.season();
        let wave = |at: usize, length: usize| (at as f64 * std::f64::consts::TAU / length as f64).sin();
        let value = |at: usize| 100.0 + 10.0 * wave(at, season) + 20.0 * wave(at, longer);
        let (hierarchy, panel) = single(&(0..periods).map(value).collect::<Vec<_>>());
        let calendar = Some((frequency, vec![Default::default(); periods + 60].into()));
        let fitted = fit("mstl", &Task { calendar, ..task(&hierarchy, season, 60) }, panel.history());
        assert!(fitted.series(0, 1).model.starts_with(name) && fitted.notes().is_empty(), "{name}");
        assert_close(&fitted.forecast(60), &(periods..periods + 60).map(value).collect::<Vec<_>>(), 0.02);
    }
}

#[test]
fn optimised_theta_carries_on_the_slope_that_fits() {
    let line: Vec<_> = (0..40).map(|period| 10.0 + 2.0 * f64::from(period)).collect();
    assert_close(&fit_one("theta:variant=optimised", 1, &line).forecast(3), &[90.0, 92.0, 94.0], 1e-6);
}

#[test]
fn a_transformed_model_forecasts_the_mean_and_not_the_median() {
    let mut noise = noise(11);
    let values: Vec<_> = (0..4000).map(|_| 50.0 * (0.6 * noise()).exp()).collect();
    let mean = 50.0 * 0.18_f64.exp();
    for model in ["ets:transform=log", "theta:transform=box-cox", "mstl:transform=log"] {
        let fitted = fit_one(model, 1, &values);
        assert_close(&fitted.forecast(1), &[mean], 0.04);
        assert_close(&fitted.variances(1), &[mean * mean * 0.36_f64.exp_m1()], 0.2);
        assert!(fitted.residuals(4000).mean().unwrap().abs() < 0.02 * mean, "{model}");
    }
}

#[test]
fn box_cox_finds_the_power_that_steadies_the_swings() {
    let value = |at: u32| (10.0 + f64::from(at) + [3.0, -1.0, -4.0, 2.0][at as usize % 4]).powi(2);
    let fitted = fit_one("ets:transform=box-cox", 4, &(0..60).map(value).collect::<Vec<_>>());
    let name = fitted.series(0, 1).model;
    let power: f64 = name.split_once("on Box-Cox(").unwrap().1.trim_end_matches(')').parse().unwrap();
    assert_close(&[power], &[0.5], 0.02);
    assert_close(&fitted.forecast(4), &(60..64).map(value).collect::<Vec<_>>(), 1e-2);
}

#[test]
fn a_season_that_cannot_be_had_is_reported() {
    let values: Vec<_> = (0..20).map(|period| f64::from(period % 3)).collect();
    assert!(fit_one("ets:season=additive", 1, &values).notes()[0].message.contains("without the season"));
    assert_eq!(fit_one("ets", 1, &values).notes(), []);
}

#[test]
fn a_combination_takes_the_mean_or_the_median() {
    let values = [1.0, 3.0, 2.0, 6.0, 9.0];
    let mean = fit_one("combination:models=naive+mean+drift", 1, &values);
    assert_close(&mean.forecast(2), &[24.2 / 3.0, 26.2 / 3.0], 1e-12);
    assert_close(&mean.residuals(1), &[8.8 / 3.0], 1e-12);
    let median = fit_one("combination:models=naive+mean+drift,average=median", 1, &values);
    assert_close(&median.forecast(2), &[9.0; 2], 1e-12);
    assert_close(&median.replay(4, 1).unwrap(), &[6.0], 1e-12);
    assert_eq!(median.series(0, 1).model, "Median of Naive + Mean + Drift");
}

#[test]
fn each_level_gets_its_own_model_and_no_other_is_fitted_to_it() {
    let hierarchy = hierarchy("region store; N a; N b; S c", "region/store");
    let panel = Panel::new(&hierarchy, Array2::from_shape_simple_fn((3, 30), noise(2)).into_shared(), None);
    let task = task(&hierarchy, 4, 3);
    let fitted = fit("by-level:levels=drift@total+ets@bottom,default=snaive", &task, panel.history());
    for (model, rows) in [("drift", 0..1), ("snaive", 1..3), ("ets", 3..6)] {
        let own = fit(model, &task, panel.history());
        assert_eq!(
            fitted.forecast(3).slice(s![rows.clone(), ..]),
            own.forecast(3).slice(s![rows.clone(), ..])
        );
        assert_eq!(fitted.series(rows.start, 3).model, own.series(rows.start, 3).model);
    }
    assert_eq!(fitted.notes()[0].series, [3, 4, 5]);
    for (model, words) in [("ets@shop", "\"region/store\""), ("ets@total+mean@total", "two models")] {
        let problem = try_fit(&format!("by-level:levels={model}"), &task, panel.history()).err().unwrap();
        assert!(problem.to_string().contains(words), "{problem}");
    }
}

#[test]
fn every_model_replays_any_first_part_from_that_part_alone() {
    let mut noise = noise(4);
    let values: Vec<_> = (0..40).map(|at| 30.0 + f64::from(at % 4 * 5 + at / 3) + noise()).collect();
    for model in
        ["ets", "theta", "mstl", "croston", "snaive", "naive", "drift", "combination:models=ets+mstl"]
    {
        let fitted = fit_one(model, 4, &values);
        assert_eq!(fitted.replay(40, 5).unwrap(), fitted.forecast(5), "{model}");
        assert!(fitted.replay(0, 5).unwrap().iter().all(|value| value.is_nan()), "{model}");
        let replays: Vec<_> = (1..40).map(|periods| fitted.replay(periods, 1).unwrap()[(0, 0)]).collect();
        assert!(replays[8..].iter().all(|value| value.is_finite()), "{model}");
        let series = fitted.series(0, 5);
        assert_close(&series.residuals[30..], fitted.residuals(10).as_slice().unwrap(), 1e-12);
        // The others estimate a part of their model from whatever values they are given.
        if ["ets", "theta", "croston", "snaive", "naive"].contains(&model) {
            let errors: Vec<_> = (30..40).map(|period| values[period] - replays[period - 1]).collect();
            assert_close(&series.residuals[30..], &errors, 1e-9);
        }
    }
}
