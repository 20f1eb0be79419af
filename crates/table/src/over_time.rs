//! Periods made from the values of single dates: their mean, the last of them, or their sum.

use jiff::civil::DateTime;
use tiercast_spec::OverTime;

use crate::timeline::Timeline;

/// What turns a value for each date into one for each period.
pub(crate) struct Merging {
    over_time: OverTime,
    /// The period of each distinct date, in order.
    periods: Vec<u32>,
    n_periods: usize,
}

impl Timeline {
    /// The same timeline, on which values are gathered by date and not by period.
    pub(crate) fn merged_by(self, over_time: OverTime, moment: impl Fn(usize) -> DateTime) -> Self {
        let of_text = || self.periods.iter().enumerate().map(|(idx, &period)| Some((period?, moment(idx))));
        let mut dates: Vec<_> = of_text().flatten().collect();
        dates.sort_unstable();
        dates.dedup();
        let rank = |date| dates.partition_point(|&other| other < date) as u32;
        let periods = dates.iter().map(|&(period, _)| period).collect();
        Self {
            n_periods: dates.len(),
            periods: of_text().map(|date| date.map(rank)).collect(),
            merging: Some(Merging { over_time, periods, n_periods: self.n_periods }),
            ..self
        }
    }

    /// The name of the period in which the values gathered at this position end up.
    pub(crate) fn label(&self, position: usize) -> String {
        let period = self.merging.as_ref().map_or(position, |merging| merging.periods[position] as usize);
        self.calendar.label(period)
    }

    /// Turns the values gathered, one series after another, into one for each period.
    pub(crate) fn merge(&mut self, gathered: Vec<f64>) -> Vec<f64> {
        let Some(Merging { over_time, periods, n_periods }) = self.merging.take() else { return gathered };
        let mut merged = vec![f64::NAN; gathered.len() / periods.len() * n_periods];
        for (mut dated, merged) in gathered.chunks(periods.len()).zip(merged.chunks_mut(n_periods)) {
            for same in periods.chunk_by(|one, other| one == other) {
                let mut values = dated[..same.len()].iter().copied().filter(|it| !it.is_nan()).peekable();
                if values.peek().is_some() {
                    merged[same[0] as usize] = over_time.of(values);
                }
                dated = &dated[same.len()..];
            }
        }
        self.periods.iter_mut().flatten().for_each(|date| *date = periods[*date as usize]);
        self.n_periods = n_periods;
        merged
    }
}
