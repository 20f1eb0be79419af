//! Which rows of the grid are held, and where its cursor is.

use leptos::html::Div;
use leptos::prelude::*;
use tiercast_spec::plan::{GridPage, GridQuery};
use tiercast_spec::{Answer, Query};

use super::{Changes, Forecast};
use crate::controls::{ROW_HEIGHT, visible_rows};
use crate::logic::grid::{Block, FIRST_PERIOD, Opened, Place, Sheet};
use crate::session::{Ageing, Slot, replace};

/// The most rows that are fetched for a block.
pub const MOST_ROWS: usize = 5000;

#[derive(Clone, Copy)]
pub struct Grid {
    pub(super) forecast: Forecast,
    pub(super) changes: Changes,
    pub element: NodeRef<Div>,
    pub page: Slot<GridPage>,
    /// The series whose children are shown.
    pub open: RwSignal<Vec<u32>>,
    pub opened: RwSignal<Opened>,
    pub search: RwSignal<String>,
    /// The selected cells. The cursor is where they were begun.
    pub block: RwSignal<Block>,
    /// The lines that are drawn.
    pub window: RwSignal<std::ops::Range<usize>>,
    /// A series that was selected elsewhere, and has yet to be brought into view.
    reveal: RwSignal<Option<u32>>,
    /// Whether the cursor has gone to a row that has yet to arrive.
    is_ahead: StoredValue<bool>,
}

impl Grid {
    pub(super) fn new(changes: Changes) -> Self {
        let forecast @ Forecast { session, selected, .. } = changes.forecast;
        let grid = Self {
            forecast,
            changes,
            element: NodeRef::new(),
            page: forecast.slot(),
            open: RwSignal::new(vec![0]),
            opened: RwSignal::default(),
            search: RwSignal::default(),
            block: RwSignal::new(Block::at(Place { line: 0, column: FIRST_PERIOD })),
            window: RwSignal::new(visible_rows(0)),
            reveal: RwSignal::new(None),
            is_ahead: StoredValue::new(false),
        };
        let wanted = Memo::new(move |_| grid.wanted());
        let query = move |cell| Some(Query::Grid(GridQuery { cell, ..wanted.get() }));
        let take = move |answer| match answer {
            Some(Answer::Grid(page)) => grid.take(page),
            _ => grid.page.age(Ageing::Clear),
        };
        forecast.follow(Box::new(query), Box::new(take));
        // The positions of series mean nothing in another hierarchy.
        Effect::new(move || {
            session.selection.hierarchy_number.track();
            replace(grid.search, String::new());
            grid.fold_up();
        });
        Effect::new(move || {
            let series = selected.get();
            if untrack(|| grid.series_at_cursor()) != Some(series) && !grid.go_to_series(series) {
                replace(grid.search, String::new());
                replace(grid.reveal, Some(series));
            }
        });
        grid
    }

    /// The rows in view, and those of the selected block so that it can be copied or filled.
    pub fn wanted(self) -> GridQuery {
        let (look, opened, window) = (self.forecast.look.read(), self.opened.read(), self.window.get());
        let (mut first, mut last, lines) = (window.start, window.end, self.block.get().lines());
        let (from, to) = (first.min(*lines.start()), last.max(*lines.end()));
        if lines.start() < lines.end() && to - from <= MOST_ROWS {
            (first, last) = (from, to);
        }
        let (offset, last) = (opened.on_line(first).0, opened.on_line(last).0);
        GridQuery {
            cell: 0,
            by: look.by.clone(),
            open: self.open.get(),
            reveal: self.reveal.get(),
            search: self.search.read().trim().to_owned(),
            sums: look.sums,
            sort: look.sort,
            offset,
            limit: last + 1 - offset,
        }
    }

    /// Reads the rows that are held.
    pub fn with_sheet<T>(self, read: impl FnOnce(Sheet) -> T) -> Option<T> {
        self.page.map(|page| read(Sheet { page, opened: &self.opened.read() }))
    }

    fn series_at_cursor(self) -> Option<u32> {
        self.with_sheet(|sheet| Some(sheet.line(self.block.get().from.line)?.row.series))?
    }

    /// Rows move when they are sorted or opened, and the layers and the cursor go with them.
    fn take(self, page: GridPage) {
        if !page.opened.is_empty() {
            self.open.write().extend(&page.opened);
        }
        let mut opened = self.opened.get_untracked();
        match page.rows.iter().position(|row| Some(row.series) == opened.series) {
            Some(idx) => opened = Opened::of(&page.rows[idx], page.offset + idx),
            None if (page.offset..page.offset + page.rows.len()).contains(&opened.row) => {
                opened = Opened::default()
            }
            None if opened.row >= page.total => opened = Opened::default(),
            None => {}
        }
        replace(self.opened, opened);
        self.page.set(page);
        let was_revealed = self.reveal.get_untracked().is_some();
        replace(self.reveal, None);
        untrack(|| {
            let clamped = |place| self.with_sheet(|sheet| sheet.clamped(place)).unwrap_or(place);
            let Block { from, to } = self.block.get();
            replace(self.block, Block { from: clamped(from), to: clamped(to) });
            let selected = self.forecast.selected.get();
            if self.is_ahead.get_value() {
                self.select_at_cursor();
            } else if self.series_at_cursor() != Some(selected) {
                self.put_cursor_on(selected, was_revealed);
            }
        });
    }

    fn go_to_series(self, series: u32) -> bool {
        untrack(|| self.put_cursor_on(series, true))
    }

    /// Gives whether the series' row is held.
    fn put_cursor_on(self, series: u32, scrolls: bool) -> bool {
        let line = self.with_sheet(|sheet| Some(sheet.opened.line_of(sheet.row_of(series)?))).flatten();
        let Some(line) = line else { return false };
        let place = Place { line, ..self.block.get().from };
        replace(self.block, Block::at(place));
        if scrolls {
            replace(self.window, visible_rows((line * ROW_HEIGHT) as i32));
            // By the next frame the list has its new length.
            request_animation_frame(move || _ = self.scroll_to(place));
        }
        true
    }

    fn select_at_cursor(self) {
        let series = untrack(|| self.series_at_cursor());
        self.is_ahead.set_value(series.is_none());
        series.into_iter().for_each(|series| replace(self.forecast.selected, series));
    }

    /// Moves the cursor, or else the far corner of the block.
    pub fn go_to(self, place: Place, extends: bool) {
        let from = if extends { self.block.get_untracked().from } else { place };
        replace(self.block, Block { from, to: place });
        replace(self.changes.refusal, None);
        self.scroll_to(place);
        if !extends {
            self.select_at_cursor();
        }
    }

    /// Scrolls as little as brings a cell clear of the headings and the names.
    pub fn scroll_to(self, Place { line, column }: Place) -> Option<()> {
        let element = self.element.try_get_untracked()??;
        let (top, height) = ((line * ROW_HEIGHT) as i32, ROW_HEIGHT as i32);
        element.set_scroll_top(element.scroll_top().min(top).max(top + 2 * height - element.client_height()));
        let (name, width) = self.widths()?;
        let left = (column.saturating_sub(1) as f64 * width) as i32;
        let least = left + (name + width).ceil() as i32 - element.client_width();
        element.set_scroll_left(element.scroll_left().max(least).min(left));
        replace(self.window, visible_rows(element.scroll_top()));
        Some(())
    }

    /// Those of the names and of any other column, which the style sheet decides.
    pub fn widths(self) -> Option<(f64, f64)> {
        let element = self.element.get_untracked()?;
        let width =
            |selector| Some(element.query_selector(selector).ok()??.get_bounding_client_rect().width());
        Some((width(".name")?, width("[role=columnheader]:not(.name)")?))
    }

    pub fn focus(self) {
        self.element.get_untracked().iter().for_each(|element| drop(element.focus()));
    }

    /// Goes from the search box to its first match.
    pub fn enter(self) {
        self.focus();
        self.go_to(Place { line: 0, ..self.block.get_untracked().from }, false);
        // The matches of the last letters may still be on their way.
        self.is_ahead.set_value(self.forecast.session.has_open_queries());
    }

    pub fn find(self, words: String) {
        replace(self.search, words);
        self.start_at_top();
    }

    /// Shuts all but the total, and then opens the way to the selected series.
    pub fn fold_up(self) {
        replace(self.open, vec![0]);
        self.start_at_top();
        replace(self.reveal, Some(self.forecast.selected.get_untracked()).filter(|series| *series != 0));
    }

    fn start_at_top(self) {
        replace(self.opened, Opened::default());
        replace(self.block, Block::at(Place { line: 0, ..self.block.get_untracked().from }));
        replace(self.window, visible_rows(0));
        self.is_ahead.set_value(false);
        self.element.get_untracked().iter().for_each(|element| element.set_scroll_top(0));
    }

    /// Shows or hides the children of the cursor's series. One that has none shows its layers.
    pub fn flip_children(self) {
        let line = self.block.get_untracked().from.line;
        let row = untrack(|| {
            self.with_sheet(|sheet| sheet.line(line).map(|it| (it.row.series, it.row.has_children)))
        });
        match row.flatten() {
            Some((series, true)) => self.open.update(|open| {
                let was_open = open.contains(&series);
                open.retain(|other| *other != series);
                open.extend((!was_open).then_some(series));
            }),
            _ => self.flip_layers(),
        }
    }

    /// Opens the cursor's series into its layers, or shuts them.
    pub fn flip_layers(self) {
        let cursor = self.block.get_untracked().from;
        let flipped = |sheet: Sheet| {
            let (row, position) = (sheet.line(cursor.line)?.row, sheet.opened.on_line(cursor.line).0);
            let is_open = sheet.opened.series == Some(row.series);
            Some((if is_open { Opened::default() } else { Opened::of(row, position) }, position))
        };
        if let Some((opened, line)) = untrack(|| self.with_sheet(flipped)).flatten() {
            let last = Place { line: line + opened.layers.len(), ..cursor };
            self.opened.set(opened);
            self.block.set(Block::at(Place { line, ..cursor }));
            request_animation_frame(move || _ = self.scroll_to(last));
        }
    }
}
