//! The notebook as data: settings, requests, replies and diagnostics.
//!
//! Every other crate speaks in these types, and the page knows no others. Nothing here computes.
//!
//! A [`Notebook`] says what to run. It reaches the engine in a [`Request`], and each [`Reply`]
//! carries a small summary. Bulk results stay in the engine until a [`Query`] asks for a slice.

mod messages;
mod methods;
mod notebook;
#[doc(hidden)]
pub mod plan;
mod results;
#[doc(hidden)]
pub mod wording;

pub use messages::diagnostic::{Control, Diagnostic, FileCell, Fix, Note};
pub use messages::limits::Limits;
pub use messages::numbers::Numbers;
pub use messages::protocol::{Place, Progress, Reply, Request, RunId, Stage};
pub use messages::query::{
    Answer, ForecastTable, PairForecast, Query, SeriesName, Table, TreePage, TreeQuery, TreeRow,
};
pub use methods::catalog::{Choice, MethodInfo, SettingInfo, SettingKind};
pub use methods::method::{Method, Named};
pub use methods::metric::Metric;
pub use methods::{arima, models, networks, pretrained, reconcilers, space, trees, tune};
pub use models::Model;
pub use notebook::cleaning::{Clean, Cleaning, Corrected, Correction};
pub use notebook::covariates::{CovariateSummary, CovariateUse, Covariates, Elasticity, JoinSummary};
pub use notebook::cycles::{Cycle, Tracking};
pub use notebook::format::FORMAT;
pub use notebook::intervals::{IntervalMethod, Intervals};
pub use notebook::level_weights::{LevelWeight, LevelWeights};
pub use notebook::loss_cell::{Curves, Importance, LossCell, LossRow, LossSummary};
pub use notebook::pins::{Pin, PinTarget};
pub use notebook::reading::{
    BlankLabels, DateOrder, DecimalMark, Missing, OverTime, REPORTING_LAG, Reading, Renamed, Repeats,
    RowFilter, Split,
};
pub use notebook::rules::{NonNegative, Rules};
pub use notebook::saved::{SavedFile, SavedFiles, notebook_schema};
pub use notebook::scores::{Calibration, MetricScores, Score, ScoreRow, ScoresCell, ScoresSummary, WeighBy};
pub use notebook::stress;
pub use notebook::structure::{KeyColumn, Structure};
pub use notebook::upload::{Upload, UploadColumn, UploadField};
pub use notebook::{Cell, ForecastCell, MAX_COUNT, Notebook, TextCell};
pub use reconcilers::Reconciler;
pub use results::alternatives::{Alternatives, Measure};
pub use results::countries::{Country, SuggestedHolidays};
pub use results::data_summary::{
    Aside, Column, DataSummary, Layout, Preview, PreviewColumn, PreviewRow, Role,
};
pub use results::exhibit::{Exhibit, Form, Trace};
pub use results::file_role::FileRole;
#[doc(hidden)]
pub use results::findings::{Background, PairBackground};
pub use results::findings::{Finding, Findings, OutlineRow};
pub use results::pins::{PinState, PinStatus};
#[doc(hidden)]
pub use results::ranking::stands_out;
pub use results::study::{Datum, Grid, StudySummary};
pub use results::summary::{
    CellResult, ForecastSummary, KeySummary, LevelChange, LevelSummary, ModelSummary, Moved, PairSummary,
    StructureSummary, Timeline,
};
pub use results::track::{ClosedCycle, LagError, PastPlan, PlanComparison, PlanSource, Track, UploadPreview};
pub use results::views::{Band, Children, MatrixPicture, Part, ResidualView, SeriesView, Worst, WorstSeries};
pub use results::why::{Adjusted, AdjustmentKind, Adjustments, Driver, Why};
#[doc(hidden)]
pub use tiercast_calendar::Holiday;
pub use tiercast_calendar::{Calendar, DateParts, Frequency, MONTH_NAMES, RetailPattern, WeekStart};
#[doc(inline)]
pub use wording::words;
