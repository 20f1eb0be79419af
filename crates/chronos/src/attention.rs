//! What happens between the matrix products. It only adds and multiplies in a fixed order, so every platform agrees.

use wide::f32x8;

use crate::Config;
use crate::matrix::in_parallel;
use crate::tokens::Token;

/// The tokens that one thread attends for at a time.
const TOKENS_AT_ONCE: usize = 16;

fn lanes(values: &[f32]) -> impl Iterator<Item = f32x8> {
    values.as_chunks().0.iter().copied().map(f32x8::from_array)
}

#[inline]
fn dot(one: &[f32], other: &[f32]) -> f32 {
    let sums = lanes(one).zip(lanes(other)).fold(f32x8::ZERO, |sum, (one, other)| sum + one * other);
    let [a, b, c, d, e, f, g, h] = sums.to_array();
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// Divides each row by its root mean square, and multiplies it by the gains.
pub(crate) fn normalise(rows: &[f32], gains: &[f32], epsilon: f32, normalised: &mut Vec<f32>) {
    normalised.clear();
    for row in rows.chunks(gains.len()) {
        let factor = (dot(row, row) / row.len() as f32 + epsilon).sqrt().recip();
        normalised.extend(row.iter().zip(gains).map(|(value, gain)| value * factor * gain));
    }
}

/// Rotary positions. Only the distance between two tokens counts, so their ages serve.
pub(crate) struct Rotation {
    head_width: usize,
    /// For each age, the cosines of a head's angles and then their sines.
    turns: Vec<f32>,
}

impl Rotation {
    pub fn new(tokens: &[Token], config: &Config) -> Self {
        let (head_width, half) = (config.head_width, config.head_width / 2);
        let n_ages = tokens.iter().map(|token| token.age + 1).max().unwrap_or(0);
        let mut turns = vec![0.0; n_ages * head_width];
        for pair in 0..half {
            let frequency = libm::exp(-libm::log(config.rotary_base) * pair as f64 / half as f64);
            for (age, own) in turns.chunks_mut(head_width).enumerate() {
                let angle = -(age as f64) * frequency;
                (own[pair], own[half + pair]) = (libm::cos(angle) as f32, libm::sin(angle) as f32);
            }
        }
        Self { head_width, turns }
    }

    pub fn apply(&self, tokens: &[Token], rows: &mut [f32]) {
        let half = self.head_width / 2;
        for (token, row) in tokens.iter().zip(rows.chunks_mut(rows.len() / tokens.len())) {
            let (cosines, sines) = self.turns[token.age * self.head_width..].split_at(half);
            for head in row.chunks_mut(self.head_width) {
                let (firsts, seconds) = head.split_at_mut(half);
                for ((x, y), (cosine, sine)) in firsts.iter_mut().zip(seconds).zip(cosines.iter().zip(sines))
                {
                    (*x, *y) = (*x * cosine - *y * sine, *y * cosine + *x * sine);
                }
            }
        }
    }
}

/// Replaces each query, head by head, by the mean of its peers' values, weighed by how well their keys match it.
pub(crate) fn attend<'a>(
    queries: &mut [f32],
    (keys, values): (&[f32], &[f32]),
    (width, head_width): (usize, usize),
    peers_of: &(dyn Fn(usize) -> &'a [usize] + Sync),
) {
    in_parallel(queries, TOKENS_AT_ONCE * width, &|part, queries| {
        let mut shares = Vec::new();
        for first in (0..width).step_by(head_width) {
            for (token, query) in (part * TOKENS_AT_ONCE..).zip(queries.chunks_mut(width)) {
                let (query, peers) = (&mut query[first..][..head_width], peers_of(token));
                shares.clear();
                shares
                    .extend(peers.iter().map(|peer| dot(query, &keys[peer * width + first..][..head_width])));
                let highest = shares.iter().copied().fold(f32::NEG_INFINITY, f32::max);
                // Smaller shares count for nothing, and would be slow as subnormal numbers.
                shares.iter_mut().for_each(|share| *share = libm::expf((*share - highest).max(-40.0)));
                let whole = shares.iter().sum::<f32>();
                for (offset, mean) in (first..).step_by(8).zip(query.as_chunks_mut().0) {
                    let value = |peer: &usize| {
                        lanes(&values[peer * width + offset..][..8]).next().unwrap_or_default()
                    };
                    let sum = peers
                        .iter()
                        .zip(&shares)
                        .fold(f32x8::ZERO, |sum, (peer, &share)| sum + value(peer) * share);
                    *mean = (sum / whole).to_array();
                }
            }
        }
    });
}
