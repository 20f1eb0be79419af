//! The Scores cell: errors on held-out periods, level by level.

use leptos::prelude::*;
use tiercast_spec::{Cell, CellResult, Control, Diagnostic, Metric, Named, Place, ScoresSummary};

use crate::controls::{
    CellFrame, CountField, Field, Notes, Panel, ProblemBox, Problems, Select, Toggle, panel_switch,
};
use crate::logic::edits::forecast_cell;
use crate::logic::leaderboard::{Entry, Pair, Row, Verdict, omissions, rows, verdict};
use crate::session::Session;

#[component]
pub fn ScoresView(cell: usize) -> impl IntoView {
    let session = Session::current();
    let results = session.results;
    let more = panel_switch(&[Control::Windows]);
    let metric = RwSignal::new(Metric::default());
    let summary = Memo::new(move |_| match results.cells.get(&cell)? {
        CellResult::Scores(summary) => Some(summary),
        CellResult::Forecast(_) => None,
    });
    let is_stale = Signal::derive(move || results.cells.is_stale(&cell));
    // Stale scores keep the pair and the levels that they were made for.
    let setting = Memo::new(move |old: Option<&(Pair, Vec<String>)>| match old {
        Some(old) if is_stale.get() => old.clone(),
        _ => (
            chosen_pair(session),
            summary.read().as_ref().map(|summary| level_titles(session, summary)).unwrap_or_default(),
        ),
    });

    let sentence = move || {
        let Verdict(before, stressed, after) = match &*summary.read() {
            Some(summary) => verdict(summary, metric.get(), &setting.read().0, &session.titles.read()),
            None => {
                let text =
                    if session.is_working() { "Scoring on held-out periods…" } else { "Not scored yet." };
                Verdict(text.to_owned(), String::new(), String::new())
            }
        };
        view! { {before}<strong>{stressed}</strong>{after} }
    };
    let table = move || {
        let (chosen, levels) = setting.get();
        let rows = rows(summary.read().as_ref()?, metric.get(), &chosen, &session.titles.read());
        (!rows.is_empty()).then(|| view! { <ScoreTable rows levels metric=metric.get() /> })
    };
    let refused = move || {
        let is_shown_elsewhere =
            |refusal: &Diagnostic| results.problems.read().iter().any(|(_, other)| other == refusal);
        let refused =
            summary.get().filter(|_| !is_stale.get()).into_iter().flat_map(|summary| summary.refused);
        let refused = refused.filter(|refusal| !is_shown_elsewhere(refusal));
        refused.map(|problem| view! { <ProblemBox problem is_mild=true /> }).collect_view()
    };
    let notes = Signal::derive(move || summary.get().map(|summary| summary.notes).unwrap_or_default());
    let pick_metric =
        move |name: String| Metric::ALL.into_iter().filter(|m| m.name() == name).for_each(|m| metric.set(m));

    view! {
        <CellFrame title="Scores">
            <div class="head">
                <p class="verdict" class:stale=is_stale class:muted=move || summary.read().is_none()>
                    {sentence}
                </p>
                <Select
                    field=Field::new("Metric").unlabelled()
                    options={Metric::ALL.map(|metric| (metric.name(), metric.title().to_owned())).to_vec()}
                    value=Signal::derive(move || metric.get().name())
                    on_pick=pick_metric
                />
                <Toggle open=more label="More" />
            </div>
            <Problems place=Place::Cell(cell) />
            {refused}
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

fn level_titles(session: Session, summary: &ScoresSummary) -> Vec<String> {
    let levels = session.results.structure.map(|structure| structure.levels.clone()).unwrap_or_default();
    let title = |name: &String| {
        levels.iter().find(|level| level.name == *name).map_or(name, |level| &level.title).clone()
    };
    summary.levels.iter().map(title).collect()
}

#[component]
fn Settings(cell: usize) -> impl IntoView {
    let session = Session::current();
    let windows = Signal::derive(move || match session.notebook.read().cells.get(cell) {
        Some(Cell::Scores(cell)) => Some(cell.windows),
        _ => None,
    });
    let set_windows = move |windows: Option<usize>| {
        session.edit(|notebook| {
            if let Some(Cell::Scores(cell)) = notebook.cells.get_mut(cell) {
                cell.windows = windows.unwrap_or(1);
            }
        });
    };
    view! {
        <div class="fields">
            <CountField
                field=Field::new("Windows")
                    .of(Control::Windows)
                    .help("How many stretches to hold out, each as long as the forecast.")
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

#[component]
fn ScoreTable(rows: Vec<Row>, levels: Vec<String>, metric: Metric) -> impl IntoView {
    let direction = if metric == Metric::Bias { "" } else { " Lower is better." };
    let footnote = format!(
        "The tested periods were held out from fitting. {}: {}{direction} {}",
        metric.title(),
        metric.help(),
        omissions(&rows, &levels).unwrap_or_default()
    );
    let entry = |entry: Entry| {
        view! {
            <td
                class="number"
                class:best=entry.is_best
                class:partial={entry.omitted > 0}
                style=("--shade", format!("{:.2}", entry.shade))
            >
                {entry.text}
            </td>
        }
    };
    let row = |row: Row| {
        view! {
            <tr
                aria-current=row.is_chosen.then_some("true")
                title=row.is_chosen.then_some("The forecast shown above")
            >
                <th scope="row">{row.model}</th>
                <th scope="row" class="muted">{row.reconciler}</th>
                {row.entries.into_iter().map(entry).collect_view()}
            </tr>
        }
    };
    let heading = |title: String| view! { <th scope="col" class="number">{title}</th> };
    // A heading that wraps keeps each × with the word before it.
    let headings =
        levels.into_iter().map(|title| title.replace(" ×", "\u{a0}×")).chain(["Overall".to_owned()]);
    view! {
        <div class="scroll" tabindex="0" role="group" aria-label="Scores by level">
            <table class="scores">
                <thead>
                    <tr>
                        <th scope="col">"Model"</th>
                        <th scope="col">"Reconciler"</th>
                        {headings.map(heading).collect_view()}
                    </tr>
                </thead>
                <tbody>{rows.into_iter().map(row).collect_view()}</tbody>
            </table>
        </div>
        <p class="muted small">{footnote}</p>
    }
}
