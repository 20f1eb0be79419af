//! Draws the rows and the columns of the grid that are in view.

use std::ops::Range;

use leptos::attr::custom::custom_attribute;
use leptos::ev;
use leptos::prelude::*;
use tiercast_spec::plan::Sort;

use super::grid_input::Editor;
use super::grid_state::Grid;
use crate::controls::{ROW_HEIGHT, visible_rows};
use crate::logic::grid::{Block, Drawn, NAME, Place, sorts_by};
use crate::session::replace;

/// The columns that are drawn besides the names: those of the widest grid, and some to spare.
const N_DRAWN: usize = 22;

const KEYS: &str =
    "Type a number or a change such as +5%. Space opens a row, Shift+Space shows its layers, and S sorts.";

pub(super) fn view(grid: Grid) -> AnyView {
    let (editor, forecast) = (Editor::new(grid), grid.forecast);
    let copying = window_event_listener(ev::copy, move |event| editor.on_copy(&event));
    let pasting = window_event_listener(ev::paste, move |event| editor.on_paste(&event));
    on_cleanup(move || [copying, pasting].into_iter().for_each(WindowListenerHandle::remove));

    let first_drawn = RwSignal::new(1);
    let on_scroll = move |_| {
        let (Some(element), Some((_, width))) = (grid.element.get_untracked(), grid.widths()) else { return };
        replace(grid.window, visible_rows(element.scroll_top()));
        replace(first_drawn, 1 + (f64::from(element.scroll_left()) / width) as usize / 4 * 4);
    };
    let shape = Memo::new(move |_| grid.with_sheet(|it| (it.n_lines(), it.n_columns())).unwrap_or((0, 1)));
    let columns = Memo::new(move |_| {
        let first = first_drawn.get().min(shape.get().1.saturating_sub(N_DRAWN).max(1));
        first..shape.get().1.min(first + N_DRAWN)
    });
    // Columns never narrow while the same ones are scrolled through.
    let letters = Memo::new(move |old: Option<&(usize, usize)>| {
        let (n_columns, letters) = (shape.get().1, grid.with_sheet(|it| it.letters()).unwrap_or(0));
        (n_columns, old.filter(|old| old.0 == n_columns).map_or(letters, |old| old.1.max(letters)))
    });
    let last_title = forecast.last_title;
    let sort = Memo::new(move |_| forecast.look.read().sort);
    let headings = move || {
        let horizon = forecast.session.results.timeline.map(|it| it.horizon).unwrap_or(0);
        let all = [NAME].into_iter().chain(columns.get());
        grid.with_sheet(|sheet| {
            all.map(|column| heading(sheet.heading(column, horizon, &last_title.read()), column, sort.get()))
                .collect_view()
        })
    };
    let cursor = move || grid.block.get().from;
    let active = move || {
        let is_drawn = grid.window.read().contains(&cursor().line)
            && grid.with_sheet(|it| it.line(cursor().line).is_some())?;
        (is_drawn && (cursor().column == NAME || columns.read().contains(&cursor().column)))
            .then(|| id(grid, cursor()))
    };
    view! {
        <div
            class="plan-grid"
            class:stale=move || grid.page.is_stale()
            role="treegrid"
            tabindex="0"
            {..custom_attribute("aria-description", KEYS)}
            aria-label="Forecasts by series and period"
            aria-multiselectable="true"
            aria-rowcount=move || shape.get().0 + 1
            aria-colcount=move || shape.get().1
            aria-activedescendant=active
            node_ref=grid.element
            on:scroll=on_scroll
            on:keydown=move |event| editor.on_key(&event)
            on:mousedown=move |event| editor.on_press(&event)
            on:mouseover=move |event| editor.on_drag(&event)
            on:click=move |event| editor.on_click(&event)
        >
            <div
                class="lines"
                role="rowgroup"
                style=("--lines", move || shape.get().0.to_string())
                style=("--columns", move || (shape.get().1 - 1).to_string())
                style=("--letters", move || letters.get().1.to_string())
                style=("--skipped", move || (columns.get().start - 1).to_string())
            >
                <div class="headings" role="row" aria-rowindex="1">{headings}</div>
                <div
                    class="editor"
                    role="row"
                    hidden
                    node_ref=editor.holder
                    style:top=move || format!("{}px", (cursor().line + 1) * ROW_HEIGHT)
                    style=("--at", move || cursor().column.saturating_sub(1).to_string())
                >
                    <div role="gridcell">
                        <input
                            type="text"
                            aria-label="New value or change"
                            autocomplete="off"
                            spellcheck="false"
                            node_ref=editor.input
                            on:keydown=move |event| editor.on_typing_key(&event)
                            on:blur=move |_| _ = editor.commit()
                        />
                    </div>
                </div>
                <For each=move || grid.window.get() key=|idx| *idx children=move |idx| row(grid, idx, columns) />
            </div>
        </div>
    }
    .into_any()
}

fn heading(title: String, column: usize, sort: Sort) -> impl IntoView {
    let is_rising = sort.reversed != (column == NAME);
    let direction =
        (sort.by == sorts_by(column)).then_some(if is_rising { "ascending" } else { "descending" });
    view! {
        <div role="columnheader" class:name=column == NAME aria-colindex=column + 1 aria-sort=direction title="Sort by this column">
            {title}
        </div>
    }
}

fn id(grid: Grid, Place { line, column }: Place) -> String {
    format!("cell-{}-{line}-{column}", grid.forecast.cell)
}

/// A line is drawn again only when its own text or its part of the selection changes.
fn row(grid: Grid, idx: usize, columns: Memo<Range<usize>>) -> impl IntoView {
    let drawn = Memo::new(move |_| {
        grid.with_sheet(|sheet| Some(sheet.line(idx)?.drawn(columns.get(), &grid.open.read())))?
    });
    let block = Memo::new(move |_| Some(grid.block.get()).filter(|block| block.lines().contains(&idx)));
    move || Some(row_view(grid, idx, drawn.get()?, block.get()))
}

fn row_view(grid: Grid, idx: usize, drawn: Drawn, block: Option<Block>) -> impl IntoView {
    let Drawn { name, depth, is_main, is_total, is_open, cells } = drawn;
    let cursor = block.map(|block| block.from).filter(|cursor| cursor.line == idx);
    let marks = |column: usize, tone: &str| {
        let own = cursor.filter(|cursor| cursor.column == column);
        let is_selected = block.is_some_and(|block| block.columns().contains(&column));
        (
            own.map(|it| id(grid, it)),
            is_selected.then_some("true"),
            format!("{tone}{}", own.map_or("", |_| " cursor")),
        )
    };
    let cell = |(column, text, tone): (usize, String, &str)| {
        let (id, is_selected, class) = marks(column, tone);
        view! { <div role="gridcell" id=id class=class aria-colindex=column + 1 aria-selected=is_selected>{text}</div> }
    };
    let (name_id, is_selected, class) = marks(NAME, "name");
    view! {
        <div
            role="row"
            class:layer=!is_main
            class:current=is_main && cursor.is_some()
            class:total=is_total
            aria-rowindex=idx + 2
            {..custom_attribute("aria-level", depth + 1)}
            aria-expanded=is_open.map(|is_open| is_open.to_string())
            style:top=format!("{}px", (idx + 1) * ROW_HEIGHT)
            style=("--depth", depth.to_string())
        >
            <div role="rowheader" id=name_id class=class aria-colindex="1" aria-selected=is_selected>
                <span class="twisty"></span>
                <span class="words" title=name.clone()>{name.clone()}</span>
                <span class="layers" aria-hidden="true" title="Last year, statistical, override and final"></span>
            </div>
            {cells.into_iter().map(cell).collect_view()}
        </div>
    }
}
