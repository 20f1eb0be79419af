//! The plan: the grid, with its tools and the panels that they open.

mod budget;
mod grid;
mod grid_input;
mod grid_state;
mod items;
mod log;
mod stock;

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;
use tiercast_spec::plan::Sums;
use tiercast_spec::words::grouped;
use tiercast_spec::{Control, OverTime, Table};

use self::grid_state::Grid;
use super::{Changes, Forecast};
use crate::controls::{Field, FileButton, Menu, Refusals, Select, Topic, chip, help, menu_item};
use crate::logic::edits::Purpose;
use crate::logic::titles::capitalised;
use crate::session::replace;

#[derive(Clone, Copy, PartialEq)]
enum Tool {
    Log,
    Items,
    Budget,
    Stock,
}

pub(super) fn view(changes: Changes) -> AnyView {
    let forecast @ Forecast { session, cell, settings, outcome, .. } = changes.forecast;
    let grid = Grid::new(changes);
    let (tool, refused) = (RwSignal::new(None), forecast.refused(false));
    // What is at fault is mended in its own panel.
    Effect::new(move || {
        let problems = session.results.problems.get().into_iter().map(|(_, problem)| problem);
        let mut at_fault = problems.chain(refused.get()).filter_map(|problem| match problem.control? {
            Control::Overrides => Some(Tool::Log),
            Control::NewItems => Some(Tool::Items),
            Control::Budget => Some(Tool::Budget),
            Control::Stock => Some(Tool::Stock),
            _ => None,
        });
        at_fault.next().into_iter().for_each(|it| replace(tool, Some(it)));
    });
    let n_overrides = move || match settings.read().plan.overrides_file {
        Some(_) => outcome.read().overrides.len(),
        None => settings.read().plan.overrides.len(),
    };
    let items = move || {
        let opener =
            |title, about, it| menu_item(title, about, true.into(), Box::new(move || tool.set(Some(it))));
        let is_done = Signal::derive(move || session.results.cells.is_fresh(&cell));
        let is_first = Signal::derive(move || session.finished_forecast() == Some(cell));
        let save = move || session.download_csv(cell, Table::Exceptions, "exceptions");
        vec![
            opener("New and ending items", "Like that one, times 0.4, from August", Tool::Items),
            opener("Budget", "Shown as a line and a gap", Tool::Budget),
            opener("Stock", "Safety stock and reorder points", Tool::Stock),
            menu_item("Download what needs attention", "The whole list, as CSV", is_done, Box::new(save)),
            menu_item(
                "Close this cycle",
                "Keeps this plan, to track how it does",
                is_first,
                Box::new(move || session.close_cycle()),
            ),
        ]
    };
    let panel = move || {
        let (title, topic, content) = match tool.get()? {
            Tool::Log => ("Overrides", Topic::OVERRIDES, log::view(forecast)),
            Tool::Items => ("New and ending items", Topic::ITEMS, items::view(forecast)),
            Tool::Budget => ("Budget", Topic::BUDGET, budget::view(forecast)),
            Tool::Stock => ("Stock", Topic::STOCK, stock::view(forecast, grid.search)),
        };
        Some(view! {
            <div class="panel tool" role="group" aria-label=title>
                <p class="tools">
                    <strong>{title}</strong>
                    {help(topic)}
                    <button class="quiet last" aria-label=format!("Close the panel: {title}") on:click=move |_| tool.set(None)>"×"</button>
                </p>
                {content}
            </div>
        })
    };
    let on_search_key = move |event: KeyboardEvent| {
        if matches!(event.key().as_str(), "Enter" | "ArrowDown") {
            event.prevent_default();
            grid.enter();
        }
    };
    let hint =
        move || match grid.page.map(|page| page.total).filter(|_| !grid.search.read().trim().is_empty()) {
            Some(0) => "No series matches.".to_owned(),
            Some(total) => format!("{} found", grouped(total)),
            None => {
                match grid.page.map(|page| (page.over_time, page.columns.iter().any(|it| it.periods > 1))) {
                    Some((OverTime::Mean, true)) => "Each column is the mean of its periods",
                    Some((OverTime::Last, true)) => "Each column has the last of its periods",
                    _ => "Type or paste over any forecast",
                }
                .to_owned()
            }
        };
    let is_crashed = move || session.run.is_crashed();
    let is_absent = move || grid.page.map(|_| ()).is_none();
    view! {
        <div class="plan" role="group" aria-label="Plan" hidden=move || is_absent() && tool.read().is_none()>
            <div class="tools" hidden=is_absent>
                <p><strong>"Plan"</strong>" "<span class="muted">{hint}</span>" "{help(Topic::PLAN)}</p>
                <input
                    type="search"
                    placeholder="Find"
                    aria-label="Find in the plan"
                    prop:value=grid.search
                    on:input=move |event| grid.find(event_target_value(&event))
                    on:keydown=on_search_key
                />
                {split(grid)}
                {sums(grid)}
                <button
                    aria-expanded=move || (tool.get() == Some(Tool::Log)).to_string()
                    on:click=move |_| tool.update(|tool| *tool = (*tool != Some(Tool::Log)).then_some(Tool::Log))
                >
                    {move || format!("Overrides ({})", grouped(n_overrides()))}
                </button>
                <Menu label="Tools" class="drops">{items()}</Menu>
            </div>
            {panel}
            <div hidden=is_absent class:stale=is_crashed inert=is_crashed>{grid::view(grid)}</div>
            {changes.view()}
            <Refusals refused />
        </div>
    }
    .into_any()
}

/// The key that the tree splits by first.
fn split(grid: Grid) -> AnyView {
    let Forecast { session, cell, look, first_chain, .. } = grid.forecast;
    let structure =
        Memo::new(move |_| session.results.structure.map(|it| it.structure.clone()).unwrap_or_default());
    let options = Signal::derive(move || {
        structure.read().keys().map(|key| (key.clone(), format!("By {key}"))).collect::<Vec<_>>()
    });
    let value = Memo::new(move |_| look.get().by.unwrap_or_default());
    Effect::new(move || {
        replace(
            first_chain,
            structure.read().chains.iter().position(|it| it.contains(&value.read())).unwrap_or(0),
        );
    });
    let on_pick = move |key: String| {
        session.look(cell, &|view| view.by = Some(key.clone()));
        grid.fold_up();
    };
    view! {
        <span hidden=move || { options.read().len() < 2 }>
            <Select field=Field::new("Rows by").unlabelled() options value on_pick />
        </span>
    }
    .into_any()
}

/// What a column sums.
fn sums(grid: Grid) -> AnyView {
    let Forecast { session, cell, look, .. } = grid.forecast;
    let offered = Memo::new(move |_| grid.page.map(|page| page.sums.clone()).unwrap_or_default());
    let title = move |sums: Sums| {
        let unit = match sums {
            Sums::Period => session.frequency().map_or("period", |it| it.unit()),
            Sums::Week => "week",
            Sums::Month => "month",
            Sums::Quarter => "quarter",
            Sums::Year => "year",
        };
        capitalised(unit) + "s"
    };
    let options = Signal::derive(move || {
        offered.get().into_iter().map(|it| (title(it), title(it))).collect::<Vec<_>>()
    });
    let on_pick = move |picked: String| {
        let sums = untrack(|| offered.get().into_iter().find(|it| title(*it) == picked)).unwrap_or_default();
        session.look(cell, &|view| {
            view.sums = sums;
            // A column's position means another period now.
            if matches!(view.sort.by, tiercast_spec::plan::SortBy::Column(_)) {
                view.sort = Default::default();
            }
        });
    };
    view! {
        <span hidden=move || { offered.read().len() < 2 }>
            <Select field=Field::new("Columns").unlabelled() options value=Signal::derive(move || title(look.read().sums)) on_pick />
        </span>
    }
    .into_any()
}

/// The plan's file for a purpose, and the button that chooses another.
fn file(forecast: Forecast, purpose: Purpose, title: &'static str) -> AnyView {
    let remove =
        move || forecast.edit_plan(&|plan| purpose.file_in(plan).into_iter().for_each(|file| *file = None));
    let name = Memo::new(move |_| purpose.file_in(&mut forecast.settings.get().plan)?.take());
    let on_files = Callback::new(move |files| forecast.session.attach_to(forecast.cell, &files, purpose));
    view! { {move || name.get().map(|name| chip(name, remove))}<FileButton on_files>{title}</FileButton> }
        .into_any()
}
