//! The Forecast cell: one model under one reconciler, series by series.

mod detail;
mod pins;
mod settings;
mod tree;
mod tree_state;

use leptos::prelude::*;
use tiercast_spec::{
    Cell, CellResult, Control, ForecastCell, Method, Named, NonNegative, PairSummary, Place, Reconciler,
};

use crate::controls::{
    CellFrame, Check, Field, MethodForm, Notes, Offered, Panel, Problems, Refusals, Select, Toggle,
    panel_switch,
};
use crate::logic::edits::set_reconciler;
use crate::logic::figures::percent;
use crate::session::Session;

/// What the parts of one Forecast cell share.
#[derive(Clone, Copy)]
struct Forecast {
    session: Session,
    cell: usize,
    settings: Memo<ForecastCell>,
    pair: Memo<Option<PairSummary>>,
    /// The position of the series on show.
    selected: RwSignal<u32>,
    /// The chain of keys that the tree splits by first.
    first_chain: RwSignal<usize>,
}

impl Forecast {
    fn new(session: Session, cell: usize) -> Self {
        let settings = Memo::new(move |_| match session.notebook.read().cells.get(cell) {
            Some(Cell::Forecast(settings)) => settings.clone(),
            _ => ForecastCell::default(),
        });
        let pair = Memo::new(move |_| match session.results.cells.get(&cell)? {
            CellResult::Forecast(summary) => summary.pairs.into_iter().next(),
            _ => None,
        });
        Self { session, cell, settings, pair, selected: RwSignal::new(0), first_chain: RwSignal::new(0) }
    }

    fn edit(self, change: impl FnOnce(&mut ForecastCell)) {
        self.session.edit(|notebook| {
            if let Some(Cell::Forecast(settings)) = notebook.cells.get_mut(self.cell) {
                change(settings);
            }
        });
    }

    fn is_stale(self) -> Signal<bool> {
        Signal::derive(move || self.session.results.cells.is_stale(&self.cell))
    }
}

#[component]
pub fn ForecastView(cell: usize) -> impl IntoView {
    let session = Session::current();
    let forecast = Forecast::new(session, cell);
    let Forecast { settings, pair, selected, first_chain, .. } = forecast;
    let more = panel_switch(&[Control::Reconciler, Control::Intervals, Control::Rules, Control::Temporal]);
    let pins = pins::Pins::new(forecast);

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
    let on_change = Callback::new(move |method: Reconciler| {
        session.edit(|notebook| set_reconciler(notebook, Some(cell), method))
    });
    let pick_reconciler =
        move |name: String| Reconciler::build(&name, &[]).into_iter().for_each(|m| on_change.run(m));
    let has_floor = Signal::derive(move || match session.notebook.read().rules.non_negative {
        NonNegative::Auto => pair.read().as_ref().is_some_and(|pair| pair.non_negative),
        rule => rule != NonNegative::Off,
    });
    let set_floor = move |is_on: bool| {
        let rule = if is_on { NonNegative::Exact } else { NonNegative::Off };
        session.edit(|notebook| notebook.rules.non_negative = rule);
    };

    let is_crashed = move || session.is_crashed();
    let is_stale = forecast.is_stale();
    let notes = Signal::derive(move || pair.get().map(|pair| pair.notes).unwrap_or_default());
    let refused = Signal::derive(move || {
        pair.get()
            .filter(|_| session.keeps_fits.get() || !is_stale.get())
            .and_then(|pair| pair.intervals_refused)
            .into_iter()
            .collect()
    });

    view! {
        <CellFrame title="Forecast">
            <div class="head">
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
                    <Offered name="settings"><Check label="Never below zero" checked=has_floor on_change=set_floor /></Offered>
                </div>
                <output class:stale=is_stale>{move || pair.read().as_ref().map(coherence)}</output>
                <Offered name="settings"><Toggle open=more label="More" /></Offered>
            </div>
            <Notes notes is_stale are_warnings=true />
            <Problems place=Place::Cell(cell) />
            <Refusals refused />
            <Panel open=more>
                <For each=move || info.get() key=|info| info.name.clone() let:info>
                    <MethodForm info method on_change />
                </For>
                {settings::more(forecast)}
            </Panel>
            <Show when=move || session.results.structure.map(|_| ()).is_some()>
                <div class="body explorer" class:stale=is_crashed inert=is_crashed>
                    <Offered name="series"><tree::SeriesTree cell selected first_chain /></Offered>
                    {detail::detail(forecast, pins)}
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
