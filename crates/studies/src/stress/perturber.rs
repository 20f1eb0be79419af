//! Makes the changed data sets: bottom series are changed, and summed upward again.

use std::sync::Arc;

use rand::Rng;
use tiercast_fitting::Task;
use tiercast_learn::generator;
use tiercast_series::{Hierarchy, History};
use tiercast_spec::stress::{Case, INTENSITIES, Perturbation, Preset, StressCell};

use super::transforms;

/// The data of a stress test, with the settings that change it.
#[derive(Clone)]
pub struct Perturber {
    /// The cell's settings.
    pub settings: StressCell,
    /// The data as it was read, with the gaps of the history filled from that history alone.
    pub original: History,
    /// The number of periods before the test.
    pub origin: usize,
    /// The same as models get it.
    pub(super) prepared: History,
    hierarchy: Arc<Hierarchy>,
    seed: u32,
}

impl Perturber {
    /// The test is the task's horizon at the end of `original`.
    pub fn new(settings: &StressCell, task: &Task, original: &History) -> Self {
        let origin = original.periods().saturating_sub(task.timeline.horizon);
        Self {
            settings: settings.clone(),
            original: original.as_read(&task.hierarchy).split_at(&task.hierarchy, origin),
            prepared: original.clone(),
            origin,
            hierarchy: Arc::clone(&task.hierarchy),
            seed: task.seed,
        }
    }

    /// Every data set, the unchanged one first.
    pub fn cases(&self) -> Vec<Option<Case>> {
        let mut cases = vec![None];
        // Sample by sample, so that a study that is stopped early has covered the whole grid.
        for sample in 1..=self.settings.samples as u32 {
            for &transform in &self.settings.transforms {
                cases.extend((1..=INTENSITIES).map(|intensity| Some(Case { transform, intensity, sample })));
            }
        }
        cases
    }

    /// The strength of intensity 1: σ for the paper's transforms, and a share for the shocks.
    fn step(&self, transform: Perturbation) -> f64 {
        let paper = match self.settings.preset {
            Preset::Package => [0.5, 0.02, 0.02, 0.02],
            Preset::Driver => [1.5, 0.3, 0.3, 0.005],
            Preset::Harsh => [1.5, 0.3, 0.3, 0.06],
        };
        paper.into_iter().chain([0.1, 0.01, 0.05, 0.0, paper[1]]).nth(transform as usize).unwrap_or_default()
    }

    /// What an intensity stands for, in words.
    pub fn strength(&self, transform: Perturbation, intensity: u32) -> String {
        let thousandths = (1000.0 * self.step(transform) * f64::from(intensity)).round();
        match transform {
            Perturbation::LevelShift => format!("by {}%", thousandths / 10.0),
            Perturbation::Outliers | Perturbation::Missing => {
                format!("in {}% of periods", thousandths / 10.0)
            }
            Perturbation::BranchLoss => {
                self.branch(intensity).map_or("nothing".to_owned(), |branch| self.hierarchy.name(branch))
            }
            _ => format!("σ = {}", thousandths / 1000.0),
        }
    }

    /// A series of the first level that has several: the smallest at intensity 1, and the largest at 6.
    fn branch(&self, intensity: u32) -> Option<usize> {
        let mut branches: Vec<_> =
            self.hierarchy.levels().iter().find(|level| level.series.len() > 1)?.series.clone().collect();
        let size = |&series: &usize| {
            self.original.values().row(series).iter().take(self.origin).map(|value| value.abs()).sum::<f64>()
        };
        branches.sort_by(|one, other| size(one).total_cmp(&size(other)));
        Some(branches[intensity.checked_sub(1)? as usize * (branches.len() - 1) / (INTENSITIES as usize - 1)])
    }

    /// What models get of a data set, from its periods before the test `as_read`.
    pub(super) fn history(&self, case: Option<Case>, as_read: &History) -> History {
        let unchanged = self.prepared.as_of(&self.hierarchy, self.origin);
        if case.is_some() { unchanged.of_changed(&self.hierarchy, as_read.clone()) } else { unchanged }
    }

    /// One data set. Its random numbers depend only on the seed, the case and the series.
    pub fn data(&self, case: Option<Case>) -> History {
        let Some(Case { transform, intensity, sample }) = case.filter(|case| case.intensity > 0) else {
            return self.original.clone();
        };
        let (hierarchy, original, intensity) = (&self.hierarchy, &self.original, intensity.min(INTENSITIES));
        let mut shared = generator(self.seed, (sample * 16 + transform as u32) * 16 + intensity);
        let (strength, horizon) =
            (self.step(transform) * f64::from(intensity), original.periods() - self.origin);
        let (seed, shock) =
            (shared.random(), self.origin.saturating_sub(shared.random_range(1..=horizon.max(1))));
        let shift = 1.0 + if shared.random() { strength } else { -strength };
        let lost = self.branch(intensity).filter(|_| transform == Perturbation::BranchLoss);
        let end = if self.settings.training_only || transform == Perturbation::Missing {
            self.origin
        } else {
            original.periods()
        };

        let mut values = original.values().to_owned();
        for (leaf, row) in values.outer_iter_mut().skip(hierarchy.n_upper()).enumerate() {
            let (row, start) = (
                row.into_slice().expect("the rows are contiguous"),
                original.start(hierarchy.n_upper() + leaf).min(end),
            );
            let (random, own) = (&mut generator(seed, leaf as u32), &mut row[start..end]);
            let since = shock.clamp(start, end) - start;
            match transform {
                Perturbation::Jitter => transforms::jitter(own, strength, random),
                Perturbation::Scaling => transforms::scale(own, strength, random),
                Perturbation::Resizing => transforms::resize(own, strength, random),
                Perturbation::MagnitudeWarp => {
                    transforms::warp_magnitude(own, transforms::knots(strength, random))
                }
                Perturbation::TimeWarp => transforms::warp_time(own, transforms::knots(strength, random)),
                Perturbation::LevelShift => own[since..].iter_mut().for_each(|value| *value *= shift),
                Perturbation::Outliers => transforms::add_outliers(own, strength, random),
                Perturbation::Missing => transforms::lose_periods(own, strength, random),
                Perturbation::BranchLoss
                    if lost.is_some_and(|lost| hierarchy.level_of(lost).above(leaf) == lost) =>
                {
                    own[since..].fill(0.0)
                }
                Perturbation::BranchLoss => {}
            }
        }
        hierarchy.sum_upward(values.view_mut());
        original.with_values(values, (0..original.n_series()).map(|series| original.start(series)).collect())
    }
}
