//! What typing, filling, pasting and deleting do to a block of the grid.

use tiercast_spec::OverTime;
use tiercast_spec::plan::{Change, GridRow, Override};

use super::grid::{Block, FIRST_PERIOD, Layer, Line, NEXT, Place, Sheet};
use super::lines::stretch;
use super::overrides::{Target, read_change};

pub const NOT_HELD: &str = "Those rows are not all at hand. Select fewer, or try again.";

const FIXED: &str = "Only a forecast can be changed: a period’s, or the sum of them all.";

const NO_SUM: &str =
    "These values do not add up over time. Type a percentage here, or an amount in single periods.";

pub type Changes = Result<Vec<(Target, Change)>, String>;

/// The change for one cell, if any, or why the whole block is refused.
type Wanted = Result<Option<Change>, String>;

/// A block of cells as a spreadsheet copies it.
pub fn read_block(text: &str) -> Vec<Vec<&str>> {
    text.trim_end_matches(['\r', '\n'])
        .split('\n')
        .map(|line| line.split('\t').map(str::trim).collect())
        .collect()
}

impl Sheet<'_> {
    /// The same change for each cell of a block.
    pub fn typed(self, block: Block, typed: &str) -> Changes {
        let change = read_change(typed)?;
        self.changes(block, matches!(change, Change::Percent(_)), &|_, _| Ok(Some(change)))
    }

    /// Repeats a block's first line downward, or else its first column to the right.
    pub fn filled(self, block: Block, is_down: bool) -> Changes {
        let (top, left) = (*block.lines().start(), *block.columns().start());
        self.changes(block, false, &|place, line| {
            let source = if is_down { Place { line: top, ..place } } else { Place { column: left, ..place } };
            if (source.column == NEXT) != (place.column == NEXT) {
                return Err("Start the fill at a period, and not at the sum.".to_owned());
            }
            let value = self.line(source.line).and_then(|line| line.number(source.column));
            Ok(value.filter(|value| line.number(place.column) != Some(*value)).map(Change::Value))
        })
    }

    /// Cells that are empty, or that have the number on the screen, change nothing.
    pub fn pasted(self, corner: Place, cells: &[Vec<&str>]) -> Changes {
        let width = cells.iter().map(Vec::len).max().unwrap_or(1);
        let to = Place { line: corner.line + cells.len() - 1, column: corner.column + width - 1 };
        if to.line >= self.n_lines() || to.column >= self.n_columns() {
            return Err(format!(
                "A block of {} by {width} does not fit from this cell. Nothing was changed.",
                cells.len()
            ));
        }
        let is_percent = cells.iter().flatten().all(|cell| cell.is_empty() || cell.ends_with('%'));
        let is_a_copy = corner.column < FIRST_PERIOD && to.column >= FIRST_PERIOD;
        // Only a copy of these very rows has its numbers in the right columns.
        let is_in_place = |(line, cells): (usize, &Vec<&str>)| {
            let own = self.copied(Block::at(Place { line, ..corner }));
            own.is_none_or(|own| own.trim() == cells[0])
        };
        if is_a_copy && !(corner.line..).zip(cells).all(is_in_place) {
            return Err("Paste a block at its first period. Nothing was changed.".to_owned());
        }
        self.changes(Block { from: corner, to }, is_percent, &|place, line| {
            let text = cells[place.line - corner.line].get(place.column - corner.column);
            let Some(text) = text.filter(|text| !text.is_empty()) else { return Ok(None) };
            let shown = line.number(place.column).unwrap_or(0.0);
            let change = match read_change(text)? {
                Change::Add(value) if shown < 0.0 && value < 0.0 => Change::Value(value),
                change => change,
            };
            let rounding = 0.5001 / 10_f64.powi(line.decimals() as i32);
            Ok(Some(change)
                .filter(|_| !matches!(change, Change::Value(it) if (it - shown).abs() <= rounding)))
        })
    }

    /// Whether an override names a series of the block, and reaches into its periods.
    pub fn holds(self, block: Block, entry: &Override) -> bool {
        let columns = &self.page.columns;
        let end = |until: &'_ Option<String>, date: &'_ String| until.as_ref().unwrap_or(date).clone();
        let is_in_time = |column: usize| {
            let periods = match column {
                NEXT => columns.first().zip(columns.last()),
                _ => column.checked_sub(FIRST_PERIOD).and_then(|idx| columns.get(idx)).map(|it| (it, it)),
            };
            periods.is_some_and(|(first, last)| {
                entry.date <= end(&last.until, &last.date) && first.date <= end(&entry.until, &entry.date)
            })
        };
        block.lines().filter_map(|line| self.line(line)).any(|line| line.row.keys == entry.series)
            && block.columns().any(is_in_time)
    }

    /// Nothing may count twice. So where a block has both a sum and its parts, a percentage goes to the sum
    /// alone, and anything else to the parts alone.
    fn changes(self, block: Block, is_percent: bool, change_at: &dyn Fn(Place, Line) -> Wanted) -> Changes {
        let lines: Option<Vec<_>> = block.lines().map(|idx| Some((idx, self.line(idx)?))).collect();
        let mut lines = lines.ok_or(NOT_HELD)?;
        lines.retain(|(_, line)| line.takes_changes(NEXT));
        lines.dedup_by_key(|(_, line)| line.row.series);
        let has_periods = *block.columns().end() >= FIRST_PERIOD;
        let columns =
            || block.columns().filter(move |&it| if has_periods { it >= FIRST_PERIOD } else { it == NEXT });
        if lines.is_empty() || columns().next().is_none() {
            return Err(FIXED.to_owned());
        }
        let mut changes = Vec::new();
        for &(idx, line) in &lines {
            let yields_to = |(_, other): &(usize, Line)| {
                if is_percent { sums(other.row, line.row) } else { sums(line.row, other.row) }
            };
            if lines.iter().any(yields_to) {
                continue;
            }
            for column in columns() {
                let change = change_at(Place { line: idx, column }, line)?;
                changes.extend(self.target(line, column).zip(change.map(|it| in_layer(line, column, it))));
            }
        }
        // An amount would hold in each period, and so flatten a level that the user may mean to rise to it.
        let is_flat = |(target, change): &(Target, Change)| {
            target.until.is_some() && !matches!(change, Change::Percent(_))
        };
        if self.page.over_time != OverTime::Sum && changes.iter().any(is_flat) {
            return Err(NO_SUM.to_owned());
        }
        Ok(changes)
    }

    fn target(self, line: Line, column: usize) -> Option<Target> {
        let columns = &self.page.columns;
        let (first, last) = match column.checked_sub(FIRST_PERIOD) {
            Some(idx) => (columns.get(idx)?, columns.get(idx)?),
            None => (columns.first()?, columns.last()?),
        };
        Some(Target {
            series: line.row.keys.clone(),
            date: first.date.clone(),
            until: Some(last.until.as_ref().unwrap_or(&last.date).clone())
                .filter(|until| *until != first.date),
            title: format!("{}, {}", line.row.name, stretch(&first.label, &last.label)),
            value: Line { layer: Layer::Main, ..line }.number(column)?,
            usual: line.usual(),
        })
    }
}

/// An amount in the line of overrides becomes what that line shows.
fn in_layer(line: Line, column: usize, change: Change) -> Change {
    match change {
        Change::Value(amount) | Change::Add(amount) if line.layer == Layer::Override => {
            Change::Add(amount - line.number(column).unwrap_or(0.0))
        }
        _ => change,
    }
}

fn sums(whole: &GridRow, part: &GridRow) -> bool {
    whole.keys.len() < part.keys.len()
        && whole.keys.iter().all(|(key, label)| part.keys.get(key) == Some(label))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::grid::tests::page;
    use crate::logic::grid::{NAME, Opened};
    use crate::logic::overrides::propose;

    fn block(lines: (usize, usize), columns: (usize, usize)) -> Block {
        Block {
            from: Place { line: lines.0, column: columns.0 },
            to: Place { line: lines.1, column: columns.1 },
        }
    }

    fn check(act: impl Fn(Sheet) -> Changes, expected: &str) {
        let found = act(Sheet { page: &page(), opened: &Opened::default() }).map(|changes| {
            changes
                .iter()
                .map(|(target, change)| format!("{} {change}", target.title))
                .collect::<Vec<_>>()
                .join("; ")
        });
        match found {
            Ok(found) => assert_eq!(found, expected),
            Err(refusal) => assert!(!expected.is_empty() && refusal.contains(expected), "{refusal}"),
        }
    }

    #[test]
    fn a_sum_and_its_parts_are_never_both_changed() {
        check(|sheet| sheet.typed(block((0, 2), (4, 4)), "+10%"), "Total, 01 +10%");
        check(|sheet| sheet.typed(block((2, 0), (4, 4)), "7"), "North, 01 7; =South, 01 7");
        check(|sheet| sheet.typed(block((1, 1), (NEXT, 5)), "-5"), "North, 01 -5; North, 02 -5");
        check(|sheet| sheet.typed(block((1, 1), (NEXT, NEXT)), "9k"), "North, 01 to 02 9000");
        check(|sheet| sheet.typed(block((1, 1), (2, 3)), "9"), "Only a forecast");
    }

    #[test]
    fn several_periods_of_a_level_take_only_a_percentage() {
        let page = tiercast_spec::plan::GridPage { over_time: OverTime::Last, ..page() };
        let typed = |column, text| {
            Sheet { page: &page, opened: &Opened::default() }.typed(block((1, 1), (column, column)), text)
        };
        assert_eq!(typed(NEXT, "1200"), Err(NO_SUM.to_owned()));
        assert_eq!([typed(NEXT, "+5%"), typed(5, "1200")].map(|it| it.unwrap().len()), [1, 1]);
    }

    #[test]
    fn a_pasted_copy_changes_only_what_was_edited_and_a_bad_block_nothing() {
        let paste = |line, column, text: &'static str| {
            move |sheet: Sheet| sheet.pasted(Place { line, column }, &read_block(text))
        };
        check(paste(0, 4, "3000\t3500\r\n1000\t1,300\r\n\t2200\r\n"), "North, 02 1300");
        check(paste(1, NAME, "North\t2100\t\t\t1000\t900\n"), "North, 02 900");
        check(paste(1, NEXT, "1\t2\t3\t4\t5"), "at its first period");
        check(paste(1, 4, "1\t2\t3"), "does not fit");
        check(paste(1, 4, "1\t1,2"), "“1,2” cannot be read");
    }

    #[test]
    fn a_fill_repeats_the_first_line_or_column() {
        check(|sheet| sheet.filled(block((1, 2), (5, 5)), true), "=South, 02 1100");
        check(|sheet| sheet.filled(block((2, 2), (4, 5)), false), "=South, 02 2000");
        check(|sheet| sheet.filled(block((2, 2), (NEXT, 5)), false), "not at the sum");
    }

    #[test]
    fn the_line_of_overrides_takes_the_amount_typed_and_delete_finds_it() {
        let page = page();
        let opened = Opened::of(&page.rows[1], 1);
        let sheet = Sheet { page: &page, opened: &opened };
        let made =
            propose(&sheet.typed(block((4, 4), (4, 4)), "80").unwrap(), false).unwrap().overrides.remove(0);
        assert_eq!(made.change, Change::Add(30.0));
        let holds = [(1, 4), (1, NEXT), (1, 5), (0, 4)]
            .map(|(line, column)| sheet.holds(Block::at(Place { line, column }), &made));
        assert_eq!(holds, [true, true, false, false]);
    }
}
