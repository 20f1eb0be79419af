//! The geometry of a chart, in CSS pixels.

use super::exhibits::RIDGE_STEP;
use super::lines::{Axis, Figure, Line, Remark, Stroke};
use super::ticks::{LETTER_WIDTH, count_ticks, name_ticks, shortened, time_ticks, value_ticks};

pub type Point = (f64, f64);

/// The distance between two rows of labels.
pub const LABEL_HEIGHT: f64 = 15.0;

/// More labels than this would hide the lines.
const MOST_REMARKS: usize = 5;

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
    /// Whether every other label of a step stands one row lower.
    pub is_staggered: bool,
    /// Where the steps do not stand in a row: each one's point, or the tip of its spoke.
    pub spots: Vec<Point>,
    /// The marks of an axis of numbers, each with its place in pixels.
    pub place_ticks: Vec<(f64, String)>,
    /// The values at the bottom and at the top.
    range: (f64, f64),
    /// The room before the first step and after the last, in steps.
    margin: f64,
}

impl Plot {
    /// Lays a figure out, under `top` pixels that are kept clear.
    pub fn new(figure: &Figure, size: Point, top: f64) -> Self {
        let first = figure.first;
        let last = figure.labels.len().saturating_sub(1).max(first);
        let bottom = size.1 - 42.0;
        let (value_ticks, range) = value_axis(figure, size.0, bottom - top);
        let letters = value_ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0);
        let (left, right) = (30.0 + letters as f64 * LETTER_WIDTH, size.0 - 10.0);
        let (step_ticks, is_staggered) = match &figure.axis {
            Axis::Dates(dates) => (time_ticks(dates, &figure.labels, first, right - left), false),
            Axis::Counts(count) => {
                let ticks = count_ticks(*count, right - left).into_iter();
                (ticks.map(|(idx, label)| (idx * (last + 1) / count, label)).collect(), false)
            }
            Axis::Names => name_ticks(&figure.labels, right - left),
            Axis::Spaced => {
                let longest = figure.labels.iter().map(|label| label.chars().count()).max().unwrap_or(0);
                let room = (right - left) / (longest as f64 * LETTER_WIDTH * 1.5 + 16.0);
                let stride = figure.labels.len().div_ceil(room.max(1.0) as usize).max(1);
                (figure.labels.iter().cloned().enumerate().step_by(stride).collect(), false)
            }
            Axis::Places(_) | Axis::Spokes => (Vec::new(), false),
        };
        let bottom = bottom - if is_staggered { LABEL_HEIGHT } else { 0.0 };
        let has_width = figure.picture.is_some()
            || figure.drawn().any(|line| matches!(line.stroke, Stroke::Bars | Stroke::Stacked));
        let margin = if has_width || figure.axis == Axis::Names || first == last { 0.5 } else { 0.0 };
        let mut plot = Self {
            spots: Vec::new(),
            place_ticks: Vec::new(),
            size,
            left,
            right,
            top,
            bottom,
            first,
            last,
            value_ticks,
            step_ticks,
            is_staggered,
            range,
            margin,
        };
        plot.place_spots(figure);
        plot
    }

    fn place_spots(&mut self, figure: &Figure) {
        if let Axis::Places(places) = &figure.axis {
            let (least, most) = (places.first().unwrap_or(&0.0), places.last().unwrap_or(&0.0));
            let ticks =
                value_ticks(*least, *most, ((self.right - self.left) / 90.0).clamp(2.0, 8.0) as usize);
            let (low, high) = (ticks[0].0, ticks[ticks.len() - 1].0);
            let x = |place: f64| self.left + (place - low) / (high - low) * (self.right - self.left);
            let y = |step| self.y(figure.drawn().find_map(|line| line.value(step)).unwrap_or(self.range.0));
            let spots = places.iter().enumerate().map(|(step, &place)| (x(place), y(step))).collect();
            (self.spots, self.place_ticks) =
                (spots, ticks.into_iter().map(|(place, label)| (x(place), label)).collect());
        } else if figure.axis == Axis::Spokes {
            self.spots = (0..=self.last).map(|step| self.on_spoke(step, self.range.1)).collect();
        }
    }

    /// The first spoke points up, and the centre stands for zero.
    pub fn on_spoke(&self, step: usize, value: f64) -> Point {
        let (width, height) = (self.size.0 - 90.0, self.size.1 - self.top - 60.0);
        let (radius, angle) = (
            width.min(height) / 2.0 * value / self.range.1,
            std::f64::consts::TAU * step as f64 / (self.last + 1) as f64,
        );
        (self.size.0 / 2.0 + radius * angle.sin(), self.top + 22.0 + height / 2.0 - radius * angle.cos())
    }

    /// The step nearest to a pointer, wherever the steps stand.
    pub fn nearest(&self, (x, y): Point) -> usize {
        let distances = self.spots.iter().map(|spot| (spot.0 - x).powi(2) + (spot.1 - y).powi(2)).enumerate();
        distances
            .min_by(|one, other| one.1.total_cmp(&other.1))
            .map_or_else(|| self.step_at(x), |(step, _)| step)
    }

    /// The distance from one step to the next.
    pub fn step_width(&self) -> f64 {
        (self.right - self.left) / ((self.last - self.first) as f64 + 2.0 * self.margin)
    }

    pub fn x(&self, step: usize) -> f64 {
        let in_row = self.left + (step.saturating_sub(self.first) as f64 + self.margin) * self.step_width();
        self.spots.get(step).map_or(in_row, |spot| spot.0)
    }

    pub fn y(&self, value: f64) -> f64 {
        let (low, high) = self.range;
        self.bottom - (value - low) / (high - low) * (self.bottom - self.top)
    }

    fn step_at(&self, x: f64) -> usize {
        let steps = ((x - self.left) / self.step_width() - self.margin).round().max(0.0);
        (self.first + steps as usize).min(self.last)
    }

    /// The remarks whose labels have room, each with its text and the middle of that.
    pub fn remark_labels<'a>(&self, figure: &'a Figure) -> Vec<(&'a Remark, String, Point)> {
        let half = |text: &str| text.chars().count() as f64 * LETTER_WIDTH / 2.0 + 4.0;
        let mut placed: Vec<(&Remark, String, Point)> = Vec::new();
        for remark in figure.remarks.iter().filter(|it| !it.label.is_empty() && it.steps.1 >= self.first) {
            let text = shortened(&remark.label, 26);
            let middle = (self.x(remark.steps.0) + self.x(remark.steps.1)) / 2.0;
            let x = if let [(step, _)] = remark.rings[..] { self.x(step) } else { middle };
            let x = x.min(self.right - half(&text)).max(self.left + half(&text));
            let heights = if remark.rings.is_empty() {
                vec![self.bottom - 14.0, self.bottom - 14.0 - LABEL_HEIGHT]
            } else {
                self.clear_heights(figure, remark, (x - half(&text), x + half(&text)))
            };
            let is_free = |y: &f64| {
                let touches = |(_, other, at): &(_, String, Point)| {
                    (at.0 - x).abs() < half(other) + half(&text) && (at.1 - y).abs() < LABEL_HEIGHT
                };
                (6.0..self.bottom - 6.0).contains(y) && !placed.iter().any(touches)
            };
            if let Some(y) = heights.into_iter().find(is_free).filter(|_| placed.len() < MOST_REMARKS) {
                placed.push((remark, text, (x, y)));
            }
        }
        placed
    }

    /// Just above and just below all that is drawn across a label's width, the nearer to its ring first.
    fn clear_heights(&self, figure: &Figure, remark: &Remark, (left, right): (f64, f64)) -> Vec<f64> {
        let under =
            |line| (self.step_at(left)..=self.step_at(right)).filter_map(move |step| Line::edges(line, step));
        let ring = self.y(remark.rings[0].1);
        let (top, bottom) = (figure.drawn().flat_map(under))
            .fold((ring, ring), |(top, bottom), (low, high)| {
                (top.min(self.y(high)), bottom.max(self.y(low)))
            });
        let mut heights = vec![(top - 12.0).max(7.0), (bottom + 13.0).min(self.bottom - 8.0)];
        heights.sort_by(|one, other| (one - ring).abs().total_cmp(&(other - ring).abs()));
        heights
    }

    /// The unbroken stretches of a line, from its origin on.
    pub fn paths(&self, line: &Line) -> Vec<Vec<Point>> {
        let point = |&(step, value): &(usize, f64)| (self.x(step), self.y(value));
        let known = (self.first..=self.last).filter_map(|step| Some((step, line.value(step)?)));
        let mut known: Vec<_> = known.collect();
        if !known.is_empty() {
            known.splice(0..0, line.origin);
        }
        let columns = (self.right - self.left).max(1.0) as usize * 2;
        let stretches = known.chunk_by(|_, next| !line.breaks.contains(&next.0));
        stretches.map(|stretch| thinned(stretch.iter().map(point).collect(), columns)).collect()
    }

    /// The outline of a band or a layer: along its upper edge, and back along its lower one.
    pub fn outline(&self, line: &Line) -> Vec<Point> {
        let known = || (self.first..=self.last).filter_map(|step| Some((self.x(step), line.edges(step)?)));
        let origin = line.origin.map(|(step, value)| (self.x(step), self.y(value)));
        let upper = known().map(|(x, (_, high))| (x, self.y(high)));
        origin.into_iter().chain(upper).chain(known().rev().map(|(x, (low, _))| (x, self.y(low)))).collect()
    }
}

/// The marks of the upright axis, and the values at its ends.
fn value_axis(figure: &Figure, width: f64, height: f64) -> (Vec<(f64, String)>, (f64, f64)) {
    if let Some(picture) = &figure.picture {
        let letters = (width / 3.5 / LETTER_WIDTH) as usize;
        let ticks = picture
            .levels
            .iter()
            .map(|(title, (top, bottom))| ((top + bottom) / 2.0, shortened(title, letters)));
        return (ticks.collect(), (1.0, 0.0));
    }
    if figure.has_ridges {
        let ticks = figure.lines.iter().filter_map(|line| Some((line.edges(0)?.0, line.title.clone())));
        return (ticks.collect(), (0.0, figure.lines.len() as f64 * RIDGE_STEP + 1.0 - RIDGE_STEP));
    }
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    for line in &figure.lines {
        for (one, other) in (figure.first..figure.labels.len()).filter_map(|step| line.edges(step)) {
            (low, high) = (low.min(one).min(other), high.max(one).max(other));
        }
    }
    let (low, high) = if low <= high { (low, high) } else { (0.0, 0.0) };
    let (low, height) = if figure.axis == Axis::Spokes { (0.0, height.min(180.0)) } else { (low, height) };
    let ticks = value_ticks(low, high, (height / 44.0).clamp(2.0, 8.0) as usize);
    let range = (ticks.first().map_or(0.0, |tick| tick.0), ticks.last().map_or(1.0, |tick| tick.0));
    (ticks, range)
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
    use super::*;

    fn figure(axis: Axis, line: Line) -> (Figure, Plot) {
        let labels = (0..6).map(|step| step.to_string()).collect();
        let figure = Figure { labels, axis, lines: vec![line], ..Figure::default() };
        let plot = Plot::new(&figure, (600.0, 300.0), 10.0);
        (figure, plot)
    }

    #[test]
    fn a_line_starts_at_its_origin_and_lifts_at_its_breaks() {
        let line = Line::new("", "", Stroke::Bold, vec![1.0, 2.0, 3.0, 4.0]);
        let line = Line { start: 2, origin: Some((1, 1.5)), breaks: vec![4], ..line };
        let (figure, plot) = figure(Axis::Counts(6), line);
        let paths = plot.paths(&figure.lines[0]);
        assert_eq!(paths.iter().map(Vec::len).collect::<Vec<_>>(), [3, 2]);
        assert_eq!(paths[0][0], (plot.x(1), plot.y(1.5)));
        assert!((paths[1][1].0 - plot.right).abs() < 1e-9);
    }

    #[test]
    fn a_pointer_finds_its_step_and_bars_rise_from_zero() {
        for stroke in [Stroke::Plain, Stroke::Bars] {
            let (_, plot) = figure(Axis::Counts(6), Line::new("", "", stroke, vec![50.0, 60.0]));
            assert!((0..6).all(|step| plot.step_at(plot.x(step) + 3.0) == step));
            assert_eq!((plot.step_at(-9.0), plot.step_at(900.0)), (0, 5));
            assert_eq!(plot.y(0.0) == plot.bottom, stroke == Stroke::Bars);
        }
    }

    #[test]
    fn a_band_fits_in_the_plot() {
        let band = Line { floor: vec![-7.0, -9.0], ..Line::new("", "", Stroke::Band(1), vec![20.0, 31.0]) };
        let (figure, plot) = figure(Axis::Names, band);
        let outline = plot.outline(&figure.lines[0]);
        assert!(outline.len() == 4 && outline.iter().all(|(_, y)| (plot.top..=plot.bottom).contains(y)));
    }

    #[test]
    fn labels_stay_inside_the_plot_and_clear_of_each_other() {
        let (mut figure, plot) = figure(Axis::Names, Line::new("", "", Stroke::Plain, vec![0.0, 9.0]));
        let (label, detail) = ("A long festival".to_owned(), String::new());
        figure.remarks = vec![Remark { steps: (5, 5), rings: vec![(5, 5.0)], label, detail, colour: "" }; 3];
        let [(_, _, above), (_, _, below)] = plot.remark_labels(&figure)[..] else { panic!("two have room") };
        assert!(above.1 < plot.y(5.0) && plot.y(5.0) < below.1 && above.0 < plot.x(5));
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
