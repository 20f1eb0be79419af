//! The laws of overrides, on random logs over crossed keys.

use std::sync::Arc;

use ndarray::{Array2, s};
use tiercast_plan::{Items, Overridden, Periods, Setting, apply_overrides};
use tiercast_series::Hierarchy;
use tiercast_spec::plan::{Change, Override, OverrideState, Sums};
use tiercast_spec::{Calendar, Frequency, KeyColumn, OverTime};

const ORIGIN: usize = 24;
const HORIZON: usize = 6;

struct Case {
    items: Items,
    calendar: Calendar,
    actuals: Array2<f64>,
    baseline: Array2<f64>,
    whole_numbers: bool,
    over_time: OverTime,
}

impl Case {
    /// Two regions of two stores, by three products, and a new store. A fifth of the forecasts are zero.
    fn new(random: &mut fastrand::Rng) -> Self {
        let key = |name: &str, count: u32, code: &dyn Fn(u32) -> u32| KeyColumn {
            name: name.to_owned(),
            labels: (0..count).map(|label| format!("{name} {label}")).collect(),
            codes: (0..12).map(code).collect(),
        };
        let keys = [
            key("region", 2, &|row| row / 6),
            key("store", 4, &|row| row / 3),
            key("product", 3, &|row| row % 3),
        ];
        let data = Arc::new(Hierarchy::new(&keys, 12, &"region/store * product".parse().unwrap()).unwrap());
        let new = ["region 0", "store 9", "product 1"].map(str::to_owned).to_vec();
        let items = if random.bool() { Items::with(&data, &[new]).unwrap() } else { Items::of(&data) };
        let whole_numbers = random.bool();
        let mut draw = |_| match (random.u8(..5), 100.0 * random.f64()) {
            (0, _) => 0.0,
            (_, value) if whole_numbers => value.round(),
            (_, value) => value,
        };
        let mut baseline = Array2::from_shape_fn((items.n_series(), HORIZON), &mut draw);
        items.sum_upward(&mut baseline);
        let calendar = Calendar::aligned(Frequency::Month, "2021-01-01T00:00".parse().unwrap());
        let actuals = Array2::ones((data.n_series(), ORIGIN));
        Self { actuals, items, calendar, baseline, whole_numbers, over_time: OverTime::Sum }
    }

    fn apply(&self, log: &[Override]) -> (Array2<f64>, Overridden) {
        let setting = Setting {
            items: &self.items,
            periods: Periods {
                calendar: &self.calendar,
                origin: ORIGIN,
                horizon: HORIZON,
                over_time: self.over_time,
            },
            actuals: self.actuals.view(),
            non_negative: true,
            whole_numbers: self.whole_numbers,
        };
        let mut done = apply_overrides(setting, self.baseline.view(), (log, 0), &[]);
        (done.values.take().unwrap_or_else(|| self.baseline.clone()), done)
    }

    fn draw(&self, random: &mut fastrand::Rng) -> Override {
        let (first, size) = (ORIGIN + random.usize(..HORIZON), f64::from(random.i32(-40..300)));
        Override {
            series: self.items.keys(random.usize(..self.items.n_series())),
            date: self.calendar.date(first),
            until: random.bool().then(|| self.calendar.date(random.usize(first..ORIGIN + HORIZON))),
            change: [Change::Value(size.max(0.0)), Change::Add(size), Change::Percent(size / 4.0)]
                [random.usize(..3)],
            reason: String::new(),
            period: None,
        }
    }
}

fn is_near(one: f64, other: f64) -> bool {
    (one - other).abs() < 1e-6
}

#[test]
fn each_override_changes_the_number_on_the_screen_and_only_its_own_parts() {
    let (mut n_held, mut n_refused) = (0, 0);
    for seed in 0..60 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (case, mut log) = (Case::new(random), Vec::new());
        let (items, mut before) = (&case.items, case.baseline.clone());
        for _ in 0..12 {
            log.push(case.draw(random));
            let (after, done) = case.apply(&log);
            let (entry, status) = (&log[log.len() - 1], &done.statuses[log.len() - 1]);
            assert!(items.incoherence(after.view()) < 1e-12);
            assert!(after.iter().all(|&value| value >= 0.0 && (!case.whole_numbers || value.fract() == 0.0)));
            let net: f64 = done.statuses.iter().map(|status| status.amount).sum();
            assert!(is_near(net, after.row(0).sum() - case.baseline.row(0).sum()), "seed {seed}");
            let Some(span) = &done.spans[log.len() - 1] else {
                assert!(status.state == OverrideState::Refused && after == before && done.refused.is_some());
                n_refused += 1;
                continue;
            };
            n_held += 1;
            let shown = |values: &Array2<f64>| values.slice(s![span.series, span.steps.clone()]).sum();
            let wanted = entry.change.applied_to(shown(&before)).max(0.0);
            assert!(
                is_near(shown(&after), if case.whole_numbers { wanted.round() } else { wanted }),
                "seed {seed}"
            );
            for (leaf, step) in items.bottom().flat_map(|leaf| (0..HORIZON).map(move |step| (leaf, step))) {
                let is_part = items.holds(span.series, leaf) && span.steps.contains(&step);
                let stays = !is_part || (before[(leaf, step)] == 0.0 && shown(&before) > 0.0);
                assert!(!stays || is_near(after[(leaf, step)], before[(leaf, step)]), "seed {seed}");
            }
            before = after;
        }
    }
    assert!(n_held > 600 && n_refused > 0, "{n_held} held and {n_refused} did not");
}

#[test]
fn a_level_takes_an_override_in_each_of_its_periods_or_in_none() {
    let (mut n_held, mut n_refused) = (0, 0);
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let case = Case { whole_numbers: false, over_time: OverTime::Last, ..Case::new(&mut random) };
        let log: Vec<_> = (0..12).map(|_| case.draw(&mut random)).collect();
        let mut before = case.baseline.clone();
        for end in 0..log.len() {
            let (after, done) = case.apply(&log[..=end]);
            if let Some(span) = &done.spans[end] {
                n_held += 1;
                let at = |values: &Array2<f64>, step| values[(span.series, step)];
                for step in span.steps.clone() {
                    assert!(
                        is_near(at(&after, step), log[end].change.applied_to(at(&before, step)).max(0.0)),
                        "seed {seed}"
                    );
                }
                let last = span.steps.end - 1;
                assert!(
                    is_near(done.statuses[end].amount, at(&after, last) - at(&before, last)),
                    "seed {seed}"
                );
            } else {
                n_refused += 1;
                assert!(after.iter().zip(&before).all(|(&one, &other)| is_near(one, other)), "seed {seed}");
            }
            before = after;
        }
    }
    assert!(n_held > 600 && n_refused > 0, "{n_held} held and {n_refused} did not");
}

#[test]
fn a_percentage_over_a_span_locks_nothing_of_its_own_series_but_a_value_does_and_says_so() {
    let case = Case { whole_numbers: false, ..Case::new(&mut fastrand::Rng::with_seed(1)) };
    let on_total = |last: usize, change| Override {
        series: Default::default(),
        date: case.calendar.date(ORIGIN),
        until: Some(case.calendar.date(ORIGIN + last)),
        change,
        reason: String::new(),
        period: None,
    };
    let cut = on_total(HORIZON - 1, Change::Percent(-1.0));
    let (after, _) = case.apply(&[on_total(HORIZON - 2, Change::Percent(5.0)), cut.clone()]);
    assert!(is_near(after[(0, HORIZON - 1)], 0.99 * case.baseline[(0, HORIZON - 1)]));
    let (_, done) = case.apply(&[on_total(HORIZON - 2, Change::Value(3000.0)), cut]);
    assert!(done.statuses[1].remark.as_ref().is_some_and(|remark| remark.contains("the rest changes by −")));
}

#[test]
fn a_total_is_shared_pro_rata_among_the_parts_that_were_not_set() {
    for seed in 0..20 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let case = Case { whole_numbers: false, ..Case::new(random) };
        let set =
            Override { series: case.items.keys(random.usize(1..case.items.n_series())), ..case.draw(random) };
        let (date, until) = (case.calendar.date(ORIGIN), Some(case.calendar.date(ORIGIN + HORIZON - 1)));
        let total =
            Override { series: Default::default(), date, until, change: Change::Add(500.0), ..set.clone() };
        let ((before, done), (after, _)) =
            (case.apply(std::slice::from_ref(&set)), case.apply(&[set, total]));
        let locked = done.spans[0].as_ref().unwrap();
        let free = before.row(0).sum() - before.slice(s![locked.series, locked.steps.clone()]).sum();
        for (leaf, step) in case.items.bottom().flat_map(|leaf| (0..HORIZON).map(move |step| (leaf, step))) {
            let is_locked = case.items.holds(locked.series, leaf) && locked.steps.contains(&step);
            let factor = if is_locked { 1.0 } else { 1.0 + 500.0 / free };
            assert!(is_near(after[(leaf, step)], factor * before[(leaf, step)]), "seed {seed}");
        }
    }
}

#[test]
fn a_week_is_summed_into_the_month_that_holds_its_middle() {
    let calendar = Calendar::aligned(Frequency::Week, "2024-01-01T00:00".parse().unwrap());
    let columns = Periods { calendar: &calendar, origin: 2, horizon: 12, over_time: Default::default() }
        .columns(Sums::Month);
    let seen: Vec<_> = columns
        .iter()
        .map(|(column, steps)| (column.label.as_str(), steps.len(), column.is_partial))
        .collect();
    assert_eq!(
        seen,
        [("2024 Jan", 2, true), ("2024 Feb", 5, false), ("2024 Mar", 4, false), ("2024 Apr", 1, true)]
    );
}
