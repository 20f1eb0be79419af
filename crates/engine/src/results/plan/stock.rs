//! Safety stock and reorder points, as a list and as a table.

use std::rc::Rc;

use ndarray::s;
use tiercast_plan::{Cover, Launches, SafetyStock, covers};
use tiercast_spec::Diagnostic;
use tiercast_spec::plan::{StockPage, StockQuery, StockRow};

use super::{Out, Pair, Results, WriteError};
use crate::pins::Narrowing;
use crate::plan::Version;
use crate::results::forecast_tables::sampler;
use crate::results::pair::versions;

/// All that safety stock depends on besides the paths. Overrides are not among it, since they keep every range's width.
pub(crate) struct StockKey(Vec<Cover>, Rc<Launches>, Option<Rc<Narrowing>>);

impl PartialEq for StockKey {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && self.1.does_as(&other.1) && self.2 == other.2
    }
}

/// Every series' cover and safety stock.
struct Stocks(Vec<Cover>, Rc<Vec<f64>>);

impl Results {
    fn stocks(&self, pair: &Pair) -> Result<Stocks, Diagnostic> {
        let ((ranges, reconciliation), stock) = (sampler(pair)?, &pair.plan.inputs.plan.stock);
        let covers = covers(&self.items, self.setting().periods, stock, &stock.rules)?;
        let key = StockKey(covers.clone(), Rc::clone(&pair.plan.launches), pair.narrowing.clone());
        if let Some(safety) = ranges.safety_stock.get(&key) {
            return Ok(Stocks(covers, safety));
        }
        let mut safety = SafetyStock::new(&self.items, &covers, ranges.uncertainty.n_paths());
        for step in 0..covers.iter().map(|cover| cover.lead_time).max().unwrap_or(0) {
            let mut paths = ranges.uncertainty.paths(&self.dataset.hierarchy, reconciliation, step)?;
            paths
                .indexed_iter_mut()
                .for_each(|((series, _), path)| *path = pair.deviation((series, step), *path));
            safety.add(step, paths.view(), &pair.plan.launches);
        }
        let safety = safety.finish();
        ranges.safety_stock.trim(1);
        Ok(Stocks(covers, ranges.safety_stock.insert(key, safety)))
    }

    /// A row with its numbers alone.
    fn stock_row(&self, Stocks(covers, safety): &Stocks, version: &Version, series: usize) -> StockRow {
        let Cover { lead_time, service_level } = covers[series];
        let cells = s![series, ..lead_time];
        let demand = version.units.values.slice(cells).sum();
        // Nobody stocks what they have taken out of the plan.
        let is_withdrawn = demand == 0.0 && version.units.baseline.slice(cells).sum() != 0.0;
        let safety = if is_withdrawn { 0.0 } else { safety[series] };
        let safety_stock = if self.rules.whole_numbers { safety.ceil() } else { safety };
        StockRow {
            series: series as u32,
            lead_time,
            service_level,
            demand,
            safety_stock,
            reorder_point: demand + safety_stock,
            ..StockRow::default()
        }
    }

    pub(in crate::results) fn stock_page(
        &self,
        pair: &Pair,
        query: &StockQuery,
    ) -> Result<StockPage, Diagnostic> {
        let (stocks, mut found) = (self.stocks(pair)?, self.items.bottom().collect());
        self.items.search(&query.search, &mut found);
        let row = |series| self.stock_row(&stocks, pair.plan.base(), series);
        let mut sized: Vec<_> = found.into_iter().map(|series| (row(series).demand, series)).collect();
        sized.sort_by(|one, other| other.0.total_cmp(&one.0));
        let offset = query.offset.min(sized.len());
        let named = |&(_, series): &(f64, usize)| StockRow {
            name: self.items.name(series),
            keys: self.items.keys(series),
            ..row(series)
        };
        Ok(StockPage {
            total: sized.len(),
            offset,
            rows: sized[offset..].iter().take(query.limit).map(named).collect(),
        })
    }

    pub(in crate::results) fn write_stock(&self, pairs: &[Pair], sheet: &mut Out) -> Result<(), WriteError> {
        pairs.iter().try_for_each(|pair| self.stocks(pair).map(drop))?;
        let names =
            ["demand", "safety_stock", "reorder_point", "lead_time", "service_level", "model", "reconciler"];
        self.write_header(pairs, &names, sheet)?;
        for (pair, version) in versions(pairs) {
            let stocks = self.stocks(pair)?;
            for series in self.written(pair) {
                let row = self.stock_row(&stocks, version, series);
                sheet.series(&self.series_name(series))?;
                sheet.numbers([
                    row.demand,
                    row.safety_stock,
                    row.reorder_point,
                    row.lead_time as f64,
                    row.service_level,
                ])?;
                sheet.texts(
                    [pair.model.as_str(), &pair.reconciler].into_iter().chain(pair.plan.name_of(version)),
                )?;
                sheet.end_row()?;
            }
        }
        Ok(())
    }
}
