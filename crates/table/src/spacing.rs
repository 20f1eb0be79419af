//! The frequency that a set of dates keeps to.

use jiff::civil::DateTime;
use tiercast_spec::Frequency;

use crate::calendar::{Calendar, DAY, HOUR, seconds_between};
use crate::dates::Stamp;

/// Distinct moments in order, and the calendar that they lie on, if any.
pub(crate) struct Spacing {
    pub moments: Vec<DateTime>,
    pub calendar: Option<Calendar>,
    /// Whether the clock time matters, as it does when some day has several.
    pub within_days: bool,
}

impl Spacing {
    pub fn new(stamps: impl Iterator<Item = Stamp>) -> Self {
        let mut span = None;
        let mut moments: Vec<_> =
            stamps.inspect(|stamp| span = stamp.span).map(|stamp| stamp.moment).collect();
        moments.sort();
        moments.dedup();
        let within_days = moments.windows(2).any(|pair| pair[0].date() == pair[1].date());
        if !within_days {
            moments.iter_mut().for_each(|moment| *moment = moment.start_of_day());
        }
        let calendar = match (&moments[..], span) {
            ([], _) => None,
            ([only], _) => span.map(|span| Calendar::aligned(span, *only)),
            // Nothing is coarser, so that there is no better calendar to offer for a five-yearly census.
            ([first, ..], Some(Frequency::Year)) => Some(Calendar::aligned(Frequency::Year, *first)),
            _ => Calendar::infer(&moments),
        };
        Self { moments, calendar, within_days }
    }

    /// The share of the calendar's periods that have a date; 0 without a calendar.
    pub fn fill(&self) -> f64 {
        let periods = self
            .calendar
            .as_ref()
            .zip(self.moments.last())
            .map(|(calendar, &last)| calendar.period_of(last) + 1);
        periods.map_or(0.0, |periods| self.moments.len() as f64 / periods as f64)
    }

    /// Whether the dates are days that fill a month or more, but for its weekends and a few holidays.
    pub fn are_business_days(&self) -> bool {
        let is_daily = self.calendar.as_ref().is_some_and(|calendar| calendar.frequency() == Frequency::Day);
        is_daily
            && self.moments.len() >= 15
            && self.fill() >= 0.6
            && self.moments.iter().all(|moment| moment.weekday().to_monday_zero_offset() < 5)
    }

    /// The minutes between readings, where nearly all are an even part of an hour apart.
    pub fn minutes_apart(&self) -> Option<i64> {
        let steps = || self.moments.windows(2).map(|pair| seconds_between(pair[0], pair[1]));
        let shortest =
            steps().min().filter(|&step| step % 60 == 0 && step < HOUR && step > 0 && HOUR % step == 0)?;
        (10 * steps().filter(|&step| step == shortest).count() >= 9 * self.moments.len())
            .then_some(shortest / 60)
    }

    /// One of a few dates that lie farther from the rest than the rest is long: a mistyped year.
    pub fn far_moment(&self) -> Option<DateTime> {
        let (moments, count) = (&self.moments, self.moments.len());
        let few = (count / 20).clamp(if count >= 8 { 2 } else { 1 }, 12);
        if count < 4 {
            return None;
        }
        let core = seconds_between(moments[few], moments[count - 1 - few]);
        let is_far = |idx: usize| {
            let gap = seconds_between(moments[idx], moments[idx + 1]);
            gap > core.max(200 * DAY) && gap as f64 > 8.0 * core as f64 / (count - 1 - 2 * few) as f64
        };
        let early = (0..few).find(|&idx| is_far(idx)).map(|idx| moments[idx]);
        early.or_else(|| (count - 1 - few..count - 1).find(|&idx| is_far(idx)).map(|idx| moments[idx + 1]))
    }

    /// The dates around a gap from `since` on that is years long, and longer than all the dates would be without gaps.
    pub fn long_gap(&self, since: Option<DateTime>) -> Option<[DateTime; 2]> {
        let moments = &self.moments[self.moments.partition_point(|&moment| Some(moment) < since)..];
        let step = |pair: &[DateTime]| seconds_between(pair[0], pair[1]);
        let mut steps: Vec<_> = moments.windows(2).map(step).collect();
        steps.sort_unstable();
        let usual = *steps.get(steps.len().saturating_sub(1) / 2)?;
        let least = (usual * moments.len().max(8) as i64).max(2 * 366 * DAY);
        let gaps = || moments.windows(2).filter(|pair| step(pair) > least);
        let longest = gaps().map(step).max()?;
        gaps().rfind(|pair| 2 * step(pair) > longest).map(|pair| [pair[0], pair[1]])
    }

    /// A date that is off the calendar which nearly all the others keep to, and that calendar's frequency.
    pub fn stray_moment(&self) -> Option<(DateTime, Frequency)> {
        let count = self.moments.len();
        let mut samples = (1..4).filter_map(|quarter| self.moments.get(quarter * count / 4..)?.get(..3));
        samples.find_map(|sample| {
            let calendar = Calendar::exactly(sample)?;
            let mut strays = self.moments.iter().filter(|&&moment| !calendar.has_date(moment));
            let first = *strays.next()?;
            (strays.count() <= count / 10).then_some((first, calendar.frequency()))
        })
    }

    /// The periods that are worth summing uneven dates by, shortest first.
    pub fn sensible_periods(&self) -> impl Iterator<Item = Frequency> {
        let is_filled = |&frequency: &Frequency| {
            let calendar = Calendar::aligned(frequency, self.moments[0]);
            let mut periods: Vec<_> = self.moments.iter().map(|&moment| calendar.period_of(moment)).collect();
            periods.dedup();
            let n_periods = periods[periods.len() - 1] + 1;
            frequency == Frequency::Year || 3 * periods.len() as i64 >= 2 * n_periods
        };
        let wanted = |&frequency: &Frequency| frequency != Frequency::Hour || self.within_days;
        Frequency::ALL.into_iter().filter(wanted).filter(is_filled).take(3)
    }
}
