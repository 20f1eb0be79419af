//! The flags of `tune` and `stress`.

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValue;
use tiercast_spec::stress::{Perturbation, Preset, StressCell};
use tiercast_spec::tune::TuneCell;
use tiercast_spec::{Cell, Diagnostic, Method, Metric, Model, Named, Reconciler, Table, space};

use super::backtest::described;
use super::one_of;
use crate::help::methods;

#[derive(Args)]
pub struct StudyFlags {
    /// A measure of error; repeats [default: rmsse]
    #[arg(long = "metric", value_name = "NAME", value_parser = one_of(Metric::EVERY.iter().copied().map(described)))]
    metrics: Vec<Metric>,
}

#[derive(Args)]
#[command(next_help_heading = "Tuning")]
pub struct TuneFlags {
    /// The student, whose settings are searched, as NAME or NAME:key=value,key=value [default: trees]
    #[arg(long, alias = "student", value_name = "MODEL", long_help = methods::<Model>())]
    model: Option<String>,
    /// The values to try, as in 'rate=0.02..0.2;loss=squared|hierarchical' [default: the student's usual ones]
    #[arg(long, value_name = "SPACE")]
    space: Option<String>,
    /// How many settings to try [default: 16]
    #[arg(long, value_name = "N")]
    trials: Option<String>,
    /// How they are chosen [default: random]
    #[arg(long, value_name = "HOW", value_parser = ["random", "grid", "tpe"])]
    search: Option<String>,
    /// The model that forecasts the upper levels; repeats, and validation picks one [default: auto]
    #[arg(long, value_name = "MODEL")]
    teacher: Vec<String>,
    /// Its levels, as in total+state [default: all above the bottom]
    #[arg(long, value_name = "LEVEL+…")]
    teacher_levels: Option<String>,
    /// How many settings of each teacher to try [default: 1]
    #[arg(long, value_name = "N")]
    teacher_trials: Option<String>,
    /// Whether the best teacher serves, or the mean of those that validate nearly as well [default: mean]
    #[arg(long, value_name = "HOW", value_parser = ["best", "mean"])]
    teacher_mix: Option<String>,
    /// How many windows validate teachers and trials [default: 1]
    #[arg(long, value_name = "N")]
    validation: Option<String>,
    /// Fit the student apart under each series of this level
    #[arg(long, value_name = "LEVEL")]
    clusters: Option<String>,
    /// Search again under this level's clusters, and average the two searches
    #[arg(long, value_name = "LEVEL")]
    second_clusters: Option<String>,
    /// The measure by which trials and teachers are compared [default: rmsse]
    #[arg(long, value_name = "NAME", value_parser = ["rmsse", "wrmsse"])]
    choose_by: Option<String>,
    /// Weigh the series of wrmsse by their values times this covariate
    #[arg(long, value_name = "NAME")]
    price: Option<String>,
    /// How many periods the students forecast, so that their trials can serve again [default: the horizon]
    #[arg(long, value_name = "N")]
    reach: Option<String>,
    /// How many latest periods the students do not see [default: 0]
    #[arg(long, value_name = "N")]
    age: Option<String>,
    /// How many windows to hold out and score, each as long as the horizon
    #[arg(long, value_name = "N", default_value_t = 1)]
    windows: usize,
    /// Which table to write
    #[arg(long, value_name = "NAME", default_value = "selectors", value_parser = one_of([
        (PossibleValue::new("selectors").help("Each selector's scores by level"), Table::Main),
        (PossibleValue::new("trials").help("Each trial's settings and scores"), Table::Details),
        (PossibleValue::new("charts").help("The numbers in the page's charts"), Table::Charts),
    ]))]
    pub table: Table,
    #[command(flatten)]
    study: StudyFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Stress")]
pub struct StressFlags {
    /// How many random data sets to make for each transform and intensity; the paper has 10
    #[arg(long, value_name = "N", default_value_t = StressCell::default().samples)]
    samples: usize,
    /// A change to the data; repeats [default: the paper's four, which come first]
    #[arg(long = "transform", value_name = "NAME", value_parser = one_of(Perturbation::EVERY.iter().map(|&change| (PossibleValue::new(change.name()), change))))]
    transforms: Vec<Perturbation>,
    /// How strong the transforms are; the paper's code has the first two
    #[arg(long, value_name = "NAME", default_value = "package", value_parser = one_of([
        (PossibleValue::new("package").help("Mild"), Preset::Package),
        (PossibleValue::new("driver").help("Harsh, except on time"), Preset::Driver),
        (PossibleValue::new("harsh").help("Harsh on time too"), Preset::Harsh),
    ]))]
    preset: Preset,
    /// Leave the held-out periods as they are
    #[arg(long)]
    training_only: bool,
    /// The most bottom series whose DTW distances are measured
    #[arg(long, value_name = "N", default_value_t = StressCell::default().compared)]
    compared: usize,
    /// Which table to write
    #[arg(long, value_name = "NAME", default_value = "scores", value_parser = one_of([
        (PossibleValue::new("scores").help("By data set and level"), Table::Main),
        (PossibleValue::new("ranks").help("Each method's mean ranks"), Table::Details),
        (PossibleValue::new("charts").help("The numbers in the page's charts"), Table::Charts),
        (PossibleValue::new("data").help("The bottom series of every data set"), Table::Perturbed(None)),
    ]))]
    pub table: Table,
    #[command(flatten)]
    study: StudyFlags,
}

#[derive(Args)]
pub struct StoreFlag {
    /// Keep each finished job of tuning or stress in this file, and do none again that it holds
    #[arg(long, value_name = "FILE", help_heading = "Running")]
    pub store: Option<PathBuf>,
}

impl StudyFlags {
    fn metrics(&self, usual: Metric) -> Vec<Metric> {
        if self.metrics.is_empty() { vec![usual] } else { distinct(&self.metrics) }
    }
}

pub(super) fn distinct<T: Copy + PartialEq>(all: &[T]) -> Vec<T> {
    all.iter().enumerate().filter(|(idx, item)| !all[..*idx].contains(item)).map(|(_, &item)| item).collect()
}

/// The usual space without the settings that were typed, if that differs. A model does not record those that
/// were typed at their defaults, and they would be searched.
fn space_beside(typed: &str, student: &Model) -> Option<String> {
    let usual = space::terms(student, None);
    let is_typed = |name: &str| {
        let own = name.rsplit('.').next().unwrap_or(name);
        typed.split([':', ',']).any(|term| term.split_once('=').is_some_and(|(key, _)| key.trim() == own))
    };
    let kept: Vec<_> = usual
        .iter()
        .filter(|(name, _)| !is_typed(name))
        .map(|(name, values)| format!("{name}={values}"))
        .collect();
    (kept.len() < usual.len()).then(|| kept.join(";"))
}

impl TuneFlags {
    /// The flags are the settings of the model `h-pro`, and are checked as those are.
    pub fn cell(&self) -> Result<Cell, Diagnostic> {
        let given = [
            ("space", &self.space),
            ("trials", &self.trials),
            ("search", &self.search),
            ("teacher-levels", &self.teacher_levels),
            ("teacher-trials", &self.teacher_trials),
            ("teacher-mix", &self.teacher_mix),
            ("validation", &self.validation),
            ("clusters", &self.clusters),
            ("second-clusters", &self.second_clusters),
            ("choose-by", &self.choose_by),
            ("price", &self.price),
            ("reach", &self.reach),
            ("age", &self.age),
        ];
        let typed: Vec<_> =
            given.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value.clone()?))).collect();
        let Model::HPro(mut study) = Model::build("h-pro", &typed)? else {
            unreachable!("a model is built by its name")
        };
        let read = |typed: &String| typed.parse::<Named<Model>>().map(|named| named.method);
        if let Some(student) = &self.model {
            study.student = read(student)?;
            study.space = study.space.or_else(|| space_beside(student, &study.student));
        }
        if !self.teacher.is_empty() {
            study.teacher = self.teacher.iter().map(read).collect::<Result<_, _>>()?;
        }
        Ok(Cell::Tune(Box::new(TuneCell {
            metrics: self.study.metrics(study.choose_by.metric()),
            study: *study,
            windows: self.windows,
            collapsed: false,
        })))
    }
}

impl StressFlags {
    pub fn cell(&self, reconcilers: Vec<Named<Reconciler>>) -> Cell {
        Cell::Stress(Box::new(StressCell {
            reconcilers,
            metrics: self.study.metrics(Metric::Rmsse),
            transforms: if self.transforms.is_empty() {
                StressCell::default().transforms
            } else {
                distinct(&self.transforms)
            },
            samples: self.samples,
            preset: self.preset,
            training_only: self.training_only,
            compared: self.compared,
            collapsed: false,
        }))
    }
}
