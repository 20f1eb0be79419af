//! Items that start, as “like that one, times 0.4, from August”, and items that end.

use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use tiercast_spec::plan::{NewItem, NewItemStatus};

use super::{Forecast, file};
use crate::controls::{entry, picker};
use crate::logic::edits::Purpose;
use crate::logic::plans::new_item;
use crate::logic::typing::signed;
use crate::session::replace;

pub(super) fn view(forecast: Forecast) -> AnyView {
    let Forecast { session, series, outcome, selected, .. } = forecast;
    let keys = Memo::new(move |_| {
        session
            .results
            .structure
            .map(|it| it.structure.keys().cloned().collect::<Vec<_>>())
            .unwrap_or_default()
    });
    let item = move |NewItemStatus { entry, position, series, title, amount, remark }| {
        let remove = move |_| forecast.edit_plan(&|plan| plan.new_items.retain(|other| *other != entry));
        view! {
            <li>
                <button class="link" on:click=move |_| series.into_iter().for_each(|it| replace(selected, it))>{title.clone()}</button>
                {format!(": {} on the total. ", signed(amount))}{remark}
                <button class="quiet" hidden=position.is_none() aria-label=format!("Remove {title}") on:click=remove>"×"</button>
            </li>
        }
    };
    let until = RwSignal::new(String::new());
    let end = move |event: SubmitEvent| {
        event.prevent_default();
        let Some(series) = series.map(|series| series.keys.clone()) else { return };
        forecast.edit_plan(&|plan| {
            plan.new_items.retain(|other| other.like.is_some() || other.series != series);
            plan.new_items.push(NewItem {
                series: series.clone(),
                until: Some(until.get()),
                ..NewItem::default()
            });
        });
    };
    let name = move || series.map(|it| (!it.keys.is_empty()).then(|| it.name.clone()))?;
    let last_periods =
        move || forecast.periods(false).pop().into_iter().chain(forecast.periods(true)).collect();
    view! {
        <ul class="listing">{move || outcome.get().new_items.into_iter().map(item).collect_view()}</ul>
        {move || start(forecast, keys.get())}
        <form class="fields" aria-label="End an item" on:submit=end>
            {picker("Last period of an old item", until, Signal::derive(last_periods))}
            <button class="submit" disabled=move || name().is_none()>
                {move || name().map_or("Select the item in the grid".to_owned(), |name| format!("End {name}"))}
            </button>
            <span class="submit last entry">{file(forecast, Purpose::NewItems, "Import new items")}</span>
        </form>
    }
    .into_any()
}

fn start(forecast: Forecast, keys: Vec<String>) -> AnyView {
    let [like, scale, from, ramp] = [(); 4].map(|()| RwSignal::new(String::new()));
    let labels: Vec<_> = keys.into_iter().map(|key| (key, RwSignal::new(String::new()))).collect();
    let boxes =
        labels.iter().map(|(key, text)| entry(format!("New {key}"), *text, "The same".into())).collect_view();
    // A series of one label, such as a product, stands for it wherever it is sold.
    let n_keys = labels.len();
    let likeness = Memo::new(move |_| {
        forecast.series.map(|it| match it.keys.len() {
            1 => it.keys.values().next().cloned(),
            count => (count == n_keys).then(|| it.name.clone()),
        })?
    });
    Effect::new(move || likeness.get().into_iter().for_each(|name| like.set(name)));
    let refusal = RwSignal::new(None);
    let on_submit = move |event: SubmitEvent| {
        event.prevent_default();
        let typed = labels.iter().map(|(key, text)| (key.clone(), text.read().trim().to_owned())).collect();
        let item =
            new_item(typed, [like, scale, from, ramp].map(|it| it.get()).each_ref().map(String::as_str));
        refusal.set(item.as_ref().err().copied());
        if let Ok(item) = item {
            labels.iter().for_each(|(_, text)| text.set(String::new()));
            forecast.edit_plan(&|plan| plan.new_items.push(item.clone()));
        }
    };
    view! {
        <form class="fields narrow" aria-label="New item" on:submit=on_submit>
            {boxes}
            <span class="wide">{entry("Like", like, "Select it in the grid".into())}</span>
            {entry("Times", scale, "1".into())}
            {picker("From", from, Signal::derive(move || forecast.periods(true)))}
            {entry("Ramp, in periods", ramp, "None".into())}
            <button class="submit">"Add the item"</button>
        </form>
        {move || refusal.get().map(|words| view! { <p class="refusal" role="alert">{words}</p> })}
    }
    .into_any()
}
