use tiercast_core::{Fitted, forecaster};
use tiercast_spec::Model;

use crate::support::{assert_close, fit, noise, single, task};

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
        for model in ["ets", "theta"] {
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
    let hierarchy = crate::support::hierarchy("store; a; b; c; d; e", "store");
    let values = ndarray::Array2::from_shape_simple_fn((5, 30), noise(9));
    let panel = tiercast_core::Panel::new(&hierarchy, values.into_shared(), None);
    rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(|| {
        let ets = forecaster(&Model::default(), &task(&hierarchy, 4, 2), &()).unwrap();
        let mut training = ets.train(panel.history()).unwrap();
        training.advance(0.0);
        assert!(training.preview(0, 2).is_some() && training.preview(5, 2).is_none());
        assert_eq!(training.finish().unwrap().forecast(2), ets.fit(panel.history()).unwrap().forecast(2));
    });
}
