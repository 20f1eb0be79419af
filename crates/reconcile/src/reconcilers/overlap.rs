//! How upper series share leaves: each leaf's ancestors, and a sparse factor of K = Dₐ + AD_bAᵀ.

use std::cmp::Reverse;
use std::ops::{Mul, SubAssign};

use tiercast_series::Hierarchy;

/// The upper series from the fewest leaves to the most, and each leaf's ancestors in that order.
pub(super) struct Ancestry {
    pub smallest_first: Vec<usize>,
    /// Those of all leaves, and where each leaf's start.
    ancestors: Vec<u32>,
    starts: Vec<usize>,
}

impl Ancestry {
    pub fn new(hierarchy: &Hierarchy) -> Self {
        let mut smallest_first: Vec<_> = (0..hierarchy.n_upper()).collect();
        smallest_first.sort_by_key(|&upper| (hierarchy.leaves_under(upper).len(), Reverse(upper)));
        let under = |upper: usize| hierarchy.leaves_under(upper).iter().map(|&leaf| leaf as usize);
        let mut starts = vec![0; hierarchy.n_leaves() + 1];
        smallest_first.iter().for_each(|&upper| under(upper).for_each(|leaf| starts[leaf] += 1));
        (1..starts.len()).for_each(|leaf| starts[leaf] += starts[leaf - 1]);
        // Each leaf's place is filled from its end, which leaves its start.
        let mut ancestors = vec![0; starts[hierarchy.n_leaves()]];
        for &upper in smallest_first.iter().rev() {
            for leaf in under(upper) {
                starts[leaf] -= 1;
                ancestors[starts[leaf]] = upper as u32;
            }
        }
        Self { smallest_first, ancestors, starts }
    }

    pub fn above(&self, leaf: usize) -> impl DoubleEndedIterator<Item = usize> {
        self.ancestors[self.starts[leaf]..self.starts[leaf + 1]].iter().map(|&upper| upper as usize)
    }
}

/// K = LΔLᵀ. Small series are eliminated first, which on a tree creates no new entry.
#[derive(Clone)]
pub(super) struct Overlap {
    columns: Vec<Column>,
    /// The multiplications that finding it takes.
    pub work: u64,
}

#[derive(Clone)]
struct Column {
    series: usize,
    pivot: f64,
    /// The entries of L under the diagonal, by series, in the order of elimination.
    below: Vec<(u32, f64)>,
    /// The earlier columns that hold its series, and where.
    held_by: Vec<(u32, u32)>,
}

impl Overlap {
    /// Gives nothing after `most_work` multiplications, which two large crossed keys can need.
    pub fn factor(
        hierarchy: &Hierarchy,
        ancestry: &Ancestry,
        diagonal: &[f64],
        most_work: u64,
    ) -> Option<Self> {
        /// What storing an entry counts as, so that the limit on work also bounds memory.
        const STORAGE: u64 = 500;
        let n_upper = hierarchy.n_upper();
        let mut place = vec![0; n_upper];
        ancestry.smallest_first.iter().enumerate().for_each(|(at, &series)| place[series] = at);
        let mut columns: Vec<Column> = Vec::with_capacity(n_upper);
        let mut holders = vec![Vec::<(u32, u32)>::new(); n_upper];
        let (mut seen_by, mut work, mut n_entries) = (vec![usize::MAX; n_upper], 0, 0);
        for (at, &series) in ancestry.smallest_first.iter().enumerate() {
            let (mut below, held_by) = (Vec::new(), std::mem::take(&mut holders[series]));
            seen_by[series] = at;
            let mut add = |other: usize| {
                below.extend(
                    (std::mem::replace(&mut seen_by[other], at) != at).then_some((other as u32, 0.0)),
                );
            };
            for &leaf in hierarchy.leaves_under(series) {
                ancestry.above(leaf as usize).rev().take_while(|&other| other != series).for_each(&mut add);
            }
            for &(earlier, entry) in &held_by {
                let rest = &columns[earlier as usize].below[entry as usize..];
                rest.iter().for_each(|&(other, _)| add(other as usize));
                work += rest.len() as u64;
            }
            n_entries += below.len() as u64;
            if work + STORAGE * n_entries > most_work {
                return None;
            }
            below.sort_unstable_by_key(|&(other, _)| place[other as usize]);
            for (entry, &(other, _)) in below.iter().enumerate() {
                holders[other as usize].push((at as u32, entry as u32));
            }
            columns.push(Column { series, pivot: 0.0, below, held_by });
        }
        let mut overlap = Self { columns, work };
        overlap.refactor(hierarchy, ancestry, diagonal, &mut vec![0.0; n_upper]);
        Some(overlap)
    }

    /// Finds the entries for another diagonal, whose leaves may be zeros. `sums` is room for each upper series.
    pub fn refactor(
        &mut self,
        hierarchy: &Hierarchy,
        ancestry: &Ancestry,
        diagonal: &[f64],
        sums: &mut [f64],
    ) {
        let of_leaves = &diagonal[sums.len()..];
        sums.fill(0.0);
        for at in 0..self.columns.len() {
            let (done, rest) = self.columns.split_at_mut(at);
            let Column { series, pivot, below, held_by } = &mut rest[0];
            sums[*series] = diagonal[*series];
            for leaf in hierarchy.leaves_under(*series).iter().map(|&leaf| leaf as usize) {
                if of_leaves[leaf] != 0.0 {
                    sums[*series] += of_leaves[leaf];
                    let later = ancestry.above(leaf).rev().take_while(|other| other != series);
                    later.for_each(|other| sums[other] += of_leaves[leaf]);
                }
            }
            for &(earlier, entry) in &*held_by {
                let Column { pivot, below, .. } = &done[earlier as usize];
                let rest = &below[entry as usize..];
                let scale = -pivot * rest[0].1;
                rest.iter().for_each(|&(other, value)| sums[other as usize] += scale * value);
            }
            // A pivot is at least the series' own weight, whatever rounding says.
            *pivot = sums[*series].max(diagonal[*series]);
            for (other, entry) in below {
                *entry = std::mem::take(&mut sums[*other as usize]) / *pivot;
            }
        }
    }

    /// Multiplies by K⁻¹.
    pub fn solve<T: Copy + SubAssign + Mul<f64, Output = T>>(&self, values: &mut [T]) {
        for Column { series, below, .. } in &self.columns {
            let value = values[*series];
            below.iter().for_each(|&(other, entry)| values[other as usize] -= value * entry);
        }
        for Column { series, pivot, below, .. } in self.columns.iter().rev() {
            let mut value = values[*series] * pivot.recip();
            below.iter().for_each(|&(other, entry)| value -= values[other as usize] * entry);
            values[*series] = value;
        }
    }
}
