//! The geometry of the chart of one series, in CSS pixels.

use tiercast_spec::{SeriesView, Timeline};

use super::figures::{decimals_for, fixed};
use super::ticks::{LETTER_WIDTH, time_ticks, value_ticks};

pub type Point = (f64, f64);

/// One of a chart's lines.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Line {
    History,
    Forecast,
    Base,
}

impl Line {
    pub const ALL: [Self; 3] = [Self::History, Self::Forecast, Self::Base];

    pub fn title(self) -> &'static str {
        match self {
            Self::History => "History",
            Self::Forecast => "Forecast",
            Self::Base => "Before reconciling",
        }
    }

    /// The name of its colour in the style sheet.
    pub fn colour(self) -> &'static str {
        match self {
            Self::History => "--ink",
            Self::Forecast => "--accent",
            Self::Base => "--base",
        }
    }

    /// Its value in a period, counted from the start of the history.
    pub fn value(self, series: &SeriesView, period: usize) -> Option<f64> {
        let step = period.checked_sub(series.history.len());
        let value = match self {
            Self::History => series.history.get(period),
            Self::Forecast => series.forecast.as_ref()?.get(step?),
            Self::Base => series.base.as_ref()?.get(step?),
        };
        value.copied().filter(|value| value.is_finite())
    }

    /// That value in words. Whole numbers in the history stay whole.
    pub fn text(self, series: &SeriesView, period: usize) -> Option<String> {
        let value = self.value(series, period)?;
        let is_count = self == Self::History && value.fract() == 0.0;
        Some(fixed(value, if is_count { 0 } else { decimals_for(value.abs().max(typical(series)), 4) }))
    }
}

/// The size of the latest values, which keeps a value near zero from showing endless decimals.
fn typical(series: &SeriesView) -> f64 {
    series.history.iter().rev().take(64).fold(0.0, |size, value| value.abs().max(size))
}

/// The first period of the series' own history.
pub fn first_period(series: &SeriesView) -> usize {
    series.history.iter().position(|value| value.is_finite()).unwrap_or(0)
}

/// The first period of a window that leaves the forecast room, and shows the season repeat.
pub fn first_recent_period(series: &SeriesView, timeline: Option<Timeline>) -> usize {
    let wanted = timeline.map_or(0, |timeline| (4 * timeline.horizon).max(2 * timeline.season)).max(24);
    series.history.len().saturating_sub(wanted).max(first_period(series))
}

/// Where everything in a chart goes.
#[derive(Debug, Clone, PartialEq)]
pub struct Plot {
    pub size: Point,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
    /// The first and last period shown.
    pub first: usize,
    pub last: usize,
    pub value_ticks: Vec<(f64, String)>,
    pub time_ticks: Vec<(usize, String)>,
}

impl Plot {
    /// Lays out the periods from `first` on, under `top` pixels that are kept clear.
    pub fn new(series: &SeriesView, first: usize, size: Point, top: f64) -> Self {
        let last = series.dates.len().saturating_sub(1).max(first);
        let values = (first..=last).flat_map(|period| Line::ALL.map(|line| line.value(series, period)));
        let range = values.flatten().map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = range.unwrap_or_default();
        let bottom = size.1 - 42.0;
        let value_ticks = value_ticks(low, high, ((bottom - top) / 44.0).clamp(2.0, 8.0) as usize);
        let letters = value_ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0);
        let (left, right) = (30.0 + letters as f64 * LETTER_WIDTH, size.0 - 10.0);
        let time_ticks = time_ticks(&series.dates, &series.labels, first, right - left);
        Self { size, left, right, top, bottom, first, last, value_ticks, time_ticks }
    }

    pub fn x(&self, period: usize) -> f64 {
        let share = period.saturating_sub(self.first) as f64 / (self.last - self.first).max(1) as f64;
        self.left + share * (self.right - self.left)
    }

    pub fn y(&self, value: f64) -> f64 {
        let low = self.value_ticks.first().map_or(0.0, |tick| tick.0);
        let high = self.value_ticks.last().map_or(1.0, |tick| tick.0);
        self.bottom - (value - low) / (high - low) * (self.bottom - self.top)
    }

    /// The period nearest to a pointer.
    pub fn period_at(&self, x: f64) -> usize {
        let share = ((x - self.left) / (self.right - self.left)).clamp(0.0, 1.0);
        self.first + (share * (self.last - self.first) as f64).round() as usize
    }

    /// The points of a line. A forecast starts from the last value of the history.
    pub fn path(&self, series: &SeriesView, line: Line) -> Vec<Point> {
        let point = |line: Line, period| Some((self.x(period), self.y(line.value(series, period)?)));
        let mut points: Vec<_> = (self.first..=self.last).filter_map(|period| point(line, period)).collect();
        if line != Line::History && !points.is_empty() {
            points.splice(0..0, point(Line::History, series.history.len().saturating_sub(1)));
        }
        thinned(points, (self.right - self.left).max(1.0) as usize * 2)
    }
}

/// Keeps the extremes of each of `columns` stretches, since no more would show.
fn thinned(points: Vec<Point>, columns: usize) -> Vec<Point> {
    if points.len() <= 2 * columns {
        return points;
    }
    let extremes = points.chunks(points.len().div_ceil(columns)).flat_map(|stretch| {
        let by_height = |a: &&Point, b: &&Point| a.1.total_cmp(&b.1);
        [stretch.iter().min_by(by_height), stretch.iter().max_by(by_height)]
    });
    extremes.flatten().chain(points.last()).copied().collect()
}

/// The `points` of an SVG polyline that fills a box of 60 by 18.
pub fn sparkline(values: &[f64]) -> String {
    let known = || values.iter().copied().enumerate().filter(|(_, value)| value.is_finite());
    let low = known().map(|(_, value)| value).fold(f64::INFINITY, f64::min);
    let span = known().map(|(_, value)| value - low).fold(0.0, f64::max);
    let point = |(idx, value): (usize, f64)| {
        let x = 1.0 + 58.0 * idx as f64 / (values.len() - 1).max(1) as f64;
        format!("{x:.1},{:.1} ", if span > 0.0 { 16.0 - 14.0 * (value - low) / span } else { 9.0 })
    };
    known().map(point).collect()
}

#[cfg(test)]
mod tests {
    use tiercast_spec::Numbers;

    use super::*;

    fn series(history: Vec<f64>, forecast: &[f64]) -> SeriesView {
        let dates: Vec<_> =
            (0..history.len() + forecast.len()).map(|idx| format!("{}-01-01", 2000 + idx)).collect();
        SeriesView {
            series: 0,
            name: "Total".into(),
            labels: dates.clone(),
            dates,
            history: Numbers(history),
            base: None,
            forecast: Some(Numbers(forecast.to_vec())),
            fitted: None,
        }
    }

    #[test]
    fn a_late_series_is_drawn_from_its_start_and_its_forecast_joins_on() {
        let series = series(vec![f64::NAN, f64::NAN, 3.0, 5.0], &[6.0, 7.25]);
        let plot = Plot::new(&series, first_recent_period(&series, None), (600.0, 300.0), 10.0);
        let (history, forecast) = (plot.path(&series, Line::History), plot.path(&series, Line::Forecast));
        assert_eq!((history.len(), forecast.len()), (2, 3));
        assert_eq!((history[0].0, history[1], forecast[2].0), (plot.left, forecast[0], plot.right));
        assert!(plot.path(&series, Line::Base).is_empty());
        assert!((2..=5).all(|period| plot.period_at(plot.x(period) + 3.0) == period));
        assert_eq!(Line::History.text(&series, 3).unwrap(), "5");
        assert_eq!(Line::Forecast.text(&series, 5).unwrap(), "7.250");
    }

    #[test]
    fn thinning_keeps_a_spike() {
        let points: Vec<_> = (0..10_000).map(|idx| (f64::from(idx), f64::from(idx == 4321))).collect();
        let kept = thinned(points, 100);
        assert!(kept.len() <= 201 && kept.contains(&(4321.0, 1.0)));
    }

    #[test]
    fn a_sparkline_skips_what_is_unknown() {
        assert_eq!(sparkline(&[f64::NAN, 1.0, 2.0]), "30.0,16.0 59.0,2.0 ");
        assert_eq!(sparkline(&[4.0, 4.0]), "1.0,9.0 59.0,9.0 ");
    }
}
