//! What a workbook or a report says of all that lies behind the forecasts.

use tiercast_spec::{Background, JoinSummary, Note, PairBackground};

use super::{CellState, Pair, Results};

/// The most values of the history. A spreadsheet is slow to open more beside the forecasts.
const MOST_HISTORY: usize = 1_000_000;

impl Results {
    pub fn show_joins(&self, joins: &[JoinSummary]) {
        self.joins.get_or_init(|| joins.to_vec());
    }

    pub(super) fn background(&self, cells: &[CellState]) -> Background {
        let (history, calendar) = (self.dataset.panel.as_read(), &self.dataset.table.calendar);
        let (periods, all) = (history.periods(), 0..history.n_series());
        let latest = periods.saturating_sub(MOST_HISTORY / all.len())..periods;
        let value = |series: usize, period: usize| match period < history.start(series) {
            true => f64::NAN,
            false => history.values()[(series, period)],
        };
        let last_year = |period| calendar.year_earlier(period).map(|period| calendar.label(period));
        let in_use = cells.iter().find_map(|cell| cell.pairs.first()).map(Pair::values);
        Background {
            history_periods: latest.clone().map(|period| calendar.label(period)).collect(),
            history: all.flat_map(|series| latest.clone().map(move |period| value(series, period))).collect(),
            last_year_periods: (periods..)
                .take(self.timeline.horizon)
                .map(|it| last_year(it).unwrap_or_default())
                .collect(),
            joins: self.joins.get().cloned().unwrap_or_default(),
            places: self.dataset.shape.places.clone(),
            pairs: cells.iter().map(|cell| cell.pairs.iter().map(behind).collect()).collect(),
            track: self.track(in_use, 0).filter(|track| !track.plans.is_empty() || !track.notes.is_empty()),
        }
    }
}

fn behind(pair: &Pair) -> PairBackground {
    let forecast = &pair.forecast;
    let explained = |text: &Option<String>| text.clone().map(Note::new);
    let notes = (explained(&forecast.model_explanation).into_iter().chain(forecast.model_notes.clone()))
        .chain(explained(&forecast.explanation))
        .chain(forecast.notes.clone())
        .chain(pair.ranges.iter().flat_map(|ranges| ranges.notes.clone()));
    PairBackground { notes: notes.collect(), plan: pair.plan.summary.clone() }
}
