//! Which series a notebook has: its structure as given or inferred, a hierarchy file, and a choice of levels.

use std::collections::{BTreeSet, HashSet};

use ndarray::ArcArray2;
use tiercast_core::{Hierarchy, Nodes, Outline, infer_structure, structure_of_levels};
use tiercast_series::{Guidance, Preparation};
use tiercast_spec::models::Base;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Correction, Diagnostic, KeyColumn, Model, Note, Notebook, Structure};
use tiercast_table::{Links, SuppliedLayout};

use crate::files::{Files, Table, Version};

/// All that a data set depends on besides its table.
#[derive(Clone, PartialEq)]
pub(crate) struct Shape {
    /// With a hierarchy file it need not name the key that the file groups, and may be left to be inferred.
    structure: Option<Structure>,
    hierarchy: Option<(String, Version)>,
    /// With a hierarchy file, the user's own forecasts say whether a total that it lacks counts.
    own: Option<Base>,
    levels: Option<Vec<String>>,
    pub preparation: Preparation,
    /// Without the periods that corrections rule on, which need the hierarchy.
    pub guidance: Guidance,
    /// Whose holidays the guidance has.
    pub places: Vec<String>,
    pub corrections: Vec<Correction>,
    pub corrections_file: Option<(String, Version)>,
    pub season: usize,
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
        let versioned = |name: &Option<String>, control| {
            let with_version = |name: &String| {
                Ok((name.clone(), files.version(name).map_err(|problem| problem.at(control))?))
            };
            name.as_ref().map(with_version).transpose()
        };
        let hierarchy = versioned(&notebook.hierarchy, Control::Structure)?;
        let (structure, mut notes) = match hierarchy {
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
        let guidance = Guidance {
            calendar: Some(table.calendar.clone()),
            holidays: crate::holidays::choose(notebook, table, &mut notes)?,
            elasticities: notebook.covariates.elasticities.clone().into_iter().collect(),
            clean: notebook.cleaning.shocks,
            ..Guidance::default()
        };
        let corrections = notebook.cleaning.corrections.clone();
        let corrections_file = versioned(&notebook.cleaning.file, Control::Corrections)?;
        // Only corrections need the season here, so changing it costs nothing without them.
        let has_corrections = !corrections.is_empty() || corrections_file.is_some();
        let season = notebook
            .season
            .filter(|&season| has_corrections && season > 0)
            .unwrap_or(table.calendar.season());
        let levels = notebook.levels.clone();
        Ok((
            Self {
                structure,
                own: hierarchy.as_ref().and(own_forecasts(notebook)).cloned(),
                hierarchy,
                levels,
                preparation,
                guidance,
                places: crate::holidays::titles(notebook)?,
                corrections,
                corrections_file,
                season,
            },
            notes,
        ))
    }

    pub fn apply(&self, table: &Table, files: &Files) -> Result<Shaped, Diagnostic> {
        let rows = files.values(table)?;
        let build = |keys: &[KeyColumn], mut outline: Outline| {
            self.levels.as_ref().map_or(Ok(()), |names| outline.keep(names))?;
            Hierarchy::from_outline(keys, table.n_rows, outline)
        };
        let Some((name, _)) = &self.hierarchy else {
            let hierarchy = build(&table.keys, Outline::of(&self.structure.clone().unwrap_or_default())?)?;
            return Ok(Shaped { hierarchy, rows, id_key: None, notes: Vec::new() });
        };
        let links = files.read_further(name, Control::Structure, tiercast_table::read_links)?;
        let levels = files.read_further(name, Control::Structure, Links::named_levels)?;
        let id_key = id_key(&table.keys, &links);
        if let Some((id_key, parents)) = id_key.and_then(|id| Some((id, parent_keys(id, &links, levels)?))) {
            let (keys, structure, notes) = self.under_parents(table, id_key, parents);
            return Ok(Shaped {
                hierarchy: build(&keys, Outline::of(&structure)?)?,
                rows,
                id_key: None,
                notes,
            });
        }
        let nodes = Nodes { leaves: &links.leaves, sums: &links.sums };
        let others = self.structure.as_ref().map(|structure| without(structure, id_key));
        let mut placed = nodes.place(&table.keys, &rows, others.as_ref())?;
        if placed.outline.lacks_total() && self.own_ids_lack_total(&placed.id_key, table, files) {
            placed.outline.ignore_total();
            placed.notes.push(Note::new(
                "Neither the hierarchy nor your forecasts have a total, so it is only the sum of the others, and has no say in reconciling.",
            ));
        }
        let hierarchy = build(&placed.keys, placed.outline)?;
        Ok(Shaped { hierarchy, rows: placed.values, id_key: Some(placed.id_key), notes: placed.notes })
    }

    /// A file that cannot be read is refused when its model is set up.
    fn own_ids_lack_total(&self, id_key: &str, table: &Table, files: &Files) -> bool {
        let Some(Base { file, column }) = &self.own else { return false };
        let layout = SuppliedLayout { keys: &[], id_key: Some(id_key), column: column.as_deref() };
        files.forecasts(file, layout, false, table).is_ok_and(|own| {
            own.by_id && own.series.iter().flat_map(|series| &series.labels).flatten().all(|id| id != "total")
        })
    }

    /// The table's keys with some `parents` above one of them, and the structure that they make.
    fn under_parents(
        &self,
        table: &Table,
        id_key: &KeyColumn,
        parents: Vec<KeyColumn>,
    ) -> (Vec<KeyColumn>, Structure, Vec<Note>) {
        // The file has the last word on a key that the data has too.
        let is_replaced = |name: &String| parents.iter().any(|parent| parent.name == *name);
        let mut keys: Vec<_> = table.keys.iter().filter(|key| !is_replaced(&key.name)).cloned().collect();
        let (mut structure, notes) = match &self.structure {
            Some(structure) => (structure.clone(), Vec::new()),
            None => infer_structure(&keys),
        };
        keys.extend(parents.iter().cloned());
        structure.chains.iter_mut().for_each(|chain| chain.retain(|name| !is_replaced(name)));
        let key = |name: &String| keys.iter().find(|key| key.name == *name);
        // The structure may have the name where the file has the code.
        let is_id =
            |name: &String| key(name).is_some_and(|key| nests_in(key, id_key) && nests_in(id_key, key));
        let mut own: Vec<_> = parents.iter().map(|parent| parent.name.clone()).collect();
        let found = structure
            .chains
            .iter()
            .enumerate()
            .find_map(|(idx, chain)| Some((idx, chain.iter().position(is_id)?)));
        match found {
            None => structure.chains.insert(0, [own, vec![id_key.name.clone()]].concat()),
            Some((idx, depth)) => {
                let lower = structure.chains[idx].split_off(depth);
                let mut upper = std::mem::take(&mut structure.chains[idx]);
                // The keys that were above it stay so, unless the new ones cut across them.
                if upper.last().and_then(key).is_some_and(|above| nests_in(&parents[0], above)) {
                    own.splice(0..0, upper.drain(..));
                }
                structure.chains[idx] = [own, lower].concat();
                structure.chains.push(upper);
            }
        }
        structure.chains.retain(|chain| !chain.is_empty());
        (keys, structure, notes)
    }
}

/// The key that has most of a hierarchy's nodes as its labels.
fn id_key<'a>(keys: &'a [KeyColumn], links: &Links) -> Option<&'a KeyColumn> {
    let nodes: HashSet<_> = links.leaves.iter().chain(links.sums.iter().map(|(id, _)| id)).collect();
    let n_known = |key: &KeyColumn| key.labels.iter().filter(|label| nodes.contains(label)).count();
    keys.iter().max_by_key(|key| n_known(key)).filter(|key| n_known(key) > 0)
}

/// A file's named levels as keys of the table. Nothing, if it has none or the table has more than its leaves.
fn parent_keys(id_key: &KeyColumn, links: &Links, mut levels: Vec<KeyColumn>) -> Option<Vec<KeyColumn>> {
    let leaf = |label: &String| links.leaves.binary_search(label).ok();
    let leaves = id_key.labels.iter().map(leaf).collect::<Option<Vec<_>>>()?;
    levels.retain(|level| level.name != id_key.name);
    for level in &mut levels {
        let codes: Vec<_> = id_key.codes.iter().map(|&code| level.codes[leaves[code as usize]]).collect();
        let used: Vec<_> = codes.iter().copied().collect::<BTreeSet<_>>().into_iter().collect();
        level.codes = codes.iter().map(|code| used.partition_point(|other| other < code) as u32).collect();
        level.labels = used.iter().map(|&code| level.labels[code as usize].clone()).collect();
    }
    (!levels.is_empty()).then_some(levels)
}

fn nests_in(child: &KeyColumn, parent: &KeyColumn) -> bool {
    let mut parents = vec![None; child.labels.len()];
    child
        .codes
        .iter()
        .zip(&parent.codes)
        .all(|(&own, &above)| *parents[own as usize].get_or_insert(above) == above)
}

/// A structure of the other keys, which cross the levels of a hierarchy file.
fn without(structure: &Structure, id_key: Option<&KeyColumn>) -> Structure {
    let mut others = structure.clone();
    others
        .chains
        .iter_mut()
        .for_each(|chain| chain.retain(|name| id_key.is_none_or(|key| key.name != *name)));
    others.chains.retain(|chain| !chain.is_empty());
    others
}

/// The notebook's structure, or else the inferred one, with notes on what it leaves out.
fn choose_structure(notebook: &Notebook, table: &Table, files: &Files) -> (Structure, Vec<Note>) {
    if let Some(structure) = &notebook.structure {
        let summed_over = table.summary.alternatives.keys.iter().map(|key| &key.name);
        let left_out = table
            .keys
            .iter()
            .filter(|key| key.labels.len() > 1 && !structure.keys().any(|name| *name == key.name));
        let left_out: Vec<_> = left_out.map(|key| &key.name).chain(summed_over).collect();
        let note = Note::new(format!(
            "The structure leaves out {}: the values are summed over that.",
            quoted_list(&left_out)
        ));
        return (structure.clone(), if left_out.is_empty() { Vec::new() } else { vec![note] });
    }
    let (inferred, mut notes) = infer_structure(&table.keys);
    // Past plans say which levels are meant only where nothing else is asked for.
    let plan = notebook.tracking.cycles.first().filter(|_| notebook.cells.is_empty());
    let planned = plan.and_then(|plan| crate::track::structure_of_plan(&plan.file, &inferred, table, files));
    match planned.or_else(|| structure_of_own_forecasts(notebook, &inferred, table, files)) {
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
        false,
        table,
    );
    let given = given.ok().filter(|given| !given.by_id && given.keys == keys)?.series;
    let mut levels: Vec<Vec<_>> =
        given.iter().map(|series| series.labels.iter().map(Option::is_some).collect()).collect();
    levels.sort();
    levels.dedup();
    let chains = |structure: &Structure| structure.chains.iter().cloned().collect::<HashSet<_>>();
    structure_of_levels(&keys, &levels)
        .filter(|structure| structure.keys().count() == keys.len() && chains(structure) != chains(inferred))
}
