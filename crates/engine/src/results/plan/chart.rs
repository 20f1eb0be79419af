//! What the plan adds to the chart of one series.

use ndarray::s;
use tiercast_core::Covariate;
use tiercast_plan::difference;
use tiercast_spec::plan::{Mark, MarkKind, OverrideState, PlanView};
use tiercast_spec::wording::figures::compact;
use tiercast_spec::{Numbers, SeriesView};

use super::{Pair, Results};

/// More overrides or items than this cannot be told apart on a chart.
const MOST_MARKS: usize = 12;
const MOST_EVENTS: usize = 200;

impl Results {
    /// In money, the lines that exist only in units are left out.
    pub(in crate::results) fn with_plan(&self, mut view: SeriesView, pair: Option<&Pair>) -> SeriesView {
        let (series, prices) = (view.series as usize, pair.and_then(|pair| pair.plan.base().prices()));
        let line = |values: Vec<f64>| values.iter().any(|value| !value.is_nan()).then_some(Numbers(values));
        view.plan.last_year = line(self.last_year(prices, series));
        let Some(pair) = pair else { return view };
        let (plan, shown) = (&pair.plan, pair.plan.base().shown());
        let baseline = shown.baseline.row(series);
        view.plan = PlanView {
            over_time: self.dataset.table.over_time(),
            statistical: (baseline != shown.values.row(series)).then(|| Numbers(baseline.to_vec())),
            budget: plan.budget.as_ref().and_then(|budget| line(budget.row(series).to_vec())),
            scenario: plan.viewed().and_then(|version| line(version.shown().values.row(series).to_vec())),
            marks: [
                self.holiday_marks(),
                self.event_marks(pair, series),
                self.override_marks(pair, series),
                self.item_marks(pair, series),
            ]
            .concat(),
            price: prices.map(|prices| prices.covariate().name.clone()),
            ..view.plan
        };
        if prices.is_none() {
            return view;
        }
        let mut history = self.dataset.actuals((&self.items, prices), series, 0..self.dataset.periods());
        history[..self.start(series)].fill(f64::NAN);
        let SeriesView { series, name, keys, dates, labels, forecast, plan, bands, fitted, .. } = view;
        SeriesView {
            series,
            name,
            keys,
            dates,
            labels,
            forecast,
            plan,
            bands,
            fitted,
            history: Numbers(history),
            ..SeriesView::default()
        }
    }

    fn override_marks(&self, pair: &Pair, series: usize) -> Vec<Mark> {
        let (plan, shown, origin) = (&pair.plan, pair.plan.base().shown(), self.dataset.periods());
        let mut marks: Vec<(f64, usize, Mark)> = Vec::new();
        for (status, span) in plan.summary.overrides.iter().zip(&plan.spans) {
            let Some(span) = span.as_ref().filter(|_| status.state == OverrideState::Holds) else { continue };
            // What the overrides did, in its periods, to all that it has in common with this series.
            let (narrow, wide) = if self.items.number(series) > self.items.number(span.series) {
                (series, span.series)
            } else {
                (span.series, series)
            };
            let level = self.items.level_of(wide);
            let common = self.items.leaves(narrow).filter(|&leaf| self.items.above(leaf, level) == wide);
            let cells = |leaf| s![leaf, span.steps.clone()];
            let moved: f64 = common
                .map(|leaf: usize| {
                    difference(shown.values.slice(cells(leaf)).sum(), shown.baseline.slice(cells(leaf)).sum())
                })
                .sum();
            let (first, last) = (origin + span.steps.start, origin + span.steps.end - 1);
            let text =
                if status.entry.reason.is_empty() { "Override" } else { &status.entry.reason }.to_owned();
            match marks.last_mut() {
                // Neighbouring cells that were changed together are one mark.
                Some((sum, of, mark)) if (*of, mark.last + 1, &mark.text) == (span.series, first, &text) => {
                    (*sum, mark.last) = (*sum + moved, last);
                }
                _ if moved == 0.0 => {}
                _ => {
                    let mark =
                        Mark { kind: MarkKind::Override, first, last, text, position: status.position };
                    marks.push((moved, span.series, mark));
                }
            }
        }
        marks.sort_by(|one, other| other.0.abs().total_cmp(&one.0.abs()));
        let with_amount = |(moved, _, mark): (f64, usize, Mark)| {
            let sign = if moved > 0.0 { "+" } else { "" };
            let amount = match mark.last + 1 - mark.first {
                count @ 2.. if !self.setting().periods.add_up() => {
                    compact(moved / count as f64) + " on average"
                }
                _ => compact(moved),
            };
            Mark { text: format!("{} {sign}{amount}", mark.text), ..mark }
        };
        marks.into_iter().take(MOST_MARKS).map(with_amount).collect()
    }

    fn item_marks(&self, pair: &Pair, series: usize) -> Vec<Mark> {
        let launches = &pair.plan.launches;
        let marks = launches.statuses.iter().zip(&launches.reach).filter_map(|(status, (leaves, turn))| {
            let first = self.dataset.periods()
                + (*turn).filter(|_| leaves.iter().any(|&leaf| self.items.holds(series, leaf)))?;
            let text = format!(
                "{} {}",
                self.items.name_of(&status.entry.series),
                if status.entry.like.is_some() { "starts" } else { "has ended" }
            );
            Some(Mark { kind: MarkKind::NewItem, first, last: first, text, position: status.position })
        });
        marks.take(MOST_MARKS).collect()
    }

    /// The chosen holidays, latest first, unless most periods have one, as months do.
    fn holiday_marks(&self) -> Vec<Mark> {
        let (calendar, n_periods) =
            (self.dataset.table.calendar.dated_by_start(), self.dataset.periods() + self.timeline.horizon);
        let mut marks = Vec::<Mark>::new();
        for holiday in self.dataset.panel.history().guidance().holidays.iter() {
            for day in &holiday.days {
                let (start, end) = (day.at(0, 0, 0, 0), day.at(23, 59, 59, 0));
                let (Ok(first), Ok(last)) =
                    (usize::try_from(calendar.period_of(start)), usize::try_from(calendar.period_of(end)))
                else {
                    continue;
                };
                // Business days have no period for a weekend.
                if last >= n_periods || calendar.end(last) <= start {
                    continue;
                }
                match marks.last_mut() {
                    Some(mark) if mark.text == holiday.name && mark.last + 1 >= first => mark.last = last,
                    _ => marks.push(Mark {
                        kind: MarkKind::Event,
                        first,
                        last,
                        text: holiday.name.clone(),
                        position: None,
                    }),
                }
            }
        }
        marks.sort_by_key(|mark| std::cmp::Reverse(mark.first));
        let stretches = marks.chunk_by(|one, next| one.first == next.first);
        let n_marked: usize = stretches.map(|same| same[0].last + 1 - same[0].first).sum();
        marks.truncate(if 3 * n_marked <= n_periods { MOST_EVENTS } else { 0 });
        marks
    }

    /// The events that all the series' parts share, latest first.
    fn event_marks(&self, pair: &Pair, series: usize) -> Vec<Mark> {
        let (hierarchy, level) = (&self.dataset.hierarchy, self.items.level_of(series));
        let is_under = |&row: &usize| {
            self.items.above(hierarchy.n_upper() + hierarchy.leaf_of_row()[row] as usize, level) == series
        };
        let rows: Vec<_> = (0..hierarchy.leaf_of_row().len()).filter(is_under).collect();
        let mut marks: Vec<_> = pair
            .plan
            .covariates
            .iter()
            .flat_map(|covariate| events(covariate, &rows).unwrap_or_default())
            .collect();
        marks.sort_by_key(|mark| std::cmp::Reverse(mark.first));
        marks.truncate(MOST_EVENTS);
        marks
    }
}

/// The runs of periods in which a flag or a label is on for all of some rows, if it is so in a quarter of them at most.
fn events(covariate: &Covariate, rows: &[usize]) -> Option<Vec<Mark>> {
    let Covariate { values, group_of_row, step_of_period, is_label, .. } = covariate;
    let mut groups = rows.iter().map(|&row| group_of_row[row]).collect::<Option<Vec<_>>>()?;
    groups.dedup();
    let own = values.row(*groups.first()? as usize);
    if !is_label && own.iter().any(|&value| value != 0.0 && value != 1.0 && !value.is_nan()) {
        return None;
    }
    let usual = if *is_label { majority(own.iter().map(|value| value.to_bits())) } else { 0 };
    let is_on = |step: usize| {
        groups
            .iter()
            .map(|&group| values[(group as usize, step)])
            .all(|value| !value.is_nan() && value.to_bits() != usual)
    };
    let on: Vec<_> = (0..step_of_period.len())
        .filter(|&period| step_of_period[period].is_some_and(|step| is_on(step as usize)))
        .collect();
    let mark = |run: &[usize]| Mark {
        kind: MarkKind::Event,
        first: run[0],
        last: run[run.len() - 1],
        text: covariate.name.clone(),
        position: None,
    };
    (4 * on.len() <= step_of_period.len())
        .then(|| on.chunk_by(|one, next| one + 1 == *next).map(mark).collect())
}

/// The value that more than half have, if any does (Boyer and Moore's vote).
fn majority(values: impl Iterator<Item = u32>) -> u32 {
    let vote = |(leader, lead): (u32, usize), value| match lead {
        0 => (value, 1),
        _ => (leader, if value == leader { lead + 1 } else { lead - 1 }),
    };
    values.fold((0, 0), vote).0
}
