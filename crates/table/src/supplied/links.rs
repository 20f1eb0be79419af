//! A hierarchy as a file: a parent-child table, or a summing matrix.

use foldhash::{HashMap, HashSet};
use tiercast_spec::Diagnostic;
use tiercast_spec::words::quoted_list;

use super::{label, with_grid};
use crate::grid::Grid;
use crate::place::Place;

/// No hierarchy that people plan by is deeper, and each node's leaves are listed at every depth.
const MAX_DEPTH: usize = 64;

/// The nodes of a hierarchy.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Links {
    /// The ids of the bottom nodes.
    pub leaves: Vec<String>,
    /// Each other node's id, with the positions of its leaves. In a tree, parents come before children.
    pub sums: Vec<(String, Vec<u32>)>,
}

/// Reads a table with a column of nodes and one named `parent`, or else a summing matrix, which has
/// a column of nodes, and a column of zeros and ones for each bottom node.
///
/// # Errors
/// Fails on a node with two parents, a circle, or a matrix with other entries.
pub fn read_links(bytes: &[u8]) -> Result<Links, Diagnostic> {
    with_grid(bytes, |grid| {
        let parent = grid.names.iter().position(|name| name.to_lowercase().contains("parent"));
        let mut is_matrix = grid.names.len() > 1;
        if let (Some(parent), true) = (parent, is_matrix) {
            grid.for_each_row(grid.whole(), |row| {
                is_matrix &= entry(row.cell(parent)).is_some() && grid.names.len() > 2;
                Ok(())
            })?;
        }
        match parent.filter(|_| !is_matrix) {
            Some(parent) => read_parents(grid, parent),
            None => read_matrix(grid),
        }
    })
}

fn read_parents(grid: &Grid<'_>, parent: usize) -> Result<Links, Diagnostic> {
    // Beside `parent_id`, the nodes are under `id` or `child_id`, and not under `name`.
    let own = grid.names[parent].to_lowercase().replace("parent", "");
    let own = own.trim_matches(|letter: char| !letter.is_alphanumeric());
    let others =
        || (0..grid.names.len()).filter(|&column| column != parent && !grid.header[column].is_empty());
    let named = |word: &str| {
        others().find(|&column| !word.is_empty() && grid.names[column].to_lowercase().contains(word))
    };
    let Some(child) = named("child").or_else(|| named(own)).or_else(|| others().next()) else {
        return Err(Diagnostic::new(
            "The file has parents, but no column of their children.",
            "Give it the columns child and parent.",
        ));
    };
    let mut parents = HashMap::<String, Option<String>>::default();
    grid.for_each_row(grid.whole(), |row| {
        let Some(node) = label(row.cell(child)) else { return Ok(()) };
        let given = label(row.cell(parent)).filter(|&parent| parent != node).map(str::to_owned);
        if *parents.entry(node.to_owned()).or_insert_with(|| given.clone()) == given {
            return Ok(());
        }
        Err(Diagnostic::new(
            Place { row: row.number, column: &grid.names[child] }.holds(node, "already has another parent"),
            "Give each node one parent. For groups that cross, use a summing matrix.",
        ))
    })?;
    tree_of(&parents)
}

fn tree_of(parents: &HashMap<String, Option<String>>) -> Result<Links, Diagnostic> {
    let ancestors =
        |node| std::iter::successors(Some(node), |&node: &&str| parents.get(node)?.as_deref()).skip(1);
    let mut nodes: Vec<_> = parents.keys().map(String::as_str).collect();
    nodes.sort();
    if let Some(node) = nodes.iter().find(|node| ancestors(node).nth(MAX_DEPTH).is_some()) {
        return Err(Diagnostic::new(
            format!("The parents above \"{node}\" go round in a circle, or more than {MAX_DEPTH} levels up."),
            "Leave the parent of the top node empty.",
        ));
    }
    let upper: HashSet<_> = parents.values().flatten().map(String::as_str).collect();
    nodes.retain(|node| !upper.contains(node));
    let mut sums = std::collections::BTreeMap::<_, Vec<u32>>::new();
    for (leaf, node) in (0..).zip(&nodes) {
        let above: Vec<_> = ancestors(node).collect();
        above
            .into_iter()
            .rev()
            .enumerate()
            .for_each(|depth_and_id| sums.entry(depth_and_id).or_default().push(leaf));
    }
    Ok(Links {
        leaves: nodes.into_iter().map(str::to_owned).collect(),
        sums: sums.into_iter().map(|((_, id), leaves)| (id.to_owned(), leaves)).collect(),
    })
}

fn entry(cell: &str) -> Option<bool> {
    let number: f64 = cell.trim().parse().ok()?;
    (number == 0.0 || number == 1.0).then_some(number == 1.0)
}

fn read_matrix(grid: &Grid<'_>) -> Result<Links, Diagnostic> {
    const HINT: &str = "Give a table with the columns child and parent, or a summing matrix: \
        a column of ids, and a column of zeros and ones for each bottom series.";
    let id = grid.names.iter().position(|name| name == "unique_id").unwrap_or(0);
    // A data frame's index has no name.
    let columns: Vec<_> =
        (0..grid.names.len()).filter(|&column| column != id && !grid.header[column].is_empty()).collect();
    let leaves: Vec<_> = columns.iter().map(|&column| grid.names[column].clone()).collect();
    let positions: HashMap<_, _> = leaves.iter().map(String::as_str).zip(0_u32..).collect();
    let (mut sums, mut seen) = (Vec::new(), HashSet::default());
    grid.for_each_row(grid.whole(), |row| {
        let refuse = |column: usize, which: &str| {
            Diagnostic::new(
                Place { row: row.number, column: &grid.names[column] }.holds(row.cell(column), which),
                HINT,
            )
        };
        let node = label(row.cell(id)).ok_or_else(|| refuse(id, "is no id"))?;
        let mut under = Vec::new();
        for (leaf, &column) in (0..).zip(&columns) {
            under.extend(
                entry(row.cell(column)).ok_or_else(|| refuse(column, "is neither 0 nor 1"))?.then_some(leaf),
            );
        }
        match positions.get(node) {
            _ if !seen.insert(node.to_owned()) => return Err(refuse(id, "an earlier row has too")),
            _ if under.is_empty() => return Err(refuse(id, "sums nothing")),
            Some(&leaf) if under != [leaf] => {
                return Err(refuse(id, "names a bottom series but sums others"));
            }
            Some(_) => {}
            None => sums.push((node.to_owned(), under)),
        }
        Ok(())
    })?;
    if sums.is_empty() {
        return Err(Diagnostic::new(format!("No row sums any of {}.", quoted_list(&grid.names)), HINT));
    }
    Ok(Links { leaves, sums })
}
