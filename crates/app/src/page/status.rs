//! What the page says about the run as a whole.

use leptos::prelude::*;
use tiercast_spec::Stage;

use crate::logic::edits::has_tuned_model;
use crate::logic::figures::duration;
use crate::session::{Session, Status};

/// Progress and Cancel, or the way to carry on. It floats, so that its coming moves nothing.
#[component]
pub fn StatusBar() -> impl IntoView {
    let session = Session::current();
    let stage = Memo::new(move |_| session.run.advance.get().map_or(Stage::Reading, |advance| advance.stage));
    let wording = Memo::new(move |_| match session.run.status.get() {
        Status::Idle => None,
        Status::Working => session.run.is_slow.get().then(|| (stage.get().title().to_owned(), "Cancel")),
        Status::Waiting(seconds) => Some((format!("{} {}.", what_waits(session), duration(seconds)), "Run")),
        Status::Cancelled => Some(("Cancelled. What was fitted so far is kept.".to_owned(), "Carry on")),
        Status::Crashed(reason) => Some((format!("{reason} Your file and settings are kept."), "Restart")),
    });
    let time_left = move || Some(format!("{} left", duration(session.run.advance.get()?.seconds_left?)));
    let act =
        move |_| if untrack(|| session.run.is_working()) { session.cancel() } else { session.carry_on() };
    view! {
        <div class="status-bar" hidden=move || wording.read().is_none()>
            <span role="status">{move || wording.get().map(|wording| wording.0)}</span>
            <Show when=move || session.run.is_working()>
                <progress aria-label="Progress" value=move || session.run.advance.get()?.fraction></progress>
                <span class="muted">{time_left}</span>
            </Show>
            <button class:primary=move || !session.run.is_working() on:click=act>
                {move || wording.get().map(|wording| wording.1)}
            </button>
        </div>
    }
}

fn what_waits(session: Session) -> &'static str {
    let cells = session.document.cells().into_iter();
    let waiting: Vec<_> = cells.filter(|(cell, _)| !session.results.cells.is_fresh(cell)).collect();
    let is_main_work = waiting.iter().any(|(_, kind)| matches!(*kind, "forecast" | "scores"));
    match waiting.len() {
        _ if is_main_work && has_tuned_model(&session.notebook().read()) => {
            "With its tuned model, this notebook takes"
        }
        _ if is_main_work => "This change takes",
        1 => "The study takes",
        _ => "The studies take",
    }
}

/// A refusal or a remark, which belongs to no cell.
#[component]
pub fn Notices() -> impl IntoView {
    let session = Session::current();
    let refusal = move || {
        let problem = session.notices.refusal.get()?;
        Some(view! {
            <div class="notice problem" role="alert">
                <p><strong>{problem.message}</strong>" "{problem.hint}</p>
                <button on:click=move |_| session.notices.refusal.set(None)>"Dismiss"</button>
            </div>
        })
    };
    let remark = move || {
        let remark = session.notices.remark.get()?;
        Some(view! {
            <div class="notice" role="status">
                <p>{remark}</p>
                <button on:click=move |_| session.notices.remark.set(None)>"Dismiss"</button>
            </div>
        })
    };
    (refusal, remark)
}
