//! The Loss cell's table over seeds, and the sentence above it.

use tiercast_spec::trees::Loss;
use tiercast_spec::words::grouped;
use tiercast_spec::{LossRow, LossSummary, Metric, Score, stands_out};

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
        self.values.iter().all(|ours| other.values.iter().all(|theirs| ours.abs() < theirs.abs()))
    }
}

/// The size of a loss's overall error in each window, as the mean of its seeds.
fn by_window(row: &LossRow, metric: Metric) -> Vec<Option<f64>> {
    let seeds: Vec<_> = row.seeds.iter().filter_map(|seed| Some(&seed.of(metric)?.windows)).collect();
    let mean = |window: usize| {
        let sum: Option<f64> = seeds.iter().map(|windows| windows[window]).sum();
        Some(sum?.abs() / seeds.len() as f64)
    };
    (0..seeds.first().map_or(0, |windows| windows.len())).map(mean).collect()
}

/// How far a difference can be trusted. Seeds share their windows, so they alone cannot show that it will last.
fn caution(windows: &[(f64, f64)], ours: &Seeds, theirs: &Seeds) -> String {
    if windows.len() < 2 {
        return " One window cannot tell a lasting difference from chance.".to_owned();
    }
    let ahead = match windows.iter().filter(|(ours, theirs)| ours < theirs).count() {
        0 => "no window".to_owned(),
        count if count == windows.len() => "every window".to_owned(),
        count => format!("{count} of the {} windows", windows.len()),
    };
    let doubt = if !stands_out(windows, windows.len()) {
        " The difference is not steady enough to rule out chance."
    } else if ours.values.len() == 1 {
        " With one seed, the difference may be chance."
    } else if ours.is_below(theirs) || theirs.is_below(ours) {
        ""
    } else {
        " The seeds’ ranges overlap, so the difference may be chance."
    };
    format!(" It was ahead in {ahead}.{doubt}")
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
    let windows = by_window(row, metric).into_iter().zip(by_window(rival, metric));
    let windows: Vec<_> = windows.filter_map(|(ours, theirs)| ours.zip(theirs)).collect();
    let caution = caution(&windows, &our_seeds, &their_seeds);
    let (stressed, link) = compared(metric, ours, theirs);
    let ending = format!("{link} the {} on {held_out}.{caution}", loss_words(rival.loss));
    Verdict(format!("The {} had ", loss_words(row.loss)), stressed, ending)
}

#[cfg(test)]
mod tests {
    use tiercast_spec::{Curves, MetricScores, ScoreRow};

    use super::*;

    /// Each seed has a score for each window.
    fn summary(losses: &[(Loss, &[&[f64]])]) -> LossSummary {
        let seed = |windows: &&[f64]| {
            let overall =
                Score { value: Some(windows.iter().sum::<f64>() / windows.len() as f64), omitted: 0 };
            let windows = windows.iter().copied().map(Some).collect();
            let metrics =
                vec![MetricScores { metric: Metric::Rmsse, overall, windows, ..MetricScores::default() }];
            ScoreRow { metrics, ..ScoreRow::default() }
        };
        let row = |(loss, values): &(Loss, &[&[f64]])| LossRow {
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
        let cases: [(&[&[f64]], &str); 6] = [
            (
                &[&[0.7; 3], &[0.8; 3]],
                "The hierarchical loss had 25% less error than the squared loss on 2024. It was ahead in every window.",
            ),
            (
                &[&[1.2; 3], &[1.4; 3]],
                "30% more error than the squared loss on 2024. It was ahead in no window.",
            ),
            (
                &[&[0.4, 1.2, 0.6], &[0.4, 1.2, 0.6]],
                "2 of the 3 windows. The difference is not steady enough to rule out chance.",
            ),
            (&[&[0.8; 3], &[1.0; 3]], "ranges overlap, so the difference may be chance."),
            (&[&[0.5; 3]], "With one seed, the difference may be chance."),
            (&[&[0.1], &[0.1]], "One window cannot tell a lasting difference from chance."),
        ];
        for (ours, ending) in cases {
            let summary = summary(&[(Loss::Squared, &[&[0.9; 3], &[1.1; 3]]), (Loss::Hierarchical, ours)]);
            let Verdict(a, b, c) = verdict(&summary, Metric::Rmsse);
            assert!(format!("{a}{b}{c}").ends_with(ending), "{a}{b}{c}");
        }
    }

    #[test]
    fn a_score_is_the_mean_of_the_seeds_with_their_deviation() {
        let rows = rows(
            &summary(&[(Loss::Squared, &[&[1.0], &[2.0], &[3.0]]), (Loss::Tweedie, &[&[1.0]])]),
            Metric::Rmsse,
        );
        let shown = |row: &Row| (row.entries[0].text.clone(), row.entries[0].spread.clone());
        assert_eq!(shown(&rows[0]), ("2.000".into(), Some("±\u{a0}1.000".into())));
        assert_eq!(shown(&rows[1]), ("1.000".into(), None));
    }
}
