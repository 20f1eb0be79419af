//! Charts as data, so that the page can draw them and the command can write their numbers.

use serde::{Deserialize, Serialize};

/// One chart.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Exhibit {
    /// Its name.
    pub title: String,
    /// What tells it from the others of that name, such as a level: each a question and its answer.
    pub facets: Vec<(String, String)>,
    /// How to read it.
    pub about: String,
    /// How it is drawn.
    pub form: Form,
    /// The title of the level axis.
    pub across: String,
    /// The title of the upright axis.
    pub up: String,
    /// The name of each value in a trace. With [`Form::Points`] the traces name their own.
    pub labels: Vec<String>,
    /// Its lines, sets of bars or sets of points.
    pub traces: Vec<Trace>,
}

/// The kinds of chart.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Form {
    /// Lines along the labels.
    #[default]
    Lines,
    /// Bars at each label.
    Bars,
    /// Points, each at a place of its own. A trace with no places is a line from the first point's to the last's.
    Points,
    /// Densities, one above the other.
    Ridges,
    /// A spoke for each label, and a ring for each trace.
    Radar,
}

/// One line of a chart, or one set of its bars or points.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    /// Its name.
    pub name: String,
    /// NaN where there is none.
    pub values: Vec<f64>,
    /// Empty, or the standard deviation of each value.
    pub spread: Vec<f64>,
    /// For points, the name of each and its place on the level axis.
    pub points: Vec<(String, f64)>,
}

impl Exhibit {
    /// A chart with no numbers yet.
    pub fn new(form: Form, title: &str, about: &str, (across, up): (&str, &str)) -> Self {
        let [title, about, across, up] = [title, about, across, up].map(str::to_owned);
        Self { title, about, form, across, up, ..Self::default() }
    }

    /// Its name, with its facets.
    pub fn name(&self) -> String {
        self.facets.iter().fold(self.title.clone(), |name, (_, answer)| format!("{name}, {answer}"))
    }

    /// The name of one of a trace's values.
    pub fn label<'a>(&'a self, trace: &'a Trace, position: usize) -> &'a str {
        let own = trace.points.get(position).map(|(name, _)| name);
        own.or(self.labels.get(position)).map_or("", String::as_str)
    }
}

impl Trace {
    /// A trace of plain values.
    pub fn new(name: impl Into<String>, values: Vec<f64>) -> Self {
        Self { name: name.into(), values, ..Self::default() }
    }
}
