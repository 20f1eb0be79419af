//! The budget that the forecasts are held against.

use leptos::prelude::*;
use tiercast_spec::Control;
use tiercast_spec::plan::BudgetRow;

use super::{Forecast, file};
use crate::controls::{Check, Field, TextField, chip};
use crate::logic::edits::Purpose;
use crate::logic::pins::{name_of, periods_of};
use crate::logic::typing::{exact, read_amount};

pub(super) fn view(forecast: Forecast) -> AnyView {
    let Forecast { session, settings, series, look, .. } = forecast;
    let budget = Memo::new(move |_| settings.get().plan.budget);
    let add = move |typed: String| {
        let value = read_amount(&typed).ok_or("Give an amount such as 1,200 or 1.2M.")?;
        let (periods, series) = untrack(|| (forecast.periods(true), series.map(|it| it.keys.clone())));
        let ((date, _), series) = periods.first().cloned().zip(series).ok_or("There is no forecast yet.")?;
        let row = BudgetRow { series, date, until: periods[1..].last().map(|it| it.0.clone()), value };
        forecast.edit(|cell| {
            let budget = &mut cell.plan.budget;
            budget.rows.retain(|old| BudgetRow { value, ..old.clone() } != row);
            if budget.rows.is_empty() && budget.file.is_none() {
                budget.money = cell.view.money;
            }
            budget.rows.push(row);
        });
        Ok(())
    };
    let typed = move |row: BudgetRow| {
        let structure = session.results.structure.map(|it| it.structure.clone()).unwrap_or_default();
        let when = series.map(|it| periods_of(&row.date, row.until.as_ref(), it)).unwrap_or_default();
        let words = format!("{}, {when}: {}", name_of(&row.series, &structure), exact(row.value));
        chip(words, move || forecast.edit_plan(&|plan| plan.budget.rows.retain(|other| *other != row)))
    };
    let about = move || match (
        budget.with(|it| it.file.is_some() || !it.rows.is_empty()),
        budget.read().money,
    ) {
        (true, true) if !look.read().money => {
            "The budget is in money, so it shows only while the plan does too."
        }
        (true, false) if look.read().money => {
            "The budget is in units, so it shows only while the plan does too."
        }
        _ => {
            "A file has any of the key columns, “date” and “budget”. A typed sum is shared as the forecast is."
        }
    };
    view! {
        <div class="summary inline-fields">
            <span>{move || series.map(|series| series.name.clone())}</span>
            <TextField field=Field::new("Budget for all periods ahead").of(Control::Budget) value=String::new() on_enter=add />
            <Check
                label="It is in money"
                checked=Signal::derive(move || budget.read().money)
                on_change=move |is_on: bool| forecast.edit_plan(&|plan| plan.budget.money = is_on)
            />
            {file(forecast, Purpose::Budget, "Import a budget")}
        </div>
        <div class="chips">{move || budget.get().rows.into_iter().map(typed).collect_view()}</div>
        <p class="muted small">{about}</p>
    }
    .into_any()
}
