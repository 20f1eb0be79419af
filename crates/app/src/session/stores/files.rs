//! The data file, the further files, and the choices that wait for a file.

use futures_channel::oneshot;
use leptos::prelude::*;
use leptos::task::spawn_local;
use tiercast_spec::Notebook;

use crate::logic::arrivals::{Use, describe};
use crate::logic::draft::Draft;
use crate::logic::edits::add_file;
use crate::session::Source;

/// A notebook with its further files.
#[derive(Clone)]
pub struct Choices {
    /// The name of the data file that they were made for.
    pub file: String,
    pub(in crate::session) draft: Draft,
    pub(in crate::session) further: Vec<Source>,
}

impl Choices {
    /// Adds further files, each in place of any earlier one of its name.
    pub(in crate::session) fn add(&mut self, files: Vec<(Source, Use)>) {
        for (source, used) in files {
            let name = source.name();
            let is_named = self.draft.notebook.further_files().contains(&name.as_str());
            match used {
                _ if is_named => {}
                Use::Further(purpose) => add_file(&mut self.draft.notebook, &name, purpose),
                Use::Data | Use::Unused => continue,
            }
            self.further.retain(|other| other.name() != name);
            self.further.push(source);
        }
    }
}

#[derive(Clone)]
pub struct Recognised {
    pub words: String,
    /// A file that was taken to belong with the open data, and could be opened by itself.
    pub data: Option<Source>,
}

impl Recognised {
    pub(in crate::session) fn of(
        files: &[(Source, Use)],
        replaced: Option<&str>,
        data: Option<Source>,
    ) -> Self {
        let named: Vec<_> = files.iter().map(|(source, used)| (source.name(), *used)).collect();
        Self { words: describe(&named, replaced), data }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Files {
    pub data: RwSignal<Option<Source>, LocalStorage>,
    /// Each is kept while the notebook names it, so that a new engine can be given it too.
    pub(in crate::session) further: RwSignal<Vec<Source>, LocalStorage>,
    /// Counts the data files opened and closed.
    pub number: RwSignal<u32>,
    /// What the files of the latest drop were taken for.
    pub recognised: RwSignal<Option<Recognised>, LocalStorage>,
    /// How many picks or drops have yet to be dealt with.
    n_arriving: RwSignal<usize>,
    /// Ends when the latest of them has been.
    last_arrival: StoredValue<Option<oneshot::Receiver<()>>>,
    /// The choices for the file before this one, which can be taken up.
    pub earlier: RwSignal<Option<Choices>, LocalStorage>,
    /// The data and the notebook that a paste has replaced, which can be opened again.
    pub replaced: RwSignal<Option<(Source, Choices)>, LocalStorage>,
    /// A notebook that was opened without its data, and waits for it.
    pub awaited: RwSignal<Option<Choices>, LocalStorage>,
}

impl Files {
    pub fn is_open(self) -> bool {
        self.data.read().is_some()
    }

    /// The data file's name.
    pub fn name(self) -> String {
        self.data.read().as_ref().map(Source::name).unwrap_or_default()
    }

    /// The same without its extension.
    pub fn stem(self) -> String {
        self.data.read().as_ref().map(Source::stem).unwrap_or_default()
    }

    pub fn are_arriving(self) -> bool {
        self.n_arriving.get() > 0
    }

    /// Deals with a pick or a drop after those before it. `work` can ask whether its notebook is still on show.
    pub(in crate::session) fn in_turn(self, work: impl AsyncFnOnce(&dyn Fn() -> bool) + 'static) {
        let (done, ending) = oneshot::channel::<()>();
        let before = self.last_arrival.write_value().replace(ending);
        self.n_arriving.update(|count| *count += 1);
        spawn_local(async move {
            if let Some(before) = before {
                _ = before.await;
            }
            if let Some(number) = self.number.try_get_untracked() {
                work(&|| self.number.try_get_untracked() == Some(number)).await;
            }
            self.n_arriving.try_update(|count| *count -= 1);
            drop(done);
        });
    }

    pub(in crate::session) fn keep_those_of(self, notebook: &Notebook) {
        let used = notebook.further_files();
        self.further.write().retain(|file| used.contains(&file.name().as_str()));
    }

    pub(in crate::session) fn close(self) {
        self.data.set(None);
        self.further.set(Vec::new());
        self.earlier.set(None);
        self.replaced.set(None);
        self.awaited.set(None);
        self.recognised.set(None);
        self.number.update(|number| *number += 1);
    }
}
