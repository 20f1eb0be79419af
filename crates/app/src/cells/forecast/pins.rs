//! Setting and undoing pins.

use leptos::ev::{KeyboardEvent, SubmitEvent};
use leptos::html::Input;
use leptos::prelude::*;
use tiercast_spec::{Pin, SeriesView};
use web_sys::{Event, HtmlElement};

use super::Forecast;
use crate::browser::focused;
use crate::controls::{Field, Select, stops_several_cells};
use crate::logic::figures::{decimals_for, fixed};
use crate::logic::lines::Steps;
use crate::logic::pins::{HOW_TO_TYPE, new_pin, place, read_target, steps_of, target_text};
use crate::logic::typing::SEVERAL_CELLS;
use crate::session::{Slot, replace};

#[derive(Clone, Copy)]
pub(super) struct Pins {
    pub forecast: Forecast,
    /// The pins before each change.
    pub earlier: RwSignal<Vec<Vec<Pin>>>,
    /// The periods of the pin that is being typed.
    draft: RwSignal<Option<Steps>>,
    typed: RwSignal<String>,
    /// Why what was typed or pasted is not taken.
    refusal: RwSignal<Option<&'static str>>,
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
            refusal: RwSignal::default(),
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
        let period = Memo::new(move |_| session.frequency());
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
        self.refusal.set(None);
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

    pub fn view(self, series: Slot<SeriesView>) -> AnyView {
        view! {
            <Show when=move || self.draft.read().is_some()>{self.form(series)}</Show>
            {self.forecast.session.offers("pins").then(|| super::pin_list::view(self, series))}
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
            if is_sent.get() && !session.run.is_working() {
                self.leave();
            }
        });
        let on_submit = move |event: SubmitEvent| {
            event.prevent_default();
            let Some(to) = read_target(&self.typed.read_untracked()) else {
                return self.refusal.set(Some("That cannot be read as a pin."));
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
        let guard = move |event: &Event| {
            if stops_several_cells(event) {
                self.refusal.set(Some(SEVERAL_CELLS));
            }
        };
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
                        aria-invalid=move || self.refusal.get().map(|_| "true")
                        prop:value=self.typed
                        node_ref=input
                        on:input=move |event| self.typed.set(event_target_value(&event))
                        on:paste=move |event| guard(&event)
                        on:drop=move |event| guard(&event)
                    />
                </label>
                <button class="primary">"Pin"</button>
                <button type="button" on:click=move |_| self.leave()>"Cancel"</button>
                <small class="muted"><span class="refusal" role="status">{move || self.refusal.get()}</span>" "{HOW_TO_TYPE}</small>
            </form>
        }
        .into_any()
    }
}
