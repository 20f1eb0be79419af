//! The cross-sectional half of the loss: each group's errors, summed up and handed back down.
//!
//! A level is summed from the smallest finer level that it nests, and hands its result down the same
//! way. So M5's twelve levels read the bottom series twice, not eleven times.

use rayon::prelude::*;

use super::{Partition, Ragged};

pub(super) struct GroupSums {
    /// Finest first. Levels of single series are not among them.
    levels: Vec<Level>,
    periods: usize,
}

struct Level {
    group_of_series: Vec<u32>,
    /// The level that this one is summed from, if not the series themselves.
    source: Option<usize>,
    /// The source's rows in each group.
    members: Vec<Vec<u32>>,
    /// Each group's weight over its size.
    factors: Vec<f32>,
    /// Groups × periods.
    sums: Vec<f32>,
}

impl GroupSums {
    /// Takes each level with the factor of each of its groups.
    pub fn new(mut partitions: Vec<(&Partition, Vec<f32>)>, periods: usize) -> Self {
        partitions.sort_by_key(|(_, factors)| std::cmp::Reverse(factors.len()));
        let mut levels: Vec<Level> = Vec::new();
        for (partition, factors) in partitions {
            let nested = levels
                .iter()
                .enumerate()
                .rev()
                .find_map(|(position, finer)| Some((position, finer.groups_within(partition)?)));
            let (source, group_of_row) = nested.map_or_else(
                || (None, partition.group_of.clone()),
                |(source, groups)| (Some(source), groups),
            );
            let mut members = vec![Vec::new(); factors.len()];
            (0..).zip(group_of_row).for_each(|(row, group)| members[group as usize].push(row));
            let sums = vec![0.0; factors.len() * periods];
            levels.push(Level {
                group_of_series: partition.group_of.clone(),
                source,
                members,
                factors,
                sums,
            });
        }
        Self { levels, periods }
    }

    pub fn compute(&mut self, cells: &Ragged, errors: &[f32]) {
        let periods = self.periods;
        for position in 0..self.levels.len() {
            let (finer, [level, ..]) = self.levels.split_at_mut(position) else { continue };
            let row_of = |row: usize| match level.source {
                Some(source) => &finer[source].sums[row * periods..][..periods],
                None => &errors[cells.cells(row)],
            };
            level.sums.par_chunks_mut(periods).zip(&level.members).for_each(|(sum, members)| {
                sum.fill(0.0);
                members.iter().for_each(|&row| add_to_end(sum, row_of(row as usize)));
            });
        }
        for level in &mut self.levels {
            let groups = level.sums.chunks_mut(periods).zip(&level.factors);
            groups.for_each(|(sum, factor)| sum.iter_mut().for_each(|sum| *sum *= factor));
        }
        for position in (0..self.levels.len()).rev() {
            let (finer, [level, ..]) = self.levels.split_at_mut(position) else { continue };
            let Some(source) = level.source else { continue };
            for (sum, members) in level.sums.chunks(periods).zip(&level.members) {
                members.iter().for_each(|&row| {
                    add_to_end(&mut finer[source].sums[row as usize * periods..][..periods], sum)
                });
            }
        }
    }

    /// Adds, for every period, the weighted mean errors of all the groups that hold a series.
    pub fn add_to(&self, series: usize, row: &mut [f32]) {
        for level in self.levels.iter().filter(|level| level.source.is_none()) {
            add_to_end(
                row,
                &level.sums[level.group_of_series[series] as usize * self.periods..][..self.periods],
            );
        }
    }
}

impl Level {
    /// The coarser group of each of this level's groups, if none of them straddles two.
    fn groups_within(&self, coarser: &Partition) -> Option<Vec<u32>> {
        let pairs = || self.group_of_series.iter().zip(&coarser.group_of);
        let mut groups = vec![0; self.factors.len()];
        pairs().for_each(|(&own, &other)| groups[own as usize] = other);
        pairs().all(|(&own, &other)| groups[own as usize] == other).then_some(groups)
    }
}

/// All series end together, so a shorter one lines up with the end.
fn add_to_end(sum: &mut [f32], part: &[f32]) {
    let start = sum.len() - part.len();
    sum[start..].iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
}
