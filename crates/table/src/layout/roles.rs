//! Which column holds the values, which are keys, and which are not used.

use std::cmp::Reverse;

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Fix, Frequency, Layout, Note, Role};

use crate::account::{Account, Use};
use crate::columns::TextColumn;
use crate::groups::Groups;
use crate::names::total_name;

use super::Choices;
use super::keys::{Rows, is_fixed_within, split};
use super::profile::Profile;

/// What a column is taken for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Time,
    Value,
    Key,
    /// Whole numbers that may be codes or amounts.
    Undecided,
    Measure,
    OtherDates,
    FollowsDate,
    PerRow,
    Switching,
    Empty,
}

/// The role of each column that is not a period.
pub(super) struct Roles<'a> {
    profiles: &'a [Profile<'a>],
    kinds: Vec<Kind>,
    rows: &'a Rows,
    choices: Choices<'a>,
}

impl<'a> Roles<'a> {
    /// Sorts the columns as far as each can be judged alone. `times` and `value` are the ones known.
    pub fn new(
        profiles: &'a [Profile<'a>],
        rows: &'a Rows,
        (times, value): (&[usize], Option<usize>),
        choices: Choices<'a>,
    ) -> Result<Self, Diagnostic> {
        let is_free = |idx: usize| !times.contains(&idx) && Some(idx) != value;
        let name = |idx: usize| profiles[idx].column.name;
        let free = || (0..profiles.len()).filter(|&idx| is_free(idx)).map(name);
        let is_taken = |&idx: &usize| {
            !is_free(idx) && choices.is_key(name(idx)) && !free().any(|other| other == name(idx))
        };
        if let Some(idx) = (0..profiles.len()).find(is_taken) {
            let held = if Some(idx) == value { "values" } else { "dates" };
            return Err(Diagnostic::new(
                format!("The structure names \"{}\", which holds the {held}.", name(idx)),
                format!("The columns that it can name are {}.", quoted_list(free())),
            )
            .at(Control::Structure));
        }
        let mut roles = Self { profiles, kinds: Vec::new(), rows, choices };
        let kind = |(idx, profile)| match Some(idx) {
            _ if times.contains(&idx) => Kind::Time,
            found if found == value => Kind::Value,
            _ => roles.judge_alone(profile),
        };
        roles.kinds = profiles.iter().enumerate().map(kind).collect();
        Ok(roles)
    }

    fn judge_alone(&self, profile: &Profile<'_>) -> Kind {
        let (name, rows) = (&profile.name, self.rows);
        let is_wide = rows.n_dates() == 1;
        if self.is_required(profile) {
            return Kind::Key;
        } else if profile.column.texts.iter().all(|text| text.trim().is_empty()) {
            return Kind::Empty;
        } else if profile.mostly(profile.dates + profile.clock_times) {
            return Kind::OtherDates;
        } else if profile.is_part_of_date() && rows.follows_date(profile) {
            return Kind::FollowsDate;
        }
        let is_measure = name.amount_rank().is_some() || name.is_other_measure();
        if profile.is_numeric() {
            if name.is_row_number() && profile.counts_rows() {
                // Only its name makes a wide table's "id" differ from any other code.
                return if is_wide && profile.has_header { Kind::Undecided } else { Kind::PerRow };
            }
            if !is_wide
                && !is_measure
                && rows.len() > 2 * rows.n_dates()
                && profile.counts_up()
                && rows.is_fleeting(profile)
            {
                return Kind::PerRow;
            }
            let is_period =
                name.is_time() && name.is_single_word() && profile.marked == 0 && profile.n_distinct() <= 53;
            let is_code = name.is_code()
                || is_period
                || (!is_measure && profile.marked == 0 && profile.zero_padded > 0);
            if !is_code && !profile.is_part_of_date() {
                let is_total = total_name(profile.column.name).is_some();
                return if is_measure || is_total || profile.marked > 0 {
                    Kind::Measure
                } else {
                    Kind::Undecided
                };
            }
        } else if profile.filled == 0 && is_measure {
            return Kind::Empty;
        }
        if rows.is_fleeting(profile) { Kind::PerRow } else { Kind::Key }
    }

    /// Takes the likeliest column of numbers for the values, whatever the order of the columns.
    pub fn choose_value(&mut self) -> Option<usize> {
        let undecided = self.of_kind(Kind::Undecided).collect::<Vec<_>>();
        let candidates: Vec<_> = self.of_kind(Kind::Measure).chain(undecided.iter().copied()).collect();
        let value = if let [only] = candidates[..] {
            only
        } else {
            let labels = self.rows.group_by(self.of_kind(Kind::Key));
            let needed = self.rows.needed_numbers(&labels, undecided);
            let series = needed.iter().copied().fold(labels, split);
            candidates.into_iter().max_by_key(|profile| {
                let counts_time = series.count > 1 && self.rows.follows_date(profile);
                let varies = !is_fixed_within(&series, profile) && !counts_time && !profile.counts_rows();
                (
                    profile.name.amount_rank().filter(|_| !profile.name.is_derived()),
                    !needed.iter().any(|code| code.column.position == profile.column.position),
                    varies,
                    !profile.name.is_other_measure(),
                    !profile.name.is_derived(),
                    profile.name.is_increment(),
                    profile.name.amount_rank().is_some() && profile.name.is_single_word(),
                    profile.n_distinct() > 2,
                    // Counts add up, while a fraction beside them is often a rate.
                    profile.marked == 0,
                    profile.n_distinct(),
                    Reverse(profile.column.name),
                )
            })?
        };
        let idx = self.index(value);
        self.kinds[idx] = Kind::Value;
        Some(idx)
    }

    /// Judges the remaining columns against each other, and returns the keys.
    pub fn settle_keys(&mut self) -> Vec<&'a TextColumn<'a>> {
        let rows = self.rows;
        let undecided: Vec<_> = self.of_kind(Kind::Undecided).collect();
        if !undecided.is_empty() {
            let labels = rows.group_by(self.of_kind(Kind::Key));
            self.mark(rows.needed_numbers(&labels, undecided), Kind::Key);
        }
        let keys: Vec<_> = self.of_kind(Kind::Key).collect();
        let follow_date: Vec<_> = keys.iter().copied().filter(|key| rows.follows_date(key)).collect();
        // Alone, such a column may as well name the one store that has a row that day.
        if !follow_date.is_empty() && 2 * rows.cells(&rows.group_by(keys)) >= 3 * rows.n_dates() {
            self.mark(follow_date, Kind::FollowsDate);
        }
        self.mark(rows.switching(&self.of_kind(Kind::Key).collect::<Vec<_>>()), Kind::Switching);
        for remark in self.of_kind(Kind::Key).filter(|key| key.name.is_remark()).collect::<Vec<_>>() {
            let others = rows.group_by(self.of_kind(Kind::Key).filter(|key| !std::ptr::eq(*key, remark)));
            // "Provisional" on the latest values would end each series and start another.
            if !is_fixed_within(&others, remark) && rows.cells(&others) == rows.cells(&split(others, remark))
            {
                self.mark([remark], Kind::Switching);
            }
        }
        let mut series: Option<Groups> = None;
        for profile in self.of_kind(Kind::Undecided).collect::<Vec<_>>() {
            let series = series.get_or_insert_with(|| rows.group_by(self.of_kind(Kind::Key)));
            let is_code = is_fixed_within(series, profile) && profile.n_distinct() < rows.len();
            let other = if profile.counts_rows() { Kind::PerRow } else { Kind::Measure };
            self.mark([profile], if is_code { Kind::Key } else { other });
        }
        self.of_kind(Kind::Key).map(|profile| profile.column).collect()
    }

    /// The positions of the columns that may explain the values: no ids, remarks or parts of the date.
    pub fn covariates(&self) -> Vec<usize> {
        let explains = |(profile, kind): &(&Profile<'_>, &Kind)| match kind {
            Kind::Measure => profile.filled > 0 && profile.first_serial().is_none(),
            Kind::Switching | Kind::FollowsDate => !profile.is_part_of_date() && !profile.name.is_code(),
            _ => false,
        };
        self.profiles
            .iter()
            .zip(&self.kinds)
            .filter(explains)
            .map(|(profile, _)| profile.column.position)
            .collect()
    }

    /// Refuses months or quarters in a column of their own, which would pass for series of years.
    pub fn refuse_split_dates(&self, frequency: Frequency) -> Result<(), Diagnostic> {
        let is_part = |key: &&Profile<'_>| {
            let is_numbered = key.name.is_time() && key.is_numeric();
            (key.is_part_of_date() || is_numbered) && key.n_distinct() > 1 && !self.is_required(key)
        };
        let summed = self.choices.reading.period == Some(Frequency::Year);
        match self.of_kind(Kind::Key).find(is_part).filter(|_| frequency == Frequency::Year && !summed) {
            Some(part) => Err(Diagnostic::new(
                format!(
                    "The dates are split: column \"{}\" holds parts of the year, apart from the years.",
                    part.column.name
                ),
                "Join them into dates such as 2024-03 or 2024 Q1. If that column is a key, name it in the structure.",
            )),
            None => Ok(()),
        }
    }

    /// Tells each column's use, with a note on each guess that left a column out.
    pub fn report(&self, may_be_crosstab: bool, account: &mut Account) {
        let notes = &mut account.notes;
        let names = |kind| quoted_list(self.of_kind(kind).map(|profile| profile.column.name));
        let count = |kind| self.of_kind(kind).count();
        let reading = self.choices.reading;
        if count(Kind::Measure) > 0 && reading.value.is_none() && !reading.count_rows {
            let message = match count(Kind::Value) {
                0 => {
                    format!("The numbers in {} belong to no period, and were not used.", names(Kind::Measure))
                }
                _ => format!(
                    "The values were taken from {}. The numbers in {} were not used as values.",
                    names(Kind::Value),
                    names(Kind::Measure)
                ),
            };
            let as_series =
                Fix::read("Read each column as a series", |change| change.layout = Some(Layout::Crosstab));
            // Without a telling name, the choice among the columns is a weak guess.
            let is_rival = |other: &Profile<'_>| {
                let is_no_better = |value: &Profile<'_>| value.name.amount_rank() <= other.name.amount_rank();
                !other.name.is_other_measure()
                    && !other.name.is_derived()
                    && self.of_kind(Kind::Value).any(is_no_better)
            };
            let is_warning = reading.layout.is_none() && self.of_kind(Kind::Measure).any(is_rival);
            notes.push(Note {
                is_warning,
                fixes: Vec::from_iter(may_be_crosstab.then_some(as_series)),
                ..Note::new(message)
            });
        }
        for (kind, reason) in [
            (Kind::OtherDates, "Other dates and times are not keys"),
            (Kind::FollowsDate, "Labels that follow from the date are not keys"),
            (Kind::PerRow, "Labels that belong to single rows or dates are not keys"),
            (Kind::Switching, "Labels that come and go within a series are not keys"),
        ] {
            if count(kind) > 0 {
                let verb = if count(kind) == 1 { "was" } else { "were" };
                notes.push(Note::new(format!(
                    "{reason}, so {} {verb} not used to tell series apart.",
                    names(kind)
                )));
            }
        }
        for (profile, kind) in self.profiles.iter().zip(&self.kinds) {
            let used = match kind {
                Kind::Time => Use::As(Role::Time),
                Kind::Value => Use::As(Role::Value),
                Kind::Key => Use::As(Role::Key),
                Kind::Measure if total_name(profile.column.name).is_some() && count(Kind::Value) == 0 => {
                    Use::TOTAL
                }
                Kind::Measure if profile.name.is_rate() => Use::Not("Does not add up"),
                Kind::Measure | Kind::Undecided => Use::Not("Other numbers"),
                Kind::OtherDates => Use::Not("Other dates or times"),
                Kind::FollowsDate => Use::Not("Follows from the date"),
                Kind::PerRow => Use::Not("Belongs to single rows"),
                Kind::Switching => Use::Not("Comes and goes"),
                Kind::Empty => Use::Not("Empty"),
            };
            account.mark([profile.column.position], used);
        }
    }

    fn of_kind(&self, wanted: Kind) -> impl Iterator<Item = &'a Profile<'a>> {
        self.profiles
            .iter()
            .zip(&self.kinds)
            .filter(move |&(_, &kind)| kind == wanted)
            .map(|(profile, _)| profile)
    }

    /// Changes the kind of each column that the structure does not name.
    fn mark(&mut self, profiles: impl IntoIterator<Item = &'a Profile<'a>>, kind: Kind) {
        for profile in profiles {
            if !self.is_required(profile) {
                let idx = self.index(profile);
                self.kinds[idx] = kind;
            }
        }
    }

    fn index(&self, profile: &Profile<'_>) -> usize {
        self.profiles.partition_point(|other| other.column.position < profile.column.position)
    }

    fn is_required(&self, profile: &Profile<'_>) -> bool {
        self.choices.is_key(profile.column.name)
    }
}
