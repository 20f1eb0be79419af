//! A hierarchy that is given node by node, as in a parent-child table or a summing matrix.
//!
//! The nodes are packed into levels, and each level becomes a key. A branch that ends early is
//! carried down as its own only child, so that every level covers the whole.

use std::collections::{HashMap, HashSet};

use ndarray::{ArcArray2, Array1};
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{Control, Diagnostic, KeyColumn, Note, Structure};

use super::groups::Groups;
use super::infer::{infer_structure, into_chains};
use super::outline::{LevelOutline, MAX_LEVELS, Outline, Total};

/// Published sums are rounded, and so are only nearly the sums of their parts.
const NEARLY: f64 = 0.01;

/// The bottom nodes, and each node that sums some of them.
#[derive(Debug, Clone, Copy)]
pub struct Nodes<'a> {
    /// The ids of the bottom nodes.
    pub leaves: &'a [String],
    /// Each other node's id, with the positions of its leaves. Parents come before their children.
    pub sums: &'a [(String, Vec<u32>)],
}

/// The rows of a table under some [`Nodes`].
#[derive(Debug)]
pub struct Placed {
    /// The name of the table's key that holds the ids.
    pub id_key: String,
    /// The table's other keys, and one for each level of nodes.
    pub keys: Vec<KeyColumn>,
    /// The table's values, without those of rows that only sum others.
    pub values: ArcArray2<f64>,
    /// The nodes' levels, crossed with those of the other keys.
    pub outline: Outline,
    /// What was set aside.
    pub notes: Vec<Note>,
}

fn refuse(message: String, hint: &str) -> Diagnostic {
    Diagnostic::new(message, hint).at(Control::Structure)
}

impl Nodes<'_> {
    /// Places a table's rows by the key whose labels are these nodes. Without a structure for the
    /// `others`, one is inferred.
    ///
    /// # Errors
    /// Fails on a label that is no node, and on an upper node whose rows are not the sum of its parts.
    pub fn place(
        self,
        columns: &[KeyColumn],
        values: &ArcArray2<f64>,
        others: Option<&Structure>,
    ) -> Result<Placed, Diagnostic> {
        let ids = self.leaves.iter().chain(self.sums.iter().map(|(id, _)| id));
        let numbers: HashMap<_, _> = ids.map(String::as_str).zip(0..).collect();
        let id_key = find_id_key(columns, &numbers)?;
        let node_of_row: Vec<usize> =
            id_key.codes.iter().map(|&code| numbers[id_key.labels[code as usize].as_str()]).collect();
        let is_leaf = |row: &usize| node_of_row[*row] < self.leaves.len();
        let mut notes = self.check_sums(&node_of_row, values)?;
        let Some(any_leaf) = (0..node_of_row.len()).find(is_leaf) else {
            return Err(refuse(
                "The data has no bottom node of the hierarchy.".into(),
                "Give the data of the nodes that have no children.",
            ));
        };

        // A row that is set aside keeps its place, for the covariates, as an empty twin of another.
        let rows: Vec<_> =
            (0..node_of_row.len()).map(|row| if is_leaf(&row) { row } else { any_leaf }).collect();
        let mut values = values.clone();
        (0..rows.len()).filter(|row| !is_leaf(row)).for_each(|row| values.row_mut(row).fill(f64::NAN));

        let other_keys = columns.iter().filter(|key| key.name != id_key.name);
        let mut keys: Vec<_> = other_keys
            .map(|key| {
                key_column(
                    key.name.clone(),
                    rows.iter().map(|&row| key.labels[key.codes[row] as usize].as_str()),
                )
            })
            .collect();
        let others = others.cloned().unwrap_or_else(|| {
            let (structure, inferred) = infer_structure(&keys);
            notes.extend(inferred);
            structure
        });
        let (top_id, levels) = self.levels()?;
        let level_key = |(depth, ids): (usize, &Vec<&str>)| {
            let name = if depth + 1 == levels.len() {
                id_key.name.clone()
            } else {
                format!("{} level {}", id_key.name, depth + 1)
            };
            key_column(name, rows.iter().map(|&row| ids[node_of_row[row]]))
        };
        let level_keys: Vec<_> = levels.iter().enumerate().map(level_key).collect();
        let outline = outline_of(&level_keys, top_id).crossed(&others)?;
        keys.extend(level_keys);
        Ok(Placed { id_key: id_key.name.clone(), keys, values, outline, notes })
    }

    /// Any total's id, and for each level from the coarsest to the bottom, the node above each leaf.
    fn levels(&self) -> Result<(Option<&str>, Vec<Vec<&str>>), Diagnostic> {
        let top = self.sums.iter().position(|(_, leaves)| leaves.len() == self.leaves.len());
        let mut levels: Vec<Vec<Option<&str>>> = Vec::new();
        for (_, (id, leaves)) in self.sums.iter().enumerate().filter(|&(node, _)| Some(node) != top) {
            let has_room = |level: &Vec<Option<_>>| leaves.iter().all(|&leaf| level[leaf as usize].is_none());
            let depth = levels.iter().position(has_room).unwrap_or(levels.len());
            if depth == MAX_LEVELS {
                let message = format!("The hierarchy has more than {MAX_LEVELS} levels.");
                return Err(refuse(message, "Leave out the sums that you do not plan by."));
            }
            levels.resize(levels.len().max(depth + 1), vec![None; self.leaves.len()]);
            leaves.iter().for_each(|&leaf| levels[depth][leaf as usize] = Some(id));
        }
        levels.push(vec![None; self.leaves.len()]);
        let carried = |level: Vec<Option<_>>| {
            level
                .into_iter()
                .zip(self.leaves)
                .map(|(id, leaf)| id.unwrap_or(leaf.as_str()))
                .collect::<Vec<_>>()
        };
        let mut levels: Vec<_> = levels.into_iter().map(carried).collect();
        levels.sort_by_cached_key(|ids| ids.iter().collect::<HashSet<_>>().len());
        Ok((top.map(|top| self.sums[top].0.as_str()), levels))
    }

    fn check_sums(&self, node_of_row: &[usize], values: &ArcArray2<f64>) -> Result<Vec<Note>, Diagnostic> {
        let mut rows_of_node = vec![Vec::new(); self.leaves.len() + self.sums.len()];
        node_of_row.iter().enumerate().for_each(|(row, &node)| rows_of_node[node].push(row));
        let (of_leaves, of_sums) = rows_of_node.split_at(self.leaves.len());
        let add = |mut sum: Array1<f64>, &row: &usize| {
            sum.zip_mut_with(&values.row(row), |sum, value| {
                *sum += if value.is_nan() { 0.0 } else { *value }
            });
            sum
        };
        let size = |values: &Array1<f64>| values.fold(0.0, |sum, value| sum + value.abs());
        let given: Vec<_> = self.sums.iter().zip(of_sums).filter(|(_, rows)| !rows.is_empty()).collect();
        let differs = |((_, leaves), rows): &&(&(String, Vec<u32>), &Vec<usize>)| {
            let zeros = || Array1::zeros(values.ncols());
            let own = rows.iter().fold(zeros(), add);
            let parts = leaves.iter().flat_map(|&leaf| &of_leaves[leaf as usize]).fold(zeros(), add);
            size(&(&own - &parts)) > NEARLY * size(&own).max(size(&parts))
        };
        let unlike: Vec<_> = given.iter().filter(differs).map(|((id, _), _)| id).collect();
        if !unlike.is_empty() {
            return Err(refuse(
                format!(
                    "The data's rows for {} are not the sums of the nodes under them.",
                    quoted_list(unlike)
                ),
                "Drop those rows, or give the values that belong to such a node itself a child of their own.",
            ));
        }
        let absent: Vec<_> =
            self.leaves.iter().zip(of_leaves).filter(|(_, rows)| rows.is_empty()).map(|(id, _)| id).collect();
        let set_aside = (!given.is_empty()).then(|| {
            let nodes = counted(given.len(), "upper node", "upper nodes");
            format!("The rows of {nodes} are set aside, since the bottom nodes sum to them.")
        });
        let left_out = (!absent.is_empty())
            .then(|| format!("The data has no rows for {}, so they are left out.", quoted_list(absent)));
        Ok(set_aside.into_iter().chain(left_out).map(Note::new).collect())
    }
}

fn find_id_key<'a>(
    columns: &'a [KeyColumn],
    numbers: &HashMap<&str, usize>,
) -> Result<&'a KeyColumn, Diagnostic> {
    let is_known = |label: &&String| numbers.contains_key(label.as_str());
    let known = |key: &KeyColumn| key.labels.iter().filter(is_known).count();
    let Some(key) = columns.iter().max_by_key(|key| known(key)).filter(|key| known(key) > 0) else {
        return Err(refuse(
            "No key of the data has the hierarchy's nodes as its labels.".into(),
            "Check that the nodes are spelled as in the data.",
        ));
    };
    let unknown: Vec<_> = key.labels.iter().filter(|label| !is_known(label)).collect();
    if unknown.is_empty() {
        return Ok(key);
    }
    Err(refuse(
        format!("The hierarchy has no place for {} of \"{}\".", quoted_list(unknown), key.name),
        "Add them to the hierarchy, or drop their rows.",
    ))
}

fn key_column<'a>(name: String, of_row: impl Iterator<Item = &'a str> + Clone) -> KeyColumn {
    let mut labels: Vec<_> = of_row.clone().collect();
    labels.sort();
    labels.dedup();
    let codes = of_row.map(|label| labels.partition_point(|other| *other < label) as u32).collect();
    KeyColumn { name, labels: labels.into_iter().map(str::to_owned).collect(), codes }
}

/// One level for each key, from the coarsest. Each also has the coarser keys that it nests in.
fn outline_of(keys: &[KeyColumn], top_id: Option<&str>) -> Outline {
    let nests_in = |child: usize, parent: usize| {
        let pairs = || Groups::by(keys[child].codes.len(), [&keys[child], &keys[parent]]);
        parent <= child && pairs().count == keys[child].labels.len()
    };
    let mut chains = into_chains(&(0..keys.len()).collect::<Vec<_>>(), nests_in);
    chains.sort();
    let order = chains.concat();
    let level = |own: usize| LevelOutline {
        name: keys[own].name.clone(),
        title: keys[own].name.clone(),
        keys: (0..order.len()).filter(|&position| nests_in(own, order[position])).collect(),
        named_by: order.iter().position(|&key| key == own).into_iter().collect(),
        is_kept: true,
    };
    let names = |chain: &Vec<usize>| chain.iter().map(|&key| keys[key].name.clone()).collect();
    Outline {
        structure: Structure { chains: chains.iter().map(names).collect() },
        levels: [LevelOutline::total()].into_iter().chain((0..keys.len()).map(level)).collect(),
        top_id: Some(top_id.unwrap_or("total").to_owned()),
        total: if top_id.is_some() { Total::Given } else { Total::Added },
    }
}
