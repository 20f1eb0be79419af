//! Some of a file's rows and columns, with what they were read as.

use std::ops::ControlFlow;

use tiercast_spec::{Aside, FileCell, Preview, PreviewColumn, PreviewRow, Reading, Role};

use crate::account::{Account, Use};
use crate::filter::Filters;
use crate::grid::{Grid, Row};
use crate::numbers::{Shape, is_withheld, shape};
use crate::place::excerpt;
use crate::records::Records;

const COLUMNS: usize = 40;
const FIRST_ROWS: usize = 12;
/// Of the last rows, of the footer, of the bad rows and of each kind that was set aside.
const FEW: usize = 3;
/// A longer text is not walked to its end a further time.
const WALKED_BYTES: usize = 8_000_000;

/// `fault` is the cell at which reading stopped.
pub(crate) fn new(grid: Option<&Grid<'_>>, mut account: Account, fault: Option<&FileCell>) -> Preview {
    account.aside.sort_by_key(|&(number, _)| number);
    let (mut columns, mut rows, mut more_columns) = (Vec::new(), Vec::new(), 0);
    if let Some(grid) = grid {
        let at_fault = fault.and_then(|fault| grid.names.iter().position(|name| *name == fault.column));
        let mut shown: Vec<_> = (0..grid.names.len().min(COLUMNS)).collect();
        shown.extend(at_fault.filter(|&position| position >= COLUMNS));
        let column = |&position: &usize| {
            let used = account.uses.get(position).copied().flatten();
            let remark = if let Some(Use::Not(why)) = used { Some(why.to_owned()) } else { None };
            PreviewColumn { name: grid.names[position].clone(), role: used.map(Use::role), remark }
        };
        columns = shown.iter().map(column).collect();
        more_columns = grid.names.len() - shown.len();
        let fault = fault.map(|fault| (fault.row, at_fault));
        rows = Window { grid, account: &account, shown, fault }.rows();
    }
    Preview { sheets: account.sheets, in_effect: account.in_effect, columns, more_columns, rows }
}

struct Window<'a> {
    grid: &'a Grid<'a>,
    account: &'a Account,
    shown: Vec<usize>,
    /// A row, and its column unless all of the row is at fault.
    fault: Option<(usize, Option<usize>)>,
}

impl Window<'_> {
    fn rows(&self) -> Vec<PreviewRow> {
        let grid = self.grid;
        let above = grid.above.iter().rev().take(FIRST_ROWS + FEW).rev().map(|(number, cells)| {
            let is_header = (1..=*number).contains(&grid.header_row);
            let cell =
                |position| grid.in_file(position).and_then(|idx| cells.get(idx)).map_or("", String::as_str);
            self.row(*number, Some(if is_header { Aside::Header } else { Aside::Title }), cell)
        });
        let mut rows: Vec<_> = above.collect();
        let Some(last) = self.add_body(&mut rows) else { return rows };
        let mut footer = Records::new(grid.below, grid.separator).after(last);
        for _ in 0..FEW {
            let Some((number, record)) = footer.next() else { break };
            let cell = |position| grid.in_file(position).map_or("", |idx| record.cell(idx));
            rows.push(self.row(number, Some(Aside::Footer), cell));
        }
        rows
    }

    /// Returns the number of the last row, if it came that far.
    fn add_body(&self, rows: &mut Vec<PreviewRow>) -> Option<usize> {
        let Account { in_effect, aside, .. } = self.account;
        let no_choices = Reading::default();
        let mut filters = Filters::of_rows(self.grid, in_effect)
            .or_else(|_| Filters::of_rows(self.grid, &no_choices))
            .ok()?;
        let (is_short, fault_row) =
            (self.grid.n_bytes() <= WALKED_BYTES, self.fault.map_or(0, |(row, _)| row));
        let mut latest = [0; FEW];
        if is_short {
            self.grid.walk::<()>(|row| {
                latest.rotate_left(1);
                latest[FEW - 1] = row.number;
                ControlFlow::Continue(())
            });
        }
        let (mut n_seen, mut kinds) = (0, Vec::new());
        self.grid.walk(|row| {
            n_seen += 1;
            let found = aside.binary_search_by_key(&row.number, |&(number, _)| number as usize);
            let aside = match found {
                _ if row.is_heading => Some(Aside::Heading),
                Ok(idx) => Some(aside[idx].1),
                Err(_) => (!filters.pass(|column| row.cell(column))).then_some(Aside::LeftOut),
            };
            // Only a refusal leaves bad cells to be found.
            let kind = (aside, aside.is_none() && self.fault.is_some() && !self.bad_values(row).is_empty());
            let is_new = kinds.iter().filter(|&&other| other == kind).count() < FEW;
            if is_new || n_seen <= FIRST_ROWS || row.number == fault_row || latest.contains(&row.number) {
                kinds.push(kind);
                let mut shown = self.row(row.number, aside, |position| row.cell(position));
                if aside.is_none() {
                    shown.bad_cells.extend(self.bad_values(row));
                    shown.bad_cells.sort_unstable();
                    shown.bad_cells.dedup();
                }
                rows.push(shown);
            }
            let is_done = !is_short && n_seen >= 1_000 && row.number >= fault_row;
            if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        is_short.then_some(latest[FEW - 1])
    }

    fn bad_values(&self, row: &Row<'_>) -> Vec<usize> {
        let is_bad = |&idx: &usize| {
            let (position, marks) = (self.shown[idx], &self.account.in_effect.missing_marks);
            self.account.uses.get(position) == Some(&Some(Use::As(Role::Value)))
                && shape(row.cell(position), marks) == Shape::Text
                && !is_withheld(row.cell(position))
        };
        (0..self.shown.len()).filter(is_bad).collect()
    }

    fn row<'c>(&self, number: usize, aside: Option<Aside>, cell: impl Fn(usize) -> &'c str) -> PreviewRow {
        let is_at_fault = |&idx: &usize| {
            self.fault
                .is_some_and(|(row, column)| row == number && column.is_none_or(|at| at == self.shown[idx]))
        };
        PreviewRow {
            number,
            cells: self.shown.iter().map(|&position| excerpt(cell(position))).collect(),
            aside,
            bad_cells: (0..self.shown.len()).filter(is_at_fault).collect(),
        }
    }
}
