//! The geometry of a chart, in CSS pixels.

use super::lines::{Figure, Line};
use super::ticks::{LETTER_WIDTH, count_ticks, time_ticks, value_ticks};

pub type Point = (f64, f64);

/// Where everything in a chart goes.
#[derive(Debug, Clone, PartialEq)]
pub struct Plot {
    pub size: Point,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
    /// The first and last step shown.
    pub first: usize,
    pub last: usize,
    pub value_ticks: Vec<(f64, String)>,
    pub step_ticks: Vec<(usize, String)>,
}

impl Plot {
    /// Lays a figure out, under `top` pixels that are kept clear.
    pub fn new(figure: &Figure, size: Point, top: f64) -> Self {
        let first = figure.first;
        let last = figure.labels.len().saturating_sub(1).max(first);
        let values = (first..=last).flat_map(|step| figure.lines.iter().map(move |line| line.value(step)));
        let range = values.flatten().map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = range.unwrap_or_default();
        let bottom = size.1 - 42.0;
        let value_ticks = value_ticks(low, high, ((bottom - top) / 44.0).clamp(2.0, 8.0) as usize);
        let letters = value_ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0);
        let (left, right) = (30.0 + letters as f64 * LETTER_WIDTH, size.0 - 10.0);
        let step_ticks = match &figure.dates {
            Some(dates) => time_ticks(dates, &figure.labels, first, right - left),
            None => count_ticks(last + 1, right - left),
        };
        Self { size, left, right, top, bottom, first, last, value_ticks, step_ticks }
    }

    pub fn x(&self, step: usize) -> f64 {
        let share = step.saturating_sub(self.first) as f64 / (self.last - self.first).max(1) as f64;
        self.left + share * (self.right - self.left)
    }

    pub fn y(&self, value: f64) -> f64 {
        let low = self.value_ticks.first().map_or(0.0, |tick| tick.0);
        let high = self.value_ticks.last().map_or(1.0, |tick| tick.0);
        self.bottom - (value - low) / (high - low) * (self.bottom - self.top)
    }

    /// The step nearest to a pointer.
    pub fn step_at(&self, x: f64) -> usize {
        let share = ((x - self.left) / (self.right - self.left)).clamp(0.0, 1.0);
        self.first + (share * (self.last - self.first) as f64).round() as usize
    }

    /// The points of a line, from its origin on.
    pub fn path(&self, line: &Line) -> Vec<Point> {
        let point = |(step, value)| (self.x(step), self.y(value));
        let known = (self.first..=self.last).filter_map(|step| Some((step, line.value(step)?)));
        let mut points: Vec<_> = known.map(point).collect();
        if !points.is_empty() {
            points.splice(0..0, line.origin.map(point));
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
    use tiercast_spec::{Numbers, SeriesView};

    use super::*;
    use crate::logic::lines::first_recent_period;

    fn series(history: Vec<f64>, forecast: &[f64]) -> SeriesView {
        let dates: Vec<_> =
            (0..history.len() + forecast.len()).map(|idx| format!("{}-01-01", 2000 + idx)).collect();
        SeriesView {
            series: 0,
            name: "Total".into(),
            labels: dates.clone(),
            dates,
            history: Numbers(history),
            forecast: Some(Numbers(forecast.to_vec())),
            ..SeriesView::default()
        }
    }

    #[test]
    fn a_late_series_is_drawn_from_its_start_and_its_forecast_joins_on() {
        let series = series(vec![f64::NAN, f64::NAN, 3.0, 5.0], &[6.0, 7.25]);
        let first = first_recent_period(&series, None);
        let figure = Figure::of_series(series, first, "Sales".into(), "Year".into());
        let plot = Plot::new(&figure, (600.0, 300.0), 10.0);
        let [history, forecast, base] = [0, 1, 2].map(|idx| plot.path(&figure.lines[idx]));
        assert_eq!((history.len(), forecast.len()), (2, 3));
        assert_eq!((history[0].0, history[1], forecast[2].0), (plot.left, forecast[0], plot.right));
        assert!(base.is_empty());
        assert!((2..=5).all(|period| plot.step_at(plot.x(period) + 3.0) == period));
        assert_eq!(figure.lines[0].text(3).unwrap(), "5");
        assert_eq!(figure.lines[1].text(5).unwrap(), "7.250");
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
