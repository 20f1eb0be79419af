//! Safety stock and reorder points, by lead time and service level.

use leptos::prelude::*;
use tiercast_spec::plan::{Labels, StockPage, StockQuery, StockRow, StockRule};
use tiercast_spec::words::grouped;
use tiercast_spec::{Answer, Query, Table};

use super::{Forecast, file};
use crate::controls::{Field, Refusals, TextField, chip, sheet};
use crate::logic::edits::Purpose;
use crate::logic::figures::{decimals_for, fixed};
use crate::logic::pins::name_of;
use crate::logic::plans::change_rule;
use crate::logic::reading::unless_empty;
use crate::logic::typing::read_amount;

const LIMIT: usize = 100;

pub(super) fn view(forecast: Forecast, search: RwSignal<String>) -> AnyView {
    let Forecast { session, cell, settings, series, .. } = forecast;
    let query = move || {
        let (cell, search) = (session.run.position_of(cell)?, search.read().trim().to_owned());
        Some(Query::Stock(StockQuery { cell, search, offset: 0, limit: LIMIT }))
    };
    let found = session
        .follow_ended(true.into(), query, |it| if let Answer::Stock(it) = it { Some(it) } else { None });
    let keys = move || series.map(|series| series.keys.clone()).unwrap_or_default();
    // The total's settings are those of every item that has none of its own.
    let rule_of = move |series: Labels| {
        let stock = settings.get().plan.stock;
        let usual = StockRule {
            series: series.clone(),
            lead_time: stock.lead_time.or(Some(1)),
            service_level: stock.service_level.or(Some(95.0)),
        };
        if series.is_empty() {
            usual
        } else {
            stock.rules.into_iter().rfind(|it| it.series == series).unwrap_or_default()
        }
    };
    let change = move |change: &dyn Fn(&mut StockRule)| {
        let (series, mut rule) = untrack(|| (keys(), rule_of(keys())));
        change(&mut rule);
        rule.check().map_err(|problem| problem.hint)?;
        forecast.edit_plan(&|plan| {
            if series.is_empty() {
                (plan.stock.lead_time, plan.stock.service_level) = (rule.lead_time, rule.service_level);
            } else {
                change_rule(&mut plan.stock.rules, &series, change);
            }
        });
        Ok(())
    };
    let set_lead_time = move |typed: String| {
        let periods =
            unless_empty(&typed).map(|it| it.parse()).transpose().map_err(|_| "Give a whole number.")?;
        change(&|rule| rule.lead_time = periods)
    };
    let set_level = move |typed: String| {
        let level =
            unless_empty(&typed).map(|it| read_amount(it.trim_end_matches('%')).ok_or("Give a percentage."));
        let level = level.transpose()?;
        change(&|rule| rule.service_level = level)
    };
    let shown = move |part: fn(StockRule) -> Option<String>| {
        Signal::derive(move || part(rule_of(keys())).unwrap_or_default())
    };
    let own = move |rule: StockRule| {
        let structure = session.results.structure.map(|it| it.structure.clone()).unwrap_or_default();
        let lead_time = rule.lead_time.zip(session.frequency()).map(|(periods, it)| it.count(periods));
        let parts: Vec<_> =
            lead_time.into_iter().chain(rule.service_level.map(|it| format!("{it}%"))).collect();
        let words = format!("{}: {}", name_of(&rule.series, &structure), parts.join(", "));
        chip(words, move || forecast.edit_plan(&|plan| plan.stock.rules.retain(|other| *other != rule)))
    };
    let scope =
        move || series.map(|it| if it.keys.is_empty() { "All items".to_owned() } else { it.name.clone() });
    let about = move || {
        let more = found.value.map(|it| it.total).filter(|total| *total > LIMIT);
        let more = more
            .map(|total| format!(" These are the largest {LIMIT} of {}; Find narrows them.", grouped(total)));
        format!("Select a series in the grid to give it settings of its own.{}", more.unwrap_or_default())
    };
    let unit =
        Signal::derive(move || session.frequency().map(|it| format!("{}s", it.unit())).unwrap_or_default());
    view! {
        <div class="summary inline-fields">
            <span>{scope}</span>
            <TextField field=Field::new("Lead time") value=shown(|it| Some(it.lead_time?.to_string())) on_enter=set_lead_time is_number=true suffix=unit />
            <TextField field=Field::new("Service level") value=shown(|it| Some(it.service_level?.to_string())) on_enter=set_level is_number=true suffix="%" />
            {file(forecast, Purpose::LeadTimes, "Import lead times")}
            <button disabled=move || !found.value.is_fresh() on:click=move |_| session.download_csv(cell, Table::Stock, "stock")>"Download stock"</button>
        </div>
        <div class="chips">{move || settings.get().plan.stock.rules.into_iter().map(own).collect_view()}</div>
        <Refusals refused=found.refused />
        {move || found.value.map(table)}
        <p class="muted small">{about}</p>
    }
    .into_any()
}

fn table(page: &StockPage) -> AnyView {
    let headings =
        ["Item", "Lead time", "Service level", "Demand", "Safety stock", "Reorder point"].map(str::to_owned);
    let row = |row: &StockRow| {
        let amounts = [row.demand, row.safety_stock, row.reorder_point];
        let amounts = amounts.map(|amount| fixed(amount, decimals_for(row.reorder_point.max(1.0), 3)));
        [[row.name.clone(), grouped(row.lead_time), format!("{}%", row.service_level)], amounts].concat()
    };
    sheet("Safety stock", [headings.into()].into_iter().chain(page.rows.iter().map(row)).collect())
}
