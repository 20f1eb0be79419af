//! Dated rows to series: each column gets its role, and a log gets a period and keys.

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Fix, Frequency, Layout, Note, Reading, Repeats};

use crate::account::Account;
use crate::columns::Columns;
use crate::grid::Grid;
use crate::groups::Groups;
use crate::labels::Series;
use crate::observations::{Panel, Source, Sums};
use crate::spellings::Merged;
use crate::timeline::{Dates, Timeline};

use super::dating::DateColumns;
use super::keys::Rows;
use super::kinds::Kind;
use super::log::{self, Pattern};
use super::profile::Profile;
use super::roles::Roles;
use super::sheet::OtherColumns;
use super::{Choices, crosstab, periods};

/// A table whose rows all have a date.
pub(super) struct Dated<'a> {
    pub grid: &'a Grid<'a>,
    pub columns: &'a Columns<'a>,
    pub profiles: &'a [Profile<'a>],
    pub dating: DateColumns,
    /// The index of the values, where that is given.
    pub value: Option<usize>,
    pub merged: &'a [Merged],
    pub choices: Choices<'a>,
}

impl Dated<'_> {
    pub fn gather(self, account: &mut Account) -> Result<Panel, Diagnostic> {
        let Self { grid, columns, profiles, choices, .. } = self;
        let (reading, is_long) = (choices.reading, columns.melted.is_none());
        let times: Vec<_> = self.dating.positions().map(|position| columns.index(position)).collect();
        let time = profiles[times[0]].column;
        let place = |code| columns.first_place(time, code);
        let dates_by = |period: Option<Frequency>, notes: &mut Vec<Note>| {
            Dates::new(time.texts.iter().collect(), &place, &Reading { period, ..reading.clone() }, notes)
        };
        let n_earlier_notes = account.notes.len();
        let (mut dates, uneven) = match dates_by(reading.period, &mut account.notes) {
            Err(problem) if is_long && reading.period.is_none() && is_about_spacing(&problem) => {
                account.notes.truncate(n_earlier_notes);
                match dates_by(Some(Frequency::Day), &mut account.notes) {
                    Ok(days) if log::are_irregular(&days.slots) => (days, Some(problem)),
                    _ => return Err(problem),
                }
            }
            dates => (dates?, None),
        };
        dates.report(&mut account.in_effect);

        let rows = Rows::dated(&time.codes, &dates.slots);
        let mut roles = Roles::new(profiles, &rows, (&times, self.value), choices)?;
        let may_be_crosstab = || is_long && crosstab::is_possible(grid, choices);
        let value = match self.value {
            None if !reading.count_rows => roles.choose_value(may_be_crosstab)?,
            given => given,
        };
        let value = value.map(|idx| &profiles[idx]);
        roles.settle_keys();
        roles.refuse_split_dates(dates.frequency())?;
        let mut series = series_of(&roles, columns);
        let pattern = match is_long {
            true => {
                Pattern::new(&rows, &series, dates.frequency(), roles.documents.is_some(), uneven.is_some())
            }
            false => Pattern::default(),
        };
        // Readings of every series on odd dates may be levels, which no sum suits.
        let is_full_table = series.count > 1
            && series.count.checked_mul(rows.n_dates()) == Some(rows.len())
            && !pattern.has_repeats;
        if let Some(problem) = uneven.filter(|_| is_full_table) {
            return Err(problem);
        }
        if value.is_none() && !reading.count_rows {
            if !pattern.is_countable || roles.may_hide_amounts() {
                return Err(no_values(grid));
            }
            account.in_effect.count_rows = true;
        }

        let days = periods::Days::of(&dates);
        let chosen_period =
            pattern.period(&days, &rows, &roles, choices).filter(|_| reading.period.is_none());
        if let Some(period) = chosen_period.filter(|&period| period != dates.frequency()) {
            account.notes.truncate(n_earlier_notes);
            dates = dates_by(Some(period), &mut account.notes)?;
            dates.report(&mut account.in_effect);
        }
        let value_name = value.map_or("Rows", |value| value.column.name);
        account.in_effect.value = value.filter(|_| is_long).map(|_| value_name.to_owned());
        let n_keys = roles.keys().len();
        let amounts = self.amounts(value, &mut roles, account)?;
        let mut has_value = vec![false; dates.slots.len()];
        for (row, &code) in time.codes.iter().enumerate() {
            has_value[code as usize] |= !amounts.of(row).is_nan();
        }
        let timeline = periods::timeline(&dates, &has_value, value_name, account)?;

        let mut source =
            Source::new(if is_long { Layout::Long } else { Layout::Crosstab }, columns, value_name);
        let by_period = || {
            let slots: Vec<_> = timeline.periods.iter().map(|period| period.map_or(-1, i64::from)).collect();
            Rows::dated(&time.codes, &slots)
        };
        source.wanted_keys = log::narrow(&mut roles, &pattern, (&rows, &by_period), choices);
        if roles.keys().len() < n_keys {
            series = series_of(&roles, columns);
        }
        source.alternatives.periods = days.periods(dates.frequency(), timeline.calendar.frequency());
        if is_long {
            roles.offer(pattern.is_log, &mut source);
        }
        roles.report(
            value_name,
            self.merged,
            roles.of_kind(Kind::Measure).next().is_some() && may_be_crosstab(),
            account,
        );
        if account.in_effect.count_rows && !reading.count_rows {
            account.notes.push(Note::new("No column holds amounts, so the rows were counted."));
        }
        let has_chosen_keys = !choices.names_all_keys(&roles, &pattern) && source.wanted_keys.is_some();
        account.notes.extend(log_note(&roles, &source, chosen_period, has_chosen_keys));

        let sums = sum(&series, (&timeline, &time.codes), &amounts, reading)?;
        let are_repeats = value.is_some() && !timeline.is_summed;
        // The lines of a log repeat a series and day as a matter of course.
        if are_repeats && (!pattern.is_log || reading.repeats.is_some()) {
            sums.report(&series.keys, &timeline, account);
        }
        let adds_dates = timeline.is_summed && account.in_effect.over_time.is_none();
        if value.is_some_and(|value| value.name.is_rate()) && (series.count > 1 || adds_dates) {
            account.notes.push(Note::warning(format!(
                "\"{value_name}\" is named like a rate or an average. The sums of such values mean nothing."
            )));
        }
        let others = Some(roles.covariates()).filter(|others| is_long && !others.is_empty());
        source.other_columns = others.map(|others| OtherColumns {
            keys: roles.keys().iter().map(|key| key.column.position).collect(),
            dating: self.dating,
            renamings: Default::default(),
            others,
            undated_rows: account.aside.iter().map(|&(number, _)| number as usize).collect(),
            date_order: timeline.date_order,
        });
        Ok(Panel::new(timeline, series, sums.finish(reading.repeats.filter(|_| are_repeats)), source))
    }

    /// Each row's value. An amount of a whole order counts once, and belongs to none of its lines' labels.
    fn amounts<'v>(
        &self,
        value: Option<&Profile<'v>>,
        roles: &mut Roles<'_>,
        account: &mut Account,
    ) -> Result<Amounts<'v>, Diagnostic> {
        let Some(value) = value else { return Ok(Amounts::default()) };
        let (column, reading) = (value.column, self.choices.reading);
        let evidence = value.evidence.or_given(reading.decimal);
        let mut reader = evidence.settle(self.grid.separator, &reading.missing_marks, &mut account.notes);
        let read = |(code, text)| {
            reader.read(text).map_err(|fault| fault.at(self.columns.first_place(column, code), text))
        };
        let by_text = column.texts.iter().enumerate().map(read).collect::<Result<_, _>>()?;
        account.in_effect.decimal = reader.finish(&mut account.notes);
        let mut amounts = Amounts { by_text, codes: &column.codes, is_repeat: Vec::new() };
        let is_open = reading.repeats.is_none() && self.columns.melted.is_none();
        if let Some(documents) = roles.documents.as_ref().filter(|all| is_open && all.has_one_amount(value)) {
            amounts.is_repeat = documents.repeats(column);
            let of_lines = roles.keys().into_iter().filter(|key| !documents.has_one_label(key));
            let of_lines: Vec<_> = of_lines.map(|key| key.column.position).collect();
            roles.spare(|key| of_lines.contains(&key.column.position));
            account.notes.extend(once_note(column.name, &amounts.is_repeat));
            let named = roles.keys().into_iter().filter(|key| of_lines.contains(&key.column.position));
            account.notes.extend(named.map(|key| {
                Note::warning(format!(
                    "\"{}\" belongs to whole orders, and was counted under the \"{}\" of each one's first line.",
                    column.name, key.column.name
                ))
            }));
        }
        Ok(amounts)
    }
}

/// The value of each row. Without a column, rows count 1 each.
#[derive(Default)]
struct Amounts<'a> {
    by_text: Vec<f64>,
    codes: &'a [u32],
    /// Empty where all rows count.
    is_repeat: Vec<bool>,
}

impl Amounts<'_> {
    #[inline]
    fn of(&self, row: usize) -> f64 {
        if self.is_repeat.get(row) == Some(&true) {
            return f64::NAN;
        }
        self.codes.get(row).map_or(1.0, |&code| self.by_text[code as usize])
    }
}

fn series_of(roles: &Roles<'_>, columns: &Columns<'_>) -> Series {
    Series::new(&roles.keys().iter().map(|key| key.column).collect::<Vec<_>>(), columns.n_rows())
}

/// `dates` has the code of each row's date.
fn sum(
    series: &Series,
    (timeline, dates): (&Timeline, &[u32]),
    amounts: &Amounts<'_>,
    reading: &Reading,
) -> Result<Sums, Diagnostic> {
    let mut sums = Sums::new(series.count, timeline.n_periods)?;
    // Where several dates make a period, the mean is taken within each date.
    let shares = (timeline.is_summed && reading.repeats == Some(Repeats::Mean)).then(|| {
        let same = Groups { of: series.of_row.clone(), count: series.count }
            .split(dates.iter().copied(), timeline.periods.len());
        let mut counts = vec![0.0; same.count];
        (0..same.of.len())
            .filter(|&row| !amounts.of(row).is_nan())
            .for_each(|row| counts[same.of[row] as usize] += 1.0);
        (same.of, counts)
    });
    for (row, (&code, &own)) in dates.iter().zip(&series.of_row).enumerate() {
        if let Some(period) = timeline.periods[code as usize] {
            let count = shares.as_ref().map_or(1.0, |(same, counts)| counts[same[row] as usize]);
            sums.add(own as usize, period as usize, amounts.of(row) / count);
        }
    }
    Ok(sums)
}

/// Whether the dates keep to no calendar, as against one date that is out of step.
fn is_about_spacing(problem: &Diagnostic) -> bool {
    problem.control == Some(Control::Period) && problem.cell.is_none()
}

fn once_note(name: &str, is_repeat: &[bool]) -> Option<Note> {
    let n_repeats = is_repeat.iter().filter(|&&is| is).count();
    let message =
        format!("\"{name}\" is the same on every line of an order, and was counted once for each order.");
    let undo = Fix::read("Count it on every line", |change| change.repeats = Some(Repeats::Sum));
    // Few further lines may as well be rows that were exported twice.
    (n_repeats > 0)
        .then(|| Note { is_warning: 10 * n_repeats < is_repeat.len(), ..Note::new(message) }.with_fix(undo))
}

/// Says what was chosen for a log, and offers the next periods and the other keys.
fn log_note(
    roles: &Roles<'_>,
    source: &Source,
    period: Option<Frequency>,
    has_chosen_keys: bool,
) -> Option<Note> {
    const MAX_FIXES: usize = 3;
    let (mut parts, mut fixes) = (Vec::new(), Vec::new());
    if let Some(period) = period {
        parts.push(format!("by {}", period.unit()));
        let usual = [Frequency::Day, Frequency::Week, Frequency::Month].into_iter();
        fixes.extend(
            usual
                .filter(|other| *other != period && source.alternatives.periods.contains(other))
                .map(Fix::Period),
        );
    }
    let mut rest = String::new();
    if let Some(keys) = source.wanted_keys.as_ref().filter(|_| has_chosen_keys) {
        parts.push(if keys.is_empty() {
            "in total".to_owned()
        } else {
            format!("for {}", quoted_list(keys))
        });
        rest = format!(
            " It is summed over {}, since crossing every column leaves series too thin or too many.",
            roles.names(Kind::Spare)
        );
        fixes.extend(roles.of_kind(Kind::Spare).take(MAX_FIXES).map(|spare| {
            Fix::read(format!("Also by “{}”", spare.column.name), |change| {
                change.period = period;
                change.keys = keys.iter().cloned().chain([spare.column.name.to_owned()]).collect();
            })
        }));
    }
    let message = format!("The file was taken for a log, and is forecast {}.{rest}", parts.join(" "));
    (!parts.is_empty()).then(|| Note { fixes, ..Note::new(message) })
}

pub(super) fn no_values(grid: &Grid<'_>) -> Diagnostic {
    Diagnostic::new(
        format!("No column holds amounts. The columns are {}.", quoted_list(&grid.names)),
        "Choose the column of values, or count the rows of each period.",
    )
    .at(Control::Value)
    .with_fix(Fix::CountRows)
}
