//! A lookup's rows, and the column by which the data refers to them.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use tiercast_spec::{Diagnostic, Note, Reading};

use super::super::framed::{Column, Framed, plain};
use super::super::{Table, names};
use crate::dictionary::Dictionary;
use crate::grid::Holds;
use crate::names::{Name, total_name};
use crate::records::Record;

/// The rows of the tables that have these columns, such as the orders of each year.
pub(super) struct Directory {
    pub names: Vec<String>,
    pub columns: Vec<(String, Holds)>,
    /// Whether the user gave it as a lookup.
    pub is_given: bool,
    pub notes: Vec<Note>,
    /// For each column, its distinct texts and each row's. An id of two columns comes after them.
    cells: Vec<(Dictionary, Vec<u32>)>,
}

/// How the data's rows find theirs.
pub(super) struct Link {
    /// The data's column.
    pub column: usize,
    /// Another, where only both together tell the rows apart.
    pub second: Option<usize>,
    /// The directory's.
    pub key: usize,
    /// Whether the ids are codes, which people would rather see named.
    pub is_code: bool,
    /// Whether the data has some id more than once.
    pub is_repeated: bool,
    rows: HashMap<String, usize>,
}

/// A record's id, in one column or in two.
fn id_of(record: Record<'_>, column: usize, second: Option<usize>) -> Cow<'_, str> {
    let first = record.cell(column).trim();
    second
        .filter(|_| !first.is_empty())
        .map_or(first.into(), |second| paired(first, record.cell(second).trim()).into())
}

fn paired(first: &str, second: &str) -> String {
    format!("{first} · {second}")
}

impl Link {
    pub fn id<'r>(&self, record: Record<'r>) -> Cow<'r, str> {
        id_of(record, self.column, self.second)
    }

    pub fn row(&self, id: &str) -> Option<usize> {
        self.rows.get(id).copied()
    }
}

impl Directory {
    /// Each table comes with whether it was given. One that has no header is no lookup.
    pub fn of<'t>(tables: impl Iterator<Item = (&'t Table<'t>, bool)>) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for (table, is_given) in tables {
            let Ok(framed) = Framed::new(table, &Reading::default()) else { continue };
            if framed.header.is_empty() || framed.is_wide() {
                continue;
            }
            let names = || framed.columns.iter().map(|column| &column.name);
            let known = all.iter().position(|other| other.columns.iter().map(|it| &it.0).eq(names()));
            let position = known.unwrap_or_else(|| {
                all.push(Self::new(&framed.columns, is_given));
                all.len() - 1
            });
            all[position].add(&framed);
        }
        all.iter_mut().for_each(Self::find_labels);
        all
    }

    fn new(columns: &[Column], is_given: bool) -> Self {
        let cells = columns.iter().map(|_| (Dictionary::new(), Vec::new())).collect();
        let columns = columns.iter().map(|column| (column.name.clone(), column.holds)).collect();
        Self { names: Vec::new(), columns, is_given, notes: Vec::new(), cells }
    }

    fn add(&mut self, table: &Framed<'_>) {
        self.names.extend((!self.names.contains(&table.table.name)).then(|| table.table.name.clone()));
        self.notes.extend(table.table.named_notes());
        let mut add_row = |record: Record<'_>| {
            for (idx, (texts, codes)) in self.cells.iter_mut().enumerate() {
                codes.push(texts.code(record.cell(idx).trim()));
            }
        };
        table.each_record(|_, record| add_row(record));
        // A table without numbers has no footer that could be told from its rows.
        let mut below = crate::records::Records::new(table.grid.below, table.grid.separator);
        while let Some((_, record)) = below.next() {
            if record.cells().filter(|cell| !cell.trim().is_empty()).count() > 1 {
                add_row(record);
            }
        }
    }

    /// What columns hold is judged by rows with numbers, and a lookup may have none.
    fn find_labels(&mut self) {
        for ((_, holds), (texts, _)) in self.columns.iter_mut().zip(&self.cells) {
            if *holds == Holds::Nothing && texts.iter().any(|text| !text.is_empty()) {
                *holds = Holds::Labels;
            }
        }
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        let (texts, codes) = &self.cells[column];
        texts.get(codes[row] as usize)
    }

    pub fn n_rows(&self) -> usize {
        self.cells.first().map_or(0, |(_, codes)| codes.len())
    }

    pub fn n_distinct(&self, column: usize) -> usize {
        self.cells[column].0.len()
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.columns.iter().any(|(own, _)| plain(own) == plain(name) || self.is_referred_to(own, name))
    }

    /// Whether each label of one column lies under one label of another.
    pub fn nests(&self, inner: usize, outer: usize) -> bool {
        let mut parents = HashMap::default();
        let mut pairs = self.cells[inner].1.iter().zip(&self.cells[outer].1);
        pairs.all(|(child, parent)| *parents.entry(child).or_insert(parent) == parent)
    }

    /// What its rows are, for headings such as `Name` that do not say: `Product` for the ids `ProductID`.
    pub fn subject<'n>(&self, id_name: &'n str) -> &'n str {
        let ending = ["id", "code", "key", "no", "nr"]
            .into_iter()
            .find(|end| id_name.to_ascii_lowercase().ends_with(end));
        let subject = ending.map_or(id_name, |end| {
            id_name[..id_name.len() - end.len()].trim_end_matches([' ', '_', '-', '.'])
        });
        if subject.is_empty() { id_name } else { subject }
    }

    /// Whether the data's `product_id` means the `id` of a table named `Products`.
    fn is_referred_to(&self, own: &str, name: &str) -> bool {
        let subject = plain(self.subject(name));
        // A plural may end otherwise, as "Categories" does.
        let root = subject.strip_suffix('y').unwrap_or(&subject);
        let is_its_table = self.names.iter().any(|table| plain(names::stem(table)).contains(root));
        let is_bare_id = Name::new(own).is_id() && Name::new(own).is_single_word();
        root.chars().count() > 2 && ((is_bare_id && is_its_table) || plain(self.subject(own)) == subject)
    }

    /// The pair of columns in which it has a row for most of the data's ids.
    ///
    /// # Errors
    /// Fails where it was given, and fits, but says two things about one id.
    pub fn link(&mut self, data: &Framed<'_>, reading: &Reading) -> Result<Option<Link>, Diagnostic> {
        let mut pairs = Vec::new();
        let times = if data.has_years(reading) { data.time_columns(reading) } else { Vec::new() };
        for (column, own) in data.columns.iter().enumerate() {
            let is_id = !own.is_period && own.holds != Holds::Dates && !times.contains(&column);
            let is_amount = !own.describes()
                && (Name::new(&own.name).measure().is_some()
                    || reading.value.as_deref().is_some_and(|it| own.is_named(it)));
            for (key, (name, holds)) in
                self.columns.iter().enumerate().filter(|_| is_id && !is_amount && own.has_name())
            {
                let is_same = plain(name) == plain(&own.name);
                // Any two lists of small numbers have some in common, so those need names that match.
                let may_match = self.is_given
                    && ((own.holds, *holds) == (Holds::Labels, Holds::Labels)
                        || (key == 0 && own.describes()));
                let rank =
                    [is_same, self.is_referred_to(name, &own.name), may_match].iter().position(|&it| it);
                pairs.extend(rank.map(|rank| (rank, std::cmp::Reverse(self.n_distinct(key)), key, column)));
            }
        }
        pairs.sort_unstable();
        let (mut fault, mut by_values) = (None, Vec::new());
        let named: Vec<_> =
            pairs.iter().filter(|pair| pair.0 < 2).map(|&(_, _, key, column)| (key, column)).collect();
        for (rank, _, key, column) in pairs {
            let Some((link, share)) = self.try_link(data, (column, None), key) else { continue };
            if share < if rank < 2 { 0.5 } else { 0.8 } {
                continue;
            }
            match self.ambiguous_id(key) {
                None if rank < 2 => return Ok(Some(link)),
                None => by_values.push(link),
                Some(id) if 2 * self.n_distinct(key) > self.cells[key].1.len() => {
                    _ = fault.get_or_insert((id.to_owned(), key))
                }
                Some(_) => {}
            }
        }
        if let Some(link) = self.link_on_two(data, &named) {
            return Ok(Some(link));
        }
        match fault.filter(|_| self.is_given) {
            // Values alone decide only where they leave no choice.
            _ if by_values.len() == 1 => Ok(by_values.pop()),
            None => Ok(None),
            Some((id, key)) => Err(Diagnostic::new(
                format!(
                    "In {}: \"{}\" has \"{id}\" in two rows that differ.",
                    self.names[0], self.columns[key].0
                ),
                "Give each id one row.",
            )),
        }
    }

    /// Where ids start anew in each company or country. `named` has the columns of the same name, its own first.
    fn link_on_two(&mut self, data: &Framed<'_>, named: &[(usize, usize)]) -> Option<Link> {
        const MOST_COLUMNS: usize = 3;
        let (named, both) = (&named[..named.len().min(MOST_COLUMNS)], self.columns.len());
        for (idx, &(key, column)) in named.iter().enumerate() {
            for &(other_key, second) in
                named[idx + 1..].iter().filter(|other| other.0 != key && other.1 != column)
            {
                let mut texts = Dictionary::new();
                let codes = (0..self.n_rows())
                    .map(|row| texts.code(&paired(self.cell(row, key), self.cell(row, other_key))));
                let codes = codes.collect();
                self.cells.truncate(both);
                self.cells.push((texts, codes));
                let is_unique = self.ambiguous_id(both).is_none();
                let found = is_unique.then(|| self.try_link(data, (column, Some(second)), both)).flatten();
                if let Some((link, 0.5..)) = found {
                    return Some(link);
                }
            }
        }
        None
    }

    /// A link, and the share of the data's distinct ids that it finds.
    fn try_link(
        &self,
        data: &Framed<'_>,
        (column, second): (usize, Option<usize>),
        key: usize,
    ) -> Option<(Link, f64)> {
        let (mut ids, mut n_rows) = (Dictionary::new(), 0);
        data.each_record(|_, record| {
            ids.code(&id_of(record, column, second));
            n_rows += 1;
        });
        let own = || (0..self.cells[key].1.len()).map(|row| (self.cell(row, key), row));
        let exact: HashMap<_, _> = own().collect();
        // A spreadsheet drops a code's leading zeros in one table and keeps them in another.
        let loose = |id: &str| id.trim_start_matches('0').to_lowercase();
        let (mut alike, mut taken_twice) = (HashMap::default(), HashSet::default());
        for (&id, &row) in &exact {
            taken_twice.extend(alike.insert(loose(id), row).map(|_| loose(id)));
        }
        alike.retain(|id, _| !taken_twice.contains(id));
        let wanted: Vec<_> = ids.iter().filter(|id| !id.is_empty() && total_name(id).is_none()).collect();
        let row = |id: &&str| Some(((*id).to_owned(), *exact.get(id).or_else(|| alike.get(&loose(id)))?));
        let rows: HashMap<_, _> = wanted.iter().filter_map(row).collect();
        let share = rows.len() as f64 / wanted.len() as f64;
        let n_coded = wanted.iter().filter(|id| id.contains(|sign: char| sign.is_ascii_digit())).count();
        let is_code = 2 * n_coded > wanted.len() || Name::new(&data.columns[column].name).is_id();
        (!rows.is_empty())
            .then(|| (Link { column, second, key, is_code, is_repeated: ids.len() < n_rows, rows }, share))
    }

    /// An id whose rows differ in their labels or dates.
    fn ambiguous_id(&self, key: usize) -> Option<&str> {
        let mut firsts = HashMap::default();
        let labels: Vec<_> =
            (0..self.columns.len()).filter(|&idx| self.columns[idx].1 != Holds::Numbers).collect();
        let differs = |&row: &usize| {
            let first = *firsts.entry(self.cells[key].1[row]).or_insert(row);
            !self.cell(row, key).is_empty()
                && labels.iter().any(|&idx| self.cells[idx].1[first] != self.cells[idx].1[row])
        };
        (0..self.cells[key].1.len()).find(differs).map(|row| self.cell(row, key))
    }
}
