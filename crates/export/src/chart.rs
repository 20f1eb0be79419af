//! One series' history and forecast, as SVG that the report's styles colour.

use tiercast_spec::SeriesView;
use tiercast_spec::wording::ticks::{LETTER_WIDTH, time_ticks, value_ticks};

use crate::report::escaped;

const TOP: f64 = 10.0;
const BOTTOM: f64 = 24.0;
const RIGHT: f64 = 22.0;

/// `first` is the first period drawn.
pub(crate) fn svg(series: &SeriesView, first: usize, (width, height): (f64, f64)) -> String {
    let (origin, n_periods) = (series.history.len(), series.dates.len());
    let (history, forecast) = (&series.history[first..], series.forecast.as_deref().unwrap_or_default());
    let bounds = series.bands.iter().flat_map(|band| band.low.iter().chain(band.high.iter()));
    let values = history.iter().chain(forecast).chain(bounds).filter(|value| value.is_finite());
    let range =
        values.map(|&value| (value, value)).reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)));
    let (low, high) = range.unwrap_or_default();
    let ticks = value_ticks(low, high, (height / 55.0) as usize);
    let (low, high) = (ticks[0].0, ticks[ticks.len() - 1].0);
    let left =
        LETTER_WIDTH * ticks.iter().map(|tick| tick.1.chars().count()).max().unwrap_or(0) as f64 + 10.0;
    let x = |period: usize| {
        left + (width - left - RIGHT) * (period - first) as f64 / (n_periods - first - 1).max(1) as f64
    };
    let y = |value: f64| TOP + (height - TOP - BOTTOM) * (high - value) / (high - low);
    let points = |start: usize, values: &[f64]| -> Vec<String> {
        let known = (start..).zip(values).filter(|(_, value)| value.is_finite());
        known.map(|(period, &value)| format!("{:.1},{:.1}", x(period), y(value))).collect()
    };

    let name = escaped(&series.name);
    let mut svg = format!(r#"<svg viewBox="0 0 {width} {height}" role="img" aria-label="Chart of {name}">"#);
    for (value, label) in &ticks {
        let (at, end, edge) = (y(*value), width - RIGHT, left - 6.0);
        svg += &format!(r#"<path class="grid" d="M{left} {at:.1}H{end}"/>"#);
        svg += &format!(r#"<text x="{edge}" y="{:.1}" text-anchor="end">{label}</text>"#, at + 4.0);
    }
    for (period, label) in time_ticks(&series.dates, &series.labels, first, width - left - RIGHT) {
        let (at, base, label) = (x(period), height - 6.0, escaped(&label));
        svg += &format!(r#"<text x="{at:.1}" y="{base}" text-anchor="middle">{label}</text>"#);
    }
    let last = points(origin - 1, &series.history[origin - 1..]);
    for band in &series.bands {
        let back = points(origin, &band.high).into_iter().rev().collect();
        let outline = [last.clone(), points(origin, &band.low), back].concat().join(" ");
        svg += &format!(r#"<polygon class="band" points="{outline}"/>"#);
    }
    svg += &format!(r#"<polyline class="history" points="{}"/>"#, points(first, history).join(" "));
    let ahead = [last, points(origin, forecast)].concat().join(" ");
    svg + &format!(r#"<polyline class="forecast" points="{ahead}"/></svg>"#)
}
