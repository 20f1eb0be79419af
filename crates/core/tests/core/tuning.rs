use std::sync::Arc;

use ndarray::{Array2, ArrayView2};
use tiercast_core::tune::{Found, Objective, Study, lowest};
use tiercast_core::{Errors, History, Slice, Task};
use tiercast_spec::tune::{Selector, Tuned};
use tiercast_spec::{Metric, Model, Named, Timeline};

use crate::shop::{HORIZON, PERIODS, Shop, on_threads};
use crate::support::{distance, fit, noise, try_fit};

const QUICK: &str = "student=trees,space=rounds=2..30;rate=0.05..0.5;loss=squared|hierarchical,teacher=theta";

fn tuned(settings: &str) -> Tuned {
    let Model::HPro(tuned) = format!("h-pro:{settings}").parse::<Named<Model>>().unwrap().method else {
        panic!()
    };
    *tuned
}

fn study(settings: &str, task: &Task, history: &History) -> Arc<Study> {
    Study::new(&tuned(settings), task, history, &Selector::ALL).unwrap()
}

fn search(settings: &str, task: &Task, history: &History) -> Found {
    let study = study(settings, task, history);
    study.start().complete().unwrap();
    study.found()
}

fn selections(found: &Found) -> Vec<Array2<f64>> {
    Selector::ALL.iter().map(|&selector| found.select(selector).unwrap()).collect()
}

/// The mean over steps, then series, then the upper levels.
fn upper_mean(shop: &Shop, cells: &Array2<f64>) -> f64 {
    let levels = &shop.task.hierarchy.levels()[..2];
    levels.iter().map(|level| cells.slice(ndarray::s![level.series.clone(), ..]).mean().unwrap()).sum::<f64>()
        / 2.0
}

#[test]
fn a_teacher_who_knows_the_future_picks_the_best_trial_of_its_levels() {
    // The season repeats exactly from the last one on, so seasonal naive is never wrong there.
    let mut noise = noise(5);
    let shop = Shop::new(|store, period| {
        (9 + store) as f64 * [1.3, 0.8, 1.0, 0.9][period % 4]
            + if period + 4 < PERIODS { 2.0 * noise() } else { 0.0 }
    });
    let found =
        search(&format!("{},trials=10", QUICK.replace("theta", "snaive")), &shop.task, &shop.history());
    let truth = |trial: usize| {
        let mut errors = Errors::new(Some(vec![1.0, 1.0, 0.0]), 80.0);
        errors.add_window(
            &shop.history(),
            4,
            found.forecasts(trial).unwrap().view(),
            shop.panel.actuals(PERIODS..PERIODS + HORIZON),
        );
        errors.by_level(&shop.task.hierarchy, Metric::Rmsse, Slice::Whole).1.value.unwrap()
    };
    assert!((0..10).all(|trial| (found.trials[trial].score(Objective::Average) - truth(trial)).abs() < 1e-9));
    assert_eq!(found.select(Selector::HProAvg), found.forecasts(lowest((0..10).map(truth)).unwrap()));
}

#[test]
fn the_proxy_objective_is_within_the_bound_of_the_true_one() {
    let shop = Shop::noisy();
    let (found, actuals) = (
        search(&format!("{QUICK},trials=8"), &shop.task, &shop.history()),
        shop.panel.actuals(PERIODS..PERIODS + HORIZON),
    );
    let proxies = found.teacher.as_ref().unwrap().forecasts.view();
    let apart = |one: ArrayView2<f64>, other: ArrayView2<f64>| (&one - &other).abs();
    for trial in 0..8 {
        let own = found.forecasts(trial).unwrap();
        let (teacher, student) = (apart(actuals, proxies), apart(actuals, own.view()));
        let gap = upper_mean(&shop, &apart(proxies, own.view()).pow2()) - upper_mean(&shop, &student.pow2());
        assert!(
            gap != 0.0
                && gap.abs()
                    <= upper_mean(&shop, &teacher.pow2()) + 2.0 * upper_mean(&shop, &(&teacher * &student))
        );
    }
}

#[test]
fn every_selector_adds_up_and_choosing_by_period_mixes_trials() {
    let shop = Shop::noisy();
    let found = search(&format!("{QUICK},trials=12"), &shop.task, &shop.history());
    assert!(
        selections(&found).iter().all(|forecasts| shop.task.hierarchy.incoherence(forecasts.view()) < 1e-12)
    );
    let by_period = found.chosen(Selector::HProTopPo).unwrap();
    assert!(by_period.iter().any(|picks| *picks != by_period[0]));
    let of = |selector| found.select(selector).unwrap();
    assert!(
        distance(
            ((of(Selector::Ensemble1) + of(Selector::Ensemble2)) / 2.0).view(),
            of(Selector::Ensemble3).view()
        ) < 1e-12
    );
    assert!(
        distance(
            ((of(Selector::Ensemble3) + of(Selector::TcvHier)) / 2.0).view(),
            of(Selector::Ensemble4).view()
        ) < 1e-12
    );
}

#[test]
fn a_study_is_the_same_on_any_threads_and_when_it_is_extended_or_resumed() {
    for kind in ["random", "grid", "tpe"] {
        let settings = |trials: usize| format!("{QUICK},search={kind},trials={trials}");
        let whole = |threads| {
            let shop = Shop::noisy();
            on_threads(threads, || selections(&search(&settings(14), &shop.task, &shop.history())))
        };
        let (first, later) = (Shop::noisy(), Shop::noisy());
        first.task.store.take_news();
        search(&settings(10), &first.task, &first.history());
        later.task.store.restore(&first.task.store.take_news());
        assert_eq!(whole(1), whole(3), "{kind}");
        assert_eq!(selections(&search(&settings(14), &later.task, &later.history())), whole(2), "{kind}");
    }
}

/// The bytes of the jobs that a search had to do.
fn new_jobs(settings: &str, task: &Task, history: &History) -> usize {
    task.store.take_news();
    search(settings, task, history);
    task.store.take_news().len()
}

#[test]
fn another_teacher_or_later_data_fits_no_student_again() {
    let shop = Shop::noisy();
    let (task, settings) = (
        Task { timeline: Timeline { horizon: 4, season: 4 }, ..shop.task.clone() },
        format!("{QUICK},trials=6,reach=8"),
    );
    let until = |periods| shop.panel.history_before(&task.hierarchy, periods);
    assert!(new_jobs(&settings, &task, &until(90)) > 6 * 2 * 12 * 8 * 8);
    assert_eq!(new_jobs(&format!("{settings},selector=tcv-hier"), &task, &until(90)), 0);
    // The teacher's two jobs each have 4 series × 4 periods, and a record has 33 bytes of its own.
    let teaching = 2 * (33 + 4 * 4 * 8);
    assert_eq!(new_jobs(&settings.replace("theta", "ets"), &task, &until(90)), teaching);
    assert_eq!(new_jobs(&format!("{settings},age=3"), &task, &until(93)), teaching);
}

#[test]
fn clusters_are_fitted_apart() {
    let scaled = |factor: f64| {
        let mut noise = noise(1);
        let shop = Shop::new(|store, period| {
            (20.0 + (period % 4) as f64 + noise())
                * if store < 4 { 1.0 + factor * period as f64 } else { 1.0 }
        });
        ["", ",clusters=region"].map(|more| {
            search(&format!("{QUICK},trials=1{more}"), &shop.task, &shop.history())
                .forecasts(0)
                .unwrap()
                .row(3)
                .to_vec()
        })
    };
    let ([together, apart], [changed_together, changed_apart]) = (scaled(0.0), scaled(0.1));
    assert!(together != changed_together && apart == changed_apart);
}

#[test]
fn a_failed_trial_is_recorded_and_a_weak_teacher_is_named() {
    let shop = Shop::new(|store, period| (store * (period % 4)) as f64 - 1.0);
    let found =
        search("space=loss=tweedie|squared;rounds=40,teacher=mean+naive", &shop.task, &shop.history());
    assert_eq!(found.trials.iter().filter(|trial| trial.failure.is_some()).count(), 1);
    let notes = found.notes();
    assert!(notes[0].message.contains("Tweedie") && notes[1].message.contains("too weak"), "{notes:?}");
    assert_eq!(
        found.teacher_words().unwrap(),
        "The teacher is “Average so far”, which did best of 2 in validation."
    );
}

#[test]
fn as_a_model_it_gives_its_selector_s_forecasts_and_refuses_before_training() {
    let shop = Shop::noisy();
    let fitted = fit(&format!("h-pro:{QUICK},trials=5,selector=ensemble-4"), &shop.task, &shop.history());
    assert_eq!(
        Some(fitted.forecast(HORIZON)),
        search(&format!("{QUICK},trials=5"), &shop.task, &shop.history()).select(Selector::Ensemble4)
    );
    assert!(fitted.variances(HORIZON).iter().all(|variance| *variance > 0.0));
    let fresh = Shop::noisy();
    fresh.task.store.take_news();
    for (settings, words) in [
        ("student=naive", "is empty"),
        ("space=rate=2..3", "cannot be \"2\""),
        ("student=h-pro", "not tuned themselves"),
        ("clusters=shelf", "no level \"shelf\""),
        ("clusters=region,second-clusters=region", "Both clusterings"),
        ("price=cost", "cannot be the price"),
        ("age=2,reach=8", "reach does not cover"),
        ("validation=20,search=tpe", "takes 164 periods"),
    ] {
        let problem = try_fit(&format!("h-pro:{settings}"), &fresh.task, &fresh.history()).err().unwrap();
        assert!(problem.message.contains(words), "{problem}");
    }
    assert!(fresh.task.store.take_news().is_empty());
}

#[test]
fn a_trial_that_fails_in_validation_still_serves_the_teacher() {
    // Holding back so much leaves too little of the history before the window, but enough of the whole.
    let (shop, held_back) = (Shop::noisy(), PERIODS - HORIZON - 6);
    let settings = format!("student=(rnn:epochs=1,held-back={held_back}),space=width=2|3,teacher=theta");
    let found = search(&settings, &shop.task, &shop.history());
    assert!(found.trials.iter().all(|trial| trial.failure.is_none() && trial.validation_failure.is_some()));
    assert!(found.select(Selector::Ensemble3).is_some() && found.select(Selector::TcvHier).is_none());
    assert!(found.notes()[0].message.contains("2 trials failed in validation"));
}

#[test]
fn two_clusterings_give_the_mean_of_their_own_searches() {
    let shop = Shop::noisy();
    let of =
        |more: &str| selections(&search(&format!("{QUICK},trials=5{more}"), &shop.task, &shop.history()));
    let (together, apart, both) = (of(""), of(",clusters=region"), of(",second-clusters=region"));
    for ((together, apart), both) in together.iter().zip(&apart).zip(&both) {
        assert!(together != apart && distance(((together + apart) / 2.0).view(), both.view()) < 1e-12);
    }
}

#[test]
fn choosing_by_wrmsse_goes_by_that_score() {
    let mut noise = noise(7);
    let shop = Shop::new(|store, period| {
        if period < 3 * store {
            0.0
        } else {
            ((1 + store * store) as f64) * (3.0 + (period % 4) as f64 + noise())
        }
    });
    let found = search(&format!("{QUICK},trials=3,choose-by=wrmsse"), &shop.task, &shop.history());
    let teacher = found.teacher.as_ref().unwrap().forecasts.view();
    let score = |trial: usize, metric| {
        let mut errors = Errors::new(Some(vec![1.0, 1.0, 0.0]), 80.0);
        errors.add_window(&shop.history(), 4, found.forecasts(trial).unwrap().view(), teacher);
        errors.by_level(&shop.task.hierarchy, metric, Slice::Whole).1.value.unwrap()
    };
    for trial in 0..3 {
        let own = found.trials[trial].score(Objective::Average);
        assert!(
            (own - score(trial, Metric::Wrmsse)).abs() < 1e-9
                && (own - score(trial, Metric::Rmsse)).abs() > 1e-6
        );
    }
}

#[test]
fn a_mean_of_teachers_leaves_out_those_that_validate_badly() {
    let shop = Shop::new(|store, period| (20 + store + 5 * (period % 4) + period * period % 7) as f64);
    let teacher = |models: &str| {
        let settings = format!("space=rounds=2,teacher={models},teacher-mix=mean");
        let found = search(&settings, &shop.task, &shop.history());
        (
            found.teacher_words().unwrap(),
            found.teacher.unwrap().forecasts.slice(ndarray::s![..4, ..]).to_owned(),
        )
    };
    let (words, mixed) = teacher("naive+ets+theta");
    assert!(
        words.contains("the 1 of its 2 rivals")
            && distance(((teacher("ets").1 + teacher("theta").1) / 2.0).view(), mixed.view()) < 1e-12
    );
}

#[test]
fn a_network_that_is_a_student_learns_from_the_bottom() {
    let shop = Shop::noisy();
    let forecasts = |more: &str| {
        let settings = format!("student=(rnn:epochs=1{more}),space=width=2,teacher=naive");
        search(&settings, &shop.task, &shop.history()).forecasts(0)
    };
    assert!(
        forecasts("") == forecasts(",learns-from=bottom")
            && forecasts("") != forecasts(",learns-from=total+bottom")
    );
}

#[test]
fn a_teacher_learns_from_its_own_levels_alone() {
    // Whole numbers move between two stores of one region, so every sum stays exactly as it was.
    let taught = |teacher: &str, moved: f64| {
        let shop = Shop::new(|store, period| {
            let shift = moved * (period % 3) as f64 * [1.0, -1.0].get(store).unwrap_or(&0.0);
            (20 + store + period % 4 + period * period % 7) as f64 + shift
        });
        let found = search(&format!("space=rounds=2,teacher=({teacher})"), &shop.task, &shop.history());
        found.teacher.unwrap().forecasts.row(0).to_vec()
    };
    for teacher in ["trees:rounds=20", "trees:rounds=20,scope=levels"] {
        assert_eq!(taught(teacher, 0.0), taught(teacher, 4.0), "{teacher}");
    }
}
