//! Tables that give the data's ids their names, parents or dates.
//!
//! Amounts are never taken over: an order's freight would count once for each of its lines.

mod directory;

use foldhash::HashSet;
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{Diagnostic, Fix, Note, Reading};

use super::Table;
use super::framed::{Framed, plain};
use super::writer::Writer;
use crate::grid::Holds;
use crate::names::{Name, total_name};
use directory::{Directory, Link};

/// Stands for the parent of an id that a lookup lacks. An empty label could mean "as above", or a total.
const UNKNOWN: &str = "(unknown)";
/// The most parents that are taken from one lookup unasked.
const MOST_PARENTS: usize = 4;

/// A lookup's tables, by the name of its file.
pub(super) type Given<'a> = (&'a str, Vec<Table<'a>>);

/// Adds the columns that lookups give. `spare` sheets serve where they fit, and the `given` files must.
///
/// Returns the names of the tables that served.
pub(super) fn join(
    table: &mut Table<'_>,
    spare: &[Table<'_>],
    given: &[Given<'_>],
    (reading, required_keys): (&Reading, &[String]),
) -> Result<Vec<String>, Diagnostic> {
    let given_tables = given.iter().flat_map(|(_, tables)| tables).map(|table| (table, true));
    let mut waiting = Directory::of(given_tables.chain(spare.iter().map(|table| (table, false))));
    let filtered = reading.keep.iter().chain(&reading.drop).map(|filter| &filter.column);
    let named: Vec<_> =
        required_keys.iter().chain(&reading.keys).chain(&reading.time).chain(filtered).collect();
    let (mut served, mut n_tried) = (Vec::new(), 0);
    // One lookup may bring the id that another is joined on.
    while n_tried < waiting.len() {
        let Ok(data) = Framed::new(table, reading) else { return Ok(served) };
        let Some(link) = waiting[n_tried].link(&data, reading)? else {
            n_tried += 1;
            continue;
        };
        let directory = waiting.remove(n_tried);
        let columns = columns_to_take(&data, &directory, &link, &waiting, (reading, &named));
        if columns.is_empty() {
            continue;
        }
        let (text, bounds, notes) = with_columns(&data, &directory, &link, &columns)?;
        (table.text, table.bounds) = (text.into(), bounds);
        table.notes.extend(notes);
        served.extend(directory.names);
        n_tried = 0;
    }
    let is_idle = |(_, tables): &&Given| tables.iter().all(|table| !served.contains(&table.name));
    given.iter().find(is_idle).map_or(Ok(served), |(name, _)| {
        Err(Diagnostic::new(
            format!("\"{name}\" gives no column of the data any names, parents or dates."),
            "A lookup needs a row for each id, under the same heading as in the data, and a column that the data lacks.",
        ))
    })
}

/// Whether the `top` of a long sheet has a column of ids that hardly repeat, and one that the `chosen` sheets lack.
pub(in crate::container) fn may_be_lookup(top: &Table<'_>, chosen: &[Table<'_>]) -> bool {
    let plainly = Reading::default();
    let (Ok(own), Ok(data)) = (Framed::new(top, &plainly), Framed::new(&chosen[0], &plainly)) else {
        return true;
    };
    let is_new = |name: &str| data.column_named(name).is_none() || is_generic(name);
    Directory::of([(top, false)].into_iter()).pop().is_some_and(|directory| {
        let is_id = |idx: usize| {
            own.columns[idx].holds != Holds::Dates && 10 * directory.n_distinct(idx) > 9 * directory.n_rows()
        };
        let may_be_key = |idx: usize| is_id(idx) && Name::new(&own.columns[idx].name).amount_rank().is_none();
        own.columns.iter().any(|column| is_new(&column.name)) && (0..own.columns.len()).any(may_be_key)
    })
}

/// Whether `lines` have amounts and no dates, and several of them belong to one of the dated `orders`.
pub(super) fn dates_lines(orders: &Framed<'_>, lines: &Framed<'_>, reading: &Reading) -> bool {
    let has_amounts =
        lines.columns.iter().any(|column| column.holds == Holds::Numbers && !column.describes());
    let link = || Directory::of([(orders.table, false)].into_iter()).pop()?.link(lines, reading).ok()?;
    let is_order = |link: Link| link.is_repeated || reading.value.is_some();
    has_amounts
        && orders.columns.iter().any(|column| column.holds == Holds::Dates)
        && link().is_some_and(is_order)
}

/// The positions in the directory of its dates where the data has none, a name, one line of parents, and what is asked for.
fn columns_to_take(
    data: &Framed<'_>,
    directory: &Directory,
    link: &Link,
    others: &[Directory],
    (reading, named): (&Reading, &[&String]),
) -> Vec<usize> {
    let lacks_dates = !data.has_years(reading);
    let is_new = |idx: usize| {
        let name = &directory.columns[idx].0;
        idx != link.key && (data.column_named(name).is_none() || is_generic(name))
    };
    let new = || (0..directory.columns.len()).filter(|&idx| is_new(idx));
    let is_asked = |idx: usize| named.iter().any(|name| plain(name) == plain(&directory.columns[idx].0));
    let leads_on = |name: &str| Name::new(name).is_id() && others.iter().any(|other| other.has_column(name));
    let mut taken: Vec<_> = new()
        .filter(|&idx| {
            let (name, holds) = &directory.columns[idx];
            is_asked(idx) || leads_on(name) || (lacks_dates && *holds == Holds::Dates)
        })
        .collect();
    let is_label = |&idx: &usize| {
        let (name, holds) = &directory.columns[idx];
        *holds == Holds::Labels && !Name::new(name).is_remark()
    };
    let n_ids = directory.n_distinct(link.key);
    let is_name = |idx: usize| 10 * directory.n_distinct(idx) > 9 * n_ids;
    // An order's reference or a store's manager would not say better than the data what a series is.
    let wants_name = link.is_code && !lacks_dates;
    taken.extend(new().filter(is_label).find(|&idx| is_name(idx) && wants_name));
    let mut parents: Vec<usize> = Vec::new();
    for idx in new().filter(is_label).filter(|&idx| !is_name(idx) && directory.n_distinct(idx) > 1) {
        let is_in_line = |&other: &usize| directory.nests(idx, other) || directory.nests(other, idx);
        if parents.len() < MOST_PARENTS && parents.iter().all(is_in_line) {
            parents.push(idx);
        }
    }
    taken.extend(parents);
    if taken.is_empty() && directory.is_given {
        taken.extend(new().find(is_label));
    }
    taken.sort_unstable();
    taken.dedup();
    taken
}

/// Every lookup may have a column of this name, each for its own ids.
fn is_generic(name: &str) -> bool {
    ["name", "description", "label", "title", "bezeichnung", "nom", "libellé", "nombre", "nome", "naam"]
        .contains(&plain(name).as_str())
}

/// The data's text with some of the directory's columns after that of the ids.
fn with_columns(
    data: &Framed<'_>,
    directory: &Directory,
    link: &Link,
    columns: &[usize],
) -> Result<(String, super::Bounds, Vec<Note>), Diagnostic> {
    let (id_name, after) = (&data.columns[link.column].name, link.column + 1);
    let heading = |&idx: &usize| match &directory.columns[idx].0 {
        name if is_generic(name) => format!("{} {name}", directory.subject(id_name)),
        name => name.clone(),
    };
    let headings: Vec<_> = columns.iter().map(heading).collect();
    let is_name: Vec<_> = columns
        .iter()
        .map(|&idx| 10 * directory.n_distinct(idx) > 9 * directory.n_distinct(link.key))
        .collect();
    let mut out = Writer::new(data.grid.separator);
    for (line, cells) in data.header.iter().enumerate() {
        let own = |idx: usize| cells.get(idx).map_or("", String::as_str);
        let is_named_here =
            data.header[line + 1..].iter().all(|cells| cells.get(link.column).is_none_or(|it| it.is_empty()));
        let added = headings
            .iter()
            .map(|heading| if is_named_here && !own(link.column).is_empty() { heading } else { "" });
        out.row(
            data.grid.header_row + line,
            (0..after).map(own).chain(added).chain((after..cells.len()).map(own)),
        );
    }
    let (mut unknown, mut n_unknown) = (HashSet::<String>::default(), 0);
    data.each_record(|number, record| {
        let id = &*link.id(record);
        let row = link.row(id);
        let is_unknown = row.is_none() && !id.is_empty() && total_name(id).is_none();
        n_unknown += usize::from(is_unknown);
        if is_unknown && !unknown.contains(id) {
            unknown.insert(id.to_owned());
        }
        let cell = |(&idx, &is_name): (&usize, &bool)| match row.map_or("", |row| directory.cell(row, idx)) {
            "" if directory.columns[idx].1 == Holds::Dates => "",
            "" if is_name || (row.is_none() && !is_unknown) => id,
            "" => UNKNOWN,
            text => text,
        };
        let added = columns.iter().zip(&is_name).map(cell);
        out.row(
            number,
            (0..after).map(|idx| record.cell(idx)).chain(added).chain(record.cells().skip(after)),
        );
    });
    let (text, bounds) = out.finish(data.grid.header_row)?;

    let source = quoted_list(&directory.names);
    let ids = quoted_list([link.column].into_iter().chain(link.second).map(|idx| &data.columns[idx].name));
    let joined = Note::new(format!("Each {ids} got its {} from {source}.", quoted_list(&headings)));
    let undo = Fix::read("Leave those out", |change| change.ignore.clone_from(&headings));
    let gives_dates = columns.iter().any(|&idx| directory.columns[idx].1 == Holds::Dates);
    let mut notes = vec![if gives_dates { joined } else { joined.with_fix(undo) }];
    if n_unknown > 0 {
        let mut unknown: Vec<_> = unknown.into_iter().collect();
        unknown.sort();
        let (rows, unknown) = (counted(n_unknown, "row has", "rows have"), quoted_list(unknown));
        let fate = if gives_dates { "They have no date" } else { "They still count, under \"(unknown)\"" };
        notes.push(Note::warning(format!("{rows} a {ids} that is not in {source}: {unknown}. {fate}.")));
    }
    notes.extend(data.footer_note().into_iter().chain(directory.notes.iter().cloned()));
    Ok((text, bounds, notes))
}
