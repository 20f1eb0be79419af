//! The losses of networks that give one number for each period, and the windows that each needs.

use ndarray::{ArrayView2, ArrayViewMut2};
use rand::Rng;
use tiercast_learn::Random;
use tiercast_learn::net::{Tape, Var};
use tiercast_spec::networks::PointLoss;
use tiercast_spec::{Diagnostic, LevelWeights};

use super::data::{Data, Window};
use crate::loss::{Choice, Partition};

/// The hierarchical loss costs the square of this for each part of a batch.
const MOST_TOGETHER: usize = 64;

pub(super) struct Objective {
    loss: PointLoss,
    /// For the hierarchical loss, the groups of the bottom series.
    levels: Vec<Partition>,
}

impl Objective {
    pub fn new(loss: PointLoss, levels: Option<&LevelWeights>, data: &Data) -> Result<Self, Diagnostic> {
        let hierarchy = &data.task.hierarchy;
        let choice = Choice::new(levels, None, &data.task)?;
        let usual = if data.is_sparse { PointLoss::Squared } else { PointLoss::Absolute };
        let loss = if loss == PointLoss::Auto { usual } else { loss };
        Ok(Self { loss, levels: choice.levels(&data.task, &(hierarchy.n_upper()..hierarchy.n_series())) })
    }

    pub fn is_hierarchical(&self) -> bool {
        self.loss == PointLoss::Hierarchical
    }

    /// Neighbours among the bottom series, which share the most groups.
    pub fn neighbours(data: &Data, count: usize, random: &mut Random) -> impl Iterator<Item = usize> + use<> {
        let (n_upper, n_leaves) = (data.task.hierarchy.n_upper(), data.task.hierarchy.n_leaves());
        let first = random.random_range(0..n_leaves);
        (first..first + count.min(n_leaves).min(MOST_TOGETHER)).map(move |leaf| n_upper + leaf % n_leaves)
    }

    /// Errors can be summed only where they are of the same periods.
    pub fn random_windows(&self, data: &Data, count: usize, random: &mut Random) -> Vec<Window> {
        if !self.is_hierarchical() {
            return (0..count).map(|_| data.random_window(random)).collect();
        }
        let origin = data.random_origin(data.start(0), random);
        Self::neighbours(data, count, random).map(|series| data.window(series, origin)).collect()
    }

    /// `predicted` has a row for each period ahead, and a column for each window.
    pub fn penalise(&self, tape: &mut Tape, data: &Data, windows: &[Window], predicted: Var) -> f64 {
        let error = |predicted: ArrayView2<f32>, cell: (usize, usize)| {
            let window = &windows[cell.1];
            data.target(window, cell.0)
                .map_or(0.0, |target| window.weight * (predicted[cell] - window.scaled(target)))
        };
        let mixing = self.is_hierarchical().then(|| {
            let sizes = windows
                .iter()
                .map(|window| data.units[window.series] * f64::from(window.spread / window.weight));
            let leaves = windows.iter().map(|window| window.series - data.task.hierarchy.n_upper());
            mixing(&self.levels, &leaves.zip(sizes).collect::<Vec<_>>())
        });
        tape.penalise(predicted, |predicted, mut slopes: ArrayViewMut2<f32>| {
            let (share, mut sum, mut errors) =
                ((predicted.len() as f32).recip(), 0.0, vec![0.0; windows.len()]);
            for (step, mut slopes) in slopes.outer_iter_mut().enumerate() {
                errors
                    .iter_mut()
                    .enumerate()
                    .for_each(|(column, own)| *own = error(predicted, (step, column)));
                for (column, &error) in errors.iter().enumerate().filter(|(_, error)| **error != 0.0) {
                    let (loss, slope) = match (&mixing, self.loss) {
                        (Some(mixing), _) => {
                            let slope: f32 =
                                mixing[column * errors.len()..].iter().zip(&errors).map(|(a, b)| a * b).sum();
                            (error * slope / 2.0, slope)
                        }
                        (None, PointLoss::Absolute) => (error.abs(), error.signum()),
                        (None, _) => (error * error / 2.0, error),
                    };
                    sum += f64::from(share * loss);
                    slopes[column] += share * slope * windows[column].weight;
                }
            }
            sum
        })
    }
}

/// The matrix M for which eᵀMe / 2 is the hierarchical loss of some bottom series, each given with the
/// size of one unit of its error. A group counts only its members among them.
fn mixing(levels: &[Partition], members: &[(usize, f64)]) -> Vec<f32> {
    let mut matrix = vec![0.0; members.len() * members.len()];
    let all_weight: f64 = levels.iter().map(|level| level.weight).sum();
    for level in levels {
        for (row, &(leaf, size)) in matrix.chunks_exact_mut(members.len()).zip(members) {
            let is_together = |other: usize| level.group_of[other] == level.group_of[leaf];
            let group: f64 = members
                .iter()
                .filter(|other| is_together(other.0))
                .map(|other| (other.1 / size).powi(2))
                .sum();
            for (cell, other) in row.iter_mut().zip(members).filter(|(_, other)| is_together(other.0)) {
                *cell += (level.weight / all_weight * other.1 / size / group) as f32;
            }
        }
    }
    matrix
}

#[cfg(test)]
mod tests {
    use tiercast_learn::{Objective, Slope};

    use super::*;
    use crate::loss::{HierarchicalLoss, Ragged};

    #[test]
    fn a_whole_batch_has_the_gradient_of_the_hierarchical_loss() {
        let levels = [
            Partition::whole(4),
            Partition { group_of: vec![0, 0, 0, 1], weight: 2.0 },
            Partition::singles(4),
        ];
        let (sizes, errors) = ([1.0, 3.0, 0.5, 2.0], [0.3, -1.0, 2.0, 0.7]);
        let (cells, units) = (Ragged::new([0; 4], 1), sizes.map(|size| size as f32).to_vec());
        let spans = [Partition::singles(1)];
        let mut loss = HierarchicalLoss::scaled(cells, vec![0.0; 4], &levels, &spans, units, |series| {
            sizes[series] * sizes[series]
        });
        let mut slopes = [Slope::default(); 4];
        loss.slopes(&errors, &mut slopes);
        let matrix = mixing(&levels, &sizes.into_iter().enumerate().collect::<Vec<_>>());
        for (row, slope) in matrix.chunks(4).zip(slopes) {
            let found: f32 = row.iter().zip(errors).map(|(weight, error)| weight * error).sum();
            assert!((found - slope.gradient).abs() < 1e-6, "{found}, not {}", slope.gradient);
        }
    }
}
