//! Units times a price, on the bottom level, summed upward.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2};
use tiercast_series::{Covariate, Hierarchy};
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{Control, Diagnostic};

use crate::{Items, Launches, Setting};

/// Each bottom series' price, from a covariate.
pub struct Prices {
    covariates: Arc<[Covariate]>,
    position: usize,
    /// Bottom series with the covariate's groups that they take the mean of, in order.
    groups: Vec<(u32, u32)>,
    /// The prices of the periods ahead, with NaN where there are none.
    pub(crate) ahead: Array2<f64>,
}

impl Prices {
    /// A new item has the price of the one that it is like. A period without a price has the latest before it.
    pub fn new(
        Setting { items, periods, .. }: Setting,
        data: &Hierarchy,
        (covariates, name): (&Arc<[Covariate]>, &str),
        launches: &Launches,
    ) -> Result<Self, Diagnostic> {
        let amounts = || covariates.iter().enumerate().filter(|(_, covariate)| !covariate.is_label);
        let Some((position, covariate)) = amounts().find(|(_, covariate)| covariate.name == name) else {
            let hint = match amounts().next() {
                Some(_) => {
                    format!("Choose among {}.", quoted_list(amounts().map(|(_, covariate)| &covariate.name)))
                }
                None => "Add it as a column of the data, or join a file that has it.".to_owned(),
            };
            let message = format!(
                "The forecasts cannot be multiplied by \"{name}\": no covariate of numbers in use has that name."
            );
            return Err(Diagnostic::new(message, hint).at(Control::Price));
        };
        let rows = data.leaf_of_row().iter().zip(&covariate.group_of_row);
        let mut groups: Vec<_> =
            rows.filter_map(|(leaf, group)| Some((data.n_upper() as u32 + leaf, (*group)?))).collect();
        groups.sort_unstable();
        groups.dedup();
        let mut prices =
            Self { covariates: Arc::clone(covariates), position, groups, ahead: Array2::zeros((0, 0)) };
        for &leaf in launches.blends.keys() {
            if let (Some(like), []) = (launches.like(leaf), prices.groups_of(leaf)) {
                let borrowed: Vec<_> =
                    prices.groups_of(like).iter().map(|&(_, group)| (leaf as u32, group)).collect();
                let at = prices.groups.partition_point(|&(own, _)| own < leaf as u32);
                prices.groups.splice(at..at, borrowed);
            }
        }
        let mut ahead = Array2::from_elem((items.n_series(), periods.horizon), f64::NAN);
        for leaf in items.bottom() {
            prices.fill(leaf, periods.ahead(), ahead.row_mut(leaf).into_slice().expect("stored by rows"));
        }
        Ok(Self { ahead, ..prices })
    }

    pub fn covariate(&self) -> &Covariate {
        &self.covariates[self.position]
    }

    /// Whether some bottom series sums rows that have different prices.
    pub fn are_averaged(&self) -> bool {
        self.groups.windows(2).any(|pair| pair[0].0 == pair[1].0)
    }

    fn groups_of(&self, leaf: usize) -> &[(u32, u32)] {
        let before = |leaf: usize| self.groups.partition_point(|&(own, _)| (own as usize) < leaf);
        &self.groups[before(leaf)..before(leaf + 1)]
    }

    /// Periods before the first price get that one.
    fn fill(&self, leaf: usize, periods: Range<usize>, prices: &mut [f64]) {
        let Covariate { values, step_of_period, .. } = self.covariate();
        let mut count = 0.0;
        prices.fill(0.0);
        for &(_, group) in self.groups_of(leaf) {
            let at = |period: usize| {
                Some(values[(group as usize, (*step_of_period.get(period)?)? as usize)])
                    .filter(|value| !value.is_nan())
            };
            let first = (0..periods.start).rev().chain(periods.start..step_of_period.len()).find_map(at);
            let Some(mut latest) = first.map(|value| (value, as_typed(value))) else { continue };
            for (price, period) in prices.iter_mut().zip(periods.clone()) {
                if let Some(value) = at(period).filter(|&value| value != latest.0) {
                    latest = (value, as_typed(value));
                }
                *price += latest.1;
            }
            count += 1.0;
        }
        prices.iter_mut().for_each(|price| *price /= count);
    }

    /// Refuses forecasts that have no price, since their money would be left out unseen.
    pub fn check(&self, items: &Items, units: ArrayView2<f64>) -> Result<(), Diagnostic> {
        let lacks = |&leaf: &usize| {
            self.ahead[(leaf, 0)].is_nan() && units.row(leaf).iter().any(|&units| units != 0.0)
        };
        let unpriced: Vec<_> = items.bottom().filter(lacks).collect();
        if unpriced.is_empty() {
            return Ok(());
        }
        let names = quoted_list(unpriced.iter().map(|&leaf| items.name(leaf)));
        let message = format!(
            "{} a forecast and no \"{}\": {names}.",
            counted(unpriced.len(), "series has", "series have"),
            self.covariate().name
        );
        Err(Diagnostic::new(message, "Give each of them a value of it.").at(Control::Price))
    }

    /// Forecasts or a sample path, as money.
    pub fn times(&self, items: &Items, units: ArrayView2<f64>) -> Array2<f64> {
        let mut money = items.padded(units);
        money.zip_mut_with(&self.ahead, |value, &price| *value = worth(*value, price));
        items.sum_upward(&mut money);
        money
    }

    /// One series' `actuals` in some periods, as money at the prices of their time.
    pub fn history(
        &self,
        items: &Items,
        series: usize,
        actuals: ArrayView2<f64>,
        periods: Range<usize>,
    ) -> Vec<f64> {
        let (mut sums, mut prices) = (vec![0.0; periods.len()], vec![0.0; periods.len()]);
        for leaf in items.leaves(series).filter(|&leaf| !items.is_new(leaf)) {
            self.fill(leaf, periods.clone(), &mut prices);
            let units = &actuals.row(leaf).to_slice().expect("stored by rows")[periods.clone()];
            sums.iter_mut()
                .zip(units)
                .zip(&prices)
                .for_each(|((sum, &units), &price)| *sum += worth(units, price));
        }
        sums
    }
}

/// Nothing is worth nothing, also without a price.
pub(crate) fn worth(units: f64, price: f64) -> f64 {
    if units == 0.0 { 0.0 } else { units * price }
}

/// Covariates are stored in single precision, where 19.99 is 19.9899997. This is the shortest decimal that is stored so.
fn as_typed(stored: f32) -> f64 {
    let rounded =
        [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6].into_iter().map(|unit| (f64::from(stored) * unit).round() / unit);
    rounded.into_iter().find(|&value| value as f32 == stored).unwrap_or(stored.into())
}
