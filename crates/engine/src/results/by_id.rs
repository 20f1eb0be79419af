//! The tables that hierarchicalforecast works with, in which each series has a `unique_id`.

use std::collections::HashSet;

use super::pair::versions;
use super::{Out, Pair, Results, WriteError, not_ready};
use crate::memory::check_size;

impl Results {
    /// Each id once, with its series. A branch that ends early counts among the bottom series.
    fn ids(&self) -> Vec<(usize, String)> {
        let mut seen = HashSet::new();
        let mut ids: Vec<_> = self.items.in_order().zip(self.items.hierarchy().ids()).collect();
        ids.reverse();
        ids.retain(|(_, id)| seen.insert(id.clone()));
        ids.reverse();
        // A total that the user's own hierarchy lacks would be a stranger in their other tables.
        ids.drain(..usize::from(self.dataset.hierarchy.outline().lacks_total()));
        ids
    }

    pub(super) fn write_id_history(&self, sheet: &mut Out) -> Result<(), WriteError> {
        let (history, calendar) = (self.dataset.panel.as_read(), &self.dataset.table.calendar);
        let dates: Vec<_> = (0..history.periods()).map(|period| calendar.date(period)).collect();
        sheet.texts(["unique_id", "ds", "y"])?;
        sheet.end_row()?;
        for (series, id) in self.ids().into_iter().filter(|(series, _)| !self.items.is_new(*series)) {
            for (date, &value) in dates[history.start(series)..].iter().zip(history.series(series)) {
                sheet.texts([id.as_str(), date])?;
                sheet.numbers([value])?;
                sheet.end_row()?;
            }
        }
        Ok(())
    }

    /// The columns are named as the forecasts' are with no reconciler, so that the two tables go together.
    pub(super) fn write_id_fitted(&self, pairs: &[Pair], sheet: &mut Out) -> Result<(), WriteError> {
        let models: Vec<_> =
            pairs.chunk_by(|one, other| one.model == other.model).map(|same| &same[0]).collect();
        let history = self.dataset.panel.history();
        let residuals = |pair: &&Pair| Some(pair.fit.as_ref()?.fitted()?.residuals(history.periods()));
        let residuals = models.iter().map(residuals).collect::<Option<Vec<_>>>().ok_or_else(not_ready)?;
        let dates: Vec<_> =
            (0..history.periods()).map(|period| self.dataset.table.calendar.date(period)).collect();
        sheet.texts(["unique_id", "ds", "y"])?;
        models.iter().try_for_each(|pair| sheet.texts([format!("{}/none", pair.model).as_str()]))?;
        sheet.end_row()?;
        for (series, id) in self.ids().into_iter().filter(|(series, _)| !self.items.is_new(*series)) {
            for (period, &value) in (history.start(series)..).zip(history.series(series)) {
                // A model may keep its latest residuals only.
                let fitted =
                    residuals.iter().map(|own| match (period + own.ncols()).checked_sub(dates.len()) {
                        Some(column) => value - own[(series, column)],
                        None => f64::NAN,
                    });
                sheet.texts([id.as_str(), &dates[period]])?;
                sheet.numbers([value].into_iter().chain(fitted))?;
                sheet.end_row()?;
            }
        }
        Ok(())
    }

    /// A branch that ends early is on each level below, since hierarchicalforecast wants every level whole.
    pub(super) fn write_id_tags(&self, mut sheet: Out) -> Result<(), WriteError> {
        sheet.texts(["level", "unique_id"])?;
        sheet.end_row()?;
        let ids = self.items.in_order().zip(self.items.hierarchy().ids());
        for (series, id) in ids.skip(usize::from(self.dataset.hierarchy.outline().lacks_total())) {
            sheet.texts([self.items.level_of(series).name.as_str(), &id])?;
            sheet.end_row()?;
        }
        Ok(sheet.finish()?)
    }

    pub(super) fn write_id_matrix(&self, sheet: &mut Out) -> Result<(), WriteError> {
        let hierarchy = self.items.hierarchy();
        check_size(
            self.dataset.limits,
            hierarchy.n_series(),
            hierarchy.n_leaves(),
            tiercast_spec::Control::Structure,
        )?;
        let ids = self.ids();
        let leaves =
            ids.iter().filter(|(series, _)| self.items.is_bottom(*series)).map(|(_, id)| id.as_str());
        sheet.texts(["unique_id"].into_iter().chain(leaves))?;
        sheet.end_row()?;
        for (series, id) in &ids {
            let level = self.items.level_of(*series);
            sheet.texts([id.as_str()])?;
            sheet.numbers(
                self.items.bottom().map(|leaf| f64::from(self.items.above(leaf, level) == *series)),
            )?;
            sheet.end_row()?;
        }
        Ok(())
    }

    pub(super) fn write_id_forecasts(&self, pairs: &[Pair], sheet: &mut Out) -> Result<(), WriteError> {
        sheet.texts(["unique_id", "ds"])?;
        for (Pair { model, reconciler, plan, .. }, version) in versions(pairs) {
            let scenario = plan.name_of(version).map(|name| format!("/{name}")).unwrap_or_default();
            let bounds = self
                .interval_levels
                .iter()
                .flat_map(|level| [format!("-lo-{level}"), format!("-hi-{level}")]);
            for ending in [String::new()].into_iter().chain(bounds) {
                sheet.texts([format!("{model}/{reconciler}{scenario}{ending}").as_str()])?;
            }
        }
        sheet.end_row()?;
        let dates = self.dates();
        let is_written = |series| !pairs[0].plan.inputs.view.bottom || self.items.is_bottom(series);
        for (series, id) in self.ids().into_iter().filter(|&(series, _)| is_written(series)) {
            let own: Vec<_> = versions(pairs).map(|shown| self.pair_forecast(shown, &[series], 1)).collect();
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
