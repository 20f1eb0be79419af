//! Whether a model's errors look like noise.

use tiercast_spec::{Numbers, ResidualView};

/// One series' residuals, which end with its history, and their autocorrelation over two seasons or so.
pub fn residual_view(residuals: &[f64], periods: usize, season: usize) -> Option<ResidualView> {
    let known = || residuals.iter().filter(|value| value.is_finite());
    let count = Some(known().count()).filter(|&count| count > 0)?;
    let mean = known().sum::<f64>() / count as f64;
    let centred: Vec<_> =
        residuals.iter().map(|value| if value.is_finite() { value - mean } else { 0.0 }).collect();
    let product =
        |lag: usize| centred.iter().zip(&centred[lag..]).map(|(one, other)| one * other).sum::<f64>();
    let variance = product(0);
    let lags = if variance > 0.0 { (2 * season).max(10).min(count / 2) } else { 0 };
    let absent = std::iter::repeat_n(f64::NAN, periods.saturating_sub(residuals.len()));
    Some(ResidualView {
        values: absent.chain(residuals.iter().copied()).collect(),
        autocorrelation: (1..=lags).map(|lag| product(lag) / variance).collect::<Numbers>(),
        noise: 1.96 / (count as f64).sqrt(),
    })
}
