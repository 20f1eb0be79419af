//! What the latest run has produced so far, and the answers to queries about it.

mod background;
mod by_id;
mod findings;
mod forecast_tables;
mod pair;
mod plan;
mod score_tables;
mod track;
mod upload;
mod views;
mod why;

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use tiercast_core::stress::Perturber;
use tiercast_plan::Items;
use tiercast_spec::{
    Answer, Diagnostic, ForecastTable, Notebook, Query, Rules, ScoresSummary, SeriesName, Table, Timeline,
};
use tiercast_table::{Aliases, Separator, Sheet};

use crate::browse::Browser;
use crate::cells::Scored;
use crate::dataset::Dataset;
use crate::jobs::Fit;
use crate::studies::{self, Studied};
pub(crate) use pair::Pair;
pub(crate) use plan::StockKey;

pub(crate) struct Results {
    dataset: Rc<Dataset>,
    /// The data's series, and then any new items.
    pub items: Rc<Items>,
    timeline: Timeline,
    interval_levels: Vec<f64>,
    rules: Rules,
    cycles: std::cell::OnceCell<crate::track::Cycles>,
    upload: tiercast_spec::Upload,
    joins: std::cell::OnceCell<Vec<tiercast_spec::JoinSummary>>,
    browser: Browser,
    cells: RefCell<Vec<CellState>>,
}

#[derive(Default)]
struct CellState {
    /// The first model of a forecast cell.
    fit: Option<Rc<Fit>>,
    pairs: Vec<Pair>,
    compared: Vec<Pair>,
    board: Option<Board>,
    study: Option<Rc<Studied>>,
    /// The data sets of a stress cell, which can be seen before it has run.
    perturber: Option<Rc<Perturber>>,
}

/// A cell's scores, with the errors behind them.
pub(crate) struct Board {
    pub summary: ScoresSummary,
    /// One for each row, then the baseline's. None for a loss cell.
    pub scored: Vec<Rc<Scored>>,
    pub origins: Vec<usize>,
}

impl From<ScoresSummary> for Board {
    fn from(summary: ScoresSummary) -> Self {
        Self { summary, scored: Vec::new(), origins: Vec::new() }
    }
}

/// Why a table was not written.
#[derive(Debug)]
pub enum WriteError {
    /// The cell has no such table.
    Refused(Diagnostic),
    /// The output failed.
    Output(io::Error),
}

impl From<Diagnostic> for WriteError {
    fn from(problem: Diagnostic) -> Self {
        Self::Refused(problem)
    }
}

impl From<io::Error> for WriteError {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

pub(crate) fn not_ready() -> Diagnostic {
    Diagnostic::new(
        "That result has not been computed.",
        "Run the notebook, and wait for its cell to finish.",
    )
}

/// A file would not show that its forecasts lack pins or parts of a plan which the user believes to hold.
fn check_pins(pairs: &[Pair]) -> Result<(), Diagnostic> {
    let refused = |pair: &Pair| pair.pins.refused.as_ref().or(pair.plan.summary.refused.first()).cloned();
    let Some(problem) = pairs.iter().find_map(refused) else { return Ok(()) };
    Err(Diagnostic { message: format!("The forecasts were not exported. {}", problem.message), ..problem })
}

impl Results {
    pub fn new(dataset: Rc<Dataset>, items: Rc<Items>, timeline: Timeline, notebook: &Notebook) -> Self {
        Self {
            browser: Browser::new(Rc::clone(&dataset), Rc::clone(&items), timeline.season),
            dataset,
            items,
            timeline,
            interval_levels: notebook.intervals.levels.clone(),
            rules: notebook.rules.clone(),
            cycles: Default::default(),
            joins: Default::default(),
            upload: notebook.upload.clone(),
            cells: RefCell::new(notebook.cells.iter().map(|_| CellState::default()).collect()),
        }
    }

    pub fn show_fit(&self, cell: usize, fit: Rc<Fit>) {
        self.cells.borrow_mut()[cell].fit = Some(fit);
    }

    pub fn show_forecasts(&self, cell: usize, pairs: Vec<Pair>) {
        self.cells.borrow_mut()[cell].pairs = pairs;
    }

    pub fn show_compared(&self, cell: usize, pairs: Vec<Pair>) {
        self.cells.borrow_mut()[cell].compared = pairs;
    }

    pub fn show_scores(&self, cell: usize, board: Board) {
        self.cells.borrow_mut()[cell].board = Some(board);
    }

    pub fn show_study(&self, cell: usize, study: Rc<Studied>) {
        self.cells.borrow_mut()[cell].study = Some(study);
    }

    pub fn show_perturber(&self, cell: usize, perturber: Rc<Perturber>) {
        self.cells.borrow_mut()[cell].perturber = Some(perturber);
    }

    pub fn answer(&self, query: &Query) -> Result<Answer, Diagnostic> {
        let cells = self.cells.borrow();
        let known =
            |series: u32| Some(series as usize).filter(|&series| series < self.dataset.hierarchy.n_series());
        let planned = |series: u32| Some(series as usize).filter(|&series| series < self.items.n_series());
        let answer = || {
            Some(Ok(match *query {
                Query::Tree(ref query) => Answer::Tree(self.browser.page(query)?),
                Query::Series { cell, series } => {
                    Answer::Series(Box::new(self.series(cells.get(cell)?, planned(series)?)))
                }
                Query::Children { cell, series, first_chain } => Answer::Children(self.children(
                    cells.get(cell)?.pairs.first()?,
                    planned(series)?,
                    first_chain,
                )),
                Query::Countries {} => return None,
                Query::SuggestedHolidays {} => {
                    return Some(crate::holidays::suggest(&self.dataset).map(Answer::SuggestedHolidays));
                }
                Query::ExcelCsv { cell, table } => {
                    let marked = |bytes: Vec<u8>| Answer::Csv(["\u{feff}".as_bytes(), &bytes].concat());
                    return Some(self.csv(cell, table).map(marked));
                }
                Query::CloseCycle { cell } => {
                    let plan = self.bottom_plan(&cells.get(cell)?.pairs);
                    return Some(plan.map(|plan| Answer::CloseCycle(self.close_cycle(&plan))));
                }
                Query::Track { cell, series } => {
                    let in_use = cells.get(cell).and_then(|cell| cell.pairs.first()).map(Pair::values);
                    Answer::Track(Box::new(self.track(in_use, known(series)?)?))
                }
                Query::Upload { cell } => {
                    let file = self.upload(&cells.get(cell)?.pairs);
                    return Some(file.map(|file| Answer::Upload(Box::new(file.preview()))));
                }
                Query::Headline { cell } => Answer::Headline(Box::new(self.headline(&cells, cell)?)),
                Query::Grid(ref query) => {
                    Answer::Grid(self.grid(cells.get(query.cell)?.pairs.first()?, query)?)
                }
                Query::Attention { cell, offset, limit } => {
                    Answer::Attention(self.attention(&cells, cell, offset..offset.saturating_add(limit))?)
                }
                Query::Stock(ref query) => {
                    return Some(
                        self.stock_page(cells.get(query.cell)?.pairs.first()?, query).map(Answer::Stock),
                    );
                }
                Query::Why { cell, series } => {
                    let CellState { fit, pairs, .. } = cells.get(cell)?;
                    let pair = pairs.first().filter(|pair| (series as usize) < pair.values().nrows())?;
                    Answer::Why(self.why(fit.as_ref()?, pair, series as usize)?)
                }
                Query::Adjustments { cell, limit } => {
                    Answer::Adjustments(self.adjustments(&cells.get(cell)?.pairs.first()?.forecast, limit))
                }
                Query::Matrix { size } => Answer::Matrix(self.matrix(size)),
                Query::Worst { cell, row, level, metric, limit } => {
                    Answer::Worst(self.worst(cells.get(cell)?.board.as_ref()?, row, level, metric, limit)?)
                }
                Query::Perturbed { cell, case } => Answer::Perturbed(studies::preview(
                    &self.dataset,
                    cells.get(cell)?.perturber.as_ref()?,
                    case,
                )?),
                Query::Forecasts { cell } => {
                    Answer::Forecasts(self.with_aliases(self.forecast_table(&cells.get(cell)?.pairs)?))
                }
                Query::Findings {} => {
                    let checked = cells.iter().try_for_each(|cell| check_pins(&cell.pairs));
                    return Some(checked.map(|()| Answer::Findings(Box::new(self.findings(&cells)))));
                }
                Query::Roles { .. } => return None,
                Query::Csv { cell, table } => return Some(self.csv(cell, table).map(Answer::Csv)),
            }))
        };
        answer().unwrap_or_else(|| Err(not_ready()))
    }

    fn csv(&self, cell: usize, table: Table) -> Result<Vec<u8>, Diagnostic> {
        let mut bytes = Vec::new();
        match self.write(cell, table, Separator::Comma, &mut bytes) {
            Ok(()) => Ok(bytes),
            Err(WriteError::Refused(problem)) => Err(problem),
            Err(WriteError::Output(error)) => unreachable!("writing to memory cannot fail: {error}"),
        }
    }

    pub fn write(
        &self,
        cell: usize,
        table: Table,
        separator: Separator,
        out: &mut dyn Write,
    ) -> Result<(), WriteError> {
        if table == Table::Track {
            return self.write_track(Sheet::new(separator, out));
        }
        if table == Table::IdTags {
            return self.write_id_tags(Sheet::new(separator, out));
        }
        let cells = self.cells.borrow();
        let CellState { fit, pairs, board, study, perturber, .. } = cells.get(cell).ok_or_else(not_ready)?;
        if table == Table::Upload {
            return self.upload(pairs)?.write(separator, out);
        }
        if study.is_some() || perturber.is_some() {
            return studies::write(
                &self.dataset,
                (study.as_deref(), perturber.as_deref()),
                table,
                Sheet::new(separator, out),
            );
        }
        if !matches!(table, Table::IdHistory | Table::IdMatrix | Table::Charts | Table::Overrides) {
            check_pins(pairs)?;
        }
        if let Some(board) = board.as_ref().filter(|_| table == Table::Main) {
            return Ok(tiercast_table::write_scores(&board.summary, separator, out)?);
        }
        let mut sheet = Sheet::new(separator, out).with_aliases(self.aliases());
        match (table, board.as_ref().filter(|board| !board.scored.is_empty()), !pairs.is_empty()) {
            (Table::Main, ..) => sheet.forecasts(&self.forecast_table(pairs).ok_or_else(not_ready)?)?,
            (Table::IdHistory, ..) => self.write_id_history(&mut sheet)?,
            (Table::IdMatrix, ..) => self.write_id_matrix(&mut sheet)?,
            (Table::IdFitted, _, true) => self.write_id_fitted(pairs, &mut sheet)?,
            (Table::IdForecasts, _, true) => self.write_id_forecasts(pairs, &mut sheet)?,
            (Table::Wide, _, true) => self.write_wide(pairs, &mut sheet)?,
            (Table::Quantiles, _, true) => self.write_quantiles(pairs, &mut sheet)?,
            (Table::Paths, _, true) => self.write_paths(pairs, &mut sheet)?,
            (Table::Temporal, _, true) => self.write_temporal(pairs, &mut sheet)?,
            (Table::Overrides, _, true) => self.write_overrides(&pairs[0], &mut sheet)?,
            (Table::Stock, _, true) => self.write_stock(pairs, &mut sheet)?,
            (Table::Exceptions, _, true) => self.write_exceptions(&cells, cell, &mut sheet)?,
            (Table::Charts, _, true) => studies::write_learned(pairs, &mut sheet)?,
            (Table::Components, _, true) => {
                self.write_components(fit.as_ref().ok_or_else(not_ready)?, pairs, &mut sheet)?
            }
            (Table::Adjustments, _, true) => self.write_adjustments(&pairs[0].forecast, &mut sheet)?,
            (Table::ByStep, Some(board), _) => self.write_by_step(board, &mut sheet)?,
            (Table::ByWindow, Some(board), _) => self.write_by_window(board, &mut sheet)?,
            (Table::BySeries, Some(board), _) => self.write_by_series(board, &mut sheet)?,
            _ => return Err(not_ready().into()),
        }
        Ok(sheet.finish()?)
    }

    fn keys(&self) -> Vec<String> {
        self.dataset.hierarchy.structure().keys().cloned().collect()
    }

    fn aliases(&self) -> Aliases {
        Aliases::new(&self.dataset.table.keys, &self.keys())
    }

    fn with_aliases(&self, mut table: ForecastTable) -> ForecastTable {
        self.aliases().extend(&mut table);
        table
    }

    fn series_name(&self, series: usize) -> SeriesName {
        SeriesName {
            level: self.items.level_of(series).name.clone(),
            labels: self.items.labels(series).map(|label| label.map(str::to_owned)).collect(),
        }
    }

    /// The date of each period forecast.
    fn dates(&self) -> Vec<String> {
        (self.dataset.periods()..)
            .take(self.timeline.horizon)
            .map(|period| self.dataset.table.calendar.date(period))
            .collect()
    }
}

/// Where a table's rows go.
pub(crate) type Out<'a> = Sheet<&'a mut dyn Write>;
