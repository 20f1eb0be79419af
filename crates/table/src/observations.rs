//! The last layer: a value for each series and period.

use std::collections::{BTreeMap, BTreeSet};

use ndarray::Array2;
use tiercast_spec::{
    Column, DataSummary, DateOrder, Diagnostic, Frequency, KeyColumn, Layout, Reading, Role,
};

use crate::dates::{self, Stamp};
use crate::{Calendar, bytes, grid::Grid};

/// A table's series on one calendar.
#[derive(Debug, Clone)]
pub struct Observations {
    /// The periods.
    pub calendar: Calendar,
    /// The keys, in the file's order.
    pub keys: Vec<KeyColumn>,
    /// Series × periods, with NaN where there is no value.
    pub values: Array2<f64>,
    /// How the file was read.
    pub summary: DataSummary,
}

/// One series of a file of forecasts.
#[derive(Debug, Clone, PartialEq)]
pub struct SuppliedSeries {
    /// Its label for each key; nothing where that key is summed over.
    pub labels: Vec<Option<String>>,
    /// Periods and their values, in order.
    pub points: Vec<(usize, f64)>,
}

fn stamp(text: &str) -> Option<Stamp> {
    dates::parse(text)?.in_order(DateOrder::Dmy)
}

fn unreadable(row: usize) -> Diagnostic {
    Diagnostic::new(format!("Row {row} cannot be read."), "Check its date and its value.")
}

/// Reads a long table whose last column holds the values, or a wide one.
pub fn read(bytes: &[u8], _: &Reading, _: &[String]) -> Result<Observations, Diagnostic> {
    let mut notes = Vec::new();
    let text = bytes::decode(bytes, &mut notes)?;
    let grid = Grid::new(&text)?;
    let width = grid.names.len();
    let periods: Vec<_> = (0..width).filter_map(|idx| Some((idx, stamp(&grid.header[idx])?))).collect();
    let top = grid.top(1, width).pop().ok_or_else(|| unreadable(2))?;
    let time = top.iter().position(|cell| stamp(cell).is_some()).filter(|_| periods.is_empty());
    let is_key = |&idx: &usize| match time {
        Some(time) => idx != time && idx + 1 != width,
        None => periods.iter().all(|period| period.0 != idx),
    };
    let key_columns: Vec<_> = (0..width).filter(is_key).collect();
    let mut series = BTreeMap::<Vec<String>, Vec<_>>::new();
    let (mut moments, mut rows) = (BTreeSet::new(), 0);
    moments.extend(periods.iter().map(|period| period.1.moment));
    grid.for_each_row(|row| {
        rows += 1;
        let points =
            series.entry(key_columns.iter().map(|&idx| row.cell(idx).to_owned()).collect()).or_default();
        let own = time.map(|time| stamp(row.cell(time)).ok_or_else(|| unreadable(row.number))).transpose()?;
        moments.extend(own.map(|stamp| stamp.moment));
        for (idx, stamp) in periods.iter().copied().chain(own.map(|stamp| (width - 1, stamp))) {
            points.push((stamp.moment, row.cell(idx).parse::<f64>().map_err(|_| unreadable(row.number))?));
        }
        Ok(())
    })?;
    let (first, last) = moments.first().copied().zip(moments.last().copied()).ok_or_else(|| unreadable(2))?;
    let day = moments.iter().map(|moment| moment.day()).max().unwrap_or(1);
    let calendar = (Frequency::ALL
        .into_iter()
        .rev()
        .map(|frequency| Calendar::anchored(frequency, first, day)))
    .find(|calendar| moments.iter().all(|&moment| calendar.moment(calendar.period_of(moment)) == moment))
    .ok_or_else(|| unreadable(2))?;
    let n_periods = calendar.period_of(last) as usize + 1;
    let mut values = Array2::from_elem((series.len(), n_periods), f64::NAN);
    for (mut row, points) in values.rows_mut().into_iter().zip(series.values()) {
        points.iter().for_each(|&(moment, value)| row[calendar.period_of(moment) as usize] = value);
    }
    let key = |(position, &idx): (usize, &usize)| {
        let labels: Vec<_> =
            BTreeSet::from_iter(series.keys().map(|tuple| tuple[position].clone())).into_iter().collect();
        let codes = series
            .keys()
            .map(|tuple| labels.partition_point(|label| *label < tuple[position]) as u32)
            .collect();
        KeyColumn { name: grid.names[idx].clone(), labels, codes }
    };
    let keys: Vec<_> = key_columns.iter().enumerate().map(key).collect();
    let summary = DataSummary {
        layout: if time.is_some() { Layout::Long } else { Layout::Wide },
        rows,
        columns: keys.iter().map(|key| Column { name: key.name.clone(), role: Role::Key }).collect(),
        value_name: time.map_or("Value", |_| &grid.names[width - 1]).to_owned(),
        date_order: None,
        frequency: calendar.frequency(),
        periods: n_periods,
        first: calendar.date(0),
        last: calendar.date(n_periods - 1),
        first_label: calendar.label(0),
        last_label: calendar.label(n_periods - 1),
        total: values.iter().filter(|value| !value.is_nan()).sum(),
        missing: None,
        notes,
    };
    Ok(Observations { calendar, keys, values, summary })
}

/// Reads forecasts made elsewhere.
pub fn read_forecasts(
    bytes: &[u8],
    keys: &[String],
    calendar: &Calendar,
    _: &Reading,
) -> Result<Vec<SuppliedSeries>, Diagnostic> {
    let text = bytes::decode(bytes, &mut Vec::new())?;
    let grid = Grid::new(&text)?;
    let find = |name: &str| grid.names.iter().position(|other| other == name).ok_or_else(|| unreadable(1));
    let (date, forecast) = (find("date")?, find("forecast")?);
    let keys = keys.iter().map(|key| find(key)).collect::<Result<Vec<_>, _>>()?;
    let mut series = BTreeMap::<_, Vec<_>>::new();
    grid.for_each_row(|row| {
        let labels = keys.iter().map(|&idx| Some(row.cell(idx).to_owned()).filter(|label| !label.is_empty()));
        let period = stamp(row.cell(date)).and_then(|stamp| usize::try_from(calendar.locate(stamp)?).ok());
        let point = period.zip(row.cell(forecast).parse().ok()).ok_or_else(|| unreadable(row.number))?;
        series.entry(labels.collect()).or_default().push(point);
        Ok(())
    })?;
    Ok(series.into_iter().map(|(labels, points)| SuppliedSeries { labels, points }).collect())
}
