//! The notebook's column of cells.

mod data;
mod forecast;
mod models;
mod scores;
mod structure;

use std::mem::discriminant;

use leptos::prelude::*;
use tiercast_spec::{Cell, Place};

use crate::session::Session;

#[component]
pub fn Cells() -> impl IntoView {
    let session = Session::current();
    // Once the file has been read, the later cells stay, so that a problem above moves little.
    let has_read =
        Memo::new(move |had: Option<&bool>| had == Some(&true) || session.results.data.map(|_| ()).is_some());
    let has_later_problem =
        move || session.results.problems.read().iter().any(|(home, _)| *home != Place::Data);
    let show = |(idx, cell): (usize, Cell)| match cell {
        Cell::Forecast(_) => view! { <forecast::ForecastView cell=idx /> }.into_any(),
        Cell::Scores(_) => view! { <scores::ScoresView cell=idx /> }.into_any(),
    };
    view! {
        <data::DataView />
        <Show when=move || has_read.get() || has_later_problem()>
            <structure::StructureView />
            <models::ModelsView />
            <For
                each=move || session.notebook.get().cells.into_iter().enumerate()
                key=|(idx, cell)| (*idx, discriminant(cell))
                children=show
            />
        </Show>
    }
}
