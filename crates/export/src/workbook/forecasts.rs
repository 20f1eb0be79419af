//! The sheets of one model's forecasts under one reconciler.

use std::collections::HashMap;

use rust_xlsxwriter::utility::{cell_range, cell_range_absolute};
use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet, XlsxError};
use tiercast_spec::wording::figures::decimals_for;
use tiercast_spec::words::grouped;
use tiercast_spec::{ForecastTable, PairForecast};

use super::write_headings;
use crate::Document;

/// Spreadsheets outline no deeper.
const DEEPEST_GROUP: usize = 7;
/// A sum by keys scans the whole outline. Past so many cells scanned, the workbook would be slow to open.
const MOST_SCANNED: u64 = 500_000_000;
/// The most bounds of one forecast's intervals. They are several times the forecasts, and seldom read in such numbers.
const MOST_BOUNDS: usize = 500_000;

pub(super) struct Forecasts<'a> {
    pub document: &'a Document<'a>,
    pub table: &'a ForecastTable,
    pub pair: &'a PairForecast,
    pub adds_up: bool,
}

/// For each key, a number for each label. Sums by key match those, since they would read `*` or `<5` in a label as a pattern.
type Codes<'a> = Vec<HashMap<&'a str, usize>>;

impl<'a> Forecasts<'a> {
    /// `number` follows each sheet's name.
    pub fn add_sheets(&self, book: &mut Workbook, number: &str) -> Result<(), XlsxError> {
        let (outline, name) = (&self.document.findings.outline, format!("Forecast{number}"));
        let mut is_outlined = vec![false; self.table.series.len()];
        outline.iter().for_each(|row| is_outlined[row.series] = true);
        let others: Vec<_> = (0..is_outlined.len()).filter(|&series| !is_outlined[series]).collect();
        let scanned = others.len() as u64 * outline.len() as u64 * self.table.dates.len() as u64;
        let codes = (self.adds_up && (1..=MOST_SCANNED).contains(&scanned)).then(|| self.codes());

        self.write_outline(book.add_worksheet().set_name(&name)?, codes.as_ref())?;
        if !others.is_empty() {
            let sheet = book.add_worksheet().set_name(format!("Other levels{number}"))?;
            self.write_others(sheet, &others, codes.as_ref().map(|codes| (name.as_str(), codes)))?;
        }
        if self.n_with_intervals() > 0 {
            self.write_intervals(book.add_worksheet().set_name(format!("Intervals{number}"))?)?;
        }
        Ok(())
    }

    /// How many of the first series have their intervals written.
    pub fn n_with_intervals(&self) -> usize {
        let sizes = self.document.findings.levels.iter().map(|level| level.series);
        match self.table.dates.len() * 2 * self.pair.bands.len() {
            0 => 0,
            bounds => whole_levels_within(sizes, MOST_BOUNDS / bounds),
        }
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

    fn first_code(&self) -> u16 {
        self.first_period() + self.table.dates.len() as u16 + 1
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

    /// Writes a series' forecasts and their sum. A formula carries its result, for readers that compute nothing.
    fn write_values(
        &self,
        sheet: &mut Worksheet,
        (row, series): (u32, usize),
        format: &Format,
        formula: impl Fn(u16) -> Option<String>,
    ) -> Result<(), XlsxError> {
        let (values, first, end) =
            (self.values(&self.pair.values, series), self.first_period(), self.first_code() - 1);
        let sum = (Some(format!("SUM({})", cell_range(row, first, row, end - 1))), values.iter().sum());
        let cells = (first..).zip(values).map(|(column, &value)| (formula(column), value)).chain([sum]);
        for (column, (formula, value)) in (first..).zip(cells) {
            match formula.map(|text| Formula::new(text).set_result(value.to_string())) {
                Some(formula) => sheet.write_formula_with_format(row, column, formula, format)?,
                None => sheet.write_number_with_format(row, column, value, format)?,
            };
        }
        self.write_labels(sheet, row, series)
    }

    fn write_outline(&self, sheet: &mut Worksheet, codes: Option<&Codes<'a>>) -> Result<(), XlsxError> {
        let (outline, plain) = (&self.document.findings.outline, self.digits());
        let bold = plain.clone().set_bold();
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
            // SUBTOTAL passes over the subtotals within its range.
            let subtotal = |column| {
                let range = || cell_range(row + 1, column, row + n_under, column);
                (self.adds_up && n_under > 0).then(|| format!("SUBTOTAL(9,{})", range()))
            };
            self.write_values(sheet, (row, own.series), if n_under > 0 { &bold } else { &plain }, subtotal)?;
            if n_under > 0 && own.depth < DEEPEST_GROUP {
                sheet.group_rows(row + 1, row + n_under)?;
            }
            for (key, code) in
                codes.filter(|_| n_under == 0).into_iter().flat_map(|it| self.codes_of(own.series, it))
            {
                sheet.write_number(row, self.first_code() + key, code as f64)?;
            }
        }
        for (column, key) in (self.first_code()..).zip(&self.table.keys).filter(|_| codes.is_some()) {
            sheet.write_string(0, column, format!("{key}, by number"))?.set_column_hidden(column)?;
        }
        Ok(())
    }

    /// The levels that cut across the outline. `source` is the outline's sheet, to sum them from.
    fn write_others(
        &self,
        sheet: &mut Worksheet,
        others: &[usize],
        source: Option<(&str, &Codes<'a>)>,
    ) -> Result<(), XlsxError> {
        let (last, digits) = (self.document.findings.outline.len() as u32, self.digits());
        self.start(sheet, "Series", &["Sum".to_owned()])?;
        sheet.set_column_width(0, 36)?;
        for (row, &series) in (1..).zip(others) {
            let labels: Vec<_> =
                self.table.series[series].labels.iter().flatten().map(String::as_str).collect();
            sheet.write_string(row, 0, labels.join(" · "))?;
            let sum = |column| {
                let (name, codes) = source?;
                let test = |(key, code): (u16, usize)| {
                    let column = self.first_code() + key;
                    format!(",'{name}'!{},{code}", cell_range_absolute(1, column, last, column))
                };
                let tests: String = self.codes_of(series, codes).map(test).collect();
                Some(format!("SUMIFS('{name}'!{}{tests})", cell_range(1, column, last, column)))
            };
            self.write_values(sheet, (row, series), &digits, sum)?;
        }
        Ok(())
    }

    fn write_intervals(&self, sheet: &mut Worksheet) -> Result<(), XlsxError> {
        let digits = self.digits();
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
            for (column, &value) in
                (self.first_period()..).zip(self.values(values, series)).filter(|it| it.1.is_finite())
            {
                sheet.write_number_with_format(row, column, value, &digits)?;
            }
        }
        if let Some(omission) = self.omission() {
            sheet.write_string((self.n_with_intervals() * bounds().count() + 2) as u32, 0, omission)?;
        }
        Ok(())
    }
}

/// The series of as many of the first levels as have at most `most` together.
fn whole_levels_within(sizes: impl Iterator<Item = usize>, most: usize) -> usize {
    let so_far = sizes.scan(0, |sum, size| {
        *sum += size;
        Some(*sum)
    });
    so_far.take_while(|&sum| sum <= most).last().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    #[test]
    fn intervals_stop_before_the_first_level_that_does_not_fit() {
        let within = |most| super::whole_levels_within([1, 3, 50, 2, 100].into_iter(), most);
        assert_eq!([0, 1, 53, 54, 156].map(within), [0, 1, 4, 54, 156]);
    }
}
