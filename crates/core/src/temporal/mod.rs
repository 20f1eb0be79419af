//! Forecasts that agree across lengths of period.
