//! The lengths of period, and all that follows from a length alone.

use std::cmp::Ordering;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The length of one period.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Frequency {
    /// Hourly.
    Hour,
    /// Daily.
    Day,
    /// Weekly.
    Week,
    /// Monthly.
    Month,
    /// Quarterly.
    Quarter,
    /// Yearly.
    Year,
    /// Every two weeks.
    Fortnight,
    /// Twice a month.
    HalfMonth,
    /// Every four weeks, as in a year of 13 periods.
    FourWeeks,
    /// Twice a year.
    HalfYear,
}
use Frequency::{Day, Fortnight, FourWeeks, HalfMonth, HalfYear, Hour, Month, Quarter, Week, Year};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Length {
    Hour,
    Day,
    Weeks(i8),
    HalfMonth,
    Months(i8),
}

type SpanChoices = &'static [(&'static str, &'static [usize])];

struct Facts {
    /// As files and flags have it.
    name: &'static str,
    unit: &'static str,
    length: Length,
    per_year: usize,
    season: usize,
    horizon: usize,
    /// So many of these periods make one of those.
    makes: &'static [(usize, Frequency)],
    usual_spans: &'static [usize],
    span_choices: SpanChoices,
}

impl Frequency {
    /// The six common frequencies, shortest period first. [`every`](Self::every) has the others too.
    pub const ALL: [Self; 6] = [Hour, Day, Week, Month, Quarter, Year];

    /// Every frequency, shortest period first.
    pub fn every() -> impl DoubleEndedIterator<Item = Self> + Clone {
        [Hour, Day, Week, Fortnight, HalfMonth, FourWeeks, Month, Quarter, HalfYear, Year].into_iter()
    }

    fn facts(self) -> &'static Facts {
        match self {
            Hour => &Facts {
                name: "hour",
                unit: "hour",
                length: Length::Hour,
                per_year: 365 * 24,
                season: 24,
                horizon: 48,
                makes: &[(24, Day), (168, Week)],
                usual_spans: &[24],
                span_choices: &[("Days", &[24]), ("Days and weeks", &[24, 168])],
            },
            Day => &Facts {
                name: "day",
                unit: "day",
                length: Length::Day,
                per_year: 365,
                season: 7,
                horizon: 28,
                makes: &[(7, Week)],
                usual_spans: &[7],
                span_choices: &[("Weeks", &[7]), ("Weeks and four weeks", &[7, 28])],
            },
            Week => &Facts {
                name: "week",
                unit: "week",
                length: Length::Weeks(1),
                per_year: 52,
                season: 52,
                horizon: 13,
                makes: &[(13, Quarter), (52, Year)],
                usual_spans: &[13],
                span_choices: &[("Four weeks", &[4]), ("Quarters", &[13]), ("Quarters and years", &[13, 52])],
            },
            Fortnight => &Facts {
                name: "fortnight",
                unit: "fortnight",
                length: Length::Weeks(2),
                per_year: 26,
                season: 26,
                horizon: 13,
                makes: &[(2, FourWeeks), (13, HalfYear), (26, Year)],
                usual_spans: &[13],
                span_choices: &[
                    ("Four weeks", &[2]),
                    ("Half-years", &[13]),
                    ("Half-years and years", &[13, 26]),
                ],
            },
            HalfMonth => &Facts {
                name: "half-month",
                unit: "half-month",
                length: Length::HalfMonth,
                per_year: 24,
                season: 24,
                horizon: 12,
                makes: &[(2, Month), (6, Quarter), (24, Year)],
                usual_spans: &[2, 6],
                span_choices: &[
                    ("Months", &[2]),
                    ("Months and quarters", &[2, 6]),
                    ("Months and years", &[2, 24]),
                ],
            },
            FourWeeks => &Facts {
                name: "four-weeks",
                unit: "four-week period",
                length: Length::Weeks(4),
                per_year: 13,
                season: 13,
                horizon: 13,
                makes: &[(13, Year)],
                usual_spans: &[13],
                span_choices: &[("Years", &[13])],
            },
            Month => &Facts {
                name: "month",
                unit: "month",
                length: Length::Months(1),
                per_year: 12,
                season: 12,
                horizon: 12,
                makes: &[(3, Quarter), (12, Year)],
                usual_spans: &[3, 12],
                span_choices: &[("Quarters", &[3]), ("Years", &[12]), ("Quarters and years", &[3, 12])],
            },
            Quarter => &Facts {
                name: "quarter",
                unit: "quarter",
                length: Length::Months(3),
                per_year: 4,
                season: 4,
                horizon: 8,
                makes: &[(4, Year)],
                usual_spans: &[4],
                span_choices: &[("Years", &[4]), ("Half-years and years", &[2, 4])],
            },
            HalfYear => &Facts {
                name: "half-year",
                unit: "half-year",
                length: Length::Months(6),
                per_year: 2,
                season: 2,
                horizon: 4,
                makes: &[(2, Year)],
                usual_spans: &[2],
                span_choices: &[("Years", &[2])],
            },
            Year => &Facts {
                name: "year",
                unit: "year",
                length: Length::Months(12),
                per_year: 1,
                season: 1,
                horizon: 4,
                makes: &[],
                usual_spans: &[],
                span_choices: &[("Two years", &[2])],
            },
        }
    }

    pub(crate) fn length(self) -> Length {
        self.facts().length
    }

    /// Its name in a notebook and in a flag: `half-year`.
    pub fn name(self) -> &'static str {
        self.facts().name
    }

    /// The name of one period: `quarter`.
    pub fn unit(self) -> &'static str {
        self.facts().unit
    }

    /// A number of periods in words: `8 quarters`.
    pub fn count(self, periods: usize) -> String {
        let mut digits = periods.to_string();
        for end in (1..digits.len()).rev().skip(2).step_by(3) {
            digits.insert(end, ',');
        }
        format!("{digits} {}{}", self.unit(), if periods == 1 { "" } else { "s" })
    }

    /// The number of periods in the usual season.
    pub fn season(self) -> usize {
        self.facts().season
    }

    /// The number of periods that are usually forecast.
    pub fn horizon(self) -> usize {
        self.facts().horizon
    }

    /// The number of periods in a day, for those that are no longer.
    pub fn per_day(self) -> Option<usize> {
        match self.length() {
            Length::Hour => Some(24),
            Length::Day => Some(1),
            _ => None,
        }
    }

    /// The number of whole periods in a year that is no leap year.
    pub fn per_year(self) -> usize {
        self.facts().per_year
    }

    /// How many periods back the same one of last year is. Hours and days keep their weekday.
    pub fn year_lag(self) -> usize {
        self.per_day().map_or(self.per_year(), |per_day| 52 * 7 * per_day)
    }

    /// Whether a year is a whole number of these periods, so that each keeps its dates from year to year.
    pub fn divides_year(self) -> bool {
        matches!(self.length(), Length::HalfMonth | Length::Months(_))
    }

    /// A second season, longer than the usual one: the week for hours, and the year for days.
    pub fn longer_season(self) -> Option<usize> {
        self.per_day().map(|per_day| if per_day > 1 { 7 * per_day } else { self.per_year() })
    }

    /// The same in whole weeks, as a lag needs it.
    pub fn longer_lag(self) -> Option<usize> {
        self.longer_season().map(|season| season.min(self.year_lag()))
    }

    /// This frequency, and then the common ones with longer periods.
    pub fn and_longer(self) -> impl Iterator<Item = Self> {
        [self].into_iter().chain(Self::ALL.into_iter().filter(move |&other| other > self))
    }

    /// The lengths that plans are usually made in, counted in periods: quarters and years for months.
    ///
    /// `season` tells a week of five or six working days from one of seven.
    pub fn usual_spans(self, season: usize) -> Vec<usize> {
        if self.has_short_weeks(season) { vec![season] } else { self.facts().usual_spans.to_vec() }
    }

    /// The usual choices of longer periods: their words, and their lengths in these periods.
    pub fn span_choices(self) -> &'static [(&'static str, &'static [usize])] {
        self.facts().span_choices
    }

    /// The frequency of sums over `span` periods, where plans are made in it. `season` is as for the spans.
    pub fn summed(self, span: usize, season: usize) -> Option<Self> {
        if self.has_short_weeks(season) {
            return (span == season).then_some(Week);
        }
        self.facts().makes.iter().find(|&&(periods, _)| periods == span).map(|&(_, longer)| longer)
    }

    /// The name of a season of so many periods: 12 months are a `year`.
    pub fn season_name(self, periods: usize) -> Option<&'static str> {
        let longer = match periods {
            1 => self,
            _ if periods == self.per_year() || periods == self.year_lag() => Year,
            _ => self.per_day().and(self.summed(periods, self.season()))?,
        };
        Some(longer.unit())
    }

    fn has_short_weeks(self, season: usize) -> bool {
        self == Day && (5..=6).contains(&season)
    }
}

/// Shorter periods come first.
impl Ord for Frequency {
    fn cmp(&self, other: &Self) -> Ordering {
        other.per_year().cmp(&self.per_year())
    }
}

impl PartialOrd for Frequency {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
