//! The measures of forecast error.

use serde::{Deserialize, Serialize};

/// A measure of the error on held-out periods.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Metric {
    /// Root mean squared scaled error.
    #[default]
    Rmsse,
    /// RMSSE with each level's series weighed by a value, as in the M5 competition.
    Wrmsse,
    /// Mean absolute scaled error.
    Mase,
    /// Mean squared scaled error.
    Msse,
    /// Absolute error relative to that of the naive forecast.
    RelativeMae,
    /// Mean absolute error.
    Mae,
    /// Root mean squared error.
    Rmse,
    /// Weighted absolute percentage error, as a fraction.
    Wape,
    /// Symmetric mean absolute percentage error, from 0 to 2.
    Smape,
    /// Forecast minus actual, as a fraction of the actual.
    Bias,
    /// The continuous ranked probability score, as a fraction of the actual.
    ScaledCrps,
    /// The mean pinball loss of the quantiles from 1% to 99%.
    QuantileLoss,
    /// The energy score of the sample paths.
    Energy,
    /// An interval's width, plus a penalty for each miss.
    Winkler,
    /// The share of outcomes within an interval.
    Coverage,
    /// Mean absolute percentage error, as a fraction, over the actuals that are not zero.
    Mape,
    /// Squared error relative to that of the naive forecast.
    RelativeMse,
    /// WAPE with each sum divided by its number of bottom series, as in the HiReD paper.
    MeanScaleWape,
}

impl Metric {
    /// Every metric, in the order in which lists show them.
    pub const EVERY: &[Self] = &[
        Self::Rmsse,
        Self::Wrmsse,
        Self::Mase,
        Self::Msse,
        Self::RelativeMae,
        Self::RelativeMse,
        Self::Mae,
        Self::Rmse,
        Self::Wape,
        Self::MeanScaleWape,
        Self::Mape,
        Self::Smape,
        Self::Bias,
        Self::ScaledCrps,
        Self::QuantileLoss,
        Self::Energy,
        Self::Winkler,
        Self::Coverage,
    ];

    /// The metrics of the first release. [`Metric::EVERY`] has the later ones too.
    pub const ALL: [Self; 15] = [
        Self::Rmsse,
        Self::Wrmsse,
        Self::Mase,
        Self::Msse,
        Self::RelativeMae,
        Self::Mae,
        Self::Rmse,
        Self::Wape,
        Self::Smape,
        Self::Bias,
        Self::ScaledCrps,
        Self::QuantileLoss,
        Self::Energy,
        Self::Winkler,
        Self::Coverage,
    ];

    /// Whether it judges the intervals, which costs more than judging the forecasts alone.
    pub fn judges_intervals(self) -> bool {
        matches!(self, Self::ScaledCrps | Self::QuantileLoss | Self::Energy | Self::Winkler | Self::Coverage)
    }

    /// Whether people see it as a percentage. Tables for programs hold the fraction.
    pub fn is_share(self) -> bool {
        matches!(
            self,
            Self::Wape | Self::MeanScaleWape | Self::Mape | Self::Smape | Self::Bias | Self::Coverage
        )
    }

    /// The name in flags, notebooks and output: `relative-mae`.
    pub fn name(self) -> String {
        self.title().to_lowercase().replace(' ', "-")
    }

    /// The name for people: `Relative MAE`.
    pub fn title(self) -> &'static str {
        self.words().0
    }

    /// What it measures, in a sentence.
    pub fn help(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Rmsse => ("RMSSE", "Typical error, over the usual change from one period to the next."),
            Self::Wrmsse => ("WRMSSE", "RMSSE in which series with more recent sales or revenue count more."),
            Self::Mase => ("MASE", "Average error, over the usual change from one season to the next."),
            Self::Msse => ("MSSE", "Squared error, over the usual squared change between periods."),
            Self::RelativeMae => ("Relative MAE", "Error, over the error of repeating the last value."),
            Self::RelativeMse => ("Relative MSE", "Squared error, over that of repeating the last value."),
            Self::Mae => ("MAE", "Average error, in the data's own unit."),
            Self::Rmse => ("RMSE", "Typical error in the data's own unit, with large misses counting more."),
            Self::Wape => ("WAPE", "Total error, as a share of the actual total."),
            Self::MeanScaleWape => {
                ("Mean-scale WAPE", "WAPE with each sum taken as the mean of its bottom series.")
            }
            Self::Mape => ("MAPE", "Average error as a share of each actual. Actuals of zero are left out."),
            Self::Smape => ("sMAPE", "Average error as a share of each value's size, up to 200%."),
            Self::Bias => ("Bias", "Forecast minus actual, as a share of the actual. Zero is best."),
            Self::ScaledCrps => {
                ("Scaled CRPS", "Error of the whole range of outcomes, as a fraction of the actual.")
            }
            Self::QuantileLoss => {
                ("Quantile loss", "Average error of the quantiles, in the data's own unit.")
            }
            Self::Energy => ("Energy", "Error of the sample paths, taking all of a level's series together."),
            Self::Winkler => ("Winkler", "An interval's width, plus a penalty for each outcome outside it."),
            Self::Coverage => {
                ("Coverage", "The share of outcomes within the interval. Its own level is best.")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_those_of_the_notebook_format() {
        for metric in Metric::EVERY {
            assert_eq!(serde_json::to_value(metric).unwrap(), metric.name());
        }
    }
}
