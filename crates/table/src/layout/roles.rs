//! Which column holds the values, which are keys, and which are not used.
//!
//! Each column is first judged alone (`kinds`), then as part of a document (`documents`). Then the values are
//! chosen (`value`), and last the keys, by how they behave over time (`keys`) and in a log by their use (`log`).

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Frequency, Measure, Note, Role};

use crate::account::{Account, Use};
use crate::groups::Groups;
use crate::mixture::Mixture;
use crate::names::{Name, names_whole, total_name};
use crate::observations::Source;
use crate::spellings::Merged;

use super::crosstab::as_series;
use super::documents::Documents;
use super::keys::{Rows, is_fixed_within, split};
use super::kinds::{Kind, weight_for_codes};
use super::profile::Profile;
use super::{Choices, units, value};

/// The role of each column that is not a period.
pub(super) struct Roles<'a> {
    profiles: &'a [Profile<'a>],
    kinds: Vec<Kind>,
    /// The columns that stay keys whatever they do: the user's, and those that tell measures apart.
    is_fixed: Vec<bool>,
    /// Whether the user's keys would all be keys unasked, so that naming them must mean "and no others".
    pub are_keys_plain: bool,
    pub documents: Option<Documents>,
    rows: &'a Rows,
    choices: Choices<'a>,
}

impl<'a> Roles<'a> {
    /// Sorts the columns as far as that needs no choice of values. `times` and `value` are the ones known.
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
        let (kinds, is_fixed) = (Vec::new(), Vec::new());
        let mut roles =
            Self { profiles, kinds, is_fixed, are_keys_plain: true, documents: None, rows, choices };
        for (idx, profile) in profiles.iter().enumerate() {
            let (kind, is_fixed) = match is_free(idx) {
                true => roles.judge_alone(profile),
                false => (if Some(idx) == value { Kind::Value } else { Kind::Time }, false),
            };
            roles.kinds.push(kind);
            roles.is_fixed.push(is_fixed);
        }
        roles.documents = Documents::find(roles.of_kind(Kind::PerRow), rows);
        let numbers_lines = |profile: &&Profile<'_>| {
            let by_documents = roles.documents.as_ref().is_some_and(|all| all.has_line_numbers(profile));
            by_documents || (profile.name.is_line() && profile.thins_out())
        };
        let whole = roles.of_kind(Kind::Undecided).chain(roles.of_kind(Kind::Key));
        roles.mark(whole.filter(numbers_lines).collect::<Vec<_>>(), Kind::Position);
        Ok(roles)
    }

    /// A column's kind, and whether nothing may change it.
    fn judge_alone(&mut self, profile: &Profile<'_>) -> (Kind, bool) {
        let (kind, is_required) = (Kind::of(profile, self.rows), self.is_required(profile));
        let is_mixed =
            !profile.is_numeric() && Mixture::of(profile.column.name, profile.column.texts.iter()).is_some();
        self.are_keys_plain &= !is_required || (kind == Kind::Key && !is_mixed);
        if is_required || is_mixed { (Kind::Key, true) } else { (kind, false) }
    }

    /// Takes the likeliest column of numbers for the values.
    ///
    /// # Errors
    /// Asks, where nothing speaks for one column more than for another.
    pub fn choose_value(&mut self, may_be_crosstab: impl Fn() -> bool) -> Result<Option<usize>, Diagnostic> {
        let context = value::Context {
            rows: self.rows,
            labels: self.of_kind(Kind::Key).collect(),
            undecided: self.of_kind(Kind::Undecided).collect(),
            documents: self.documents.as_ref(),
        };
        let mut candidates: Vec<_> = self.amounts().collect();
        if candidates.is_empty() {
            // A lone column headed "n" counts something, unless it counts the rows.
            let may_count = |own: &&Profile<'_>| own.name.is_row_number() && !own.name.is_code();
            candidates.extend(self.of_kind(Kind::Undecided).filter(may_count));
        }
        let ranked = value::rank(&candidates, context);
        if let Some(mut problem) = value::question(&ranked).filter(|_| self.choices.reading.layout.is_none())
        {
            problem.fixes.extend(may_be_crosstab().then(as_series));
            return Err(problem);
        }
        let idx = ranked.first().map(|&(best, _)| self.index(best));
        idx.into_iter().for_each(|idx| self.kinds[idx] = Kind::Value);
        Ok(idx)
    }

    /// Judges the remaining columns against each other.
    pub fn settle_keys(&mut self) {
        let rows = self.rows;
        let amounts: Vec<_> = self.amounts().collect();
        let factors = self.of_kind(Kind::Value).next().and_then(|value| value::factors(value, &amounts));
        self.mark(factors.into_iter().flatten(), Kind::Measure);
        let undecided: Vec<_> = self.of_kind(Kind::Undecided).collect();
        if !undecided.is_empty() {
            let labels = rows.group_by(self.of_kind(Kind::Key));
            self.mark(rows.needed_numbers(&labels, undecided), Kind::Key);
        }
        let keys = self.keys();
        let follow_date: Vec<_> = keys.iter().copied().filter(|key| rows.follows_date(key)).collect();
        // Alone, such a column may as well name the one store that has a row that day.
        if !follow_date.is_empty() && 2 * rows.cells(&rows.group_by(keys)) >= 3 * rows.n_dates() {
            self.mark(follow_date, Kind::FollowsDate);
        }
        self.mark(rows.switching(&self.keys()), Kind::Switching);
        for remark in self.of_kind(Kind::Key).filter(|key| key.name.is_remark()).collect::<Vec<_>>() {
            let others = rows.group_by(self.of_kind(Kind::Key).filter(|key| !std::ptr::eq(*key, remark)));
            // "Provisional" on the latest values would end each series and start another.
            if !is_fixed_within(&others.of, others.count, remark)
                && rows.cells(&others) == rows.cells(&split(others, remark))
            {
                self.mark([remark], Kind::Switching);
            }
        }
        let mut series: Option<Groups> = None;
        for profile in self.of_kind(Kind::Undecided).collect::<Vec<_>>() {
            let series = series.get_or_insert_with(|| rows.group_by(self.of_kind(Kind::Key)));
            self.mark([profile], self.judge_spare_numbers(profile, series));
        }
    }

    /// The kind of whole numbers that are neither the values nor needed to tell `series` apart.
    fn judge_spare_numbers(&self, profile: &Profile<'_>, series: &Groups) -> Kind {
        let rows = self.rows;
        let is_fixed = is_fixed_within(&series.of, series.count, profile);
        let parts_rows = || rows.cells(&split(series.clone(), profile)) > rows.cells(series);
        let is_code = weight_for_codes(profile) >= 2;
        let is_named_place = profile.may_be_position() && !(profile.name.is_code() && parts_rows());
        let names_series = is_fixed && profile.n_distinct() < rows.len() && !profile.name.is_age();
        if profile.counts_rows() || is_named_place || (is_fixed && profile.counts_off(&series.firsts())) {
            Kind::Position
        } else if names_series || (is_code && parts_rows()) {
            Kind::Key
        } else {
            Kind::Measure
        }
    }

    pub fn keys(&self) -> Vec<&'a Profile<'a>> {
        self.of_kind(Kind::Key).collect()
    }

    /// Sums over some keys. One that tells measures or totals from the rest stays until those are set aside.
    pub fn spare(&mut self, is_spare: impl Fn(&Profile<'_>) -> bool) {
        const MAX_LABELS: usize = 10_000;
        let has_total = |key: &Profile<'_>| {
            (2..MAX_LABELS).contains(&key.n_distinct()) && key.column.texts.iter().any(names_whole)
        };
        let spare = self.of_kind(Kind::Key).filter(|key| is_spare(key) && !has_total(key));
        self.mark(spare.collect::<Vec<_>>(), Kind::Spare);
    }

    /// Whether some labels may be amounts that cannot be read, such as `12 kg`.
    pub fn may_hide_amounts(&self) -> bool {
        let labels = [Kind::Key, Kind::PerRow, Kind::Switching, Kind::Empty].into_iter();
        labels.flat_map(|kind| self.of_kind(kind)).any(|profile| {
            let starts_with_digit =
                |text: &str| text.trim_start().starts_with(|sign: char| sign.is_ascii_digit());
            let is_number_like =
                !profile.is_numeric() && profile.column.texts.iter().take(20).all(starts_with_digit);
            profile.name.is_measure() || (is_number_like && !profile.name.is_code())
        })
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

    /// Lists the other columns that could be forecast or be keys. `can_count` says that rows are events.
    pub fn offer(&self, can_count: bool, source: &mut Source) {
        let columns = self.of_kind(Kind::Value).chain(self.amounts());
        let mut measures: Vec<_> = columns.map(|own| Measure::Column(own.column.name.to_owned())).collect();
        match self.of_kind(Kind::Value).next() {
            None => measures.insert(0, Measure::Count),
            Some(_) => measures.extend(can_count.then_some(Measure::Count)),
        }
        if measures.len() > 1 {
            source.alternatives.measures = measures;
        }
        for key in self.of_kind(Kind::Spare) {
            source
                .leave_out(key.column.name.to_owned(), key.column.texts.iter().map(str::to_owned).collect());
        }
    }

    /// Tells each column's use, with a note on each guess that left a column out.
    pub fn report(&self, value_name: &str, merged: &[Merged], may_be_crosstab: bool, account: &mut Account) {
        let (notes, reading) = (&mut account.notes, self.choices.reading);
        if reading.value.is_none() && !reading.count_rows {
            notes.extend(self.note_on_values(may_be_crosstab));
        }
        for (kind, reason) in [
            (Kind::OtherDates, "Other dates and times are not keys"),
            (Kind::FollowsDate, "Labels that follow from the date are not keys"),
            (Kind::PerRow, "Labels that belong to single rows or dates are not keys"),
            (Kind::Position, "The numbers of rows and lines are not keys"),
            (Kind::Switching, "Labels that come and go within a series are not keys"),
        ] {
            let count = self.of_kind(kind).count();
            if count > 0 {
                let (names, verb) = (self.names(kind), if count == 1 { "was" } else { "were" });
                notes.push(Note::new(format!("{reason}, so {names} {verb} not used to tell series apart.")));
            }
        }
        for key in self.of_kind(Kind::Key).map(|key| key.column) {
            let own = merged.iter().find(|merged| merged.position == key.position);
            notes.extend(own.map(|merged| merged.note(key.name, reading)));
        }
        let has_value = self.of_kind(Kind::Value).next().is_some();
        if has_value || self.rows.n_dates() == 1 {
            let labels = [Kind::Key, Kind::Spare, Kind::Switching, Kind::FollowsDate];
            let values = Name::new(value_name);
            notes.extend(
                labels
                    .into_iter()
                    .flat_map(|kind| self.of_kind(kind))
                    .filter_map(|own| units::warning(own, &values)),
            );
        }
        for (profile, kind) in self.profiles.iter().zip(&self.kinds) {
            let used = match kind {
                Kind::Time => Use::As(Role::Time),
                Kind::Value => Use::As(Role::Value),
                Kind::Key => Use::As(Role::Key),
                Kind::Spare => Use::SUMMED_OVER,
                Kind::Measure if total_name(profile.column.name).is_some() && !has_value => Use::TOTAL,
                Kind::Measure if profile.name.is_rate() => Use::Not("Does not add up"),
                Kind::Measure | Kind::Undecided => Use::Not("Other numbers"),
                Kind::OtherDates => Use::Not("Other dates or times"),
                Kind::FollowsDate => Use::Not("Follows from the date"),
                Kind::PerRow => Use::Not("Belongs to single rows"),
                Kind::Position => Use::Not("Numbers the rows"),
                Kind::Switching => Use::Not("Comes and goes"),
                Kind::Empty => Use::Not("Empty"),
            };
            account.mark([profile.column.position], used);
        }
    }

    fn note_on_values(&self, may_be_crosstab: bool) -> Option<Note> {
        const MAX_FIXES: usize = 3;
        self.of_kind(Kind::Measure).next()?;
        let others = self.names(Kind::Measure);
        let Some(value) = self.of_kind(Kind::Value).next() else {
            let is_wide = self.rows.n_dates() == 1;
            return is_wide.then(|| {
                Note::new(format!("The numbers in {others} belong to no period, and were not used."))
            });
        };
        let message = format!(
            "The values were taken from \"{}\". The numbers in {others} were not used as values.",
            value.column.name
        );
        // Without a telling name, the choice among the columns is a weak guess.
        let is_rival = |other: &&Profile<'_>| {
            let name = &other.name;
            weight_for_codes(other) <= 0
                && !name.is_other_measure()
                && !name.is_derived()
                && value.name.amount_rank() <= name.amount_rank()
        };
        let rivals: Vec<_> = self.amounts().filter(is_rival).collect();
        let fixes = rivals.iter().take(MAX_FIXES).map(|rival| value::choosing(rival.column.name));
        Some(Note {
            is_warning: self.choices.reading.layout.is_none() && !rivals.is_empty(),
            fixes: may_be_crosstab.then(as_series).into_iter().chain(fixes).collect(),
            ..Note::new(message)
        })
    }

    /// The columns that could hold the values, besides the one that does.
    fn amounts(&self) -> impl Iterator<Item = &'a Profile<'a>> {
        let numbers = self.of_kind(Kind::Measure).chain(self.of_kind(Kind::Undecided));
        numbers.filter(|profile| !profile.name.is_age() && !profile.may_be_position())
    }

    pub fn names(&self, kind: Kind) -> String {
        quoted_list(self.of_kind(kind).map(|profile| profile.column.name))
    }

    pub fn of_kind(&self, wanted: Kind) -> impl Iterator<Item = &'a Profile<'a>> {
        self.profiles
            .iter()
            .zip(&self.kinds)
            .filter(move |&(_, &kind)| kind == wanted)
            .map(|(profile, _)| profile)
    }

    /// Changes the kind of each column that is not fixed.
    fn mark(&mut self, profiles: impl IntoIterator<Item = &'a Profile<'a>>, kind: Kind) {
        for profile in profiles {
            let idx = self.index(profile);
            if !self.is_fixed[idx] {
                self.kinds[idx] = kind;
            }
        }
    }

    fn index(&self, profile: &Profile<'_>) -> usize {
        self.profiles.partition_point(|other| other.column.position < profile.column.position)
    }

    pub fn is_required(&self, profile: &Profile<'_>) -> bool {
        self.choices.is_key(profile.column.name)
    }
}
