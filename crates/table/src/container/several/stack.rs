//! Tables with the same columns, one under another.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};
use tiercast_spec::words::{counted, grouped, quoted_list};
use tiercast_spec::{Control, Diagnostic, Note, Reading};

use super::framed::{Column, Framed};
use super::names::{self, Meaning};
use super::overlap::{self, Likeness, Position, REVISION};
use super::times::Times;
use super::writer::Writer;
use super::{Table, cut_off};
use crate::container::TYPED_SEPARATOR;
use crate::container::table::Origin;
use crate::dates;
use crate::grid::Holds;

/// What stacking adds to the tables' own cells, and leaves out.
#[derive(Default)]
struct Plan {
    /// Columns that come from the names, each with its heading and a cell for each table.
    added: Vec<(String, Vec<String>)>,
    /// For each table, what a later one has too.
    repeated: Vec<HashSet<Position>>,
    notes: Vec<Note>,
}

/// One table from `parts`. `heading` is what their names are names of.
pub(super) fn stacked<'a>(
    mut parts: Vec<Table<'a>>,
    heading: &str,
    reading: &Reading,
) -> Result<Table<'a>, Diagnostic> {
    for part in &mut parts {
        let warning = cut_off::warning(part, reading);
        part.notes.extend(warning);
    }
    if parts.len() == 1 {
        return Ok(parts.remove(0));
    }
    let framed = parts.iter().map(|part| Framed::new(part, reading).map_err(|problem| part.blamed(problem)));
    let framed = framed.collect::<Result<Vec<_>, _>>()?;
    let tables: Vec<_> = framed.iter().collect();
    let mut notes =
        vec![Note::new(format!("The rows of {} were stacked.", quoted_list(parts.iter().map(Table::title))))];
    notes.extend(check_columns(&tables)?);
    check_dates(&tables)?;
    let mut plan = Plan::new(&tables, heading, reading);
    notes.append(&mut plan.notes);
    notes.extend(parts.iter().flat_map(Table::named_notes));
    notes.extend(tables.iter().find_map(|table| table.footer_note()));
    let table = plan.write(&tables, &mut notes)?;
    Ok(Table { notes, encoding: parts[0].encoding, ..table })
}

/// Refuses a table that is of another kind than the first, and warns of columns that some lack.
fn check_columns(tables: &[&Framed<'_>]) -> Result<Option<Note>, Diagnostic> {
    let (first, names) = (tables[0], |table: &Framed| quoted_list(table.columns.iter().map(|it| &it.name)));
    for other in tables {
        let (shared, [own, others]) = first.shared_columns(other);
        if 2 * shared <= own.min(others) {
            let (title, other_title) = (first.table.title(), other.table.title());
            return Err(Diagnostic::new(
                format!("\"{other_title}\" has the columns {}, but \"{title}\" has {}.", names(other), names(first)),
                "Only tables with the same columns can be stacked. Name their columns alike, or read one of them.",
            )
            .at(Control::Sheet));
        }
    }
    let ids: Vec<_> = tables.iter().map(|table| table.fixed_ids()).collect();
    let is_partial = |column: &&Column| {
        (1..ids.len()).contains(&ids.iter().filter(|ids| ids.contains(column.id.as_str())).count())
    };
    let partial: Vec<_> =
        all_columns(tables).into_iter().filter(is_partial).map(|column| &column.name).collect();
    Ok((!partial.is_empty()).then(|| {
        Note::warning(format!(
            "Not all the tables have {}, and the others' rows are empty there. If a column was renamed, name it alike in all.",
            quoted_list(partial)
        ))
    }))
}

/// Where one table has dates and another numbers, the rows of one would pass for a header or a footer.
fn check_dates(tables: &[&Framed<'_>]) -> Result<(), Diagnostic> {
    let mut firsts = HashMap::default();
    for table in tables {
        for column in table.columns.iter().filter(|it| it.holds == Holds::Dates || it.holds.is_numeric()) {
            let own = (column.holds == Holds::Dates, table.table.title());
            let first = *firsts.entry(&column.id).or_insert(own);
            if first.0 != own.0 {
                let (dated, other) = if own.0 { (own.1, first.1) } else { (first.1, own.1) };
                return Err(Diagnostic::new(
                    format!(
                        "Column \"{}\" holds dates in \"{dated}\", but numbers in \"{other}\".",
                        column.name
                    ),
                    "Format it as dates in both, and save them again.",
                ));
            }
        }
    }
    Ok(())
}

/// The columns of all the tables, each once. A wide table's labels stay before its periods.
fn all_columns<'f>(tables: &[&'f Framed<'_>]) -> Vec<&'f Column> {
    let mut seen = HashSet::default();
    let all = tables.iter().flat_map(|table| &table.columns);
    let mut columns: Vec<_> = all.filter(|column| seen.insert(&column.id)).collect();
    columns.sort_by_key(|column| column.is_period);
    columns
}

impl Plan {
    fn new(tables: &[&Framed<'_>], heading: &str, reading: &Reading) -> Self {
        let mut plan = Self { repeated: vec![HashSet::default(); tables.len()], ..Self::default() };
        let titles: Vec<_> = tables.iter().map(|table| table.table.title()).collect();
        let mut times = Times::of(tables, None, reading);
        let meanings = names::meanings(&titles, Times::years(&times));
        let periods: Option<Vec<_>> = meanings.iter().map(|meaning| meaning.period.as_deref()).collect();
        if let Some(periods) = periods.filter(|_| !tables.iter().any(|table| table.has_years(reading))) {
            times = Times::of(tables, Some(&periods), reading);
            let heading = plan.add(names::period_heading(periods[0]), &periods, tables);
            plan.notes.push(Note::new(format!("Their names give the column \"{heading}\".")));
        }
        let pairs = || (0..tables.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
        if !pairs().any(|(one, other)| times[one].meets(&times[other])) {
            return plan;
        }
        // The table that runs latest has the last word, or else the one that is given last.
        let mut order: Vec<_> = (0..tables.len()).collect();
        order.sort_by_key(|&idx| Reverse((times[idx].end(), idx)));
        let entries: Vec<_> = match overlap::share_labels(tables, &times) {
            true => tables.iter().zip(&times).map(|(table, times)| overlap::entries(table, times)).collect(),
            false => tables.iter().map(|_| Vec::new()).collect(),
        };
        let likenesses = overlap::likenesses(&entries, &times, &order);
        let mut groups = groups(&meanings, &likenesses, &order);
        let labels: Vec<_> = groups.iter().map(|&group| meanings[group].label.as_str()).collect();
        let run_beside =
            pairs().any(|(one, other)| groups[one] != groups[other] && times[one].runs_beside(&times[other]));
        let others = || likenesses.iter().flatten().filter(|likeness| !likeness.is_copy());
        let (are_counters, collide) = (names::are_counters(&labels), others().any(|it| it.subjects > 0.5));
        if run_beside && (collide || !are_counters) {
            let is_doubtful = are_counters || others().any(|likeness| likeness.contents >= REVISION);
            plan.add_key(heading, &labels, tables, is_doubtful);
        } else {
            groups.fill(0);
        }
        let (repeated, n_revised) = overlap::repeated(&entries, &groups, &order);
        plan.notes.extend(repeats_note(&titles, &repeated, n_revised));
        Self { repeated, ..plan }
    }

    /// Returns the heading, which is made to differ from the tables' own.
    fn add(&mut self, heading: &str, cells: &[&str], tables: &[&Framed<'_>]) -> String {
        let is_taken = tables.iter().any(|table| table.column_named(heading).is_some());
        let heading = if is_taken { format!("{heading} name") } else { heading.to_owned() };
        self.added.push((heading.clone(), cells.iter().map(|&cell| cell.to_owned()).collect()));
        heading
    }

    fn add_key(&mut self, heading: &str, labels: &[&str], tables: &[&Framed<'_>], is_doubtful: bool) {
        let parts: Option<Vec<_>> = labels.iter().map(|label| dates::part_of_year(label)).collect();
        if let Some(parts) = parts {
            let heading = self.add(parts[0].0.unit(), labels, tables);
            return self.notes.push(Note::new(format!("Their names give the column \"{heading}\".")));
        }
        // Under any other heading, numbers would pass for amounts.
        let are_numbers = labels.iter().all(|label| label.parse::<f64>().is_ok());
        let heading = self.add(
            &if are_numbers { format!("{heading} code") } else { heading.to_owned() },
            labels,
            tables,
        );
        let message = format!(
            "They cover the same periods, so their names are the key \"{heading}\", and they add up."
        );
        self.notes.push(match is_doubtful {
            true => {
                Note::warning(format!("{message} If they are versions of one table, read only one of them."))
            }
            false => Note::new(message),
        });
    }

    fn write(&self, tables: &[&Framed<'_>], notes: &mut Vec<Note>) -> Result<Table<'static>, Diagnostic> {
        let (first, columns) = (tables[0], all_columns(tables));
        let mut out = Writer::new(common_separator(tables, notes));
        let is_as_first = columns.iter().map(|it| &it.id).eq(first.columns.iter().map(|it| &it.id));
        for (line, cells) in first.header.iter().enumerate() {
            let is_last = line + 1 == first.header.len();
            let added = self.added.iter().map(|(heading, _)| if is_last { heading.as_str() } else { "" });
            let own = columns.iter().enumerate().map(|(idx, column)| match is_as_first {
                true => cells.get(idx).map_or("", |cell| cell.trim_start_matches('\u{feff}')),
                false => column.path[line].as_str(),
            });
            out.row(first.grid.header_row + line, added.chain(own));
        }
        let mut origins = Vec::new();
        for (idx, table) in tables.iter().enumerate() {
            let own: HashMap<_, _> =
                table.columns.iter().enumerate().map(|(own, it)| (&it.id, own)).collect();
            let sources: Vec<_> = columns.iter().map(|column| own.get(&column.id).copied()).collect();
            let (n_before, repeated) = (out.n_rows(), &self.repeated[idx]);
            let mut is_regular = true;
            table.each_record(|number, record| {
                is_regular &= record.len() == table.columns.len() && !record.spans_lines();
                let is_kept = |column| repeated.is_empty() || !repeated.contains(&(number, column));
                let cell = |source: &Option<usize>| {
                    source.filter(|_| is_kept(*source)).map_or("", |own| record.cell(own))
                };
                let added = self.added.iter().map(|(_, cells)| cells[idx].as_str());
                if is_kept(None) {
                    out.row(n_before + number - table.n_above, added.chain(sources.iter().map(cell)));
                }
            });
            if !is_regular {
                table.check_rows()?;
            }
            origins.push(Origin {
                name: table.table.title().to_owned(),
                first: n_before + 1,
                own_first: table.n_above + 1,
            });
        }
        let (text, bounds) = out.finish(first.grid.header_row)?;
        Ok(Table { bounds, origins, ..Table::new(text) })
    }
}

/// For each table, the one whose label it goes by. Copies go by the same.
fn groups(meanings: &[Meaning], likenesses: &[Option<Likeness>], order: &[usize]) -> Vec<usize> {
    let (mut groups, mut by_label) = (vec![0; order.len()], HashMap::default());
    for &idx in order {
        let copied =
            likenesses[idx].filter(|likeness| likeness.is_copy()).map(|likeness| groups[likeness.to]);
        groups[idx] = *by_label.entry(&meanings[idx].label).or_insert(copied.unwrap_or(idx));
    }
    groups
}

fn repeats_note(titles: &[&str], repeated: &[HashSet<Position>], n_revised: usize) -> Option<Note> {
    let count: usize = repeated.iter().map(HashSet::len).sum();
    let from =
        titles.iter().zip(repeated).filter(|(_, repeated)| !repeated.is_empty()).map(|(title, _)| title);
    let message =
        format!("{} of {} in a later table too", counted(count, "value", "values"), quoted_list(from));
    match (count, n_revised) {
        (0, _) => None,
        (_, 0) => Some(Note::new(format!("With {message}, each counts once."))),
        _ => Some(Note::warning(format!(
            "With {message}, each counts once. {} of them differ, and the later table's were taken.",
            grouped(n_revised)
        ))),
    }
}

/// The separator is evidence of the decimal mark, so it is kept where the tables agree on it.
fn common_separator(tables: &[&Framed<'_>], notes: &mut Vec<Note>) -> u8 {
    let separators = || tables.iter().map(|table| table.grid.separator);
    if separators().all(|separator| separator == tables[0].grid.separator) {
        return tables[0].grid.separator;
    }
    if separators().any(|separator| ![b',', TYPED_SEPARATOR].contains(&separator)) {
        notes.push(Note::warning(
            "The tables were saved in different ways, but their numbers and dates are all read in one. Check each one's total.",
        ));
    }
    TYPED_SEPARATOR
}
