//! SIMD loops. They only add, multiply and divide, in a fixed order, so every platform gets the same digits.

use wide::f32x8;

pub(super) const LANES: usize = 8;

/// Replaces each value by a function of it.
#[inline]
pub(super) fn map(values: &mut [f32], function: impl Fn(f32x8) -> f32x8) {
    let (whole, rest) = values.as_chunks_mut::<LANES>();
    whole.iter_mut().for_each(|lanes| *lanes = function(f32x8::from_array(*lanes)).to_array());
    if !rest.is_empty() {
        let results = function(padded(rest)).to_array();
        rest.copy_from_slice(&results[..rest.len()]);
    }
}

/// The first values, with zeros where there are too few.
#[inline]
pub(super) fn padded(values: &[f32]) -> f32x8 {
    let short = || std::array::from_fn(|lane| values.get(lane).copied().unwrap_or(0.0));
    f32x8::from_array(values.first_chunk().copied().unwrap_or_else(short))
}

/// eˣ as 2ⁿ · eʳ, with |r| ≤ ln 2 / 2 and seven terms of its series. It levels off beyond ±80.
#[inline]
pub(super) fn exp(x: f32x8) -> f32x8 {
    // Adding 1.5 · 2²³ rounds to a whole number, and leaves it in the lowest bits with an exponent's bias.
    const ROUNDER: f32 = 12_582_912.0 + 127.0;
    // ln 2 in two parts, of which the first has so few bits that its multiples are exact.
    const COARSE: f32 = 355.0 / 512.0;
    const FINE: f32 = (std::f64::consts::LN_2 - COARSE as f64) as f32;
    const SERIES: [f32; 6] = [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0];

    let limit = f32x8::splat(80.0);
    // Comparisons let NaN through, so that divergence is seen.
    let x = x.simd_gt(limit).select(limit, x.simd_lt(-limit).select(-limit, x));
    let rounded = x * std::f32::consts::LOG2_E + ROUNDER;
    let n = rounded - ROUNDER;
    let r = x - n * COARSE - n * FINE;
    SERIES.iter().fold(f32x8::splat(1.0 / 720.0), |sum, &term| sum * r + term)
        * f32x8::from_bits(rounded.to_bits() << 23)
}

#[inline]
pub(super) fn sigmoid(x: f32x8) -> f32x8 {
    f32x8::ONE / (exp(-x) + 1.0)
}

#[inline]
pub(super) fn tanh(x: f32x8) -> f32x8 {
    sigmoid(x + x) * 2.0 - 1.0
}

/// Turns scores into shares that add up to 1.
pub(super) fn softmax(scores: &mut [f32]) {
    let highest = scores.iter().copied().fold(f32::NEG_INFINITY, f32::max);
    map(scores, |scores| exp(scores - highest));
    let sum = scores.iter().sum::<f32>();
    scores.iter_mut().for_each(|score| *score /= sum);
}

#[inline]
pub(super) fn dot(one: &[f32], other: &[f32]) -> f32 {
    let products = one.chunks(LANES).zip(other.chunks(LANES)).map(|(one, other)| padded(one) * padded(other));
    products.fold(f32x8::ZERO, |sum, product| sum + product).to_array().iter().sum()
}

#[inline]
pub(super) fn add(sums: &mut [f32], values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}

#[inline]
pub(super) fn add_scaled(sums: &mut [f32], factor: f32, values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}
