//! The three tables that hierarchicalforecast works with, in which each series has a `unique_id`.

use std::collections::HashSet;

use super::{Out, Pair, Results, WriteError};
use crate::memory::check_size;

impl Results {
    /// Each id once, with its series. A branch that ends early counts among the bottom series.
    fn ids(&self) -> Vec<(usize, String)> {
        let mut seen = HashSet::new();
        let mut ids: Vec<_> = self.dataset.hierarchy.ids().into_iter().enumerate().rev().collect();
        ids.retain(|(_, id)| seen.insert(id.clone()));
        ids.reverse();
        ids
    }

    pub(super) fn write_id_history(&self, sheet: &mut Out) -> Result<(), WriteError> {
        let (history, calendar) = (self.dataset.panel.history(), &self.dataset.table.calendar);
        let dates: Vec<_> = (0..history.periods()).map(|period| calendar.date(period)).collect();
        sheet.texts(["unique_id", "ds", "y"])?;
        sheet.end_row()?;
        for (series, id) in self.ids() {
            for (date, &value) in dates[history.start(series)..].iter().zip(history.series(series)) {
                sheet.texts([id.as_str(), date])?;
                sheet.numbers([value])?;
                sheet.end_row()?;
            }
        }
        Ok(())
    }

    pub(super) fn write_id_matrix(&self, sheet: &mut Out) -> Result<(), WriteError> {
        let hierarchy = &self.dataset.hierarchy;
        check_size(
            self.dataset.limits,
            hierarchy.n_series(),
            hierarchy.n_leaves(),
            tiercast_spec::Control::Structure,
        )?;
        let ids = self.ids();
        let leaves =
            ids.iter().filter(|(series, _)| *series >= hierarchy.n_upper()).map(|(_, id)| id.as_str());
        sheet.texts(["unique_id"].into_iter().chain(leaves))?;
        sheet.end_row()?;
        for (series, id) in &ids {
            let level = hierarchy.level_of(*series);
            sheet.texts([id.as_str()])?;
            sheet.numbers((0..hierarchy.n_leaves()).map(|leaf| f64::from(level.above(leaf) == *series)))?;
            sheet.end_row()?;
        }
        Ok(())
    }

    pub(super) fn write_id_forecasts(&self, pairs: &[Pair], sheet: &mut Out) -> Result<(), WriteError> {
        sheet.texts(["unique_id", "ds"])?;
        for Pair { model, reconciler, .. } in pairs {
            let bounds = self
                .interval_levels
                .iter()
                .flat_map(|level| [format!("-lo-{level}"), format!("-hi-{level}")]);
            for ending in [String::new()].into_iter().chain(bounds) {
                sheet.texts([format!("{model}/{reconciler}{ending}").as_str()])?;
            }
        }
        sheet.end_row()?;
        let dates = self.dates();
        for (series, id) in self.ids() {
            let own: Vec<_> = pairs.iter().map(|pair| self.pair_forecast(pair, series..series + 1)).collect();
            for (step, date) in dates.iter().enumerate() {
                sheet.texts([id.as_str(), date])?;
                for pair in &own {
                    sheet.numbers([pair.values[step]])?;
                    sheet.numbers(pair.bands.iter().flat_map(|band| [band.low[step], band.high[step]]))?;
                }
                sheet.end_row()?;
            }
        }
        Ok(())
    }
}
