//! From a pin's labels and dates to a series and periods ahead, or to the reason why it lapses.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::ops::Range;

use ndarray::s;
use tiercast_spec::wording::figures::{decimals_for, fixed};
use tiercast_spec::words::when;
use tiercast_spec::{Pin, PinState, PinStatus, PinTarget};

use super::Unpinned;
use crate::dataset::Dataset;

/// Why a pin has no effect.
type Lapse = (PinState, String);

/// Places pins on one forecast.
pub(super) struct Resolver<'a> {
    dataset: &'a Dataset,
    forecast: Unpinned<'a>,
    /// The period of each date ahead.
    ahead: HashMap<String, usize>,
    /// The same for the history, which can be long and is seldom needed.
    past: OnceCell<HashMap<String, usize>>,
}

impl<'a> Resolver<'a> {
    pub fn new(dataset: &'a Dataset, forecast: Unpinned<'a>) -> Self {
        let ahead = dataset.periods()..dataset.periods() + forecast.values.ncols();
        Self { dataset, forecast, ahead: periods_by_date(dataset, ahead), past: OnceCell::new() }
    }

    /// A pin's status, with what it asks of the forecasts unless it lapses.
    pub fn resolve(&self, pin: &Pin) -> (PinStatus, Option<tiercast_core::Pin>) {
        let series = self.series(pin);
        let title = self.title(pin, series.as_ref().ok().copied());
        // What is past needs no series, so the periods come first.
        match self.periods(pin).and_then(|periods| self.remainder(pin.to, series?, periods)) {
            Ok((placed, reason)) => (PinStatus::new(PinState::Holds, title, reason), Some(placed)),
            Err((state, reason)) => (PinStatus::new(state, title, Some(reason)), None),
        }
    }

    fn series(&self, pin: &Pin) -> Result<usize, Lapse> {
        let hierarchy = &self.dataset.hierarchy;
        let structure = hierarchy.structure();
        let labels =
            structure.in_key_order(&pin.series).map_err(|why| (PinState::Lapsed, format!("The {why}.")))?;
        hierarchy.find(&labels).ok_or_else(|| match self.level_left_out(pin, &labels) {
            Some(title) => (PinState::Lapsed, format!("The level {title} is not forecast.")),
            None => {
                let named: Vec<_> = pin.series.iter().map(|(key, label)| format!("{key}={label}")).collect();
                let named = named.join(", ");
                (PinState::NoSeries, format!("It is on \"{named}\", which is no series of {structure}."))
            }
        })
    }

    /// The title of the level that would have the pin's series, if the notebook kept it.
    fn level_left_out(&self, pin: &Pin, labels: &[Option<&str>]) -> Option<&str> {
        let hierarchy = &self.dataset.hierarchy;
        let is_under_pin =
            |leaf| hierarchy.labels(leaf).zip(labels).all(|(own, label)| label.is_none() || own == *label);
        (hierarchy.n_upper()..hierarchy.n_series()).find(|&leaf| is_under_pin(leaf))?;
        let keys = hierarchy.structure().keys().filter(|&key| pin.series.contains_key(key));
        let path = keys.map(String::as_str).collect::<Vec<_>>().join("/");
        let left_out =
            || hierarchy.outline().possible_levels().filter(|(name, _)| hierarchy.find_level(name).is_none());
        // The levels of a hierarchy file go by their own key alone.
        let by_last_key = || left_out().find(|(name, _)| path.rsplit('/').next() == Some(name));
        left_out().find(|(name, _)| *name == path).or_else(by_last_key).map(|(_, title)| title)
    }

    fn period(&self, date: &str) -> Option<usize> {
        let past = || self.past.get_or_init(|| periods_by_date(self.dataset, 0..self.dataset.periods()));
        self.ahead.get(date).or_else(|| past().get(date)).copied()
    }

    /// The pin's periods, counted from the start of the history. The last of them is ahead.
    fn periods(&self, pin: &Pin) -> Result<Range<usize>, Lapse> {
        let (calendar, origin) = (&self.dataset.table.calendar, self.dataset.periods());
        let until = pin.until.as_ref().unwrap_or(&pin.date);
        let outside = |date: &str, what: &str| {
            let last = calendar.date(origin + self.forecast.values.ncols() - 1);
            let runs = format!("The forecasts run from {} to {last}", calendar.date(origin));
            Err((PinState::Lapsed, format!("{runs}, and {date} is not one of {what}.")))
        };
        match (self.period(&pin.date), self.period(until)) {
            (Some(first), Some(last)) if last < first => {
                Err((PinState::Refused, format!("It runs from {} back to {until}.", pin.date)))
            }
            (_, Some(last)) if last < origin => {
                Err((PinState::Past, format!("The data now runs to {}.", calendar.label(origin - 1))))
            }
            (Some(first), Some(last)) => Ok(first..last + 1),
            (None, Some(_)) => outside(&pin.date, "their periods or the data's"),
            (_, None) => outside(until, "their periods"),
        }
    }

    /// What the pin asks of the periods ahead, with a sentence on any actuals that it counts.
    fn remainder(
        &self,
        to: PinTarget,
        series: usize,
        periods: Range<usize>,
    ) -> Result<(tiercast_core::Pin, Option<String>), Lapse> {
        let (dataset, origin) = (self.dataset, self.dataset.periods());
        let steps = periods.start.saturating_sub(origin)..periods.end - origin;
        let has_begun = periods.start < origin;
        let (target, reason) = match to {
            PinTarget::Percent(percent) => {
                let unpinned = self.forecast.values.slice(s![series, steps.clone()]).sum();
                let rest = self.when(origin..periods.end);
                let reason = has_begun.then(|| format!("The change applies to what is still ahead, {rest}."));
                (unpinned * (1.0 + percent / 100.0), reason)
            }
            PinTarget::Value(value) if has_begun => {
                let actuals = dataset.panel.actuals(periods.start..origin);
                let so_far: f64 = actuals.row(series).iter().filter(|actual| !actual.is_nan()).sum();
                let counted =
                    format!("The actuals {} come to {}", self.when(periods.start..origin), figure(so_far));
                if (0.0..so_far).contains(&value) && !self.may_be_negative(series) {
                    return Err((PinState::Lapsed, format!("{counted}, which is more already.")));
                }
                let (left, rest) = (value - so_far, self.when(origin..periods.end));
                (left, Some(format!("{counted}, which leaves {} {rest}.", figure(left))))
            }
            PinTarget::Value(value) => (value, None),
        };
        Ok((tiercast_core::Pin { series, periods: steps, target }, reason))
    }

    fn may_be_negative(&self, series: usize) -> bool {
        let history = self.dataset.panel.actuals(0..self.dataset.periods());
        !self.forecast.is_non_negative && history.row(series).iter().any(|&actual| actual < 0.0)
    }

    fn title(&self, pin: &Pin, series: Option<usize>) -> String {
        let labels = || pin.series.values().map(String::as_str).collect::<Vec<_>>().join(" · ");
        let name = series.map_or_else(labels, |series| self.dataset.hierarchy.name(series));
        let target = match pin.to {
            PinTarget::Value(value) => value.to_string(),
            PinTarget::Percent(percent) => format!("{percent:+}%"),
        };
        let label = |date: &String| {
            self.period(date).map_or_else(|| date.clone(), |period| self.dataset.table.calendar.label(period))
        };
        format!(
            "{name} at {target} {}",
            when(label(&pin.date), label(pin.until.as_ref().unwrap_or(&pin.date)))
        )
    }

    fn when(&self, periods: Range<usize>) -> String {
        let calendar = &self.dataset.table.calendar;
        when(calendar.label(periods.start), calendar.label(periods.end - 1))
    }
}

fn periods_by_date(dataset: &Dataset, periods: Range<usize>) -> HashMap<String, usize> {
    // Backwards, so that a date which the clock repeats stands for its first period.
    periods.rev().map(|period| (dataset.table.calendar.date(period), period)).collect()
}

fn figure(value: f64) -> String {
    fixed(value, if value.fract() == 0.0 { 0 } else { decimals_for(value.abs(), 6) })
}
