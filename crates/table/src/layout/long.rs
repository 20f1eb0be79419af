//! Tables with a row for each series and date.

use tiercast_spec::words::quoted_list;
use tiercast_spec::{BlankLabels, Control, Diagnostic, Role};

use crate::account::{Account, Use};
use crate::columns::Columns;
use crate::grid::Grid;
use crate::observations::Panel;
use crate::spellings::Spelling;
use crate::{dates, filter};

use super::dating::DateColumns;
use super::documents::FirstLines;
use super::gather::Dated;
use super::profile::Profile;
use super::{Choices, undated};

pub(super) fn read(
    grid: &Grid<'_>,
    choices: Choices<'_>,
    account: &mut Account,
) -> Result<Panel, Diagnostic> {
    let reading = choices.reading;
    let positions: Vec<_> = choices.others(grid, &[]).collect();
    let (columns, _) = filter::load_in_parts(grid, &positions, reading, (), |(), _| {})?;
    let value = named(grid, &columns, reading.value.as_deref(), Control::Value)?;
    if value.is_some()
        && (reading.count_rows || value == named(grid, &columns, reading.time.as_deref(), Control::Time)?)
    {
        let fault = if reading.count_rows {
            "be summed while rows are counted"
        } else {
            "hold both the dates and the values"
        };
        let message = format!("Column \"{}\" cannot {fault}.", reading.value.as_deref().unwrap_or_default());
        return Err(Diagnostic::new(message, "Choose one or the other.").at(Control::Value));
    }
    assemble(grid, columns, value, choices, account)
}

/// The index of the column that the user names.
fn named(
    grid: &Grid<'_>,
    columns: &Columns<'_>,
    name: Option<&str>,
    control: Control,
) -> Result<Option<usize>, Diagnostic> {
    let Some(name) = name else { return Ok(None) };
    let position = grid.position(name, control)?;
    columns.list.iter().position(|column| column.position == position).map(Some).ok_or_else(|| {
        Diagnostic::new(
            format!("Column \"{name}\" is chosen, but also left out."),
            "Choose one or the other.",
        )
        .at(control)
    })
}

/// Dates the rows, sets aside those that sum over time, and gathers the others. `value` is an index.
pub(super) fn assemble(
    grid: &Grid<'_>,
    mut columns: Columns<'_>,
    value: Option<usize>,
    choices: Choices<'_>,
    account: &mut Account,
) -> Result<Panel, Diagnostic> {
    let reading = choices.reading;
    let merged = &Spelling::merge_all(reading, &mut columns);
    let given = named(grid, &columns, reading.time.as_deref(), Control::Time)?;
    let profiles = Profile::of_each(grid, &columns, &reading.missing_marks);
    let dating = DateColumns::find(&profiles, given, value, choices)
        .ok_or_else(|| no_dates(grid, &columns, &profiles))?;
    account.mark(dating.positions(), Use::As(Role::Time));
    account.in_effect.time = grid.names.get(dating.main).cloned();
    let time = columns.index(dating.main);
    let may_fill = columns.melted.is_none() && reading.blank_labels != Some(BlankLabels::Blank);
    let first_lines = may_fill.then(|| FirstLines::find(&profiles, time)).flatten();
    let is_ready =
        dating.is_plain() && first_lines.is_none() && undated::verdicts(&columns, time, reading).is_none();
    let gathered = if is_ready {
        Dated { grid, columns: &columns, profiles: &profiles, dating, value, merged, choices }
            .gather(account)?
    } else {
        drop(profiles);
        if let Some(lines) = &first_lines {
            lines.fill(&mut columns, &mut account.notes);
        }
        dating.compose(&mut columns, &mut account.notes);
        if let Some(verdicts) = undated::verdicts(&columns, time, reading) {
            undated::set_aside(&mut columns, &verdicts, account)?;
        }
        let profiles = &Profile::of_each(grid, &columns, &reading.missing_marks);
        let panel =
            Dated { grid, columns: &columns, profiles, dating, value, merged, choices }.gather(account)?;
        // Covariates are read from the rows as they stand, where further lines lack their labels.
        if first_lines.is_some() { panel.without_covariates() } else { panel }
    };
    Ok(gathered.with_origins(columns))
}

fn no_dates(grid: &Grid<'_>, columns: &Columns<'_>, profiles: &[Profile<'_>]) -> Diagnostic {
    let mut message = format!("No column holds dates. The columns are {}.", quoted_list(&grid.names));
    let nearest = profiles.iter().filter(|profile| profile.name.is_time()).find_map(|profile| {
        let (code, text) =
            profile.column.texts.iter().enumerate().find(|(_, text)| dates::parse(text).is_none())?;
        Some(columns.first_place(profile.column, code).holds(text, "is not a date"))
    });
    message.extend(nearest.map(|nearest| format!(" {nearest}")));
    let hint = if grid.names.len() == 1 {
        "Choose the character between the cells, or open the file in a spreadsheet and save it as CSV."
    } else {
        "Give the table a column of dates such as 2024-03-31 or 2024 Q1, or a column for each such date."
    };
    Diagnostic::new(message, hint).at(Control::Time)
}
