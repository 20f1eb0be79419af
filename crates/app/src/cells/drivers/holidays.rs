//! Choosing the places whose holidays count.

use leptos::prelude::*;
use tiercast_spec::{Answer, Control, Country, Query, SuggestedHolidays};

use crate::controls::{Field, Select, Topic, chip, help};
use crate::logic::drivers::place_name;
use crate::logic::figures::percent;
use crate::session::Session;

fn add(session: Session, code: String) {
    session.edit(|notebook| {
        let codes = &mut notebook.covariates.holidays;
        // A subdivision has its country's holidays too.
        codes.retain(|other| *other != code && code.split('-').next() != Some(other));
        codes.push(code);
    });
}

#[component]
pub fn Holidays(is_shown: Memo<bool>) -> impl IntoView {
    let session = Session::current();
    let countries = RwSignal::new(Vec::<Country>::new());
    // The list is fetched, so it waits until it can be seen.
    let query =
        move || (is_shown.get() && countries.read_untracked().is_empty()).then_some(Query::Countries {});
    session.follow(query, move |answer| {
        if let Some(Answer::Countries(all)) = answer {
            countries.set(all);
        }
    });
    let codes = Memo::new(move |_| session.notebook().read().covariates.holidays.clone());
    let chosen = move |code: String| {
        let name = place_name(&countries.read(), &code);
        chip(name, move || {
            session.edit(|notebook| notebook.covariates.holidays.retain(|other| *other != code))
        })
    };
    let list = move |label: &'static str, places: Signal<Vec<Country>>| {
        let options = Signal::derive(move || {
            // A new list also shows its first option again, after one has been picked.
            let free = places.get().into_iter().filter(|place| !codes.read().contains(&place.code));
            let free = free.map(|place| (place.code, place.name));
            [(String::new(), format!("{label}…"))].into_iter().chain(free).collect::<Vec<_>>()
        });
        let field = Field::new(label).of(Control::Holidays).unlabelled();
        view! {
            <span hidden=move || places.read().is_empty()>
                <Select field options value=String::new() on_pick=move |code: String| add(session, code) />
            </span>
        }
    };
    let subdivisions = Signal::derive(move || {
        let latest = codes.read().last().and_then(|code| code.split('-').next().map(str::to_uppercase));
        let countries = countries.read();
        let country = countries.iter().find(|country| Some(&country.code) == latest.as_ref());
        country.map(|country| country.subdivisions.clone()).unwrap_or_default()
    });
    view! {
        <div class="join summary" role="group" aria-label="Holidays">
            <span>"Holidays"</span>
            {move || codes.get().into_iter().map(chosen).collect_view()}
            {list("Add a country", countries.into())}
            {list("Choose a state or province", subdivisions)}
            {help(Topic::HOLIDAYS)}
        </div>
    }
}

/// A country whose holidays would help. It is asked for once for each reading of the data.
fn suggestion(session: Session) -> RwSignal<Option<SuggestedHolidays>> {
    let suggested = RwSignal::new(None);
    let is_known = StoredValue::new(false);
    Effect::new(move || {
        session.results.data.map(|_| ());
        is_known.set_value(false);
        suggested.set(None);
    });
    let query = move || {
        let is_time = !session.run.is_working() && session.results.timeline.is_fresh();
        let has_none = session.notebook().read_untracked().covariates.holidays.is_empty();
        (is_time && has_none && !is_known.get_value()).then_some(Query::SuggestedHolidays {})
    };
    session.follow(query, move |answer| {
        if let Some(Answer::SuggestedHolidays(found)) = answer {
            is_known.set_value(true);
            suggested.set(found);
        }
    });
    suggested
}

#[component]
pub fn Suggestion() -> impl IntoView {
    let session = Session::current();
    let suggested = suggestion(session);
    move || {
        let place = suggested.get().filter(|_| session.notebook().read().covariates.holidays.is_empty())?;
        let words =
            format!("The holidays of {} take {} off the total’s error. ", place.name, percent(place.gain));
        Some(view! {
            <p class="notes" role="status">
                <span>
                    {words}
                    <button class="remedy" on:click=move |_| add(session, place.code.clone())>"Use them"</button>
                    <button class="remedy" on:click=move |_| suggested.set(None)>"No"</button>
                </span>
            </p>
        })
    }
}
