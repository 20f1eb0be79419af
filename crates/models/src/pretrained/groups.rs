//! What the network reads: groups of series, with their covariates.

use tiercast_chronos::{Group, Row};
use tiercast_series::numeric::mean;
use tiercast_series::{BySeries, Covariate, History};
use tiercast_spec::Note;
use tiercast_spec::words::quoted_list;

use super::Pretrained;

pub(super) struct Groups<'a> {
    model: &'a Pretrained,
    history: &'a History,
    /// Each with its values, and whether any group has read it.
    covariates: Vec<(&'a Covariate, BySeries, bool)>,
    /// The members of the groups to come, from the last.
    waiting: Vec<&'a [usize]>,
    size: usize,
}

impl<'a> Groups<'a> {
    /// Cuts the `chosen` series of each level into even groups. Their order keeps siblings together.
    pub fn new(model: &'a Pretrained, history: &'a History, chosen: &'a [usize]) -> Self {
        let (hierarchy, covariates) = (&model.task.hierarchy, &model.task.covariates);
        // The network could not tell which of a group's series a covariate belongs to.
        let size = if covariates.iter().all(Covariate::is_shared) { model.settings.group.max(1) } else { 1 };
        let mut waiting = Vec::new();
        for level in hierarchy.levels() {
            let position = |bound| chosen.partition_point(|&series| series < bound);
            let mut own = &chosen[position(level.series.start)..position(level.series.end)];
            while !own.is_empty() {
                let (members, rest) = own.split_at(own.len().div_ceil(own.len().div_ceil(size)));
                waiting.push(members);
                own = rest;
            }
        }
        waiting.reverse();
        let covariates = covariates.iter().map(|own| (own, own.by_series(hierarchy), false)).collect();
        Self { model, history, covariates, waiting, size }
    }

    /// The next groups, of about so many tokens, and the series that they forecast.
    pub fn next_batch(&mut self, most_tokens: usize) -> Option<(Vec<usize>, Vec<Group>)> {
        let (mut series, mut groups, mut n_tokens) = (Vec::new(), Vec::new(), 0);
        while n_tokens < most_tokens
            && let Some(members) = self.waiting.pop()
        {
            let (group, horizon) = (self.group(members), self.model.task.timeline.horizon);
            n_tokens += group
                .rows
                .iter()
                .map(|row| self.model.network.n_tokens(row.past.len(), horizon))
                .sum::<usize>();
            series.extend(members);
            groups.push(group);
        }
        (!groups.is_empty()).then_some((series, groups))
    }

    fn group(&mut self, members: &[usize]) -> Group {
        let target = |&series: &usize| {
            let values = self.history.series(series);
            Row {
                past: values[values.len().saturating_sub(self.model.settings.context)..].to_vec(),
                ahead: Vec::new(),
            }
        };
        let mut rows: Vec<_> = members.iter().map(target).collect();
        let (origin, length) =
            (self.history.periods(), rows.iter().map(|row| row.past.len()).max().unwrap_or(0));
        let sum_at = |period| members.iter().map(|&series| self.history.values()[(series, period)]).sum();
        let sums: Vec<f64> = (origin - length..origin).map(sum_at).collect();
        for (covariate, values, is_read) in &mut self.covariates {
            let at = |period| f64::from(values.at(members[0], period));
            let horizon = if covariate.is_known_ahead { self.model.task.timeline.horizon } else { 0 };
            let mut row = Row {
                past: (origin - length..origin).map(at).collect(),
                ahead: (origin..origin + horizon).map(at).collect(),
            };
            // One that has never changed teaches nothing, and a later change would be off the network's scale.
            let mut known = row.past.iter().filter(|value| !value.is_nan());
            if !known.next().is_some_and(|first| known.any(|value| value != first)) {
                continue;
            }
            if covariate.is_label {
                encode_labels(&mut row, &sums);
            }
            *is_read = true;
            rows.push(row);
        }
        Group { rows, n_targets: members.len() }
    }

    pub fn notes(&self) -> Vec<Note> {
        let unread: Vec<_> = self.covariates.iter().filter(|own| !own.2).map(|own| &own.0.name).collect();
        let unread = (!unread.is_empty()).then(|| {
            format!(
                "Chronos-2 takes no notice of what never changes in the periods that it reads: {}.",
                quoted_list(unread)
            )
        });
        let alone = (self.size < self.model.settings.group).then(|| {
            "Series have covariates of their own, so Chronos-2 reads each with those, and not in a group."
                .to_owned()
        });
        unread.into_iter().chain(alone).map(Note::new).collect()
    }
}

/// Replaces each label by the mean of the targets under it, as the network was trained. The mean of all counts as one more.
fn encode_labels(row: &mut Row, targets: &[f64]) {
    let mut totals = [(mean(targets), 1.0); 256];
    for (label, target) in row.past.iter().zip(targets).filter(|(label, _)| !label.is_nan()) {
        let (sum, count) = &mut totals[usize::from(*label as u8)];
        (*sum, *count) = (*sum + target, *count + 1.0);
    }
    for label in row.past.iter_mut().chain(&mut row.ahead).filter(|label| !label.is_nan()) {
        let (sum, count) = totals[usize::from(*label as u8)];
        *label = sum / count;
    }
}
