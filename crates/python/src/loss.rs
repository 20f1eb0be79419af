//! The hierarchical loss over the rows of a training table, which may come in any order and have holes.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use tiercast_core::{HierarchicalLoss, Hierarchy, Partition, Ragged};
use tiercast_learn::{Objective, Slope};
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Diagnostic, KeyColumn, LevelWeights, Structure};

use crate::refusal;

/// The keys that a structure names.
#[pyfunction]
pub fn keys_of(structure: &str) -> PyResult<Vec<String>> {
    Ok(structure.parse::<Structure>().map_err(refusal)?.keys().cloned().collect())
}

/// The names and weights in a text such as `total+state@2`.
#[pyfunction]
pub fn weights_of(text: &str) -> PyResult<Vec<(String, f64)>> {
    let LevelWeights(all) = text.parse().map_err(refusal)?;
    Ok(all.into_iter().map(|level| (level.name, level.weight)).collect())
}

#[pyclass]
pub struct Loss {
    /// Its targets are zero, so that its predictions are errors.
    loss: HierarchicalLoss,
    cell_of_row: Vec<usize>,
    n_cells: usize,
}

fn words(bytes: &[u8]) -> impl Iterator<Item = [u8; 4]> {
    bytes.as_chunks().0.iter().copied()
}

fn count_of(codes: &[u32]) -> usize {
    codes.iter().max().map_or(0, |&last| last as usize + 1)
}

fn partitions(
    hierarchy: &Hierarchy,
    chosen: Option<Vec<(String, f64)>>,
) -> Result<Vec<Partition>, Diagnostic> {
    let levels = hierarchy.levels();
    let partition = |(name, weight): (String, f64)| {
        let Some(level) = hierarchy.find_level(&name).map(|position| &levels[position]) else {
            return Err(Diagnostic::new(
                format!("The structure {} has no level \"{name}\".", hierarchy.structure()),
                format!("Choose bottom, or among {}.", quoted_list(levels.iter().map(|level| &level.name))),
            ));
        };
        let group_of = (0..hierarchy.n_leaves()).map(|leaf| (level.above(leaf) - level.series.start) as u32);
        Ok(Partition { group_of: group_of.collect(), weight })
    };
    let all = || levels.iter().map(|level| (level.name.clone(), 1.0)).collect();
    chosen.unwrap_or_else(all).into_iter().map(partition).collect()
}

#[pymethods]
impl Loss {
    /// Each of `keys`, and `periods`, has a 32-bit code for every row. Each of `spans` has a group for every period.
    #[new]
    fn new(
        structure: &str,
        keys: Vec<PyBackedBytes>,
        periods: &[u8],
        levels: Option<Vec<(String, f64)>>,
        spans: Vec<(Vec<u32>, f64)>,
    ) -> PyResult<Self> {
        let structure: Structure = structure.parse().map_err(refusal)?;
        let codes = |bytes: &[u8]| words(bytes).map(u32::from_ne_bytes).collect::<Vec<_>>();
        let column = |(name, bytes): (&String, &PyBackedBytes)| {
            let codes = codes(bytes);
            KeyColumn { name: name.clone(), labels: vec![String::new(); count_of(&codes)], codes }
        };
        let (keys, periods) = (structure.keys().zip(&keys).map(column).collect::<Vec<_>>(), codes(periods));
        let hierarchy = Hierarchy::new(&keys, periods.len(), &structure).map_err(refusal)?;
        let (n_leaves, n_periods) = (hierarchy.n_leaves(), count_of(&periods));
        let cell = |(&leaf, &period): (&u32, &u32)| leaf as usize * n_periods + period as usize;
        let cell_of_row = hierarchy.leaf_of_row().iter().zip(&periods).map(cell).collect();
        let levels = partitions(&hierarchy, levels).map_err(refusal)?;
        let spans: Vec<_> =
            spans.into_iter().map(|(group_of, weight)| Partition { group_of, weight }).collect();
        let (cells, n_cells) = (Ragged::new(vec![0; n_leaves], n_periods), n_leaves * n_periods);
        Ok(Self {
            loss: HierarchicalLoss::new(cells, vec![0.0; n_cells], &levels, &spans),
            cell_of_row,
            n_cells,
        })
    }

    /// From each row's error, the summed loss and each row's gradient and hessian. All are 32-bit floats.
    fn slopes<'py>(&mut self, py: Python<'py>, errors: &[u8]) -> (f64, Bound<'py, PyBytes>) {
        let (loss, by_row) = py.detach(|| {
            let (mut cells, mut slopes) = (vec![0.0; self.n_cells], vec![Slope::default(); self.n_cells]);
            for (&cell, error) in self.cell_of_row.iter().zip(words(errors)) {
                cells[cell] += f32::from_ne_bytes(error);
            }
            let loss = self.loss.slopes(&cells, &mut slopes) * self.n_cells as f64;
            let numbers =
                self.cell_of_row.iter().flat_map(|&cell| [slopes[cell].gradient, slopes[cell].hessian]);
            (loss, numbers.flat_map(f32::to_ne_bytes).collect::<Vec<_>>())
        });
        (loss, PyBytes::new(py, &by_row))
    }
}
