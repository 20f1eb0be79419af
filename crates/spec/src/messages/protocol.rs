//! The conversation with the engine.
//!
//! A run answers in this order: `Preview`, `Data`, `Structure`, `Timeline`, `Covariates`, then for each cell any
//! number of `Progress`, `Training`, `Model`, `Curves`, `Study` and `Jobs` replies and one `Cell` or `Problem`. It ends with `Finished`, or
//! with `Waiting`. A problem before the cells goes straight to `Finished`. Each run sends all of
//! these, from the cache where it can, so a listener can replace what it shows as they arrive.

use serde::{Deserialize, Serialize};

use crate::trees::Loss;
use crate::{
    Answer, CellResult, Curves, DataSummary, Diagnostic, Exhibit, JoinSummary, ModelSummary, Notebook,
    Preview, Query, StructureSummary, StudySummary, Timeline,
};

/// Tells one run's replies from another's. The sender chooses it.
pub type RunId = u32;

/// A message to the engine.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Request {
    /// Replaces the data file, and ends any run.
    Load {
        /// The file's content.
        #[serde(with = "serde_bytes")]
        bytes: Vec<u8>,
    },
    /// Adds or replaces a further file that a notebook names, and ends any run.
    Attach {
        /// The name that the notebook uses.
        name: String,
        /// The file's content.
        #[serde(with = "serde_bytes")]
        bytes: Vec<u8>,
    },
    /// Hands back some of what [`Reply::Jobs`] gave, so that studies need not do those jobs again.
    Restore {
        /// Any number of those replies' bytes, joined. What is damaged or of another version is passed over.
        #[serde(with = "serde_bytes")]
        bytes: Vec<u8>,
    },
    /// Starts to run a notebook, in place of any earlier run.
    Run {
        /// Marks the replies.
        run: RunId,
        /// What to run.
        notebook: Box<Notebook>,
        /// Answer `Waiting`, and fit nothing, if more [work](Progress) than this is needed.
        #[serde(default)]
        budget: Option<f64>,
    },
    /// Like `Run`, but each Loss, Tune and Stress cell has a budget of its own, so that a long one holds up no other.
    RunApart {
        /// Marks the replies.
        run: RunId,
        /// What to run.
        notebook: Box<Notebook>,
        /// For all the other cells together.
        budget: Option<f64>,
        /// For each of those cells.
        study_budget: f64,
    },
    /// Ends the run, with no reply. What it has fitted so far stays in the cache.
    Cancel,
    /// Ends the training of the network that is learning, which keeps its best epoch so far. The run goes
    /// on, and from here on every fit of that model ends at the same epoch, so some replies may come again.
    KeepBest,
    /// Lets the models that were so stopped train to their ends, from the next run on.
    TrainOn,
    /// Asks for a slice of the latest run's results. It is answered at once, also during a run.
    Query {
        /// Marks the answer.
        id: u32,
        /// What is wanted.
        query: Query,
    },
}

impl Request {
    /// The request as JSON, in which it reaches a worker. A file's bytes travel apart.
    pub fn to_json(&self) -> String {
        serde_json::to_value(self).unwrap_or_default().to_string()
    }

    /// The inverse of [`Request::to_json`].
    ///
    /// # Errors
    /// Fails on any other text, with the reason.
    pub fn from_json(json: &str) -> Result<Self, String> {
        serde_json::from_str(json).and_then(serde_json::from_value).map_err(|error| error.to_string())
    }
}

/// A message from the engine.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[expect(missing_docs, reason = "each variant's text covers its fields")]
#[allow(clippy::large_enum_variant, reason = "a box would change a released type, and replies are few")]
pub enum Reply {
    /// What the run is about to do, and how far it has come.
    Progress { run: RunId, progress: Progress },
    /// Part of the file, as read. It is sent even when reading ends in a problem.
    Preview { run: RunId, preview: Preview },
    /// How the file was read.
    Data { run: RunId, data: DataSummary },
    /// The hierarchy. From here on the tree and the histories can be queried.
    Structure { run: RunId, structure: StructureSummary },
    /// The horizon and the season in use.
    Timeline { run: RunId, timeline: Timeline },
    /// The covariates, file by file. The list is empty where there are none.
    Covariates { run: RunId, joins: Vec<JoinSummary> },
    /// A model has been fitted to the whole history.
    Model { run: RunId, model: ModelSummary },
    /// The curves so far of a network that is learning, or none once it has ended.
    Training { run: RunId, model: String, curves: Option<Exhibit> },
    /// The curves so far of the first seed under one loss of the loss cell at this position.
    Curves { run: RunId, cell: usize, loss: Loss, curves: Curves },
    /// What the study in the cell at this position has found so far.
    Study { run: RunId, cell: usize, summary: Box<StudySummary> },
    /// The results of some jobs of a study, for the listener to keep.
    Jobs {
        #[serde(with = "serde_bytes")]
        bytes: Vec<u8>,
    },
    /// The cell at this position is done.
    Cell { run: RunId, cell: usize, result: CellResult },
    /// A part of the notebook was refused.
    Problem { run: RunId, place: Place, problem: Diagnostic },
    /// The cells need this much work, which is over the budget, so only the cached ones were sent.
    Waiting { run: RunId, work: f64 },
    /// The run has ended.
    Finished { run: RunId },
    /// The answer to a query.
    Answer { id: u32, answer: Result<Answer, Diagnostic> },
}

/// The part of a notebook that a problem or a step belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Place {
    /// Reading the file.
    Data,
    /// Joining further files.
    Covariates,
    /// Building the hierarchy.
    Structure,
    /// The models, horizon and season, and any other setting that is out of range.
    Models,
    /// The cell at this position.
    Cell(usize),
}

/// How far a run has come.
///
/// Work is measured in the seconds that it would take on a typical laptop with the engine's
/// threads. The engine has no clock, so a listener scales it by the time that has really passed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// The part of the notebook being worked on.
    pub place: Place,
    /// The kind of step that comes next.
    pub stage: Stage,
    /// The work done in this run.
    pub done: f64,
    /// The work that this run needs in all, or 0 while that is not known.
    pub total: f64,
}

/// A kind of step in a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stage {
    /// Reading the file and building the hierarchy.
    Reading,
    /// Fitting a model.
    Fitting,
    /// Making forecasts add up.
    Reconciling,
    /// Finding intervals.
    Intervals,
    /// Comparing forecasts with held-out values.
    Scoring,
}

impl Stage {
    /// The step in words, for a progress bar.
    pub fn title(self) -> &'static str {
        match self {
            Self::Reading => "Reading the file",
            Self::Fitting => "Fitting models",
            Self::Reconciling => "Reconciling",
            Self::Intervals => "Finding ranges",
            Self::Scoring => "Scoring",
        }
    }
}
