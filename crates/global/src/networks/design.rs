//! The sizes of a training: how far it looks back, how long it runs, and what that costs.

use tiercast_fitting::Task;
use tiercast_learn::net::{Plan, Schedule};
use tiercast_spec::networks::{Inputs, PointLoss, Scaling};
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Control, Diagnostic, Limits, Note};

use super::{Blueprint, levels};

/// The windows in one part of a batch.
pub(super) const WINDOWS: usize = 16;
/// The periods that a network needs besides one horizon of targets.
const FEWEST_SPARE: usize = 4;
/// The most numbers in the paths that are kept, and in the tapes of one batch: in a tab, and natively.
const MAX_NUMBERS: (u64, u64) = (150_000_000, 2_000_000_000);
const USUAL_DRAWS: usize = 4_000_000;
/// The most series that judge an epoch.
pub(super) const JUDGES: usize = 600;

/// How a window's values are brought to a common size.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    /// Less their mean, over their spread.
    Centred,
    /// Over their mean size.
    Mean,
    /// As the mean of a series' leaves, less one mean and over one spread for all series. Nothing else is told of the series.
    Shared,
}

/// What an architecture asks of its training.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    pub title: &'static str,
    /// The seconds that one part of a batch takes, forward and back.
    pub part_work: f64,
    /// The numbers on that part's tape.
    pub part_size: f64,
    /// The numbers on a tape for each period of each path that is drawn.
    pub path_size: f64,
    /// The seconds that one series takes to read its past, and then for each period ahead.
    pub reading_work: f64,
    pub step_work: f64,
    pub parts: usize,
    pub usual_epochs: usize,
    pub steps: usize,
    /// Whether it learns better with an epoch that is picked by periods that are held back.
    pub holds_back: bool,
    /// How many series are predicted together.
    pub at_once: usize,
    /// Whether it forecasts the bottom series only, which are then summed.
    pub is_bottom_only: bool,
    /// Whether it learns from every level, and still has the sums of its bottom series as its forecasts.
    pub adds_up: bool,
    /// Present for a model that draws paths, with their number if it is given.
    pub paths: Option<Option<usize>>,
    /// Whether each path is a pass through the network.
    pub feeds_on_paths: bool,
    /// Whether it aims at the middle of each distribution, from which its forecasts are moved to the mean.
    pub is_centred_later: bool,
    /// Whether large series count for more in judging an epoch.
    pub weighs_by_size: bool,
    pub scale: Scale,
    /// The trainings that follow the first, each for a level of its own.
    pub later_stages: usize,
}

impl Needs {
    /// A network that reads one series at a time, and uses `weights` of its parameters for each period.
    pub fn per_period(title: &'static str, task: &Task, context: usize, weights: usize) -> Self {
        let step_work = 1e-7 + 1.6e-10 * weights as f64;
        let rows = (WINDOWS * (context + task.timeline.horizon)) as f64;
        Self {
            title,
            part_work: 3.0 * rows * step_work,
            part_size: 20.0 * rows * (weights as f64).sqrt() + 4.0 * weights as f64,
            path_size: 0.0,
            reading_work: context as f64 * step_work,
            step_work,
            parts: 4,
            usual_epochs: 24,
            steps: 40,
            holds_back: true,
            at_once: 64,
            is_bottom_only: false,
            adds_up: false,
            paths: None,
            feeds_on_paths: false,
            is_centred_later: false,
            weighs_by_size: false,
            scale: Scale::Centred,
            later_stages: 0,
        }
    }

    /// The same for a network that gives one number for each period.
    pub fn of_points(self, loss: PointLoss, inputs: Inputs) -> Self {
        let is_plain = inputs == Inputs::Plain;
        Self {
            is_bottom_only: loss == PointLoss::Hierarchical,
            is_centred_later: loss == PointLoss::Auto && !is_plain,
            weighs_by_size: is_plain,
            scale: if is_plain { Scale::Shared } else { Scale::Centred },
            ..self
        }
    }

    /// Scaled by the mean, a network is as its paper has it, and its forecasts are not moved either.
    pub fn scaled(self, scaling: Scaling) -> Self {
        if scaling == Scaling::Mean {
            Self { scale: Scale::Mean, is_centred_later: false, ..self }
        } else {
            self
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Design {
    pub needs: Needs,
    pub plan: Plan,
    pub periods: usize,
    pub horizon: usize,
    pub context: usize,
    /// The first periods, which training may see. The rest judge it.
    pub learned: usize,
    /// The epochs after those of the plan, which learn from every period.
    pub last_epochs: usize,
    /// The epochs of each later stage.
    pub stage_epochs: usize,
    pub stop_after: Option<usize>,
    pub paths: usize,
    /// For how many latest periods one-step errors are found.
    pub residuals: usize,
    /// The first series that is forecast, and the number of all.
    pub first_series: usize,
    pub n_series: usize,
    given_context: Option<usize>,
}

impl Design {
    pub fn new(blueprint: &dyn Blueprint, task: &Task, periods: usize) -> Self {
        let (horizon, n_series) = (task.timeline.horizon, task.hierarchy.n_series());
        let regimen = blueprint.regimen();
        let context = regimen.context.unwrap_or_else(|| blueprint.usual_context(task, periods));
        let context = context.min(periods).max(2);
        let mut needs = blueprint.needs(task, context);
        needs.is_bottom_only |= levels::is_bottom_only(blueprint, &task.hierarchy);
        let first_series = if needs.is_bottom_only { task.hierarchy.n_upper() } else { 0 };
        let usual_held_back = horizon.max(task.timeline.season.min(periods / 12));
        let can_hold_back = needs.holds_back && periods >= 5 * usual_held_back + FEWEST_SPARE;
        let held_back = regimen.held_back.unwrap_or(if can_hold_back { usual_held_back } else { 0 });
        // Few windows are soon learned by heart, and many take longer to see.
        let windows = (n_series - first_series) as f64 * periods as f64;
        let effort = libm::pow(windows / 1e5, 0.25).clamp(0.5, 2.0);
        let epochs = regimen.epochs.unwrap_or((needs.usual_epochs as f64 * effort).round() as usize);
        let last_epochs = if regimen.held_back.is_none() && held_back > 0 { epochs / 3 } else { 0 };
        let plan = Plan {
            epochs: epochs - last_epochs,
            steps: needs.steps,
            parts: needs.parts,
            rate: regimen.rate,
            schedule: Schedule::Cosine,
            clip: 1.0,
            patience: regimen.patience,
            seed: task.seed,
        };
        let usual_paths = (USUAL_DRAWS / n_series / horizon).clamp(20, 100);
        Self {
            needs,
            plan,
            periods,
            horizon,
            context,
            last_epochs,
            stage_epochs: epochs.div_ceil(8),
            stop_after: blueprint.stop_after(),
            learned: periods.saturating_sub(held_back),
            paths: needs.paths.map_or(0, |paths| paths.unwrap_or(usual_paths)),
            residuals: (30_000 / n_series).clamp(12, 96).min(periods.saturating_sub(2)),
            first_series,
            n_series,
            given_context: regimen.context,
        }
    }

    pub fn check(&self, limits: Limits) -> Result<(), Diagnostic> {
        let refuse = |message: String, hint: &str| Err(Diagnostic::new(message, hint).at(Control::Model));
        let (title, periods) = (self.needs.title, |count| counted(count, "period", "periods"));
        let least = (self.horizon + FEWEST_SPARE).max(2 * FEWEST_SPARE);
        if self.periods < least {
            let (least, ahead, found) = (periods(least), grouped(self.horizon), grouped(self.periods));
            return refuse(
                format!(
                    "The history is too short for {title}: forecasting {ahead} ahead takes {least}, and this fit has {found}."
                ),
                if self.periods < 2 * FEWEST_SPARE {
                    "Use a simpler model such as ets."
                } else {
                    "Shorten the horizon, or use a simpler model such as ets."
                },
            );
        }
        if self.learned < least {
            return refuse(
                format!(
                    "Holding back {} leaves {title} too few to learn from.",
                    periods(self.periods - self.learned)
                ),
                &format!("Hold back at most {}.", grouped(self.periods - least)),
            );
        }
        let most = limits.most(MAX_NUMBERS.0, MAX_NUMBERS.1) as f64;
        if self.needs.part_size * self.plan.parts as f64 > most {
            let hint = "Make it narrower, look back less far, or shorten the horizon.";
            return refuse(format!("{title} would be too large to train here."), hint);
        }
        let per_path =
            (self.n_series as f64 + self.needs.path_size * self.plan.parts as f64) * self.horizon as f64;
        if per_path * self.paths as f64 > most {
            return refuse(
                format!(
                    "{} paths of {} series are too many to hold.",
                    grouped(self.paths),
                    grouped(self.n_series)
                ),
                "Draw fewer paths, or shorten the horizon.",
            );
        }
        Ok(())
    }

    /// Says that the history is shorter than the context that was asked for.
    pub fn shortening(&self) -> Option<Note> {
        let given = self.given_context.filter(|&given| given > self.context)?;
        let (title, all) = (self.needs.title, counted(self.context, "period", "periods"));
        Some(Note::new(format!(
            "{title} looks back {all}, which is the whole history, and not {}.",
            grouped(given)
        )))
    }

    /// The most epochs, unless it is stopped.
    pub fn all_epochs(&self) -> usize {
        self.plan.epochs + self.last_epochs + self.needs.later_stages * self.stage_epochs
    }

    /// The same, up to any stop.
    pub fn expected_epochs(&self) -> usize {
        self.all_epochs().min(self.stop_after.unwrap_or(usize::MAX))
    }

    pub fn step_work(&self) -> f64 {
        self.needs.part_work * self.plan.parts as f64
    }

    pub fn judging_work(&self) -> f64 {
        let windows = (self.periods - self.learned).div_ceil(self.horizon);
        windows as f64 * self.predict_work((self.n_series - self.first_series).min(JUDGES), self.horizon, 0)
    }

    pub fn epoch_work(&self) -> f64 {
        self.plan.steps as f64 * self.step_work() + self.judging_work()
    }

    pub fn predict_work(&self, n_series: usize, ahead: usize, paths: usize) -> f64 {
        let passes = if self.needs.feeds_on_paths { paths.max(1) } else { 1 };
        let each_step = passes as f64 * self.needs.step_work + 3e-8 * paths as f64;
        n_series as f64 * (self.needs.reading_work + ahead as f64 * each_step)
    }

    pub fn work(&self) -> f64 {
        let n_series = self.n_series - self.first_series;
        self.expected_epochs() as f64 * self.epoch_work()
            + self.predict_work(n_series, self.horizon, self.paths)
            + self.residuals as f64 * self.predict_work(n_series, 1, 0)
    }
}
