//! The Forecast cell: one model under one reconciler, series by series.

mod detail;
mod pin_list;
mod pins;
mod settings;
mod tree;
mod tree_state;

use leptos::prelude::*;
use tiercast_spec::{
    Cell, CellResult, Control, ForecastCell, Method, Named, NonNegative, PairSummary, Pin, PinState,
    PinStatus, Reconciler,
};

use crate::controls::{
    CellFrame, Check, Field, MethodForm, Notes, Offered, Panel, Problems, Refusals, Select, Toggle,
    panel_switch,
};
use crate::logic::draft::CellId;
use crate::logic::edits::set_reconciler;
use crate::logic::figures::percent;
use crate::logic::problems::Home;
use crate::session::Session;

/// What the parts of one Forecast cell share.
#[derive(Clone, Copy)]
struct Forecast {
    session: Session,
    cell: CellId,
    settings: Memo<ForecastCell>,
    pair: Memo<Option<PairSummary>>,
    /// The pins of the latest run that has ended, and what became of each.
    statuses: Memo<Vec<(Pin, PinStatus)>>,
    /// The position of the series on show.
    selected: RwSignal<u32>,
    /// The chain of keys that the tree splits by first.
    first_chain: RwSignal<usize>,
}

impl Forecast {
    fn new(session: Session, cell: CellId) -> Self {
        let settings = Memo::new(move |_| match session.document.cell(cell) {
            Some(Cell::Forecast(settings)) => settings,
            _ => ForecastCell::default(),
        });
        let pair = Memo::new(move |_| match session.results.cells.get(&cell)? {
            CellResult::Forecast(summary) => summary.pairs.into_iter().next(),
            _ => None,
        });
        let statuses = Memo::new(move |earlier: Option<&Vec<_>>| match pair.get() {
            Some(_) if session.results.cells.is_stale(&cell) => earlier.cloned().unwrap_or_default(),
            Some(pair) => settings.get().pins.into_iter().zip(pair.pins).collect(),
            None => Vec::new(),
        });
        Self {
            session,
            cell,
            settings,
            pair,
            statuses,
            selected: RwSignal::new(0),
            first_chain: RwSignal::new(0),
        }
    }

    fn edit(self, change: impl FnOnce(&mut ForecastCell)) {
        self.session.edit_cell(self.cell, |cell| {
            if let Cell::Forecast(settings) = cell {
                change(settings);
            }
        });
    }

    /// Nothing until a run has had the pin.
    fn status_of(self, pin: &Pin) -> Option<PinStatus> {
        self.statuses.read().iter().find(|(known, _)| known == pin).map(|(_, status)| status.clone())
    }

    /// The pins that the chart marks. A new one is marked at once.
    fn marked_pins(self) -> Vec<Pin> {
        let may_hold = |pin: &Pin| self.status_of(pin).is_none_or(|status| status.state == PinState::Holds);
        self.settings.get().pins.into_iter().filter(may_hold).collect()
    }

    fn is_stale(self) -> Signal<bool> {
        Signal::derive(move || self.session.results.cells.is_stale(&self.cell))
    }
}

#[component]
pub fn ForecastView(cell: CellId) -> impl IntoView {
    let session = Session::current();
    let forecast = Forecast::new(session, cell);
    let Forecast { settings, pair, selected, first_chain, .. } = forecast;
    let more = panel_switch(&[Control::Reconciler, Control::Intervals, Control::Rules, Control::Temporal]);
    let pins = pins::Pins::new(forecast);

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
        let position = untrack(|| session.document.position(cell));
        session.edit(|notebook| set_reconciler(notebook, position, method))
    });
    let pick_reconciler =
        move |name: String| Reconciler::build(&name, &[]).into_iter().for_each(|m| on_change.run(m));
    let has_floor = Signal::derive(move || match session.notebook().read().rules.non_negative {
        NonNegative::Auto => pair.read().as_ref().is_some_and(|pair| pair.non_negative),
        rule => rule != NonNegative::Off,
    });
    let set_floor = move |is_on: bool| {
        let rule = if is_on { NonNegative::Exact } else { NonNegative::Off };
        session.edit(|notebook| notebook.rules.non_negative = rule);
    };

    let is_crashed = move || session.run.is_crashed();
    let is_stale = forecast.is_stale();
    let notes = Signal::derive(move || pair.get().map(|pair| pair.notes).unwrap_or_default());
    let refused = Signal::derive(move || {
        pair.get()
            .filter(|_| session.run.keeps_fits.get() || !is_stale.get())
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
            <Problems home=Home::Cell(cell) />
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
