//! Which series of a block are sums of others.
//!
//! The smallest are tried first, so that a total's subtotals are known by its turn. The order of the file says
//! where to look, and never what is true.

use super::TOLERANCE;
use super::block::{Block, Fit};
use super::subsets::Products;

/// How far a total may be above its parts, as where some are withheld.
const ABOVE: f64 = 0.15;
/// How far it may be below them, as where a trip to two regions counts once for their state.
const BELOW: f64 = 0.45;

/// A series and the bottom series that it sums. With one part, the two are alike.
#[derive(Debug, Clone)]
pub(super) struct Sum {
    pub total: usize,
    pub parts: Vec<usize>,
    pub is_close: bool,
}

/// `is_named` tells the series whose labels hint at a total, which need less evidence.
#[inline(never)]
pub(super) fn find(block: &Block, is_named: &[bool], budget: &mut f64) -> Vec<Sum> {
    let mut by_size: Vec<_> = (0..block.len()).filter(|&idx| block.sizes[idx] > 0.0).collect();
    by_size.sort_by(|&one, &other| block.sizes[one].total_cmp(&block.sizes[other]));
    let products = Products::new(block, budget);
    let run = |twins: Vec<(usize, usize)>| {
        let mut search = Search {
            block,
            is_named,
            by_size: &by_size,
            products: products.as_ref(),
            sums: vec![None; block.len()],
        };
        twins.into_iter().for_each(|(total, part)| search.record(total, vec![part], true));
        search.run()
    };
    // Of two series that are alike, one may be the total of an only child. Which, the other totals show.
    let twins = twins(block, &by_size);
    let mut tries =
        vec![run(twins.iter().flat_map(|alike| alike[1..].iter().map(|&later| (later, alike[0]))).collect())];
    if !twins.is_empty() {
        let earlier = twins.iter().filter_map(|alike| alike.split_last());
        tries.push(run(earlier
            .flat_map(|(&last, earlier)| earlier.iter().map(move |&one| (one, last)))
            .collect()));
        tries.push(run(Vec::new()));
    }
    let merit = |(idx, sums): &(usize, Vec<Sum>)| {
        let real = || sums.iter().filter(|sum| sum.parts.len() > 1);
        let totals_lead = 2 * real().filter(|sum| sum.total < sum.parts[0]).count() > real().count();
        (real().count(), real().filter(|sum| sum.is_close).count(), *idx == usize::from(totals_lead))
    };
    let mut sums = tries.into_iter().enumerate().max_by_key(merit).map(|(_, sums)| sums).unwrap_or_default();
    let bottom = || by_size.iter().copied().filter(|&idx| sums.iter().all(|sum| sum.total != idx));
    if !sums.is_empty() && block.follows_formula(bottom()) {
        sums.retain(|sum| is_named[sum.total]);
    }
    sums
}

/// Sets of series that are alike and lively, each in the file's order.
#[inline(never)]
fn twins(block: &Block, by_size: &[usize]) -> Vec<Vec<usize>> {
    let is_lively = |idx: usize| {
        let mut values = block.row(idx).to_vec();
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        values.len() >= 8
    };
    let is_alike = |&one: &usize, &other: &usize| {
        block.sizes[other] <= 1.001 * block.sizes[one] && block.gap(other, block.row(one)) <= 0.001 && {
            let (steps, other) = (block.steps(one), block.steps(other));
            let misses: f64 = steps.iter().zip(&other).map(|(one, other)| (one - other).abs()).sum();
            misses <= 0.02 * steps[..steps.len() - 1].iter().map(|step| step.abs()).sum::<f64>()
        }
    };
    let sets = by_size.chunk_by(is_alike).filter(|alike| alike.len() > 1 && is_lively(alike[0]));
    sets.map(|alike| {
        let mut alike = alike.to_vec();
        alike.sort_unstable();
        alike
    })
    .collect()
}

struct Search<'a> {
    block: &'a Block,
    is_named: &'a [bool],
    /// The series that are not all zero, from the smallest.
    by_size: &'a [usize],
    products: Option<&'a Products>,
    sums: Vec<Option<Sum>>,
}

impl Search<'_> {
    fn run(mut self) -> Vec<Sum> {
        for (rank, &total) in self.by_size.iter().enumerate() {
            if self.sums[total].is_some() {
                continue;
            }
            let is_largest = self.by_size[rank + 1..].iter().all(|&other| self.sums[other].is_some());
            let all_others =
                is_largest.then(|| self.bottom(0..self.block.len()).filter(|&idx| idx != total).collect());
            let plain = [
                all_others,
                self.beside(total, (0..total).rev()),
                self.beside(total, total + 1..self.block.len()),
            ];
            let mut best = plain
                .into_iter()
                .flatten()
                .filter_map(|parts| self.judge(total, parts, 1, BELOW))
                .min_by(by_gap);
            if best.as_ref().is_none_or(|(_, fit)| !fit.is_exact) {
                best = best
                    .into_iter()
                    .chain(self.elsewhere(total).or_else(|| self.scattered(total, rank)))
                    .min_by(by_gap);
            }
            if let Some((parts, fit)) = best {
                self.record(total, parts, fit.gap <= TOLERANCE || fit.is_exact);
            }
        }
        self.continue_pattern();
        self.sums.into_iter().flatten().collect()
    }

    fn record(&mut self, total: usize, mut parts: Vec<usize>, is_close: bool) {
        parts.sort_unstable();
        for sum in self.sums.iter_mut().flatten().filter(|sum| sum.parts == [total]) {
            sum.parts.clone_from(&parts);
        }
        self.sums[total] = Some(Sum { total, parts, is_close });
    }

    fn bottom(&self, among: impl Iterator<Item = usize>) -> impl Iterator<Item = usize> {
        among.filter(|&idx| self.sums[idx].is_none())
    }

    /// Accepts parts that fit too well for chance, given that they were chosen in `n_choices` steps.
    fn judge(
        &self,
        total: usize,
        parts: Vec<usize>,
        n_choices: usize,
        tolerance: f64,
    ) -> Option<(Vec<usize>, Fit)> {
        let block = self.block;
        let n_active = parts.iter().filter(|&&part| block.sizes[part] > 0.0).count();
        let gap = block.gap(total, &block.sum(&parts));
        if n_active < 2
            || gap > tolerance
            || (gap > TOLERANCE && !parts.iter().all(|&part| block.covers(total, part)))
        {
            return None;
        }
        let fit = block.fit(total, &parts);
        let needed = if fit.is_exact { 6.0 } else { 10.0 } + n_choices as f64 * (block.len() as f64).ln();
        let is_proven = fit.evidence > needed && fit.closeness > 0.7;
        let is_named = self.is_named[total] && n_choices == 1 && (fit.is_exact || fit.gap <= TOLERANCE);
        (is_proven || is_named).then_some((parts, fit))
    }

    /// The run of series next to a total that comes closest to it.
    #[inline(never)]
    fn beside(&self, total: usize, neighbours: impl Iterator<Item = usize>) -> Option<Vec<usize>> {
        let block = self.block;
        let most = block.sizes[total] * if block.has_negatives { 3.0 } else { 1.0 + BELOW };
        let (mut parts, mut sums, mut size) = (Vec::new(), vec![0.0; block.n_periods], 0.0);
        let (mut best, mut least) = (0, (true, f64::INFINITY));
        for part in self.bottom(neighbours).take(5_000) {
            size += block.sizes[part];
            if size > most {
                break;
            }
            parts.push(part);
            block.add(part, &mut sums);
            if size >= (1.0 - ABOVE) * block.sizes[total] {
                // Where no run has the total's size, its shape decides.
                let gap = block.gap(total, &sums);
                let miss = if gap <= TOLERANCE { (false, gap) } else { (true, block.step_gap(total, &sums)) };
                if miss < least {
                    (best, least) = (parts.len(), miss);
                }
            }
        }
        parts.truncate(best);
        (best > 1).then_some(parts)
    }

    /// A run anywhere that adds up exactly, as in a file that lists one level after another.
    #[inline(never)]
    fn elsewhere(&self, total: usize) -> Option<(Vec<usize>, Fit)> {
        let block = self.block;
        if block.len() > 2_000 || block.has_negatives {
            return None;
        }
        let others: Vec<_> = self.bottom(0..block.len()).filter(|&idx| idx != total).collect();
        let (wanted, mut first, mut size) = (block.sizes[total], 0, 0.0);
        (0..others.len()).find_map(|last| {
            size += block.sizes[others[last]];
            while size > 1.0002 * wanted && first <= last {
                size -= block.sizes[others[first]];
                first += 1;
            }
            let parts = (size >= 0.9998 * wanted).then(|| others[first..=last].to_vec())?;
            self.judge(total, parts, 2, TOLERANCE).filter(|(_, fit)| fit.is_exact)
        })
    }

    #[inline(never)]
    fn scattered(&self, total: usize, rank: usize) -> Option<(Vec<usize>, Fit)> {
        let (block, products) = (self.block, self.products?);
        let is_twin = |idx: usize| self.sums[idx].as_ref().is_some_and(|sum| sum.parts.len() == 1);
        let smaller = if block.has_negatives { self.by_size } else { &self.by_size[..rank] };
        let pool: Vec<_> = smaller
            .iter()
            .copied()
            .filter(|&idx| idx != total && !is_twin(idx) && block.covers(total, idx))
            .collect();
        if pool.iter().map(|&idx| block.sizes[idx]).sum::<f64>() < 0.98 * block.sizes[total] {
            return None;
        }
        let judge = |terms: Vec<(usize, i32)>| {
            let mut times = vec![0; block.len()];
            for &(idx, count) in &terms {
                let own = self.sums[idx].as_ref().map_or(std::slice::from_ref(&idx), |sum| &sum.parts);
                own.iter().for_each(|&part| times[part] += count);
            }
            let parts = (0..block.len()).filter(|&idx| times[idx] == 1).collect();
            (times[total] == 0 && times.iter().all(|count| matches!(count, 0 | 1))).then_some(())?;
            self.judge(total, parts, terms.len().max(2), 2.0 * TOLERANCE)
        };
        products.combinations(total, &pool).into_iter().filter_map(judge).min_by(by_gap)
    }

    /// Where several groups end with their totals, or start with them, so may the stretches between those groups.
    #[inline(never)]
    fn continue_pattern(&mut self) {
        let block = self.block;
        let real = || self.sums.iter().flatten().filter(|sum| sum.parts.len() > 1);
        let n_after = real().filter(|sum| sum.parts.last() == sum.total.checked_sub(1).as_ref()).count();
        let n_before = real().filter(|sum| sum.parts[0] == sum.total + 1).count();
        if n_after.max(n_before) < 2 {
            return;
        }
        let mut is_placed: Vec<_> = self.sums.iter().map(Option::is_some).collect();
        self.sums.iter().flatten().flat_map(|sum| &sum.parts).for_each(|&part| is_placed[part] = true);
        let mut order: Vec<_> = (0..block.len()).collect();
        if n_before > n_after {
            order.reverse();
        }
        let (mut parts, mut sums) = (Vec::new(), vec![0.0; block.n_periods]);
        for idx in order {
            let is_total = !is_placed[idx]
                && parts.len() > 1
                && block.gap(idx, &sums) <= BELOW
                && parts.iter().all(|&part| block.covers(idx, part))
                && block.fit(idx, &parts).closeness > 0.0;
            if is_total {
                self.record(idx, parts.clone(), false);
            }
            if is_total || is_placed[idx] {
                parts.clear();
                sums.fill(0.0);
            } else {
                parts.push(idx);
                block.add(idx, &mut sums);
            }
        }
    }
}

fn by_gap(one: &(Vec<usize>, Fit), other: &(Vec<usize>, Fit)) -> std::cmp::Ordering {
    one.1.gap.total_cmp(&other.1.gap)
}
