//! The effects in the horizon, under any plan.

use ndarray::{Array2, Array3, Axis, s};
use rayon::prelude::*;
use tiercast_fitting::{Inputs, Task};
use tiercast_series::History;

use super::amounts::Amounts;
use super::events::Events;
use super::sums::Sums;

/// What the history has taught of the drivers.
pub(super) struct Learned {
    /// Those of the covariates. Among the drivers, the holidays and then the calendar come after them.
    pub names: Vec<String>,
    pub amounts: Amounts,
    pub events: Events,
    pub sums: Sums,
}

/// What each driver adds to each series, as a share of its forecast without drivers.
pub(super) struct Lifts {
    /// Series × periods ahead × drivers. It has no series where nothing has an effect.
    pub shares: Array3<f32>,
    /// Series × periods ahead.
    factors: Array2<f32>,
    /// The bottom series whose plans were held back.
    pub held_back: Vec<u32>,
}

impl Lifts {
    pub fn horizon(&self) -> usize {
        self.factors.ncols()
    }

    pub fn factor(&self, series: usize, step: usize) -> f64 {
        self.factors.get((series, step)).map_or(1.0, |&factor| factor.into())
    }

    /// Multiplies each series' values ahead by their factors to some `power`.
    pub fn scaled(&self, mut values: Array2<f64>, power: i32) -> Array2<f64> {
        for (mut row, factors) in values.outer_iter_mut().zip(self.factors.outer_iter()) {
            row.iter_mut().zip(factors).for_each(|(value, &factor)| *value *= f64::from(factor).powi(power));
        }
        values
    }
}

impl Learned {
    pub fn driver_names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str).chain(["holidays", "calendar"])
    }

    pub fn lifts(&self, task: &Task, history: &History, horizon: usize) -> Lifts {
        let (hierarchy, n_drivers) = (&task.hierarchy, self.driver_names().count());
        let n_series = if self.sums.sizes.is_empty() { 0 } else { hierarchy.n_series() };
        let mut shares = Array3::<f32>::zeros((n_series, horizon, n_drivers));
        let mut factors = Array2::<f32>::ones((n_series, horizon));
        if n_series == 0 {
            return Lifts { shares, factors, held_back: Vec::new() };
        }
        let inputs = Inputs::new(task, history, super::reads(task));
        let n_upper = hierarchy.n_upper();
        let (mut uppers, mut leaves) = shares.view_mut().split_at(Axis(0), n_upper);
        let mut leaf_factors = factors.slice_mut(s![n_upper.., ..]);
        let rows = leaves.outer_iter_mut().into_par_iter().zip(leaf_factors.outer_iter_mut()).enumerate();
        let held_back = rows.filter_map(|(leaf, (mut shares, mut factors))| {
            let (input, mut own) = (inputs.of(n_upper + leaf), Array2::ones((horizon, n_drivers)));
            let is_held_back = self.amounts.multiply(leaf, input, &mut own);
            self.events.multiply(leaf, input, history.periods(), &mut own);
            // Each driver is credited with what it adds to the ones before it.
            for ((step, driver), own) in own.indexed_iter() {
                shares[(step, driver)] = factors[step] * (*own - 1.0) as f32;
                factors[step] *= *own as f32;
            }
            is_held_back.then_some((n_upper + leaf) as u32)
        });
        let held_back = held_back.collect();
        for (upper, mut shares) in uppers.outer_iter_mut().enumerate() {
            let parts = || {
                hierarchy
                    .leaves_under(upper)
                    .iter()
                    .map(|&leaf| (leaf as usize, self.sums.sizes[leaf as usize]))
            };
            let whole: f64 = parts().map(|(_, size)| size).sum();
            if whole <= 0.0 {
                continue;
            }
            let mut means = vec![0.0; horizon];
            for (leaf, size) in parts() {
                shares.scaled_add((size / whole) as f32, &leaves.index_axis(Axis(0), leaf));
                means
                    .iter_mut()
                    .zip(factors.row(n_upper + leaf))
                    .for_each(|(mean, &own)| *mean += size * f64::from(own));
            }
            for (step, mut shares) in shares.outer_iter_mut().enumerate() {
                let lift = means[step] / whole - 1.0;
                let kept = if lift > 0.0 { self.sums.kept[upper] } else { 1.0 };
                shares *= kept as f32;
                factors[(upper, step)] = (1.0 + kept * lift) as f32;
            }
        }
        Lifts { shares, factors, held_back }
    }
}
