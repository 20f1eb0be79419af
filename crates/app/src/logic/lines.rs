//! What a chart shows: a series with its forecast, or the curves of training.

use tiercast_spec::trees::Loss;
use tiercast_spec::words::counted;
use tiercast_spec::{Curves, SeriesView, Timeline};

use super::figures::{decimals_for, fixed};
use super::titles::loss_title;

/// Lines over a row of steps, which are periods or trees.
#[derive(Debug, Clone, PartialEq)]
pub struct Figure {
    pub name: String,
    /// The titles of the axes.
    pub value_name: String,
    pub step_name: String,
    /// The name of each step.
    pub labels: Vec<String>,
    /// The date of each step. Without them, steps count from one.
    pub dates: Option<Vec<String>>,
    /// The first step shown.
    pub first: usize,
    /// The step at which the table and the keyboard start.
    pub focus: usize,
    pub lines: Vec<Line>,
    /// Upright rules, each with its step and its colour.
    pub marks: Vec<(usize, &'static str)>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Stroke {
    #[default]
    Plain,
    Bold,
    Dashed,
}

/// One of a chart's lines.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Line {
    pub title: String,
    /// The name of its colour in the style sheet.
    pub colour: &'static str,
    pub stroke: Stroke,
    /// The step and the value of another line that it is drawn from.
    pub origin: Option<(usize, f64)>,
    /// The step of the first value.
    start: usize,
    values: Vec<f64>,
    /// The size of a usual value, which keeps one near zero from showing endless decimals.
    typical: f64,
    keeps_whole_numbers: bool,
}

impl Line {
    pub fn value(&self, step: usize) -> Option<f64> {
        self.values.get(step.checked_sub(self.start)?).copied().filter(|value| value.is_finite())
    }

    /// That value in words.
    pub fn text(&self, step: usize) -> Option<String> {
        let value = self.value(step)?;
        let is_count = self.keeps_whole_numbers && value.fract() == 0.0;
        Some(fixed(value, if is_count { 0 } else { decimals_for(value.abs().max(self.typical), 4) }))
    }
}

impl Figure {
    /// The history from the period `first` on, the forecast, and the forecast before reconciling.
    pub fn of_series(series: SeriesView, first: usize, value_name: String, step_name: String) -> Self {
        let n_past = series.history.len();
        let last = n_past.saturating_sub(1);
        let typical = series.history.iter().rev().take(64).fold(0.0, |size, value| value.abs().max(size));
        let origin = series.history.last().filter(|value| value.is_finite()).map(|value| (last, *value));
        let line = |title: &str, colour| Line { title: title.into(), colour, typical, ..Line::default() };
        let ahead = |line: Line, stroke, values: Option<&[f64]>| Line {
            stroke,
            origin,
            start: n_past,
            values: values.unwrap_or_default().to_vec(),
            ..line
        };
        let lines = vec![
            Line { values: series.history.0, keeps_whole_numbers: true, ..line("History", "--ink") },
            ahead(line("Forecast", "--accent"), Stroke::Bold, series.forecast.as_ref().map(|all| &all.0[..])),
            ahead(
                line("Before reconciling", "--base"),
                Stroke::Dashed,
                series.base.as_ref().map(|all| &all.0[..]),
            ),
        ];
        Self {
            name: series.name,
            value_name,
            step_name,
            marks: (series.dates.len() > n_past).then_some((last, "--faint")).into_iter().collect(),
            labels: series.labels,
            dates: Some(series.dates),
            first,
            focus: n_past,
            lines,
        }
    }

    /// Each loss's curves in its own colour, with a rule at its chosen number of trees.
    pub fn of_curves(curves: &[(Loss, Curves)]) -> Option<Self> {
        let line = |loss: Loss, part: &str, stroke, values: &[f32]| Line {
            title: format!("{}, {part}", loss_title(loss)),
            colour: loss_colour(loss),
            stroke,
            values: values.iter().copied().map(f64::from).collect(),
            typical: 1.0,
            ..Line::default()
        };
        let both = |(loss, curves): &(Loss, Curves)| {
            [
                line(*loss, "validation", Stroke::Bold, &curves.validation),
                line(*loss, "training", Stroke::Dashed, &curves.training),
            ]
        };
        let lines: Vec<_> = curves.iter().flat_map(both).filter(|line| !line.values.is_empty()).collect();
        let n_trees = lines.iter().map(|line| line.values.len()).max()?;
        let mark = |(loss, curves): &(Loss, Curves)| {
            Some((curves.rounds?.clamp(1, n_trees) - 1, loss_colour(*loss)))
        };
        Some(Self {
            name: "Training curves".into(),
            value_name: "Loss, as a share of the first".into(),
            step_name: "Trees".into(),
            labels: (1..=n_trees).map(|count| counted(count, "tree", "trees")).collect(),
            dates: None,
            first: 0,
            focus: 0,
            lines,
            marks: curves.iter().filter_map(mark).collect(),
        })
    }

    /// The lines that have values so far.
    pub fn drawn(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(|line| !line.values.is_empty())
    }
}

/// The name of a loss's colour in the style sheet.
pub fn loss_colour(loss: Loss) -> &'static str {
    match loss {
        Loss::Squared => "--base",
        Loss::Hierarchical => "--accent",
        Loss::Tweedie => "--ink",
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn curves_of_any_length_share_an_axis_and_mark_their_number_of_trees() {
        let done =
            Curves { training: vec![1.0, 0.5, 0.25], validation: vec![1.0, 0.7, 0.8], rounds: Some(2) };
        let begun = Curves { training: vec![1.0], ..Curves::default() };
        let figure = Figure::of_curves(&[(Loss::Squared, done), (Loss::Hierarchical, begun)]).unwrap();
        let second: Vec<_> = figure.lines.iter().map(|line| line.text(1)).collect();
        assert_eq!(second, [Some("0.700".into()), Some("0.500".into()), None]);
        assert_eq!(figure.marks, [(1, loss_colour(Loss::Squared))]);
        assert_eq!(figure.labels, ["1 tree", "2 trees", "3 trees"]);
        assert_eq!(Figure::of_curves(&[(Loss::Squared, Curves::default())]), None);
    }
}
