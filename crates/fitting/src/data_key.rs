//! The fingerprint of a history and its task.

use std::hash::Hasher;

use siphasher::sip128::Hasher128;
use tiercast_series::History;

use crate::key::Key;
use crate::task::Task;

impl Key {
    /// Of a history, with its hierarchy and its task up to the end of the horizon. The seed is left out.
    pub fn of_data(task: &Task, history: &History) -> Self {
        let observed = history.observed();
        let mut hasher =
            Self::of(&format!("{:?}", (observed.map(|(_, rules)| rules), history.guidance()))).hasher();
        let mut add = |number: f64| hasher.write(&number.to_le_bytes());
        let (hierarchy, end) = (&task.hierarchy, history.periods() + task.timeline.horizon);
        let sizes = [history.n_series(), history.periods(), task.timeline.horizon, task.timeline.season];
        sizes.into_iter().for_each(|size| add(size as f64));
        hierarchy.key_sizes().for_each(|(_, n_labels)| add(n_labels as f64));
        // A job may prepare earlier origins from these.
        for &value in observed.iter().flat_map(|(rows, _)| rows) {
            add(if value.is_nan() { f64::MAX } else { value });
        }
        if observed.is_some() || !task.covariates.is_empty() {
            hierarchy.leaf_of_row().iter().for_each(|&leaf| add(leaf.into()));
        }
        for leaf in 0..hierarchy.n_leaves() {
            let series = hierarchy.n_upper() + leaf;
            (0..hierarchy.key_sizes().count())
                .for_each(|key| add(hierarchy.code(series, key).map_or(-1.0, f64::from)));
            hierarchy.levels().iter().for_each(|level| add(level.above(leaf) as f64));
            [history.start(series), history.has_stopped(series).into()]
                .into_iter()
                .for_each(|value| add(value as f64));
            history.series(series).iter().copied().for_each(&mut add);
        }
        for date in task.calendar.iter().flat_map(|(_, dates)| dates.iter().take(history.periods())) {
            [date.year, date.month.into(), date.day.into(), date.hour.into()]
                .into_iter()
                .for_each(|part| add(part.into()));
        }
        for covariate in task.covariates.iter() {
            let known = if covariate.is_known_ahead { end } else { history.periods() };
            add(f64::from(u8::from(covariate.is_label)));
            covariate.group_of_row.iter().for_each(|group| add(group.map_or(-1.0, f64::from)));
            for step in covariate.step_of_period.iter().take(known) {
                add(step.map_or(-1.0, f64::from));
                let values = step.iter().flat_map(|&step| covariate.values.column(step as usize));
                values.for_each(|&value| add(if value.is_nan() { f64::MAX } else { value.into() }));
            }
        }
        hierarchy.levels().iter().fold(Self(hasher.finish128().as_u128()), |key, level| key.with(&level.name))
    }
}
