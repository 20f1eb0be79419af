//! What a study of many jobs has found: a tune cell's, or a stress cell's.

use serde::{Deserialize, Serialize};

use crate::{Diagnostic, Exhibit, Note};

/// A study's results, whole or so far.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct StudySummary {
    /// The finding in a sentence or two, or how far the study has come.
    pub verdict: String,
    /// Its tables, the most important first.
    pub tables: Vec<Grid>,
    /// Its charts.
    pub charts: Vec<Exhibit>,
    /// Why some or all results are absent.
    pub refused: Vec<Diagnostic>,
    /// Failed jobs, and cautions.
    pub notes: Vec<Note>,
}

/// A table.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    /// Its name.
    pub title: String,
    /// How to read it.
    pub about: String,
    /// The name of each column.
    pub headings: Vec<String>,
    /// Each has a value for every column.
    pub rows: Vec<Vec<Datum>>,
    /// Whether the rows are rivals, so that the lowest score in a column is the best.
    pub is_contest: bool,
    /// The rows that are there for comparison, and cannot be the best.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub references: Vec<usize>,
}

/// One value in a table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Datum {
    /// Words.
    Text(String),
    /// A number that counts or names something.
    Count(u32),
    /// A score, unless it is undefined.
    Score {
        /// Its value.
        value: Option<f64>,
    },
}

impl From<&str> for Datum {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<f64> for Datum {
    fn from(value: f64) -> Self {
        Self::Score { value: value.is_finite().then_some(value) }
    }
}

impl Datum {
    /// Its value, if it is a score that is defined.
    pub fn score(&self) -> Option<f64> {
        if let Self::Score { value } = self { *value } else { None }
    }

    /// As people read it.
    pub fn text(&self) -> String {
        use crate::wording::figures::{ABSENT, decimals_for, fixed};
        match self {
            Self::Text(text) => text.clone(),
            Self::Count(count) => count.to_string(),
            Self::Score { value: Some(value) } => fixed(*value, decimals_for(value.abs().max(1.0), 4)),
            Self::Score { value: None } => ABSENT.to_owned(),
        }
    }
}

impl Grid {
    /// A table with no rows yet.
    pub fn new<T: AsRef<str>>(title: &str, about: &str, headings: impl IntoIterator<Item = T>) -> Self {
        let headings = headings.into_iter().map(|heading| heading.as_ref().to_owned()).collect();
        Self {
            title: title.to_owned(),
            about: about.to_owned(),
            headings,
            rows: Vec::new(),
            is_contest: true,
            references: Vec::new(),
        }
    }

    /// For each column, the rivals' score that is nearest to zero, as people read it.
    #[doc(hidden)]
    pub fn best(&self) -> Vec<Option<String>> {
        let rivals = || self.rows.iter().enumerate().filter(|(row, _)| self.competes(*row));
        let lowest = |column: usize| {
            let scores = rivals().filter_map(|(_, row)| row[column].score());
            scores.min_by(|one, other| one.abs().total_cmp(&other.abs()))
        };
        (0..self.headings.len()).map(|column| Some(Datum::from(lowest(column)?).text())).collect()
    }

    /// Whether a row can be the best.
    #[doc(hidden)]
    pub fn competes(&self, row: usize) -> bool {
        self.is_contest && !self.references.contains(&row)
    }

    /// Whether a column holds numbers.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.first().is_some_and(|row| !matches!(row[column], Datum::Text(_)))
    }
}
