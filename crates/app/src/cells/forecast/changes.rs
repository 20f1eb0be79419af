//! Making overrides: the question before a drastic one, and the reason for the latest.

use leptos::ev::KeyboardEvent;
use leptos::html::Button;
use leptos::prelude::*;
use tiercast_spec::plan::Override;
use web_sys::HtmlElement;

use super::Forecast;
use crate::browser::focused;
use crate::controls::{Field, TextField};
use crate::logic::grid_edits;
use crate::logic::overrides::{Proposal, is_repeat, propose};
use crate::session::replace;

#[derive(Clone, Copy)]
pub(super) struct Changes {
    pub forecast: Forecast,
    /// What waits for a yes.
    asked: RwSignal<Option<Proposal>>,
    /// What was made last.
    latest: RwSignal<Option<Proposal>>,
    /// Why the last attempt changed nothing.
    pub refusal: RwSignal<Option<String>>,
    /// Where the focus was before the question.
    opener: StoredValue<Option<HtmlElement>, LocalStorage>,
}

impl Changes {
    pub fn new(forecast: Forecast) -> Self {
        Self {
            forecast,
            asked: RwSignal::default(),
            latest: RwSignal::default(),
            refusal: RwSignal::default(),
            opener: StoredValue::new_local(None),
        }
    }

    pub fn proposal(self, changes: grid_edits::Changes, reason: &str) -> Result<Proposal, String> {
        let mut proposal = propose(&changes?, self.forecast.look.read_untracked().money)?;
        let period = untrack(|| self.forecast.session.frequency());
        for entry in &mut proposal.overrides {
            (entry.period, entry.reason) = (period, reason.trim().to_owned());
        }
        Ok(proposal)
    }

    /// Makes the overrides, asks about them, or says why there are none.
    pub fn submit(self, proposal: Result<Proposal, String>) {
        replace(self.refusal, proposal.as_ref().err().cloned());
        replace(self.asked, None);
        match proposal {
            Ok(proposal) if proposal.question.is_none() => self.make(proposal),
            Ok(proposal) => {
                self.opener.set_value(focused());
                self.asked.set(Some(proposal));
            }
            Err(_) => {}
        }
    }

    fn make(self, proposal: Proposal) {
        self.forecast.edit_plan(&|plan| plan.overrides.extend_from_slice(&proposal.overrides));
        self.latest.set(Some(proposal));
    }

    fn answer(self, is_yes: bool) {
        self.opener.read_value().iter().for_each(|opener| drop(opener.focus()));
        self.asked
            .try_update(Option::take)
            .flatten()
            .filter(|_| is_yes)
            .into_iter()
            .for_each(|it| self.make(it));
    }

    /// Where the latest overrides start, for as long as they are the last of the plan's.
    fn start_of_latest(self) -> Option<usize> {
        let (latest, settings) = (self.latest.read(), self.forecast.settings.read());
        let (latest, all) = (&latest.as_ref()?.overrides, &settings.plan.overrides);
        let start = all.len().checked_sub(latest.len())?;
        all[start..].iter().zip(latest).all(|(one, other)| is_repeat(one, other)).then_some(start)
    }

    pub fn view(self) -> AnyView {
        let forecast = self.forecast;
        let start = Memo::new(move |_| self.start_of_latest());
        let edit = move |change: &dyn Fn(&mut Vec<Override>, usize)| {
            if let Some(start) = start.get_untracked() {
                forecast.edit_plan(&|plan| change(&mut plan.overrides, start));
            }
        };
        let reason = move || Some(forecast.settings.read().plan.overrides.get(start.get()?)?.reason.clone());
        let set_reason = move |reason: String| {
            edit(&|all, start| all[start..].iter_mut().for_each(|entry| entry.reason.clone_from(&reason)));
            Ok(())
        };
        let take_back = move |_| {
            edit(&|all, start| all.truncate(start));
            self.latest.set(None);
        };
        let remark = move || {
            let (start, outcome) = (start.get().filter(|_| forecast.is_done.get())?, forecast.outcome.read());
            outcome.overrides.iter().filter(|it| it.position >= Some(start)).find_map(|it| it.remark.clone())
        };
        let is_interrupted = move || self.asked.read().is_some() || self.refusal.read().is_some();
        view! {
            {move || self.asked.read().as_ref().map(|asked| self.question(asked.question.clone()))}
            {move || self.refusal.get().map(|refusal| view! { <p class="latest refusal" role="alert">{refusal}</p> })}
            <div class="latest" hidden=move || start.get().is_none() || is_interrupted()>
                <span role="status">{move || start.get().and(self.latest.read().as_ref().map(|it| it.words.clone()))}</span>
                <TextField field=Field::new("Its reason") value=Signal::derive(move || reason().unwrap_or_default()) on_enter=set_reason />
                <button on:click=take_back>"Take it back"</button>
                <span class="warning" role="status">{remark}</span>
            </div>
        }
        .into_any()
    }

    /// The focus goes to No, so that a habit of pressing Enter takes no slip through.
    fn question(self, words: Option<String>) -> AnyView {
        let no = NodeRef::<Button>::new();
        Effect::new(move || no.get().iter().for_each(|button| drop(button.focus())));
        let on_key = move |event: KeyboardEvent| {
            if event.key() == "Escape" {
                self.answer(false);
            }
        };
        view! {
            <div class="notice" role="alertdialog" aria-label="A large change" on:keydown=on_key>
                <p role="alert">{words}</p>
                <button node_ref=no on:click=move |_| self.answer(false)>"Leave it"</button>
                <button on:click=move |_| self.answer(true)>"Change it anyway"</button>
            </div>
        }
        .into_any()
    }
}
