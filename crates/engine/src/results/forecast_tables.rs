//! The tables of a forecast cell.

use ndarray::{Array2, Array3, ArrayView2, Axis, s};
use tiercast_core::Reconciliation;
use tiercast_spec::words::grouped;
use tiercast_spec::{Control, Diagnostic, ForecastTable};

use super::pair::versions;
use super::{Out, Pair, Results, WriteError};
use crate::jobs::Ranges;
use crate::plan::Version;

/// The most sampled values in a file: in a tab, where its text must fit in memory too, and natively.
const MOST_SAMPLES: (u64, u64) = (20_000_000, 500_000_000);

pub(super) fn sampler(pair: &Pair) -> Result<(&Ranges, &Reconciliation), Diagnostic> {
    pair.ranges.as_deref().zip(pair.reconciliation.as_deref()).ok_or_else(|| {
        Diagnostic::new(
            "Quantiles, paths and safety stock come with the intervals, and there are none.",
            "Choose an interval level, such as 80.",
        )
        .at(Control::Intervals)
    })
}

impl Results {
    /// The series that a pair's tables have, level by level.
    pub(super) fn written(&self, pair: &Pair) -> impl Iterator<Item = usize> {
        self.items.in_order().skip(if pair.plan.inputs.view.bottom {
            self.items.hierarchy().n_upper()
        } else {
            0
        })
    }

    pub(super) fn forecast_table(&self, pairs: &[Pair]) -> Option<ForecastTable> {
        let series: Vec<_> = self.written(pairs.first()?).collect();
        self.table_with_bands(versions(pairs).collect(), &series, series.len())
    }

    /// Some series' forecasts, with the intervals of the first `n_with_bands`.
    pub(super) fn table_with_bands(
        &self,
        shown: Vec<(&Pair, &Version)>,
        series: &[usize],
        n_with_bands: usize,
    ) -> Option<ForecastTable> {
        (!shown.is_empty()).then(|| ForecastTable {
            keys: self.keys(),
            series: series.iter().map(|&series| self.series_name(series)).collect(),
            dates: self.dates(),
            forecasts: shown
                .into_iter()
                .map(|shown| self.pair_forecast(shown, series, n_with_bands))
                .collect(),
        })
    }

    /// Room for `count` values of each series and period.
    fn samples(&self, count: usize, what: &str) -> Result<Array3<f64>, Diagnostic> {
        let (n_series, horizon) = (self.items.n_series(), self.timeline.horizon);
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

    /// The series' columns, some others, and last any `scenario`.
    pub(super) fn write_header(
        &self,
        pairs: &[Pair],
        others: &[&str],
        sheet: &mut Out,
    ) -> Result<(), WriteError> {
        let scenario = pairs[0].plan.name_of(pairs[0].plan.base()).map(|_| "scenario");
        Ok(sheet.series_header(&self.keys(), &[others, scenario.as_slice()].concat())?)
    }

    fn write_samples_header(
        &self,
        pairs: &[Pair],
        names: Vec<String>,
        sheet: &mut Out,
    ) -> Result<(), WriteError> {
        pairs.iter().try_for_each(|pair| sampler(pair).map(drop))?;
        let others: Vec<_> =
            ["date", "model", "reconciler"].into_iter().chain(names.iter().map(String::as_str)).collect();
        self.write_header(pairs, &others, sheet)
    }

    /// `value` gives a series' number for a period ahead and one of `count` columns.
    fn write_samples(
        &self,
        (pair, version): (&Pair, &Version),
        count: usize,
        value: &dyn Fn((usize, usize, usize)) -> f64,
        sheet: &mut Out,
    ) -> Result<(), WriteError> {
        let dates = self.dates();
        for series in self.written(pair) {
            let name = self.series_name(series);
            for (step, date) in dates.iter().enumerate() {
                sheet.series(&name)?;
                sheet.texts([date.as_str(), &pair.model, &pair.reconciler])?;
                sheet.numbers((0..count).map(|column| value((series, step, column))))?;
                sheet.texts(pair.plan.name_of(version))?;
                sheet.end_row()?;
            }
        }
        Ok(())
    }

    pub(super) fn write_wide(&self, pairs: &[Pair], sheet: &mut Out) -> Result<(), WriteError> {
        let dates = self.dates();
        let others: Vec<_> =
            ["model", "reconciler"].into_iter().chain(dates.iter().map(String::as_str)).collect();
        self.write_header(pairs, &others, sheet)?;
        for (pair, version) in versions(pairs) {
            for series in self.written(pair) {
                sheet.series(&self.series_name(series))?;
                sheet.texts([pair.model.as_str(), &pair.reconciler])?;
                sheet.numbers(version.shown().values.row(series).iter().copied())?;
                sheet.texts(pair.plan.name_of(version))?;
                sheet.end_row()?;
            }
        }
        Ok(())
    }

    pub(super) fn write_quantiles(&self, pairs: &[Pair], sheet: &mut Out) -> Result<(), WriteError> {
        let (hierarchy, percents) = (&self.dataset.hierarchy, || (5..100).step_by(5));
        let probabilities: Vec<_> = percents().map(|percent| f64::from(percent) / 100.0).collect();
        let mut values = self.samples(probabilities.len(), "quantiles")?;
        self.write_samples_header(pairs, percents().map(|percent| format!("q_{percent}")).collect(), sheet)?;
        for shown @ (pair, _) in versions(pairs) {
            let (ranges, reconciliation) = sampler(pair)?;
            for step in 0..self.timeline.horizon {
                let spread = ranges.uncertainty.spread(hierarchy, reconciliation, step)?;
                values
                    .slice_mut(s![..hierarchy.n_series(), step, ..])
                    .assign(&spread.quantiles(&probabilities));
            }
            let moved = |(series, step, column)| {
                self.moved_bound(shown, (series, step), &|series| values[(series, step, column)])
            };
            self.write_samples(shown, probabilities.len(), &moved, sheet)?;
        }
        Ok(())
    }

    pub(super) fn write_paths(&self, pairs: &[Pair], sheet: &mut Out) -> Result<(), WriteError> {
        let (hierarchy, n_paths) = (&self.dataset.hierarchy, sampler(&pairs[0])?.0.uncertainty.n_paths());
        let mut values = self.samples(n_paths, "sample paths")?;
        self.write_samples_header(pairs, (1..=n_paths).map(|path| format!("path_{path}")).collect(), sheet)?;
        for shown @ (pair, _) in versions(pairs) {
            let (ranges, reconciliation) = sampler(pair)?;
            for step in 0..self.timeline.horizon {
                let paths = ranges.uncertainty.paths(hierarchy, reconciliation, step)?;
                values.slice_mut(s![..hierarchy.n_series(), step, ..]).assign(&paths);
            }
            for mut path in values.axis_iter_mut(Axis(2)) {
                let mut known = path.slice_mut(s![..hierarchy.n_series(), ..]);
                reconciliation.round(hierarchy, known.view_mut());
                if let Some(applied) = &pair.applied {
                    reconciliation.pin_path(hierarchy, &applied.pinned, known.view_mut())?;
                }
                let planned = self.planned_path(shown, known.view());
                path.assign(&planned);
            }
            self.write_samples(shown, n_paths, &|cell| values[cell], sheet)?;
        }
        Ok(())
    }

    /// A path of the data's series with the new items, moved by as much as the overrides and a scenario move the forecast.
    fn planned_path(&self, (pair, version): (&Pair, &Version), path: ArrayView2<f64>) -> Array2<f64> {
        let mut path = pair.plan.launches.apply(&self.items, path, self.rules.whole_numbers);
        if version.units.values != pair.baseline() {
            let floor = if pair.forecast.is_non_negative { 0.0 } else { f64::NEG_INFINITY };
            let mut moved =
                (&version.units.values - &pair.baseline() + &path).mapv_into(|value| value.max(floor));
            self.items.carry_upward(path.view(), &mut moved);
            path = moved;
        }
        version.prices().map(|prices| prices.times(&self.items, path.view())).unwrap_or(path)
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
        self.write_header(pairs, &["date", "until", "periods", "model", "reconciler", "forecast"], sheet)?;
        for (pair, version) in versions(pairs) {
            for series in self.written(pair) {
                let (name, values) = (self.series_name(series), version.shown().values.row(series));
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
                        sheet.texts(pair.plan.name_of(version))?;
                        sheet.end_row()?;
                    }
                }
            }
        }
        Ok(())
    }
}
