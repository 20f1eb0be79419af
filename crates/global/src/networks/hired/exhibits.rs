//! Charts of what HiReD has learned.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};
use tiercast_learn::net::{Tape, Var};
use tiercast_spec::{Exhibit, Form, Trace};

use super::Network;
use crate::networks::data::Data;
use crate::networks::{counting, widened};

const MOST_POINTS: usize = 600;
/// The palette has one colour more, for the rest.
const MOST_PARENTS: usize = 7;
const MOST_PERIODS: usize = 120;
/// The charts of the two parts reach back up to so many horizons.
const EARLIER_WINDOWS: usize = 4;
/// Their periods, over all series. They go to the page whole, which would stall on many more.
const MOST_SPLIT_PERIODS: usize = 20_000;

pub fn all(network: &Network, tape: &mut Tape, data: &Data) -> Vec<Exhibit> {
    let (end, horizon) = (data.periods(), data.design.horizon);
    let first = end - horizon * EARLIER_WINDOWS.min(MOST_PERIODS.min(end / 2) / horizon);
    let origins = (first..=end).step_by(horizon);
    let shared: Vec<_> =
        origins.map(|origin| (origin, network.shared(tape, data, origin, horizon))).collect();
    let offsets = first as isize - end as isize + 1..=horizon as isize;
    let frame = Exhibit {
        labels: offsets.map(|offset| offset.to_string()).collect(),
        ..Exhibit::new(Form::Lines, "", "", ("Periods from the last", "Value"))
    };
    let bases: Vec<_> = shared.iter().filter_map(|(_, [_, basis])| *basis).collect();
    let bases = (!bases.is_empty()).then(|| tape.stack(&bases));
    let mut charts = Vec::from_iter(bases.map(|bases| basis_functions(tape.value(bases), &frame)));
    let weights = shared[shared.len() - 1].1[0];
    charts.extend(
        weights
            .map(|weights| autoregressive_weights(tape.value(weights).slice(s![.., ..data.design.context]))),
    );
    if weights.is_some() && bases.is_some() {
        charts.extend(splits(network, tape, data, &shared, &frame));
    }
    charts.extend(embedding_map(network, tape, data));
    charts.push(representatives(network, data));
    charts
}

fn basis_functions(basis: ArrayView2<f32>, frame: &Exhibit) -> Exhibit {
    let about = "The patterns that all series share, over the latest horizons and the next. A series' embedding says how much of each it gets.";
    let trace = |(number, column)| Trace::new(format!("Pattern {number}"), widened(column));
    Exhibit {
        title: "Basis functions".into(),
        about: about.into(),
        traces: (1..).zip(basis.columns()).map(trace).collect(),
        ..frame.clone()
    }
}

/// The forecasts from each origin as the sums of their two parts: of all series, or else each level's largest.
fn splits(
    network: &Network,
    tape: &mut Tape,
    data: &Data,
    shared: &[(usize, [Option<Var>; 2])],
    frame: &Exhibit,
) -> Vec<Exhibit> {
    let (hierarchy, mut chosen) = (&data.task.hierarchy, Vec::new());
    let (most, n_series) =
        (MOST_SPLIT_PERIODS / frame.labels.len(), hierarchy.n_series() - data.design.first_series);
    for (position, level) in hierarchy.levels().iter().enumerate() {
        let mut own: Vec<_> =
            level.series.clone().filter(|&series| series >= data.design.first_series).collect();
        own.sort_by(|&one, &other| data.units[other].total_cmp(&data.units[one]));
        let n_sharing = if n_series <= most { 1 } else { hierarchy.levels().len() - position };
        let room = most.saturating_sub(chosen.len()) / n_sharing;
        chosen.extend(own.into_iter().take(room.max(1)));
    }
    let mut parts = [Vec::new(), Vec::new()];
    for &(origin, shared) in shared {
        let windows: Vec<_> = chosen.iter().map(|&series| network.window(data, series, origin)).collect();
        parts
            .iter_mut()
            .zip(network.parts(tape, data, &windows, shared))
            .for_each(|(all, part)| all.extend(part));
    }
    let parts = parts.map(|all| tape.stack(&all));
    let about = "Each forecast is the sum of two parts, shown before any floor at zero, fallback or reconciler. The earlier horizons are forecast from their true past by the same network, which has seen them.";
    let about = match chosen.len() {
        some if some < n_series => {
            format!("{about} It is drawn for {some} series, the largest of each level.")
        }
        _ => about.to_owned(),
    };
    let chart = |(column, &series): (usize, &usize)| {
        let in_units = |values: ArrayView1<f32>| {
            values.iter().map(|&value| f64::from(value) * data.units[series]).collect::<Vec<_>>()
        };
        let [own, basis] = parts.map(|part| in_units(tape.value(part).column(column)));
        let (actual, mut padded) =
            (in_units(data.values(series, shared[0].0..data.periods())), vec![f64::NAN; own.len()]);
        let end = data.periods() - shared[0].0;
        padded[end - actual.len()..end].copy_from_slice(&actual);
        let forecast = own.iter().zip(&basis).map(|(own, basis)| own + basis).collect();
        let traces = [
            ("Actual", padded),
            ("Forecast", forecast),
            ("From recent values", own),
            ("From shared patterns", basis),
        ];
        Exhibit {
            title: "The two parts of a forecast".into(),
            facets: vec![("Series".into(), hierarchy.name(series))],
            about: about.clone(),
            traces: traces.map(|(name, values)| Trace::new(name, values)).into(),
            ..frame.clone()
        }
    };
    chosen.iter().enumerate().map(chart).collect()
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
    let about = "The series that the networks watch on behalf of all. They are the total, and those of the largest series that are least like each other.";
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
