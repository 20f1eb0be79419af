//! The results of finished jobs, and the records in which a caller keeps them.
//!
//! A record is `TCJ`, the format, 0 for numbers or 1 for a failure, the key (16 bytes), the length of its
//! content (4), that content, and a checksum (8). Numbers are little-endian.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex};

use tiercast_spec::Limits;

use crate::memo::Memo;
use crate::{Key, Workers, locked};

/// A job's numbers, or why it failed.
pub type Outcome = Result<Arc<[f64]>, Arc<str>>;

const MARK: &[u8; 4] = b"TCJ\x01";
const HEAD: usize = 25;

/// What a caller lends to fits: the results of earlier jobs by their inputs, and the limits of its device.
///
/// When it is full, the oldest results go.
#[derive(Debug, Default)]
pub struct Store {
    held: Mutex<Held>,
    series_fits: Memo,
    limits: Limits,
    workers: Option<Arc<dyn Workers>>,
}

#[derive(Debug, Default)]
struct Held {
    outcomes: BTreeMap<Key, Outcome>,
    /// Oldest first, each with its size.
    order: VecDeque<(Key, usize)>,
    bytes: usize,
    news: Vec<u8>,
    /// Records are made only once they have been asked for, so that nothing piles up unread.
    is_followed: bool,
}

impl Store {
    /// The most bytes of results that are held outside a tab.
    pub const MAX_BYTES: usize = 4_000_000_000;

    /// An empty store, whose fits keep within `limits`.
    pub fn within(limits: Limits) -> Self {
        Self { limits, ..Self::default() }
    }

    /// An empty store, whose jobs and slow fits are done by `workers`.
    #[doc(hidden)]
    pub fn with_workers(workers: Arc<dyn Workers>) -> Self {
        Self { workers: Some(workers), ..Self::default() }
    }

    /// A tab has none, which keeps all that serves them out of its download.
    #[doc(hidden)]
    #[inline]
    pub fn workers(&self) -> Option<&dyn Workers> {
        if cfg!(target_family = "wasm") { None } else { self.workers.as_deref() }
    }

    #[doc(hidden)]
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// The most bytes of results that this one holds.
    #[doc(hidden)]
    pub fn capacity(&self) -> usize {
        self.limits.most(400_000_000, Self::MAX_BYTES as u64) as usize
    }

    #[doc(hidden)]
    pub fn series_fits(&self) -> &Memo {
        &self.series_fits
    }

    /// The records of the jobs that have ended since the last call.
    pub fn take_news(&self) -> Vec<u8> {
        let mut held = locked(&self.held);
        held.is_followed = true;
        std::mem::take(&mut held.news)
    }

    /// Takes records back. One that is torn, damaged or of a later format is passed over, and its job is done again.
    pub fn restore(&self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let length = read(bytes).map_or(1, |(key, outcome, length)| {
                locked(&self.held).hold(key, outcome, self.capacity());
                length
            });
            bytes = &bytes[length..];
        }
    }

    #[doc(hidden)]
    pub fn get(&self, key: Key) -> Option<Outcome> {
        locked(&self.held).outcomes.get(&key).cloned()
    }

    #[doc(hidden)]
    pub fn insert(&self, key: Key, outcome: &Outcome) {
        let mut held = locked(&self.held);
        if held.is_followed {
            write(key, outcome, &mut held.news);
        }
        held.hold(key, outcome.clone(), self.capacity());
    }
}

impl Held {
    fn hold(&mut self, key: Key, outcome: Outcome, capacity: usize) {
        let size = 100 + outcome.as_ref().map_or(0, |numbers| 8 * numbers.len());
        if self.outcomes.insert(key, outcome).is_none() {
            self.order.push_back((key, size));
            self.bytes += size;
        }
        while let Some((oldest, size)) = (self.bytes > capacity).then(|| self.order.pop_front()).flatten() {
            self.outcomes.remove(&oldest);
            self.bytes -= size;
        }
    }
}

fn checksum(bytes: &[u8]) -> [u8; 8] {
    (Key(0).with_bytes(bytes).0 as u64).to_le_bytes()
}

fn write(key: Key, outcome: &Outcome, out: &mut Vec<u8>) {
    let content: Vec<u8> = match outcome {
        Ok(numbers) => numbers.iter().flat_map(|number| number.to_le_bytes()).collect(),
        Err(reason) => reason.as_bytes().into(),
    };
    let length = (content.len() as u32).to_le_bytes();
    let record = [&MARK[..], &[outcome.is_err().into()], &key.0.to_le_bytes(), &length, &content].concat();
    out.extend(&record);
    out.extend(checksum(&record));
}

/// The record that `bytes` start with, and its length.
fn read(bytes: &[u8]) -> Option<(Key, Outcome, usize)> {
    let (&kind, rest) = bytes.strip_prefix(MARK)?.split_first()?;
    let (key, rest) = rest.split_first_chunk()?;
    let (length, rest) = rest.split_first_chunk()?;
    let (content, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    let end = HEAD + content.len();
    rest.starts_with(&checksum(&bytes[..end])).then_some(())?;
    let outcome = match kind {
        0 => Ok(content.as_chunks().0.iter().map(|&number| f64::from_le_bytes(number)).collect()),
        _ => Err(std::str::from_utf8(content).ok()?.into()),
    };
    Some((Key(u128::from_le_bytes(*key)), outcome, end + 8))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_records_come_back_and_a_torn_one_costs_only_itself() {
        let (store, outcomes) =
            (Store::default(), [Ok([1.5, -2.0].into()), Ok([3.0].into()), Err("No.".into())]);
        store.take_news();
        let records = [0, 1, 2].map(|job| {
            store.insert(Key(job as u128), &outcomes[job]);
            store.take_news()
        });
        let later = Store::default();
        later.restore(&[&records[0], &records[1][..30], &records[2]].concat());
        assert_eq!(
            [0, 1, 2].map(|job| later.get(Key(job))),
            [Some(outcomes[0].clone()), None, Some(outcomes[2].clone())]
        );
    }
}
