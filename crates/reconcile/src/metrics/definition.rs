//! How each metric follows from a series' sums.

use tiercast_spec::Metric;

use super::window::SeriesErrors;
use crate::uncertainty::RangeMetric;

pub(super) enum Definition {
    /// A score for each series, which counts by that series' importance or like any other.
    Scaled { score: fn(&SeriesErrors) -> Option<f64>, is_weighted: bool },
    /// A function of one sum over another. Overall, either every series is pooled or the levels are averaged.
    Pooled { ratio: fn(&SeriesErrors) -> (f64, f64), finish: fn(f64) -> f64, pools_levels: bool },
    /// A score of the intervals.
    Range(RangeMetric),
}

impl Definition {
    pub fn of(metric: Metric, interval_level: f64) -> Self {
        let scaled = |score| Self::Scaled { score, is_weighted: false };
        let pooled = |ratio, pools_levels| Self::Pooled { ratio, finish: |value| value, pools_levels };
        match metric {
            Metric::Rmsse => {
                scaled(|errors| Some((errors.squared / errors.count / errors.scales.squared?).sqrt()))
            }
            Metric::Wrmsse => Self::Scaled {
                score: |errors| {
                    Some((errors.squared / errors.count / errors.scales.squared_since_first_sale?).sqrt())
                },
                is_weighted: true,
            },
            Metric::Msse => scaled(|errors| Some(errors.squared / errors.count / errors.scales.squared?)),
            Metric::Mase => scaled(|errors| Some(errors.absolute / errors.count / errors.scales.absolute?)),
            Metric::RelativeMae => pooled(|errors| (errors.absolute, errors.naive), true),
            Metric::RelativeMse => pooled(|errors| (errors.squared, errors.naive_squared), true),
            Metric::Mae => pooled(|errors| (errors.absolute, errors.count), true),
            Metric::Rmse => Self::Pooled {
                ratio: |errors| (errors.squared, errors.count),
                finish: f64::sqrt,
                pools_levels: true,
            },
            Metric::Wape | Metric::MeanScaleWape => pooled(|errors| (errors.absolute, errors.actual), false),
            Metric::Mape => pooled(|errors| (errors.relative, errors.count_not_zero), false),
            Metric::Smape => pooled(|errors| (errors.symmetric, errors.count), false),
            Metric::Bias => pooled(|errors| (errors.signed, errors.actual), false),
            Metric::ScaledCrps => Self::Range(RangeMetric::ScaledCrps),
            Metric::QuantileLoss => Self::Range(RangeMetric::QuantileLoss),
            Metric::Energy => Self::Range(RangeMetric::Energy),
            Metric::Winkler => Self::Range(RangeMetric::Winkler(interval_level)),
            Metric::Coverage => Self::Range(RangeMetric::Coverage(interval_level)),
        }
    }
}
