//! The selected series, in one of several views.

use leptos::prelude::*;
use tiercast_spec::{Answer, Named, Query, SeriesView};

use super::Forecast;
use super::form::Form;
use crate::chart::ChartBox;
use crate::controls::{Menu, Offered, Switch, menu_item};
use crate::logic::lines::Figure;
use crate::logic::series_charts::{
    Subject, autocorrelation, first_period, first_recent_period, level_changes,
};

#[derive(Clone, Copy, PartialEq)]
enum View {
    Forecast,
    Why,
    Parts,
    Residuals,
    Reconcilers,
    Levels,
}

/// Each with its name in the notebook and its title. The last two are in a menu.
const VIEWS: [(View, Option<&str>, &str); 6] = [
    (View::Forecast, None, "Forecast"),
    (View::Why, Some("why"), "Why"),
    (View::Parts, Some("parts"), "Parts"),
    (View::Residuals, Some("residuals"), "Residuals"),
    (View::Reconcilers, None, "All reconcilers"),
    (View::Levels, Some("levels"), "What reconciling moved"),
];

pub(super) fn detail(forecast: Forecast, form: Form) -> AnyView {
    let Forecast { session, settings, look, pair, series, selected, first_chain, .. } = forecast;
    let results = session.results;
    let view = Memo::new(move |_| {
        let saved = VIEWS.iter().find(|view| view.1 == look.read().chart.as_deref());
        if settings.read().compare { View::Reconcilers } else { saved.map_or(View::Forecast, |view| view.0) }
    });
    let extra = follow_extra(forecast, move |cell| match view.get() {
        View::Parts => Some(Query::Children { cell, series: selected.get(), first_chain: first_chain.get() }),
        View::Why => Some(Query::Why { cell, series: selected.get() }),
        _ => None,
    });
    let why = move || if let Some(Ok(Answer::Why(why))) = extra.get() { Some(why) } else { None };
    let show_all = RwSignal::new(false);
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
        let price = series.plan.price.as_ref();
        let value_name = price.map(|price| format!("{value_name} × {price}")).unwrap_or(value_name);
        let subject = Subject { series, first, value_name, step_name };
        Some(match view.get() {
            View::Forecast => {
                let mut figure = subject.forecast(&marked.read(), &spans.read());
                figure.lines.extend(session.is_widget().then(|| subject.before_reconciling()));
                Figure {
                    pins: figure.pins.take().filter(|_| session.offers("pins")),
                    takes_corrections: !session.is_widget() && price.is_none(),
                    ..figure
                }
            }
            View::Why => subject.why(why().as_ref()),
            View::Parts => match &*extra.read() {
                Some(Ok(Answer::Children(children))) => subject.stacked(Some(children)),
                _ => subject.stacked(None),
            },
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
        matches!(view.get(), View::Forecast | View::Parts | View::Residuals)
            && series.map(has_older) == Some(true)
    };
    let is_stale = Signal::derive(move || series.is_stale());
    let fitted = move || Some(format!("Fitted model: {}", series.map(|series| series.fitted.clone())??));
    let caption = Signal::derive(move || match view.get() {
        View::Levels => "The gap runs from each forecast to the sum of the bottom ones under it.".to_owned(),
        View::Why | View::Residuals => fitted().unwrap_or_default(),
        _ if series.map(|series| series.fitted.is_none() && series.forecast.is_none()) != Some(true) => {
            String::new()
        }
        _ => if session.run.is_working() { "Fitting…" } else { "Not forecast yet" }.to_owned(),
    });
    let sentence = move || match extra.get()? {
        Ok(Answer::Why(why)) => Some(why.sentence),
        other => other.err(),
    };
    let below = view! {
        <span hidden=move || !has_older() || !session.offers("views")><Switch on=show_all label="All history" /></span>
    }
    .into_any();
    view! {
        <div class="detail">
            <ChartBox figure is_stale caption below on_pin=Callback::new(move |steps| form.open(steps))>
                <Offered name="views">{tabs(forecast, form, view)}</Offered>
            </ChartBox>
            <p class="why" class:stale=is_stale hidden=move || sentence().is_none()>{sentence}</p>
            <Show when=move || correlation.read().is_some()>
                <ChartBox figure=correlation is_stale />
            </Show>
            {form.view()}
        </div>
    }
    .into_any()
}

fn tabs(forecast: Forecast, form: Form, view: Memo<View>) -> AnyView {
    let pick = move |idx: usize| {
        let (picked, name, _) = VIEWS[idx];
        form.close();
        forecast.session.look(forecast.cell, &|view| view.chart = name.map(str::to_owned));
        // The other reconcilers cost time on every change, so they run only while they are on show.
        forecast.edit(|cell| cell.compare = picked == View::Reconcilers);
    };
    let tab = move |idx: usize| {
        let is_shown = move || (view.get() == VIEWS[idx].0).to_string();
        view! { <button aria-pressed=is_shown on:click=move |_| pick(idx)>{VIEWS[idx].2}</button> }
    };
    let item = move |idx: usize| menu_item(VIEWS[idx].2, "", true.into(), Box::new(move || pick(idx)));
    let is_in_menu = move || matches!(view.get(), View::Reconcilers | View::Levels);
    view! {
        <div class="tabs" role="group" aria-label="View of the forecast">
            {(0..4).map(tab).collect_view()}
            <div class:chosen=is_in_menu><Menu label="Reconciling" class="drops">{(4..6).map(item).collect_view()}</Menu></div>
        </div>
    }
    .into_any()
}

/// What a view needs besides the series, or why the engine cannot give it.
fn follow_extra(
    forecast: Forecast,
    query: impl Fn(usize) -> Option<Query> + 'static,
) -> RwSignal<Option<Result<Answer, String>>> {
    let Forecast { session, cell, is_done, .. } = forecast;
    let extra = RwSignal::new(None);
    let ask = move || {
        let query = session.run.position_of(cell).and_then(&query);
        if query.is_none() {
            extra.maybe_update(|extra| extra.take().is_some());
        }
        query.filter(|_| is_done.get())
    };
    session.follow_or_refusal(ask, move |answer| {
        extra.set(Some(answer.map_err(|refusal| refusal.map(|it| it.message).unwrap_or_default())));
    });
    extra
}
