//! The first screen.

use leptos::prelude::*;

use crate::logic::examples::{EXAMPLES, Example};
use crate::session::{Session, Source};

#[component]
pub fn Welcome(choose_file: Callback<()>) -> impl IntoView {
    let session = Session::current();
    let card = move |example: &'static Example| {
        view! {
            <button class="example" on:click=move |_| session.open(Source::Example(example))>
                <strong>{example.title}</strong>
                <span>{example.about}</span>
                <small class="muted">{example.credit}</small>
            </button>
        }
    };
    view! {
        <div class="welcome">
            <h2>"Forecasts that add up"</h2>
            <p class="muted">
                "Tiercast forecasts every product, store and region in your file so that the parts sum to \
                 the totals, and scores how well it does."
            </p>
            <div class="drop-zone">
                <strong>"Drop a spreadsheet or a CSV file here"</strong>
                <span class="muted">"It needs dates, numbers, and any labels such as region or product."</span>
                <button class="primary" on:click=move |_| choose_file.run(())>"Choose a file"</button>
                <small class="muted">"Excel, ODS, CSV, TSV or JSON, zipped or not. Or paste cells that you have copied."</small>
            </div>
            <h3 class="muted">"Or try an example"</h3>
            <div class="examples">{EXAMPLES.iter().map(card).collect_view()}</div>
        </div>
    }
}
