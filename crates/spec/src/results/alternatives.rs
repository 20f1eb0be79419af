//! What else could be forecast from a file.

use serde::{Deserialize, Serialize};

use crate::{Frequency, KeySummary, Reading, RowFilter};

/// The other choices of a measure, of keys and of a period that a file allows.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alternatives {
    /// What can be forecast, starting with the measure in use. Empty where the file leaves no choice.
    pub measures: Vec<Measure>,
    /// The columns of labels that were summed over in reading. A structure may still name them.
    pub keys: Vec<KeySummary>,
    /// The periods that the values can be summed by, shortest first, with the one in use.
    pub periods: Vec<Frequency>,
}

/// One kind of number in a file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Measure {
    /// The column of this name.
    Column(String),
    /// The rows that have one label, such as a line of a statement or a scenario.
    Label(RowFilter),
    /// The number of rows.
    Count,
}

impl Measure {
    /// Its name for people.
    pub fn title(&self) -> &str {
        match self {
            Self::Column(name) => name,
            Self::Label(rows) => &rows.value,
            Self::Count => "Number of rows",
        }
    }

    /// Makes a reading take this measure in place of the one that it had.
    pub fn choose(&self, reading: &mut Reading) {
        match self {
            Self::Column(name) => (reading.value, reading.count_rows) = (Some(name.clone()), false),
            Self::Count => (reading.value, reading.count_rows) = (None, true),
            Self::Label(rows) => {
                reading.keep.retain(|other| other.column != rows.column);
                reading.keep.push(rows.clone());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_replaces_only_the_filters_on_its_column() {
        let rows = |column: &str, value: &str| RowFilter { column: column.into(), value: value.into() };
        let keep = vec![rows("line", "Revenue"), rows("region", "North")];
        let mut reading = Reading { keep, ..Reading::default() };
        Measure::Label(rows("line", "Costs")).choose(&mut reading);
        assert_eq!(reading.keep, [rows("region", "North"), rows("line", "Costs")]);
    }
}
