use tiercast_engine::Engine;
use tiercast_spec::{Answer, CellResult, Notebook, Query, Reply, Request, ScoresSummary, SeriesView, Stage};

/// Four regions of `stores` stores each, sold through two channels, by month.
pub fn sales(stores: usize, months: usize) -> Vec<u8> {
    let mut text = "date,region,store,channel,sales\n".to_owned();
    for series in 0..8 * stores {
        let (store, channel) = (series / 2, ["shop", "web"][series % 2]);
        for month in 0..months {
            let value = 50 + 10 * store + 3 * (month % 12) + (month * month * 7 + series * 13) % 11;
            let (year, month) = (2001 + month / 12, 1 + month % 12);
            text += &format!("{year}-{month:02}-01,R{},Store {store},{channel},{value}\n", store / stores);
        }
    }
    text.into_bytes()
}

pub fn loaded(bytes: Vec<u8>) -> Engine {
    let mut engine = Engine::default();
    assert_eq!(engine.handle(Request::Load { bytes }), []);
    engine
}

pub fn notebook(settings: &str, reconciler: &str) -> Notebook {
    let reconcilers = format!(r#""reconcilers": [{{"name": "{reconciler}"}}]"#);
    let cells = format!(
        r#"[{{"kind": "forecast", {reconcilers}}}, {{"kind": "scores", "windows": 1, {reconcilers}}}]"#
    );
    Notebook::from_json(&format!(r#"{{"format": 1, {settings} "cells": {cells}}}"#)).unwrap()
}

pub fn run(engine: &mut Engine, notebook: Notebook) -> Vec<Reply> {
    let mut replies = Vec::new();
    engine.run(notebook, |reply| replies.push(reply));
    replies
}

pub fn count(replies: &[Reply], stage: Stage) -> usize {
    replies
        .iter()
        .filter(|reply| matches!(reply, Reply::Progress { progress, .. } if progress.stage == stage))
        .count()
}

pub fn scores(replies: &[Reply]) -> &ScoresSummary {
    let found = replies.iter().find_map(|reply| match reply {
        Reply::Cell { result: CellResult::Scores(scores), .. } => Some(scores),
        _ => None,
    });
    found.unwrap()
}

pub fn view(engine: &Engine, series: u32) -> SeriesView {
    let Ok(Answer::Series(view)) = engine.query(&Query::Series { cell: 0, series }) else { panic!() };
    *view
}
