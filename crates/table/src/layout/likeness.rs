//! Whether several columns of numbers can be series of one measure.

use foldhash::HashSet;

use crate::columns::Columns;
use crate::grid::{Grid, Holds};
use crate::groups::Groups;
use crate::numbers::{Evidence, shape};

use super::keys::{Rows, split};
use super::profile::Profile;

/// How the rows fall on the dates and labels beside the numbers.
pub(super) struct RowPattern {
    /// Whether rows repeat their labels and date, so that some of the numbers tell them apart.
    pub has_repeats: bool,
    /// Whether rows have document numbers, or fall here and there.
    pub is_log: bool,
    pub has_one_a_date: bool,
    pub has_labels: bool,
}

impl RowPattern {
    pub fn new(grid: &Grid<'_>, positions: impl Iterator<Item = usize>) -> Option<Self> {
        let columns = Columns::load(grid, positions, |_| true).ok()?;
        let (profiles, n_rows) = (Profile::of_each(grid, &columns, &[]), columns.n_rows());
        let (times, others): (Vec<_>, Vec<_>) = profiles.iter().partition(|own| {
            matches!(grid.holds[own.column.position], Holds::Dates | Holds::Years)
                || own.mostly(own.clock_times)
                || own.name.is_time()
                || own.is_part_of_date()
        });
        let dates = times.into_iter().fold(Groups::whole(n_rows), split);
        let rows = Rows::dated(&dates.of, &(0..dates.count as i64).collect::<Vec<_>>());
        let (fleeting, labels): (Vec<_>, Vec<_>) = others.into_iter().partition(|own| rows.is_fleeting(own));
        let series = rows.group_by(labels.iter().copied().filter(|own| !own.name.is_remark()));
        let cells = rows.cells(&series);
        let has_one_a_date = 2 * dates.count > n_rows;
        // With one row a date, a label that changes is a remark on that date.
        let is_scattered = dates.count < n_rows && 5 * cells / 2 < series.count.saturating_mul(dates.count);
        Some(Self {
            has_repeats: 10 * cells < 9 * n_rows,
            is_log: is_scattered || fleeting.iter().any(|own| own.name.is_document()),
            has_one_a_date,
            has_labels: series.count > 1,
        })
    }
}

/// Whether no column looks like codes or serial numbers beside amounts, or like counts beside money, going by the first rows.
///
/// With one row a date, a series `may_grow` all the time.
pub(super) fn are_alike(grid: &Grid<'_>, positions: &[usize], may_grow: bool) -> bool {
    const SAMPLE: usize = 100;
    let top = grid.top(SAMPLE, positions);
    let mut evidence = Evidence::default();
    top.iter().flatten().for_each(|cell| evidence.add(shape(cell, &[])));
    let mut reader = evidence.settle(grid.separator, &[], &mut Vec::new());
    let looks = |idx: usize| Looks::of(top.iter().filter_map(|row| reader.read(&row[idx]).ok()));
    let as_counts = |own| if may_grow && own == Looks::Serial { Looks::Counts } else { own };
    let looks: Vec<_> = (0..positions.len()).map(looks).map(as_counts).collect();
    let mut clear = looks.iter().filter(|&&own| own != Looks::Unclear);
    clear.next().is_none_or(|first| clear.all(|own| own == first))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Looks {
    /// A few whole numbers, over and over, and never zero.
    Codes,
    /// Whole numbers that only ever rise, as those of documents do.
    Serial,
    Counts,
    Fractions,
    Unclear,
}

impl Looks {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        const MIN_VALUES: usize = 12;
        let values: Vec<_> = values.filter(|value| !value.is_nan()).collect();
        let n_fractions = values.iter().filter(|value| value.fract() != 0.0).count();
        let n_distinct = values.iter().map(|value| value.to_bits()).collect::<HashSet<_>>().len();
        match n_fractions {
            _ if values.len() < MIN_VALUES || n_distinct == 1 => Self::Unclear,
            0 if values.is_sorted() && 4 * n_distinct > values.len() => Self::Serial,
            0 if 2 * n_distinct > values.len().min(50) => Self::Counts,
            0 if 4 * n_distinct <= values.len().min(40) && values.iter().all(|&value| value > 0.0) => {
                Self::Codes
            }
            _ if 2 * n_fractions > values.len() => Self::Fractions,
            _ => Self::Unclear,
        }
    }
}
