//! Forecasts that were made elsewhere.

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Diagnostic, Note, PlanSource, Reading};

use super::dates::{dated, on_local_hours, periods};
use super::forecast_columns::{self, Found, Values};
use super::{label, with_grid};
use crate::calendar::Calendar;
use crate::columns::{Columns, Melted, TextColumn};
use crate::dictionary::Dictionary;
use crate::grid::{Grid, Row};
use crate::groups::Groups;
use crate::guard::restored;
use crate::numbers::{Evidence, shape};
use crate::place::Place;

/// The column of a closed cycle that names each row's [`PlanSource`].
pub const SOURCE: &str = "plan_source";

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

/// A [`Layout`], with what else a file may go by.
#[derive(Clone)]
pub struct Wanted<'a> {
    /// The keys, and any column that was asked for.
    pub layout: Layout<'a>,
    /// Whether the lack of one of those keys is refused.
    pub needs_all_keys: bool,
    /// Further keys to read where the file has them.
    pub other_keys: &'a [String],
    /// The data's own columns of dates.
    pub date_names: Vec<String>,
    /// The data's own column of values.
    pub value_name: Option<&'a str>,
    /// Whether the first of several models serves, where otherwise they are refused.
    pub is_past_plan: bool,
}

/// All that a file of forecasts holds.
#[derive(Default)]
pub struct ForecastFile {
    /// Whether each series has one label, its id.
    pub by_id: bool,
    /// The keys that it has, in the order of each series' labels.
    pub keys: Vec<String>,
    /// The forecasts.
    pub series: Vec<SuppliedSeries>,
    /// Those without overrides, of the series that have them.
    pub baseline: Option<Vec<SuppliedSeries>>,
    /// Each interval's level, with its lower and its upper bounds.
    pub bands: Vec<(f64, [Vec<SuppliedSeries>; 2])>,
    /// How many of its dates lie before the calendar's start.
    pub n_before: usize,
    /// What was passed over.
    pub notes: Vec<Note>,
}

/// Reads a table with a column for each key, and `date` and `forecast` or a column for each date, and perhaps `cutoff`.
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
    let wanted = Wanted {
        layout,
        needs_all_keys: true,
        other_keys: &[],
        date_names: Vec::new(),
        value_name: None,
        is_past_plan: false,
    };
    let ForecastFile { by_id, series, .. } = read_forecast_file(bytes, &wanted, calendar, reading)?;
    Ok(SuppliedForecasts { by_id, series })
}

/// The same with the file's baseline and intervals, under the data's own names too. It fails alike.
pub fn read_forecast_file(
    bytes: &[u8],
    wanted: &Wanted<'_>,
    calendar: &Calendar,
    reading: &Reading,
) -> Result<ForecastFile, Diagnostic> {
    with_grid(bytes, |grid| {
        let found = forecast_columns::find(grid, wanted)?;
        let keys = found.keys.iter().map(|(name, _)| name.clone()).collect();
        let mut file = ForecastFile { by_id: found.by_id, keys, ..ForecastFile::default() };
        let reader = Reader { grid, found: &found, calendar, reading };
        let (rows, left_out) = reader.rows(PlanSource::Final)?;
        file.notes.extend(left_out);
        let Values::Long { forecast, baseline, bands, .. } = &found.values else {
            (file.series, file.n_before) = reader.series(&rows, rows.list.len() - 1)?;
            if found.source.is_some() {
                let (rows, _) = reader.rows(PlanSource::Baseline)?;
                let baseline = (rows.n_rows() > 0).then(|| reader.series(&rows, rows.list.len() - 1));
                file.baseline = baseline.transpose()?.map(|(series, _)| series);
            }
            return Ok(file);
        };
        let read = |column: usize| reader.series(&rows, rows.index(column));
        (file.series, file.n_before) = read(*forecast)?;
        file.baseline = baseline.filter(|_| wanted.is_past_plan).map(read).transpose()?.map(|read| read.0);
        for &(level, [low, high]) in bands {
            file.bands.push((level, [read(low)?.0, read(high)?.0]));
        }
        let name = &grid.names[*forecast];
        if wanted.is_past_plan && !name.eq_ignore_ascii_case("forecast") {
            file.notes.push(Note::new(format!("The forecasts are those of the column \"{name}\".")));
        }
        Ok(file)
    })
}

struct Reader<'a> {
    grid: &'a Grid<'a>,
    found: &'a Found,
    calendar: &'a Calendar,
    reading: &'a Reading,
}

impl<'a> Reader<'a> {
    /// The keys, any cutoffs, the dates and then the numbers of the rows that count, and a note on other models' rows.
    fn rows(&self, source: PlanSource) -> Result<(Columns<'a>, Option<Note>), Diagnostic> {
        let Found { keys, cutoff, choices, values, .. } = self.found;
        let (mut firsts, mut has_others) = (Vec::new(), false);
        let counts = |row: &Row<'_>| {
            let is_source = self.found.source.is_none_or(|column| row.cell(column) == source.name());
            let is_kept = |&(column, kept): &(usize, Option<&str>)| {
                kept.is_none_or(|kept| [kept, ""].contains(&row.cell(column)))
            };
            let methods =
                || choices.iter().filter(|choice| choice.1.is_none()).map(|choice| row.cell(choice.0));
            if firsts.is_empty() {
                firsts.extend(methods().map(str::to_owned));
            }
            let is_first = methods().eq(&firsts);
            has_others |= !is_first;
            is_source && is_first && choices.iter().all(is_kept)
        };
        let mut positions: Vec<_> = keys.iter().map(|key| key.1).chain(*cutoff).collect();
        let first_date = positions.len();
        if let Values::Long { dates, forecast, baseline, bands } = values {
            positions.extend(dates.iter().chain([forecast]).chain(baseline));
            positions.extend(bands.iter().flat_map(|band| band.1));
        }
        let mut columns = Columns::load(self.grid, positions.into_iter(), counts)?;
        match values {
            Values::Long { dates, .. } => join_dates(&mut columns, first_date, dates.len()),
            Values::Wide(dates) => self.melt(&mut columns, dates)?,
        }
        if columns.n_rows() == 0 && source == PlanSource::Final {
            let hint = "Give the usual forecast's rows the scenario \"base\", or remove that column.";
            return Err(Diagnostic::new("None of its rows is of the usual forecast.", hint));
        }
        let first = quoted_list(&firsts);
        let note = || Note::warning(format!("It has several models or reconcilers, and only {first} count."));
        Ok((columns, has_others.then(note)))
    }

    /// Gives each cell under a date a row of its own.
    fn melt(&self, columns: &mut Columns<'a>, dates: &[usize]) -> Result<(), Diagnostic> {
        let first_tier = self.grid.names.len();
        let [mut date, mut value] = [0, 1].map(|idx| TextColumn {
            position: first_tier + idx,
            name: "date",
            texts: Dictionary::new(),
            codes: Vec::new(),
        });
        let codes: Vec<_> = dates.iter().map(|&column| date.texts.code(&self.grid.header[column])).collect();
        self.grid.for_each_row(self.grid.whole(), |row| {
            if columns.row_numbers.binary_search(&(row.number as u32)).is_ok() {
                date.codes.extend(&codes);
                value.codes.extend(dates.iter().map(|&column| value.texts.code(row.cell(column))));
            }
            Ok(())
        })?;
        let positions =
            dates.iter().map(|&column| column as u32).collect::<Vec<_>>().repeat(columns.n_rows());
        for codes in columns.list.iter_mut().map(|column| &mut column.codes).chain([&mut columns.row_numbers])
        {
            *codes = codes.iter().flat_map(|&code| std::iter::repeat_n(code, dates.len())).collect();
        }
        columns.list.extend([date, value]);
        columns.melted = Some(Melted { positions, names: &self.grid.names, first_tier });
        Ok(())
    }

    /// The series of one column of numbers, and how many dates lie before the calendar's start.
    fn series(
        &self,
        columns: &Columns<'_>,
        numbers: usize,
    ) -> Result<(Vec<SuppliedSeries>, usize), Diagnostic> {
        let Self { grid, calendar, reading, found } = *self;
        let (keys, rest) = columns.list.split_at(found.keys.len());
        let (cutoff, date) =
            if found.cutoff.is_some() { (Some(&rest[0]), &rest[1]) } else { (None, &rest[0]) };
        let forecast = &columns.list[numbers];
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
        let place = |row: usize, column| Place {
            row: columns.row_numbers[row] as usize,
            column: columns
                .melted
                .as_ref()
                .map_or(column, |melted| &melted.names[melted.positions[row] as usize]),
        };
        if let Some(pair) = entries.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1)) {
            let which = format!("row {} already gives for the same series", columns.row_numbers[pair[0].2]);
            return Err(Diagnostic::new(
                place(pair[1].2, date.name).holds(date.text(pair[1].2), &which),
                "Keep one row for each series and date: the forecasts of one model, with a column for each key.",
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
            let labels =
                keys.iter().map(|key| label(key.text(row)).map(|text| restored(text).into())).collect();
            series.extend((!points.is_empty()).then_some(SuppliedSeries { labels, cutoff, points }));
        }
        series.sort_by(|one, other| (&one.labels, one.cutoff).cmp(&(&other.labels, other.cutoff)));
        Ok((series, dated.iter().filter(|date| date.is_none()).count()))
    }
}

/// Makes one date of the `count` columns from `first` on, such as a year and a month.
fn join_dates(columns: &mut Columns<'_>, first: usize, count: usize) {
    if count == 1 {
        return;
    }
    let mut parts: Vec<_> = columns.list.drain(first..first + count).collect();
    let is_year = |text: &str| text.len() == 4 && text.parse::<u16>().is_ok();
    let year = parts.iter().position(|part| part.texts.iter().all(is_year));
    // A year that comes last follows the day and the month, in that order.
    if year == Some(count - 1) {
        parts.reverse();
    }
    let mut texts = Dictionary::new();
    let joined =
        |row| parts.iter().map(|part| format!("{:0>2}", part.text(row))).collect::<Vec<_>>().join("-");
    let codes = (0..columns.n_rows()).map(|row| texts.code(&joined(row))).collect();
    columns.list.insert(first, TextColumn { position: parts[0].position, name: parts[0].name, texts, codes });
}
