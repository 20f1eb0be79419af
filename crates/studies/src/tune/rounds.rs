//! The order of a search: the teachers are validated, the best is fitted, and then the trials run in waves.

use std::sync::Arc;

use ndarray::Array2;
use tiercast_fitting::{Outcome, locked};
use tiercast_spec::Diagnostic;
use tiercast_spec::tune::Search;

use super::fits::Fit;
use super::search::{FIRST_WAVE, Proposer, WAVE};
use super::select::Target;
use super::{Objective, Study, Teacher, Trial, lowest, refusal};
use crate::job::{AskAndTell, Data, Wanted};

pub(super) struct Rounds<'a> {
    study: &'a Study,
    proposer: Proposer<'a>,
    round: Round,
    /// Those of the round's jobs.
    outcomes: Vec<Option<Outcome>>,
    /// The teacher's forecasts, which stand in for the future.
    proxies: Option<Target>,
}

enum Round {
    NotStarted,
    ValidatingTeachers,
    /// With each teacher's score.
    FittingTeacher(Vec<f64>),
    Wave(Vec<Trial>),
}

type Jobs = Vec<Wanted<Fit>>;

impl<'a> Rounds<'a> {
    pub fn new(study: &'a Study) -> Self {
        let proposer = Proposer::new(&study.space, study.data.task.seed);
        Self { study, proposer, round: Round::NotStarted, outcomes: Vec::new(), proxies: None }
    }

    fn validate_teachers(&self) -> (Round, Jobs) {
        let mut jobs = self.study.teacher_trials();
        // The first is usually the only one, so its last fit runs beside the others, and is found in the store.
        if let [only] = &self.study.teachers[..] {
            jobs.push(self.study.teaching[0].job(only, self.study.data.task.seed));
        }
        jobs.extend(self.study.untuned_job());
        (Round::ValidatingTeachers, jobs)
    }

    /// Its job is the last of those that validate the teachers.
    fn take_untuned(&self) {
        let task = &self.study.data.task;
        let (Some(origin), Some(Some(outcome))) = (&self.study.untuned, self.outcomes.last()) else { return };
        let summed = |numbers: &Arc<[f64]>| {
            let mut all = origin.unpack(&task.hierarchy, numbers, 0..task.timeline.horizon);
            task.hierarchy.sum_upward(all.view_mut());
            all.into_shared()
        };
        locked(&self.study.so_far).untuned =
            Some(outcome.as_ref().map(summed).map_err(|reason| reason.to_string()));
    }

    fn teacher_forecasts(&self, numbers: &[f64]) -> Array2<f64> {
        let task = &self.study.data.task;
        self.study.teaching[0].unpack(&task.hierarchy, numbers, 0..task.timeline.horizon)
    }

    fn fit_best_teacher(&self) -> (Round, Jobs) {
        let (study, n_windows) = (self.study, self.study.windows.len());
        let score = |teacher: usize| {
            let own = self.outcomes[teacher * n_windows..][..n_windows].iter();
            let forecasts = own.map(|outcome| Some(self.teacher_forecasts(outcome.as_ref()?.as_ref().ok()?)));
            study.validated(&study.upper, &forecasts.collect::<Option<Vec<_>>>()?).first().copied()
        };
        let scores: Vec<_> =
            (0..study.teachers.len()).map(|teacher| score(teacher).unwrap_or(f64::NAN)).collect();
        let job = study.teaching[0].job(&study.teachers[best(&scores)], study.data.task.seed);
        (Round::FittingTeacher(scores), vec![job])
    }

    /// Its forecasts are not reconciled.
    fn take_teacher(&mut self, scores: &[f64]) -> Result<(), Diagnostic> {
        let outcome = self.outcomes[0].take().unwrap_or_else(|| Err("its fit was not run.".into()));
        let numbers = outcome.map_err(|reason| {
            refusal(format!("The teacher failed: {reason}"), "Or choose another teacher.")
        })?;
        let forecasts = self.teacher_forecasts(&numbers);
        let Data { task, history } = &*self.study.data;
        self.proxies = Some(Target::new(&self.study.settings, task, history, forecasts.clone()));
        locked(&self.study.so_far).teacher = Some(Teacher {
            model: self.study.teachers[best(scores)].clone(),
            rivals: scores.len() - 1,
            validation: scores[best(scores)],
            forecasts: forecasts.into_shared(),
        });
        Ok(())
    }

    /// A guided search learns from each wave, and any other has only one.
    fn next_wave(&mut self) -> Result<(Round, Jobs), Diagnostic> {
        let (study, done) = (self.study, self.study.found().trials);
        let is_guided = study.settings.search == Search::Tpe;
        let size = match (is_guided, done.len()) {
            (false, _) => usize::MAX,
            (true, 0) => FIRST_WAVE,
            (true, _) => WAVE,
        };
        let scored: Vec<_> =
            done.iter().map(|trial| (&trial.point, trial.score(Objective::Hierarchy))).collect();
        let mut wave = Vec::new();
        for choice in (done.len() / study.students.len()..study.settings.trials).take(size) {
            let point = if is_guided && !done.is_empty() {
                self.proposer.promising(scored.clone())
            } else {
                study.blind(&mut self.proposer)
            };
            let Some(point) = point else { break };
            wave.extend(study.trials(choice, point)?);
        }
        let failures: Option<Vec<_>> = done.iter().map(|trial| trial.failure.as_ref()).collect();
        if let Some([reason, ..]) = failures.as_deref().filter(|_| wave.is_empty()) {
            let message = format!("Every trial failed. The first said: {reason}");
            return Err(refusal(message, "Change the student or its search space."));
        }
        let jobs = wave.iter().flat_map(|trial| study.jobs_of(trial)).collect();
        Ok((Round::Wave(wave), jobs))
    }
}

fn best(scores: &[f64]) -> usize {
    lowest(scores.iter().copied()).unwrap_or(0)
}

impl AskAndTell for Rounds<'_> {
    type Job = Fit;

    fn data(&self) -> &Arc<Data> {
        &self.study.data
    }

    fn ask(&mut self) -> Result<Jobs, Diagnostic> {
        let (round, jobs) = match std::mem::replace(&mut self.round, Round::Wave(Vec::new())) {
            Round::NotStarted if !self.study.teachers.is_empty() => self.validate_teachers(),
            Round::ValidatingTeachers => {
                self.take_untuned();
                self.fit_best_teacher()
            }
            Round::FittingTeacher(scores) => {
                self.take_teacher(&scores)?;
                self.next_wave()?
            }
            Round::NotStarted | Round::Wave(_) => self.next_wave()?,
        };
        self.round = round;
        self.outcomes = vec![None; jobs.len()];
        // With no validation windows, several teachers have nothing to be compared on.
        if jobs.is_empty() && matches!(self.round, Round::ValidatingTeachers) { self.ask() } else { Ok(jobs) }
    }

    fn tell(&mut self, position: usize, outcome: Outcome) {
        self.outcomes[position] = Some(outcome);
        let Round::Wave(wave) = &self.round else { return };
        let n_fits = self.study.students[0].len();
        let trial = position / n_fits;
        if let Some(own) = self.outcomes[trial * n_fits..][..n_fits].iter().cloned().collect() {
            let judged = self.study.judge(wave[trial].clone(), own, self.proxies.as_ref());
            locked(&self.study.so_far).add(judged);
        }
    }
}
