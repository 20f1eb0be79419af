//! Which models a series gets, by its length, its zeros, the season and the size of the data.

use std::sync::Arc;

use tiercast_fitting::{Fallback, Task};
use tiercast_local::baselines::Baseline;
use tiercast_local::ets::SHORTEST;
use tiercast_local::mstl::Mstl;
use tiercast_local::per_series::{Outcome, SeriesFit, SeriesModel};
use tiercast_series::Hierarchy;
use tiercast_series::numeric::seasonal::is_seasonal;
use tiercast_spec::arima::Arima;
use tiercast_spec::models::{Croston, CrostonVariant, Ets, EtsSeason, Theta};

use super::trial;

/// The values, of all series together, that the slow models are fitted to.
pub(super) const MOST_VALUES: u64 = 2_000_000;
/// A longer season has too many states for ETS, and is left to MSTL.
const LONGEST_SEASON: usize = 24;
const TSB: Croston = Croston { variant: CrostonVariant::Tsb };

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Pooled,
    Ets,
    Arima,
    Theta,
    Mstl,
    Tsb,
    Repeat,
}

impl Kind {
    pub const ALL: [Self; 7] =
        [Self::Pooled, Self::Ets, Self::Arima, Self::Theta, Self::Mstl, Self::Tsb, Self::Repeat];

    pub fn name(self) -> &'static str {
        match self {
            Self::Pooled => "pooled regression",
            Self::Ets => "ETS",
            Self::Arima => "ARIMA",
            Self::Theta => "Theta",
            Self::Mstl => "MSTL",
            Self::Tsb => "TSB",
            Self::Repeat => "repeating the latest values",
        }
    }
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

/// The models of one series.
pub(super) struct Team {
    pub members: Vec<Member>,
    pub fallback: Option<Fallback>,
}

pub(super) struct Member {
    pub kind: Kind,
    pub fit: Arc<dyn SeriesFit>,
    /// Its weight before any trial.
    pub prior: f64,
    /// The logarithm of its squared error in the trial, less the team's mean of those.
    pub handicap: Option<f64>,
}

impl Member {
    fn new(kind: Kind, outcome: Outcome, prior: f64) -> Self {
        Self { kind, fit: outcome.fit.into(), prior, handicap: None }
    }
}

#[derive(Clone)]
pub(super) struct Roster {
    season: usize,
    ets: Ets,
    mstl: Mstl,
}

impl Roster {
    pub fn new(task: &Task) -> Self {
        let season = task.timeline.season;
        let ets_season = if season > LONGEST_SEASON { EtsSeason::None } else { EtsSeason::Auto };
        Self { season, ets: Ets { season: ets_season, ..Ets::default() }, mstl: Mstl::new(None, task) }
    }

    fn has_long_season(&self, periods: usize) -> bool {
        self.mstl.longest_season(periods) > LONGEST_SEASON
    }

    /// Roughly the seconds that one series takes, with its trial.
    pub fn work(&self, periods: usize, effort: Effort) -> f64 {
        let quick = Theta::default().work(periods, self.season) + 3e-7 * periods as f64 + 5e-6;
        if effort == Effort::Quick {
            return quick;
        }
        // The trial decomposes the series again for each of its forecasts.
        let mstl =
            if self.has_long_season(periods) { 2.5 * self.mstl.work(periods, self.season) } else { 0.0 };
        quick + mstl + self.ets.work(periods, self.season) + Arima::default().work(periods, self.season)
    }

    /// Fits the models that suit a series, and holds their trial.
    pub fn team(&self, values: &[f64], effort: Effort, pooled: impl Fn() -> Outcome) -> Team {
        let season = self.season;
        let stand_in = match values {
            [] => Some(Baseline::Mean.stand_in(Fallback::NotStarted)),
            _ => Baseline::if_degenerate(values, if season > 1 { season.min(SHORTEST) } else { SHORTEST }),
        };
        if let Some(outcome) = stand_in {
            return Team {
                fallback: outcome.fallback,
                members: vec![Member::new(Kind::Repeat, outcome, 1.0)],
            };
        }
        let (is_full, is_sparse) = (effort == Effort::Full, is_intermittent(values, season));
        let is_short = season > 1 && values.len() < 2 * season;
        let member = |kind: Kind| {
            let (outcome, prior) = match kind {
                // It alone knows the other series.
                Kind::Pooled => (pooled(), 2.0),
                Kind::Ets if is_full => (self.ets.fit(values, season), 1.0),
                Kind::Arima if is_full && !is_sparse => (Arima::default().fit(values, season), 1.0),
                Kind::Theta => (Theta::default().fit(values, season), 1.0),
                Kind::Mstl if is_full && self.has_long_season(values.len()) => {
                    (self.mstl.fit(values, season), 1.0)
                }
                Kind::Tsb if is_sparse => (TSB.fit(values, season), 1.0),
                // With under two seasons, no other model of one series has a season.
                Kind::Repeat if !is_sparse => {
                    (Baseline::SeasonalNaive.fit(values, season), if is_short { 2.0 } else { 1.0 })
                }
                _ => return None,
            };
            (outcome.fallback != Some(Fallback::TooShort)).then(|| Member::new(kind, outcome, prior))
        };
        let mut members: Vec<_> = Kind::ALL.into_iter().filter_map(member).collect();
        trial::hold(&mut members, values, season);
        Team { members, fallback: is_short.then_some(Fallback::TooShortForSeason) }
    }
}

/// Mostly zeros, and not on a timetable as a shop's nights or a ski lift's summers are.
fn is_intermittent(values: &[f64], season: usize) -> bool {
    2 * values.iter().filter(|&&value| value == 0.0).count() > values.len()
        && !(season > 1 && values.len() > season && is_seasonal(values, season))
}
