//! The lines of a header to a name for each column, and the tiers of labels over the values.

use foldhash::HashSet;
use tiercast_spec::Note;

use crate::dates;
use crate::dates::dialect::{self, Clues};
use crate::dictionary::Dictionary;
use crate::groups::Groups;
use crate::guard::unguarded;
use crate::mixture::Mixture;
use crate::names::{LONGEST_NAME, Name, total_name};

use super::sample::{Holds, Kind, Line};

/// One line of labels over the columns of values.
pub(crate) struct Tier {
    /// The name of the key that it gives.
    pub name: String,
    /// One for each column. A label that spans columns is repeated.
    pub labels: Vec<String>,
    /// Whether it has dates, or parts of them such as months.
    pub is_time: bool,
}

#[derive(Default)]
pub(super) struct Header {
    pub cells: Vec<String>,
    pub tiers: Vec<Tier>,
    /// The number of leading columns that hold labels and dates.
    pub stub: usize,
    /// Whether the header says what its labels are labels of, as that of a pivot table does.
    pub has_caption: bool,
    pub value_name: Option<String>,
}

/// Rows of data are taken for the header when their cells are of another kind than those of the later rows.
pub(super) fn warn_of_rows(lines: &[Line]) -> Option<Note> {
    let is_data = |line: &&Line| {
        let from_date = line.kinds.iter().skip_while(|&&kind| kind != Kind::Date && !kind.is_numeric());
        let mut kinds = from_date.copied();
        kinds.next() == Some(Kind::Date) && kinds.any(Kind::is_numeric)
    };
    let rows: Vec<_> = lines.iter().skip(1).filter(is_data).map(|line| line.number).collect();
    let [first, .., last] = rows[..] else { return None };
    Some(Note::warning(format!(
        "Rows {first} to {last} have dates and numbers, but were not read as data, since the rows under them are \
         written otherwise. Write all dates in one way."
    )))
}

impl Header {
    /// `stub_names` is a line under the others that names only the leading columns.
    #[inline(never)]
    pub fn new(lines: &[Line], stub_names: Option<&Line>, holds: &[Holds], notes: &mut Vec<Note>) -> Self {
        let text = |line: &Line, column: usize| unguarded(line.cell(column)).to_owned();
        let stub = stub_width(lines, holds);
        let values: Vec<_> = (stub..holds.len())
            .filter(|&column| holds[column].is_numeric() || holds[column] == Holds::Nothing)
            .filter(|&column| {
                holds[column] != Holds::Nothing || lines.iter().any(|line| line.kind(column) != Kind::Blank)
            })
            .collect();
        let is_dated = holds[..stub].iter().any(|&holds| matches!(holds, Holds::Dates | Holds::Years));
        let kept = telling_lines(lines, &values, is_dated);

        // In a block of facts about each column, the first cells name the facts and not their own column.
        let names_lines =
            |column: usize| lines.iter().filter(|line| line.kind(column) != Kind::Blank).count() > 2;
        let name = |column: usize| {
            let only = if let [(only, _)] = kept[..] { Some(&lines[only]) } else { None };
            let others = lines.iter().rev().filter(|_| !names_lines(column) || column >= stub);
            let mut candidates =
                stub_names.into_iter().chain(only).chain(others).map(|line| text(line, column));
            candidates.find(|name| !name.is_empty()).unwrap_or_default()
        };
        let mut header = Self { cells: (0..holds.len()).map(name).collect(), stub, ..Self::default() };
        let caption = lines.first().filter(|line| {
            lines.len() > kept.len()
                && kept.iter().all(|&(idx, _)| idx > 0)
                && line.filled().filter(|&column| column >= stub).count() <= kept.len()
        });
        for (order, (idx, labels)) in kept.into_iter().enumerate() {
            let beside =
                (0..stub).rev().map(|column| text(&lines[idx], column)).find(|name| !name.is_empty());
            let beside = beside.filter(|name| !header.cells[..stub].contains(name));
            let name =
                beside.or(caption.map(|line| text(line, stub + order)).filter(|name| !name.is_empty()));
            header.has_caption |= name.is_some();
            header.tiers.push(Tier { name: name.unwrap_or_default(), labels, is_time: false });
        }
        header.value_name =
            caption.map(|line| text(line, 0)).filter(|name| !name.is_empty() && *name != header.cells[0]);
        if !is_dated {
            header.find_dates(&values, notes);
        }
        header.name_tiers(&values, holds);
        for &column in values.iter().filter(|_| !header.tiers.is_empty()) {
            let labels = header
                .tiers
                .iter()
                .map(|tier| tier.labels[column].as_str())
                .filter(|label| !label.is_empty());
            let joined = labels.collect::<Vec<_>>().join(" · ");
            if !joined.is_empty() {
                header.cells[column] = joined;
            }
        }
        header
    }

    /// Makes plain dates of headers such as `45292` and `Sales 2024`.
    #[inline(never)]
    fn find_dates(&mut self, values: &[usize], notes: &mut Vec<Note>) {
        for tier in &mut self.tiers {
            let texts: Vec<_> = values.iter().map(|&column| tier.labels[column].as_str()).collect();
            if let Some(rewritten) = dialect::rewrite(&texts, Clues::default()).filter(|_| texts.len() > 2) {
                values.iter().zip(rewritten.texts).for_each(|(&column, text)| tier.labels[column] = text);
                notes.push(Note::new(rewritten.note));
            }
        }
        let [tier] = &mut self.tiers[..] else { return };
        let n_plain = values.iter().filter(|&&column| dates::parse(&tier.labels[column]).is_some()).count();
        let parted: Vec<_> =
            values.iter().filter_map(|&column| Some((column, part_date(&tier.labels[column])?))).collect();
        if 2 * n_plain >= values.len() || parted.len() < 2 || 2 * parted.len() < values.len() {
            return;
        }
        let is_one_measure = parted.iter().all(|(_, (rest, _))| *rest == parted[0].1.0);
        self.value_name = is_one_measure.then(|| parted[0].1.0.clone());
        let mut rests = vec![String::new(); tier.labels.len()];
        for (column, (rest, date)) in parted {
            (rests[column], tier.labels[column]) = (rest, date);
        }
        if !is_one_measure {
            self.tiers.insert(0, Tier { name: String::new(), labels: rests, is_time: false });
        }
    }

    fn name_tiers(&mut self, values: &[usize], holds: &[Holds]) {
        let mut taken: Vec<_> = self.cells[..self.stub].to_vec();
        let has = |wanted: Holds| holds[..self.stub].contains(&wanted);
        let mut has_years = has(Holds::Years);
        for tier in &mut self.tiers {
            let labels: HashSet<_> = values.iter().map(|&column| tier.labels[column].as_str()).collect();
            let labels: Vec<_> =
                labels.into_iter().filter(|label| !label.is_empty() && total_name(label).is_none()).collect();
            let mostly = |test: &dyn Fn(&str) -> bool| {
                2 * labels.iter().filter(|label| test(label)).count() > labels.len()
            };
            let mut numbers: Vec<u8> = labels.iter().filter_map(|label| label.parse().ok()).collect();
            numbers.sort();
            let counts_to = |last: u8| {
                numbers.len() == usize::from(last) && numbers[0] <= 1 && numbers[numbers.len() - 1] <= last
            };
            let part = match () {
                () if !has(Holds::Dates) && !has_years && mostly(&|label| dates::parse(label).is_some()) => {
                    Some("period")
                }
                () if !has(Holds::Dates) && dates::part_among(&labels, false).is_some() => Some("period"),
                () if has_years && dates::make_a_year(&labels) => Some("period"),
                () if mostly(&|label| dates::clock_time(label).is_some()) && labels.len() > 1 => Some("time"),
                () if has(Holds::Dates)
                    && (counts_to(24)
                        || (labels.len() >= 23
                            && mostly(&|label| {
                                dates::hour_number(label).is_some() && label.starts_with(['h', 'H'])
                            }))) =>
                {
                    Some("hour")
                }
                () if has_years && counts_to(12) => Some("month"),
                () if has_years && (counts_to(52) || counts_to(53)) => Some("week"),
                () if has_years && counts_to(31) => Some("day"),
                () => None,
            };
            has_years |= part.is_some();
            tier.is_time = part.is_some();
            if tier.name.is_empty() || (tier.is_time && !numbers.is_empty()) {
                part.unwrap_or("series").clone_into(&mut tier.name);
            }
            let plain = tier.name.clone();
            for count in 2.. {
                if !taken.contains(&tier.name) {
                    break;
                }
                tier.name = format!("{plain} {count}");
            }
            taken.push(tier.name.clone());
        }
    }
}

/// Whether a line without values, right under the header, names the leading columns.
#[inline(never)]
pub(super) fn names_stub(header: &[Line], rest: &[Line], holds: &[Holds]) -> bool {
    let (stub, Some((line, rows))) = (stub_width(header, holds), rest.split_first()) else { return false };
    let is_bare = |line: &Line| line.filled().all(|column| column < stub);
    let is_unnamed = header.iter().all(|line| line.kind(0) == Kind::Blank);
    is_bare(line)
        && (0..stub).all(|column| line.kind(column) == Kind::Text)
        && (is_unnamed || header.len() > 1 && header.iter().all(|line| line.n_filled > 2))
        && (holds[..stub].contains(&Holds::Dates) && stub > 1 || !rows.iter().any(is_bare))
}

/// The number of columns before the first that holds values.
fn stub_width(header: &[Line], holds: &[Holds]) -> usize {
    let has_dates = holds.contains(&Holds::Dates);
    let is_period = |column: usize| {
        let is_period = |line: &Line| {
            matches!(line.kind(column), Kind::Year | Kind::Date)
                || dates::part_of_year(line.cell(column)).is_some()
        };
        !has_dates && holds[column] != Holds::Labels && header.iter().any(is_period)
    };
    let name = |column: usize| {
        header.iter().rev().map(|line| line.cell(column)).find(|cell| !cell.is_empty()).unwrap_or("")
    };
    // With no other numbers, "North region" and "South region" are series.
    let names_thing = |column: usize| {
        let words = Name::new(name(column));
        (words.is_code() && !words.is_id() && !words.is_single_word()) || total_name(name(column)).is_some()
    };
    let are_series = (0..holds.len()).filter(|&column| holds[column] == Holds::Numbers).all(names_thing);
    let describes = |column: usize| {
        let name = name(column);
        let words = Name::new(name);
        let is_part = words.is_part_of_date() && words.is_single_word();
        match holds[column] {
            _ if is_period(column) => false,
            Holds::Labels | Holds::Dates => true,
            Holds::Years => column == 0 || name.is_empty() || words.is_time() || is_part,
            Holds::Nothing => name.is_empty(),
            Holds::Numbers => {
                is_part
                    || (words.is_code() && !are_series)
                    || (words.is_time() && words.amount_rank().is_none())
                    || (name.is_empty() && column + 1 < holds.len() && column < 2)
            }
        }
    };
    let holds_values =
        |column: usize| !describes(column) && (holds[column] != Holds::Nothing || is_period(column));
    let first_value = (0..holds.len()).find(|&column| holds_values(column)).unwrap_or(holds.len());
    (0..first_value).rfind(|&column| describes(column)).map_or(0, |last| last + 1)
}

/// The lines that it takes to tell the columns of values apart, with their labels spread over what they span.
fn telling_lines(lines: &[Line], values: &[usize], is_dated: bool) -> Vec<(usize, Vec<String>)> {
    let width = values.last().map_or(0, |last| last + 1);
    // Actuals up to a month and a budget after it repeat no date, and still need their line.
    let names_scenarios = |line: &Line| {
        let labels: HashSet<_> =
            values.iter().map(|&column| line.cell(column)).filter(|cell| !cell.is_empty()).collect();
        labels.len() < 5 && matches!(Mixture::of("", labels.into_iter()), Some(Mixture::Scenarios { .. }))
    };
    let has_scenarios = lines.len() > 1 && lines.iter().any(names_scenarios);
    let (mut kept, mut groups) = (Vec::new(), Groups::whole(values.len()));
    for (idx, line) in lines.iter().enumerate() {
        let mut labels = vec![String::new(); width];
        for (order, &column) in values.iter().enumerate() {
            let is_spanned = line.cell(column).is_empty() && idx + 1 < lines.len() && order > 0;
            labels[column] = if is_spanned && groups.of[order - 1] == groups.of[order] {
                labels[values[order - 1]].clone()
            } else {
                unguarded(line.cell(column)).to_owned()
            };
        }
        let mut texts = Dictionary::new();
        let codes: Vec<_> = values.iter().map(|&column| texts.code(&labels[column])).collect();
        let n_dates = texts.iter().filter(|text| dates::parse(text).is_some()).count();
        if !is_dated
            && n_dates > 1
            && !has_scenarios
            && n_dates + 2 >= values.len()
            && 4 * n_dates >= 3 * values.len()
        {
            return vec![(idx, labels)];
        }
        let finer = groups.clone().split(codes.into_iter(), texts.len());
        let is_only_year = !is_dated && n_dates == 1 && texts.len() == 1;
        // A caption or a title, which is one cell, spans nothing.
        let is_title = idx + 1 < lines.len()
            && values.iter().filter(|&&column| !line.cell(column).is_empty()).count() == 1;
        // Nor does a pivot table's row of field names, which has one for each line below it.
        let is_caption = idx == 0
            && lines.len() > 2
            && line
                .filled()
                .filter(|column| values.contains(column))
                .eq(values.iter().copied().take(lines.len() - 1))
            && values.len() > lines.len();
        let is_last_hope = kept.is_empty() && idx + 1 == lines.len();
        if (finer.count > groups.count && !is_title && !is_caption)
            || is_only_year
            || is_last_hope
            || (has_scenarios && names_scenarios(line))
        {
            kept.push((idx, labels));
            groups = finer;
        }
    }
    kept
}

/// `Sales 2024` or `2024-03_units`, as the words and the date.
fn part_date(text: &str) -> Option<(String, String)> {
    if text.len() > LONGEST_NAME {
        return None;
    }
    let cuts = || text.match_indices([' ', '_', '.', '\n']).map(|(at, _)| (&text[..at], &text[at + 1..]));
    let glued = text.find(|sign: char| sign.is_ascii_digit()).map(|at| text.split_at(at));
    let is_date = |text: &str| matches!(Kind::of(text, &[]), Kind::Year | Kind::Date);
    let (rest, date) = cuts()
        .find(|(_, after)| is_date(after))
        .or_else(|| cuts().rfind(|(before, _)| is_date(before)).map(|(before, after)| (after, before)))
        .or(glued.filter(|(_, after)| is_date(after)))?;
    let rest = rest.trim_matches([' ', '-', '_', ':', ',', '(', ')']);
    (!rest.is_empty() && total_name(rest).is_none()).then(|| (rest.to_owned(), date.to_owned()))
}
