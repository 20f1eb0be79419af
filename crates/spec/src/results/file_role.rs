//! What a file is for.

use serde::{Deserialize, Serialize};

/// The part that a file plays beside others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FileRole {
    /// The data to forecast.
    Data,
    /// The same table as the data, with other periods or series: one of [`Reading::also`](crate::Reading::also).
    MoreRows,
    /// The same table as the loaded data, with rows that it has already. It is meant to replace that.
    NewerData,
    /// Names, parents or dates for the data's ids: one of [`Reading::lookups`](crate::Reading::lookups).
    Lookup,
    /// A parent-child table or a summing matrix.
    Hierarchy,
    /// Further values for the data's periods or series.
    Covariates,
    /// It cannot be read, or has nothing in common with the data.
    Unrelated,
    /// Corrections to the history.
    Corrections,
    /// A log of overrides.
    Overrides,
    /// Items that start or end.
    NewItems,
    /// A budget.
    Budget,
    /// Lead times and service levels.
    LeadTimes,
    /// Forecasts that Tiercast wrote earlier.
    PastPlan,
}
