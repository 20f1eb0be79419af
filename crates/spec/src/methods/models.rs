//! The forecasters and their settings.
//!
//! These types are the only description of each model. A doc comment's heading is the title on
//! the page, with plain words first and the literature's name in brackets; its text is the help.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::arima::Arima;
use crate::methods::catalog::describe_method;
use crate::methods::model_schema::SCHEMAS;
use crate::networks::{Dcrnn, DeepFactors, Deepar, Deepglo, Gphf, Hiere2e, Hired, Nbeats, Rnn, Sharq, Tft};
use crate::pretrained::{Auto, Chronos};
use crate::trees::Trees;
use crate::tune::Tuned;
use crate::{Control, Method, MethodInfo};

/// A forecaster with its settings.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(remote = "Model", tag = "name", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Model {
    /// The automatic model as it comes.
    #[serde(skip_deserializing)]
    Auto {},
    /// # Automatic
    /// Tiercast's recommended model: averages several, and gives less weight to any that does badly on your history.
    #[serde(rename = "auto")]
    #[schemars(extend("x-covariates" = "known-ahead"))]
    AutoWith(Auto),
    /// # Exponential smoothing (ETS)
    /// Follows a level, a trend and a season, and picks the form for each series by AICc.
    #[schemars(extend("x-covariates" = "known-ahead"))]
    Ets(Ets),
    /// # Past values and errors (ARIMA)
    /// Carries on how each value follows from earlier ones, and picks the orders for each series by AICc.
    #[schemars(extend("x-covariates" = "known-ahead"))]
    Arima(Arima),
    /// # Boosted trees
    /// Learns from all series together, from their recent values, the calendar and any covariates.
    #[schemars(extend("x-covariates" = "all"))]
    Trees(Box<Trees>),
    /// # One rule for all series (pooled regression)
    /// Learns from all series together how much recent levels and earlier seasons count.
    #[schemars(extend("x-covariates" = "known-ahead"))]
    Pooled {},
    /// # Level and half the trend (Theta)
    /// Smooths the seasonally adjusted series, and carries on half of its long-run slope.
    #[schemars(extend("x-covariates" = "known-ahead"))]
    Theta(Theta),
    /// # Long or several seasons (MSTL)
    /// Takes out each season, such as the week and the year, and smooths what is left.
    #[schemars(extend("x-covariates" = "known-ahead"))]
    Mstl(Mstl),
    /// # Occasional demand (Croston)
    /// For series with many zeros: follows how large sales are, and how often they come.
    Croston(Croston),
    /// # Pretrained network (Chronos-2)
    /// Has learned from millions of other series, and needs no training. It is a download of 478 MB.
    #[schemars(extend("x-covariates" = "all"))]
    Chronos(Chronos),
    /// # Shared patterns, tied by the hierarchy (HiReD)
    /// A network weighs each series' recent values and adds patterns that all share, alike within a branch.
    #[schemars(extend("x-covariates" = "all"))]
    Hired(Box<Hired>),
    /// # Recurrent network (RNN)
    /// One network reads the recent values of any series, and writes its next ones.
    #[schemars(extend("x-covariates" = "all"))]
    Rnn(Box<Rnn>),
    /// # Recurrent network with sampled futures (DeepAR)
    /// Learns the spread of each next value, and draws many futures step by step.
    #[schemars(extend("x-covariates" = "all"))]
    Deepar(Box<Deepar>),
    /// # Stacked networks (N-BEATS)
    /// Each block explains a part of the recent values, and adds its part of the forecast.
    Nbeats(Box<Nbeats>),
    /// # Attention network (TFT)
    /// Learns which inputs and which past periods matter, and forecasts quantiles.
    #[schemars(extend("x-covariates" = "all"))]
    Tft(Box<Tft>),
    /// # One network for the whole hierarchy (HierE2E)
    /// Draws futures for all series at once, and makes each add up while it learns.
    #[schemars(extend("x-covariates" = "all"))]
    Hiere2e(Box<Hiere2e>),
    /// # A mix of learned patterns (Deep Factors)
    /// A recurrent network gives a few patterns, and each series learns its own mix of them.
    #[schemars(extend("x-covariates" = "all"))]
    DeepFactors(Box<DeepFactors>),
    /// # Hidden common series, then each alone (DeepGLO)
    /// Forecasts a few hidden series that explain all the others, and a second network refines that for each.
    #[schemars(extend("x-covariates" = "all"))]
    Deepglo(Box<Deepglo>),
    /// # Network over the hierarchy's links (DCRNN)
    /// A recurrent network in which each series also hears from those above and below it.
    #[schemars(extend("x-covariates" = "all"))]
    Dcrnn(Box<Dcrnn>),
    /// # A network for each level, from the bottom up (SHARQ)
    /// Trains the levels in turn, and pulls each toward the sums of the level below.
    #[schemars(extend("x-covariates" = "all"))]
    Sharq(Box<Sharq>),
    /// # Smooth curves shared by group (GPHF)
    /// A Gaussian process for each bottom series, whose smoothness and season come from its labels.
    Gphf(Box<Gphf>),
    /// # Same as last season (seasonal naive)
    /// Repeats the most recent season.
    Snaive {},
    /// # Same as last period (naive)
    /// Repeats the most recent value.
    Naive {},
    /// # Average so far (mean)
    /// Repeats the mean of the history.
    Mean {},
    /// # Straight line (drift)
    /// Carries on the line from the first value through the last.
    Drift {},
    /// # Several together (combination)
    /// Takes the mean or the median of other models' forecasts.
    Combination(Combination),
    /// # A model for each level
    /// Uses different models at different levels of the hierarchy.
    ByLevel(ByLevel),
    /// # Tuned by the upper levels (H-Pro)
    /// Tries many settings of a model, and keeps those whose sums agree best with a teacher's forecasts.
    HPro(Box<Tuned>),
    /// # Your own forecasts
    /// Takes forecasts, and any fitted values, from a file.
    Base(Base),
}

impl Model {
    /// This model, and every model inside it.
    pub fn with_parts(&self) -> Vec<&Self> {
        let parts: Vec<&Self> = match self {
            Self::Combination(combination) => combination.models.iter().collect(),
            Self::ByLevel(by_level) => {
                by_level.levels.iter().map(|level| &level.model).chain([&*by_level.default]).collect()
            }
            Self::HPro(tuned) => tuned.teacher.iter().chain([&tuned.student]).collect(),
            _ => Vec::new(),
        };
        std::iter::once(self).chain(parts.into_iter().flat_map(Self::with_parts)).collect()
    }
}

impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

/// `Auto {}` was released with no room for settings, so two variants share its name.
impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match Self::deserialize(deserializer)? {
            Self::AutoWith(settings) if settings == Auto::default() => Self::Auto {},
            model => model,
        })
    }
}

impl Default for Model {
    fn default() -> Self {
        Self::Auto {}
    }
}

impl Method for Model {
    const KIND: &'static str = "model";
    const CONTROL: Control = Control::Model;

    fn catalog() -> &'static [MethodInfo] {
        static CATALOG: LazyLock<Vec<MethodInfo>> =
            LazyLock::new(|| SCHEMAS.iter().map(describe_method).collect());
        &CATALOG
    }
}

/// Settings of exponential smoothing. Each part that is left automatic is chosen by AICc.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Ets {
    /// # Error
    /// Whether the noise keeps its size or grows with the level.
    pub error: EtsError,
    /// # Trend
    /// Whether a slope is carried on.
    pub trend: EtsTrend,
    /// # Season
    /// Whether the seasonal swing keeps its size or grows with the level.
    pub season: EtsSeason,
    /// # Transform
    /// Fits on another scale, for swings that grow with the level. Forecasts are turned back into means.
    pub transform: Transform,
}

/// The error part of exponential smoothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum EtsError {
    /// Automatic
    #[default]
    Auto,
    /// Steady (additive)
    Additive,
    /// Grows with the level (multiplicative)
    Multiplicative,
}

/// The trend part of exponential smoothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum EtsTrend {
    /// Automatic
    #[default]
    Auto,
    /// None
    None,
    /// Straight (additive)
    Additive,
    /// Flattening (damped)
    Damped,
}

/// The seasonal part of exponential smoothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum EtsSeason {
    /// Automatic
    #[default]
    Auto,
    /// None
    None,
    /// Steady (additive)
    Additive,
    /// Grows with the level (multiplicative)
    Multiplicative,
}

/// The scale on which a model is fitted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Transform {
    /// None
    #[default]
    None,
    /// Logarithm
    Log,
    /// The power that steadies each series (Box-Cox)
    BoxCox,
}

/// Settings of the Theta method.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Theta {
    /// # Variant
    /// How much of the long-run slope is carried on.
    pub variant: ThetaVariant,
    /// # Transform
    /// Fits on another scale, for swings that grow with the level. Forecasts are turned back into means.
    pub transform: Transform,
}

/// How Theta weighs the slope.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ThetaVariant {
    /// Half (standard)
    #[default]
    Standard,
    /// The share that fits best (optimised)
    Optimised,
}

/// Settings of MSTL.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Mstl {
    /// # Seasons
    /// The length of each season in periods, such as 7+365. Without them, those of the calendar.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<String>", extend("x-periods" = true))]
    pub seasons: Option<Seasons>,
    /// # Transform
    /// Fits on another scale, for swings that grow with the level. Forecasts are turned back into means.
    pub transform: Transform,
}

/// The lengths of some seasons, shortest first, written `7+365`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Seasons(Vec<usize>);

impl Seasons {
    /// Each length in periods, which is at least 2.
    pub fn lengths(&self) -> &[usize] {
        &self.0
    }
}

impl From<Seasons> for String {
    fn from(seasons: Seasons) -> Self {
        seasons.0.iter().map(usize::to_string).collect::<Vec<_>>().join("+")
    }
}

impl TryFrom<String> for Seasons {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        const LONGEST: usize = 100_000;
        let length = |term: &str| term.trim().parse().ok().filter(|length| (2..=LONGEST).contains(length));
        let lengths: Option<BTreeSet<usize>> = text.split('+').map(length).collect();
        lengths.map(|lengths| Self(lengths.into_iter().collect())).ok_or_else(|| {
            format!("seasons are whole numbers from 2 to {LONGEST}, joined with + as in 7+365.")
        })
    }
}

/// Settings of Croston's method and its relatives.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Croston {
    /// # Variant
    /// How the size of sales and their frequency are followed.
    pub variant: CrostonVariant,
}

/// The methods for intermittent demand.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum CrostonVariant {
    /// Classic
    #[default]
    Classic,
    /// With the rates that fit best (optimised)
    Optimised,
    /// With its bias taken off (SBA)
    Sba,
    /// Fading while nothing sells (TSB)
    Tsb,
}

/// Settings of a combination.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Combination {
    /// # Models
    /// The models to combine, such as ets+arima+(theta:variant=optimised).
    #[schemars(extend("format" = "models"))]
    pub models: Vec<Model>,
    /// # Average
    /// How their forecasts become one.
    pub average: Average,
}

impl Default for Combination {
    fn default() -> Self {
        let models =
            vec![Model::Ets(Ets::default()), Model::Arima(Arima::default()), Model::Theta(Theta::default())];
        Self { models, average: Average::Mean }
    }
}

/// How several forecasts become one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Average {
    /// Mean
    #[default]
    Mean,
    /// Median
    Median,
}

/// Settings of a model for each level.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ByLevel {
    /// # Levels
    /// The levels that have a model of their own, such as arima@total+croston@bottom.
    #[schemars(extend("format" = "level-models"))]
    pub levels: Vec<LevelModel>,
    /// # Other levels
    /// The model for every other level.
    #[schemars(extend("format" = "model"))]
    pub default: Box<Model>,
}

/// One level's model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct LevelModel {
    /// The level's name in results, or `bottom`.
    pub level: String,
    /// Its model.
    pub model: Model,
}

/// Where the user's own forecasts are.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Base {
    /// # File
    /// The name of a file with the key columns, date and forecast.
    pub file: String,
    /// # Column
    /// The column that holds the forecasts, where the file has several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub column: Option<String>,
}
