//! Fits of single series, found again by their inputs, so that changing one series refits that series alone.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, Weak};

use crate::key::Key;
use crate::sliced::locked;

type Fit = dyn Any + Send + Sync;

/// It knows each fit for as long as something else uses it, so it takes next to no memory of its own.
#[derive(Debug, Default)]
pub struct Memo(Mutex<Entries>);

#[derive(Debug, Default)]
struct Entries {
    by_key: BTreeMap<Key, Weak<Fit>>,
    /// How many there were when the unused ones were last cleared away.
    n_after_clearing: usize,
    held: Vec<Arc<Fit>>,
}

impl Memo {
    pub fn get_or_fit<T: Any + Send + Sync>(&self, key: Key, fit: impl FnOnce() -> T) -> Arc<T> {
        let known = locked(&self.0).by_key.get(&key).and_then(Weak::upgrade);
        if let Some(known) = known.and_then(|known| known.downcast().ok()) {
            return known;
        }
        let new = Arc::new(fit());
        let mut entries = locked(&self.0);
        entries.by_key.insert(key, Arc::<T>::downgrade(&new));
        if entries.by_key.len() > 2 * entries.n_after_clearing {
            entries.by_key.retain(|_, fit| fit.strong_count() > 0);
            entries.n_after_clearing = entries.by_key.len();
        }
        new
    }

    /// Keeps the fits that are now in use until the next call, so that they outlive their data.
    pub fn hold(&self) {
        let mut entries = locked(&self.0);
        entries.held.clear();
        entries.held = entries.by_key.values().filter_map(Weak::upgrade).collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fit_lasts_while_it_is_used_or_held() {
        let memo = Memo::default();
        let used = memo.get_or_fit(Key(1), || 1);
        assert_eq!(*memo.get_or_fit(Key(1), || 2), 1);
        memo.hold();
        drop(used);
        assert_eq!(*memo.get_or_fit(Key(1), || 3), 1);
        memo.hold();
        assert_eq!(*memo.get_or_fit(Key(1), || 4), 4);
    }
}
