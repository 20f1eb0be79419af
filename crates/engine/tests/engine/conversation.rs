//! Order, cache, cancel and queries.

use tiercast_engine::Engine;
use tiercast_spec::trees::Loss;
use tiercast_spec::{
    Answer, CellResult, Control, Fix, LossSummary, Notebook, Place, Query, Reply, Request, Stage, TreeQuery,
};

use crate::support::{count, loaded, notebook, run, sales, scores, view};

fn rows(engine: &Engine, query: TreeQuery) -> (usize, Vec<(u32, String)>) {
    let Ok(Answer::Tree(page)) = engine.query(&Query::Tree(query)) else { panic!() };
    (
        page.total,
        page.rows
            .into_iter()
            .map(|row| (row.series, format!("{}{}", " ".repeat(row.depth), row.label)))
            .collect(),
    )
}

#[test]
fn a_run_reports_each_step_in_order_and_its_progress_only_rises() {
    let replies = run(&mut loaded(sales(2, 40)), notebook("", "auto"));
    let kinds = replies.iter().map(|reply| format!("{reply:?}").split(' ').next().unwrap().to_owned());
    let kinds: Vec<_> = kinds.filter(|kind| kind != "Progress").collect();
    assert_eq!(
        kinds,
        ["Preview", "Data", "Structure", "Timeline", "Covariates", "Model", "Cell", "Cell", "Finished"]
    );
    let shares = replies.iter().filter_map(|reply| match reply {
        Reply::Progress { progress, .. } if progress.total > 0.0 => Some(progress.done / progress.total),
        _ => None,
    });
    let shares: Vec<_> = shares.collect();
    assert!(shares.is_sorted() && shares[0] == 0.0 && shares[shares.len() - 1] > 0.999, "{shares:?}");
    assert_eq!(scores(&replies).held_out, "the last 12 months (2003 May to 2004 Apr)");
}

#[test]
fn a_change_recomputes_only_what_depends_on_it() {
    let mut engine = loaded(sales(2, 40));
    let mut work = |settings: &str, reconciler: &str| {
        let replies = run(&mut engine, notebook(settings, reconciler));
        [Stage::Reading, Stage::Fitting, Stage::Reconciling].map(|stage| count(&replies, stage))
    };
    assert_eq!(work("", "auto"), [2, 3, 3]);
    assert_eq!(work("", "bottom-up"), [0, 0, 2]);
    assert_eq!(work("", "auto"), [0, 0, 0]);
    assert_eq!(work(r#""structure": "region/store * channel","#, "auto"), [0, 0, 0]);
    // Only the held-out fits start from another period.
    assert_eq!(work(r#""horizon": 6, "structure": "region/store * channel","#, "auto"), [0, 2, 3]);
    assert_eq!(work(r#""structure": "region/store","#, "auto")[1..], [3, 3]);
}

#[test]
fn results_stream_from_the_top_and_a_cancelled_fit_carries_on() {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let (mut engine, notebook) = (loaded(sales(60, 150)), notebook("", "auto"));
        let mut replies =
            engine.handle(Request::Run { run: 7, notebook: Box::new(notebook.clone()), budget: None });
        while count(&replies, Stage::Fitting) < 2 || view(&engine, 0).base.is_none() {
            replies.extend(engine.step());
        }
        assert_eq!(engine.handle(Request::Cancel), []);
        assert!(!engine.is_busy() && engine.step().is_empty());
        let (total, last) = (view(&engine, 0), view(&engine, 734));
        assert!(total.base.is_some() && total.forecast.is_none() && last.base.is_none());

        let mut fresh = loaded(sales(60, 150));
        let (resumed, whole) = (run(&mut engine, notebook.clone()), run(&mut fresh, notebook));
        let [before, after, all] = [&replies, &resumed, &whole].map(|replies| count(replies, Stage::Fitting));
        assert_eq!(before - 1 + after, all);
        assert_eq!(
            engine.query(&Query::Csv { cell: 0, table: Default::default() }),
            fresh.query(&Query::Csv { cell: 0, table: Default::default() })
        );
    });
}

#[test]
fn work_over_the_budget_waits_but_cached_work_does_not() {
    let mut engine = loaded(sales(2, 40));
    let last_reply = |engine: &mut Engine| {
        let mut replies = engine.handle(Request::Run {
            run: 1,
            notebook: Box::new(notebook("", "auto")),
            budget: Some(0.0),
        });
        while engine.is_busy() {
            replies.extend(engine.step());
        }
        replies.pop().unwrap()
    };
    assert!(matches!(last_reply(&mut engine), Reply::Waiting { work, .. } if work > 0.0));
    assert_eq!(view(&engine, 0).base, None);
    run(&mut engine, notebook("", "auto"));
    assert_eq!(last_reply(&mut engine), Reply::Finished { run: 1 });
}

#[test]
fn a_reconciler_that_cannot_work_is_refused_before_its_fit_and_spares_the_rest() {
    let mut notebook = notebook("", "top-down");
    notebook.cells[1] = self::notebook("", "ols").cells.remove(1);
    let replies = run(&mut loaded(sales(2, 40)), notebook);
    let refusal = replies
        .iter()
        .position(|reply| matches!(reply, Reply::Problem { place: Place::Cell(0), .. }))
        .unwrap();
    assert_eq!(count(&replies[..refusal], Stage::Fitting), 0);
    assert_eq!(scores(&replies).rows.len(), 1);
}

#[test]
fn scores_say_why_they_are_absent_and_what_the_history_allows() {
    let replies = run(&mut loaded(sales(1, 20)), notebook(r#""horizon": 18,"#, "auto"));
    let scores = scores(&replies);
    assert!(scores.rows.is_empty());
    assert_eq!(
        (scores.refused[0].control, &scores.refused[0].fixes[..]),
        (Some(Control::Horizon), &[Fix::Horizon(16)][..])
    );
}

#[test]
fn a_new_file_leaves_no_stale_result() {
    let mut engine = loaded(sales(1, 20));
    run(&mut engine, notebook("", "auto"));
    engine.handle(Request::Load { bytes: b"region,sales\nNorth,1\n".to_vec() });
    assert!(engine.query(&Query::Csv { cell: 0, table: Default::default() }).is_err());
    let replies = run(&mut engine, notebook("", "auto"));
    assert!(matches!(
        replies[..],
        [_, Reply::Preview { .. }, Reply::Problem { place: Place::Data, .. }, Reply::Finished { .. }]
    ));
}

#[test]
fn the_tree_opens_by_any_chain_largest_first_and_is_searched_on_every_level() {
    let mut engine = loaded(sales(2, 30));
    run(&mut engine, notebook("", "auto"));
    let labels = |query| {
        rows(&engine, TreeQuery { limit: 4, ..query }).1.into_iter().map(|row| row.1).collect::<Vec<_>>()
    };
    let (total, top) =
        rows(&engine, TreeQuery { open: vec![0], offset: 1, limit: 1, ..TreeQuery::default() });
    assert_eq!((total, top[0].1.as_str()), (5, " R3"));
    assert_eq!(
        labels(TreeQuery { open: vec![0, top[0].0], ..TreeQuery::default() }),
        ["Total", " R3", "  Store 7", "  Store 6"]
    );
    assert_eq!(rows(&engine, TreeQuery { open: vec![0], first_chain: 1, ..TreeQuery::default() }).0, 3);
    assert_eq!(
        labels(TreeQuery { search: "WEB r0".into(), ..TreeQuery::default() }),
        ["R0 · web", "R0 › Store 1 · web", "R0 › Store 0 · web"]
    );
    assert_eq!(labels(TreeQuery { only: vec![1, 9999], ..TreeQuery::default() }), ["R0"]);
    assert!(engine.query(&Query::Series { cell: 0, series: 9999 }).is_err());
}

fn attach(engine: &mut Engine, name: &str, text: &str) {
    engine.handle(Request::Attach { name: name.into(), bytes: text.into() });
}

#[test]
fn a_change_of_covariates_refits_only_a_model_that_reads_them() {
    for (model, refits) in [(r#"{"name": "croston"}"#, false), (r#"{"name": "trees", "rounds": 5}"#, true)] {
        let mut engine = loaded(sales(1, 40));
        let work = |engine: &mut Engine, covariates: &str| {
            let settings = format!(r#""models": [{model}], "covariates": {{{covariates}}},"#);
            let replies = run(engine, notebook(&settings, "bottom-up"));
            assert_eq!(scores(&replies).rows.len(), 1);
            (count(&replies, Stage::Reading), count(&replies, Stage::Fitting) > 0)
        };
        let (files, rain) = (r#""files": ["rain.csv"]"#, "month,rain\n2001-01,3\n2002-01,5\n");
        assert_eq!(work(&mut engine, ""), (2, true));
        attach(&mut engine, "rain.csv", rain);
        assert_eq!(work(&mut engine, files), (1, refits));
        attach(&mut engine, "rain.csv", rain);
        assert_eq!(work(&mut engine, files), (0, false));
        attach(&mut engine, "rain.csv", &rain.replace('5', "7"));
        assert_eq!(work(&mut engine, files), (1, refits));
        assert_eq!(work(&mut engine, &format!(r#"{files}, "uses": {{"rain": "past"}}"#)), (0, refits));
        assert_eq!(work(&mut engine, &format!(r#"{files}, "uses": {{"rain": "off"}}"#)), (0, false));
    }
}

#[test]
fn replacing_a_file_of_forecasts_replaces_the_results() {
    let mut engine = loaded(b"year,sales\n2021,1\n2022,2\n".to_vec());
    for value in [5.0, 7.0] {
        attach(&mut engine, "base.csv", &format!("date,forecast\n2023,{value}\n"));
        run(&mut engine, notebook(r#""models": [{"name": "base", "file": "base.csv"}],"#, "none"));
        assert_eq!(view(&engine, 0).forecast.unwrap().0, [value]);
    }
}

#[test]
fn a_file_that_cannot_be_joined_is_refused_after_the_others_are_reported() {
    let mut engine = loaded(sales(1, 20));
    attach(&mut engine, "areas.csv", "region,area\nR0,30\n");
    let replies =
        run(&mut engine, notebook(r#""covariates": {"files": ["absent.csv", "areas.csv"]},"#, "auto"));
    let [.., Reply::Covariates { joins, .. }, Reply::Problem { place, problem, .. }, Reply::Finished { .. }] =
        &replies[..]
    else {
        panic!("{replies:?}")
    };
    assert_eq!((joins.len(), joins[0].file.as_deref()), (1, Some("areas.csv")));
    assert_eq!((*place, problem.control), (Place::Covariates, Some(Control::Covariates)));
    assert_eq!(problem.message, "The file \"absent.csv\" was not given.");
}

fn loss_notebook(losses: &str, rounds: usize) -> Notebook {
    let cell =
        format!(r#"{{"kind": "loss", "losses": [{losses}], "seeds": 2, "trees": {{"rounds": {rounds}}}}}"#);
    Notebook::from_json(&format!(r#"{{"format": 1, "seed": 4, "cells": [{cell}]}}"#)).unwrap()
}

fn losses(replies: &[Reply]) -> &LossSummary {
    let [.., Reply::Cell { result: CellResult::Loss(summary), .. }, Reply::Finished { .. }] = replies else {
        panic!("{:?}", replies.iter().rev().nth(1))
    };
    summary
}

#[test]
fn a_loss_cell_scores_each_loss_and_seed_once() {
    let (mut engine, notebook) = (loaded(sales(2, 48)), loss_notebook(r#""squared", "hierarchical""#, 10));
    let first = run(&mut engine, notebook.clone());
    let rows = &losses(&first).rows;
    let shape: Vec<_> =
        rows.iter().map(|row| (row.loss, row.seeds.len(), row.curves.training.len())).collect();
    assert_eq!(shape, [(Loss::Squared, 2, 10), (Loss::Hierarchical, 2, 10)]);
    assert!(
        rows.iter().all(|row| row.seeds[0].metrics != row.seeds[1].metrics && !row.importance.is_empty())
    );

    let again = run(&mut engine, notebook);
    assert_eq!((count(&again, Stage::Fitting), losses(&again)), (0, losses(&first)));
    let Ok(Answer::Csv(csv)) = engine.query(&Query::Csv { cell: 0, table: Default::default() }) else {
        panic!()
    };
    let csv = String::from_utf8(csv).unwrap();
    assert_eq!(csv.lines().count(), 1 + 2 * 2 * 2 * (losses(&first).levels.len() + 1));
    let overall = rows[1].seeds[1].metrics[0].overall.value.unwrap();
    assert!(csv.contains(&format!("\"hierarchical, seed 5\",bottom-up,overall,rmse,{overall}\n")), "{csv}");
}

#[test]
fn curves_grow_before_the_loss_cell_is_done() {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let replies = run(&mut loaded(sales(10, 120)), loss_notebook(r#""squared""#, 600));
        let lengths = replies.iter().filter_map(|reply| match reply {
            Reply::Curves { cell: 0, loss: Loss::Squared, curves, .. } => Some(curves.training.len()),
            _ => None,
        });
        let lengths: Vec<_> = lengths.filter(|&length| length > 0).collect();
        let whole = losses(&replies).rows[0].curves.training.len();
        assert!(lengths.is_sorted() && lengths[0] < whole && lengths.last() == Some(&whole), "{lengths:?}");
    });
}

#[test]
fn tweedie_on_negative_values_is_refused_and_spares_the_other_losses() {
    let mut data = sales(1, 48);
    data.extend(b"2001-03-01,R0,Store 0,shop,-900\n");
    let replies = run(&mut loaded(data), loss_notebook(r#""tweedie", "squared""#, 5));
    let summary = losses(&replies);
    assert_eq!(summary.rows.iter().map(|row| row.loss).collect::<Vec<_>>(), [Loss::Squared]);
    assert!(
        matches!(&summary.refused[..], [only] if only.message.contains("Tweedie")),
        "{:?}",
        summary.refused
    );
}

#[test]
fn a_long_study_waits_by_itself_and_holds_up_no_other_cell() {
    let (mut engine, mut notebook) = (loaded(sales(2, 40)), notebook("", "auto"));
    notebook.cells.insert(0, tiercast_spec::Cell::Tune(Box::default()));
    let notebook = Box::new(notebook);
    let mut replies = engine.handle(Request::RunApart { run: 1, notebook, budget: None, study_budget: 0.0 });
    while engine.is_busy() {
        replies.extend(engine.step());
    }
    let done = replies
        .iter()
        .filter_map(|reply| if let Reply::Cell { cell, .. } = reply { Some(*cell) } else { None });
    assert_eq!(done.collect::<Vec<_>>(), [1, 2]);
    assert!(matches!(replies.last(), Some(Reply::Waiting { work, .. }) if *work > 0.0));
}

#[test]
fn a_tuned_model_whose_trials_are_stored_has_little_work_left() {
    let model =
        r#"{"name": "h-pro", "student": {"name": "ets"}, "teacher": [{"name": "theta"}], "trials": 12}"#;
    let notebook = notebook(&format!(r#""models": [{model}],"#), "bottom-up");
    let replies = |engine: &mut Engine, budget| {
        let mut replies =
            engine.handle(Request::Run { run: 1, notebook: Box::new(notebook.clone()), budget });
        while engine.is_busy() {
            replies.extend(engine.step());
        }
        replies
    };
    let work = |engine: &mut Engine| match replies(engine, Some(0.0)).last() {
        Some(Reply::Waiting { work, .. }) => *work,
        other => panic!("{other:?}"),
    };
    let (mut first, mut reloaded) = (loaded(sales(2, 40)), loaded(sales(2, 40)));
    let afresh = work(&mut first);
    for reply in replies(&mut first, None) {
        if let Reply::Jobs { bytes } = reply {
            reloaded.handle(Request::Restore { bytes });
        }
    }
    assert!(work(&mut reloaded) < afresh / 10.0);
}
