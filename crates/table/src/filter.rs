//! The rows that the user keeps or drops.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Fix, Measure, Reading, RowFilter};

use crate::columns::Columns;
use crate::grid::{Grid, Row};
use crate::labels::label;
use crate::mixture::{MAX_LABELS, Mixture};
use crate::observations::as_measures;
use crate::place::excerpt;
use crate::spellings::Spelling;

#[derive(Clone)]
struct Test<'a> {
    filter: &'a RowFilter,
    position: usize,
    /// The position among the kept columns; nothing for a test that drops.
    kept_column: Option<usize>,
    has_matched: bool,
    /// What all spellings of the wanted label come to, and what the latest cell did.
    folded: Option<(Spelling, String, String)>,
}

impl Test<'_> {
    #[inline]
    fn matches(&mut self, cell: &str) -> bool {
        let wanted = self.filter.value.as_str();
        let is_match =
            |text: &str| wanted.strip_suffix('*').map_or(text == wanted, |start| text.starts_with(start));
        is_match(cell)
            || is_match(label(cell))
            || is_match(cell.trim())
            || self
                .folded
                .as_mut()
                .is_some_and(|(spelling, wanted, buffer)| spelling.folded(cell, buffer) == wanted)
    }
}

/// The filters on some columns, or on the tiers of a header.
#[derive(Clone)]
pub(crate) struct Filters<'a> {
    tests: Vec<Test<'a>>,
    passed: Vec<bool>,
}

impl<'a> Filters<'a> {
    /// The filters on the grid's columns. Those on its tiers are left to the layout that has them.
    pub fn of_rows(grid: &Grid<'_>, reading: &'a Reading) -> Result<Self, Diagnostic> {
        Self::new(reading, |name| match grid.tier_named(name) {
            Some(_) => Ok(None),
            None => grid.position(name, Control::Rows).map(Some),
        })
    }

    /// `find` gives the position of a filter's column, or nothing to leave that filter out.
    pub fn new(
        reading: &'a Reading,
        find: impl Fn(&str) -> Result<Option<usize>, Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let mut tests = Vec::<Test<'_>>::new();
        for (idx, filter) in reading.keep.iter().chain(&reading.drop).enumerate() {
            let Some(position) = find(&filter.column)? else { continue };
            let first_alike = tests.iter().position(|test| test.position == position);
            let kept_column = (idx < reading.keep.len()).then_some(first_alike.unwrap_or(tests.len()));
            let folded = Spelling::of(reading).filter(|_| !filter.value.ends_with('*')).map(|spelling| {
                (spelling, spelling.folded(&filter.value, &mut String::new()).to_owned(), String::new())
            });
            tests.push(Test { filter, position, kept_column, has_matched: false, folded });
        }
        Ok(Self { passed: vec![false; tests.len()], tests })
    }

    #[inline]
    pub fn pass<'c>(&mut self, cell: impl Fn(usize) -> &'c str) -> bool {
        if self.tests.is_empty() {
            return true;
        }
        self.passed.fill(false);
        let mut dropped = false;
        for test in &mut self.tests {
            if test.matches(cell(test.position)) {
                test.has_matched = true;
                match test.kept_column {
                    Some(column) => self.passed[column] = true,
                    None => dropped = true,
                }
            }
        }
        !dropped && self.tests.iter().all(|test| test.kept_column.is_none_or(|column| self.passed[column]))
    }

    /// Takes a filter that matched nothing for a mistake. `choices` gives the texts at a position.
    pub fn check(
        &self,
        choices: impl Fn(usize) -> Result<BTreeSet<String>, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let Some(test) = self.tests.iter().find(|test| !test.has_matched) else { return Ok(()) };
        Err(Diagnostic::new(
            format!("No row has \"{}\" in column \"{}\".", test.filter.value, test.filter.column),
            format!("Choose among {}.", quoted_list(choices(test.position)?)),
        )
        .at(Control::Rows))
    }
}

/// Loads the rows that pass the reading's filters and then `wanted`.
///
/// # Errors
/// A filter that matches no row is taken for a mistake, and so are filters that leave none.
pub(crate) fn load<'a>(
    grid: &'a Grid<'_>,
    positions: impl Iterator<Item = usize>,
    reading: &Reading,
    mut wanted: impl FnMut(&Row<'_>) -> bool,
) -> Result<Columns<'a>, Diagnostic> {
    let mut filters = Filters::of_rows(grid, reading)?;
    let columns =
        Columns::load(grid, positions, |row| filters.pass(|column| row.cell(column)) && wanted(row))?;
    checked(grid, columns, &filters)
}

/// Loads the rows that pass the reading's filters on all threads, and shows each to `visit` with a copy of `state`.
pub(crate) fn load_in_parts<'a, S: Clone + Send + Sync>(
    grid: &'a Grid<'_>,
    positions: &[usize],
    reading: &Reading,
    state: S,
    visit: impl Fn(&mut S, &Row<'_>) + Sync,
) -> Result<(Columns<'a>, Vec<S>), Diagnostic> {
    let start = (Filters::of_rows(grid, reading)?, state);
    let (columns, ends) = Columns::load_in_parts(grid, positions, &start, |(filters, state), row| {
        filters.pass(|column| row.cell(column)).then(|| visit(state, row)).is_some()
    })?;
    let mut filters = start.0;
    for (idx, test) in filters.tests.iter_mut().enumerate() {
        test.has_matched = ends.iter().any(|(used, _)| used.tests[idx].has_matched);
    }
    Ok((checked(grid, columns, &filters)?, ends.into_iter().map(|(_, state)| state).collect()))
}

fn checked<'a>(
    grid: &Grid<'_>,
    columns: Columns<'a>,
    filters: &Filters<'_>,
) -> Result<Columns<'a>, Diagnostic> {
    filters.check(|position| {
        let columns = Columns::load(grid, [position].into_iter(), |_| true)?;
        Ok(columns.list[0].texts.iter().map(|text| label(text).to_owned()).collect())
    })?;
    if columns.n_rows() == 0 { Err(nothing_left()) } else { Ok(columns) }
}

/// Where a filter chooses one of several measures, that one and then the others.
pub(crate) fn other_measures(grid: &Grid<'_>, reading: &Reading) -> Option<Vec<Measure>> {
    /// A larger file is not passed over again to its end.
    const MAX_ROWS: usize = 200_000;
    reading.keep.iter().rev().find_map(|rows| {
        let mut labels = BTreeSet::new();
        if let Some(tier) = grid.tier_named(&rows.column) {
            labels.extend(grid.tiers[tier].labels.iter().filter(|label| !label.is_empty()).cloned());
        } else {
            let position = grid.position(&rows.column, Control::Rows).ok()?;
            grid.walk(|row| {
                let text = label(row.cell(position));
                if !row.is_heading && !labels.contains(text) {
                    labels.insert(text.to_owned());
                }
                if labels.len() > MAX_LABELS || row.number > MAX_ROWS {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
        }
        Mixture::of(&rows.column, labels.iter().map(String::as_str))?;
        let others = labels.iter().filter(|label| **label != rows.value);
        Some(as_measures(&rows.column, [&rows.value].into_iter().chain(others).map(String::as_str)))
    })
}

pub(crate) fn nothing_left() -> Diagnostic {
    let message = "No row is left once the rows to keep and to drop are chosen.";
    Diagnostic::new(message, "Keep more rows, or drop fewer.").at(Control::Rows)
}

pub(crate) fn keeping(column: &str, label: &str) -> Fix {
    let filter = RowFilter { column: column.to_owned(), value: label.to_owned() };
    Fix::read(format!("Keep only “{}”", excerpt(label)), |change| change.keep.push(filter))
}

pub(crate) fn dropping<T: AsRef<str>>(column: &str, labels: &[T]) -> Fix {
    let title = if let [label] = labels {
        format!("Leave out “{}”", excerpt(label.as_ref()))
    } else {
        "Leave them out".into()
    };
    let filter = |label: &T| RowFilter { column: column.to_owned(), value: label.as_ref().to_owned() };
    Fix::read(title, |change| change.drop.extend(labels.iter().map(filter)))
}
