//! The searchable tree of series.

use leptos::attr::custom::custom_attribute;
use leptos::ev::{KeyboardEvent, MouseEvent};
use leptos::prelude::*;
use tiercast_spec::words::grouped;
use tiercast_spec::{TreePage, TreeRow};
use web_sys::Element;

use super::tree_state::TreeState;
use crate::controls::{Field, ROW_HEIGHT, Select};
use crate::logic::draft::CellId;
use crate::logic::figures::compact;
use crate::logic::plot::sparkline;
use crate::session::{Session, replace};

#[component]
pub fn SeriesTree(cell: CellId, selected: RwSignal<u32>, first_chain: RwSignal<usize>) -> impl IntoView {
    let session = Session::current();
    let tree = TreeState::new(session, selected, first_chain);
    let page = tree.page;
    let chains = Memo::new(move |_| {
        let chains =
            session.results.structure.map(|summary| summary.structure.chains.clone()).unwrap_or_default();
        let option =
            |(idx, chain): (usize, &Vec<String>)| Some((idx.to_string(), format!("By {}", chain.first()?)));
        chains.iter().enumerate().filter_map(option).collect::<Vec<_>>()
    });
    let is_flat =
        move || !tree.search.read().trim().is_empty() || session.selection.spotlight.read().is_some();
    let count = move || match page.map(|page| page.total)? {
        0 => Some("No series matches.".to_owned()),
        total => is_flat().then(|| format!("{} found", grouped(total))),
    };
    let amount = move || {
        let (periods, frequency) = (page.map(|page| page.amount_periods)?, session.frequency()?);
        Some(match periods {
            1 => format!("Last {}", frequency.unit()),
            _ => format!("Sum of the last {}", frequency.count(periods)),
        })
    };
    let active = move || {
        let is_held = page.map(|page| page.rows.iter().any(|row| row.series == selected.get()))?;
        is_held.then(|| row_id(cell, selected.get()))
    };
    let pixels =
        move |rows: fn(&TreePage) -> usize| format!("{}px", page.map(rows).unwrap_or(0) * ROW_HEIGHT);
    let rows = move || page.map(|page| page.rows.iter().map(|row| row_view(cell, tree, row)).collect_view());
    let on_key = move |event: KeyboardEvent| {
        if tree.press(&event.key()) {
            event.prevent_default();
        }
    };
    let on_search_key = move |event: KeyboardEvent| {
        if matches!(event.key().as_str(), "Enter" | "ArrowDown") {
            event.prevent_default();
            tree.go_to(0);
            tree.list.get_untracked().iter().for_each(|list| drop(list.focus()));
        }
    };
    view! {
        <div class="browser">
            <div class="tools">
                <input
                    type="search"
                    placeholder="Find a series"
                    aria-label="Find a series"
                    prop:value=tree.search
                    on:input=move |event| tree.find(event_target_value(&event))
                    on:keydown=on_search_key
                />
                <Show when=move || { chains.read().len() > 1 }>
                    <Select
                        field=Field::new("Browse by").unlabelled()
                        options=chains
                        value=Signal::derive(move || tree.first_chain.get().to_string())
                        on_pick=move |idx: String| idx.parse().into_iter().for_each(|idx| tree.browse_by(idx))
                    />
                </Show>
            </div>
            <p class="caption muted small">
                <span role="status">{count}</span>
                <button
                    class="link"
                    hidden=move || session.selection.spotlight.read().is_none()
                    on:click=move |_| session.selection.spotlight.set(None)
                >
                    "Show all series"
                </button>
                <span class="amount-title">{amount}</span>
            </p>
            <div
                class="tree"
                class:flat=is_flat
                class:stale=move || page.is_stale()
                role="tree"
                tabindex="0"
                aria-label="Series"
                aria-activedescendant=active
                node_ref=tree.list
                on:scroll=move |event| replace(tree.scroll_top, event_target::<Element>(&event).scroll_top())
                on:keydown=on_key
            >
                <div
                    style:height=move || pixels(|page| page.total)
                    style:padding-top=move || pixels(|page| page.offset)
                >
                    {rows}
                </div>
            </div>
        </div>
    }
}

fn row_id(cell: CellId, series: u32) -> String {
    format!("cell-{cell}-series-{series}")
}

fn row_view(cell: CellId, tree: TreeState, row: &TreeRow) -> impl IntoView + use<> {
    let TreeRow { series, has_children, depth, .. } = *row;
    let is_open = move || tree.open.read().contains(&series);
    let select = move |_| {
        if untrack(|| tree.page.is_fresh()) {
            if has_children {
                // A second click on the selected row shuts it again.
                tree.set_open(series, !(tree.selected.get_untracked() == series && untrack(is_open)));
            }
            replace(tree.selected, series);
        }
    };
    let toggle = move |event: MouseEvent| {
        if has_children {
            event.stop_propagation();
            tree.set_open(series, !untrack(is_open));
        }
    };
    view! {
        <div
            role="treeitem"
            id=row_id(cell, series)
            {..custom_attribute("aria-level", depth + 1)}
            aria-selected=move || (tree.selected.get() == series).to_string()
            aria-expanded=move || has_children.then(|| is_open().to_string())
            style=("--depth", depth.to_string())
            on:click=select
        >
            <span class="twisty" on:click=toggle></span>
            <span class="name" title=row.label.clone()>{row.label.clone()}</span>
            <svg viewBox="0 0 60 18" aria-hidden="true"><polyline points=sparkline(&row.recent) /></svg>
            <span class="number">{compact(row.amount)}</span>
        </div>
    }
}
