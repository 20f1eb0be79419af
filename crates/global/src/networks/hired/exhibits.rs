//! Charts of what HiReD has learned.

use ndarray::{Array1, Array2, ArrayView2, Axis, s};
use tiercast_learn::net::Tape;
use tiercast_spec::{Exhibit, Form, Trace};

use super::{Network, n_leaves};
use crate::networks::data::Data;
use crate::networks::{counting, widened};

const MOST_POINTS: usize = 600;
/// The palette has one colour more, for the rest.
const MOST_PARENTS: usize = 7;
const MOST_PERIODS: usize = 120;

pub fn all(network: &Network, tape: &mut Tape, data: &Data, forecasts: &Array2<f64>) -> Vec<Exhibit> {
    let [weights, basis] = network.shared(tape, data, data.periods(), data.design.horizon);
    let mut charts = Vec::new();
    charts.extend(basis.map(|basis| basis_functions(tape.value(basis))));
    charts.extend(weights.map(|weights| autoregressive_weights(tape.value(weights))));
    charts.extend(embedding_map(network, tape, data));
    charts.push(representatives(network, data));
    charts.extend(
        (data.design.first_series == 0 && data.task.hierarchy.n_upper() > 0)
            .then(|| incoherence(data, forecasts)),
    );
    charts
}

fn basis_functions(basis: ArrayView2<f32>) -> Exhibit {
    let about = "The patterns that all series share. A series' embedding says how much of each it gets.";
    let trace = |(number, column)| Trace::new(format!("Pattern {number}"), widened(column));
    Exhibit {
        labels: counting(basis.nrows()),
        traces: (1..).zip(basis.columns()).map(trace).collect(),
        ..Exhibit::new(Form::Lines, "Basis functions", about, ("Periods ahead", "Value"))
    }
}

fn autoregressive_weights(weights: ArrayView2<f32>) -> Exhibit {
    let about = "How much each recent period counts in a forecast. All series share these weights.";
    let mut steps = vec![0, weights.nrows() / 2, weights.nrows() - 1];
    steps.dedup();
    Exhibit {
        labels: counting(weights.ncols()).into_iter().rev().collect(),
        traces: steps
            .into_iter()
            .map(|step| Trace::new(format!("{} ahead", step + 1), widened(weights.row(step))))
            .collect(),
        ..Exhibit::new(Form::Lines, "Weights on recent values", about, ("Periods back", "Weight"))
    }
}

fn embedding_map(network: &Network, tape: &mut Tape, data: &Data) -> Option<Exhibit> {
    let (hierarchy, table) = (&data.task.hierarchy, network.basis.as_ref()?.embeddings);
    let leaves: Vec<_> =
        (0..hierarchy.n_leaves()).step_by(hierarchy.n_leaves().div_ceil(MOST_POINTS)).collect();
    let row = |(row, column): (usize, usize)| {
        f64::from(tape.value(table)[(hierarchy.n_upper() + leaves[row], column)])
    };
    let [across, up] = main_directions(Array2::from_shape_fn((leaves.len(), table.shape().1), row));
    // The level whose groups lie furthest apart for their number is the one that the map has most to say of.
    let parted = |level: &&tiercast_series::Level| {
        let mut sums = vec![[0.0; 3]; level.series.len()];
        for (point, &leaf) in leaves.iter().enumerate() {
            let sum = &mut sums[level.above(leaf) - level.series.start];
            *sum = [sum[0] + 1.0, sum[1] + across[point], sum[2] + up[point]];
        }
        sums.iter().map(|[count, x, y]| (x * x + y * y) / f64::max(*count, 1.0)).sum::<f64>()
            / level.series.len() as f64
    };
    let uppers = &hierarchy.levels()[..hierarchy.levels().len() - 1];
    let parents = uppers.iter().max_by(|one, other| parted(one).total_cmp(&parted(other)))?;
    let about = format!(
        "Each point is a bottom series, coloured by {}. Points lie close where the series use the shared patterns alike.",
        parents.title
    );
    let mut chart = Exhibit::new(
        Form::Points,
        "Map of the embeddings",
        &about,
        ("First main direction", "Second main direction"),
    );
    let name = |(position, series)| {
        if position + 1 == MOST_PARENTS && parents.series.len() > MOST_PARENTS {
            "Others".to_owned()
        } else {
            hierarchy.name(series)
        }
    };
    chart.traces = parents
        .series
        .clone()
        .take(MOST_PARENTS)
        .enumerate()
        .map(|parent| Trace::new(name(parent), Vec::new()))
        .collect();
    for (point, &leaf) in leaves.iter().enumerate() {
        let trace = &mut chart.traces[(parents.above(leaf) - parents.series.start).min(MOST_PARENTS - 1)];
        trace.points.push((hierarchy.name(hierarchy.n_upper() + leaf), across[point]));
        trace.values.push(up[point]);
    }
    Some(chart)
}

/// Each row's place along the first two principal components, by power iteration.
fn main_directions(mut rows: Array2<f64>) -> [Array1<f64>; 2] {
    rows -= &(rows.sum_axis(Axis(0)) / rows.nrows() as f64);
    [(); 2].map(|()| {
        let mut direction: Array1<f64> = (1..=rows.ncols()).map(|term| term as f64).collect();
        let along = |direction: &Array1<f64>| (&rows * direction).sum_axis(Axis(1)).insert_axis(Axis(1));
        for _ in 0..50 {
            direction = (&rows * &along(&direction)).sum_axis(Axis(0));
            direction /= (&direction * &direction).sum().sqrt().max(f64::MIN_POSITIVE);
        }
        let places = along(&direction);
        rows -= &(&places * &direction);
        places.remove_axis(Axis(1))
    })
}

fn representatives(network: &Network, data: &Data) -> Exhibit {
    let about = "The series that the networks watch on behalf of all. They are picked for being least like each other.";
    let periods = data.periods().saturating_sub(MOST_PERIODS.min(2 * data.design.context))..data.periods();
    let trace = |&series: &usize| {
        let values = widened(data.values(series, periods.clone()));
        Trace::new(
            data.task.hierarchy.name(series),
            [vec![f64::NAN; periods.len() - values.len()], values].concat(),
        )
    };
    Exhibit {
        labels: counting(periods.len()).into_iter().rev().collect(),
        traces: network.representatives.iter().map(trace).collect(),
        ..Exhibit::new(
            Form::Lines,
            "Representative series",
            about,
            ("Periods back", "Value over the series' mean"),
        )
    }
}

/// The WAPE between a level's forecasts and the means of their leaves' forecasts, as the paper has it.
fn incoherence(data: &Data, forecasts: &Array2<f64>) -> Exhibit {
    let (hierarchy, about) = (
        &data.task.hierarchy,
        "How far each level's forecasts are from the sums of the bottom ones, before any reconciler.",
    );
    let (gaps, uppers) =
        (hierarchy.gaps(forecasts.view()), &hierarchy.levels()[..hierarchy.levels().len() - 1]);
    let share = |level: &tiercast_series::Level| {
        let (mut apart, mut size) = (0.0, f64::MIN_POSITIVE);
        for series in level.series.clone() {
            for (gap, forecast) in gaps.row(series).iter().zip(forecasts.slice(s![series, ..])) {
                apart += gap.abs() / n_leaves(hierarchy, series);
                size += (forecast - gap).abs() / n_leaves(hierarchy, series);
            }
        }
        (1e5 * apart / size).round() / 1e3
    };
    Exhibit {
        labels: uppers.iter().map(|level| level.title.clone()).collect(),
        traces: vec![Trace::new("Gap", uppers.iter().map(share).collect())],
        ..Exhibit::new(Form::Bars, "Incoherence by level", about, ("Level", "Gap, in percent"))
    }
}
