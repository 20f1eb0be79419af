//! How upper series share leaves: each leaf's ancestors, and a sparse factor of K = Dₐ + AD_bAᵀ.

use std::cmp::Reverse;
use std::ops::{Mul, SubAssign};

use tiercast_series::Hierarchy;

/// The upper series from the fewest leaves to the most, and each leaf's ancestors in that order.
pub(super) struct Ancestry {
    pub smallest_first: Vec<usize>,
    of_leaf: Vec<Vec<u32>>,
}

impl Ancestry {
    pub fn new(hierarchy: &Hierarchy) -> Self {
        let mut smallest_first: Vec<_> = (0..hierarchy.n_upper()).collect();
        smallest_first.sort_by_key(|&upper| (hierarchy.leaves_under(upper).len(), Reverse(upper)));
        let mut of_leaf = vec![Vec::new(); hierarchy.n_leaves()];
        for &upper in &smallest_first {
            hierarchy.leaves_under(upper).iter().for_each(|&leaf| of_leaf[leaf as usize].push(upper as u32));
        }
        Self { smallest_first, of_leaf }
    }

    pub fn above(&self, leaf: usize) -> impl DoubleEndedIterator<Item = usize> {
        self.of_leaf[leaf].iter().map(|&upper| upper as usize)
    }
}

/// K = LΔLᵀ. Small series are eliminated first, which on a tree creates no new entry.
pub(super) struct Overlap {
    columns: Vec<Column>,
}

struct Column {
    series: usize,
    pivot: f64,
    /// The entries of L under the diagonal, by series, in the order of elimination.
    below: Vec<(u32, f64)>,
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
        // For each series, the earlier columns that hold it, and where.
        let mut held_by = vec![Vec::<(u32, u32)>::new(); n_upper];
        let (mut sums, mut seen_by, mut work) = (vec![0.0; n_upper], vec![usize::MAX; n_upper], 0);
        for (at, &series) in ancestry.smallest_first.iter().enumerate() {
            let mut touched = Vec::new();
            (sums[series], seen_by[series]) = (diagonal[series], at);
            let mut add = |other: usize, value: f64| {
                if std::mem::replace(&mut seen_by[other], at) != at {
                    touched.push(other);
                    sums[other] = 0.0;
                }
                sums[other] += value;
            };
            for &leaf in hierarchy.leaves_under(series) {
                let later = ancestry.above(leaf as usize).rev().take_while(|&other| place[other] >= at);
                later.for_each(|other| add(other, diagonal[n_upper + leaf as usize]));
            }
            for (earlier, entry) in std::mem::take(&mut held_by[series]) {
                let Column { pivot, below, .. } = &columns[earlier as usize];
                let rest = &below[entry as usize..];
                let scale = -pivot * rest[0].1;
                rest.iter().for_each(|&(other, value)| add(other as usize, scale * value));
                work += rest.len() as u64;
            }
            work += STORAGE * touched.len() as u64;
            if work > most_work {
                return None;
            }
            touched.sort_unstable_by_key(|&other| place[other]);
            for (entry, &other) in touched.iter().enumerate() {
                held_by[other].push((at as u32, entry as u32));
            }
            // A pivot is at least the series' own weight, whatever rounding says.
            let pivot = sums[series].max(diagonal[series]);
            let below = touched.iter().map(|&other| (other as u32, sums[other] / pivot)).collect();
            columns.push(Column { series, pivot, below });
        }
        Some(Self { columns })
    }

    /// Multiplies by K⁻¹.
    pub fn solve<T: Copy + SubAssign + Mul<f64, Output = T>>(&self, values: &mut [T]) {
        for Column { series, below, .. } in &self.columns {
            let value = values[*series];
            below.iter().for_each(|&(other, entry)| values[other as usize] -= value * entry);
        }
        for Column { series, pivot, below } in self.columns.iter().rev() {
            let mut value = values[*series] * pivot.recip();
            below.iter().for_each(|&(other, entry)| value -= values[other as usize] * entry);
            values[*series] = value;
        }
    }
}
