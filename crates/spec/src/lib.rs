//! The notebook as data: settings, requests, replies and diagnostics.
//!
//! Every other crate speaks in these types, and the page knows no others. Nothing here computes.
//!
//! A [`Notebook`] says what to run. It reaches the engine in a [`Request`], and each [`Reply`]
//! carries a small summary. Bulk results stay in the engine until a [`Query`] asks for a slice.

pub mod arima;
mod catalog;
mod covariates;
mod data_summary;
mod diagnostic;
mod exhibit;
mod findings;
mod intervals;
mod level_weights;
mod loss_cell;
mod method;
mod metric;
pub mod models;
mod nested;
pub mod networks;
mod notebook;
mod numbers;
#[doc(hidden)]
pub mod order;
mod pins;
mod protocol;
mod query;
mod ranking;
mod reading;
pub mod reconcilers;
mod rules;
mod saved;
mod scores;
pub mod space;
pub mod stress;
mod structure;
mod study;
mod summary;
pub mod trees;
pub mod tune;
mod views;
#[doc(hidden)]
pub mod wording;
pub mod words;

pub use catalog::{Choice, MethodInfo, SettingInfo, SettingKind};
pub use covariates::{CovariateSummary, CovariateUse, Covariates, JoinSummary};
pub use data_summary::{Aside, Column, DataSummary, Layout, Preview, PreviewColumn, PreviewRow, Role};
pub use diagnostic::{Control, Diagnostic, FileCell, Fix, Note};
pub use exhibit::{Exhibit, Form, Trace};
pub use findings::{Finding, Findings, OutlineRow};
pub use intervals::{IntervalMethod, Intervals};
pub use level_weights::{LevelWeight, LevelWeights};
pub use loss_cell::{Curves, Importance, LossCell, LossRow, LossSummary};
pub use method::{Method, Named};
pub use metric::Metric;
pub use models::Model;
pub use notebook::{Cell, FORMAT, ForecastCell, MAX_COUNT, Notebook, TextCell};
pub use numbers::Numbers;
pub use pins::{Pin, PinTarget};
pub use protocol::{Place, Progress, Reply, Request, RunId, Stage};
pub use query::{
    Answer, ForecastTable, PairForecast, Query, SeriesName, Table, TreePage, TreeQuery, TreeRow,
};
pub use reading::{
    BlankLabels, DateOrder, DateParts, DecimalMark, Frequency, Missing, REPORTING_LAG, Reading, Repeats,
    RowFilter, Split,
};
pub use reconcilers::Reconciler;
pub use rules::{NonNegative, Rules};
pub use saved::{SavedFile, SavedFiles, notebook_schema};
pub use scores::{Calibration, MetricScores, Score, ScoreRow, ScoresCell, ScoresSummary, WeighBy};
pub use structure::{KeyColumn, Structure};
pub use study::{Datum, Grid, StudySummary};
pub use summary::{
    CellResult, ForecastSummary, KeySummary, LevelChange, LevelSummary, ModelSummary, Moved, PairSummary,
    StructureSummary, Timeline,
};
pub use views::{Band, Children, MatrixPicture, Part, ResidualView, SeriesView, Worst, WorstSeries};
