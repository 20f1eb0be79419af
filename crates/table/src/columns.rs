//! Some of a grid's columns, held in memory as a code for each cell.

use rayon::prelude::*;
use tiercast_spec::Diagnostic;
use tiercast_spec::words::grouped;

use crate::dictionary::Dictionary;
use crate::grid::{Grid, Part, Row};
use crate::limits::MAX_NAMED_COLUMNS;
use crate::place::Place;

pub(crate) struct Columns<'a> {
    pub list: Vec<TextColumn<'a>>,
    /// The spreadsheet's number for each row held.
    pub row_numbers: Vec<u32>,
    /// The number of rows under the header, held or not.
    pub n_file_rows: usize,
    /// For a crosstab, where each row came from.
    pub melted: Option<Melted<'a>>,
}

/// The cells of a crosstab, each of which has become a row.
pub(crate) struct Melted<'a> {
    /// The grid's position for each row.
    pub positions: Vec<u32>,
    pub names: &'a [String],
    /// The columns from this one on hold the header's labels, and the last the cells.
    pub first_tier: usize,
}

/// Where in the file some rows came from.
pub(crate) struct Origins<'a> {
    pub row_numbers: &'a [u32],
    /// For the cells of a crosstab, their columns.
    pub positions: Option<&'a [u32]>,
}

impl Origins<'_> {
    /// The file's rows, and the columns of a crosstab, that gave chosen rows only.
    pub fn wholly(&self, is_chosen: impl Fn(usize) -> bool) -> (Vec<u32>, Vec<usize>) {
        let (mut rows, mut first) = (Vec::new(), 0);
        for same in self.row_numbers.chunk_by(u32::eq) {
            rows.extend((first..first + same.len()).all(&is_chosen).then_some(same[0]));
            first += same.len();
        }
        let positions = self.positions.unwrap_or_default();
        let mut are_chosen = vec![None; positions.iter().max().map_or(0, |&last| last as usize + 1)];
        for (row, &position) in positions.iter().enumerate() {
            *are_chosen[position as usize].get_or_insert(true) &= is_chosen(row);
        }
        (rows, (0..are_chosen.len()).filter(|&position| are_chosen[position] == Some(true)).collect())
    }
}

pub(crate) struct TextColumn<'a> {
    /// Its position in the grid.
    pub position: usize,
    pub name: &'a str,
    pub texts: Dictionary,
    pub codes: Vec<u32>,
}

impl<'a> Columns<'a> {
    /// Loads the columns at `positions`, for the rows that `wanted` accepts.
    pub fn load(
        grid: &'a Grid<'_>,
        positions: impl Iterator<Item = usize>,
        wanted: impl FnMut(&Row<'_>) -> bool,
    ) -> Result<Self, Diagnostic> {
        Self::empty(grid, positions)?.fill(grid, grid.whole(), wanted)?.unless_empty()
    }

    /// Every row, of which there may be none.
    pub fn load_any(grid: &'a Grid<'_>, positions: impl Iterator<Item = usize>) -> Result<Self, Diagnostic> {
        Self::empty(grid, positions)?.fill(grid, grid.whole(), |_| true)
    }

    /// The same on all threads. Each part of the rows gets a copy of `state`, and the copies are returned.
    pub fn load_in_parts<S: Clone + Send + Sync>(
        grid: &'a Grid<'_>,
        positions: &[usize],
        state: &S,
        wanted: impl Fn(&mut S, &Row<'_>) -> bool + Sync,
    ) -> Result<(Self, Vec<S>), Diagnostic> {
        let (parts, empty) = (grid.parts(), || Self::empty(grid, positions.iter().copied()));
        let load = |&part: &Part<'_>| {
            let mut state = state.clone();
            Ok((empty()?.fill(grid, part, |row| wanted(&mut state, row))?, state))
        };
        let (mut all, first) = load(&parts[0])?;
        // Growing in steps would copy every column several times, and leave holes in a tab's memory.
        let more = all.n_rows() * (parts.len() - 1) / 16 * 17;
        all.row_numbers.reserve_exact(more);
        all.list.iter_mut().for_each(|column| column.codes.reserve_exact(more));
        let mut states = vec![first];
        for batch in parts[1..].chunks(4 * rayon::current_num_threads()) {
            let loaded: Vec<Result<_, Diagnostic>> = batch.par_iter().map(load).collect();
            let (loaded, more): (Vec<_>, Vec<_>) = loaded.into_iter().collect::<Result<_, _>>()?;
            all.append(&loaded);
            states.extend(more);
        }
        Ok((all.unless_empty()?, states))
    }

    fn empty(grid: &'a Grid<'_>, positions: impl Iterator<Item = usize>) -> Result<Self, Diagnostic> {
        let column = |position: usize| TextColumn {
            position,
            name: &grid.names[position],
            texts: Dictionary::new(),
            codes: Vec::new(),
        };
        let list: Vec<_> = positions.map(column).collect();
        if list.len() > MAX_NAMED_COLUMNS {
            return Err(Diagnostic::new(
                format!(
                    "The file has {} columns that are not headed by a date; the limit is {}.",
                    grouped(list.len()),
                    grouped(MAX_NAMED_COLUMNS)
                ),
                "Give each series a row, and head each period's column with a date such as 2024-03-31.",
            ));
        }
        Ok(Self { list, row_numbers: Vec::new(), n_file_rows: 0, melted: None })
    }

    fn fill(
        mut self,
        grid: &Grid<'_>,
        part: Part<'_>,
        mut wanted: impl FnMut(&Row<'_>) -> bool,
    ) -> Result<Self, Diagnostic> {
        grid.for_each_row(part, |row| {
            self.n_file_rows += 1;
            if wanted(row) {
                self.row_numbers.push(row.number as u32);
                for column in &mut self.list {
                    column.codes.push(column.texts.code(row.cell(column.position)));
                }
            }
            Ok(())
        })?;
        Ok(self)
    }

    fn append(&mut self, parts: &[Self]) {
        for part in parts {
            self.row_numbers.extend(&part.row_numbers);
            self.n_file_rows += part.n_file_rows;
        }
        self.list.par_iter_mut().enumerate().for_each(|(idx, column)| {
            for more in parts.iter().map(|part| &part.list[idx]) {
                let codes: Vec<_> = more.texts.iter().map(|text| column.texts.code(text)).collect();
                column.codes.extend(more.codes.iter().map(|&code| codes[code as usize]));
            }
        });
    }

    fn unless_empty(self) -> Result<Self, Diagnostic> {
        if self.n_file_rows > 0 {
            return Ok(self);
        }
        Err(Diagnostic::new(
            "The file has no rows under its header.",
            "Choose a table with a header and some rows.",
        ))
    }

    pub fn n_rows(&self) -> usize {
        self.row_numbers.len()
    }

    /// The index in the list of the column at a position.
    pub fn index(&self, position: usize) -> usize {
        self.list.iter().position(|column| column.position == position).expect("the column was loaded")
    }

    pub fn origins(&self) -> Origins<'_> {
        Origins {
            row_numbers: &self.row_numbers,
            positions: self.melted.as_ref().map(|melted| &melted.positions[..]),
        }
    }

    /// The first cell of a column that holds a given text.
    pub fn first_place(&self, column: &TextColumn<'a>, code: usize) -> Place<'a> {
        let row = column.codes.iter().position(|&other| other as usize == code).unwrap_or(0);
        let name = match &self.melted {
            Some(melted) if column.position >= melted.first_tier => {
                &melted.names[melted.positions[row] as usize]
            }
            _ => column.name,
        };
        Place { row: self.row_numbers[row] as usize, column: name }
    }

    /// Keeps the rows that are marked, and the texts that they hold.
    pub fn retain(&mut self, is_kept: &[bool]) {
        let thin = |items: &mut Vec<u32>| {
            let mut marks = is_kept.iter();
            items.retain(|_| marks.next() == Some(&true));
        };
        thin(&mut self.row_numbers);
        self.melted.iter_mut().for_each(|melted| thin(&mut melted.positions));
        for column in &mut self.list {
            thin(&mut column.codes);
            let old = std::mem::replace(&mut column.texts, Dictionary::new());
            let mut codes = vec![None; old.len()];
            for code in &mut column.codes {
                *code =
                    *codes[*code as usize].get_or_insert_with(|| column.texts.code(old.get(*code as usize)));
            }
        }
    }
}

impl TextColumn<'_> {
    pub fn text(&self, row: usize) -> &str {
        self.texts.get(self.codes[row] as usize)
    }

    /// Replaces each distinct text by the one at its position.
    pub fn rewrite(&mut self, texts: &[String]) {
        self.texts = Dictionary::new();
        let codes: Vec<_> = texts.iter().map(|text| self.texts.code(text)).collect();
        self.codes.iter_mut().for_each(|code| *code = codes[*code as usize]);
    }

    /// How many rows hold each text.
    pub fn counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.texts.len()];
        self.codes.iter().for_each(|&code| counts[code as usize] += 1);
        counts
    }
}
