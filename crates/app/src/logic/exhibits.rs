//! The engine's charts as figures, and the choice among many of them.

use tiercast_spec::{Exhibit, Form, Trace};

use super::figures::{decimals_for, fixed};
use super::lines::{Axis, Figure, Line, Stroke, look};

/// How far each ridge stands above the one before, where the highest is 1 high.
pub const RIDGE_STEP: f64 = 0.7;

pub fn figure(exhibit: &Exhibit) -> Figure {
    figure_among(exhibit, &[])
}

/// Its traces have the colours that they have in the first of `all` that holds every one of them.
pub fn figure_among(exhibit: &Exhibit, all: &[Exhibit]) -> Figure {
    let places_in = |other: &Exhibit| {
        let place = |trace: &Trace| other.traces.iter().position(|known| known.name == trace.name);
        exhibit.traces.iter().map(place).collect::<Option<Vec<_>>>()
    };
    let places = all.iter().find_map(places_in);
    let sizes = exhibit.traces.iter().flat_map(|trace| &trace.values).map(|value| value.abs());
    let typical = sizes.filter(|size| size.is_finite()).fold(0.0, f64::max) / 10.0;
    let line = |(position, trace): (usize, &Trace)| {
        let (colour, stroke) = look(places.as_ref().map_or(position, |places| places[position]));
        let line = Line { typical, ..Line::new(&trace.name, colour, stroke, trace.values.clone()) };
        let floor = vec![(exhibit.traces.len() - 1 - position) as f64 * RIDGE_STEP; trace.values.len()];
        match exhibit.form {
            Form::Lines | Form::Radar => line,
            Form::Bars => Line { stroke: Stroke::Bars, ..line },
            Form::Points if trace.points.is_empty() => line,
            Form::Points => Line { stroke: Stroke::Dots, ..line },
            Form::Ridges => {
                Line { stroke: Stroke::Layer, colour: look(usize::from(position == 0)).0, floor, ..line }
            }
        }
    };
    let mut figure = Figure {
        name: exhibit.name(),
        file: "chart",
        value_name: exhibit.up.clone(),
        step_name: exhibit.across.clone(),
        labels: exhibit.labels.clone(),
        axis: match exhibit.form {
            Form::Radar => Axis::Spokes,
            Form::Bars => Axis::Names,
            _ => Axis::Spaced,
        },
        lines: exhibit.traces.iter().enumerate().map(line).collect(),
        has_ridges: exhibit.form == Form::Ridges,
        ..Figure::default()
    };
    let spread = figure
        .lines
        .iter()
        .zip(&exhibit.traces)
        .filter(|(_, trace)| trace.spread.iter().any(|spread| *spread > 0.0));
    let bands: Vec<_> = spread.map(|(line, trace)| band(line, trace)).collect();
    figure.lines.extend(bands);
    if exhibit.form == Form::Points {
        scatter(&mut figure, exhibit);
    }
    figure.absence = figure.labels.is_empty().then_some("There is nothing to draw yet.");
    figure
}

fn band(line: &Line, trace: &Trace) -> Line {
    // A lone sample has no spread, and the band closes there.
    let edge = |side: f64| {
        trace.values.iter().zip(&trace.spread).map(|(value, spread)| value + side * spread.max(0.0)).collect()
    };
    let title = format!("{}, spread", line.title);
    Line {
        title,
        stroke: Stroke::Band(1),
        is_companion: true,
        values: edge(1.0),
        floor: edge(-1.0),
        ..line.clone()
    }
}

/// Makes each point a step of its own, from left to right.
fn scatter(figure: &mut Figure, exhibit: &Exhibit) {
    let traces = exhibit.traces.iter().enumerate();
    let mut points: Vec<_> = traces
        .flat_map(|(line, trace)| {
            trace.points.iter().zip(&trace.values).map(move |(point, &value)| (line, point, value))
        })
        .collect();
    points.sort_by(|one, other| one.1.1.total_cmp(&other.1.1));
    let (left, right) = points.first().zip(points.last()).map_or((0.0, 0.0), |(a, b)| (a.1.1, b.1.1));
    for (position, (line, trace)) in figure.lines.iter_mut().zip(&exhibit.traces).enumerate() {
        let at = |&(own, &(_, place), value): &(usize, &(String, f64), f64)| match trace.values[..] {
            [from, to] if trace.points.is_empty() => from + (to - from) * (place - left) / (right - left),
            _ if own == position => value,
            _ => f64::NAN,
        };
        line.values = points.iter().map(at).collect();
    }
    let decimals = decimals_for(points.iter().map(|point| point.1.1.abs()).fold(0.0, f64::max), 3);
    figure.labels = points
        .iter()
        .map(|(_, (name, place), _)| format!("{name}, at {}", fixed(*place, decimals)))
        .collect();
    figure.axis = Axis::Places(points.iter().map(|point| point.1.1).collect());
}

/// A question, and the answer that was picked.
pub type Pick = (String, String);

/// The question that picks among titles.
pub const CHART: &str = "Chart";

fn answers(exhibit: &Exhibit) -> impl Iterator<Item = Pick> {
    [(CHART.to_owned(), exhibit.title.clone())].into_iter().chain(exhibit.facets.iter().cloned())
}

/// The first chart that agrees best with the picks. Its title counts most, and then its facets in order.
pub fn picked<'a>(exhibits: &'a [Exhibit], picks: &[Pick]) -> Option<&'a Exhibit> {
    let misses = |pick: Pick| picks.iter().any(|other| other.0 == pick.0 && other.1 != pick.1);
    exhibits.iter().min_by_key(|exhibit| {
        answers(exhibit).zip((0..8).rev()).map(|(pick, place)| u32::from(misses(pick)) << place).sum::<u32>()
    })
}

/// For each question on the chart that is shown: its answer there, and all that there are, if several.
pub fn choices(exhibits: &[Exhibit], shown: &Exhibit) -> Vec<(Pick, Vec<String>)> {
    let options = |pick: Pick| {
        let mut all = Vec::new();
        let relatives = exhibits.iter().filter(|other| pick.0 == CHART || other.title == shown.title);
        for (_, answer) in relatives.flat_map(answers).filter(|other| other.0 == pick.0) {
            all.extend((!all.contains(&answer)).then_some(answer));
        }
        (all.len() > 1).then_some((pick, all))
    };
    answers(shown).filter_map(options).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::plot::Plot;

    fn pick(question: &str, answer: &str) -> Pick {
        (question.into(), answer.into())
    }

    #[test]
    fn a_facet_stays_picked_when_the_chart_changes() {
        let chart = |title: &str, change| Exhibit {
            title: title.into(),
            facets: vec![pick("Change", change)],
            ..Exhibit::default()
        };
        let all = [
            chart("Errors", "Jitter"),
            chart("Ranks", "Jitter"),
            chart("Errors", "Warp"),
            chart("Ranks", "Warp"),
        ];
        assert_eq!(picked(&all, &[]), Some(&all[0]));
        assert_eq!(picked(&all, &[pick("Change", "Warp"), pick(CHART, "Ranks")]), Some(&all[3]));
        assert_eq!(picked(&all, &[pick("Change", "Gone"), pick(CHART, "Ranks")]), Some(&all[1]));
        assert_eq!(choices(&all, &all[3])[1], (pick("Change", "Warp"), vec!["Jitter".into(), "Warp".into()]));
    }

    #[test]
    fn a_trace_without_places_is_a_line_through_the_points() {
        let points = [1.0, 4.0, 2.0].map(|place| (String::new(), place)).into();
        let traces = vec![Trace { points, ..Trace::new("", vec![0.0; 3]) }, Trace::new("", vec![10.0, 16.0])];
        let figure = figure(&Exhibit { form: Form::Points, traces, ..Exhibit::default() });
        assert_eq!(figure.lines[1].values, [10.0, 12.0, 16.0]);
    }

    #[test]
    fn a_trace_keeps_its_colour_from_chart_to_chart() {
        let chart = |names: &[&str]| Exhibit {
            traces: names.iter().map(|name| Trace::new(*name, vec![1.0])).collect(),
            ..Exhibit::default()
        };
        let all = [chart(&["a", "b", "c"]), chart(&["c", "a"])];
        let [first, second] = all.each_ref().map(|exhibit| figure_among(exhibit, &all).lines);
        assert_eq!([second[0].colour, second[1].colour], [first[2].colour, first[0].colour]);
    }

    #[test]
    fn a_pointer_finds_the_nearest_point_of_any_trace() {
        let trace =
            |name: &str, x: f64, y| Trace { points: vec![(name.into(), x)], ..Trace::new(name, vec![y]) };
        let traces = vec![trace("right", 2.0, 1.0), trace("high", 1.0, 9.0), trace("low", 1.01, 0.0)];
        let figure = figure(&Exhibit { form: Form::Points, traces, ..Exhibit::default() });
        let plot = Plot::new(&figure, (600.0, 300.0), 10.0);
        assert_eq!(figure.labels[plot.nearest((plot.left, plot.bottom))], "low, at 1.01");
        assert_eq!(figure.labels[plot.nearest((plot.left + 40.0, plot.top))], "high, at 1.00");
    }
}
