//! The third layer: where the dates, the values and the keys are.
//!
//! Each layout turns a grid into a [`Panel`], and knows nothing of what becomes of it.

mod cells;
mod counts;
mod crosstab;
mod dating;
mod documents;
mod gather;
mod keys;
mod kinds;
mod likeness;
mod log;
mod long;
mod periods;
mod profile;
mod roles;
mod sheet;
mod spans;
mod undated;
mod units;
mod value;
mod wide;

use tiercast_spec::{Control, Diagnostic, Layout, Reading};

use crate::account::{Account, Use};
use crate::grid::Grid;
use crate::observations::Panel;

pub(crate) use cells::{Cells, Content, NONE, Origin};
pub use sheet::OtherColumns;
pub(crate) use sheet::{Dating, Further, Sheet};

/// What the caller has settled.
#[derive(Clone, Copy)]
pub(crate) struct Choices<'a> {
    pub reading: &'a Reading,
    /// The names of the columns that must be keys.
    pub required_keys: &'a [String],
    /// The structure's keys, or without one the reading's.
    pub named_keys: &'a [String],
    /// The positions of the columns that are not read.
    pub ignored: &'a [usize],
}

impl<'a> Choices<'a> {
    /// Only a reading, with no keys and no columns left out.
    fn of(reading: &'a Reading) -> Self {
        Self { reading, required_keys: &[], named_keys: &[], ignored: &[] }
    }

    fn is_key(&self, name: &str) -> bool {
        self.required_keys.iter().any(|key| key == name)
    }

    /// The positions of the columns that are read, apart from `taken`, which is sorted.
    fn others(&self, grid: &Grid<'_>, taken: &[usize]) -> impl Iterator<Item = usize> {
        (0..grid.names.len())
            .filter(move |idx| taken.binary_search(idx).is_err() && !self.ignored.contains(idx))
    }
}

pub(crate) fn read(
    grid: &Grid<'_>,
    reading: &Reading,
    structure_keys: &[String],
    account: &mut Account,
) -> Result<Panel, Diagnostic> {
    let mut required_keys = structure_keys.to_vec();
    for name in &reading.keys {
        required_keys.push(match grid.tier_named(name) {
            Some(tier) => grid.tiers[tier].name.clone(),
            None => grid.names[grid.position(name, Control::Rows)?].clone(),
        });
    }
    let ignored = reading.ignore.iter().map(|name| grid.position(name, Control::Rows));
    let ignored = ignored.collect::<Result<Vec<_>, _>>()?;
    account.mark(ignored.iter().copied(), Use::LEFT_OUT);
    let named_keys = if structure_keys.is_empty() { &required_keys } else { structure_keys };
    let choices = Choices { reading, required_keys: &required_keys, named_keys, ignored: &ignored };

    let periods = wide::period_columns(grid, choices)
        .filter(|periods| grid.tiers.len() <= 1 && !dating::has_rest_of_date(grid, periods, choices));
    let layout = match reading.layout {
        Some(Layout::Long) => Layout::Long,
        None | Some(Layout::Wide) if periods.is_some() => Layout::Wide,
        Some(Layout::Wide) if !grid.tiers.iter().any(|tier| tier.is_time) => {
            let hint = "Choose another layout, or the row that holds the dates as the header.";
            return Err(Diagnostic::new("No two columns are headed by dates.", hint).at(Control::Header));
        }
        None if !crosstab::is_likely(grid, choices)? => Layout::Long,
        _ => Layout::Crosstab,
    };
    account.in_effect.layout = Some(layout);
    if layout == Layout::Crosstab {
        return crosstab::read(grid, choices, account);
    }
    // Only a crosstab has the tiers of its header to filter by.
    for filter in reading.keep.iter().chain(&reading.drop) {
        grid.position(&filter.column, Control::Rows)?;
    }
    match periods.filter(|_| layout == Layout::Wide) {
        Some(periods) => wide::read(grid, periods, choices, account),
        None => long::read(grid, choices, account),
    }
}

fn refuse_choice_of_values(reading: &Reading, columns_for: &str) -> Result<(), Diagnostic> {
    if reading.value.is_none() && !reading.count_rows {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!("The file has a column for each {columns_for}, so it has no one column of values and no rows to count."),
        "Leave the choice of values unset.",
    )
    .at(Control::Value))
}
