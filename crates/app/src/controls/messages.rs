//! Problems and notes.

use leptos::prelude::*;
use tiercast_spec::words::counted;
use tiercast_spec::{Diagnostic, Fix, Note};

use super::CellAt;
use crate::logic::fixes::apply_fix;
use crate::logic::problems::{Home, can_fix, fix_title};
use crate::session::Session;

/// More notes than this are folded away.
const NOTES_SHOWN: usize = 3;

/// The problems that belong to one part of the page.
#[component]
pub fn Problems(home: Home) -> impl IntoView {
    let problems = Session::current().results.problems;
    move || {
        let here = problems.get().into_iter().filter(|(other, _)| *other == home);
        here.map(|(_, problem)| view! { <ProblemBox problem /> }).collect_view()
    }
}

/// Tells whether a problem passes a test, leaving out those of other cells than the caller's.
pub fn own_problems() -> impl Fn(&dyn Fn(&Diagnostic) -> bool) -> bool + Copy + Send + Sync {
    let (problems, at) = (Session::current().results.problems, use_context().map(|CellAt(id)| id));
    move |test| {
        let is_own = |home: &Home| !matches!((home, at), (Home::Cell(other), Some(own)) if *other != own);
        problems.read().iter().any(|(home, problem)| is_own(home) && test(problem))
    }
}

/// Why some of a cell's results are absent, unless a problem elsewhere says the same.
#[component]
pub fn Refusals(refused: Signal<Vec<Diagnostic>>) -> impl IntoView {
    let problems = Session::current().results.problems;
    move || {
        let is_new =
            |refusal: &Diagnostic| problems.read().iter().all(|(_, other)| other.message != refusal.message);
        let refused = refused.get().into_iter().filter(is_new);
        refused.map(|problem| view! { <ProblemBox problem is_mild=true /> }).collect_view()
    }
}

#[component]
fn ProblemBox(
    problem: Diagnostic,
    /// Whether it only explains an absence, and stops nothing else.
    #[prop(optional)]
    is_mild: bool,
) -> impl IntoView {
    view! {
        <div class="notice" class:problem=!is_mild role=(!is_mild).then_some("alert")>
            <p><strong>{problem.message}</strong>" "{problem.hint}</p>
            <div class="fixes">{fix_buttons(problem.fixes, "")}</div>
        </div>
    }
}

fn fix_buttons(fixes: Vec<Fix>, class: &'static str) -> impl IntoView {
    let (session, at) = (Session::current(), use_context().map(|CellAt(id)| id));
    let button = move |fix: Fix| {
        let title = untrack(|| fix_title(&fix, &session.titles.read(), session.frequency()));
        let apply = move |_| session.edit_draft(&|draft| apply_fix(draft, at, &fix));
        view! { <button class=class on:click=apply>{title}</button> }
    };
    let kind = untrack(|| session.document.cell(at?)).map(|cell| cell.kind());
    fixes
        .into_iter()
        .filter(|fix| session.offers("settings") && can_fix(kind, fix))
        .map(button)
        .collect_view()
}

/// Warnings come first, and are never folded away.
#[component]
pub fn Notes(
    #[prop(into)] notes: Signal<Vec<Note>>,
    /// Whether they come from an earlier run.
    #[prop(into)]
    is_stale: Signal<bool>,
    /// Whether they tell of fallbacks, which deserve more notice than guesses do.
    #[prop(optional)]
    are_warnings: bool,
    /// Whether to fold none away.
    #[prop(optional, into)]
    is_unfolded: Signal<bool>,
    /// Whether to fold away all but the warnings.
    #[prop(optional)]
    are_asides: bool,
) -> impl IntoView {
    let session = Session::current();
    let notes = Memo::new(move |_| {
        let (warnings, others): (Vec<_>, Vec<_>) = notes.get().into_iter().partition(|note| note.is_warning);
        [warnings, others].concat()
    });
    let show_all = RwSignal::new(false);
    let n_folded = move || {
        let notes = notes.read();
        let n_warnings = notes.iter().filter(|note| note.is_warning).count();
        let (n_shown, fewest) =
            if are_asides { (n_warnings, 1) } else { (n_warnings.max(NOTES_SHOWN - 1), 2) };
        let n_others = notes.len().saturating_sub(n_shown);
        if n_others < fewest || show_all.get() || is_unfolded.get() { 0 } else { n_others }
    };
    let line = move |note: Note| {
        let (message, is_warning) = (note.message.clone(), note.is_warning);
        let fixes = fix_buttons(note.fixes.clone(), "remedy");
        let label = if note.series.len() == 1 { "Show it" } else { "Show them" };
        let link = (!note.series.is_empty() && session.offers("series")).then(|| {
            let show = move |_| session.selection.spotlight.set(Some(note.clone()));
            view! { <button class="link" disabled=is_stale on:click=show>{label}</button>" " }
        });
        view! { <li class:warning=is_warning>{message}" "{link}{fixes}</li> }
    };
    let folded_words = move || match n_folded() {
        all if all == notes.read().len() => counted(all, "note", "notes"),
        some => counted(some, "more note", "more notes"),
    };
    let lines = move || {
        let notes = notes.get();
        let n_shown = notes.len() - n_folded();
        notes.into_iter().take(n_shown).map(line).collect_view()
    };
    view! {
        <ul
            class="notes"
            class:warning=are_warnings
            class:stale=is_stale
            hidden=move || notes.read().is_empty()
        >
            {lines}
            <li hidden=move || n_folded() == 0>
                <button class="link" on:click=move |_| show_all.set(true)>
                    {folded_words}
                </button>
            </li>
        </ul>
    }
    .into_any()
}

/// Something that the user has chosen, with the way to take it back.
pub fn chip(text: String, remove: impl Fn() + 'static) -> AnyView {
    let (label, remove): (_, Box<dyn Fn()>) = (format!("Remove {text}"), Box::new(remove));
    view! { <span class="chip">{text}<button class="remove" aria-label=label on:click=move |_| remove()>"×"</button></span> }
        .into_any()
}
