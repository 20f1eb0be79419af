//! The Scores cell's charts.

use tiercast_spec::words::counted;
use tiercast_spec::{Metric, ScoreRow, ScoresSummary, Worst, WorstSeries};

use super::figures::percent;
use super::leaderboard::{pair_words, ranked};
use super::lines::{Axis, Figure, Line, Stroke, look};
use super::series_charts::typical;
use super::titles::Titles;

/// With more windows than this, a rule before each would hide the lines.
const MOST_MARKS: usize = 12;

/// A line for each row of a backtest.
pub struct Rivals<'a> {
    pub summary: &'a ScoresSummary,
    pub metric: Metric,
    pub titles: &'a Titles,
}

impl Rivals<'_> {
    /// `unit` is the name of one period.
    pub fn by_step(&self, unit: &str) -> Figure {
        let lines = self.lines(&|row| row.of(self.metric).map(|scores| known(&scores.steps)));
        let n_steps = lines.iter().map(|line| line.values.len()).max().unwrap_or(0);
        let units = format!("{unit}s");
        Figure {
            name: format!("{} by step ahead", self.metric.title()),
            file: "scores-by-step",
            value_name: self.metric.title().into(),
            step_name: format!("Steps ahead, in {units}"),
            labels: (1..=n_steps).map(|step| format!("{} ahead", counted(step, unit, &units))).collect(),
            axis: Axis::Counts(n_steps),
            lines,
            ..Figure::default()
        }
    }

    pub fn by_window(&self) -> Figure {
        Figure {
            name: format!("{} by window", self.metric.title()),
            file: "scores-by-window",
            value_name: self.metric.title().into(),
            step_name: "Window, by its first period".into(),
            labels: self.summary.windows.clone(),
            lines: self.lines(&|row| row.of(self.metric).map(|scores| known(&scores.windows))),
            ..Figure::default()
        }
    }

    /// How often intervals held the outcome, against how often they should have.
    pub fn calibration(&self) -> Figure {
        let rows = self.summary.rows.iter().chain(&self.summary.baseline);
        let points =
            rows.map(|row| &row.calibration[..]).find(|points| !points.is_empty()).unwrap_or_default();
        let ideal = points.iter().map(|point| 100.0 * point.nominal).collect();
        let mut lines = vec![Line::new("Ideal", "--ink", Stroke::Plain, ideal)];
        lines.extend(
            self.lines(&|row| Some(row.calibration.iter().map(|point| 100.0 * point.observed).collect())),
        );
        Figure {
            name: "Calibration of the intervals".into(),
            file: "calibration",
            value_name: "% of outcomes held".into(),
            step_name: "The interval’s level".into(),
            labels: points.iter().map(|point| percent(point.nominal)).collect(),
            lines: lines.into_iter().map(|line| Line { typical: 100.0, ..line }).collect(),
            absence: points.is_empty().then_some("No interval has been scored yet."),
            ..Figure::default()
        }
    }

    fn lines(&self, values: &dyn Fn(&ScoreRow) -> Option<Vec<f64>>) -> Vec<Line> {
        let line = |row: &ScoreRow, title: String, (colour, stroke)| {
            let values = values(row).unwrap_or_default();
            Line { typical: typical(&values), ..Line::new(&title, colour, stroke, values) }
        };
        // A row keeps its colour wherever a metric ranks it.
        let place = |row| self.summary.rows.iter().position(|other| std::ptr::eq(other, row)).unwrap_or(0);
        let rows = ranked(self.summary, self.metric).into_iter();
        let rows = rows
            .map(|row| line(row, pair_words((&row.model, &row.reconciler), self.titles), look(place(row))));
        let baseline = self.summary.baseline.iter();
        rows.chain(
            baseline
                .map(|row| line(row, self.titles.models.title_of(&row.model), ("--muted", Stroke::Dashed))),
        )
        .collect()
    }
}

fn known(scores: &[Option<f64>]) -> Vec<f64> {
    scores.iter().map(|score| score.unwrap_or(f64::NAN)).collect()
}

/// One series' forecasts over what happened. Windows share a line unless they overlap.
pub fn backtest(worst: &Worst, series: &WorstSeries, value_name: String, step_name: String) -> Figure {
    let line = |title: &str, colour, stroke, values| Line {
        typical: typical(&series.actuals),
        keeps_whole_numbers: true,
        ..Line::new(title, colour, stroke, values)
    };
    let mut lanes: Vec<Line> = Vec::new();
    for (&start, forecast) in worst.starts.iter().zip(&series.forecasts) {
        let free = lanes.iter().position(|lane| lane.values.len() <= start).unwrap_or(lanes.len());
        if free == lanes.len() {
            let title = if free == 0 { "Forecast".to_owned() } else { format!("Forecast {}", free + 1) };
            lanes.push(line(&title, look(free).0, Stroke::Bold, Vec::new()));
        }
        lanes[free].values.resize(start, f64::NAN);
        lanes[free].values.extend_from_slice(forecast);
        lanes[free].breaks.push(start);
    }
    let marked = worst.starts.iter().filter(|_| worst.starts.len() <= MOST_MARKS);
    Figure {
        name: series.name.clone(),
        file: "backtest",
        value_name,
        step_name,
        labels: worst.labels.clone(),
        axis: Axis::Dates(worst.dates.clone()),
        focus: worst.starts.first().copied().unwrap_or(0),
        lines: [line("Actual", "--ink", Stroke::Plain, series.actuals.0.clone())]
            .into_iter()
            .chain(lanes)
            .collect(),
        marks: marked.map(|&start| (start, "--faint")).collect(),
        ..Figure::default()
    }
}

#[cfg(test)]
mod tests {
    use tiercast_spec::Numbers;

    use super::*;

    #[test]
    fn overlapping_windows_get_lines_of_their_own() {
        let forecasts = [[1.0, 2.0], [3.0, 4.0], [5.0, 6.0]].map(|values| Numbers(values.to_vec())).to_vec();
        let series = WorstSeries {
            series: 0,
            name: String::new(),
            score: 1.0,
            actuals: Numbers::default(),
            forecasts,
        };
        let at_step_three = |starts: [usize; 3]| {
            let worst = Worst { starts: starts.to_vec(), ..Worst::default() };
            let figure = backtest(&worst, &series, String::new(), String::new());
            figure.lines[1..].iter().map(|line| line.value(3)).collect::<Vec<_>>()
        };
        assert_eq!(at_step_three([1, 3, 5]), [Some(3.0)]);
        assert_eq!(at_step_three([1, 2, 3]), [Some(5.0), Some(4.0)]);
    }
}
