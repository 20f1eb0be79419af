//! Automatic seasonal ARIMA: tests choose the differences, and a stepwise search by AICc the rest.

mod differencing;
mod estimate;
mod filter;
mod fit;
mod likelihood;
mod order;
mod search;
mod step;
#[cfg(test)]
mod tests;

use differencing::{Differences, wanders};
use estimate::Estimator;
pub(crate) use fit::ArimaFit;
use likelihood::Likelihood;
use order::{MEAN, MOST_TERMS, Order};
use search::{SPARE_VALUES, Space, search};
use tiercast_fitting::{Fallback, Input, Reads};
use tiercast_series::numeric::stl::seasonal_strength;
use tiercast_spec::arima::Arima;
use tiercast_spec::trees::Switch;

use super::baselines::Baseline;
use crate::series_model::{Outcome, SeriesModel};

const SHORTEST: usize = 6;
/// The most differences of both kinds that the tests may bring about.
const MOST_DIFFERENCES: usize = 2;
/// The seasonal strength that calls for a difference in R's forecast.
const STRONG: f64 = 0.64;
/// Up to this strength a seasonal AR term forecasts better than a difference, as it can shrink the season.
const VERY_STRONG: f64 = 0.9;
/// Seasonal terms cost time in proportion to the season, so a longer one gets none.
const LONGEST_SEASON: usize = 366;

impl SeriesModel for Arima {
    fn reads(&self) -> Reads {
        Reads::VALUES
    }

    fn work(&self, periods: usize, season: usize) -> f64 {
        let seasonal = if (2..=LONGEST_SEASON.min(periods / 2)).contains(&season) {
            2e-6 + 3e-8 * season as f64
        } else {
            0.0
        };
        1e-5 + periods as f64 * (7e-7 + seasonal)
    }

    fn fit(&self, Input { values, season, .. }: Input) -> Outcome {
        if let Some(stand_in) = Baseline::if_degenerate(values, SHORTEST) {
            return stand_in;
        }
        let (mut settings, mut reason) = narrow(*self, values.len(), season);
        // At most one in size from here on, so that squares are finite and rounding has a known size.
        let unit = values.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let scaled: Vec<_> = values.iter().map(|value| value / unit).collect();
        let mut differences = choose_differences(settings, &scaled, season);
        loop {
            let space = space(settings, differences, values.len());
            if differences.lost() + space.smallest.n_parameters() + SPARE_VALUES > values.len() {
                return Baseline::Naive.stand_in(Fallback::TooShort);
            }
            match fit_differenced(&scaled, unit, differences, space).filter(|fit| fit.is_stable(values)) {
                Some(fit) => return Outcome::new(fit, reason),
                None if settings.d.is_none() && differences.ordinary > 0 => differences.ordinary -= 1,
                // Even stationary terms can carry a final spike far up before they bring it down.
                None if settings.p.is_none() => settings.p = Some(0),
                None => return Baseline::Naive.stand_in(Fallback::Unstable),
            }
            reason = Some(Fallback::Unstable);
        }
    }
}

/// Takes out of the settings what this series cannot support, with the reason.
fn narrow(settings: Arima, periods: usize, season: usize) -> (Arima, Option<Fallback>) {
    let plain = Arima { seasonal_p: Some(0), seasonal_d: Some(0), seasonal_q: Some(0), ..settings };
    if season == 1 || settings == plain {
        (plain, None)
    } else if periods < (2 * season).max(season + SHORTEST) {
        (plain, Some(Fallback::TooShortForSeason))
    } else if season > LONGEST_SEASON {
        let simpler = Arima { seasonal_d: settings.seasonal_d, ..plain };
        (simpler, (simpler != settings).then_some(Fallback::LongSeason))
    } else {
        (settings, None)
    }
}

fn choose_differences(settings: Arima, scaled: &[f64], season: usize) -> Differences {
    let limit = if settings.seasonal_p == Some(0) { STRONG } else { VERY_STRONG };
    let seasonal = settings.seasonal_d.unwrap_or_else(|| (seasonal_strength(scaled, season) > limit).into());
    let mut differences = Differences { ordinary: settings.d.unwrap_or(0), seasonal, season };
    while settings.d.is_none()
        && differences.count() < MOST_DIFFERENCES
        && wanders(&differences.apply(scaled))
    {
        differences.ordinary += 1;
    }
    differences
}

fn space(settings: Arima, differences: Differences, periods: usize) -> Space {
    let season = differences.season;
    // Ordinary terms stop short of the seasonal ones, and a second seasonal term needs six seasons.
    let ordinary = if season > 1 { (periods / 3).min(season - 1) } else { periods / 3 };
    let seasonal = (periods / 3 / season).max(1);
    let room = [ordinary, ordinary, seasonal, seasonal];
    let fixed = [settings.p, settings.q, settings.seasonal_p, settings.seasonal_q];
    let terms =
        |free: [usize; 4]| std::array::from_fn(|at| fixed[at].unwrap_or(free[at]).min(MOST_TERMS[at]));
    let needs_constant = settings.constant == Switch::On;
    let allows_constant = settings.constant == Switch::Auto && differences.count() < 2;
    Space {
        smallest: Order { terms: terms([0; 4]), constant: needs_constant },
        largest: Order { terms: terms(room), constant: needs_constant || allows_constant },
    }
}

fn fit_differenced(scaled: &[f64], unit: f64, differences: Differences, space: Space) -> Option<ArimaFit> {
    let mut estimator = Estimator::new(Likelihood::new(differences.apply(scaled), differences.season));
    let best = search(&mut estimator, space)?;
    let Likelihood { centre, spread, .. } = estimator.likelihood;
    Some(ArimaFit {
        differences,
        order: best.order,
        point: best.point,
        mean: if best.order.constant { unit * (centre + spread * best.point[MEAN]) } else { 0.0 },
        sigma: unit * spread * best.variance.sqrt(),
    })
}
