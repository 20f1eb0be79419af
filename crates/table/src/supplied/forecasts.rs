//! Forecasts that were made elsewhere.

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Reading};

use super::dates::{dated, on_local_hours, periods};
use super::{find, label, positions, with_grid};
use crate::calendar::Calendar;
use crate::columns::Columns;
use crate::dictionary::Dictionary;
use crate::grid::Grid;
use crate::groups::Groups;
use crate::numbers::{Evidence, shape};
use crate::place::Place;

/// The columns of statsforecast's tables that hold no forecasts.
const NOT_MODELS: [&str; 6] = ["unique_id", "ds", "date", "cutoff", "y", "index"];

/// Where to look in a file of forecasts.
#[derive(Debug, Clone, Copy)]
pub struct Layout<'a> {
    /// The keys of the structure.
    pub keys: &'a [String],
    /// The data's key that holds the ids of nodes, where a hierarchy file is in use.
    pub id_key: Option<&'a str>,
    /// The column of forecasts. Without it, `forecast`, or else a model's only column.
    pub column: Option<&'a str>,
}

/// A file of forecasts.
#[derive(Debug, Clone, PartialEq)]
pub struct SuppliedForecasts {
    /// Whether each series has one label, its id, in place of one for each key.
    pub by_id: bool,
    /// Sorted by their labels.
    pub series: Vec<SuppliedSeries>,
}

/// One series of a file of forecasts, as forecast at one time.
#[derive(Debug, Clone, PartialEq)]
pub struct SuppliedSeries {
    /// Its label for each key; nothing where that key is summed over.
    pub labels: Vec<Option<String>>,
    /// The last period that was known when these were forecast, where the file says.
    pub cutoff: Option<usize>,
    /// Periods of the calendar and their values, in the order of time.
    pub points: Vec<(usize, f64)>,
}

/// Reads a table with a column for each key, `date` and `forecast`, and perhaps `cutoff`.
///
/// The output of [`write_forecasts`](crate::write_forecasts) for one model and reconciler is such a
/// table. So is one with `unique_id`, `ds` and a column named after a model. Rows before the
/// calendar's start and rows without a value give no point, and a series without points is left out.
/// Of `reading`, only the date order and the missing marks apply.
///
/// # Errors
/// Fails on a missing column, a bad number, a date that is not one of the calendar's, or a second
/// row for one series and date.
pub fn read_forecasts(
    bytes: &[u8],
    layout: Layout<'_>,
    calendar: &Calendar,
    reading: &Reading,
) -> Result<SuppliedForecasts, Diagnostic> {
    with_grid(bytes, |grid| {
        let id = id_column(grid, layout).map(|name| [name]);
        let keys = id.as_ref().map_or(layout.keys, |id| id);
        let date = if find(grid, "date", keys).is_none() && find(grid, "ds", keys).is_some() {
            "ds"
        } else {
            "date"
        };
        let value = value_column(grid, layout.column, keys, date == "ds")?;
        let cutoff = find(grid, "cutoff", keys).map(|_| "cutoff");
        let fixed: Vec<_> = [date, value].into_iter().chain(cutoff).collect();
        let columns = Columns::load(grid, positions(grid, &fixed, keys)?.into_iter(), |_| true)?;
        let series = read_series(grid, &columns, fixed.len(), calendar, reading)?;
        Ok(SuppliedForecasts { by_id: id.is_some(), series })
    })
}

fn id_column(grid: &Grid<'_>, layout: Layout<'_>) -> Option<String> {
    let has = |name: &str| grid.names.iter().any(|other| other == name);
    let has_keys = !layout.keys.is_empty() && layout.keys.iter().all(|key| has(key));
    layout.id_key.into_iter().chain(["unique_id"]).find(|name| !has_keys && has(name)).map(str::to_owned)
}

fn value_column<'a>(
    grid: &'a Grid<'_>,
    asked: Option<&'a str>,
    keys: &[String],
    has_model_names: bool,
) -> Result<&'a str, Diagnostic> {
    if asked.is_some() || !has_model_names || find(grid, "forecast", keys).is_some() {
        return Ok(asked.unwrap_or("forecast"));
    }
    let is_model = |(name, header): &(&String, &String)| {
        let is_bound = name.contains("-lo-") || name.contains("-hi-");
        !(header.is_empty() || is_bound || NOT_MODELS.contains(&name.as_str()) || keys.contains(name))
    };
    match &grid.names.iter().zip(&grid.header).filter(is_model).map(|(name, _)| name).collect::<Vec<_>>()[..]
    {
        [] => Ok(if find(grid, "y", keys).is_some() { "y" } else { "forecast" }),
        [only] => Ok(only),
        several => Err(Diagnostic::new(
            format!("The file has forecasts in several columns: {}.", quoted_list(several)),
            "Name the column to use.",
        )
        .at(Control::Model)),
    }
}

/// `columns` holds the dates, the values, any cutoffs, and from `first_key` on the keys.
fn read_series(
    grid: &Grid<'_>,
    columns: &Columns<'_>,
    first_key: usize,
    calendar: &Calendar,
    reading: &Reading,
) -> Result<Vec<SuppliedSeries>, Diagnostic> {
    let (fixed, keys) = columns.list.split_at(first_key);
    let (date, forecast, cutoff) = (&fixed[0], &fixed[1], fixed.get(2));
    let dated = dated(columns, date, calendar, reading.date_order, false)?;
    let cutoffs =
        cutoff.map(|cutoff| periods(columns, cutoff, calendar, reading.date_order, true)).transpose()?;
    let cutoff_of = |row: usize| cutoffs.as_ref()?[cutoff?.codes[row] as usize];
    let mut evidence = Evidence::default();
    forecast.texts.iter().for_each(|text| evidence.add(shape(text, &reading.missing_marks)));
    let mut reader = evidence.settle(grid.separator, &reading.missing_marks, &mut Vec::new());

    let groups = keys.iter().fold(Groups::whole(columns.n_rows()), |groups, key| {
        let mut labels = Dictionary::new();
        let codes: Vec<_> =
            key.texts.iter().map(|text| labels.code(label(text).unwrap_or_default())).collect();
        groups.split(key.codes.iter().map(|&code| codes[code as usize]), labels.len())
    });
    let mut entries: Vec<_> = (0..columns.n_rows())
        .filter_map(|row| Some(((groups.of[row], cutoff_of(row)), dated[date.codes[row] as usize]?, row)))
        .collect();
    entries.sort();
    let place = |row: usize, column| Place { row: columns.row_numbers[row] as usize, column };
    if let Some(pair) = entries.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1)) {
        let which = format!("row {} already gives for the same series", columns.row_numbers[pair[0].2]);
        return Err(Diagnostic::new(
            place(pair[1].2, date.name).holds(date.text(pair[1].2), &which),
            "Keep one row for each series and date: the forecasts of one model.",
        ));
    }
    let mut series = Vec::new();
    for entries in entries.chunk_by(|one, other| one.0 == other.0) {
        let mut points = Vec::with_capacity(entries.len());
        for &(_, date, row) in entries {
            let text = forecast.text(row);
            let value = reader.read(text).map_err(|fault| fault.at(place(row, forecast.name), text))?;
            points.extend((!value.is_nan()).then_some((date, value)));
        }
        let points = on_local_hours(&points);
        let ((_, cutoff), _, row) = entries[0];
        let labels = keys.iter().map(|key| label(key.text(row)).map(str::to_owned)).collect();
        series.extend((!points.is_empty()).then_some(SuppliedSeries { labels, cutoff, points }));
    }
    series.sort_by(|one, other| (&one.labels, one.cutoff).cmp(&(&other.labels, other.cutoff)));
    Ok(series)
}
