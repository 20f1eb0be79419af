//! The Loss cell's table over seeds, and the sentence above it.

use tiercast_spec::trees::Loss;
use tiercast_spec::words::grouped;
use tiercast_spec::{LossRow, LossSummary, Metric, Score};

use super::leaderboard::{Entry, Row, Verdict, compared, entries, score_text, scores};
use super::titles::{loss_title, loss_words};

/// One score, as each seed gave it.
struct Seeds {
    values: Vec<f64>,
    omitted: usize,
}

impl Seeds {
    /// One for each level, then one overall.
    fn of(row: &LossRow, metric: Metric) -> Vec<Self> {
        let table: Vec<_> = row.seeds.iter().map(|seed| scores(seed, metric)).collect();
        let column = |idx: usize| {
            let scores = || table.iter().filter_map(|seed| seed.get(idx));
            let omitted = scores().map(|score| score.omitted).max().unwrap_or(0);
            Self { values: scores().filter_map(|score| score.value).collect(), omitted }
        };
        (0..table.first().map_or(0, Vec::len)).map(column).collect()
    }

    fn mean(&self) -> Option<f64> {
        (!self.values.is_empty()).then(|| self.values.iter().sum::<f64>() / self.values.len() as f64)
    }

    /// The standard deviation.
    fn spread(&self) -> Option<f64> {
        let mean = self.mean().filter(|_| self.values.len() > 1)?;
        let squares: f64 = self.values.iter().map(|value| (value - mean).powi(2)).sum();
        Some((squares / (self.values.len() - 1) as f64).sqrt())
    }

    fn is_below(&self, other: &Self) -> bool {
        self.values.iter().all(|ours| other.values.iter().all(|theirs| ours < theirs))
    }
}

/// A row for each loss, with its number of trees and its means over the seeds.
pub fn rows(summary: &LossSummary, metric: Metric) -> Vec<Row> {
    let seeds: Vec<_> = summary.rows.iter().map(|row| Seeds::of(row, metric)).collect();
    let mean = |seeds: &Seeds| Score { value: seeds.mean(), omitted: seeds.omitted };
    let means: Vec<_> = seeds.iter().map(|row| row.iter().map(mean).collect()).collect();
    let with_spread = |(entry, seeds): (Entry, &Seeds)| Entry {
        spread: seeds.spread().map(|spread| format!("±\u{a0}{}", score_text(metric, spread, entry.decimals))),
        ..entry
    };
    let row = |(idx, row): (usize, &LossRow)| Row {
        name: loss_title(row.loss),
        detail: grouped(row.curves.rounds.unwrap_or(row.curves.training.len())),
        entries: entries(&means, idx, metric, &f64::abs)
            .into_iter()
            .zip(&seeds[idx])
            .map(with_spread)
            .collect(),
        ..Row::default()
    };
    summary.rows.iter().enumerate().map(row).collect()
}

/// Compares the hierarchical loss with the squared one. Tweedie stands in for either that is absent.
pub fn verdict(summary: &LossSummary, metric: Metric) -> Verdict {
    let trained = |loss: Loss| summary.rows.iter().find(|row| row.loss == loss);
    let rows: Vec<_> =
        [Loss::Hierarchical, Loss::Tweedie, Loss::Squared].into_iter().filter_map(trained).collect();
    let (row, rival) = match rows[..] {
        [] => return Verdict::plain("No loss could be trained."),
        [only] => {
            return Verdict::plain(format!(
                "Only the {} was trained, so nothing is compared.",
                loss_words(only.loss)
            ));
        }
        [row, .., rival] => (row, rival),
    };
    let overall = |row| Seeds::of(row, metric).pop().and_then(|seeds| Some((seeds.mean()?, seeds)));
    let held_out = &summary.held_out;
    let (Some((ours, our_seeds)), Some((theirs, their_seeds))) = (overall(row), overall(rival)) else {
        return Verdict::undefined(metric, held_out);
    };
    let caution = if our_seeds.values.len() == 1 {
        " With one seed, a difference may be chance."
    } else if our_seeds.is_below(&their_seeds) || their_seeds.is_below(&our_seeds) {
        ""
    } else {
        " The seeds’ ranges overlap, so a difference may be chance."
    };
    let (stressed, link) = compared(metric, ours, theirs);
    let ending = format!("{link} the {} on {held_out}.{caution}", loss_words(rival.loss));
    Verdict(format!("The {} had ", loss_words(row.loss)), stressed, ending)
}

#[cfg(test)]
mod tests {
    use tiercast_spec::{Curves, MetricScores, ScoreRow};

    use super::*;

    fn summary(losses: &[(Loss, &[f64])]) -> LossSummary {
        let seed = |value: &f64| {
            let overall = Score { value: Some(*value), omitted: 0 };
            let metrics = vec![MetricScores { metric: Metric::Rmsse, overall, ..MetricScores::default() }];
            ScoreRow { metrics, ..ScoreRow::default() }
        };
        let row = |(loss, values): &(Loss, &[f64])| LossRow {
            loss: *loss,
            seeds: values.iter().map(seed).collect(),
            curves: Curves::default(),
            importance: Vec::new(),
        };
        LossSummary {
            held_out: "2024".into(),
            rows: losses.iter().map(row).collect(),
            ..LossSummary::default()
        }
    }

    #[test]
    fn the_sentence_is_honest() {
        let cases: [(&[f64], &str); 4] = [
            (&[0.7, 0.8], "The hierarchical loss had 25% less error than the squared loss on 2024."),
            (&[1.2, 1.4], "30% more error than the squared loss on 2024."),
            (&[0.8, 1.0], "ranges overlap, so a difference may be chance."),
            (&[0.5], "With one seed, a difference may be chance."),
        ];
        for (ours, ending) in cases {
            let summary = summary(&[(Loss::Squared, &[0.9, 1.1]), (Loss::Hierarchical, ours)]);
            let Verdict(a, b, c) = verdict(&summary, Metric::Rmsse);
            assert!(format!("{a}{b}{c}").ends_with(ending), "{a}{b}{c}");
        }
    }

    #[test]
    fn a_score_is_the_mean_of_the_seeds_with_their_deviation() {
        let rows =
            rows(&summary(&[(Loss::Squared, &[1.0, 2.0, 3.0]), (Loss::Tweedie, &[1.0])]), Metric::Rmsse);
        let shown = |row: &Row| (row.entries[0].text.clone(), row.entries[0].spread.clone());
        assert_eq!(shown(&rows[0]), ("2.000".into(), Some("±\u{a0}1.000".into())));
        assert_eq!(shown(&rows[1]), ("1.000".into(), None));
    }
}
