//! What the parts of one Forecast cell share, and how they keep up with its runs.

use leptos::prelude::*;
use tiercast_spec::plan::{self, Plan, PlanSummary};
use tiercast_spec::{
    Answer, Cell, CellResult, Control, Diagnostic, ForecastCell, PairSummary, Pin, PinState, PinStatus,
    Query, SeriesView, Stage,
};

use crate::logic::draft::CellId;
use crate::logic::pins::carry_bands;
use crate::session::{Ageing, Session, Slot, replace};

#[derive(Clone, Copy)]
pub(super) struct Forecast {
    pub session: Session,
    pub cell: CellId,
    /// Without its view, which changes with each step of the cursor.
    pub settings: Memo<ForecastCell>,
    pub look: Memo<plan::View>,
    pub pair: Memo<Option<PairSummary>>,
    pub outcome: Memo<PlanSummary>,
    /// The pins of the latest run that has ended, and what became of each.
    statuses: Memo<Vec<(Pin, PinStatus)>>,
    /// The position of the series on show.
    pub selected: RwSignal<u32>,
    /// That series, with as much of its forecast as the run has made.
    pub series: Slot<SeriesView>,
    /// The chain of keys that the tree splits by first.
    pub first_chain: RwSignal<usize>,
    /// The periods that the forecast is compared with, in words.
    pub last_title: RwSignal<String>,
    /// Whether the run has no more to say of this cell.
    pub is_done: Memo<bool>,
    /// Whether it has come as far as intervals, and so has some cell's forecasts.
    has_points: Memo<bool>,
}

impl Forecast {
    pub fn new(session: Session, cell: CellId) -> Self {
        let whole = Memo::new(move |_| match session.document.cell(cell) {
            Some(Cell::Forecast(settings)) => settings,
            _ => ForecastCell::default(),
        });
        let settings = Memo::new(move |_| ForecastCell { view: Box::default(), ..whole.get() });
        let pair = Memo::new(move |_| match session.results.cells.get(&cell)? {
            CellResult::Forecast(summary) => summary.pairs.into_iter().next(),
            _ => None,
        });
        let statuses = Memo::new(move |earlier: Option<&Vec<_>>| match pair.get() {
            Some(_) if session.results.cells.is_stale(&cell) => earlier.cloned().unwrap_or_default(),
            Some(pair) => settings.get().pins.into_iter().zip(pair.pins).collect(),
            None => Vec::new(),
        });
        let forecast = Self {
            session,
            cell,
            settings,
            look: Memo::new(move |_| (*whole.read().view).clone()),
            pair,
            outcome: Memo::new(move |_| {
                pair.read().as_ref().map(|pair| pair.plan.clone()).unwrap_or_default()
            }),
            statuses,
            selected: RwSignal::new(0),
            series: Slot::default(),
            first_chain: RwSignal::new(0),
            last_title: RwSignal::default(),
            is_done: Memo::new(move |_| session.results.cells.is_fresh(&cell) || !session.run.is_working()),
            has_points: Memo::new(move |_| {
                session.run.advance.get().is_some_and(|it| it.stage == Stage::Intervals)
            }),
        };
        forecast.keep_selection();
        forecast.follow_series();
        forecast
    }

    pub fn edit(self, change: impl FnOnce(&mut ForecastCell)) {
        self.session.edit_cell(self.cell, |cell| {
            if let Cell::Forecast(settings) = cell {
                change(settings);
            }
        });
    }

    pub fn edit_plan(self, change: &dyn Fn(&mut Plan)) {
        self.edit(|cell| change(&mut cell.plan));
    }

    /// Nothing until a run has had the pin.
    pub fn status_of(self, pin: &Pin) -> Option<PinStatus> {
        self.statuses.read().iter().find(|(known, _)| known == pin).map(|(_, status)| status.clone())
    }

    /// The pins that the chart marks. A new one is marked at once.
    pub fn marked_pins(self) -> Vec<Pin> {
        let may_hold = |pin: &Pin| self.status_of(pin).is_none_or(|status| status.state == PinState::Holds);
        self.settings.get().pins.into_iter().filter(may_hold).collect()
    }

    pub fn is_stale(self) -> Signal<bool> {
        Signal::derive(move || self.session.results.cells.is_stale(&self.cell))
    }

    /// What must be mended in the plan: in its scenarios and its price, or else in the rest.
    pub fn refused(self, are_scenarios: bool) -> Signal<Vec<Diagnostic>> {
        let is_here = move |it: &&Diagnostic| {
            matches!(it.control, Some(Control::Scenarios | Control::Price)) == are_scenarios
        };
        Memo::new(move |_| self.outcome.read().refused.iter().filter(is_here).cloned().collect::<Vec<_>>())
            .into()
    }

    /// The date and the name of each period ahead, or else of each past one.
    pub fn periods(self, are_ahead: bool) -> Vec<(String, String)> {
        let own = |series: &SeriesView| {
            let all = series.dates.iter().cloned().zip(series.labels.iter().cloned()).enumerate();
            all.filter(|(step, _)| (*step >= series.history.len()) == are_ahead).map(|(_, it)| it).collect()
        };
        self.series.map(own).unwrap_or_default()
    }

    /// Asks as early in each run as the forecasts may be there, and keeps the old answer until they are.
    ///
    /// `query` gets the cell's position. `take` gets nothing once it is sure that there are no forecasts.
    pub fn follow(self, query: Box<dyn Fn(usize) -> Option<Query>>, take: Box<dyn Fn(Option<Answer>)>) {
        let ask = move || {
            let may_have_points = self.has_points.get() || self.session.run.keeps_fits.get_untracked();
            (self.is_done.get() || may_have_points)
                .then(|| query(self.session.run.position_of(self.cell)?))?
        };
        self.session.follow(ask, move |answer| {
            if answer.is_some() || self.is_done.get_untracked() {
                take(answer);
            }
        });
    }

    /// A place for what [`Self::follow`] brings. It fades during a run that refits, and goes with the forecasts.
    pub fn slot<T: Clone + PartialEq + Send + Sync + 'static>(self) -> Slot<T> {
        let slot = Slot::default();
        self.age_with_runs(Box::new(move |step| slot.age(step)));
        slot
    }

    fn age_with_runs(self, age: Box<dyn Fn(Ageing)>) {
        let run = self.session.run;
        let is_gone = Memo::new(move |_| self.is_done.get() && self.pair.read().is_none());
        Effect::new(move || {
            if is_gone.get() {
                return age(Ageing::Clear);
            }
            run.id.track();
            if untrack(|| !self.is_done.get() && !run.keeps_fits.get()) {
                age(Ageing::MarkStale);
            }
        });
    }

    /// The notebook knows the selected series by its labels, since positions change with the data.
    fn keep_selection(self) {
        let Self { session, cell, selected, series, outcome, .. } = self;
        let is_placed = StoredValue::new(false);
        Effect::new(move || {
            session.selection.hierarchy_number.track();
            is_placed.set_value(false);
            replace(selected, 0);
        });
        let items = Memo::new(move |_| self.settings.read().plan.new_items.clone());
        Effect::new(move || {
            items.track();
            let n_series = untrack(|| session.results.structure.map(|it| it.series)).unwrap_or(0);
            if selected.get_untracked() as usize >= n_series {
                is_placed.set_value(false);
                replace(selected, 0);
            }
        });
        Effect::new(move || {
            let saved = outcome.read().selected.unwrap_or(0);
            if session.results.cells.is_fresh(&cell) && !is_placed.get_value() {
                is_placed.set_value(true);
                // The user may have chosen one while the models were being fitted.
                if selected.get_untracked() == 0 {
                    replace(selected, saved);
                }
            }
        });
        Effect::new(move || {
            let keys = series.map(|it| (it.series == selected.get_untracked()).then(|| it.keys.clone()));
            self.look.track();
            if let Some(keys) = keys.flatten().filter(|_| series.is_fresh() && is_placed.get_value()) {
                session.look(cell, &|view| view.series.clone_from(&keys));
            }
        });
        Effect::new(move || {
            if session.document.forecast_cells().next() == Some(cell) {
                replace(session.selection.series, selected.get());
                let first_ahead = series.map(|it| it.labels.get(it.history.len()).cloned()).flatten();
                replace(session.selection.first_ahead, first_ahead);
            }
        });
    }

    fn follow_series(self) {
        let Self { session, cell, selected, series, is_done, has_points, .. } = self;
        let results = session.results;
        Effect::new(move || {
            session.run.id.track();
            series.age(Ageing::MarkStale);
        });
        let query = move || {
            let (wanted, cell) = (selected.get(), session.run.position_of(cell)?);
            if !is_done.get() {
                let (shown, is_fresh) =
                    untrack(|| (series.map(|view| (view.series, view.base.is_some())), series.is_fresh()));
                has_points.track();
                let is_fitted = shown == Some((wanted, true));
                if session.run.keeps_fits.get() && shown.is_some_and(|(_, has_base)| has_base) {
                    return Some(Query::Series { cell, series: wanted });
                }
                // A quick run goes from one whole chart to the next, with no bare history between.
                if shown.is_some() && !is_fresh && !session.run.is_slow.get() {
                    return None;
                }
                if !(is_fresh && is_fitted) {
                    results.timeline.is_fresh();
                    session.run.advance.track();
                }
            }
            Some(Query::Series { cell, series: wanted })
        };
        session.follow(query, move |answer| {
            let is_early = untrack(|| session.run.keeps_fits.get() && !is_done.get());
            let mut view = match answer {
                Some(Answer::Series(view)) if !is_early || view.forecast.is_some() => view,
                // The first query after a pin may come before its forecast.
                _ if is_early => return,
                _ => return series.age(Ageing::Clear),
            };
            let borrows = is_early && untrack(|| series.map(|old| carry_bands(old, &mut view))) == Some(true);
            series.set(*view);
            if borrows {
                series.age(Ageing::MarkStale);
            }
        });
    }
}
