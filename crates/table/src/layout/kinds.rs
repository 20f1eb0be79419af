//! What a column is, as far as it can be judged without the others.

use crate::names::total_name;

use super::keys::Rows;
use super::profile::Profile;

/// What a column is taken for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Time,
    Value,
    Key,
    /// Labels that could be a key, and are summed over.
    Spare,
    /// Whole numbers that may be codes or amounts.
    Undecided,
    Measure,
    OtherDates,
    FollowsDate,
    /// The numbers of documents, and remarks on single rows.
    PerRow,
    /// A place in a list or on a document.
    Position,
    Switching,
    Empty,
}

/// The weight of evidence, either way, that settles whether numbers are codes.
const SETTLED: i32 = 3;

impl Kind {
    pub fn of(profile: &Profile<'_>, rows: &Rows) -> Self {
        let labels = || if rows.is_fleeting(profile) { Self::PerRow } else { Self::Key };
        if profile.is_blank() || (profile.filled == 0 && profile.name.is_measure()) {
            Self::Empty
        } else if profile.mostly(profile.dates + profile.clock_times) {
            Self::OtherDates
        } else if profile.is_part_of_date() && rows.follows_date(profile) {
            Self::FollowsDate
        } else if numbers_documents(profile, rows) {
            Self::PerRow
        } else if !profile.is_numeric() {
            labels()
        } else if profile.may_be_position() || profile.name.is_age() {
            // Only the other columns show whether these are needed to tell series apart.
            Self::Undecided
        } else {
            match weight_for_codes(profile) {
                SETTLED.. => labels(),
                weight if weight <= -SETTLED => Self::Measure,
                _ => Self::Undecided,
            }
        }
    }
}

/// Positive where a column of numbers seems to hold codes, and negative for amounts.
pub(super) fn weight_for_codes(profile: &Profile<'_>) -> i32 {
    let (name, is_whole) = (&profile.name, profile.marked == 0);
    let is_period = name.is_time() && name.is_single_word() && is_whole && profile.n_distinct() <= 53;
    let numbering = profile.numbering();
    let signs = [
        (name.is_code() || is_period || profile.is_part_of_date(), 12),
        (name.is_measure() || total_name(profile.column.name).is_some(), -6),
        (!is_whole, -4),
        (is_whole && profile.zero_padded > 0, 3),
        (profile.are_long_codes(), 3),
        // Every row has its code, while a ledger has a debit or a credit.
        (profile.zero_padded == 0 && 10 * profile.filled < 7 * profile.column.codes.len(), -3),
        // Quantities also run from 1 up, but seldom from 301.
        (numbering.is_some(), 1),
        (numbering.is_some_and(|run| *run.start() >= 100), 1),
    ];
    signs.into_iter().filter(|&(is_shown, _)| is_shown).map(|(_, weight)| weight).sum()
}

/// Whether the column numbers rows, receipts or orders.
fn numbers_documents(profile: &Profile<'_>, rows: &Rows) -> bool {
    const MANY: usize = 20;
    let name = &profile.name;
    if rows.n_dates() == 1 {
        return !profile.has_header && profile.counts_rows();
    }
    // A till may start its numbers again each day.
    let is_named = name.is_document() && name.is_code() && profile.n_distinct() >= MANY;
    let is_whole = profile.is_numeric() && profile.marked == 0 && !name.is_measure();
    // With one row a date, an amount that grows would look the same.
    let counts_on = || {
        let is_busy = 2 * rows.len() > 3 * rows.n_dates() && profile.n_distinct() >= MANY;
        is_busy && (rows.rises_with_date(profile) || (profile.counts_up() && rows.is_fleeting(profile)))
    };
    is_named || (is_whole && ((name.is_row_number() && profile.counts_rows()) || counts_on()))
}
