//! The sparse hierarchical loss of Sprangers, Wadman, Schelter and de Rijke.
//!
//! With E the errors of the bottom series, it is Σ w·(sum of E over a group of series and a group
//! of periods)² / (2 · the group's size), over all pairs of a level of series and a level of time.
//! Its gradient is M_c·E·M_t, where each M replaces an entry by the weighted average of its groups'
//! means. It is an [`Objective`] over plain vectors, so any learner can train on it.

mod choice;
mod ragged;
mod redrawn;
mod sums;

pub(crate) use choice::Choice;
pub use ragged::Ragged;
use rayon::prelude::*;
pub(crate) use redrawn::Redrawn;
use sums::GroupSums;
use tiercast_learn::{Objective, Slope, sum_in_order};

/// One level: a grouping of all the series, or of all the periods.
#[derive(Debug, Clone, PartialEq)]
pub struct Partition {
    /// The group of each.
    pub group_of: Vec<u32>,
    /// Its weight among the levels of its kind. Only the ratios matter.
    pub weight: f64,
}

impl Partition {
    /// The level on which each of `count` is alone.
    pub fn singles(count: usize) -> Self {
        Self { group_of: (0..count as u32).collect(), weight: 1.0 }
    }

    /// The level on which all of `count` are together.
    pub fn whole(count: usize) -> Self {
        Self { group_of: vec![0; count], weight: 1.0 }
    }

    /// Each group's share of all the levels' weight, over the summed sizes of its members.
    fn factors(&self, levels: &[Self], size: impl Fn(usize) -> f64) -> Vec<f32> {
        let share = self.weight / levels.iter().map(|level| level.weight).sum::<f64>();
        let mut sizes = vec![0.0; self.group_of.iter().max().map_or(0, |&last| last as usize + 1)];
        self.group_of.iter().enumerate().for_each(|(member, &group)| sizes[group as usize] += size(member));
        sizes.into_iter().map(|size| if size > 0.0 { (share / size) as f32 } else { 0.0 }).collect()
    }

    /// The smallest entry on the diagonal of these levels' M.
    pub(crate) fn least_diagonal(levels: &[Self]) -> f64 {
        let factors: Vec<_> = levels.iter().map(|level| level.factors(levels, |_| 1.0)).collect();
        let diagonal = |member: usize| {
            levels
                .iter()
                .zip(&factors)
                .map(|(level, factors)| factors[level.group_of[member] as usize])
                .sum::<f32>()
        };
        (0..levels[0].group_of.len()).map(diagonal).fold(1.0, f32::min).into()
    }

    fn has_only_singles(&self) -> bool {
        self.group_of.is_sorted_by(|before, after| before < after)
    }
}

/// The hierarchical loss of one panel. Each evaluation is linear in its cells.
pub struct HierarchicalLoss {
    cells: Ragged,
    targets: Vec<f32>,
    /// What one unit of each cell's target and prediction stands for. Empty where all are 1.
    units: Vec<f32>,
    errors: Vec<f32>,
    group_sums: GroupSums,
    /// For each series, the factor of the levels on which it is alone, and that of all its levels.
    own_factors: Vec<[f32; 2]>,
    /// The levels of time with their groups' factors. Empty where there are only single periods.
    spans: Vec<(Vec<u32>, Vec<f32>)>,
    /// For each period, the factor of all its levels.
    period_factors: Vec<f32>,
}

impl HierarchicalLoss {
    /// The paper's loss over at least one level of series and one of periods. Absent cells have no error.
    pub fn new(cells: Ragged, targets: Vec<f32>, levels: &[Partition], spans: &[Partition]) -> Self {
        Self::scaled(cells, targets, levels, spans, Vec::new(), |_| 1.0)
    }

    /// The loss for targets and predictions that are given in each cell's own `units`.
    ///
    /// A series counts towards its groups' sizes by `size`. With the square of its typical error
    /// there, small series matter as much as large ones.
    pub(crate) fn scaled(
        cells: Ragged,
        targets: Vec<f32>,
        levels: &[Partition],
        spans: &[Partition],
        units: Vec<f32>,
        size: impl Fn(usize) -> f64,
    ) -> Self {
        let (mut own_factors, mut groupings) = (vec![[0.0; 2]; cells.n_series()], Vec::new());
        for level in levels {
            let (factors, is_singles) = (level.factors(levels, &size), level.has_only_singles());
            for ([alone, all], &group) in own_factors.iter_mut().zip(&level.group_of) {
                *alone += if is_singles { factors[group as usize] } else { 0.0 };
                *all += factors[group as usize];
            }
            groupings.extend((!is_singles).then_some((level, factors)));
        }
        let has_spans = !spans.iter().all(Partition::has_only_singles);
        let spans: Vec<_> =
            spans.iter().map(|span| (span.group_of.clone(), span.factors(spans, |_| 1.0))).collect();
        let period_factor =
            |period: usize| spans.iter().map(|(group_of, factors)| factors[group_of[period] as usize]).sum();
        Self {
            period_factors: (0..cells.n_periods()).map(period_factor).collect(),
            spans: if has_spans { spans } else { Vec::new() },
            group_sums: GroupSums::new(groupings, cells.n_periods()),
            errors: vec![0.0; targets.len()],
            cells,
            targets,
            units,
            own_factors,
        }
    }

    /// Takes `values`, less the targets if they are predictions, as the errors, and sums their groups.
    fn load(&mut self, values: &[f32], are_predictions: bool) {
        const CHUNK: usize = 1 << 14;
        self.errors.par_chunks_mut(CHUNK).zip(values.par_chunks(CHUNK)).enumerate().for_each(
            |(chunk, (errors, values))| {
                errors.copy_from_slice(values);
                if are_predictions {
                    errors
                        .iter_mut()
                        .zip(&self.targets[chunk * CHUNK..])
                        .for_each(|(error, target)| *error -= target);
                }
                let units = self.units.get(chunk * CHUNK..).unwrap_or_default();
                errors.iter_mut().zip(units).for_each(|(error, unit)| *error *= unit);
            },
        );
        self.group_sums.compute(&self.cells, &self.errors);
    }

    /// One series' row of M_c·E·M_t, from its start.
    fn gradient<'a>(&self, series: usize, scratch: &'a mut Scratch) -> &'a [f32] {
        let Scratch { row, spread, span_sums } = scratch;
        let start = self.cells.start(series);
        row.clear();
        row.resize(start, 0.0);
        row.extend(
            self.errors[self.cells.cells(series)].iter().map(|error| error * self.own_factors[series][0]),
        );
        self.group_sums.add_to(series, row);
        if self.spans.is_empty() {
            return &row[start..];
        }
        spread.clear();
        spread.resize(row.len(), 0.0);
        for (group_of, factors) in &self.spans {
            span_sums.clear();
            span_sums.resize(factors.len(), 0.0);
            row.iter().zip(group_of).for_each(|(value, &group)| span_sums[group as usize] += value);
            span_sums.iter_mut().zip(factors).for_each(|(sum, factor)| *sum *= factor);
            spread.iter_mut().zip(group_of).for_each(|(value, &group)| *value += span_sums[group as usize]);
        }
        &spread[start..]
    }

    /// Σ E ⊙ G for the errors that were loaded. Each series' gradient is passed on with its output.
    fn energy<T: Send>(&self, outputs: Vec<T>, write: impl Fn(usize, &[f32], T) + Sync) -> f64 {
        let each = outputs.into_par_iter().enumerate().with_min_len(32);
        sum_in_order(each.map_init(Scratch::default, |scratch, (series, output)| {
            let gradient = self.gradient(series, scratch);
            write(series, gradient, output);
            f64::from(ndarray::aview1(gradient).dot(&ndarray::aview1(&self.errors[self.cells.cells(series)])))
        }))
    }

    fn energy_of(&mut self, values: &[f32], are_predictions: bool) -> f64 {
        self.load(values, are_predictions);
        self.energy(vec![(); self.cells.n_series()], |_, _, ()| {})
    }
}

#[derive(Default)]
struct Scratch {
    row: Vec<f32>,
    spread: Vec<f32>,
    span_sums: Vec<f32>,
}

impl Objective for HierarchicalLoss {
    /// The loss is a parabola in a constant prediction, and this is its lowest point.
    fn start(&mut self) -> f32 {
        let mut at = |constant: f32| self.energy_of(&vec![constant; self.targets.len()], true);
        let (below, middle, above) = (at(-1.0), at(0.0), at(1.0));
        let curvature = below + above - 2.0 * middle;
        if curvature > 0.0 { ((below - above) / (2.0 * curvature)) as f32 } else { 0.0 }
    }

    fn loss(&mut self, predictions: &[f32]) -> f64 {
        self.energy_of(predictions, true) / (2 * predictions.len()) as f64
    }

    fn slopes(&mut self, scores: &[f32], slopes: &mut [Slope]) -> f64 {
        self.load(scores, true);
        let energy = self.energy(self.cells.split(slopes, 1), |series, gradient, slopes| {
            let by_period = gradient.iter().zip(&self.period_factors[self.cells.start(series)..]);
            for (slope, (&gradient, factor)) in slopes.iter_mut().zip(by_period) {
                *slope = Slope { gradient, hessian: self.own_factors[series][1] * factor };
            }
            for (slope, unit) in
                slopes.iter_mut().zip(self.units.get(self.cells.cells(series)).unwrap_or_default())
            {
                *slope = Slope { gradient: slope.gradient * unit, hessian: slope.hessian * unit * unit };
            }
        });
        energy / (2 * scores.len()) as f64
    }

    fn curvature(&mut self, direction: &[f32]) -> Option<f64> {
        Some(self.energy_of(direction, false))
    }
}
