//! Features as one byte a cell.

/// The bin of a missing value. The others are 1 to 255.
pub(super) const MISSING: u8 = 0;

/// The most labels that a categorical feature can tell apart.
pub const MAX_LABELS: usize = 255;

/// What a feature's values mean. NaN is a missing value of either kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Numbers, split at a threshold.
    Numeric,
    /// Codes from 0 to below [`MAX_LABELS`], split into two sets.
    Categorical,
}

/// Turns a row of features into a row of bins.
#[derive(Debug, Clone)]
pub struct Binner {
    kinds: Vec<Kind>,
    /// For each numeric feature, the lowest value of each bin from the second on, then NaN.
    edges: Vec<[f32; 256]>,
}

impl Binner {
    /// Chooses bins of about equal counts from a sample of whole rows, one after another.
    pub fn new(kinds: Vec<Kind>, sample: &[f32]) -> Self {
        Self::with_bins(kinds, sample, MAX_LABELS)
    }

    /// The same with at most `bins` for each numeric feature, and never over 255.
    pub fn with_bins(kinds: Vec<Kind>, sample: &[f32], bins: usize) -> Self {
        use rayon::prelude::*;
        let column = |feature| {
            sample.iter().skip(feature).step_by(kinds.len()).copied().filter(|value| !value.is_nan())
        };
        let edges = (0..kinds.len())
            .into_par_iter()
            .map(|feature| edges_of(column(feature).collect(), bins.clamp(1, MAX_LABELS)))
            .collect();
        Self { kinds, edges }
    }

    /// The kind of each feature.
    pub fn kinds(&self) -> &[Kind] {
        &self.kinds
    }

    /// Writes the bin of each of a row's values.
    pub fn bin(&self, values: &[f32], bins: &mut [u8]) {
        for ((bin, &value), (kind, edges)) in
            bins.iter_mut().zip(values).zip(self.kinds.iter().zip(&self.edges))
        {
            *bin = match kind {
                _ if value.is_nan() => MISSING,
                Kind::Categorical => (value as u8).wrapping_add(1),
                // A binary search without branches, which would be mispredicted half of the time.
                Kind::Numeric => [128, 64, 32, 16, 8, 4, 2, 1]
                    .iter()
                    .fold(0_u8, |below, &step| {
                        below | (step * u8::from(edges[usize::from(below | (step - 1))] <= value))
                    })
                    .saturating_add(1),
            };
        }
    }
}

fn edges_of(mut values: Vec<f32>, bins: usize) -> [f32; 256] {
    values.sort_unstable_by(f32::total_cmp);
    let mut distinct_left = values.chunk_by(|left, right| left == right).count();
    let mut edges = [f32::NAN; 256];
    let (mut n_edges, mut bin_start) = (0, 0);
    for next in (1..values.len()).filter(|&next| values[next - 1] < values[next]) {
        distinct_left -= 1;
        // The fair share is of what is left, so a very common value does not use up the bins.
        let bins_left = bins - n_edges;
        let is_full = (next - bin_start) * bins_left >= values.len() - bin_start;
        if bins_left > 1 && (is_full || distinct_left < bins_left) {
            edges[n_edges] = values[next - 1].midpoint(values[next]).max(values[next - 1].next_up());
            (n_edges, bin_start) = (n_edges + 1, next);
        }
    }
    edges
}

/// Binned rows, one after another.
#[derive(Debug, Clone)]
pub struct Rows {
    cells: Vec<u8>,
    width: usize,
}

impl Rows {
    /// The most rows, which is what a histogram can count.
    pub const MAX: usize = (1 << super::histogram::COUNT_BITS) - 1;

    /// Takes at most [`Rows::MAX`] rows of `width` bins each.
    pub fn new(cells: Vec<u8>, width: usize) -> Self {
        assert!(cells.len().is_multiple_of(width) && cells.len() / width <= Self::MAX);
        Self { cells, width }
    }

    pub(super) fn count(&self) -> usize {
        self.cells.len() / self.width
    }

    pub(super) fn row(&self, row: usize) -> &[u8] {
        &self.cells[row * self.width..][..self.width]
    }

    pub(super) fn cell(&self, row: u32, feature: usize) -> u8 {
        self.cells[row as usize * self.width + feature]
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bins(sample: &[f32], values: &[f32]) -> Vec<u8> {
        let binner = Binner::new(vec![Kind::Numeric], sample);
        let bin = |value: &f32| {
            let mut bin = [0];
            binner.bin(&[*value], &mut bin);
            bin[0]
        };
        values.iter().map(bin).collect()
    }

    #[test]
    fn few_values_get_a_bin_each() {
        let values = [f32::NAN, -9.0, 0.0, 0.4, 1.0, 5.0, f32::INFINITY];
        assert_eq!(bins(&[0.0, 0.0, 0.0, 1.0, 5.0, f32::NAN], &values), [0, 1, 1, 1, 2, 3, 3]);
    }

    #[test]
    fn a_common_value_leaves_the_other_bins_to_the_rest() {
        let sample: Vec<_> = (0..20_000).map(|value: i16| f32::from((value - 15_000).max(0))).collect();
        let bins = bins(&sample, &sample);
        assert!(bins.is_sorted() && bins[19_999] == 255);
        assert!(bins[15_001..].chunk_by(|left, right| left == right).all(|bin| bin.len() <= 21));
    }
}
