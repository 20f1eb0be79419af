//! The charts of a tune cell.

use ndarray::s;
use tiercast_core::tune::{Found, Objective, lowest};
use tiercast_spec::tune::Selector;
use tiercast_spec::wording::figures::fixed;
use tiercast_spec::{Exhibit, Form, Metric, Trace};

use super::mean_and_spread;
use super::tune::Round;
use crate::cells::Cells;

/// The most trials whose sums are drawn.
const MOST_DRAWN: usize = 200;

const GUIDES: [(&str, Objective); 4] = [
    ("Teacher, all its levels", Objective::Average),
    ("Teacher, top level", Objective::Top),
    ("Validation, all levels", Objective::Hierarchy),
    ("Validation, bottom level", Objective::Lowest),
];

/// The paper's first figure, for each guide.
pub(super) fn proxy_charts(found: &Found, truths: &[f64], metric: Metric) -> Vec<Exhibit> {
    let chart = |(guide, objective): (&str, Objective)| {
        let scored = found
            .trials
            .iter()
            .zip(truths)
            .map(|(trial, &truth)| (trial.number, trial.score(objective), truth));
        let scored: Vec<_> = scored.filter(|(_, score, truth)| (score + truth).is_finite()).collect();
        let pairs: Vec<_> = scored.iter().map(|&(_, score, truth)| (score, truth)).collect();
        let (pick, fit) = (lowest(pairs.iter().map(|pair| pair.0)), straight_line(&pairs));
        let mut traces = vec![Trace::new("Trials", Vec::new()), Trace::new("The guide's pick", Vec::new())];
        for (position, &(number, score, truth)) in scored.iter().enumerate() {
            let trace = &mut traces[usize::from(pick == Some(position))];
            trace.points.push((format!("Trial {}", number + 1), score));
            trace.values.push(truth);
        }
        traces.retain(|trace| !trace.values.is_empty());
        traces.extend(fit.map(|(ends, _)| Trace::new("Fitted line", ends.into())));
        let correlation =
            fit.map(|(_, own)| format!(" The correlation is {}.", fixed(own, 2))).unwrap_or_default();
        let about = format!(
            "Each trial is a point. A guide is good where its points rise from left to right, so that its lowest score is a truly good trial.{correlation}"
        );
        let [across, up] =
            ["by the guide", "on the held-out periods"].map(|place| format!("{} {place}", metric.title()));
        let facets = vec![("Guide".to_owned(), guide.to_owned())];
        Exhibit {
            facets,
            traces,
            ..Exhibit::new(Form::Points, "Proxy score against true score", &about, (&across, &up))
        }
    };
    GUIDES.into_iter().map(chart).collect()
}

/// The least-squares line at the first place and at the last, and the correlation. Two points would always give ±1.
fn straight_line(pairs: &[(f64, f64)]) -> Option<([f64; 2], f64)> {
    let places = || pairs.iter().map(|pair| pair.0);
    let ((x, across), (y, up)) =
        (mean_and_spread(places()), mean_and_spread(pairs.iter().map(|pair| pair.1)));
    let products: f64 = pairs.iter().map(|pair| (pair.0 - x) * (pair.1 - y)).sum();
    let correlation = products / (pairs.len() as f64 - 1.0) / (across * up);
    let ends = [places().reduce(f64::min)?, places().reduce(f64::max)?];
    (pairs.len() > 2 && correlation.is_finite())
        .then(|| (ends.map(|place| y + correlation * up / across * (place - x)), correlation))
}

pub(super) fn teacher_chart(cells: &Cells, round: &Round, found: &Found) -> Option<Exhibit> {
    let (dataset, teacher) = (cells.jobs.dataset, found.teacher.as_ref()?);
    let series = teacher.forecasts.column(0).iter().position(|value| value.is_finite())?;
    let drawn = (0..found.trials.len().min(MOST_DRAWN))
        .filter_map(|trial| Some(found.forecasts(trial)?.row(series).to_vec()));
    let (drawn, horizon) = (drawn.collect::<Vec<_>>(), teacher.forecasts.ncols());
    let (values, spread) =
        (0..horizon).map(|step| mean_and_spread(drawn.iter().map(|sums| sums[step]))).unzip();
    let about = format!(
        "{} in the held-out periods. The band is one standard deviation around the mean of the trials' sums.",
        dataset.hierarchy.name(series)
    );
    let mut chart = Exhibit::new(
        Form::Lines,
        "Teacher and students",
        &about,
        ("Period", &dataset.table.summary.value_name),
    );
    chart.labels =
        (round.origin..).take(horizon).map(|period| dataset.table.calendar.label(period)).collect();
    chart.traces = vec![
        Trace::new("Teacher", teacher.forecasts.row(series).to_vec()),
        Trace { spread, ..Trace::new("Students' sums", values) },
        Trace::new("The teacher's pick", found.select(Selector::HProTop)?.row(series).to_vec()),
        Trace::new("What happened", round.window.actuals().slice(s![series, ..]).to_vec()),
    ];
    Some(chart)
}

pub(super) fn importance_chart(found: &Found) -> Exhibit {
    let about = "How much of the differences between the trials each setting explains alone, beyond chance. With few trials this is rough.";
    let mut chart = Exhibit::new(
        Form::Bars,
        "Which settings mattered",
        about,
        ("Setting", "Share of the variance in rank"),
    );
    for (name, objective) in [("By the teacher", Objective::Average), ("In validation", Objective::Hierarchy)]
    {
        let scores: Vec<_> = found.trials.iter().map(|trial| trial.score(objective)).collect();
        let shares;
        (chart.labels, shares) = found.importance(&scores).into_iter().unzip();
        chart.traces.push(Trace::new(name, shares));
    }
    chart
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_is_that_of_least_squares() {
        let ([first, last], correlation) = straight_line(&[(2.0, 3.0), (0.0, 1.0), (1.0, 5.0)]).unwrap();
        assert!((first - 2.0).abs() + (last - 4.0).abs() + (correlation - 0.5).abs() < 1e-12);
        assert_eq!(straight_line(&[(1.0, 1.0), (1.0, 2.0), (1.0, 3.0)]), None);
    }
}
