//! Has a series' models forecast its latest periods from earlier ones, with no refit.

use tiercast_series::numeric::{ROUNDING, median};

use super::members::Candidate;

const ORIGINS: usize = 8;
/// How often an origin's weight halves between the latest and the earliest.
const HALVINGS: f64 = 3.0;
/// The origins reach back two seasons, and at least this far.
const LEAST_REACH: usize = 24;
/// How far ahead: a year within the first bounds, or four shorter seasons. The horizon must not change the fit.
const YEARLY_STEPS: (usize, usize) = (4, 13);
const MOST_STEPS: usize = 28;
/// This share of the middle error is added to each, so that a lucky zero does not take all the weight.
const ERROR_FLOOR: f64 = 0.02;

#[derive(Clone, Copy)]
pub(super) struct Trial {
    steps: usize,
    reach: usize,
}

impl Trial {
    pub fn new(season: usize, is_short_season: bool) -> Self {
        let steps = if is_short_season {
            (4 * season).min(MOST_STEPS)
        } else {
            season.clamp(YEARLY_STEPS.0, YEARLY_STEPS.1)
        };
        Self { steps, reach: (2 * season).max(steps).max(LEAST_REACH) }
    }

    /// Drops the members that forecast a negative sum for a series that has never been negative.
    ///
    /// A trial cannot show this fault: a step that was taken for a slope fits the past well.
    pub fn drop_impossible(self, members: &mut Vec<Candidate>, values: &[f64]) {
        let is_possible = |member: &Candidate| {
            let forecasts = &mut [0.0; MOST_STEPS][..self.steps];
            member.fit.forecast(values, forecasts);
            forecasts.iter().sum::<f64>() >= 0.0
        };
        if values.iter().all(|&value| value >= 0.0) {
            // Repeating the latest values, and TSB, never fail this way, and every series has one of them.
            members.retain(is_possible);
        }
    }

    /// The weighted squared error from each origin, relative to the largest value. NaN where too little came before it.
    fn squared_errors(self, member: &Candidate, values: &[f64]) -> [f64; ORIGINS] {
        let unit = values.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let reach = self.reach.min(values.len() / 2);
        std::array::from_fn(|origin| {
            let unseen = ((origin + 1) * reach).div_ceil(ORIGINS);
            let (known, actuals) = values.split_at(values.len() - unseen);
            let forecasts = &mut [0.0; MOST_STEPS][..self.steps.min(unseen)];
            member.fit.forecast(known, forecasts);
            let squares =
                actuals.iter().zip(&*forecasts).map(|(actual, own)| ((actual - own) / unit).powi(2));
            // The errors from one origin move together, so they count for the root of their number.
            let weight =
                libm::exp2(-HALVINGS * origin as f64 / ORIGINS as f64) / (forecasts.len() as f64).sqrt();
            weight * squares.sum::<f64>()
        })
    }
}

/// Sets the log error of each member that can be compared with another.
pub(super) fn hold(members: &mut [Candidate], values: &[f64], trial: Trial) {
    let errors: Vec<_> = members.iter().map(|member| trial.squared_errors(member, values)).collect();
    let took_part = |errors: &&[f64; ORIGINS]| errors.iter().any(|error| error.is_finite());
    let is_shared = |origin: &usize| errors.iter().filter(took_part).all(|own| own[*origin].is_finite());
    let sum =
        |errors: &[f64; ORIGINS]| (0..ORIGINS).filter(is_shared).map(|origin| errors[origin]).sum::<f64>();
    let mut sums: Vec<_> = errors.iter().filter(took_part).map(sum).collect();
    let worst = sums.iter().copied().fold(0.0, f64::max);
    if sums.len() < 2 || worst <= ROUNDING * ROUNDING {
        return;
    }
    let floor = ERROR_FLOOR * median(&mut sums) + ROUNDING * worst;
    let centre = sums.iter().map(|sum| libm::log(sum + floor)).sum::<f64>() / sums.len() as f64;
    for (member, errors) in members.iter_mut().zip(&errors) {
        member.log_error = took_part(&errors).then(|| libm::log(sum(errors) + floor) - centre);
    }
}
