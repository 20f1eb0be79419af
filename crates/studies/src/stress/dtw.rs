//! Dynamic time warping within a band, for eight pairs at a time.

use ndarray::ArrayView1;
use wide::f32x8;

/// Periods are matched that lie at most this far apart.
pub const BAND: usize = 19;
const LANES: usize = 8;

/// Series with a mean of 0 and a deviation of 1, or all zeros, ready to be compared.
pub struct Standardised {
    length: usize,
    count: usize,
    /// Each run of `length` has eight series side by side.
    blocks: Vec<f32x8>,
}

impl Standardised {
    /// The series have one length, which is not zero.
    pub fn new(series: &[ArrayView1<f64>]) -> Self {
        let (length, count) = (series.first().map_or(1, ArrayView1::len), series.len());
        let mut blocks = vec![[0.0; LANES]; length * count.div_ceil(LANES)];
        for (position, values) in series.iter().enumerate() {
            let centre = values.iter().sum::<f64>() / length as f64;
            let deviation =
                (values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / length as f64).sqrt();
            if deviation > tiercast_series::numeric::ROUNDING * centre.abs() {
                let block = blocks[position / LANES * length..].iter_mut().zip(values);
                block.for_each(|(lanes, value)| {
                    lanes[position % LANES] = ((value - centre) / deviation) as f32
                });
            }
        }
        Self { length, count, blocks: blocks.into_iter().map(f32x8::from_array).collect() }
    }

    /// One series' distance to each of those after it.
    pub fn distances_from(&self, series: usize) -> Vec<f64> {
        let own: Vec<_> = self.blocks[series / LANES * self.length..][..self.length]
            .iter()
            .map(|lanes| lanes.to_array()[series % LANES])
            .collect();
        let (first, mut row) = ((series + 1) / LANES, Vec::new());
        let later = self
            .blocks
            .chunks_exact(self.length)
            .skip(first)
            .flat_map(|others| squared_distances(&own, others, &mut row).to_array());
        later
            .skip(series + 1 - first * LANES)
            .take(self.count - series - 1)
            .map(|square| f64::from(square).sqrt())
            .collect()
    }

    /// Roughly the seconds that one pair of this length takes.
    pub fn work(length: usize) -> f64 {
        5e-10 * (length * (2 * BAND + 1)) as f64
    }
}

/// One row of the table is kept, in which each cell is overwritten once the next has read it.
#[inline(never)]
fn squared_distances(own: &[f32], others: &[f32x8], row: &mut Vec<f32x8>) -> f32x8 {
    let (length, far) = (own.len(), f32x8::splat(f32::MAX));
    row.clear();
    row.resize(length, far);
    for (period, &value) in own.iter().enumerate() {
        let (band, value) = (period.saturating_sub(BAND)..length.min(period + BAND + 1), f32x8::splat(value));
        let mut diagonal = if period == 0 {
            f32x8::ZERO
        } else {
            band.start.checked_sub(1).map_or(far, |before| row[before])
        };
        let mut left = far;
        for (cell, other) in row[band.clone()].iter_mut().zip(&others[band]) {
            let gap = value - *other;
            left = gap * gap + left.fast_min(diagonal.fast_min(*cell));
            diagonal = std::mem::replace(cell, left);
        }
    }
    row[length - 1]
}
