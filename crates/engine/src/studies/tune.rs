//! The tune cell: a search before each held-out window, and each selector's scores there.

use std::cell::RefCell;
use std::sync::Arc;

use ndarray::{Array2, s};
use tiercast_core::study::Sliced;
use tiercast_core::tune::{self, Found, Objective, lowest};
use tiercast_core::{Errors, Slice, Window};
use tiercast_spec::tune::{Selector, TuneCell};
use tiercast_spec::wording::figures::fixed;
use tiercast_spec::wording::titles::Titles;
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Datum, Diagnostic, Exhibit, Form, Grid, Metric, Note, SettingKind, StudySummary, Trace};

use super::{Studied, Study, level_names, level_titles};
use crate::cells::Cells;

/// The most trials whose sums are drawn.
const MOST_DRAWN: usize = 200;

struct Tuning {
    cell: TuneCell,
    /// Earliest first.
    rounds: Vec<Round>,
}

/// One held-out window. The study never sees it: only the scores and the oracle do.
struct Round {
    origin: usize,
    study: Arc<tune::Study>,
    window: Arc<Window>,
    /// Each trial's RMSSE in the window, by its number, once it has been worked out.
    truths: RefCell<Vec<Option<f64>>>,
}

pub(super) fn set_up(cells: &Cells, cell: &TuneCell) -> Result<Box<dyn Study>, Diagnostic> {
    let (dataset, task) = (cells.jobs.dataset, cells.jobs.task);
    let round = |origin: usize| {
        let history = dataset.panel.history_before(&dataset.hierarchy, origin);
        let as_read = dataset.panel.as_read().as_of(&dataset.hierarchy, origin);
        let actuals = dataset.panel.actuals(origin..origin + task.timeline.horizon);
        Ok::<_, Diagnostic>(Round {
            origin,
            study: tune::Study::new(&cell.study, task, &history, &Selector::ALL)?,
            window: Arc::new(Window::new(&as_read, task.timeline.season, actuals, None)),
            truths: RefCell::new(vec![None; cell.study.trials]),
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
            errors.by_level(&cells.jobs.dataset.hierarchy, Metric::Rmsse, Slice::Whole).1.value
        };
        let mut known = self.truths.borrow_mut();
        let each = found.trials.iter().enumerate();
        each.map(|(position, trial)| {
            *known[trial.number].get_or_insert_with(|| truth(position).unwrap_or(f64::NAN))
        })
        .collect()
    }

    /// A selector's forecasts, or without one, the oracle's.
    fn forecasts(&self, cells: &Cells, found: &Found, selector: Option<Selector>) -> Option<Array2<f64>> {
        match selector {
            Some(selector) => found.select(selector),
            None => found.forecasts(
                lowest(self.truths(cells, found))
                    .or(lowest(found.trials.iter().map(|trial| trial.score(Objective::Top))))?,
            ),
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
            self.rounds.len() * self.cell.study.trials,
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
        tables.insert(1, trial_table(found, &truths));
        let mut charts = vec![proxy_chart(found, &truths), importance_chart(found)];
        charts.splice(1..1, teacher_chart(cells, round, found));
        let mut notes = found.notes();
        if let Some(size) = round.study.unfinished_grid() {
            notes.push(Note::new(format!(
                "The grid has {} points, of which a random {} are tried.",
                fixed(size, 0),
                grouped(self.cell.study.trials)
            )));
        } else if is_whole && found.trials.len() < self.cell.study.trials {
            notes.push(Note::new(format!(
                "The search space has only {}.",
                counted(found.trials.len(), "choice of settings", "choices of settings")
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
    /// A table for each metric, and all their numbers in one.
    fn selector_tables(&self, cells: &Cells, begun: &[(&Round, Found)]) -> (Vec<Grid>, Grid) {
        let about = "Each way of choosing among the trials, scored on the held-out periods. Lower is better. The oracle picks the one trial that did best on those periods, which no forecaster could know.";
        let table = |metric: &Metric| {
            Grid::new(
                &format!("Selectors by {}", metric.title()),
                about,
                [vec!["Selector".to_owned()], level_titles(cells)].concat(),
            )
        };
        let mut tables: Vec<_> = self.cell.metrics.iter().map(table).collect();
        let (mut scores, titles) =
            (Grid::new("", "", ["selector", "level", "metric", "value"]), self.selector_titles());
        for (selector, title) in Selector::ALL.into_iter().map(Some).chain([None]).zip(&titles) {
            let mut errors = Errors::default();
            for (round, found) in begun {
                round
                    .forecasts(cells, found, selector)
                    .into_iter()
                    .for_each(|own| errors.add(Arc::clone(&round.window), own.into_shared(), Vec::new()));
            }
            let name = selector.map_or("gold".to_owned(), Selector::name);
            for (&metric, table) in self.cell.metrics.iter().zip(&mut tables) {
                let (levels, overall) = errors.by_level(&cells.jobs.dataset.hierarchy, metric, Slice::Whole);
                let values: Vec<_> = levels
                    .iter()
                    .chain([&overall])
                    .map(|score| Datum::Score { value: score.value })
                    .collect();
                let row = |(level, value): (&String, &Datum)| {
                    vec![(*name).into(), (**level).into(), (*metric.name()).into(), value.clone()]
                };
                scores.rows.extend(level_names(cells).iter().zip(&values).map(row));
                table.rows.push([vec![(**title).into()], values].concat());
            }
        }
        (tables, scores)
    }

    fn selector_titles(&self) -> Vec<String> {
        let info = Titles::new(None).models.info(&self.cell.model()).cloned();
        let setting =
            info.into_iter().flat_map(|info| info.settings).find(|setting| setting.name == "selector");
        let Some(SettingKind::Choice(choices)) = setting.map(|setting| setting.kind) else {
            unreachable!("the selector is a choice")
        };
        choices
            .into_iter()
            .map(|choice| choice.title)
            .chain(["Oracle, unattainable (Gold)".to_owned()])
            .collect()
    }

    fn verdict(&self, cells: &Cells, table: &Grid, found: &Found) -> String {
        let overall = |row: usize| table.rows[row].last().map(Datum::text).unwrap_or_default();
        let row_of = |selector| Selector::ALL.iter().position(|&other| other == selector).unwrap_or(0);
        let (own, origins) =
            (self.cell.study.selector, self.rounds.iter().map(|round| round.origin).collect::<Vec<_>>());
        let chooses = |selector| row_of(selector) >= row_of(Selector::HProTop);
        let (taught, validated) =
            if chooses(own) { (own, Selector::TcvHier) } else { (Selector::Ensemble3, own) };
        format!(
            "On {}, the overall {} is {} when the teacher chooses ({}), {} when validation does ({}), and {} for the oracle. {}",
            cells.describe_windows(&origins),
            self.cell.metrics[0].title(),
            overall(row_of(taught)),
            taught.name(),
            overall(row_of(validated)),
            validated.name(),
            overall(Selector::ALL.len()),
            found.teacher_words().unwrap_or_default()
        )
    }
}

fn trial_table(found: &Found, truths: &[f64]) -> Grid {
    let about =
        "Each trial's RMSSE against the teacher's forecasts, in validation, and on the held-out periods.";
    let settings = found.trials[0].settings.iter().map(|(name, _)| name.as_str());
    let mut table = Grid::new(
        "Trials",
        about,
        ["Trial"].into_iter().chain(settings).chain(["Teacher", "Validation", "Held out", "Failure"]),
    );
    for (trial, &truth) in found.trials.iter().zip(truths) {
        let mut row = vec![Datum::Count(trial.number as u32 + 1)];
        row.extend(trial.settings.iter().map(|(_, value)| Datum::from(&**value)));
        row.extend(
            [trial.score(Objective::Average), trial.score(Objective::Hierarchy), truth].map(Datum::from),
        );
        row.push(trial.failure.as_deref().unwrap_or_default().into());
        table.rows.push(row);
    }
    if found.trials.iter().all(|trial| trial.failure.is_none()) {
        table.headings.pop();
        table.rows.iter_mut().for_each(|row| drop(row.pop()));
    }
    table
}

fn proxy_chart(found: &Found, truths: &[f64]) -> Exhibit {
    let about = "Each trial is a point for each guide. A guide is good where its points rise from left to right, so that its lowest score is a truly good trial.";
    let mut chart = Exhibit::new(
        Form::Points,
        "Proxy score against true score",
        about,
        ("RMSSE by the guide", "RMSSE on the held-out periods"),
    );
    for (name, objective) in [("Teacher", Objective::Average), ("Validation", Objective::Hierarchy)] {
        let scored = found
            .trials
            .iter()
            .zip(truths)
            .filter(|(trial, truth)| (trial.score(objective) + **truth).is_finite());
        let (points, values) = scored
            .map(|(trial, truth)| ((format!("Trial {}", trial.number + 1), trial.score(objective)), *truth))
            .unzip();
        chart.traces.push(Trace { points, ..Trace::new(name, values) });
    }
    chart
}

fn teacher_chart(cells: &Cells, round: &Round, found: &Found) -> Option<Exhibit> {
    let (dataset, teacher) = (cells.jobs.dataset, found.teacher.as_ref()?);
    let series = teacher.forecasts.column(0).iter().position(|value| value.is_finite())?;
    let drawn = (0..found.trials.len().min(MOST_DRAWN))
        .filter_map(|trial| Some(found.forecasts(trial)?.row(series).to_vec()));
    let (drawn, horizon) = (drawn.collect::<Vec<_>>(), teacher.forecasts.ncols());
    let (values, spread) =
        (0..horizon).map(|step| super::mean_and_spread(drawn.iter().map(|sums| sums[step]))).unzip();
    let about = format!(
        "{} in the held-out periods. The band is one standard deviation around the mean of the trials' sums.",
        dataset.hierarchy.name(series)
    );
    let mut chart = Exhibit::new(
        Form::Lines,
        "Teacher and students",
        &about,
        ("Period", &dataset.table.summary.value_name),
    );
    chart.labels =
        (round.origin..).take(horizon).map(|period| dataset.table.calendar.label(period)).collect();
    chart.traces = vec![
        Trace::new("Teacher", teacher.forecasts.row(series).to_vec()),
        Trace { spread, ..Trace::new("Students' sums", values) },
        Trace::new("The teacher's pick", found.select(Selector::HProTop)?.row(series).to_vec()),
        Trace::new("What happened", round.window.actuals().slice(s![series, ..]).to_vec()),
    ];
    Some(chart)
}

fn importance_chart(found: &Found) -> Exhibit {
    let about = "How much of the differences between the trials each setting explains alone, beyond chance. With few trials this is rough.";
    let mut chart = Exhibit::new(
        Form::Bars,
        "Which settings mattered",
        about,
        ("Setting", "Share of the variance in rank"),
    );
    for (name, objective) in [("By the teacher", Objective::Average), ("In validation", Objective::Hierarchy)]
    {
        let scores: Vec<_> = found.trials.iter().map(|trial| trial.score(objective)).collect();
        let shares;
        (chart.labels, shares) = found.importance(&scores).into_iter().unzip();
        chart.traces.push(Trace::new(name, shares));
    }
    chart
}
