//! Which of a file's tables are the data.

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Fix, Note, Reading};

use super::framed::{Column, Framed};
use super::times::Times;
use super::{Bounds, Contents, Kind, Table, lookup, names};
use crate::container::damaged;
use crate::names::Name;

/// The tables that a note offers in place of those that were read.
const OFFERED: usize = 3;

pub(super) struct Selection<'a> {
    /// The tables to stack.
    pub parts: Vec<Table<'a>>,
    /// A workbook's other sheets, which may serve as lookups.
    pub spare: Vec<Table<'a>>,
    /// What the parts' names are names of.
    pub heading: &'static str,
    kind: Kind,
    names: Vec<String>,
    size: usize,
    /// The other tables that could have been the data, with their sizes, where the user made no choice.
    passed_over: Vec<(String, usize)>,
    /// What was passed over in the files of more rows.
    more_notes: Vec<Note>,
}

impl<'a> Selection<'a> {
    pub fn of(contents: Contents<'a>, reading: &Reading) -> Result<Self, Diagnostic> {
        let Contents { kind, tables, unread } = contents;
        let (mut are_parts, mut passed_over): (Vec<_>, _) =
            (tables.iter().map(|it| it.is_named).collect(), Vec::new());
        if tables.is_empty() {
            return Err(damaged("a workbook", "it shows no sheet"));
        } else if !are_parts.contains(&true) {
            if kind == Kind::Titled {
                return Err(ask_which(&tables, reading));
            }
            (are_parts, passed_over) = infer(&tables, kind, reading);
            passed_over.extend(unread);
        }
        let (mut parts, mut spare) = (Vec::new(), Vec::new());
        for (table, is_part) in tables.into_iter().zip(are_parts) {
            if is_part {
                parts.push(table);
            } else if kind == Kind::Sheets {
                spare.push(Table { bounds: Bounds::default(), ..table });
            }
        }
        let heading = match kind {
            Kind::Sheets => "sheet",
            Kind::Titled => "table",
            Kind::Plain | Kind::Members => "file",
        };
        let names = parts.iter().map(|part| part.name.clone()).collect();
        let size = parts.iter().map(|part| part.text.len()).sum();
        Ok(Self { parts, spare, heading, kind, names, size, passed_over, more_notes: Vec::new() })
    }

    pub fn chosen(&self) -> Vec<String> {
        if self.kind == Kind::Plain { Vec::new() } else { self.names.clone() }
    }

    /// Names the parts after their file, as they are known among those of other files.
    pub fn rename(&mut self, file: &str) {
        let is_only = self.parts.len() == 1;
        for part in self.parts.iter_mut().filter(|_| !file.is_empty()) {
            part.name = if is_only { file.to_owned() } else { format!("{file}/{}", part.name) };
        }
        self.heading = if is_only { "file" } else { self.heading };
    }

    /// Takes in the parts of a file of more rows.
    pub fn add(&mut self, mut more: Self, file: &str) {
        let in_file =
            |note: Note| Note { message: format!("In {file}: {}", note.message), fixes: Vec::new(), ..note };
        // Its lookups are those of the data over again.
        let lookups: Vec<_> = self.spare.iter().map(|table| table.name.clone()).collect();
        self.more_notes.extend(more.notes(&lookups).into_iter().map(in_file));
        more.rename(file);
        self.parts.append(&mut more.parts);
        self.spare.append(&mut more.spare);
    }

    /// Says which tables were not read, and offers them. Those in `joined` served as lookups.
    pub fn notes(&self, joined: &[String]) -> Vec<Note> {
        let others: Vec<_> = self.passed_over.iter().filter(|(name, _)| !joined.contains(name)).collect();
        let list = quoted_list(others.iter().map(|(name, _)| name));
        let message = match &self.names[..] {
            [name] => format!("Only the largest table, \"{name}\", was read, and not {list}."),
            _ => format!("The tables with other columns were not read: {list}."),
        };
        let note = Note {
            is_warning: others.iter().any(|(_, size)| *size > self.size / 5),
            fixes: others.iter().take(OFFERED).map(|(name, _)| read_one(name)).collect(),
            ..Note::new(message)
        };
        (!others.is_empty()).then_some(note).into_iter().chain(self.more_notes.clone()).collect()
    }
}

fn read_one(name: &str) -> Fix {
    Fix::read(format!("Read “{name}”"), |change| change.sheet = Some(name.to_owned()))
}

/// Tables under titles may be other years or other measures, and only the titles say which.
fn ask_which(tables: &[Table<'_>], reading: &Reading) -> Diagnostic {
    let framed: Vec<_> = tables.iter().filter_map(|table| Framed::new(table, reading).ok()).collect();
    let are_alike = framed.iter().all(|table| has_same_columns(table, &framed[0]));
    let stack = Fix::read("Stack them all", |change| change.sheets = vec!["*".to_owned()]);
    let row = tables[1].bounds.header_row.unwrap_or_default();
    let hint = format!("Choose among {}.", quoted_list(tables.iter().map(|table| &table.name)));
    let fixes =
        tables.iter().take(2 * OFFERED).map(|table| read_one(&table.name)).chain(are_alike.then_some(stack));
    let problem = Diagnostic::new(format!("A second table starts at row {row}."), hint).at(Control::Sheet);
    Diagnostic { fixes: fixes.collect(), ..problem }
}

fn has_same_columns(one: &Framed<'_>, other: &Framed<'_>) -> bool {
    let (shared, counts) = one.shared_columns(other);
    counts == [shared; 2]
}

/// Whether two tables are parts of one. A column may have come or gone from one period to the next.
pub(super) fn belong_together(one: &Framed<'_>, other: &Framed<'_>, reading: &Reading) -> bool {
    let (shared, counts) = one.shared_columns(other);
    let follow_each_other = || {
        let times = Times::of(&[one, other], None, reading);
        times[0].is_ordered && !times[0].meets(&times[1])
    };
    counts == [shared; 2] || (4 * shared >= 3 * counts[0].max(counts[1]) && follow_each_other())
}

/// Tables that belong together, by their positions.
pub(super) struct Family {
    pub members: Vec<usize>,
    pub is_dated: bool,
    /// Whether the dates are in the tables, and not only in their names.
    has_times: bool,
    pub size: usize,
}

pub(super) fn families(framed: &[Option<Framed<'_>>], reading: &Reading) -> Vec<Family> {
    let mut families: Vec<Family> = Vec::new();
    for (idx, table) in framed.iter().enumerate() {
        let Some(table) = table else { continue };
        let has_times = table.grid.has_dates() || table.has_years(reading);
        let is_named_for_period = || names::meanings(&[&table.table.name], None)[0].period.is_some();
        let is_dated = table.columns.len() > 1 && (has_times || is_named_for_period());
        let is_kin = |family: &&mut Family| {
            let latest = family.members.last().and_then(|&member| framed[member].as_ref());
            is_dated
                && family.is_dated
                && latest.is_some_and(|latest| belong_together(latest, table, reading))
        };
        match families.iter_mut().find(is_kin) {
            Some(family) => {
                family.members.push(idx);
                family.size += table.table.text.len();
            }
            None => families.push(Family {
                members: vec![idx],
                is_dated,
                has_times,
                size: table.table.text.len(),
            }),
        }
    }
    // Names give periods only to several tables.
    families.iter_mut().for_each(|family| family.is_dated &= family.has_times || family.members.len() > 1);
    families
}

/// The family to forecast: one with the chosen values, with dates, and the largest.
///
/// Lines that take their dates from its orders go before it. With `by_names`, so do columns that are named as amounts.
pub(super) fn main_family<'f>(
    families: &'f [Family],
    framed: &[Option<Framed<'_>>],
    reading: &Reading,
    by_names: bool,
) -> Option<&'f Family> {
    let first = |family: &Family| framed[family.members[0]].as_ref();
    let has_value = |family: &Family| {
        first(family)
            .zip(reading.value.as_deref())
            .is_some_and(|(table, name)| table.column_named(name).is_some())
    };
    let has_amounts = |family: &Family| {
        let is_amount = |name: &str| Name::new(name).amount_rank().is_some() && !Name::new(name).is_derived();
        first(family)
            .is_some_and(|table| table.is_wide() || table.columns.iter().any(|it| is_amount(&it.name)))
    };
    let has_levels = |family: &Family| {
        let is_level = |column: &Column| !column.describes() && Name::new(&column.name).is_level();
        first(family).is_some_and(|table| table.columns.iter().any(is_level))
    };
    let merit = |family: &&Family| {
        (
            family.is_dated,
            has_value(family),
            !first(family).is_some_and(is_calendar),
            by_names && has_amounts(family),
            by_names && !has_amounts(family) && has_levels(family),
            family.size,
        )
    };
    let dated = families.iter().rev().max_by_key(merit)?;
    let is_lines = |family: &&Family| {
        let is_wanted = if reading.value.is_some() { has_value(family) && !has_value(dated) } else { true };
        let tables = first(family).zip(first(dated));
        !family.is_dated
            && is_wanted
            && tables.is_some_and(|(lines, orders)| lookup::dates_lines(orders, lines, reading))
    };
    families.iter().filter(is_lines).max_by_key(|family| family.size).or(Some(dated))
}

/// Whether a table only lists dates and their parts, as the date dimension of a warehouse does.
fn is_calendar(table: &Framed<'_>) -> bool {
    let is_part = |column: &Column| Name::new(&column.name).is_part_of_date();
    let n_parts = table.columns.iter().filter(|column| is_part(column)).count();
    n_parts > 1 && table.columns.iter().all(|column| column.describes() || is_part(column))
}

/// Whether each table is a part of the data, and the names and sizes of the others that have dates.
fn infer(tables: &[Table<'_>], kind: Kind, reading: &Reading) -> (Vec<bool>, Vec<(String, usize)>) {
    if tables.len() == 1 {
        return (vec![true], Vec::new());
    }
    let framed: Vec<_> = tables.iter().map(|table| Framed::new(table, reading).ok()).collect();
    let mut families = families(&framed, reading);
    if kind == Kind::Members && families.iter().any(|family| family.is_dated) {
        // An archive's files are no lookups unasked, so lines without dates would have none.
        families.retain(|family| family.is_dated);
    }
    let largest = (0..tables.len()).rev().max_by_key(|&idx| tables[idx].text.len()).unwrap_or(0);
    let main = main_family(&families, &framed, reading, false).map_or(vec![largest], |it| it.members.clone());
    let dated = families.iter().filter(|family| family.is_dated).flat_map(|family| &family.members);
    let dated = dated.filter(|&&idx| !framed[idx].as_ref().is_some_and(is_calendar));
    let others = dated
        .filter(|idx| !main.contains(idx))
        .map(|&idx| (tables[idx].name.clone(), tables[idx].text.len()));
    ((0..tables.len()).map(|idx| main.contains(&idx)).collect(), others.collect())
}
