//! What was changed in the history or left out of it, by the model or by the user.

use leptos::prelude::*;
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Adjusted, Answer, Clean, Correction, Model, Named, Query, Table};

use super::Forecast;
use crate::controls::{Check, FileButton, Toggle, Topic, chip, help};
use crate::logic::corrections::{change, place, request};
use crate::logic::edits::Purpose;
use crate::logic::pins::{name_of, periods_of};
use crate::logic::titles::capitalised;
use crate::session::replace;

const LIMIT: usize = 100;

pub(super) fn opener(forecast: Forecast, open: RwSignal<bool>) -> AnyView {
    let label = Memo::new(move |_| {
        let model =
            forecast.settings.read().model.clone().and_then(|it| forecast.session.results.models.get(&it));
        counted(model.map_or(0, |model| model.n_adjusted), "adjustment", "adjustments")
    });
    view! { <Toggle open label /> }.into_any()
}

pub(super) fn view(forecast: Forecast) -> AnyView {
    let Forecast { session, cell, settings, selected, series, .. } = forecast;
    let query = move || Some(Query::Adjustments { cell: session.run.position_of(cell)?, limit: LIMIT });
    let found =
        session
            .follow_ended(true.into(), query, |answer| {
                if let Answer::Adjustments(it) = answer { Some(it) } else { None }
            })
            .value;
    let cleaning = Memo::new(move |_| session.notebook().read().cleaning.clone());
    let is_usual = move || {
        let is_shown = |named: &&Named<Model>| Some(named.label()) == settings.read().model;
        session
            .notebook()
            .read()
            .models
            .iter()
            .find(is_shown)
            .is_some_and(|it| matches!(it.method, Model::Auto {} | Model::AutoWith(_)))
    };
    let is_on = Signal::derive(move || cleaning.read().shocks.map_or_else(is_usual, |it| it == Clean::Auto));
    let switch = move |is_on: bool| {
        let choice = (is_on != untrack(is_usual)).then_some(if is_on { Clean::Auto } else { Clean::Off });
        session.edit(|notebook| notebook.cleaning.shocks = choice);
    };
    let own = move |(idx, correction): (usize, Correction)| {
        let structure = session.results.structure.map(|it| it.structure.clone()).unwrap_or_default();
        let when =
            series.map(|it| periods_of(&correction.date, correction.until.as_ref(), it)).unwrap_or_default();
        let undo = move || session.edit(|notebook| drop(notebook.cleaning.corrections.remove(idx)));
        let texts = [name_of(&correction.series, &structure), when, request(&correction), correction.reason];
        row(texts, None, Some(("Undo", Box::new(undo))))
    };
    let automatic = move |adjusted: Adjusted| {
        let reject = adjusted.rejection().map(|rejection| {
            let reject = move || session.edit(|it| place(&mut it.cleaning.corrections, rejection.clone()));
            ("Reject", Box::new(reject) as Act)
        });
        let (what, position) = (capitalised(&change(&adjusted)), adjusted.series);
        let texts = [adjusted.name, adjusted.when, what, capitalised(&adjusted.reason)];
        row(texts, Some(Box::new(move || replace(selected, position))), reject)
    };
    let rows = move || {
        let others = found.get().unwrap_or_default().rows.into_iter().filter(|it| it.correction.is_none());
        cleaning
            .get()
            .corrections
            .into_iter()
            .enumerate()
            .rev()
            .map(own)
            .chain(others.map(automatic))
            .collect_view()
    };
    let is_empty =
        move || cleaning.read().corrections.is_empty() && found.map(|it| it.total == 0) != Some(false);
    let about = move || match found.map(|it| it.total).filter(|total| *total > LIMIT) {
        Some(total) => format!("These are the largest {LIMIT} of {}; the download has all.", grouped(total)),
        None => "Click a past period on the chart to correct or ignore it.".to_owned(),
    };
    let file = move || Some(chip(cleaning.get().file?, move || session.edit(|it| it.cleaning.file = None)));
    view! {
        <div class="summary">
            <Check label="Leave one-off shocks out of the fit" checked=is_on on_change=switch />
            {help(Topic::ADJUSTMENTS)}
            <span class="last">{file}</span>
            <FileButton on_files=Callback::new(move |files| session.attach(&files, Purpose::Corrections))>"Import corrections"</FileButton>
            <button disabled=move || !found.is_fresh() on:click=move |_| session.download_csv(cell, Table::Adjustments, "adjustments")>
                "Download adjustments"
            </button>
        </div>
        <div class="scroll log" tabindex="0" role="group" aria-label="Adjustments" hidden=is_empty class:stale=move || found.is_stale()>
            <table><tbody>{rows}</tbody></table>
        </div>
        <p class="muted small">{about}</p>
    }
    .into_any()
}

type Act = Box<dyn Fn()>;

fn row(
    [name, when, what, why]: [String; 4],
    show: Option<Act>,
    action: Option<(&'static str, Act)>,
) -> AnyView {
    let action = action.map(|(title, act)| {
        view! { <button class="link" aria-label=format!("{title}: {name}, {when}") on:click=move |_| act()>{title}</button> }
    });
    let plain = show.is_none().then(|| name.clone());
    let link =
        show.map(|show| view! { <button class="cell-button" on:click=move |_| show()>{name}</button> });
    view! { <tr><th scope="row">{plain}{link}</th><td>{when}</td><td>{what}</td><td class="muted">{why}</td><td>{action}</td></tr> }
        .into_any()
}
