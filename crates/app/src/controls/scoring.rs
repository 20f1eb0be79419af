//! What the cells that score forecasts share.

use leptos::prelude::*;
use tiercast_spec::Metric;

use super::{Field, Offered, Select};
use crate::logic::leaderboard::{Board, Entry, Order, Pair, Row, Verdict};
use crate::session::Session;

pub const WINDOWS_HELP: &str = "How many stretches to hold out, each as long as the forecast.";

/// The titles of the levels that scores name.
pub fn level_titles(session: Session, names: &[String]) -> Vec<String> {
    let levels = session.results.structure.map(|structure| structure.levels.clone()).unwrap_or_default();
    let title = |name: &String| {
        levels.iter().find(|level| level.name == *name).map_or(name, |level| &level.title).clone()
    };
    names.iter().map(title).collect()
}

/// A cell's sentence, its choice of metric, and then its own buttons.
#[component]
pub fn ScoreHead(
    verdict: Signal<Verdict>,
    is_stale: Signal<bool>,
    /// Whether the sentence only says why there are no scores yet.
    is_waiting: Signal<bool>,
    metrics: Vec<Metric>,
    metric: Signal<Metric>,
    on_pick: Callback<Metric>,
    /// Whether to leave out the choice of metric.
    #[prop(optional, into)]
    is_brief: Signal<bool>,
    children: Children,
) -> impl IntoView {
    let sentence = move || {
        let Verdict(before, stressed, after) = verdict.get();
        view! { {before}<strong>{stressed}</strong>{after} }
    };
    let options: Vec<_> = metrics.iter().map(|metric| (metric.name(), metric.title().to_owned())).collect();
    let on_pick =
        move |name: String| metrics.iter().filter(|m| m.name() == name).for_each(|m| on_pick.run(*m));
    view! {
        <div class="head">
            <p class="verdict" class:stale=is_stale class:muted=is_waiting>{sentence}</p>
            <Offered name="metric">
                <Show when=move || !is_brief.get()>
                    <Select
                        field=Field::new("Metric").unlabelled()
                        options=options.clone()
                        value=Signal::derive(move || metric.get().name())
                        on_pick=on_pick.clone()
                    />
                </Show>
            </Offered>
            {children()}
        </div>
    }
    .into_any()
}

/// What a click in a table of scores can do.
#[derive(Clone, Copy)]
pub struct RowActions {
    /// Takes a row's pair, and the position of a level or of the overall score after them.
    pub on_score: Callback<(Pair, usize)>,
    /// The score whose worst series are on show.
    pub opened: Signal<Option<(Pair, usize)>>,
    /// Takes a row's pair, or nothing for the baseline.
    pub on_use: Callback<Option<Pair>>,
}

#[component]
pub fn ScoreTable(
    /// The titles of the rows' names and details.
    headings: [&'static str; 2],
    board: Memo<Option<Board>>,
    is_stale: Signal<bool>,
    #[prop(optional)] actions: Option<RowActions>,
) -> impl IntoView {
    let order = RwSignal::new(None::<Order>);
    let titles = Memo::new(move |_| {
        let levels = board.read().as_ref().map(|board| board.levels.clone()).unwrap_or_default();
        // A heading that wraps keeps each × with the word before it.
        let levels = levels.into_iter().map(|title| title.replace(" ×", "\u{a0}×"));
        headings
            .map(str::to_owned)
            .into_iter()
            .chain(levels)
            .chain(["Overall".to_owned()])
            .collect::<Vec<_>>()
    });
    let heading = move |(column, title): (usize, String)| {
        let is_reversed =
            move || order.get().filter(|order| order.column == column).map(|order| order.is_reversed);
        let sort =
            move |_| order.set(Some(Order { column, is_reversed: untrack(is_reversed) == Some(false) }));
        let direction =
            move || is_reversed().map(|is_reversed| if is_reversed { "descending" } else { "ascending" });
        view! {
            <th scope="col" class:number={column >= headings.len()} aria-sort=direction>
                <button class="cell-button" title="Sort by this column" on:click=sort>{title}</button>
            </th>
        }
    };
    let rows = move || {
        let rows = board.read().as_ref().map(|board| board.sorted(order.get())).unwrap_or_default();
        rows.into_iter().map(|row| row_view(row, actions)).collect_view()
    };
    // The details stay in sight beside the names, for which the style sheet must know their width.
    let longest_name = move || {
        let board = board.read();
        let rows = board.iter().flat_map(|board| &board.rows);
        rows.map(|row| row.name.chars().count()).max().unwrap_or(0).to_string()
    };
    let table = move || {
        view! {
            <div class="body" class:stale=is_stale aria-busy=move || is_stale.get().to_string()>
                <div class="scroll" tabindex="0" role="group" aria-label="Scores by level">
                    <table class="scores board" style=("--letters", longest_name)>
                        <thead>
                            <tr>{move || titles.get().into_iter().enumerate().map(heading).collect_view()}</tr>
                        </thead>
                        <tbody>{rows}</tbody>
                    </table>
                </div>
                <p class="muted small">{move || board.read().as_ref().map(|board| board.footnote.clone())}</p>
            </div>
        }
    };
    let has_rows = Memo::new(move |_| board.read().as_ref().is_some_and(|board| !board.rows.is_empty()));
    (move || has_rows.get().then(table)).into_any()
}

/// A long name wraps and is then cut short, so that it leaves the scores their room.
fn row_name(name: String) -> AnyView {
    view! { <span class="row-name" title=name.clone()>{name.clone()}</span> }.into_any()
}

fn row_view(row: Row, actions: Option<RowActions>) -> impl IntoView {
    let Row { pair, name, detail, is_chosen, is_baseline, entries } = row;
    let entry = |(column, entry): (usize, Entry)| {
        let actions = actions.filter(|_| entry.shortfall.is_some());
        let text = actions.is_none().then(|| entry.text.clone());
        let button = actions.map(|RowActions { on_score, opened, .. }| {
            let (score, clicked) = (Some((pair.clone(), column)), (pair.clone(), column));
            view! {
                <button
                    class="cell-button"
                    title="Show the worst series"
                    aria-expanded=move || (*opened.read() == score).to_string()
                    on:click=move |_| on_score.run(clicked.clone())
                >
                    {entry.text}
                </button>
            }
        });
        view! {
            <td
                class="number"
                class:best=entry.is_best
                class:partial={entry.omitted > 0}
                style=("--shade", format!("{:.2}", entry.shade))
            >
                {text}
                {button}
                {entry.spread.map(|spread| view! { <small>{spread}</small> })}
            </td>
        }
    };
    let entries = entries.into_iter().enumerate().map(entry).collect_view();
    let use_it = actions.map(|actions| {
        let used = (!is_baseline).then_some(pair);
        view! {
            <button
                class="link use"
                aria-label=format!("{} for the forecast: {name}, {detail}", if is_chosen { "In use" } else { "Use" })
                disabled=is_chosen
                on:click=move |_| actions.on_use.run(used.clone())
            >
                {if is_chosen { "In use" } else { "Use" }}
            </button>
        }
    });
    view! {
        <tr aria-current=is_chosen.then_some("true")>
            <th scope="row">{row_name(name)}</th>
            <th scope="row" class="muted"><span class="spaced">{detail}{use_it}</span></th>
            {entries}
        </tr>
    }
}
