//! Whole numbers that still add up.
//!
//! Each leaf is rounded down, and then some are raised by one until every sum is next to its own
//! value. The leaves that are owed most go first, counting what earlier periods took from them, so
//! a series that sells 0.25 a day gets a unit about every fourth day.

use ndarray::Array2;
use tiercast_series::Hierarchy;
use tiercast_series::numeric::linear::row_mut;

use super::Pin;
use super::conflict::Classes;
use super::leaves::Leaves;
use super::overlap::Ancestry;

/// The leaves that are tried on each side of a swap.
const CANDIDATES: usize = 48;

/// The whole numbers on either side of a value. They are one where it is whole but for rounding.
fn neighbours(value: f64) -> (f64, f64) {
    let nearest = value.round() + 0.0;
    let is_whole = (value - nearest).abs() <= 1e-9 + 1e-13 * value.abs();
    if is_whole { (nearest, nearest) } else { (value.floor(), value.floor() + 1.0) }
}

/// Rounds consecutive periods × leaves.
pub(super) fn round(leaves: Leaves, ancestry: &Ancestry, values: &mut Array2<f64>) {
    if leaves.first == 0 {
        return values.mapv_inplace(|value| value.round() + 0.0);
    }
    let mut owed = vec![0.0; values.ncols()];
    for period in 0..values.nrows() {
        let values = row_mut(values, period);
        let raised = Raising::new(leaves.hierarchy, ancestry, values, &owed).decide();
        for ((value, owed), is_raised) in values.iter_mut().zip(&mut owed).zip(raised) {
            let whole = neighbours(*value).0 + f64::from(is_raised);
            *owed += *value - whole;
            *value = whole;
        }
    }
}

/// The choice of the leaves to raise in one period.
struct Raising<'a> {
    ancestry: &'a Ancestry,
    is_raised: Vec<bool>,
    sums: Vec<Sum>,
    /// Each upper series' leaves that are not whole, the most owed first.
    queues: Vec<Vec<usize>>,
}

/// How many of an upper series' leaves are raised, and should be.
struct Sum {
    count: f64,
    least: f64,
    most: f64,
    /// Where crossed keys leave no way to suit every sum, the larger ones prevail.
    weight: f64,
}

impl Sum {
    fn fault(&self) -> f64 {
        self.weight * (self.least - self.count).max(self.count - self.most).max(0.0).powi(2)
    }
}

impl<'a> Raising<'a> {
    fn new(hierarchy: &Hierarchy, ancestry: &'a Ancestry, values: &[f64], owed: &[f64]) -> Self {
        let rest = |&value: &f64| match neighbours(value) {
            (down, up) if down < up => value - down,
            _ => 0.0,
        };
        let rests: Vec<_> = values.iter().map(rest).collect();
        let mut order: Vec<_> = (0..values.len()).filter(|&leaf| rests[leaf] > 0.0).collect();
        order.sort_by(|&left, &right| (rests[right] + owed[right]).total_cmp(&(rests[left] + owed[left])));
        let (mut queues, mut is_raised) = (vec![Vec::new(); hierarchy.n_upper()], vec![false; values.len()]);
        for leaf in order {
            ancestry.above(leaf).for_each(|upper| queues[upper].push(leaf));
            is_raised[leaf] = ancestry.above(leaf).next().is_none() && rests[leaf] >= 0.5;
        }
        let sum = |(upper, queue): (usize, &Vec<usize>)| {
            let rest: f64 = queue.iter().map(|&leaf| rests[leaf]).sum();
            let is_top = queue.iter().all(|&leaf| ancestry.above(leaf).next_back() == Some(upper));
            let (least, most) = if is_top { (rest.round(), rest.round()) } else { neighbours(rest) };
            Sum { count: 0.0, least, most, weight: (hierarchy.leaves_under(upper).len() as f64).sqrt() }
        };
        Self { ancestry, is_raised, sums: queues.iter().enumerate().map(sum).collect(), queues }
    }

    /// On a tree the first pass suits every sum. Swaps mend what crossed keys leave short.
    fn decide(mut self) -> Vec<bool> {
        let (ancestry, queues) = (self.ancestry, std::mem::take(&mut self.queues));
        for &upper in &ancestry.smallest_first {
            for &leaf in &queues[upper] {
                if !self.is_short(upper) {
                    break;
                }
                if !self.is_raised[leaf]
                    && ancestry.above(leaf).all(|sum| self.sums[sum].count < self.sums[sum].most)
                {
                    self.flip(leaf);
                }
            }
        }
        for &upper in ancestry.smallest_first.iter().rev() {
            while self.is_short(upper) && self.mend(&queues, upper) {}
        }
        self.is_raised
    }

    fn is_short(&self, upper: usize) -> bool {
        self.sums[upper].count < self.sums[upper].least
    }

    /// Raises or lowers a leaf, and gives the change in the sums' faults.
    fn flip(&mut self, leaf: usize) -> f64 {
        self.is_raised[leaf] ^= true;
        let step = if self.is_raised[leaf] { 1.0 } else { -1.0 };
        let change = |upper: usize| {
            let before = self.sums[upper].fault();
            self.sums[upper].count += step;
            self.sums[upper].fault() - before
        };
        self.ancestry.above(leaf).map(change).sum()
    }

    /// Raises a leaf of a sum that is short, and may lower one in a sum that then overflows.
    fn mend(&mut self, queues: &[Vec<usize>], upper: usize) -> bool {
        let lowered = queues[upper].iter().copied().filter(|&leaf| !self.is_raised[leaf]);
        let (mut least, mut best) = (-1e-9, None);
        for leaf in lowered.take(CANDIDATES).collect::<Vec<_>>() {
            let alone = self.flip(leaf);
            if alone < least {
                (least, best) = (alone, Some((leaf, None)));
            }
            let overflowing =
                self.ancestry.above(leaf).filter(|&sum| self.sums[sum].count > self.sums[sum].most);
            let raised = overflowing.flat_map(|sum| queues[sum].iter().rev().copied());
            let others = raised.filter(|&other| other != leaf && self.is_raised[other]);
            for other in others.take(CANDIDATES).collect::<Vec<_>>() {
                let both = alone + self.flip(other);
                self.flip(other);
                if both < least {
                    (least, best) = (both, Some((leaf, Some(other))));
                }
            }
            self.flip(leaf);
        }
        let Some((leaf, other)) = best else { return false };
        self.flip(leaf);
        other.map(|other| self.flip(other));
        true
    }
}

/// Rounds periods × leaves so that each pin's sum is next to its target, and says whether that worked.
pub(super) fn round_to_pins(
    leaves: Leaves,
    ancestry: &Ancestry,
    (pins, classes): (&[Pin], &Classes),
    values: &mut Array2<f64>,
) -> bool {
    let exact = values.clone();
    round(leaves, ancestry, values);
    let above = |leaf: usize| (leaves.first > 0).then(|| ancestry.above(leaf)).into_iter().flatten();
    let mut drifts = Array2::<f64>::zeros((values.nrows(), leaves.first));
    for ((period, leaf), value) in values.indexed_iter() {
        above(leaf).for_each(|upper| drifts[(period, upper)] += value - exact[(period, leaf)]);
    }
    let mut sums: Vec<f64> =
        pins.iter().map(|pin| leaves.cells(pin).map(|cell| values[cell]).sum()).collect();
    let excess = |pin: usize, sum: f64| {
        let (least, most) = neighbours(pins[pin].target);
        sum - sum.clamp(least, most)
    };
    // Each step mends one pin, and may pass the fault on to another. A class that has been used
    // grows dearer, so the fault does not go round in a circle.
    let mut uses = vec![0.0; classes.pins.len()];
    let first_faults: f64 = (0..pins.len()).map(|pin| excess(pin, sums[pin]).abs()).sum();
    let mut pin = 0;
    for _ in 0..200 + 20 * first_faults as usize {
        let mut in_turn = (1..=pins.len()).map(|ahead| (pin + ahead) % pins.len());
        let Some(unmet) = in_turn.find(|&pin| excess(pin, sums[pin]) != 0.0) else { return true };
        pin = unmet;
        let step = -excess(pin, sums[pin]).signum();
        let cost = |(period, leaf): (usize, usize)| {
            let class = classes.of_cell[(period, leaf)] as usize;
            let faults = |&pin: &usize| excess(pin, sums[pin] + step).abs() - excess(pin, sums[pin]).abs();
            let drift = above(leaf).map(|upper| drifts[(period, upper)]).sum::<f64>();
            let own = values[(period, leaf)] - exact[(period, leaf)];
            (classes.pins[class].iter().map(faults).sum::<f64>() + uses[class], step * (drift + own))
        };
        let can_move = |&cell: &(usize, usize)| {
            let (down, up) = neighbours(exact[cell]);
            (down..=up).contains(&(values[cell] + step))
        };
        let costs = leaves.cells(&pins[pin]).filter(can_move).map(|cell| (cost(cell), cell));
        let cheapest =
            costs.min_by(|(left, _), (right, _)| left.0.total_cmp(&right.0).then(left.1.total_cmp(&right.1)));
        let Some((_, (period, leaf))) = cheapest else { return false };
        let class = classes.of_cell[(period, leaf)] as usize;
        values[(period, leaf)] += step;
        above(leaf).for_each(|upper| drifts[(period, upper)] += step);
        classes.pins[class].iter().for_each(|&pin| sums[pin] += step);
        uses[class] += 0.25;
    }
    false
}
