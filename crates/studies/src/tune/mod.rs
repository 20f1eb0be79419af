//! Tuning with H-Pro. Each trial fits a student to the whole history, and the trials are chosen among by how
//! close their sums come to a teacher's forecasts of the upper levels, or by validation.

mod fits;
mod found;
mod model;
mod rounds;
mod search;
mod select;

use std::sync::{Arc, Mutex};

#[doc(hidden)]
pub use fits::Fit;
use fits::{Origin, Setting};
pub use found::{Found, Teacher, Trial};
#[doc(hidden)]
pub use model::CATALOG;
use ndarray::{Array2, s};
use rounds::Rounds;
use search::{Point, Proposer};
use select::{Distance, Target};
pub use select::{Objective, lowest};
use tiercast_fitting::{Outcome, Sliced, Task, locked};
use tiercast_series::History;
use tiercast_spec::space::{self, Space, Values};
use tiercast_spec::tune::{Search, Selector, Tuned};
use tiercast_spec::words::{counted, grouped, quoted_list};
use tiercast_spec::{Control, Diagnostic, LevelWeight, LevelWeights, Model};

use crate::job::{self, AskAndTell, Data, Wanted};
use crate::threads;

/// The periods that the earliest fit must have.
const SHORTEST_HISTORY: usize = 4;

/// A search on one history. It is given nothing later, so no selection can depend on what it is scored on.
pub struct Study {
    settings: Tuned,
    data: Arc<Data>,
    space: Space,
    teachers: Vec<Model>,
    /// The weight of each level for the teacher.
    upper: Vec<f64>,
    /// For each clustering: the end of the history, and then the start of each validation window, latest first.
    students: Vec<Vec<Origin>>,
    teaching: Vec<Origin>,
    /// Where the student is also fitted as it was given.
    untuned: Option<Origin>,
    windows: Vec<Target>,
    so_far: Mutex<Found>,
}

fn refusal(message: impl Into<String>, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::new(message, hint).at(Control::Model)
}

/// Each choice of settings is a trial under every clustering.
fn n_clusterings(settings: &Tuned) -> usize {
    1 + usize::from(settings.second_clusters.is_some())
}

/// The level of the clusters in each clustering, if it has any.
type Clusterings = Vec<Option<usize>>;

/// What can be checked with no history: the space, the clusterings, and the teacher's weights.
fn check(settings: &Tuned, task: &Task) -> Result<(Space, Clusterings, Vec<f64>), Diagnostic> {
    let mut parts = settings.teacher.iter().chain([&settings.student]).flat_map(Model::with_parts);
    if settings.teacher.is_empty() || parts.any(|part| matches!(part, Model::Base(_) | Model::HPro(_))) {
        let message =
            "Tuning needs a teacher and a student that it can fit, and that are not tuned themselves.";
        return Err(refusal(message, "Use built-in models, such as auto and trees."));
    }
    let (hierarchy, horizon) = (&task.hierarchy, task.timeline.horizon);
    let level = |name: &str| {
        hierarchy.find_level(name).ok_or_else(|| {
            let names = quoted_list(hierarchy.levels().iter().map(|level| &level.name));
            refusal(format!("There is no level \"{name}\"."), format!("The levels are {names}."))
        })
    };
    let mut upper = vec![0.0; hierarchy.levels().len()];
    match &settings.teacher_levels {
        Some(chosen) => chosen
            .0
            .iter()
            .try_for_each(|chosen| level(&chosen.name).map(|level| upper[level] += chosen.weight))?,
        None => upper[..(hierarchy.levels().len() - 1).max(1)].fill(1.0),
    }
    if settings.reach.is_some_and(|reach| reach < settings.age + horizon) {
        let message = format!(
            "The students' reach does not cover their age and the horizon, which are {} together.",
            settings.age + horizon
        );
        return Err(refusal(message, "Raise the reach, or lower the age. Either fits the students again."));
    }
    let mut clusters = vec![settings.clusters.as_deref().map(level).transpose()?];
    clusters.extend(settings.second_clusters.as_deref().map(level).transpose()?.map(Some));
    if clusters.get(1) == Some(&clusters[0]) {
        return Err(refusal("Both clusterings are by one level.", "Choose another for the second, or none."));
    }
    select::price(settings, task)?;
    Ok((Space::of(&settings.student, settings.space.as_deref())?, clusters, upper))
}

impl Study {
    /// Sets up what `selectors` need.
    ///
    /// # Errors
    /// Fails, before any training, on an empty or invalid space, too short a history, or too many trials to hold.
    pub fn new(
        settings: &Tuned,
        task: &Task,
        history: &History,
        selectors: &[Selector],
    ) -> Result<Arc<Self>, Diagnostic> {
        Self::set_up(settings, task, history, selectors).map(Arc::new)
    }

    /// The same for every selector, and for the untuned student beside them.
    #[doc(hidden)]
    pub fn comparing(settings: &Tuned, task: &Task, history: &History) -> Result<Arc<Self>, Diagnostic> {
        let study = Self::set_up(settings, task, history, &Selector::ALL)?;
        let (ahead, levels) = (task.timeline.horizon, vec![task.hierarchy.levels().len() - 1]);
        let whole = Setting { periods: history.periods(), ahead, added: 0, levels, clusters: None };
        Ok(Arc::new(Self { untuned: Some(Origin::new(&study.data, whole)?), ..study }))
    }

    fn set_up(
        settings: &Tuned,
        task: &Task,
        history: &History,
        selectors: &[Selector],
    ) -> Result<Self, Diagnostic> {
        let (space, clusterings, upper) = check(settings, task)?;
        let uses = |objectives: [Objective; 2]| {
            selectors
                .iter()
                .flat_map(|&selector| select::picks(selector))
                .any(|pick| objectives.contains(&pick.0))
        };
        let validates = settings.search == Search::Tpe || uses([Objective::Lowest, Objective::Hierarchy]);
        let teachers = if uses([Objective::Top, Objective::Average]) {
            teachers(settings, task.seed)?
        } else {
            Vec::new()
        };
        let n_windows = if validates || teachers.len() > 1 { settings.validation } else { 0 };
        let (horizon, hierarchy, periods) = (task.timeline.horizon, &task.hierarchy, history.periods());
        let needed = SHORTEST_HISTORY + settings.age + n_windows * horizon;
        if periods < needed {
            let windows = counted(n_windows, "validation window", "validation windows");
            let (what, hint) = match n_windows {
                0 if settings.age > 0 => ("Tuning".into(), "Lower the age."),
                0 => ("Tuning".into(), "Use a model that is not tuned, such as ets."),
                _ => (format!("Tuning with {windows}"), "Shorten the horizon, or use fewer windows."),
            };
            let (needed, periods) = (grouped(needed), grouped(periods));
            let message = format!("{what} takes {needed} periods of history, and this fit has {periods}.");
            return Err(refusal(message, hint));
        }
        let reach = settings.reach.unwrap_or(settings.age + horizon);
        let most = task.store.capacity()
            / 2
            / (8 * hierarchy.n_leaves()).saturating_mul(reach * (1 + n_windows) * clusterings.len());
        if settings.trials.min(search::most_points(&space)) > most {
            let message =
                format!("The forecasts of {} trials are too many to keep.", grouped(settings.trials));
            return Err(refusal(message, format!("Try at most {}.", grouped(most))));
        }

        let data = Arc::new(Data { task: task.clone(), history: history.clone() });
        let ends = |n_windows: usize| (0..=n_windows).map(move |back| periods - back * horizon);
        let student = |end: usize, clusters| {
            let added = reach.saturating_sub(settings.age + horizon);
            let levels = vec![hierarchy.levels().len() - 1];
            Origin::new(&data, Setting { periods: end - settings.age, ahead: reach, added, levels, clusters })
        };
        let teacher = |end: usize| {
            let levels = (0..upper.len()).filter(|&level| upper[level] > 0.0).collect();
            Origin::new(&data, Setting { periods: end, ahead: horizon, added: 0, levels, clusters: None })
        };
        let as_read = history.as_read(hierarchy);
        let window = |end: usize| {
            let actuals = as_read.values().slice(s![.., end..end + horizon]).to_owned();
            Target::new(settings, task, &as_read.as_of(hierarchy, end), actuals)
        };
        let students = |clusters| {
            ends(if validates { n_windows } else { 0 }).map(|end| student(end, clusters)).collect()
        };
        Ok(Self {
            students: clusterings.into_iter().map(students).collect::<Result<_, _>>()?,
            untuned: None,
            teaching: ends(n_windows).map(teacher).collect::<Result<_, _>>()?,
            windows: ends(n_windows).skip(1).map(window).collect(),
            so_far: Mutex::new(Found::new(settings, task, &space)),
            settings: settings.clone(),
            data,
            space,
            teachers,
            upper,
        })
    }

    /// Roughly the seconds on one core that the jobs will take which the store lacks.
    pub fn work(&self) -> f64 {
        let mut proposer = Proposer::new(&self.space, self.data.task.seed);
        let points = (0..self.settings.trials).map_while(|_| self.blind(&mut proposer));
        let trials = points.enumerate().flat_map(|(choice, point)| self.trials(choice, point)).flatten();
        let mut jobs: Vec<_> = trials.flat_map(|trial| self.jobs_of(&trial)).collect();
        jobs.extend(self.teacher_trials().into_iter().chain(self.untuned_job()));
        jobs.extend(
            self.teachers.first().map(|_| self.teaching[0].job(&self.teacher(0), self.data.task.seed)),
        );
        job::work_left(&jobs, &self.data.task.store)
    }

    /// The most bytes of forecasts that its trials keep.
    pub fn bytes(&self) -> f64 {
        let (Tuned { trials, reach, age, .. }, horizon) = (&self.settings, self.data.task.timeline.horizon);
        let numbers = self.data.task.hierarchy.n_leaves() as f64 * reach.unwrap_or(age + horizon) as f64;
        8.0 * numbers * (search::most_points(&self.space).min(*trials) * self.students.len()) as f64
    }

    /// The most trials that it will have: one for each choice of settings under each clustering.
    #[doc(hidden)]
    pub fn most_trials(&self) -> usize {
        self.settings.trials * self.students.len()
    }

    /// What WRMSSE weighs each series by, after a history.
    #[doc(hidden)]
    pub fn recent_sales(&self, history: &History) -> Vec<f64> {
        select::recent_sales(&self.settings, &self.data.task, history)
    }

    /// The number of trials that a grid would have, if the search is one and stops short of that.
    pub fn unfinished_grid(&self) -> Option<f64> {
        Some(search::grid_size(&self.space))
            .filter(|&size| self.settings.search == Search::Grid && size > self.settings.trials as f64)
    }

    /// What has been found so far.
    pub fn found(&self) -> Found {
        locked(&self.so_far).clone()
    }

    /// How many trials have ended.
    pub fn n_done(&self) -> usize {
        locked(&self.so_far).trials.len()
    }

    /// Starts the search.
    pub fn start(self: &Arc<Self>) -> Sliced<Result<(), Diagnostic>> {
        let study = Arc::clone(self);
        Sliced::new(0.0, |pace| async move { threads::drive(Rounds::new(&study), &pace).await })
    }

    /// The search, for a caller that runs its jobs itself.
    #[doc(hidden)]
    pub fn ask_and_tell(&self) -> impl AskAndTell {
        Rounds::new(self)
    }

    fn blind(&self, proposer: &mut Proposer) -> Option<Point> {
        if self.settings.search == Search::Grid { proposer.on_grid() } else { proposer.random() }
    }

    /// The trials of one choice of settings.
    fn trials(&self, choice: usize, point: Point) -> Result<Vec<Trial>, Diagnostic> {
        let (settings, count) = (search::settings(&self.space, &point), self.students.len());
        let model = space::with_settings(&self.settings.student, &settings)?;
        let trial = |clustering: usize| {
            Trial::new(
                (choice * count + clustering, clustering),
                model.clone(),
                settings.clone(),
                point.clone(),
            )
        };
        Ok((0..count).map(trial).collect())
    }

    fn jobs_of(&self, trial: &Trial) -> Vec<Wanted<Fit>> {
        let origins = self.students[trial.clustering].iter();
        let student = as_student(&trial.model);
        origins.map(|origin| origin.job(&student, self.seed_of(trial))).collect()
    }

    /// A teacher as it is fitted: on its own levels.
    fn teacher(&self, position: usize) -> Model {
        let levels =
            self.data.task.hierarchy.levels().iter().zip(&self.upper).filter(|(_, weight)| **weight > 0.0);
        let levels = levels.map(|(level, _)| LevelWeight { name: level.name.clone(), weight: 1.0 });
        learning_from(&self.teachers[position], &LevelWeights(levels.collect()))
    }

    fn untuned_job(&self) -> Option<Wanted<Fit>> {
        Some(self.untuned.as_ref()?.job(&self.settings.student, self.data.task.seed))
    }

    /// Studies with neighbouring seeds share no trial's seed.
    fn seed_of(&self, trial: &Trial) -> u32 {
        self.data.task.seed.wrapping_mul(10_007).wrapping_add((trial.number / self.students.len()) as u32)
    }

    /// Every series' forecasts in the horizon, from a student's numbers.
    fn summed(&self, numbers: &[f64]) -> Array2<f64> {
        let steps = self.settings.age..self.settings.age + self.data.task.timeline.horizon;
        let mut all = self.students[0][0].unpack(&self.data.task.hierarchy, numbers, steps);
        self.data.task.hierarchy.sum_upward(all.view_mut());
        all
    }

    fn judge(&self, mut trial: Trial, outcomes: Vec<Outcome>, proxies: Option<&Target>) -> Trial {
        let (hierarchy, n_levels) = (&self.data.task.hierarchy, self.upper.len());
        let numbers = match &outcomes[0] {
            Ok(numbers) => Arc::clone(numbers),
            Err(reason) => return Trial { failure: Some(reason.to_string()), ..trial },
        };
        // A fit on the shorter history before a window can fail alone, and the teacher's picks do not need it.
        let earlier: Result<Vec<_>, &Arc<str>> =
            outcomes[1..].iter().map(|own| Ok(self.summed(own.as_ref()?))).collect();
        trial.validation_failure = earlier.as_ref().err().map(|reason| reason.to_string());
        let (own, earlier) = (self.summed(&numbers), earlier.unwrap_or_default());
        let only = |level: usize| (0..n_levels).map(|other| f64::from(other == level)).collect::<Vec<_>>();
        let top = only(self.upper.iter().position(|&weight| weight > 0.0).unwrap_or(0));
        let taught = |weights: &[f64]| {
            proxies.map_or_else(Vec::new, |proxies| proxies.distance(hierarchy, weights, own.view()))
        };
        let validated = |weights: &[f64]| self.validated(weights, &earlier);
        trial.distances = [
            taught(&top),
            taught(&self.upper),
            validated(&only(n_levels - 1)),
            validated(&vec![1.0; n_levels]),
            validated(&self.upper),
        ];
        trial.forecasts = Some((numbers, self.settings.age));
        trial
    }

    /// The mean distance of some forecasts from the windows that they are of.
    fn validated(&self, weights: &[f64], forecasts: &[Array2<f64>]) -> Distance {
        let each = self
            .windows
            .iter()
            .zip(forecasts)
            .map(|(window, own)| window.distance(&self.data.task.hierarchy, weights, own.view()));
        let sums = each.reduce(|sums, next| sums.iter().zip(next).map(|(sum, next)| sum + next).collect());
        sums.unwrap_or_default().into_iter().map(|sum| sum / forecasts.len() as f64).collect()
    }

    fn teacher_trials(&self) -> Vec<Wanted<Fit>> {
        let of_teacher = |teacher: Model| {
            self.teaching[1..].iter().map(move |origin| origin.job(&teacher, self.data.task.seed))
        };
        (0..self.teachers.len()).map(|position| self.teacher(position)).flat_map(of_teacher).collect()
    }
}

/// A trial's model as it is fitted: on the bottom level.
fn as_student(model: &Model) -> Model {
    learning_from(model, &LevelWeights(vec![LevelWeight { name: "bottom".to_owned(), weight: 1.0 }]))
}

/// Networks that learned from every level would make the teacher just one more student.
fn learning_from(model: &Model, levels: &LevelWeights) -> Model {
    let mut model = model.learning_from(levels);
    if let Model::Combination(combination) = &mut model {
        combination.models.iter_mut().for_each(|part| *part = learning_from(part, levels));
    }
    model
}

/// Each teacher as it is given, and then under random settings.
fn teachers(settings: &Tuned, seed: u32) -> Result<Vec<Model>, Diagnostic> {
    let mut all = Vec::new();
    for teacher in &settings.teacher {
        all.push(teacher.clone());
        // One that has no settings has none to try.
        let Ok(mut space) = Space::of(teacher, None) else { continue };
        // A network under the hierarchical loss learns from the bottom series, which are not a teacher's.
        for dimension in space.0.iter_mut().filter(|own| own.name.ends_with("loss")) {
            if let Values::List(losses) = &mut dimension.values {
                losses.retain(|loss| loss != "hierarchical");
            }
        }
        let mut proposer = Proposer::new(&space, !seed);
        for point in (1..settings.teacher_trials).map_while(|_| proposer.random()) {
            all.push(space::with_settings(teacher, &search::settings(&space, &point))?);
        }
    }
    Ok(all)
}
