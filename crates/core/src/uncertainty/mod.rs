//! Intervals and sample paths around reconciled forecasts.
