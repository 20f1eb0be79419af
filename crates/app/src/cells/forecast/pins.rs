//! Setting, listing and undoing pins.

use leptos::ev::{KeyboardEvent, SubmitEvent};
use leptos::html::Input;
use leptos::prelude::*;
use tiercast_spec::{Moved, Pin, SeriesView};
use web_sys::HtmlElement;

use super::Forecast;
use crate::browser::focused;
use crate::controls::{Field, Refusals, Select};
use crate::logic::figures::{decimals_for, fixed};
use crate::logic::lines::Steps;
use crate::logic::pins::{HOW_TO_TYPE, movement, new_pin, place, read_target, steps_of, target_text, title};
use crate::session::{Session, Slot, replace};

/// The most series that are named as having moved.
const MOVED_SHOWN: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct Pins {
    forecast: Forecast,
    /// The pins before each change.
    earlier: RwSignal<Vec<Vec<Pin>>>,
    /// The periods of the pin that is being typed.
    draft: RwSignal<Option<Steps>>,
    typed: RwSignal<String>,
    is_unreadable: RwSignal<bool>,
    /// Where the focus was before the form opened.
    opener: RwSignal<Option<HtmlElement>, LocalStorage>,
}

impl Pins {
    pub fn new(forecast: Forecast) -> Self {
        let pins = Self {
            forecast,
            earlier: RwSignal::default(),
            draft: RwSignal::default(),
            typed: RwSignal::default(),
            is_unreadable: RwSignal::default(),
            opener: RwSignal::new_local(None),
        };
        // A draft counts periods of one series, and earlier pins name periods of one length.
        let Forecast { session, selected, .. } = forecast;
        Effect::new(move || {
            selected.track();
            session.results.timeline.get();
            session.results.data.map(|_| ());
            pins.close();
        });
        let period = Memo::new(move |_| session.notebook.read().data.period);
        Effect::new(move || {
            period.track();
            pins.earlier.set(Vec::new());
        });
        pins
    }

    /// Asks for the value of these periods, starting from that of any pin on them.
    pub fn open(self, series: Slot<SeriesView>, steps: Steps) {
        let pins = self.forecast.settings.get_untracked().pins;
        let is_here = |pin: &Pin| untrack(|| series.map(|series| steps_of(pin, series))) == Some(Some(steps));
        self.typed.set(pins.into_iter().find(is_here).map(|pin| target_text(pin.to)).unwrap_or_default());
        self.is_unreadable.set(false);
        self.opener.set(focused());
        self.draft.set(Some(steps));
    }

    pub fn close(self) {
        replace(self.draft, None);
    }

    /// Closes the form from within, which would otherwise drop the focus.
    fn leave(self) {
        self.opener.read_untracked().iter().for_each(|opener| drop(opener.focus()));
        self.close();
    }

    fn change(self, change: &dyn Fn(&mut Vec<Pin>)) {
        let old = self.forecast.settings.get_untracked().pins;
        let mut new = old.clone();
        change(&mut new);
        if new != old {
            self.earlier.write().push(old);
            self.forecast.edit(|cell| cell.pins = new);
        }
    }

    fn undo(self) {
        if let Some(pins) = self.earlier.try_update(Vec::pop).flatten() {
            self.forecast.edit(|cell| cell.pins = pins);
        }
    }

    pub fn view(self, series: Slot<SeriesView>) -> AnyView {
        view! {
            <Show when=move || self.draft.read().is_some()>{self.form(series)}</Show>
            {self.forecast.session.offers("pins").then(|| self.list(series))}
        }
        .into_any()
    }

    fn form(self, series: Slot<SeriesView>) -> AnyView {
        let (input, session, is_sent) =
            (NodeRef::<Input>::new(), self.forecast.session, RwSignal::new(false));
        Effect::new(move || {
            self.opener.track();
            replace(is_sent, false);
            if let Some(input) = input.get() {
                // Leptos sets the value a moment later, which would undo the selection.
                input.set_value(&self.typed.read_untracked());
                drop(input.focus());
                input.select();
            }
        });
        let steps = move || self.draft.get().unwrap_or_default();
        let periods = Signal::derive(move || {
            let ahead = |series: &SeriesView| {
                let labels = series.labels.iter().enumerate().skip(series.history.len());
                labels.map(|(step, label)| (step.to_string(), label.clone())).collect::<Vec<_>>()
            };
            series.map(ahead).unwrap_or_default()
        });
        let end = move |label: &str, get: fn(Steps) -> usize, set: fn(Steps, usize) -> Steps| {
            let on_pick = move |step: String| {
                self.draft
                    .update(|draft| *draft = draft.zip(step.parse().ok()).map(|(old, step)| set(old, step)));
            };
            let value = Signal::derive(move || get(steps()).to_string());
            view! { <Select field=Field::new(label) options=periods value on_pick /> }
        };
        let now = move || {
            let (first, last) = steps();
            let sum = |series: &SeriesView| {
                let (forecast, n_past) = (series.forecast.as_ref()?, series.history.len());
                Some(
                    forecast.get(first.checked_sub(n_past)?..=last.checked_sub(n_past)?)?.iter().sum::<f64>(),
                )
            };
            series.map(sum)?.map(|sum| fixed(sum, decimals_for(sum.abs().max(1.0), 4)))
        };
        // Closing the form lays the page out again, which would hold up the engine's answer. So it waits for that.
        let leave_once_sent = move || {
            if is_sent.try_get_untracked() == Some(true) {
                self.leave();
            }
        };
        Effect::watch(
            move || series.map(|_| ()),
            move |_, _, _| request_animation_frame(leave_once_sent),
            false,
        );
        Effect::new(move || {
            if is_sent.get() && !session.is_working() {
                self.leave();
            }
        });
        let on_submit = move |event: SubmitEvent| {
            event.prevent_default();
            let Some(to) = read_target(&self.typed.read_untracked()) else {
                return self.is_unreadable.set(true);
            };
            if let Some(pin) = untrack(|| series.map(|series| new_pin(series, steps(), to))).flatten() {
                self.change(&|pins| place(pins, pin.clone()));
            }
            is_sent.set(true);
        };
        let on_key = move |event: KeyboardEvent| {
            if event.key() == "Escape" {
                self.leave();
            }
        };
        let refusal = move || self.is_unreadable.get().then_some("That cannot be read as a pin. ");
        view! {
            <form class="pin-form" aria-label="New pin" on:submit=on_submit on:keydown=on_key>
                {end("From", |steps| steps.0, |(first, last), step| (step, if first == last { step } else { last.max(step) }))}
                {end("To", |steps| steps.1, |(first, _), step| (first.min(step), step))}
                <label class="field">
                    <span class="label">{move || if steps().0 == steps().1 { "Value" } else { "Sum" }}</span>
                    <input
                        type="text"
                        spellcheck="false"
                        autocomplete="off"
                        placeholder=now
                        aria-invalid=move || self.is_unreadable.get().then_some("true")
                        prop:value=self.typed
                        node_ref=input
                        on:input=move |event| self.typed.set(event_target_value(&event))
                    />
                </label>
                <button class="primary">"Pin"</button>
                <button type="button" on:click=move |_| self.leave()>"Cancel"</button>
                <small class="muted"><span class="refusal" role="status">{refusal}</span>{HOW_TO_TYPE}</small>
            </form>
        }
        .into_any()
    }

    fn list(self, series: Slot<SeriesView>) -> AnyView {
        let Forecast { settings, pair, selected, .. } = self.forecast;
        let structure = Session::current().results.structure;
        let titles = Memo::new(move |_| {
            let structure = structure.map(|summary| summary.structure.clone()).unwrap_or_default();
            let calendar = series.get().unwrap_or_default();
            settings.read().pins.iter().map(|pin| title(pin, &structure, &calendar)).collect::<Vec<_>>()
        });
        let undo = NodeRef::<leptos::html::Button>::new();
        let chip = move |(idx, title): (usize, String)| {
            let label = format!("Remove the pin {title}");
            let remove = move |_| {
                self.change(&|pins| drop(pins.drain(idx.min(pins.len())..pins.len().min(idx + 1))));
                undo.get_untracked().iter().for_each(|undo| drop(undo.focus()));
            };
            view! { <span class="chip pin">{title}<button class="remove" aria-label=label on:click=remove>"×"</button></span> }
        };
        let is_stale = self.forecast.is_stale();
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
        let refused =
            Signal::derive(move || pair.get().and_then(|pair| pair.pins_refused).into_iter().collect());
        view! {
            <div
                class="pins"
                role="group"
                aria-label="Pins"
                hidden=move || titles.read().is_empty() && self.earlier.read().is_empty()
            >
                <p class="summary">
                    <span class="label">{move || if titles.read().is_empty() { "No pins" } else { "Pins" }}</span>
                    {move || titles.get().into_iter().enumerate().map(chip).collect_view()}
                    <button node_ref=undo disabled=move || self.earlier.read().is_empty() on:click=move |_| self.undo()>
                        "Undo"
                    </button>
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
}
