//! The Forecast cell: one model under one reconciler, series by series.

mod detail;
mod tree;
mod tree_state;

use leptos::prelude::*;
use tiercast_spec::{Cell, CellResult, Control, ForecastCell, Method, Named, PairSummary, Place, Reconciler};

use crate::controls::{CellFrame, Field, MethodForm, Notes, Panel, Problems, Select, Toggle, panel_switch};
use crate::logic::figures::percent;
use crate::session::Session;

#[component]
pub fn ForecastView(cell: usize) -> impl IntoView {
    let session = Session::current();
    let results = session.results;
    let more = panel_switch(&[Control::Reconciler]);
    let selected = RwSignal::new(0);
    let settings = Memo::new(move |_| match session.notebook.read().cells.get(cell) {
        Some(Cell::Forecast(settings)) => settings.clone(),
        _ => ForecastCell::default(),
    });
    let edit = move |change: &dyn Fn(&mut ForecastCell)| {
        session.edit(|notebook| {
            if let Some(Cell::Forecast(settings)) = notebook.cells.get_mut(cell) {
                change(settings);
            }
        });
    };

    let models = Signal::derive(move || {
        let option = |named: &Named<_>| (named.label(), session.titles.read().models.title(&named.method));
        session.notebook.read().models.iter().map(option).collect::<Vec<_>>()
    });
    let reconcilers = Signal::derive(move || {
        let titles = session.titles.read();
        titles.reconcilers.offered().map(|info| (info.name.clone(), info.title.clone())).collect::<Vec<_>>()
    });
    let method = Memo::new(move |_| settings.read().reconcilers.first().map(|named| named.method.clone()));
    let info = Memo::new(move |_| session.titles.read().reconcilers.info(&method.get()?).cloned());
    let on_change =
        Callback::new(move |method: Reconciler| edit(&|cell| cell.reconcilers = vec![method.clone().into()]));
    let pick_reconciler =
        move |name: String| Reconciler::build(&name, &[]).into_iter().for_each(|m| on_change.run(m));

    let pair = Memo::new(move |_| match results.cells.get(&cell)? {
        CellResult::Forecast(summary) => summary.pairs.into_iter().next(),
        _ => None,
    });
    let is_crashed = move || session.is_crashed();
    let is_stale = Signal::derive(move || results.cells.is_stale(&cell));
    let notes = Signal::derive(move || pair.get().map(|pair| pair.notes).unwrap_or_default());

    view! {
        <CellFrame title="Forecast">
            <div class="head">
                <div class="summary">
                    <Select
                        field=Field::new("Model")
                        options=models
                        value=Signal::derive(move || settings.get().model.unwrap_or_default())
                        on_pick=move |label: String| edit(&|cell| cell.model = Some(label.clone()))
                    />
                    <Select
                        field=Field::new("Reconciler").of(Control::Reconciler)
                        options=reconcilers
                        value=Signal::derive(move || info.get().map(|info| info.name).unwrap_or_default())
                        on_pick=pick_reconciler
                    />
                </div>
                <output class:stale=is_stale>{move || pair.read().as_ref().map(coherence)}</output>
                <Toggle open=more label="More" />
            </div>
            <Notes notes is_stale are_warnings=true />
            <Problems place=Place::Cell(cell) />
            <Panel open=more>
                <For each=move || info.get() key=|info| info.name.clone() let:info>
                    <MethodForm info method on_change />
                </For>
            </Panel>
            <Show when=move || results.structure.map(|_| ()).is_some()>
                <div class="body explorer" class:stale=is_crashed inert=is_crashed>
                    <tree::SeriesTree cell selected />
                    <detail::Detail cell selected />
                </div>
            </Show>
        </CellFrame>
    }
}

fn coherence(pair: &PairSummary) -> impl IntoView + use<> {
    let (class, text) = if pair.adds_up {
        ("good", "✓ Adds up on every level".to_owned())
    } else {
        ("warning", format!("Does not add up: off by up to {} of the largest forecast", percent(pair.gap)))
    };
    view! { <span class=class>{text}</span> }
}
