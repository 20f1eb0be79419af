//! A forecast in parts that sum to it.

use std::iter::once;

use tiercast_core::Fitted;
use tiercast_plan::Periods;
use tiercast_spec::wording::figures::compact;
use tiercast_spec::wording::titles::model_title;
use tiercast_spec::{Control, Diagnostic, Model, Numbers, OverTime, Part, Why};

use crate::jobs::Fit;
use crate::results::{Out, Pair, Results, WriteError};

/// A component below this share of the forecast is left out of the sentence.
const WORTH_TELLING: f64 = 0.001;

impl Results {
    pub(crate) fn why(&self, fit: &Fit, pair: &Pair, series: usize) -> Option<Why> {
        let (calendar, origin, horizon) =
            (&self.dataset.table.calendar, self.dataset.periods(), self.timeline.horizon);
        let path = match series < self.dataset.hierarchy.n_series() {
            true => rest_of(fit.fitted()?).series(series, self.path_length(fit)).values,
            false => Vec::new(),
        };
        let components = self.components(fit, pair, series, &path);
        let mut why = Why::default();
        why.labels = (origin..origin + horizon).map(|period| calendar.label(period)).collect();
        why.sentence = sentence(self.dataset.periods_for(horizon), &components);
        why.components = components;
        Some(why)
    }

    pub(crate) fn write_components(
        &self,
        fit: &Fit,
        pairs: &[Pair],
        sheet: &mut Out,
    ) -> Result<(), WriteError> {
        let ([pair], Some(fitted)) = (pairs, fit.fitted()) else {
            let message = "The table of components holds one forecast, and there are several.";
            return Err(Diagnostic::new(message, "Choose one model and one reconciler.")
                .at(Control::Model)
                .into());
        };
        let (paths, dates) = (rest_of(fitted).forecast(self.path_length(fit)), self.dates());
        sheet.series_header(&self.keys(), &["date", "component", "value"])?;
        for series in self.written(pair) {
            let path = if series < paths.nrows() { paths.row(series).to_vec() } else { Vec::new() };
            let (name, components) = (self.series_name(series), self.components(fit, pair, series, &path));
            for (step, date) in dates.iter().enumerate() {
                for component in &components {
                    sheet.series(&name)?;
                    sheet.texts([date.as_str(), &component.name])?;
                    sheet.numbers([component.values[step]])?;
                    sheet.end_row()?;
                }
            }
        }
        Ok(())
    }

    /// Telling a trend from a season takes two whole seasons of forecasts, and half a season past the horizon.
    fn path_length(&self, fit: &Fit) -> usize {
        let (horizon, season) = (self.timeline.horizon, self.timeline.season);
        if can_be_split(&fit.model) { (horizon + season / 2).max(2 * season + 1) } else { horizon }
    }

    /// `path` is the series' forecast without its drivers. It is empty for a new item, which has no model.
    fn components(&self, fit: &Fit, pair: &Pair, series: usize, path: &[f64]) -> Vec<Part> {
        let mut parts: Vec<(String, Vec<f64>)> = Vec::new();
        if !path.is_empty() {
            let (horizon, forecast) = (self.timeline.horizon, &pair.forecast);
            let known = |value: &f64| if value.is_nan() { 0.0 } else { *value };
            let path: Vec<_> = path.iter().map(known).collect();
            if can_be_split(&fit.model) {
                let names = ["level", "trend", "season"].map(str::to_owned);
                parts.extend(names.into_iter().zip(split(&path, self.timeline.season, horizon)));
            } else {
                parts.push((format!("{} (not split)", model_title(&pair.model)), path.clone()));
            }
            let lifts = fit.fitted().and_then(Fitted::drivers).map(|drivers| drivers.lifts(series, horizon));
            for (name, shares) in lifts.unwrap_or_default() {
                parts.push((name, shares.iter().zip(&path).map(|(share, value)| share * value).collect()));
            }
            let base: Vec<_> = forecast.base.row(series).iter().map(known).collect();
            // The drivers' shares are kept in single precision, and the largest part takes up their rounding.
            for (step, base) in base.iter().enumerate() {
                parts[0].1[step] += base - parts.iter().map(|(_, values)| values[step]).sum::<f64>();
            }
            let moved = forecast.values.row(series).into_iter().zip(base).map(|(value, base)| value - base);
            parts.push(("reconciling".to_owned(), moved.collect()));
        }
        parts.extend(pair.layers(series).into_iter().map(|(name, values)| (name.to_owned(), values)));
        parts.into_iter().map(|(name, values)| Part { name, values: Numbers(values) }).collect()
    }
}

fn rest_of(fitted: &dyn Fitted) -> &dyn Fitted {
    fitted.drivers().map_or(fitted, |drivers| drivers.rest())
}

/// Trees, networks and the user's own forecasts end with the horizon, and hold their covariates' effects within them.
fn can_be_split(model: &Model) -> bool {
    use Model::{ByLevel, Combination, Croston, Drift, Mean, Naive, Snaive};
    let is_plain = |part: &Model| matches!(part, Snaive {} | Naive {} | Mean {} | Drift {} | Croston(_));
    let parts: Vec<_> =
        model.with_parts().into_iter().filter(|part| !matches!(part, Combination(_) | ByLevel(_))).collect();
    parts.iter().all(|part| part.takes_drivers()) || parts.iter().all(|part| is_plain(part))
}

/// The level at the origin, the trend since then, and the season: a classical decomposition of the forecasts.
fn split(path: &[f64], season: usize, horizon: usize) -> [Vec<f64>; 3] {
    let half = season / 2;
    let smooth = |middle: usize| {
        let window = &path[middle - half..=middle + half];
        let surplus = if season.is_multiple_of(2) { window[0].midpoint(window[2 * half]) } else { 0.0 };
        (window.iter().sum::<f64>() - surplus) / season as f64
    };
    let slope = (smooth(half + season) - smooth(half)) / season as f64;
    let level = smooth(half) - slope * (half + 1) as f64;
    let trend = |step: usize| if step < half { slope * (step + 1) as f64 } else { smooth(step) - level };
    let trends: Vec<_> = (0..horizon).map(trend).collect();
    let seasons = trends
        .iter()
        .zip(path)
        .map(|(trend, value)| if season > 1 { value - level - trend } else { 0.0 })
        .collect();
    [vec![level; horizon], trends, seasons]
}

fn sentence(periods: Periods, components: &[Part]) -> String {
    let length = periods.calendar.frequency().count(periods.horizon);
    let ahead = match periods.over_time {
        OverTime::Last => periods.next_title(),
        OverTime::Mean => format!("the mean of {length}"),
        _ => length,
    };
    let sums: Vec<_> =
        components.iter().map(|part| (part.name.as_str(), periods.whole(part.values.iter()))).collect();
    let whole: f64 = sums.iter().map(|(_, sum)| sum).sum();
    let Some((&(name, first), others)) = sums.split_first() else { return "Nothing is forecast.".to_owned() };
    let mut others: Vec<_> =
        others.iter().filter(|(_, sum)| sum.abs() > WORTH_TELLING * whole.abs()).collect();
    others.sort_by(|one, other| other.1.abs().total_cmp(&one.1.abs()));
    let lead = if name == "level" { "the current level".to_owned() } else { name.to_owned() };
    let told = others.iter().map(|(name, sum)| {
        let article = if ["trend", "season", "calendar"].contains(name) { "the " } else { "" };
        format!("{} {} for {article}{name}", if *sum > 0.0 { "plus" } else { "less" }, compact(sum.abs()))
    });
    let clauses: Vec<_> = once(format!("{} from {lead}", compact(first))).chain(told).collect();
    format!("The forecast for {ahead} comes to {}: {}.", compact(whole), clauses.join(", "))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_line_with_a_season_splits_into_those() {
        for season in [1, 4, 7] {
            let swing = |step: usize| (step % season) as f64 - (season - 1) as f64 / 2.0;
            let path: Vec<_> = (0..20).map(|step| 100.0 + 2.0 * (step + 1) as f64 + swing(step)).collect();
            let [level, trend, seasons] = super::split(&path, season, 6);
            for step in 0..6 {
                let errors =
                    [level[step] - 100.0, trend[step] - 2.0 * (step + 1) as f64, seasons[step] - swing(step)];
                assert!(errors.iter().all(|error| error.abs() < 1e-9), "{season} {step}: {errors:?}");
            }
        }
    }
}
