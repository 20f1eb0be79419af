//! The drivers' effects on every series, and the history without them.

use ndarray::{Array2, s};
use rayon::prelude::*;
use tiercast_fitting::{Input, Inputs, Pace, Reads, SeriesForecast, Task};
use tiercast_series::numeric::median;
use tiercast_series::{Hierarchy, History};
use tiercast_spec::Note;
use tiercast_spec::words::counted;

use super::pooling::{self, VAGUE};
use super::regression::{Estimate, Normal, regress};
use super::terms::{self, Kind, Survey, Term};

/// Dividing by a smaller factor would blow up the noise, so the baseline fills in the rest, as for a closed day.
const SMALLEST_DIVISOR: f64 = 0.5;
/// Effects multiply, which means nothing for a series of which more than this share is below zero.
const MOST_NEGATIVE: f64 = 0.1;
/// A plan lifts a series by at most this multiple of its own largest lift so far, or of that of a typical series.
const MOST_BEYOND: f64 = 3.0;
/// The series that are regressed between two pauses.
const AT_ONCE: usize = 16;

pub(super) struct Effects {
    pub history: History,
    /// The history with every driver at its usual value.
    pub without: History,
    /// Series × periods to the end of the horizon.
    factors: Array2<f32>,
    pub explanation: Option<String>,
    pub notes: Vec<Note>,
}

/// Roughly the seconds of one regression.
fn regression_work(n_terms: usize, periods: usize) -> f64 {
    periods as f64 * (1e-6 + n_terms as f64 * (1e-7 + 2e-9 * n_terms as f64))
}

impl Effects {
    pub fn work(task: &Task, periods: usize) -> f64 {
        const USUAL_LABELS: usize = 10;
        let drivers = task.covariates.iter().filter(|covariate| covariate.is_known_ahead);
        let n_terms = drivers.map(|covariate| if covariate.is_label { USUAL_LABELS } else { 1 }).sum();
        2.0 * task.hierarchy.n_leaves() as f64 * regression_work(n_terms, periods)
    }

    pub async fn estimate(task: &Task, history: History, pace: &Pace) -> Self {
        let hierarchy = &*task.hierarchy;
        let inputs = Inputs::new(task, &history, Reads::REGRESSORS);
        let leaves = hierarchy.n_upper()..hierarchy.n_series();
        let surveys = terms::survey(&inputs, leaves.clone());
        let mut notes = survey_notes(&surveys);
        let terms: Vec<_> = surveys.into_iter().flat_map(|survey| survey.terms).collect();
        let mut sums = Sums::new(&history, task.timeline.horizon);
        if terms.is_empty() {
            let factors = sums.factors.mapv(|_| 1.0);
            return Self { without: history.clone(), history, factors, explanation: None, notes };
        }
        let signed: Vec<_> =
            leaves.filter(|&leaf| is_signed(history.series(leaf))).map(|leaf| leaf as u32).collect();
        if !signed.is_empty() {
            let count = counted(signed.len(), "series is", "series are");
            let message = format!(
                "{count} often below zero, and forecast without the drivers, whose effects multiply."
            );
            notes.push(Note { series: signed, ..Note::new(message) });
        }

        let regressions =
            Regressions { hierarchy, inputs: &inputs, terms: &terms, periods: history.periods(), pace };
        let mut alone = vec![vec![None; hierarchy.n_leaves()]; terms.len()];
        let mut lifts = Vec::new();
        let vague = |_| vec![VAGUE; terms.len()];
        regressions
            .run(vague, |leaf, input, estimate| {
                lifts.push(estimate.highest_factor(input.values.len()));
                for (term, &coefficient) in estimate.coefficients.iter().enumerate() {
                    alone[term][leaf] = Some(coefficient);
                }
            })
            .await;
        let priors: Vec<_> = alone.iter().map(|estimates| pooling::priors(hierarchy, estimates)).collect();
        let mut overall = vec![(0.0, 0.0); terms.len()];
        let (usual_lift, mut held_back) = (median(&mut lifts), Vec::new());
        let pooled = |leaf| priors.iter().map(|term: &Vec<_>| term[leaf]).collect();
        regressions
            .run(pooled, |leaf, input, mut estimate| {
                let most = MOST_BEYOND * estimate.highest_factor(input.values.len()).max(usual_lift);
                if estimate.highest_factor(input.n_periods()) > most {
                    estimate.factors.iter_mut().for_each(|factor| *factor = factor.min(most));
                    held_back.push((hierarchy.n_upper() + leaf) as u32);
                }
                sums.take_out(hierarchy, leaf, input, &estimate);
                let size: f64 = estimate.baseline.iter().sum();
                for ((sum, sizes), coefficient) in overall.iter_mut().zip(&estimate.coefficients) {
                    *sum += size * coefficient.mean;
                    *sizes += size;
                }
            })
            .await;
        if !held_back.is_empty() {
            let count = counted(held_back.len(), "series", "series");
            let message = format!(
                "The plan would lift {count} far beyond anything in the history, so it is held at {MOST_BEYOND} times the largest lift seen."
            );
            notes.push(Note { series: held_back, ..Note::new(message) });
        }
        let (without, factors) = sums.finish(hierarchy, &history);
        let explanation = explain(&terms, overall.iter().map(|(sum, sizes)| sum / sizes));
        Self { history, without, factors, explanation, notes }
    }

    /// By how much the drivers multiply a period. Past the horizon nothing is known of them.
    pub fn factor(&self, series: usize, period: usize) -> f64 {
        self.factors.get((series, period)).map_or(1.0, |&factor| factor.into())
    }

    /// The error in the value itself, from that in the value without the drivers.
    pub fn residual(&self, series: usize, period: usize, residual: f64) -> f64 {
        let fitted = self.without.values()[(series, period)] - residual;
        self.history.values()[(series, period)] - self.factor(series, period) * fitted
    }

    pub fn put_back_into(&self, series: usize, mut forecast: SeriesForecast) -> SeriesForecast {
        let periods = self.history.periods();
        for (period, value) in (periods..).zip(&mut forecast.values) {
            *value *= self.factor(series, period);
        }
        for (period, residual) in (0..periods).rev().zip(forecast.residuals.iter_mut().rev()) {
            *residual = self.residual(series, period, *residual);
        }
        if self.explanation.is_some() && !forecast.model.is_empty() {
            forecast.model += ", with drivers";
        }
        forecast
    }
}

fn is_signed(values: &[f64]) -> bool {
    let size: f64 = values.iter().map(|value| value.abs()).sum();
    -values.iter().map(|value| value.min(0.0)).sum::<f64>() > MOST_NEGATIVE * size
}

struct Regressions<'a> {
    hierarchy: &'a Hierarchy,
    inputs: &'a Inputs,
    terms: &'a [Term],
    periods: usize,
    pace: &'a Pace,
}

impl Regressions<'_> {
    /// Regresses each bottom series that can be, and passes on the estimates in order.
    async fn run(
        &self,
        priors_of: impl Fn(usize) -> Vec<Normal> + Sync,
        mut take: impl FnMut(usize, Input, Estimate),
    ) {
        let input = |leaf| self.inputs.of(self.hierarchy.n_upper() + leaf);
        let can_be = |&leaf: &usize| !input(leaf).values.is_empty() && !is_signed(input(leaf).values);
        let estimate = |&leaf: &usize| {
            regress(input(leaf), terms::design(self.terms, input(leaf)).view(), &priors_of(leaf))
        };
        let leaves: Vec<_> = (0..self.hierarchy.n_leaves()).filter(can_be).collect();
        for some in leaves.chunks(AT_ONCE) {
            let estimates: Vec<_> = some.par_iter().map(estimate).collect();
            for (&leaf, estimate) in some.iter().zip(estimates) {
                if let Some(estimate) = estimate {
                    take(leaf, input(leaf), estimate);
                }
            }
            self.pace.spend(some.len() as f64 * regression_work(self.terms.len(), self.periods)).await;
        }
    }
}

/// Gathers the bottom series' effects. A sum's factor is the mean of its parts', weighed by their baselines.
struct Sums {
    without: Array2<f64>,
    factors: Array2<f32>,
    /// For the upper series: the sums of the baselines, and of the baselines times their factors.
    baselines: Vec<Vec<(f64, f64)>>,
}

impl Sums {
    fn new(history: &History, horizon: usize) -> Self {
        let factors = Array2::ones((history.n_series(), history.periods() + horizon));
        Self { without: history.values().to_owned(), factors, baselines: Vec::new() }
    }

    fn take_out(&mut self, hierarchy: &Hierarchy, leaf: usize, input: Input, estimate: &Estimate) {
        let (series, start) = (hierarchy.n_upper() + leaf, self.without.ncols() - input.values.len());
        for (period, value) in self.without.slice_mut(s![series, start..]).indexed_iter_mut() {
            let (factor, baseline) = (estimate.factors[period], estimate.baseline[period]);
            let divisor = factor.max(SMALLEST_DIVISOR);
            *value = if input.counts(period) {
                *value / divisor + baseline * (1.0 - factor / divisor)
            } else {
                baseline
            };
        }
        for (cell, &factor) in self.factors.slice_mut(s![series, start..]).iter_mut().zip(&estimate.factors) {
            *cell = factor as f32;
        }
        self.baselines.resize_with(hierarchy.n_upper(), || vec![(0.0, 0.0); self.factors.ncols()]);
        let uppers =
            hierarchy.levels().iter().map(|level| level.above(leaf)).filter(|&upper| upper != series);
        for upper in uppers {
            let baselines = estimate.baseline.iter().chain(std::iter::repeat(&estimate.level));
            for ((sums, baseline), factor) in
                self.baselines[upper][start..].iter_mut().zip(baselines).zip(&estimate.factors)
            {
                sums.0 += baseline;
                sums.1 += baseline * factor;
            }
        }
    }

    fn finish(mut self, hierarchy: &Hierarchy, history: &History) -> (History, Array2<f32>) {
        for (mut factors, sums) in self.factors.outer_iter_mut().zip(&self.baselines) {
            for (factor, (baseline, with_drivers)) in
                factors.iter_mut().zip(sums).filter(|(_, sums)| sums.0 > 0.0)
            {
                *factor = (with_drivers / baseline) as f32;
            }
        }
        hierarchy.sum_upward(self.without.view_mut());
        let starts = (0..history.n_series()).map(|series| history.start(series)).collect();
        (history.with_values(self.without, starts), self.factors)
    }
}

fn survey_notes(surveys: &[Survey]) -> Vec<Note> {
    if surveys.is_empty() {
        return vec![Note::new(
            "No covariate is known ahead, so there are no drivers, and the model is used as it is.",
        )];
    }
    let note = |Survey { name, terms, unseen }: &Survey| match (terms.len(), unseen.len()) {
        (0, _) => Some(Note::new(format!("\"{name}\" never varies in the history, so it has no effect."))),
        (_, 0) => None,
        (_, count) => {
            let series = counted(count, "series", "series");
            let message = format!(
                "The plan for \"{name}\" goes beyond what the history shows in {series}, so its effect there is a guess."
            );
            Some(Note { series: unseen.clone(), ..Note::new(message) })
        }
    };
    surveys.iter().filter_map(note).collect()
}

/// Each amount's typical effect, from its coefficient averaged over the series by their size.
fn explain(terms: &[Term], coefficients: impl Iterator<Item = f64>) -> Option<String> {
    let percent = |exponent: f64| format!("{:+.0}%", 100.0 * libm::expm1(exponent));
    let mut parts = Vec::new();
    for (Term { name, kind, .. }, coefficient) in
        terms.iter().zip(coefficients).filter(|(_, mean)| mean.is_finite())
    {
        let part = match *kind {
            Kind::Label(_) => format!("each label of \"{name}\" has its own"),
            Kind::Logarithm { .. } => {
                format!("10% more \"{name}\" gives {}", percent(coefficient * libm::log(1.1)))
            }
            Kind::Zero => format!("\"{name}\" at zero gives {}", percent(coefficient)),
            Kind::Linear { lowest: 0.0, highest: 1.0 } => {
                format!("\"{name}\" gives {}", percent(coefficient))
            }
            Kind::Linear { .. } => {
                format!("\"{name}\" from its lowest to its highest gives {}", percent(coefficient))
            }
        };
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    (!parts.is_empty()).then(|| format!("The typical effects of the drivers: {}.", parts.join("; ")))
}
