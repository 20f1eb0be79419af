//! Parquet files. Columns that hold lists or maps are left out.

mod column;
mod hints;
mod pages;
mod values;

use std::sync::Arc;

use ::bytes::Bytes;
use parquet::errors::ParquetError;
use parquet::file::metadata::ParquetMetaDataReader;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Diagnostic, Note};

use super::typed::Typed;
use super::{Table, damaged};
use crate::limits;
use column::{Column, Value};
use hints::Hints;
use values::Meaning;

const KIND: &str = "a Parquet file";
/// The rows that are decoded at once.
const BATCH: usize = 4_096;

pub(super) fn read(file: Vec<u8>) -> Result<Table<'static>, Diagnostic> {
    // The library panics on some kinds of damage.
    std::panic::catch_unwind(|| convert(file.into()))
        .unwrap_or_else(|_| Err(damaged(KIND, "its pages are unsound")))
}

fn broken(cause: ParquetError) -> Diagnostic {
    damaged(KIND, cause)
}

fn convert(file: Bytes) -> Result<Table<'static>, Diagnostic> {
    let metadata = ParquetMetaDataReader::new().parse_and_finish(&file).map_err(broken)?;
    let (about, file) = (metadata.file_metadata(), Arc::new(file));
    let (leaves, hints) = (about.schema_descr().columns(), Hints::of(about.key_value_metadata()));
    limits::check_unpacked((about.num_rows().max(0) as u64).saturating_mul(leaves.len() as u64))?;
    let (flat, nested): (Vec<_>, Vec<_>) =
        (0..leaves.len()).partition(|&idx| leaves[idx].max_rep_level() == 0);
    let mut table = Typed::default();
    let mut meanings = Vec::new();
    for (position, &idx) in flat.iter().enumerate() {
        let name = leaves[idx].path().parts().join(".");
        meanings.push(Meaning::of(&leaves[idx], &hints.of_column(&name))?);
        // This is what pandas calls an index that has no name.
        table.go_to(0, position)?.label(if name.starts_with("__index_level_") { "index" } else { &name });
    }
    let mut row = 1;
    for group in metadata.row_groups() {
        let n_rows = usize::try_from(group.num_rows()).map_err(|cause| damaged(KIND, cause))?;
        for &idx in &flat {
            limits::check_unpacked(group.column(idx).uncompressed_size().max(0) as u64)?;
        }
        let open = |&idx: &usize| Column::open(&file, group.column(idx), n_rows);
        let mut columns = flat.iter().map(open).collect::<Result<Vec<_>, _>>().map_err(broken)?;
        for first in (0..n_rows).step_by(BATCH) {
            let count = BATCH.min(n_rows - first);
            columns.iter_mut().try_for_each(|column| column.advance(count)).map_err(broken)?;
            for _ in 0..count {
                for (position, (column, meaning)) in columns.iter_mut().zip(&meanings).enumerate() {
                    let table = table.go_to(row, position)?;
                    match column.next_value() {
                        Some(Value::Bytes(text)) if text.len() > limits::MAX_CELL_BYTES => {
                            return Err(limits::long_cell(Some(row + 1)));
                        }
                        Some(value) => meaning.write(value, table),
                        None => {}
                    }
                }
                row += 1;
            }
        }
    }
    let mut nested: Vec<_> = nested.iter().map(|&idx| &leaves[idx].path().parts()[0]).collect();
    nested.dedup();
    let note = Note::new(format!("Columns that hold lists were not read: {}.", quoted_list(&nested)));
    Ok(Table { notes: (!nested.is_empty()).then_some(note).into_iter().collect(), ..Table::new(table.text) })
}
