//! Covariates as a file holds them: in a further file of either layout, or beside the data's values.

use std::ops::Range;

use tiercast_spec::words::quoted_list;
use tiercast_spec::{DateOrder, Diagnostic, Note, Reading};

use crate::calendar::Calendar;
use crate::columns::{Columns, TextColumn};
use crate::date_column::{DateColumn, evenly_spaced};
use crate::dates::Stamp;
use crate::dictionary::Dictionary;
use crate::filter;
use crate::grid::Grid;
use crate::labels::Series;
use crate::observations::Renamings;
use crate::place::Place;
use crate::spellings::Spelling;
use crate::timeline::refuse_mixed_spans;

use super::cells::{Cells, Content, Origin, without_percent_signs};
use super::dating::DateColumns;
use super::profile::Profile;
use super::{Choices, spans, wide};

/// Where a long data file has columns that may explain its values.
#[derive(Debug, Clone)]
pub struct OtherColumns {
    pub(super) dating: DateColumns,
    pub(super) keys: Vec<usize>,
    pub(super) others: Vec<usize>,
    /// The numbers of the total rows that have no date.
    pub(super) undated_rows: Vec<usize>,
    pub(super) date_order: Option<DateOrder>,
    pub(crate) renamings: Renamings,
}

impl OtherColumns {
    /// The same, for series that no longer have the keys at some positions.
    pub(crate) fn without_keys(mut self, is_gone: impl Fn(usize) -> bool) -> Self {
        self.keys.retain(|&position| !is_gone(position));
        self
    }
}

/// Rows with labels, dates and the cells of each covariate.
pub(crate) struct Sheet {
    /// The distinct labels of the keys that the data has too, under the data's names.
    pub series: Series,
    /// The number of the first row.
    pub first_row: usize,
    pub stamps: Vec<Stamp>,
    pub dating: Dating,
    pub covariates: Vec<Cells>,
}

/// Which of the stamps a cell has.
pub(crate) enum Dating {
    Undated,
    ByRow {
        column: String,
        codes: Vec<u32>,
    },
    /// A row's cell holds for a run of stamps.
    BySpan {
        columns: String,
        spans: Vec<Range<u32>>,
    },
    /// A row has a cell for each stamp.
    ByColumn,
}

/// What a further file is read by.
pub(crate) struct Further<'a> {
    /// The name of a covariate that no column names.
    pub name: &'a str,
    pub data_keys: &'a [String],
    pub data_order: Option<DateOrder>,
    pub calendar: &'a Calendar,
    pub n_periods: usize,
    pub reading: &'a Reading,
}

impl Sheet {
    /// The data's own columns. One that cannot be read is left out, since nobody asked for it.
    pub fn beside_values(
        grid: &Grid<'_>,
        own: &OtherColumns,
        reading: &Reading,
        calendar: &Calendar,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Diagnostic> {
        let positions = own.keys.iter().chain(&own.others).copied().chain(own.dating.positions());
        let is_dated = |number| own.undated_rows.binary_search(&number).is_err();
        let mut columns = filter::load(grid, positions, reading, |row| is_dated(row.number))?;
        Spelling::merge_all(reading, &mut columns);
        own.dating.compose(&mut columns, &mut Vec::new());
        let (keys, rest) = columns.list.split_at(own.keys.len());
        let (others, time) = (&rest[..own.others.len()], &rest[own.others.len()]);
        let place = |code| columns.first_place(time, code);
        let mut dates = DateColumn::new(time.texts.iter().collect(), &place, own.date_order, evenly_spaced)?;
        dates.settle_clock(reading, &mut Vec::new())?;
        dates.date_names(calendar.fiscal_year())?;
        let stamps = dates.stamps;
        let mut covariates = Vec::new();
        for column in others {
            let profile = Profile::new(column, column.name, &reading.missing_marks);
            let place = |code| columns.first_place(column, code);
            match Cells::read(grid, &profile, &place, reading, notes) {
                Ok(cells) => covariates.extend(cells),
                Err(problem) => {
                    notes.push(Note::new(format!("{} That column was left out.", problem.message)))
                }
            }
        }
        Ok(Self {
            series: Series::new(&keys.iter().collect::<Vec<_>>(), columns.n_rows()),
            first_row: columns.row_numbers[0] as usize,
            stamps,
            dating: Dating::ByRow { column: time.name.to_owned(), codes: time.codes.clone() },
            covariates,
        })
    }

    /// Refuses a file that has nothing to be joined on.
    pub fn further(grid: &Grid<'_>, file: &Further<'_>, notes: &mut Vec<Note>) -> Result<Self, Diagnostic> {
        let mut sheet = match wide::period_columns(grid, Choices::of(&Reading::default())) {
            Some(periods) => Self::wide(grid, &periods, file, notes)?,
            None => Self::long(grid, file, notes)?,
        };
        if !matches!(sheet.dating, Dating::Undated) {
            sheet.covariates.iter_mut().for_each(Cells::drop_years);
        }
        Ok(sheet)
    }

    fn long(grid: &Grid<'_>, file: &Further<'_>, notes: &mut Vec<Note>) -> Result<Self, Diagnostic> {
        let mut columns = Columns::load(grid, 0..grid.names.len(), |_| true)?;
        let (series, keys) = file.shared_keys(&columns);
        let mut profiles = Profile::of_each(grid, &columns, &file.reading.missing_marks);
        profiles.retain(|profile| !keys.contains(&profile.column.position));
        if let Some(ends) = spans::columns(&profiles) {
            profiles.retain(|profile| !ends.contains(&profile.column.position));
            return Self::campaigns((grid, &columns), (series, ends, &profiles), file, notes);
        }
        let dating = file.dating(&profiles, &keys);
        dating.iter().for_each(|dating| dating.compose(&mut columns, notes));
        let times: Vec<_> = dating.iter().flat_map(DateColumns::positions).collect();
        let mut profiles = Profile::of_each(grid, &columns, &file.reading.missing_marks);
        // A key that the data was summed over is no covariate.
        profiles.retain(|profile| !file.reading.ignore.iter().any(|name| name == profile.column.name));
        profiles.retain(|profile| !keys.iter().chain(&times).any(|&used| used == profile.column.position));
        let time = times.first().map(|&position| &columns.list[position]);
        let (stamps, dating) = match time {
            Some(time) => {
                let place = |code| columns.first_place(time, code);
                let dating = Dating::ByRow { column: time.name.to_owned(), codes: time.codes.clone() };
                (file.stamps(time.texts.iter().collect(), &place, notes)?, dating)
            }
            None if keys.is_empty() => return Err(file.nothing_shared(grid)),
            None => (Vec::new(), Dating::Undated),
        };
        let is_bare_list = profiles.iter().all(|profile| !profile.has_header && profile.filled == 0);
        let mut covariates =
            Vec::from_iter(is_bare_list.then(|| Cells::listed(file.name, Origin::File, columns.n_rows())));
        let mut left_out = Vec::new();
        for profile in profiles.iter().filter(|profile| profile.has_header || profile.filled > 0) {
            let is_row_number = profile.name.is_row_number() && profile.counts_rows();
            if profile.filled == 0 || is_row_number || profile.mostly(profile.dates + profile.clock_times) {
                left_out.push(profile.column.name);
            } else {
                let place = |code| columns.first_place(profile.column, code);
                covariates.extend(Cells::read(grid, profile, &place, file.reading, notes)?);
            }
        }
        notes.extend(left_out_note(
            "Empty columns, row numbers and further dates are no covariates",
            &left_out,
        ));
        Ok(Self { series, first_row: columns.row_numbers[0] as usize, stamps, dating, covariates })
    }

    /// Rows with a start and an end: a flag that is on in each, their amounts, and their names.
    fn campaigns<'a>(
        (grid, columns): (&Grid<'_>, &'a Columns<'a>),
        (series, ends, profiles): (Series, [usize; 2], &[Profile<'_>]),
        file: &Further<'_>,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Diagnostic> {
        let are_open = profiles.iter().any(|profile| profile.name.is_price() && !profile.name.is_promotion());
        let (stamps, dating) =
            spans::read(columns, ends.map(|end| &columns.list[end]), (file, are_open), notes)?;
        let first_row = columns.row_numbers[0] as usize;
        let mut sheet = Self { series, first_row, stamps, dating, covariates: Vec::new() };
        let has_pauses = sheet.has_pauses();
        let (mut name, mut left_out) = (None, Vec::new());
        for profile in profiles.iter().filter(|profile| profile.has_header || profile.filled > 0) {
            let (column, words) = (profile.column, &profile.name);
            let place = |code| columns.first_place(column, code);
            let is_count = words.is_id() || words.is_row_number() || words.is_duration();
            if file.reading.ignore.iter().any(|name| name == column.name) {
                continue;
            } else if profile.filled == 0 || is_count || profile.mostly(profile.dates + profile.clock_times) {
                left_out.push(column.name);
            } else if profile.is_numeric()
                || without_percent_signs(column).is_some()
                || profile.is_flag()
                || !has_pauses
            {
                sheet.covariates.extend(Cells::read(grid, profile, &place, file.reading, notes)?);
            } else {
                let is_title = name.is_none() && words.names_events();
                let own = if is_title {
                    format!("{} name", *name.insert(column.name))
                } else {
                    column.name.to_owned()
                };
                // Names may be as many as the rows, and the flag serves without them.
                let kinds = Cells::read(grid, profile, &place, file.reading, &mut Vec::new())?;
                sheet.covariates.extend(kinds.map(|kinds| kinds.named(own, Origin::CampaignKinds)));
            }
        }
        let is_flag = |cells: &Cells| {
            cells.content == Content::Flags || (cells.origin == Origin::Column && cells.labels.len() == 1)
        };
        let has_flag = sheet.covariates.iter().any(|cells| is_flag(cells) && cells.is_constant());
        if !has_flag && (has_pauses || sheet.covariates.is_empty()) {
            sheet
                .covariates
                .insert(0, Cells::listed(name.unwrap_or(file.name), Origin::Campaigns, columns.n_rows()));
        }
        notes.extend(left_out_note(
            "Empty columns, ids, lengths and further dates are no covariates",
            &left_out,
        ));
        Ok(sheet)
    }

    /// Whether a list of spans is one of occasions, unlike a price list, in which each row ends as the next begins.
    pub fn has_pauses(&self) -> bool {
        let Dating::BySpan { spans, .. } = &self.dating else { return false };
        let mut rows: Vec<_> = self
            .series
            .of_row
            .iter()
            .zip(spans)
            .map(|(&series, span)| (series, span.start, span.end))
            .collect();
        rows.sort_unstable();
        let pairs = || rows.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        let n_joined = pairs().filter(|pair| pair[1].1 <= pair[0].2).count();
        let are_years_long = rows.iter().all(|row| row.2 - row.1 > 360);
        !are_years_long && 10 * n_joined <= 9 * pairs().count()
    }

    fn wide(
        grid: &Grid<'_>,
        periods: &[usize],
        file: &Further<'_>,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Diagnostic> {
        let mut all =
            TextColumn { position: 0, name: file.name, texts: Dictionary::new(), codes: Vec::new() };
        let others = (0..grid.names.len()).filter(|idx| periods.binary_search(idx).is_err());
        let columns = Columns::load(grid, others, |row| {
            all.codes.extend(periods.iter().map(|&position| all.texts.code(row.cell(position))));
            true
        })?;
        let (series, keys) = file.shared_keys(&columns);
        let left_out = columns.list.iter().filter(|column| !keys.contains(&column.position));
        let left_out: Vec<_> = left_out.map(|column| column.name).collect();
        notes.extend(left_out_note("Only dates and the data's keys are read from a wide file", &left_out));

        let header = |idx: usize| Place { row: grid.header_row, column: &grid.names[periods[idx]] };
        let texts = periods.iter().map(|&idx| grid.header[idx].as_str()).collect();
        let stamps = file.stamps(texts, &header, notes)?;
        let place = |code: usize| {
            let cell = all.codes.iter().position(|&other| other as usize == code).unwrap_or(0);
            Place { row: columns.row_numbers[cell / periods.len()] as usize, ..header(cell % periods.len()) }
        };
        // The file's name is no evidence of what its cells are.
        let profile = Profile::new(&all, "", &file.reading.missing_marks);
        let cells = Cells::read(grid, &profile, &place, file.reading, notes)?;
        let covariates = Vec::from_iter(cells.map(|cells| cells.named(file.name.to_owned(), Origin::File)));
        let first_row = columns.row_numbers[0] as usize;
        Ok(Self { series, first_row, stamps, dating: Dating::ByColumn, covariates })
    }

    /// Each of a row's cells of one covariate: the position of its stamp, and its value.
    pub fn cells_of<'a>(&'a self, cells: &'a Cells, row: usize) -> impl Iterator<Item = (usize, f32)> + 'a {
        let (stamps, first_cell, stride) = match &self.dating {
            Dating::Undated => (0..1, row, 0),
            Dating::ByRow { codes, .. } => (codes[row] as usize..codes[row] as usize + 1, row, 0),
            Dating::BySpan { spans, .. } => (spans[row].start as usize..spans[row].end as usize, row, 0),
            Dating::ByColumn => (0..self.stamps.len(), row * self.stamps.len(), 1),
        };
        stamps.map(move |stamp| (stamp, cells.value(first_cell + stride * stamp)))
    }
}

impl Further<'_> {
    /// The file's series by the keys that both have, and the positions of those columns.
    fn shared_keys(&self, columns: &Columns<'_>) -> (Series, Vec<usize>) {
        let find = |key: &String| {
            let is_alike = |column: &&TextColumn<'_>| {
                column.name.to_lowercase() == key.to_lowercase()
                    && !self.data_keys.iter().any(|other| other == column.name)
            };
            let exactly = columns.list.iter().find(|column| column.name == key);
            exactly.or_else(|| columns.list.iter().find(is_alike))
        };
        let (names, shared): (Vec<_>, Vec<_>) =
            self.data_keys.iter().filter_map(|key| Some((key, find(key)?))).unzip();
        let mut series = Series::new(&shared, columns.n_rows());
        series.keys.iter_mut().zip(names).for_each(|(key, name)| key.name.clone_from(name));
        (series, shared.iter().map(|column| column.position).collect())
    }

    /// The columns of the dates. The day on which a store opened does not date the facts about it.
    fn dating(&self, profiles: &[Profile<'_>], keys: &[usize]) -> Option<DateColumns> {
        let named =
            profiles.iter().position(|profile| self.reading.time.as_deref() == Some(profile.column.name));
        let choices = Choices::of(self.reading);
        let dating = DateColumns::find(profiles, named, None, choices)?;
        let main = profiles.iter().find(|profile| profile.column.position == dating.main)?;
        let is_a_fact = !keys.is_empty()
            && (main.name.is_other_time() || (dating.is_rewritten() && !main.name.is_time()));
        (named.is_some() || !is_a_fact).then_some(dating)
    }

    pub(super) fn stamps<'a>(
        &self,
        texts: Vec<&'a str>,
        place: &'a dyn Fn(usize) -> Place<'a>,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<Stamp>, Diagnostic> {
        let choose = |day_first: &[Stamp], month_first: &[Stamp]| {
            self.reading.date_order.or_else(|| evenly_spaced(day_first, month_first)).or(self.data_order)
        };
        let mut column = DateColumn::new(texts, place, None, choose)?;
        column.note_guesses(None, notes);
        refuse_mixed_spans(&column)?;
        column.follow(self.calendar, notes)?;
        Ok(column.stamps)
    }

    fn nothing_shared(&self, grid: &Grid<'_>) -> Diagnostic {
        let keys = match self.data_keys {
            [] => String::new(),
            keys => format!(", or a column named as one of the data's keys: {}", quoted_list(keys)),
        };
        Diagnostic::new(
            format!(
                "No column holds dates or is a key of the data. Row {} names {}.",
                grid.header_row,
                quoted_list(&grid.names)
            ),
            format!("Give the file a column of dates such as 2024-03-31{keys}."),
        )
    }
}

fn left_out_note(reason: &str, names: &[&str]) -> Option<Note> {
    let verb = if names.len() == 1 { "was" } else { "were" };
    (!names.is_empty()).then(|| Note::new(format!("{reason}, so {} {verb} left out.", quoted_list(names))))
}
