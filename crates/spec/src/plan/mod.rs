//! The monthly plan: what a planner lays over the reconciled forecasts, and what is shown of it.
//!
//! ```text
//! reconciled ─pins─▶ ─new items─▶ statistical (the baseline) ─overrides─▶ final ─price─▶ money
//! ```
//!
//! Nothing in a [`Plan`] or a [`View`] causes a fit or a reconciling, apart from a new scenario.

mod attention;
mod grid;
mod headline;
mod overrides;
mod settings;
mod summary;
mod view;

pub use attention::{Attention, AttentionRow, Concern};
pub use grid::{GridColumn, GridPage, GridQuery, GridRow, StockPage, StockQuery, StockRow};
pub use headline::{BudgetGap, Headline, Likely, ScenarioTotal, TypicalError};
pub use overrides::{Change, Override, OverrideState, OverrideStatus};
pub use settings::{
    Budget, BudgetRow, CovariateChange, Labels, NewItem, Plan, Reviewed, Scenario, Stock, StockRule,
};
pub use summary::{Mark, MarkKind, NewItemStatus, PlanFindings, PlanSummary, PlanView};
pub use view::{Sort, SortBy, Sums, View};

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
