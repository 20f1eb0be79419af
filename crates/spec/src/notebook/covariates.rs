//! Covariates: values besides the series that may explain them, such as prices and holidays.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Note;

/// Where covariates come from, besides the data file's own unused columns, and how each is used.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Covariates {
    /// The names of further files, which are joined on their dates and on the keys that they have.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<String>,
    /// How to use a covariate, by its name. For the others this is inferred.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub uses: BTreeMap<String, CovariateUse>,
    /// The countries or subdivisions whose holidays count, as in `CN` or `DE-BY`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub holidays: Vec<String>,
    /// What the user knows of the effect of an amount such as a price, by its name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub elasticities: BTreeMap<String, Elasticity>,
}

/// What the user knows of an amount's effect. Otherwise it is estimated, and a higher price never sells more.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Elasticity {
    /// It is estimated, with either sign.
    Free,
    /// 1% more of the amount changes the values by this many percent.
    Value(f64),
}

impl Covariates {
    pub(crate) fn is_default(&self) -> bool {
        *self == Self::default()
    }
}

/// What a model may see of a covariate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum CovariateUse {
    /// Its value for the period being forecast, as for a planned price. Scores take it as known too.
    Ahead,
    /// Only its earlier values, as for revenue, which would give the answer away.
    Past,
    /// Nothing.
    Off,
}

/// What one file gave.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct JoinSummary {
    /// The file's name; nothing for the data file's own columns.
    pub file: Option<String>,
    /// How it was joined, in a sentence: `Joined on week, item_id and store_id; each week carries forward.`
    pub joined: String,
    /// Its covariates.
    pub covariates: Vec<CovariateSummary>,
    /// What matched nothing, on either side, and what was left out.
    pub notes: Vec<Note>,
}

/// One covariate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CovariateSummary {
    /// Its name, which no other covariate has.
    pub name: String,
    /// Whether it holds labels and not amounts.
    pub is_label: bool,
    /// How it is used, as chosen or inferred.
    pub used: CovariateUse,
    /// What stands for it in the periods that are forecast, in a sentence.
    pub future: String,
}

impl JoinSummary {
    /// Whether any of its covariates is used as known ahead.
    pub fn has_plans(&self) -> bool {
        self.covariates.iter().any(|covariate| covariate.used == CovariateUse::Ahead)
    }
}
