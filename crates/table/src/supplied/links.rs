//! A hierarchy as a file: a parent-child table, or a summing matrix.

use foldhash::{HashMap, HashSet};
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Diagnostic, KeyColumn};

use super::{label, with_grid};
use crate::columns::{Columns, TextColumn};
use crate::grid::Grid;
use crate::labels::Series;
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

impl Links {
    /// For a file with a column for each level, such as `store,area`: the levels above the bottom from the
    /// coarsest, each with a label for every leaf. Other files have none.
    ///
    /// # Errors
    /// Fails where [`read_links`] does.
    pub fn named_levels(bytes: &[u8]) -> Result<Vec<KeyColumn>, Diagnostic> {
        with_grid(bytes, |grid| match form(grid)? {
            Form::Levels(columns) => {
                Ok(read_levels(grid, &columns)?.split_last().map_or(&[][..], |(_, upper)| upper).to_vec())
            }
            _ => Ok(Vec::new()),
        })
    }
}

enum Form {
    /// The position of the parents.
    Parents(usize),
    /// The position of each level, from the coarsest.
    Levels(Vec<usize>),
    Matrix,
}

/// Reads a table with a column of nodes and one of their parents, or a column for each level, or else a
/// summing matrix, which has a column of nodes, and a column of zeros and ones for each bottom node.
///
/// # Errors
/// Fails on a node with two parents, a circle, or a matrix with other entries.
pub fn read_links(bytes: &[u8]) -> Result<Links, Diagnostic> {
    with_grid(bytes, |grid| match form(grid)? {
        Form::Parents(parent) => read_parents(grid, parent),
        Form::Levels(columns) => Ok(links_of(&read_levels(grid, &columns)?)),
        Form::Matrix => read_matrix(grid),
    })
}

fn form(grid: &Grid<'_>) -> Result<Form, Diagnostic> {
    let parent = grid.names.iter().position(|name| name.to_lowercase().contains("parent"));
    let last = grid.names.len() - 1;
    // A matrix has a row for each of its columns, or nothing but zeros and ones in several.
    let (mut n_rows, mut n_entries, mut is_leaf_named) = (0, 0, false);
    grid.for_each_row(grid.whole(), |row| {
        n_rows += 1;
        n_entries += usize::from(entry(row.cell(parent.unwrap_or(last))).is_some());
        is_leaf_named |= row.cell(0) == grid.names[last];
        Ok(())
    })?;
    let has_entries = n_entries == n_rows && last > 1;
    let is_narrow = (1..MAX_DEPTH).contains(&last);
    match parent {
        Some(parent) if !has_entries => return Ok(Form::Parents(parent)),
        None if is_narrow && !has_entries && !is_leaf_named => {}
        _ => return Ok(Form::Matrix),
    }
    let mut columns =
        Columns::load(grid, (0..=last).filter(|&idx| !grid.header[idx].is_empty()), |_| true)?.list;
    // Of two columns with as many labels, the ids come first.
    columns.sort_by_key(|column| (column.texts.len(), std::cmp::Reverse(column.position)));
    Ok(match &columns[..] {
        [upper, lower] if holds_own_nodes(upper, lower) => Form::Parents(upper.position),
        [.., _, lower] if n_rows > 1 && lower.texts.len() > 1 => {
            Form::Levels(columns.iter().map(|column| column.position).collect())
        }
        _ => Form::Matrix,
    })
}

/// Whether some parents have parents in turn, as in `account,rolls up to`.
fn holds_own_nodes(upper: &TextColumn<'_>, lower: &TextColumn<'_>) -> bool {
    let parents: HashSet<_> = upper.texts.iter().collect();
    (0..lower.codes.len()).any(|row| parents.contains(lower.text(row)) && lower.text(row) != upper.text(row))
}

/// A key for each level, with a code for each label of the last.
fn read_levels(grid: &Grid<'_>, positions: &[usize]) -> Result<Vec<KeyColumn>, Diagnostic> {
    let bottom = positions[positions.len() - 1];
    let columns = Columns::load(grid, positions.iter().copied(), |row| label(row.cell(bottom)).is_some())?;
    // With the bottom first, the leaves come sorted, and one that has two parents comes twice in a row.
    let series = Series::new(&columns.list.iter().rev().collect::<Vec<_>>(), columns.n_rows());
    let leaves = &series.keys[0];
    if let Some(idx) = (1..series.count).find(|&idx| leaves.codes[idx] == leaves.codes[idx - 1]) {
        let row = series.first_rows[idx].max(series.first_rows[idx - 1]);
        let place = Place { row: columns.row_numbers[row] as usize, column: &grid.names[bottom] };
        return Err(two_parents(place, &leaves.labels[leaves.codes[idx] as usize]));
    }
    Ok(series.keys.into_iter().rev().collect())
}

fn links_of(levels: &[KeyColumn]) -> Links {
    let (leaves, mut sums) = (levels[levels.len() - 1].labels.clone(), Vec::new());
    let mut taken: HashSet<_> = leaves.iter().cloned().collect();
    for level in &levels[..levels.len() - 1] {
        let mut under = vec![Vec::new(); level.labels.len()];
        (0..).zip(&level.codes).for_each(|(leaf, &code)| under[code as usize].push(leaf));
        // Berlin is a city and a state.
        let id = |label: &String| {
            if taken.insert(label.clone()) { label.clone() } else { format!("{label} ({})", level.name) }
        };
        sums.extend(level.labels.iter().map(id).zip(under));
    }
    Links { leaves, sums }
}

fn two_parents(place: Place<'_>, node: &str) -> Diagnostic {
    Diagnostic::new(
        place.holds(node, "already has another parent"),
        "Give each node one parent. For groups that cross, use a summing matrix.",
    )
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
        Err(two_parents(Place { row: row.number, column: &grid.names[child] }, node))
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
