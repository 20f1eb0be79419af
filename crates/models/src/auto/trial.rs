//! Has a series' models forecast its latest periods from earlier ones, with no refit.

use tiercast_series::numeric::{ROUNDING, median};

use super::members::Candidate;

const ORIGINS: usize = 4;
/// How far ahead: a season, within these bounds. It is not the horizon, which would then change the fit.
const FEWEST_STEPS: usize = 4;
const MOST_STEPS: usize = 13;
/// This share of the middle error is added to each, so that a lucky zero does not take all the weight.
const ERROR_FLOOR: f64 = 0.02;

/// Sets the log error of each member that can be compared with another.
pub(super) fn hold(members: &mut [Candidate], values: &[f64], season: usize) {
    let errors: Vec<_> = members.iter().map(|member| squared_errors(member, values, season)).collect();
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

/// From each origin, relative to the largest value. NaN where too little came before it.
fn squared_errors(member: &Candidate, values: &[f64], season: usize) -> [f64; ORIGINS] {
    let steps = season.clamp(FEWEST_STEPS, MOST_STEPS);
    let unit = values.iter().fold(0.0, |largest, value| value.abs().max(largest));
    std::array::from_fn(|origin| {
        let unseen = (origin + 1) * (steps / 2);
        if 2 * unseen > values.len() {
            return f64::NAN;
        }
        let (known, actuals) = values.split_at(values.len() - unseen);
        let forecasts = &mut [0.0; MOST_STEPS][..steps.min(unseen)];
        member.fit.forecast(known, forecasts);
        actuals.iter().zip(forecasts).map(|(actual, forecast)| ((actual - *forecast) / unit).powi(2)).sum()
    })
}
