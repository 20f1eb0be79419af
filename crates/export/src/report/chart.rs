//! One series' history and forecast, as SVG that the report's styles colour.

use tiercast_spec::plan::MarkKind;
use tiercast_spec::wording::ticks::{LETTER_WIDTH, shortened, time_ticks, value_ticks};
use tiercast_spec::{AdjustmentKind, Numbers, SeriesView};

use super::escaped;

const TOP: f64 = 16.0;
const BOTTOM: f64 = 24.0;
const RIGHT: f64 = 22.0;
const LONGEST_MARK: usize = 30;
/// More rings than these would hide the line.
const MOST_RINGS: usize = 6;

/// The lines of the periods ahead from the back to the front, each with its class and its name.
fn lines(series: &SeriesView) -> impl Iterator<Item = (&'static str, &'static str, &Numbers)> {
    let all = [
        ("last-year", "Last year", &series.plan.last_year),
        ("budget", "Budget", &series.plan.budget),
        ("statistical", "Before overrides", &series.plan.statistical),
        ("scenario", "Scenario", &series.plan.scenario),
        ("forecast", "Forecast", &series.forecast),
    ];
    all.into_iter().filter_map(|(class, name, values)| Some((class, name, values.as_ref()?)))
}

/// The periods from `first` on in which the most was corrected or adjusted, unless that is under 1% of the series.
fn adjusted(series: &SeriesView, first: usize) -> impl Iterator<Item = usize> {
    let periods = series.adjusted.iter().filter_map(move |it| {
        let period = it.period + if it.kind == AdjustmentKind::Step { it.was.len() } else { 0 };
        let is_own = matches!(it.kind, AdjustmentKind::Corrected | AdjustmentKind::Ignored);
        let is_large = (it.values.last()? - it.was.last()?).abs() >= 0.01 * series.history.get(period)?.abs();
        (period >= first && series.history[period].is_finite() && (is_own || is_large)).then_some(period)
    });
    periods.take(MOST_RINGS)
}

/// What the lines of [`svg`] are.
pub(super) fn key(series: &SeriesView, first: usize) -> String {
    let entry = |shape: &str, name: &str| {
        format!(r#"<span><svg viewBox="0 0 16 9" aria-hidden="true">{shape}</svg>{name}</span>"#)
    };
    let mut entries: Vec<_> = lines(series)
        .map(|(class, name, _)| entry(&format!(r#"<path class="line {class}" d="M0 5H16"/>"#), name))
        .collect();
    entries.reverse();
    let levels: Vec<_> = series.bands.iter().map(|band| format!("{}%", band.level)).collect();
    if !levels.is_empty() {
        entries.push(entry(
            r#"<path class="band" d="M0 0H16V9H0"/>"#,
            &format!("{} range", levels.join(" and ")),
        ));
    }
    entries.extend(
        adjusted(series, first)
            .next()
            .map(|_| entry(r#"<circle class="adjusted" cx="8" cy="4.5" r="3"/>"#, "Adjusted")),
    );
    format!(r#"<span class="key">{}</span>"#, entries.concat())
}

/// `first` is the first period drawn.
pub(super) fn svg(series: &SeriesView, first: usize, (width, height): (f64, f64), has_marks: bool) -> String {
    let (origin, n_periods, history) = (series.history.len(), series.dates.len(), &series.history[first..]);
    let bounds = series.bands.iter().flat_map(|band| band.low.iter().chain(band.high.iter()));
    let ahead = lines(series).flat_map(|(.., values)| values.iter());
    let values = history.iter().chain(ahead).chain(bounds).filter(|value| value.is_finite());
    let range =
        values.map(|&value| (value, value)).reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)));
    let (low, high) = range.unwrap_or_default();
    let ticks = value_ticks(low, high, (height / 45.0) as usize);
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
    let (marks, mut taken) =
        (series.plan.marks.iter().filter(|mark| has_marks && mark.first >= origin), Vec::new());
    for mark in marks.filter(|mark| mark.kind != MarkKind::Event) {
        let (half, text) = ((x(first + 1) - x(first)) / 2.0, shortened(&mark.text, LONGEST_MARK));
        let (start, length) = (x(mark.first) - half, 0.9 * LETTER_WIDTH * text.chars().count() as f64);
        let at = start.min(width - length);
        // A mark that would run into another is left to the list of overrides.
        if taken.iter().all(|&(from, to)| at + length < from || to < at) {
            taken.push((at, at + length));
            let (end, base) = ((x(mark.last) + half).min(width - RIGHT), height - BOTTOM);
            svg += &format!(r#"<path class="span" d="M{start:.1} {TOP}H{end:.1}V{base}H{start:.1}"/>"#);
            svg += &format!(r#"<text class="mark" x="{at:.1}" y="{}">{}</text>"#, TOP - 5.0, escaped(&text));
        }
    }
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
    svg += &format!(r#"<polyline class="line" points="{}"/>"#, points(first, history).join(" "));
    for (class, _, values) in lines(series) {
        let start = if matches!(class, "last-year" | "budget") { &[] } else { &last[..] };
        svg += &format!(
            r#"<polyline class="line {class}" points="{}"/>"#,
            [start, &points(origin, values)].concat().join(" ")
        );
    }
    for period in adjusted(series, first) {
        svg += &format!(
            r#"<circle class="adjusted" cx="{:.1}" cy="{:.1}" r="3.5"/>"#,
            x(period),
            y(series.history[period])
        );
    }
    svg + "</svg>"
}
