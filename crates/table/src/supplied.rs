//! Forecasts that were made elsewhere, placed on the history's calendar.

use tiercast_spec::words::quoted_list;
use tiercast_spec::{DateOrder, Diagnostic, Reading};

use crate::bytes;
use crate::calendar::Calendar;
use crate::columns::{Columns, TextColumn};
use crate::date_column::{DateColumn, evenly_spaced};
use crate::dates::Stamp;
use crate::dictionary::Dictionary;
use crate::grid::Grid;
use crate::groups::Groups;
use crate::guard::unguarded;
use crate::limits::{self, MAX_PERIODS};
use crate::numbers::{Evidence, shape};
use crate::place::Place;
use crate::write::key_headers;

/// One series of a file of forecasts.
#[derive(Debug, Clone, PartialEq)]
pub struct SuppliedSeries {
    /// Its label for each key; nothing where that key is summed over.
    pub labels: Vec<Option<String>>,
    /// Periods of the calendar and their values, in the order of time.
    pub points: Vec<(usize, f64)>,
}

/// Reads a table with the columns `keys`, `date` and `forecast`, and ignores any others.
///
/// The output of [`write_forecasts`](crate::write_forecasts) for one model and reconciler is such a
/// table. Series are sorted by their labels. Rows before the calendar's start and rows without a
/// value give no point, and a series without points is left out. Of `reading`, only the date order
/// and the missing marks apply.
///
/// # Errors
/// Fails on a missing column, a bad number, a date that is not one of the calendar's, or a second
/// row for one series and date.
pub fn read_forecasts(
    bytes: &[u8],
    keys: &[String],
    calendar: &Calendar,
    reading: &Reading,
) -> Result<Vec<SuppliedSeries>, Diagnostic> {
    limits::check_file(bytes.len())?;
    let text = bytes::decode(bytes, &mut Vec::new())?;
    let grid = Grid::new(&text)?;
    let columns = Columns::load(&grid, positions(&grid, keys)?.into_iter(), |_| true)?;
    let (date, forecast, keys) = (&columns.list[0], &columns.list[1], &columns.list[2..]);
    let periods = periods(&columns, date, calendar, reading.date_order)?;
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
        .filter_map(|row| Some((groups.of[row], periods[date.codes[row] as usize]?, row)))
        .collect();
    entries.sort_unstable();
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
        for &(_, period, row) in entries {
            let text = forecast.text(row);
            let value = reader.read(text).map_err(|fault| fault.at(place(row, forecast.name), text))?;
            points.extend((!value.is_nan()).then_some((period, value)));
        }
        let labels = keys.iter().map(|key| label(key.text(entries[0].2)).map(str::to_owned)).collect();
        series.extend((!points.is_empty()).then_some(SuppliedSeries { labels, points }));
    }
    series.sort_unstable_by(|one, other| one.labels.cmp(&other.labels));
    Ok(series)
}

fn label(cell: &str) -> Option<&str> {
    (!cell.trim().is_empty()).then(|| unguarded(cell))
}

/// The positions of the dates, the forecasts and each key.
fn positions(grid: &Grid<'_>, keys: &[String]) -> Result<Vec<usize>, Diagnostic> {
    let headers = key_headers(keys);
    let needed = || ["date", "forecast"].into_iter().chain(headers.iter().map(String::as_str));
    let plain = ["date", "forecast"].into_iter().chain(keys.iter().map(String::as_str));
    let mut positions = Vec::new();
    for (header, plain) in needed().zip(plain) {
        let free = || (0..grid.names.len()).filter(|idx| !positions.contains(idx));
        let exactly = |name: &str| free().find(|&idx| grid.names[idx] == name);
        let loosely = || {
            free()
                .find(|&idx| grid.names[idx].eq_ignore_ascii_case(header) && !keys.contains(&grid.names[idx]))
        };
        let position = exactly(header).or_else(|| exactly(plain)).or_else(loosely).ok_or_else(|| {
            Diagnostic::new(
                format!(
                    "Row {} of the forecasts has no column \"{header}\". Its columns are {}.",
                    grid.header_row,
                    quoted_list(&grid.names)
                ),
                format!("Give the forecasts the columns {}.", quoted_list(needed())),
            )
        })?;
        positions.push(position);
    }
    Ok(positions)
}

/// The period of each distinct date text; nothing for those before the calendar's start.
fn periods(
    columns: &Columns<'_>,
    date: &TextColumn<'_>,
    calendar: &Calendar,
    order: Option<DateOrder>,
) -> Result<Vec<Option<usize>>, Diagnostic> {
    let fits = |stamps: &[Stamp]| stamps.iter().all(|&stamp| calendar.locate(stamp).is_some());
    let choose = |day_first: &[Stamp], month_first: &[Stamp]| match (fits(day_first), fits(month_first)) {
        (true, true) => evenly_spaced(day_first, month_first),
        (false, true) => Some(DateOrder::Mdy),
        (_, false) => Some(DateOrder::Dmy),
    };
    let place = |code| columns.first_place(date, code);
    let dates = DateColumn::new(date.texts.iter().collect(), &place, order, choose)?;
    let period = |(idx, &stamp): (usize, &Stamp)| match calendar.locate(stamp) {
        Some(period) if period >= 2 * MAX_PERIODS as i64 => {
            Err(Diagnostic::new(dates.holds(idx, "is far beyond the history"), "Correct its year."))
        }
        Some(period) => Ok(usize::try_from(period).ok()),
        None if stamp.moment < calendar.moment(0) => Ok(None),
        None => {
            let nearest = calendar.period_of(stamp.moment).max(0) as usize;
            Err(Diagnostic::new(
                dates.holds(
                    idx,
                    &format!("is not the date of any {} of the history", calendar.frequency().unit()),
                ),
                format!(
                    "Date the forecasts as the history is dated: {}, {} and so on.",
                    calendar.date(nearest),
                    calendar.date(nearest + 1)
                ),
            ))
        }
    };
    dates.stamps.iter().enumerate().map(period).collect()
}
