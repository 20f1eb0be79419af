//! The notebook's column of cells.

mod data;
mod forecast;
mod loss;
mod models;
mod scores;
mod structure;

use std::mem::discriminant;
use std::time::Duration;

use leptos::prelude::*;
use tiercast_spec::{Cell, Place};

use crate::controls::DropTarget;
use crate::logic::edits::{Purpose, has_loss_cell, loss_cell};
use crate::session::Session;

#[component]
pub fn Cells() -> impl IntoView {
    let session = Session::current();
    // Once the file has been read, the later cells stay, so that a problem above moves little.
    let has_read =
        Memo::new(move |had: Option<&bool>| had == Some(&true) || session.results.data.map(|_| ()).is_some());
    let has_later_problem =
        move || session.results.problems.read().iter().any(|(home, _)| *home != Place::Data);
    let are_shown = move || has_read.get() || has_later_problem();
    // Building them while the file is being read keeps the task that shows the first results short.
    let is_time_to_build = RwSignal::new(false);
    set_timeout(move || _ = is_time_to_build.try_set(true), Duration::ZERO);
    let show = |(idx, cell): (usize, Cell)| match cell {
        Cell::Forecast(_) => view! { <forecast::ForecastView cell=idx /> }.into_any(),
        Cell::Scores(_) => view! { <scores::ScoresView cell=idx /> }.into_any(),
        Cell::Loss(_) => view! { <loss::LossView cell=idx /> }.into_any(),
    };
    view! {
        <DropTarget purpose=Purpose::Covariates><data::DataView /></DropTarget>
        <Show when=move || is_time_to_build.get() || are_shown()>
            <div class="later-cells" hidden=move || !are_shown()>
                <DropTarget purpose=Purpose::Hierarchy><structure::StructureView /></DropTarget>
                <DropTarget purpose=Purpose::Forecasts><models::ModelsView /></DropTarget>
                <For
                    each=move || session.notebook.get().cells.into_iter().enumerate()
                    key=|(idx, cell)| (*idx, discriminant(cell))
                    children=show
                />
                <div class="add-cell" hidden=move || has_loss_cell(&session.notebook.read())>
                    <span class="muted">"Add a cell"</span>
                    <button
                        title="Compare boosted trees under the hierarchical loss and others"
                        on:click=move |_| session.edit(|notebook| notebook.cells.push(loss_cell()))
                    >
                        "Loss"
                    </button>
                </div>
            </div>
        </Show>
    }
}
