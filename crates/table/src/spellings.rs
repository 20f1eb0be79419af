//! Labels that are written in several ways.

use std::cmp::Reverse;

use rayon::prelude::*;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Fix, KeyColumn, Note, Reading};
use unicode_normalization::UnicodeNormalization;

use crate::columns::{Columns, TextColumn};
use crate::dates;
use crate::dictionary::Dictionary;
use crate::names::Name;
use crate::numbers::{Shape, shape};

/// Which differences between labels do not count.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spelling {
    /// Besides case, spaces and Unicode form.
    ignores_full_stop: bool,
}

/// Two of the spellings that were merged in a column.
pub(crate) struct Merged {
    pub position: usize,
    examples: [String; 2],
}

impl Spelling {
    /// Nothing, if every difference counts.
    pub fn of(reading: &Reading) -> Option<Self> {
        (!reading.exact_labels).then_some(Self { ignores_full_stop: reading.merge_labels })
    }

    /// The same text for all spellings of a label.
    pub fn folded<'a>(self, label: &str, buffer: &'a mut String) -> &'a str {
        buffer.clear();
        let mut label = label.trim();
        if self.ignores_full_stop {
            // Dots alone are marks for missing values.
            label =
                label.strip_suffix('.').filter(|rest| rest.ends_with(char::is_alphanumeric)).unwrap_or(label);
        }
        for word in label.split_whitespace() {
            if word.is_ascii() {
                buffer.push_str(word);
            } else {
                // By way of upper case, `ß` meets `SS` and `ς` meets `Σ`.
                buffer.extend(word.nfkc().flat_map(char::to_uppercase).flat_map(char::to_lowercase));
            }
            buffer.push(' ');
        }
        buffer.make_ascii_lowercase();
        buffer
    }

    /// Merges the spellings in each column that may become a key.
    pub fn merge_all(reading: &Reading, columns: &mut Columns<'_>) -> Vec<Merged> {
        const MANY: usize = 50_000;
        let Some(spelling) = Self::of(reading) else { return Vec::new() };
        let may_be_key = |column: &&mut TextColumn<'_>| {
            let is_per_row = column.texts.len() > MANY && 2 * column.texts.len() > column.codes.len();
            let is_word = |text| shape(text, &[]) == Shape::Text && dates::parse(text).is_none();
            let has_words = column.texts.iter().take(MANY / 50).any(is_word);
            !is_per_row && (has_words || Name::new(column.name).is_code())
        };
        columns.list.par_iter_mut().filter(may_be_key).filter_map(|column| spelling.merge(column)).collect()
    }

    /// Gives each label the commonest of its spellings.
    fn merge(self, column: &mut TextColumn<'_>) -> Option<Merged> {
        let (mut seen, mut buffer) = (Dictionary::new(), String::new());
        let classes: Vec<_> =
            column.texts.iter().map(|text| seen.code(self.folded(text, &mut buffer)) as usize).collect();
        if seen.len() == classes.len() {
            return None;
        }
        let mut commonest = vec![None; seen.len()];
        for ((text, count), &class) in column.texts.iter().zip(column.counts()).zip(&classes) {
            commonest[class] = commonest[class].max(Some((count, Reverse(text.len()), Reverse(text))));
        }
        let spelling = |&class: &usize| commonest[class].map_or("", |(.., text)| text.0).to_owned();
        let spellings: Vec<_> = classes.iter().map(spelling).collect();
        let changed = spellings.iter().zip(column.texts.iter()).filter(|(new, old)| new != old);
        let example = changed.filter(|(new, _)| !new.trim().is_empty()).min();
        let examples = example.map(|(new, old)| [new.clone(), old.to_owned()]);
        column.rewrite(&spellings);
        examples.map(|examples| Merged { position: column.position, examples })
    }
}

impl Merged {
    pub fn note(&self, column: &str, reading: &Reading) -> Note {
        let last = if reading.merge_labels { "a full stop" } else { "Unicode form" };
        let message = format!(
            "In column \"{column}\", labels such as {} differ only by case, spaces or {last}, and were taken for one.",
            quoted_list(&self.examples)
        );
        let undo = Fix::read("Keep them apart", |change| change.exact_labels = true);
        Note { fixes: Vec::from_iter((!reading.merge_labels).then_some(undo)), ..Note::new(message) }
    }
}

/// Warns of `Acme Inc` beside `Acme Inc.`.
#[inline(never)]
pub(crate) fn full_stop_warning(key: &KeyColumn) -> Option<Note> {
    let is_label = |text: &str| key.labels.binary_search_by(|label| label.as_str().cmp(text)).is_ok();
    let (short, long) = key.labels.iter().find_map(|label| {
        let short = label.strip_suffix('.').filter(|short| short.ends_with(char::is_alphanumeric))?;
        is_label(short).then_some((short, label.as_str()))
    })?;
    let message = format!(
        "In column \"{}\", labels such as {} differ only by a full stop. They were kept apart.",
        key.name,
        quoted_list([short, long])
    );
    Some(Note::warning(message).with_fix(Fix::read("Merge such labels", |change| change.merge_labels = true)))
}
