//! What the page draws.

use std::iter::repeat_n;

use tiercast_core::residual_view;
use tiercast_spec::words::counted;
use tiercast_spec::{
    Children, MatrixPicture, Metric, Numbers, PairForecast, Part, SeriesView, Worst, WorstSeries,
};

use super::{Board, CellState, Pair, Results};

/// A stack of more layers than this cannot be told apart by colour.
const MOST_PARTS: usize = 7;
const LARGEST_PICTURE: usize = 2000;

impl Results {
    /// A series' values from period `first` on, with NaN before it started.
    fn history(&self, series: usize, first: usize) -> Numbers {
        let history = self.dataset.panel.as_read();
        if self.items.is_new(series) {
            return repeat_n(f64::NAN, history.periods() - first).collect();
        }
        repeat_n(f64::NAN, history.start(series))
            .chain(history.series(series).iter().copied())
            .skip(first)
            .collect()
    }

    pub(super) fn series(&self, cell: &CellState, series: usize) -> SeriesView {
        let (calendar, periods) = (&self.dataset.table.calendar, self.dataset.periods());
        let is_known = !self.items.is_new(series);
        let base =
            cell.fit.as_ref().filter(|_| is_known).and_then(|fit| fit.series(series, self.timeline.horizon));
        let pair = cell.pairs.first();
        let forecast = |pair: &Pair| self.pair_forecast((pair, pair.plan.base()), &[series], 1);
        let (values, bands) = pair.map(forecast).map(|shown| (shown.values, shown.bands)).unzip();
        let view = SeriesView {
            series: series as u32,
            name: self.items.name(series),
            keys: self.items.keys(series),
            dates: (0..periods + self.timeline.horizon).map(|period| calendar.date(period)).collect(),
            labels: (0..periods + self.timeline.horizon).map(|period| calendar.label(period)).collect(),
            history: self.history(series, 0),
            adjusted: self.adjusted_in(pair.map(|pair| &*pair.forecast), series),
            plan: Default::default(),
            forecast: values,
            unpinned: pair
                .filter(|pair| is_known && pair.applied.is_some())
                .map(|pair| Numbers(pair.forecast.values.row(series).to_vec())),
            bands: bands.filter(|_| pair.is_some_and(|pair| pair.ranges.is_some())).unwrap_or_default(),
            compared: cell
                .compared
                .iter()
                .filter(|_| is_known)
                .map(|pair| PairForecast { bands: Vec::new(), ..forecast(pair) })
                .collect(),
            residuals: base
                .as_ref()
                .and_then(|base| residual_view(&base.residuals, periods, self.timeline.season)),
            fitted: base.as_ref().map(|base| base.model.clone()),
            base: base.map(|base| Numbers(base.values)),
        };
        self.with_plan(view, pair)
    }

    pub(super) fn children(&self, pair: &Pair, parent: usize, first_chain: usize) -> Children {
        let (base, periods) = (pair.plan.base(), self.dataset.periods());
        let children = self.browser.children(parent, first_chain);
        let (largest, others) =
            children.split_at(if children.len() > MOST_PARTS { MOST_PARTS - 1 } else { children.len() });
        let part = |name, members: &[usize]| {
            let mut values = vec![0.0; periods + self.timeline.horizon];
            for &member in members {
                let history = self.dataset.actuals((&self.items, base.prices()), member, 0..periods);
                let own = history.iter().chain(base.shown().values.row(member));
                values.iter_mut().zip(own).for_each(|(sum, value)| *sum += value);
            }
            Part { name, values: Numbers(values) }
        };
        let rest = (!others.is_empty()).then(|| part(counted(others.len(), "other", "others"), others));
        let own = largest.iter().map(|&child| part(self.items.name_under(child, parent), &[child]));
        Children { parts: own.chain(rest).collect() }
    }

    pub(super) fn matrix(&self, size: usize) -> MatrixPicture {
        let (hierarchy, size) = (&self.dataset.hierarchy, size.clamp(1, LARGEST_PICTURE));
        let width = hierarchy.n_leaves().min(size);
        let mut picture = MatrixPicture { width, level_heights: Vec::new(), pixels: Vec::new() };
        // Each level gets the same room at most, or the bottom would squeeze out the rest.
        let room = if hierarchy.n_series() <= size { size } else { (size / hierarchy.levels().len()).max(1) };
        let scaled = |position: usize, count: usize, pixels: usize| {
            (position as u64 * pixels as u64 / count as u64) as usize
        };
        for level in hierarchy.levels() {
            let (top, height) = (picture.pixels.len(), level.series.len().min(room));
            picture.pixels.resize(top + height * width, 0);
            picture.level_heights.push(height);
            for leaf in 0..hierarchy.n_leaves() {
                let row = scaled(level.above(leaf) - level.series.start, level.series.len(), height);
                picture.pixels[top + row * width + scaled(leaf, hierarchy.n_leaves(), width)] = 1;
            }
        }
        picture
    }

    pub(super) fn worst(
        &self,
        board: &Board,
        row: usize,
        level: Option<usize>,
        metric: Metric,
        limit: usize,
    ) -> Option<Worst> {
        let (hierarchy, calendar) = (&self.dataset.hierarchy, &self.dataset.table.calendar);
        let errors = &board.scored.get(row)?.errors;
        let scores = errors.by_series(metric).or_else(|| errors.by_series(Metric::Rmsse))?;
        let among = level
            .map_or(Some(0..scores.len()), |level| Some(hierarchy.levels().get(level)?.series.clone()))?;
        let mut ranked: Vec<_> = among.filter_map(|series| Some((series, scores[series]?))).collect();
        ranked.sort_by(|one, other| other.1.abs().total_cmp(&one.1.abs()));
        let context = (2 * self.timeline.horizon).max(2 * self.timeline.season).max(8);
        let shown = board.origins.first()?.saturating_sub(context)..self.dataset.periods();
        let describe = |(series, score)| WorstSeries {
            series: series as u32,
            name: hierarchy.name(series),
            score,
            actuals: self.history(series, shown.start),
            forecasts: errors
                .forecasts()
                .map(|window| window.row(series).to_vec())
                .zip(&board.origins)
                .map(|(values, origin)| values.into_iter().take(shown.end - origin).collect())
                .collect(),
        };
        Some(Worst {
            dates: shown.clone().map(|period| calendar.date(period)).collect(),
            labels: shown.clone().map(|period| calendar.label(period)).collect(),
            starts: board.origins.iter().map(|origin| origin - shown.start).collect(),
            series: ranked.into_iter().take(limit).map(describe).collect(),
        })
    }
}
