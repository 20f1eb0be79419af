//! Views whose code is fetched when they are first shown.

use leptos::prelude::*;
use leptos::task::spawn_local;
use tiercast_spec::Diagnostic;

use crate::browser::host;
use crate::session::Session;

/// Once the code is here a view is drawn at once, so that it can take the focus like any other.
static IS_LOADED: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);

pub fn on_demand(view: impl Fn() -> AnyView + Send + Sync + 'static) -> AnyView {
    boxed(Box::new(view))
}

fn boxed(view: Box<dyn Fn() -> AnyView + Send + Sync>) -> AnyView {
    use std::sync::atomic::Ordering::Relaxed;
    if IS_LOADED.load(Relaxed) {
        return view();
    }
    let (session, outcome) = (Session::current(), RwSignal::new(None::<Result<(), Diagnostic>>));
    let load = move || {
        let (loading, focus) = (session.host().load_more(), session.focus.get_untracked());
        session.n_unanswered.update(|count| *count += 1);
        spawn_local(async move {
            let loaded = host::outcome(loading).await.map(|_| IS_LOADED.store(true, Relaxed));
            if outcome.try_set(Some(loaded)).is_none() && focus.is_some() {
                session.move_focus(focus);
            }
            session.n_unanswered.try_update(|count| *count = count.saturating_sub(1));
        });
    };
    load();
    let shown = move || {
        outcome.get().map(|outcome| match outcome {
            Ok(()) => untrack(&view),
            Err(problem) => view! {
                <div class="notice problem" role="alert">
                    <p><strong>{problem.message}</strong>" "{problem.hint}</p>
                    <button on:click=move |_| load()>"Try again"</button>
                </div>
            }
            .into_any(),
        })
    };
    shown.into_any()
}
