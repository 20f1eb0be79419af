//! Turns a series' past into a row of features.

use std::ops::Range;

use tiercast_fitting::Task;
use tiercast_learn::boost::MAX_LABELS;
use tiercast_series::numeric::mean;
use tiercast_series::{BySeries, History};
use tiercast_spec::trees::{Means, Strategy, Switch, Trees};

use super::feature::{Feature, SEASONS_AVERAGED};
use super::past::{Known, Past};

/// The features of one model, which learns from some series of a history.
pub(super) struct Design<'a> {
    pub task: &'a Task,
    pub history: &'a History,
    pub series: Range<usize>,
    pub features: Vec<Feature>,
    pub is_scaled: bool,
    /// The mean size of the values. Everything is divided by it, so that the data's unit changes nothing.
    pub unit: f64,
    /// Those of the series that it learns from and forecasts, in order, unless it is all of them.
    only: Option<&'a [usize]>,
    strategy: Strategy,
    means: Means,
    /// Each series' place in the order of size, where its identity is a feature.
    ranks: Vec<usize>,
    covariates: &'a [BySeries],
}

impl<'a> Design<'a> {
    pub fn new(
        settings: &Trees,
        task: &'a Task,
        history: &'a History,
        (series, only): (Range<usize>, Option<&'a [usize]>),
        covariates: &'a [BySeries],
    ) -> Self {
        let values =
            series.clone().filter(|&series| is_among(only, series)).flat_map(|series| history.series(series));
        let (count, zeros, sizes) = values.fold((0_usize, 0_usize, 0.0), |(count, zeros, sizes), value| {
            (count + 1, zeros + usize::from(*value == 0.0), sizes + value.abs())
        });
        let is_scaled = settings.scale == Switch::On || (settings.scale == Switch::Auto && 3 * zeros < count);
        let features = Feature::choose(settings, task, (series.len(), history.periods()), is_scaled);
        let unit = if sizes > 0.0 { sizes / count as f64 } else { 1.0 };
        let ranks =
            if features.contains(&Feature::Band) { ranks(history, series.clone()) } else { Vec::new() };
        Self {
            task,
            history,
            series,
            features,
            is_scaled,
            unit,
            only,
            strategy: settings.strategy,
            means: settings.means,
            ranks,
            covariates,
        }
    }

    pub fn includes(&self, series: usize) -> bool {
        is_among(self.only, series)
    }

    /// The earliest origin of a series' rows. To be scaled, it must have shown its size.
    pub fn first_origin(&self, series: usize) -> usize {
        let zeros = self.history.series(series).iter().take_while(|&&value| self.is_scaled && value == 0.0);
        self.history.start(series) + zeros.count() + 1
    }

    pub fn load(&self, series: usize, past: &mut Past) {
        let hierarchy = &self.task.hierarchy;
        past.restart(series, self.history.start(series));
        self.history.series(series).iter().for_each(|value| past.push(value / self.unit));
        (past.first_origin, past.observed) = (self.first_origin(series), self.history.periods());
        let rank = || self.ranks[series - self.series.start];
        past.constants.clear();
        past.constants.extend(self.features.iter().map(|&feature| match feature {
            Feature::Key(key) => hierarchy.code(series, key).map_or(f32::NAN, |code| code as f32),
            Feature::Level => hierarchy.levels().partition_point(|level| level.series.end <= series) as f32,
            Feature::Band => (rank() * MAX_LABELS / self.ranks.len()) as f32,
            Feature::PlaceInBand => (rank() % MAX_LABELS) as f32,
            _ => f32::NAN,
        }));
    }

    /// The origin of a period's training row. For direct forecasts it is scattered over the horizon,
    /// so that one model learns every step ahead from one row for each cell.
    pub fn training_origin(&self, past: &Past, period: usize) -> usize {
        if self.strategy != Strategy::Direct {
            return self.forecast_origin(past, period);
        }
        let scattered =
            ((past.series as u64) << 32 | period as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40;
        period - scattered as usize % self.task.timeline.horizon.min(period + 1 - past.first_origin)
    }

    /// The origin of the forecast for a period after those that were observed.
    pub fn forecast_origin(&self, past: &Past, period: usize) -> usize {
        match self.strategy {
            Strategy::Direct => past.observed,
            Strategy::Shifted => (period + 1)
                .saturating_sub(self.task.timeline.horizon)
                .max(past.first_origin.min(past.observed)),
            Strategy::Recursive | Strategy::Auto => period,
        }
    }

    /// What a series is divided by: its recent size, kept clear of zero.
    pub fn size(&self, known: Known) -> f64 {
        if !self.is_scaled {
            return 1.0;
        }
        let window = 12_usize.next_multiple_of(self.task.timeline.season);
        let size = known.mean_size(window).max(0.2 * known.mean_size(usize::MAX));
        if size > 0.0 { size } else { 1.0 }
    }

    /// Writes the features of `period` as seen from `origin`, and returns the size that they are in.
    pub fn write(&self, past: &Past, origin: usize, period: usize, row: &mut [f32]) -> f64 {
        let known = past.before(origin);
        let (size, season, ahead) = (self.size(known), self.task.timeline.season, period - origin);
        let per_size = 1.0 / size;
        let scaled = |value: f64| (value * per_size) as f32;
        let same_place = |cycle: usize, back: usize| {
            known.lag(cycle * back - if ahead < cycle { ahead } else { ahead % cycle })
        };
        let date = || {
            self.task.calendar.as_ref().and_then(|(_, dates)| dates.get(period).copied()).unwrap_or_default()
        };
        let covariate = |position: usize, back: usize| {
            let latest = if self.task.covariates[position].is_known_ahead {
                period
            } else {
                origin.min(past.observed) - 1
            };
            latest
                .checked_sub(back)
                .map_or(f32::NAN, |period| self.covariates[position].at(past.series, period))
        };
        for ((cell, &feature), &constant) in row.iter_mut().zip(&self.features).zip(&past.constants) {
            *cell = match feature {
                Feature::Lag(lag) => scaled(known.lag(lag)),
                Feature::SamePlace { cycle, back } => scaled(same_place(cycle, back)),
                Feature::SamePlaceMean => {
                    let values = (1..=SEASONS_AVERAGED)
                        .map(|back| same_place(season, back))
                        .filter(|value| !value.is_nan());
                    let (sum, count) =
                        values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
                    scaled(sum / count)
                }
                Feature::Mean(window) if self.means == Means::Smoothed => scaled(known.smoothed_mean(window)),
                Feature::Mean(window) => scaled(known.mean(window)),
                Feature::MeanSoFar => scaled(known.mean(usize::MAX)),
                Feature::Size => size as f32,
                Feature::Ahead => ahead as f32,
                Feature::PlaceInSeason => (period % season) as f32,
                Feature::Weekday => date().weekday.into(),
                Feature::DayOfMonth => date().day.into(),
                Feature::Month => date().month.into(),
                Feature::Week => date().week.into(),
                Feature::OnSale => known.on_sale() as f32,
                Feature::Level | Feature::Band | Feature::PlaceInBand | Feature::Key(_) => constant,
                Feature::Covariate(position) => covariate(position, 0),
                Feature::CovariateChange(position) => {
                    let (now, before) = (covariate(position, 0), covariate(position, 1));
                    (now - before) / (now.abs() + before.abs()).max(f32::MIN_POSITIVE)
                }
            };
        }
        size
    }
}

fn is_among(only: Option<&[usize]>, series: usize) -> bool {
    only.is_none_or(|only| only.binary_search(&series).is_ok())
}

/// The order goes by the periods before the last quarter, which early stopping may hold back.
fn ranks(history: &History, series: Range<usize>) -> Vec<usize> {
    let size = |series: usize| {
        let values = history.series(series);
        mean(&values[..values.len().saturating_sub(history.periods() / 4)])
    };
    let mut order: Vec<_> = series.map(size).zip(0..).collect();
    order.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut ranks = vec![0; order.len()];
    order.into_iter().enumerate().for_each(|(rank, (_, position))| ranks[position] = rank);
    ranks
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use ndarray::Array2;
    use tiercast_series::{Hierarchy, Panel};
    use tiercast_spec::{KeyColumn, Timeline};

    use super::*;

    const PERIODS: usize = 130;
    const START: usize = 9;

    /// The features of the middle one of three series, which starts late.
    fn features(
        settings: &Trees,
        origin: usize,
        period: usize,
        value: impl Fn(usize, usize) -> f64,
    ) -> Vec<(Feature, f32)> {
        let stores = KeyColumn {
            name: "store".into(),
            labels: ["a", "b", "c"].map(String::from).into(),
            codes: vec![0, 1, 2],
        };
        let hierarchy = Arc::new(Hierarchy::new(&[stores], 3, &"store".parse().unwrap()).unwrap());
        let started =
            |(store, period)| if store == 1 && period < START { f64::NAN } else { value(store, period) };
        let panel = Panel::new(&hierarchy, Array2::from_shape_fn((3, PERIODS), started).into_shared(), None);
        let task = Task::new(hierarchy, Timeline { horizon: 20, season: 7 });
        // The unit is one number for all series, which no split depends on.
        let design = Design { unit: 1.0, ..Design::new(settings, &task, panel.history(), (1..4, None), &[]) };
        let (mut past, mut row) = (Past::default(), vec![0.0; design.features.len()]);
        design.load(2, &mut past);
        design.write(&past, origin, period, &mut row);
        design.features.iter().copied().zip(row).collect()
    }

    #[test]
    fn no_feature_crosses_series_or_reads_from_its_origin_on() {
        let usual = |store: usize, period: usize| (1 + store + period * period % 17) as f64;
        for scale in [Switch::On, Switch::Off] {
            let settings = Trees { scale, strategy: Strategy::Direct, ..Trees::default() };
            for (origin, ahead) in (START + 1..PERIODS).step_by(5).zip((0..20).cycle()) {
                let with = |changed: &dyn Fn(usize, usize) -> bool| {
                    let value =
                        |store, period| if changed(store, period) { 1e6 } else { usual(store, period) };
                    format!("{:?}", features(&settings, origin, origin + ahead, value))
                };
                assert_eq!(with(&|_, _| false), with(&|store, period| store != 1 || period >= origin));
                assert_ne!(with(&|_, _| false), with(&|store, period| store == 1 && period == origin - 1));
            }
        }
    }

    #[test]
    fn identity_names_every_one_of_many_series() {
        const COUNT: usize = 700;
        let labels = (0..COUNT).map(|item| item.to_string()).collect();
        let items = KeyColumn { name: "item".into(), labels, codes: (0..COUNT as u32).collect() };
        let hierarchy = Arc::new(Hierarchy::new(&[items], COUNT, &"item".parse().unwrap()).unwrap());
        let values = Array2::from_shape_fn((COUNT, 8), |(item, period)| (item % 9 + period) as f64);
        let panel = Panel::new(&hierarchy, values.into_shared(), None);
        let task = Task::new(hierarchy, Timeline { horizon: 2, season: 1 });
        let settings = Trees { identity: tiercast_spec::trees::Identity::On, ..Trees::default() };
        let design = Design::new(&settings, &task, panel.history(), (1..COUNT + 1, None), &[]);
        let name = |series| {
            let mut past = Past::default();
            design.load(series, &mut past);
            past.constants
                .into_iter()
                .filter(|code| *code < MAX_LABELS as f32)
                .map(|code| code as u8)
                .collect()
        };
        assert_eq!((1..=COUNT).map(name).collect::<std::collections::BTreeSet<Vec<_>>>().len(), COUNT);
    }

    #[test]
    fn lags_count_from_the_origin_and_seasonal_ones_keep_the_periods_place() {
        let settings = Trees { scale: Switch::Off, ..Trees::default() };
        let at = |origin, period, feature| {
            let row = features(&settings, origin, period, |_, period| period as f64);
            row.into_iter().find(|(other, _)| *other == feature).unwrap().1
        };
        let week = Feature::SamePlace { cycle: 7, back: 1 };
        assert_eq!(
            [at(100, 100, Feature::Lag(2)), at(100, 100, week), at(100, 109, week)],
            [98.0, 93.0, 95.0]
        );
        assert_eq!(
            [
                at(100, 100, Feature::Mean(7)),
                at(12, 12, Feature::Mean(7)),
                at(100, 100, Feature::SamePlaceMean)
            ],
            [96.0, 10.0, 82.5]
        );
        assert!(at(12, 12, week).is_nan());
    }
}
