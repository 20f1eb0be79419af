//! The automatic model's members, and which of them a series gets, by its length, its zeros and the size of the data.

use std::sync::Arc;

use tiercast_fitting::{Fallback, Input, Reads, Task};
use tiercast_local::baselines::Baseline;
use tiercast_local::ets::SHORTEST;
use tiercast_local::latest::Latest;
use tiercast_local::median::MovingMedian;
use tiercast_local::mstl::Mstl;
use tiercast_local::remembered::Remembered;
use tiercast_local::series_model::{Outcome, SeriesFit, SeriesModel};
use tiercast_local::transform::Transformed;
use tiercast_series::Hierarchy;
use tiercast_series::numeric::seasonal::is_seasonal;
use tiercast_spec::arima::Arima;
use tiercast_spec::models::{Croston, CrostonVariant, Ets, EtsSeason, Theta, Transform};

use super::trial::{self, Trial};
use crate::pooled::SEASONAL_PERIODS;

/// The values, of all series together, that the slow models are fitted to.
const MOST_VALUES: u64 = 2_000_000;
/// A longer season has too many states for ETS, and is left to MSTL.
const LONGEST_SEASON: usize = 24;
/// The latest seasons that are fitted: of months or quarters, of weeks, and of days or hours.
const CYCLES: usize = 12;
const LONG_CYCLES: usize = 5;
const SHORT_CYCLES: usize = 52;
/// MSTL may have a longer season besides, of which it gets this many.
const LONGEST_CYCLES: usize = 4;
const FEWEST_PERIODS: usize = 48;
/// The moving median takes a year, or this many shorter seasons, and never fewer periods than that.
const MEDIAN_CYCLES: usize = 13;
const MEDIAN_PERIODS: usize = 12;
/// A series is slow if it sells in less than this share of its periods.
const SLOW: f64 = 0.15;

/// A model that the blend may hold.
struct Member {
    name: &'static str,
    /// Nothing for the pooled regression, which is learned from all series beforehand.
    model: Option<Box<dyn SeriesModel>>,
    /// Its weight before any trial, for a series that it suits.
    prior: fn(Features) -> Option<f64>,
    /// Its time with its trial, over that of its fit alone.
    cost: f64,
}

/// What decides which members suit a series.
#[derive(Clone, Copy)]
struct Features {
    effort: Effort,
    is_intermittent: bool,
    /// It is intermittent, and sells so seldom that only its mean rate can be told.
    is_slow: bool,
    /// It has under two seasons.
    is_short: bool,
    /// It has a whole season of months or the like, but too little more to learn how that repeats.
    has_one_season: bool,
    has_long_season: bool,
    /// Its season is the year, of which it has two.
    has_yearly_season: bool,
    /// Its relevant values are above zero, so their logarithms are not far apart.
    is_positive: bool,
}

/// Whether the season is a part of the year, such as a week.
fn has_short_season(task: &Task) -> bool {
    let season = task.timeline.season;
    season > 1 && task.calendar.as_ref().is_some_and(|(frequency, _)| frequency.per_year() >= 2 * season)
}

/// How many of a series' latest periods the models of one series are fitted to.
fn relevant_periods(task: &Task) -> usize {
    let cycles = match task.timeline.season {
        season if season > LONGEST_SEASON => LONG_CYCLES,
        _ if has_short_season(task) => SHORT_CYCLES,
        _ => CYCLES,
    };
    (cycles * task.timeline.season).max(FEWEST_PERIODS)
}

fn all_members(task: &Task, mstl: &Mstl) -> Vec<Member> {
    fn member(
        name: &'static str,
        model: impl SeriesModel,
        task: &Task,
        prior: fn(Features) -> Option<f64>,
    ) -> Member {
        Member { name, model: Some(Box::new(Remembered::new(model, task))), prior, cost: 1.0 }
    }
    let season = if task.timeline.season > LONGEST_SEASON { EtsSeason::None } else { EtsSeason::Auto };
    let periods = relevant_periods(task);
    let window = task.timeline.season * if has_short_season(task) { MEDIAN_CYCLES } else { 1 };
    let median = MovingMedian { window: window.max(MEDIAN_PERIODS), has_season: season == EtsSeason::Auto };
    let decomposed = |transform| {
        let longest = mstl.longest_season(usize::MAX);
        Latest(Transformed(mstl.clone(), transform), periods.max(LONGEST_CYCLES * longest))
    };
    vec![
        // It alone knows the other series.
        Member {
            name: "pooled regression",
            model: None,
            prior: |series| (!series.is_slow).then_some(2.0),
            cost: 1.0,
        },
        member("ETS", Latest(Ets { season, ..Ets::default() }, periods), task, |series| {
            (series.effort == Effort::Full).then_some(1.0)
        }),
        member("ARIMA", Latest(Arima::default(), periods), task, |series| {
            (series.effort == Effort::Full && !series.is_intermittent).then_some(1.0)
        }),
        member("Theta", Latest(Theta::default(), periods), task, |series| (!series.is_slow).then_some(1.0)),
        // The trial decomposes the series again for each of its forecasts.
        Member {
            cost: 5.0,
            ..member("MSTL", decomposed(Transform::None), task, |series| {
                (series.effort == Effort::Full && series.has_long_season && !series.is_slow).then_some(0.5)
            })
        },
        Member {
            cost: 9.0,
            ..member("MSTL on logarithms", decomposed(Transform::Log), task, |series| {
                (series.effort == Effort::Full && series.has_yearly_season && series.is_positive)
                    .then_some(0.7)
            })
        },
        member("moving median", Latest(median, periods), task, |series| {
            (!series.is_intermittent).then_some(1.0)
        }),
        member("TSB", Croston { variant: CrostonVariant::Tsb }, task, |series| {
            series.is_intermittent.then_some(1.0)
        }),
        // With under two seasons, no other model of one series has a season, and with one, nor has the pooled.
        member("repeating the latest values", Baseline::SeasonalNaive, task, |series| {
            let prior = if series.has_one_season {
                10.0
            } else if series.is_short {
                2.0
            } else {
                1.0
            };
            (!series.is_intermittent).then_some(prior)
        }),
    ]
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    Full,
    /// Without ETS, ARIMA and MSTL.
    Quick,
}

impl Effort {
    /// The smallest levels get the full effort, since one of their series counts for most.
    pub fn by_series(hierarchy: &Hierarchy, periods: usize) -> Vec<Self> {
        let mut levels: Vec<_> = hierarchy.levels().iter().map(|level| level.series.clone()).collect();
        levels.sort_by_key(|series| series.len());
        let (mut efforts, mut n_series) = (vec![Self::Quick; hierarchy.n_series()], 0);
        for series in levels {
            n_series += series.len() as u64;
            if n_series == 1 || n_series * periods as u64 <= MOST_VALUES {
                efforts[series].fill(Self::Full);
            }
        }
        efforts
    }
}

/// The members that were fitted to one series.
pub(super) struct Candidates {
    pub fits: Vec<Candidate>,
    pub fallback: Option<Fallback>,
}

pub(super) struct Candidate {
    /// Its position among the [`Members`].
    pub member: usize,
    pub fit: Arc<dyn SeriesFit>,
    /// Its weight before any trial.
    pub prior: f64,
    /// The logarithm of its squared error in the trial, less the mean of those of the series' candidates.
    pub log_error: Option<f64>,
}

pub(super) struct Members {
    all: Vec<Member>,
    season: usize,
    has_short_season: bool,
    relevant_periods: usize,
    mstl: Mstl,
}

impl Members {
    pub fn new(task: &Task) -> Self {
        let mstl = Mstl::new(None, task);
        Self {
            all: all_members(task, &mstl),
            season: task.timeline.season,
            has_short_season: has_short_season(task),
            relevant_periods: relevant_periods(task),
            mstl,
        }
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &'static str> {
        self.all.iter().map(|member| member.name)
    }

    pub fn reads(&self) -> Reads {
        self.all
            .iter()
            .flat_map(|member| &member.model)
            .fold(Reads::VALUES, |all, model| all.and(model.reads()))
    }

    /// Those of a series that sells in every period.
    fn usual_features(&self, periods: usize, effort: Effort) -> Features {
        let is_short = self.season > 1 && periods < 2 * self.season;
        Features {
            effort,
            is_intermittent: false,
            is_slow: false,
            is_short,
            has_one_season: (2..=LONGEST_SEASON).contains(&self.season)
                && (self.season..self.season + SEASONAL_PERIODS).contains(&periods),
            has_long_season: self.mstl.longest_season(periods) > LONGEST_SEASON,
            has_yearly_season: self.season > 1 && !is_short && !self.has_short_season,
            is_positive: true,
        }
    }

    fn features(&self, values: &[f64], effort: Effort) -> Features {
        let is_intermittent = is_intermittent(values, self.season);
        let n_sales = values.iter().filter(|&&value| value != 0.0).count();
        Features {
            is_intermittent,
            is_slow: is_intermittent && (n_sales as f64) < SLOW * values.len() as f64,
            is_positive: values.iter().rev().take(self.relevant_periods).all(|&value| value > 0.0),
            ..self.usual_features(values.len(), effort)
        }
    }

    /// Roughly the seconds that one series takes, with its trial.
    pub fn work(&self, periods: usize, effort: Effort) -> f64 {
        let features = self.usual_features(periods, effort);
        let suited = self.all.iter().filter(|member| (member.prior)(features).is_some());
        let fits =
            suited.filter_map(|member| Some(member.cost * member.model.as_ref()?.work(periods, self.season)));
        fits.sum::<f64>() + 5e-7 * periods as f64 + 5e-6
    }

    /// The models that [`Self::fit`] fits to a series, unless it needs none.
    pub fn suited(&self, values: &[f64], effort: Effort) -> Vec<&dyn SeriesModel> {
        let features = self.features(values, effort);
        let suited = self.all.iter().filter(|member| (member.prior)(features).is_some());
        suited.filter_map(|member| member.model.as_deref()).collect()
    }

    /// A stand-in, in the place of them all.
    pub fn only(&self, Outcome { fit, fallback }: Outcome) -> Candidates {
        let only = Candidate { member: self.all.len() - 1, fit, prior: 1.0, log_error: None };
        Candidates { fits: vec![only], fallback }
    }

    /// Fits the members that suit a series, and holds their trial.
    pub fn fit(&self, input: Input, effort: Effort, pooled: impl Fn() -> Outcome) -> Candidates {
        let Input { values, season, .. } = input;
        let stand_in = match values {
            [] => Some(Baseline::Mean.stand_in(Fallback::NotStarted)),
            _ => Baseline::if_degenerate(values, if season > 1 { season.min(SHORTEST) } else { SHORTEST }),
        };
        if let Some(stand_in) = stand_in {
            return self.only(stand_in);
        }
        let features = self.features(values, effort);
        let candidate = |(position, member): (usize, &Member)| {
            let prior = (member.prior)(features)?;
            let Outcome { fit, fallback } =
                member.model.as_ref().map_or_else(&pooled, |model| model.fit(input));
            (fallback != Some(Fallback::TooShort)).then_some(Candidate {
                member: position,
                fit,
                prior,
                log_error: None,
            })
        };
        let mut fits: Vec<_> = self.all.iter().enumerate().filter_map(candidate).collect();
        let trial = Trial::new(season, self.has_short_season);
        trial.drop_impossible(&mut fits, values);
        // A trial with hardly a sale is won by the lowest forecast, and hundreds of those fall short of their total.
        // With one season, hardly an origin has that season behind it, so the trial could not show its worth.
        if !features.is_slow && !features.has_one_season {
            trial::hold(&mut fits, values, trial);
        }
        Candidates { fits, fallback: features.is_short.then_some(Fallback::TooShortForSeason) }
    }
}

/// Mostly zeros, and not on a timetable as a shop's nights or a ski lift's summers are.
fn is_intermittent(values: &[f64], season: usize) -> bool {
    2 * values.iter().filter(|&&value| value == 0.0).count() > values.len()
        && !(season > 1 && values.len() > season && is_seasonal(values, season))
}
