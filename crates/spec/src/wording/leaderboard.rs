//! The table of scores for one metric, and the sentence above it.

use crate::words::{counted, grouped};
use crate::{Method, Metric, Reconciler, Score, ScoreRow, ScoresSummary};

use super::figures::{ABSENT, decimals_for, fixed, percent};
use super::titles::Titles;

/// A score this much better than its column's worst gets the deepest shade.
const FULL_SHADE: f64 = 0.3;

/// A difference from the baseline under this share is called level.
const LEVEL: f64 = 0.01;

/// The labels of a model and a reconciler.
pub type Pair = (String, String);

/// A table of scores.
#[derive(Debug, Clone, PartialEq)]
pub struct Board {
    pub rows: Vec<Row>,
    /// The titles of the levels.
    pub levels: Vec<String>,
    pub footnote: String,
}

/// The column that a board is sorted by: the name, the detail, and then the entries.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Order {
    pub column: usize,
    pub is_reversed: bool,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Row {
    pub pair: Pair,
    pub name: String,
    /// What stands beside the name, such as a reconciler.
    pub detail: String,
    /// Whether the Forecast cell shows this pair.
    pub is_chosen: bool,
    pub is_baseline: bool,
    /// One for each level, then one overall.
    pub entries: Vec<Entry>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub text: String,
    pub decimals: usize,
    /// How far it is from a perfect score, unless it is undefined.
    pub shortfall: Option<f64>,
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

impl Board {
    /// `about` is how the footnote starts.
    pub fn new(rows: Vec<Row>, levels: Vec<String>, metric: Metric, about: &str) -> Self {
        let direction =
            if matches!(metric, Metric::Bias | Metric::Coverage) { "" } else { " Lower is better." };
        let omissions = omissions(&rows, &levels).unwrap_or_default();
        let footnote = format!("{about} {}: {}{direction} {omissions}", metric.title(), metric.help());
        Self { rows, levels, footnote }
    }

    /// The rows, best or first in the alphabet on top. Undefined scores and the baseline stay last.
    pub fn sorted(&self, order: Option<Order>) -> Vec<Row> {
        let mut rows: Vec<_> = self.rows.iter().collect();
        if let Some(Order { column, is_reversed }) = order {
            let shortfall = |row: &Row| row.entries.get(column.checked_sub(2)?)?.shortfall;
            let tier = |row: &Row| (row.is_baseline, shortfall(row).is_none());
            rows.sort_by(|one, other| {
                let ordering = match column {
                    0 => one.name.cmp(&other.name),
                    1 => one.detail.cmp(&other.detail),
                    _ => shortfall(one).unwrap_or(0.0).total_cmp(&shortfall(other).unwrap_or(0.0)),
                };
                tier(one).cmp(&tier(other)).then(if is_reversed { ordering.reverse() } else { ordering })
            });
        }
        rows.into_iter().cloned().collect()
    }
}

/// One for each level, then one overall.
pub fn scores(row: &ScoreRow, metric: Metric) -> Vec<Score> {
    row.of(metric).map(|scores| [scores.levels.as_slice(), &[scores.overall]].concat()).unwrap_or_default()
}

fn overall(row: &ScoreRow, metric: Metric) -> Option<f64> {
    row.of(metric)?.overall.value
}

pub fn is_pair(row: &ScoreRow, pair: &Pair) -> bool {
    (&row.model, &row.reconciler) == (&pair.0, &pair.1)
}

/// The pairs from best to worst overall, then those with no overall score.
pub fn ranked(summary: &ScoresSummary, metric: Metric) -> Vec<&ScoreRow> {
    let mut ranked = summary.ranked(metric);
    ranked.extend(summary.rows.iter().filter(|row| overall(row, metric).is_none()));
    ranked
}

/// The ranked pairs, then the baseline.
pub fn rows(summary: &ScoresSummary, metric: Metric, chosen: &Pair, titles: &Titles) -> Vec<Row> {
    let mut ranked = ranked(summary, metric);
    ranked.extend(&summary.baseline);
    let table: Vec<_> = ranked.iter().map(|row| scores(row, metric)).collect();
    let row = |(idx, row): (usize, &&ScoreRow)| {
        let is_baseline = idx >= summary.rows.len();
        Row {
            pair: (row.model.clone(), row.reconciler.clone()),
            name: titles.models.title_of(&row.model),
            detail: if is_baseline {
                "Baseline".into()
            } else {
                titles.reconcilers.title_of(&row.reconciler)
            },
            is_chosen: !is_baseline && is_pair(row, chosen),
            is_baseline,
            entries: entries(&table, idx, metric, &|value| summary.shortfall(metric, value)),
        }
    };
    ranked.iter().enumerate().map(row).collect()
}

/// The decimals for scores up to this size.
pub fn score_decimals(metric: Metric, largest: f64) -> usize {
    use Metric::{Energy, Mae, QuantileLoss, Rmse, Winkler};
    let has_unit = matches!(metric, Mae | Rmse | QuantileLoss | Energy | Winkler);
    if has_unit { decimals_for(largest, 3) } else { decimals_for(largest.abs().max(1.0), 4) }
}

/// A score to some decimals. A share is a percentage, with the same digits.
pub fn score_text(metric: Metric, value: f64, decimals: usize) -> String {
    if metric.is_share() && value.is_finite() {
        return format!("{}%", fixed(100.0 * value, decimals.saturating_sub(2)));
    }
    fixed(value, decimals)
}

/// One row of a table of scores, each weighed against its column.
pub fn entries(
    table: &[Vec<Score>],
    row: usize,
    metric: Metric,
    shortfall: &dyn Fn(f64) -> f64,
) -> Vec<Entry> {
    let entry = |(column, score): (usize, &Score)| {
        let errors = || table.iter().filter_map(|row| row.get(column)?.value).map(shortfall);
        let (best, worst) = (errors().fold(f64::INFINITY, f64::min), errors().fold(0.0, f64::max));
        let decimals = score_decimals(metric, worst);
        let error = score.value.map(shortfall);
        Entry {
            text: score.value.map_or_else(|| ABSENT.to_owned(), |value| score_text(metric, value, decimals)),
            decimals,
            shortfall: error,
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
fn omissions(rows: &[Row], levels: &[String]) -> Option<String> {
    let count = |(column, level): (usize, &String)| {
        let most = rows.iter().filter_map(|row| row.entries.get(column)).map(|entry| entry.omitted).max()?;
        (most > 0).then(|| format!("{} in {level}", grouped(most)))
    };
    let counts: Vec<_> = levels.iter().enumerate().filter_map(count).collect();
    (!counts.is_empty())
        .then(|| format!("* Leaves out series whose score is undefined: {}.", counts.join(", ")))
}

/// A pair within a sentence: `Automatic, with “Add up”`. The automatic reconciler goes unsaid.
pub fn pair_words((model, reconciler): (&str, &str), titles: &Titles) -> String {
    let model = titles.models.title_of(model);
    if reconciler == Reconciler::default().name() {
        return model;
    }
    format!("{model}, with “{}”", titles.reconcilers.title_of(reconciler))
}

/// Compares the best pair with the baseline, and says what the windows cannot tell it from.
pub fn verdict(summary: &ScoresSummary, metric: Metric, titles: &Titles) -> Verdict {
    let held_out = &summary.held_out;
    let Some(baseline) = &summary.baseline else { return Verdict::plain("There are no scores.") };
    if summary.rows.is_empty() {
        return Verdict::plain(format!("No forecast could be scored on {held_out}."));
    }
    let ranked = summary.ranked(metric);
    let (Some((best, ours)), Some(theirs)) =
        (ranked.first().and_then(|best| Some((*best, overall(best, metric)?))), overall(baseline, metric))
    else {
        return Verdict::undefined(metric, held_out);
    };
    let words = |row: &ScoreRow| pair_words((&row.model, &row.reconciler), titles);
    let comma = if best.reconciler == Reconciler::default().name() { "" } else { "," };
    let runner_up = ranked.get(1).filter(|other| !summary.separates(metric, best, other));
    let caution = match (summary.separates(metric, best, baseline), runner_up) {
        (false, None) => ", but that could be chance".to_owned(),
        (false, Some(_)) => ", but that could be chance, as could the order of the top two rows".to_owned(),
        (true, Some(other)) if other.model == best.model => {
            let (ours, theirs) = (&best.reconciler, &other.reconciler);
            let [ours, theirs] = [ours, theirs].map(|label| titles.reconcilers.title_of(label));
            format!(", but the lead of “{ours}” over “{theirs}” could be chance")
        }
        (true, Some(other)) => format!(", but its lead over {} could be chance", words(other)),
        (true, None) => String::new(),
    };
    let (stressed, link) = compared(metric, ours, theirs);
    let ending = against(summary, metric, &link, &titles.models.title_of(&baseline.model));
    let caution = too_few(summary).unwrap_or(&caution);
    Verdict(format!("{}{comma} had ", words(best)), stressed, format!("{ending}{caution}."))
}

/// Compares the pair in use with the baseline, and names any pair that did clearly better.
///
/// If that pair was not scored, it speaks of the best.
pub fn verdict_on(summary: &ScoresSummary, metric: Metric, used: &Pair, titles: &Titles) -> Verdict {
    let ranked = summary.ranked(metric);
    let scored = |row| Some((row, overall(row, metric)?));
    let own = ranked.iter().copied().find(|row| is_pair(row, used)).and_then(scored);
    let Some(((own, ours), (baseline, theirs))) = own.zip(summary.baseline.as_ref().and_then(scored)) else {
        return verdict(summary, metric, titles);
    };
    let is_clear = summary.separates(metric, own, baseline) || summary.separates(metric, baseline, own);
    let caution = too_few(summary).unwrap_or(if is_clear { "" } else { ", but that could be chance" });
    let better = ranked.first().filter(|best| !is_pair(best, used) && summary.separates(metric, best, own));
    let better = better.map(|best| {
        let comma = if best.reconciler == Reconciler::default().name() { "" } else { "," };
        format!(" {}{comma} did better.", pair_words((&best.model, &best.reconciler), titles))
    });
    let (stressed, link) = compared(metric, ours, theirs);
    let ending = against(summary, metric, &link, &titles.models.title_of(&baseline.model));
    let dissent = dissent(metric, own, baseline).unwrap_or_default();
    Verdict(
        "This forecast had ".into(),
        stressed,
        format!("{ending}{caution}.{dissent}{}", better.unwrap_or_default()),
    )
}

/// The page starts with RMSSE and the report with WAPE, so each says when the other would turn its verdict round.
fn dissent(metric: Metric, own: &ScoreRow, baseline: &ScoreRow) -> Option<String> {
    let other = match metric {
        Metric::Rmsse => Metric::Wape,
        Metric::Wape => Metric::Rmsse,
        _ => return None,
    };
    let both = |metric| overall(own, metric).zip(overall(baseline, metric));
    let ((ours, theirs), (other_ours, other_theirs)) = (both(metric)?, both(other)?);
    let is_turned = (ours < theirs) != (other_ours < other_theirs);
    (is_turned && (other_ours - other_theirs).abs() > LEVEL * other_theirs).then(|| {
        let (words, _) = compared(other, other_ours, other_theirs);
        format!(" That is by {}, and by {} it had {words}.", metric.title(), other.title())
    })
}

fn too_few(summary: &ScoresSummary) -> Option<&'static str> {
    if summary.windows.len() == 1 {
        return Some(", which is too few to rule out chance");
    }
    (summary.separate_windows < 2).then_some(", which overlap too much to rule out chance")
}

/// ` than “same as last year” in 3 backtests`
fn against(summary: &ScoresSummary, metric: Metric, link: &str, baseline: &str) -> String {
    let backtests = counted(summary.windows.len(), "backtest", "backtests");
    let aim = (metric == Metric::Coverage).then(|| format!(" with its {}% ranges", summary.interval_level));
    format!("{}{link} “{}” in {backtests}", aim.unwrap_or_default(), baseline.to_lowercase())
}

/// How one score stands to another, and the words that lead on to the other's name.
pub fn compared(metric: Metric, ours: f64, theirs: f64) -> (String, String) {
    if metric == Metric::Bias {
        let [ours, theirs] = [ours, theirs].map(|bias| score_text(metric, bias, 3));
        (format!("a bias of {ours}"), format!(", against {theirs} for"))
    } else if metric == Metric::Coverage {
        (format!("a coverage of {}", percent(ours)), format!(", against {} for", percent(theirs)))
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
    use crate::{Frequency, MetricScores};

    use super::*;

    /// A model, a reconciler, and its score in each window.
    type Scored<'a> = (&'a str, &'a str, &'a [f64]);

    fn summary(metric: Metric, rows: &[Scored], baseline: &[f64]) -> ScoresSummary {
        let row = |&(model, reconciler, windows): &Scored| {
            let value = (!windows.is_empty()).then(|| windows.iter().sum::<f64>() / windows.len() as f64);
            let overall = Score { value, omitted: if value.is_some() { 0 } else { 2 } };
            let windows = windows.iter().copied().map(Some).collect();
            let scores = MetricScores { metric, levels: vec![overall], overall, windows, steps: Vec::new() };
            let (model, reconciler) = (model.into(), reconciler.into());
            ScoreRow { model, reconciler, metrics: vec![scores], calibration: Vec::new() }
        };
        ScoresSummary {
            windows: vec![String::new(); baseline.len()],
            separate_windows: baseline.len(),
            interval_level: 80.0,
            rows: rows.iter().map(row).collect(),
            baseline: Some(row(&("snaive", "none", baseline))),
            ..ScoresSummary::default()
        }
    }

    fn board(summary: &ScoresSummary, metric: Metric) -> Board {
        let rows = rows(summary, metric, &Pair::default(), &Titles::new(None));
        Board::new(rows, vec!["Store".into()], metric, "")
    }

    #[test]
    fn the_sentence_names_the_best_and_what_the_windows_cannot_tell() {
        let (good, close, poor) = (&[0.73, 0.75, 0.74][..], &[0.7, 0.8, 0.75][..], &[0.9, 0.9, 0.9][..]);
        let cases: [(&[Scored], &str); 8] = [
            (
                &[("auto", "auto", good)],
                "Automatic had 26% less error than “same as last year” in 3 backtests.",
            ),
            (
                &[("auto", "auto", poor), ("auto", "ols", good)],
                "Automatic, with “Blend equally”, had 26% less",
            ),
            (
                &[("auto", "auto", good), ("auto", "bottom-up", close)],
                "the lead of “Automatic” over “Add up” could be chance.",
            ),
            (&[("auto", "auto", good), ("ets", "auto", close)], "over Exponential smoothing could be"),
            (&[("auto", "auto", &[0.5, 1.3, 0.9])], "but that could be chance."),
            (&[("auto", "auto", &[1.5, 1.5, 1.5])], "had 50% more error than"),
            (&[("auto", "auto", &[0.995; 3])], "had about the same error as"),
            (&[("auto", "auto", &[])], "RMSSE is undefined"),
        ];
        let said = |rows, baseline| {
            let titles = Titles::new(Some((Frequency::Quarter, 4)));
            let Verdict(a, b, c) = verdict(&summary(Metric::Rmsse, rows, baseline), Metric::Rmsse, &titles);
            format!("{a}{b}{c}")
        };
        for (rows, words) in cases {
            assert!(said(rows, &[1.0; 3]).contains(words), "{}", said(rows, &[1.0; 3]));
        }
        let once = said(&[("auto", "auto", &[0.2])], &[0.0]);
        assert!(
            once.contains("more error than “same as last year” in 1 backtest, which is too few"),
            "{once}"
        );
    }

    #[test]
    fn the_sentence_on_the_pair_in_use_names_a_clearly_better_one() {
        let rows: [Scored; 2] = [("auto", "auto", &[0.9; 3]), ("ets", "auto", &[0.5, 0.51, 0.5])];
        let said = |model: &str| {
            let (summary, titles) = (summary(Metric::Wape, &rows, &[1.0; 3]), Titles::new(None));
            let Verdict(a, b, c) =
                verdict_on(&summary, Metric::Wape, &(model.into(), "auto".into()), &titles);
            format!("{a}{b}{c}")
        };
        assert!(said("auto").starts_with("This forecast had 10% less error"), "{}", said("auto"));
        assert!(said("auto").ends_with("Exponential smoothing did better."), "{}", said("auto"));
        assert!(said("ets").ends_with("in 3 backtests."), "{}", said("ets"));
        assert!(said("theta").starts_with("Exponential smoothing had 50% less"), "{}", said("theta"));
        assert_eq!(
            [Metric::Wape, Metric::Mase].map(|metric| score_text(metric, 0.1234, 3)),
            ["12.3%", "0.123"]
        );
    }

    #[test]
    fn the_sentence_says_when_the_other_usual_measure_disagrees() {
        let ending = |wape: f64, metric| {
            let mut both = summary(Metric::Rmsse, &[("auto", "auto", &[1.09; 3])], &[1.0; 3]);
            let mut other = summary(Metric::Wape, &[("auto", "auto", &[wape; 3])], &[0.2; 3]);
            both.rows[0].metrics.append(&mut other.rows[0].metrics);
            both.baseline.as_mut().unwrap().metrics.append(&mut other.baseline.unwrap().metrics);
            verdict_on(&both, metric, &("auto".into(), "auto".into()), &Titles::new(None)).2
        };
        assert!(
            ending(0.18, Metric::Rmsse).ends_with("That is by RMSSE, and by WAPE it had 10% less error.")
        );
        assert!(ending(0.18, Metric::Wape).ends_with("That is by WAPE, and by RMSSE it had 9% more error."));
        assert!(ending(0.25, Metric::Rmsse).ends_with("in 3 backtests."));
    }

    #[test]
    fn the_best_score_is_the_nearest_to_a_perfect_one() {
        for (metric, ours, theirs) in [(Metric::Bias, -0.2, 0.1), (Metric::Coverage, 0.6, 0.85)] {
            let rows = board(&summary(metric, &[("auto", "auto", &[ours])], &[theirs]), metric).rows;
            assert_eq!(rows.iter().map(|row| row.entries[0].is_best).collect::<Vec<_>>(), [false, true]);
        }
    }

    #[test]
    fn undefined_scores_are_counted_and_sort_last_before_the_baseline() {
        let rows: [Scored; 3] = [("mean", "auto", &[]), ("ets", "auto", &[2.0]), ("theta", "auto", &[1.0])];
        let board = board(&summary(Metric::Mase, &rows, &[0.5]), Metric::Mase);
        assert_eq!(board.rows[2].entries[0].text, ABSENT);
        assert!(board.footnote.ends_with("2 in Store."));
        for (column, is_reversed, expected) in [
            (2, false, ["theta", "ets", "mean", "snaive"]),
            (2, true, ["ets", "theta", "mean", "snaive"]),
            (0, false, ["mean", "ets", "theta", "snaive"]),
        ] {
            let rows = board.sorted(Some(Order { column, is_reversed }));
            assert_eq!(rows.iter().map(|row| &row.pair.0).collect::<Vec<_>>(), expected);
        }
    }
}
