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

pub use tiercast_fitting::{Draws, Fitted, Forecaster, HeldOut, Learning, SeriesForecast, Task, Training};
pub use tiercast_global::{HierarchicalLoss, Partition, Ragged};
#[doc(hidden)]
pub use tiercast_models::weights;
pub use tiercast_models::{Given, Sources, Supplied};
pub use tiercast_reconcile::{
    Errors, Pin, PinProblem, Pinned, Reconciliation, Rules, Slice, Window, importance, residual_view,
    uncertainty,
};
pub use tiercast_series::{
    Covariate, Hierarchy, History, Level, Nodes, Outline, Panel, Placed, Tree, infer_structure,
    structure_of_levels,
};
pub use tiercast_studies::{stress, tune};

use tiercast_spec::{Diagnostic, Model};

/// The forecaster for a model's settings.
///
/// # Errors
/// Fails when the model needs a file that `sources` cannot give, or its settings do not suit the task.
pub fn forecaster(
    model: &Model,
    task: &Task,
    sources: &dyn Sources,
) -> Result<Box<dyn Forecaster>, Diagnostic> {
    temporal::forecaster(model, task, sources, &[])
}

/// Studies are lists of independent jobs, which run side by side and whose results are stored by their inputs.
pub mod study {
    pub use tiercast_fitting::{Sliced, Store};
}

/// Reconciliation across lengths of period.
pub mod temporal {
    pub use tiercast_models::usual_spans;
    use tiercast_spec::{Diagnostic, Model};

    use crate::{Forecaster, Sources, Task};

    /// The forecaster for a model whose forecasts agree with its own forecasts of sums over `spans` periods.
    ///
    /// The blocks start with the first period ahead. With no span above 1, it is the plain model.
    ///
    /// # Errors
    /// As for [`crate::forecaster`], and on the user's own forecasts or spans that do not fit together.
    pub fn forecaster(
        model: &Model,
        task: &Task,
        sources: &dyn Sources,
        spans: &[usize],
    ) -> Result<Box<dyn Forecaster>, Diagnostic> {
        tiercast_studies::CATALOG.forecaster(model, task, sources, spans)
    }
}
