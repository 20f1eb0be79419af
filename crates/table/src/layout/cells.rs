//! The cells of one covariate, as numbers.

use tiercast_spec::words::grouped;
use tiercast_spec::{Diagnostic, Note, Reading};

use crate::columns::TextColumn;
use crate::dictionary::Dictionary;
use crate::grid::Grid;
use crate::labels::label;
use crate::limits::{MAX_COVARIATE_LABELS, MAX_COVARIATE_MAGNITUDE};
use crate::numbers::{Shape, shape};
use crate::place::Place;

use super::profile::Profile;

/// The value of a flag that is off, and the code of the label "none".
pub(crate) const NONE: f32 = 0.0;

/// Labels that say what an absent row says.
const DENIALS: [&str; 6] = ["no", "n", "false", "off", "nein", "0"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    /// Each holds until the next, as a price does.
    Amounts,
    /// Amounts that are 0 between their dates, such as discounts.
    Occasional,
    /// Amounts that have no value between their dates, such as special prices.
    Offers,
    /// Numbers that are all 0 or 1.
    Flags,
    Labels,
}

impl Content {
    /// Whether it is 0, or none, where it is not given.
    pub fn is_none_between(self) -> bool {
        !matches!(self, Self::Amounts | Self::Offers)
    }
}

/// What a covariate is made from, and so named after.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Column,
    File,
    /// The rows of a list of campaigns, as a flag.
    Campaigns,
    /// A column of their names or kinds.
    CampaignKinds,
}

pub(crate) struct Cells {
    pub name: String,
    pub content: Content,
    pub origin: Origin,
    /// Whether its amounts were written as `10%`, which is read as 10.
    pub is_percent: bool,
    /// The text of each label's code from 1 on.
    pub labels: Vec<String>,
    /// The value of each distinct text, with NaN for an empty one.
    by_text: Vec<f32>,
    codes: Vec<u32>,
}

impl Cells {
    /// A flag that is on in every row, for a file that only lists dates or labels.
    pub(super) fn listed(name: &str, origin: Origin, n_rows: usize) -> Self {
        Self {
            name: name.to_owned(),
            content: Content::Flags,
            origin,
            is_percent: false,
            labels: Vec::new(),
            by_text: vec![1.0],
            codes: vec![0; n_rows],
        }
    }

    /// Gives nothing, and a note, for a column of too many labels. `place` finds a text's first cell.
    pub(super) fn read<'a>(
        grid: &Grid<'_>,
        profile: &Profile<'_>,
        place: &dyn Fn(usize) -> Place<'a>,
        reading: &Reading,
        notes: &mut Vec<Note>,
    ) -> Result<Option<Self>, Diagnostic> {
        let (column, marks) = (profile.column, &reading.missing_marks);
        if let Some(plain) = without_percent_signs(column) {
            let place = |code| {
                let row = plain.codes.iter().position(|&own| own as usize == code).unwrap_or(0);
                place(column.codes[row] as usize)
            };
            let cells = Self::read(grid, &Profile::new(&plain, "", marks), &place, reading, notes)?;
            return Ok(cells.map(|cells| Self { is_percent: true, content: Content::Amounts, ..cells }));
        }
        let are_codes =
            profile.name.is_code() && profile.marked == 0 && 2 * profile.n_distinct() <= column.codes.len();
        let (content, by_text, labels) = if profile.is_numeric() && !are_codes {
            let mut reader = profile.evidence.settle(grid.separator, marks, notes);
            let read = |(code, text)| match reader.read(text) {
                Ok(value) => Ok(value.clamp(-MAX_COVARIATE_MAGNITUDE, MAX_COVARIATE_MAGNITUDE) as f32),
                Err(fault) => Err(fault.at(place(code), text)),
            };
            let values = column.texts.iter().enumerate().map(read).collect::<Result<Vec<_>, _>>()?;
            let is_flag = values.iter().all(|&value| value.is_nan() || value == NONE || value == 1.0);
            (if is_flag { Content::Flags } else { Content::Amounts }, values, Vec::new())
        } else {
            match label_codes(column.texts.iter().collect(), marks) {
                Ok((codes, labels)) => (Content::Labels, codes, labels),
                Err(count) => {
                    notes.push(Note::new(format!(
                        "\"{}\" was left out: it has {} labels with \"none\", and the limit is {MAX_COVARIATE_LABELS}.",
                        column.name,
                        grouped(count)
                    )));
                    return Ok(None);
                }
            }
        };
        Ok(Some(Self {
            name: column.name.to_owned(),
            content,
            origin: Origin::Column,
            is_percent: false,
            labels,
            by_text,
            codes: column.codes.clone(),
        }))
    }

    #[inline]
    pub fn value(&self, cell: usize) -> f32 {
        self.by_text[self.codes[cell] as usize]
    }

    pub(super) fn named(self, name: String, origin: Origin) -> Self {
        Self { name, origin, ..self }
    }

    /// Makes one label of `Christmas 2023` and `Christmas 2024`.
    pub(super) fn drop_years(&mut self) {
        let is_year = |word: &&str| word.len() == 4 && matches!(word.parse(), Ok(1990..2100));
        let plain = |label: &String| {
            let words: Vec<_> = label.split([' ', '_']).filter(|word| !is_year(word)).collect();
            let is_changed = !words.is_empty() && words.len() < label.split([' ', '_']).count();
            if is_changed { words.join(" ") } else { label.clone() }
        };
        let plain: Vec<_> = self.labels.iter().map(plain).collect();
        self.labels.clone_from(&plain);
        self.labels.sort();
        self.labels.dedup();
        for code in self.by_text.iter_mut().filter(|code| !plain.is_empty() && **code > NONE) {
            *code = self.labels.partition_point(|label| *label < plain[*code as usize - 1]) as f32 + 1.0;
        }
    }

    pub fn len(&self) -> usize {
        self.codes.len()
    }

    pub fn shares_of_zeros_and_blanks(&self) -> (f64, f64) {
        let count = |test: fn(f32) -> bool| (0..self.len()).filter(|&cell| test(self.value(cell))).count();
        let share = |count: usize| count as f64 / self.len() as f64;
        (share(count(|value| value == 0.0)), share(count(f32::is_nan)))
    }

    /// Whether all cells say the same, as those of a list of one yearly holiday do.
    pub fn is_constant(&self) -> bool {
        self.by_text.iter().all(|value| value.to_bits() == self.by_text[0].to_bits())
    }
}

/// The same column without its signs, if it holds percentages and no words.
pub(super) fn without_percent_signs<'a>(column: &TextColumn<'a>) -> Option<TextColumn<'a>> {
    let plain = |text: &str| text.trim().trim_end_matches('%').trim_end().to_owned();
    let has_signs = column.texts.iter().any(|text| text.trim_end().ends_with('%'));
    (has_signs && column.texts.iter().all(|text| shape(&plain(text), &[]) != Shape::Text)).then(|| {
        let mut own = TextColumn { texts: Dictionary::new(), codes: column.codes.clone(), ..*column };
        own.rewrite(&column.texts.iter().map(plain).collect::<Vec<_>>());
        own
    })
}

/// Each text's place among the sorted labels, after "none". Fails with their number if they are too many.
fn label_codes(texts: Vec<&str>, missing_marks: &[String]) -> Result<(Vec<f32>, Vec<String>), usize> {
    let is_empty = |text: &str| shape(text, missing_marks) == Shape::Missing;
    let is_denial = |text: &str| DENIALS.iter().any(|denial| denial.eq_ignore_ascii_case(text.trim()));
    let mut labels: Vec<_> = texts
        .iter()
        .filter(|text| !is_empty(text) && !is_denial(text))
        .map(|text| label(text).trim())
        .collect();
    labels.sort();
    labels.dedup();
    if labels.len() >= MAX_COVARIATE_LABELS {
        return Err(labels.len() + 1);
    }
    let code = |text: &str| labels.binary_search(&label(text).trim()).map_or(NONE, |idx| idx as f32 + 1.0);
    let codes = texts.iter().map(|text| if is_empty(text) { f32::NAN } else { code(text) }).collect();
    Ok((codes, labels.iter().map(|&label| label.to_owned()).collect()))
}
