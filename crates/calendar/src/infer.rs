//! The calendar that some dates keep to.

use jiff::civil::DateTime;

use crate::calendar::Step;
use crate::days::{MONTH_END, day_number, is_month_end, midnight};
use crate::fiscal::{FirstWeek, NEAREST};
use crate::{Calendar, FiscalYear, Frequency, RetailPattern, WeekStart};

/// A weekend and two holidays: how far a working day may be from the day that it stands for.
const SLACK: i8 = 4;
/// Fewer dates than this fit some retail calendar by chance.
const FEWEST_RETAIL_DATES: usize = 6;
/// The rules in use, commonest first. A year starts nearest to the 1st, ends on the last such weekday
/// of a month, starts on the first one, or ends on the first one.
const USUAL_SHIFTS: [i8; 4] = [NEAREST, -6, 0, 1];
const MONTHS_BY_USE: [u8; 12] = [1, 2, 4, 7, 10, 9, 3, 5, 6, 8, 11, 12];

/// What is known of a retail calendar apart from its dates.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct RetailClues {
    /// How its weeks make periods.
    pub pattern: Option<RetailPattern>,
    /// The month in which its years start.
    pub first_month: Option<u8>,
    /// The day on which its weeks start.
    pub week_start: Option<WeekStart>,
    /// Whether the dates are said to be last days.
    pub are_ends: bool,
}

impl Calendar {
    /// The calendar of some distinct moments in order, if they keep to one.
    pub fn infer(moments: &[DateTime]) -> Option<Self> {
        let exact = Self::exactly(moments);
        // Any retail period's date is also that of a week.
        if exact.as_ref().is_some_and(|exact| exact.frequency != Frequency::FourWeeks) {
            return exact;
        }
        Self::infer_retail(moments, RetailClues::default()).or(exact).or_else(|| on_working_days(moments))
    }

    /// The calendar with the longest periods that has every moment as a date, retail ones aside.
    pub fn exactly(moments: &[DateTime]) -> Option<Self> {
        let first = *moments.first()?;
        let calendar = |frequency| match frequency {
            Frequency::HalfMonth => half_months(moments),
            _ => Some(Self::anchored(frequency, first, day_of_month(moments.iter().copied())?)),
        };
        Frequency::every().rev().filter_map(calendar).find(|calendar| calendar.fits(moments))
    }

    /// The likeliest retail calendar that has every moment as the first day of a period, or every one as the last.
    pub fn infer_retail(moments: &[DateTime], clues: RetailClues) -> Option<Self> {
        let is_weeks_apart = |pair: &[DateTime]| {
            let days = day_number(pair[1]) - day_number(pair[0]);
            days >= 28 && days % 7 == 0
        };
        let fewest = if clues.pattern.is_some() { 2 } else { FEWEST_RETAIL_DATES };
        if moments.len() < fewest || !moments.windows(2).all(is_weeks_apart) {
            return None;
        }
        let (first, last) = (moments[0], moments[moments.len() - 1]);
        let fewest_days = moments.windows(2).map(|pair| day_number(pair[1]) - day_number(pair[0])).min()?;
        let longer = [(52, Frequency::Year), (24, Frequency::HalfYear), (12, Frequency::Quarter)];
        let longer = longer.into_iter().find(|(weeks, _)| fewest_days >= 7 * weeks).map(|(_, longer)| longer);
        let candidates = [false, true].into_iter().flat_map(|by_last_day| {
            let years = retail_years(day_number(first) + i64::from(by_last_day), clues);
            years.filter_map(move |year| {
                Some(Self::retail(longer.unwrap_or(year.pattern?.frequency()), first, year, by_last_day))
            })
        });
        let fitting = candidates.filter(|calendar| calendar.first == first && calendar.fits(moments));
        let ranked = fitting.filter_map(|calendar| Some((retail_rank(&calendar, last, clues)?, calendar)));
        ranked.min_by_key(|&(rank, _)| rank).map(|(_, calendar)| calendar)
    }

    fn fits(&self, moments: &[DateTime]) -> bool {
        moments.iter().all(|&moment| self.has_date(moment)) && self.is_dense(moments)
    }

    /// Every date lies on the daily calendar, so a calendar also needs neighbours: a third of all steps.
    fn is_dense(&self, moments: &[DateTime]) -> bool {
        let is_one_step = |pair: &&[DateTime]| self.period_of(pair[1]) - self.period_of(pair[0]) == 1;
        3 * moments.windows(2).filter(is_one_step).count() + 1 >= moments.len()
    }
}

/// The day of the month that dates would share if all months were long enough.
fn day_of_month(moments: impl Iterator<Item = DateTime> + Clone) -> Option<i8> {
    let latest = moments.clone().map(|moment| moment.day()).max()?;
    Some(if moments.into_iter().all(is_month_end) { MONTH_END } else { latest })
}

/// On two days of each month that are about half of it apart, such as the 1st and the 16th.
fn half_months(moments: &[DateTime]) -> Option<Calendar> {
    // Three dates may as well be a fortnight apart.
    let first = moments.get(..4)?.iter().map(|moment| moment.day()).min()?;
    let second = day_of_month(moments.iter().copied().filter(|moment| moment.day() != first))?;
    let step = Step::HalfMonths([first, second]);
    (first <= 15 && (14..=16).contains(&(second - first)))
        .then(|| Calendar::new(Frequency::HalfMonth, moments[0], step))
}

/// Half months and longer periods that are dated by their first or last working day.
fn on_working_days(moments: &[DateTime]) -> Option<Calendar> {
    let first = *moments.first()?;
    let is_near = |moment: DateTime, day: i8| match day {
        1 | 16 => (day..=day + SLACK).contains(&moment.day()),
        _ => (0..=SLACK).contains(&(day.min(moment.days_in_month()) - moment.day())),
    };
    let are_near = |days: &[i8]| moments.iter().all(|&moment| days.iter().any(|&day| is_near(moment, day)));
    let day = [MONTH_END, 1].into_iter().find(|&day| are_near(&[day]));
    let of_months = Frequency::every().rev().filter(|&frequency| frequency >= Frequency::Month);
    let of_months = of_months.filter_map(|frequency| Some(Calendar::anchored(frequency, first, day?)));
    let days = [[15, MONTH_END], [1, 16]].into_iter().find(|days| moments.len() >= 6 && are_near(days));
    let of_halves = days.map(|days| Calendar::new(Frequency::HalfMonth, first, Step::HalfMonths(days)));
    of_months.chain(of_halves).find(|calendar| {
        moments.windows(2).all(|pair| calendar.period_of(pair[0]) < calendar.period_of(pair[1]))
            && moments
                .iter()
                .all(|&moment| calendar.moment(calendar.period_of(moment)).month() == moment.month())
            && calendar.is_dense(moments)
    })
}

/// Every retail year that the clues allow, and whose weeks start on the weekday of this day.
fn retail_years(day: i64, clues: RetailClues) -> impl Iterator<Item = FiscalYear> {
    let weekday = WeekStart::of_day(day);
    let near_a_month = (1..=12)
        .flat_map(move |month| (-18..=12).map(move |shift| (month, FirstWeek::Near { weekday, shift })));
    let drifting = (0..52).filter_map(move |weeks| {
        let start = day - 7 * weeks;
        let nearest = midnight(start + 15)?;
        Some((nearest.month() as u8, FirstWeek::Every52Weeks { year: nearest.year(), day: start as i32 }))
    });
    let starts = near_a_month.chain(drifting).filter(move |&(month, _)| {
        clues.first_month.is_none_or(|given| given == month)
            && clues.week_start.is_none_or(|given| given == weekday)
    });
    starts.flat_map(move |(month, first_week)| {
        let patterns = RetailPattern::ALL.iter().copied();
        let patterns = patterns.filter(move |&pattern| clues.pattern.is_none_or(|given| given == pattern));
        // Some give a 53rd week to the period before the last, so that none has six.
        patterns.flat_map(move |pattern| {
            let year = FiscalYear::starting_in(month).in_pattern(Some(pattern));
            [0, 1].map(|after_long_period| FiscalYear { first_week, after_long_period, ..year })
        })
    })
}

/// Lower for a likelier calendar. Nothing for one that fits only by chance, and would put a 53rd week anywhere.
fn retail_rank(calendar: &Calendar, last: DateTime, clues: RetailClues) -> Option<[usize; 7]> {
    let Step::Retail { year, by_last_day } = calendar.step else { return None };
    let n_periods = calendar.period_of(last) as usize;
    // The length of a period shows only between two dates.
    let shows_53rd_week =
        (0..n_periods).any(|period| calendar.has_extra_week(period + usize::from(by_last_day)));
    let opens_year = year.year_and_week(calendar.start(0)).1 == 0;
    let (usual_rule, is_drifting) = match year.first_week {
        FirstWeek::Near { shift, .. } => (USUAL_SHIFTS.iter().position(|&usual| usual == shift), false),
        FirstWeek::Every52Weeks { .. } => (None, true),
    };
    let is_asked_for = clues.pattern.is_some() || clues.first_month.is_some();
    let is_likely = if year.pattern == Some(RetailPattern::Thirteen) && !is_asked_for {
        // Dates that are all four weeks apart need no year.
        usual_rule == Some(0) && opens_year && n_periods >= 13
    } else {
        is_drifting
            || (usual_rule.is_some() && (opens_year || year.month <= 2 || clues.first_month.is_some()))
    };
    let is_odd_dating = match WeekStart::of(calendar.first) {
        _ if clues.are_ends => !by_last_day,
        WeekStart::Friday | WeekStart::Saturday => !by_last_day,
        WeekStart::Sunday => false,
        _ => by_last_day,
    };
    (shows_53rd_week || is_likely).then_some([
        is_odd_dating.into(),
        usual_rule.is_none().into(),
        (!opens_year).into(),
        year.after_long_period.into(),
        usual_rule.unwrap_or(0),
        by_last_day.into(),
        MONTHS_BY_USE.iter().position(|&month| month == year.month)?,
    ])
}
