//! An XLSX workbook. Labels are written as strings, so no spreadsheet runs them.

mod forecasts;
mod log;
mod runs;

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use tiercast_spec::words::grouped;
use tiercast_spec::{Datum, Diagnostic, Finding, Grid, ScoresSummary};

use crate::{Document, method_of};
use forecasts::Forecasts;

/// Spreadsheets are slow to open more.
const MOST_NUMBERS: usize = 8_000_000;
/// A sheet's rows, less its heading.
const MOST_ROWS: usize = 1_048_575;

impl Document<'_> {
    /// Every finished cell's forecasts, intervals and scores, with the levels outlined and their sums as formulas.
    /// Beside them are the history, last year, and the log of all that lies behind the numbers.
    ///
    /// # Errors
    /// Fails on more numbers than a workbook can hold.
    pub fn workbook(&self) -> Result<Vec<u8>, Diagnostic> {
        let hint = "Export CSV in its place, or ask for fewer levels, intervals or periods.";
        let (mut n_numbers, mut n_rows) = (0, 0);
        for finding in self.findings.cells.iter().flatten() {
            let Finding::Forecast { table, .. } = finding else { continue };
            for pair in &table.forecasts {
                n_numbers +=
                    pair.values.len() + pair.bands.iter().map(|band| 2 * band.low.len()).sum::<usize>();
                n_numbers += pair.baseline.as_ref().map_or(0, |baseline| baseline.len());
                n_rows = n_rows.max(table.series.len());
            }
        }
        for (count, most, what) in
            [(n_numbers, MOST_NUMBERS, "numbers"), (n_rows, MOST_ROWS, "rows in a sheet")]
        {
            if count > most {
                let (count, most) = (grouped(count), grouped(most));
                return Err(Diagnostic::new(
                    format!("The workbook would have {count} {what}; the limit is {most}."),
                    hint,
                ));
            }
        }
        self.fill().map_err(|error| Diagnostic::new(format!("The workbook cannot be written: {error}"), hint))
    }

    fn fill(&self) -> Result<Vec<u8>, XlsxError> {
        let (mut book, titles) = (Workbook::new(), self.titles());
        let mut unfinished = Vec::new();
        let mut about = vec![self.title().to_owned(), self.about()];
        about.extend(self.findings.data.notes.iter().map(|note| note.message.clone()));
        let (mut forecasts, mut boards, mut grids) = (1.., 1.., 1..);
        let numbered =
            |number: Option<usize>| number.filter(|&it| it > 1).map_or(String::new(), |it| format!(" {it}"));
        for (position, finding) in self.findings.cells.iter().enumerate() {
            let Some(finding) = finding else { continue };
            match finding {
                Finding::Forecast { table, adds_up, .. } => {
                    for (pair, &adds_up) in table.forecasts.iter().zip(adds_up) {
                        let number = numbered(forecasts.next());
                        let sums = match adds_up {
                            true => "Sums are formulas, so they follow a change to a bottom row.",
                            false => "These forecasts do not add up, so no level is a formula.",
                        };
                        about.push(format!("Forecast{number}. {} {sums}", method_of(pair, &titles)));
                        let plan = self.findings.plan.as_ref().filter(|_| number.is_empty());
                        let sheets = Forecasts { document: self, table, pair, adds_up, plan };
                        about.extend(sheets.omission().into_iter().chain(sheets.about()));
                        unfinished.extend(sheets.add_sheets(&mut book, &number)?);
                    }
                    about.extend(self.pin_notes(position).into_iter().map(|note| note.message));
                }
                Finding::Study(study) => {
                    about.push(study.verdict.clone());
                    for (grid, number) in study.tables.iter().zip(&mut grids) {
                        about.push(format!("Study {number}. {}. {}", grid.title, grid.about));
                        write_grid(book.add_worksheet().set_name(format!("Study {number}"))?, grid)?;
                    }
                    about.extend(study.notes.iter().map(|note| note.message.clone()));
                }
                Finding::Scores(scores) => {
                    let name = format!("Scores{}", numbered(boards.next()));
                    about.push(format!("{name}. Tested on {}, held out from fitting.", scores.held_out));
                    about.extend(scores.refused.iter().map(|problem| problem.message.clone()));
                    self.write_scores(book.add_worksheet().set_name(name)?, scores)?;
                }
            }
        }
        if let Some(track) = &self.findings.background.track {
            about.extend([&track.sentence].into_iter().chain(&track.overrides).cloned());
        }
        if let log @ [_, ..] = &self.log()[..] {
            about.push("Log. Every override, correction, adjustment, driver and fallback, with amounts in the data's units.".to_owned());
            log::write_log(book.add_worksheet().set_name("Log")?, log)?;
        }
        let sheet = book.add_worksheet().set_name("About")?.set_column_width(0, 110)?;
        for (row, line) in (0..).zip(&about) {
            let wrapped = Format::new().set_text_wrap();
            sheet.write_string_with_format(
                row,
                0,
                line,
                &if row == 0 { wrapped.set_bold() } else { wrapped },
            )?;
        }
        let file = book.save_to_buffer()?;
        drop(book);
        Ok(runs::completed(&file, &unfinished)?)
    }

    fn write_scores(&self, sheet: &mut Worksheet, scores: &ScoresSummary) -> Result<(), XlsxError> {
        let titles = self.titles();
        let levels = scores.levels.iter().map(|name| self.level_title(name)).chain(["Overall".to_owned()]);
        write_headings(sheet, &["Metric", "Model", "Reconciler"], &levels.collect::<Vec<_>>())?;
        sheet.set_column_width(1, 30)?.set_column_width(2, 24)?.set_freeze_panes(1, 3)?;
        let metrics = scores.rows.iter().take(1).flat_map(|row| &row.metrics).map(|scores| scores.metric);
        let rows = || {
            let own = scores.rows.iter().map(|row| (row, titles.reconcilers.title_of(&row.reconciler)));
            own.chain(scores.baseline.iter().map(|row| (row, "Baseline".to_owned())))
        };
        for (line, (metric, (row, reconciler))) in
            (1..).zip(metrics.flat_map(|metric| rows().map(move |row| (metric, row))))
        {
            sheet.write_row(
                line,
                0,
                [metric.title().to_owned(), titles.models.title_of(&row.model), reconciler],
            )?;
            let digits = Format::new().set_num_format(if metric.is_share() { "0.0%" } else { "#,##0.000" });
            let values =
                row.of(metric).into_iter().flat_map(|scores| scores.levels.iter().chain([&scores.overall]));
            for (column, value) in
                (3..).zip(values).filter_map(|(column, score)| Some((column, score.value?)))
            {
                sheet.write_number_with_format(line, column, value, &digits)?;
            }
        }
        Ok(())
    }
}

/// As much of a text as a cell holds.
fn fitting(text: &str) -> &str {
    text.char_indices().nth(32_000).map_or(text, |(end, _)| &text[..end])
}

fn write_grid(sheet: &mut Worksheet, grid: &Grid) -> Result<(), XlsxError> {
    let n_words =
        (0..grid.headings.len()).rposition(|column| !grid.is_numeric(column)).map_or(0, |last| last + 1);
    let (words, numbers) = grid.headings.split_at(n_words);
    write_headings(sheet, &words.iter().map(String::as_str).collect::<Vec<_>>(), numbers)?;
    let digits = Format::new().set_num_format("#,##0.000");
    for (line, row) in (1..).zip(&grid.rows) {
        for (column, datum) in (0..).zip(row) {
            match datum {
                Datum::Text(text) => sheet.write_string(line, column, text)?,
                Datum::Count(count) => sheet.write_number(line, column, *count)?,
                Datum::Score { value: Some(value) } => {
                    sheet.write_number_with_format(line, column, *value, &digits)?
                }
                Datum::Score { value: None } => continue,
            };
        }
    }
    Ok(())
}

/// The first row: the columns of words, and then those of numbers.
fn write_headings(sheet: &mut Worksheet, words: &[&str], numbers: &[String]) -> Result<(), XlsxError> {
    let left = Format::new().set_bold().set_border_bottom(FormatBorder::Thin);
    let right = left.clone().set_align(FormatAlign::Right);
    let headings =
        words.iter().map(|&text| (text, &left)).chain(numbers.iter().map(|text| (text.as_str(), &right)));
    for (column, (text, format)) in (0..).zip(headings) {
        sheet.write_string_with_format(0, column, text, format)?;
        sheet.set_column_width(column, (text.chars().count() + 2).clamp(14, 40) as f64)?;
    }
    sheet.set_repeat_rows(0, 0)?.set_landscape();
    Ok(())
}
