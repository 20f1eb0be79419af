//! What the cells that score forecasts share.

use leptos::prelude::*;
use tiercast_spec::Metric;

use super::{Field, Select};
use crate::logic::leaderboard::{Entry, Row, Verdict, omissions};
use crate::session::Session;

pub const WINDOWS_HELP: &str = "How many stretches to hold out, each as long as the forecast.";

pub fn sentence(Verdict(before, stressed, after): Verdict) -> impl IntoView {
    view! { {before}<strong>{stressed}</strong>{after} }
}

/// The titles of the levels that scores name.
pub fn level_titles(session: Session, names: &[String]) -> Vec<String> {
    let levels = session.results.structure.map(|structure| structure.levels.clone()).unwrap_or_default();
    let title = |name: &String| {
        levels.iter().find(|level| level.name == *name).map_or(name, |level| &level.title).clone()
    };
    names.iter().map(title).collect()
}

#[component]
pub fn MetricSelect(metric: RwSignal<Metric>) -> impl IntoView {
    let on_pick =
        move |name: String| Metric::ALL.into_iter().filter(|m| m.name() == name).for_each(|m| metric.set(m));
    view! {
        <Select
            field=Field::new("Metric").unlabelled()
            options={Metric::ALL.map(|metric| (metric.name(), metric.title().to_owned())).to_vec()}
            value=Signal::derive(move || metric.get().name())
            on_pick
        />
    }
}

#[component]
pub fn ScoreTable(
    /// The titles of the rows' names and details.
    headings: [&'static str; 2],
    rows: Vec<Row>,
    levels: Vec<String>,
    metric: Metric,
    /// How the footnote starts.
    about: &'static str,
) -> impl IntoView {
    let direction = if metric == Metric::Bias { "" } else { " Lower is better." };
    let footnote = format!(
        "{about} {}: {}{direction} {}",
        metric.title(),
        metric.help(),
        omissions(&rows, &levels).unwrap_or_default()
    );
    let entry = |entry: Entry| {
        view! {
            <td
                class="number"
                class:best=entry.is_best
                class:partial={entry.omitted > 0}
                style=("--shade", format!("{:.2}", entry.shade))
            >
                {entry.text}
                {entry.spread.map(|spread| view! { <small>{spread}</small> })}
            </td>
        }
    };
    let row = |row: Row| {
        view! {
            <tr
                aria-current=row.is_chosen.then_some("true")
                title=row.is_chosen.then_some("The forecast shown above")
            >
                <th scope="row">{row.name}</th>
                <th scope="row" class="muted">{row.detail}</th>
                {row.entries.into_iter().map(entry).collect_view()}
            </tr>
        }
    };
    let heading = |title: String| view! { <th scope="col" class="number">{title}</th> };
    // A heading that wraps keeps each × with the word before it.
    let levels = levels.into_iter().map(|title| title.replace(" ×", "\u{a0}×")).chain(["Overall".to_owned()]);
    view! {
        <div class="scroll" tabindex="0" role="group" aria-label="Scores by level">
            <table class="scores">
                <thead>
                    <tr>
                        {headings.map(|title| view! { <th scope="col">{title}</th> })}
                        {levels.map(heading).collect_view()}
                    </tr>
                </thead>
                <tbody>{rows.into_iter().map(row).collect_view()}</tbody>
            </table>
        </div>
        <p class="muted small">{footnote}</p>
    }
}
