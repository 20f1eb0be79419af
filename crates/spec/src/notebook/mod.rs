//! The notebook: every choice that a result depends on, besides the data.

pub(crate) mod cleaning;
pub(crate) mod covariates;
pub(crate) mod cycles;
pub(crate) mod format;
pub(crate) mod intervals;
pub(crate) mod level_weights;
pub(crate) mod loss_cell;
pub(crate) mod pins;
pub(crate) mod reading;
pub(crate) mod rules;
pub(crate) mod saved;
pub(crate) mod scores;
pub mod stress;
pub(crate) mod structure;
pub(crate) mod upload;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::plan::{Plan, View};
use crate::stress::StressCell;
use crate::tune::TuneCell;
use crate::words::{grouped, quoted_list};
use crate::{
    Cleaning, Control, Covariates, Diagnostic, Frequency, Intervals, LossCell, Method, Model, Named, Pin,
    Reading, Reconciler, Rules, ScoresCell, Structure,
};

/// The longest horizon and season, and the most windows.
pub const MAX_COUNT: usize = 1000;
/// The cells, the models inside one model, and the entries of any other list that multiplies the work.
const MAX_LENGTH: usize = 200;

/// What to read, what to fit and what to show.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Notebook {
    /// The version of the format.
    pub format: u32,
    /// Its name. Without one, the data file's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// How the data file is read.
    #[serde(default)]
    pub data: Reading,
    /// How odd periods of the history are treated.
    #[serde(default, skip_serializing_if = "Cleaning::is_default")]
    pub cleaning: Cleaning,
    /// Further values that models may learn from.
    #[serde(default, skip_serializing_if = "Covariates::is_default")]
    pub covariates: Covariates,
    /// How the keys nest and cross. Without it, inferred from the data.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub structure: Option<Structure>,
    /// The name of a parent-child table or a summing matrix, which groups the labels of one key.
    /// `structure` then describes the other keys only.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hierarchy: Option<String>,
    /// The names of the levels to keep between the total and the bottom. Without it, all of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub levels: Option<Vec<String>>,
    /// The number of periods to forecast. Without it, the usual number for the frequency.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub horizon: Option<usize>,
    /// The number of periods in a season. Without it, the usual number for the frequency.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub season: Option<usize>,
    /// The seed of any method that draws random numbers.
    #[serde(default)]
    pub seed: u32,
    /// What forecasts obey besides adding up.
    #[serde(default, skip_serializing_if = "Rules::is_default")]
    pub rules: Rules,
    /// The ranges around the forecasts.
    #[serde(default, skip_serializing_if = "Intervals::is_default")]
    pub intervals: Intervals,
    /// The past plans.
    #[serde(default, skip_serializing_if = "crate::Tracking::is_default")]
    pub tracking: crate::Tracking,
    /// How the file for upload is written.
    #[serde(default, skip_serializing_if = "crate::Upload::is_default")]
    pub upload: crate::Upload,
    /// The models that the cells use.
    #[serde(default = "one_default::<Named<Model>>")]
    pub models: Vec<Named<Model>>,
    /// The results to compute, in order.
    #[serde(default)]
    pub cells: Vec<Cell>,
}

/// One result of a notebook.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Cell {
    /// Forecasts past the end of the data.
    Forecast(ForecastCell),
    /// Errors on the last periods of the data, which are held out.
    Scores(ScoresCell),
    /// Boosted trees under several losses, compared on held-out periods.
    Loss(Box<LossCell>),
    /// A search over a model's settings, with each way of choosing among them scored on held-out periods.
    Tune(Box<TuneCell>),
    /// The notebook's models, scored again on data that has been changed in many ways.
    Stress(Box<StressCell>),
    /// Words between the results.
    Text(TextCell),
}

impl Cell {
    /// Its `kind` in a notebook.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Forecast(_) => "forecast",
            Self::Scores(_) => "scores",
            Self::Loss(_) => "loss",
            Self::Tune(_) => "tune",
            Self::Stress(_) => "stress",
            Self::Text(_) => "text",
        }
    }
}

/// Words between the results.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct TextCell {
    /// Markdown, with LaTeX formulas between dollar signs.
    pub text: String,
    /// Whether the page shows its title only.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub collapsed: bool,
}

/// Forecasts for each pair of a model and a reconciler.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ForecastCell {
    /// The label of one of the notebook's models. Without it, all of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    /// The reconcilers.
    pub reconcilers: Vec<Named<Reconciler>>,
    /// Forecasts that are fixed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pins: Vec<Pin>,
    /// Pins that were set for another length of period. They have no effect, and the page brings them
    /// back when the data is summed by that period again.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub suspended_pins: BTreeMap<Frequency, Vec<Pin>>,
    /// The name of a file of further pins.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pins_file: Option<String>,
    /// What is laid over the forecasts: overrides, new items, scenarios and more.
    #[serde(skip_serializing_if = "Plan::is_default")]
    pub plan: Box<Plan>,
    /// How they are looked at.
    #[serde(skip_serializing_if = "View::is_default")]
    pub view: Box<View>,
    /// Also try the first model under every usual reconciler, for the chart of one series.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub compare: bool,
    /// Whether the page shows its title only.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub collapsed: bool,
}

fn one_default<T: Default>() -> Vec<T> {
    vec![T::default()]
}

impl Default for ForecastCell {
    fn default() -> Self {
        Self {
            model: None,
            reconcilers: one_default(),
            pins: Vec::new(),
            suspended_pins: BTreeMap::new(),
            pins_file: None,
            plan: Box::default(),
            view: Box::default(),
            compare: false,
            collapsed: false,
        }
    }
}

impl Default for Notebook {
    /// A notebook that infers everything, has the automatic model, and has no cells.
    fn default() -> Self {
        Self {
            format: format::FIRST,
            title: None,
            data: Reading::default(),
            cleaning: Cleaning::default(),
            covariates: Covariates::default(),
            structure: None,
            hierarchy: None,
            levels: None,
            horizon: None,
            season: None,
            seed: 0,
            rules: Rules::default(),
            intervals: Intervals::default(),
            tracking: Default::default(),
            upload: Default::default(),
            models: one_default(),
            cells: Vec::new(),
        }
    }
}

impl Notebook {
    /// Reads a notebook from JSON, and passes over any [files](crate::SavedFiles) that were saved with it.
    ///
    /// # Errors
    /// Fails on a newer format, and on anything that is not a valid notebook.
    pub fn from_json(json: &str) -> Result<Self, Diagnostic> {
        let mut value = parse_json(json)?;
        // The version comes first: a newer notebook may hold fields that look like mistakes here.
        if let Some(format) = value["format"].as_u64() {
            format::check(format)?;
        }
        if let Some(fields) = value.as_object_mut() {
            fields.retain(|name, _| !["files", "$schema"].contains(&name.as_str()));
        }
        let notebook: Self = serde_json::from_value(value.clone())
            .map_err(|error| unreadable(format!("{error}{}", place_of_fault(&value).unwrap_or_default())))?;
        notebook.check()?;
        Ok(notebook)
    }

    /// The notebook as JSON, which [`Notebook::from_json`] reads, in the oldest format that can hold it.
    pub fn to_json(&self) -> String {
        self.to_value().to_string()
    }

    /// What [`Notebook::to_json`] writes.
    pub fn to_value(&self) -> Value {
        let mut value = serde_json::to_value(self).unwrap_or_default();
        value["format"] = format::oldest_for(&value).into();
        value
    }

    /// Checks what can be checked without the data.
    ///
    /// # Errors
    /// Fails on a setting out of range, an empty list, a repeated label or an unknown model.
    pub fn check(&self) -> Result<(), Diagnostic> {
        format::check(self.format.into())?;
        check_count(self.horizon, "horizon", Control::Horizon)?;
        check_count(self.season, "season", Control::Season)?;
        check_length(self.rules.temporal.len(), "The notebook", "longer period")?;
        check_length(self.intervals.levels.len(), "The notebook", "interval level")?;
        self.rules.check()?;
        self.intervals.check()?;
        check_length(self.cells.len(), "The notebook", "cell")?;
        for named in &self.models {
            check_length(named.method.with_parts().len() - 1, "A model", "part")
                .map_err(|problem| problem.at(Control::Model))?;
        }
        check_methods(&self.models)?;
        self.cells.iter().try_for_each(|cell| match cell {
            Cell::Forecast(cell) => {
                self.models_of(cell)?;
                cell.plan.check()?;
                check_methods(&cell.reconcilers)
            }
            Cell::Loss(cell) => cell.check(),
            Cell::Scores(cell) => cell.check(),
            Cell::Tune(cell) => cell.check(),
            Cell::Stress(cell) => cell.check(),
            Cell::Text(_) => Ok(()),
        })
    }

    /// The names of the files that it reads besides the data.
    pub fn further_files(&self) -> Vec<&str> {
        let parts = self.models.iter().flat_map(|named| named.method.with_parts());
        let own = parts.filter_map(|part| if let Model::Base(base) = part { Some(&base.file) } else { None });
        let pins = self
            .cells
            .iter()
            .filter_map(|cell| if let Cell::Forecast(cell) = cell { Some(cell) } else { None })
            .flat_map(|cell| cell.pins_file.iter().chain(cell.plan.files()));
        self.covariates
            .files
            .iter()
            .chain(&self.data.also)
            .chain(&self.data.lookups)
            .chain(self.tracking.cycles.iter().map(|cycle| &cycle.file))
            .chain(&self.hierarchy)
            .chain(&self.cleaning.file)
            .chain(own)
            .chain(pins)
            .map(String::as_str)
            .collect()
    }

    /// The models that a forecast cell uses.
    ///
    /// # Errors
    /// Fails when the cell names a model that the notebook lacks.
    pub fn models_of(&self, cell: &ForecastCell) -> Result<&[Named<Model>], Diagnostic> {
        let Some(label) = &cell.model else { return Ok(&self.models) };
        let found = self.models.iter().find(|model| model.label() == *label);
        found.map(std::slice::from_ref).ok_or_else(|| {
            Diagnostic::new(
                format!("A forecast cell uses the model \"{label}\", which the notebook lacks."),
                format!("Its models are {}.", quoted_list(self.models.iter().map(Named::label))),
            )
            .at(Control::Model)
        })
    }
}

// Everything is read and written by way of a `Value`, because each further way is 30 KB of download.
pub(crate) fn parse_json(json: &str) -> Result<Value, Diagnostic> {
    // Some editors put a byte-order mark first.
    serde_json::from_str(json.trim_start_matches('\u{feff}')).map_err(|error| unreadable(error.to_string()))
}

fn unreadable(reason: String) -> Diagnostic {
    Diagnostic::new(
        format!("The notebook cannot be read: {reason}."),
        "It may be damaged. Compare it with one that the page saves, or that --print-notebook prints.",
    )
}

/// The first field, or entry of a list, that no notebook could have.
fn place_of_fault(notebook: &Value) -> Option<String> {
    let is_refused = |name: &str, value: Value| {
        let fields = [("format", format::FIRST.into()), (name, value)];
        serde_json::from_value::<Notebook>(fields.into_iter().collect()).is_err()
    };
    let (name, value) =
        notebook.as_object()?.iter().find(|&(name, value)| is_refused(name, value.clone()))?;
    let entries = value.as_array().filter(|_| !is_refused(name, Value::Array(Vec::new())));
    Some(
        match entries
            .and_then(|all| all.iter().position(|entry| is_refused(name, vec![entry.clone()].into())))
        {
            Some(idx) => format!(", in entry {} of \"{name}\"", idx + 1),
            None => format!(", in \"{name}\""),
        },
    )
}

pub(crate) fn check_count(count: Option<usize>, what: &str, control: Control) -> Result<(), Diagnostic> {
    match count {
        Some(count) if !(1..=MAX_COUNT).contains(&count) => Err(Diagnostic::new(
            format!("The {what} cannot be {}.", grouped(count)),
            format!("Give a whole number from 1 to {}.", grouped(MAX_COUNT)),
        )
        .at(control)),
        _ => Ok(()),
    }
}

fn check_length(count: usize, whole: &str, part: &str) -> Result<(), Diagnostic> {
    if count <= MAX_LENGTH {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!("{whole} has {} {part}s; the limit is {MAX_LENGTH}.", grouped(count)),
        "Remove some, or share them out among several notebooks.",
    ))
}

pub(crate) fn check_methods<M: Method>(methods: &[Named<M>]) -> Result<(), Diagnostic> {
    let refuse = |message: String, hint: &str| Err(Diagnostic::new(message, hint).at(M::CONTROL));
    if methods.is_empty() {
        return refuse(format!("No {} is chosen.", M::KIND), "Choose at least one.");
    }
    check_length(methods.len(), "A list", M::KIND).map_err(|problem| problem.at(M::CONTROL))?;
    let labels: Vec<_> = methods.iter().map(Named::label).collect();
    for (idx, label) in labels.iter().enumerate() {
        if labels[..idx].contains(label) {
            return refuse(format!("The {} \"{label}\" is chosen twice.", M::KIND), "Remove one of them.");
        }
    }
    methods.iter().try_for_each(|named| named.method.check())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn everything_but_the_format_has_a_default() {
        let notebook = Notebook::from_json(r#"{"format":1,"cells":[{"kind":"scores"}]}"#).unwrap();
        assert_eq!(
            notebook,
            Notebook { cells: vec![Cell::Scores(ScoresCell::default())], ..Notebook::default() }
        );
        assert_eq!(Notebook::from_json(&serde_json::to_string(&notebook).unwrap()), Ok(notebook));
    }

    #[test]
    fn faults_are_named() {
        for (json, message) in [
            (r#"{"format":3,"unheard_of":true}"#, "has format 3"),
            (r#"{"format":1,"horizn":3}"#, "unknown field `horizn`"),
            (r#"{"format":1,"cells":[{"kind":"text"},{"kind":"text","text":3}]}"#, "in entry 2 of \"cells\""),
            (r#"{"format":1,"season":"4"}"#, "in \"season\""),
            (r#"{"format":1,"#, "at line 1 column 12"),
            (r#"{"format":1,"horizon":0}"#, "horizon cannot be 0"),
            (r#"{"format":1,"intervals":{"levels":[80,100]}}"#, "the level 100"),
            (r#"{"format":1,"rules":{"temporal":[1]}}"#, "cannot be 1"),
            (r#"{"format":1,"models":[]}"#, "No model is chosen"),
            (r#"{"format":1,"models":[{"name":"ets"},{"name":"ets"}]}"#, "chosen twice"),
            (r#"{"format":1,"cells":[{"kind":"forecast","model":"ets"}]}"#, "the notebook lacks"),
            (
                r#"{"format":1,"cells":[{"kind":"scores","reconcilers":[{"name":"wls-var","residuals":1}]}]}"#,
                "cannot be \"1\"",
            ),
        ] {
            let problem = Notebook::from_json(json).unwrap_err();
            assert!(problem.message.contains(message), "{problem}");
        }
    }
}
