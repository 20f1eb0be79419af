//! Hierarchies, forecasters, reconcilers and metrics. Nothing here knows of files or clocks.
//!
//! The steps read like the method: build a hierarchy, sum the data up it, fit, reconcile, score.
//!
//! ```
//! use ndarray::array;
//! use tiercast_core::{Hierarchy, Panel, Reconciliation, Task, forecaster};
//! use tiercast_spec::{KeyColumn, Model, Reconciler, Timeline};
//!
//! let stores = KeyColumn { name: "store".into(), labels: vec!["A".into(), "B".into()], codes: vec![0, 1] };
//! let hierarchy = std::sync::Arc::new(Hierarchy::new(&[stores], 2, &"store".parse()?)?);
//! let task = Task::new(hierarchy.clone(), Timeline { horizon: 1, season: 1 });
//! let panel = Panel::new(&hierarchy, array![[1.0, 2.0, 3.0], [6.0, 5.0, 4.0]].into_shared(), None);
//! let fitted = forecaster(&Model::Naive {}, &task, &())?.fit(panel.history())?;
//! let ols = Reconciliation::new(&Reconciler::Ols {}, &hierarchy, panel.history(), &*fitted)?;
//! assert_eq!(ols.apply(&hierarchy, fitted.forecast(1).view())?, array![[7.0], [3.0], [4.0]]);
//! # Ok::<(), tiercast_spec::Diagnostic>(())
//! ```
//!
//! In every array the rows are the hierarchy's series and the columns are periods. Work is spread
//! over rayon's pool, and no result depends on the number of its threads.

mod covariate;
mod forecast;
mod hierarchy;
mod loss;
mod metrics;
mod numeric;
mod panel;
mod reconcile;
pub mod stress;
pub mod study;
pub mod temporal;
pub mod tune;
pub mod uncertainty;

pub use covariate::Covariate;
pub use forecast::{
    Draws, Fitted, Forecaster, Given, HeldOut, Learning, SeriesForecast, Sources, Supplied, Task, Training,
    forecaster,
};
pub use hierarchy::{Hierarchy, Level, Nodes, Outline, Placed, Tree, infer_structure, structure_of_levels};
pub use loss::{HierarchicalLoss, Partition, Ragged};
pub use metrics::{Errors, Slice, Window, importance, residual_view};
pub use panel::{History, Panel};
pub use reconcile::{Pin, PinProblem, Pinned, Reconciliation, Rules};
