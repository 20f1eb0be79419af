//! Two series over two periods: change one error, and see where the gradient goes.

use leptos::prelude::*;

use crate::controls::Check;
use crate::controls::stops_several_cells;
use crate::logic::figures::fixed;
use crate::logic::two_by_two::{Grid, Totals, gradient, loss};

const FIRST_ERRORS: Grid = [[1.0, 2.0], [3.0, 4.0]];
const SERIES: [&str; 2] = ["Series A", "Series B"];
const PERIODS: [&str; 2] = ["Period 1", "Period 2"];

#[component]
pub fn Example() -> impl IntoView {
    let errors = RwSignal::new(FIRST_ERRORS);
    let totals = RwSignal::new(Totals { of_series: true, of_periods: true });
    view! {
        <p>
            "Change one error. Each tree follows the gradient. Under the squared loss only that cell’s gradient \
             moves; the hierarchical loss also moves every cell that shares a total with it."
        </p>
        <div class="checks">
            <Check
                label="Count the total of the series"
                checked=Signal::derive(move || totals.get().of_series)
                on_change=move |is_on: bool| totals.write().of_series = is_on
            />
            <Check
                label="Count the total of the periods"
                checked=Signal::derive(move || totals.get().of_periods)
                on_change=move |is_on: bool| totals.write().of_periods = is_on
            />
        </div>
        <div class="grids">
            <Errors errors totals />
            <Gradient title="Hierarchical gradient" errors totals=totals.into() />
            <Gradient title="Squared gradient" errors totals=Signal::stored(Totals::default()) />
        </div>
    }
}

#[component]
fn Errors(errors: RwSignal<Grid>, totals: RwSignal<Totals>) -> impl IntoView {
    let input = move |series: usize, period: usize| {
        let on_input = move |event| {
            if let Ok(error) = event_target_value(&event).parse() {
                errors.write()[series][period] = error;
            }
        };
        view! {
            <td>
                <input
                    type="number"
                    step="any"
                    required
                    aria-label=format!("Error of {} in {}", SERIES[series], PERIODS[period])
                    value=FIRST_ERRORS[series][period]
                    on:input=on_input
                    on:paste=|event| _ = stops_several_cells(&event)
                    on:drop=|event| _ = stops_several_cells(&event)
                />
            </td>
        }
    };
    // With no series or no period named, it sums over both of them.
    let total = move |series: Option<usize>, period: Option<usize>| {
        let sum = move || {
            let Totals { of_series, of_periods } = totals.get();
            let counts = (series.is_some() || of_series) && (period.is_some() || of_periods);
            let across = |row: [f64; 2]| period.map_or(row[0] + row[1], |period| row[period]);
            let rows = errors.get().map(across);
            counts.then(|| fixed(series.map_or(rows[0] + rows[1], |series| rows[series]), 2))
        };
        view! { <td class="number muted">{sum}</td> }
    };
    let row = move |series: usize| {
        let inputs = [0, 1].map(|period| input(series, period));
        view! { <tr><th scope="row">{SERIES[series]}</th>{inputs}{total(Some(series), None)}</tr> }
    };
    view! {
        <table>
            <caption>"Errors"</caption>
            <thead><tr><td></td>{PERIODS.map(heading)}{heading("Total")}</tr></thead>
            <tbody>
                {[0, 1].map(row)}
                <tr><th scope="row">"Total"</th>{[Some(0), Some(1), None].map(|period| total(None, period))}</tr>
            </tbody>
        </table>
    }
}

/// Each cell's gradient, shaded by how far it has moved from the first errors'.
#[component]
fn Gradient(title: &'static str, errors: RwSignal<Grid>, totals: Signal<Totals>) -> impl IntoView {
    let rows = move || {
        let (now, first) = (gradient(errors.get(), totals.get()), gradient(FIRST_ERRORS, totals.get()));
        let typed = errors.get().into_iter().flatten().zip(FIRST_ERRORS.into_iter().flatten());
        let largest = typed.map(|(now, first)| (now - first).abs()).fold(f64::MIN_POSITIVE, f64::max);
        let cell = |series: usize, period: usize| {
            let change = now[series][period] - first[series][period];
            let sign = if change > 0.0 { "+" } else { "" };
            view! {
                <td class="number" style=("--shade", format!("{:.2}", (change.abs() / largest).sqrt()))>
                    <span>{fixed(now[series][period], 2)}</span>
                    <small>{(change != 0.0).then(|| format!("{sign}{}", fixed(change, 2)))}</small>
                </td>
            }
        };
        [0, 1].map(|series| {
            view! { <tr><th scope="row">{SERIES[series]}</th>{[0, 1].map(|period| cell(series, period))}</tr> }
        })
    };
    view! {
        <table>
            <caption>{title}</caption>
            <thead><tr><td></td>{PERIODS.map(heading)}</tr></thead>
            <tbody>
                {rows}
                <tr>
                    <th scope="row">"Loss"</th>
                    <td class="number" colspan="2">{move || fixed(loss(errors.get(), totals.get()), 2)}</td>
                </tr>
            </tbody>
        </table>
    }
}

fn heading(title: &'static str) -> impl IntoView {
    view! { <th scope="col" class="number">{title}</th> }
}
