//! The charts of a stress test: the paper's figures, and the preview of a change.

use tiercast_core::stress::Perturber;
use tiercast_core::tune::lowest;
use tiercast_spec::stress::{Case, INTENSITIES, Perturbation};
use tiercast_spec::wording::figures::fixed;
use tiercast_spec::{Exhibit, Form, Trace};

use super::ranks::Ranks;
use super::stress::Stressing;
use super::{level_titles, mean_and_spread};
use crate::cells::Cells;
use crate::dataset::Dataset;

/// The places at which a density is drawn.
const PLACES: usize = 60;
/// The most periods in a preview.
const MOST_PERIODS: usize = 240;

fn intensities() -> Vec<String> {
    ["None".to_owned()].into_iter().chain((1..=INTENSITIES).map(|intensity| intensity.to_string())).collect()
}

fn facet(question: &str, answer: &str) -> (String, String) {
    (question.to_owned(), answer.to_owned())
}

pub(super) fn all(stress: &Stressing, cells: &Cells, ranks: &Ranks) -> Vec<Exhibit> {
    let mut charts = Vec::new();
    for &transform in stress.transforms() {
        let samples: Vec<_> =
            (0..=INTENSITIES).map(|intensity| stress.samples(transform, intensity)).collect();
        let own = facet("Change", transform.title());
        for &metric in stress.metrics() {
            let of_cases = |method, cases: &Vec<usize>| {
                cases.iter().filter_map(|&case| stress.scores(case, method, metric)).collect::<Vec<_>>()
            };
            let scores: Vec<Vec<_>> = stress
                .methods
                .iter()
                .map(|method| samples.iter().map(|cases| of_cases(method, cases)).collect())
                .collect();
            for (level, title) in level_titles(cells).iter().enumerate().rev() {
                let about = "The mean over the samples, with a band of one standard deviation. A flat line is a method that the change does not hurt.";
                let mut chart = Exhibit::new(
                    Form::Lines,
                    "Error against intensity",
                    about,
                    ("Intensity", metric.title()),
                );
                (chart.labels, chart.facets) = (
                    intensities(),
                    vec![own.clone(), facet("Level", title), facet("Metric", metric.title())],
                );
                for (method, scores) in stress.methods.iter().zip(&scores) {
                    let (values, spread) = scores
                        .iter()
                        .map(|samples| mean_and_spread(samples.iter().map(|levels| levels[level])))
                        .unzip();
                    chart.traces.push(Trace { spread, ..Trace::new(&method.title, values) });
                }
                charts.push(chart);
            }
            for (method, scores) in stress.methods.iter().zip(&scores) {
                let about = "One method's mean over the samples, with a line for each level.";
                let mut chart = Exhibit::new(
                    Form::Lines,
                    "Levels against intensity",
                    about,
                    ("Intensity", metric.title()),
                );
                (chart.labels, chart.facets) = (
                    intensities(),
                    vec![own.clone(), facet("Method", &method.title), facet("Metric", metric.title())],
                );
                for (level, own) in cells.jobs.dataset.hierarchy.levels().iter().enumerate() {
                    let mean = |samples: &Vec<Vec<f64>>| {
                        mean_and_spread(samples.iter().map(|levels| levels[level])).0
                    };
                    chart.traces.push(Trace::new(&own.title, scores.iter().map(mean).collect()));
                }
                charts.push(chart);
            }
        }
        if stress.methods.len() > 1 {
            let about = "Each spoke is an intensity. Nearer the centre is better, and rings that cross have changed their order.";
            let trace = |(position, method): (usize, &super::stress::Method)| {
                Trace::new(&method.title, samples.iter().map(|cases| ranks.mean(position, cases).0).collect())
            };
            let traces = stress.methods.iter().enumerate().map(trace).collect();
            charts.push(Exhibit {
                labels: intensities(),
                facets: vec![own.clone()],
                traces,
                ..Exhibit::new(Form::Radar, "Ranks", about, ("Intensity", "Mean rank"))
            });
        }
        charts.extend(ridges(stress, &samples).map(|chart| Exhibit { facets: vec![own], ..chart }));
    }
    charts.extend(ranks.radar(stress));
    if stress.transforms().is_empty() {
        charts.extend(ridges(stress, &[vec![0]]));
    }
    charts
}

/// A kernel density for each intensity, as a share of the highest of all.
fn ridges(stress: &Stressing, samples: &[Vec<usize>]) -> Option<Exhibit> {
    let all: Vec<_> = samples
        .iter()
        .zip(intensities())
        .filter_map(|(cases, name)| Some((name, stress.study.distances(*cases.first()?)?)))
        .collect();
    let values = || all.iter().flat_map(|(_, distances)| distances.iter().copied());
    let (least, most) = (values().reduce(f64::min)?, values().reduce(f64::max)?);
    let width = ((most - least) / 40.0).max(0.01);
    let places: Vec<_> = (0..PLACES)
        .map(|place| least - 2.0 * width + (most - least + 4.0 * width) * place as f64 / (PLACES - 1) as f64)
        .collect();
    let density = |distances: &[f64], place: f64| {
        distances
            .iter()
            .map(|distance| (1.0 - ((distance - place) / (2.0 * width)).powi(2)).max(0.0).powi(2))
            .sum::<f64>()
    };
    let mut traces: Vec<_> = all
        .iter()
        .map(|(name, distances)| {
            Trace::new(name, places.iter().map(|&place| density(distances, place)).collect())
        })
        .collect();
    let highest = traces
        .iter()
        .flat_map(|trace| &trace.values)
        .fold(f64::MIN_POSITIVE, |highest, &value| highest.max(value));
    traces.iter_mut().flat_map(|trace| &mut trace.values).for_each(|value| *value /= highest);
    let about = format!(
        "How far apart the bottom series' shapes are, pair by pair (DTW). A ridge that moves right has series that are less alike. Unchanged, the mean is {}.",
        fixed(mean_and_spread(all[0].1.iter().copied()).0, 2)
    );
    let labels = places.iter().map(|&place| fixed(place, if most - least < 10.0 { 2 } else { 1 })).collect();
    Some(Exhibit {
        labels,
        traces,
        ..Exhibit::new(Form::Ridges, "Distances between series", &about, ("DTW distance", "Intensity"))
    })
}

/// The largest bottom series before and after a change, or the total where a whole branch goes.
pub(crate) fn preview(dataset: &Dataset, perturber: &Perturber, case: Case) -> Option<Exhibit> {
    let (hierarchy, original) = (&dataset.hierarchy, &perturber.original);
    let sizes = (hierarchy.n_upper()..hierarchy.n_series())
        .map(|series| -original.series(series).iter().map(|value| value.abs()).sum::<f64>());
    let series =
        if case.transform == Perturbation::BranchLoss { 0 } else { hierarchy.n_upper() + lowest(sizes)? };
    let (changed, periods) = (
        perturber.data(Some(case)),
        original.start(series).max(original.periods().saturating_sub(MOST_PERIODS))..original.periods(),
    );
    let about = match case.intensity {
        0 => "At intensity 0 nothing changes.".to_owned(),
        intensity => {
            format!("{}: {}.", case.transform.title(), perturber.strength(case.transform, intensity))
        }
    };
    let trace = |name, history: &tiercast_core::History| {
        Trace::new(name, periods.clone().map(|period| history.values()[(series, period)]).collect())
    };
    Some(Exhibit {
        labels: periods.clone().map(|period| dataset.table.calendar.label(period)).collect(),
        traces: vec![trace("Changed", &changed), trace("As it is", original)],
        ..Exhibit::new(
            Form::Lines,
            &hierarchy.name(series),
            &about,
            ("Period", &dataset.table.summary.value_name),
        )
    })
}
