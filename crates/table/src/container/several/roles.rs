//! What each of several files is for, where the user has not said.

use foldhash::HashSet;
use tiercast_spec::{FileRole, Reading};

use super::framed::{Framed, plain};
use super::overlap::{self, REVISION};
use super::times::Times;
use super::{Files, Table, alone, lookup, lookup_tables, select};
use crate::supplied::read_links;

/// The role of each of `files`, which are names and contents.
///
/// `open` is the data that is in use, with its choices. Without it, one of the files is the data.
pub fn file_roles(open: Option<(Files<'_>, &Reading)>, files: &[(&str, &[u8])]) -> Vec<FileRole> {
    let plainly = Reading::default();
    let reading = open.map_or(&plainly, |(_, reading)| reading);
    let tables: Vec<_> = files.iter().map(|&(name, content)| main_table(name, content, reading)).collect();
    let framed: Vec<_> = tables.iter().map(|table| Framed::new(table.as_ref()?, reading).ok()).collect();
    let mut roles = vec![FileRole::Unrelated; files.len()];
    let data = match open {
        Some((open, _)) => open,
        None => {
            let families = select::families(&framed, reading);
            let main = select::main_family(&families, &framed, reading, true).map(|family| family.members[0]);
            // A file that asks a question when it is read may still be the data.
            let largest = (0..files.len()).max_by_key(|&idx| files[idx].1.len());
            let is_dated = families.iter().any(|family| family.is_dated);
            let Some(main) = main.filter(|_| is_dated).or(largest) else { return roles };
            roles[main] = FileRole::Data;
            Files::new(files[main].1, &[])
        }
    };
    if let Some(own) = main_table("", data.data, reading)
        && let Ok(own) = Framed::new(&own, reading)
    {
        let mut newest = None;
        for (idx, table) in framed.iter().enumerate() {
            let Some(table) = table.as_ref().filter(|_| roles[idx] != FileRole::Data) else { continue };
            if let Some(role) = role_in_plan(&own, table) {
                roles[idx] = role;
            } else if is_same_table(&own, table, reading) {
                roles[idx] = FileRole::MoreRows;
                let version = open.and_then(|_| version_end(&own, table, reading));
                newest = newest.max(version.map(|end| (end, idx)));
            }
        }
        newest.into_iter().for_each(|(_, idx)| roles[idx] = FileRole::NewerData);
    }
    let Ok(mut joined) = super::open(data, reading, &[], &mut Vec::new()).map(|opened| opened.table) else {
        return roles;
    };
    let unplaced = |roles: &[FileRole]| {
        (0..files.len()).filter(|&idx| roles[idx] == FileRole::Unrelated).collect::<Vec<_>>()
    };
    for idx in unplaced(&roles) {
        if framed[idx].as_ref().is_some_and(is_tree) && read_links(files[idx].1).is_ok() {
            roles[idx] = FileRole::Hierarchy;
        }
    }
    // As spare sheets, since none of them has to fit.
    let spare = unplaced(&roles).into_iter().flat_map(|idx| {
        let tables = lookup_tables(files[idx].0, files[idx].1).unwrap_or_default();
        tables.into_iter().map(move |table| (idx, table))
    });
    let (owners, spare): (Vec<_>, Vec<_>) = spare.unzip();
    let served = lookup::join(&mut joined, &spare, &[], (reading, &[])).unwrap_or_default();
    for (&idx, _) in owners.iter().zip(&spare).filter(|(_, table)| served.contains(&table.name)) {
        roles[idx] = FileRole::Lookup;
    }
    let data_columns = Framed::new(&joined, reading).map(|data| data.columns).unwrap_or_default();
    for idx in unplaced(&roles) {
        let Some(table) = &framed[idx] else { continue };
        let mut labels = table.columns.iter().filter(|column| column.describes());
        let shares_key =
            labels.any(|column| data_columns.iter().any(|own| plain(&own.name) == plain(&column.name)));
        if shares_key || table.has_years(reading) {
            roles[idx] = FileRole::Covariates;
        }
    }
    roles
}

/// The files of a plan are known by the columns that they must have, unless the data has those too.
fn role_in_plan(data: &Framed<'_>, other: &Framed<'_>) -> Option<FileRole> {
    const SIGNS: [(&[&str], FileRole); 9] = [
        (&["level", "model", "reconciler"], FileRole::PastPlan),
        (&["change"], FileRole::Overrides),
        (&["like"], FileRole::NewItems),
        (&["ramp"], FileRole::NewItems),
        (&["value", "reason"], FileRole::Corrections),
        (&["value", "until"], FileRole::Corrections),
        (&["budget"], FileRole::Budget),
        (&["lead_time"], FileRole::LeadTimes),
        (&["service_level"], FileRole::LeadTimes),
    ];
    let has_all = |table: &Framed<'_>, names: &[&str]| {
        names.iter().all(|name| table.columns.iter().any(|column| plain(&column.name) == plain(name)))
    };
    let found = SIGNS.iter().find(|(names, _)| has_all(other, names) && !has_all(data, names));
    // A newer export may have gained such a column.
    let (shared, counts) = data.shared_columns(other);
    found.map(|sign| sign.1).filter(|role| shared < counts[0] || *role == FileRole::Corrections)
}

/// A file's table under the data's choices where they fit it, but to its end.
fn main_table<'a>(name: &str, content: &'a [u8], reading: &Reading) -> Option<Table<'a>> {
    let like_data = Reading { last_row: None, ..reading.clone() };
    let has_dates = |table: &Table| table.grid(&Reading::default()).is_ok_and(|grid| grid.has_dates());
    let table = alone(content.into(), &like_data, 0)
        .ok()
        .filter(|table| like_data == Reading::default() || has_dates(table));
    let table = table.or_else(|| alone(content.into(), &Reading::default(), 0).ok())?;
    Some(Table { name: name.to_owned(), ..table })
}

/// A newer export may have gained or lost a column, but its amounts have the same names.
fn is_same_table(data: &Framed<'_>, other: &Framed<'_>, reading: &Reading) -> bool {
    let (shared, counts) = data.shared_columns(other);
    let has_amounts = data
        .columns
        .iter()
        .filter(|it| !it.describes() && !it.is_period)
        .all(|it| other.column_named(&it.name).is_some());
    let is_larger = shared == counts[0] && 4 * shared >= 3 * counts[1] && has_amounts;
    select::belong_together(data, other, reading) || is_larger
}

/// Where a table ends, if it is a version of the data: it goes over most of that again, with the same values or further.
fn version_end(data: &Framed<'_>, other: &Framed<'_>, reading: &Reading) -> Option<Option<i64>> {
    let times = Times::of(&[data, other], None, reading);
    let entries = [overlap::entries(data, &times[0]), overlap::entries(other, &times[1])];
    let likeness = overlap::likenesses(&entries, &times, &[1, 0])[0]?;
    let runs_further = likeness.subjects > 0.5 && times[1].end() > times[0].end();
    let is_version = likeness.contents >= REVISION || runs_further;
    (is_version && times[0].lies_mostly_in(&times[1])).then(|| times[1].end())
}

/// Whether it is a summing matrix, or has a column of parents: by its name, or by naming the nodes of another.
fn is_tree(table: &Framed<'_>) -> bool {
    let (mut nodes, mut parents, mut are_bits) =
        (HashSet::default(), HashSet::default(), table.columns.len() > 2);
    table.each_record(|_, record| {
        nodes.insert(record.cell(0).trim().to_owned());
        parents.insert(record.cell(1).trim().to_owned());
        are_bits &= record.cells().skip(2).all(|cell| matches!(cell.trim().parse(), Ok(0.0 | 1.0)));
    });
    let is_named = table.columns.iter().any(|column| plain(&column.name).contains("parent"));
    let refers_to_itself =
        table.columns.len() == 2 && parents.iter().any(|it| !it.is_empty() && nodes.contains(it));
    let is_matrix = are_bits && table.columns.iter().skip(2).all(|column| nodes.contains(&column.name));
    is_matrix || (!table.grid.has_dates() && (is_named || refers_to_itself))
}
