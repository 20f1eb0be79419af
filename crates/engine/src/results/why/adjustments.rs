//! The periods that a fit did not see as they were read: corrections, outliers, gaps and shocks.

use std::ops::Range;

use tiercast_series::Reason;
use tiercast_spec::{Adjusted, AdjustmentKind, Adjustments, Corrected};

use crate::corrections::{Placed, leaves_of};
use crate::dataset::Dataset;
use crate::jobs::Forecast;
use crate::results::{Out, Results, WriteError};

/// A chart of a sum marks only this many adjustments of its parts.
const MOST_OF_PARTS: usize = 8;
/// Nor does it mark one that is below this share of the sum in those periods.
const VISIBLE: f64 = 0.05;

/// An [`Adjusted`] without its words, which would be costly for all of a large data set's.
struct Entry<'a> {
    series: usize,
    periods: Range<usize>,
    kind: AdjustmentKind,
    /// Nothing where the prepared history has them.
    values: Option<&'a [f64]>,
    correction: Option<&'a Placed>,
}

impl Dataset {
    fn entries<'a>(&'a self, forecast: Option<&'a Forecast>) -> Vec<Entry<'a>> {
        let mut entries = Vec::new();
        for placed in self.corrections.placed.iter().filter(|placed| placed.to != Corrected::Keep) {
            let kind = if placed.to == Corrected::Ignore {
                AdjustmentKind::Ignored
            } else {
                AdjustmentKind::Corrected
            };
            entries.push(Entry {
                series: placed.series,
                periods: placed.periods.clone(),
                kind,
                values: None,
                correction: Some(placed),
            });
        }
        for adjustment in self.panel.history().adjustments() {
            let kind = match adjustment.reason {
                Reason::Outlier => AdjustmentKind::Outlier,
                Reason::Gap => AdjustmentKind::Gap,
                _ => continue,
            };
            let (series, period) = (
                self.hierarchy.n_upper() + self.hierarchy.leaf_of_row()[adjustment.row] as usize,
                adjustment.period,
            );
            match entries
                .last_mut()
                .filter(|last| (last.series, last.kind, last.periods.end) == (series, kind, period))
            {
                Some(last) => last.periods.end += 1,
                None => entries.push(Entry {
                    series,
                    periods: period..period + 1,
                    kind,
                    values: None,
                    correction: None,
                }),
            }
        }
        for shock in forecast.iter().flat_map(|forecast| &forecast.shocks) {
            let (series, periods) = (shock.series, shock.periods.clone());
            entries.push(Entry {
                series,
                periods,
                kind: shock.kind,
                values: Some(&shock.values),
                correction: None,
            });
        }
        entries
    }

    pub(crate) fn n_adjusted(&self, forecast: &Forecast) -> usize {
        self.entries(Some(forecast)).len()
    }

    /// What was read in each of an entry's periods, and what the fit saw.
    fn before_and_after<'a>(&'a self, entry: &'a Entry) -> impl Iterator<Item = (f64, f64)> + 'a {
        entry.periods.clone().enumerate().map(|(own, period)| {
            let cell = (entry.series, period);
            let was = if entry.kind == AdjustmentKind::Gap {
                f64::NAN
            } else {
                self.panel.as_read().values()[cell]
            };
            (was, entry.values.map_or_else(|| self.panel.history().values()[cell], |values| values[own]))
        })
    }

    /// How much an entry changes. A step counts as its last period, and a gap as nothing.
    fn size(&self, entry: &Entry) -> f64 {
        let changes = self.before_and_after(entry).map(|(was, value)| (was - value).abs().max(0.0));
        if entry.kind == AdjustmentKind::Step { changes.last().unwrap_or(0.0) } else { changes.sum() }
    }

    fn largest_first<'a>(&self, entries: Vec<Entry<'a>>) -> impl Iterator<Item = Entry<'a>> {
        let mut sized: Vec<_> = entries.into_iter().map(|entry| (self.size(&entry), entry)).collect();
        sized.sort_by(|one, other| other.0.total_cmp(&one.0));
        sized.into_iter().map(|(_, entry)| entry)
    }

    fn describe(&self, entry: &Entry) -> Adjusted {
        let (hierarchy, calendar, Range { start, end }) =
            (&self.hierarchy, &self.table.calendar, entry.periods.clone());
        let labels = hierarchy.structure().keys().zip(hierarchy.labels(entry.series));
        let mut adjusted = Adjusted::default();
        (adjusted.series, adjusted.name) = (entry.series as u32, hierarchy.name(entry.series));
        adjusted.keys = labels.filter_map(|(key, label)| Some((key.clone(), label?.to_owned()))).collect();
        (adjusted.period, adjusted.date) = (start, calendar.date(start));
        adjusted.until = (end > start + 1).then(|| calendar.date(end - 1));
        adjusted.when = calendar.label(start);
        if end > start + 1 {
            adjusted.when += &format!(" to {}", calendar.label(end - 1));
        }
        (adjusted.was, adjusted.values) = self.before_and_after(entry).unzip();
        (adjusted.kind, adjusted.reason) = (entry.kind, reason(entry).to_owned());
        adjusted.over_time = self.table.over_time();
        adjusted.correction = entry.correction.and_then(|placed| placed.position);
        adjusted
    }
}

fn reason<'a>(entry: &Entry<'a>) -> &'a str {
    let usual = match entry.kind {
        AdjustmentKind::Spike => "A one-off spike",
        AdjustmentKind::StockOut => "Next to nothing was sold",
        AdjustmentKind::Collapse => "A collapse that has passed",
        AdjustmentKind::Step => "Brought to the level after a lasting step",
        AdjustmentKind::Outlier => "Far from its neighbours",
        AdjustmentKind::Gap => "Missing, and interpolated",
        AdjustmentKind::Ignored => "Ignored by hand",
        _ => "Corrected by hand",
    };
    entry.correction.map(|placed| placed.reason.as_str()).filter(|own| !own.is_empty()).unwrap_or(usual)
}

impl Results {
    /// The largest adjustments behind a forecast.
    pub(crate) fn adjustments(&self, forecast: &Forecast, limit: usize) -> Adjustments {
        let (dataset, mut adjustments) = (&self.dataset, Adjustments::default());
        let entries = dataset.entries(Some(forecast));
        adjustments.total = entries.len();
        adjustments.rows =
            dataset.largest_first(entries).take(limit).map(|entry| dataset.describe(&entry)).collect();
        adjustments
    }

    /// Those that a series' chart marks: its own, the corrections of sums that it is part of, and its parts' largest.
    pub(crate) fn adjusted_in(&self, forecast: Option<&Forecast>, series: usize) -> Vec<Adjusted> {
        let (dataset, hierarchy) = (&self.dataset, &self.dataset.hierarchy);
        if series >= hierarchy.n_series() {
            return Vec::new();
        }
        let lies_in = |part: usize, whole: usize| {
            let level = hierarchy.level_of(whole);
            leaves_of(hierarchy, part).into_iter().all(|leaf| level.above(leaf) == whole)
        };
        let (mut marked, mut of_parts) = (Vec::new(), Vec::new());
        for entry in dataset.entries(forecast) {
            if entry.series == series || (entry.correction.is_some() && lies_in(series, entry.series)) {
                marked.push(Entry { series, ..entry });
            } else if lies_in(entry.series, series) {
                let periods = if entry.kind == AdjustmentKind::Step {
                    entry.periods.end - 1..entry.periods.end
                } else {
                    entry.periods.clone()
                };
                let whole = dataset.panel.actuals(periods).row(series).sum().abs();
                if entry.correction.is_some() || dataset.size(&entry) > VISIBLE * whole {
                    of_parts.push(entry);
                }
            }
        }
        marked.extend(dataset.largest_first(of_parts).take(MOST_OF_PARTS));
        marked.iter().map(|entry| dataset.describe(entry)).collect()
    }

    pub(crate) fn write_adjustments(&self, forecast: &Forecast, sheet: &mut Out) -> Result<(), WriteError> {
        let dataset = &self.dataset;
        let mut entries = dataset.entries(Some(forecast));
        entries.sort_by_key(|entry| (entry.series, entry.periods.start));
        sheet.series_header(&self.keys(), &["date", "was", "value", "kind", "reason"])?;
        for entry in &entries {
            let name = self.series_name(entry.series);
            for (period, (was, value)) in entry.periods.clone().zip(dataset.before_and_after(entry)) {
                sheet.series(&name)?;
                sheet.texts([dataset.table.calendar.date(period).as_str()])?;
                sheet.numbers([was, value])?;
                sheet.texts([entry.kind.name(), reason(entry)])?;
                sheet.end_row()?;
            }
        }
        Ok(())
    }
}
