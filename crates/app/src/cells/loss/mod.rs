//! The Loss cell: boosted trees under several losses, with all else equal.

mod example;
mod settings;
mod training;

use leptos::prelude::*;
use tiercast_spec::{Cell, CellResult, LossCell, Metric, Table};

use self::settings::Editor;
use crate::controls::{
    CellFrame, Downloads, Notes, Offered, Panel, Problems, Refusals, ScoreHead, ScoreTable, Toggle, Topic,
    level_titles,
};
use crate::logic::draft::CellId;
use crate::logic::edits::{add_model, has_model, point_metrics};
use crate::logic::figures::duration;
use crate::logic::leaderboard::{Board, Verdict};
use crate::logic::losses::{rows, verdict};
use crate::logic::problems::Home;
use crate::logic::titles::{loss_title, loss_words};
use crate::session::{Session, Status};

pub fn view(cell: CellId) -> AnyView {
    let session = Session::current();
    let results = session.results;
    let (more, shows_example) = (RwSignal::new(false), RwSignal::new(false));
    let metric = RwSignal::new(Metric::Rmse);
    let settings = Memo::new(move |_| match session.document.cell(cell) {
        Some(Cell::Loss(settings)) => *settings,
        _ => LossCell::default(),
    });
    let editor = Editor { session, cell, settings };
    let summary = Memo::new(move |_| match results.cells.get(&cell)? {
        CellResult::Loss(summary) => Some(summary),
        _ => None,
    });
    let is_stale = Signal::derive(move || results.cells.is_stale(&cell));

    let said = move || match (&*summary.read(), session.run.status.get()) {
        (Some(summary), _) => verdict(summary, metric.get()),
        (None, Status::Working) => Verdict::plain("Training under each loss…"),
        (None, Status::Waiting(seconds)) => Verdict::plain(format!(
            "Not compared yet. This takes {}, so it waits for Run.",
            duration(seconds)
        )),
        (None, _) => Verdict::plain("Not compared yet."),
    };
    let board = Memo::new(move |_| {
        let summary = summary.read();
        let summary = summary.as_ref()?;
        let (rows, levels) = (rows(summary, metric.get()), level_titles(session, &summary.levels));
        let about = "Each score is the mean over the seeds, ± their standard deviation. The trees, the curves \
                     and the features are the first seed’s.";
        Some(Board::new(rows, levels, metric.get(), about))
    });
    let refused = Signal::derive(move || {
        summary.get().filter(|_| !is_stale.get()).map(|summary| summary.refused).unwrap_or_default()
    });
    let notes = Signal::derive(move || summary.get().map(|summary| summary.notes).unwrap_or_default());
    let on_pick = Callback::new(move |picked| {
        metric.set(picked);
        session.edit_cell(cell, |cell| match cell {
            Cell::Loss(settings) if !settings.metrics.contains(&picked) => settings.metrics.push(picked),
            _ => {}
        });
    });

    view! {
        <CellFrame title="Loss" topic=Topic::LOSS>
            <ScoreHead
                verdict=Signal::derive(said)
                is_stale
                is_waiting=Signal::derive(move || summary.read().is_none())
                metrics=point_metrics()
                metric=metric.into()
                on_pick
            >
                <Offered name="settings"><Toggle open=more label="More" /></Offered>
            </ScoreHead>
            <Offered name="settings"><settings::MainSettings editor /></Offered>
            <Problems home=Home::Cell(cell) />
            <Refusals refused />
            <Panel open=more>
                <settings::MoreSettings editor />
                <Downloads cell label="Download" tables=Signal::stored(vec![(Table::Main, "Scores", "losses")]) />
            </Panel>
            <training::Training cell settings summary />
            <ScoreTable headings=["Loss", "Trees"] board is_stale />
            <div class="body"><Notes notes is_stale /></div>
            <div class="body actions">
                <Toggle open=shows_example label="How the loss works" />
                <Offered name="settings"><AddModels editor /></Offered>
            </div>
            <div class="body">
                <Panel open=shows_example>
                    <example::Example />
                </Panel>
            </div>
        </CellFrame>
    }
    .into_any()
}

/// The buttons that put one loss's trees in the Models cell.
#[component]
fn AddModels(editor: Editor) -> impl IntoView {
    let Editor { session, settings, .. } = editor;
    let button = move |loss| {
        let model = move || settings.read().model(loss);
        let add = move |_| session.edit(|notebook| add_model(notebook, untrack(model)));
        view! {
            <button
                aria-label=format!("Add the {} to the models", loss_words(loss))
                disabled=move || has_model(&session.notebook().read(), &model())
                on:click=add
            >
                {loss_title(loss)}
            </button>
        }
    };
    view! {
        <span class="tools">
            <span class="muted">"Add to the models"</span>
            <For each=move || settings.get().losses key=|loss| loss.name() children=button />
        </span>
    }
}
