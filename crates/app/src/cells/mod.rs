//! The notebook's column of cells.

mod data;
mod drivers;
mod forecast;
mod loss;
mod models;
mod scores;
mod setup;
mod stress;
mod structure;
mod studies;
mod text;
mod tune;

use std::time::Duration;

use leptos::prelude::*;

use self::setup::{Fold, Folds, SetupLine};
use crate::controls::{CellAt, DropTarget, Offered};
use crate::logic::arranging::NEW_CELLS;
use crate::logic::draft::CellId;
use crate::logic::edits::Purpose;
use crate::logic::problems::Home;
use crate::session::Session;

#[component]
pub fn Cells() -> impl IntoView {
    let session = Session::current();
    // Once the file has been read, the later cells stay, so that a problem above moves little.
    let has_read =
        Memo::new(move |had: Option<&bool>| had == Some(&true) || session.results.data.map(|_| ()).is_some());
    let has_later_problem =
        move || session.results.problems.read().iter().any(|(home, _)| *home != Home::Data);
    let are_shown = move || has_read.get() || has_later_problem();
    // Building them in turns while the file is being read keeps every task short.
    let turn = RwSignal::new(0);
    (1..=3).for_each(|next| set_timeout(move || _ = turn.try_set(next), Duration::ZERO));
    let n_built = Memo::new(move |_| match turn.get() {
        early @ ..3 if !are_shown() => usize::from(early == 2),
        _ => usize::MAX,
    });
    // A cell that a widget leaves out still tells of its problems.
    let is_left_out = move |name: &'static str, places: &'static [Home]| {
        move || {
            !session.shows(name)
                && !session.results.problems.read().iter().any(|(home, _)| places.contains(home))
        }
    };
    let folds = Folds::new(session);
    // A widget's author has chosen its cells, so they need no opening.
    let is_folded = move |fold: Fold| move || !session.is_widget() && !fold.is_shown.get();
    let add_button = move |idx: usize| {
        let (title, help, make) = NEW_CELLS[idx];
        view! { <button title=help on:click=move |_| session.add_cell(make())>{title}</button> }
    };
    view! {
        {added_cells(true, || usize::MAX)}
        {(!session.is_widget()).then(|| view! { <SetupLine folds has_later_cells=Signal::derive(are_shown) /> })}
        <div class="fixed-cell" class:folded=is_folded(folds.data) hidden=is_left_out("data", &[Home::Data, Home::Covariates])>
            <DropTarget purpose=Purpose::Covariates><data::DataView open=folds.data.is_open /></DropTarget>
        </div>
        <Show when=move || { turn.get() > 0 || are_shown() }>
            <div class="later-cells" hidden=move || !are_shown()>
                {(!session.is_widget()).then(|| view! {
                    <div class="fixed-cell" class:folded=is_folded(folds.drivers)>
                        <DropTarget purpose=Purpose::Covariates><drivers::DriversView is_shown=folds.drivers.is_shown /></DropTarget>
                    </div>
                })}
                <div class="fixed-cell" class:folded=is_folded(folds.structure) hidden=is_left_out("structure", &[Home::Structure])>
                    <DropTarget purpose=Purpose::Hierarchy><structure::StructureView open=folds.structure.is_open /></DropTarget>
                </div>
                <div class="fixed-cell" class:folded=is_folded(folds.models) hidden=is_left_out("models", &[Home::Models])>
                    <DropTarget purpose=Purpose::Forecasts><models::ModelsView /></DropTarget>
                </div>
                {added_cells(false, move || n_built.get())}
                <Offered name="cells">
                    <div class="add-cell" role="group" aria-label="Add a cell">
                        <span class="muted">"Add a cell"</span>
                        {(0..NEW_CELLS.len()).map(add_button).collect_view()}
                    </div>
                </Offered>
            </div>
        </Show>
    }
}

/// The text that the notebook starts with, which stands above the data, or else its other cells: at `most` so many.
fn added_cells(are_leading: bool, most: impl Fn() -> usize + Send + 'static) -> AnyView {
    let session = Session::current();
    let cells = move || {
        let mut leading = session.document.cells();
        let others = leading.split_off(leading.iter().take_while(|(_, kind)| *kind == "text").count());
        if are_leading { leading } else { others }.into_iter().take(most())
    };
    let show = |(cell, kind): (CellId, &str)| {
        provide_context(CellAt(cell));
        match kind {
            "forecast" => view! { <forecast::ForecastView cell /> }.into_any(),
            "scores" => view! { <scores::ScoresView cell /> }.into_any(),
            "loss" => loss::view(cell),
            "tune" => tune::view(cell),
            "stress" => stress::view(cell),
            _ => view! { <text::TextView cell /> }.into_any(),
        }
    };
    view! { <For each=cells key=|cell| *cell children=show /> }.into_any()
}
