//! Stopping a network's training, and training it on.

use tiercast_engine::Engine;
use tiercast_spec::{Notebook, Place, Reply, Request};

use crate::support::{loaded, notebook, run, sales, scores, view};

fn with_model(model: &str) -> Notebook {
    notebook(&format!(r#""horizon": 3, "models": [{{"label": "net", {model}}}],"#), "none")
}

fn network(more: &str) -> String {
    format!(r#""name": "rnn", "epochs": 12, "width": 24{more}"#)
}

/// The forecast of the total, the scores, and the stop that the model reports.
fn outcome(engine: &mut Engine, notebook: Notebook) -> (String, Option<usize>) {
    let replies = run(engine, notebook);
    let stop = replies.iter().find_map(|reply| match reply {
        Reply::Model { model, .. } => model.stopped_after,
        _ => None,
    });
    (format!("{:?} {:?}", view(engine, 0), scores(&replies).rows), stop)
}

/// Stops the network once it has shown an epoch in the cell at a position, and cancels the run at once.
fn stop_and_cancel(engine: &mut Engine, notebook: Notebook, cell: usize) {
    let mut replies = engine.handle(Request::Run { run: 1, notebook: Box::new(notebook), budget: None });
    let shows_epoch = |reply: &Reply| matches!(reply, Reply::Training { curves: Some(curves), .. } if !curves.labels.is_empty());
    let is_there = |reply: &Reply| matches!(reply, Reply::Progress { progress, .. } if progress.place == Place::Cell(cell));
    while !(replies.iter().any(shows_epoch) && replies.iter().any(is_there)) {
        assert!(engine.is_busy());
        replies = engine.step();
    }
    engine.handle(Request::KeepBest);
    engine.handle(Request::Cancel);
}

#[test]
fn the_scores_judge_the_stopped_network_that_forecasts_and_it_can_be_trained_on() {
    let fresh = |model: &str| outcome(&mut loaded(sales(1, 48)), with_model(model)).0;
    let alone: fn(&str) -> String = network;
    let among_others = |more: &str| {
        format!(r#""name": "combination", "models": [{{"name": "naive"}}, {{{}}}]"#, network(more))
    };
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for (model, cell) in [(alone, 0), (alone, 1), (among_others, 0)] {
        one_thread.install(|| {
            let mut engine = loaded(sales(1, 48));
            stop_and_cancel(&mut engine, with_model(&model("")), cell);
            let (stopped, epochs) = outcome(&mut engine, with_model(&model("")));
            assert_eq!(stopped, fresh(&model(&format!(r#", "stop-after": {}"#, epochs.unwrap()))));
            if cell == 1 {
                engine.handle(Request::TrainOn);
                let whole = fresh(&model(""));
                assert_ne!(stopped, whole);
                assert_eq!(outcome(&mut engine, with_model(&model(""))), (whole, None));
            }
        });
    }
}
