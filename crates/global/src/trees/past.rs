//! One series, ready for means over any window.

/// A series' values from its start, with running sums. Forecasts can be appended.
#[derive(Default)]
pub(super) struct Past {
    pub series: usize,
    start: usize,
    /// The earliest origin that a row may have.
    pub first_origin: usize,
    /// The period from which its values are forecasts.
    pub observed: usize,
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
    /// How many of the values were observed. The rest are forecasts.
    observed: usize,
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

    /// Forgets the values from `period` on, so that forecasts can take their place.
    pub fn cut(&mut self, period: usize) {
        self.values.truncate(period - self.start);
        self.sums.truncate(period - self.start + 1);
        self.observed = period;
    }

    pub fn value(&self, period: usize) -> f64 {
        self.values[period - self.start]
    }

    /// `origin` must be after the series' start.
    pub fn before(&self, origin: usize) -> Known<'_> {
        let (count, observed) = (origin - self.start, origin.min(self.observed) - self.start);
        Known { values: &self.values[..count], sums: &self.sums[..=count], observed }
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

    /// The mean of the observed values, which each forecast after them draws toward it by one `window`th.
    pub fn smoothed_mean(self, window: usize) -> f64 {
        let (observed, forecasts) = self.values.split_at(self.observed);
        let last = Self { values: observed, ..self }.mean(window);
        forecasts.iter().fold(last, |mean, forecast| mean + (forecast - mean) / window as f64)
    }

    /// The periods since the first value that is not zero.
    pub fn on_sale(self) -> usize {
        self.sums.len() - self.sums.partition_point(|sums| sums[1] == 0.0)
    }

    /// The mean of the latest `window` absolute values.
    pub fn mean_size(self, window: usize) -> f64 {
        self.average::<1>(window)
    }

    fn average<const SUM: usize>(self, window: usize) -> f64 {
        let (end, count) = (self.values.len(), window.min(self.values.len()));
        (self.sums[end][SUM] - self.sums[end - count][SUM]) / count as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_forecasts_are_smoothed_into_a_mean() {
        let mut past = Past::default();
        past.restart(0, 1);
        [0.0, 2.0, 4.0, 99.0].into_iter().for_each(|value| past.push(value));
        past.cut(4);
        past.push(7.0);
        let (observed, with_forecast) = (past.before(4), past.before(5));
        assert_eq!(
            [observed.smoothed_mean(2), with_forecast.smoothed_mean(2), with_forecast.mean(2)],
            [3.0, 5.0, 5.5]
        );
        assert_eq!([past.before(2).on_sale(), observed.on_sale()], [0, 2]);
    }
}
