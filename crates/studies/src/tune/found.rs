//! The trials of a study, and what each selector makes of them.

use std::sync::Arc;

use ndarray::{ArcArray2, Array2, s};
use tiercast_fitting::Task;
use tiercast_series::Hierarchy;
use tiercast_series::numeric::mean;
use tiercast_spec::space::Space;
use tiercast_spec::tune::{ChooseBy, Selector, TeacherMix, Tuned};
use tiercast_spec::wording::titles::Titles;
use tiercast_spec::words::counted;
use tiercast_spec::{Method, Model, Note};

use super::search::{Point, class};
use super::select::{Distance, Objective, lowest, picks};

/// The teacher is called weak when the best student's error on its levels is below this share of its own.
const WEAK: f64 = 0.9;

/// What a study has found.
#[derive(Clone)]
pub struct Found {
    /// Those that have ended, in order.
    pub trials: Vec<Trial>,
    /// The teacher, once it is fitted, if any selector needs one.
    pub teacher: Option<Teacher>,
    /// Every series' forecasts by the student as it was given, or why it has none. Only a comparison fits it.
    #[doc(hidden)]
    pub untuned: Option<Result<ArcArray2<f64>, String>>,
    /// How many of the teacher's rivals are averaged with it.
    pub(super) partners: usize,
    hierarchy: Arc<Hierarchy>,
    horizon: usize,
    space: Space,
    settings: Arc<Tuned>,
}

/// The model whose forecasts stand in for the future.
#[derive(Clone)]
pub struct Teacher {
    /// With its settings.
    pub model: Model,
    /// How many others it was chosen over.
    pub rivals: usize,
    /// Its RMSSE on its own levels in the validation windows; NaN without any.
    pub validation: f64,
    /// Every series' forecasts; NaN outside its levels.
    pub forecasts: ArcArray2<f64>,
}

/// The student under one choice of settings.
#[derive(Clone)]
pub struct Trial {
    /// Counted from 0.
    pub number: usize,
    /// The student with those settings.
    pub model: Model,
    /// The settings that were searched, as they would be typed.
    pub settings: Vec<(String, String)>,
    /// Why it has no forecasts.
    pub failure: Option<String>,
    /// Why it has no scores in validation, although it has forecasts.
    pub validation_failure: Option<String>,
    /// 1 under the second clusters, and otherwise 0.
    pub clustering: usize,
    pub(super) point: Point,
    /// For each [`Objective`]; empty where that was not measured.
    pub(super) distances: [Distance; 5],
    /// The store's own numbers, and how many of each leaf's come before the horizon.
    pub(super) forecasts: Option<(Arc<[f64]>, usize)>,
}

impl Trial {
    pub(super) fn new(
        (number, clustering): (usize, usize),
        model: Model,
        settings: Vec<(String, String)>,
        point: Point,
    ) -> Self {
        let (failure, validation_failure, distances, forecasts) = Default::default();
        Self { number, model, settings, failure, validation_failure, clustering, point, distances, forecasts }
    }

    /// Its RMSSE, or WRMSSE, against an objective's target. Infinite where that is unknown.
    pub fn score(&self, objective: Objective) -> f64 {
        self.distance(objective, 0)
    }

    fn distance(&self, objective: Objective, position: usize) -> f64 {
        self.distances[objective as usize].get(position).copied().unwrap_or(f64::INFINITY)
    }
}

impl Found {
    pub(super) fn new(settings: &Tuned, task: &Task, space: &Space) -> Self {
        let (hierarchy, horizon) = (Arc::clone(&task.hierarchy), task.timeline.horizon);
        let (space, settings) = (space.clone(), Arc::new(settings.clone()));
        Self {
            trials: Vec::new(),
            teacher: None,
            untuned: None,
            partners: 0,
            hierarchy,
            horizon,
            space,
            settings,
        }
    }

    pub(super) fn add(&mut self, trial: Trial) {
        self.trials.insert(self.trials.partition_point(|other| other.number < trial.number), trial);
    }

    /// The trials that a selector averages in each period: their positions, with their weights.
    pub fn chosen(&self, selector: Selector) -> Option<Vec<Vec<(usize, f64)>>> {
        let pick = |step: usize, &(objective, is_by_period, weight): &(Objective, bool, f64)| {
            let position = if is_by_period { 1 + step } else { 0 };
            self.lowest_of_each(&|trial| self.trials[trial].distance(objective, position), weight)
        };
        let in_period =
            |step| picks(selector).iter().map(|part| pick(step, part)).collect::<Option<Vec<_>>>();
        (0..self.horizon).map(|step| Some(in_period(step)?.concat())).collect()
    }

    /// The trial with the lowest score under each clustering. They share a weight.
    fn lowest_of_each(&self, score: &dyn Fn(usize) -> f64, weight: f64) -> Option<Vec<(usize, f64)>> {
        let count = super::n_clusterings(&self.settings);
        let within = |clustering: usize| {
            let own = |trial: usize| {
                if self.trials[trial].clustering == clustering { score(trial) } else { f64::NAN }
            };
            Some((lowest((0..self.trials.len()).map(own))?, weight / count as f64))
        };
        (0..count).map(within).collect()
    }

    /// The forecasts that some `scores` of the trials pick.
    #[doc(hidden)]
    pub fn select_by(&self, scores: &[f64]) -> Option<Array2<f64>> {
        self.mixed(&vec![self.lowest_of_each(&|trial| scores[trial], 1.0)?; self.horizon])
    }

    /// Each trial's share of a selector's forecasts.
    #[doc(hidden)]
    pub fn shares(&self, selector: Selector) -> Option<Vec<f64>> {
        let mut shares = vec![0.0; self.trials.len()];
        for (trial, weight) in self.chosen(selector)?.concat() {
            shares[trial] += weight / self.horizon as f64;
        }
        Some(shares)
    }

    /// A selector's forecasts. In each period one mix of trials serves all series, so they add up.
    pub fn select(&self, selector: Selector) -> Option<Array2<f64>> {
        self.mixed(&self.chosen(selector)?)
    }

    /// The forecasts of the trial at a position, unless it failed.
    pub fn forecasts(&self, trial: usize) -> Option<Array2<f64>> {
        self.mixed(&vec![vec![(trial, 1.0)]; self.horizon])
    }

    fn mixed(&self, chosen: &[Vec<(usize, f64)>]) -> Option<Array2<f64>> {
        let mut all = Array2::zeros((self.hierarchy.n_series(), self.horizon));
        for (step, parts) in chosen.iter().enumerate() {
            for &(trial, weight) in parts {
                let (numbers, age) = self.trials[trial].forecasts.as_ref()?;
                let own = numbers[age + step..].iter().step_by(numbers.len() / self.hierarchy.n_leaves());
                all.slice_mut(s![self.hierarchy.n_upper().., step])
                    .iter_mut()
                    .zip(own)
                    .for_each(|(sum, value)| *sum += weight * value);
            }
        }
        self.hierarchy.sum_upward(all.view_mut());
        Some(all)
    }

    /// For each setting, the share of the variance in the ranks of the trials' `scores` that it explains alone,
    /// beyond what chance would (ω²).
    pub fn importance(&self, scores: &[f64]) -> Vec<(String, f64)> {
        let scored: Vec<_> = self.trials.iter().zip(scores).filter(|(_, score)| score.is_finite()).collect();
        let rank = |own: f64| {
            scored.iter().map(|(_, other)| f64::from(**other < own) - f64::from(**other > own)).sum::<f64>()
        };
        let ranks: Vec<_> = scored.iter().map(|(_, score)| rank(**score)).collect();
        let total: f64 = ranks.iter().map(|rank| rank * rank).sum();
        let share = |(axis, dimension): (usize, &tiercast_spec::space::Dimension)| {
            let mut classes = std::collections::BTreeMap::<usize, Vec<f64>>::new();
            for ((trial, _), &rank) in scored.iter().zip(&ranks) {
                classes.entry(class(&dimension.values, trial.point[axis])).or_default().push(rank);
            }
            let between: f64 = classes.values().map(|ranks| ranks.len() as f64 * mean(ranks).powi(2)).sum();
            let noise = (total - between) / (ranks.len() - classes.len()) as f64;
            (
                dimension.title.clone(),
                ((between - (classes.len() as f64 - 1.0) * noise) / (total + noise)).max(0.0),
            )
        };
        self.space.0.iter().enumerate().map(share).collect()
    }

    /// Failed trials, a teacher that looks too weak to help, and settings that have no effect.
    pub fn notes(&self) -> Vec<Note> {
        let failed = |reason: fn(&Trial) -> &Option<String>, one: &str, many: &str, outcome: &str| {
            let all: Vec<_> = self
                .trials
                .iter()
                .filter_map(|trial| Some((trial.number + 1, reason(trial).as_ref()?)))
                .collect();
            let ((number, reason), count) = (all.first()?, counted(all.len(), one, many));
            Some(Note::new(format!("{count} {outcome}. Trial {number} said: {reason}")))
        };
        let failed = [
            failed(|trial| &trial.failure, "trial failed, and is", "trials failed, and are", "left out"),
            failed(
                |trial| &trial.validation_failure,
                "trial",
                "trials",
                "failed in validation, and can be chosen by the teacher only",
            ),
        ];
        let best =
            self.trials.iter().map(|trial| trial.score(Objective::Upper)).fold(f64::INFINITY, f64::min);
        let weak = self.teacher.as_ref().filter(|teacher| best < WEAK * teacher.validation).map(|teacher| {
            Note::warning(format!(
                "The teacher looks too weak to help: on its own levels it had an error of {:.3} in validation, and the best trial {best:.3}. Try another teacher, or a validation selector.",
                teacher.validation
            ))
        });
        let is_unpriced = self.settings.price.is_some() && self.settings.choose_by != ChooseBy::Wrmsse;
        let unpriced =
            is_unpriced.then(|| Note::new("The price plays no part in choosing, which is by RMSSE."));
        let is_alone = self.settings.teacher_mix == TeacherMix::Best
            && self.teacher.as_ref().is_some_and(|own| own.rivals == 0);
        let alone = is_alone.then(|| {
            Note::new(
                "There is one teacher, so there is no best to choose. Add another, or raise the teacher's trials.",
            )
        });
        failed.into_iter().chain([weak, self.overridden(), unpriced, alone]).flatten().collect()
    }

    /// The student's own settings that the space gives other values.
    fn overridden(&self) -> Option<Note> {
        let mut replaced = Vec::new();
        for (depth, part) in self.settings.student.with_parts().into_iter().enumerate() {
            for (name, value) in part.changed_settings() {
                let name = if depth > 0 { format!("{}.{name}", part.name()) } else { name };
                if self.space.0.iter().any(|dimension| dimension.name == name) {
                    replaced.push(format!("{name}={value}"));
                }
            }
        }
        (!replaced.is_empty()).then(|| {
            Note::warning(format!(
                "The search space overrides the student's {}. To keep a setting, take it out of the space.",
                replaced.join(" and ")
            ))
        })
    }

    /// The titles of the settings that are searched.
    #[doc(hidden)]
    pub fn searched(&self) -> impl Iterator<Item = &str> {
        self.space.0.iter().map(|dimension| dimension.title.as_str())
    }

    /// Which teacher was used, in a sentence.
    pub fn teacher_words(&self) -> Option<String> {
        let Teacher { model, rivals, .. } = self.teacher.as_ref()?;
        let partners = self.partners;
        let chosen = if partners > 0 {
            format!(
                ", averaged with the {partners} of its {rivals} rivals that did nearly as well in validation"
            )
        } else if *rivals > 0 {
            format!(", which did best of {} in validation", rivals + 1)
        } else {
            String::new()
        };
        Some(format!("The teacher is “{}”{chosen}.", Titles::new(None).models.title(model)))
    }
}
