//! Changes to the future values of covariates, such as "price +5% from April".

use std::collections::BTreeMap;

use ndarray::{Array2, s};
use tiercast_series::{Covariate, Hierarchy};
use tiercast_spec::plan::CovariateChange;
use tiercast_spec::words::quoted_list;

use crate::{Items, Missing, Periods};

/// The covariates after some changes, which leave the history as it is, or a sentence on the first fault.
pub fn change_covariates(
    (items, data): (&Items, &Hierarchy),
    periods: Periods,
    covariates: &[Covariate],
    changes: &[CovariateChange],
) -> Result<Vec<Covariate>, String> {
    let mut all = covariates.to_vec();
    for CovariateChange { covariate: name, change, series, from, until } in changes {
        let is_changeable = |covariate: &Covariate| covariate.is_known_ahead && !covariate.is_label;
        let covariate = all.iter_mut().find(|covariate| is_changeable(covariate) && covariate.name == *name).ok_or_else(|| {
            let names = quoted_list(covariates.iter().filter(|own| is_changeable(own)).map(|own| &own.name));
            format!("\"{name}\" is not among the covariates of numbers that are known ahead, which are {names}.")
        })?;
        let place = |date: &Option<String>, otherwise| {
            date.as_ref().map_or(Ok(otherwise), |date| periods.place(date))
        };
        let ahead = periods.ahead();
        let changed = place(from, 0)?.max(ahead.start)..(place(until, ahead.end)? + 1).min(ahead.end);

        let mut is_named = vec![false; items.n_series()];
        items
            .leaves_with(&items.in_key_order(series).map_err(Missing::sentence)?)
            .for_each(|leaf| is_named[leaf] = true);
        if !is_named.contains(&true) {
            return Err(format!("No series has the labels of {}.", items.name_of(series)));
        }
        // Series that shared their values part ways, and each period that is changed gets a step of its own.
        let mut groups = BTreeMap::new();
        for (group, &leaf) in covariate.group_of_row.iter_mut().zip(data.leaf_of_row()) {
            let (key, next) = ((*group, is_named[data.n_upper() + leaf as usize]), groups.len() as u32);
            *group = (key.0.is_some() || key.1).then(|| *groups.entry(key).or_insert(next));
        }
        let n_steps = covariate.values.ncols();
        let mut values = Array2::from_elem((groups.len(), n_steps + changed.len()), f32::NAN);
        for ((old, is_named), new) in groups {
            let mut row = values.row_mut(new as usize);
            old.into_iter()
                .for_each(|old| row.slice_mut(s![..n_steps]).assign(&covariate.values.row(old as usize)));
            for (step, period) in (n_steps..).zip(changed.clone()) {
                let value = covariate.step_of_period[period].map_or(f32::NAN, |step| row[step as usize]);
                row[step] = if is_named { change.applied_to(value.into()) as f32 } else { value };
            }
        }
        (n_steps as u32..)
            .zip(changed)
            .for_each(|(step, period)| covariate.step_of_period[period] = Some(step));
        covariate.values = values;
    }
    Ok(all)
}
