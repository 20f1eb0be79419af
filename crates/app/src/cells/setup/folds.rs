//! When the Data, Drivers, Structure and Models cells are on show.

use leptos::prelude::*;
use tiercast_spec::{Named, Note};

use crate::cells::{data, drivers, models};
use crate::controls::panel_switch;
use crate::logic::problems::Home;
use crate::session::Session;

/// The notes in each of the cells.
pub const NOTES: [fn(Session) -> Vec<Note>; 4] = [data_notes, driver_notes, structure_notes, model_notes];

#[derive(Clone, Copy)]
pub struct Folds {
    pub data: Fold,
    pub drivers: Fold,
    pub structure: Fold,
    pub models: Fold,
}

/// A cell shows while it is open, has a problem, or has a warning that the user has not shut away.
#[derive(Clone, Copy)]
pub struct Fold {
    /// Whether its settings are open.
    pub is_open: RwSignal<bool>,
    pub is_shown: Memo<bool>,
    homes: &'static [Home],
    warnings: Memo<Vec<String>>,
    seen: RwSignal<Vec<String>>,
}

impl Folds {
    pub fn new(session: Session) -> Self {
        let data =
            Fold::new(panel_switch(&data::CONTROLS), &[Home::Data], move || warnings(data_notes(session)));
        let drivers = Fold::new(RwSignal::new(false), &[Home::Covariates], move || {
            let files = drivers::has_unused_files(session).then(|| session.notebook().get().covariates.files);
            [warnings(driver_notes(session)), files.unwrap_or_default()].concat()
        });
        let structure =
            Fold::new(RwSignal::new(false), &[Home::Structure], move || warnings(structure_notes(session)));
        // A fault in the structure is mended in its editor.
        Effect::new(move || {
            if session.results.has_problem(&[Home::Structure]) {
                structure.is_open.set(true);
            }
        });
        let models = Fold::new(RwSignal::new(false), &[Home::Models], move || {
            // A network's training is watched and stopped there.
            [warnings(model_notes(session)), models::networks(&session.notebook().read())].concat()
        });
        Self { data, drivers, structure, models }
    }
}

impl Fold {
    fn new(
        is_open: RwSignal<bool>,
        homes: &'static [Home],
        warnings: impl Fn() -> Vec<String> + Send + Sync + 'static,
    ) -> Self {
        let results = Session::current().results;
        let (warnings, seen) = (Memo::new(move |_| warnings()), RwSignal::new(Vec::new()));
        let is_shown = Memo::new(move |_| {
            let has_news = warnings.read().iter().any(|warning| !seen.read().contains(warning));
            is_open.get() || results.has_problem(homes) || has_news
        });
        Self { is_open, is_shown, homes, warnings, seen }
    }

    pub(super) fn button(self, label: impl Into<Signal<String>>) -> AnyView {
        let results = Session::current().results;
        let label: Signal<String> = label.into();
        let flip = move |_| {
            // A problem keeps the cell on show, so the button then opens and shuts its settings.
            let is_held = untrack(|| results.has_problem(self.homes));
            let shuts = if is_held { self.is_open.get_untracked() } else { self.is_shown.get_untracked() };
            self.is_open.set(!shuts);
            self.seen.set(self.warnings.get_untracked());
        };
        view! { <button aria-expanded=move || self.is_shown.get().to_string() on:click=flip>{label}</button> }
            .into_any()
    }
}

fn warnings(notes: Vec<Note>) -> Vec<String> {
    notes.into_iter().filter(|note| note.is_warning).map(|note| note.message).collect()
}

fn data_notes(session: Session) -> Vec<Note> {
    session.results.data.map(|data| data.notes.clone()).unwrap_or_default()
}

fn driver_notes(session: Session) -> Vec<Note> {
    let joins = session.results.covariates.get().unwrap_or_default();
    joins.into_iter().flat_map(|join| join.notes).collect()
}

fn structure_notes(session: Session) -> Vec<Note> {
    session.results.structure.map(|structure| structure.notes.clone()).unwrap_or_default()
}

fn model_notes(session: Session) -> Vec<Note> {
    let labels: Vec<_> = session.notebook().read().models.iter().map(Named::label).collect();
    labels
        .iter()
        .filter_map(|label| session.results.models.get(label))
        .flat_map(|model| model.notes)
        .collect()
}
