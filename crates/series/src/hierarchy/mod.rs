//! Which series exist, and which add up to which.

mod copies;
mod groups;
mod infer;
mod names;
mod nodes;
mod outline;
mod tree;

use std::ops::Range;

pub use copies::Copies;
use groups::Groups;
pub use infer::{infer_structure, structure_of_levels};
use ndarray::{Array2, ArrayView1, ArrayView2, ArrayViewMut1, ArrayViewMut2, Axis, s};
pub use nodes::{Nodes, Placed};
pub use outline::Outline;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sprs::CsMatI;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, KeyColumn, Structure};
pub use tree::Tree;

use crate::numeric::linear::add_scaled;

/// The series of every level.
///
/// A series is a tuple of labels, and only tuples that occur in the data exist. Series are numbered
/// level by level, from the total to the bottom, and by their labels within a level. A parent with
/// one child is a series of its own.
#[derive(Debug, Serialize, Deserialize)]
pub struct Hierarchy {
    outline: Outline,
    /// The structure's keys, with a code for each leaf.
    keys: Vec<KeyColumn>,
    levels: Vec<Level>,
    /// A leaf under each series, which has that series' labels.
    member: Vec<u32>,
    /// The upper block of the summing matrix: upper series × leaves.
    sums: CsMatI<f64, u32>,
    leaf_of_row: Vec<u32>,
}

/// The series that share a set of keys.
#[derive(Debug, Serialize, Deserialize)]
pub struct Level {
    /// `total`, or the level's keys joined by `/`.
    pub name: String,
    /// `Total`, or the finest key of each chain joined by `×`.
    pub title: String,
    /// The numbers of its series.
    pub series: Range<usize>,
    /// The positions of its keys in the structure.
    keys: Vec<usize>,
    /// Those of them that its series are named by.
    named_by: Vec<usize>,
    /// For each leaf, the position within this level of the series that holds it.
    of_leaf: Vec<u32>,
}

impl Level {
    /// The series of this level that holds a leaf.
    #[inline]
    pub fn above(&self, leaf: usize) -> usize {
        self.series.start + self.of_leaf[leaf] as usize
    }
}

impl Hierarchy {
    /// Builds the hierarchy of `n_rows` labelled rows. Keys that `structure` lacks are summed over.
    ///
    /// # Errors
    /// Fails when the structure names an unknown key, or has too many levels.
    pub fn new(columns: &[KeyColumn], n_rows: usize, structure: &Structure) -> Result<Self, Diagnostic> {
        Self::from_outline(columns, n_rows, Outline::of(structure)?)
    }

    /// The same for any choice of levels.
    ///
    /// # Errors
    /// Fails when the outline names an unknown key.
    pub fn from_outline(columns: &[KeyColumn], n_rows: usize, outline: Outline) -> Result<Self, Diagnostic> {
        let columns =
            outline.structure.keys().map(|name| find_key(columns, name)).collect::<Result<Vec<_>, _>>()?;
        let leaves = Groups::by(n_rows, columns.iter().copied());
        let rows = leaves.members();
        let for_leaves = |column: &KeyColumn| KeyColumn {
            name: column.name.clone(),
            labels: column.labels.clone(),
            codes: rows.iter().map(|&row| column.codes[row as usize]).collect(),
        };
        let keys: Vec<_> = columns.into_iter().map(for_leaves).collect();

        let (mut levels, mut member) = (Vec::new(), Vec::new());
        for level in outline.levels.iter().filter(|level| level.is_kept) {
            let groups = Groups::by(leaves.count, level.keys.iter().map(|&key| &keys[key]));
            let first = member.len();
            member.extend(groups.members());
            levels.push(Level {
                name: level.name.clone(),
                title: level.title.clone(),
                series: first..member.len(),
                keys: level.keys.clone(),
                named_by: level.named_by.clone(),
                of_leaf: groups.of_row,
            });
        }
        let sums = summing_matrix(&levels[..levels.len() - 1], leaves.count);
        Ok(Self { outline, keys, levels, member, sums, leaf_of_row: leaves.of_row })
    }

    /// The hierarchy of some of the rows that this one was built from.
    #[doc(hidden)]
    pub fn of_rows(&self, rows: &[usize]) -> Result<Self, Diagnostic> {
        let column = |key: &KeyColumn| KeyColumn {
            name: key.name.clone(),
            labels: key.labels.clone(),
            codes: rows.iter().map(|&row| key.codes[self.leaf_of_row[row] as usize]).collect(),
        };
        Self::from_outline(
            &self.keys.iter().map(column).collect::<Vec<_>>(),
            rows.len(),
            self.outline.clone(),
        )
    }

    /// How the keys nest and cross.
    pub fn structure(&self) -> &Structure {
        &self.outline.structure
    }

    /// What the hierarchy was built from.
    pub fn outline(&self) -> &Outline {
        &self.outline
    }

    /// The levels, from the total to the bottom.
    #[inline]
    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// The number of series on all levels.
    #[inline]
    pub fn n_series(&self) -> usize {
        self.member.len()
    }

    /// The number of series on the bottom level, which come last.
    #[inline]
    pub fn n_leaves(&self) -> usize {
        self.sums.cols()
    }

    /// The number of series above the bottom level.
    #[inline]
    pub fn n_upper(&self) -> usize {
        self.sums.rows()
    }

    /// The position of the level with this name or title. `bottom` names the last.
    pub fn find_level(&self, name: &str) -> Option<usize> {
        let named = self.levels.iter().position(|level| level.name == name);
        let titled = || self.levels.iter().position(|level| level.title == name);
        named.or_else(titled).or((name == "bottom").then_some(self.levels.len() - 1))
    }

    /// The level of a series.
    #[inline]
    pub fn level_of(&self, series: usize) -> &Level {
        &self.levels[self.levels.partition_point(|level| level.series.end <= series)]
    }

    /// A series' label for each key of the structure; nothing where that key is summed over.
    pub fn labels(&self, series: usize) -> impl Iterator<Item = Option<&str>> {
        let (level, leaf) = (self.level_of(series), self.member[series] as usize);
        self.keys.iter().enumerate().map(move |(position, key)| {
            level.keys.contains(&position).then(|| key.labels[key.codes[leaf] as usize].as_str())
        })
    }

    /// For each key of the structure, its name and how many labels it has.
    #[doc(hidden)]
    pub fn key_sizes(&self) -> impl Iterator<Item = (&str, usize)> {
        self.keys.iter().map(|key| (key.name.as_str(), key.labels.len()))
    }

    /// The position of a series' label among a key's, unless that key is summed over.
    #[doc(hidden)]
    #[inline]
    pub fn code(&self, series: usize, key: usize) -> Option<u32> {
        self.level_of(series).keys.contains(&key).then(|| self.keys[key].codes[self.member[series] as usize])
    }

    /// For each series of `lower`, the position within `upper` of the one that holds it, if levels so nest.
    #[doc(hidden)]
    pub fn grouping(&self, lower: &Level, upper: &Level) -> Option<Vec<u32>> {
        let holders = lower.series.clone().map(|series| upper.of_leaf[self.member[series] as usize]);
        upper.keys.iter().all(|key| lower.keys.contains(key)).then(|| holders.collect())
    }

    /// The leaves under an upper series, by their position within the bottom level.
    #[inline]
    pub fn leaves_under(&self, upper: usize) -> &[u32] {
        &self.sums.indices()[self.sums.indptr().outer_inds_sz(upper)]
    }

    /// The leaf that each row of the data adds to.
    #[doc(hidden)]
    pub fn leaf_of_row(&self) -> &[u32] {
        &self.leaf_of_row
    }

    /// The rows that each bottom series sums.
    #[doc(hidden)]
    pub fn rows_of_leaves(&self) -> Vec<Vec<usize>> {
        let mut rows = vec![Vec::new(); self.n_leaves()];
        self.leaf_of_row.iter().enumerate().for_each(|(row, &leaf)| rows[leaf as usize].push(row));
        rows
    }

    /// Sets each upper row to the sum of the bottom rows under it.
    pub fn sum_upward(&self, values: ArrayViewMut2<f64>) {
        let (upper, bottom) = values.split_at(Axis(0), self.n_upper());
        shared_rows(upper, bottom.len()).for_each(|(series, mut sum)| {
            sum.fill(0.0);
            for &leaf in self.leaves_under(series) {
                add_row(&mut sum, 1.0, bottom.row(leaf as usize));
            }
        });
    }

    /// The same where values may be absent, as NaN. A sum of none is absent too.
    #[doc(hidden)]
    pub fn sum_present_upward(&self, values: ArrayViewMut2<f64>) {
        let (upper, bottom) = values.split_at(Axis(0), self.n_upper());
        shared_rows(upper, bottom.len()).for_each(|(series, mut sum)| {
            sum.fill(f64::NAN);
            for &leaf in self.leaves_under(series) {
                sum.zip_mut_with(&bottom.row(leaf as usize), |sum, &value| {
                    *sum = if sum.is_nan() {
                        value
                    } else if value.is_nan() {
                        *sum
                    } else {
                        *sum + value
                    };
                });
            }
        });
    }

    /// How far each upper row is above the sum of the bottom rows under it.
    pub fn gaps(&self, values: ArrayView2<f64>) -> Array2<f64> {
        let bottom = values.slice(s![self.n_upper().., ..]);
        let mut gaps = Array2::zeros((self.n_upper(), values.ncols()));
        shared_rows(gaps.view_mut(), bottom.len()).for_each(|(series, mut gap)| {
            for &leaf in self.leaves_under(series) {
                add_row(&mut gap, -1.0, bottom.row(leaf as usize));
            }
            gap += &values.row(series);
        });
        gaps
    }

    /// The largest distance between a series and the sum of its leaves, over the largest value.
    pub fn incoherence(&self, values: ArrayView2<f64>) -> f64 {
        let largest = |values: ArrayView2<f64>| values.fold(0.0, |most: f64, value| most.max(value.abs()));
        largest(self.gaps(values).view()) / largest(values).max(f64::MIN_POSITIVE)
    }
}

fn find_key<'a>(columns: &'a [KeyColumn], name: &str) -> Result<&'a KeyColumn, Diagnostic> {
    columns.iter().find(|column| column.name == name).ok_or_else(|| {
        Diagnostic::new(
            format!("The structure names \"{name}\", which is not a key of the data."),
            format!("The keys are {}.", quoted_list(columns.iter().map(|column| &column.name))),
        )
        .at(Control::Structure)
    })
}

fn summing_matrix(upper: &[Level], n_leaves: usize) -> CsMatI<f64, u32> {
    let n_upper = upper.last().map_or(0, |level| level.series.end);
    let starts = (0..=n_leaves).map(|leaf| (leaf * upper.len()) as u32).collect();
    let rows = (0..n_leaves).flat_map(|leaf| upper.iter().map(move |level| level.above(leaf) as u32));
    CsMatI::new_csc((n_upper, n_leaves), starts, rows.collect(), vec![1.0; n_leaves * upper.len()]).to_csr()
}

#[inline(never)]
fn add_row(sums: &mut ArrayViewMut1<f64>, sign: f64, row: ArrayView1<f64>) {
    match (sums.as_slice_mut(), row.as_slice()) {
        (Some(sums), Some(row)) => add_scaled(sums, sign, row),
        _ => sums.scaled_add(sign, &row),
    }
}

/// Numbered rows for the threads to share, unless so few values are summed that waking them takes longer.
fn shared_rows(
    rows: ArrayViewMut2<'_, f64>,
    n_values: usize,
) -> impl ParallelIterator<Item = (usize, ArrayViewMut1<'_, f64>)> {
    const FEW_VALUES: usize = 8192;
    let least = if n_values < FEW_VALUES { usize::MAX } else { 1 };
    rows.into_outer_iter_mut().into_par_iter().enumerate().with_min_len(least)
}
