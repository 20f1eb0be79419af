//! Grows one tree, always splitting the leaf that gains most.

use rayon::prelude::*;

use super::bins::Rows;
use super::histogram::{self, Histogram, Source, Sums};
use super::members::{Group, Members};
use super::split::{Split, Splitter};
use super::tree::Tree;
use crate::CHUNK;

/// Working space, reused from tree to tree.
#[derive(Default)]
pub(super) struct Grower {
    pub members: Members,
    leaves: Vec<Leaf>,
    unused: Vec<Histogram>,
    /// One for each further thread.
    spares: Vec<Histogram>,
}

struct Leaf {
    members: Group,
    sums: Sums,
    /// Only a leaf that can still be split keeps its histogram.
    next: Option<(Split, Histogram)>,
}

impl Grower {
    /// Each leaf's value is its full Newton step.
    pub fn grow(&mut self, source: Source, splitter: Splitter) -> Tree {
        self.spares.resize_with(rayon::current_num_threads() - 1, || histogram::empty(source.rows.width()));
        self.unused.extend(self.leaves.drain(..).filter_map(|leaf| Some(leaf.next?.1)));

        let mut histogram = self.blank(source);
        source.fill(&self.members.list, &mut histogram, &mut self.spares);
        let all = self.members.start(source.rows);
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
        self.members
            .write(self.leaves.iter().map(|leaf| &leaf.members).zip(tree.values.iter().copied()), outputs);
        if self.leaves.iter().map(|leaf| leaf.sums.count()).sum::<usize>() < outputs.len() {
            let left_out =
                outputs.par_iter_mut().with_min_len(CHUNK).enumerate().filter(|(_, output)| output.is_nan());
            left_out.for_each(|(row, output)| *output = tree.predict(rows.row(row)));
        }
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
        let mut smaller = self.blank(source);
        let fill = |rows: &[u32]| source.fill(rows, &mut smaller, &mut self.spares);
        let [left, right] = self.members.divide(all, whole.count(), split, fill);
        histogram::subtract(&mut larger, &smaller);
        let (left_histogram, right_histogram) =
            if split.left_is_smaller(whole.count()) { (smaller, larger) } else { (larger, smaller) };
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

    fn blank(&mut self, source: Source) -> Histogram {
        self.unused.pop().unwrap_or_else(|| histogram::empty(source.rows.width()))
    }

    fn leaf(&mut self, members: Group, sums: Sums, split: Option<Split>, histogram: Histogram) -> Leaf {
        let Some(split) = split else {
            self.unused.push(histogram);
            return Leaf { members, sums, next: None };
        };
        Leaf { members, sums, next: Some((split, histogram)) }
    }
}
