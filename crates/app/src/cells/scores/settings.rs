//! How the backtest is set up, and its downloads.

use leptos::prelude::*;
use tiercast_spec::{Control, Table, WeighBy};

use super::Scores;
use crate::controls::{
    Choose, CountField, Download, Downloads, Field, ReconcilerChecks, Select, WINDOWS_HELP, WeightBoxes,
};
use crate::logic::edits::forecast_cell;
use crate::logic::weights::Boxes;

const TABLES: [Download; 4] = [
    (Table::Main, "Scores", "scores"),
    (Table::ByStep, "By step", "scores-by-step"),
    (Table::ByWindow, "By window", "scores-by-window"),
    (Table::BySeries, "By series", "scores-by-series"),
];

const HISTORIES: [(bool, &str); 2] =
    [(false, "All before it (expanding)"), (true, "The latest periods (sliding)")];

const TRAININGS: [(bool, &str); 2] = [(false, "In each window"), (true, "Once, before the first window")];

pub(super) fn more(scores: Scores) -> AnyView {
    view! {
        <div class="fields">{windows(scores)}{weigh_by(scores)}</div>
        {level_weights(scores)}
        {reconcilers(scores)}
        <Downloads cell=scores.cell label="Download" tables=Signal::stored(TABLES.to_vec()) />
    }
    .into_any()
}

fn windows(scores: Scores) -> impl IntoView {
    let Scores { session, settings, summary, .. } = scores;
    let results = session.results;
    let n_windows = Signal::derive(move || {
        settings
            .read()
            .windows
            .or_else(|| Some(summary.read().as_ref()?.windows.len()).filter(|&count| count > 0))
    });
    let horizon = move || results.timeline.map(|timeline| timeline.horizon);
    let step = Signal::derive(move || settings.read().step.or_else(horizon));
    // The longest that every window can have.
    let before_first = move || {
        let held_out = horizon()? + step.get()? * n_windows.get().unwrap_or(1).saturating_sub(1);
        results.data.map(|data| data.periods.saturating_sub(held_out).max(1))
    };
    let set_history =
        move |slides: bool| scores.edit(|cell| cell.sliding = untrack(before_first).filter(|_| slides));
    let sliding = Signal::derive(move || settings.read().sliding);
    view! {
        <CountField
            field=Field::new("Windows").of(Control::Windows).help(format!("{WINDOWS_HELP} Empty for automatic."))
            value=n_windows
            on_enter=move |windows| scores.edit(|cell| cell.windows = windows)
        />
        <CountField
            field=Field::new("Step between windows")
            value=step
            of_periods=true
            on_enter=move |step| scores.edit(|cell| cell.step = step)
        />
        <Choose
            field=Field::new("Each window learns from")
            choices=&HISTORIES
            value=Signal::derive(move || sliding.get().is_some())
            on_pick=set_history
        />
        <span hidden=move || sliding.get().is_none()>
            <CountField
                field=Field::new("Sliding length")
                value=sliding
                of_periods=true
                on_enter=move |sliding| scores.edit(|cell| cell.sliding = sliding)
            />
        </span>
        <Choose
            field=Field::new("Networks are trained")
            choices=&TRAININGS
            value=Signal::derive(move || settings.read().fit_once)
            on_pick=move |is_once| scores.edit(|cell| cell.fit_once = is_once)
        />
    }
}

fn weigh_by(scores: Scores) -> impl IntoView {
    let title = |choice: &Option<WeighBy>| match choice {
        None => "Their own latest values".to_owned(),
        Some(WeighBy::Amount(name)) => format!("The sum of {name}"),
        Some(WeighBy::Price(name)) => format!("Their values × {name}"),
    };
    let chosen = move || scores.settings.read().weigh_by.clone();
    let choices = move || {
        let joins = scores.session.results.covariates.get().unwrap_or_default();
        let mut choices = vec![None];
        for amount in
            joins.into_iter().flat_map(|join| join.covariates).filter(|covariate| !covariate.is_label)
        {
            choices.extend([WeighBy::Amount(amount.name.clone()), WeighBy::Price(amount.name)].map(Some));
        }
        // A covariate that has gone stays in the list while it is chosen.
        choices.extend(Some(chosen()).filter(|chosen| !choices.contains(chosen)));
        choices
    };
    let on_pick = move |picked: String| {
        let choice = untrack(choices).into_iter().find(|choice| title(choice) == picked).flatten();
        scores.edit(|cell| cell.weigh_by = choice);
    };
    view! {
        <Select
            field=Field::new("WRMSSE weighs series by").help("A column or a file of prices or revenue adds choices.")
            options=Signal::derive(move || choices().iter().map(|it| (title(it), title(it))).collect::<Vec<_>>())
            value=Signal::derive(move || title(&chosen()))
            on_pick
        />
    }
}

fn level_weights(scores: Scores) -> impl IntoView {
    let boxes = Memo::new(move |_| {
        let levels =
            scores.session.results.structure.map(|summary| summary.levels.clone()).unwrap_or_default();
        let typed =
            scores.settings.read().level_weights.as_ref().map(ToString::to_string).unwrap_or_default();
        Boxes::of_scored_levels(&levels, &typed)
    });
    let set = Callback::new(move |(typed,): (String,)| {
        scores.edit(|cell| cell.level_weights = typed.parse().ok());
        Ok(())
    });
    view! { <WeightBoxes title="Overall counts".to_owned() help="The levels that the overall score counts" boxes set /> }
}

/// The one in use is always scored.
fn reconcilers(scores: Scores) -> impl IntoView {
    let Scores { session, settings, .. } = scores;
    let fixed = move || {
        forecast_cell(&session.notebook().read()).map(|cell| cell.reconcilers.clone()).unwrap_or_default()
    };
    view! {
        <ReconcilerChecks
            chosen=Signal::derive(move || settings.get().reconcilers)
            fixed=Signal::derive(fixed)
            on_change=Callback::new(move |chosen| scores.edit(|cell| cell.reconcilers = chosen))
        />
    }
}
