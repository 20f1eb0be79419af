//! The last layer: a value for each bottom series and period, with nothing counted twice.

mod panel;
mod strays;
mod sums;
mod totals;

use ndarray::Array2;
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{DataSummary, KeyColumn, Note};

use crate::calendar::Calendar;
use crate::labels::note_odd_labels;
use crate::layout::OtherColumns;

pub(crate) use panel::{Panel, Source};
pub(crate) use sums::Sums;

/// A table's bottom series on one calendar, sorted by their labels.
#[derive(Debug, Clone)]
pub struct Observations {
    /// The periods, from the first that has a value.
    pub calendar: Calendar,
    /// The keys, in the file's order. A file of one series may have none.
    pub keys: Vec<KeyColumn>,
    /// Series × periods in standard layout, with NaN where there is no row or no value.
    pub values: Array2<f64>,
    /// How the file was read. Nothing is filled here, so `missing` is unset.
    pub summary: DataSummary,
    /// What [`join_own`](crate::join_own) needs, where the file has covariates of its own.
    pub other_columns: Option<OtherColumns>,
}

impl Observations {
    pub(crate) fn new(mut panel: Panel, mut notes: Vec<Note>) -> Self {
        let is_empty: Vec<_> =
            (0..panel.n_series()).map(|idx| panel.series(idx).iter().all(|value| value.is_nan())).collect();
        let empty = panel.names(&is_empty);
        if !empty.is_empty() {
            let count = counted(empty.len(), "series has no value and was", "series have no value and were");
            notes.push(Note::new(format!("{count} left out: {}.", quoted_list(empty))));
            panel.remove(&is_empty);
        }
        totals::set_aside(&mut panel, &mut notes);
        let mut totals: Vec<_> = (0..panel.n_series()).map(|idx| panel.total(idx)).collect();
        totals::warn_of_unnamed(&panel, &totals, &mut notes);
        notes.extend(strays::mistyped_label(&panel));
        panel.keys.iter().for_each(|key| note_odd_labels(key, &mut notes));
        // The order of the series follows that of the columns, which must not show in the last digit.
        totals.sort_unstable_by(f64::total_cmp);

        let Panel { timeline, keys, values, source } = panel;
        let (calendar, periods) = (timeline.calendar, timeline.n_periods);
        let summary = DataSummary {
            layout: source.layout,
            rows: source.rows,
            columns: source.columns,
            value_name: source.value_name,
            date_order: timeline.date_order,
            frequency: calendar.frequency(),
            periods,
            first: calendar.date(0),
            last: calendar.date(periods - 1),
            first_label: calendar.label(0),
            last_label: calendar.label(periods - 1),
            total: totals.iter().sum(),
            missing: None,
            notes,
        };
        let values = Array2::from_shape_vec((totals.len(), periods), values)
            .expect("a panel has a whole row for each series");
        Self { calendar, keys, values, summary, other_columns: source.other_columns }
    }
}
