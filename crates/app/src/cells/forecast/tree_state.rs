//! What the tree of series shows, and how the keyboard moves in it.

use leptos::html::Div;
use leptos::prelude::*;
use tiercast_spec::{Answer, Query, TreePage, TreeQuery, TreeRow};

use crate::controls::{ROW_HEIGHT, visible_rows};
use crate::session::{Ageing, Session, Slot, replace};

/// The rows that Page Up and Page Down move by.
const PAGE: usize = 10;

#[derive(Clone, Copy)]
pub struct TreeState {
    pub list: NodeRef<Div>,
    pub selected: RwSignal<u32>,
    pub open: RwSignal<Vec<u32>>,
    pub search: RwSignal<String>,
    pub first_chain: RwSignal<usize>,
    pub scroll_top: RwSignal<i32>,
    pub page: Slot<TreePage>,
    /// The position of a row to select as soon as it has arrived.
    wanted: StoredValue<Option<usize>>,
}

impl TreeState {
    /// Keeps a window on the engine's tree up to date.
    pub fn new(session: Session, selected: RwSignal<u32>, first_chain: RwSignal<usize>) -> Self {
        let tree = Self {
            list: NodeRef::new(),
            selected,
            open: RwSignal::new(vec![0]),
            search: RwSignal::new(String::new()),
            first_chain,
            scroll_top: RwSignal::new(0),
            page: Slot::default(),
            wanted: StoredValue::new(None),
        };
        let window = Memo::new(move |_| visible_rows(tree.scroll_top.get()));
        let query = move || {
            Some(Query::Tree(TreeQuery {
                first_chain: tree.first_chain.get(),
                open: tree.open.get(),
                search: tree.search.read().trim().to_owned(),
                only: session.selection.spotlight.get().map(|note| note.series).unwrap_or_default(),
                offset: window.get().start,
                limit: window.get().len(),
            }))
        };
        session.follow(query, move |answer| match answer {
            Some(Answer::Tree(page)) => {
                tree.page.set(page);
                tree.select_wanted();
            }
            _ => tree.page.age(Ageing::Clear),
        });

        // The positions of series mean nothing in another hierarchy.
        Effect::new(move || {
            session.selection.hierarchy_number.track();
            tree.page.age(Ageing::MarkStale);
            tree.browse_by(0);
        });
        Effect::new(move || {
            if let Some(&first) =
                session.selection.spotlight.read().as_ref().and_then(|note| note.series.first())
            {
                tree.find(String::new());
                selected.set(first);
                tree.list.get_untracked().iter().for_each(|list| drop(list.focus()));
            }
        });
        tree
    }

    pub fn find(self, words: String) {
        replace(self.search, words);
        self.scroll_to(0);
    }

    pub fn browse_by(self, chain: usize) {
        replace(self.first_chain, chain);
        replace(self.open, vec![0]);
        self.scroll_to(0);
    }

    pub fn set_open(self, series: u32, is_open: bool) {
        self.open.update(|open| {
            open.retain(|other| *other != series);
            open.extend(is_open.then_some(series));
        });
    }

    /// Acts on a key as a tree view does. Gives whether the key meant anything.
    pub fn press(self, key: &str) -> bool {
        let Some(page) = untrack(|| self.page.get()) else { return false };
        let here = page.rows.iter().position(|row| row.series == self.selected.get_untracked());
        let row = here.map(|idx| &page.rows[idx]);
        let at = self.wanted.get_value().or(here.map(|idx| page.offset + idx));
        let is_open = |row: &TreeRow| row.has_children && self.open.read_untracked().contains(&row.series);
        let first_in_view = self.scroll_top.get_untracked().max(0) as usize / ROW_HEIGHT;
        let target = match (key, row) {
            ("ArrowDown", _) => at.map_or(first_in_view, |at| at + 1),
            ("ArrowUp", _) => at.map_or(first_in_view, |at| at.saturating_sub(1)),
            ("PageDown", _) => at.unwrap_or(first_in_view) + PAGE,
            ("PageUp", _) => at.unwrap_or(first_in_view).saturating_sub(PAGE),
            ("Home", _) => 0,
            ("End", _) => page.total,
            ("ArrowRight", Some(row)) if is_open(row) => at.map_or(0, |at| at + 1),
            ("ArrowLeft", Some(row)) if !is_open(row) => {
                let above = &page.rows[..here.unwrap_or(0)];
                let parent = above.iter().rposition(|other| other.depth < row.depth);
                page.offset + parent.unwrap_or(if row.depth == 0 { above.len() } else { 0 })
            }
            ("ArrowRight" | "ArrowLeft" | "Enter" | " ", Some(row)) => {
                if row.has_children {
                    self.set_open(row.series, !is_open(row));
                }
                return true;
            }
            _ => return false,
        };
        self.go_to(target.min(page.total.saturating_sub(1)));
        true
    }

    /// Selects the row at a position, and scrolls as little as brings it into view.
    pub fn go_to(self, position: usize) {
        let Some(list) = self.list.get_untracked() else { return };
        let (top, height) = ((position * ROW_HEIGHT) as i32, ROW_HEIGHT as i32);
        self.scroll_to(list.scroll_top().min(top).max(top + height - list.client_height()));
        self.wanted.set_value(Some(position));
        self.select_wanted();
    }

    fn select_wanted(self) {
        let series_at =
            |page: &TreePage| Some(page.rows.get(self.wanted.get_value()?.checked_sub(page.offset)?)?.series);
        if let Some(series) = untrack(|| self.page.map(series_at)).flatten() {
            self.wanted.set_value(None);
            replace(self.selected, series);
        }
    }

    fn scroll_to(self, top: i32) {
        self.wanted.set_value(None);
        replace(self.scroll_top, top);
        if let Some(list) = self.list.get_untracked() {
            list.set_scroll_top(top);
        }
    }
}
