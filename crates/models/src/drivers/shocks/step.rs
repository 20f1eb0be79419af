//! A recent change of level that came at once, and has held since.

use tiercast_series::numeric::{changes, mean, median};

use super::Episode;
use super::profile::{Profile, Spans};

/// How many times the old level the new one is at least, or the other way round.
const LEAST: f64 = 1.25;
/// How many standard deviations of the noise it is at least.
const CLEAR: f64 = 4.0;
/// The share of a step that comes within the periods next to it.
const ABRUPT: f64 = 0.7;
/// Noise has changes of about this many standard deviations at their median.
const MEDIAN_CHANGE: f64 = 0.954;

impl Profile<'_> {
    /// The first period of the new level, and its ratio to the old.
    pub fn step(&self, episodes: &[Episode], spans: &Spans) -> Option<(usize, f64)> {
        let counts =
            |period: &usize| self.in_season[*period] && episodes.iter().all(|(own, _)| !own.contains(period));
        let periods: Vec<_> = (0..self.values.len()).filter(counts).collect();
        let logs: Vec<_> = periods.iter().map(|&period| self.adjusted[period]).collect();
        let (shortest, window) = (spans.shortest_step, 3 * spans.shortest_step);
        let sides = |at: usize| (&logs[at - window..at], &logs[at..logs.len().min(at + window)]);
        let contrast = |at: usize| {
            let (before, after) = sides(at);
            (mean(after) - mean(before)).abs() * (after.len() as f64 / (after.len() + window) as f64).sqrt()
        };
        // A model has caught up with an older step by itself.
        let recent = logs.len().saturating_sub(spans.reach).max(window)..=logs.len().checked_sub(shortest)?;
        let at = recent
            .max_by(|&one, &other| contrast(one).total_cmp(&contrast(other)))
            .filter(|_| !self.is_short)?;

        let middle = |values: &[f64]| median(&mut values.to_vec());
        let (before, after) = sides(at);
        let (old, jump) = (middle(before), middle(after) - middle(before));
        let noise = median(&mut changes(&logs, 1).map(f64::abs).collect::<Vec<_>>()) / MEDIAN_CHANGE;
        let near = shortest.div_ceil(3);
        let is_abrupt = (middle(&after[..near]) - middle(&before[window - near..])) / jump > ABRUPT;
        let stays = |values: &[f64], level: f64| {
            values.rchunks(near).all(|some| ((middle(some) - level) / jump).abs() < 0.5)
        };
        let is_step = jump.abs() > libm::log(LEAST).max(CLEAR * noise)
            && is_abrupt
            && stays(&logs[at..], old + jump)
            && stays(before, old);
        // Days have no yearly season here, so a step may be its start.
        let came_last_year = spans.per_year > 100
            && periods[at]
                .checked_sub(spans.per_year)
                .map(|then| periods.partition_point(|&own| own < then))
                .is_some_and(|then| {
                    then >= window && (middle(sides(then).1) - middle(sides(then).0)) / jump > 0.5
                });
        // A series that has closed is left as it is.
        let is_open = self.values[periods[at]..].iter().any(|&value| value > 0.0)
            && self.values[..periods[at]].iter().rev().take(window).any(|&value| value > 0.0);
        // It must show in the values themselves, and not only once a doubtful slope and season are out of them.
        let (earlier, later) = self.values.split_at(periods[at]);
        let (lower, higher) = if jump > 0.0 { (earlier, later) } else { (later, earlier) };
        let least = lower.iter().copied().filter(|&value| value > 0.0).fold(f64::INFINITY, f64::min);
        let is_seen = higher.iter().any(|&value| value > least * libm::exp(jump.abs() / 2.0));
        (is_step && is_open && is_seen && !came_last_year).then(|| (periods[at], libm::exp(jump)))
    }
}
