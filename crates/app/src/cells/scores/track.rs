//! How the closed cycles did.

use leptos::prelude::*;
use tiercast_spec::{Answer, Cycle, PlanComparison, Query, Table, Track};

use crate::chart::ChartBox;
use crate::controls::{Field, FileButton, Notes, Refusals, Select, Topic, chip, help, sheet};
use crate::logic::edits::Purpose;
use crate::logic::tracking::{comparison, errors, figure};
use crate::session::{Followed, Session};

/// Follows the series that the first Forecast cell shows, while there are closed cycles.
pub(super) fn follow(session: Session) -> Followed<Track> {
    let has_cycles = Memo::new(move |_| !session.notebook().read().tracking.cycles.is_empty());
    let query = move || {
        let cell = session.run.position_of(untrack(|| session.document.forecast_cells().next())?)?;
        Some(Query::Track { cell, series: session.selection.series.get() })
    };
    session.follow_ended(has_cycles.into(), query, |answer| match answer {
        Answer::Track(track) => Some(*track),
        _ => None,
    })
}

pub(super) fn view(session: Session, followed: Followed<Track>) -> AnyView {
    let track = followed.value;
    let cycles = Memo::new(move |_| session.notebook().read().tracking.cycles.clone());
    let closed = move |cycle: Cycle| {
        let read =
            track.map(|it| it.plans.iter().find(|plan| plan.file == cycle.file).map(|it| it.name.clone()));
        let name = read.flatten().or(cycle.name).unwrap_or_else(|| cycle.file.clone());
        chip(name, move || {
            session.edit(|notebook| notebook.tracking.cycles.retain(|it| it.file != cycle.file))
        })
    };
    let sentence =
        move || match track.map(|it| format!("{} {}", it.sentence, it.overrides.as_deref().unwrap_or(""))) {
            Some(sentence) => sentence,
            None if cycles.read().is_empty() => {
                "No cycle is closed yet. Closing one keeps this plan, to compare with what then happens."
                    .to_owned()
            }
            None => String::new(),
        };
    let forecast = move || session.finished_forecast();
    let download = move |_| {
        untrack(forecast).into_iter().for_each(|it| session.download_csv(it, Table::Track, "past-plans"))
    };
    let on_files = Callback::new(move |files| session.attach(&files, Purpose::PastPlan));
    let has_plans = Memo::new(move |_| track.map(|it| !it.plans.is_empty()) == Some(true));
    let notes = Signal::derive(move || track.map(|it| it.notes.clone()).unwrap_or_default());
    let is_stale = Signal::derive(move || track.is_stale());
    view! {
        <div class="body panel" role="group" aria-label="Past plans">
            <p role="status" class:stale=is_stale>{sentence}</p>
            <Refusals refused=followed.refused />
            <p class="summary">
                {move || cycles.get().into_iter().map(closed).collect_view()}
                <button disabled=move || forecast().is_none() on:click=move |_| session.close_cycle()>"Close this cycle"</button>
                <FileButton multiple=true on_files>"Add an earlier forecast file"</FileButton>
                <button hidden=move || !has_plans.get() on:click=download>"Download the errors"</button>
                {help(Topic::TRACKING)}
            </p>
            <Notes notes is_stale />
            {move || has_plans.get().then(|| results(session, followed, is_stale))}
        </div>
    }
    .into_any()
}

fn results(session: Session, followed: Followed<Track>, is_stale: Signal<bool>) -> AnyView {
    let track = followed.value;
    let figure = Memo::new(move |_| {
        let (value_name, step_name) = session.axis_names()?;
        track.map(|track| figure(track, value_name, step_name))
    });
    let compared = move |title: &'static str,
                         after: &'static str,
                         part: fn(&Track) -> Option<PlanComparison>| {
        move || {
            let part = track.map(part)??;
            Some(
                view! { <div><h3>{title}</h3><p class="muted">{part.sentence.clone()}</p>{sheet(title, comparison(&part, after))}</div> },
            )
        }
    };
    let levels = move || track.map(|track| track.levels.clone()).unwrap_or_default();
    let picked = RwSignal::new(None::<usize>);
    let level = move || picked.get().unwrap_or(usize::MAX).min(levels().len().saturating_sub(1));
    let options =
        move || levels().into_iter().enumerate().map(|(idx, it)| (idx.to_string(), it)).collect::<Vec<_>>();
    let by_lag = move || {
        let unit = session.frequency()?.unit();
        Some(sheet("Error by lag", track.map(|track| errors(track, level(), unit))?))
    };
    view! {
        <div class="tracking" class:stale=is_stale>
            <ChartBox figure is_stale />
            <div hidden=move || track.map(|track| track.errors.is_empty()) != Some(false)>
                <div class="tools">
                    <h3>"Error by lag"</h3>
                    <Select
                        field=Field::new("Level of the errors").unlabelled()
                        options=Signal::derive(options)
                        value=Signal::derive(move || level().to_string())
                        on_pick=move |idx: String| picked.set(idx.parse().ok())
                    />
                </div>
                <p class="muted">"The total error as a share of the actuals (WAPE). A bias above zero is a plan that was too high."</p>
                {by_lag}
            </div>
            {compared("Actual against plan", "Actual", |track| track.against_actuals.clone())}
            {compared("This plan against the last", "This plan", |track| track.against_last.clone())}
        </div>
    }
    .into_any()
}
