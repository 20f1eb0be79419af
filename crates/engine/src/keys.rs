//! Which keys a reading must keep, and when a table that was read for other keys will do.

use std::collections::HashSet;

use tiercast_spec::{KeyColumn, Notebook, Reading};
use tiercast_table::{Links, Observations};

use crate::files::{Table, Version};

/// All that a table depends on besides the files of its rows.
#[derive(Clone, PartialEq)]
pub(crate) struct Request {
    pub reading: Reading,
    /// The keys of the structure, sorted.
    pub keys: Vec<String>,
    hierarchy: Option<Version>,
}

impl Request {
    /// Gaps are filled and outliers replaced later. Both are judged on the structure's series, so reading makes those.
    pub fn of(notebook: &Notebook, hierarchy: Option<Version>, levels: &[KeyColumn]) -> Self {
        let mut keys: Vec<_> =
            notebook.structure.iter().flat_map(|structure| structure.keys().cloned()).collect();
        // The levels of a hierarchy file are no columns of the data.
        keys.retain(|name| levels.iter().all(|level| level.name != *name));
        keys.sort();
        let only_keys = notebook.data.only_keys || notebook.structure.is_some();
        let replace_outliers = notebook.data.replace_outliers && only_keys;
        Self {
            reading: Reading { missing: None, only_keys, replace_outliers, ..notebook.data.clone() },
            keys,
            hierarchy,
        }
    }

    /// Whether reading again would give the same as a table that was read for an `earlier` request.
    pub fn is_met_by(&self, table: &Table, earlier: &Self) -> bool {
        if self == earlier {
            return true;
        }
        let Reading { only_keys, replace_outliers, .. } = earlier.reading;
        let is_alike = Reading { only_keys, replace_outliers, ..self.reading.clone() } == earlier.reading;
        let mut varying = table.keys.iter().filter(|key| key.labels.len() > 1).map(|key| &key.name);
        let is_known = |name: &String| earlier.keys.contains(name) || varying.clone().any(|own| own == name);
        let has_keys = self.keys.iter().all(is_known);
        // A key that was required before may have been made one only for that reason.
        let none_is_stale = earlier.keys.iter().all(|name| self.keys.contains(name));
        let has_all_keys = table.summary.alternatives.keys.is_empty() && table.read_keys == earlier.keys;
        // A table with nothing to judge is left for the structure to sum.
        let has_to_sum = || self.keys.is_empty() || self.reading.replace_outliers || table.has_gaps();
        let sums_alike = match self.reading.only_keys {
            true => varying.all(|name| self.keys.contains(name)) || !has_to_sum(),
            false => !only_keys,
        };
        is_alike && has_keys && none_is_stale && has_all_keys && sums_alike
    }
}

/// The key that a hierarchy file groups, if reading has summed over it.
pub(crate) fn lost_id_key(table: &Observations, links: &Links) -> Option<String> {
    let nodes: HashSet<_> = links.leaves.iter().chain(links.sums.iter().map(|(id, _)| id)).collect();
    let n_known = |labels: &[String]| labels.iter().filter(|label| nodes.contains(label)).count();
    let most = table.keys.iter().map(|key| n_known(&key.labels)).max().unwrap_or(0);
    let (name, labels) = table.spare_keys.iter().max_by_key(|(_, labels)| n_known(labels))?;
    (n_known(labels) > most).then(|| name.clone())
}
