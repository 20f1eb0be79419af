//! The table of scores for one metric, and the sentence above it.

use tiercast_spec::words::grouped;
use tiercast_spec::{Method, Metric, Reconciler, Score, ScoreRow, ScoresSummary};

use super::figures::{ABSENT, decimals_for, fixed, percent};
use super::titles::Titles;

/// A score this much better than its column's worst gets the deepest shade.
const FULL_SHADE: f64 = 0.3;

/// A difference from the baseline under this share is called level.
const LEVEL: f64 = 0.01;

/// The labels of a model and a reconciler.
pub type Pair = (String, String);

#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    pub name: String,
    /// What stands beside the name, such as a reconciler.
    pub detail: String,
    /// Whether the Forecast cell shows this pair.
    pub is_chosen: bool,
    /// One for each level, then one overall.
    pub entries: Vec<Entry>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub text: String,
    pub decimals: usize,
    /// How far it varies, where it is a mean.
    pub spread: Option<String>,
    pub is_best: bool,
    /// From 0 for the column's worst to 1 for far better.
    pub shade: f64,
    pub omitted: usize,
}

/// A sentence whose middle part is stressed.
#[derive(Debug, Clone, PartialEq)]
pub struct Verdict(pub String, pub String, pub String);

impl Verdict {
    pub fn plain(text: impl Into<String>) -> Self {
        Self(text.into(), String::new(), String::new())
    }

    pub fn undefined(metric: Metric, held_out: &str) -> Self {
        Self::plain(format!("{} is undefined on {held_out}. Try another metric.", metric.title()))
    }
}

/// One for each level, then one overall.
pub fn scores(row: &ScoreRow, metric: Metric) -> Vec<Score> {
    let found = row.metrics.iter().find(|scores| scores.metric == metric);
    found.map(|scores| [scores.levels.as_slice(), &[scores.overall]].concat()).unwrap_or_default()
}

fn overall(row: &ScoreRow, metric: Metric) -> Option<f64> {
    scores(row, metric).last()?.value
}

fn is_pair(row: &ScoreRow, pair: &Pair) -> bool {
    (&row.model, &row.reconciler) == (&pair.0, &pair.1)
}

/// The pairs from best to worst overall, then the baseline. Nearest to zero is best, as bias needs.
pub fn rows(summary: &ScoresSummary, metric: Metric, chosen: &Pair, titles: &Titles) -> Vec<Row> {
    let error = |row: &ScoreRow| overall(row, metric).map_or(f64::INFINITY, f64::abs);
    let mut ranked: Vec<_> = summary.rows.iter().collect();
    ranked.sort_by(|a, b| error(a).total_cmp(&error(b)));
    ranked.extend(&summary.baseline);
    let table: Vec<_> = ranked.iter().map(|row| scores(row, metric)).collect();
    let row = |(idx, row): (usize, &&ScoreRow)| {
        let is_baseline = idx >= summary.rows.len();
        Row {
            name: titles.models.title_of(&row.model),
            detail: if is_baseline {
                "Baseline".into()
            } else {
                titles.reconcilers.title_of(&row.reconciler)
            },
            is_chosen: !is_baseline && is_pair(row, chosen),
            entries: entries(&table, idx, metric),
        }
    };
    ranked.iter().enumerate().map(row).collect()
}

/// One row of a table of scores, each weighed against its column.
pub fn entries(table: &[Vec<Score>], row: usize, metric: Metric) -> Vec<Entry> {
    let entry = |(column, score): (usize, &Score)| {
        let errors = || table.iter().filter_map(|row| row.get(column)?.value).map(f64::abs);
        let (best, worst) = (errors().fold(f64::INFINITY, f64::min), errors().fold(0.0, f64::max));
        let has_unit = matches!(metric, Metric::Mae | Metric::Rmse);
        let decimals = if has_unit { decimals_for(worst, 3) } else { decimals_for(worst.max(1.0), 4) };
        let error = score.value.map(f64::abs);
        Entry {
            text: score.value.map_or_else(|| ABSENT.to_owned(), |value| fixed(value, decimals)),
            decimals,
            spread: None,
            is_best: error.is_some_and(|error| fixed(error, decimals) == fixed(best, decimals)),
            shade: error
                .filter(|_| worst > 0.0)
                .map_or(0.0, |error| ((1.0 - error / worst) / FULL_SHADE).min(1.0)),
            omitted: score.omitted,
        }
    };
    table[row].iter().enumerate().map(entry).collect()
}

/// The footnote that counts, level by level, the series that have no score.
pub fn omissions(rows: &[Row], levels: &[String]) -> Option<String> {
    let count = |(column, level): (usize, &String)| {
        let most = rows.iter().filter_map(|row| row.entries.get(column)).map(|entry| entry.omitted).max()?;
        (most > 0).then(|| format!("{} in {level}", grouped(most)))
    };
    let counts: Vec<_> = levels.iter().enumerate().filter_map(count).collect();
    (!counts.is_empty())
        .then(|| format!("* Leaves out series whose score is undefined: {}.", counts.join(", ")))
}

/// Compares the chosen pair with the baseline.
pub fn verdict(summary: &ScoresSummary, metric: Metric, chosen: &Pair, titles: &Titles) -> Verdict {
    let held_out = &summary.held_out;
    let Some(baseline) = &summary.baseline else { return Verdict::plain("There are no scores.") };
    let Some(row) = summary.rows.iter().find(|row| is_pair(row, chosen)) else {
        return Verdict::plain(format!("The chosen forecast could not be scored on {held_out}."));
    };
    let (Some(ours), Some(theirs)) = (overall(row, metric), overall(baseline, metric)) else {
        return Verdict::undefined(metric, held_out);
    };
    let mut subject = titles.models.title_of(&row.model);
    if row.reconciler != Reconciler::default().name() {
        subject = format!("{subject}, with “{}”,", titles.reconcilers.title_of(&row.reconciler));
    }
    let rival = format!("“{}”", titles.models.title_of(&baseline.model).to_lowercase());
    let (stressed, link) = compared(metric, ours, theirs);
    Verdict(format!("{subject} had "), stressed, format!("{link} {rival} when tested on {held_out}."))
}

/// How one score stands to another, and the words that lead on to the other's name.
pub fn compared(metric: Metric, ours: f64, theirs: f64) -> (String, String) {
    if metric == Metric::Bias {
        (format!("a bias of {}", fixed(ours, 3)), format!(", against {} for", fixed(theirs, 3)))
    } else if (ours - theirs).abs() <= LEVEL * theirs {
        ("about the same error".into(), " as".into())
    } else if theirs == 0.0 {
        ("more error".into(), " than".into())
    } else {
        let direction = if ours < theirs { "less" } else { "more" };
        (format!("{} {direction} error", percent((ours / theirs - 1.0).abs())), " than".into())
    }
}

#[cfg(test)]
mod tests {
    use tiercast_spec::{Frequency, MetricScores};

    use super::*;

    fn row(model: &str, reconciler: &str, metric: Metric, value: Option<f64>) -> ScoreRow {
        let score = Score { value, omitted: if value.is_some() { 0 } else { 2 } };
        let metrics =
            vec![MetricScores { metric, levels: vec![score], overall: score, ..Default::default() }];
        ScoreRow { model: model.into(), reconciler: reconciler.into(), metrics, ..ScoreRow::default() }
    }

    fn summary(metric: Metric, ours: Option<f64>, theirs: f64) -> ScoresSummary {
        ScoresSummary {
            held_out: "the last 4 quarters".into(),
            rows: vec![row("auto", "auto", metric, ours)],
            baseline: Some(row("snaive", "none", metric, Some(theirs))),
            ..ScoresSummary::default()
        }
    }

    fn chosen() -> Pair {
        ("auto".into(), "auto".into())
    }

    #[test]
    fn the_sentence_is_honest() {
        let titles = Titles::new(Some((Frequency::Quarter, 4)));
        for (ours, theirs, words) in [
            (
                Some(0.74),
                1.0,
                "Automatic had 26% less error than “same as last year” when tested on the last 4 quarters",
            ),
            (Some(1.5), 1.0, "had 50% more error than"),
            (Some(0.995), 1.0, "had about the same error as"),
            (Some(0.0), 0.0, "had about the same error as"),
            (Some(0.2), 0.0, "had more error than"),
            (None, 1.0, "RMSSE is undefined"),
        ] {
            let Verdict(a, b, c) =
                verdict(&summary(Metric::Rmsse, ours, theirs), Metric::Rmsse, &chosen(), &titles);
            assert!(format!("{a}{b}{c}").contains(words), "{a}{b}{c}");
        }
    }

    #[test]
    fn the_best_bias_is_the_nearest_to_zero() {
        let rows = rows(&summary(Metric::Bias, Some(-0.2), 0.1), Metric::Bias, &chosen(), &Titles::new(None));
        let firsts: Vec<_> =
            rows.iter().map(|row| (row.entries[0].text.as_str(), row.entries[0].is_best)).collect();
        assert_eq!(firsts, [("−0.200", false), ("0.100", true)]);
    }

    #[test]
    fn undefined_scores_are_counted() {
        let rows = rows(&summary(Metric::Mase, None, 1.0), Metric::Mase, &chosen(), &Titles::new(None));
        assert_eq!(rows[0].entries[0].text, ABSENT);
        assert!(omissions(&rows, &["Store".into()]).unwrap().ends_with("2 in Store."));
    }
}
