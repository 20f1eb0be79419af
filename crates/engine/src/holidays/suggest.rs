//! A country whose holidays would help: ranked by the total's surprises, then tried in a backtest of the total alone.

use std::ops::Range;
use std::sync::Arc;

use ndarray::Array2;
use tiercast_core::{Covariate, Hierarchy, Panel, Task, forecaster};
use tiercast_series::Guidance;
use tiercast_spec::{
    Calendar, Diagnostic, Frequency, Holiday, Model, Structure, SuggestedHolidays, Timeline,
};

use super::days_of;
use super::list::{Place, places};
use crate::dataset::Dataset;

const MOST_YEARS: usize = 8;
/// In variances of the surprises: what a holiday must explain to count, and what a country must in all.
/// Hundreds of countries are tried, so some fit by chance.
const COST_OF_HOLIDAY: f64 = 6.0;
const LEAST_EXPLAINED: f64 = 15.0;
/// The share of the error that the backtest must lose: in all, and in the periods that hold a holiday.
const LEAST_GAIN: [f64; 2] = [0.03, 0.15];
const WINDOWS: usize = 4;

/// The latest years of the total, with hours summed to days.
struct Total {
    values: Vec<f64>,
    calendar: Calendar,
    /// Those that all series share, which may hold the holidays already.
    covariates: Arc<[Covariate]>,
}

pub(crate) fn suggest(dataset: &Dataset) -> Result<Option<SuggestedHolidays>, Diagnostic> {
    let Some(total) = Total::of(dataset) else { return Ok(None) };
    let (places, surprises) = (places()?, total.surprises());
    let (first, last) = days_of(&total.calendar, total.values.len());
    let holidays = |place: &Place| place.holidays(places, first, last);
    let explained = |place: &Place| total.explained(&holidays(place), &surprises);
    // Neighbours keep nearly the same days, so a large country is likelier than a small one or a province.
    let merit = |place: &Place| {
        let size = f64::from(place.size) - if place.country.is_some() { 1.0 } else { 0.0 };
        let explained = explained(place);
        (explained >= LEAST_EXPLAINED).then_some(explained * (1.0 + 0.06 * size))
    };
    let merits = places.iter().rev().filter_map(|place| Some((merit(place)?, place)));
    let Some((_, place)) = merits.max_by(|one, other| one.0.total_cmp(&other.0)) else { return Ok(None) };
    let country = place.country.map(|idx| &places[idx]);
    let place = country.filter(|country| explained(place) < 1.2 * explained(country)).unwrap_or(place);
    let suggested = |gain| SuggestedHolidays { code: place.code.clone(), name: place.title(places), gain };
    Ok(total.gain(holidays(place).into()).map(suggested))
}

impl Total {
    /// Nothing where the notebook has holidays, or the history cannot show them.
    fn of(dataset: &Dataset) -> Option<Self> {
        let (history, own) = (dataset.panel.history(), &dataset.table.calendar);
        if !history.guidance().holidays.is_empty() || own.frequency() > Frequency::Month {
            return None;
        }
        let first = history.periods().saturating_sub(MOST_YEARS * own.per_year()).max(history.start(0));
        let values = history.values().row(0).iter().skip(first).copied().collect::<Vec<_>>();
        let total = if own.frequency() == Frequency::Hour {
            let skipped = (24 - own.start(first).hour() as usize) % 24;
            Self {
                values: values.get(skipped..)?.chunks_exact(24).map(|day| day.iter().sum()).collect(),
                calendar: Calendar::aligned(Frequency::Day, own.start(first + skipped)),
                covariates: Arc::default(),
            }
        } else {
            let covariates = dataset.table.joins.latest();
            let shared =
                covariates.iter().filter(|covariate| covariate.is_known_ahead && covariate.is_shared());
            let of_total = |covariate: &Covariate| Covariate {
                group_of_row: covariate.group_of_row[..1].to_vec(),
                step_of_period: covariate.step_of_period.get(first..).unwrap_or_default().to_vec(),
                ..covariate.clone()
            };
            Self {
                values,
                calendar: own.starting(own.moment(first as i64)),
                covariates: shared.map(of_total).collect(),
            }
        };
        let fewest_years = match total.calendar.frequency() {
            Frequency::Day => 1,
            Frequency::Week => 2,
            _ => 4,
        };
        (total.values.len() >= fewest_years * total.calendar.per_year()).then_some(total)
    }

    /// How far each value is from its running median times its season, in robust standard deviations.
    fn surprises(&self) -> Vec<f64> {
        let (values, own_season) = (&self.values, self.calendar.season());
        let season = if self.calendar.frequency() == Frequency::Week { 1 } else { own_season };
        let reach =
            if self.calendar.frequency() == Frequency::Day { 2 * season } else { (season / 2).max(4) };
        let ratio = |idx: usize| {
            let level = median(values[idx.saturating_sub(reach)..values.len().min(idx + reach + 1)].to_vec());
            if level > 0.0 { values[idx] / level } else { 1.0 }
        };
        let ratios: Vec<_> = (0..values.len()).map(ratio).collect();
        let usual = |place| median(ratios.iter().skip(place).step_by(season).copied().collect());
        let usual: Vec<_> = (0..season).map(usual).collect();
        let off: Vec<_> =
            ratios.iter().zip(usual.iter().cycle()).map(|(ratio, usual)| ratio - usual).collect();
        let spread = (1.48 * median(off.iter().map(|own| own.abs()).collect())).max(0.01);
        // One huge order must not choose the country.
        off.iter().map(|own| (own / spread).clamp(-8.0, 8.0)).collect()
    }

    /// The periods that hold a holiday's days, each with how many.
    fn periods_of(&self, holiday: &Holiday) -> Vec<(usize, f64)> {
        let calendar = self.calendar.dated_by_start();
        let period = |day: &jiff::civil::Date| {
            let period = usize::try_from(calendar.period_of((*day).into())).ok()?;
            (period < self.values.len() && calendar.end(period).date() > *day).then_some(period)
        };
        let periods: Vec<_> = holiday.days.iter().filter_map(period).collect();
        periods.chunk_by(usize::eq).map(|same| (same[0], same.len() as f64)).collect()
    }

    /// The squares of `surprises` that one effect for each holiday takes away, less a cost for each.
    fn explained(&self, holidays: &[Holiday], surprises: &[f64]) -> f64 {
        let mut left = surprises.to_vec();
        let gain = |holiday: &Holiday| {
            let periods = self.periods_of(holiday);
            let size: f64 = periods.iter().map(|(_, days)| days * days).sum();
            let effect =
                periods.iter().map(|&(period, days)| days * left[period]).sum::<f64>() / size.max(1.0);
            let gain = effect * effect * size - COST_OF_HOLIDAY;
            if gain > 0.0 {
                periods.iter().for_each(|&(period, days)| left[period] -= effect * days);
            }
            gain.max(if periods.is_empty() { 0.0 } else { -COST_OF_HOLIDAY / 6.0 })
        };
        holidays.iter().map(gain).sum()
    }

    /// The share of the default model's error in the last year or two that `holidays` take away, if it is clear.
    fn gain(&self, holidays: Arc<[Holiday]>) -> Option<f64> {
        let (end, year) = (self.values.len(), self.calendar.per_year());
        let tested = if self.calendar.frequency() > Frequency::Week { 2 * year } else { year };
        let horizon = tested.min(end / 2).div_ceil(WINDOWS);
        let periods = end - WINDOWS * horizon..end;
        let mut is_holiday = vec![false; end];
        holidays
            .iter()
            .flat_map(|holiday| self.periods_of(holiday))
            .for_each(|(period, _)| is_holiday[period] = true);
        let sums = |errors: Vec<f64>| {
            let on_holidays = errors.iter().zip(&is_holiday[periods.clone()]).filter(|(_, is)| **is);
            [errors.iter().sum::<f64>(), on_holidays.map(|(error, _)| error).sum()]
        };
        let without = sums(self.errors(Arc::default(), periods.clone(), horizon)?);
        let with = sums(self.errors(holidays, periods.clone(), horizon)?);
        let gains = [0, 1].map(|idx| 1.0 - with[idx] / without[idx]);
        (gains[0] >= LEAST_GAIN[0] && gains[1] >= LEAST_GAIN[1]).then_some(gains[0])
    }

    /// The absolute errors over some `periods`, in windows of `horizon`.
    fn errors(&self, holidays: Arc<[Holiday]>, periods: Range<usize>, horizon: usize) -> Option<Vec<f64>> {
        let hierarchy = Arc::new(Hierarchy::new(&[], 1, &Structure::default()).ok()?);
        let rows = Array2::from_shape_vec((1, self.values.len()), self.values.clone()).ok()?;
        let guidance = Guidance { calendar: Some(self.calendar.clone()), holidays, ..Guidance::default() };
        let panel = Panel::new(&hierarchy, rows.into_shared(), None).guided(Arc::new(guidance));
        let dates = (0..periods.end).map(|period| self.calendar.parts(period)).collect();
        let task = Task {
            calendar: Some((self.calendar.frequency(), dates)),
            covariates: Arc::clone(&self.covariates),
            ..Task::new(Arc::clone(&hierarchy), Timeline { horizon, season: self.calendar.season() })
        };
        let (model, mut errors) = (forecaster(&Model::Auto {}, &task, &()).ok()?, Vec::new());
        for origin in periods.step_by(horizon) {
            let forecast = model.fit(&panel.history_before(&hierarchy, origin)).ok()?.forecast(horizon);
            errors.extend(
                forecast.row(0).iter().zip(&self.values[origin..]).map(|(own, actual)| (own - actual).abs()),
            );
        }
        Some(errors)
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}
