//! Stable sorts that share one body of code.
//!
//! Each use of the standard sorts compiles to some ten kilobytes of its own, which adds up in a download.
//! These take two or three times as long, so the standard ones stay where time is spent.

use std::cmp::Ordering;

/// So many items are sorted without allocating.
const FEW: usize = 32;

/// Sorting for slices.
pub trait Order<T> {
    /// As `sort_by`.
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);
    /// As `sort_by_cached_key`.
    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let (mut few, mut many) = ([0; FEW], Vec::new());
        let sources = few.get_mut(..self.len()).unwrap_or_else(|| {
            many = vec![0; self.len()];
            &mut many
        });
        rank(sources, &|one, other| compare(&self[one], &self[other]));
        arrange(sources, &mut |one, other| self.swap(one, other));
    }

    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        let (keys, mut sources) = (self.iter().map(key).collect::<Vec<_>>(), vec![0; self.len()]);
        rank(&mut sources, &|one, other| keys[one].cmp(&keys[other]));
        arrange(&mut sources, &mut |one, other| self.swap(one, other));
    }
}

/// Finds, for each place, the position of the item that belongs there.
#[inline(never)]
fn rank(sources: &mut [usize], compare: &dyn Fn(usize, usize) -> Ordering) {
    sources.iter_mut().enumerate().for_each(|(place, source)| *source = place);
    sources.sort_unstable_by(|&one, &other| compare(one, other).then(one.cmp(&other)));
}

#[inline(never)]
fn arrange(sources: &mut [usize], swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == start {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_that_of_the_standard_stable_sort() {
        for length in [0, 1, 2, 7, FEW, FEW + 1, 500] {
            let items: Vec<_> = (0..length).map(|idx| (idx * idx * 31 % 17, idx)).collect();
            let (mut expected, mut compared, mut keyed) = (items.clone(), items.clone(), items);
            expected.sort_by_key(|item| item.0);
            compared.order_by(|one, other| one.0.cmp(&other.0));
            keyed.order_by_key(|item| item.0);
            assert_eq!((&compared, &keyed), (&expected, &expected));
        }
    }
}
