//! The tune cell: a search before each held-out window, and each selector's scores there.

use std::cell::RefCell;
use std::sync::Arc;

use ndarray::Array2;
use tiercast_core::study::Sliced;
use tiercast_core::tune::{self, Found, Objective};
use tiercast_core::{Errors, Slice, Window};
use tiercast_spec::tune::{Selector, TuneCell};
use tiercast_spec::wording::figures::fixed;
use tiercast_spec::wording::titles::Titles;
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Datum, Diagnostic, Exhibit, Form, Grid, Metric, Note, SettingKind, StudySummary, Trace};

use super::tune_charts::{importance_chart, proxy_charts, teacher_chart};
use super::{Studied, Study, level_names, level_titles};
use crate::cells::Cells;

/// The heading of the column that marks the chosen trials.
pub(super) const CHOSEN_BY: &str = "Chosen by";

/// Whose forecasts a row of the selectors' table scores.
#[derive(Clone, Copy, PartialEq)]
enum Row {
    Selector(Selector),
    Untuned,
    Teacher,
    Oracle,
}

impl Row {
    fn all() -> impl Iterator<Item = Self> {
        Selector::ALL.into_iter().map(Self::Selector).chain([Self::Untuned, Self::Teacher, Self::Oracle])
    }

    fn position(self) -> usize {
        Self::all().position(|other| other == self).unwrap_or(0)
    }
}

struct Tuning {
    cell: TuneCell,
    /// Earliest first.
    rounds: Vec<Round>,
}

/// One held-out window. The study never sees it: only the scores and the oracle do.
pub(super) struct Round {
    pub origin: usize,
    study: Arc<tune::Study>,
    pub window: Arc<Window>,
    /// What the trials are chosen by.
    metric: Metric,
    /// Each trial's score in the window, by its number, once it has been worked out.
    truths: RefCell<Vec<Option<f64>>>,
}

pub(super) fn set_up(cells: &Cells, cell: &TuneCell) -> Result<Box<dyn Study>, Diagnostic> {
    let (dataset, task) = (cells.jobs.dataset, cells.jobs.task);
    let round = |origin: usize| {
        let history = dataset.panel.history_before(&dataset.hierarchy, origin);
        let as_read = dataset.panel.as_read().as_of(&dataset.hierarchy, origin);
        let actuals = dataset.panel.actuals(origin..origin + task.timeline.horizon);
        let study = tune::Study::comparing(&cell.study, task, &history)?;
        let sales = study.recent_sales(&as_read);
        Ok::<_, Diagnostic>(Round {
            origin,
            window: Arc::new(Window::new(&as_read, task.timeline.season, actuals, Some(&sales))),
            metric: cell.study.choose_by.metric(),
            truths: RefCell::new(vec![None; study.most_trials()]),
            study,
        })
    };
    let origins = cells.origins(Some(cell.windows), Some(task.timeline.horizon))?;
    let (mut rounds, mut bytes) = (Vec::<Round>::new(), 0.0);
    for origin in origins {
        rounds.push(round(origin)?);
        bytes += rounds[rounds.len() - 1].study.bytes();
        if bytes > task.store.capacity() as f64 / 2.0 {
            let hint = format!(
                "Hold out at most {}, or use fewer trials.",
                counted(rounds.len() - 1, "window", "windows")
            );
            return Err(Diagnostic::new("The trials of so many windows are too many to keep.", hint));
        }
    }
    Ok(Box::new(Tuning { cell: cell.clone(), rounds }))
}

impl Round {
    fn truths(&self, cells: &Cells, found: &Found) -> Vec<f64> {
        let truth = |position: usize| {
            let mut errors = Errors::default();
            errors.add(Arc::clone(&self.window), found.forecasts(position)?.into_shared(), Vec::new());
            errors.by_level(&cells.jobs.dataset.hierarchy, self.metric, Slice::Whole).1.value
        };
        let mut known = self.truths.borrow_mut();
        let each = found.trials.iter().enumerate();
        each.map(|(position, trial)| {
            *known[trial.number].get_or_insert_with(|| truth(position).unwrap_or(f64::NAN))
        })
        .collect()
    }

    fn forecasts(&self, cells: &Cells, found: &Found, row: Row) -> Option<Array2<f64>> {
        match row {
            Row::Selector(selector) => found.select(selector),
            Row::Untuned => Some(found.untuned.as_ref()?.as_ref().ok()?.to_owned()),
            Row::Teacher => Some(found.teacher.as_ref()?.forecasts.to_owned()),
            Row::Oracle => {
                found.select_by(&self.truths(cells, found)).or_else(|| found.select(Selector::HProTop))
            }
        }
    }
}

impl Study for Tuning {
    fn work(&self) -> f64 {
        self.rounds.iter().map(|round| round.study.work()).sum()
    }

    fn start(&self) -> Vec<Sliced<Result<(), Diagnostic>>> {
        self.rounds.iter().map(|round| round.study.start()).collect()
    }

    fn count(&self) -> (usize, usize) {
        (
            self.rounds.iter().map(|round| round.study.n_done()).sum(),
            self.rounds.iter().map(|round| round.study.most_trials()).sum(),
        )
    }

    fn studied(&self, cells: &Cells, is_whole: bool) -> Studied {
        let begun = self.rounds.iter().map(|round| (round, round.study.found()));
        let begun: Vec<_> = begun.filter(|(_, found)| !found.trials.is_empty()).collect();
        let Some((round, found)) = begun.last() else {
            return Studied { summary: StudySummary::default(), scores: Grid::default() };
        };
        let truths = round.truths(cells, found);
        let (mut tables, scores) = self.selector_tables(cells, &begun);
        let verdict = if is_whole {
            self.verdict(cells, &tables[0], found)
        } else {
            format!("{} of {} so far.", grouped(self.count().0), counted(self.count().1, "trial", "trials"))
        };
        let mut charts = proxy_charts(found, &truths, round.metric);
        charts.extend(teacher_chart(cells, round, found));
        charts.extend([self.level_chart(&tables[0]), importance_chart(found)]);
        tables.insert(1, self.trial_table(found, &truths));
        let mut notes = found.notes();
        if let Some(Err(reason)) = &found.untuned {
            notes.push(Note::new(format!("The untuned student failed: {reason}")));
        }
        notes.push(Note::new(format!(
            "The search sets these, whatever the student has: {}.",
            found.searched().collect::<Vec<_>>().join(", ")
        )));
        let titles = self.row_titles();
        let [taught, validated] = self.compared().map(|selector| &titles[Row::Selector(selector).position()]);
        notes.push(Note::new(format!(
            "The teacher's choice is that of the selector “{taught}”, and validation's is that of “{validated}”."
        )));
        if let Some(size) = round.study.unfinished_grid() {
            notes.push(Note::new(format!(
                "The grid has {} points, of which a random {} are tried.",
                fixed(size, 0),
                grouped(self.cell.study.trials)
            )));
        } else if is_whole && found.trials.len() < round.study.most_trials() {
            let n_choices = found.trials.iter().filter(|trial| trial.clustering == 0).count();
            notes.push(Note::new(format!(
                "The search space has only {}.",
                counted(n_choices, "choice of settings", "choices of settings")
            )));
        }
        if self.rounds.len() > 1 {
            notes.push(Note::new(
                "The selectors' scores are over all windows. The trials and the charts are the latest one's.",
            ));
        }
        Studied { summary: StudySummary { verdict, tables, charts, refused: Vec::new(), notes }, scores }
    }
}

impl Tuning {
    /// A table for each metric, and the selectors' and the oracle's numbers in one.
    fn selector_tables(&self, cells: &Cells, begun: &[(&Round, Found)]) -> (Vec<Grid>, Grid) {
        let about = "Each way of choosing among the trials, scored on the held-out periods, beside the student as it was given. Lower is better. The last two rows do not compete: the teacher forecasts its own levels only, and the oracle picks the trial that did best on those periods, which no forecaster could know.";
        let table = |metric: &Metric| {
            let (title, headings) = (
                format!("Selectors by {}", metric.title()),
                [vec!["Selector".to_owned()], level_titles(cells)],
            );
            let references = vec![Row::Teacher.position(), Row::Oracle.position()];
            Grid { references, ..Grid::new(&title, about, headings.concat()) }
        };
        let mut tables: Vec<_> = self.cell.metrics.iter().map(table).collect();
        let mut scores = Grid::new("", "", ["selector", "level", "metric", "value"]);
        for (row, title) in Row::all().zip(self.row_titles()) {
            // A row that lacks a window has no score, since that would be of other periods than the rest.
            let each: Option<Vec<_>> =
                begun.iter().map(|(round, found)| round.forecasts(cells, found, row)).collect();
            let mut errors = Errors::default();
            for ((round, _), own) in begun.iter().zip(each.unwrap_or_default()) {
                errors.add(Arc::clone(&round.window), own.into_shared(), Vec::new());
            }
            let name = match row {
                Row::Selector(selector) => Some(selector.name()),
                Row::Oracle => Some("gold".to_owned()),
                Row::Untuned | Row::Teacher => None,
            };
            for (&metric, table) in self.cell.metrics.iter().zip(&mut tables) {
                let (levels, overall) = errors.by_level(&cells.jobs.dataset.hierarchy, metric, Slice::Whole);
                let values = levels
                    .iter()
                    .map(|score| score.value)
                    .chain([overall.value.filter(|_| row != Row::Teacher)]);
                let values: Vec<_> = values.map(|value| Datum::Score { value }).collect();
                if let Some(name) = &name {
                    let line = |(level, value): (&String, &Datum)| {
                        vec![(**name).into(), (**level).into(), (*metric.name()).into(), value.clone()]
                    };
                    scores.rows.extend(level_names(cells).iter().zip(&values).map(line));
                }
                table.rows.push([vec![(*title).into()], values].concat());
            }
        }
        (tables, scores)
    }

    fn row_titles(&self) -> Vec<String> {
        let info = Titles::new(None).models.info(&self.cell.model()).cloned();
        let setting =
            info.into_iter().flat_map(|info| info.settings).find(|setting| setting.name == "selector");
        let Some(SettingKind::Choice(choices)) = setting.map(|setting| setting.kind) else {
            unreachable!("the selector is a choice")
        };
        let others = ["The untuned student", "The teacher alone", "Oracle, unattainable (Gold)"];
        choices.into_iter().map(|choice| choice.title).chain(others.map(str::to_owned)).collect()
    }

    /// A selector that goes by the teacher and one that goes by validation. The cell's own is one of them.
    fn compared(&self) -> [Selector; 2] {
        let own = self.cell.study.selector;
        let is_taught = Row::Selector(own).position() >= Row::Selector(Selector::HProTop).position();
        if is_taught { [own, Selector::TcvHier] } else { [Selector::Ensemble3, own] }
    }

    fn verdict(&self, cells: &Cells, table: &Grid, found: &Found) -> String {
        let overall = |row: Row| &table.rows[row.position()][table.headings.len() - 1];
        let origins: Vec<_> = self.rounds.iter().map(|round| round.origin).collect();
        let [taught, validated] = self.compared();
        let (tuned, untuned) = (overall(Row::Selector(self.cell.study.selector)), overall(Row::Untuned));
        let is_in_vain =
            tuned.score().zip(untuned.score()).is_some_and(|(tuned, untuned)| untuned.abs() <= tuned.abs());
        format!(
            "On {}, the overall {} is {} when the teacher chooses, {} when validation does, and {} with no tuning. The best single trial, known only in hindsight, has {}. {}{}",
            cells.describe_windows(&origins),
            self.cell.metrics[0].title(),
            overall(Row::Selector(taught)).text(),
            overall(Row::Selector(validated)).text(),
            untuned.text(),
            overall(Row::Oracle).text(),
            match (is_in_vain, self.cell.study.selector == taught) {
                (true, true) => "So the teacher's choice did no better than not tuning. ",
                (true, false) => "So validation's choice did no better than not tuning. ",
                (false, _) => "",
            },
            found.teacher_words().unwrap_or_default()
        )
    }

    fn level_chart(&self, table: &Grid) -> Exhibit {
        let about = "The main rows of the selectors' table. H-Pro gains most where the teacher beats validation's pick.";
        let mut chart =
            Exhibit::new(Form::Bars, "Errors by level", about, ("Level", self.cell.metrics[0].title()));
        chart.labels = table.headings[1..].to_vec();
        for row in self.compared().map(Row::Selector).into_iter().chain([Row::Untuned, Row::Teacher]) {
            let [title, scores @ ..] = &table.rows[row.position()][..] else { continue };
            let values = scores.iter().map(|datum| datum.score().unwrap_or(f64::NAN));
            chart.traces.push(Trace::new(title.text(), values.collect()));
        }
        chart
    }

    fn trial_table(&self, found: &Found, truths: &[f64]) -> Grid {
        let study = &self.cell.study;
        let about = format!(
            "Each trial's {} against the teacher's forecasts, in validation, and on the held-out periods. A percentage is a trial's share of a selector's forecasts.",
            study.choose_by.metric().title()
        );
        let settings = found.trials[0].settings.iter().map(|(name, _)| name.as_str());
        let headings =
            ["Trial", CHOSEN_BY].into_iter().chain(study.second_clusters.as_ref().map(|_| "Clusters"));
        let headings = headings.chain(settings).chain(["Teacher", "Validation", "Held out", "Failure"]);
        let mut table = Grid::new("Trials", &about, headings);
        let [taught, validated] = self.compared();
        let shares = [("Teacher", taught), ("Validation", validated)]
            .map(|(name, selector)| (name.to_owned(), found.shares(selector).unwrap_or_default()));
        for (position, (trial, &truth)) in found.trials.iter().zip(truths).enumerate() {
            let mark = |(name, shares): &(String, Vec<f64>)| {
                let share = shares.get(position).filter(|&&share| share > 0.0)?;
                Some(if *share > 0.999 {
                    name.clone()
                } else {
                    format!("{name} ({}%)", fixed((100.0 * share).max(1.0), 0))
                })
            };
            let marks: Vec<_> = shares.iter().filter_map(mark).collect();
            let mut row = vec![Datum::Count(trial.number as u32 + 1), Datum::Text(marks.join(", "))];
            if study.second_clusters.is_some() {
                row.push(
                    [&study.clusters, &study.second_clusters][trial.clustering]
                        .as_deref()
                        .unwrap_or("none")
                        .into(),
                );
            }
            row.extend(trial.settings.iter().map(|(_, value)| Datum::from(&**value)));
            row.extend(
                [trial.score(Objective::Average), trial.score(Objective::Hierarchy), truth].map(Datum::from),
            );
            let in_validation =
                trial.validation_failure.as_ref().map(|reason| format!("In validation: {reason}"));
            row.push(Datum::Text(trial.failure.clone().or(in_validation).unwrap_or_default()));
            table.rows.push(row);
        }
        if found.trials.iter().all(|trial| trial.failure.is_none() && trial.validation_failure.is_none()) {
            table.headings.pop();
            table.rows.iter_mut().for_each(|row| drop(row.pop()));
        }
        table
    }
}
