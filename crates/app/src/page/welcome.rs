//! The first screen.

use leptos::prelude::*;

use super::Shelf;
use crate::browser::host::Card;
use crate::session::Session;

/// Each group of cards, by the name that the host gives it.
const GROUPS: [(&str, &str); 5] = [
    ("saved", "Saved in this browser"),
    ("own", "In this file"),
    ("example", "Or try an example"),
    ("lesson", "Lessons"),
    ("benchmark", "Benchmark sets"),
];

const MAY_BE_CLEARED: &str = "A browser may clear these, and Safari does after seven days without a visit. Export saves a notebook as a file.";

fn card(session: Session, card: Card) -> impl IntoView {
    let (title, opened) = (card.title(), card.clone());
    let remove = (card.group() == "saved").then(|| {
        let (label, card) = (format!("Delete {title} from this browser"), card.clone());
        let remove = move |_| session.host().remove_card(&card);
        view! { <button class="quiet" aria-label=label.clone() title=label on:click=remove>"×"</button> }
    });
    view! {
        <div class="card">
            <button class="example" on:click=move |_| session.host().open_card(&opened)>
                <strong>{title}</strong>
                <span>{card.about()}</span>
                <small class="muted">{card.credit()}</small>
            </button>
            {remove}
        </div>
    }
}

#[component]
pub fn Welcome(choose_file: Callback<()>, shelf: Shelf) -> impl IntoView {
    let session = Session::current();
    let group = move |(name, title): (&'static str, &'static str)| {
        let own = shelf.cards.get().into_iter().filter(|card| card.group() == name);
        let cards: Vec<_> = own.map(|own| card(session, own)).collect();
        (!cards.is_empty()).then(|| {
            view! {
                <h3 class="muted">{title}</h3>
                <div class="examples" data-group=name>{cards}</div>
                {(name == "saved").then(|| view! { <p class="footer">{MAY_BE_CLEARED}</p> })}
            }
        })
    };
    let awaited = move || {
        let file = session.files.awaited.read().as_ref()?.file.clone();
        let made_for = if file.is_empty() { String::new() } else { format!(" It was made for {file}.") };
        Some(view! {
            <div class="notice" role="status">
                <p><strong>"This notebook came without its data."</strong>{made_for}" Drop the file here to run it."</p>
                <button on:click=move |_| session.close()>"Cancel"</button>
            </div>
        })
    };
    view! {
        <div class="welcome">
            <h2>"Forecasts that add up"</h2>
            <p class="muted">
                "Tiercast forecasts every product, store and region in your file so that the parts sum to \
                 the totals, and scores how well it does."
            </p>
            {awaited}
            <div class="drop-zone">
                <strong>"Drop a spreadsheet or a CSV file here"</strong>
                <span class="muted">"It needs dates, numbers, and any labels such as region or product."</span>
                <button class="primary" on:click=move |_| choose_file.run(())>"Choose a file"</button>
                <small class="muted">"Excel, ODS, CSV, TSV, JSON or Parquet, zipped or not, or a saved notebook. Several files are used together. Or paste cells that you have copied."</small>
            </div>
            {move || GROUPS.into_iter().map(group).collect_view()}
        </div>
    }
}
