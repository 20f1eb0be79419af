//! Check boxes for the reconcilers that a cell scores.

use leptos::prelude::*;
use tiercast_spec::{Method, Named, Reconciler};

use super::Check;
use crate::session::Session;

#[component]
pub fn ReconcilerChecks(
    chosen: Signal<Vec<Named<Reconciler>>>,
    /// Those that cannot be unticked.
    fixed: Signal<Vec<Named<Reconciler>>>,
    on_change: Callback<Vec<Named<Reconciler>>>,
) -> impl IntoView {
    let session = Session::current();
    let offered = move || {
        let titles = session.titles.read();
        let usual = titles.reconcilers.offered().filter_map(|info| Reconciler::build(&info.name, &[]).ok());
        let mut offered: Vec<Named<_>> = usual.map(Named::from).collect();
        let others: Vec<_> = chosen.get().into_iter().filter(|named| !offered.contains(named)).collect();
        offered.extend(others);
        offered
    };
    let check = move |named: Named<Reconciler>| {
        let label = session.titles.read_untracked().reconcilers.title(&named.method);
        let named = StoredValue::new(named);
        let checked = Signal::derive(move || chosen.read().contains(&named.read_value()));
        let disabled = Signal::derive(move || fixed.read().contains(&named.read_value()));
        let on_change = move |is_on: bool| {
            let mut chosen = chosen.get_untracked();
            chosen.retain(|other| *other != *named.read_value());
            chosen.extend(is_on.then(|| named.get_value()));
            on_change.run(chosen);
        };
        view! { <Check label checked disabled on_change /> }
    };
    view! {
        <div class="checks" role="group" aria-label="Reconcilers scored">
            <span class="label">"Reconcilers"</span>
            <For each=offered key=Named::label children=check />
        </div>
    }
    .into_any()
}
