//! Making a scenario, and choosing the one that is drawn over the base.

use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use tiercast_spec::Control;
use tiercast_spec::plan::{CovariateChange, Headline, Scenario};

use super::Forecast;
use crate::controls::{Field, Select, Topic, entry, help, picker};
use crate::logic::headline::scenario_words;
use crate::logic::overrides::read_change;
use crate::logic::plans::{change_words, unused_name};
use crate::session::Slot;

/// No scenario can have these names.
const BASE: &str = "";
const NEW: &str = Scenario::BASE;

pub(super) fn choice(forecast: Forecast, is_making: RwSignal<bool>) -> AnyView {
    let options = Signal::derive(move || {
        let own = forecast.settings.get().plan.scenarios.into_iter().map(|it| (it.name.clone(), it.name));
        let [base, new] =
            [(BASE, "Scenario: Base"), (NEW, "New scenario…")].map(|it| (it.0.to_owned(), it.1.to_owned()));
        [base].into_iter().chain(own).chain([new]).collect::<Vec<_>>()
    });
    let value = move || {
        if is_making.get() { NEW.to_owned() } else { forecast.look.get().scenario.unwrap_or_default() }
    };
    let on_pick = move |name: String| {
        is_making.set(name == NEW);
        if name != NEW {
            forecast.edit(|cell| cell.view.scenario = Some(name).filter(|name| name != BASE));
        }
    };
    let field = Field::new("Scenario").of(Control::Scenarios).unlabelled();
    view! { <Select field options value=Signal::derive(value) on_pick /> }.into_any()
}

pub(super) fn view(forecast: Forecast, headline: Slot<Headline>, is_making: RwSignal<bool>) -> AnyView {
    let shown = Memo::new(move |_| forecast.look.get().scenario);
    let is_adding = RwSignal::new(false);
    let remove = move |_| {
        forecast.edit(|cell| {
            let name = cell.view.scenario.take();
            cell.plan.scenarios.retain(|scenario| Some(&scenario.name) != name.as_ref());
        });
    };
    let words = move || headline.map(|headline| scenario_words(headline, shown.read().as_ref()?))?;
    let form = move || match (is_making.get(), is_adding.get() && shown.read().is_some()) {
        (true, _) => Some(form(forecast, None, is_making)),
        (_, true) => Some(form(forecast, shown.get(), is_adding)),
        _ => None,
    };
    view! {
        <p class="summary scenario" hidden=move || shown.read().is_none() || is_making.get()>
            <span role="status"><strong>{move || shown.get()}</strong>". "{words}</span>
            <button class="link" on:click=move |_| is_adding.set(true)>"Add a change"</button>
            <button class="link" on:click=remove>"Delete the scenario"</button>
        </p>
        {form}
    }
    .into_any()
}

/// Adds a change to the scenario of that name, or makes a new one of it.
fn form(forecast: Forecast, existing: Option<String>, open: RwSignal<bool>) -> AnyView {
    let [covariate, typed, scope, from, until] = [(); 5].map(|()| RwSignal::new(String::new()));
    let refusal = RwSignal::new(None);
    let twice = |name: String| (name.clone(), name);
    let covariates =
        Memo::new(move |_| forecast.outcome.get().changeable.into_iter().map(twice).collect::<Vec<_>>());
    let scopes = Signal::derive(move || {
        let own = forecast.series.map(|series| (!series.keys.is_empty()).then(|| twice(series.name.clone())));
        [(String::new(), "All series".to_owned())].into_iter().chain(own.flatten()).collect()
    });
    let ends = move || [vec![(String::new(), "The end".to_owned())], forecast.periods(true)].concat();
    let on_submit = move |event: SubmitEvent| {
        event.prevent_default();
        let Some(series) = forecast.series.get() else { return };
        let change = match read_change(&typed.read()) {
            Ok(change) => change,
            Err(words) => return refusal.set(Some(words)),
        };
        let change = CovariateChange {
            covariate: covariate.get(),
            change,
            series: if scope.read().is_empty() { Default::default() } else { series.keys.clone() },
            from: Some(from.get()),
            until: Some(until.get()).filter(|until| !until.is_empty()),
        };
        let words = change_words(&change, &series);
        forecast.edit(|cell| {
            let all = &mut cell.plan.scenarios;
            let name =
                unused_name(all, existing.as_ref().map_or(words.clone(), |old| format!("{old}; {words}")));
            let at = all.iter().position(|it| Some(&it.name) == existing.as_ref()).unwrap_or(all.len());
            all.resize_with(all.len().max(at + 1), Scenario::default);
            all[at].changes.push(change);
            all[at].name.clone_from(&name);
            cell.view.scenario = Some(name);
        });
        open.set(false);
    };
    view! {
        <form class="pin-form" aria-label="New scenario" on:submit=on_submit>
            <p hidden=move || !covariates.read().is_empty()>
                "A scenario changes a price or another amount that is known ahead, and there is none. Add a file of them under Drivers."
            </p>
            <div class="summary" hidden=move || covariates.read().is_empty()>
                {picker("Driver", covariate, covariates.into())}
                {entry("Change", typed, "such as +5%".into())}
                {picker("For", scope, scopes)}
                {picker("From", from, Signal::derive(move || forecast.periods(true)))}
                {picker("To", until, Signal::derive(ends))}
                <button class="primary">"Draw it"</button>
            </div>
            <button type="button" on:click=move |_| open.set(false)>"Cancel"</button>
            {help(Topic::SCENARIOS)}
            {move || refusal.get().map(|words| view! { <small class="refusal" role="alert">{words}</small> })}
        </form>
    }
    .into_any()
}
