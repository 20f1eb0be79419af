//! Which series the network is spent on.

use std::collections::HashMap;

use tiercast_series::History;
use tiercast_series::numeric::is_constant;
use tiercast_spec::Note;
use tiercast_spec::words::counted;

use super::{MOST_TOKENS, Pretrained};

/// Fewer periods show the network no scale.
const FEWEST_PERIODS: usize = 3;

#[derive(Default)]
pub(super) struct Choice {
    /// In order.
    pub chosen: Vec<usize>,
    /// A sum, and a lower series of the same leaves, whose forecast it takes.
    pub twins: Vec<(usize, usize)>,
    unsuited: Vec<u32>,
    beyond_budget: Vec<u32>,
}

impl Choice {
    /// Takes the series with the largest recent values first.
    pub fn new(model: &Pretrained, history: &History) -> Self {
        let (hierarchy, timeline) = (&model.task.hierarchy, model.task.timeline);
        let (mut choice, mut lowest, mut by_size) = (Self::default(), HashMap::new(), Vec::new());
        for &series in model.series.iter().rev() {
            let values = history.series(series);
            let latest = |count: usize| &values[values.len().saturating_sub(count)..];
            if values.len() < FEWEST_PERIODS
                || history.has_stopped(series)
                || is_constant(latest(model.settings.context))
            {
                choice.unsuited.push(series as u32);
                continue;
            }
            let leaves = match series.checked_sub(hierarchy.n_upper()) {
                Some(leaf) => vec![leaf as u32],
                None => hierarchy.leaves_under(series).to_vec(),
            };
            let twin = *lowest.entry(leaves).or_insert(series);
            if twin == series {
                let recent = latest(timeline.season.max(timeline.horizon).max(12));
                by_size.push((recent.iter().map(|value| value.abs()).sum::<f64>(), series as u32));
            } else {
                choice.twins.push((series, twin));
            }
        }
        by_size.sort_unstable_by(|one, other| other.0.total_cmp(&one.0).then(one.1.cmp(&other.1)));
        let (mut is_chosen, mut is_left) = (vec![false; history.n_series()], vec![false; history.n_series()]);
        let mut spent = 0_usize;
        for (rank, (_, series)) in by_size.into_iter().enumerate() {
            let series = series as usize;
            is_chosen[series] = model.settings.series.map_or(spent < MOST_TOKENS, |most| rank < most);
            is_left[series] = !is_chosen[series];
            spent = spent.saturating_add(model.n_tokens(history.series(series).len()));
        }
        choice.twins.iter().for_each(|&(series, twin)| is_left[series] = is_left[twin]);
        choice.chosen = (0..is_chosen.len()).filter(|&series| is_chosen[series]).collect();
        choice.beyond_budget = (0..is_left.len() as u32).filter(|&series| is_left[series as usize]).collect();
        choice.unsuited.reverse();
        choice
    }

    pub fn notes(&self, model: &Pretrained) -> Vec<Note> {
        let other = match (model.share < 1.0, model.task.covariates.is_empty()) {
            (true, _) => "the automatic model without it",
            (false, true) => "the automatic model",
            (false, false) => "the automatic model, without covariates",
        };
        let unsuited = counted(
            self.unsuited.len(),
            "series is too short, constant or stopped for Chronos-2, and is",
            "series are too short, constant or stopped for Chronos-2, and are",
        );
        let budget = format!(
            "To save time, Chronos-2 forecasts the {}. {} left to {other}. The setting \"series\" gives it more.",
            counted(self.chosen.len(), "largest series", "largest series"),
            counted(self.beyond_budget.len(), "series is", "series are"),
        );
        let notes = [
            Note {
                series: self.beyond_budget.clone(),
                is_warning: model.settings.series.is_none(),
                ..Note::new(budget)
            },
            Note { series: self.unsuited.clone(), ..Note::new(format!("{unsuited} left to {other}.")) },
        ];
        notes.into_iter().filter(|note| !note.series.is_empty()).collect()
    }
}
