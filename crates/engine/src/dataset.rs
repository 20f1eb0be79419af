//! A table under one structure, with everything that has been computed from it.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use tiercast_core::{Hierarchy, Panel, Sources, Supplied, infer_structure, structure_of_levels};
use tiercast_spec::words::{grouped, quoted_list};
use tiercast_spec::{
    Control, DataSummary, Diagnostic, KeySummary, LevelSummary, MAX_COUNT, Missing, Model, Note, Notebook,
    Structure, StructureSummary,
};

use crate::cache::Cache;
use crate::files::{Files, Table};
use crate::jobs::{Fit, FitKey, Forecast, ForecastKey};

/// The most values, series × periods, in one array. WebAssembly has 4 GB for several such arrays.
const MAX_CELLS: u64 = if usize::BITS == 32 { 120_000_000 } else { 1_000_000_000 };

pub(crate) struct Dataset {
    pub table: Rc<Table>,
    pub hierarchy: Arc<Hierarchy>,
    pub panel: Panel,
    missing: Option<Missing>,
    supplied: Cache<String, Supplied>,
    pub fits: Cache<FitKey, Fit>,
    pub forecasts: Cache<ForecastKey, Forecast>,
}

/// The notebook's structure, or else the inferred one, with notes on what it leaves out.
pub(crate) fn choose_structure(notebook: &Notebook, table: &Table, files: &Files) -> (Structure, Vec<Note>) {
    if let Some(structure) = &notebook.structure {
        let left_out = table
            .keys
            .iter()
            .filter(|key| key.labels.len() > 1 && !structure.keys().any(|name| *name == key.name));
        let left_out: Vec<_> = left_out.map(|key| &key.name).collect();
        let note = Note::new(format!(
            "The structure leaves out {}: the values are summed over that.",
            quoted_list(&left_out)
        ));
        return (structure.clone(), if left_out.is_empty() { Vec::new() } else { vec![note] });
    }
    let (inferred, mut notes) = infer_structure(&table.keys);
    match structure_of_own_forecasts(notebook, &inferred, table, files) {
        Some(structure) => {
            notes.push(Note::new(format!(
                "The structure {structure} follows the levels of your own forecasts."
            )));
            (structure, notes)
        }
        None => (inferred, notes),
    }
}

/// The first file of the user's own forecasts that a notebook names.
pub(crate) fn own_forecasts_file(notebook: &Notebook) -> Option<&str> {
    notebook.models.iter().find_map(|model| match &model.method {
        Model::Base(base) => Some(base.file.as_str()),
        _ => None,
    })
}

/// The user's own forecasts show which levels are meant, where the data alone would allow more.
///
/// A file that cannot be read gives nothing here, and is refused when its model is set up.
fn structure_of_own_forecasts(
    notebook: &Notebook,
    inferred: &Structure,
    table: &Table,
    files: &Files,
) -> Option<Structure> {
    let file = own_forecasts_file(notebook)?;
    let keys = table.keys.iter().map(|key| key.name.clone());
    let keys: Vec<_> = keys.filter(|name| inferred.keys().any(|key| key == name)).collect();
    let given = files.forecasts(file, &keys, table).ok()?;
    let levels: BTreeSet<Vec<_>> =
        given.iter().map(|series| series.labels.iter().map(Option::is_some).collect()).collect();
    let sorted = |structure: &Structure| structure.chains.iter().cloned().collect::<BTreeSet<_>>();
    structure_of_levels(&keys, &levels.into_iter().collect::<Vec<_>>())
        .filter(|structure| structure.keys().count() == keys.len() && sorted(structure) != sorted(inferred))
}

/// Refuses an array that is too large, before it is allocated.
pub(crate) fn check_size(n_series: usize, periods: usize, control: Control) -> Result<(), Diagnostic> {
    if n_series as u64 * periods as u64 <= MAX_CELLS {
        return Ok(());
    }
    let elsewhere = if usize::BITS == 32 { " The command line holds more than a browser tab." } else { "" };
    Err(Diagnostic::new(
        format!(
            "{} series of {} periods are more than the {} million values that fit here.",
            grouped(n_series),
            grouped(periods),
            MAX_CELLS / 1_000_000
        ),
        format!("Leave a key out of the structure, or use fewer or longer periods.{elsewhere}"),
    )
    .at(control))
}

impl Dataset {
    pub fn new(
        table: Rc<Table>,
        structure: &Structure,
        missing: Option<Missing>,
    ) -> Result<Self, Diagnostic> {
        let hierarchy = Arc::new(Hierarchy::new(&table.keys, table.values.nrows(), structure)?);
        check_size(hierarchy.n_series(), table.values.ncols(), Control::Structure)?;
        let panel = Panel::new(&hierarchy, table.values.clone(), missing);
        let (supplied, fits, forecasts) = Default::default();
        Ok(Self { table, hierarchy, panel, missing, supplied, fits, forecasts })
    }

    pub fn is_built_from(&self, table: &Rc<Table>, structure: &Structure, missing: Option<Missing>) -> bool {
        Rc::ptr_eq(&self.table, table) && self.hierarchy.structure() == structure && self.missing == missing
    }

    pub fn has_forecasts_from(&self, file: &str) -> bool {
        self.supplied.get(&file.to_owned()).is_some()
    }

    pub fn periods(&self) -> usize {
        self.panel.history().periods()
    }

    /// Keeps what the current run uses, and some more so that going back to a setting is free.
    pub fn trim_caches(&self) {
        const SPARE: usize = 12;
        // A fit can hold as many values as the history.
        const SPARE_VALUES: usize = 25_000_000;
        self.fits.trim((SPARE_VALUES / self.panel.history().values().len()).clamp(1, SPARE));
        self.forecasts.trim(SPARE);
    }

    pub fn data_summary(&self) -> DataSummary {
        let mut summary = self.table.summary.clone();
        summary.missing = self.panel.missing();
        summary.notes.extend(self.panel.filling_notes());
        summary
    }

    pub fn structure_summary(&self, mut notes: Vec<Note>) -> StructureSummary {
        notes.extend(self.with_examples(self.panel.late_note(&self.hierarchy)));
        let levels = self.hierarchy.levels().iter();
        StructureSummary {
            structure: self.hierarchy.structure().clone(),
            keys: self
                .table
                .keys
                .iter()
                .map(|key| KeySummary { name: key.name.clone(), labels: key.labels.len() })
                .collect(),
            levels: levels
                .map(|level| LevelSummary {
                    name: level.name.clone(),
                    title: level.title.clone(),
                    series: level.series.len(),
                })
                .collect(),
            series: self.hierarchy.n_series(),
            bottom_series: self.hierarchy.n_leaves(),
            notes,
        }
    }

    /// Names the first few series of each note.
    pub fn with_examples(&self, notes: impl IntoIterator<Item = Note>) -> Vec<Note> {
        let name_some = |note: Note| {
            let examples =
                note.series.iter().take(3).map(|&series| self.hierarchy.name(series as usize)).collect();
            Note { examples, ..note }
        };
        notes.into_iter().map(name_some).collect()
    }
}

/// The attached files, as one data set's models see them.
pub(crate) struct Attached<'a> {
    pub dataset: &'a Dataset,
    pub files: &'a Files,
}

impl Sources for Attached<'_> {
    fn forecasts(&self, file: &str) -> Result<Supplied, Diagnostic> {
        let Dataset { table, hierarchy, panel, supplied, .. } = self.dataset;
        if let Some(known) = supplied.get(&file.to_owned()) {
            return Ok((*known).clone());
        }
        let keys: Vec<_> = hierarchy.structure().keys().cloned().collect();
        let given = self.files.forecasts(file, &keys, table)?;
        let given = given.iter().map(|series| (&series.labels[..], &series.points[..]));
        let matched = Supplied::new(hierarchy, panel.history(), given, MAX_COUNT)?;
        Ok((*supplied.insert(file.to_owned(), matched)).clone())
    }
}
