//! The effects of what falls on the same periods for every series: holidays, dates of the calendar, and listed events.
//!
//! An event multiplies a period by 1 + βx, where x is how much of the period it takes. The total's β are found first.
//! Each series then keeps those of the sum above it, except where its own values clearly differ.

mod dates;
mod estimation;
mod holidays;
mod moving;

use std::sync::Arc;

use estimation::{Coefficients, Estimator};
use ndarray::Array2;
use tiercast_fitting::{Input, Inputs};
use tiercast_series::numeric::median;
use tiercast_spec::MAX_COUNT;

use super::effects::{Rest, is_signed};
use super::sums::LONGEST_SEASON;
use super::terms::{Kind, Survey, Term};

/// How many squared standard errors an effect must have, by how much reason there is to expect one.
const EXPECTED: f64 = 1.0;
const POSSIBLE: f64 = 5.0;
const UNFORESEEN: f64 = 9.0;
/// The occurrences from which an effect is put in words.
const MOST_TOLD: usize = 25;

#[derive(Clone)]
pub(super) struct Event {
    /// Its position among the drivers.
    driver: usize,
    /// What the user is told of it.
    pub name: String,
    /// The periods in which it occurs, in order, each with its x.
    periods: Vec<(u32, f32)>,
    /// For a covariate, whose plan may change: its term, and the x that it usually has in each place of the season.
    source: Option<(Term, Vec<f64>)>,
    threshold: f64,
    /// How often it must have occurred.
    fewest: usize,
    /// Its β before any data.
    prior: f32,
    /// Whether each period is an occurrence of its own. Otherwise a run of them is one.
    is_of_every_period: bool,
}

impl Event {
    fn new(driver: usize, name: String, periods: Vec<(u32, f32)>, threshold: f64) -> Self {
        let fewest = if threshold == EXPECTED { 1 } else { 2 };
        Self { driver, name, periods, source: None, threshold, fewest, prior: 0.0, is_of_every_period: false }
    }

    /// Its periods from `first` up to `end`.
    fn between(&self, first: usize, end: usize) -> &[(u32, f32)] {
        let [first, end] =
            [first, end].map(|bound| self.periods.partition_point(|own| (own.0 as usize) < bound));
        &self.periods[first..end]
    }

    /// Its separate occurrences from `first` up to `end`.
    fn occurrences(&self, first: usize, end: usize) -> impl Iterator<Item = &[(u32, f32)]> {
        self.between(first, end).chunk_by(|one, next| !self.is_of_every_period && one.0 + 1 == next.0)
    }

    /// Leaves to a yearly season what it can hold. Returns the x that each place of the season usually has.
    fn centre(&mut self, periods: usize, end: usize, season: usize) -> Vec<f64> {
        let (mut all, mut usual) = (vec![0.0; end], vec![0.0; season]);
        self.between(0, end).iter().for_each(|&(period, x)| all[period as usize] = f64::from(x));
        for (place, usual) in usual.iter_mut().enumerate() {
            let own = all[..periods].iter().skip(place).step_by(season);
            *usual = own.clone().sum::<f64>() / own.count() as f64;
        }
        let centred = (0..end).map(|period| (period as u32, (all[period] - usual[period % season]) as f32));
        self.periods = centred.filter(|own| own.1.abs() > 1e-6).collect();
        usual
    }
}

#[derive(Default)]
pub(super) struct Events {
    all: Vec<Event>,
    total: Coefficients,
    leaves: Vec<Coefficients>,
    /// The drivers of which some event has happened, apart from the season.
    pub seen: Vec<usize>,
}

impl Events {
    pub async fn take_out(
        rest: &mut Rest<'_>,
        inputs: &Inputs,
        shared: Vec<Survey>,
        learns_dates: bool,
    ) -> Self {
        let (task, history) = (rest.task, rest.history);
        let (hierarchy, periods, guidance) = (&*task.hierarchy, history.periods(), history.guidance());
        let (n_covariates, end) = (task.covariates.len(), periods + MAX_COUNT);
        let calendar = guidance.calendar.as_ref();
        let estimator =
            Estimator::new(task.timeline.season, calendar.map_or(1, |calendar| calendar.per_year()));

        let earliest = inputs.of(rest.leaves().min_by_key(|&leaf| history.start(leaf)).unwrap_or(0));
        let mut all: Vec<_> =
            shared.into_iter().flat_map(|survey| of_covariate(survey, earliest, periods)).collect();
        all.extend(
            calendar
                .iter()
                .flat_map(|calendar| holidays::events(&guidance.holidays, calendar, n_covariates, end)),
        );
        let learned_on = calendar.filter(|_| learns_dates && !is_signed(rest.series(0)));
        if let Some(calendar) = learned_on {
            all.extend(moving::weekdays(calendar, n_covariates + 1, end));
            // A country's own holidays say whether it keeps Easter.
            if guidance.holidays.is_empty() {
                all.extend(moving::easter(calendar, n_covariates + 1, end));
            }
        }
        let season = task.timeline.season;
        if (2..=LONGEST_SEASON).contains(&season)
            && periods >= 2 * season
            && calendar.is_none_or(|own| own.per_year() <= season)
        {
            for event in &mut all {
                let usual = event.centre(periods, if event.source.is_some() { periods } else { end }, season);
                event.source.iter_mut().for_each(|source| source.1.clone_from(&usual));
            }
        }
        if let Some(calendar) = learned_on {
            let total = (rest.series(0), rest.starts[0]);
            let learned = dates::events(calendar, n_covariates + 1, end, total, (&estimator, &all));
            all.extend(learned);
        }
        all.retain(|event| event.prior != 0.0 || event.occurrences(0, periods).count() >= event.fewest);
        if all.is_empty() {
            return Self::default();
        }

        let priors = all.iter().enumerate().filter(|(_, event)| event.prior != 0.0);
        let mut found: Vec<Coefficients> = Vec::with_capacity(hierarchy.n_series());
        let first_priors: Coefficients =
            priors.map(|(position, event)| (position as u32, event.prior)).collect();
        for (depth, level) in hierarchy.levels().iter().enumerate() {
            let holders = hierarchy.levels()[..depth]
                .iter()
                .filter_map(|upper| Some((upper, hierarchy.grouping(level, upper)?)));
            let holder = holders.max_by_key(|(upper, _)| upper.series.len());
            let (mut own, is_bottom) = (Vec::new(), level.series.start == hierarchy.n_upper());
            let estimate = |rest: &Rest, series: usize| {
                let above = holder
                    .as_ref()
                    .map(|(upper, of)| upper.series.start + of[series - level.series.start] as usize);
                let priors = above.map_or(&first_priors, |above| &found[above]);
                let (values, start) = (rest.series(series), rest.starts[series]);
                if is_signed(values) {
                    return (Arc::default(), None);
                }
                let coefficients = estimator.estimate(&all, values, start, priors, above.is_none());
                let parts = (is_bottom && !coefficients.is_empty())
                    .then(|| estimator.parts(&all, values, start, &coefficients));
                (coefficients, parts)
            };
            rest.each(
                level.series.clone(),
                rest.series_work(),
                estimate,
                |rest, series, (coefficients, parts)| {
                    own.push(coefficients);
                    parts.iter().for_each(|(factors, baseline)| rest.take_out(series, factors, baseline));
                },
            )
            .await;
            found.append(&mut own);
        }
        rest.sum_upward();
        let seen = all.iter().map(|event| event.driver).collect();
        Self { all, total: Arc::clone(&found[0]), leaves: found.split_off(hierarchy.n_upper()), seen }
    }

    /// Multiplies `factors`, which are periods ahead × drivers, by a series' own.
    pub fn multiply(&self, leaf: usize, input: Input, origin: usize, factors: &mut Array2<f64>) {
        for &(event, coefficient) in self.leaves.get(leaf).map_or(&[][..], |own| own) {
            let (event, horizon) = (&self.all[event as usize], factors.nrows());
            let mut multiply = |step: usize, x: f64| {
                factors[(step, event.driver)] *= (1.0 + f64::from(coefficient) * x).max(0.0)
            };
            let Some((term, usual)) = &event.source else {
                event
                    .between(origin, origin + horizon)
                    .iter()
                    .for_each(|&(period, x)| multiply(period as usize - origin, x.into()));
                continue;
            };
            let Some(regressor) = input.regressors().nth(term.regressor) else { continue };
            for step in 0..horizon {
                let x = term.kind.of(regressor.at(input.values.len() + step));
                multiply(step, if x.is_nan() { 0.0 } else { x } - usual[(origin + step) % usual.len()]);
            }
        }
    }

    /// Multiplies the `factors` of the periods of the history from `first` on by a series' own.
    pub fn multiply_past(&self, leaf: usize, first: usize, factors: &mut [f64]) {
        estimation::multiply(&self.all, self.leaves.get(leaf).map_or(&[], |own| own), first, factors);
    }

    pub fn moves_any_leaf(&self) -> bool {
        self.leaves.iter().any(|own| !own.is_empty())
    }

    /// A driver's events that move the total, each with its change where it is strongest.
    ///
    /// The driver's other events count there too, since one may only undo what a more general one does.
    pub fn on_total(&self, driver: usize) -> Vec<(&Event, f64)> {
        let all = self
            .total
            .iter()
            .map(|&(event, coefficient)| (&self.all[event as usize], f64::from(coefficient)));
        let own: Vec<_> = all.filter(|(event, _)| event.driver == driver).collect();
        let change_in = |period: usize| {
            let factor = |(event, coefficient): &(&Event, f64)| {
                event
                    .between(period, period + 1)
                    .first()
                    .map_or(1.0, |own| (1.0 + coefficient * f64::from(own.1)).max(0.0))
            };
            own.iter().map(factor).product::<f64>() - 1.0
        };
        let typical_change = |event: &Event| {
            let most = event.periods.iter().fold(0.0, |most, own| own.1.max(most));
            let strongest = event.periods.iter().filter(|own| own.1 == most).take(MOST_TOLD);
            median(&mut strongest.map(|own| change_in(own.0 as usize)).collect::<Vec<_>>())
        };
        own.iter().map(|&(event, _)| (event, typical_change(event))).collect()
    }

    /// The names of a driver's events that move any bottom series, with the one that moves most of them first.
    pub fn in_leaves(&self, driver: usize) -> Vec<&str> {
        let mut counts = vec![0_usize; self.all.len()];
        self.leaves.iter().flat_map(|own| own.iter()).for_each(|&(event, _)| counts[event as usize] += 1);
        let mut moving: Vec<_> = self
            .all
            .iter()
            .zip(counts)
            .filter(|(event, count)| event.driver == driver && *count > 0)
            .collect();
        moving.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        moving.into_iter().map(|(event, _)| &*event.name).collect()
    }

    /// Whether a driver moves any bottom series.
    pub fn has_effect(&self, driver: usize) -> bool {
        self.leaves
            .iter()
            .flat_map(|own| own.iter())
            .any(|&(event, _)| self.all[event as usize].driver == driver)
    }
}

/// `input` is that of the series which starts first.
fn of_covariate(survey: Survey, input: Input, periods: usize) -> Vec<Event> {
    let event = |term: Term| {
        let regressor = input.regressors().nth(term.regressor)?;
        let xs = (periods - input.values.len()..periods)
            .enumerate()
            .map(|(own, period)| (period as u32, term.kind.of(regressor.at(own)) as f32));
        let threshold = if matches!(term.kind, Kind::Label(_)) { POSSIBLE } else { EXPECTED };
        let event =
            Event::new(term.regressor, term.name.clone(), xs.filter(|own| own.1 > 0.0).collect(), threshold);
        Some(Event { source: Some((term, vec![0.0])), fewest: 1, ..event })
    };
    survey.terms.into_iter().filter_map(event).collect()
}
