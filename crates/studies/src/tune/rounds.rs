//! The order of a search: the teachers are validated, the best is fitted, and then the trials run in waves.

use std::sync::Arc;

use ndarray::Array2;
use tiercast_fitting::{Outcome, locked};
use tiercast_spec::Diagnostic;
use tiercast_spec::tune::{Search, TeacherMix};

use super::fits::Fit;
use super::search::{FIRST_WAVE, Proposer, WAVE};
use super::select::Target;
use super::{Objective, Study, Teacher, Trial, refusal};
use crate::job::{AskAndTell, Data, Wanted};

/// A teacher counts in a mean while its error in validation is at most so many times the lowest.
const NEARLY: f64 = 1.25;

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
    /// With the teachers that serve, best first, and the score of their mean in validation.
    FittingTeacher(Vec<usize>, f64),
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
        if self.study.teachers.len() == 1 {
            jobs.push(self.study.teaching[0].job(&self.study.teacher(0), self.study.data.task.seed));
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

    /// The mean of the forecasts of some teachers' jobs.
    fn teacher_forecasts(&self, jobs: impl Iterator<Item = usize>) -> Result<Array2<f64>, Arc<str>> {
        let task = &self.study.data.task;
        let (mut sum, mut count) = (Array2::zeros((task.hierarchy.n_series(), task.timeline.horizon)), 0.0);
        for job in jobs {
            let numbers = self.outcomes[job].clone().unwrap_or_else(|| Err("its fit was not run.".into()))?;
            sum += &self.study.teaching[0].unpack(&task.hierarchy, &numbers, 0..task.timeline.horizon);
            count += 1.0;
        }
        Ok(sum / count)
    }

    /// The score in validation of the mean of some teachers. NaN where one failed, or there are no windows.
    fn teacher_score(&self, teachers: &[usize]) -> f64 {
        let (study, n_windows) = (self.study, self.study.windows.len());
        let in_window =
            |window| self.teacher_forecasts(teachers.iter().map(|teacher| teacher * n_windows + window));
        let forecasts: Result<Vec<_>, _> = (0..n_windows).map(in_window).collect();
        study.validated(&study.upper, &forecasts.unwrap_or_default()).first().copied().unwrap_or(f64::NAN)
    }

    fn fit_best_teacher(&self) -> (Round, Jobs) {
        let study = self.study;
        let scores: Vec<_> =
            (0..study.teachers.len()).map(|teacher| self.teacher_score(&[teacher])).collect();
        let best = super::lowest(scores.iter().copied()).unwrap_or(0);
        let is_mixed = study.settings.teacher_mix == TeacherMix::Mean;
        let others = (0..scores.len())
            .filter(|&other| is_mixed && other != best && scores[other] <= NEARLY * scores[best]);
        let serving: Vec<_> = [best].into_iter().chain(others).collect();
        let jobs = serving
            .iter()
            .map(|&own| study.teaching[0].job(&study.teacher(own), study.data.task.seed))
            .collect();
        let score = self.teacher_score(&serving);
        (Round::FittingTeacher(serving, score), jobs)
    }

    /// Its forecasts are not reconciled.
    fn take_teacher(&mut self, serving: &[usize], validation: f64) -> Result<(), Diagnostic> {
        let forecasts = self.teacher_forecasts(0..serving.len()).map_err(|reason| {
            refusal(format!("The teacher failed: {reason}"), "Or choose another teacher.")
        })?;
        let Data { task, history } = &*self.study.data;
        self.proxies = Some(Target::new(&self.study.settings, task, history, forecasts.clone()));
        let mut found = locked(&self.study.so_far);
        found.partners = serving.len() - 1;
        found.teacher = Some(Teacher {
            model: self.study.teachers[serving[0]].clone(),
            rivals: self.study.teachers.len() - 1,
            validation,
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
            Round::FittingTeacher(serving, score) => {
                self.take_teacher(&serving, score)?;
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
