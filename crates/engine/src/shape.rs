//! Which series a notebook has: its structure as given or inferred, a hierarchy file, and a choice of levels.

use std::collections::HashSet;

use ndarray::ArcArray2;
use tiercast_core::{Hierarchy, Nodes, Outline, infer_structure, structure_of_levels};
use tiercast_series::Preparation;
use tiercast_spec::models::Base;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Model, Note, Notebook, Structure};
use tiercast_table::SuppliedLayout;

use crate::files::{Files, Table, Version};

/// All that a data set depends on besides its table.
#[derive(Clone, PartialEq)]
pub(crate) struct Shape {
    /// With a hierarchy file it covers the other keys, and may be left to be inferred.
    structure: Option<Structure>,
    hierarchy: Option<(String, Version)>,
    levels: Option<Vec<String>>,
    pub preparation: Preparation,
}

/// A table's rows under a [`Shape`].
pub(crate) struct Shaped {
    pub hierarchy: Hierarchy,
    pub rows: ArcArray2<f64>,
    /// The key whose labels a hierarchy file groups.
    pub id_key: Option<String>,
    pub notes: Vec<Note>,
}

impl Shape {
    /// The notebook's shape, with notes on what was inferred or left out.
    pub fn choose(
        notebook: &Notebook,
        table: &Table,
        files: &Files,
    ) -> Result<(Self, Vec<Note>), Diagnostic> {
        let version = |name: &String| {
            Ok((name.clone(), files.version(name).map_err(|problem| problem.at(Control::Structure))?))
        };
        let hierarchy = notebook.hierarchy.as_ref().map(version).transpose()?;
        let (structure, notes) = match hierarchy {
            Some(_) => (notebook.structure.clone(), Vec::new()),
            None => {
                let (structure, notes) = choose_structure(notebook, table, files);
                (Some(structure), notes)
            }
        };
        let mut preparation = Preparation::filling(notebook.data.missing);
        if notebook.data.replace_outliers {
            preparation = preparation.replacing_outliers(table.calendar.recurring_lags());
        }
        Ok((Self { structure, hierarchy, levels: notebook.levels.clone(), preparation }, notes))
    }

    pub fn apply(&self, table: &Table, files: &Files) -> Result<Shaped, Diagnostic> {
        let rows = files.values(table)?;
        let build = |keys, mut outline: Outline| {
            self.levels.as_ref().map_or(Ok(()), |names| outline.keep(names))?;
            Hierarchy::from_outline(keys, table.n_rows, outline)
        };
        let Some((name, _)) = &self.hierarchy else {
            let hierarchy = build(&table.keys, Outline::of(&self.structure.clone().unwrap_or_default())?)?;
            return Ok(Shaped { hierarchy, rows, id_key: None, notes: Vec::new() });
        };
        let links = files.read_further(name, Control::Structure, tiercast_table::read_links)?;
        let nodes = Nodes { leaves: &links.leaves, sums: &links.sums };
        let placed = nodes.place(&table.keys, &rows, self.structure.as_ref())?;
        let hierarchy = build(&placed.keys, placed.outline)?;
        Ok(Shaped { hierarchy, rows: placed.values, id_key: Some(placed.id_key), notes: placed.notes })
    }
}

/// The notebook's structure, or else the inferred one, with notes on what it leaves out.
fn choose_structure(notebook: &Notebook, table: &Table, files: &Files) -> (Structure, Vec<Note>) {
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
pub(crate) fn own_forecasts(notebook: &Notebook) -> Option<&Base> {
    notebook.models.iter().flat_map(|named| named.method.with_parts()).find_map(|model| match model {
        Model::Base(base) => Some(base),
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
    let base = own_forecasts(notebook)?;
    let keys = table.keys.iter().map(|key| key.name.clone());
    let keys: Vec<_> = keys.filter(|name| inferred.keys().any(|key| key == name)).collect();
    let given = files.forecasts(
        &base.file,
        SuppliedLayout { keys: &keys, id_key: None, column: base.column.as_deref() },
        table,
    );
    let given = given.ok().filter(|given| !given.by_id)?.series;
    let mut levels: Vec<Vec<_>> =
        given.iter().map(|series| series.labels.iter().map(Option::is_some).collect()).collect();
    levels.sort();
    levels.dedup();
    let chains = |structure: &Structure| structure.chains.iter().cloned().collect::<HashSet<_>>();
    structure_of_levels(&keys, &levels)
        .filter(|structure| structure.keys().count() == keys.len() && chains(structure) != chains(inferred))
}
