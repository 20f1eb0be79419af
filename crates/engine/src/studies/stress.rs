//! The stress cell: its methods, and the tables of their scores.

use std::sync::Arc;

use tiercast_core::stress::{self, Perturber};
use tiercast_core::study::Sliced;
use tiercast_spec::stress::{Case, INTENSITIES, Perturbation};
use tiercast_spec::wording::titles::Titles;
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Datum, Diagnostic, Grid, Metric, Model, Named, Note, StudySummary};

use super::{Studied, Study, level_names, mean_and_spread, ranks, stress_charts};
use crate::cells::Cells;

pub(super) struct Stressing {
    pub study: Arc<stress::Study>,
    pub methods: Vec<Method>,
    n_models: usize,
}

/// A model under a reconciler.
pub(super) struct Method {
    pub positions: (usize, usize),
    labels: (String, String),
    pub title: String,
}

pub(super) fn set_up(
    cells: &Cells,
    perturber: &Perturber,
    models: &[Named<Model>],
) -> Result<Box<dyn Study>, Diagnostic> {
    cells.origins(Some(1), Some(cells.jobs.horizon()))?;
    let season = (cells.jobs.dataset.table.calendar.frequency(), cells.jobs.task.timeline.season);
    let (titles, mut methods) = (Titles::new(Some(season)), Vec::new());
    let is_shared = perturber.settings.reconcilers.len() == 1;
    for (model, named) in models.iter().enumerate() {
        for (reconciler, other) in perturber.settings.reconcilers.iter().enumerate() {
            let labels = (named.label(), other.label());
            let mut title = titles.models.title_of(&labels.0);
            // The sentence puts a title in quotes, so it has none of its own.
            if !is_shared {
                title = format!("{title} + {}", titles.reconcilers.title_of(&labels.1));
            }
            methods.push(Method { positions: (model, reconciler), title, labels });
        }
    }
    let bare = models.iter().map(|named| named.method.clone()).collect();
    let study = stress::Study::new(perturber.clone(), bare, cells.jobs.task, cells.jobs.rules)?;
    Ok(Box::new(Stressing { study, methods, n_models: models.len() }))
}

impl Stressing {
    pub fn transforms(&self) -> &[Perturbation] {
        &self.study.perturber.settings.transforms
    }

    pub fn metrics(&self) -> &[Metric] {
        &self.study.perturber.settings.metrics
    }

    /// The positions of the samples of a transform at an intensity. At 0 there is the unchanged data.
    pub fn samples(&self, transform: Perturbation, intensity: u32) -> Vec<usize> {
        let is_wanted = |case: Option<Case>| {
            case.map_or(intensity == 0, |case| (case.transform, case.intensity) == (transform, intensity))
        };
        (0..self.study.cases.len()).filter(|&case| is_wanted(self.study.cases[case])).collect()
    }

    pub fn scores(&self, case: usize, method: &Method, metric: Metric) -> Option<Vec<f64>> {
        self.study.scores(case, method.positions, metric)?.ok()
    }

    fn all_scores(&self, cells: &Cells) -> Grid {
        let mut grid = Grid::new(
            "",
            "",
            ["model", "reconciler", "transform", "intensity", "sample", "level", "metric", "value"],
        );
        let levels = level_names(cells);
        for (method, (position, case)) in self
            .methods
            .iter()
            .flat_map(|method| self.study.cases.iter().enumerate().map(move |case| (method, case)))
        {
            let (transform, numbers) = case.map_or(("none".to_owned(), [0, 0]), |case| {
                (case.transform.name(), [case.intensity, case.sample])
            });
            for &metric in self.metrics() {
                let values =
                    self.scores(position, method, metric).unwrap_or_else(|| vec![f64::NAN; levels.len()]);
                for (level, value) in levels.iter().zip(values) {
                    let [model, reconciler, transform, level, metric] =
                        [&method.labels.0, &method.labels.1, &transform, level, &metric.name()]
                            .map(|text| Datum::from(&**text));
                    grid.rows.push(vec![
                        model,
                        reconciler,
                        transform,
                        Datum::Count(numbers[0]),
                        Datum::Count(numbers[1]),
                        level,
                        metric,
                        value.into(),
                    ]);
                }
            }
        }
        grid
    }

    /// Each metric side by side, on the unchanged data and at the highest intensity.
    fn error_table(&self) -> Grid {
        let about = "Overall errors, as means over the samples. Noise enlarges the scale that MASE and RMSSE divide by, so they can fall while MAE shows that the forecasts got worse.";
        let metrics = self.metrics().iter().map(|metric| metric.title());
        let mut grid = Grid::new(
            "Errors at the highest intensity",
            about,
            ["Data", "Method"].into_iter().chain(metrics),
        );
        grid.is_contest = false;
        let unchanged = ("Unchanged".to_owned(), vec![0]);
        let strongest = |&transform: &Perturbation| {
            (
                format!("{}, {}", transform.title(), self.study.perturber.strength(transform, INTENSITIES)),
                self.samples(transform, INTENSITIES),
            )
        };
        for (name, cases) in [unchanged].into_iter().chain(self.transforms().iter().map(strongest)) {
            for method in &self.methods {
                let mean = |&metric: &Metric| {
                    mean_and_spread(cases.iter().filter_map(|&case| self.scores(case, method, metric)?.pop()))
                        .0
                        .into()
                };
                grid.rows.push(
                    [(*name).into(), (*method.title).into()]
                        .into_iter()
                        .chain(self.metrics().iter().map(mean))
                        .collect(),
                );
            }
        }
        grid
    }

    fn failures(&self) -> Vec<Note> {
        let note = |method: &Method| {
            let reasons: Vec<_> = (0..self.study.cases.len())
                .filter_map(|case| self.study.scores(case, method.positions, Metric::Mae)?.err())
                .collect();
            let count = counted(reasons.len(), "data set", "data sets");
            Some(Note::warning(format!(
                "{} failed on {count}, and ranks last there: {}",
                method.labels.0,
                reasons.first()?
            )))
        };
        let unreconciled = |method: &Method| {
            let lacks = |&case: &usize| {
                self.scores(case, method, Metric::Mae).is_some_and(|scores| scores[0].is_nan())
            };
            let count = Some((0..self.study.cases.len()).filter(lacks).count()).filter(|&count| count > 0)?;
            let ((model, reconciler), sets) = (&method.labels, counted(count, "data set", "data sets"));
            Some(Note::warning(format!(
                "{reconciler} could not reconcile {model} on {sets}, and ranks last there."
            )))
        };
        let failed = self.methods.iter().filter(|method| method.positions.1 == 0).filter_map(note);
        failed.chain(self.methods.iter().filter_map(unreconciled)).collect()
    }
}

impl Study for Stressing {
    fn work(&self) -> f64 {
        self.study.work()
    }

    fn start(&self) -> Vec<Sliced<Result<(), Diagnostic>>> {
        vec![self.study.start()]
    }

    fn count(&self) -> (usize, usize) {
        (self.study.n_done(), self.study.cases.len() * self.n_models)
    }

    fn studied(&self, cells: &Cells, is_whole: bool) -> Studied {
        let (ranks, (done, all)) = (ranks::Ranks::new(self), self.count());
        let verdict = if is_whole {
            ranks.verdict(self)
        } else {
            format!("{} of {} so far.", grouped(done), counted(all, "fit", "fits"))
        };
        let mut tables = vec![self.error_table()];
        if self.methods.len() > 1 {
            tables.insert(0, ranks.table(self));
        }
        let strength = |&transform: &Perturbation| {
            let [low, high] =
                [1, INTENSITIES].map(|intensity| self.study.perturber.strength(transform, intensity));
            format!(
                "{}, {low} to {}",
                transform.title().to_lowercase(),
                high.trim_start_matches("σ = ").trim_start_matches("by ").trim_start_matches("in ")
            )
        };
        let strengths: Vec<_> = self.transforms().iter().map(strength).collect();
        let mut notes = self.failures();
        let is_scaled = [Metric::Mase, Metric::Rmsse, Metric::Msse].contains(&self.metrics()[0]);
        if is_scaled && self.transforms().contains(&Perturbation::Resizing) {
            notes.push(Note::new(
                "Resizing a series leaves its own scaled error much as it was. It shows in the sums.",
            ));
        }
        if let [shared] = &self.study.perturber.settings.reconcilers[..] {
            let title = Titles::new(None).reconcilers.title_of(&shared.label());
            notes.push(Note::new(format!("Every model has the reconciler “{title}”.")));
        }
        let held_out = cells.describe_windows(&[self.study.perturber.origin]);
        notes.extend((!strengths.is_empty()).then(|| {
            Note::new(format!(
                "Scored on {held_out}. Intensities 1 to {INTENSITIES}: {}.",
                strengths.join("; ")
            ))
        }));
        Studied {
            summary: StudySummary {
                verdict,
                tables,
                charts: stress_charts::all(self, cells, &ranks),
                refused: Vec::new(),
                notes,
            },
            scores: if is_whole { self.all_scores(cells) } else { Grid::default() },
        }
    }
}
