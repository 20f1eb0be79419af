use std::sync::Arc;

use ndarray::{Array2, s};
use tiercast_core::stress::dtw::{BAND, Standardised};
use tiercast_core::stress::{Perturber, Study};
use tiercast_spec::stress::{Case, Perturbation, Preset, StressCell};
use tiercast_spec::{Diagnostic, Fix, Metric, Model, Named, Rules};

use crate::shop::{PERIODS, Shop, on_threads};
use crate::support::{assert_close, noise};

fn perturber(shop: &Shop, settings: &StressCell) -> Perturber {
    Perturber::new(settings, &shop.task, shop.panel.history())
}

fn study(shop: &Shop, settings: &StressCell, models: &[&str]) -> Result<Arc<Study>, Diagnostic> {
    let models = models.iter().map(|typed| typed.parse::<Named<Model>>().unwrap().method).collect();
    Study::new(perturber(shop, settings), models, &shop.task, &Rules::default())
}

fn scores(study: &Arc<Study>, n_models: usize) -> Vec<Vec<f64>> {
    study.start().complete().unwrap();
    let all = (0..study.cases.len())
        .flat_map(|case| (0..n_models).map(move |model| study.scores(case, (model, 0), Metric::Mae)));
    all.map(|scores| scores.unwrap().unwrap()).collect()
}

#[test]
fn each_data_set_differs_and_adds_up_and_intensity_zero_changes_nothing() {
    let shop = Shop::noisy();
    for (transform, training_only) in
        Perturbation::EVERY.iter().flat_map(|&transform| [(transform, false), (transform, true)])
    {
        let perturber = perturber(&shop, &StressCell { training_only, ..StressCell::default() });
        let data = |intensity, sample| {
            perturber.data(Some(Case { transform, intensity, sample })).values().to_owned()
        };
        assert_eq!(data(0, 1), shop.panel.history().values());
        assert!(
            data(6, 1) != data(0, 1)
                && data(6, 1) == data(6, 1)
                && (2..9).any(|sample| data(6, 1) != data(6, sample)),
            "{transform:?}"
        );
        assert!((1..=6).all(|intensity| shop.task.hierarchy.incoherence(data(intensity, 1).view()) < 1e-14));
        let is_test_kept = data(6, 1).slice(s![.., PERIODS..]) == data(0, 1).slice(s![.., PERIODS..]);
        assert_eq!(is_test_kept, training_only || transform == Perturbation::Missing, "{transform:?}");
    }
}

#[test]
fn jitter_and_scaling_have_the_size_of_their_preset() {
    let shop = Shop::new(|_, period| 10.0 + 4.0 * (period % 2) as f64);
    for (preset, sigmas) in [(Preset::Package, [0.5, 0.02]), (Preset::Driver, [1.5, 0.3])] {
        let perturber = perturber(&shop, &StressCell { preset, ..StressCell::default() });
        let leaves = |case| perturber.data(case).values().slice(s![4.., ..]).to_owned();
        let changed = |transform| leaves(Some(Case { transform, intensity: 3, sample: 1 }));
        let found = [
            (changed(Perturbation::Jitter) - leaves(None)).std(0.0) / (2.0 / 4.0),
            (changed(Perturbation::Scaling) / leaves(None)).std(0.0),
        ];
        assert_close(&[found[0] / sigmas[0], found[1] / sigmas[1]], &[3.0; 2], 0.06);
    }
}

fn plain_dtw(one: &[f64], other: &[f64]) -> f64 {
    let mut table = Array2::from_elem((one.len() + 1, other.len() + 1), f64::INFINITY);
    table[(0, 0)] = 0.0;
    for (i, j) in (0..one.len())
        .flat_map(|i| (0..other.len()).map(move |j| (i, j)))
        .filter(|(i, j)| i.abs_diff(*j) <= BAND)
    {
        table[(i + 1, j + 1)] =
            (one[i] - other[j]).powi(2) + table[(i, j)].min(table[(i, j + 1)]).min(table[(i + 1, j)]);
    }
    table[(one.len(), other.len())].sqrt()
}

#[test]
fn banded_dtw_equals_a_plain_reference() {
    let mut noise = noise(7);
    for (count, length) in [(2, 1), (9, 5), (8, 20), (19, 90)] {
        // Slow waves, so that the best path presses against the band. The first series is constant.
        let values = Array2::from_shape_fn((count, length), |(row, at)| {
            3.0 + row as f64 * ((at + 9 * row) as f64 / 20.0).sin() + 0.1 * row as f64 * noise()
        });
        let standard: Vec<Vec<_>> = values
            .outer_iter()
            .map(|row| {
                row.iter().map(|value| (value - row.mean().unwrap()) / row.std(0.0).max(1e-9)).collect()
            })
            .collect();
        let series = Standardised::new(&values.outer_iter().collect::<Vec<_>>());
        for row in 0..count {
            let expected: Vec<_> =
                standard[row + 1..].iter().map(|other| plain_dtw(&standard[row], other)).collect();
            assert_close(&series.distances_from(row), &expected, 1e-5);
        }
    }
}

#[test]
fn results_are_the_same_on_any_threads_and_after_a_resume() {
    let (settings, models) = (StressCell::default(), ["theta", "trees:rounds=5"]);
    let whole =
        |threads| on_threads(threads, || scores(&study(&Shop::noisy(), &settings, &models).unwrap(), 2));
    let (first, later) = (Shop::noisy(), Shop::noisy());
    first.task.store.take_news();
    let stopped = study(&first, &settings, &models).unwrap();
    on_threads(1, || stopped.start().work(0.0));
    assert!((1..98).contains(&stopped.n_done()), "{}", stopped.n_done());
    later.task.store.restore(&first.task.store.take_news());
    let resumed = study(&later, &settings, &models).unwrap();
    assert!(resumed.work() < study(&Shop::noisy(), &settings, &models).unwrap().work());
    assert_eq!(whole(1), whole(3));
    assert_eq!(scores(&resumed, 2), whole(2));
    assert_eq!(resumed.work(), 0.0);
}

#[test]
fn awkward_series_and_negative_values_pass_through() {
    let mut noise = noise(2);
    let shop = Shop::new(|store, period| match store {
        0 => 0.0,
        1 => 5.0,
        2..=4 if period + store < PERIODS + 2 => f64::NAN,
        5 if period < PERIODS + 3 => f64::NAN,
        _ => 3.0 + noise(),
    });
    let settings = StressCell {
        transforms: Perturbation::EVERY.into(),
        preset: Preset::Driver,
        samples: 1,
        ..StressCell::default()
    };
    let study = study(&shop, &settings, &["ets", "croston"]).unwrap();
    assert!(scores(&study, 2).iter().flatten().all(|score| score.is_finite()));
    assert!(
        (0..study.cases.len()).all(|case| study
            .distances(case)
            .unwrap()
            .iter()
            .all(|distance| distance.is_finite()))
    );
}

#[test]
fn a_grid_too_large_is_refused_with_one_that_is_not() {
    let (shop, grid) = (Shop::noisy(), |samples| StressCell { samples, ..StressCell::default() });
    let problem = study(&shop, &grid(1000), &["naive"]).err().unwrap();
    let [Fix::Samples(most)] = problem.fixes[..] else { panic!("{problem}") };
    assert!(
        study(&shop, &grid(most), &["naive"]).is_ok() && study(&shop, &grid(most + 1), &["naive"]).is_err()
    );
}
