//! What the Tune and Stress cells share: a sentence, charts and tables that fill as the jobs end.

use leptos::prelude::*;
use tiercast_spec::words::grouped;
use tiercast_spec::{CellResult, Datum, Grid, StudySummary};

use crate::chart::Gallery;
use crate::controls::{CellFrame, Field, Notes, Offered, Problems, Refusals, Select, Toggle, Topic};
use crate::logic::draft::CellId;
use crate::logic::figures::duration;
use crate::logic::problems::Home;
use crate::session::{Session, Status};

/// A longer table is for downloading.
const MOST_ROWS: usize = 300;

/// A cell's own parts.
pub struct Parts {
    pub title: &'static str,
    pub topic: Topic,
    pub more: RwSignal<bool>,
    /// Its main controls, and the panel that `more` opens.
    pub settings: AnyView,
    /// What stands under the results.
    pub ending: AnyView,
}

pub fn view(cell: CellId, Parts { title, topic, more, settings, ending }: Parts) -> AnyView {
    let session = Session::current();
    let results = session.results;
    let is_growing = Memo::new(move |_| !results.cells.is_fresh(&cell) && results.studies.is_fresh(&cell));
    let summary = Memo::new(move |_| match results.cells.get(&cell) {
        _ if is_growing.get() => results.studies.get(&cell),
        Some(CellResult::Tune(summary) | CellResult::Stress(summary)) => Some(*summary),
        _ => None,
    });
    fn part<T: Default + Clone + PartialEq + Send + Sync + 'static>(
        summary: Memo<Option<StudySummary>>,
        part: fn(&StudySummary) -> &T,
    ) -> Memo<T> {
        Memo::new(move |_| summary.read().as_ref().map(part).cloned().unwrap_or_default())
    }
    let is_stale = Signal::derive(move || results.cells.is_stale(&cell) && !is_growing.get());
    let said = move || match (&*summary.read(), session.run.status.get()) {
        (Some(summary), _) => summary.verdict.clone(),
        (None, Status::Working) => "Starting…".to_owned(),
        (None, Status::Waiting(seconds)) => {
            format!("Not run yet. This takes {}, so it waits for Run.", duration(seconds))
        }
        (None, _) => "Not run yet.".to_owned(),
    };
    let refused = part(summary, |summary| &summary.refused);
    view! {
        <CellFrame title topic>
            <div class="head">
                <p class="verdict" class:stale=is_stale class:muted=move || !results.cells.is_fresh(&cell)>{said}</p>
                <Offered name="settings"><Toggle open=more label="More" /></Offered>
            </div>
            <Offered name="settings">{settings}</Offered>
            <Problems home=Home::Cell(cell) />
            <Refusals refused=Signal::derive(move || if is_stale.get() { Vec::new() } else { refused.get() }) />
            <Gallery exhibits=part(summary, |summary| &summary.charts) is_stale />
            {tables(part(summary, |summary| &summary.tables), is_stale)}
            <div class="body"><Notes notes=part(summary, |summary| &summary.notes) is_stale /></div>
            {ending}
        </CellFrame>
    }
    .into_any()
}

fn tables(all: Memo<Vec<Grid>>, is_stale: Signal<bool>) -> AnyView {
    let picked = RwSignal::new(String::new());
    let shown = Memo::new(move |_| {
        all.with(|all| all.iter().find(|grid| grid.title == *picked.read()).or(all.first()).cloned())
    });
    let options = Signal::derive(move || {
        all.read().iter().map(|grid| (grid.title.clone(), grid.title.clone())).collect::<Vec<_>>()
    });
    let value =
        Signal::derive(move || shown.read().as_ref().map(|grid| grid.title.clone()).unwrap_or_default());
    let about = move || {
        shown.read().as_ref().map(|grid| match grid.rows.len() {
            ..=MOST_ROWS => grid.about.clone(),
            count => format!(
                "{} These are the first {MOST_ROWS} of {} rows; the download has all.",
                grid.about,
                grouped(count)
            ),
        })
    };
    view! {
        <div class="body gallery" class:stale=is_stale hidden=move || shown.read().is_none()>
            <div class="tools">
                <Select field=Field::new("Table").unlabelled() options value on_pick=move |title: String| picked.set(title) />
            </div>
            <div class="scroll grid" tabindex="0" role="group" aria-label=value>
                {move || shown.read().as_ref().map(table)}
            </div>
            <p class="muted small">{about}</p>
        </div>
    }
    .into_any()
}

fn table(grid: &Grid) -> AnyView {
    let best = grid.best();
    let is_number = |column: usize| column > 0 && grid.is_numeric(column);
    let heading = |(column, title): (usize, &String)| view! { <th scope="col" class:number=is_number(column)>{title.clone()}</th> };
    let cell = |position: usize, (column, datum): (usize, &Datum)| {
        let text = datum.text();
        let (is_best, is_long) =
            (grid.competes(position) && best[column].as_ref() == Some(&text), text.len() > 60);
        view! { <td class:number=is_number(column) class:best=is_best class:failure=is_long>{text}</td> }
    };
    let row = |(position, row): (usize, &Vec<Datum>)| view! { <tr><th scope="row">{row[0].text()}</th>{row.iter().enumerate().skip(1).map(|own| cell(position, own)).collect_view()}</tr> };
    view! {
        <table class="scores">
            <thead><tr>{grid.headings.iter().enumerate().map(heading).collect_view()}</tr></thead>
            <tbody>{grid.rows.iter().take(MOST_ROWS).enumerate().map(row).collect_view()}</tbody>
        </table>
    }
    .into_any()
}
