//! The states that undo and redo lead to.

/// The oldest state is forgotten past this many.
const DEPTH: usize = 200;

pub struct History<T> {
    past: Vec<T>,
    future: Vec<T>,
}

impl<T> Default for History<T> {
    fn default() -> Self {
        Self { past: Vec::new(), future: Vec::new() }
    }
}

impl<T> History<T> {
    /// Keeps the state before a change.
    pub fn record(&mut self, before: T) {
        self.past.drain(..self.past.len().saturating_sub(DEPTH - 1));
        self.past.push(before);
        self.future.clear();
    }

    pub fn undo(&mut self, now: T) -> Option<T> {
        self.past.pop().inspect(|_| self.future.push(now))
    }

    pub fn redo(&mut self, now: T) -> Option<T> {
        self.future.pop().inspect(|_| self.past.push(now))
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn redo_retraces_undo_until_something_else_changes() {
        let mut history = History::default();
        (0..=DEPTH).for_each(|state| history.record(state));
        assert_eq!(
            (history.undo(999), history.redo(DEPTH), history.redo(999)),
            (Some(DEPTH), Some(999), None)
        );
        history.undo(999);
        history.record(DEPTH);
        assert!(history.can_undo() && !history.can_redo());
        assert_eq!(std::iter::from_fn(|| history.undo(0)).last(), Some(1));
    }
}
