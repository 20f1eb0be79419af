//! A cell's pins, what became of each, and what they moved.

use leptos::html::Button;
use leptos::prelude::*;
use tiercast_spec::{Frequency, Moved, Pin, PinState, SeriesView};

use super::Forecast;
use crate::controls::Refusals;
use crate::logic::pins::{movement, title};
use crate::session::replace;

/// The most series that are named as having moved.
const MOVED_SHOWN: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct Pins {
    forecast: Forecast,
    /// The pins before each change.
    earlier: RwSignal<Vec<Vec<Pin>>>,
}

impl Pins {
    pub fn new(forecast: Forecast) -> Self {
        let earlier = RwSignal::default();
        // Earlier pins name periods of one length.
        let period = Memo::new(move |_| forecast.session.frequency());
        Effect::new(move || {
            period.track();
            earlier.set(Vec::new());
        });
        Self { forecast, earlier }
    }

    pub fn change(self, change: &dyn Fn(&mut Vec<Pin>)) {
        let old = self.forecast.settings.get_untracked().pins;
        let mut new = old.clone();
        change(&mut new);
        if new != old {
            self.earlier.write().push(old);
            self.forecast.edit(|cell| cell.pins = new);
        }
    }

    pub fn undo(self) {
        if let Some(pins) = self.earlier.try_update(Vec::pop).flatten() {
            self.forecast.edit(|cell| cell.pins = pins);
        }
    }
}

pub(super) fn view(pins: Pins) -> AnyView {
    let forecast @ Forecast { session, settings, pair, selected, series, .. } = pins.forecast;
    let structure = move || session.results.structure.map(|it| it.structure.clone()).unwrap_or_default();
    let titles = Memo::new(move |_| {
        let (structure, calendar) = (structure(), series.get().unwrap_or_default());
        let titled = |pin: Pin| (title(&pin, &structure, &calendar), pin);
        settings.get().pins.into_iter().map(titled).collect::<Vec<_>>()
    });
    let undo = NodeRef::<Button>::new();
    let in_use = move |(title, pin): (String, Pin)| {
        let status = forecast.status_of(&pin);
        let (class, word) = match status.as_ref().map(|status| status.state) {
            None => ("", ""),
            Some(PinState::Holds) => ("holds", ""),
            Some(PinState::Refused) => ("refused", "refused"),
            Some(PinState::Past) => ("lapsed", "past"),
            Some(_) => ("lapsed", "lapsed"),
        };
        let remove = move || {
            pins.change(&|all| all.retain(|other| *other != pin));
            undo.get_untracked().iter().for_each(|undo| drop(undo.focus()));
        };
        chip(title, class, word.to_owned(), status.and_then(|status| status.reason), Box::new(remove))
    };
    let suspended = move |period: Frequency, pin: Pin| {
        let title = title(&pin, &structure(), &SeriesView::default());
        let reason = format!("It holds again when the data is summed by {}.", period.unit());
        let remove = move || {
            forecast.edit(|cell| {
                cell.suspended_pins.entry(period).or_default().retain(|other| *other != pin);
                cell.suspended_pins.retain(|_, pins| !pins.is_empty());
            });
        };
        chip(title, "lapsed", format!("only by {}", period.unit()), Some(reason), Box::new(remove))
    };
    let chips = move || {
        let others = settings.get().suspended_pins.into_iter();
        let others =
            others.flat_map(|(period, pins)| pins.into_iter().map(move |pin| suspended(period, pin)));
        titles.get().into_iter().map(in_use).chain(others).collect_view()
    };
    let has_none = move || titles.read().is_empty() && settings.read().suspended_pins.is_empty();
    let has_no_history = move || pins.earlier.read().is_empty();

    let is_stale = forecast.is_stale();
    let link = move |moved: Moved| {
        let (movement, position) = (movement(&moved), moved.series);
        view! {
            <span>
                <button class="link" disabled=is_stale on:click=move |_| replace(selected, position)>{moved.name}</button>
                " "{movement}
            </span>
        }
    };
    let moved = Memo::new(move |_| pair.get().map(|pair| pair.moved).unwrap_or_default());
    let refused = Signal::derive(move || pair.get().and_then(|pair| pair.pins_refused).into_iter().collect());
    view! {
        <div class="pins" role="group" aria-label="Pins" hidden=move || has_none() && has_no_history()>
            <p class="summary">
                <span class="label">{move || if has_none() { "No pins" } else { "Pins" }}</span>
                {chips}
                <button node_ref=undo disabled=has_no_history on:click=move |_| pins.undo()>"Undo"</button>
            </p>
            <div role="status" class:stale=is_stale>
                <Refusals refused />
                <p class="moved" hidden=move || moved.read().is_empty()>
                    <span class="label">"Moved most"</span>
                    {move || moved.get().into_iter().take(MOVED_SHOWN).map(link).collect_view()}
                </p>
            </div>
        </div>
    }
    .into_any()
}

/// `word` says why it has no effect, so that colour is not the only sign.
fn chip(title: String, class: &str, word: String, reason: Option<String>, remove: Box<dyn Fn()>) -> AnyView {
    let label = format!("Remove the pin {title}");
    view! {
        <span class=format!("chip pin {class}") title=reason>
            <span class="name">{title}</span>
            {(!word.is_empty()).then(|| view! { <small>" "{word}</small> })}
            <button class="remove" aria-label=label on:click=move |_| remove()>"×"</button>
        </span>
    }
    .into_any()
}
