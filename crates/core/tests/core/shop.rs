use std::sync::Arc;

use ndarray::Array2;
use tiercast_core::{Hierarchy, Panel, Task};

use crate::support::{keys, noise, task};

pub const STORES: usize = 12;
pub const PERIODS: usize = 96;
pub const HORIZON: usize = 8;

/// Quarterly data with a further `HORIZON` periods, which only scores see.
pub struct Shop {
    pub task: Task,
    pub panel: Panel,
}

impl Shop {
    pub fn new(mut value: impl FnMut(usize, usize) -> f64) -> Self {
        let labels: Vec<_> =
            (0..STORES).map(|store| vec![format!("{}", store / 4), format!("{store:02}")]).collect();
        let hierarchy =
            Hierarchy::new(&keys(&["region", "store"], &labels), STORES, &"region/store".parse().unwrap())
                .unwrap();
        let values =
            Array2::from_shape_fn((STORES, PERIODS + HORIZON), |(store, period)| value(store, period));
        Self {
            panel: Panel::new(&hierarchy, values.into_shared(), None),
            task: task(&Arc::new(hierarchy), 4, HORIZON),
        }
    }

    pub fn noisy() -> Self {
        let mut noise = noise(1);
        let shocks: Vec<_> = (0..PERIODS + HORIZON).map(|_| noise()).collect();
        Self::new(|store, period| {
            (10.0 + store as f64) * [1.3, 0.8, 1.0, 0.9][period % 4] + shocks[period] + noise()
        })
    }

    pub fn history(&self) -> tiercast_core::History {
        self.panel.history_before(&self.task.hierarchy, PERIODS)
    }
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
