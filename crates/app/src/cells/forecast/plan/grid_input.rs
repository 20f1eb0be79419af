//! The grid's keys, pointer and clipboard, which work as a spreadsheet's do.

use leptos::ev::{ClipboardEvent, KeyboardEvent, MouseEvent};
use leptos::html::{Div, Input};
use leptos::prelude::*;
use tiercast_spec::plan::{Change, GridQuery, Sort};
use tiercast_spec::{Answer, Query};
use web_sys::Element;

use super::grid_state::{Grid, MOST_ROWS};
use crate::browser::focused;
use crate::logic::grid::{Block, Layer, NAME, Place, Sheet, sorts_by};
use crate::logic::grid_edits::{Changes, NOT_HELD, read_block};
use crate::logic::overrides::change_text;
use crate::logic::typing::{is_several_cells, read_amount};
use crate::session::replace;

/// The grid with the box that is typed in, which lies over the cursor's cell.
#[derive(Clone, Copy)]
pub struct Editor {
    pub grid: Grid,
    pub holder: NodeRef<Div>,
    pub input: NodeRef<Input>,
    /// What the box started with, while it is open.
    start: StoredValue<Option<String>>,
    /// Whether the pointer went down on the cursor's cell, so that its click starts typing.
    was_on_cursor: StoredValue<bool>,
}

impl Editor {
    pub fn new(grid: Grid) -> Self {
        let (start, was_on_cursor) = Default::default();
        Self { grid, holder: NodeRef::new(), input: NodeRef::new(), start, was_on_cursor }
    }

    fn block(self) -> Block {
        self.grid.block.get_untracked()
    }

    fn read<T>(self, read: impl FnOnce(Sheet) -> Option<T>) -> Option<T> {
        untrack(|| self.grid.with_sheet(read))?
    }

    fn submit(self, changes: &dyn Fn(Sheet) -> Changes) {
        let changes = self.read(|sheet| Some(changes(sheet))).unwrap_or_else(|| Err(NOT_HELD.to_owned()));
        self.grid.changes.submit(self.grid.changes.proposal(changes, ""));
    }

    /// Opens the box at once, so that the key that was pressed goes into it. It may keep the cell's number.
    fn open(self, keeps_number: bool) -> Option<()> {
        let cursor = self.block().from;
        let number = self.read(|sheet| {
            let line = sheet.line(cursor.line).filter(|line| line.takes_changes(cursor.column))?;
            let shown = line.text(cursor.column);
            let value = read_amount(&shown).filter(|_| line.layer != Layer::Override);
            Some(value.map_or(shown, |value| change_text(Change::Value(value))))
        })?;
        let (text, input) = (if keeps_number { number } else { String::new() }, self.input.get_untracked()?);
        self.grid.scroll_to(cursor);
        self.holder.get_untracked()?.set_hidden(false);
        input.set_value(&text);
        drop(input.focus());
        input.select();
        self.start.set_value(Some(text));
        Some(())
    }

    /// Shuts the box, and gives what was typed in it unless that is what it started with.
    fn shut(self) -> Option<String> {
        let start = self.start.try_update_value(Option::take)??;
        let typed = self.input.get_untracked()?.value();
        if focused().is_some_and(|it| it.matches(".editor input") == Ok(true)) {
            self.grid.focus();
        }
        self.holder.get_untracked()?.set_hidden(true);
        Some(typed).filter(|typed| *typed != start && !typed.trim().is_empty())
    }

    /// Gives whether the cursor may move on.
    pub fn commit(self) -> bool {
        let Some(typed) = self.shut() else { return true };
        self.submit(&|sheet| sheet.typed(self.block(), &typed));
        self.grid.changes.refusal.read_untracked().is_none() && self.block().from == self.block().to
    }

    fn step(self, key: &str, is_far: bool, extends: bool) -> bool {
        let from = if extends { self.block().to } else { self.block().from };
        self.read(|sheet| sheet.moved(from, key, is_far))
            .map(|place| self.grid.go_to(place, extends))
            .is_some()
    }

    pub fn on_typing_key(self, event: &KeyboardEvent) {
        event.stop_propagation();
        let is_fresh = self.start.read_value().as_deref() == Some("");
        let key = event.key();
        let direction = match (key.as_str(), event.shift_key()) {
            ("Escape", _) => return drop(self.shut()),
            ("Enter", false) | ("ArrowDown", _) => "ArrowDown",
            ("Enter", true) | ("ArrowUp", _) => "ArrowUp",
            ("Tab", false) => "ArrowRight",
            ("Tab", true) => "ArrowLeft",
            ("ArrowLeft" | "ArrowRight", false) if is_fresh => &key,
            _ => return,
        };
        event.prevent_default();
        if self.commit() {
            self.step(direction, false, false);
        }
    }

    pub fn on_key(self, event: &KeyboardEvent) {
        let (grid, block, key) = (self.grid, self.block(), event.key());
        // Caps Lock changes a letter's case.
        let key = if key.len() == 1 { key.to_lowercase() } else { key };
        let has_ctrl = event.ctrl_key() || event.meta_key();
        match (key.as_str(), has_ctrl) {
            _ if event.alt_key() => return,
            ("d" | "r", true) => self.submit(&|sheet| sheet.filled(block, key == "d")),
            ("a", true) => {
                let end = self.read(|sheet| sheet.moved(block.from, "End", true)).unwrap_or_default();
                grid.go_to(Place::default(), false);
                grid.block.write().to = end;
            }
            ("s", false) => self.sort(block.from.column),
            (" ", false) if event.shift_key() => grid.flip_layers(),
            (" ", false) => grid.flip_children(),
            ("Enter" | "F2", false) if block.from.column == NAME => grid.flip_layers(),
            ("Enter" | "F2", false) => drop(self.open(true)),
            ("Delete" | "Backspace", false) => self.delete(),
            ("Escape", _) => grid.go_to(block.from, false),
            (typed, false)
                if typed.len() == 1
                    && typed.contains(|it: char| it.is_ascii_digit() || "+-=.".contains(it)) =>
            {
                if self.open(false).is_none() {
                    self.submit(&|sheet| sheet.typed(Block::at(block.from), "0"));
                }
                return;
            }
            _ if self.step(&key, has_ctrl, event.shift_key()) => {}
            _ => return,
        }
        event.prevent_default();
    }

    /// By a column, then in reverse, and then by size again.
    fn sort(self, column: usize) {
        let (forecast, by) = (self.grid.forecast, sorts_by(column));
        forecast.session.look(forecast.cell, &|view| {
            view.sort = match view.sort {
                Sort { by: old, reversed: true } if old == by => Sort::default(),
                old => Sort { by, reversed: old.by == by },
            };
        });
    }

    fn delete(self) {
        let (forecast, block) = (self.grid.forecast, self.block());
        let mut kept = forecast.settings.get_untracked().plan.overrides;
        let n_before = kept.len();
        kept.retain(|entry| self.read(|sheet| Some(sheet.holds(block, entry))) != Some(true));
        let refusal = "No override was typed here. One on a total or in a file is removed under Overrides.";
        replace(self.grid.changes.refusal, (kept.len() == n_before).then(|| refusal.to_owned()));
        forecast.edit_plan(&|plan| plan.overrides.clone_from(&kept));
    }

    pub fn on_press(self, event: &MouseEvent) {
        let target: Element = event_target(event);
        let Some(place) = place_of(&target).filter(|_| event.button() == 0) else { return };
        let was_typing = self.start.read_value().is_some();
        self.commit();
        let has_focus = self.has_focus() && !was_typing && !event.shift_key();
        self.was_on_cursor.set_value(has_focus && self.block() == Block::at(place));
        self.grid.go_to(place, event.shift_key());
    }

    pub fn on_drag(self, event: &MouseEvent) {
        if let Some(place) =
            place_of(&event_target(event)).filter(|_| event.buttons() == 1 && self.has_focus())
        {
            self.was_on_cursor.set_value(false);
            self.grid.go_to(place, true);
        }
    }

    pub fn on_click(self, event: &MouseEvent) {
        let target: Element = event_target(event);
        let is = |selector| target.matches(selector) == Ok(true);
        let heading = target.get_attribute("aria-colindex").filter(|_| is("[role=columnheader]"));
        match (heading.and_then(|it| it.parse::<usize>().ok()), place_of(&target)) {
            (Some(number), _) => self.sort(number - 1),
            _ if is(".layers") => self.grid.flip_layers(),
            _ if is(".twisty") => self.grid.flip_children(),
            (_, Some(place)) if self.was_on_cursor.get_value() && place.column == NAME => {
                self.grid.flip_children()
            }
            (_, Some(_)) if self.was_on_cursor.get_value() => drop(self.open(true)),
            _ => {}
        }
    }

    fn has_focus(self) -> bool {
        focused().is_some_and(|it| {
            self.grid.element.get_untracked().is_some_and(|own| own.is_same_node(Some(&it)))
        })
    }

    pub fn on_copy(self, event: &ClipboardEvent) {
        let Some(data) = event.clipboard_data().filter(|_| self.has_focus()) else { return };
        event.prevent_default();
        let copied = self.read(|sheet| sheet.copied(self.block()));
        let is_done = copied.is_some_and(|text| data.set_data("text/plain", &text).is_ok());
        replace(self.grid.changes.refusal, (!is_done).then(|| NOT_HELD.to_owned()));
    }

    pub fn on_paste(self, event: &ClipboardEvent) {
        let Some(text) = event.clipboard_data().and_then(|data| data.get_data("text/plain").ok()) else {
            return;
        };
        let is_several = is_several_cells(&text);
        if is_several && self.start.read_value().is_some() {
            self.shut();
        }
        if !self.has_focus() {
            return;
        }
        event.prevent_default();
        event.stop_immediate_propagation();
        let (grid, block) = (self.grid, self.block());
        if !text.trim_end_matches(['\r', '\n']).contains(['\t', '\n']) && block.from != block.to {
            return self.submit(&|sheet| sheet.typed(block, &text));
        }
        // The block may reach past the rows that are held.
        let corner = Place { line: *block.lines().start(), column: *block.columns().start() };
        let (session, opened) = (grid.forecast.session, grid.opened.get_untracked());
        let query = GridQuery {
            cell: session.run.position_of(grid.forecast.cell).unwrap_or_default(),
            offset: opened.on_line(corner.line).0,
            limit: read_block(&text).len().min(MOST_ROWS),
            ..untrack(|| grid.wanted())
        };
        let take = move |answer| {
            let changes = match answer {
                Some(Answer::Grid(page)) => {
                    Sheet { page: &page, opened: &opened }.pasted(corner, &read_block(&text))
                }
                _ => Err(NOT_HELD.to_owned()),
            };
            if !grid.block.is_disposed() {
                grid.changes.submit(grid.changes.proposal(changes, ""));
            }
        };
        session.ask_once(Query::Grid(query), Box::new(take));
    }
}

/// The cell around an element. The headings are the first row, and rows and columns count from one.
fn place_of(element: &Element) -> Option<Place> {
    let index =
        |name: &str| element.closest(&format!("[{name}]")).ok()??.get_attribute(name)?.parse::<usize>().ok();
    Some(Place { line: index("aria-rowindex")?.checked_sub(2)?, column: index("aria-colindex")? - 1 })
}
