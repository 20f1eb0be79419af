//! The Scores cell: errors on held-out periods, level by level.

use leptos::prelude::*;
use tiercast_spec::{Cell, CellResult, Control, Metric, Named, Place};

use crate::controls::{
    CellFrame, CountField, Field, MetricSelect, Notes, Panel, Problems, Refusals, ScoreTable, Toggle,
    WINDOWS_HELP, level_titles, panel_switch, sentence,
};
use crate::logic::edits::forecast_cell;
use crate::logic::leaderboard::{Pair, Verdict, rows, verdict};
use crate::session::Session;

#[component]
pub fn ScoresView(cell: usize) -> impl IntoView {
    let session = Session::current();
    let results = session.results;
    let more = panel_switch(&[Control::Windows]);
    let metric = RwSignal::new(Metric::default());
    let summary = Memo::new(move |_| match results.cells.get(&cell)? {
        CellResult::Scores(summary) => Some(summary),
        _ => None,
    });
    let is_stale = Signal::derive(move || results.cells.is_stale(&cell));
    // Stale scores keep the pair and the levels that they were made for.
    let setting = Memo::new(move |old: Option<&(Pair, Vec<String>)>| match old {
        Some(old) if is_stale.get() => old.clone(),
        _ => (
            chosen_pair(session),
            summary.read().as_ref().map(|summary| level_titles(session, &summary.levels)).unwrap_or_default(),
        ),
    });

    let said = move || match &*summary.read() {
        Some(summary) => verdict(summary, metric.get(), &setting.read().0, &session.titles.read()),
        None if session.is_working() => Verdict::plain("Scoring on held-out periods…"),
        None => Verdict::plain("Not scored yet."),
    };
    let table = move || {
        let (chosen, levels) = setting.get();
        let rows = rows(summary.read().as_ref()?, metric.get(), &chosen, &session.titles.read());
        let (headings, about) = (["Model", "Reconciler"], "The tested periods were held out from fitting.");
        (!rows.is_empty()).then(|| view! { <ScoreTable headings rows levels metric=metric.get() about /> })
    };
    let refused = Signal::derive(move || {
        summary.get().filter(|_| !is_stale.get()).map(|summary| summary.refused).unwrap_or_default()
    });
    let notes = Signal::derive(move || summary.get().map(|summary| summary.notes).unwrap_or_default());

    view! {
        <CellFrame title="Scores">
            <div class="head">
                <p class="verdict" class:stale=is_stale class:muted=move || summary.read().is_none()>
                    {move || sentence(said())}
                </p>
                <MetricSelect metric />
                <Toggle open=more label="More" />
            </div>
            <Problems place=Place::Cell(cell) />
            <Refusals refused />
            <Panel open=more>
                <Settings cell />
            </Panel>
            <div class="body" class:stale=is_stale aria-busy=move || is_stale.get().to_string()>{table}</div>
            <div class="body"><Notes notes is_stale /></div>
        </CellFrame>
    }
}

fn chosen_pair(session: Session) -> Pair {
    let notebook = session.notebook.read();
    let pair = forecast_cell(&notebook)
        .and_then(|cell| cell.model.clone().zip(cell.reconcilers.first().map(Named::label)));
    pair.unwrap_or_default()
}

#[component]
fn Settings(cell: usize) -> impl IntoView {
    let session = Session::current();
    let windows = Signal::derive(move || match session.notebook.read().cells.get(cell) {
        Some(Cell::Scores(cell)) => cell.windows,
        _ => None,
    });
    let set_windows = move |windows: Option<usize>| {
        session.edit(|notebook| {
            if let Some(Cell::Scores(cell)) = notebook.cells.get_mut(cell) {
                cell.windows = windows;
            }
        });
    };
    view! {
        <div class="fields">
            <CountField
                field=Field::new("Windows").of(Control::Windows).help(WINDOWS_HELP)
                value=windows
                on_enter=set_windows
            />
            <button
                class="submit"
                disabled=move || !session.results.cells.is_fresh(&cell)
                on:click=move |_| session.download_csv(cell, "scores")
            >
                "Download scores"
            </button>
        </div>
    }
}
