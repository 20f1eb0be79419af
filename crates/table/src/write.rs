//! Results to CSV.

use std::io::{self, Write};

use csv::{Writer, WriterBuilder};
use tiercast_spec::{ForecastTable, ScoresSummary, SeriesName};

use crate::aliases::Aliases;
use crate::guard::{guarded, guarded_among_semicolons};

pub(crate) const OUTPUT_COLUMNS: [&str; 5] = ["level", "date", "model", "reconciler", "forecast"];

/// What stands between the cells of a row.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[expect(clippy::manual_non_exhaustive, reason = "the hidden variant is in use")]
pub enum Separator {
    /// For CSV.
    #[default]
    Comma,
    /// For TSV.
    Tab,
    /// For CSV with decimal commas.
    Semicolon,
    /// Commas, with an apostrophe before every text and no other guard, for a writer that must tell texts from numbers.
    #[doc(hidden)]
    Typed,
}

/// Writes `level`, the keys, `date`, `model`, `reconciler` and `forecast`: by pair, series and date.
/// Each interval follows as `lo_80` and `hi_80`.
///
/// A key that is summed over has an empty cell. A key named like one of the other columns gets
/// `_key` after its name, and a text that a spreadsheet would run gets an apostrophe before it.
///
/// # Errors
/// Fails only when `out` does.
pub fn write_forecasts(table: &ForecastTable, separator: Separator, out: impl Write) -> io::Result<()> {
    let mut sheet = Sheet::new(separator, out);
    sheet.forecasts(table)?;
    sheet.finish()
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
                sheet.numbers([score.value.unwrap_or(f64::NAN)])?;
                sheet.end_row()?;
            }
        }
    }
    sheet.finish()
}

/// Each key's header in the output, distinct from every other header.
pub fn key_headers(keys: &[String], others: &[&str]) -> Vec<String> {
    let is_taken = |header: &str| OUTPUT_COLUMNS.contains(&header) || others.contains(&header);
    let header = |key: &String| {
        let mut header = key.clone();
        while is_taken(&header) || (header != *key && keys.contains(&header)) {
            header.push_str("_key");
        }
        header
    };
    keys.iter().map(header).collect()
}

/// A table that is written row by row, in which text stays text. Every method fails only when its output does.
pub struct Sheet<W: Write> {
    writer: Writer<W>,
    separator: Separator,
    digits: ryu::Buffer,
    aliases: Aliases,
    /// The cells that end the row under way.
    last_cells: Vec<String>,
}

impl<W: Write> Sheet<W> {
    /// An empty table.
    pub fn new(separator: Separator, out: W) -> Self {
        let delimiter = match separator {
            Separator::Comma | Separator::Typed => b',',
            Separator::Semicolon => b';',
            Separator::Tab => b'\t',
        };
        let writer = WriterBuilder::new().delimiter(delimiter).buffer_capacity(1 << 16).from_writer(out);
        Self {
            writer,
            separator,
            digits: ryu::Buffer::new(),
            aliases: Aliases::default(),
            last_cells: Vec::new(),
        }
    }

    /// Ends the header and the rows of series with further labels, so that the other columns keep their places.
    #[must_use]
    pub fn with_aliases(self, aliases: Aliases) -> Self {
        Self { aliases, ..self }
    }

    /// Writes what [`write_forecasts`] does.
    pub fn forecasts(&mut self, table: &ForecastTable) -> io::Result<()> {
        let bands = table.forecasts.first().map_or(&[][..], |pair| &pair.bands);
        let bounds: Vec<_> =
            bands.iter().flat_map(|band| ["lo", "hi"].map(|side| format!("{side}_{}", band.level))).collect();
        let planned = table.forecasts.first().into_iter().flat_map(|pair| {
            [
                pair.baseline.as_ref().map(|_| "baseline"),
                pair.budget.as_ref().map(|_| "budget"),
                pair.scenario.as_ref().map(|_| "scenario"),
            ]
        });
        let others = OUTPUT_COLUMNS[1..]
            .iter()
            .copied()
            .chain(bounds.iter().map(String::as_str))
            .chain(planned.flatten());
        self.series_header(&table.keys, &others.collect::<Vec<_>>())?;
        for pair in &table.forecasts {
            let cells =
                table.series.iter().flat_map(|series| table.dates.iter().map(move |date| (series, date)));
            for (cell, (series, date)) in cells.enumerate() {
                self.series(series)?;
                self.texts([date.as_str(), &pair.model, &pair.reconciler])?;
                self.numbers([pair.values[cell]])?;
                self.numbers(pair.bands.iter().flat_map(|band| [band.low[cell], band.high[cell]]))?;
                self.numbers(pair.baseline.iter().chain(&pair.budget).map(|values| values[cell]))?;
                self.texts(pair.scenario.as_deref())?;
                self.end_row()?;
            }
        }
        Ok(())
    }

    /// Writes the header of a table whose rows start with a [`Sheet::series`].
    pub fn series_header(&mut self, keys: &[String], others: &[&str]) -> io::Result<()> {
        self.texts(["level"])?;
        let all: Vec<_> = keys.iter().cloned().chain(self.aliases.names().map(str::to_owned)).collect();
        let mut headers = key_headers(&all, others);
        self.last_cells = headers.split_off(keys.len());
        self.texts(headers.iter().map(String::as_str))?;
        self.texts(others.iter().copied())?;
        self.end_row()
    }

    /// Adds a series' level and labels.
    pub fn series(&mut self, series: &SeriesName) -> io::Result<()> {
        self.last_cells.extend(self.aliases.labels(series).map(|label| label.unwrap_or_default().to_owned()));
        self.texts([series.level.as_str()])?;
        self.texts(series.labels.iter().map(|label| label.as_deref().unwrap_or_default()))
    }

    /// Adds cells that no spreadsheet will run.
    pub fn texts<'a>(&mut self, texts: impl IntoIterator<Item = &'a str>) -> io::Result<()> {
        texts.into_iter().try_for_each(|text| self.text(text))
    }

    fn text(&mut self, text: &str) -> io::Result<()> {
        let text = match self.separator {
            Separator::Typed => format!("'{text}").into(),
            Separator::Semicolon => guarded_among_semicolons(text),
            _ => guarded(text),
        };
        self.writer.write_field(&*text).map_err(io_error)
    }

    /// Adds a number with so many decimals.
    #[doc(hidden)]
    pub fn rounded(&mut self, value: f64, decimals: usize) -> io::Result<()> {
        write_number(&mut self.writer, self.separator, &format!("{:.decimals$}", value + 0.0))
    }

    /// Adds numbers at full precision, and an empty cell for NaN.
    pub fn numbers(&mut self, values: impl IntoIterator<Item = f64>) -> io::Result<()> {
        values.into_iter().try_for_each(|value| {
            // Adding zero turns -0 into 0.
            let text = if value.is_finite() { self.digits.format_finite(value + 0.0) } else { "" };
            write_number(&mut self.writer, self.separator, text.strip_suffix(".0").unwrap_or(text))
        })
    }

    /// Ends the row.
    pub fn end_row(&mut self) -> io::Result<()> {
        let last_cells = std::mem::take(&mut self.last_cells);
        self.texts(last_cells.iter().map(String::as_str))?;
        self.writer.write_record(None::<&[u8]>).map_err(io_error)
    }

    /// Writes out whatever is still buffered.
    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

fn write_number(writer: &mut Writer<impl Write>, separator: Separator, digits: &str) -> io::Result<()> {
    match separator {
        Separator::Semicolon => writer.write_field(digits.replace('.', ",")),
        _ => writer.write_field(digits),
    }
    .map_err(io_error)
}

/// Keeps the error's kind, by which a caller knows a closed pipe.
fn io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => io::Error::other(error),
    }
}
