//! A period and a few keys that make series worth forecasting of a log of sales.

use std::cmp::Reverse;

use tiercast_spec::Frequency;

use crate::groups::Groups;
use crate::labels::Series;
use crate::names::Subject;

use super::Choices;
use super::keys::{Rows, is_fixed_within, split};
use super::periods::Days;
use super::profile::Profile;
use super::roles::Roles;

/// How many sets of nested keys are crossed. Each further one doubles the levels, and thins the series.
const MAX_CHAINS: usize = 2;
const MAX_DEPTH: usize = 3;

/// How a long table's rows fall on its series and dates.
#[derive(Default)]
pub(super) struct Pattern {
    /// Whether the series by all keys have rows only here and there.
    is_thin: bool,
    is_uneven: bool,
    is_daily: bool,
    pub has_repeats: bool,
    /// Whether a row is a sale or another event, and not the value of a series in a period.
    pub is_log: bool,
    /// Whether the number of rows says anything.
    pub is_countable: bool,
}

impl Pattern {
    pub fn new(
        rows: &Rows,
        series: &Series,
        frequency: Frequency,
        has_documents: bool,
        is_uneven: bool,
    ) -> Self {
        const MIN_ROWS: usize = 20;
        /// So many rows match the number of series times that of dates only in a full table.
        const MANY_ROWS: usize = 100_000;
        if rows.len() > MANY_ROWS
            && series.count.checked_mul(rows.n_dates()) == Some(rows.len())
            && !is_uneven
            && !has_documents
        {
            return Self::default();
        }
        let (spans, cells) = rows.spans_and_cells(&series.of_row, series.count);
        // Items that come and go each fill their own span.
        let lasts = 4 * cells >= 3 * spans && cells >= 2 * series.count;
        let is_thin = rows.len() >= MIN_ROWS && !lasts && !are_enough(cells, series.count, rows);
        let has_repeats = 20 * cells < 19 * rows.len();
        let is_daily = frequency <= Frequency::Day;
        let is_log = has_documents || (is_daily && (is_thin || is_uneven));
        Self {
            is_thin,
            is_uneven,
            is_daily,
            has_repeats,
            is_log,
            is_countable: rows.len() >= MIN_ROWS && (is_log || has_repeats),
        }
    }

    /// The period to sum by, unless the dates themselves will do.
    pub fn period(
        &self,
        days: &Days,
        rows: &Rows,
        roles: &Roles<'_>,
        choices: Choices<'_>,
    ) -> Option<Frequency> {
        // The user's own keys may fill the days.
        let are_named_keys_full = || {
            let named = roles.keys().into_iter().filter(|key| roles.is_required(key));
            !self.is_uneven
                && choices.names_all_keys(roles, self)
                && is_worth_forecasting(rows, &rows.group_by(named))
        };
        match (self.is_daily && self.is_thin && !are_named_keys_full(), self.is_uneven) {
            (false, false) => None,
            (false, true) if are_mostly_filled(days.spanned, days.filled) => Some(Frequency::Day),
            _ => Some(period(days.spanned, days.filled)),
        }
    }
}

impl Choices<'_> {
    /// Whether the keys that the user names are all that are wanted.
    pub(super) fn names_all_keys(&self, roles: &Roles<'_>, pattern: &Pattern) -> bool {
        let is_log = pattern.is_log || pattern.has_repeats;
        self.reading.only_keys || (is_log && !self.reading.keys.is_empty() && roles.are_keys_plain)
    }
}

/// Decides which keys are wanted, unless all are. A log is summed over the others at once, since crossing them
/// could pass any limit. `by_period` gives the rows on the periods that are forecast.
pub(super) fn narrow(
    roles: &mut Roles<'_>,
    pattern: &Pattern,
    (rows, by_period): (&Rows, &dyn Fn() -> Rows),
    choices: Choices<'_>,
) -> Option<Vec<String>> {
    let keys = roles.keys();
    if choices.names_all_keys(roles, pattern) {
        if pattern.is_log && (pattern.is_thin || pattern.is_uneven) {
            let series = rows.group_by(keys.iter().copied().filter(|key| roles.is_required(key)));
            roles.spare(|key| !is_fixed_within(&series.of, series.count, key));
        }
        return Some(choices.named_keys.to_vec());
    }
    // Sums by week or month were made for their keys, unless those cross in too many ways to forecast.
    let is_overcrossed = || (pattern.is_thin || pattern.has_repeats) && count_chains(&keys) > 2 * MAX_CHAINS;
    if !pattern.is_log && !is_overcrossed() {
        return None;
    }
    let rows = by_period();
    if are_few(&rows, &keys, &rows.group_by(keys.iter().copied())) {
        return None;
    }
    let (given, others): (Vec<_>, Vec<_>) = keys.iter().partition(|key| roles.is_required(key));
    let chosen = choose_keys(&rows, &given, &others);
    let is_chosen = |key: &Profile<'_>| chosen.iter().any(|own| own.column.position == key.column.position);
    roles.spare(|key| !is_chosen(key));
    let wanted = keys.iter().filter(|key| is_chosen(key) && (key.n_distinct() > 1 || roles.is_required(key)));
    (roles.keys().len() < keys.len()).then(|| wanted.map(|key| key.column.name.to_owned()).collect())
}

/// Whether uneven dates are those of a log, and not those of an unknown calendar. `days` numbers each.
pub(super) fn are_irregular(days: &[i64]) -> bool {
    const MIN_DATES: usize = 10;
    let mut sorted = days.to_vec();
    sorted.sort_unstable();
    let shortest = sorted.windows(2).map(|pair| pair[1] - pair[0]).min().unwrap_or(0);
    sorted.len() >= MIN_DATES
        && 2 * shortest * (sorted.len() as i64 - 1) <= sorted[sorted.len() - 1] - sorted[0]
}

/// The period for a log that spans so many days, of which some have rows.
fn period(n_days: usize, n_filled: usize) -> Frequency {
    // Two years show a season of months, and twelve weeks are the fewest to forecast from.
    const TWO_YEARS: usize = 720;
    const TWELVE_WEEKS: usize = 84;
    match n_days {
        TWO_YEARS.. => Frequency::Month,
        _ if n_days < TWELVE_WEEKS || are_mostly_filled(n_days, n_filled) => Frequency::Day,
        _ if 7 * n_filled >= n_days => Frequency::Week,
        _ => Frequency::Month,
    }
}

/// Working days fill two thirds of the calendar.
fn are_mostly_filled(n_days: usize, n_filled: usize) -> bool {
    5 * n_filled >= 3 * n_days
}

fn is_worth_forecasting(rows: &Rows, series: &Groups) -> bool {
    are_enough(rows.cells(series), series.count, rows)
}

/// Whether the usual series has a value in half of the periods, or in two dozen.
fn are_enough(cells: usize, n_series: usize, rows: &Rows) -> bool {
    const ENOUGH: usize = 24;
    cells / n_series >= (rows.n_dates() / 2).clamp(1, ENOUGH)
}

/// Whether the keys may all stay: they cross few ways and leave full series, or they are one list of slow items.
fn are_few(rows: &Rows, keys: &[&Profile<'_>], series: &Groups) -> bool {
    let has_circumstance =
        keys.iter().any(|key| key.n_distinct() > 1 && key.name.subject() == Subject::Circumstance);
    match count_chains(keys) {
        ..=1 => rows.cells(series) >= 2 * series.count,
        n_chains => {
            n_chains <= MAX_CHAINS + usize::from(!has_circumstance) && is_worth_forecasting(rows, series)
        }
    }
}

fn count_chains(keys: &[&Profile<'_>]) -> usize {
    let mut chains = Vec::new();
    keys.iter().filter(|key| key.n_distinct() > 1).for_each(|key| _ = add(&mut chains, key, usize::MAX));
    chains.len()
}

/// The `given` keys, and those of the `others` that people plan by, while the series stay worth forecasting.
fn choose_keys<'a>(
    rows: &Rows,
    given: &[&'a Profile<'a>],
    others: &[&'a Profile<'a>],
) -> Vec<&'a Profile<'a>> {
    let subject = |key: &Profile<'_>| {
        let is_patchy = 10 * key.filled < 9 * rows.len();
        if is_patchy || key.is_flag() { Subject::Circumstance } else { key.name.subject() }
    };
    let mut order: Vec<_> = others.iter().copied().filter(|key| key.n_distinct() > 1).collect();
    let varying = order.clone();
    order.sort_by_cached_key(|&key| {
        let is_in_chain = varying.iter().any(|&other| !std::ptr::eq(key, other) && are_nested(key, other));
        (subject(key), !is_in_chain, Reverse(key.n_distinct()), key.column.name)
    });
    let (mut chains, mut series) = (Vec::new(), rows.group_by(given.iter().copied()));
    given.iter().filter(|key| key.n_distinct() > 1).for_each(|key| _ = add(&mut chains, key, usize::MAX));
    let mut chosen = given.to_vec();
    for &key in &order {
        let finer = split(series.clone(), key);
        let parts_none = finer.count == series.count;
        let names_anew =
            parts_none && chosen.iter().any(|own| own.n_distinct() == key.n_distinct() && nests_in(own, key));
        let most_chains = if parts_none { chains.len() } else { MAX_CHAINS };
        let is_wanted = subject(key) < Subject::Circumstance || chains.is_empty();
        let fits = || is_wanted && (parts_none || is_worth_forecasting(rows, &finer));
        if names_anew || (fits() && add(&mut chains, key, most_chains)) {
            chosen.push(key);
            series = finer;
        }
    }
    if chains.is_empty() {
        // Slow series still say more than a total alone.
        let recurs = |key: &&&Profile<'_>| rows.cells(&rows.group_by([**key])) >= 2 * key.n_distinct();
        chosen.extend(order.iter().find(recurs));
    }
    chosen.extend(others.iter().filter(|key| key.n_distinct() == 1));
    chosen
}

/// Puts a key into a chain that it nests with, or else into a new one. Tells whether there was room.
fn add<'a>(chains: &mut Vec<Vec<&'a Profile<'a>>>, key: &'a Profile<'a>, most_chains: usize) -> bool {
    let has_room = |chain: &Vec<_>| most_chains == usize::MAX || chain.len() < MAX_DEPTH;
    match chains.iter().position(|chain| chain.iter().all(|own| are_nested(key, own))) {
        Some(idx) if has_room(&chains[idx]) => chains[idx].push(key),
        None if chains.len() < most_chains => chains.push(vec![key]),
        _ => return false,
    }
    true
}

fn are_nested(one: &Profile<'_>, other: &Profile<'_>) -> bool {
    if one.n_distinct() >= other.n_distinct() { nests_in(one, other) } else { nests_in(other, one) }
}

/// Whether nine in ten of a column's labels have one parent. Keys that cross show it within a few rows.
fn nests_in(child: &Profile<'_>, parent: &Profile<'_>) -> bool {
    const UNSEEN: u32 = u32::MAX;
    const SEVERAL: u32 = u32::MAX - 1;
    let (mut parents, mut n_shared) = (vec![UNSEEN; child.n_distinct()], 0);
    child.column.codes.iter().zip(&parent.column.codes).all(|(&own, &above)| {
        let known = &mut parents[own as usize];
        if *known == UNSEEN {
            *known = above;
        } else if *known != above && *known != SEVERAL {
            *known = SEVERAL;
            n_shared += 1;
        }
        10 * n_shared <= child.n_distinct()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn longer_and_emptier_logs_get_longer_periods() {
        use Frequency::{Day, Month, Week};
        let periods = [(30, 12), (365, 250), (365, 120), (500, 40), (1_400, 1_400)]
            .map(|(all, some)| period(all, some));
        assert_eq!(periods, [Day, Day, Week, Month, Month]);
    }

    #[test]
    fn an_unknown_calendar_is_no_log() {
        assert!(!are_irregular(&(0..30).map(|step| 10 * step + step / 3).collect::<Vec<_>>()));
        assert!(are_irregular(&[0, 1, 5, 6, 11, 19, 20, 24, 31, 33, 40]));
    }
}
