//! What a model says of its own errors, completed where it says too little.

use ndarray::{Array1, Array2, ArrayView1, Axis};
use tiercast_fitting::{Fitted, Forecaster};
use tiercast_local::per_series::PerSeries;
use tiercast_spec::models::Theta;
use tiercast_spec::words::counted;
use tiercast_spec::{Diagnostic, Note};

use super::Evidence;
use super::spread::{interpolate, sort};

/// Fewer residuals than this show neither a size nor a shape.
pub(super) const FEWEST_RESIDUALS: usize = 3;
/// The latest residuals that are kept: fewer of a large hierarchy, to bound the memory.
const RESIDUALS: std::ops::RangeInclusive<usize> = 64..=512;
const RESIDUAL_CELLS: usize = 5_000_000;

pub(super) struct BaseErrors {
    /// The base forecasts, with reconciled ones where a user gave none.
    pub forecasts: Array2<f64>,
    /// The standard deviation of each of them. Always finite.
    pub deviations: Array2<f64>,
    /// The latest one-step errors, NaN where there is none.
    pub residuals: Array2<f64>,
    /// There if the model lacks variances.
    pub stand_in: Option<Box<StandIn>>,
}

/// A simple model of the same history, which tells what the real one cannot.
pub(super) struct StandIn {
    pub model: Box<dyn Fitted>,
    pub errors: BaseErrors,
}

impl StandIn {
    pub fn fit(evidence: Evidence) -> Result<Self, Diagnostic> {
        let series = (0..evidence.history.n_series()).collect();
        let model = PerSeries::new(Theta::default(), evidence.task, series).fit(evidence.history)?;
        Ok(Self { errors: BaseErrors::as_given(evidence, &*model), model })
    }
}

impl BaseErrors {
    fn as_given(evidence: Evidence, model: &dyn Fitted) -> Self {
        let (n_series, horizon) = evidence.forecasts.dim();
        let mut forecasts = model.forecast(horizon);
        forecasts.zip_mut_with(&evidence.forecasts, |base, &reconciled| {
            *base = if base.is_finite() { *base } else { reconciled };
        });
        Self {
            forecasts,
            deviations: model.variances(horizon).mapv_into(f64::sqrt),
            residuals: model
                .residuals((RESIDUAL_CELLS / n_series).clamp(*RESIDUALS.start(), *RESIDUALS.end())),
            stand_in: None,
        }
    }

    pub fn new(evidence: Evidence, notes: &mut Vec<Note>) -> Result<Self, Diagnostic> {
        let (history, mut errors) = (evidence.history, Self::as_given(evidence, evidence.fitted));
        let mut note = |series: Vec<usize>, one: &str, many: &str| {
            if !series.is_empty() {
                let message = counted(series.len(), one, many);
                let series = series.into_iter().map(|series| series as u32).collect();
                notes.push(Note { message, series, ..Note::default() });
            }
        };

        let lacking: Vec<_> = errors.lacking().filter(|&series| history.series(series).len() > 1).collect();
        if !lacking.is_empty() {
            let stand_in = StandIn::fit(evidence)?;
            let (scaled, unscaled) =
                lacking.into_iter().partition(|&series| errors.borrow(series, &stand_in.errors));
            errors.stand_in = Some(Box::new(stand_in));
            note(
                scaled,
                "series has no variances from its model, so its range widens with the horizon as the Theta method's would.",
                "series have no variances from their model, so their ranges widen with the horizon as the Theta method's would.",
            );
            note(
                unscaled,
                "series has no past errors from its model, so its range is as wide as the Theta method's would be.",
                "series have no past errors from their model, so their ranges are as wide as the Theta method's would be.",
            );
        }

        // Errors from the years when it was open say nothing of a series that has closed, unless its model revives it.
        let is_idle = |series: &usize| history.has_stopped(*series) || history.series(*series).is_empty();
        for series in (0..history.n_series()).filter(is_idle) {
            if history.series(series).is_empty()
                || errors.forecasts.row(series).iter().all(|&value| value <= 0.0)
            {
                errors.deviations.row_mut(series).fill(0.0);
            }
        }
        let new: Vec<_> = errors.lacking().collect();
        errors.follow_level(evidence, &new);
        note(
            new,
            "series is too short to show how much it varies, and is taken to be as uncertain for its size as the rest of its level.",
            "series are too short to show how much they vary, and are taken to be as uncertain for their size as the rest of their level.",
        );
        let is_certain = |series: &usize| errors.deviations.row(*series).iter().all(|&value| value == 0.0);
        note(
            (0..history.n_series()).filter(is_certain).filter(|series| !is_idle(series)).collect(),
            "series has never been forecast wrongly, so its history gives its range no width.",
            "series have never been forecast wrongly, so their history gives their ranges no width.",
        );
        Ok(errors)
    }

    /// Which series have nothing to resample, if any.
    pub fn few_residuals_note(&self) -> Option<Note> {
        let has_few = |series: &usize| {
            self.deviations[(*series, 0)] > 0.0 && root_mean_square(self.residuals.row(*series)).is_none()
        };
        let series: Vec<_> =
            (0..self.residuals.nrows()).filter(has_few).map(|series| series as u32).collect();
        let message = counted(
            series.len(),
            "series has too few past errors to draw from, and gets normal ones.",
            "series have too few past errors to draw from, and get normal ones.",
        );
        (!series.is_empty()).then(|| Note { message, series, ..Note::default() })
    }

    fn lacking(&self) -> impl Iterator<Item = usize> {
        (0..self.deviations.nrows())
            .filter(|&series| self.deviations.row(series).iter().any(|value| !value.is_finite()))
    }

    /// Takes a series' deviations from another model, and says whether its own residuals set their size.
    fn borrow(&mut self, series: usize, other: &Self) -> bool {
        let own = root_mean_square(self.residuals.row(series));
        let theirs = root_mean_square(other.residuals.row(series)).filter(|&size| size > 0.0);
        let mut deviations = self.deviations.row_mut(series);
        deviations.assign(&other.deviations.row(series));
        match (own, theirs) {
            (Some(own), Some(theirs)) => deviations *= own / theirs,
            (Some(own), None) => deviations.fill(own),
            (None, _) if self.residuals.dim() == other.residuals.dim() => {
                self.residuals.row_mut(series).assign(&other.residuals.row(series));
            }
            (None, _) => {}
        }
        own.is_some()
    }

    /// Gives some series the median deviation of their level, relative to the forecast.
    fn follow_level(&mut self, evidence: Evidence, new: &[usize]) {
        for level in evidence.task.hierarchy.levels() {
            let new: Vec<_> = new.iter().filter(|series| level.series.contains(series)).collect();
            if new.is_empty() {
                continue;
            }
            for (mut deviations, forecasts) in
                self.deviations.columns_mut().into_iter().zip(evidence.forecasts.columns())
            {
                let relative =
                    level.series.clone().map(|series| deviations[series] / forecasts[series].abs());
                let mut relative: Vec<_> =
                    relative.filter(|ratio| ratio.is_finite() && *ratio > 0.0).collect();
                sort(&mut relative);
                let usual = if relative.is_empty() { 1.0 } else { interpolate(&relative, 0.5) };
                new.iter().for_each(|&&series| deviations[series] = usual * forecasts[series].abs());
            }
        }
    }
}

/// The size of the residuals that are present, if there are enough.
pub(super) fn root_mean_square(residuals: ArrayView1<f64>) -> Option<f64> {
    let present = residuals.iter().filter(|residual| residual.is_finite());
    let (sum, count) =
        present.fold((0.0, 0), |(sum, count), residual| (sum + residual * residual, count + 1));
    (count >= FEWEST_RESIDUALS).then(|| (sum / count as f64).sqrt())
}

/// For each period ahead, the median series' deviation over its first.
pub(super) fn typical_growth(deviations: &Array2<f64>) -> Array1<f64> {
    deviations.map_axis(Axis(0), |later| {
        let ratios = later.iter().zip(deviations.column(0)).map(|(later, first)| later / first);
        let mut ratios: Vec<_> = ratios.filter(|ratio| ratio.is_finite()).collect();
        sort(&mut ratios);
        if ratios.is_empty() { 1.0 } else { interpolate(&ratios, 0.5) }
    })
}

/// Lowers each value to the least of those from it on, which takes a season out of a rising curve.
pub(super) fn lower_envelope(values: &mut [f64]) {
    for later in (1..values.len()).rev() {
        values[later - 1] = values[later - 1].min(values[later]);
    }
}

/// The share of an error that each shock makes up, from the latest shock back to the first.
///
/// A shock is taken to live on by as much as the variance grows, which is exact for additive models.
/// The squares of the weights sum to 1.
pub(super) fn shock_weights(deviations: ArrayView1<f64>, step: usize, weights: &mut Vec<f64>) {
    weights.clear();
    weights.extend(deviations.iter().map(|deviation| deviation * deviation));
    lower_envelope(weights);
    weights.truncate(step + 1);
    let total = weights[step];
    for lag in (0..=step).rev() {
        let before = if lag == 0 { 0.0 } else { weights[lag - 1] };
        weights[lag] =
            if total > 0.0 { ((weights[lag] - before) / total).sqrt() } else { f64::from(lag == 0) };
    }
}
