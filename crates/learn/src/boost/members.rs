//! Which rows each leaf of a growing tree holds.
//!
//! A small leaf has a list of its rows. A large one has a tag on each, and is split by a SIMD scan of one
//! column. Late trees peel a few rows off a large leaf a hundred times, and a list would be rewritten for each.

use std::ops::Range;

use rayon::prelude::*;
use wide::u8x16;

use super::bins::Rows;
use super::histogram::ROWS_FOR_A_THREAD;
use super::split::Split;
use crate::CHUNK;

/// A leaf with one in this many rows costs about as much to scan for as to follow by its list.
const TAGGED_FROM: usize = 32;
const LANES: usize = 16;
const MAX_PARTS: usize = 16;
/// The tag of rows that are in a list, or that the tree does not learn from.
const UNTAGGED: u8 = 0;

/// The rows of one leaf.
#[derive(Clone)]
pub(super) enum Group {
    Listed(Range<usize>),
    Tagged(u8),
}

/// Working space, reused from tree to tree.
#[derive(Default)]
pub(super) struct Members {
    /// Before a tree starts, the rows that it learns from. Then each listed leaf's, rising.
    pub list: Vec<u32>,
    set_aside: Vec<u32>,
    /// The binned rows by feature, each padded to whole vectors.
    columns: Vec<Vec<[u8; LANES]>>,
    tags: Vec<[u8; LANES]>,
    last_tag: u8,
}

impl Members {
    /// Puts the rows of the list in one leaf.
    pub fn start(&mut self, rows: &Rows) -> Group {
        let n_vectors = rows.count().div_ceil(LANES);
        if self.columns.is_empty() {
            let column = |feature| {
                let mut column = vec![[0; LANES]; n_vectors];
                let cells = column.as_flattened_mut().iter_mut().zip(0..rows.count() as u32);
                cells.for_each(|(cell, row)| *cell = rows.cell(row, feature));
                column
            };
            self.columns = (0..rows.width()).into_par_iter().map(column).collect();
            self.set_aside = vec![0; n_vectors * LANES];
        }
        self.last_tag = 1;
        self.tags.clear();
        self.tags.resize(n_vectors, [UNTAGGED; LANES]);
        let tags = self.tags.as_flattened_mut();
        self.list.drain(..).for_each(|row| tags[row as usize] = self.last_tag);
        Group::Tagged(self.last_tag)
    }

    /// Splits a leaf of `count` rows into its left and right, and shows the smaller side's rows to `visit`.
    pub fn divide(
        &mut self,
        group: Group,
        count: usize,
        split: &Split,
        visit: impl FnOnce(&[u32]),
    ) -> [Group; 2] {
        let left_is_smaller = split.left_is_smaller(count);
        let tag = match group {
            Group::Tagged(tag) => tag,
            Group::Listed(all) => {
                self.partition(all.clone(), split);
                let middle = all.start + split.left.count();
                let sides = [all.start..middle, middle..all.end];
                visit(&self.list[sides[usize::from(!left_is_smaller)].clone()]);
                return sides.map(Group::Listed);
            }
        };
        let n_smaller = split.left.count().min(count - split.left.count());
        let is_large = |count: usize| count * TAGGED_FROM >= self.set_aside.len();
        let (stays_tagged, gets_tag) = (is_large(count - n_smaller), is_large(n_smaller));
        self.last_tag += u8::from(gets_tag);
        let new_tag = if gets_tag { self.last_tag } else { UNTAGGED };

        let runs = runs_of(|bin| split.goes_left.contains(bin) == left_is_smaller);
        let listed = self.extract(tag, split.feature, &runs, new_tag);
        visit(&self.list[listed.clone()]);
        let smaller = if gets_tag {
            self.list.truncate(listed.start);
            Group::Tagged(new_tag)
        } else {
            Group::Listed(listed)
        };
        let larger = if stays_tagged {
            Group::Tagged(tag)
        } else {
            Group::Listed(self.extract(tag, split.feature, &runs_of(|_| true), UNTAGGED))
        };
        if left_is_smaller { [smaller, larger] } else { [larger, smaller] }
    }

    /// Writes each leaf's value for its rows, and NaN for the rows in none.
    pub fn write<'g>(&self, leaves: impl Iterator<Item = (&'g Group, f32)>, outputs: &mut [f32]) {
        let (mut by_tag, mut listed) = ([f32::NAN; 256], Vec::new());
        for (group, value) in leaves {
            match group {
                Group::Tagged(tag) => by_tag[usize::from(*tag)] = value,
                Group::Listed(rows) => listed.push((&self.list[rows.clone()], value)),
            }
        }
        let chunks = outputs.par_chunks_mut(CHUNK).zip(self.tags.as_flattened().par_chunks(CHUNK));
        chunks.enumerate().for_each(|(chunk, (outputs, tags))| {
            outputs.iter_mut().zip(tags).for_each(|(output, &tag)| *output = by_tag[usize::from(tag)]);
            let first = chunk * CHUNK;
            for &(rows, value) in &listed {
                for &row in &rows[rows.partition_point(|&row| (row as usize) < first)..] {
                    let Some(output) = outputs.get_mut(row as usize - first) else { break };
                    *output = value;
                }
            }
        });
    }

    /// Appends to the list the rows with `tag` whose bin of a feature lies in `runs`, and gives them `new_tag`.
    fn extract(&mut self, tag: u8, feature: usize, runs: &[Run], new_tag: u8) -> Range<usize> {
        let length = self.tags.len().div_ceil(n_parts(self.tags.len()));
        let mut counts = [0; MAX_PARTS];
        let parts = self.tags.par_chunks_mut(length).zip(self.columns[feature].par_chunks(length));
        let outputs = self.set_aside.par_chunks_mut(length * LANES).zip(&mut counts);
        parts.zip(outputs).enumerate().for_each(|(part, ((tags, bins), (found, count)))| {
            *count = scan((tags, bins), (tag, new_tag), runs, (part * length * LANES) as u32, found);
        });
        let start = self.list.len();
        for (found, count) in self.set_aside.chunks(length * LANES).zip(counts) {
            self.list.extend_from_slice(&found[..count]);
        }
        start..self.list.len()
    }

    /// Puts the left rows of a list first, keeping the order within each side.
    fn partition(&mut self, all: Range<usize>, split: &Split) {
        let (members, set_aside) = (&mut self.list[all.clone()], &mut self.set_aside[all]);
        let goes_left = std::array::from_fn(|bin| u8::from(split.goes_left.contains(bin as u8)));
        let column = self.columns[split.feature].as_flattened();
        let length = members.len().div_ceil(n_parts(members.len()));
        let mut n_left = [0; MAX_PARTS];
        let parts = members.par_chunks_mut(length).zip(set_aside.par_chunks_mut(length));
        parts.zip(&mut n_left).for_each(|((members, set_aside), n_left)| {
            *n_left = sift(column, &goes_left, members, set_aside)
        });

        let mut end = n_left[0];
        for (part, &n_left) in n_left[..members.len().div_ceil(length)].iter().enumerate().skip(1) {
            members.copy_within(part * length..part * length + n_left, end);
            end += n_left;
        }
        for (set_aside, n_left) in set_aside.chunks(length).zip(n_left) {
            let right = &set_aside[..set_aside.len() - n_left];
            members[end..][..right.len()].copy_from_slice(right);
            end += right.len();
        }
    }
}

fn n_parts(n_steps: usize) -> usize {
    (n_steps / ROWS_FOR_A_THREAD).clamp(1, rayon::current_num_threads().min(MAX_PARTS))
}

/// Neighbouring bins: the first, and how many follow it. A run may wrap from 255 to 0.
type Run = (u8x16, u8x16);

/// A threshold gives one run, with or without the missing values.
fn runs_of(is_chosen: impl Fn(u8) -> bool) -> Vec<Run> {
    let run = |first: u8| {
        let more = (1..=u8::MAX).take_while(|&step| is_chosen(first.wrapping_add(step))).count();
        (u8x16::splat(first), u8x16::splat(more as u8))
    };
    let firsts = (0..=u8::MAX).filter(|&bin| is_chosen(bin) && !is_chosen(bin.wrapping_sub(1)));
    let runs: Vec<_> = firsts.map(run).collect();
    if runs.is_empty() && is_chosen(0) { vec![run(0)] } else { runs }
}

/// One thread's part of [`Members::extract`], whose rows are counted from `first`.
fn scan(
    (tags, bins): (&mut [[u8; LANES]], &[[u8; LANES]]),
    (tag, new_tag): (u8, u8),
    runs: &[Run],
    first: u32,
    found: &mut [u32],
) -> usize {
    let (change, tag, mut count) = (u8x16::splat(tag ^ new_tag), u8x16::splat(tag), 0);
    for ((tags, &bins), row) in tags.iter_mut().zip(bins).zip((first..).step_by(LANES)) {
        let within = |&(start, more): &Run| {
            let steps = u8x16::from_array(bins) - start;
            steps.min(more).simd_eq(steps)
        };
        let chosen = runs.iter().map(within).fold(u8x16::ZERO, |any, own| any | own)
            & u8x16::from_array(*tags).simd_eq(tag);
        let mut lanes = chosen.to_bitmask();
        if lanes != 0 {
            *tags = (u8x16::from_array(*tags) ^ (chosen & change)).to_array();
        }
        while lanes != 0 {
            found[count] = row + lanes.trailing_zeros();
            count += 1;
            lanes &= lanes - 1;
        }
    }
    count
}

/// Packs the left rows in place and the right ones into `set_aside`, and counts the left.
fn sift(column: &[u8], goes_left: &[u8; 256], members: &mut [u32], set_aside: &mut [u32]) -> usize {
    const BLOCK: usize = 128;
    let (mut n_left, mut sides) = (0, [0; BLOCK]);
    for first in (0..members.len()).step_by(BLOCK) {
        // Looked up first, so that no store below waits for a cache miss.
        for (side, &row) in sides.iter_mut().zip(&members[first..]) {
            *side = goes_left[usize::from(column[row as usize])];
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
