//! How training went: the curves, and the features that the trees rely on.

use leptos::prelude::*;
use tiercast_spec::trees::Loss;
use tiercast_spec::{Importance, LossCell, LossSummary};

use crate::chart::ChartBox;
use crate::controls::{Field, Select};
use crate::logic::draft::CellId;
use crate::logic::figures::fixed;
use crate::logic::lines::{Figure, loss_colour};
use crate::logic::titles::loss_title;
use crate::session::Session;

#[component]
pub fn Training(cell: CellId, settings: Memo<LossCell>, summary: Memo<Option<LossSummary>>) -> impl IntoView {
    let results = Session::current().results;
    let growing = Memo::new(move |_| {
        let is_growing =
            |loss: &Loss| !results.cells.is_fresh(&cell) && results.curves.is_fresh(&(cell, *loss));
        let losses = settings.get().losses.into_iter().filter(is_growing);
        losses.filter_map(|loss| Some((loss, results.curves.get(&(cell, loss))?))).collect::<Vec<_>>()
    });
    let figure = Memo::new(move |_| {
        Figure::of_curves(&growing.read()).or_else(|| {
            let rows = summary.get()?.rows.into_iter();
            Figure::of_curves(&rows.map(|row| (row.loss, row.curves)).collect::<Vec<_>>())
        })
    });
    let is_stale = Signal::derive(move || results.cells.is_stale(&cell) && growing.read().is_empty());
    let has_marks = move || figure.read().as_ref().is_some_and(|figure| !figure.marks.is_empty());
    let about = "An upright line marks the number of trees chosen. Each loss has its own scale, so compare \
                 losses by the scores.";
    let caption = Signal::derive(move || if has_marks() { about } else { "" }.to_owned());
    view! {
        <Show when=move || figure.read().is_some()>
            <div class="body explorer training">
                <div class="detail"><ChartBox figure is_stale caption /></div>
                <Features cell summary />
            </div>
        </Show>
    }
}

#[component]
fn Features(cell: CellId, summary: Memo<Option<LossSummary>>) -> impl IntoView {
    let results = Session::current().results;
    let picked = RwSignal::new(Loss::Hierarchical.name().to_owned());
    let rows = move || summary.get().map(|summary| summary.rows).unwrap_or_default();
    let shown = Memo::new(move |_| {
        let rows = rows();
        let row = rows.iter().find(|row| row.loss.name() == *picked.read()).or(rows.first())?;
        Some((row.loss, row.importance.clone()))
    });
    let options = Signal::derive(move || {
        rows().iter().map(|row| (row.loss.name().to_owned(), loss_title(row.loss))).collect::<Vec<_>>()
    });
    let value =
        Signal::derive(move || shown.get().map(|(loss, _)| loss.name().to_owned()).unwrap_or_default());
    let bars = move || {
        let (loss, features) = shown.get()?;
        let largest = features.iter().map(|feature| feature.share).fold(f64::MIN_POSITIVE, f64::max);
        let bar = |Importance { feature, share }| {
            view! {
                <li style=("--share", format!("{:.3}", share / largest))>
                    <span>{feature}</span>
                    <span class="number">{format!("{}%", fixed(100.0 * share, 1))}</span>
                </li>
            }
        };
        let caption =
            if features.is_empty() { "No tree made a split" } else { "Share of the gain of all splits" };
        Some(view! {
            <p class="caption small muted">{caption}</p>
            <ul
                class="scroll bars"
                tabindex="0"
                aria-label="Feature importance"
                style=("--line", format!("var({})", loss_colour(loss)))
            >
                {features.into_iter().map(bar).collect_view()}
            </ul>
        })
    };
    view! {
        <div class="browser" class:stale=move || results.cells.is_stale(&cell) hidden=move || shown.read().is_none()>
            <div class="tools">
                <h3>"What the trees rely on"</h3>
                <Select
                    field=Field::new("Features of the loss").unlabelled()
                    options
                    value
                    on_pick=move |name: String| picked.set(name)
                />
            </div>
            {bars}
        </div>
    }
}
