//! Safety stock: how far demand over a lead time may exceed its forecast.
//!
//! It is a quantile of the sample paths' sums, so it allows for errors that last from one period to the next.

use ndarray::{Array2, ArrayView2};
use tiercast_spec::plan::{Stock, StockRule};
use tiercast_spec::{Control, Diagnostic, Fix, OverTime};

use crate::{Items, Launches, Missing, Periods};

/// What one series' stock has to cover.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cover {
    pub lead_time: usize,
    pub service_level: f64,
}

/// Each series' cover: the usual one, unless `rules` name its labels.
pub fn covers(
    items: &Items,
    periods: Periods,
    stock: &Stock,
    rules: &[StockRule],
) -> Result<Vec<Cover>, Diagnostic> {
    if !periods.add_up() {
        let message =
            "Safety stock covers the demand of a lead time, but these values do not add up over time.";
        let fix = Fix::read("Add them up", |change| change.over_time = Some(OverTime::Sum));
        let hint = "Forecast what is sold or used. If these values are that, have them added up.";
        return Err(Diagnostic::new(message, hint).at(Control::Stock).with_fix(fix));
    }
    let usual =
        Cover { lead_time: stock.lead_time.unwrap_or(1), service_level: stock.service_level.unwrap_or(95.0) };
    let mut covers = vec![usual; items.n_series()];
    for rule in rules {
        let refuse = |sentence: String| {
            let message =
                format!("The stock settings of {} have no effect. {sentence}", items.name_of(&rule.series));
            Diagnostic::new(message, "Give their labels as in the data, or remove them.").at(Control::Stock)
        };
        let labels = items.in_key_order(&rule.series).map_err(Missing::sentence).map_err(refuse)?;
        let leaves: Vec<_> = items.leaves_with(&labels).collect();
        if leaves.is_empty() {
            return Err(refuse("No series has those labels.".to_owned()));
        }
        for level in items.hierarchy().levels() {
            for series in leaves
                .iter()
                .map(|&leaf| items.above(leaf, level))
                .filter(|&series| items.has(series, &labels))
            {
                let Cover { lead_time, service_level } = &mut covers[series];
                (*lead_time, *service_level) =
                    (rule.lead_time.unwrap_or(*lead_time), rule.service_level.unwrap_or(*service_level));
            }
        }
    }
    match covers.iter().map(|cover| cover.lead_time).max().filter(|&longest| longest > periods.horizon) {
        Some(longest) => {
            let count = |periods_long| periods.calendar.frequency().count(periods_long);
            let message = format!(
                "A lead time of {} is longer than the {} forecast.",
                count(longest),
                count(periods.horizon)
            );
            Err(Diagnostic::new(message, "Forecast at least as far ahead.")
                .at(Control::Horizon)
                .with_fix(Fix::Horizon(longest)))
        }
        None => Ok(covers),
    }
}

/// Each series' deviations in every path, summed over its lead time so far.
pub struct SafetyStock<'a> {
    items: &'a Items,
    covers: &'a [Cover],
    sums: Array2<f64>,
}

impl<'a> SafetyStock<'a> {
    pub fn new(items: &'a Items, covers: &'a [Cover], n_paths: usize) -> Self {
        Self { items, covers, sums: Array2::zeros((items.n_series(), n_paths)) }
    }

    /// Takes in one period's `deviations`, which are the data's series × paths.
    pub fn add(&mut self, step: usize, deviations: ArrayView2<f64>, launches: &Launches) {
        let mut all = self.items.padded(deviations);
        if !launches.is_empty() {
            for (&leaf, blend) in &launches.blends {
                for path in 0..all.ncols() {
                    all[(leaf, path)] = blend.mix(leaf, step, &|series| deviations[(series, path)]);
                }
            }
            self.items.carry_upward(deviations, &mut all);
        }
        for ((mut sums, own), cover) in self.sums.outer_iter_mut().zip(all.outer_iter()).zip(self.covers) {
            if step < cover.lead_time {
                sums += &own;
            }
        }
    }

    /// Each series' safety stock, which is never below zero.
    pub fn finish(mut self) -> Vec<f64> {
        let rows = self.sums.outer_iter_mut().map(|row| row.into_slice().expect("stored by rows"));
        rows.zip(self.covers)
            .map(|(sums, cover)| quantile(sums, cover.service_level / 100.0).max(0.0))
            .collect()
    }
}

/// The value at position p·(N − 1) of N values, which it sorts.
pub fn quantile(values: &mut [f64], probability: f64) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let position = probability * (values.len() - 1) as f64;
    let (low, high) = (values[position as usize], values[position.ceil() as usize]);
    low + position.fract() * (high - low)
}
