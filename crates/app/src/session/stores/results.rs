//! What the engine has said about the notebook.

use leptos::prelude::*;
use tiercast_spec::trees::Loss;
use tiercast_spec::{
    CellResult, Curves, DataSummary, Diagnostic, Exhibit, JoinSummary, ModelSummary, Preview,
    StructureSummary, StudySummary, Timeline,
};

use crate::logic::draft::CellId;
use crate::logic::problems::Home;

/// A result that stays on show, marked as stale, while a run replaces it.
pub struct Slot<T: 'static> {
    value: RwSignal<Option<T>>,
    age: RwSignal<Age>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Age {
    /// It comes from the latest run.
    Fresh,
    /// The latest run has yet to send it, and will send the same.
    Unconfirmed,
    Stale,
}

impl Age {
    /// Nothing where the value goes.
    fn after(self, step: Ageing) -> Option<Self> {
        match (step, self) {
            (Ageing::Reconfirm, Self::Fresh | Self::Unconfirmed) => Some(Self::Unconfirmed),
            (Ageing::Reconfirm | Ageing::MarkStale, _) => Some(Self::Stale),
            (Ageing::DropStale, Self::Fresh) => Some(Self::Fresh),
            (Ageing::DropStale | Ageing::Clear, _) => None,
        }
    }
}

impl<T> Clone for Slot<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Slot<T> {}

impl<T: Clone + PartialEq + Send + Sync> Default for Slot<T> {
    fn default() -> Self {
        Self { value: RwSignal::new(None), age: RwSignal::new(Age::Stale) }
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
        self.age.get() == Age::Fresh
    }

    /// Whether there is a value that may no longer hold.
    pub fn is_stale(self) -> bool {
        self.age.get() == Age::Stale && self.value.with(Option::is_some)
    }

    pub fn set(self, value: T) {
        replace(self.value, Some(value));
        replace(self.age, Age::Fresh);
    }

    pub fn age(self, step: Ageing) {
        let age = self.age.get_untracked().after(step);
        if age.is_none() {
            replace(self.value, None);
        }
        replace(self.age, age.unwrap_or(Age::Stale));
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
    /// A run starts that cannot change the value, which so stays as it looks.
    Reconfirm,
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
    pub cells: Keyed<CellId, CellResult>,
    /// The curves so far, by cell and loss.
    pub curves: Keyed<(CellId, Loss), Curves>,
    /// The network that is learning, with its curves so far.
    pub training: Slot<Option<(String, Exhibit)>>,
    /// What each study has found so far.
    pub studies: Keyed<CellId, StudySummary>,
    /// Each problem, with the part of the page that shows it.
    pub problems: RwSignal<Vec<(Home, Diagnostic)>>,
}

impl Results {
    pub fn has_problem(self, homes: &[Home]) -> bool {
        self.problems.read().iter().any(|(home, _)| homes.contains(home))
    }

    pub fn age(self, step: Ageing) {
        self.preview.age(step);
        self.data.age(step);
        self.structure.age(step);
        self.timeline.age(step);
        self.covariates.age(step);
        self.curves.age(step);
        self.training.age(Ageing::Clear);
        self.studies.age(step);
        self.models.age(step);
        self.cells.age(step);
        if step != Ageing::DropStale {
            replace(self.problems, Vec::new());
        }
    }
}

/// Like a [`Slot`] for each of any number of keys.
pub struct Keyed<K: 'static, T: 'static>(RwSignal<Vec<(K, T, Age)>>);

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
        self.0.with(|entries| entries.iter().any(|(known, _, age)| known == key && *age == Age::Fresh))
    }

    pub fn is_stale(self, key: &K) -> bool {
        self.0.with(|entries| entries.iter().any(|(known, _, age)| known == key && *age == Age::Stale))
    }

    pub fn set(self, key: K, value: T) {
        self.0.update(|entries| {
            entries.retain(|entry| entry.0 != key);
            entries.push((key, value, Age::Fresh));
        });
    }

    pub fn mark_stale(self, key: &K) {
        self.0.write().iter_mut().filter(|entry| entry.0 == *key).for_each(|entry| entry.2 = Age::Stale);
    }

    fn age(self, step: Ageing) {
        self.0.write().retain_mut(|entry| entry.2.after(step).map(|age| entry.2 = age).is_some());
    }
}
