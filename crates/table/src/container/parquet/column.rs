//! The values of one column in one group of rows, a batch at a time.

use std::sync::Arc;

use ::bytes::Bytes;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;

use super::pages;

/// A value as it is stored.
pub(super) enum Value {
    Bool(bool),
    Int32(i32),
    Int64(i64),
    Float(f32),
    Double(f64),
    Bytes(ByteArray),
}

pub(super) struct Column {
    reader: ColumnReader,
    /// The definition level of a value that is not null.
    present: i16,
    levels: std::vec::IntoIter<i16>,
    values: std::vec::IntoIter<Value>,
}

impl Column {
    pub fn open(file: &Arc<Bytes>, chunk: &ColumnChunkMetaData, n_rows: usize) -> Result<Self> {
        let reader = get_column_reader(chunk.column_descr_ptr(), pages::reader(file, chunk, n_rows)?);
        let (levels, values) = Default::default();
        Ok(Self { reader, present: chunk.column_descr().max_def_level(), levels, values })
    }

    /// Decodes the next rows.
    pub fn advance(&mut self, n_rows: usize) -> Result<()> {
        let (levels, values) = match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => batch(reader, n_rows, Value::Bool),
            ColumnReader::Int32ColumnReader(reader) => batch(reader, n_rows, Value::Int32),
            ColumnReader::Int64ColumnReader(reader) => batch(reader, n_rows, Value::Int64),
            ColumnReader::Int96ColumnReader(reader) => {
                batch(reader, n_rows, |it| Value::Int64(it.to_millis()))
            }
            ColumnReader::FloatColumnReader(reader) => batch(reader, n_rows, Value::Float),
            ColumnReader::DoubleColumnReader(reader) => batch(reader, n_rows, Value::Double),
            ColumnReader::ByteArrayColumnReader(reader) => batch(reader, n_rows, Value::Bytes),
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                batch(reader, n_rows, |it| Value::Bytes(it.into()))
            }
        }?;
        (self.levels, self.values) = (levels.into_iter(), values.into_iter());
        Ok(())
    }

    /// The value of the next row, unless that is null. A column that cannot hold nulls has no levels.
    pub fn next_value(&mut self) -> Option<Value> {
        let is_present = self.levels.next().is_none_or(|level| level == self.present);
        if is_present { self.values.next() } else { None }
    }
}

fn batch<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    n_rows: usize,
    value: impl Fn(T::T) -> Value,
) -> Result<(Vec<i16>, Vec<Value>)> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    let (n_read, ..) = reader.read_records(n_rows, Some(&mut levels), None, &mut values)?;
    if n_read < n_rows {
        return Err(ParquetError::General("a column ends before the others".to_owned()));
    }
    Ok((levels, values.into_iter().map(value).collect()))
}
