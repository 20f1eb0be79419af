//! A table as a workbook or as Parquet, in which labels are text and dates are dates.

use std::error::Error;
use std::io::{self, Read, Write};
use std::sync::Arc;

use csv::StringRecord;
use jiff::civil::{DateTime, date};
use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;
use rust_xlsxwriter::{ExcelDateTime, Format as Style, Workbook};

use crate::destination::Format;

/// A workbook is held whole in memory, at about 200 bytes a cell.
const MOST_CELLS: usize = 12_000_000;
const MOST_ROWS: u32 = 1_048_576;
const CELLS_IN_A_GROUP: usize = 2_000_000;

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Text,
    Number,
    Count,
    Date,
    Time,
}

/// The file in `format`, of the table that `write` gives with [`Separator::Typed`](tiercast_table::Separator).
///
/// `has_own_names` says that the headers are the user's, and so tell nothing of their columns.
pub fn converted(
    format: Format,
    has_own_names: bool,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<Vec<u8>> {
    let (reader, mut writer) = io::pipe()?;
    std::thread::scope(|scope| {
        let convert = scope.spawn(move || {
            let table = Table::new(reader, has_own_names)?;
            if format == Format::Xlsx { table.workbook() } else { table.parquet() }
        });
        let written = write(&mut writer);
        drop(writer);
        let file = convert.join().expect("converting does not panic").map_err(io::Error::other);
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
            _ => file,
        }
    })
}

struct Table {
    columns: Vec<(String, Kind)>,
    rows: Box<dyn Iterator<Item = csv::Result<StringRecord>>>,
}

fn bare(cell: &str) -> &str {
    cell.strip_prefix('\'').unwrap_or(cell)
}

impl Table {
    fn new(source: impl Read + 'static, has_own_names: bool) -> Outcome<Self> {
        let mut reader = csv::Reader::from_reader(source);
        let header = reader.headers()?.clone();
        let mut rows = reader.into_records();
        let first = rows.next().transpose()?;
        let column = |(idx, name): (usize, &str)| {
            let cell = first.as_ref().map_or("'", |row| &row[idx]);
            let is_date = bare(cell).is_empty() || bare(cell).parse::<DateTime>().is_ok();
            let kind = match bare(name) {
                "intensity" | "sample" | "trial" if !has_own_names && cell.parse::<i32>().is_ok() => {
                    Kind::Count
                }
                _ if !cell.starts_with('\'') => Kind::Number,
                _ if has_own_names => Kind::Text,
                "date" | "ds" | "until" | "window" if is_date && cell.contains('T') => Kind::Time,
                "date" | "ds" | "until" | "window" if is_date => Kind::Date,
                "lag" | "step" | "periods" if bare(cell).parse::<i32>().is_ok() => Kind::Count,
                _ => Kind::Text,
            };
            (bare(name).to_owned(), kind)
        };
        let columns = header.iter().enumerate().map(column).collect();
        Ok(Self { columns, rows: Box::new(first.map(Ok).into_iter().chain(rows)) })
    }

    fn workbook(self) -> Outcome<Vec<u8>> {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet().set_freeze_panes(1, 0)?;
        let [day, hour] = ["yyyy-mm-dd", "yyyy-mm-dd hh:mm"].map(|shown| Style::new().set_num_format(shown));
        for (column, (name, _)) in (0..).zip(&self.columns) {
            sheet.write_string_with_format(0, column, name, &Style::new().set_bold())?;
            sheet.set_column_width(column, 18)?;
        }
        for (row, record) in (1..).zip(self.rows) {
            if row >= MOST_ROWS || row as usize * self.columns.len() > MOST_CELLS {
                return Err("the table is too large for a workbook".into());
            }
            for (column, (cell, (_, kind))) in (0..).zip(record?.iter().zip(&self.columns)) {
                let text = bare(cell);
                // A spreadsheet has no dates before 1900.
                let moment =
                    matches!(kind, Kind::Date | Kind::Time).then(|| ExcelDateTime::parse_from_str(text).ok());
                match (moment.flatten(), text.parse::<f64>()) {
                    _ if text.is_empty() => continue,
                    (Some(moment), _) => sheet.write_datetime_with_format(
                        row,
                        column,
                        moment,
                        if *kind == Kind::Date { &day } else { &hour },
                    )?,
                    (_, Ok(number)) if text == cell || *kind == Kind::Count => {
                        sheet.write_number(row, column, number)?
                    }
                    _ => sheet.write_string(row, column, text)?,
                };
            }
        }
        Ok(book.save_to_buffer()?)
    }

    fn parquet(mut self) -> Outcome<Vec<u8>> {
        let field = |(name, kind): &(String, Kind)| {
            let (physical, logical) = match kind {
                Kind::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
                Kind::Number => (Physical::DOUBLE, None),
                Kind::Count => (Physical::INT64, None),
                Kind::Date => (Physical::INT32, Some(LogicalType::Date)),
                Kind::Time => (Physical::INT64, Some(LogicalType::timestamp(false, TimeUnit::MILLIS))),
            };
            let field = Type::primitive_type_builder(name, physical).with_repetition(Repetition::OPTIONAL);
            field.with_logical_type(logical).build().map(Arc::new)
        };
        let fields = self.columns.iter().map(field).collect::<Result<_, _>>()?;
        let schema = Type::group_type_builder("schema").with_fields(fields).build()?;
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let mut file = SerializedFileWriter::new(Vec::new(), schema.into(), properties.into())?;
        let since_1970 =
            |text: &str| Outcome::Ok(text.parse::<DateTime>()?.duration_since(date(1970, 1, 1).into()));
        loop {
            let rows = self.rows.by_ref().take(CELLS_IN_A_GROUP / self.columns.len().max(1));
            let rows = rows.collect::<Result<Vec<_>, _>>()?;
            if rows.is_empty() {
                return Ok(file.into_inner()?);
            }
            let mut group = file.next_row_group()?;
            for (idx, (_, kind)) in self.columns.iter().enumerate() {
                let column = group.next_column()?.ok_or("a column is missing")?;
                let cells: Vec<_> = rows.iter().map(|row| bare(&row[idx])).collect();
                match kind {
                    Kind::Text => fill::<ByteArrayType>(column, &cells, |text| Ok(ByteArray::from(text))),
                    Kind::Number => fill::<DoubleType>(column, &cells, |text| Ok(text.parse()?)),
                    Kind::Count => fill::<Int64Type>(column, &cells, |text| Ok(text.parse()?)),
                    Kind::Date => fill::<Int32Type>(column, &cells, |text| {
                        Ok((since_1970(text)?.as_hours() / 24) as i32)
                    }),
                    Kind::Time => {
                        fill::<Int64Type>(column, &cells, |text| Ok(since_1970(text)?.as_millis() as i64))
                    }
                }?;
            }
            group.close()?;
        }
    }
}

/// An empty cell is null.
fn fill<T: DataType>(
    mut column: SerializedColumnWriter,
    cells: &[&str],
    parse: impl Fn(&str) -> Outcome<T::T>,
) -> Outcome<()> {
    let is_present: Vec<_> = cells.iter().map(|cell| i16::from(!cell.is_empty())).collect();
    let values =
        cells.iter().filter(|cell| !cell.is_empty()).map(|cell| parse(cell)).collect::<Outcome<Vec<_>>>()?;
    column.typed::<T>().write_batch(&values, Some(&is_present), None)?;
    Ok(column.close()?)
}
