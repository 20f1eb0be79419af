//! The tables of a forecast cell.

use ndarray::{Array3, ArrayView3, s};
use tiercast_core::Reconciliation;
use tiercast_core::uncertainty::Uncertainty;
use tiercast_spec::words::grouped;
use tiercast_spec::{Control, Diagnostic, ForecastTable};

use super::{Out, Pair, Results, WriteError};

/// The most sampled values in a file: in a tab, where its text must fit in memory too, and natively.
const MOST_SAMPLES: (u64, u64) = (20_000_000, 500_000_000);

fn sampler(pair: &Pair) -> Result<(&Uncertainty, &Reconciliation), Diagnostic> {
    let ranges = pair.ranges.as_ref().map(|ranges| &ranges.uncertainty);
    ranges.zip(pair.reconciliation.as_deref()).ok_or_else(|| {
        Diagnostic::new(
            "Quantiles and paths come with the intervals, and there are none.",
            "Choose an interval level, such as 80.",
        )
        .at(Control::Intervals)
    })
}

impl Results {
    pub(super) fn forecast_table(&self, pairs: &[Pair]) -> Option<ForecastTable> {
        self.table_with_bands(pairs, self.dataset.hierarchy.n_series())
    }

    /// Every series' forecasts, with the intervals of the first `n_with_bands`.
    pub(super) fn table_with_bands(&self, pairs: &[Pair], n_with_bands: usize) -> Option<ForecastTable> {
        let all = 0..self.dataset.hierarchy.n_series();
        (!pairs.is_empty()).then(|| ForecastTable {
            keys: self.keys(),
            series: all.clone().map(|series| self.series_name(series)).collect(),
            dates: self.dates(),
            forecasts: pairs
                .iter()
                .map(|pair| self.partly_banded(pair, all.clone(), 0..n_with_bands))
                .collect(),
        })
    }

    /// Room for `count` values of each series and period.
    fn samples(&self, count: usize, what: &str) -> Result<Array3<f64>, Diagnostic> {
        let (n_series, horizon) = (self.dataset.hierarchy.n_series(), self.timeline.horizon);
        let limits = self.dataset.limits;
        let most = (limits.most(MOST_SAMPLES.0, MOST_SAMPLES.1) / (n_series * horizon) as u64) as usize;
        if count <= most {
            return Ok(Array3::zeros((n_series, horizon, count)));
        }
        Err(Diagnostic::new(
            format!(
                "{} {what} of {} series are too many to write here, where {} would fit.",
                grouped(count),
                grouped(n_series),
                grouped(most)
            ),
            format!("Ask for fewer paths, a shorter horizon or fewer levels.{}", limits.elsewhere()),
        ))
    }

    fn write_header(&self, names: impl Iterator<Item = String>, sheet: &mut Out) -> Result<(), WriteError> {
        let names: Vec<_> = names.collect();
        let others: Vec<_> =
            ["date", "model", "reconciler"].into_iter().chain(names.iter().map(String::as_str)).collect();
        Ok(sheet.series_header(&self.keys(), &others)?)
    }

    fn write_rows(&self, pair: &Pair, values: ArrayView3<f64>, sheet: &mut Out) -> Result<(), WriteError> {
        let dates = self.dates();
        for (series, values) in values.outer_iter().enumerate() {
            let name = self.series_name(series);
            for (date, values) in dates.iter().zip(values.outer_iter()) {
                sheet.series(&name)?;
                sheet.texts([date.as_str(), &pair.model, &pair.reconciler])?;
                sheet.numbers(values.iter().copied())?;
                sheet.end_row()?;
            }
        }
        Ok(())
    }

    pub(super) fn write_wide(&self, pairs: &[Pair], sheet: &mut Out) -> Result<(), WriteError> {
        let dates = self.dates();
        let others: Vec<_> =
            ["model", "reconciler"].into_iter().chain(dates.iter().map(String::as_str)).collect();
        sheet.series_header(&self.keys(), &others)?;
        for pair in pairs {
            for (series, values) in pair.values().outer_iter().enumerate() {
                sheet.series(&self.series_name(series))?;
                sheet.texts([pair.model.as_str(), &pair.reconciler])?;
                sheet.numbers(values.iter().copied())?;
                sheet.end_row()?;
            }
        }
        Ok(())
    }

    pub(super) fn write_quantiles(&self, pairs: &[Pair], sheet: &mut Out) -> Result<(), WriteError> {
        let percents = || (5..100).step_by(5);
        let probabilities: Vec<_> = percents().map(|percent| f64::from(percent) / 100.0).collect();
        let mut values = self.samples(probabilities.len(), "quantiles")?;
        pairs.iter().try_for_each(|pair| sampler(pair).map(drop))?;
        self.write_header(percents().map(|percent| format!("q_{percent}")), sheet)?;
        for pair in pairs {
            let (uncertainty, reconciliation) = sampler(pair)?;
            for step in 0..self.timeline.horizon {
                let spread = uncertainty.spread(&self.dataset.hierarchy, reconciliation, step)?;
                values.slice_mut(s![.., step, ..]).assign(&spread.quantiles(&probabilities));
            }
            values
                .indexed_iter_mut()
                .for_each(|((series, step, _), value)| *value = self.adjusted(pair, (series, step), *value));
            self.write_rows(pair, values.view(), sheet)?;
        }
        Ok(())
    }

    pub(super) fn write_paths(&self, pairs: &[Pair], sheet: &mut Out) -> Result<(), WriteError> {
        let (hierarchy, n_paths) = (&self.dataset.hierarchy, sampler(&pairs[0])?.0.n_paths());
        let mut values = self.samples(n_paths, "sample paths")?;
        pairs.iter().try_for_each(|pair| sampler(pair).map(drop))?;
        self.write_header((1..=n_paths).map(|path| format!("path_{path}")), sheet)?;
        for pair in pairs {
            let (uncertainty, reconciliation) = sampler(pair)?;
            for step in 0..self.timeline.horizon {
                values.slice_mut(s![.., step, ..]).assign(&uncertainty.paths(
                    hierarchy,
                    reconciliation,
                    step,
                )?);
            }
            for mut path in values.axis_iter_mut(ndarray::Axis(2)) {
                reconciliation.round(hierarchy, path.view_mut());
                if let Some(applied) = &pair.applied {
                    reconciliation.pin_path(hierarchy, &applied.pinned, path)?;
                }
            }
            self.write_rows(pair, values.view(), sheet)?;
        }
        Ok(())
    }

    /// Each longer period starts with the forecasts, and one that the horizon cuts short is left out.
    pub(super) fn write_temporal(&self, pairs: &[Pair], sheet: &mut Out) -> Result<(), WriteError> {
        if self.rules.temporal.is_empty() {
            let message = "There are no longer periods to sum the forecasts over.";
            return Err(Diagnostic::new(message, "Choose some, such as 3 and 12 for monthly data.")
                .at(Control::Temporal)
                .into());
        }
        let dates = self.dates();
        sheet
            .series_header(&self.keys(), &["date", "until", "periods", "model", "reconciler", "forecast"])?;
        for pair in pairs {
            for (series, values) in pair.values().outer_iter().enumerate() {
                let name = self.series_name(series);
                for &span in [1].iter().chain(&self.rules.temporal) {
                    for (dates, values) in dates.chunks_exact(span).zip(values.exact_chunks(span)) {
                        sheet.series(&name)?;
                        sheet.texts([
                            dates[0].as_str(),
                            &dates[span - 1],
                            &span.to_string(),
                            &pair.model,
                            &pair.reconciler,
                        ])?;
                        sheet.numbers([values.sum()])?;
                        sheet.end_row()?;
                    }
                }
            }
        }
        Ok(())
    }
}
