//! Backtests, pins and the views that the page draws.

use tiercast_engine::Engine;
use tiercast_spec::{
    Answer, CellResult, Metric, Notebook, PairSummary, PinState, Query, Reply, Stage, Table, Worst,
};

use crate::support::{count, loaded, run, sales, scores, view};

fn notebook(settings: &str, forecast: &str, scores: &str) -> Notebook {
    let cells = format!(r#"[{{"kind": "forecast" {forecast}}}, {{"kind": "scores" {scores}}}]"#);
    Notebook::from_json(&format!(r#"{{"format": 1, "horizon": 6, {settings} "cells": {cells}}}"#)).unwrap()
}

fn pair(replies: &[Reply]) -> &PairSummary {
    let found = replies.iter().find_map(|reply| match reply {
        Reply::Cell { result: CellResult::Forecast(summary), .. } => summary.pairs.first(),
        _ => None,
    });
    found.unwrap()
}

fn worst(engine: &Engine, row: usize, level: Option<usize>) -> Worst {
    let query = Query::Worst { cell: 1, row, level, metric: Metric::Rmsse, limit: usize::MAX };
    let Ok(Answer::Worst(worst)) = engine.query(&query) else { panic!() };
    worst
}

#[test]
fn changing_the_held_out_values_moves_no_forecast_choice_or_weight() {
    let text = String::from_utf8(sales(2, 60)).unwrap();
    let change = |(idx, row): (usize, &str)| match row.rsplit_once(',') {
        Some((labels, _)) if idx > 0 && row >= "2005-07" => {
            format!("{labels},{}\n", (idx * 37 % 900) as i32 - 300)
        }
        _ => format!("{row}\n"),
    };
    let changed: String = text.lines().enumerate().map(change).collect();
    let models = r#""models": [{"name": "auto"}, {"name": "arima"}, {"name": "trees", "rounds": 20}],"#;
    let cell = r#", "windows": 1, "reconcilers": [{"name": "auto"}, {"name": "erm"}, {"name": "wls-var"}]"#;
    let [first, second] = [text, changed].map(|data| {
        let mut engine = loaded(data.into_bytes());
        let replies = run(&mut engine, notebook(models, r#", "model": "arima""#, cell));
        let forecasts = |row| {
            let mut series = worst(&engine, row, None).series;
            series.sort_by_key(|series| series.series);
            series.into_iter().map(|series| series.forecasts).collect::<Vec<_>>()
        };
        ((0..9).map(forecasts).collect::<Vec<_>>(), scores(&replies).rows.clone())
    });
    assert_eq!((first.0[0].len(), &first.0), (39, &second.0));
    assert_ne!(first.1, second.1);
}

#[test]
fn the_usual_number_of_windows_follows_the_history() {
    for (months, windows) in [(12, 1), (35, 1), (36, 2), (60, 3)] {
        let replies =
            run(&mut loaded(sales(1, months)), notebook(r#""models": [{"name": "naive"}],"#, "", ""));
        assert_eq!(scores(&replies).windows.len(), windows, "{months} months");
    }
}

#[test]
fn a_pin_refits_and_rescores_nothing_and_a_contradiction_spares_the_forecast() {
    let mut engine = loaded(sales(2, 60));
    let mut with_pins = |pins: &[u32]| {
        let pins: Vec<_> = pins
            .iter()
            .map(|value| format!(r#"{{"date": "2006-02-01", "to": {{"value": {value}}}}}"#))
            .collect();
        let settings = r#""models": [{"name": "ets"}], "intervals": {"levels": [80]},"#;
        let replies = run(&mut engine, notebook(settings, &format!(r#", "pins": [{}]"#, pins.join(",")), ""));
        (replies, view(&engine, 0))
    };
    let (_, plain) = with_pins(&[]);
    let (replies, pinned) = with_pins(&[2000]);
    assert_eq!(
        [Stage::Fitting, Stage::Reconciling, Stage::Scoring].map(|stage| count(&replies, stage)),
        [0; 3]
    );
    assert!((pinned.forecast.unwrap()[1] - 2000.0).abs() < 1e-6 && pinned.unpinned == plain.forecast);
    assert!(pair(&replies).adds_up && pair(&replies).moved.iter().all(|moved| moved.series != 0));

    let (replies, refused) = with_pins(&[2000, 2100]);
    assert!(pair(&replies).pins_refused.as_ref().unwrap().message.contains("Total at 2100 in 2006 Feb"));
    assert_eq!((refused.forecast, refused.bands), (plain.forecast, plain.bands));
}

#[test]
fn a_contradiction_leaves_the_other_pins_holding_and_stops_exports() {
    let pins = [("2006-02-01", 2000), ("2006-03-01", 1900), ("2005-12-01", 1), ("2006-02-01", 2100)]
        .map(|(date, value)| format!(r#"{{"date": "{date}", "to": {{"value": {value}}}}}"#));
    let mut engine = loaded(sales(2, 60));
    let cell = format!(r#", "pins": [{}]"#, pins.join(","));
    let replies = run(&mut engine, notebook(r#""models": [{"name": "naive"}],"#, &cell, ""));
    let states: Vec<_> = pair(&replies).pins.iter().map(|pin| pin.state).collect();
    assert_eq!(states, [PinState::Refused, PinState::Holds, PinState::Past, PinState::Refused]);
    assert_eq!(view(&engine, 0).forecast.unwrap()[2], 1900.0);
    for query in [
        Query::Findings {},
        Query::Csv { cell: 0, table: Table::Main },
        Query::Csv { cell: 0, table: Table::Wide },
    ] {
        let message = engine.query(&query).unwrap_err().message;
        assert!(message.contains("Total at 2000 in 2006 Feb; Total at 2100 in 2006 Feb"), "{message}");
    }
    assert!(engine.query(&Query::Csv { cell: 1, table: Table::Main }).is_ok(), "scores know no pins");
}

#[test]
fn the_views_agree_with_the_forecasts_and_the_scores() {
    let mut engine = loaded(sales(9, 48));
    let replies = run(
        &mut engine,
        notebook(r#""models": [{"name": "ets"}],"#, r#", "compare": true"#, r#", "windows": 2"#),
    );
    let region = view(&engine, 1);
    assert_eq!((region.compared.len(), region.keys["region"].as_str()), (6, "R0"));
    let residuals = region.residuals.unwrap();
    assert_eq!((residuals.values.len(), residuals.autocorrelation.len()), (48, 24));

    let Ok(Answer::Children(children)) =
        engine.query(&Query::Children { cell: 0, series: 1, first_chain: 0 })
    else {
        panic!()
    };
    assert_eq!([children.parts[0].name.as_str(), &children.parts[6].name], ["Store 8", "3 others"]);
    for (period, value) in region.history.iter().chain(region.forecast.unwrap().iter()).enumerate() {
        assert!((children.parts.iter().map(|part| part.values[period]).sum::<f64>() - value).abs() < 1e-6);
    }

    let Ok(Answer::Matrix(matrix)) = engine.query(&Query::Matrix { size: 500 }) else { panic!() };
    assert_eq!((matrix.width, &matrix.level_heights[..]), (72, &[1, 4, 36, 2, 8, 72][..]));
    assert_eq!(matrix.pixels.iter().filter(|&&pixel| pixel == 1).count(), 6 * 72);

    let regions = worst(&engine, 0, Some(1));
    assert!(regions.series.is_sorted_by(|one, other| one.score >= other.score));
    assert_eq!(
        regions.starts.iter().map(|&start| &regions.labels[start]).collect::<Vec<_>>(),
        ["2004 Jan", "2004 Jul"]
    );
    let mean = regions.series.iter().map(|series| series.score).sum::<f64>() / 4.0;
    assert!((mean - scores(&replies).rows[0].metrics[0].levels[1].value.unwrap()).abs() < 1e-9);
    let bottom = pair(&replies).levels[5];
    assert!(bottom.gap == Some(0.0) && bottom.moved > Some(0.0) && pair(&replies).levels[0].gap > Some(0.0));
}
