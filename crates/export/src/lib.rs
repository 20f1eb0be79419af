//! A notebook's results as documents: a workbook, and a report. Users' text stays text in both.
//!
//! This is apart from the engine so that a browser fetches it only when it is needed.

mod chart;
mod markdown;
mod report;
mod workbook;

use tiercast_spec::wording::titles::{Titles, capitalised};
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Findings, Note, Notebook, PairForecast, PinState, PinStatus};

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
        const MOST_NAMED: usize = 100;
        let mut pins: Vec<_> = self.findings.pins.get(cell).into_iter().flatten().collect();
        let is_warning = |pin: &PinStatus| !matches!(pin.state, PinState::Holds | PinState::Past);
        pins.sort_by_key(|pin| (!is_warning(pin), pin.reason.is_none()));
        let rest = pins.split_off(pins.len().min(MOST_NAMED));
        let more = (!rest.is_empty()).then(|| {
            let holding = grouped(rest.iter().filter(|pin| pin.state == PinState::Holds).count());
            Note::new(format!("Of {}, {holding} hold.", counted(rest.len(), "more pin", "more pins")))
        });
        let note = |pin: &PinStatus| Note { is_warning: is_warning(pin), ..Note::new(pin.to_string()) };
        pins.into_iter().map(note).chain(more).collect()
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
