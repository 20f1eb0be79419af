//! The plan's grid: items down and periods across, cut to the rows on screen.

use std::ops::Range;

use ndarray::{ArrayView1, s};
use tiercast_plan::{Outline, difference};
use tiercast_spec::Numbers;
use tiercast_spec::plan::{GridPage, GridQuery, GridRow, OverrideState, Sort, SortBy};

use super::{Pair, Results, change};
use crate::browse::unfold;

impl Results {
    pub(in crate::results) fn grid(&self, pair: &Pair, query: &GridQuery) -> Option<GridPage> {
        let (items, periods) = (&self.items, self.setting().periods);
        let (columns, steps): (Vec<_>, Vec<_>) = periods.columns(query.sums).into_iter().unzip();
        let sorted = |series| self.sorted(pair, query.sort, &steps, series);
        let mut page =
            GridPage { sums: periods.sums(), over_time: periods.over_time, columns, ..GridPage::default() };
        let (mut outline, wanted) =
            (None, query.reveal.map(|series| series as usize).filter(|&series| series < items.n_series()));
        let all = if query.search.trim().is_empty() {
            let outline = outline.insert(items.outline(self.keys_down_to(query.by.as_ref()))?);
            let above = std::iter::successors(wanted.and_then(|series| outline.parents[series]), |&series| {
                outline.parents[series as usize]
            });
            page.opened.extend(above.filter(|series| !query.open.contains(series)));
            unfold(outline, &[&query.open[..], &page.opened].concat(), &sorted)
        } else {
            let mut found = items.in_order().collect();
            items.search(&query.search, &mut found);
            sorted(found).into_iter().map(|series| (series, 0)).collect()
        };
        let at = wanted.and_then(|wanted| all.iter().position(|&(series, _)| series == wanted));
        let hidden = at.filter(|at| !(query.offset..query.offset.saturating_add(query.limit)).contains(at));
        (page.total, page.offset) =
            (all.len(), hidden.map_or(query.offset.min(all.len()), |at| at.saturating_sub(query.limit / 2)));
        let row = |&(series, depth)| self.grid_row(pair, &steps, (series, depth), outline.as_ref());
        page.rows = all[page.offset..].iter().take(query.limit).map(row).collect();
        Some(page)
    }

    /// A key, after those that it nests in.
    fn keys_down_to(&self, key: Option<&String>) -> &[String] {
        let mut chains = self.dataset.hierarchy.structure().chains.iter();
        chains
            .find_map(|chain| Some(&chain[..=chain.iter().position(|own| Some(own) == key)?]))
            .unwrap_or_default()
    }

    /// Those without a number come last, in either direction.
    fn sorted(&self, pair: &Pair, sort: Sort, steps: &[Range<usize>], series: Vec<usize>) -> Vec<usize> {
        let (shown, prices) = (pair.plan.base().shown(), pair.plan.base().prices());
        let periods = self.setting().periods;
        let next = |series| periods.whole(shown.values.row(series));
        let size = |series| match sort.by {
            SortBy::Size => Some(periods.whole(shown.baseline.row(series)).abs()),
            SortBy::Name => Some(0.0),
            SortBy::Next => Some(next(series)),
            SortBy::Last => self.last(prices, series),
            SortBy::Change => change(next(series), self.last(prices, series)),
            SortBy::Column(column) => {
                Some(periods.whole(shown.values.slice(s![series, steps.get(column)?.clone()])))
            }
        };
        let mut sized: Vec<_> = series.into_iter().map(|series| (size(series), series)).collect();
        sized.sort_by(|&(one, first), &(other, second)| {
            let order = match (one, other) {
                _ if sort.by == SortBy::Name => {
                    self.items.labels(first).flatten().cmp(self.items.labels(second).flatten())
                }
                (Some(one), Some(other)) => other.total_cmp(&one),
                _ => return one.is_none().cmp(&other.is_none()),
            };
            if sort.reversed { order.reverse() } else { order }
        });
        sized.into_iter().map(|(_, series)| series).collect()
    }

    fn grid_row(
        &self,
        pair: &Pair,
        steps: &[Range<usize>],
        (series, depth): (usize, usize),
        outline: Option<&Outline>,
    ) -> GridRow {
        let (items, plan, base) = (&self.items, &pair.plan, pair.plan.base());
        let periods = self.setting().periods;
        let sums = |values: ArrayView1<f64>| -> Numbers {
            steps.iter().map(|steps| periods.whole(values.slice(s![steps.clone()]))).collect()
        };
        let (values, statistical) =
            (sums(base.shown().values.row(series)), sums(base.shown().baseline.row(series)));
        let (next, last) = (periods.whole(base.shown().values.row(series)), self.last(base.prices(), series));
        let (mut is_set, mut reasons) = (vec![false; steps.len()], Vec::new());
        for (status, span) in plan.summary.overrides.iter().zip(&plan.spans) {
            let Some(span) =
                span.as_ref().filter(|span| span.series == series && status.state == OverrideState::Holds)
            else {
                continue;
            };
            is_set.iter_mut().zip(steps).for_each(|(is_set, own)| {
                *is_set |= own.start < span.steps.end && span.steps.start < own.end
            });
            let reason = &status.entry.reason;
            reasons.extend((!reason.is_empty() && !reasons.contains(reason)).then(|| reason.clone()));
        }
        let parent = outline.and_then(|outline| outline.parents[series]);
        GridRow {
            series: series as u32,
            name: items.name(series),
            keys: items.keys(series),
            label: parent
                .map_or_else(|| items.name(series), |parent| items.name_under(series, parent as usize)),
            depth,
            has_children: outline.is_some_and(|outline| depth + 1 < outline.n_levels),
            is_new: items.is_new(series),
            next,
            last,
            change: change(next, last),
            last_year: sums(ArrayView1::from(&self.last_year(base.prices(), series))),
            overrides: values
                .iter()
                .zip(&*statistical)
                .map(|(&value, &statistical)| difference(value, statistical))
                .collect(),
            values,
            statistical,
            is_set,
            reasons,
            budget: plan
                .budget
                .as_ref()
                .map(|budget| sums(budget.row(series)))
                .filter(|sums| sums.iter().any(|sum| !sum.is_nan())),
            scenario: plan.viewed().map(|version| sums(version.shown().values.row(series))),
        }
    }
}
