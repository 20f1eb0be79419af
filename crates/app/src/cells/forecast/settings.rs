//! The Forecast cell's further settings and its downloads.

use leptos::prelude::*;
use tiercast_spec::{Control, Frequency, IntervalMethod, NonNegative, Note, PairSummary, Table};

use super::Forecast;
use crate::controls::{Check, CountField, Download, Downloads, Field, Notes, Select, TextField, Topic, help};
use crate::session::Session;

const TABLES: [Download; 4] = [
    (Table::Main, "Forecasts", "forecast"),
    (Table::Quantiles, "Quantiles", "quantiles"),
    (Table::Paths, "Sample paths", "paths"),
    (Table::Temporal, "Sums over longer periods", "sums"),
];

const ID_TABLES: [Download; 5] = [
    (Table::IdForecasts, "Forecasts", "Y_hat_df"),
    (Table::IdHistory, "History", "Y_df"),
    (Table::IdMatrix, "Summing matrix", "S_df"),
    (Table::IdTags, "Levels", "tags"),
    (Table::IdFitted, "Fitted values", "Y_fitted_df"),
];

pub(super) fn more(forecast: Forecast) -> AnyView {
    let Forecast { session, cell, pair, .. } = forecast;
    let explanation = Signal::derive(move || {
        pair.get().and_then(|pair| pair.explanation).into_iter().map(Note::new).collect::<Vec<_>>()
    });
    let tables = Signal::derive(move || {
        let has_sums = !session.notebook().read().rules.temporal.is_empty();
        TABLES.into_iter().filter(|table| table.0 != Table::Temporal || has_sums).collect()
    });
    view! {
        <Notes notes=explanation is_stale=forecast.is_stale() />
        <div class="fields"><IntervalFields />{help(Topic::RANGES)}<TemporalField /></div>
        <RuleChecks pair />
        <Downloads cell label="Download" tables />
        <Downloads cell label="For hierarchicalforecast" tables=Signal::stored(ID_TABLES.to_vec()) />
    }
    .into_any()
}

#[component]
fn IntervalFields() -> impl IntoView {
    let session = Session::current();
    let intervals = move || session.notebook().read().intervals.clone();
    let levels =
        Signal::derive(move || intervals().levels.iter().map(f64::to_string).collect::<Vec<_>>().join(", "));
    let set_levels = move |typed: String| {
        let terms = typed.split([',', ';', '%', ' ']).filter(|term| !term.is_empty());
        let level = |term: &str| {
            let level = term.parse::<f64>().ok().filter(|level| level.is_finite());
            level.ok_or_else(|| format!("“{term}” is not a percentage. Give some such as 80, 95."))
        };
        let levels = terms.map(level).collect::<Result<_, _>>()?;
        session.edit(|notebook| notebook.intervals.levels = levels);
        Ok(())
    };
    let set_method = move |name: String| {
        let method = IntervalMethod::ALL.into_iter().find(|method| method.name() == name);
        session.edit(|notebook| notebook.intervals.method = method.unwrap_or_default());
    };
    view! {
        <TextField
            field=Field::new("Interval levels").of(Control::Intervals).help("Percentages, or empty for none.")
            value=levels
            on_enter=set_levels
        />
        <Select
            field=Field::new("Interval method").of(Control::Intervals)
            options={IntervalMethod::ALL.map(|method| (method.name().to_owned(), method.title().to_owned())).to_vec()}
            value=Signal::derive(move || intervals().method.name().to_owned())
            on_pick=set_method
        />
        <CountField
            field=Field::new("Sample paths").help("Empty to suit the data’s size.")
            value=Signal::derive(move || intervals().paths)
            on_enter=move |paths| session.edit(|notebook| notebook.intervals.paths = paths)
        />
    }
}

#[component]
fn TemporalField() -> impl IntoView {
    const NONE: &str = "None";
    let session = Session::current();
    let offered = move || session.frequency().map(Frequency::span_choices).unwrap_or_default().iter();
    let options = Signal::derive(move || {
        let titles = [NONE].into_iter().chain(offered().map(|choice| choice.0));
        titles.map(|title| (title.to_owned(), title.to_owned())).collect::<Vec<_>>()
    });
    let value = Signal::derive(move || {
        let chosen = offered().find(|choice| choice.1 == session.notebook().read().rules.temporal);
        chosen.map_or(NONE, |choice| choice.0).to_owned()
    });
    let on_pick = move |title: String| {
        let spans = untrack(offered).find(|choice| choice.0 == title).map(|choice| choice.1.to_vec());
        session.edit(|notebook| notebook.rules.temporal = spans.unwrap_or_default());
    };
    let field = Field::new("Longer periods")
        .of(Control::Temporal)
        .help("Forecast too, and made to agree. The table shows their sums.");
    view! { <Select field options value on_pick /> }
}

#[component]
fn RuleChecks(pair: Memo<Option<PairSummary>>) -> impl IntoView {
    let session = Session::current();
    let has_floor = Signal::derive(move || match session.notebook().read().rules.non_negative {
        NonNegative::Auto => pair.read().as_ref().is_some_and(|pair| pair.non_negative),
        rule => rule != NonNegative::Off,
    });
    let set_floor = move |is_on: bool| {
        let rule = if is_on { NonNegative::Exact } else { NonNegative::Off };
        session.edit(|notebook| notebook.rules.non_negative = rule);
    };
    let set_clipping = move |is_on: bool| {
        let rule = if is_on { NonNegative::Clip } else { NonNegative::Exact };
        session.edit(|notebook| notebook.rules.non_negative = rule);
    };
    view! {
        <div class="checks">
            <Check label="Never below zero" checked=has_floor on_change=set_floor />
            <Check
                label="Whole numbers"
                checked=Signal::derive(move || session.notebook().read().rules.whole_numbers)
                on_change=move |is_on: bool| session.edit(|notebook| notebook.rules.whole_numbers = is_on)
            />
            <Check
                label="Stay above zero the quick way, for very large data (clip and sum)"
                checked=Signal::derive(move || session.notebook().read().rules.non_negative == NonNegative::Clip)
                on_change=set_clipping
            />
        </div>
    }
}
