//! The rows that a model learns from or is judged on: one for each cell of some periods.

use std::ops::Range;

use rayon::prelude::*;
use tiercast_fitting::Pace;
use tiercast_learn::boost::{Binner, Rows};
use tiercast_learn::{Objective, Squared, Tweedie};
use tiercast_series::numeric::{changes, is_constant};
use tiercast_spec::trees::Loss;

use super::design::Design;
use super::past::Past;
use crate::loss::{Choice, HierarchicalLoss, Partition, Ragged, Redrawn};

/// The seconds that making and binning one feature of one row takes.
pub(super) const FEATURE_WORK: f64 = 1e-8;
/// The rows that bins are chosen from.
const SAMPLE: usize = 100_000;

/// Which cells have rows: those from a series' first origin on, unless it never changes.
pub(super) struct Block {
    pub periods: Range<usize>,
    pub cells: Ragged,
}

/// A block's targets, each in units of its series' size at the time.
pub(super) struct Targets {
    values: Vec<f32>,
    /// Empty where series are not scaled.
    pub sizes: Vec<f32>,
}

impl Block {
    pub fn new(design: &Design, periods: Range<usize>) -> Self {
        let start = |series| match design.history.series(series) {
            values if is_constant(values) || !design.includes(series) => usize::MAX,
            _ => design.first_origin(series).saturating_sub(periods.start),
        };
        Self { cells: Ragged::new(design.series.clone().map(start), periods.len()), periods }
    }

    /// The periods of the rows of a series, which is counted from the design's first.
    pub fn periods_of(&self, position: usize) -> Range<usize> {
        self.periods.start + self.cells.start(position)..self.periods.end
    }

    /// Chooses bins from rows spread evenly over the block.
    pub fn binner(&self, design: &Design, bins: usize) -> Binner {
        let (n_cells, width) = (self.cells.n_cells() as u64, design.features.len());
        let mut sample = vec![0.0; SAMPLE.min(self.cells.n_cells()) * width];
        let n_sampled = (sample.len() / width) as u64;
        sample.par_chunks_mut(width).enumerate().for_each_init(Past::default, |past, (row, features)| {
            let (position, period) = self.cells.locate((row as u64 * n_cells / n_sampled) as usize);
            if past.constants.is_empty() || past.series != design.series.start + position {
                design.load(design.series.start + position, past);
            }
            let period = self.periods.start + period;
            design.write(past, design.training_origin(past, period), period, features);
        });
        Binner::with_bins(
            design.features.iter().map(|feature| feature.kind(design.task)).collect(),
            &sample,
            bins,
        )
    }

    /// Bins each row as it is made, so that no table of floats is ever held.
    pub async fn rows(&self, design: &Design<'_>, binner: &Binner, pace: &Pace) -> (Rows, Targets) {
        let (n_cells, width) = (self.cells.n_cells(), design.features.len());
        let (mut bins, mut values, mut sizes) =
            (vec![0; n_cells * width], vec![0.0; n_cells], vec![0.0; n_cells]);
        let parts = self
            .cells
            .split(&mut bins, width)
            .into_iter()
            .zip(self.cells.split(&mut values, 1))
            .zip(self.cells.split(&mut sizes, 1));
        let mut parts: Vec<_> = parts.enumerate().collect();
        for parts in parts.chunks_mut((400_000 / self.periods.len()).max(1)) {
            let scratch = || (Past::default(), vec![0.0; width]);
            parts.par_iter_mut().for_each_init(
                scratch,
                |(past, features), (position, ((bins, values), sizes))| {
                    design.load(design.series.start + *position, past);
                    for (row, period) in self.periods_of(*position).enumerate() {
                        let size = design.write(past, design.training_origin(past, period), period, features);
                        binner.bin(features, &mut bins[row * width..][..width]);
                        (values[row], sizes[row]) = ((past.value(period) / size) as f32, size as f32);
                    }
                },
            );
            pace.spend(FEATURE_WORK * (parts.len() * self.periods.len() * width) as f64).await;
        }
        (Rows::new(bins, width), Targets { values, sizes: if design.is_scaled { sizes } else { Vec::new() } })
    }

    /// The loss over this block. Scaled series count by their errors over their own typical change.
    pub fn objective(
        &self,
        design: &Design,
        targets: &Targets,
        loss: Loss,
        power: f32,
        choice: &Choice,
    ) -> Box<dyn Objective> {
        let spread = |series| {
            if design.is_scaled { typical_change(design.history.series(series)) / design.unit } else { 1.0 }
        };
        let spreads: Vec<_> = design.series.clone().map(spread).collect();
        let weights = |power: f32| {
            let spreads = spreads
                .iter()
                .enumerate()
                .flat_map(|(position, &spread)| self.cells.cells(position).map(move |_| spread as f32));
            targets.sizes.iter().zip(spreads).map(|(size, spread)| libm::powf(size / spread, power)).collect()
        };
        let values = targets.values.clone();
        match loss {
            Loss::Squared => Box::new(Squared::new(values, weights(2.0))),
            Loss::Tweedie => Box::new(Tweedie::new(values, weights(2.0 - power), power)),
            Loss::Hierarchical => {
                let (cells, units) = (self.cells.clone(), targets.sizes.clone());
                let spans = choice.spans(design.task, &self.periods);
                let on_levels = move |levels: &[Partition]| {
                    let size = |position: usize| spreads[position].powi(2);
                    HierarchicalLoss::scaled(
                        cells.clone(),
                        values.clone(),
                        levels,
                        &spans,
                        units.clone(),
                        size,
                    )
                };
                match choice.redraw {
                    Some(every) => Box::new(Redrawn::new(
                        design.series.len(),
                        every,
                        design.task.seed,
                        Box::new(on_levels),
                    )),
                    None => Box::new(on_levels(&choice.levels(design.task, &design.series))),
                }
            }
        }
    }
}

/// The root mean squared change between periods, but no less than a thousandth of the values' size.
fn typical_change(values: &[f64]) -> f64 {
    let count = values.len().max(1) as f64;
    let size = values.iter().map(|value| value.abs()).sum::<f64>() / count;
    (changes(values, 1).map(|change| change * change).sum::<f64>() / count).sqrt().max(1e-3 * size)
}
