//! The levels and spans that a user names, as partitions of series and of periods.

use std::ops::Range;

use rand::Rng;
use tiercast_fitting::Task;
use tiercast_learn::{Random, generator};
use tiercast_series::Hierarchy;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Frequency, LevelWeight, LevelWeights};

use super::Partition;

/// Levels and spans that are known to exist.
#[derive(Debug, Clone)]
pub(crate) struct Choice {
    levels: Vec<(Grouping, f64)>,
    spans: Vec<(Span, f64)>,
    /// One tree in so many learns on a random hierarchy of its own, in place of the levels.
    pub redraw: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Grouping {
    Level(usize),
    /// The paper's random hierarchy: the total, 1 to 10 levels of 2 to 100 random groups, and the bottom.
    Random,
}

#[derive(Debug, Clone, Copy)]
enum Span {
    Calendar(Frequency),
    /// Blocks of so many periods, the last of which ends with the data.
    Blocks(usize),
}

impl Choice {
    /// Without levels, all of the hierarchy's. Without spans, single periods.
    pub fn new(
        levels: Option<&LevelWeights>,
        spans: Option<&LevelWeights>,
        task: &Task,
    ) -> Result<Self, Diagnostic> {
        let level =
            |LevelWeight { name, weight }: &LevelWeight| Ok((find_level(name, &task.hierarchy)?, *weight));
        let span = |LevelWeight { name, weight }: &LevelWeight| Ok((find_span(name, task)?, *weight));
        Ok(Self {
            levels: levels.map_or_else(
                || Ok(all_levels(&task.hierarchy)),
                |levels| levels.0.iter().map(level).collect::<Result<_, Diagnostic>>(),
            )?,
            spans: spans.map_or_else(
                || Ok(vec![(Span::Blocks(1), 1.0)]),
                |spans| spans.0.iter().map(span).collect::<Result<_, Diagnostic>>(),
            )?,
            redraw: None,
        })
    }

    /// What a model is judged on: a random hierarchy gives way to the true one.
    pub fn for_judging(&self, hierarchy: &Hierarchy) -> Self {
        let is_random = self.levels.iter().any(|(grouping, _)| *grouping == Grouping::Random);
        Self {
            levels: if is_random { all_levels(hierarchy) } else { self.levels.clone() },
            spans: self.spans.clone(),
            redraw: None,
        }
    }

    /// The chosen levels that group `series`. For a level above the bottom, it stands in for the bottom.
    pub fn levels(&self, task: &Task, series: &Range<usize>) -> Vec<Partition> {
        let (all, count) = (task.hierarchy.levels(), series.len());
        let Some(own) = all.iter().find(|level| level.series == *series) else {
            return vec![Partition::singles(count)];
        };
        let mut partitions = Vec::new();
        for &(grouping, weight) in &self.levels {
            let groups = match grouping {
                Grouping::Random => random_levels(count, &mut generator(task.seed, u32::MAX)),
                Grouping::Level(level) if level + 1 == all.len() => vec![Partition::singles(count).group_of],
                Grouping::Level(level) => task.hierarchy.grouping(own, &all[level]).into_iter().collect(),
            };
            partitions.extend(groups.into_iter().map(|group_of| Partition { group_of, weight }));
        }
        if partitions.is_empty() { vec![Partition::singles(count)] } else { partitions }
    }

    /// The chosen spans of `periods`. A span that reaches outside them counts only those inside.
    pub fn spans(&self, task: &Task, periods: &Range<usize>) -> Vec<Partition> {
        let dates = task.calendar.as_ref().map_or(&[][..], |(_, dates)| dates);
        let partition = |&(span, weight): &(Span, f64)| {
            let starts_group = |period: usize| match span {
                Span::Blocks(length) => (periods.end - period).is_multiple_of(length),
                Span::Calendar(unit) => !dates[period].is_in_same(unit, dates[period - 1]),
            };
            let group_of = periods.clone().scan(0, |group, period| {
                *group += u32::from(period > periods.start && starts_group(period));
                Some(*group)
            });
            Partition { group_of: group_of.collect(), weight }
        };
        self.spans.iter().map(partition).collect()
    }
}

fn all_levels(hierarchy: &Hierarchy) -> Vec<(Grouping, f64)> {
    (0..hierarchy.levels().len()).map(|level| (Grouping::Level(level), 1.0)).collect()
}

fn find_level(name: &str, hierarchy: &Hierarchy) -> Result<Grouping, Diagnostic> {
    let levels = hierarchy.levels();
    match (hierarchy.find_level(name), name) {
        (Some(level), _) => Ok(Grouping::Level(level)),
        (None, "random") => Ok(Grouping::Random),
        _ => Err(Diagnostic::new(
            format!("The loss cannot use the level \"{name}\", which the structure lacks."),
            format!(
                "Choose bottom, random, or among {}.",
                quoted_list(levels.iter().map(|level| &level.name))
            ),
        )
        .at(Control::Model)),
    }
}

fn find_span(name: &str, task: &Task) -> Result<Span, Diagnostic> {
    let units = || task.calendar.iter().flat_map(|(frequency, _)| frequency.and_longer());
    let blocks = name.parse().ok().filter(|&length| length > 0).map(Span::Blocks);
    blocks.or_else(|| units().find(|unit| unit.name() == name).map(Span::Calendar)).ok_or_else(|| {
        Diagnostic::new(
            format!("The loss cannot use the span \"{name}\" on this data."),
            format!(
                "Give a number of periods, or choose among {}.",
                quoted_list(units().map(Frequency::name))
            ),
        )
        .at(Control::Model)
    })
}

pub(super) fn random_levels(count: usize, random: &mut Random) -> Vec<Vec<u32>> {
    let mut levels = vec![Partition::whole(count).group_of, Partition::singles(count).group_of];
    for _ in 0..random.random_range(1..=10_u32) {
        let n_groups = random.random_range(2..=100_u32);
        levels.push((0..count).map(|_| random.random_range(0..n_groups)).collect());
    }
    levels
}
