//! Rows of numbers or of like formulas, which go into the file without being held as cells.
//!
//! The library holds about 200 bytes for each cell, and its streaming mode needs files, which a tab lacks.
//! So it is given only the two ends of such a run, and the rest is put between them in the file that it made.

use std::io::{self, BufWriter, Cursor, Write};

use rust_xlsxwriter::utility::{cell_range, row_col_to_cell};
use rust_xlsxwriter::{Format, Formula, Worksheet, XlsxError};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

/// What one sheet still lacks, from the top down.
#[derive(Default)]
pub(super) struct Runs<'a>(Vec<Run<'a>>);

struct Run<'a> {
    row: u32,
    first: u16,
    between: &'a [f64],
    sum: Option<ColumnSum>,
}

/// A formula over some rows of a cell's own column. It is written as it is, so it must hold no user's text.
pub(super) struct ColumnSum {
    pub before: String,
    pub rows: (u32, u32),
    pub after: String,
}

impl ColumnSum {
    fn text(&self, column: u16) -> String {
        format!("{}{}{}", self.before, cell_range(self.rows.0, column, self.rows.1, column), self.after)
    }
}

impl<'a> Runs<'a> {
    /// Writes numbers rightward from a cell, and leaves blank what is not a number.
    /// A formula carries its number too, for readers that compute nothing.
    pub fn write(
        &mut self,
        sheet: &mut Worksheet,
        (row, first): (u32, u16),
        (values, sum): (&'a [f64], Option<ColumnSum>),
        format: &Format,
    ) -> Result<(), XlsxError> {
        let between = match values {
            [_, between @ .., _] if values.iter().all(|value| value.is_finite()) => between,
            _ => &[],
        };
        let cells = (first..).zip(values).step_by(1 + between.len());
        for (column, &value) in cells.filter(|(_, value)| value.is_finite()) {
            match sum.as_ref().map(|sum| Formula::new(sum.text(column)).set_result(value.to_string())) {
                Some(formula) => sheet.write_formula_with_format(row, column, formula, format)?,
                None => sheet.write_number_with_format(row, column, value, format)?,
            };
        }
        self.0.extend((!between.is_empty()).then_some(Run { row, first, between, sum }));
        Ok(())
    }

    fn complete(&self, mut sheet: &str, out: &mut impl Write) -> io::Result<()> {
        for Run { row, first, between, sum } in &self.0 {
            let (length, style) = end_of_cell(sheet, &row_col_to_cell(*row, *first))
                .ok_or_else(|| io::Error::other("a row of numbers has lost its first cell"))?;
            out.write_all(&sheet.as_bytes()[..length])?;
            for (column, value) in (first + 1..).zip(*between) {
                let formula =
                    sum.as_ref().map_or(String::new(), |sum| format!("<f>{}</f>", sum.text(column)));
                write!(
                    out,
                    r#"<c r="{}"{style}>{formula}<v>{value}</v></c>"#,
                    row_col_to_cell(*row, column)
                )?;
            }
            sheet = &sheet[length..];
        }
        out.write_all(sheet.as_bytes())?;
        out.flush()
    }
}

/// Where a cell's element ends, and its attributes after its name. No text can pass for it, since `<` is escaped there.
fn end_of_cell<'s>(sheet: &'s str, name: &str) -> Option<(usize, &'s str)> {
    let (_, rest) = sheet.split_once(&format!(r#"<c r="{name}""#))?;
    let (attributes, rest) = rest.split_once('>')?;
    Some((sheet.len() - rest.split_once("</c>")?.1.len(), attributes))
}

/// The workbook `file` with all its numbers. Each sheet goes by its position, counted from 1.
pub(super) fn completed(file: &[u8], sheets: &[(usize, Runs)]) -> io::Result<Vec<u8>> {
    let (mut parts, mut whole) =
        (ZipArchive::new(Cursor::new(file))?, ZipWriter::new(Cursor::new(Vec::new())));
    for idx in 0..parts.len() {
        let part = parts.by_index(idx)?;
        let name = part.name()?.into_owned();
        match sheets.iter().find(|(position, _)| name == format!("xl/worksheets/sheet{position}.xml")) {
            Some((_, runs)) => {
                whole.start_file(name, SimpleFileOptions::DEFAULT)?;
                runs.complete(&io::read_to_string(part)?, &mut BufWriter::new(&mut whole))?;
            }
            None => whole.raw_copy_file(part)?,
        }
    }
    Ok(whole.finish()?.into_inner())
}

#[cfg(test)]
mod tests {
    use rust_xlsxwriter::Workbook;

    use super::*;

    #[test]
    fn a_completed_sheet_is_the_one_that_the_library_would_write() {
        let long: Vec<_> = (0..60).map(|step| f64::from(step - 7) / 3.0).collect();
        let rows =
            [&long[..], &[], &[1.0], &[1.0, 2.0], &[1e-9, -2.5, 3e20], &[f64::NAN, 2.0, 3.0], &long[5..]];
        let (mut book, mut runs, format) =
            (Workbook::new(), Runs::default(), Format::new().set_num_format("0.0"));
        let plain = book.add_worksheet();
        for (row, values) in (8..).zip(rows) {
            for (column, &value) in (2..).zip(values).filter(|cell| cell.1.is_finite()) {
                let range = cell_range(0, column, 5, column);
                let formula =
                    Formula::new(format!("SUMIFS('A b'!{range},$A$1:$A$6,2)")).set_result(value.to_string());
                plain.write_number_with_format(row, column, value, &format).unwrap();
                plain.write_formula_with_format(row + 10, column, formula, &format).unwrap();
            }
        }
        let sheet = book.add_worksheet();
        (8..)
            .zip(rows)
            .for_each(|(row, values)| runs.write(sheet, (row, 2), (values, None), &format).unwrap());
        let sum = || {
            Some(ColumnSum { before: "SUMIFS('A b'!".into(), rows: (0, 5), after: ",$A$1:$A$6,2)".into() })
        };
        (18..)
            .zip(rows)
            .for_each(|(row, values)| runs.write(sheet, (row, 2), (values, sum()), &format).unwrap());

        let file = completed(&book.save_to_buffer().unwrap(), &[(2, runs)]).unwrap();
        let mut parts = ZipArchive::new(Cursor::new(file)).unwrap();
        let [plain, completed] = [1, 2].map(|position| {
            let part = parts.by_name(&format!("xl/worksheets/sheet{position}.xml")).unwrap();
            io::read_to_string(part).unwrap().replace(r#" tabSelected="1""#, "")
        });
        assert!(plain.contains(r#"<c r="AB9" s="1"><v>6</v></c>"#), "{plain}");
        assert_eq!(plain, completed);
    }
}
