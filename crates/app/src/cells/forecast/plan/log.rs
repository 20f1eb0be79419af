//! The log of overrides: what each did, why it was made, and the ways in and out.

use leptos::prelude::*;
use tiercast_spec::Table;
use tiercast_spec::plan::{Override, OverrideState, OverrideStatus, Plan};
use tiercast_spec::words::{counted, grouped};

use super::{Forecast, file};
use crate::controls::{Field, TextField};
use crate::logic::edits::Purpose;
use crate::logic::overrides::{change_text, is_repeat};
use crate::logic::titles::capitalised;
use crate::logic::typing::signed;
use crate::session::replace;

/// The list grows by this many rows at a time.
const BATCH: usize = 50;

pub(super) fn view(forecast: Forecast) -> AnyView {
    let Forecast { session, cell, outcome, settings, .. } = forecast;
    let limit = RwSignal::new(BATCH);
    let count = Memo::new(move |_| outcome.read().overrides.len());
    let those = move |is_wanted: fn(&OverrideStatus) -> bool| -> Vec<Override> {
        outcome.read().overrides.iter().filter(|it| is_wanted(it)).map(|it| it.entry.clone()).collect()
    };
    let in_file = Memo::new(move |_| those(|status| status.position.is_none()));
    let past =
        Memo::new(move |_| those(|status| status.position.is_some() && status.state == OverrideState::Past));
    let is_in_file = move |entry: &Override| in_file.read().iter().any(|other| is_repeat(entry, other));
    let n_repeats =
        Memo::new(move |_| settings.read().plan.overrides.iter().filter(|it| is_in_file(it)).count());
    let copy_in = move |plan: &mut Plan| {
        plan.overrides = [in_file.get(), std::mem::take(&mut plan.overrides)].concat();
        plan.overrides_file = None;
    };
    view! {
        <p class="muted" hidden=move || count.get() != 0>"There are none yet. Type over a forecast in the grid, or click one on the chart."</p>
        <div class="scroll log" tabindex="0" role="group" aria-label="Log of overrides" hidden=move || count.get() == 0>
            <table>
                <thead>
                    <tr>{["Series", "When", "Change", "Effect", "Reason", "State"].map(|it| view! { <th scope="col">{it}</th> })}<td></td></tr>
                </thead>
                <tbody>
                    <For each=move || (0..count.get()).rev().take(limit.get()) key=|idx| *idx children=move |idx| row(forecast, idx) />
                </tbody>
            </table>
        </div>
        <div class="notice" role="status" hidden=move || n_repeats.get() == 0>
            <p>{move || format!("The file repeats {} of this notebook, and both apply.", counted(n_repeats.get(), "override", "overrides"))}</p>
            <button on:click=move |_| forecast.edit_plan(&|plan| plan.overrides.retain(|it| !is_in_file(it)))>"Remove the repeats"</button>
        </div>
        <p class="summary">
            <button hidden=move || { count.get() <= limit.get() } on:click=move |_| *limit.write() += BATCH>"Show older ones"</button>
            {file(forecast, Purpose::Overrides, "Import a log")}
            <button hidden=move || in_file.read().is_empty() disabled=forecast.is_stale() on:click=move |_| forecast.edit_plan(&copy_in)>
                "Copy its rows here, to edit them"
            </button>
            <button hidden=move || count.get() == 0 on:click=move |_| session.download_csv(cell, Table::Overrides, "overrides")>"Export the log"</button>
            <button
                hidden=move || past.read().is_empty()
                on:click=move |_| forecast.edit_plan(&|plan| plan.overrides.retain(|it| !past.read().contains(it)))
            >
                {move || format!("Clear the past ones ({})", grouped(past.read().len()))}
            </button>
        </p>
    }
    .into_any()
}

fn row(forecast: Forecast, idx: usize) -> AnyView {
    let status = Memo::new(move |_| forecast.outcome.read().overrides.get(idx).cloned());
    let text = move |part: fn(OverrideStatus) -> String| {
        Signal::derive(move || status.get().map(part).unwrap_or_default())
    };
    // The log is of the latest run that has ended, so the notebook may have moved on.
    let edit = move |change: &dyn Fn(&mut Vec<Override>, usize)| {
        let Some(OverrideStatus { entry, position: Some(at), .. }) = status.get_untracked() else { return };
        forecast.edit_plan(&|plan| {
            if plan.overrides.get(at).is_some_and(|other| is_repeat(other, &entry)) {
                change(&mut plan.overrides, at);
            }
        });
    };
    let set_reason = move |reason: String| {
        edit(&|all, at| all[at].reason.clone_from(&reason));
        Ok(())
    };
    let is_own = move || status.get().is_some_and(|it| it.position.is_some());
    let show = move |_| {
        status
            .get_untracked()
            .and_then(|it| it.series)
            .into_iter()
            .for_each(|it| replace(forecast.selected, it))
    };
    let state = move || status.get().map(|it| it.state);
    let reason = text(|it| it.entry.reason);
    view! {
        <tr class:muted=move || state() != Some(OverrideState::Holds) class:refusal=move || state() == Some(OverrideState::Refused)>
            <th scope="row"><button class="cell-button" on:click=show>{text(|it| it.name)}</button></th>
            <td>{text(|it| it.when.split_once(' ').map_or(it.when.clone(), |(_, periods)| periods.to_owned()))}</td>
            <td>{text(|it| change_text(it.entry.change))}</td>
            <td>{text(|it| signed(it.amount))}</td>
            <td>
                <span hidden=move || !is_own()><TextField field=Field::new("Reason").unlabelled() value=reason on_enter=set_reason /></span>
                <span hidden=is_own>{reason}</span>
            </td>
            <td class="remark">{text(|it| [Some(capitalised(it.state.name())), it.remark].into_iter().flatten().collect::<Vec<_>>().join(". "))}</td>
            <td>
                <button
                    class="quiet"
                    hidden=move || !is_own()
                    aria-label=text(|it| format!("Remove the override {}", it.title()))
                    on:click=move |_| edit(&|all, at| drop(all.remove(at)))
                >
                    "×"
                </button>
            </td>
        </tr>
    }
    .into_any()
}
