//! The features, and which of them suit a frequency and a length of history.

use tiercast_fitting::Task;
use tiercast_learn::boost::{Kind, MAX_LABELS};
use tiercast_spec::trees::{Features, Identity, Strategy, Switch, Trees};
use tiercast_spec::words::counted;

/// A place in the calendar is learned from once the history has met it this often. With fewer
/// meetings trees use it to memorise single dates.
const MEETINGS: usize = 3;
/// How many seasons the mean of a place in the season covers.
pub(super) const SEASONS_AVERAGED: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Feature {
    /// The value this many periods before the origin.
    Lag(usize),
    /// The value at the same place in a cycle, so many known cycles back.
    SamePlace {
        cycle: usize,
        back: usize,
    },
    /// The mean at the same place in the latest seasons.
    SamePlaceMean,
    Mean(usize),
    MeanSoFar,
    /// What the series is divided by.
    Size,
    /// How far past the origin the period is.
    Ahead,
    PlaceInSeason,
    Weekday,
    DayOfMonth,
    Week,
    Month,
    OnSale,
    Level,
    /// Which of 255 bands of size the series is in. With no more series than that, it names the series.
    Band,
    /// Which series of its band it is.
    PlaceInBand,
    Key(usize),
    Covariate(usize),
    CovariateChange(usize),
}

impl Feature {
    pub fn choose(
        settings: &Trees,
        task: &Task,
        (n_series, periods): (usize, usize),
        is_scaled: bool,
    ) -> Vec<Self> {
        let is_paper = settings.features == Features::Paper;
        let mut features =
            Self::of_the_past(task, if is_paper { periods - periods / 8 } else { periods / 2 });
        features.extend(is_scaled.then_some(Self::Size));
        features.extend((settings.strategy == Strategy::Direct).then_some(Self::Ahead));
        features.extend(Self::of_the_calendar(settings.dates, task, periods));
        if is_paper {
            let has_weeks = task.calendar.as_ref().is_some_and(|(frequency, _)| !frequency.divides_year());
            features.extend(has_weeks.then_some(Self::Week).into_iter().chain([Self::OnSale]));
        }
        if settings.identity == Identity::On {
            features
                .extend([Self::Band].into_iter().chain((n_series > MAX_LABELS).then_some(Self::PlaceInBand)));
        }
        features.extend((settings.scope == tiercast_spec::trees::Scope::All).then_some(Self::Level));
        let keys = task.hierarchy.key_sizes().enumerate();
        features.extend(
            keys.filter(|(_, (_, labels))| (2..=MAX_LABELS).contains(labels)).map(|(key, _)| Self::Key(key)),
        );
        for (position, covariate) in task.covariates.iter().enumerate() {
            features.push(Self::Covariate(position));
            // The level of a price differs from item to item, while its change means the same for all.
            features.extend(
                (!covariate.is_label && !covariate.is_shared()).then_some(Self::CovariateChange(position)),
            );
        }
        features
    }

    /// Lags and means that reach back no more than `longest` periods.
    fn of_the_past(task: &Task, longest: usize) -> Vec<Self> {
        let season = task.timeline.season;
        let (backs, windows): (&[usize], _) = match season {
            1 => (&[], [3, 6, 12]),
            2..=7 => (&[1, 4, 8], [season, 4 * season, 8 * season]),
            _ => (&[1, 2], [season / 4, season, 2 * season]),
        };
        let longer_cycle = task.calendar.as_ref().and_then(|(frequency, _)| frequency.longer_lag());
        let mut features: Vec<_> = (1..season.clamp(4, 7)).map(Self::Lag).collect();
        features.extend(backs.iter().map(|&back| Self::SamePlace { cycle: season, back }));
        features.extend(longer_cycle.map(|cycle| Self::SamePlace { cycle, back: 1 }));
        features.extend((season > 1).then_some(Self::SamePlaceMean));
        features.extend(windows.map(Self::Mean));
        features.retain(|feature| feature.reach(season) <= longest || *feature == Self::Lag(1));
        features.push(Self::MeanSoFar);
        features
    }

    fn of_the_calendar(dates: Switch, task: &Task, periods: usize) -> Vec<Self> {
        let season = task.timeline.season;
        let mut features =
            Vec::from_iter((season > 1 && periods >= 2 * season).then_some(Self::PlaceInSeason));
        // Where periods keep their dates, the place in the season tells the month.
        let Some((frequency, _)) = task.calendar.as_ref().filter(|(frequency, _)| !frequency.divides_year())
        else {
            return features;
        };
        let (per_day, per_year) = (frequency.per_day().unwrap_or(0), frequency.per_year());
        let is_wanted =
            |cycle: usize| dates == Switch::On || (dates == Switch::Auto && periods >= MEETINGS * cycle);
        features.extend(
            (per_day > 0 && season != 7 * per_day && periods >= MEETINGS * 7 * per_day)
                .then_some(Self::Weekday),
        );
        features.extend((per_day > 0 && is_wanted(per_year)).then_some(Self::DayOfMonth));
        features.extend(is_wanted(per_year).then_some(Self::Month));
        features
    }

    /// The first period that gets a row: where the means are whole, unless that costs much history.
    pub fn first_period(features: &[Self], periods: usize) -> usize {
        let means = features.iter().filter(|feature| matches!(feature, Self::Mean(_)));
        means.map(|feature| feature.reach(0)).max().unwrap_or(0).min(periods / 8).max(1).min(periods)
    }

    /// How many periods of history it needs to be whole.
    pub fn reach(self, season: usize) -> usize {
        match self {
            Self::Lag(periods) | Self::Mean(periods) => periods,
            Self::SamePlace { cycle, back } => cycle * back,
            Self::SamePlaceMean => season,
            _ => 0,
        }
    }

    pub fn kind(self, task: &Task) -> Kind {
        match self {
            Self::PlaceInSeason if task.timeline.season <= 24 => Kind::Categorical,
            Self::Weekday | Self::Week | Self::Month => Kind::Categorical,
            Self::Level | Self::Band | Self::PlaceInBand | Self::Key(_) => Kind::Categorical,
            Self::Covariate(position) if task.covariates[position].is_label => Kind::Categorical,
            _ => Kind::Numeric,
        }
    }

    pub fn name(self, task: &Task) -> String {
        let frequency = task.calendar.as_ref().map(|(frequency, _)| *frequency);
        let count = |periods| {
            frequency
                .map_or_else(|| counted(periods, "period", "periods"), |frequency| frequency.count(periods))
        };
        match self {
            Self::Lag(lag) => format!("{} before", count(lag)),
            Self::SamePlace { cycle, back } => format!("{} before", count(cycle * back)),
            Self::SamePlaceMean => format!("Mean at this point of the last {SEASONS_AVERAGED} seasons"),
            Self::Mean(window) => format!("Mean of the last {}", count(window)),
            Self::MeanSoFar => "Mean so far".to_owned(),
            Self::Size => "Recent size".to_owned(),
            Self::Ahead => "Periods ahead".to_owned(),
            Self::PlaceInSeason => "Point in the season".to_owned(),
            Self::Weekday => "Day of the week".to_owned(),
            Self::DayOfMonth => "Day of the month".to_owned(),
            Self::Month => "Month".to_owned(),
            Self::Week => "Week of the year".to_owned(),
            Self::OnSale => "Time since the first sale".to_owned(),
            Self::Level => "Level".to_owned(),
            Self::Band => "Which series".to_owned(),
            Self::PlaceInBand => "Which series, among those of its size".to_owned(),
            Self::Key(key) => task.hierarchy.structure().keys().nth(key).cloned().unwrap_or_default(),
            Self::Covariate(position) => task.covariates[position].name.clone(),
            Self::CovariateChange(position) => format!("Change in {}", task.covariates[position].name),
        }
    }
}
