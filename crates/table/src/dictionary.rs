//! Distinct texts, stored once and in one buffer.

use std::hash::Hasher;

use foldhash::SharedSeed;
use foldhash::fast::FoldHasher;
use hashbrown::HashTable;

/// Numbers each distinct text in the order of its first appearance.
pub(crate) struct Dictionary {
    buffer: String,
    /// Where each text starts, and last where the buffer ends.
    starts: Vec<u32>,
    /// Each text's code, with its hash so that growing never visits the texts.
    table: HashTable<(u32, u32)>,
    latest: u32,
    /// 1 if the latest text was the one after that before it, and otherwise 0.
    stride: u32,
}

impl Dictionary {
    pub fn new() -> Self {
        Self { buffer: String::new(), starts: vec![0], table: HashTable::new(), latest: 0, stride: 0 }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn get(&self, code: usize) -> &str {
        &self.buffer[self.starts[code] as usize..self.starts[code + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|code| self.get(code))
    }

    #[inline(always)]
    pub fn code(&mut self, text: &str) -> u32 {
        // Labels mostly repeat the row above, or come round in the same order.
        if self.is(self.latest + self.stride, text) {
            self.latest += self.stride;
        } else {
            let code = self.find_or_add(text);
            (self.stride, self.latest) = (u32::from(code == self.latest + 1), code);
        }
        self.latest
    }

    #[inline(always)]
    fn is(&self, code: u32, text: &str) -> bool {
        let Some(&[start, end, ..]) = self.starts.get(code as usize..) else { return false };
        are_same(&self.buffer.as_bytes()[start as usize..end as usize], text.as_bytes())
    }

    fn find_or_add(&mut self, text: &str) -> u32 {
        let mut hasher = FoldHasher::with_seed(0, SharedSeed::global_fixed());
        hasher.write(text.as_bytes());
        let hash = hasher.finish() as u32;
        // The table reads both ends of a hash.
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_same = |&(code, other): &(u32, u32)| other == hash && self.is(code, text);
        if let Some(&(code, _)) = self.table.find(widen(hash), is_same) {
            return code;
        }
        let code = self.len() as u32;
        self.buffer.push_str(text);
        self.starts.push(self.buffer.len() as u32);
        self.table.insert_unique(widen(hash), (code, hash), |&(_, hash)| widen(hash));
        code
    }
}

/// Most labels are too short to repay a call to `memcmp`, and are covered by their two ends.
#[inline(always)]
fn are_same(one: &[u8], other: &[u8]) -> bool {
    #[inline(always)]
    fn have_same_ends<const N: usize>(one: &[u8], other: &[u8]) -> bool {
        one.first_chunk::<N>() == other.first_chunk::<N>() && one.last_chunk::<N>() == other.last_chunk::<N>()
    }
    one.len() == other.len()
        && match one.len() {
            ..2 => one.first() == other.first(),
            2..4 => have_same_ends::<2>(one, other),
            4..8 => have_same_ends::<4>(one, other),
            8..=16 => have_same_ends::<8>(one, other),
            _ => one == other,
        }
}
