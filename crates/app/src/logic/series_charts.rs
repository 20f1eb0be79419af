//! The Forecast cell's charts.

use tiercast_spec::plan::{Mark, MarkKind};
use tiercast_spec::{Children, LevelChange, Numbers, Pin, SeriesView, Timeline, Why};

use super::corrections;
use super::lines::{Axis, Figure, Line, Remark, Stroke, look};
use super::pins::steps_of;
use super::temporal::blocks;
use super::titles::{Titles, capitalised};

/// One series from some period on, with the titles of its axes.
pub struct Subject<'a> {
    pub series: &'a SeriesView,
    pub first: usize,
    pub value_name: String,
    pub step_name: String,
}

impl Subject<'_> {
    /// The history, the forecast with its bands, last year, and all that has changed a number.
    ///
    /// The table sums it over the periods of each pin, and over longer periods of these lengths.
    pub fn forecast(&self, pins: &[Pin], spans: &[usize]) -> Figure {
        let series = self.series;
        let mut lines =
            vec![self.history(), self.ahead("Forecast", "--accent", Stroke::Bold, &series.forecast)];
        for band in &series.bands {
            let depth = series.bands.iter().filter(|other| other.level >= band.level).count();
            let (title, high) = (format!("{}% range", band.level), Some(band.high.clone()));
            lines.push(Line {
                floor: band.low.0.clone(),
                ..self.ahead(&title, "--accent", Stroke::Band(depth), &high)
            });
        }
        lines.push(self.ahead("Without pins", "--teal", Stroke::Plain, &series.unpinned));
        let plan = &series.plan;
        lines.push(self.ahead("Statistical", "--accent", Stroke::Dashed, &plan.statistical));
        lines
            .push(Line { origin: None, ..self.ahead("Last year", "--faint", Stroke::Thin, &plan.last_year) });
        lines.push(Line { origin: None, ..self.ahead("Budget", "--teal", Stroke::Dashed, &plan.budget) });
        lines.push(self.ahead("Scenario", "--pink", Stroke::Plain, &plan.scenario));
        let in_force = pins.iter().filter(|_| series.unpinned.is_some());
        let pinned: Vec<_> = in_force.filter_map(|pin| steps_of(pin, series)).collect();
        let mut sums = blocks(spans, series.history.len(), series.dates.len());
        for steps in &pinned {
            if steps.0 < steps.1 && !sums.contains(steps) {
                sums.push(*steps);
            }
        }
        Figure { sums, pins: Some(pinned), remarks: self.remarks(), ..self.figure("chart", lines) }
    }

    pub fn before_reconciling(&self) -> Line {
        self.ahead("Before reconciling", "--base", Stroke::Dashed, &self.series.base)
    }

    /// Overrides and items come first, then the changes to the history, and then events, the latest first.
    fn remarks(&self) -> Vec<Remark> {
        let series = self.series;
        let remark = |mark: &Mark| {
            let is_event = mark.kind == MarkKind::Event;
            let ahead = mark.first.checked_sub(series.history.len()).filter(|_| !is_event);
            let value = ahead.and_then(|idx| series.forecast.as_ref()?.get(idx));
            Remark {
                steps: (mark.first, mark.last),
                rings: value.map(|value| (mark.first, *value)).into_iter().collect(),
                label: mark.text.clone(),
                detail: mark.text.clone(),
                colour: if is_event { "--muted" } else { "--accent" },
            }
        };
        let (events, changes): (Vec<_>, Vec<_>) =
            series.plan.marks.iter().partition(|it| it.kind == MarkKind::Event);
        let mut remarks: Vec<_> =
            changes.into_iter().map(remark).chain(corrections::remarks(series)).collect();
        for mut event in events.into_iter().rev().map(remark) {
            // An event that recurs is named once.
            if remarks.iter().any(|other| other.label == event.label) {
                event.label.clear();
            }
            remarks.push(event);
        }
        remarks
    }

    /// The children, each on top of the one before.
    pub fn stacked(&self, children: Option<&Children>) -> Figure {
        let mut floor = vec![0.0; self.series.dates.len()];
        let mut lines = Vec::new();
        for (idx, part) in children.iter().flat_map(|children| &children.parts).enumerate() {
            let values = part.values.iter().map(|value| if value.is_finite() { *value } else { 0.0 });
            let line = Line {
                floor: floor.clone(),
                ..self.line(&part.name, fill_colour(idx), Stroke::Layer, values.collect())
            };
            floor.iter_mut().zip(&line.values).for_each(|(floor, value)| *floor += value);
            lines.push(line);
        }
        let why =
            if children.is_some() { "This series is on the bottom level, so it has no parts." } else { "" };
        let absence = lines.is_empty().then_some(why);
        Figure { absence, ..self.figure("parts", lines) }
    }

    /// The forecast under each reconciler. The chosen one is bold.
    pub fn compared(&self, chosen: &str, titles: &Titles) -> Figure {
        let own = self.series.unpinned.clone().or_else(|| self.series.forecast.clone());
        let own = self.ahead(&titles.reconcilers.title_of(chosen), "--accent", Stroke::Bold, &own);
        let mut lines = vec![self.history(), own];
        // Each keeps its colour whichever is chosen.
        let all = self.series.compared.iter().zip((1..).map(look));
        for (pair, (colour, stroke)) in all.filter(|(pair, _)| pair.reconciler != chosen) {
            let title = titles.reconcilers.title_of(&pair.reconciler);
            lines.push(self.ahead(&title, colour, stroke, &Some(pair.values.clone())));
        }
        lines.push(Line { colour: "--muted", ..self.before_reconciling() });
        // The lines differ by little, and only where they forecast.
        let n_past = self.series.history.len();
        let horizon = self.series.dates.len().saturating_sub(n_past);
        Figure { first: self.first.max(n_past.saturating_sub(horizon)), ..self.figure("reconcilers", lines) }
    }

    /// The first component as a line, and the others stacked on it, upward or downward by their sign.
    pub fn why(&self, why: Option<&Why>) -> Figure {
        let n_past = self.series.history.len();
        let ahead = |title: &str, colour, stroke, values: &[f64]| Line {
            start: n_past,
            keeps_whole_numbers: false,
            ..self.line(&capitalised(title), colour, stroke, values.to_vec())
        };
        let Some((first, others)) = why.and_then(|why| why.components.split_first()) else {
            return Figure { absence: Some(""), ..self.figure("why", Vec::new()) };
        };
        let (mut above, mut below) = (first.values.0.clone(), first.values.0.clone());
        let mut lines = vec![
            ahead(
                "Forecast",
                "--ink",
                Stroke::Bold,
                self.series.forecast.as_ref().map_or(&[][..], |it| &it.0),
            ),
            ahead(&first.name, "--muted", Stroke::Dashed, &first.values),
        ];
        for (idx, part) in
            others.iter().enumerate().filter(|(_, part)| part.values.iter().any(|it| *it != 0.0))
        {
            let stack = |(value, (above, below)): (&f64, (&mut f64, &mut f64))| {
                let edge = if *value < 0.0 { below } else { above };
                std::mem::replace(edge, *edge + value)
            };
            let floor = part.values.iter().zip(above.iter_mut().zip(&mut below)).map(stack).collect();
            lines.push(Line { floor, ..ahead(&part.name, fill_colour(idx), Stroke::Stacked, &part.values) });
        }
        Figure { first: n_past, marks: Vec::new(), ..self.figure("why", lines) }
    }

    pub fn residuals(&self) -> Figure {
        let values = self.series.residuals.as_ref().map(|residuals| residuals.values.0.clone());
        let has_none = values.is_none() && self.series.fitted.is_some();
        let values = values.unwrap_or_default();
        let typical = typical(&values);
        let line = Line { typical, ..Line::new("Residual", "--accent", Stroke::Bars, values) };
        let n_past = self.series.history.len();
        Figure {
            value_name: "Actual minus fitted".into(),
            labels: self.series.labels.iter().take(n_past).cloned().collect(),
            axis: Axis::Dates(self.series.dates.iter().take(n_past).cloned().collect()),
            marks: Vec::new(),
            focus: self.first,
            absence: has_none.then_some("This model gives no fitted values, so it has no residuals."),
            ..self.figure("residuals", vec![line])
        }
    }

    fn figure(&self, file: &'static str, lines: Vec<Line>) -> Figure {
        let n_past = self.series.history.len();
        let has_future = self.series.dates.len() > n_past;
        Figure {
            name: self.series.name.clone(),
            file,
            value_name: self.value_name.clone(),
            step_name: self.step_name.clone(),
            labels: self.series.labels.clone(),
            axis: Axis::Dates(self.series.dates.clone()),
            marks: has_future.then_some((n_past.saturating_sub(1), "--faint")).into_iter().collect(),
            first: self.first,
            focus: n_past,
            lines,
            ..Figure::default()
        }
    }

    fn line(&self, title: &str, colour: &'static str, stroke: Stroke, values: Vec<f64>) -> Line {
        let typical = typical(&self.series.history);
        Line { typical, keeps_whole_numbers: true, ..Line::new(title, colour, stroke, values) }
    }

    fn history(&self) -> Line {
        self.line("History", "--ink", Stroke::Plain, self.series.history.0.clone())
    }

    /// A line that carries on from the end of the history.
    fn ahead(&self, title: &str, colour: &'static str, stroke: Stroke, values: &Option<Numbers>) -> Line {
        let history = &self.series.history;
        let origin =
            history.last().filter(|value| value.is_finite()).map(|value| (history.len() - 1, *value));
        let values = values.clone().unwrap_or_default().0;
        Line { origin, start: history.len(), ..self.line(title, colour, stroke, values) }
    }
}

/// Filled shapes cannot be dashed, so they turn grey when the colours run out.
fn fill_colour(position: usize) -> &'static str {
    if let (colour, Stroke::Plain) = look(position) { colour } else { ["--faint", "--muted"][position % 2] }
}

/// The size of the largest recent value.
pub(super) fn typical(values: &[f64]) -> f64 {
    values.iter().rev().take(64).fold(0.0, |size, value| value.abs().max(size))
}

/// The autocorrelation of a series' residuals, over the range that noise alone would give.
pub fn autocorrelation(series: &SeriesView) -> Option<Figure> {
    let residuals = series.residuals.as_ref()?;
    let n_lags = residuals.autocorrelation.len();
    let bars = Line::new("Autocorrelation", "--accent", Stroke::Bars, residuals.autocorrelation.0.clone());
    let noise =
        Line::new("95% range of pure noise", "--muted", Stroke::Band(1), vec![residuals.noise; n_lags]);
    let noise = Line { floor: vec![-residuals.noise; n_lags], ..noise };
    Some(Figure {
        name: format!("Autocorrelation of the residuals: {}", series.name),
        file: "autocorrelation",
        value_name: "Autocorrelation".into(),
        step_name: "Lag".into(),
        labels: (1..=n_lags).map(|lag| format!("Lag {lag}")).collect(),
        axis: Axis::Counts(n_lags),
        lines: [bars, noise].map(|line| Line { typical: 1.0, ..line }).into(),
        absence: (n_lags == 0).then_some("The residuals are too few, or all alike."),
        ..Figure::default()
    })
}

/// How far each level was from adding up, and how far reconciling moved it.
pub fn level_changes(changes: &[LevelChange], titles: Vec<String>) -> Figure {
    let bars = |title, colour, part: fn(&LevelChange) -> Option<f64>| {
        let values = changes.iter().map(|change| 100.0 * part(change).unwrap_or(f64::NAN)).collect();
        Line { typical: 10.0, ..Line::new(title, colour, Stroke::Bars, values) }
    };
    let has_none = changes.iter().all(|change| change.gap.or(change.moved).is_none());
    Figure {
        name: "Before and after reconciling".into(),
        file: "levels",
        value_name: "% of the level’s forecasts".into(),
        step_name: "Level".into(),
        labels: titles,
        lines: vec![
            bars("Gap before (%)", "--base", |change| change.gap),
            bars("Moved (%)", "--accent", |change| change.moved),
        ],
        absence: has_none.then_some("No level has forecasts of its own to compare."),
        ..Figure::default()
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
    use tiercast_spec::{Band, Part, PinTarget};

    use super::*;
    use crate::logic::pins::new_pin;

    fn series() -> SeriesView {
        let dates: Vec<_> = (2000..2006).map(|year| year.to_string()).collect();
        SeriesView {
            labels: dates.clone(),
            dates,
            history: Numbers(vec![f64::NAN, f64::NAN, 3.0, 5.0]),
            forecast: Some(Numbers(vec![6.0, 7.25])),
            bands: vec![Band { level: 80.0, low: Numbers(vec![4.0, 3.0]), high: Numbers(vec![8.0, 9.0]) }],
            ..SeriesView::default()
        }
    }

    fn subject(series: &SeriesView) -> Subject<'_> {
        let first = first_recent_period(series, None);
        Subject { series, first, value_name: String::new(), step_name: String::new() }
    }

    #[test]
    fn the_table_starts_with_the_series_and_sums_forecasts_but_not_their_bounds() {
        let figure = subject(&series()).forecast(&[], &[2]);
        let row = |steps| {
            let cells = figure.drawn().map(|line| line.text(steps).unwrap_or_default());
            [figure.label(steps)].into_iter().chain(cells).collect::<Vec<_>>().join("|")
        };
        let rows: Vec<_> = figure.rows().into_iter().map(row).collect();
        assert_eq!(
            rows,
            ["2002|3||", "2003|5||", "2004||6|4 to 8", "2005||7.250|3 to 9", "2004 to 2005||13.25|"]
        );
        assert!(figure.can_pin(4) && !figure.can_pin(3));
    }

    #[test]
    fn pins_are_marked_only_while_they_hold() {
        let mut series = series();
        let pins = [new_pin(&series, (4, 5), PinTarget::Value(13.25)).unwrap()];
        assert_eq!(subject(&series).forecast(&pins, &[]).pins, Some(Vec::new()));
        series.unpinned = series.forecast.clone();
        let figure = subject(&series).forecast(&pins, &[]);
        assert_eq!((figure.pins, figure.sums), (Some(vec![(4, 5)]), vec![(4, 5)]));
    }

    #[test]
    fn components_stand_on_the_level_or_hang_from_it() {
        let part = |values: [f64; 2]| Part { name: String::new(), values: Numbers(values.to_vec()) };
        let mut why = Why::default();
        why.components = [[5.0, 5.0], [2.0, -1.0], [0.0, 0.0], [-1.0, -2.0]].map(part).into();
        let figure = subject(&series()).why(Some(&why));
        let edges: Vec<_> =
            figure.lines[2..].iter().flat_map(|line| [4, 5].map(|step| line.edges(step))).collect();
        assert_eq!(edges, [(5.0, 7.0), (5.0, 4.0), (5.0, 4.0), (4.0, 2.0)].map(Some));
    }

    #[test]
    fn a_stack_reaches_the_sum_of_its_parts_also_where_one_starts_late() {
        let part = |values: [f64; 2]| Part { name: String::new(), values: Numbers(values.to_vec()) };
        let parts = vec![part([f64::NAN, 2.0]), part([3.0, 4.0])];
        let figure = subject(&series()).stacked(Some(&Children { parts }));
        assert_eq!([0, 1].map(|step| figure.lines[1].edges(step)), [Some((0.0, 3.0)), Some((2.0, 6.0))]);
    }
}
