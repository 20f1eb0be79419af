//! How far a calendar's clock is ahead of UTC.

use std::sync::Arc;

use jiff::civil::DateTime;
use serde::{Deserialize, Serialize};

/// The offsets that a local clock has had, by which other files' instants are put on it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Clock {
    /// From each time in UTC on, the minutes ahead of it. The first also holds for earlier times.
    changes: Arc<[(DateTime, i16)]>,
    known_until: DateTime,
}

impl Clock {
    /// From times in UTC, in order, each with the clock's minutes ahead. Nothing if there are none.
    pub fn new(offsets: impl IntoIterator<Item = (DateTime, i16)>) -> Option<Self> {
        let mut changes: Vec<_> = offsets.into_iter().collect();
        let known_until = changes.last()?.0;
        changes.dedup_by_key(|&mut (_, offset)| offset);
        Some(Self { changes: changes.into(), known_until })
    }

    /// The minutes ahead at a time in UTC.
    pub fn offset_at(&self, utc: DateTime) -> i16 {
        let passed = self.changes.partition_point(|&(from, _)| from <= utc);
        self.changes.get(passed.saturating_sub(1)).map_or(0, |&(_, offset)| offset)
    }

    /// Whether the offset at a time in UTC is known, and not merely the nearest one that is.
    pub fn knows(&self, utc: DateTime) -> bool {
        self.changes.first().is_some_and(|&(first, _)| (first..=self.known_until).contains(&utc))
    }
}
