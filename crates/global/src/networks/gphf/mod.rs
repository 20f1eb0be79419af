//! GPHF: a Gaussian process for each bottom series, whose kernel is the sum of its labels' kernels.

mod kernel;
mod toeplitz;

use kernel::{Kernel, TERMS};
use tiercast_fitting::Task;
use tiercast_learn::Random;
use tiercast_learn::net::{Init, Parameters, Tape, Var};
use tiercast_series::numeric::mean;
use tiercast_spec::networks::Gphf;
use tiercast_spec::{Diagnostic, Exhibit, Form, Trace};
use toeplitz::{Durbin, dot};

use super::data::Data;
use super::deepar::as_loss;
use super::design::Needs;
use super::distribution::normal;
use super::{Architecture, Ask, Blueprint, Prediction};

/// The series in one part of a batch.
const SERIES: usize = 12;
/// The mean is a line that may bend at four places: a level and five slopes. Then comes the noise.
const SLOPES: usize = 5;
const OWN_TERMS: usize = SLOPES + 2;
/// The mean is scaled down by this, so that it takes only what the kernels leave.
const MEAN_GAIN: f64 = 0.1;
const LEAST_NOISE: f64 = 1e-4;

struct Processes {
    /// A row for each key, which all its labels start from, and then one for each label's own part.
    kernels: Var,
    /// The first row of each key's labels.
    firsts: Vec<usize>,
    /// A row for each series. A bottom series' mean and noise are the sums of its own and those above it.
    own: Var,
}

/// A series, standardised over the periods that training sees.
struct Standard {
    centre: f64,
    spread: f64,
    /// The period at which the mean's time is 0, and the periods until it is 1.
    first: usize,
    length: usize,
}

impl Standard {
    fn new(data: &Data, series: usize) -> Self {
        let design = &data.design;
        let end = if data.start(series) + 2 < design.learned { design.learned } else { design.periods };
        let values = super::widened(data.values(series, end.saturating_sub(design.context)..end));
        let centre = mean(&values);
        let squares: Vec<_> = values.iter().map(|value| (value - centre).powi(2)).collect();
        Self {
            centre,
            spread: mean(&squares).sqrt().max(1e-6),
            first: end - values.len(),
            length: values.len().max(1),
        }
    }

    /// What each term of the mean is multiplied by in a period.
    fn mean_terms(&self, period: usize) -> impl Iterator<Item = f64> {
        let time = (period as f64 - self.first as f64) / self.length as f64;
        let bends = (1..SLOPES).map(move |bend| (time - bend as f64 / SLOPES as f64).max(0.0));
        [1.0, time - 0.5].into_iter().chain(bends).map(|term| MEAN_GAIN * term)
    }

    fn mean(&self, own: &[f32], period: usize) -> f64 {
        self.mean_terms(period).zip(own).map(|(term, &weight)| term * f64::from(weight)).sum()
    }

    /// The standardised values before `origin`, less the mean.
    fn departures(&self, data: &Data, series: usize, own: &[f32], origin: usize) -> Vec<f64> {
        let values = data.values(series, origin.saturating_sub(data.design.context)..origin);
        let periods = origin - values.len()..;
        values
            .iter()
            .zip(periods)
            .map(|(&value, period)| (f64::from(value) - self.centre) / self.spread - self.mean(own, period))
            .collect()
    }
}

impl Blueprint for Gphf {
    fn usual_context(&self, task: &Task, _: usize) -> usize {
        (10 * task.timeline.season).clamp(40, 240).max(3 * task.timeline.season).min(1000)
    }

    fn needs(&self, task: &Task, context: usize) -> Needs {
        let (length, n_keys) = (context as f64, task.hierarchy.key_sizes().count().max(1) as f64);
        let (kernels, table) =
            (5e-8 * n_keys * length, 6e-9 * (task.hierarchy.n_series() * OWN_TERMS) as f64);
        Needs {
            part_work: SERIES as f64 * (1.5e-9 * length * length + kernels) + table,
            reading_work: 5e-10 * length * length + kernels,
            step_work: 2e-9 * length,
            usual_epochs: 15,
            steps: 10,
            holds_back: false,
            at_once: 16,
            is_bottom_only: true,
            paths: Some(self.paths),
            ..Needs::per_period("GPHF", task, context, 0)
        }
    }

    fn build(&self, data: &Data, parameters: &mut Parameters) -> Result<Box<dyn Architecture>, Diagnostic> {
        let (hierarchy, season) = (&data.task.hierarchy, data.task.timeline.season);
        let n_keys = hierarchy.key_sizes().count().max(1);
        let (mut rows, mut firsts) = (n_keys, Vec::new());
        for (_, n_labels) in hierarchy.key_sizes() {
            firsts.push(rows);
            rows += n_labels;
        }
        let kernels = parameters.add(rows, TERMS, Init::Constant(0.0));
        // The keys start at different lengths, from a few periods to several seasons, and so can part the work.
        for (key, terms) in parameters.get_mut(kernels).chunks_exact_mut(TERMS).take(n_keys).enumerate() {
            let (share, longest) = (0.3 / n_keys as f32, 3.0 * season.max(6) as f32);
            let length = longest * libm::powf(3.0 / longest, key as f32 / n_keys as f32);
            terms[..5].copy_from_slice(&[share, length, share, 0.5, 8.0 * length].map(libm::logf));
        }
        let own = parameters.add(hierarchy.n_series(), OWN_TERMS, Init::Constant(0.0));
        parameters.get_mut(own)[OWN_TERMS - 1] = libm::logf(0.4);
        Ok(Box::new(Processes { kernels, firsts, own }))
    }
}

/// A label's own part moves this much more slowly than its key's, since fewer series speak for it.
const LABEL_GAIN: f32 = 0.5;

impl Processes {
    /// The terms of one series: a row for each of its kernels, and one row of its own.
    fn terms(&self, tape: &mut Tape, data: &Data, series: usize) -> [Var; 2] {
        let (hierarchy, n_keys) = (&data.task.hierarchy, self.firsts.len().max(1));
        let label = |(key, first): (usize, &usize)| {
            Some((key, first + hierarchy.code(series, key)? as usize, LABEL_GAIN))
        };
        let terms =
            (0..n_keys).map(|key| (key, key, 1.0)).chain(self.firsts.iter().enumerate().filter_map(label));
        let (kernels, leaf) = (tape.pool(self.kernels, n_keys, terms), series - hierarchy.n_upper());
        let above = hierarchy.levels().iter().map(|level| (0, level.above(leaf), 1.0));
        [kernels, tape.pool(self.own, 1, above)]
    }
}

/// One series' process.
struct Process {
    kernels: Vec<Kernel>,
    own: Vec<f32>,
    noise: f64,
}

impl Process {
    fn new(tape: &Tape, [kernels, own]: [Var; 2], season: usize) -> Self {
        let own: Vec<_> = tape.value(own).into_iter().copied().collect();
        let kernel = |terms: ndarray::ArrayView1<f32>| Kernel::new(&terms.to_vec(), season);
        let noise = libm::exp(f64::from(own[OWN_TERMS - 1]).min(8.0));
        Self { kernels: tape.value(kernels).outer_iter().map(kernel).collect(), own, noise }
    }

    /// The covariance at each lag, and for each kernel in turn its slopes there.
    fn covariances(&self, length: usize) -> (Vec<f64>, Vec<[f64; TERMS]>) {
        let (mut covariances, mut slopes) =
            (vec![0.0; length], Vec::with_capacity(length * self.kernels.len()));
        for kernel in &self.kernels {
            for (lag, sum) in covariances.iter_mut().enumerate() {
                let (covariance, by_term) = kernel.at(lag);
                *sum += covariance;
                slopes.push(by_term);
            }
        }
        covariances[0] += self.noise + LEAST_NOISE;
        (covariances, slopes)
    }
}

impl Architecture for Processes {
    fn learn(&self, tape: &mut Tape, data: &Data, random: &mut Random) -> f64 {
        let (end, mut loss) = (data.design.learned, 0.0);
        for _ in 0..SERIES {
            let series = data.random_series(random);
            let (standard, terms) = (Standard::new(data, series), self.terms(tape, data, series));
            let process = Process::new(tape, terms, data.task.timeline.season);
            let values = standard.departures(data, series, &process.own, end);
            if values.is_empty() {
                continue;
            }
            let (covariances, by_terms) = process.covariances(values.len());
            let (found, share) =
                (toeplitz::surprise(&covariances, &values), ((SERIES * values.len()) as f64).recip());
            loss += share * found.loss;
            tape.penalise(terms[0], |_, mut slopes| {
                for ((kernel, term), slope) in slopes.indexed_iter_mut() {
                    let lags = by_terms[kernel * values.len()..].iter().zip(&found.by_covariance);
                    *slope += (share
                        * lags.map(|(by_term, by_covariance)| by_term[term] * by_covariance).sum::<f64>())
                        as f32;
                }
            });
            tape.penalise(terms[1], |_, mut slopes| {
                slopes[(0, OWN_TERMS - 1)] += (share * found.by_covariance[0] * process.noise) as f32;
                for (period, by_value) in (end - values.len()..).zip(&found.by_value) {
                    slopes
                        .iter_mut()
                        .zip(standard.mean_terms(period))
                        .for_each(|(slope, term)| *slope -= (share * by_value * term) as f32);
                }
            });
        }
        as_loss(loss)
    }

    fn predict(&self, tape: &mut Tape, data: &Data, ask: Ask, random: &mut Random) -> Prediction {
        let mut prediction = Prediction::new(ask);
        for (column, &series) in ask.series.iter().enumerate() {
            let (standard, terms) = (Standard::new(data, series), self.terms(tape, data, series));
            let process = Process::new(tape, terms, data.task.timeline.season);
            let mut values = standard.departures(data, series, &process.own, ask.origin);
            let (n_known, (covariances, _)) = (values.len(), process.covariances(values.len() + ask.ahead));
            let (mut durbin, mut errors) = (Durbin::new(&covariances), vec![Vec::new(); ask.paths]);
            (0..n_known).for_each(|_| durbin.raise_order());
            // The posterior of each next value, given the means or the draws before it, makes up the exact joint one.
            for step in 0..ask.ahead {
                if step > 0 {
                    durbin.raise_order();
                }
                values.push(dot(durbin.weights(), &values));
                let expected = values[n_known + step] + standard.mean(&process.own, ask.origin + step);
                let restored = |error: f64| (standard.centre + standard.spread * (expected + error)) as f32;
                prediction.means[(step, column)] = restored(0.0);
                for (path, errors) in errors.iter_mut().enumerate() {
                    errors.push(
                        dot(&durbin.weights()[n_known..], errors)
                            + durbin.variance.sqrt() * f64::from(normal(random)),
                    );
                    prediction.draws[(step, column, path)] = restored(errors[step]);
                }
            }
        }
        prediction
    }

    fn exhibits(&self, tape: &mut Tape, data: &Data) -> Vec<Exhibit> {
        let about = "How alike two periods of a series are at each distance, by the kernel that a key's labels start from.";
        let (season, lags) = (data.task.timeline.season, 0..=2 * data.task.timeline.season.max(6));
        let names = data.task.hierarchy.key_sizes().map(|(name, _)| name).chain(["All series"]);
        let trace = |(name, terms): (&str, ndarray::ArrayView1<f32>)| {
            let kernel = Kernel::new(&terms.to_vec(), season);
            Trace::new(name, lags.clone().map(|lag| kernel.at(lag).0).collect())
        };
        vec![Exhibit {
            labels: lags.clone().map(|lag| lag.to_string()).collect(),
            traces: names
                .zip(tape.value(self.kernels).outer_iter())
                .take(self.firsts.len().max(1))
                .map(trace)
                .collect(),
            ..Exhibit::new(Form::Lines, "Kernels", about, ("Periods apart", "Covariance"))
        }]
    }
}
