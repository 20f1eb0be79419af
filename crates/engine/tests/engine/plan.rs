//! The plan as the page asks for it: the headline, the grid, the chart and the series that need a look.

use serde_json::{Value, json};
use tiercast_engine::Engine;
use tiercast_spec::plan::{
    Attention, GridPage, GridQuery, Headline, MarkKind, PlanSummary, Sort, SortBy, StockQuery, Sums,
};
use tiercast_spec::wording::figures::compact;
use tiercast_spec::{
    Answer, CellResult, Frequency, IntervalMethod, Notebook, OverTime, Query, Reply, Request, Stage, Table,
};

use crate::support::{count, loaded, run, sales, scores, view};

/// The data ends in October 2004.
fn engine() -> Engine {
    let mut engine = loaded(sales(2, 46));
    let rows = (0..58).map(|month| {
        format!("{}-{:02}-01,2,{}\n", 2001 + month / 12, 1 + month % 12, u8::from(month % 17 == 3))
    });
    let bytes = format!("date,price,fair\n{}", rows.collect::<String>()).into_bytes();
    engine.handle(Request::Attach { name: "plan.csv".into(), bytes });
    engine
}

fn notebook(plan: Value, view: Value) -> Notebook {
    let cells = json!([{"kind": "forecast", "plan": plan, "view": view}, {"kind": "scores", "windows": 1, "metrics": ["wape"]}]);
    let notebook = json!({
        "format": 2, "horizon": 12, "models": [{"name": "theta"}], "intervals": {"levels": [80], "paths": 200},
        "covariates": {"files": ["plan.csv"]}, "cells": cells,
    });
    Notebook::from_json(&notebook.to_string()).unwrap()
}

fn summary(replies: &[Reply]) -> &PlanSummary {
    let found = replies.iter().find_map(|reply| match reply {
        Reply::Cell { result: CellResult::Forecast(summary), .. } => Some(&summary.pairs[0].plan),
        _ => None,
    });
    found.unwrap_or_else(|| panic!("{replies:?}"))
}

fn headline(engine: &Engine) -> Headline {
    let Ok(Answer::Headline(headline)) = engine.query(&Query::Headline { cell: 0 }) else { panic!() };
    *headline
}

fn grid(engine: &Engine, query: GridQuery) -> GridPage {
    let Ok(Answer::Grid(page)) = engine.query(&Query::Grid(GridQuery { limit: 50, ..query })) else {
        panic!()
    };
    page
}

fn attention(engine: &Engine) -> Attention {
    let Ok(Answer::Attention(list)) = engine.query(&Query::Attention { cell: 0, offset: 0, limit: 50 })
    else {
        panic!()
    };
    list
}

fn is_near(one: f64, other: f64) -> bool {
    (one - other).abs() < 1e-6
}

fn festival() -> Value {
    json!({"series": {"region": "R1"}, "date": "2005-06-01", "until": "2005-07-01", "change": {"add": 440}, "reason": "Festival"})
}

fn new_store() -> Value {
    json!({"series": {"region": "R9", "store": "Store 99"}, "like": "Store 3", "scale": 0.5, "from": "2005-01-01"})
}

#[test]
fn a_plan_and_a_view_need_no_work_and_leave_the_scores_alone() {
    let mut engine = engine();
    let first = run(&mut engine, notebook(json!({}), json!({})));
    let before = headline(&engine);
    let plan = json!({"overrides": [festival()], "new_items": [new_store()], "price": "price"});
    let replies = run(&mut engine, notebook(plan, json!({"money": true, "series": {"region": "R9"}})));
    let stages = [Stage::Reading, Stage::Fitting, Stage::Reconciling, Stage::Intervals, Stage::Scoring];
    assert_eq!(stages.map(|stage| count(&replies, stage)), [0; 5]);
    assert_eq!(scores(&replies), scores(&first));

    let (after, summary) = (headline(&engine), summary(&replies));
    assert!(is_near(after.next, 2.0 * (before.next + 440.0 + summary.new_items[0].amount)));
    assert!(is_near(after.last.unwrap(), 2.0 * before.last.unwrap()) && is_near(after.net_overrides, 880.0));
    assert_eq!((after.n_overrides, after.price.as_deref(), &after.error), (1, Some("price"), &before.error));
    let new = view(&engine, summary.selected.unwrap());
    assert!(new.name == "R9" && new.history.iter().all(|value| value.is_nan()) && !new.bands.is_empty());
    assert_eq!(summary.prices, ["price"]);
}

#[test]
fn the_headline_has_the_range_of_the_sum_and_the_error_of_the_forecast_in_use() {
    let mut engine = engine();
    let replies = run(&mut engine, notebook(json!({}), json!({})));
    let (plain, total) = (headline(&engine), view(&engine, 0));
    assert_eq!([&plain.next_title, &plain.last_title], ["Next 12 months", "the last 12 months"]);
    assert!(is_near(plain.last.unwrap(), total.history[34..].iter().sum()));
    let (error, levels) = (plain.error.unwrap(), &scores(&replies).rows[0].metrics[0].levels);
    assert!(
        is_near(error.total, levels[0].value.unwrap())
            && is_near(error.bottom, levels[levels.len() - 1].value.unwrap())
    );

    let (likely, band) = (plain.likely.unwrap(), &total.bands[0]);
    let widths: f64 = band.high.iter().zip(&*band.low).map(|(high, low)| high - low).sum();
    assert!((0.15..0.9).contains(&((likely.high - likely.low) / widths)), "{likely:?} {widths}");
    run(&mut engine, notebook(json!({"overrides": [festival()]}), json!({})));
    let moved = headline(&engine).likely.unwrap();
    assert!(is_near(moved.low, likely.low + 440.0) && is_near(moved.high, likely.high + 440.0));

    let mut pinned = notebook(json!({}), json!({}));
    let pin = json!({"kind": "forecast", "pins": [{"date": "2004-11-01", "until": "2005-10-01", "to": {"value": 21000}}]});
    pinned.cells = vec![serde_json::from_value(pin).unwrap()];
    run(&mut engine, pinned);
    let certain = headline(&engine).likely.unwrap();
    assert!(is_near(certain.low, 21000.0) && is_near(certain.high, 21000.0), "{certain:?}");

    let mut sampled = notebook(json!({}), json!({}));
    sampled.intervals.method = IntervalMethod::Gaussian;
    run(&mut engine, sampled);
    let Ok(Answer::Csv(paths)) = engine.query(&Query::Csv { cell: 0, table: Table::Paths }) else { panic!() };
    let mut sums = vec![0.0; 200];
    for row in String::from_utf8(paths).unwrap().lines().filter(|row| row.starts_with("total")) {
        sums.iter_mut().zip(row.rsplit(',')).for_each(|(sum, value)| *sum += value.parse::<f64>().unwrap());
    }
    sums.sort_by(f64::total_cmp);
    let likely = headline(&engine).likely.unwrap();
    assert!(
        (sums[19]..=sums[20]).contains(&likely.low) && (sums[179]..=sums[180]).contains(&likely.high),
        "{likely:?}"
    );
}

#[test]
fn a_level_has_its_mean_or_its_last_value_wherever_sales_have_their_sum() {
    let mut engine = engine();
    let budget = json!({"rows": [{"date": "2005-01-01", "until": "2005-03-01", "value": 1500}]});
    let mut level = notebook(json!({"overrides": [festival()], "budget": budget}), json!({}));
    let mean: fn(&[f64]) -> f64 = |values| values.iter().sum::<f64>() / values.len() as f64;
    for (over_time, whole, titles) in [
        (OverTime::Mean, mean, ["Mean of the next 12 months", "the last 12 months", "3 of the 12 months"]),
        (OverTime::Last, |values| values[values.len() - 1], ["2005 Oct", "2004 Oct", "2005 Mar"]),
    ] {
        level.data.over_time = Some(over_time);
        let replies = run(&mut engine, level.clone());
        let (headline, total) = (headline(&engine), view(&engine, 0));
        let (values, statistical) = (total.forecast.unwrap(), total.plan.statistical.unwrap());
        let page = grid(&engine, GridQuery { sums: Sums::Quarter, ..GridQuery::default() });
        let row = &page.rows[0];
        let budget = headline.budget.unwrap();
        assert_eq!([headline.next_title, headline.last_title, budget.part.unwrap()], titles);
        for (found, expected) in [
            (headline.next, whole(&values)),
            (headline.last.unwrap(), whole(&total.history[34..])),
            (headline.net_overrides, whole(&values) - whole(&statistical)),
            (budget.gap, whole(&values[2..5]) - 1500.0),
            (row.next, headline.next),
            (row.values[0], whole(&values[..2])),
            (row.values[1], whole(&values[2..5])),
            (row.budget.as_ref().unwrap()[1], 1500.0),
        ] {
            assert!(is_near(found, expected), "{over_time:?}: {found} is not {expected}");
        }
        let (likely, band) = (headline.likely.unwrap(), &total.bands[0]);
        let width = (likely.high - likely.low) / (whole(&band.high) - whole(&band.low));
        assert!((if over_time == OverTime::Last { 0.8..1.2 } else { 0.15..0.9 }).contains(&width), "{width}");
        assert!(summary(&replies).overrides[0].remark.as_ref().unwrap().contains("holds in each"));
        let Ok(Answer::Why(why)) = engine.query(&Query::Why { cell: 0, series: 0 }) else { panic!() };
        assert!(why.sentence.contains(&format!("comes to {}:", compact(headline.next))), "{}", why.sentence);
        assert!((7..9).all(|step| is_near(values[step] - statistical[step], 440.0)));
        let refusal = engine.query(&Query::Stock(StockQuery::default())).err().unwrap();
        assert!(refusal.message.contains("do not add up over time"), "{refusal}");

        let mut with_store = notebook(json!({"new_items": [new_store()]}), json!({}));
        with_store.data.over_time = Some(over_time);
        let added = summary(&run(&mut engine, with_store)).new_items[0].amount;
        assert!(is_near(added, self::headline(&engine).next - whole(&statistical)), "{added}");
    }
}

#[test]
fn the_grid_is_a_tree_by_any_key_with_sums_by_quarter() {
    let mut engine = engine();
    let budget = json!({"rows": [{"date": "2005-01-01", "until": "2005-03-01", "value": 5000}]});
    let replies = run(
        &mut engine,
        notebook(json!({"overrides": [festival()], "new_items": [new_store()], "budget": budget}), json!({})),
    );
    let labels = |page: &GridPage| page.rows.iter().map(|row| row.label.clone()).collect::<Vec<_>>();
    let open = GridQuery {
        open: vec![0],
        sums: Sums::Quarter,
        sort: Sort { by: SortBy::Name, reversed: false },
        ..GridQuery::default()
    };
    let page = grid(&engine, open.clone());
    assert_eq!(labels(&page), ["Total", "R0", "R1", "R2", "R3", "R9"]);
    let columns: Vec<_> =
        page.columns.iter().map(|column| (column.label.as_str(), column.is_partial)).collect();
    assert_eq!(
        columns,
        [("2004 Q4", true), ("2005 Q1", false), ("2005 Q2", false), ("2005 Q3", false), ("2005 Q4", true)]
    );
    let (total, region) = (&page.rows[0], &page.rows[2]);
    assert!(
        is_near(total.values.iter().sum(), total.next)
            && is_near(total.last_year.iter().sum(), total.last.unwrap())
    );
    assert!(
        is_near(total.next, page.rows[1..].iter().map(|row| row.next).sum())
            && is_near(total.budget.as_ref().unwrap()[1], 5000.0)
    );
    assert!(
        is_near(region.overrides.iter().sum(), 440.0)
            && page.rows[1].overrides.iter().all(|&amount| amount == 0.0)
    );
    assert_eq!(
        (&region.is_set[..], &region.reasons[..]),
        (&[false, false, true, true, false][..], &["Festival".to_owned()][..])
    );
    assert!(is_near(headline(&engine).budget.unwrap().gap, total.values[1] - 5000.0));

    assert_eq!(
        labels(&grid(&engine, GridQuery { by: Some("channel".into()), ..open.clone() })),
        ["Total", "shop", "web"]
    );
    for reversed in [false, true] {
        let page = grid(&engine, GridQuery { sort: Sort { by: SortBy::Change, reversed }, ..open.clone() });
        assert_eq!(
            (page.rows[if reversed { 4 } else { 1 }].label.as_str(), page.rows[5].change),
            ("R1", None)
        );
    }
    let found = grid(&engine, GridQuery { search: "99 WEB".into(), ..open.clone() });
    assert!(labels(&found) == ["R9 › Store 99 · web"] && found.rows[0].is_new);
    let reveal = summary(&replies).new_items[0].series;
    assert!(
        grid(&engine, GridQuery { reveal, ..open })
            .rows
            .iter()
            .any(|row| Some(row.series) == reveal && row.depth == 3)
    );

    let marks = view(&engine, 0).plan.marks;
    let texts = |kind| {
        marks
            .iter()
            .filter(|mark| mark.kind == kind)
            .map(|mark| (mark.text.as_str(), mark.first))
            .collect::<Vec<_>>()
    };
    assert_eq!(texts(MarkKind::Override), [("Festival +440", 53)]);
    assert_eq!(texts(MarkKind::NewItem), [("R9 › Store 99 starts", 48)]);
    assert!(texts(MarkKind::Event).contains(&("fair", 20)));
    let Ok(Answer::Stock(stock)) =
        engine.query(&Query::Stock(StockQuery { limit: 3, ..StockQuery::default() }))
    else {
        panic!()
    };
    assert!(
        stock.total == 18
            && stock.rows.is_sorted_by_key(|row| -row.demand)
            && stock.rows[0].safety_stock > 0.0
    );
}

#[test]
fn a_scenario_made_without_a_file_changes_only_its_series_and_periods() {
    let mut engine = engine();
    let change = json!({"covariate": "price", "change": {"percent": 5}, "from": "2005-04-01", "series": {"channel": "web"}});
    let scenarios = json!([{"name": "Dearer", "changes": [change]}, {"name": "Odd", "changes": [{"covariate": "cost", "change": {"add": 1}}]}]);
    let mut notebook = notebook(
        json!({"price": "price", "scenarios": scenarios}),
        json!({"money": true, "scenario": "Dearer"}),
    );
    notebook.models = vec!["snaive".parse().unwrap()];
    let replies = run(&mut engine, notebook);
    assert!(
        summary(&replies).refused[0].message.starts_with("The scenario \"Odd\" cannot be forecast. \"cost\"")
    );
    assert!(engine.query(&Query::Csv { cell: 0, table: Table::Main }).is_err());
    let page = grid(&engine, GridQuery { open: vec![0], by: Some("channel".into()), ..GridQuery::default() });
    for row in &page.rows[1..] {
        let factor = |step| if row.label == "web" && step >= 5 { 1.05 } else { 1.0 };
        assert!(
            (0..12)
                .all(|step| is_near(row.scenario.as_ref().unwrap()[step], factor(step) * row.values[step])),
            "{row:?}"
        );
    }
    let (line, total) = (view(&engine, 0).plan.scenario.unwrap(), &headline(&engine).scenarios[0]);
    assert!(is_near(line.iter().sum(), total.next) && total.difference > 0.0);
}

#[test]
fn a_reviewed_mark_holds_until_new_data_comes() {
    let mut engine = engine();
    run(&mut engine, notebook(json!({"new_items": [new_store()]}), json!({})));
    let list = attention(&engine);
    assert!(list.rows[0].detail == "New: no history yet" && list.n_reviewed == 0, "{list:?}");
    let plan =
        json!({"new_items": [new_store()], "reviewed": [{"series": list.rows[0].keys, "as_of": list.as_of}]});
    run(&mut engine, notebook(plan.clone(), json!({})));
    assert!(attention(&engine).rows[0].is_reviewed && attention(&engine).n_reviewed == 1);
    engine.handle(Request::Load { bytes: sales(2, 47) });
    run(&mut engine, notebook(plan, json!({})));
    assert_eq!(attention(&engine).n_reviewed, 0);
}

#[test]
fn years_are_fiscal_where_the_data_has_them_and_an_override_waits_for_its_own_period() {
    let (mut engine, mut monthly) = (engine(), festival());
    monthly["period"] = "month".into();
    let mut notebook = notebook(json!({"overrides": [monthly]}), json!({}));
    notebook.data = serde_json::from_value(json!({"fiscal_start": 4})).unwrap();
    run(&mut engine, notebook.clone());
    let page = grid(&engine, GridQuery { sums: Sums::Year, ..GridQuery::default() });
    let columns: Vec<_> =
        page.columns.iter().map(|column| (&column.label[..2], column.date.as_str())).collect();
    assert_eq!(columns, [("FY", "2004-11-01"), ("FY", "2005-04-01")]);
    assert!(
        is_near(page.rows[0].overrides[1], 440.0) && page.sums == [Sums::Period, Sums::Quarter, Sums::Year]
    );

    notebook.data.period = Some(Frequency::Quarter);
    let replies = run(&mut engine, notebook);
    assert_eq!(
        summary(&replies).overrides[0].remark.as_deref(),
        Some("It was set by month, and the data is now by quarter.")
    );
    assert_eq!(headline(&engine).net_overrides, 0.0);
}
