//! Results kept by their inputs.

use std::cell::RefCell;
use std::rc::Rc;

pub(crate) struct Cache<K, V> {
    /// Least recently used first.
    entries: RefCell<Vec<Entry<K, V>>>,
}

struct Entry<K, V> {
    key: K,
    value: Rc<V>,
    in_use: bool,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self { entries: RefCell::default() }
    }
}

impl<K: PartialEq, V> Cache<K, V> {
    pub fn get(&self, key: &K) -> Option<Rc<V>> {
        let mut entries = self.entries.borrow_mut();
        let position = entries.iter().position(|entry| entry.key == *key)?;
        entries[position..].rotate_left(1);
        let entry = entries.last_mut()?;
        entry.in_use = true;
        Some(Rc::clone(&entry.value))
    }

    pub fn insert(&self, key: K, value: V) -> Rc<V> {
        let value = Rc::new(value);
        self.entries.borrow_mut().push(Entry { key, value: Rc::clone(&value), in_use: true });
        value
    }

    /// Files a value under another key, in place of any that it has.
    pub fn rename(&self, from: &K, to: K) {
        if *from != to {
            self.remove(&to);
        }
        if let Some(entry) = self.entries.borrow_mut().iter_mut().find(|entry| entry.key == *from) {
            entry.key = to;
        }
    }

    pub fn remove(&self, key: &K) {
        self.entries.borrow_mut().retain(|entry| entry.key != *key);
    }

    /// Of the entries that have not been used since the last call, keeps only the `spare` latest.
    pub fn trim(&self, spare: usize) {
        let mut entries = self.entries.borrow_mut();
        let unused = entries.iter().filter(|entry| !entry.in_use).count();
        entries.drain(..unused.saturating_sub(spare));
        entries.iter_mut().for_each(|entry| entry.in_use = false);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_what_is_in_use_and_a_few_recent_spares() {
        let cache = Cache::default();
        (0..100).for_each(|key| drop(cache.insert(key, ())));
        cache.trim(3);
        assert!(cache.get(&0).is_some());
        cache.trim(3);
        let kept: Vec<_> = (0..100).filter(|key| cache.get(key).is_some()).collect();
        assert_eq!(kept, [0].into_iter().chain(97..100).collect::<Vec<_>>());
    }
}
