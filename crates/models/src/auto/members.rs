//! The automatic model's members, and which of them a series gets, by its length, its zeros and the size of the data.

use std::sync::Arc;

use tiercast_fitting::{Fallback, Input, Reads, Task};
use tiercast_local::baselines::Baseline;
use tiercast_local::ets::SHORTEST;
use tiercast_local::mstl::Mstl;
use tiercast_local::remembered::Remembered;
use tiercast_local::series_model::{Outcome, SeriesFit, SeriesModel};
use tiercast_series::Hierarchy;
use tiercast_series::numeric::seasonal::is_seasonal;
use tiercast_spec::arima::Arima;
use tiercast_spec::models::{Croston, CrostonVariant, Ets, EtsSeason, Theta};

use super::trial;

/// The values, of all series together, that the slow models are fitted to.
const MOST_VALUES: u64 = 2_000_000;
/// A longer season has too many states for ETS, and is left to MSTL.
const LONGEST_SEASON: usize = 24;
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
    has_long_season: bool,
}

fn all_members(task: &Task, mstl: Mstl) -> Vec<Member> {
    fn member(
        name: &'static str,
        model: impl SeriesModel,
        task: &Task,
        prior: fn(Features) -> Option<f64>,
    ) -> Member {
        Member { name, model: Some(Box::new(Remembered::new(model, task))), prior, cost: 1.0 }
    }
    let season = if task.timeline.season > LONGEST_SEASON { EtsSeason::None } else { EtsSeason::Auto };
    vec![
        // It alone knows the other series.
        Member {
            name: "pooled regression",
            model: None,
            prior: |series| (!series.is_slow).then_some(2.0),
            cost: 1.0,
        },
        member("ETS", Ets { season, ..Ets::default() }, task, |series| {
            (series.effort == Effort::Full).then_some(1.0)
        }),
        member("ARIMA", Arima::default(), task, |series| {
            (series.effort == Effort::Full && !series.is_intermittent).then_some(1.0)
        }),
        member("Theta", Theta::default(), task, |series| (!series.is_slow).then_some(1.0)),
        Member {
            // The trial decomposes the series again for each of its forecasts.
            cost: 2.5,
            ..member("MSTL", mstl, task, |series| {
                (series.effort == Effort::Full && series.has_long_season && !series.is_slow).then_some(1.0)
            })
        },
        member("TSB", Croston { variant: CrostonVariant::Tsb }, task, |series| {
            series.is_intermittent.then_some(1.0)
        }),
        // With under two seasons, no other model of one series has a season.
        member("repeating the latest values", Baseline::SeasonalNaive, task, |series| {
            (!series.is_intermittent).then_some(if series.is_short { 2.0 } else { 1.0 })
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
    mstl: Mstl,
}

impl Members {
    pub fn new(task: &Task) -> Self {
        let mstl = Mstl::new(None, task);
        Self { all: all_members(task, mstl.clone()), season: task.timeline.season, mstl }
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

    fn features(&self, periods: usize, effort: Effort, is_intermittent: bool) -> Features {
        Features {
            effort,
            is_intermittent,
            is_slow: false,
            is_short: self.season > 1 && periods < 2 * self.season,
            has_long_season: self.mstl.longest_season(periods) > LONGEST_SEASON,
        }
    }

    /// Roughly the seconds that one series takes, with its trial.
    pub fn work(&self, periods: usize, effort: Effort) -> f64 {
        let features = self.features(periods, effort, false);
        let suited = self.all.iter().filter(|member| (member.prior)(features).is_some());
        let fits =
            suited.filter_map(|member| Some(member.cost * member.model.as_ref()?.work(periods, self.season)));
        fits.sum::<f64>() + 3e-7 * periods as f64 + 5e-6
    }

    /// The models that [`Self::fit`] is likely to fit to a series. A wrong guess costs only time.
    pub fn suited(&self, values: &[f64], effort: Effort) -> Vec<&dyn SeriesModel> {
        let features = self.features(values.len(), effort, is_intermittent(values, self.season));
        let suited = self.all.iter().filter(|member| (member.prior)(features).is_some());
        suited.filter_map(|member| member.model.as_deref()).collect()
    }

    /// Fits the members that suit a series, and holds their trial.
    pub fn fit(&self, input: Input, effort: Effort, pooled: impl Fn() -> Outcome) -> Candidates {
        let Input { values, season, .. } = input;
        let stand_in = match values {
            [] => Some(Baseline::Mean.stand_in(Fallback::NotStarted)),
            _ => Baseline::if_degenerate(values, if season > 1 { season.min(SHORTEST) } else { SHORTEST }),
        };
        if let Some(Outcome { fit, fallback }) = stand_in {
            let only = Candidate { member: self.all.len() - 1, fit, prior: 1.0, log_error: None };
            return Candidates { fits: vec![only], fallback };
        }
        let mut features = self.features(values.len(), effort, is_intermittent(values, season));
        let n_sales = values.iter().filter(|&&value| value != 0.0).count();
        features.is_slow = features.is_intermittent && (n_sales as f64) < SLOW * values.len() as f64;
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
        // A trial with hardly a sale is won by the lowest forecast, and hundreds of those fall short of their total.
        if !features.is_slow {
            trial::hold(&mut fits, values, season);
        }
        Candidates { fits, fallback: features.is_short.then_some(Fallback::TooShortForSeason) }
    }
}

/// Mostly zeros, and not on a timetable as a shop's nights or a ski lift's summers are.
fn is_intermittent(values: &[f64], season: usize) -> bool {
    2 * values.iter().filter(|&&value| value == 0.0).count() > values.len()
        && !(season > 1 && values.len() > season && is_seasonal(values, season))
}
