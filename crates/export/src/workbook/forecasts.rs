//! The sheets of one model's forecasts under one reconciler.

use std::collections::HashMap;

use rust_xlsxwriter::utility::{cell_range, cell_range_absolute};
use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet, XlsxError};
use tiercast_spec::wording::figures::decimals_for;
use tiercast_spec::words::grouped;
use tiercast_spec::{ForecastTable, PairForecast};

use super::runs::{ColumnSum, Runs};
use super::write_headings;
use crate::Document;

/// Spreadsheets outline no deeper.
const DEEPEST_GROUP: usize = 7;
/// A sum by keys scans the whole outline. Past so many cells scanned, the workbook would be slow to open.
const MOST_SCANNED: u64 = 500_000_000;

pub(super) struct Forecasts<'a> {
    pub document: &'a Document<'a>,
    pub table: &'a ForecastTable,
    pub pair: &'a PairForecast,
    pub adds_up: bool,
}

/// For each key, a number for each label. Sums by key match those, since they would read `*` or `<5` in a label as a pattern.
type Codes<'a> = Vec<HashMap<&'a str, usize>>;

impl<'a> Forecasts<'a> {
    /// `number` follows each sheet's name. Returns each sheet's position, with the numbers that it still lacks.
    pub fn add_sheets(&self, book: &mut Workbook, number: &str) -> Result<Vec<(usize, Runs<'a>)>, XlsxError> {
        let (outline, name) = (&self.document.findings.outline, format!("Forecast{number}"));
        let mut is_outlined = vec![false; self.table.series.len()];
        outline.iter().for_each(|row| is_outlined[row.series] = true);
        let others: Vec<_> = (0..is_outlined.len()).filter(|&series| !is_outlined[series]).collect();
        let scanned = others.len() as u64 * outline.len() as u64 * self.table.dates.len() as u64;
        let codes = (self.adds_up && (1..=MOST_SCANNED).contains(&scanned)).then(|| self.codes());

        let first = book.worksheets().len() + 1;
        let mut runs = vec![self.write_outline(book.add_worksheet().set_name(&name)?, codes.as_ref())?];
        if !others.is_empty() {
            let sheet = book.add_worksheet().set_name(format!("Other levels{number}"))?;
            runs.push(self.write_others(
                sheet,
                &others,
                codes.as_ref().map(|codes| (name.as_str(), codes)),
            )?);
        }
        if self.n_with_intervals() > 0 {
            runs.push(self.write_intervals(book.add_worksheet().set_name(format!("Intervals{number}"))?)?);
        }
        Ok((first..).zip(runs).collect())
    }

    /// How many of the first series came with their intervals.
    fn n_with_intervals(&self) -> usize {
        self.pair.bands.first().map_or(0, |band| band.low.len() / self.table.dates.len())
    }

    /// Says so where some intervals are left out.
    pub fn omission(&self) -> Option<String> {
        let count = self.n_with_intervals();
        (!self.pair.bands.is_empty() && count < self.table.series.len()).then(|| {
            format!(
                "With so many series, only the {} of the highest levels have their intervals here. The long CSV has them all.",
                grouped(count)
            )
        })
    }

    fn values(&self, of: &'a [f64], series: usize) -> &'a [f64] {
        &of[series * self.table.dates.len()..][..self.table.dates.len()]
    }

    /// As many decimals as a bottom series needs.
    fn digits(&self) -> Format {
        let bottom = self.document.findings.levels.last().map_or(1, |level| level.series) as f64;
        let total = self.values(&self.pair.values, 0).iter().fold(0.0, |most, value| value.abs().max(most));
        let is_whole = self.pair.values.iter().all(|value| value.fract() == 0.0);
        Format::new().set_num_format(
            match if is_whole { 0 } else { decimals_for(total / bottom, 3).min(6) } {
                0 => "#,##0".to_owned(),
                decimals => format!("#,##0.{}", "0".repeat(decimals)),
            },
        )
    }

    fn codes(&self) -> Codes<'a> {
        let mut codes = vec![HashMap::new(); self.table.keys.len()];
        for series in &self.table.series {
            for (codes, label) in codes.iter_mut().zip(&series.labels) {
                let next = codes.len() + 1;
                label.iter().for_each(|label| _ = codes.entry(label.as_str()).or_insert(next));
            }
        }
        codes
    }

    /// A series' key and code, for each key that it is not summed over.
    fn codes_of<'c>(
        &self,
        series: usize,
        codes: &'c Codes<'a>,
    ) -> impl Iterator<Item = (u16, usize)> + use<'a, 'c> {
        let labels = (0..).zip(self.table.series[series].labels.iter().zip(codes));
        labels.filter_map(|(key, (label, codes))| Some((key, *codes.get(label.as_deref()?)?)))
    }

    /// In every sheet the level and the keys follow one column of the sheet's own, and the periods follow them.
    fn first_period(&self) -> u16 {
        2 + self.table.keys.len() as u16
    }

    fn sum_column(&self) -> u16 {
        self.first_period() + self.table.dates.len() as u16
    }

    /// The outline's hidden columns follow its sums: the depth, and then any codes.
    fn depth_column(&self) -> u16 {
        self.sum_column() + 1
    }

    fn first_code(&self) -> u16 {
        self.depth_column() + 1
    }

    fn start(&self, sheet: &mut Worksheet, own: &str, last: &[String]) -> Result<(), XlsxError> {
        let words: Vec<_> =
            [own, "Level"].into_iter().chain(self.table.keys.iter().map(String::as_str)).collect();
        write_headings(sheet, &words, &[&self.document.findings.periods, last].concat())?;
        sheet.set_freeze_panes(1, 1).map(drop)
    }

    fn write_labels(&self, sheet: &mut Worksheet, row: u32, series: usize) -> Result<(), XlsxError> {
        let name = &self.table.series[series];
        sheet.write_string(row, 1, self.document.level_title(&name.level))?;
        let mut labels =
            (2..).zip(&name.labels).filter_map(|(column, label)| Some((column, label.as_ref()?)));
        labels.try_for_each(|(column, label)| sheet.write_string(row, column, label).map(drop))
    }

    /// Writes a series' forecasts and their sum.
    fn write_values(
        &self,
        (sheet, runs): (&mut Worksheet, &mut Runs<'a>),
        (row, series): (u32, usize),
        format: &Format,
        sum: Option<ColumnSum>,
    ) -> Result<(), XlsxError> {
        let (values, first, end) =
            (self.values(&self.pair.values, series), self.first_period(), self.sum_column());
        runs.write(sheet, (row, first), (values, sum), format)?;
        let across = Formula::new(format!("SUM({})", cell_range(row, first, row, end - 1)));
        sheet.write_formula_with_format(
            row,
            end,
            across.set_result(values.iter().sum::<f64>().to_string()),
            format,
        )?;
        self.write_labels(sheet, row, series)
    }

    fn write_outline(&self, sheet: &mut Worksheet, codes: Option<&Codes<'a>>) -> Result<Runs<'a>, XlsxError> {
        let (outline, plain) = (&self.document.findings.outline, self.digits());
        let (bold, mut runs) = (plain.clone().set_bold(), Runs::default());
        self.start(sheet, "Series", &["Sum".to_owned()])?;
        sheet.set_column_width(0, 36)?.group_symbols_above(true);
        for (row, own) in (1..).zip(outline) {
            let n_under =
                outline[row as usize..].iter().take_while(|other| other.depth > own.depth).count() as u32;
            let indented = Format::new().set_indent(own.depth as u8);
            sheet.write_string_with_format(
                row,
                0,
                &own.label,
                &if n_under > 0 { indented.set_bold() } else { indented },
            )?;
            let sum = (self.adds_up && n_under > 0).then(|| self.sum_of_children(row, n_under));
            let format = if n_under > 0 { &bold } else { &plain };
            self.write_values((sheet, &mut runs), (row, own.series), format, sum)?;
            if self.adds_up {
                sheet.write_number(row, self.depth_column(), own.depth as f64)?;
            }
            if n_under > 0 && own.depth < DEEPEST_GROUP {
                sheet.group_rows(row + 1, row + n_under)?;
            }
            for (key, code) in
                codes.filter(|_| n_under == 0).into_iter().flat_map(|it| self.codes_of(own.series, it))
            {
                sheet.write_number(row, self.first_code() + key, code as f64)?;
            }
        }
        if self.adds_up {
            sheet.write_string(0, self.depth_column(), "Depth")?.set_column_hidden(self.depth_column())?;
        }
        for (column, key) in (self.first_code()..).zip(&self.table.keys).filter(|_| codes.is_some()) {
            sheet.write_string(0, column, format!("{key}, by number"))?.set_column_hidden(column)?;
        }
        Ok(runs)
    }

    /// Sums the children among the `n_under` rows that follow a parent's.
    ///
    /// SUBTOTAL would pass over the rows that a filter hides, and a list of the children could be too long.
    fn sum_of_children(&self, row: u32, n_under: u32) -> ColumnSum {
        let (outline, rows) = (&self.document.findings.outline, (row + 1, row + n_under));
        let depth = outline[row as usize - 1].depth + 1;
        if outline[row as usize..][..n_under as usize].iter().all(|under| under.depth == depth) {
            return ColumnSum { before: "SUM(".to_owned(), rows, after: ")".to_owned() };
        }
        let depths = cell_range_absolute(rows.0, self.depth_column(), rows.1, self.depth_column());
        ColumnSum { before: "SUMIFS(".to_owned(), rows, after: format!(",{depths},{depth})") }
    }

    /// The levels that cut across the outline. `source` is the outline's sheet, to sum them from.
    fn write_others(
        &self,
        sheet: &mut Worksheet,
        others: &[usize],
        source: Option<(&str, &Codes<'a>)>,
    ) -> Result<Runs<'a>, XlsxError> {
        let mut runs = Runs::default();
        let (last, digits) = (self.document.findings.outline.len() as u32, self.digits());
        self.start(sheet, "Series", &["Sum".to_owned()])?;
        sheet.set_column_width(0, 36)?;
        for (row, &series) in (1..).zip(others) {
            let labels: Vec<_> =
                self.table.series[series].labels.iter().flatten().map(String::as_str).collect();
            sheet.write_string(row, 0, labels.join(" · "))?;
            let sum = source.map(|(name, codes)| {
                let test = |(key, code): (u16, usize)| {
                    let column = self.first_code() + key;
                    format!(",'{name}'!{},{code}", cell_range_absolute(1, column, last, column))
                };
                let tests: String = self.codes_of(series, codes).map(test).collect();
                ColumnSum { before: format!("SUMIFS('{name}'!"), rows: (1, last), after: tests + ")" }
            });
            self.write_values((sheet, &mut runs), (row, series), &digits, sum)?;
        }
        Ok(runs)
    }

    fn write_intervals(&self, sheet: &mut Worksheet) -> Result<Runs<'a>, XlsxError> {
        let (digits, mut runs) = (self.digits(), Runs::default());
        self.start(sheet, "Bound", &[])?;
        let bounds = || {
            self.pair
                .bands
                .iter()
                .flat_map(|band| [(band.level, "low", &band.low), (band.level, "high", &band.high)])
        };
        let lines =
            (0..self.n_with_intervals()).flat_map(|series| bounds().map(move |bound| (series, bound)));
        for (row, (series, (level, side, values))) in (1..).zip(lines) {
            sheet.write_string(row, 0, format!("{level}% {side}"))?;
            self.write_labels(sheet, row, series)?;
            runs.write(sheet, (row, self.first_period()), (self.values(values, series), None), &digits)?;
        }
        if let Some(omission) = self.omission() {
            sheet.write_string((self.n_with_intervals() * bounds().count() + 2) as u32, 0, omission)?;
        }
        Ok(runs)
    }
}
