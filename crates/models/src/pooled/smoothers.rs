//! Running averages of one series, which are the terms of the pooled regression.

use tiercast_series::numeric::mean;

/// A rate of zero gives the mean so far.
const LEVEL_RATES: [f64; 3] = [0.5, 0.15, 0.0];
/// For each place in the season, from one season to the next.
const SEASON_RATES: [f64; 2] = [1.0, 0.15];
/// For how much of the latest values was season, which the levels have taken in.
const CARRY_RATES: [f64; 2] = [1.0, 0.3];
const TOTAL_RATE: f64 = 0.2;

/// The terms that need no season come first.
pub(super) const N_PLAIN_TERMS: usize = 5;
pub(super) const N_TERMS: usize = 14;
pub(super) type Terms = [f64; N_TERMS];

/// The values that come before the first forecast.
pub(super) fn lead_in(season: usize) -> usize {
    season.max(2)
}

/// Averages the first values evenly, so that the very first has no undue weight.
fn smooth(average: &mut f64, value: f64, rate: f64, even_rate: f64) {
    *average += rate.max(even_rate) * (value - *average);
}

/// The total's seasonal swing, as a share of its level, in each period and for one season more.
///
/// After the first season, each comes from earlier seasons alone.
pub(super) fn swings(total: &[f64], season: usize) -> Vec<f64> {
    let mut swings = vec![0.0; total.len() + season];
    for (period, value) in total.iter().enumerate().filter(|_| season > 1) {
        let latest = &total[(period + 1).saturating_sub(season)..][..season];
        let size = latest.iter().map(|value| value.abs()).sum::<f64>() / season as f64;
        let swing = if size > 0.0 { (value - mean(latest)) / size } else { 0.0 };
        if period < season {
            swings[period] = swing;
        }
        swings[period + season] = swings[period];
        smooth(&mut swings[period + season], swing, TOTAL_RATE, 1.0 / (period / season + 1) as f64);
    }
    swings
}

#[derive(Clone, Copy, Default)]
struct Place {
    value: f64,
    effects: [f64; 2],
}

/// What is remembered of a series. Every term is linear in its values.
#[derive(Default)]
pub(super) struct Smoothers {
    count: usize,
    latest: [f64; 2],
    levels: [f64; 3],
    /// Empty where there is no season.
    places: Vec<Place>,
    next_place: usize,
    season_mean: f64,
    carried: [[f64; 2]; 2],
}

impl Smoothers {
    /// From the first [`lead_in`] values.
    pub fn new(first: &[f64], season: usize) -> Self {
        let mut smoothers = Self::default();
        first.iter().for_each(|&value| smoothers.observe(value));
        if season > 1 {
            smoothers.season_mean = mean(first);
            for (count, &value) in (1..).zip(first) {
                let effects = [value - smoothers.season_mean; 2];
                smoothers.carry(effects, 1.0 / f64::from(count));
                smoothers.places.push(Place { value, effects });
            }
        }
        smoothers
    }

    /// As after as many zeros.
    pub fn cleared(&self) -> Self {
        let places = vec![Place::default(); self.places.len()];
        Self { count: self.count, places, next_place: self.next_place, ..Self::default() }
    }

    pub fn last(&self) -> f64 {
        self.latest[0]
    }

    #[inline]
    pub fn observe(&mut self, value: f64) {
        self.count += 1;
        let (even_rate, season) = (1.0 / self.count as f64, self.places.len());
        self.latest = [value, self.latest[0]];
        for (level, rate) in self.levels.iter_mut().zip(LEVEL_RATES) {
            smooth(level, value, rate, even_rate);
        }
        let Some(&Place { value: leaving, mut effects }) = self.places.get(self.next_place) else { return };
        self.carry(effects, even_rate);
        self.season_mean += (value - leaving) / season as f64;
        for (effect, rate) in effects.iter_mut().zip(SEASON_RATES) {
            smooth(effect, value - self.season_mean, rate, 1.0 / self.count.div_ceil(season) as f64);
        }
        self.places[self.next_place] = Place { value, effects };
        self.next_place = if self.next_place + 1 == season { 0 } else { self.next_place + 1 };
    }

    fn carry(&mut self, effects: [f64; 2], even_rate: f64) {
        for (carried, rate) in self.carried.iter_mut().zip(CARRY_RATES) {
            carried.iter_mut().zip(effects).for_each(|(own, effect)| smooth(own, effect, rate, even_rate));
        }
    }

    /// What may explain the next change, given the total's swing in the last period and in the next.
    #[inline]
    pub fn terms(&self, swings: [f64; 2]) -> Terms {
        let (last, mut terms) = (self.last(), [0.0; N_TERMS]);
        let [quick, slow, overall] = self.levels;
        // The last of these lets series grow in proportion to their size.
        let plain = [self.latest[1] - last, quick - last, slow - last, overall - last, slow];
        terms[..N_PLAIN_TERMS].copy_from_slice(&plain);
        if let Some(&Place { effects: [latest, usual], .. }) = self.places.get(self.next_place) {
            let [before, next] = swings.map(|swing| swing * self.season_mean);
            let (own, carried) = terms[N_PLAIN_TERMS..].split_at_mut(5);
            own.copy_from_slice(&[self.season_mean - last, latest, usual, before, next]);
            carried.copy_from_slice(self.carried.as_flattened());
        }
        terms
    }
}
