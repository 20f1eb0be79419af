//! One series, ready for means over any window.

/// A series' values from its start, with running sums. Forecasts can be appended.
#[derive(Default)]
pub(super) struct Past {
    pub series: usize,
    start: usize,
    /// The earliest origin that a row may have.
    pub first_origin: usize,
    /// The value of each feature that is constant within the series, by that feature's position.
    pub constants: Vec<f32>,
    values: Vec<f64>,
    /// The sum and the absolute sum of the values before each position.
    sums: Vec<[f64; 2]>,
}

/// What is known of a series before some period. Features are made from this alone.
#[derive(Clone, Copy)]
pub(super) struct Known<'a> {
    values: &'a [f64],
    sums: &'a [[f64; 2]],
}

impl Past {
    pub fn restart(&mut self, series: usize, start: usize) {
        (self.series, self.start) = (series, start);
        self.values.clear();
        self.sums.clear();
        self.sums.push([0.0; 2]);
    }

    pub fn push(&mut self, value: f64) {
        let [sum, absolute] = self.sums[self.values.len()];
        self.sums.push([sum + value, absolute + value.abs()]);
        self.values.push(value);
    }

    pub fn value(&self, period: usize) -> f64 {
        self.values[period - self.start]
    }

    /// `origin` must be after the series' start.
    pub fn before(&self, origin: usize) -> Known<'_> {
        Known { values: &self.values[..origin - self.start], sums: &self.sums[..=origin - self.start] }
    }
}

impl Known<'_> {
    /// The value `lag` periods before the origin; NaN before the start.
    pub fn lag(self, lag: usize) -> f64 {
        self.values.len().checked_sub(lag).map_or(f64::NAN, |position| self.values[position])
    }

    /// The mean of the latest `window` values, or of all if there are fewer.
    pub fn mean(self, window: usize) -> f64 {
        self.average::<0>(window)
    }

    /// The same for their absolute values.
    pub fn mean_size(self, window: usize) -> f64 {
        self.average::<1>(window)
    }

    fn average<const SUM: usize>(self, window: usize) -> f64 {
        let (end, count) = (self.values.len(), window.min(self.values.len()));
        (self.sums[end][SUM] - self.sums[end - count][SUM]) / count as f64
    }
}
