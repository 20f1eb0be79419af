//! The best way to split a leaf, found from its histogram.

use super::Settings;
use super::bins::{Kind, MISSING};
use super::histogram::{Bins, Histogram, Quantizer, Sums};
use super::tree::BinSet;

/// Labels are ordered, and their splits judged, as if each side had this many more rows of no error.
/// A free choice of sets finds patterns in noise more easily than a threshold does.
const LABEL_SMOOTHING: f64 = 10.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Split {
    pub gain: f64,
    pub feature: usize,
    pub goes_left: BinSet,
    pub left: Sums,
}

impl Split {
    /// Of a leaf with `count` rows.
    pub fn left_is_smaller(&self, count: usize) -> bool {
        2 * self.left.count() <= count
    }
}

#[derive(Clone, Copy)]
pub(super) struct Splitter<'a> {
    pub settings: &'a Settings,
    pub kinds: &'a [Kind],
    /// The features that this tree may use, in rising order.
    pub features: &'a [usize],
    pub quantizer: Quantizer,
}

/// The best cut of a list of bins: those before `length` go left.
#[derive(Clone, Copy)]
struct Cut {
    gain: f64,
    length: usize,
    left: Sums,
}

impl Splitter<'_> {
    /// The Newton step for a leaf.
    pub fn value(self, sums: Sums) -> f64 {
        let (gradient, hessian) = self.quantizer.decode(sums);
        -self.soften(gradient) / (hessian + self.settings.l2)
    }

    pub fn best(self, histogram: &Histogram, whole: Sums) -> Option<Split> {
        if whole.count() < 2 * self.settings.min_rows {
            return None;
        }
        let mut best: Option<Split> = None;
        let mut order = [0; 256];
        for &feature in self.features {
            let bins = &histogram[feature];
            let mut n_used = 0;
            for bin in 0..=u8::MAX {
                order[n_used] = bin;
                n_used += usize::from(bins[usize::from(bin)].count() > 0);
            }
            let order = &mut order[..n_used];
            let mut offer = |order: &[u8], extra_l2: f64| {
                let to_beat = best.map_or(0.0, |best| best.gain);
                if let Some(cut) =
                    self.best_cut(bins, order, whole, extra_l2).filter(|cut| cut.gain > to_beat)
                {
                    let goes_left = left_set(self.kinds[feature], order, cut, whole);
                    best = Some(Split { gain: cut.gain, feature, goes_left, left: cut.left });
                }
            };
            if self.kinds[feature] == Kind::Categorical {
                let pull = |bin: u8| {
                    let (gradient, hessian) = self.quantizer.decode(bins[usize::from(bin)]);
                    gradient / (hessian + LABEL_SMOOTHING)
                };
                order.sort_unstable_by(|&left, &right| {
                    pull(left).total_cmp(&pull(right)).then(left.cmp(&right))
                });
                offer(order, LABEL_SMOOTHING);
            } else {
                offer(order, 0.0);
                if order.first() == Some(&MISSING) {
                    order.rotate_left(1);
                    offer(order, 0.0);
                }
            }
        }
        best
    }

    fn best_cut(self, bins: &Bins, order: &[u8], whole: Sums, extra_l2: f64) -> Option<Cut> {
        let score = |sums: Sums, extra_l2: f64| {
            let (gradient, hessian) = self.quantizer.decode(sums);
            self.soften(gradient).powi(2) / (hessian + self.settings.l2 + extra_l2)
        };
        let unsplit = score(whole, 0.0);
        // Less than this is rounding, as when every row has the same error.
        let mut highest = unsplit * (1.0 + 1e-9);
        let (mut left, mut best) = (Sums::default(), None);
        for (length, &bin) in (1..).zip(order) {
            left = left + bins[usize::from(bin)];
            let right = whole - left;
            if right.count() < self.settings.min_rows {
                break;
            }
            let both = score(left, extra_l2) + score(right, extra_l2);
            if both > highest && left.count() >= self.settings.min_rows {
                highest = both;
                best = Some(Cut { gain: both - unsplit, length, left });
            }
        }
        best
    }

    fn soften(self, gradient: f64) -> f64 {
        let excess = gradient.abs() - self.settings.l1;
        if excess > 0.0 { excess.copysign(gradient) } else { 0.0 }
    }
}

/// Places every bin, also those that the leaf has not seen: a number by the threshold, and a label
/// or a missing value with the larger side.
fn left_set(kind: Kind, order: &[u8], cut: Cut, whole: Sums) -> BinSet {
    let (left, right) = order.split_at(cut.length);
    let left_is_larger = 2 * cut.left.count() > whole.count();
    let mut goes_left = [left_is_larger; 256];
    if kind == Kind::Numeric {
        let threshold = match (left[left.len() - 1], right[0]) {
            (MISSING, _) => 0,
            (_, MISSING) => u8::MAX,
            (highest, next) => highest.midpoint(next),
        };
        (1..=u8::MAX).for_each(|bin| goes_left[usize::from(bin)] = bin <= threshold);
    }
    left.iter().for_each(|&bin| goes_left[usize::from(bin)] = true);
    right.iter().for_each(|&bin| goes_left[usize::from(bin)] = false);
    BinSet::new(&goes_left)
}
