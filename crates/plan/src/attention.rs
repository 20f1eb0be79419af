//! The series that need a look, by the volume at stake.

use ndarray::{ArrayView1, ArrayView2, s};
use tiercast_spec::plan::Concern;
use tiercast_spec::wording::figures::percent;
use tiercast_spec::{Adjusted, AdjustmentKind};

use crate::Setting;

/// The least change that is far from last year.
const FAR: f64 = 0.25;
/// The least change since the last plan, and the least bias, that count.
const MOVED: f64 = 0.15;
/// The fewest errors in a row to one side that make a bias, unless the horizon is shorter.
const RUN: usize = 5;
/// How many times the naive error is worse than it.
const WORSE: f64 = 1.25;
/// Zeros in a row mean a stop when they were less likely than this.
const UNLIKELY: f64 = 0.01;

/// All that may show that a series needs a look.
pub struct Signs<'a> {
    /// The final forecasts.
    pub forecasts: ArrayView2<'a, f64>,
    pub backtest: Option<Backtested<'a>>,
    /// The last plan's name, and its forecasts for these periods, with NaN where it had none.
    pub last_plan: Option<(&'a str, ArrayView2<'a, f64>)>,
    pub adjusted: &'a [Adjusted],
}

/// The latest window of a backtest.
#[derive(Clone, Copy)]
pub struct Backtested<'a> {
    pub origin: usize,
    pub forecasts: ArrayView2<'a, f64>,
    pub naive: ArrayView2<'a, f64>,
}

/// One concern about one series. Its words are made only for those that are shown.
pub struct Exception {
    pub series: usize,
    pub concern: Concern,
    /// In the data's units.
    pub impact: f64,
    /// A change as a fraction, where the concern has one.
    change: f64,
    /// A number of periods, or the position of an adjustment.
    count: usize,
}

/// Every concern about a bottom series, and every recent adjustment, largest first.
pub fn exceptions(setting: Setting, signs: &Signs) -> Vec<Exception> {
    let Setting { items, periods, actuals, .. } = setting;
    let (mut found, year, compared) = (Vec::new(), periods.calendar.year_lag().max(RUN), periods.compared());
    // The impacts are volumes over the horizon, of which a level gets the share of one period.
    let spread = if periods.add_up() { 1.0 } else { periods.horizon as f64 };
    for series in items.bottom() {
        let mut add = |concern, (impact, change, count): (f64, f64, usize)| {
            found.push(Exception { series, concern, impact: impact.abs() / spread, change, count })
        };
        let forecasts = signs.forecasts.row(series);
        let history = if items.is_new(series) {
            &[][..]
        } else {
            actuals.row(series).to_slice().expect("stored by rows")
        };
        let first = history.iter().position(|&actual| actual != 0.0).unwrap_or(history.len());
        let age = history.len() - first;
        if let Some((_, last)) = signs.last_plan.filter(|(_, last)| series < last.nrows()) {
            let both = last.row(series).into_iter().zip(forecasts).filter(|(last, _)| !last.is_nan());
            let (before, after) = both.fold((0.0, 0.0), |sums, (last, now)| (sums.0 + last, sums.1 + now));
            apart(after, before, MOVED).into_iter().for_each(|moved| add(Concern::Moved, moved));
        }
        if first > 0 && age <= year / 2 || history.is_empty() {
            add(Concern::New, (forecasts.sum(), 0.0, age));
        } else if let Some((level, n_zeros)) = stop(&history[first..], year) {
            add(Concern::Stopped, (level * periods.horizon as f64, 0.0, n_zeros));
        } else {
            let last =
                compared.clone().filter(|last| first <= last.start).map(|last| periods.whole(&history[last]));
            last.and_then(|last| apart(spread * periods.whole(forecasts), spread * last, FAR))
                .into_iter()
                .for_each(|far| add(Concern::FarFromLastYear, far));
            let Some(Backtested { origin, forecasts, naive }) =
                signs.backtest.filter(|held| first < held.origin)
            else {
                continue;
            };
            let held_out = actuals.slice(s![series, origin..origin + forecasts.ncols()]);
            bias(forecasts.row(series), held_out).into_iter().for_each(|bias| add(Concern::Bias, bias));
            let error = |forecasts: ArrayView2<f64>| {
                forecasts
                    .row(series)
                    .iter()
                    .zip(held_out)
                    .map(|(one, other)| (one - other).abs())
                    .sum::<f64>()
            };
            let (own, naive, volume) = (error(forecasts), error(naive), held_out.sum().abs());
            // Beside a naive forecast that happens to be exact, any error is many times worse.
            if own > WORSE * naive && own - naive > 0.02 * volume {
                add(Concern::WorseThanNaive, (own - naive, own / naive - 1.0, 0));
            }
        }
    }
    let is_recent = |own: &Adjusted| {
        own.period + own.values.len() + year > periods.origin && own.kind != AdjustmentKind::Gap
    };
    for (count, own) in signs.adjusted.iter().enumerate().filter(|(_, own)| is_recent(own)) {
        let latest =
            own.was.iter().zip(&own.values).rev().take(year).filter(|(was, value)| !(*was - *value).is_nan());
        let (n, was, is) =
            latest.fold((0.0, 0.0, 0.0), |sums, (was, is)| (sums.0 + 1.0, sums.1 + was, sums.2 + is));
        let (concern, impact) = match own.kind {
            AdjustmentKind::Step => (Concern::Step, (is - was) / n * periods.horizon as f64),
            _ => (Concern::Adjusted, is - was),
        };
        found.push(Exception {
            series: own.series as usize,
            concern,
            impact: f64::abs(impact) / spread,
            change: is / was - 1.0,
            count,
        });
    }
    found.retain(|exception| exception.impact > 0.0);
    found.sort_by(|one, other| other.impact.total_cmp(&one.impact));
    found
}

/// The distance and the change, if that is more than `least`.
fn apart(now: f64, before: f64, least: f64) -> Option<(f64, f64, usize)> {
    let distance = now - before;
    (distance.abs() > least * before.abs()).then(|| (distance, distance / before.abs(), 0))
}

/// The earlier level and the number of zeros since, for a series that has stopped within the last year.
fn stop(history: &[f64], year: usize) -> Option<(f64, usize)> {
    let n_zeros = history
        .iter()
        .rev()
        .position(|&actual| actual != 0.0)
        .filter(|n_zeros| (2..=year).contains(n_zeros))?;
    let end = history.len() - n_zeros;
    let before = &history[end.saturating_sub(year)..end];
    let chance =
        (before.iter().filter(|&&actual| actual == 0.0).count() as f64 + 0.5) / (before.len() as f64 + 1.0);
    let is_off_season = end >= year && history[end - year..][..n_zeros].iter().all(|&actual| actual == 0.0);
    (chance.powi(n_zeros as i32) < UNLIKELY && !is_off_season)
        .then(|| (before.iter().sum::<f64>() / before.len() as f64, n_zeros))
}

/// The sum, the share and the number of the latest errors, where they are many and all to one side.
fn bias(forecasts: ArrayView1<f64>, actuals: ArrayView1<f64>) -> Option<(f64, f64, usize)> {
    let pairs = || forecasts.iter().zip(actuals.iter()).rev();
    let side = pairs().next().map(|(forecast, actual)| forecast - actual)?;
    let mut run: Vec<_> =
        pairs().take_while(|(forecast, actual)| (*forecast - *actual) * side > 0.0).collect();
    let sums = |run: &[(&f64, &f64)]| {
        run.iter().fold((0.0, 0.0), |sums, (one, other)| (sums.0 + *one, sums.1 + *other))
    };
    let (count, (forecast, actual)) = (run.len(), sums(&run));
    // One huge order is no lasting bias, so the run must show it without its largest error too.
    let size = |at: usize| (run[at].0 - run[at].1).abs();
    let largest = (0..count).max_by(|&one, &other| size(one).total_cmp(&size(other)))?;
    run.swap_remove(largest);
    let (error, share, _) = apart(sums(&run).0, sums(&run).1, MOVED).and(apart(forecast, actual, MOVED))?;
    (count >= RUN.min(actuals.len()).max(actuals.len() / 3).max(3)).then_some((error, share, count))
}

impl Exception {
    /// The concern in a few words.
    pub fn detail(&self, Setting { periods, .. }: Setting, signs: &Signs) -> String {
        let long = periods.calendar.frequency().count(self.count);
        let moved = match self.change {
            change if !change.is_finite() => "Up from nothing".to_owned(),
            change => format!("{} {}", if change > 0.0 { "Up" } else { "Down" }, percent(change.abs())),
        };
        match self.concern {
            Concern::Bias => {
                format!("Forecast too {} {long} running", if self.change > 0.0 { "high" } else { "low" })
            }
            Concern::FarFromLastYear => format!("{moved} on {}", periods.compared_title()),
            Concern::Moved => {
                format!("{moved} since {}", signs.last_plan.map_or("the last plan", |(name, _)| name))
            }
            Concern::New if self.count == 0 => "New: no history yet".to_owned(),
            Concern::New => format!("New: {long} of history"),
            Concern::Stopped => format!("Stopped: nothing for {long}"),
            Concern::WorseThanNaive if self.change.is_finite() => {
                format!("{} more error than repeating the last season", percent(self.change))
            }
            Concern::WorseThanNaive => "More error than repeating the last season".to_owned(),
            Concern::Step => {
                let Adjusted { period, values, .. } = &signs.adjusted[self.count];
                format!(
                    "Stepped {} in {}",
                    moved.to_lowercase(),
                    periods.calendar.label(period + values.len())
                )
            }
            Concern::Adjusted => {
                let Adjusted { kind, when, .. } = &signs.adjusted[self.count];
                format!("History adjusted: {}, {when}", kind.name())
            }
        }
    }
}
