//! The selected series, in one of several views.

use leptos::prelude::*;
use tiercast_spec::{Answer, Named, Query, SeriesView, Stage};

use super::Forecast;
use super::pins::Pins;
use crate::chart::ChartBox;
use crate::controls::{Choose, Field, Offered, Switch};
use crate::logic::lines::Figure;
use crate::logic::pins::carry_bands;
use crate::logic::series_charts::{
    Subject, autocorrelation, first_period, first_recent_period, level_changes,
};
use crate::session::{Ageing, Slot, replace};

#[derive(Clone, Copy, PartialEq)]
enum View {
    Forecast,
    Parts,
    Reconcilers,
    Residuals,
    Levels,
}

const VIEWS: [(View, &str); 5] = [
    (View::Forecast, "Forecast"),
    (View::Parts, "Its parts, stacked"),
    (View::Reconcilers, "All reconcilers"),
    (View::Residuals, "Residuals"),
    (View::Levels, "What reconciling moved"),
];

pub(super) fn detail(forecast: Forecast, pins: Pins) -> AnyView {
    let Forecast { session, settings, pair, .. } = forecast;
    let results = session.results;
    let view =
        RwSignal::new(if settings.read_untracked().compare { View::Reconcilers } else { View::Forecast });
    let series = follow_series(forecast);
    let children = follow_children(forecast, view);
    let show_all = RwSignal::new(false);
    // Undoing can change what the notebook compares.
    Effect::new(move || match (settings.read().compare, view.get_untracked() == View::Reconcilers) {
        (true, false) => view.set(View::Reconcilers),
        (false, true) => view.set(View::Forecast),
        _ => {}
    });
    let spans = Memo::new(move |_| session.notebook().read().rules.temporal.clone());
    let marked = Memo::new(move |_| forecast.marked_pins());
    let figure = Memo::new(move |_| {
        let series = &series.get()?;
        let first = if show_all.get() {
            first_period(series)
        } else {
            first_recent_period(series, results.timeline.get())
        };
        let (value_name, step_name) = session.axis_names()?;
        let subject = Subject { series, first, value_name, step_name };
        Some(match view.get() {
            View::Forecast if !session.offers("pins") => {
                Figure { pins: None, ..subject.forecast(&marked.read(), &spans.read()) }
            }
            View::Forecast => subject.forecast(&marked.read(), &spans.read()),
            View::Parts => subject.stacked(children.read().as_ref()),
            View::Reconcilers => {
                let chosen = settings.read().reconcilers.first().map(Named::label).unwrap_or_default();
                subject.compared(&chosen, &session.titles.read())
            }
            View::Residuals => subject.residuals(),
            View::Levels => {
                let levels = results.structure.map(|summary| summary.levels.clone())?;
                let changes = pair.get().map(|pair| pair.levels).unwrap_or_default();
                level_changes(&changes, levels.into_iter().map(|level| level.title).collect())
            }
        })
    });
    let correlation =
        Memo::new(move |_| series.map(autocorrelation).filter(|_| view.get() == View::Residuals)?);
    let has_older = move || {
        let has_older =
            |series: &SeriesView| first_recent_period(series, results.timeline.get()) > first_period(series);
        !matches!(view.get(), View::Levels | View::Reconcilers) && series.map(has_older) == Some(true)
    };
    let is_stale = Signal::derive(move || series.is_stale());
    let caption = Signal::derive(move || match (view.get(), series.map(|series| series.fitted.clone())) {
        (View::Levels, _) => {
            "The gap runs from each forecast to the sum of the bottom ones under it.".to_owned()
        }
        (_, Some(Some(name))) => format!("Fitted model: {name}"),
        (_, Some(None)) => if session.run.is_working() { "Fitting…" } else { "Not forecast yet" }.to_owned(),
        (_, None) => String::new(),
    });
    let pick_view = move |picked| {
        view.set(picked);
        pins.close();
        // The other reconcilers cost time on every change, so they run only while they are on show.
        forecast.edit(|cell| cell.compare = picked == View::Reconcilers);
    };
    let below = view! {
        <span hidden=move || !has_older() || !session.offers("views")><Switch on=show_all label="All history" /></span>
    }
    .into_any();
    view! {
        <div class="detail">
            <ChartBox figure is_stale caption below on_pin=Callback::new(move |steps| pins.open(series, steps))>
                <Offered name="views">
                    <Choose field=Field::new("View of the forecast").unlabelled() choices=&VIEWS value=view on_pick=pick_view />
                </Offered>
            </ChartBox>
            <Show when=move || correlation.read().is_some()>
                <ChartBox figure=correlation is_stale />
            </Show>
            {pins.view(series)}
        </div>
    }
    .into_any()
}

/// The selected series, with as much of its forecast as the run has made.
fn follow_series(forecast: Forecast) -> Slot<SeriesView> {
    let Forecast { session, cell, selected, .. } = forecast;
    let results = session.results;
    let series = Slot::<SeriesView>::default();
    Effect::new(move || {
        session.run.id.track();
        series.age(Ageing::MarkStale);
    });
    let is_done = Memo::new(move |_| results.cells.is_fresh(&cell) || !session.run.is_working());
    let has_points =
        Memo::new(move |_| session.run.advance.get().is_some_and(|it| it.stage == Stage::Intervals));
    let query = move || {
        let (wanted, cell) = (selected.get(), session.run.position_of(cell)?);
        if !is_done.get() {
            let (shown, is_fresh) =
                untrack(|| (series.map(|view| (view.series, view.base.is_some())), series.is_fresh()));
            has_points.track();
            let is_fitted = shown == Some((wanted, true));
            if session.run.keeps_fits.get() && is_fitted {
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
    series
}

/// The selected series' children, while they are on show.
fn follow_children(forecast: Forecast, view: RwSignal<View>) -> RwSignal<Option<tiercast_spec::Children>> {
    let Forecast { session, cell, selected, first_chain, .. } = forecast;
    let children = RwSignal::new(None);
    let is_done = Memo::new(move |_| session.results.cells.is_fresh(&cell) || !session.run.is_working());
    let query = move || {
        if view.get() != View::Parts {
            replace(children, None);
            return None;
        }
        let cell = session.run.position_of(cell)?;
        is_done.get().then(|| Query::Children {
            cell,
            series: selected.get(),
            first_chain: first_chain.get(),
        })
    };
    session.follow(query, move |answer| {
        replace(children, if let Some(Answer::Children(parts)) = answer { Some(parts) } else { None });
    });
    children
}
