//! Whether an amount holds until the next, as a price does, or on its dates only, as a discount does.

use crate::layout::{Cells, Content, Dating, Sheet};
use crate::names::Name;

use super::Target;
use super::reach::Dates;

/// What a column holds. `file` is the name of a further file.
pub(super) fn content(
    cells: &Cells,
    (sheet, dates): (&Sheet, &Dates),
    file: Option<&str>,
    target: &Target<'_>,
) -> Content {
    if cells.content != Content::Amounts || matches!(sheet.dating, Dating::Undated) {
        return cells.content;
    }
    let (name, file_name) = (Name::new(&cells.name), Name::new(file.unwrap_or_default()));
    let is_price = name.is_price();
    let occasional = if is_price { Content::Offers } else { Content::Occasional };
    if let Dating::BySpan { .. } = sheet.dating {
        return if is_price && !name.is_promotion() && !sheet.has_pauses() {
            Content::Amounts
        } else {
            occasional
        };
    }
    let (zeros, blanks) = cells.shares_of_zeros_and_blanks();
    let n_cells = sheet.series.count * dates.moments.len();
    let is_full = dates.are_dense && 10 * cells.len() >= 9 * n_cells;
    let period = |idx: usize| target.calendar.period_of(dates.moments[idx]).clamp(0, target.n_periods as i64);
    let is_long = 2 * (period(dates.moments.len() - 1) - period(0)) >= target.n_periods as i64;
    let is_always_on = (is_full || file.is_none()) && is_long && zeros + blanks < 0.25;
    // A short list that says when each discount stops is a list of changes.
    let lists_changes = file.is_some() && !dates.are_dense && zeros >= 0.25;
    let is_promotion = name.is_promotion()
        || (file_name.is_promotion() && (name.is_bare_amount() || (is_price && !is_full)))
        || (file.is_some() && !is_price && zeros >= 0.5);
    if is_promotion && !is_always_on && !lists_changes { occasional } else { Content::Amounts }
}
