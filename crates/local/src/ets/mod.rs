//! Automatic exponential smoothing: fits each form of the ETS family, and keeps the lowest AICc.

mod estimate;
mod fit;
mod form;
mod likelihood;

use estimate::{Estimator, Scaled};
pub(crate) use fit::EtsFit;
use form::{ALPHA, Form, LEVEL};
use serde::{Deserialize, Serialize};
use tiercast_fitting::{Fallback, Input, Reads};
use tiercast_spec::models::{Ets, EtsError, EtsSeason};

use super::baselines::Baseline;
use crate::series_model::{Outcome, SeriesModel};

/// The values beyond one for each parameter that a form needs.
const SPARE_VALUES: usize = 3;

/// The fewest values to which the simplest form is fitted.
pub const SHORTEST: usize = 3 + SPARE_VALUES;

impl SeriesModel for Ets {
    fn reads(&self) -> Reads {
        Reads::VALUES
    }

    fn work(&self, periods: usize, season: usize) -> f64 {
        let form_work = |form: Form| match form.season {
            None => 1.5e-7 * periods as f64,
            Some(_) if season == 1 || periods < 2 * season => 0.0,
            Some(_) => 3e-7 * periods as f64 + 4e-8 * (season * season) as f64,
        };
        Form::candidates(*self).map(form_work).sum::<f64>() + 2e-5
    }

    fn fit(&self, Input { values, season, .. }: Input) -> Outcome {
        if let Some(stand_in) = Baseline::if_degenerate(values, SHORTEST) {
            return stand_in;
        }
        let (settings, narrowed) = narrow(*self, values, season);
        let scaled = Scaled::new(values);
        let mut estimator = Estimator::new(&scaled, season);
        let forms = Form::candidates(settings).filter(|&form| fits_in(form, values, season));
        let mut fits: Vec<_> = forms.map(|form| estimator.fit(form)).collect();
        if fits.is_empty() {
            return Baseline::Naive.stand_in(Fallback::TooShort);
        }
        fits.retain(|(_, aicc)| aicc.is_finite());
        fits.sort_by(|left, right| left.1.total_cmp(&right.1));
        match fits.into_iter().enumerate().find(|(_, (fit, _))| fit.is_stable(values)) {
            Some((0, (fit, _))) => Outcome::new(fit, narrowed),
            Some((_, (fit, _))) => Outcome::new(fit, Some(Fallback::Unstable)),
            None => Baseline::Naive.stand_in(Fallback::Unstable),
        }
    }
}

fn fits_in(form: Form, values: &[f64], season: usize) -> bool {
    values.len() >= form.n_parameters(season) + SPARE_VALUES
}

/// Takes out of the settings what this series cannot support, with the reason if it is worth telling.
fn narrow(mut settings: Ets, values: &[f64], season: usize) -> (Ets, Option<Fallback>) {
    let mut reason = None;
    if values.iter().any(|&value| value <= 0.0) {
        let asked =
            settings.error == EtsError::Multiplicative || settings.season == EtsSeason::Multiplicative;
        // Zeros are everyday in sales data, and the additive forms suit them, so they pass unremarked.
        let negative = settings.error == EtsError::Auto && values.iter().any(|&value| value < 0.0);
        reason = (asked || negative).then_some(Fallback::NotPositive);
        settings.error = EtsError::Additive;
        if settings.season == EtsSeason::Multiplicative {
            settings.season = EtsSeason::Additive;
        }
    }
    let has_room = values.len() >= 2 * season
        && Form::candidates(settings).any(|form| form.season.is_some() && fits_in(form, values, season));
    if season > 1 && settings.season != EtsSeason::None && !has_room {
        reason = Some(Fallback::TooShortForSeason);
    }
    if season == 1 && matches!(settings.season, EtsSeason::Additive | EtsSeason::Multiplicative) {
        reason = Some(Fallback::NoSeason);
    }
    if season == 1 || !has_room {
        settings.season = EtsSeason::None;
    }
    (settings, reason)
}

/// Simple exponential smoothing, fitted by least squares.
#[derive(Serialize, Deserialize)]
pub(crate) struct SimpleSmoothing {
    pub alpha: f64,
    pub first_level: f64,
}

impl SimpleSmoothing {
    pub fn fit(values: &[f64]) -> Self {
        let (fit, _) = Estimator::new(&Scaled::new(values), 1).fit(Form::SIMPLE);
        Self { alpha: fit.point[ALPHA], first_level: fit.scale * fit.point[LEVEL] }
    }
}
