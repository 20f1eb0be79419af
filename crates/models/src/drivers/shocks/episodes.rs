//! Runs of periods far above or below the usual, which are rare and do not come back each year.

use std::ops::Range;

use tiercast_series::numeric::median;
use tiercast_spec::AdjustmentKind;

use super::Episode;
use super::profile::{Profile, Spans};

/// How many times the usual a spike is at least: within the history, at its end, and before two seasons have passed.
const SPIKE: f64 = 2.5;
const LAST_SPIKE: f64 = 4.0;
const SPIKE_WHEN_SHORT: f64 = 10.0;
/// How many times below the usual a dip goes at its deepest.
const DIP: f64 = 2.0;
/// A run goes on while it is this many times off, and this many standard deviations.
const OFF: f64 = 1.25;
const NOTICEABLE: f64 = 2.0;
/// The standard deviations of a whole run.
const EXTREME: f64 = 6.0;
/// Fewer sales than this may be lost by chance.
const FEWEST_LOST: f64 = 12.0;
/// Below this share of the usual, next to nothing was sold.
const NEXT_TO_NOTHING: f64 = 0.05;
/// Another run is like one if it has this share of its height.
const ALIKE: f64 = 0.5;
/// Runs are rare if there are at most two, or one in so many periods.
const RARE_SPIKES: usize = 150;
const RARE_DIPS: usize = 50;
/// An occasional series has a spike where one sale is this many times any other.
const OCCASIONAL_SPIKE: f64 = 8.0;

impl Profile<'_> {
    pub fn episodes(&self, spans: &Spans) -> Vec<Episode> {
        let end = self.values.len();
        let spikes = self.rare_runs(1.0, RARE_SPIKES, spans).filter(|(run, height)| {
            let least = if self.is_short {
                SPIKE_WHEN_SHORT
            } else if run.end == end {
                LAST_SPIKE
            } else {
                SPIKE
            };
            let core = || run.clone().filter(|&period| self.remainder[period] > ALIKE * height);
            *height > libm::log(least).max(EXTREME * self.noise) && core().count() <= spans.longest_spike
        });
        let spikes = spikes.map(|(run, height)| {
            let mut core = run.filter(|&period| self.remainder[period] > ALIKE * height);
            let first = core.next().unwrap_or(0);
            (first..core.next_back().unwrap_or(first) + 1, AdjustmentKind::Spike)
        });
        // A dip at the start is a launch, and one at the end may be for good.
        let has_sold = |periods: Range<usize>| {
            periods.into_iter().any(|period| self.in_season[period] && self.values[period] > 0.0)
        };
        let dips = self
            .rare_runs(-1.0, RARE_DIPS, spans)
            .filter(|(run, _)| has_sold(0..run.start) && has_sold(run.end..end));
        let dips = dips.filter_map(|(run, depth)| {
            let size = run.clone().map(|period| self.remainder[period].powi(2)).sum::<f64>().sqrt();
            let is_empty = median(&mut self.values[run.clone()].to_vec()) <= NEXT_TO_NOTHING * self.typical;
            let are_few = self.values.iter().all(|value| value.fract() == 0.0)
                && self.typical * (run.len() as f64) < FEWEST_LOST;
            let is_dip = depth > libm::log(DIP)
                && size > EXTREME * self.noise
                && !are_few
                && (is_empty || !self.is_short);
            is_dip
                .then_some((run, if is_empty { AdjustmentKind::StockOut } else { AdjustmentKind::Collapse }))
        });
        spikes.chain(dips).collect()
    }

    /// The runs on one `side` of the usual, each with its height, of which there are few alike.
    fn rare_runs(
        &self,
        side: f64,
        one_in: usize,
        spans: &Spans,
    ) -> impl Iterator<Item = (Range<usize>, f64)> {
        let least = libm::log(OFF).max(NOTICEABLE * self.noise);
        let mut runs: Vec<(Range<usize>, f64)> = Vec::new();
        for (period, height) in
            self.remainder.iter().map(|own| side * own).enumerate().filter(|(_, height)| *height > least)
        {
            // A collapse goes on through a closed day, and through a short relief.
            let goes_on = |run: &Range<usize>| {
                (run.end..period).filter(|&between| self.in_season[between]).count()
                    <= if side < 0.0 { run.len() / 2 } else { 0 }
            };
            match runs.last_mut() {
                Some((run, highest)) if goes_on(run) => {
                    (run.end, *highest) = (period + 1, highest.max(height))
                }
                _ => runs.push((period..period + 1, height)),
            }
        }
        let heights: Vec<_> = runs.iter().map(|(_, height)| *height).collect();
        let most = (self.values.len() / one_in).max(2);
        runs.into_iter().filter(move |(run, height)| {
            heights.iter().filter(|&&other| other > ALIKE * height).count() <= most
                && !self.recurs(run, side, *height, spans)
        })
    }

    /// Whether at least half of the other years had the like at about that time. Months have it in their season.
    fn recurs(&self, run: &Range<usize>, side: f64, height: f64, spans: &Spans) -> bool {
        let (year, drift) = (spans.per_year, spans.per_year.div_ceil(52));
        let others = (run.start % year..self.values.len()).step_by(year).filter(|&first| first != run.start);
        let has_like = |&first: &usize| {
            let near = &self.remainder
                [first.saturating_sub(drift)..self.values.len().min(first + run.len() + drift)];
            near.iter().any(|own| side * own > ALIKE * height)
        };
        let count = others.clone().filter(has_like).count();
        year > 26 && count > 0 && 2 * count >= others.count()
    }
}

/// A series that sells only now and then has no usual value, but one order can still dwarf all its others.
pub(super) fn in_occasional(values: &[f64]) -> Vec<Episode> {
    let largest = (0..values.len()).max_by(|&one, &other| values[one].total_cmp(&values[other]));
    let is_spike = |&period: &usize| {
        let others = || values.iter().enumerate().filter(|&(other, value)| other != period && *value != 0.0);
        others().count() >= 8 && others().all(|(_, value)| OCCASIONAL_SPIKE * value.abs() < values[period])
    };
    largest.filter(is_spike).map(|period| (period..period + 1, AdjustmentKind::Spike)).into_iter().collect()
}
