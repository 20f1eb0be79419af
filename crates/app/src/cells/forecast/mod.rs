//! The Forecast cell: one model under one reconciler, and the plan that is laid over it.

mod adjustments;
mod attention;
mod changes;
mod detail;
mod form;
mod headline;
mod pins;
mod plan;
mod scenarios;
mod settings;
mod shared;
mod tree;
mod tree_state;

use leptos::prelude::*;
use tiercast_spec::{Control, Method, Named, PairSummary, Reconciler};

use self::changes::Changes;
use self::form::Form;
use self::shared::Forecast;
use crate::controls::{
    CellFrame, Field, MethodForm, Notes, Offered, Panel, Problems, Refusals, Select, Toggle, Topic,
    panel_switch,
};
use crate::logic::draft::CellId;
use crate::logic::figures::{duration, percent};
use crate::logic::overrides::unlogged_notes;
use crate::logic::problems::Home;
use crate::session::{Session, Status};

/// The page puts answers first and has the plan. A widget has the method, the tree and the chart.
#[component]
pub fn ForecastView(cell: CellId) -> impl IntoView {
    let session = Session::current();
    let forecast = Forecast::new(session, cell);
    let Forecast { pair, selected, first_chain, .. } = forecast;
    let changes = Changes::new(forecast);
    let form = Form::new(changes);
    let is_crashed = move || session.run.is_crashed();
    let has_series = Memo::new(move |_| session.results.structure.map(|_| ()).is_some());
    let tree = move || view! { <tree::SeriesTree cell selected first_chain /> }.into_any();
    let waiting = move || match session.run.status.get() {
        Status::Waiting(seconds) if pair.read().is_none() => {
            let words = format!("Not forecast yet. This takes {}, so it waits for Run.", duration(seconds));
            Some(view! { <p class="waiting muted">{words}</p> })
        }
        _ => None,
    };
    if session.is_widget() {
        return view! {
            <CellFrame title="Forecast">
                {method(forecast, None)}
                {waiting}
                <Problems home=Home::Cell(cell) />
                <Refusals refused=forecast.refused(false) />
                <Show when=move || has_series.get()>
                    <div class="body explorer" class:stale=is_crashed inert=is_crashed>
                        <Offered name="series">{tree()}</Offered>
                        {detail::detail(forecast, form)}
                    </div>
                </Show>
            </CellFrame>
        }
        .into_any();
    }
    // The tree serves while there is no grid to browse by, and to list the series of a note.
    let shows_tree = Memo::new(move |_| {
        let is_late = session.run.is_slow.get() || !session.run.is_working();
        session.selection.spotlight.read().is_some() || (pair.read().is_none() && is_late)
    });
    let is_cleaning = panel_switch(&[Control::Corrections]);
    let side = move || if shows_tree.get() { tree() } else { attention::view(forecast) };
    view! {
        <CellFrame title="Forecast" topic=Topic::FORECAST>
            <div class="answers">
                {waiting}
                {headline::view(forecast)}
                <Problems home=Home::Cell(cell) />
                <Show when=move || has_series.get()>
                    <div class="overview" class:stale=is_crashed inert=is_crashed>{detail::detail(forecast, form)}{side}</div>
                </Show>
                {method(forecast, Some(is_cleaning))}
                <Panel open=is_cleaning>{adjustments::view(forecast)}</Panel>
            </div>
            {plan::view(changes)}
        </CellFrame>
    }
    .into_any()
}

/// The model and the reconciler, with what they have to say and their settings.
fn method(forecast: Forecast, is_cleaning: Option<RwSignal<bool>>) -> AnyView {
    let Forecast { session, cell, settings, pair, .. } = forecast;
    let more = panel_switch(&[Control::Reconciler, Control::Intervals, Control::Rules, Control::Temporal]);
    let models = Signal::derive(move || {
        let option = |named: &Named<_>| (named.label(), session.titles.read().models.title(&named.method));
        session.notebook().read().models.iter().map(option).collect::<Vec<_>>()
    });
    let reconcilers = Signal::derive(move || {
        let titles = session.titles.read();
        titles.reconcilers.offered().map(|info| (info.name.clone(), info.title.clone())).collect::<Vec<_>>()
    });
    let method = Memo::new(move |_| settings.read().reconcilers.first().map(|named| named.method.clone()));
    let info = Memo::new(move |_| session.titles.read().reconcilers.info(&method.get()?).cloned());
    let on_change = Callback::new(move |method: Reconciler| {
        session.edit_draft(&|draft| draft.set_reconciler(Some(cell), method.clone()))
    });
    let pick_reconciler =
        move |name: String| Reconciler::build(&name, &[]).into_iter().for_each(|m| on_change.run(m));
    let is_stale = forecast.is_stale();
    let notes = Signal::derive(move || pair.read().as_ref().map(unlogged_notes).unwrap_or_default());
    let refused = Signal::derive(move || {
        pair.get()
            .filter(|_| session.run.keeps_fits.get() || !is_stale.get())
            .and_then(|pair| pair.intervals_refused)
            .into_iter()
            .collect()
    });

    view! {
        <div class="head method">
            <div class="summary">
                <Offered name="model">
                    <Select
                        field=Field::new("Model")
                        options=models
                        value=Signal::derive(move || settings.get().model.unwrap_or_default())
                        on_pick=move |label: String| forecast.edit(|cell| cell.model = Some(label))
                    />
                </Offered>
                <Offered name="reconciler">
                    <Select
                        field=Field::new("Reconciler").of(Control::Reconciler)
                        options=reconcilers
                        value=Signal::derive(move || info.get().map(|info| info.name).unwrap_or_default())
                        on_pick=pick_reconciler
                    />
                </Offered>
            </div>
            <output class:stale=is_stale>{move || pair.read().as_ref().map(coherence)}</output>
            {is_cleaning.map(|open| adjustments::opener(forecast, open))}
            <Offered name="settings"><Toggle open=more label="More" /></Offered>
        </div>
        <Notes notes is_stale are_warnings=true />
        <Refusals refused />
        <Panel open=more>
            <For each=move || info.get() key=|info| info.name.clone() let:info>
                <MethodForm info method on_change />
            </For>
            {settings::more(forecast)}
        </Panel>
    }
    .into_any()
}

fn coherence(pair: &PairSummary) -> impl IntoView + use<> {
    let (class, text) = if pair.adds_up {
        ("good", "✓ Adds up on every level".to_owned())
    } else {
        ("warning", format!("Does not add up: off by up to {} of the largest forecast", percent(pair.gap)))
    };
    view! { <span class=class>{text}</span> }
}
