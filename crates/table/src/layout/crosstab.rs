//! Tables with several columns of values, whose headers name series or parts of the date.
//!
//! Each cell becomes a row of a long table, with a key for each tier of the header.

use foldhash::HashSet;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Fix, Layout, Note, Role};

use crate::account::{Account, Use};
use crate::columns::{Columns, Melted, TextColumn};
use crate::dictionary::Dictionary;
use crate::filter::{self, Filters};
use crate::grid::{Grid, Holds};
use crate::labels::label;
use crate::limits;
use crate::names::{Name, names_statistic, total_name};
use crate::numbers::is_percentage;
use crate::observations::Panel;

use super::{Choices, gather, likeness, long, value};

/// The name of the key where the file has no header to give one.
const SERIES: &str = "series";
const SAMPLE: usize = 60;
const FEW: usize = 3;

/// The columns of numbers: those that may be values, and those that cannot be added to them.
struct Numbers {
    amounts: Vec<usize>,
    rates: Vec<usize>,
}

impl Numbers {
    fn new(grid: &Grid<'_>, choices: Choices<'_>) -> Self {
        let is_timed = grid.tiers.iter().any(|tier| tier.is_time);
        let is_number = |&column: &usize| {
            let (header, holds) = (&grid.header[column], grid.holds[column]);
            let name = Name::new(header);
            let is_label = name.is_id()
                || name.is_age()
                || (name.is_part_of_date() && name.is_single_word() && !is_timed);
            (holds.is_numeric() || (holds == Holds::Nothing && !header.is_empty()))
                && column >= grid.stub
                && !is_label
                && !choices.is_key(&grid.names[column])
                && choices.reading.time.as_ref() != Some(&grid.names[column])
        };
        let mut all: Vec<_> = choices.others(grid, &[]).filter(is_number).collect();
        if all.len() > 2 && !is_timed {
            all.extend(named_like_codes(grid, &all, choices));
            all.sort_unstable();
        }
        let top = grid.top(SAMPLE, &all);
        let is_rate = |idx: usize| {
            let (header, mut cells) = (&grid.header[all[idx]], top.iter().map(|row| row[idx].trim()));
            let is_flag = || top.iter().all(|row| matches!(row[idx].trim(), "0" | "1"));
            let name = Name::new(header);
            name.is_rate()
                || header.contains('%')
                || (name.is_ordering() && !is_timed)
                || ((header.len() == 1 || name.is_row_number() || all[idx] == 0)
                    && top.len() > 5
                    && cells.clone().zip(1..).all(|(cell, row)| cell.parse() == Ok(row)))
                || (names_statistic(header) && total_name(header).is_some())
                || cells.any(is_percentage)
                || (name.is_other_measure() && is_flag())
        };
        let (rates, amounts): (Vec<_>, Vec<_>) = (0..all.len()).partition(|&idx| is_rate(idx));
        let positions = |list: Vec<usize>| list.into_iter().map(|idx| all[idx]).collect();
        if amounts.is_empty() {
            return Self { amounts: all, rates: Vec::new() };
        }
        Self { amounts: positions(amounts), rates: positions(rates) }
    }
}

/// Series such as `ID` among countries. With a row for each date, codes would repeat or count up.
fn named_like_codes(grid: &Grid<'_>, taken: &[usize], choices: Choices<'_>) -> Vec<usize> {
    let Some(dates) = grid.holds.iter().position(|&holds| holds == Holds::Dates) else { return Vec::new() };
    let wanders = |&column: &usize| {
        let top = grid.top(SAMPLE, &[dates, column]);
        let n_distinct = |idx: usize| top.iter().map(|row| &row[idx]).collect::<HashSet<_>>().len();
        let sizes = || top.iter().map(|row| (row[1].len(), &row[1]));
        n_distinct(0) == top.len()
            && 4 * n_distinct(1) > top.len()
            && !sizes().is_sorted()
            && !sizes().rev().is_sorted()
    };
    let is_open = |&column: &usize| {
        let name = Name::new(&grid.header[column]);
        grid.holds[column] == Holds::Numbers
            && name.is_code()
            && name.is_single_word()
            && !choices.is_key(&grid.names[column])
    };
    choices.others(grid, taken).filter(is_open).take(10).filter(wanders).collect()
}

/// Whether the columns of numbers hold one measure, and not one each as `units` and `revenue` do.
///
/// # Errors
/// Asks, where a few unlike columns may be either.
pub(super) fn is_likely(grid: &Grid<'_>, choices: Choices<'_>) -> Result<bool, Diagnostic> {
    if choices.reading.value.is_some() || choices.reading.count_rows {
        return Ok(false);
    } else if grid.tiers.len() > 1 || grid.tiers.iter().any(|tier| tier.is_time) {
        return Ok(true);
    }
    let Numbers { amounts, rates } = Numbers::new(grid, choices);
    let (totals, parts): (Vec<_>, Vec<_>) =
        amounts.iter().map(|&column| &grid.header[column]).partition(|header| total_name(header).is_some());
    let names: Vec<_> = parts.iter().map(|header| Name::new(header)).collect();
    let count = |test: &dyn Fn(&Name) -> bool| names.iter().filter(|name| test(name)).count();
    let Some(first) = names.first().filter(|_| names.len() > 1) else { return Ok(false) };
    let is_one_measure =
        count(&|name| name.measure() == first.measure() && name.variant() == first.variant()) == names.len();
    let is_unnamed = 10 * count(&|name| name.amount_rank().is_some()) < names.len()
        && 2 * count(&|name| name.is_other_measure() || name.variant().is_some()) < names.len();
    let units: HashSet<_> = parts.iter().filter_map(|header| unit(header)).collect();
    if !grid.has_caption
        && (!(is_one_measure || is_unnamed) || units.len() > 1 || names.iter().all(Name::is_ledger_side))
    {
        return Ok(false);
    }
    let mut taken = [&amounts[..], &rates].concat();
    taken.sort_unstable();
    // Whatever is wrong with the rows is refused when they are read.
    let Some(rows) = likeness::RowPattern::new(grid, choices.others(grid, &taken)) else { return Ok(false) };
    // A caption, a total or a shared word says that the columns are one measure.
    let shares_word = is_one_measure && first.measure().is_some();
    let is_declared = grid.has_caption || !totals.is_empty() || shares_word || units.len() == 1;
    let is_one_line_a_date = rows.has_one_a_date && (is_declared || !rows.has_labels);
    if rows.has_repeats || (rows.is_log && !is_declared) {
        return Ok(false);
    } else if is_declared || likeness::are_alike(grid, &amounts, is_one_line_a_date) {
        return Ok(names.len() > 2 || !totals.is_empty() || grid.has_caption || is_one_line_a_date);
    } else if !is_one_line_a_date {
        return Ok(false);
    } else if names.len() > FEW {
        // Among many series, some are small and some are counted.
        return Ok(true);
    }
    let names: Vec<_> = amounts.iter().map(|&column| &grid.names[column]).collect();
    let message =
        format!("{} may be series of one measure, or numbers of different kinds.", quoted_list(&names));
    let problem =
        Diagnostic::new(message, "Choose the column to forecast, or read each as a series and add them up.");
    let fixes = names.into_iter().map(|name| value::choosing(name)).chain([as_series()]).collect();
    Err(Diagnostic { fixes, ..problem.at(Control::Value) })
}

pub(super) fn as_series() -> Fix {
    Fix::read("Read each column as a series", |change| change.layout = Some(Layout::Crosstab))
}

/// The `MWh` of `Wind [MWh]`.
fn unit(header: &str) -> Option<&str> {
    Some(header.split_once(" [")?.1.split_once(']')?.0)
}

/// Whether a long table might be a crosstab after all.
pub(super) fn is_possible(grid: &Grid<'_>, choices: Choices<'_>) -> bool {
    Numbers::new(grid, choices).amounts.len() > 1
}

pub(super) fn read(
    grid: &Grid<'_>,
    choices: Choices<'_>,
    account: &mut Account,
) -> Result<Panel, Diagnostic> {
    let reading = choices.reading;
    super::refuse_choice_of_values(reading, "series")?;
    let Numbers { mut amounts, rates } = Numbers::new(grid, choices);
    if amounts.is_empty() {
        return Err(gather::no_values(grid));
    }
    let mut taken = [&amounts[..], &rates].concat();
    taken.sort_unstable();
    if !rates.is_empty() {
        let names = quoted_list(rates.iter().map(|&column| &grid.names[column]));
        account.notes.push(Note::new(format!(
            "Rates, averages and running counts do not add up, so the numbers in {names} were not used."
        )));
    }
    account.mark(rates, Use::Not("Does not add up"));
    account.mark(amounts.iter().copied(), Use::LEFT_OUT);
    let mut filters = Filters::new(reading, |name| Ok(grid.tier_named(name)))?;
    amounts.retain(|&column| filters.pass(|tier| tier_label(grid, tier, column)));
    filters.check(|tier| {
        Ok(taken.iter().map(|&column| label(tier_label(grid, tier, column)).to_owned()).collect())
    })?;
    if amounts.is_empty() {
        return Err(filter::nothing_left());
    }
    account.mark(amounts.iter().copied(), Use::As(Role::Value));
    if reading.layout.is_none() && !grid.tiers.iter().any(|tier| tier.is_time) {
        let message = "Each column of numbers was read as a series.";
        let fix = Fix::read("Read one column only", |change| change.layout = Some(Layout::Long));
        account.notes.push(Note::new(message).with_fix(fix));
    }

    let columns = melt(grid, &amounts, choices.others(grid, &taken), choices)?;
    let mut required_keys = choices.required_keys.to_vec();
    required_keys.extend(grid.tiers.iter().filter(|tier| !tier.is_time).map(|tier| tier.name.clone()));
    required_keys.extend(grid.tiers.is_empty().then(|| SERIES.to_owned()));
    let value = columns.list.len() - 1;
    long::assemble(grid, columns, Some(value), Choices { required_keys: &required_keys, ..choices }, account)
}

fn tier_label<'a>(grid: &'a Grid<'_>, tier: usize, column: usize) -> &'a str {
    let label = |tier: usize| grid.tiers[tier].labels.get(column).map_or("", String::as_str);
    if (0..grid.tiers.len()).all(|tier| label(tier).is_empty()) { &grid.names[column] } else { label(tier) }
}

/// A row for each cell of `amounts` that is not empty: the `others`, then the tiers, and last the cell.
fn melt<'a>(
    grid: &'a Grid<'_>,
    amounts: &[usize],
    others: impl Iterator<Item = usize>,
    choices: Choices<'_>,
) -> Result<Columns<'a>, Diagnostic> {
    limits::check_crosstab(grid.n_lines(), amounts.len())?;
    let (first_tier, n_tiers) = (grid.names.len(), grid.tiers.len().max(1));
    let name = grid.value_name.as_deref().unwrap_or("Value");
    let mut cells =
        TextColumn { position: first_tier + n_tiers, name, texts: Dictionary::new(), codes: Vec::new() };
    let (mut positions, mut widths) = (Vec::new(), Vec::new());
    let mut columns = filter::load(grid, others, choices.reading, |row| {
        let before = positions.len();
        for &column in amounts.iter().filter(|&&column| !row.cell(column).is_empty()) {
            cells.codes.push(cells.texts.code(row.cell(column)));
            positions.push(column as u32);
        }
        widths.push(positions.len() - before);
        true
    })?;
    if positions.is_empty() {
        return Err(Diagnostic::new(
            "Every value in the file is missing.",
            "Choose a table that holds numbers.",
        )
        .at(Control::Value));
    }
    columns.retain(&widths.iter().map(|&width| width > 0).collect::<Vec<_>>());
    widths.retain(|&width| width > 0);
    let spread = |items: &mut Vec<u32>| {
        *items =
            items.iter().zip(&widths).flat_map(|(&item, &width)| std::iter::repeat_n(item, width)).collect();
    };
    spread(&mut columns.row_numbers);
    columns.list.iter_mut().for_each(|column| spread(&mut column.codes));
    for tier in 0..n_tiers {
        let (mut texts, mut known) = (Dictionary::new(), vec![None; first_tier]);
        let code = |&column: &u32| {
            *known[column as usize].get_or_insert_with(|| texts.code(tier_label(grid, tier, column as usize)))
        };
        let codes = positions.iter().map(code).collect();
        let name = grid.tiers.get(tier).map_or(SERIES, |tier| &tier.name);
        columns.list.push(TextColumn { position: first_tier + tier, name, texts, codes });
    }
    columns.list.push(cells);
    columns.melted = Some(Melted { positions, names: &grid.names, first_tier });
    Ok(columns)
}
