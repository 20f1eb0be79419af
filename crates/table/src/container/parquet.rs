//! Parquet files with flat columns.

use ::bytes::Bytes;
use jiff::SignedDuration;
use jiff::civil::DateTime;
use parquet::basic::{LogicalType, TimeUnit};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use tiercast_spec::Diagnostic;

use crate::limits;

use super::damaged;
use super::typed::Typed;

const KIND: &str = "a Parquet file";

pub(super) fn read(file: Vec<u8>) -> Result<String, Diagnostic> {
    // The library panics on the types that it lacks.
    std::panic::catch_unwind(|| convert(file))
        .unwrap_or_else(|_| Err(damaged(KIND, "a column has an unknown type")))
}

fn convert(file: Vec<u8>) -> Result<String, Diagnostic> {
    let broken = |cause| damaged(KIND, cause);
    let reader = SerializedFileReader::new(Bytes::from(file)).map_err(broken)?;
    let metadata = reader.metadata().file_metadata();
    let columns = metadata.schema().get_fields();
    limits::check_unpacked((metadata.num_rows().max(0) as u64).saturating_mul(columns.len() as u64))?;
    let mut table = Typed::default();
    let mut are_nanoseconds = Vec::new();
    for (position, column) in columns.iter().enumerate() {
        // This is what pandas calls an index that has no name.
        let name = if column.name().starts_with("__index_level_") { "index" } else { column.name() };
        table.go_to(0, position)?.label(name);
        are_nanoseconds.push(matches!(
            column.get_basic_info().logical_type_ref(),
            Some(LogicalType::Timestamp(stamp)) if stamp.unit == TimeUnit::NANOS
        ));
    }
    let since_1970 = |time| DateTime::constant(1970, 1, 1, 0, 0, 0, 0).saturating_add::<SignedDuration>(time);
    for (record, row) in reader.get_row_iter(None).map_err(broken)?.zip(1..) {
        for (position, (_, field)) in record.map_err(broken)?.get_column_iter().enumerate() {
            let table = table.go_to(row, position)?;
            match *field {
                Field::Null => {}
                Field::Str(ref label) => table.label(label),
                Field::Bytes(ref label) => table.label(&String::from_utf8_lossy(label.data())),
                Field::Double(value) => table.number(value),
                // By way of its shortest digits, so that 0.1 stays 0.1.
                Field::Float(value) => table.number(value.to_string().parse().unwrap_or(f64::NAN)),
                Field::Decimal(_) => table.number(field.to_string().parse().unwrap_or(f64::NAN)),
                Field::Date(days) => {
                    table.moment(since_1970(SignedDuration::from_hours(24 * i64::from(days))))
                }
                Field::TimestampMillis(time) => table.moment(since_1970(SignedDuration::from_millis(time))),
                Field::TimestampMicros(time) => table.moment(since_1970(SignedDuration::from_micros(time))),
                Field::Long(time) if are_nanoseconds[position] => {
                    table.moment(since_1970(SignedDuration::from_nanos(time)));
                }
                _ => table.label(&field.to_string()),
            }
        }
    }
    Ok(table.text)
}
