//! Grows one tree, always splitting the leaf that gains most.

use std::ops::Range;

use rayon::prelude::*;

use super::bins::Rows;
use super::histogram::{self, Histogram, ROWS_FOR_A_THREAD, Source, Sums};
use super::split::{Split, Splitter};
use super::tree::Tree;
use crate::CHUNK;

/// Working space, reused from tree to tree.
#[derive(Default)]
pub(super) struct Grower {
    /// The rows that the tree learns from, grouped by leaf and rising within each.
    pub members: Vec<u32>,
    set_aside: Vec<u32>,
    leaves: Vec<Leaf>,
    unused: Vec<Histogram>,
    /// One for each further thread.
    spares: Vec<Histogram>,
}

struct Leaf {
    members: Range<usize>,
    sums: Sums,
    /// Only a leaf that can still be split keeps its histogram.
    next: Option<(Split, Histogram)>,
}

impl Grower {
    /// Each leaf's value is its full Newton step.
    pub fn grow(&mut self, source: Source, splitter: Splitter) -> Tree {
        self.set_aside.resize(self.members.len(), 0);
        self.spares.resize_with(rayon::current_num_threads() - 1, || histogram::empty(source.rows.width()));
        self.unused.extend(self.leaves.drain(..).filter_map(|leaf| Some(leaf.next?.1)));

        let all = 0..self.members.len();
        let histogram = self.histogram_of(source, all.clone());
        let sums = histogram[0].iter().fold(Sums::default(), |sum, &bin| sum + bin);
        let root = self.leaf(all, sums, splitter.best(&histogram, sums), histogram);
        self.leaves.push(root);

        let mut tree = Tree::default();
        while self.leaves.len() < splitter.settings.leaves {
            let gains = self
                .leaves
                .iter()
                .enumerate()
                .filter_map(|(position, leaf)| Some((position, leaf.next.as_ref()?.0.gain)));
            let Some((position, _)) = gains.max_by(|left, right| left.1.total_cmp(&right.1)) else { break };
            let Some((split, histogram)) = self.leaves[position].next.take() else { break };
            tree.split(position, split.feature, split.goes_left, split.gain);
            let (left, right) = self.divide(source, splitter, position, &split, histogram);
            self.leaves[position] = left;
            self.leaves.push(right);
        }
        tree.values = self.leaves.iter().map(|leaf| splitter.value(leaf.sums) as f32).collect();
        tree
    }

    /// Writes the latest tree's value for every row, whether or not it was a member.
    pub fn outputs(&self, tree: &Tree, rows: &Rows, outputs: &mut [f32]) {
        let some_left_out = self.members.len() < outputs.len();
        outputs.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, outputs)| {
            let first = chunk * CHUNK;
            if some_left_out {
                outputs.fill(f32::NAN);
            }
            for (leaf, &value) in self.leaves.iter().zip(&tree.values) {
                let members = &self.members[leaf.members.clone()];
                for &row in &members[members.partition_point(|&row| (row as usize) < first)..] {
                    let Some(output) = outputs.get_mut(row as usize - first) else { break };
                    *output = value;
                }
            }
            if some_left_out {
                for (row, output) in (first..).zip(outputs).filter(|(_, output)| output.is_nan()) {
                    *output = tree.predict(rows.row(row));
                }
            }
        });
    }

    fn divide(
        &mut self,
        source: Source,
        splitter: Splitter,
        position: usize,
        split: &Split,
        mut larger: Histogram,
    ) -> (Leaf, Leaf) {
        let (all, whole) = (self.leaves[position].members.clone(), self.leaves[position].sums);
        let goes_left = std::array::from_fn(|bin| u8::from(split.goes_left.contains(bin as u8)));
        let side = Side { rows: source.rows, feature: split.feature, goes_left };
        side.partition(&mut self.members[all.clone()], &mut self.set_aside[all.clone()]);

        let middle = all.start + split.left.count();
        let (left, right) = (all.start..middle, middle..all.end);
        let left_is_smaller = left.len() <= right.len();
        let smaller = self.histogram_of(source, if left_is_smaller { left.clone() } else { right.clone() });
        histogram::subtract(&mut larger, &smaller);
        let (left_histogram, right_histogram) =
            if left_is_smaller { (smaller, larger) } else { (larger, smaller) };
        let (left_sums, right_sums) = (split.left, whole - split.left);
        let (left_split, right_split) = rayon::join(
            || splitter.best(&left_histogram, left_sums),
            || splitter.best(&right_histogram, right_sums),
        );
        (
            self.leaf(left, left_sums, left_split, left_histogram),
            self.leaf(right, right_sums, right_split, right_histogram),
        )
    }

    fn histogram_of(&mut self, source: Source, members: Range<usize>) -> Histogram {
        let mut histogram = self.unused.pop().unwrap_or_else(|| histogram::empty(source.rows.width()));
        source.fill(&self.members[members], &mut histogram, &mut self.spares);
        histogram
    }

    fn leaf(
        &mut self,
        members: Range<usize>,
        sums: Sums,
        split: Option<Split>,
        histogram: Histogram,
    ) -> Leaf {
        let Some(split) = split else {
            self.unused.push(histogram);
            return Leaf { members, sums, next: None };
        };
        Leaf { members, sums, next: Some((split, histogram)) }
    }
}

/// Tells which side of a split a row is on.
struct Side<'a> {
    rows: &'a Rows,
    feature: usize,
    goes_left: [u8; 256],
}

impl Side<'_> {
    /// Puts the left rows first, keeping the order within each side.
    fn partition(&self, members: &mut [u32], set_aside: &mut [u32]) {
        const MAX_PARTS: usize = 16;
        let n_parts =
            (members.len() / ROWS_FOR_A_THREAD).clamp(1, rayon::current_num_threads().min(MAX_PARTS));
        let length = members.len().div_ceil(n_parts);
        let mut n_left = [0; MAX_PARTS];
        let parts = members.par_chunks_mut(length).zip(set_aside.par_chunks_mut(length));
        parts
            .zip(&mut n_left)
            .for_each(|((members, set_aside), n_left)| *n_left = self.sift(members, set_aside));

        let mut end = n_left[0];
        for (part, &n_left) in n_left[..n_parts].iter().enumerate().skip(1) {
            members.copy_within(part * length..part * length + n_left, end);
            end += n_left;
        }
        for (set_aside, n_left) in set_aside.chunks(length).zip(n_left) {
            let right = &set_aside[..set_aside.len() - n_left];
            members[end..][..right.len()].copy_from_slice(right);
            end += right.len();
        }
    }

    /// Packs the left rows in place and the right ones into `set_aside`, and counts the left.
    fn sift(&self, members: &mut [u32], set_aside: &mut [u32]) -> usize {
        const BLOCK: usize = 128;
        let (mut n_left, mut sides) = (0, [0; BLOCK]);
        for first in (0..members.len()).step_by(BLOCK) {
            // Looked up first, so that no store below waits for a cache miss.
            for (side, &row) in sides.iter_mut().zip(&members[first..]) {
                *side = self.goes_left[usize::from(self.rows.cell(row, self.feature))];
            }
            // Writing to both sides needs no branch, which would often be mispredicted.
            for (position, side) in (first..members.len()).zip(sides) {
                let row = members[position];
                members[n_left] = row;
                set_aside[position - n_left] = row;
                n_left += usize::from(side);
            }
        }
        n_left
    }
}
