//! A study's jobs are data: they give the same outcomes wherever, and in whatever order, they are run.

use std::sync::Arc;

use tiercast_core::stress::{self, Perturber};
use tiercast_core::{Panel, Task, tune};
use tiercast_series::Preparation;
use tiercast_spec::stress::{Perturbation, StressCell};
use tiercast_spec::tune::Selector;
use tiercast_spec::{Metric, Model, Named};
use tiercast_studies::job::{AskAndTell, run};

use crate::shop::{HORIZON, PERIODS, STORES, Shop};

/// The value as another machine would get it.
fn sent<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).unwrap();
    ciborium::from_reader(&bytes[..]).unwrap()
}

fn run_elsewhere(mut study: impl AskAndTell) {
    let data = Arc::new(sent(&**study.data()));
    while let jobs @ [_, ..] = &study.ask().unwrap()[..] {
        for (position, wanted) in jobs.iter().enumerate().rev() {
            study.tell(position, run(sent(&wanted.job), Arc::clone(&data)));
        }
    }
}

/// With gaps and a spike, so that a job must prepare its own origins.
fn awkward_shop() -> (Task, Panel) {
    let Shop { task, panel } = Shop::noisy();
    let mut rows =
        panel.history().values().slice_move(ndarray::s![task.hierarchy.n_upper().., ..]).to_owned();
    for store in 0..STORES {
        rows[(store, PERIODS - HORIZON - 1)] = f64::NAN;
    }
    rows[(3, 40)] *= 50.0;
    let rules = Preparation::filling(Some(tiercast_spec::Missing::Interpolate)).replacing_outliers(vec![4]);
    let panel = Panel::prepared(&task.hierarchy, rows.into_shared(), rules);
    (task, panel)
}

fn model(typed: &str) -> Model {
    typed.parse::<Named<Model>>().unwrap().method
}

#[test]
fn a_search_finds_the_same_when_its_jobs_are_sent_away() {
    let (task, panel) = awkward_shop();
    let typed = "h-pro:student=croston,teacher=theta+snaive,trials=4,search=tpe,clusters=region";
    let Model::HPro(settings) = model(typed) else { unreachable!() };
    let study = || tune::Study::new(&settings, &task, panel.history(), &Selector::ALL).unwrap();
    let (here, there) = (study(), study());
    here.start().complete().unwrap();
    run_elsewhere(there.ask_and_tell());
    assert!(there.n_done() > 1);
    for selector in Selector::ALL {
        assert_eq!(here.found().select(selector).unwrap(), there.found().select(selector).unwrap());
    }
}

#[test]
fn a_stress_test_scores_the_same_when_its_jobs_are_sent_away() {
    let (task, panel) = awkward_shop();
    let settings = StressCell { samples: 1, transforms: vec![Perturbation::Jitter], ..StressCell::default() };
    let study = || {
        let perturber = Perturber::new(&settings, &task, panel.history());
        stress::Study::new(perturber, vec![model("snaive")], &task, &Default::default()).unwrap()
    };
    let (here, there) = (study(), study());
    here.start().complete().unwrap();
    run_elsewhere(there.ask_and_tell());
    for case in 0..here.cases.len() {
        let scores = |study: &stress::Study| study.scores(case, (0, 0), Metric::Rmsse).unwrap().unwrap();
        assert_eq!(scores(&here), scores(&there));
        assert_eq!(here.distances(case), there.distances(case));
    }
}
