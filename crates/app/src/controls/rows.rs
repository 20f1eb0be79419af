//! Long lists hold only the rows that are in view.

use std::ops::Range;

/// The height of a row in a long list, in pixels. The style sheet's `--row` matches it.
pub const ROW_HEIGHT: usize = 28;

/// The rows to hold when scrolled down by `top` pixels: those of the tallest list, and some to spare.
pub fn visible_rows(top: i32) -> Range<usize> {
    const STEP: usize = 8;
    let first = (usize::try_from(top).unwrap_or(0) / ROW_HEIGHT / STEP).saturating_sub(1) * STEP;
    first..first + 5 * STEP
}
