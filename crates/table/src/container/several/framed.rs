//! A table's header and rows as they stand in its text, for comparing it with others and copying it.

use foldhash::HashSet;
use tiercast_spec::{Diagnostic, Note, Reading};

use super::Table;
use crate::dates;
use crate::grid::{Grid, Holds};
use crate::names::Name;
use crate::place::excerpt;
use crate::records::{Record, Records};

pub(super) struct Framed<'t> {
    pub table: &'t Table<'t>,
    pub grid: Grid<'t>,
    /// The lines of the header. There are none where the table has none.
    pub header: Vec<Vec<String>>,
    pub columns: Vec<Column>,
    /// The number of the header's last row, or of the row before the first.
    pub n_above: usize,
}

pub(super) struct Column {
    pub name: String,
    /// Its cell in each line of the header, with labels spread over the columns that they span.
    pub path: Vec<String>,
    /// What it is known by in other tables.
    pub id: String,
    pub holds: Holds,
    /// Whether it is one of a wide table's columns of values.
    pub is_period: bool,
}

impl<'t> Framed<'t> {
    pub fn new(table: &'t Table<'t>, reading: &Reading) -> Result<Self, Diagnostic> {
        let plainly = Reading { missing_marks: reading.missing_marks.clone(), ..Reading::default() };
        let grid = table.grid(&plainly)?;
        let is_header = |(number, _): &&(usize, Vec<String>)| (1..=*number).contains(&grid.header_row);
        let header: Vec<_> = grid.above.iter().filter(is_header).map(|(_, cells)| cells.clone()).collect();
        let n_above = grid.above.last().map_or(0, |(number, _)| *number);
        let columns = columns(&grid, &header);
        Ok(Self { table, grid, header, columns, n_above })
    }

    /// Visits each row under the header, with its number. The header may come again, and is passed over.
    pub fn each_record(&self, mut visit: impl FnMut(usize, Record<'_>)) {
        let mut records = self.grid.records();
        while let Some((number, record)) = records.next() {
            let is_header = self.header.last().is_some_and(|line| record.cells().eq(line));
            if !is_header && !record.is_rule() {
                visit(number, record);
            }
        }
    }

    /// Refuses a row that does not match the header, which a copy cell by cell would hide.
    pub fn check_rows(&self) -> Result<(), Diagnostic> {
        self.grid.for_each_row(self.grid.whole(), |_| Ok(())).map_err(|problem| self.table.blamed(problem))
    }

    pub fn is_wide(&self) -> bool {
        self.columns.iter().any(|column| column.is_period)
    }

    /// The columns that say when a row is: one of dates, or else those of the parts of dates.
    pub fn time_columns(&self, reading: &Reading) -> Vec<usize> {
        let all = || (0..self.columns.len()).filter(|&idx| !self.columns[idx].is_period);
        let dated = || all().filter(|&idx| self.columns[idx].holds == Holds::Dates);
        let chosen =
            dated().find(|&idx| reading.time.as_deref().is_some_and(|name| self.columns[idx].is_named(name)));
        let usual = || dated().min_by_key(|&idx| Name::new(&self.columns[idx].name).is_other_time());
        let is_part = |&idx: &usize| {
            let (column, name) = (&self.columns[idx], Name::new(&self.columns[idx].name));
            column.holds == Holds::Years
                || name.is_part_of_date()
                || (name.is_time() && name.amount_rank().is_none())
        };
        chosen.or_else(usual).map_or_else(|| all().filter(is_part).collect(), |idx| vec![idx])
    }

    /// Whether anything in it says in which year its values lie.
    pub fn has_years(&self, reading: &Reading) -> bool {
        let in_header = self.columns.iter().filter(|column| column.is_period).flat_map(|column| &column.path);
        let times = self.time_columns(reading);
        let mut records = self.grid.records();
        // A day's or a week's number is shorter than any date that is written as a number.
        let is_long_number = |cell: &str| cell.trim().len() >= 4 && cell.trim().parse::<f64>().is_ok();
        times.iter().any(|&idx| matches!(self.columns[idx].holds, Holds::Dates | Holds::Years))
            || in_header.into_iter().any(|cell| dates::parse(cell).is_some())
            || (self.grid.tiers.iter().filter(|tier| tier.is_time))
                .any(|tier| tier.labels.iter().any(|label| dates::parse(label).is_some()))
            || records.next().is_some_and(|(_, row)| times.iter().any(|&idx| is_long_number(row.cell(idx))))
    }

    /// The ids of the columns that another table of its kind would have too.
    pub fn fixed_ids(&self) -> HashSet<&str> {
        let is_fixed =
            |column: &&Column| !column.is_period && (column.holds != Holds::Nothing || column.has_name());
        self.columns.iter().filter(is_fixed).map(|column| column.id.as_str()).collect()
    }

    /// How many columns two tables share, and how many each has. A wide table's periods count as one.
    pub fn shared_columns(&self, other: &Self) -> (usize, [usize; 2]) {
        let (own, others) = (self.fixed_ids(), other.fixed_ids());
        let counts = [own.len() + usize::from(self.is_wide()), others.len() + usize::from(other.is_wide())];
        let is_alike = self.is_wide() == other.is_wide() && self.header.len() == other.header.len();
        let shared = own.intersection(&others).count() + usize::from(self.is_wide());
        (if is_alike { shared } else { 0 }, counts)
    }

    pub fn column_named(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.is_named(name))
    }

    /// Says what lay under the table, which a copy leaves out.
    pub fn footer_note(&self) -> Option<Note> {
        let mut footer = Records::new(self.grid.below, self.grid.separator);
        let (_, record) = footer.next().filter(|_| self.table.bounds.last_row.is_none())?;
        let start = excerpt(record.cells().find(|cell| !cell.trim().is_empty())?);
        Some(Note::new(format!("The rows under the table, from \"{start}\" on, were not read.")))
    }
}

impl Column {
    pub fn is_named(&self, name: &str) -> bool {
        self.name.to_lowercase() == name.trim().to_lowercase()
    }

    pub fn has_name(&self) -> bool {
        self.path.iter().any(|cell| !cell.is_empty())
    }

    /// Whether its cells say what a row is about, and not how much.
    pub fn describes(&self) -> bool {
        !self.is_period && (self.holds != Holds::Numbers || Name::new(&self.name).is_code())
    }
}

/// A name without its case, spaces and marks.
pub(super) fn plain(name: &str) -> String {
    name.chars().filter(|&sign| sign.is_alphanumeric() || sign == '%').flat_map(char::to_lowercase).collect()
}

fn columns(grid: &Grid<'_>, header: &[Vec<String>]) -> Vec<Column> {
    let in_grid: Vec<_> =
        (0..grid.names.len()).filter_map(|position| Some((grid.in_file(position)?, position))).collect();
    let width = in_grid.iter().map(|(idx, _)| idx + 1).chain(header.iter().map(Vec::len)).max().unwrap_or(0);
    let mut positions = vec![None; width];
    in_grid.into_iter().for_each(|(idx, position)| positions[idx] = Some(position));
    let is_wide = grid.tiers.iter().any(|tier| tier.is_time);
    let (mut columns, mut taken) = (Vec::<Column>::new(), HashSet::default());
    for (idx, position) in positions.into_iter().enumerate() {
        let holds = position.and_then(|position| grid.holds.get(position).copied()).unwrap_or(Holds::Labels);
        let is_value = position.is_some_and(|position| position >= grid.stub) && holds != Holds::Labels;
        let cell = |(line, cells): (usize, &Vec<String>)| match cells.get(idx).map_or("", |cell| cell.trim())
        {
            "" if is_value && line + 1 < header.len() => {
                columns.last().map_or("", |left| &left.path[line]).to_owned()
            }
            text => text.trim_start_matches('\u{feff}').to_owned(),
        };
        let path: Vec<_> = header.iter().enumerate().map(cell).collect();
        let is_period = is_wide && is_value && path.iter().any(|cell| !cell.is_empty());
        // The marks of a date tell 1/11 from 11/1.
        let words = path.iter().map(|cell| if is_period { cell.to_lowercase() } else { plain(cell) });
        let mut id = words.collect::<Vec<_>>().join("\n");
        while !taken.insert(id.clone()) {
            id = format!("{id}\n{idx}");
        }
        let name = position.map_or_else(|| path.concat(), |position| grid.names[position].clone());
        columns.push(Column { name, path, id, holds, is_period });
    }
    columns
}
