//! Parts that lie anywhere in a file, found by forward selection in a regression of the total on the others.
//!
//! Once the true parts are among those chosen, their coefficients are 1 and those of the rest 0.

use super::block::{Block, dot};

/// The products of every two series' steps.
pub(super) struct Products {
    values: Vec<f64>,
    len: usize,
    max_picks: usize,
}

impl Products {
    /// Nothing, if the block is too large for what is left of a budget of multiplications.
    pub fn new(block: &Block, budget: &mut f64) -> Option<Self> {
        let (len, n_periods) = (block.len(), block.n_periods);
        let pairs = len as f64 * len as f64 / 2.0;
        let affordable = (2.0 * (*budget / pairs - n_periods as f64)).max(0.0).sqrt() as usize;
        let max_picks = affordable.min(n_periods / 2).min(len).min(40);
        if max_picks < 3 {
            return None;
        }
        *budget -= pairs * (n_periods + max_picks * max_picks / 2) as f64;
        let steps: Vec<_> = (0..len).map(|idx| block.steps(idx)).collect();
        let mut values = vec![0.0; len * len];
        for one in 0..len {
            for other in 0..=one {
                values[one * len + other] = dot(&steps[one], &steps[other]);
                values[other * len + one] = values[one * len + other];
            }
        }
        Some(Self { values, len, max_picks })
    }

    fn of(&self, one: usize, other: usize) -> f64 {
        self.values[one * self.len + other]
    }

    /// Ever closer ways to make `total` from whole multiples of some of `pool`.
    pub fn combinations(&self, total: usize, pool: &[usize]) -> Vec<Vec<(usize, i32)>> {
        // Each candidate's squared length and product with the total, apart from what the picks explain.
        let mut lengths: Vec<_> = pool.iter().map(|&idx| self.of(idx, idx)).collect();
        let mut shared: Vec<_> = pool.iter().map(|&idx| self.of(idx, total)).collect();
        let mut unexplained = self.of(total, total);
        // For each pick: its place in the pool, and the coordinates of the pool and the total along its new direction.
        let mut picks: Vec<(usize, Vec<f64>, f64)> = Vec::new();
        let mut found = Vec::new();
        while picks.len() < self.max_picks && unexplained > 1e-13 * self.of(total, total) {
            let open = (0..pool.len())
                .filter(|&idx| shared[idx] > 0.0 && lengths[idx] > 1e-10 * self.of(pool[idx], pool[idx]));
            let gains = open.map(|idx| (idx, shared[idx] * shared[idx] / lengths[idx]));
            let Some((pick, gain)) = gains.max_by(|one, other| one.1.total_cmp(&other.1)) else { break };
            let norm = lengths[pick].sqrt();
            let mut along: Vec<_> = pool.iter().map(|&idx| self.of(pool[pick], idx) / norm).collect();
            for (_, earlier, _) in &picks {
                let weight = earlier[pick] / norm;
                along.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= weight * earlier);
            }
            let own = shared[pick] / norm;
            for idx in 0..pool.len() {
                lengths[idx] -= along[idx] * along[idx];
                shared[idx] -= own * along[idx];
            }
            unexplained -= gain;
            picks.push((pick, along, own));
            if unexplained < 0.01 * self.of(total, total) {
                found.extend(whole_coefficients(&picks, pool));
            }
        }
        found.dedup();
        found
    }
}

fn whole_coefficients(picks: &[(usize, Vec<f64>, f64)], pool: &[usize]) -> Option<Vec<(usize, i32)>> {
    let mut coefficients = vec![0.0; picks.len()];
    for (idx, (pick, along, own)) in picks.iter().enumerate().rev() {
        let later: f64 =
            (idx + 1..picks.len()).map(|other| along[picks[other].0] * coefficients[other]).sum();
        coefficients[idx] = (own - later) / along[*pick];
    }
    let is_whole = coefficients.iter().all(|value| (value - value.round()).abs() < 0.25 && value.abs() < 3.0);
    let terms = picks.iter().zip(coefficients).map(|((pick, ..), value)| (pool[*pick], value.round() as i32));
    is_whole.then(|| terms.filter(|&(_, times)| times != 0).collect())
}
