//! A notebook's results as documents: a workbook, and a report. Users' text stays text in both.
//!
//! This is apart from the engine so that a browser fetches it only when it is needed.

mod log;
mod markdown;
mod report;
mod workbook;

use tiercast_spec::wording::leaderboard::Pair;
use tiercast_spec::wording::titles::{Titles, capitalised};
use tiercast_spec::words::counted;
use tiercast_spec::{
    Cell, Finding, Findings, Metric, Note, Notebook, PairForecast, PinState, PinStatus, ScoresSummary,
};

pub use markdown::markdown;

/// What a document is made from.
#[derive(Clone, Copy)]
pub struct Document<'a> {
    /// The notebook that was run.
    pub notebook: &'a Notebook,
    /// What the run found.
    pub findings: &'a Findings,
    /// The name of the data file.
    pub file: &'a str,
}

impl Document<'_> {
    fn title(&self) -> &str {
        let stem = || self.file.rsplit_once('.').map_or(self.file, |(stem, _)| stem);
        self.notebook.title.as_deref().unwrap_or_else(stem)
    }

    fn titles(&self) -> Titles {
        Titles::new(Some((self.findings.data.frequency, self.findings.timeline.season)))
    }

    /// What the first forecast is of: `sales`, or `sales × price`.
    fn measure(&self) -> String {
        let price = self.findings.plan.as_ref().and_then(|plan| plan.headline.price.as_ref());
        let name = &self.findings.data.value_name;
        price.map_or(name.clone(), |price| format!("{name} × {price}"))
    }

    /// The first forecast's model and reconciler.
    fn pair_in_use(&self) -> Pair {
        let first = self.findings.cells.iter().flatten().find_map(|finding| match finding {
            Finding::Forecast { table, .. } => table.forecasts.first(),
            _ => None,
        });
        first.map(|pair| (pair.model.clone(), pair.reconciler.clone())).unwrap_or_default()
    }

    /// The metric on screen if these scores have it, or else WAPE, or else their first.
    fn metric_of(&self, scores: &ScoresSummary) -> Option<Metric> {
        let chosen = self.notebook.cells.iter().find_map(|cell| match cell {
            Cell::Forecast(cell) => cell.view.metric,
            _ => None,
        });
        let row = scores.rows.first()?;
        let mut preferred =
            chosen.into_iter().chain([Metric::Wape]).chain(row.metrics.first().map(|it| it.metric));
        preferred.find(|&metric| row.of(metric).is_some())
    }

    /// The data in a sentence.
    fn about(&self) -> String {
        let Findings { data, levels, .. } = self.findings;
        format!(
            "{} by {} from {}, {} to {}: {} on {}.",
            capitalised(&data.value_name),
            data.frequency.unit(),
            self.file,
            data.first_label,
            data.last_label,
            counted(levels.iter().map(|level| level.series).sum(), "series", "series"),
            counted(levels.len(), "level", "levels"),
        )
    }

    /// A line for each pin of the cell at this position. Those that have no effect come first.
    fn pin_notes(&self, cell: usize) -> Vec<Note> {
        let mut pins: Vec<_> = self.findings.pins.get(cell).into_iter().flatten().collect();
        let is_warning = |pin: &PinStatus| !matches!(pin.state, PinState::Holds | PinState::Past);
        pins.sort_by_key(|pin| (!is_warning(pin), pin.reason.is_none()));
        let note = |pin: &PinStatus| Note { is_warning: is_warning(pin), ..Note::new(pin.to_string()) };
        pins.into_iter().map(note).collect()
    }

    fn level_title(&self, name: &str) -> String {
        let level = self.findings.levels.iter().find(|level| level.name == name);
        level.map_or(name, |level| &level.title).to_owned()
    }
}

fn method_of(pair: &PairForecast, titles: &Titles) -> String {
    let (model, reconciler) =
        (titles.models.title_of(&pair.model), titles.reconcilers.title_of(&pair.reconciler));
    format!("Model: {model}. Reconciler: {reconciler}.")
}
