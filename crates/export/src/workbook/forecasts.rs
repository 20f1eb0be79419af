//! The sheets of one model's forecasts under one reconciler.

use std::collections::HashMap;

use rust_xlsxwriter::utility::{cell_range, cell_range_absolute, row_col_to_cell};
use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet, XlsxError};
use tiercast_spec::plan::PlanFindings;
use tiercast_spec::wording::figures::decimals_for;
use tiercast_spec::words::grouped;
use tiercast_spec::{ForecastTable, OverTime, PairForecast};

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
    /// For the first forecast, which has last year and the history beside it.
    pub plan: Option<&'a PlanFindings>,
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
        let findings = self.document.findings;
        let (history, periods) = (&findings.background, &findings.periods[..]);
        let last_year =
            self.plan.map(|plan| &plan.last_year).filter(|values| values.iter().any(|it| it.is_finite()));
        for (name, values, labels) in [
            (format!("Statistical{number}"), self.pair.baseline.as_ref(), periods),
            (format!("Budget{number}"), self.pair.budget.as_ref().filter(|_| self.plan.is_some()), periods),
            ("Last year".to_owned(), last_year, &history.last_year_periods[..]),
            ("History".to_owned(), self.plan.map(|_| &history.history), &history.history_periods[..]),
        ] {
            if let Some(values) = values.filter(|_| !labels.is_empty()) {
                let rows = outline.iter().map(|row| row.series).chain(others.iter().copied());
                runs.push(self.write_plain(book.add_worksheet().set_name(name)?, rows, values, labels)?);
            }
        }
        Ok((first..).zip(runs).collect())
    }

    /// What the sheets beside the forecasts hold.
    pub fn about(&self) -> Vec<String> {
        let (findings, mut lines) = (self.document.findings, Vec::new());
        if self.pair.baseline.is_some() {
            lines.push(
                "These forecasts include overrides. Statistical has them without, and Log lists each one."
                    .to_owned(),
            );
        }
        let Some(plan) = self.plan else { return lines };
        if plan.headline.price.is_some() {
            lines.push(format!(
                "The forecasts and last year are {}, and the history is not.",
                self.document.measure()
            ));
        }
        let verb = match self.over_time() {
            OverTime::Mean => "is the mean of",
            OverTime::Last => "has the value of",
            _ => "sums",
        };
        lines.push(format!("The column \"Last year\" {verb} {}.", plan.headline.last_title));
        let (kept, all) = (findings.background.history_periods.len(), findings.data.periods);
        let part = if kept < all {
            format!("the last {}", findings.data.frequency.count(kept))
        } else {
            "the data".to_owned()
        };
        lines.push(format!("History has {part} as read, with any gaps filled and no corrections."));
        lines
    }

    /// A row of numbers for each series, in the same rows as the outline has them.
    fn write_plain(
        &self,
        sheet: &mut Worksheet,
        series: impl Iterator<Item = usize>,
        values: &'a [f64],
        labels: &[String],
    ) -> Result<Runs<'a>, XlsxError> {
        let (digits, mut runs) = (self.digits(), Runs::default());
        self.start(sheet, "Series", labels)?;
        sheet.set_column_width(0, 36)?;
        for (row, series) in (1..).zip(series) {
            sheet.write_string(row, 0, self.name(series))?;
            self.write_labels(sheet, row, series)?;
            let own = values.chunks(labels.len()).nth(series).unwrap_or_default();
            let start = own.iter().take_while(|value| value.is_nan()).count();
            runs.write(sheet, (row, self.first_period() + start as u16), (&own[start..], None), &digits)?;
        }
        Ok(runs)
    }

    fn name(&self, series: usize) -> String {
        let labels: Vec<_> = self.table.series[series].labels.iter().flatten().map(String::as_str).collect();
        if labels.is_empty() { "Total".to_owned() } else { labels.join(" · ") }
    }

    fn over_time(&self) -> OverTime {
        self.document.findings.plan.as_ref().map(|plan| plan.headline.over_time).unwrap_or_default()
    }

    /// The heading of the one number for all of a row's periods, and its formula.
    fn across(&self, row: u32) -> (&'static str, String) {
        let last = self.sum_column() - 1;
        let all = cell_range(row, self.first_period(), row, last);
        match self.over_time() {
            OverTime::Mean => ("Mean", format!("AVERAGE({all})")),
            OverTime::Last => ("At the end", row_col_to_cell(row, last)),
            _ => ("Sum", format!("SUM({all})")),
        }
    }

    /// The headings from the first period on, where rows end with their sums.
    fn headings(&self) -> Vec<String> {
        let compared = ["Last year", "Change"].into_iter().filter(|_| self.plan.is_some());
        let last = [self.across(0).0]
            .into_iter()
            .chain(compared)
            .chain(self.pair.baseline.as_ref().map(|_| "Of which overrides"));
        self.document.findings.periods.iter().cloned().chain(last.map(str::to_owned)).collect()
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
        self.sum_column() + 1 + 2 * u16::from(self.plan.is_some()) + u16::from(self.pair.baseline.is_some())
    }

    fn first_code(&self) -> u16 {
        self.depth_column() + 1
    }

    fn start(&self, sheet: &mut Worksheet, own: &str, numbers: &[String]) -> Result<(), XlsxError> {
        let words: Vec<_> =
            [own, "Level"].into_iter().chain(self.table.keys.iter().map(String::as_str)).collect();
        write_headings(sheet, &words, numbers)?;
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
        let whole = |values: &[f64]| self.over_time().of(values.iter().copied());
        let (across, sum) = (Formula::new(self.across(row).1), whole(values));
        sheet.write_formula_with_format(row, end, across.set_result(sum.to_string()), format)?;
        if let Some(&last) = self.plan.and_then(|plan| plan.last.get(series)).filter(|last| last.is_finite())
        {
            sheet.write_number_with_format(row, end + 1, last, format)?;
            if last > 0.0 {
                let change = Formula::new(format!(
                    "{}/{}-1",
                    row_col_to_cell(row, end),
                    row_col_to_cell(row, end + 1)
                ));
                let share = format.clone().set_num_format("+0.0%;-0.0%;0.0%");
                sheet.write_formula_with_format(
                    row,
                    end + 2,
                    change.set_result((sum / last - 1.0).to_string()),
                    &share,
                )?;
            }
        }
        if let Some(baseline) =
            self.pair.baseline.as_ref().map(|it| self.values(it, series)).filter(|&it| it != values)
        {
            let overrides = sum - whole(baseline);
            sheet.write_number_with_format(
                row,
                self.depth_column() - 1,
                overrides,
                &format.clone().set_background_color(0xFDF3D0),
            )?;
        }
        self.write_labels(sheet, row, series)
    }

    fn write_outline(&self, sheet: &mut Worksheet, codes: Option<&Codes<'a>>) -> Result<Runs<'a>, XlsxError> {
        let (outline, plain) = (&self.document.findings.outline, self.digits());
        let (bold, mut runs) = (plain.clone().set_bold(), Runs::default());
        self.start(sheet, "Series", &self.headings())?;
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
        self.start(sheet, "Series", &self.headings())?;
        sheet.set_column_width(0, 36)?;
        for (row, &series) in (1..).zip(others) {
            sheet.write_string(row, 0, self.name(series))?;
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
        self.start(sheet, "Bound", &self.document.findings.periods)?;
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
