//! A cycle is closed, new data comes, and the plan is tracked.

use tiercast_engine::Engine;
use tiercast_spec::{Answer, Cycle, Notebook, PlanSource, Query, Request, Stage, Table, Track};

use crate::support::{count, loaded, notebook, run, sales, view};

fn track(engine: &Engine, series: u32) -> Track {
    let Ok(Answer::Track(track)) = engine.query(&Query::Track { cell: 0, series }) else { panic!() };
    *track
}

fn close(engine: &mut Engine, notebook: &mut Notebook) {
    let Ok(Answer::CloseCycle(closed)) = engine.query(&Query::CloseCycle { cell: 0 }) else { panic!() };
    engine.handle(Request::Attach { name: closed.cycle.file.clone(), bytes: closed.bytes });
    notebook.tracking.keep(closed.cycle);
    *notebook = Notebook::from_json(&notebook.to_json()).unwrap();
}

#[test]
fn closed_cycles_meet_their_actuals_and_the_next_plan() {
    let mut notebook = notebook(r#""models": [{"name": "drift"}], "horizon": 4,"#, "bottom-up");
    let (mut engine, mut planned) = (loaded(Vec::new()), Vec::new());
    for months in [30, 31] {
        engine.handle(Request::Load { bytes: sales(2, months) });
        run(&mut engine, notebook.clone());
        planned.push(view(&engine, 0).forecast.unwrap());
        close(&mut engine, &mut notebook);
        close(&mut engine, &mut notebook);
        if months == 30 {
            run(&mut engine, notebook.clone());
            let waiting = track(&engine, 0);
            assert!(waiting.sentence.starts_with("No planned period has its actuals yet"));
            assert!(waiting.against_last.unwrap().sentence.ends_with("as in the 2003 Jul plan."));
        }
    }
    assert_eq!(
        (notebook.format, notebook.further_files()),
        (2, vec!["plan-2003-07-01.csv", "plan-2003-08-01.csv"])
    );

    engine.handle(Request::Load { bytes: sales(2, 32) });
    run(&mut engine, notebook.clone());
    let (found, total) = (track(&engine, 0), view(&engine, 0));
    let is_near = |one: f64, other: f64| (one / other - 1.0).abs() < 1e-5;
    assert!(found.sentence.starts_with("Over 2 months of actuals, 2 plans were typically off by"));
    let (met, moved) = (found.against_actuals.unwrap(), found.against_last.unwrap());
    assert_eq!([&met.plan, &met.when, &moved.when], ["2003 Aug plan", "2003 Aug", "2003 Sep to 2003 Nov"]);
    assert!(is_near(met.rows[0].before, planned[1][0]) && met.rows[0].after == total.history[31]);
    assert!(is_near(moved.rows[0].before, planned[1][1..].iter().sum()));
    assert!(is_near(moved.rows[0].after, total.forecast.unwrap()[..3].iter().sum()));
    let august = found.labels.iter().position(|label| label == "2003 Aug").unwrap();
    assert!(
        is_near(found.plans[0].values[august], planned[0][1]) && found.actuals[august] == total.history[31]
    );
    let mut errors = found.errors.iter();
    let second = errors.find(|it| (it.source, it.level, it.lag) == (PlanSource::Final, 0, Some(2))).unwrap();
    assert!((second.bias.unwrap() - (planned[0][1] / total.history[31] - 1.0)).abs() < 1e-6);
    assert_eq!(count(&run(&mut engine, notebook), Stage::Reading), 0, "the files are read once");
}

#[test]
fn a_closed_cycle_keeps_what_the_overrides_moved() {
    let json = r#"{"format": 2, "horizon": 2, "models": [{"name": "naive"}], "cells": [{"kind": "forecast", "plan":
        {"overrides": [{"series": {"store": "Elm"}, "date": "2024-01-01", "change": {"add": 3}}]}}]}"#;
    let mut notebook = Notebook::from_json(json).unwrap();
    let mut engine = loaded(b"store,2021,2022,2023\nElm,8,9,10\nOak,30,35,40\n".to_vec());
    run(&mut engine, notebook.clone());
    close(&mut engine, &mut notebook);
    engine.handle(Request::Load {
        bytes: b"store,2021,2022,2023,2024\nElm,8,9,10,14\nOak,30,35,40,42\n".to_vec(),
    });
    run(&mut engine, notebook);
    let found = track(&engine, 0);
    assert!((found.value_added.unwrap() - 0.5).abs() < 1e-9, "errors of 4 and 2 became 1 and 2");
    assert_eq!([found.plans[0].values[3], found.plans[0].baseline.as_ref().unwrap()[3]], [53.0, 50.0]);
}

#[test]
fn a_cycle_that_cannot_be_read_stops_nothing_and_says_so() {
    let mut notebook = notebook(r#""models": [{"name": "naive"}],"#, "bottom-up");
    notebook.tracking.keep(Cycle::new("lost.csv"));
    let mut engine = loaded(sales(1, 30));
    run(&mut engine, notebook);
    assert!(track(&engine, 0).notes[0].message.contains("\"lost.csv\" was not given"));
    assert!(engine.query(&Query::Csv { cell: 0, table: Table::Track }).is_err());
    let queries =
        [Query::Csv { cell: 0, table: Table::Main }, Query::ExcelCsv { cell: 0, table: Table::Main }];
    let [Ok(Answer::Csv(plain)), Ok(Answer::Csv(marked))] = queries.map(|query| engine.query(&query)) else {
        panic!()
    };
    assert_eq!(marked.strip_prefix(b"\xEF\xBB\xBF"), Some(&plain[..]));
}
