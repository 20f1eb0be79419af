//! The selected series: its chart or its table.

use leptos::prelude::*;
use tiercast_spec::{Answer, Query, SeriesView};

use crate::chart::{ChartOrTable, ExportButtons, Legend};
use crate::controls::Switch;
use crate::logic::lines::{Figure, first_period, first_recent_period};
use crate::logic::titles::capitalised;
use crate::session::{Ageing, Session, Slot};

#[component]
pub fn Detail(cell: usize, selected: RwSignal<u32>) -> impl IntoView {
    let session = Session::current();
    let results = session.results;
    let series = follow_series(session, cell, selected);
    let (show_all, show_table) = (RwSignal::new(false), RwSignal::new(false));
    let figure = Memo::new(move |_| {
        let series = series.get()?;
        let first = if show_all.get() {
            first_period(&series)
        } else {
            first_recent_period(&series, results.timeline.get())
        };
        let (value_name, unit) =
            results.data.map(|data| (capitalised(&data.value_name), data.frequency.unit()))?;
        Some(Figure::of_series(series, first, value_name, capitalised(unit)))
    });
    let has_older = move || {
        series.map(|series| first_recent_period(series, results.timeline.get()) > first_period(series))
    };
    let is_stale = Signal::derive(move || series.is_stale());
    let fitted = move || match series.map(|series| series.fitted.clone())? {
        Some(name) => Some(format!("Fitted model: {name}")),
        None => Some(if session.is_working() { "Fitting…" } else { "Not forecast yet" }.to_owned()),
    };
    view! {
        <div class="detail">
            <div class="tools">
                <h3 class:stale=is_stale>{move || series.map(|series| series.name.clone())}</h3>
                <span hidden=move || has_older() != Some(true)><Switch on=show_all label="All history" /></span>
                <Switch on=show_table label="Table" />
                <ExportButtons figure name="chart" />
            </div>
            <div class="caption small" class:stale=is_stale>
                <span class="muted">{fitted}</span>
                <Legend figure />
            </div>
            <ChartOrTable figure show_table is_stale />
        </div>
    }
}

/// The selected series, with as much of its forecast as the run has made.
fn follow_series(session: Session, cell: usize, selected: RwSignal<u32>) -> Slot<SeriesView> {
    let results = session.results;
    let series = Slot::<SeriesView>::default();
    Effect::new(move || {
        session.notebook.track();
        series.age(Ageing::MarkStale);
    });
    let is_done = Memo::new(move |_| results.cells.is_fresh(&cell) || !session.is_working());
    let query = move || {
        let wanted = selected.get();
        if !is_done.get() {
            let (shown, is_fresh) =
                untrack(|| (series.map(|view| (view.series, view.base.is_some())), series.is_fresh()));
            // A quick run goes from one whole chart to the next, with no bare history between.
            if shown.is_some() && !is_fresh && !session.is_slow.get() {
                return None;
            }
            if !(is_fresh && shown == Some((wanted, true))) {
                results.timeline.is_fresh();
                session.advance.track();
            }
        }
        Some(Query::Series { cell, series: wanted })
    };
    session.follow(query, move |answer| match answer {
        Some(Answer::Series(view)) => series.set(*view),
        _ => series.age(Ageing::Clear),
    });
    series
}
