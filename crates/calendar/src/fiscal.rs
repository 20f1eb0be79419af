//! Years that start in another month than January, or that are made of whole weeks.

use jiff::civil::DateTime;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Frequency;
use crate::days::{day_in, day_number, midnight, month_number};
use crate::frequency::Length;

/// How a year of 52 or 53 whole weeks is cut into periods.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub enum RetailPattern {
    /// Each quarter has periods of 4, 4 and 5 weeks.
    #[serde(rename = "445")]
    FourFourFive,
    /// Each quarter has periods of 4, 5 and 4 weeks.
    #[serde(rename = "454")]
    FourFiveFour,
    /// Each quarter has periods of 5, 4 and 4 weeks.
    #[serde(rename = "544")]
    FiveFourFour,
    /// The year has 13 periods of 4 weeks.
    #[serde(rename = "13")]
    Thirteen,
}

impl RetailPattern {
    /// Every pattern.
    pub const ALL: &[Self] = &[Self::FourFourFive, Self::FourFiveFour, Self::FiveFourFour, Self::Thirteen];

    fn facts(self) -> (&'static str, &'static str, [i64; 3]) {
        match self {
            Self::FourFourFive => ("445", "4-4-5", [4, 4, 5]),
            Self::FourFiveFour => ("454", "4-5-4", [4, 5, 4]),
            Self::FiveFourFour => ("544", "5-4-4", [5, 4, 4]),
            Self::Thirteen => ("13", "13-period", [4, 4, 4]),
        }
    }

    /// Its name in a notebook and in a flag: `445`.
    pub fn name(self) -> &'static str {
        self.facts().0
    }

    /// Its name before the word "calendar": `4-4-5`.
    pub fn title(self) -> &'static str {
        self.facts().1
    }

    /// The length of its periods. Twelve to a year count as months.
    pub fn frequency(self) -> Frequency {
        if self == Self::Thirteen { Frequency::FourWeeks } else { Frequency::Month }
    }
}

/// The day on which weeks start.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum WeekStart {
    Monday,
    Tuesday,
    Wednesday,
    Thursday,
    Friday,
    Saturday,
    Sunday,
}

impl WeekStart {
    /// Every day, from Monday.
    pub const ALL: [Self; 7] = [
        Self::Monday,
        Self::Tuesday,
        Self::Wednesday,
        Self::Thursday,
        Self::Friday,
        Self::Saturday,
        Self::Sunday,
    ];

    /// The weekday of a date.
    pub fn of(moment: DateTime) -> Self {
        Self::of_day(day_number(moment))
    }

    pub(crate) fn of_day(day_number: i64) -> Self {
        Self::ALL[day_number.rem_euclid(7) as usize]
    }

    /// The day's English name: `Monday`.
    pub fn title(self) -> &'static str {
        ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"][self as usize]
    }
}

/// How fiscal years are named.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum YearNames {
    /// `FY2024`, by the year in which it ends. One that starts in February goes by its start, as in retail.
    Prefixed,
    /// The same, where files leave out the `FY`, so that their `2024 Q1` is a fiscal quarter.
    Bare,
    /// `2023/24`.
    Split,
}

/// The day on which each year's first week starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FirstWeek {
    /// The first such weekday that is at least `shift` days after the 1st of the year's first month.
    Near { weekday: WeekStart, shift: i8 },
    /// Every 52 weeks from a day that starts a year. No year has a 53rd.
    Every52Weeks { year: i16, day: i32 },
}

/// The shift of the weekday that is nearest to the 1st, as in ISO weeks and most retail calendars.
pub(crate) const NEAREST: i8 = -3;

/// When a business's years start, how they are cut into periods, and what they are called.
///
/// Within this crate a year goes by the calendar year of its first month.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct FiscalYear {
    pub(crate) month: u8,
    pub(crate) pattern: Option<RetailPattern>,
    pub(crate) first_week: FirstWeek,
    /// How many periods follow the one that takes a 53rd week.
    pub(crate) after_long_period: u8,
    pub(crate) names: YearNames,
}

impl FiscalYear {
    /// Years of calendar months, from a month between 1 and 12.
    pub fn starting_in(month: u8) -> Self {
        Self {
            month: month.clamp(1, 12),
            pattern: None,
            first_week: FirstWeek::Near { weekday: WeekStart::Monday, shift: NEAREST },
            after_long_period: 0,
            names: YearNames::Prefixed,
        }
    }

    /// The same years in periods of whole weeks. A 53rd week joins the last period.
    #[must_use]
    pub fn in_pattern(self, pattern: Option<RetailPattern>) -> Self {
        Self { pattern, ..self }
    }

    /// The same years, whose weeks count from this weekday nearest to the 1st of their first month.
    #[must_use]
    pub fn with_weeks_from(self, weekday: WeekStart) -> Self {
        Self { first_week: FirstWeek::Near { weekday, shift: NEAREST }, ..self }
    }

    /// The same years under other names.
    #[must_use]
    pub fn named(self, names: YearNames) -> Self {
        Self { names, ..self }
    }

    /// The month in which, or near whose 1st, a year starts.
    pub fn first_month(self) -> u8 {
        self.month
    }

    /// How its weeks make periods, if it is a retail year.
    pub fn pattern(self) -> Option<RetailPattern> {
        self.pattern
    }

    /// How the years are named.
    pub fn names(self) -> YearNames {
        self.names
    }

    /// The day on which its weeks start.
    pub fn week_start(self) -> WeekStart {
        match self.first_week {
            FirstWeek::Near { weekday, .. } => weekday,
            FirstWeek::Every52Weeks { day, .. } => WeekStart::of_day(day.into()),
        }
    }

    /// The first moment of a period that is known by its year's name and its number in that year, from 1.
    ///
    /// `year` is the 2024 of `FY2024`, or with [`YearNames::Split`] the 2023 of `2023/24`.
    /// Nothing if that year has no such period.
    pub fn start_of(self, year: i16, names: YearNames, unit: Frequency, number: u8) -> Option<DateTime> {
        let year = i64::from(year) - self.named(names).name_ahead();
        let before = i64::from(number.checked_sub(1)?);
        if unit == Frequency::Week {
            let day = self.first_day(year)? + 7 * before;
            return midnight(day).filter(|_| Some(day) < self.first_day(year + 1));
        }
        let per_year = unit.per_year() as i64;
        let start = match unit.length() {
            _ if self.cuts_by_weeks(unit) => midnight(self.first_day_of(unit, year * per_year + before)?),
            Length::Months(months) => day_in(self.first_month_of(year) + i64::from(months) * before, 1),
            _ => None,
        };
        start.filter(|_| before < per_year)
    }

    /// The number in a year's name, less the calendar year of its first month.
    pub(crate) fn name_ahead(self) -> i64 {
        (self.names != YearNames::Split && self.month > 2).into()
    }

    /// Whether periods of this length are made of the year's weeks.
    pub(crate) fn cuts_by_weeks(self, unit: Frequency) -> bool {
        self.pattern.is_some_and(|pattern| unit == pattern.frequency() || unit > Frequency::Month)
    }

    fn first_month_of(self, year: i64) -> i64 {
        year.saturating_mul(12).saturating_add(i64::from(self.month) - 1)
    }

    /// The year that holds a moment, and the whole months of it that have passed.
    pub(crate) fn year_and_month(self, moment: DateTime) -> (i64, i64) {
        let months = month_number(moment) - self.first_month_of(0);
        (months.div_euclid(12), months.rem_euclid(12))
    }

    /// The number of the day on which a year's first week starts.
    pub(crate) fn first_day(self, year: i64) -> Option<i64> {
        match self.first_week {
            FirstWeek::Near { weekday, shift } => {
                let earliest = day_number(day_in(self.first_month_of(year), 1)?) + i64::from(shift);
                Some(earliest + (weekday as i64 - earliest).rem_euclid(7))
            }
            FirstWeek::Every52Weeks { year: known, day } => {
                Some(i64::from(day) + 52 * 7 * (i64::from(i16::try_from(year).ok()?) - i64::from(known)))
            }
        }
    }

    pub(crate) fn has_53_weeks(self, year: i64) -> bool {
        self.first_day(year).zip(self.first_day(year + 1)).is_some_and(|(first, next)| next - first > 52 * 7)
    }

    /// The year of weeks that holds a day, and the whole weeks of it that have passed.
    pub(crate) fn year_and_week(self, moment: DateTime) -> (i64, i64) {
        let day = day_number(moment);
        let latest = match self.first_week {
            FirstWeek::Near { .. } => i64::from(moment.year()) + 1,
            FirstWeek::Every52Weeks { year, day: known } => {
                i64::from(year) + (day - i64::from(known)).div_euclid(52 * 7)
            }
        };
        let holds = |year| Some((year, (day - self.first_day(year).filter(|&first| first <= day)?) / 7));
        (latest - 3..=latest).rev().find_map(holds).unwrap_or((latest, 0))
    }

    /// The weeks of a year before one of its periods, which count from 0.
    fn weeks_before(self, unit: Frequency, period: i64, has_53_weeks: bool) -> i64 {
        let Some(pattern) = self.pattern else { return 0 };
        let own_per_year = pattern.frequency().per_year() as i64;
        // Of 13 periods, the last quarter and the last half have the odd one.
        let own = period * (own_per_year / unit.per_year() as i64);
        let [first, second, third] = pattern.facts().2;
        let weeks = own / 3 * (first + second + third) + [0, first, first + second][own as usize % 3];
        weeks + i64::from(has_53_weeks && own >= own_per_year - i64::from(self.after_long_period))
    }

    /// The number of the first day of a period of weeks. Such periods count from the year 0.
    pub(crate) fn first_day_of(self, unit: Frequency, period: i64) -> Option<i64> {
        let per_year = unit.per_year() as i64;
        let (year, within) = (period.div_euclid(per_year), period.rem_euclid(per_year));
        Some(self.first_day(year)? + 7 * self.weeks_before(unit, within, self.has_53_weeks(year)))
    }

    /// The period of weeks that holds a moment.
    pub(crate) fn period_of(self, unit: Frequency, moment: DateTime) -> i64 {
        let (per_year, (year, week)) = (unit.per_year() as i64, self.year_and_week(moment));
        let is_long = self.has_53_weeks(year);
        let within = (0..per_year).rfind(|&period| self.weeks_before(unit, period, is_long) <= week);
        year * per_year + within.unwrap_or(0)
    }
}
