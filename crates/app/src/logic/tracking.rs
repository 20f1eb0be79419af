//! Past plans against what happened, as a chart and as tables.

use tiercast_spec::words::counted;
use tiercast_spec::{LagError, PlanComparison, PlanSource, Track};

use super::figures::{ABSENT, decimals_for, fixed, growth, with_sign};
use super::lines::{Axis, Figure, Line, Stroke, look};
use super::series_charts::typical;

/// Older plans would only crowd the chart.
const MOST_PLANS: usize = 6;

/// Headings, and then rows that start with their name.
pub type Sheet = Vec<Vec<String>>;

/// The actuals under each plan, the latest first.
pub fn figure(track: &Track, value_name: String, step_name: String) -> Figure {
    let line = |title: &str, (colour, stroke), values: &[f64]| Line {
        typical: typical(&track.actuals),
        keeps_whole_numbers: true,
        ..Line::new(title, colour, stroke, values.to_vec())
    };
    let mut lines = vec![line("Actual", ("--ink", Stroke::Bold), &track.actuals)];
    for (idx, plan) in track.plans.iter().rev().take(MOST_PLANS).enumerate() {
        lines.push(line(&plan.name, look(idx), &plan.values));
        if let Some(baseline) = plan.baseline.as_ref().filter(|_| idx == 0) {
            lines.push(line("Without its overrides", (look(idx).0, Stroke::Dashed), baseline));
        }
    }
    Figure {
        name: track.name.clone(),
        file: "past-plans",
        value_name,
        step_name,
        labels: track.labels.clone(),
        axis: Axis::Spaced,
        focus: track.actuals.iter().rposition(|value| value.is_finite()).unwrap_or(0),
        lines,
        ..Figure::default()
    }
}

/// `after` names what the closed plan is compared with.
pub fn comparison(comparison: &PlanComparison, after: &str) -> Sheet {
    let least = comparison.rows.iter().map(|row| row.before.abs().max(row.after.abs())).fold(0.0, f64::max);
    let number = |value| fixed(value, decimals_for(least.max(1.0), 3));
    let headings = [&comparison.when, &comparison.plan, after, "Difference", "%"].map(str::to_owned).into();
    let rows = comparison.rows.iter().map(|row| {
        let growth = growth(row.after, row.before).unwrap_or_else(|| ABSENT.to_owned());
        let difference = with_sign(number(row.after - row.before));
        vec![row.name.clone(), number(row.before), number(row.after), difference, growth]
    });
    [headings].into_iter().chain(rows).collect()
}

/// One level's error by lag and source, and the final plan's bias. `unit` is the name of a period.
pub fn errors(track: &Track, level: usize, unit: &str) -> Sheet {
    let own = || track.errors.iter().filter(move |error| error.level == level);
    let sources = [PlanSource::Final, PlanSource::Baseline, PlanSource::Snaive];
    let sources: Vec<_> = sources.into_iter().filter(|it| own().any(|error| error.source == *it)).collect();
    let titles = sources.iter().map(|source| source.title());
    let headings =
        ["Made"].into_iter().chain(titles).chain(["Bias of the plan"]).map(str::to_owned).collect();
    let share =
        |value: Option<f64>| value.map_or(ABSENT.to_owned(), |it| format!("{}%", fixed(100.0 * it, 1)));
    let row = |of_plan: &LagError| {
        let ahead = |lag| format!("{} ahead", counted(lag, unit, &format!("{unit}s")));
        let error = |source: &PlanSource| {
            share(own().find(|it| (it.source, it.lag) == (*source, of_plan.lag)).and_then(|it| it.wape))
        };
        let name = of_plan.lag.map_or_else(|| "At any time".to_owned(), ahead);
        [name].into_iter().chain(sources.iter().map(error)).chain([with_sign(share(of_plan.bias))]).collect()
    };
    [headings].into_iter().chain(own().filter(|it| it.source == PlanSource::Final).map(row)).collect()
}

/// What the Scores cell adds to its own sentence.
pub fn value_added(track: &Track) -> Option<String> {
    let percent = fixed(100.0 * track.value_added?.abs(), 0);
    Some(match track.value_added? {
        _ if percent == "0" => " Past overrides changed the error by under 1%.".to_owned(),
        0.0.. => format!(" Past overrides took {percent}% off the error."),
        _ => format!(" Past overrides added {percent}% to the error."),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_have_a_row_for_each_lag_and_a_column_for_each_source_that_there_is() {
        let error = |source, level, wape| {
            let mut error = LagError::default();
            (error.source, error.level, error.lag, error.wape, error.bias) =
                (source, level, Some(1), wape, wape);
            error
        };
        let mut track = Track::default();
        track.errors = vec![
            error(PlanSource::Final, 0, Some(0.5)),
            error(PlanSource::Final, 1, Some(0.123)),
            error(PlanSource::Snaive, 1, None),
        ];
        let rows: Vec<_> = errors(&track, 1, "month").iter().map(|row| row.join("|")).collect();
        assert_eq!(rows, ["Made|Final plan|Seasonal naive|Bias of the plan", "1 month ahead|12.3%|–|+12.3%"]);
    }

    #[test]
    fn overrides_are_said_to_help_only_where_they_did() {
        let said = |share| {
            let mut track = Track::default();
            track.value_added = share;
            value_added(&track).unwrap_or_default()
        };
        assert!(said(Some(0.02)).contains("took 2% off") && said(Some(-0.3)).contains("added 30%"));
        assert!(said(Some(0.001)).contains("under 1%") && said(None).is_empty());
    }
}
