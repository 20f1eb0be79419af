//! The form that a click on the chart opens: an override or a pin of periods ahead, or a correction of past ones.

use leptos::ev::{KeyboardEvent, SubmitEvent};
use leptos::html::Input;
use leptos::prelude::*;
use tiercast_spec::{Corrected, OverTime, Pin, SeriesView};
use web_sys::{Event, HtmlElement};

use super::pins::{self, Pins};
use super::{Changes, Forecast};
use crate::browser::focused;
use crate::controls::{Check, Field, Select, entry, stops_several_cells};
use crate::logic::corrections::{self, new_correction};
use crate::logic::figures::{decimals_for, fixed};
use crate::logic::lines::Steps;
use crate::logic::overrides::{HOW_TO_CHANGE, read_change, target_on, whole_of};
use crate::logic::pins::{HOW_TO_TYPE, new_pin, place, read_target, steps_of, target_text};
use crate::logic::typing::{SEVERAL_CELLS, read_amount};
use crate::session::replace;

const HOW_TO_CORRECT: &str =
    "Type what it should have been, or have the fit ignore it. Scores keep the value as read.";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Override,
    Pin,
    Correction,
}

#[derive(Clone, Copy)]
pub(super) struct Form {
    forecast: Forecast,
    changes: Changes,
    pins: Pins,
    /// The periods that it is open for.
    draft: RwSignal<Option<Steps>>,
    kind: RwSignal<Kind>,
    typed: RwSignal<String>,
    reason: RwSignal<String>,
    /// Why what was typed or pasted is not taken.
    refusal: RwSignal<Option<String>>,
    /// Where the focus was before the form opened.
    opener: RwSignal<Option<HtmlElement>, LocalStorage>,
}

impl Form {
    pub fn new(changes: Changes) -> Self {
        let forecast @ Forecast { session, selected, .. } = changes.forecast;
        let form = Self {
            forecast,
            changes,
            pins: Pins::new(forecast),
            draft: RwSignal::default(),
            kind: RwSignal::new(Kind::Override),
            typed: RwSignal::default(),
            reason: RwSignal::default(),
            refusal: RwSignal::default(),
            opener: RwSignal::new_local(None),
        };
        // A draft counts periods of one series.
        Effect::new(move || {
            selected.track();
            session.results.timeline.get();
            session.results.data.map(|_| ());
            form.close();
        });
        form
    }

    /// Asks what to do with these periods, starting from any pin on them.
    pub fn open(self, steps: Steps) {
        let Some(series) = untrack(|| self.forecast.series.get()) else { return };
        let is_here = |pin: &Pin| steps_of(pin, &series) == Some(steps);
        let pin = self.forecast.settings.get_untracked().pins.into_iter().find(is_here);
        self.kind.set(match pin {
            _ if steps.0 < series.history.len() => Kind::Correction,
            None if !self.forecast.session.is_widget() => Kind::Override,
            _ => Kind::Pin,
        });
        self.typed.set(pin.map(|pin| target_text(pin.to)).unwrap_or_default());
        self.reason.set(String::new());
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

    /// Acts on what was typed, or has the periods ignored.
    fn send(self, is_ignored: bool) {
        let (Some(series), Some(steps)) = untrack(|| (self.forecast.series.get(), self.draft.get())) else {
            return;
        };
        let (typed, reason) = (self.typed.get_untracked(), self.reason.get_untracked());
        let outcome = match self.kind.get_untracked() {
            Kind::Override => {
                let changes =
                    read_change(&typed).map(|it| Vec::from_iter(target_on(&series, steps).zip(Some(it))));
                self.changes.proposal(changes, &reason).map(|proposal| {
                    self.leave();
                    self.changes.submit(Ok(proposal));
                })
            }
            Kind::Pin => self.pin(&series, steps, &typed),
            Kind::Correction => {
                let to = if is_ignored {
                    Some(Corrected::Ignore)
                } else {
                    read_amount(&typed).map(Corrected::Value)
                };
                let correction = to.and_then(|to| new_correction(&series, steps, to, &reason));
                correction.ok_or_else(|| "That cannot be read as a value.".to_owned()).map(|correction| {
                    self.leave();
                    self.forecast
                        .session
                        .edit(|it| corrections::place(&mut it.cleaning.corrections, correction));
                })
            }
        };
        self.refusal.set(outcome.err());
    }

    fn pin(self, series: &SeriesView, steps: Steps, typed: &str) -> Result<(), String> {
        if series.plan.price.is_some() && !typed.contains('%') {
            return Err("Pins are in units. Type a percentage, or switch to Units.".to_owned());
        }
        let pin = read_target(typed)
            .and_then(|to| new_pin(series, steps, to))
            .ok_or("That cannot be read as a pin.")?;
        self.leave();
        self.pins.change(&|pins| place(pins, pin.clone()));
        Ok(())
    }

    pub fn view(self) -> AnyView {
        view! {
            <Show when=move || self.draft.read().is_some()>{self.fields()}</Show>
            {self.forecast.session.offers("pins").then(|| pins::view(self.pins))}
        }
        .into_any()
    }

    fn fields(self) -> AnyView {
        let Self { forecast: Forecast { session, series, .. }, kind, .. } = self;
        let input = NodeRef::<Input>::new();
        Effect::new(move || {
            self.opener.track();
            if let Some(input) = input.get() {
                // Leptos sets the value a moment later, which would undo the selection.
                input.set_value(&self.typed.read_untracked());
                drop(input.focus());
                input.select();
            }
        });
        let steps = move || self.draft.get().unwrap_or_default();
        let is_past = move || kind.get() == Kind::Correction;
        let periods = Signal::derive(move || {
            let first = if is_past() { 0 } else { series.map(|series| series.history.len()).unwrap_or(0) };
            let periods = (first..).zip(self.forecast.periods(!is_past()));
            periods.map(|(step, (_, label))| (step.to_string(), label)).collect::<Vec<_>>()
        });
        let end = move |label: &str, get: fn(Steps) -> usize, set: fn(Steps, usize) -> Steps| {
            let on_pick = move |step: String| {
                self.draft
                    .update(|draft| *draft = draft.zip(step.parse().ok()).map(|(old, step)| set(old, step)));
            };
            let value = Signal::derive(move || get(steps()).to_string());
            view! { <Select field=Field::new(label) options=periods value on_pick /> }
        };
        let over_time = move |own| if kind.get() == Kind::Pin { OverTime::Sum } else { own };
        let now = move || {
            series
                .map(|series| whole_of(series, steps(), over_time(series.plan.over_time)))?
                .map(|sum| fixed(sum, decimals_for(sum.abs().max(1.0), 4)))
        };
        let on_submit = move |event: SubmitEvent| {
            event.prevent_default();
            self.send(false);
        };
        let words = move || match kind.get() {
            Kind::Override => ("New override", "Override", HOW_TO_CHANGE),
            Kind::Pin => ("New pin", "Pin", HOW_TO_TYPE),
            Kind::Correction => ("New correction", "Correct", HOW_TO_CORRECT),
        };
        let on_key = move |event: KeyboardEvent| {
            if event.key() == "Escape" {
                self.leave();
            }
        };
        let guard = move |event: &Event| {
            if stops_several_cells(event) {
                self.refusal.set(Some(SEVERAL_CELLS.to_owned()));
            }
        };
        view! {
            <form class="pin-form" aria-label=move || words().0 on:submit=on_submit on:keydown=on_key>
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
                <span hidden=move || kind.get() == Kind::Pin>{entry("Reason", self.reason, "".into())}</span>
                <span hidden=move || is_past() || session.is_widget() title="A pin: the reconciler moves other series too">
                    <Check
                        label="Let related items follow"
                        checked=Signal::derive(move || kind.get() == Kind::Pin)
                        on_change=move |is_on: bool| kind.set(if is_on { Kind::Pin } else { Kind::Override })
                    />
                </span>
                <button class="primary">{move || words().1}</button>
                <button type="button" hidden=move || !is_past() on:click=move |_| self.send(true)>"Ignore"</button>
                <button type="button" on:click=move |_| self.leave()>"Cancel"</button>
                <small class="muted"><span class="refusal" role="status">{move || self.refusal.get()}</span>" "{move || words().2}</small>
            </form>
        }
        .into_any()
    }
}
