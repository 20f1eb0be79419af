//! Fits a model on a logarithmic or Box-Cox scale, and turns its forecasts back into means.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tiercast_fitting::{Fallback, Input, Reads};
use tiercast_series::numeric::minimize::least_between;
use tiercast_series::numeric::{is_constant, mean};
use tiercast_spec::models::Transform;

use crate::series_model::{Outcome, SeriesFit, SeriesModel};

/// A trend on the logarithmic scale is cut off at this multiple of the mean, long before it overflows.
const HIGHEST: f64 = 1e12;

#[derive(Debug, Serialize, Deserialize)]
pub struct Transformed<M>(pub M, pub Transform);

impl<M: SeriesModel> SeriesModel for Transformed<M> {
    fn reads(&self) -> Reads {
        self.0.reads()
    }

    fn work(&self, periods: usize, season: usize) -> f64 {
        self.0.work(periods, season)
    }

    fn fit(&self, input: Input) -> Outcome {
        let Input { values, season, .. } = input;
        let Self(model, transform) = self;
        if *transform == Transform::None || is_constant(values) {
            return model.fit(input);
        }
        if values.iter().any(|&value| value < 0.0) {
            return Outcome { fallback: Some(Fallback::Untransformed), ..model.fit(input) };
        }
        let scale = Scale::suiting(values, season, *transform);
        let Outcome { fit, fallback } = model.fit(input.with_values(&scale.forward(values)));
        // The values on the new scale, and their signs, are no concern of the user's.
        Outcome::new(
            TransformedFit { scale, fit },
            fallback.filter(|&reason| reason != Fallback::NotPositive),
        )
    }
}

/// The Box-Cox transform of (value + `shift`) / `unit`.
#[derive(Serialize, Deserialize)]
struct Scale {
    power: f64,
    shift: f64,
    unit: f64,
}

impl Scale {
    /// A series with zeros is raised by its smallest other value, which for counts is usually 1.
    fn suiting(values: &[f64], season: usize, transform: Transform) -> Self {
        let smallest = values.iter().copied().filter(|&value| value > 0.0).fold(f64::INFINITY, f64::min);
        let shift = if values.contains(&0.0) { smallest.max(0.01 * mean(values)) } else { 0.0 };
        let power = if transform == Transform::BoxCox { steadying_power(values, shift, season) } else { 0.0 };
        Self { power, shift, unit: mean(values) + shift }
    }

    fn forward(&self, values: &[f64]) -> Vec<f64> {
        let forward = |value: &f64| {
            let log = libm::log((value + self.shift) / self.unit);
            if self.power == 0.0 { log } else { libm::expm1(self.power * log) / self.power }
        };
        values.iter().map(forward).collect()
    }

    fn back(&self, value: f64) -> f64 {
        let log =
            if self.power == 0.0 { value } else { libm::log1p((self.power * value).max(-1.0)) / self.power };
        (self.unit * libm::exp(log).min(HIGHEST) - self.shift).max(0.0)
    }

    /// The mean and variance of a normal variable once it is turned back, by three-point quadrature.
    ///
    /// Unlike the usual series expansion, this holds up next to zero.
    fn moments(&self, centre: f64, variance: f64) -> (f64, f64) {
        if centre.is_nan() {
            return (f64::NAN, f64::NAN);
        }
        if variance.is_nan() {
            return (self.back(centre), f64::NAN);
        }
        let reach = (3.0 * variance).sqrt();
        let points = [centre - reach, centre, centre + reach].map(|point| self.back(point));
        let average = |[low, middle, high]: [f64; 3]| (low + 4.0 * middle + high) / 6.0;
        let mean = average(points);
        (mean, average(points.map(|point| (point - mean).powi(2))))
    }
}

/// Guerrero's choice: the power from 0 to 1 under which each season's spread is most alike.
fn steadying_power(values: &[f64], shift: f64, season: usize) -> f64 {
    let size = mean(values) + shift;
    let level_and_spread = |block: &[f64]| {
        let level = mean(block);
        let squares: f64 = block.iter().map(|value| ((value - level) / size).powi(2)).sum();
        ((level + shift) / size, squares.sqrt())
    };
    let blocks: Vec<_> = values.rchunks_exact(season.max(2)).map(level_and_spread).collect();
    if blocks.len() < 2 || blocks.iter().all(|&(_, spread)| spread == 0.0) {
        return 1.0;
    }
    let power = least_between((0.0, 1.0), |power| {
        let ratios: Vec<_> =
            blocks.iter().map(|&(level, spread)| spread * libm::pow(level, power - 1.0)).collect();
        let centre = mean(&ratios);
        ratios.iter().map(|ratio| (ratio / centre - 1.0).powi(2)).sum()
    });
    (100.0 * power).round() / 100.0
}

#[derive(Serialize, Deserialize)]
pub(crate) struct TransformedFit {
    scale: Scale,
    fit: Arc<dyn SeriesFit>,
}

impl TransformedFit {
    fn moments(&self, values: &[f64], horizon: usize) -> impl Iterator<Item = (f64, f64)> {
        let (values, mut centres, mut variances) =
            (self.scale.forward(values), vec![0.0; horizon], vec![0.0; horizon]);
        self.fit.forecast(&values, &mut centres);
        self.fit.variances(&values, &mut variances);
        centres.into_iter().zip(variances).map(|(centre, variance)| self.scale.moments(centre, variance))
    }
}

impl SeriesFit for TransformedFit {
    fn name(&self) -> String {
        if self.scale.power == 0.0 {
            format!("{} on logarithms", self.fit.name())
        } else {
            format!("{} on Box-Cox({})", self.fit.name(), self.scale.power)
        }
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        let moments = self.moments(values, forecasts.len());
        forecasts.iter_mut().zip(moments).for_each(|(forecast, (mean, _))| *forecast = mean);
    }

    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        let moments = self.moments(values, variances.len());
        variances.iter_mut().zip(moments).for_each(|(cell, (_, variance))| *cell = variance);
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        let (values, mut one_step) = (self.scale.forward(values), [0.0]);
        self.fit.fitted(&values, fitted);
        self.fit.variances(&values, &mut one_step);
        fitted.iter_mut().for_each(|fitted| *fitted = self.scale.moments(*fitted, one_step[0]).0);
    }
}
