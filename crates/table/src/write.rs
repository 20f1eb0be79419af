//! Results to CSV.

use std::io::{self, Write};

use csv::{Writer, WriterBuilder};
use tiercast_spec::{ForecastTable, ScoresSummary};

use crate::guard::guarded;

const OUTPUT_COLUMNS: [&str; 5] = ["level", "date", "model", "reconciler", "forecast"];

/// What stands between the cells of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Separator {
    /// For CSV.
    Comma,
    /// For TSV.
    Tab,
}

/// Writes `level`, the keys, `date`, `model`, `reconciler` and `forecast`: by pair, series and date.
///
/// A key that is summed over has an empty cell. A key named like one of the other columns gets
/// `_key` after its name, and a text that a spreadsheet would run gets an apostrophe before it.
///
/// # Errors
/// Fails only when `out` does.
pub fn write_forecasts(table: &ForecastTable, separator: Separator, out: impl Write) -> io::Result<()> {
    let mut sheet = Sheet::new(separator, out);
    let [level, others @ ..] = OUTPUT_COLUMNS;
    let keys = key_headers(&table.keys);
    sheet.texts([level].into_iter().chain(keys.iter().map(String::as_str)).chain(others))?;
    sheet.end_row()?;
    for pair in &table.forecasts {
        for (series, values) in table.series.iter().zip(pair.values.chunks(table.dates.len().max(1))) {
            for (date, &value) in table.dates.iter().zip(values) {
                sheet.texts([series.level.as_str()])?;
                sheet.texts(series.labels.iter().map(|label| label.as_deref().unwrap_or_default()))?;
                sheet.texts([date.as_str(), &pair.model, &pair.reconciler])?;
                sheet.number(Some(value))?;
                sheet.end_row()?;
            }
        }
    }
    sheet.writer.flush()
}

/// Writes `model`, `reconciler`, `level`, `metric` and `value`, with the level `overall` last.
///
/// The baseline is left out, and an undefined score is an empty cell.
///
/// # Errors
/// Fails only when `out` does.
pub fn write_scores(scores: &ScoresSummary, separator: Separator, out: impl Write) -> io::Result<()> {
    let mut sheet = Sheet::new(separator, out);
    sheet.texts(["model", "reconciler", "level", "metric", "value"])?;
    sheet.end_row()?;
    for row in &scores.rows {
        for metric in &row.metrics {
            let levels = scores.levels.iter().map(String::as_str).zip(&metric.levels);
            for (level, score) in levels.chain([("overall", &metric.overall)]) {
                sheet.texts([row.model.as_str(), &row.reconciler, level, &metric.metric.name()])?;
                sheet.number(score.value)?;
                sheet.end_row()?;
            }
        }
    }
    sheet.writer.flush()
}

/// Each key's header in the output, distinct from every other header.
pub(crate) fn key_headers(keys: &[String]) -> Vec<String> {
    let header = |key: &String| {
        let mut header = key.clone();
        while OUTPUT_COLUMNS.contains(&header.as_str()) || (header != *key && keys.contains(&header)) {
            header.push_str("_key");
        }
        header
    };
    keys.iter().map(header).collect()
}

struct Sheet<W: Write> {
    writer: Writer<W>,
    digits: ryu::Buffer,
}

impl<W: Write> Sheet<W> {
    fn new(separator: Separator, out: W) -> Self {
        let delimiter = match separator {
            Separator::Comma => b',',
            Separator::Tab => b'\t',
        };
        let writer = WriterBuilder::new().delimiter(delimiter).buffer_capacity(1 << 16).from_writer(out);
        Self { writer, digits: ryu::Buffer::new() }
    }

    fn texts<'a>(&mut self, texts: impl IntoIterator<Item = &'a str>) -> io::Result<()> {
        texts.into_iter().try_for_each(|text| self.writer.write_field(&*guarded(text))).map_err(io_error)
    }

    fn number(&mut self, value: Option<f64>) -> io::Result<()> {
        // Adding zero turns -0 into 0.
        let text = value
            .filter(|value| value.is_finite())
            .map_or("", |value| self.digits.format_finite(value + 0.0));
        self.writer.write_field(text.strip_suffix(".0").unwrap_or(text)).map_err(io_error)
    }

    fn end_row(&mut self) -> io::Result<()> {
        self.writer.write_record(None::<&[u8]>).map_err(io_error)
    }
}

/// Keeps the error's kind, by which a caller knows a closed pipe.
fn io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => io::Error::other(error),
    }
}
