//! The bottom series' final forecasts, as the system that the data came from takes them.

use std::collections::HashSet;
use std::io::{self, Write};

use ndarray::{Array2, ArrayView2, Axis};
use tiercast_spec::wording::figures::fixed;
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{
    Control, Diagnostic, KeyColumn, Layout, Role, SeriesName, Upload, UploadColumn, UploadField,
    UploadPreview,
};
use tiercast_table::{Separator, Sheet, format_dates};

use super::{Pair, Results, WriteError, check_pins, not_ready};

const MOST_DECIMALS: u8 = 6;
const ROWS_SHOWN: usize = 5;

/// The bottom series of a plan, in the data's units.
pub(super) struct BottomPlan {
    pub keys: Vec<String>,
    pub labels: Vec<Vec<String>>,
    pub values: Array2<f64>,
    /// Without the overrides.
    pub baseline: Array2<f64>,
}

/// The file, ready to be written.
pub(super) struct UploadFile {
    settings: Upload,
    /// Every key that a column can hold, with its label for each row of `units`.
    keys: Vec<(String, Vec<String>)>,
    dates: Vec<String>,
    /// The forecasts, in whole units of the last decimal.
    units: Array2<f64>,
    decimals: usize,
}

fn refuse(message: String, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::new(message, hint).at(Control::Upload)
}

impl Results {
    /// That of a forecast cell's first pair.
    pub(super) fn bottom_plan(&self, pairs: &[Pair]) -> Result<BottomPlan, Diagnostic> {
        let pair = pairs.first().ok_or_else(not_ready)?;
        check_pins(&pairs[..1])?;
        let rows: Vec<_> = self.items.bottom().collect();
        let labels = |&series: &usize| {
            self.series_name(series).labels.into_iter().map(Option::unwrap_or_default).collect()
        };
        Ok(BottomPlan {
            keys: self.keys(),
            labels: rows.iter().map(labels).collect(),
            values: pair.values().select(Axis(0), &rows),
            baseline: pair.baseline().select(Axis(0), &rows),
        })
    }

    pub(super) fn upload(&self, pairs: &[Pair]) -> Result<UploadFile, Diagnostic> {
        let plan = &self.bottom_plan(pairs)?;
        let (table, mut settings) = (&self.dataset.table, self.upload.clone());
        let keys = self.upload_keys(plan);
        if settings.columns.is_empty() {
            settings.columns = self.own_columns(&keys);
            let is_lacking = |key: &&String| {
                settings.columns.iter().all(|it| it.holds != UploadField::Key((*key).clone()))
            };
            let lacking: Vec<_> = plan.keys.iter().filter(is_lacking).collect();
            if !tell_apart(&settings.columns, &keys, plan.labels.len()) {
                let columns =
                    lacking.into_iter().map(|key| UploadColumn::new(key, UploadField::Key(key.clone())));
                settings.columns.splice(0..0, columns);
            }
        }
        settings.wide.get_or_insert(table.summary.layout == Layout::Wide);
        check_columns(&settings, &keys, plan)?;
        let is_whole = || self.dataset.panel.as_read().values().iter().all(|value| value.fract() == 0.0);
        let decimals = *settings.decimals.get_or_insert_with(|| if is_whole() { 0 } else { 2 });
        if decimals > MOST_DECIMALS {
            let message = format!("The file for upload cannot have {decimals} decimals.");
            return Err(refuse(message, format!("Give from 0 to {MOST_DECIMALS}.")));
        }
        let ahead = self.dataset.periods()..self.dataset.periods() + self.timeline.horizon;
        let pattern = settings.date_format.get_or_insert_with(|| table.date_format());
        let dates = format_dates(pattern, &table.calendar, ahead)?;
        let units = rounded((&plan.values * 10_f64.powi(decimals.into())).view());
        Ok(UploadFile { settings, keys, dates, units, decimals: decimals.into() })
    }

    /// The structure's keys, the codes or names beside them, and the keys that have one label throughout.
    fn upload_keys(&self, plan: &BottomPlan) -> Vec<(String, Vec<String>)> {
        let name = |labels: &Vec<String>| SeriesName {
            level: String::new(),
            labels: labels.iter().cloned().map(Some).collect(),
        };
        let table = self.with_aliases(tiercast_spec::ForecastTable {
            keys: plan.keys.clone(),
            series: plan.labels.iter().map(name).collect(),
            dates: Vec::new(),
            forecasts: Vec::new(),
        });
        let as_read =
            |label: &Option<String>| label.clone().filter(|it| it != KeyColumn::BLANK).unwrap_or_default();
        let labels = |key: usize| table.series.iter().map(|series| as_read(&series.labels[key])).collect();
        let constant = self
            .dataset
            .table
            .keys
            .iter()
            .filter(|key| key.labels.len() == 1 && !table.keys.contains(&key.name));
        (table.keys.iter().enumerate().map(|(key, name)| (name.clone(), labels(key))))
            .chain(constant.map(|key| {
                (key.name.clone(), vec![as_read(&key.labels.first().cloned()); plan.labels.len()])
            }))
            .collect()
    }

    /// The data's keys, date and value, in its order and under its names.
    fn own_columns(&self, keys: &[(String, Vec<String>)]) -> Vec<UploadColumn> {
        let data = &self.dataset.table.summary;
        let is_only = |role| data.columns.iter().filter(|column| column.role == role).count() == 1;
        let mut columns = Vec::new();
        for column in &data.columns {
            let holds = match column.role {
                Role::Time if is_only(Role::Time) && data.layout == Layout::Long => UploadField::Date,
                Role::Value if is_only(Role::Value) => UploadField::Forecast,
                _ if keys.iter().any(|(name, _)| *name == column.name) => {
                    UploadField::Key(column.name.clone())
                }
                _ => continue,
            };
            columns.push(UploadColumn::new(&column.name, holds));
        }
        for (name, field) in [("date", UploadField::Date), (&data.value_name, UploadField::Forecast)] {
            if columns.iter().all(|column| column.holds != field) {
                columns.push(UploadColumn::new(name, field));
            }
        }
        columns
    }
}

fn labels_of<'k>(keys: &'k [(String, Vec<String>)], name: &str) -> Option<&'k [String]> {
    keys.iter().find(|key| key.0 == name).map(|key| &key.1[..])
}

fn tell_apart(columns: &[UploadColumn], keys: &[(String, Vec<String>)], n_rows: usize) -> bool {
    let labels = |column: &UploadColumn| {
        if let UploadField::Key(name) = &column.holds { labels_of(keys, name) } else { None }
    };
    let used: Vec<_> = columns.iter().filter_map(labels).collect();
    let mut seen = HashSet::new();
    (0..n_rows).all(|row| seen.insert(used.iter().map(|labels| &labels[row]).collect::<Vec<_>>()))
}

fn check_columns(
    settings: &Upload,
    keys: &[(String, Vec<String>)],
    plan: &BottomPlan,
) -> Result<(), Diagnostic> {
    let count = |field: UploadField| settings.columns.iter().filter(|column| column.holds == field).count();
    for column in &settings.columns {
        if let UploadField::Key(name) = &column.holds
            && labels_of(keys, name).is_none()
        {
            let message =
                format!("The file for upload cannot have \"{name}\", which is no key of the forecasts.");
            return Err(refuse(
                message,
                format!("The keys are {}.", quoted_list(keys.iter().map(|key| &key.0))),
            ));
        }
    }
    if count(UploadField::Forecast) != 1 || (count(UploadField::Date) == 0 && settings.wide != Some(true)) {
        let message = "The file for upload needs a column of dates, and one column of forecasts.";
        return Err(refuse(message.to_owned(), "Add what it lacks to its columns."));
    }
    if !tell_apart(&settings.columns, keys, plan.labels.len()) {
        let message = "The columns of the file for upload do not tell its series apart.";
        return Err(refuse(message.to_owned(), format!("Give it the keys {}.", quoted_list(&plan.keys))));
    }
    Ok(())
}

/// Rounds each value up or down, so that every period's sum is within 1 of what it was, and the whole sum within ½.
///
/// Those that are owed the most so far go up, so an item that sells 0.3 a month gets a unit every few months.
fn rounded(values: ArrayView2<f64>) -> Array2<f64> {
    let is_whole = |value: f64| (value - value.round()).abs() < 1e-6;
    let mut units = values.mapv(|value| if is_whole(value) { value.round() } else { value.floor() });
    let (mut owed, mut all_owed) = (vec![0.0; values.nrows()], 0.0_f64);
    for (values, mut units) in values.columns().into_iter().zip(units.columns_mut()) {
        let mut open: Vec<_> = (0..values.len()).filter(|&row| !is_whole(values[row])).collect();
        for &row in &open {
            owed[row] += values[row] - units[row];
            all_owed += values[row] - units[row];
        }
        open.sort_by(|&one, &other| owed[other].total_cmp(&owed[one]));
        for &row in open.iter().take(all_owed.round() as usize) {
            units[row] += 1.0;
            owed[row] -= 1.0;
            all_owed -= 1.0;
        }
    }
    units
}

impl UploadFile {
    fn is_wide(&self) -> bool {
        self.settings.wide == Some(true)
    }

    fn number(&self, units: f64) -> f64 {
        units / 10_f64.powi(self.decimals as i32)
    }

    fn n_rows(&self) -> usize {
        if self.is_wide() { self.units.nrows() } else { self.units.len() }
    }

    pub fn write(&self, separator: Separator, out: &mut dyn Write) -> Result<(), WriteError> {
        Ok(self.write_rows(separator, self.n_rows(), out)?)
    }

    fn write_rows(&self, separator: Separator, n_rows: usize, out: &mut dyn Write) -> io::Result<()> {
        let has_semicolons = self.settings.semicolons && separator == Separator::Comma;
        let mut sheet = Sheet::new(if has_semicolons { Separator::Semicolon } else { separator }, out);
        let columns =
            || self.settings.columns.iter().filter(|it| !(self.is_wide() && it.holds == UploadField::Date));
        for column in columns() {
            match column.holds {
                UploadField::Forecast if self.is_wide() => {
                    sheet.texts(self.dates.iter().map(String::as_str))?
                }
                _ => sheet.texts([column.name.as_str()])?,
            }
        }
        sheet.end_row()?;
        let width = if self.is_wide() { self.dates.len() } else { 1 };
        for row in 0..n_rows {
            let (series, step) = (row * width / self.dates.len(), row * width % self.dates.len());
            for column in columns() {
                match &column.holds {
                    UploadField::Key(name) => {
                        sheet.texts(labels_of(&self.keys, name).map(|it| it[series].as_str()))?
                    }
                    UploadField::Text(text) => sheet.texts([text.as_str()])?,
                    UploadField::Date => sheet.texts([self.dates[step].as_str()])?,
                    _ => (step..step + width).try_for_each(|step| {
                        sheet.rounded(self.number(self.units[(series, step)]), self.decimals)
                    })?,
                }
            }
            sheet.end_row()?;
        }
        if self.settings.total_row && n_rows == self.n_rows() {
            let mut title = Some("Total");
            let sums =
                if self.is_wide() { self.units.sum_axis(Axis(0)).to_vec() } else { vec![self.units.sum()] };
            for column in columns() {
                match column.holds {
                    UploadField::Forecast => {
                        sums.iter().try_for_each(|&sum| sheet.rounded(self.number(sum), self.decimals))?
                    }
                    _ => sheet.texts([title.take().unwrap_or_default()])?,
                }
            }
            sheet.end_row()?;
        }
        sheet.finish()
    }

    pub fn preview(&self) -> UploadPreview {
        let (mut preview, mut start) = (UploadPreview::default(), Vec::new());
        self.write_rows(Separator::Comma, self.n_rows().min(ROWS_SHOWN), &mut start)
            .expect("writing to memory cannot fail");
        preview.lines = String::from_utf8_lossy(&start).lines().map(str::to_owned).collect();
        let keys = self.keys.iter().map(|(name, _)| UploadField::Key(name.clone()));
        preview.fields = keys.chain([UploadField::Date, UploadField::Forecast]).collect();
        (preview.rows, preview.control_total) = (self.n_rows(), self.number(self.units.sum()));
        preview.sentence = format!(
            "The file for upload has {}, and its control total is {}.",
            counted(preview.rows, "row", "rows"),
            fixed(preview.control_total, self.decimals)
        );
        preview.in_effect = self.settings.clone();
        preview
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_keeps_the_sums_the_slow_items_and_what_is_whole() {
        let mut random = fastrand::Rng::with_seed(3);
        let values = Array2::from_shape_fn((200, 24), |(row, _)| match row % 4 {
            0 => 0.3,
            1 => f64::from(random.u8(..3)),
            _ => 50.0 * random.f64() - 10.0,
        });
        let units = rounded(values.view());
        let largest_gap =
            |axis| (units.sum_axis(axis) - values.sum_axis(axis)).fold(0.0, |most, it| it.abs().max(most));
        assert!(largest_gap(Axis(0)) <= 1.0 && largest_gap(Axis(1)) < 1.0);
        assert_eq!(units.sum(), values.sum().round());
        assert!(units.iter().zip(&values).all(|(unit, value)| [value.floor(), value.ceil()].contains(unit)));
    }
}
