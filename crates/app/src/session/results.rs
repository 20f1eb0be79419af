//! What the engine has said about the notebook.

use leptos::prelude::*;
use tiercast_spec::trees::Loss;
use tiercast_spec::{
    CellResult, Curves, DataSummary, Diagnostic, JoinSummary, ModelSummary, Place, Preview, StructureSummary,
    Timeline,
};

/// A result that stays on show, marked as stale, while a run replaces it.
pub struct Slot<T: 'static> {
    value: RwSignal<Option<T>>,
    fresh: RwSignal<bool>,
}

impl<T> Clone for Slot<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Slot<T> {}

impl<T: Clone + PartialEq + Send + Sync> Default for Slot<T> {
    fn default() -> Self {
        Self { value: RwSignal::new(None), fresh: RwSignal::new(false) }
    }
}

impl<T: Clone + PartialEq + Send + Sync> Slot<T> {
    pub fn get(self) -> Option<T> {
        self.value.get()
    }

    /// Reads a part of the value.
    pub fn map<U>(self, part: impl FnOnce(&T) -> U) -> Option<U> {
        self.value.with(|value| value.as_ref().map(part))
    }

    /// Whether the value comes from the latest run.
    pub fn is_fresh(self) -> bool {
        self.fresh.get()
    }

    /// Whether there is a value, from an earlier run.
    pub fn is_stale(self) -> bool {
        !self.is_fresh() && self.value.with(Option::is_some)
    }

    pub fn set(self, value: T) {
        replace(self.value, Some(value));
        replace(self.fresh, true);
    }

    pub fn age(self, step: Ageing) {
        if step == Ageing::Clear || (step == Ageing::DropStale && !self.fresh.get_untracked()) {
            replace(self.value, None);
        }
        if step != Ageing::DropStale {
            replace(self.fresh, false);
        }
    }
}

/// Sets a signal, and wakes its readers only if the value differs.
pub fn replace<T: PartialEq + Send + Sync + 'static>(signal: RwSignal<T>, value: T) {
    signal.maybe_update(|old| {
        let differs = *old != value;
        *old = value;
        differs
    });
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ageing {
    /// A run starts.
    MarkStale,
    /// A run has ended, and what it did not replace no longer holds.
    DropStale,
    /// The file has changed.
    Clear,
}

/// Every summary of a run.
#[derive(Clone, Copy, Default)]
pub struct Results {
    pub preview: Slot<Preview>,
    pub data: Slot<DataSummary>,
    pub structure: Slot<StructureSummary>,
    pub timeline: Slot<Timeline>,
    pub covariates: Slot<Vec<JoinSummary>>,
    pub models: Keyed<String, ModelSummary>,
    pub cells: Keyed<usize, CellResult>,
    /// The curves so far, by cell and loss.
    pub curves: Keyed<(usize, Loss), Curves>,
    /// Each problem, with the part of the page that shows it.
    pub problems: RwSignal<Vec<(Place, Diagnostic)>>,
}

impl Results {
    pub fn age(self, step: Ageing) {
        self.preview.age(step);
        self.data.age(step);
        self.structure.age(step);
        self.timeline.age(step);
        self.covariates.age(step);
        self.curves.age(step);
        self.models.age(step);
        self.cells.age(step);
        if step != Ageing::DropStale {
            replace(self.problems, Vec::new());
        }
    }
}

/// Like a [`Slot`] for each of any number of keys.
pub struct Keyed<K: 'static, T: 'static>(RwSignal<Vec<(K, T, bool)>>);

impl<K, T> Clone for Keyed<K, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K, T> Copy for Keyed<K, T> {}

impl<K: Send + Sync, T: Send + Sync> Default for Keyed<K, T> {
    fn default() -> Self {
        Self(RwSignal::new(Vec::new()))
    }
}

impl<K: PartialEq + Send + Sync, T: Clone + Send + Sync> Keyed<K, T> {
    pub fn get(self, key: &K) -> Option<T> {
        self.0.with(|entries| entries.iter().find(|entry| entry.0 == *key).map(|entry| entry.1.clone()))
    }

    pub fn is_fresh(self, key: &K) -> bool {
        self.0.with(|entries| entries.iter().any(|(known, _, fresh)| known == key && *fresh))
    }

    pub fn is_stale(self, key: &K) -> bool {
        self.0.with(|entries| entries.iter().any(|(known, _, fresh)| known == key && !fresh))
    }

    pub fn set(self, key: K, value: T) {
        self.0.update(|entries| {
            entries.retain(|entry| entry.0 != key);
            entries.push((key, value, true));
        });
    }

    fn age(self, step: Ageing) {
        self.0.update(|entries| match step {
            Ageing::MarkStale => entries.iter_mut().for_each(|entry| entry.2 = false),
            Ageing::DropStale => entries.retain(|entry| entry.2),
            Ageing::Clear => entries.clear(),
        });
    }
}
