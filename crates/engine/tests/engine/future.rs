//! Nothing sees the future: a held-out window is scored on the very forecasts that a file which ended there gives.

use std::collections::BTreeMap;

use tiercast_engine::Engine;
use tiercast_spec::{Answer, Model, Named, Notebook, Query, Reconciler, Reply, Request, Table};

use crate::support::{loaded, run, scores};

const STORES: usize = 4;
const ORIGIN: usize = 44;
const HORIZON: usize = 4;

/// Quarterly sales, with gaps and spikes that crowd around the origin, where a leak would show.
struct Sales {
    values: Vec<Vec<Option<f64>>>,
    random: fastrand::Rng,
}

fn promoted(store: usize, period: usize) -> usize {
    usize::from((period * period + store).is_multiple_of(5))
}

fn date(period: usize) -> String {
    format!("{}-{:02}-01", 2010 + period / 4, 1 + 3 * (period % 4))
}

impl Sales {
    fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut value = |store: usize, period: usize| {
            let usual = 100.0 * (1 + store) as f64
                + 5.0 * (period % 4) as f64
                + 20.0 * promoted(store, period) as f64;
            Some(usual + f64::from(random.u8(..10)))
        };
        let mut values: Vec<Vec<_>> = (0..STORES)
            .map(|store| (0..ORIGIN + HORIZON).map(|period| value(store, period)).collect())
            .collect();
        // A gap and a spike that end the history, a spike that is held out, and some of each further back.
        values[0][ORIGIN - 1] = None;
        values[1][ORIGIN - 1] = Some(9_000.0);
        values[2][ORIGIN + 1] = Some(20_000.0);
        values[3][random.usize(5..ORIGIN - 5)] = Some(30_000.0);
        for own in &mut values {
            own[random.usize(1..ORIGIN - 2)] = None;
        }
        Self { values, random }
    }

    /// With a covariate that is known only for the past.
    fn file(&self, periods: usize) -> Vec<u8> {
        let mut text = "date,region,store,sales,visits\n".to_owned();
        for (store, values) in self.values.iter().enumerate() {
            for (period, value) in values.iter().enumerate().take(periods) {
                let Some(value) = value else { continue };
                text += &format!(
                    "{},R{},S{store},{value},{}\n",
                    date(period),
                    store / 2,
                    value / 7.0 + period as f64
                );
            }
        }
        text.into_bytes()
    }

    /// The plan, with something else each time past the horizon.
    fn plan(&mut self) -> Vec<u8> {
        let mut text = "date,store,promo\n".to_owned();
        for store in 0..STORES {
            for period in 0..ORIGIN + 2 * HORIZON {
                let promo =
                    if period < ORIGIN + HORIZON { promoted(store, period) } else { self.random.usize(..50) };
                text += &format!("{},S{store},{promo}\n", date(period));
            }
        }
        text.into_bytes()
    }

    fn run(&mut self, periods: usize, settings: &str, cell: &str) -> (Engine, Vec<Reply>) {
        let mut engine = loaded(self.file(periods));
        engine.handle(Request::Attach { name: "plan.csv".to_owned(), bytes: self.plan() });
        let json = format!(
            r#"{{"format": 1, "horizon": {HORIZON}, "structure": "region/store", "covariates": {{"files": ["plan.csv"]}},
                {settings}, "cells": [{cell}]}}"#
        );
        let replies = run(&mut engine, Notebook::from_json(&json).unwrap());
        assert!(!replies.iter().any(|reply| matches!(reply, Reply::Problem { .. })), "{replies:?}");
        (engine, replies)
    }
}

/// The last column of a table, for each store.
fn by_store(engine: &Engine, table: Table) -> BTreeMap<usize, Vec<f64>> {
    let Ok(Answer::Csv(bytes)) = engine.query(&Query::Csv { cell: 0, table }) else { panic!("no table") };
    let mut stores = BTreeMap::<_, Vec<_>>::new();
    for line in String::from_utf8(bytes).unwrap().lines() {
        let store = line.split(',').find_map(|field| field.strip_prefix('S')?.parse().ok());
        if let Some(store) = store {
            stores.entry(store).or_default().push(line.rsplit(',').next().unwrap().parse().unwrap());
        }
    }
    stores
}

fn settings(model: &str, missing: &str, replaces: bool) -> String {
    let model = serde_json::to_string(&model.parse::<Named<Model>>().unwrap()).unwrap();
    format!(r#""models": [{model}], "data": {{"value": "sales", "replace_outliers": {replaces}{missing}}}"#)
}

#[test]
fn a_window_is_scored_on_the_forecasts_of_a_file_that_ends_there() {
    let models = [
        "auto",
        "theta",
        "pooled",
        "trees",
        "rnn:epochs=1,width=2",
        "combination:models=snaive+croston",
        "h-pro:student=theta,teacher=snaive,trials=2",
    ];
    let reconcilers = ["auto", "bottom-up", "erm", "top-down"];
    let gaps = ["", r#", "missing": "interpolate""#, r#", "missing": "zero""#];
    for (seed, model) in models.iter().chain(&models[1..5]).enumerate() {
        let mut sales = Sales::new(seed as u64);
        let settings = settings(model, gaps[seed % 3], seed < models.len());
        let reconciler =
            serde_json::to_string(&reconcilers[seed % 4].parse::<Named<Reconciler>>().unwrap()).unwrap();
        let cell = |rest| format!(r#"{{"reconcilers": [{reconciler}], "kind": {rest}}}"#);

        let (cut, _) = sales.run(ORIGIN, &settings, &cell(r#""forecast""#));
        let (whole, _) =
            sales.run(ORIGIN + HORIZON, &settings, &cell(r#""scores", "windows": 1, "metrics": ["mae"]"#));
        let (forecasts, scored) = (by_store(&cut, Table::Main), by_store(&whole, Table::BySeries));
        assert_eq!(forecasts.len(), STORES);
        for (store, forecasts) in forecasts {
            let actuals = sales.values[store][ORIGIN..].iter().flatten();
            let right =
                actuals.zip(forecasts).map(|(actual, forecast)| (actual - forecast).abs()).sum::<f64>() / 4.0;
            let found = scored[&store][0];
            assert!(
                (found - right).abs() < 1e-7 * right,
                "{settings} {reconciler}, store {store}: {found} for {right}"
            );
        }
    }
}

#[test]
fn a_stress_test_scores_its_unchanged_data_as_a_backtest_does() {
    let (mut sales, settings) = (Sales::new(1), settings("theta", r#", "missing": "interpolate""#, true));
    // It ends the window before the last, which ERM learns from.
    sales.values[3][ORIGIN - HORIZON - 1] = None;
    let cell = |rest| format!(r#"{{"reconcilers": [{{"name": "erm"}}], "kind": {rest}}}"#);
    let (_, replies) =
        sales.run(ORIGIN + HORIZON, &settings, &cell(r#""scores", "windows": 1, "metrics": ["rmsse"]"#));
    let right = scores(&replies).rows[0].metrics[0].overall.value.unwrap();

    let stress = cell(r#""stress", "samples": 1, "transforms": ["jitter"], "metrics": ["rmsse"]"#);
    let (engine, _) = sales.run(ORIGIN + HORIZON, &settings, &stress);
    let Ok(Answer::Csv(bytes)) = engine.query(&Query::Csv { cell: 0, table: Table::Main }) else {
        panic!("no table")
    };
    let text = String::from_utf8(bytes).unwrap();
    let unchanged = text.lines().find(|line| line.contains(",overall,")).unwrap();
    let found: f64 = unchanged.rsplit(',').next().unwrap().parse().unwrap();
    assert!((found - right).abs() < 1e-7 * right, "{unchanged} for {right}");
}

#[test]
fn replacing_outliers_changes_no_score_of_a_forecast_that_they_do_not_touch() {
    let mut sales = Sales::new(2);
    let mut naive = |replaces| {
        let cell = r#"{"kind": "scores", "windows": 1, "metrics": ["rmsse", "mase"], "reconcilers": [{"name": "none"}]}"#;
        let (_, replies) =
            sales.run(ORIGIN + HORIZON, &settings("naive", r#", "missing": "zero""#, replaces), cell);
        scores(&replies).rows.clone()
    };
    assert_eq!(naive(true), naive(false));
}
