//! What is said and written of the closed cycles, and the closing of another.

use std::io::Write;
use std::ops::Range;

use ndarray::{Array2, ArrayView2};
use tiercast_core::Slice;
use tiercast_spec::wording::figures::{fixed, rounded};
use tiercast_spec::wording::leaderboard::compared;
use tiercast_spec::wording::titles::Titles;
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{
    ClosedCycle, Control, Cycle, Diagnostic, LagError, Metric, Moved, Note, OverTime, PastPlan,
    PlanComparison, PlanSource, Track,
};
use tiercast_table::{SOURCE, Separator, Sheet, key_headers};

use super::upload::BottomPlan;
use super::{Out, Results, WriteError, not_ready};
use crate::track::{Cycles, LastPlan};

const USUAL_METRICS: [Metric; 4] = [Metric::Wape, Metric::Mape, Metric::Mae, Metric::Bias];
const MOST_COMPARED: usize = 10;
/// A closed cycle keeps seven digits, so a smaller difference from it is none.
const KEPT_WITHIN: f64 = 1e-6;

fn share(fraction: f64) -> String {
    format!("{}%", fixed(100.0 * fraction.abs(), 1))
}

impl Results {
    pub fn show_cycles(&self, cycles: Cycles) {
        self.cycles.get_or_init(|| cycles);
    }

    pub fn last_plan(&self) -> Option<LastPlan> {
        self.cycles.get()?.last(self.dataset.periods(), self.timeline.horizon)
    }

    pub(super) fn close_cycle(&self, plan: &BottomPlan) -> ClosedCycle {
        let dates = self.dates();
        let mut cycle = Cycle::new(format!("plan-{}.csv", dates[0].replace(':', "")));
        cycle.name = Some(format!("{} plan", self.dataset.table.calendar.label(self.dataset.periods())));
        let mut bytes = Vec::new();
        let mut write = || {
            let mut sheet = Sheet::new(Separator::Comma, &mut bytes as &mut dyn Write);
            let others: Vec<_> = [SOURCE].into_iter().chain(dates.iter().map(String::as_str)).collect();
            sheet.texts(key_headers(&plan.keys, &others).iter().map(String::as_str).chain(others))?;
            sheet.end_row()?;
            for (row, labels) in plan.labels.iter().enumerate() {
                let (values, baseline) = (plan.values.row(row), plan.baseline.row(row));
                let sources = [(PlanSource::Final, values), (PlanSource::Baseline, baseline)];
                for (source, values) in &sources[..if values == baseline { 1 } else { 2 }] {
                    sheet.texts(labels.iter().map(String::as_str).chain([source.name()]))?;
                    // Half the digits make half the file.
                    sheet.numbers(
                        values.iter().map(|&value| format!("{value:.6e}").parse().unwrap_or(value)),
                    )?;
                    sheet.end_row()?;
                }
            }
            sheet.finish()
        };
        write().expect("writing to memory cannot fail");
        ClosedCycle::new(cycle, bytes)
    }

    pub(super) fn write_track(&self, mut sheet: Out) -> Result<(), WriteError> {
        let (cycles, hierarchy) = (self.cycles.get().ok_or_else(not_ready)?, &self.dataset.hierarchy);
        cycles.refused.first().map_or(Ok(()), |problem| Err(problem.clone()))?;
        let scores = cycles.scores(&self.dataset);
        if scores.sources.is_empty() {
            let hint = "Give data with later periods, or an earlier plan.";
            return Err(Diagnostic::new(self.without_actuals(cycles), hint).at(Control::Cycles).into());
        }
        let metrics = if cycles.metrics.is_empty() { &USUAL_METRICS[..] } else { &cycles.metrics };
        for metric in metrics.iter().filter(|metric| metric.judges_intervals()) {
            let (message, hint) = match metric {
                Metric::Coverage | Metric::Winkler if scores.interval_level.is_some() => continue,
                Metric::Coverage | Metric::Winkler => (
                    "needs the plans' own intervals, and they have none at that level",
                    "Leave that metric out.",
                ),
                _ => ("needs more than a plan's intervals", "Choose coverage or winkler."),
            };
            return Err(Diagnostic::new(format!("{} {message}.", metric.title()), hint).into());
        }
        sheet.texts(["source", "level", "lag", "metric", "value"])?;
        sheet.end_row()?;
        let levels = hierarchy.levels().iter().map(|level| level.name.as_str()).chain(["overall"]);
        for (source, errors) in &scores.sources {
            let own =
                metrics.iter().filter(|metric| *source == PlanSource::Final || !metric.judges_intervals());
            let cells: Vec<_> = (scores.steps.iter())
                .flat_map(|&step| own.clone().map(move |&metric| (step, metric)))
                .map(|(step, metric)| (step, metric, errors.by_level(hierarchy, metric, Slice::Step(step))))
                .collect();
            for (position, level) in levels.clone().enumerate() {
                for (step, metric, (by_level, overall)) in &cells {
                    sheet.texts([source.name(), level, &(step + 1).to_string(), &metric.name()])?;
                    sheet.numbers([by_level.get(position).unwrap_or(overall).value.unwrap_or(f64::NAN)])?;
                    sheet.end_row()?;
                }
            }
        }
        Ok(sheet.finish()?)
    }

    fn without_actuals(&self, cycles: &Cycles) -> String {
        match cycles.plans.first() {
            None if cycles.refused.is_empty() => "No cycle has been closed yet.".to_owned(),
            None => "No past plan could be read.".to_owned(),
            Some((name, plan)) => format!(
                "No planned period has its actuals yet: the data ends with {}, and the {name} starts with {}.",
                self.dataset.table.summary.last_label, plan.first_label
            ),
        }
    }

    /// `in_use` is the final forecast of the data's series, once there is one.
    pub(super) fn track(&self, in_use: Option<ArrayView2<f64>>, series: usize) -> Option<Track> {
        let (cycles, dataset) = (self.cycles.get()?, &self.dataset);
        let (hierarchy, periods, history) = (&dataset.hierarchy, dataset.periods(), dataset.panel.as_read());
        // An item that the data lacks has no actuals, so the total stands in.
        let series = if series < hierarchy.n_series() { series } else { 0 };
        let spans = || cycles.plans.iter().map(|(_, plan)| plan.periods());
        let first = spans().map(|span| span.start).fold(periods, usize::min);
        let shown = first.saturating_sub(self.timeline.season.max(8))
            ..spans().fold(periods, |end, it| it.end.max(end));
        let actual = |period| match (history.start(series)..periods).contains(&period) {
            true => history.values()[(series, period)],
            false => f64::NAN,
        };

        let mut track = Track::default();
        track.name = hierarchy.name(series);
        track.labels = shown.clone().map(|period| dataset.table.calendar.label(period)).collect();
        track.actuals = shown.clone().map(actual).collect();
        for (name, plan) in &cycles.plans {
            let line =
                |values: &Array2<f64>| shown.clone().map(|period| plan.at(values, series, period)).collect();
            let mut past = PastPlan::default();
            (past.name, past.file) = (name.clone(), plan.file.clone());
            (past.values, past.baseline) = (line(&plan.values), plan.baseline.as_ref().map(line));
            track.plans.push(past);
        }
        track.against_actuals =
            cycles.plans.iter().rfind(|(_, plan)| plan.periods().start < periods).and_then(|(name, plan)| {
                let known = plan.periods().start..plan.periods().end.min(periods);
                let pair = |series, period| {
                    [plan.at(&plan.values, series, period), history.values()[(series, period)]]
                };
                self.compare(name, "came to", series, known, &pair)
            });
        track.against_last = self.last_plan().zip(in_use).and_then(|(last, in_use)| {
            let shared = last.values.row(series).iter().take_while(|value| !value.is_nan()).count();
            let pair = |series, period: usize| {
                [last.values.view(), in_use.view()].map(|it| it[(series, period - periods)])
            };
            self.compare(&last.name, "is now planned at", series, periods..periods + shared, &pair)
        });
        track.levels = hierarchy.levels().iter().map(|level| level.title.clone()).collect();
        track.errors = cycles.scores(dataset).by_lag(hierarchy).to_vec();
        track.notes = cycles.notes();
        self.judge(cycles, &mut track);
        Some(track)
    }

    /// `pair` gives a series' number for a period in a closed plan, and the one that it is compared with.
    fn compare(
        &self,
        plan: &str,
        verb: &str,
        series: usize,
        periods: Range<usize>,
        pair: &dyn Fn(usize, usize) -> [f64; 2],
    ) -> Option<PlanComparison> {
        let (hierarchy, calendar) = (&self.dataset.hierarchy, &self.dataset.table.calendar);
        let over_time = self.dataset.table.over_time();
        let sums = |series: usize| {
            let side = |side: usize| over_time.of(periods.clone().map(|period| pair(series, period)[side]));
            (series, side(0), side(1))
        };
        let differs = |before: f64, after: f64| (after - before).abs() > KEPT_WITHIN * before.abs();
        let own @ (_, before, after) =
            Some(sums(series)).filter(|own| !periods.is_empty() && !own.1.is_nan())?;
        let leaves = if series < hierarchy.n_upper() { hierarchy.leaves_under(series) } else { &[] };
        let mut parts: Vec<_> =
            leaves.iter().map(|&leaf| sums(hierarchy.n_upper() + leaf as usize)).collect();
        // A series that the plan lacked was planned at nothing.
        parts.iter_mut().filter(|part| part.1.is_nan()).for_each(|part| part.1 = 0.0);
        parts.retain(|part| differs(part.1, part.2));
        parts.sort_by(|one, other| (other.2 - other.1).abs().total_cmp(&(one.2 - one.1).abs()));
        let row = |(series, before, after)| Moved {
            series: series as u32,
            name: hierarchy.name(series),
            before,
            after,
        };

        let mut comparison = PlanComparison::default();
        let [first, last] = [periods.start, periods.end - 1].map(|period| calendar.label(period));
        comparison.when = match over_time {
            _ if periods.len() == 1 => last,
            OverTime::Last => last,
            OverTime::Mean => format!("the mean of {first} to {last}"),
            _ => format!("{first} to {last}"),
        };
        let side = if after > before { "above" } else { "below" };
        let standing = match (after - before) / before {
            _ if !differs(before, after) => format!("as in the {plan}"),
            change if change.is_finite() => {
                format!("{} {side} the {} of the {plan}", share(change), rounded(before))
            }
            _ => format!("where the {plan} had nothing"),
        };
        let name = hierarchy.name(series);
        comparison.sentence =
            format!("For {}, {name} {verb} {}, {standing}.", comparison.when, rounded(after));
        comparison.plan = plan.to_owned();
        comparison.rows = [own].into_iter().chain(parts.into_iter().take(MOST_COMPARED)).map(row).collect();
        Some(comparison)
    }

    /// Puts the errors in words.
    fn judge(&self, cycles: &Cycles, track: &mut Track) {
        let (dataset, bottom) = (&self.dataset, track.levels.len() - 1);
        let whole = |source, level| {
            track.errors.iter().find(|it: &&LagError| (it.source, it.level, it.lag) == (source, level, None))
        };
        let wape = |source, level| whole(source, level)?.wape;
        let (scored, waiting): (Vec<_>, Vec<_>) =
            cycles.plans.iter().partition(|(_, plan)| plan.periods().start < dataset.periods());
        let (Some((name, first)), Some(total)) = (scored.first(), wape(PlanSource::Final, 0)) else {
            let all_zero =
                || "The total's actuals are all zero, so its errors have no percentage.".to_owned();
            track.sentence = if scored.is_empty() { self.without_actuals(cycles) } else { all_zero() };
            return;
        };
        let plans = if scored.len() == 1 {
            format!("the {name} was")
        } else {
            format!("{} plans were", scored.len())
        };
        let known =
            (0..dataset.periods()).filter(|period| scored.iter().any(|it| it.1.periods().contains(period)));
        let known = dataset.table.calendar.frequency().count(known.count());
        let mut sentence =
            format!("Over {known} of actuals, {plans} typically off by {} on the total", share(total));
        if let Some(error) = wape(PlanSource::Final, bottom).filter(|_| bottom > 0) {
            sentence += &format!(" and {} by {}", share(error), track.levels[bottom]);
        }
        if let Some(bias) =
            whole(PlanSource::Final, 0).and_then(|it| it.bias).filter(|bias| bias.abs() >= 0.0005)
        {
            sentence += &format!(", and ran {} too {}", share(bias), if bias > 0.0 { "high" } else { "low" });
        }
        sentence += ".";
        // A plan from before the data's start has no seasonal naive beside it.
        let rivals = wape(PlanSource::Final, bottom)
            .zip(wape(PlanSource::Snaive, bottom))
            .filter(|_| first.origin > 0);
        if let Some((ours, theirs)) = rivals {
            let titles = Titles::new(Some((dataset.table.calendar.frequency(), self.timeline.season)));
            let ((stressed, link), rival) =
                (compared(Metric::Wape, ours, theirs), titles.models.title_of("snaive"));
            sentence += &format!(
                " By {}, that is {stressed}{link} “{}”.",
                track.levels[bottom],
                rival.to_lowercase()
            );
        }

        let (n_moved, n_closer) = cycles.scores(dataset).moved;
        let errors =
            wape(PlanSource::Baseline, bottom).zip(wape(PlanSource::Final, bottom)).filter(|_| n_moved > 0);
        let overrides = errors.map(|(without, with)| {
            let verdict = match with.total_cmp(&without) {
                std::cmp::Ordering::Less => "helped",
                std::cmp::Ordering::Equal => "made no difference",
                std::cmp::Ordering::Greater => "did harm",
            };
            format!(
                "The overrides {verdict}: the error by {} was {} with them and {} without. Of {} that they moved, {} came closer.",
                track.levels[bottom],
                share(with),
                share(without),
                counted(n_moved, "forecast", "forecasts"),
                grouped(n_closer)
            )
        });
        track.value_added =
            errors.map(|(without, with)| 1.0 - with / without).filter(|added| added.is_finite());
        (track.sentence, track.overrides) = (sentence, overrides);
        track
            .notes
            .extend(waiting.iter().map(|(name, _)| Note::new(format!("The {name} has no actuals yet."))));
        if let filled @ 1.. = dataset.panel.n_interpolated(first.periods().start) {
            let values = counted(filled, "actual is", "actuals are");
            track
                .notes
                .push(Note::new(format!("{values} missing from the data, and scored as interpolated.")));
        }
    }
}
