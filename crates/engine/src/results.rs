//! What the latest run has produced so far, and the answers to queries about it.

use std::cell::RefCell;
use std::rc::Rc;

use tiercast_spec::{
    Answer, Diagnostic, ForecastTable, Numbers, PairForecast, Query, ScoresSummary, SeriesName, SeriesView,
    Timeline,
};
use tiercast_table::Separator;

use crate::browse::Browser;
use crate::dataset::Dataset;
use crate::jobs::{Fit, Forecast};

pub(crate) struct Results {
    dataset: Rc<Dataset>,
    timeline: Timeline,
    browser: Browser,
    cells: RefCell<Vec<CellState>>,
}

#[derive(Default)]
struct CellState {
    /// The first model of a forecast cell.
    fit: Option<Rc<Fit>>,
    pairs: Vec<Pair>,
    scores: Option<ScoresSummary>,
}

pub(crate) struct Pair {
    pub model: String,
    pub reconciler: String,
    pub forecast: Rc<Forecast>,
}

pub(crate) fn not_ready() -> Diagnostic {
    Diagnostic::new(
        "That result has not been computed.",
        "Run the notebook, and wait for its cell to finish.",
    )
}

impl Results {
    pub fn new(dataset: Rc<Dataset>, timeline: Timeline, n_cells: usize) -> Self {
        let cells = std::iter::repeat_with(CellState::default).take(n_cells).collect();
        Self {
            browser: Browser::new(Rc::clone(&dataset), timeline.season),
            dataset,
            timeline,
            cells: RefCell::new(cells),
        }
    }

    pub fn show_fit(&self, cell: usize, fit: Rc<Fit>) {
        self.cells.borrow_mut()[cell].fit = Some(fit);
    }

    pub fn show_forecasts(&self, cell: usize, pairs: Vec<Pair>) {
        self.cells.borrow_mut()[cell].pairs = pairs;
    }

    pub fn show_scores(&self, cell: usize, scores: ScoresSummary) {
        self.cells.borrow_mut()[cell].scores = Some(scores);
    }

    pub fn answer(&self, query: &Query) -> Result<Answer, Diagnostic> {
        let cells = self.cells.borrow();
        let answer = match *query {
            Query::Tree(ref query) => self.browser.page(query).map(Answer::Tree),
            Query::Series { cell, series } => {
                cells.get(cell).and_then(|cell| self.series(cell, series)).map(Answer::Series)
            }
            Query::Forecasts { cell } => {
                cells.get(cell).and_then(|cell| self.table(cell)).map(Answer::Forecasts)
            }
            Query::Csv { cell } => cells.get(cell).and_then(|cell| self.csv(cell)).map(Answer::Csv),
        };
        answer.ok_or_else(not_ready)
    }

    fn series(&self, cell: &CellState, number: u32) -> Option<SeriesView> {
        let Dataset { hierarchy, panel, table, .. } = &*self.dataset;
        let series = Some(number as usize).filter(|&series| series < hierarchy.n_series())?;
        let periods = 0..self.dataset.periods() + self.timeline.horizon;
        let not_started = std::iter::repeat_n(f64::NAN, panel.history().start(series));
        let base = cell.fit.as_ref().and_then(|fit| fit.series(series, self.timeline.horizon));
        let (fitted, base) = base.map(|base| (base.model, Numbers(base.values))).unzip();
        Some(SeriesView {
            series: number,
            name: hierarchy.name(series),
            dates: periods.clone().map(|period| table.calendar.date(period)).collect(),
            labels: periods.map(|period| table.calendar.label(period)).collect(),
            history: not_started.chain(panel.history().series(series).iter().copied()).collect(),
            base,
            forecast: cell.pairs.first().map(|pair| Numbers(pair.forecast.values.row(series).to_vec())),
            fitted,
        })
    }

    fn table(&self, cell: &CellState) -> Option<ForecastTable> {
        let Dataset { hierarchy, table, .. } = &*self.dataset;
        let name = |series| SeriesName {
            level: hierarchy.level_of(series).name.clone(),
            labels: hierarchy.labels(series).map(|label| label.map(str::to_owned)).collect(),
        };
        let values = |pair: &Pair| PairForecast {
            model: pair.model.clone(),
            reconciler: pair.reconciler.clone(),
            values: pair.forecast.values.iter().copied().collect(),
        };
        (!cell.pairs.is_empty()).then(|| ForecastTable {
            keys: hierarchy.structure().keys().cloned().collect(),
            series: (0..hierarchy.n_series()).map(name).collect(),
            dates: (self.dataset.periods()..)
                .take(self.timeline.horizon)
                .map(|period| table.calendar.date(period))
                .collect(),
            forecasts: cell.pairs.iter().map(values).collect(),
        })
    }

    fn csv(&self, cell: &CellState) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        let written = match &cell.scores {
            Some(scores) => tiercast_table::write_scores(scores, Separator::Comma, &mut bytes),
            None => tiercast_table::write_forecasts(&self.table(cell)?, Separator::Comma, &mut bytes),
        };
        written.expect("writing to memory cannot fail");
        Some(bytes)
    }
}
