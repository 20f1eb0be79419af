//! The last layer: a value for each bottom series and period, with nothing counted twice.

mod ending;
mod measures;
mod narrowing;
mod panel;
mod renamed;
mod strays;
mod sums;
mod totals;
mod unfinished;

use ndarray::Array2;
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{
    Aside, Column, DataSummary, Diagnostic, Fix, Frequency, KeyColumn, Layout, Note, REPORTING_LAG, Reading,
    Role,
};

use crate::account::{Account, Use};
use crate::calendar::Calendar;
use crate::labels::note_odd_labels;
use crate::layout::OtherColumns;

pub(crate) use measures::as_measures;
pub(crate) use panel::{Panel, Source};
pub use renamed::Renamings;
pub(crate) use sums::Sums;

/// A table's bottom series on one calendar, sorted by their labels.
#[derive(Debug, Clone)]
pub struct Observations {
    /// The periods, from the first that has a value.
    pub calendar: Calendar,
    /// The keys in the file's order, and then any that its subtotals reveal. A file of one series may have none.
    pub keys: Vec<KeyColumn>,
    /// How many of the keys the file has itself.
    pub n_own_keys: usize,
    /// Series × periods in standard layout, with NaN where there is no row or no value.
    pub values: Array2<f64>,
    /// How the file was read. Nothing is filled here, so `missing` is unset.
    pub summary: DataSummary,
    /// What [`join_own`](crate::join_own) needs, where the file has covariates of its own.
    pub other_columns: Option<OtherColumns>,
    /// The names and the labels of the keys that were summed over.
    pub spare_keys: Vec<(String, Vec<String>)>,
    /// The labels that series once had.
    #[doc(hidden)]
    pub renamings: Renamings,
}

impl Observations {
    /// `names` are those of the grid's columns.
    pub(crate) fn new(
        mut panel: Panel,
        names: &[String],
        (reading, structure_keys): (&Reading, &[String]),
        account: &mut Account,
    ) -> Result<Self, Diagnostic> {
        let mut notes = std::mem::take(&mut account.notes);
        leave_out_silent(
            &mut panel,
            0,
            ("series has no value and was", "series have no value and were"),
            &mut notes,
        );
        if !reading.keep_totals {
            measures::keep_one(&mut panel, reading, structure_keys, &mut notes)?;
            totals::set_aside(&mut panel, &mut notes);
        }
        ending::trim(&mut panel, reading.keep_last_zeros, &mut notes);
        // A key that is summed over may still hide a total.
        let (mut totals, mut doubts) = (panel.totals(), Vec::new());
        if !reading.keep_totals {
            totals::warn_of_others(&panel, &totals, &mut doubts);
        }
        if let Some(wanted) = panel.source.wanted_keys.take() {
            let has_structure = reading.only_keys && !structure_keys.is_empty();
            narrowing::sum_over_others(&mut panel, (&wanted, has_structure), reading, &mut notes);
        }
        let renamings = renamed::join(&mut panel, reading.renamed, &mut notes);
        if reading.drop_stopped {
            let from = panel.timeline.n_periods.saturating_sub(REPORTING_LAG + 1);
            leave_out_silent(
                &mut panel,
                from,
                ("series has stopped and was", "series have stopped and were"),
                &mut notes,
            );
        }
        crate::limits::check_magnitude(&panel.values)?;
        let n_periods_in_totals = panel.timeline.n_periods;
        notes.extend(unfinished::check(&mut panel, reading));
        panel.report_gone(account);
        notes.extend(strays::mistyped_label(&panel));
        panel.keys.iter().for_each(|key| note_odd_labels(key, &mut notes));
        notes.extend(log_note(&panel).filter(|_| reading.period.is_none()));
        if (totals.len(), n_periods_in_totals) != (panel.n_series(), panel.timeline.n_periods) {
            totals = panel.totals();
        }
        notes.append(&mut doubts);
        // The order of the series follows that of the columns, which must not show in the last digit.
        totals.sort_unstable_by(f64::total_cmp);

        let Panel { timeline, keys, n_own_keys, values, source, .. } = panel;
        let is_spare = |position: &usize| source.spare_keys.iter().any(|(name, _)| *name == names[*position]);
        account.mark((0..names.len()).filter(is_spare), Use::SUMMED_OVER);
        let column = |(name, used): (&String, &Option<Use>)| Column {
            name: name.clone(),
            role: used.map_or(Role::Unused, Use::role),
        };
        let mut columns: Vec<_> = names.iter().zip(&account.uses).map(column).collect();
        columns.retain(|column| source.layout != Layout::Wide || column.role != Role::Value);
        let further = keys.iter().filter(|key| !names.contains(&key.name));
        columns.extend(further.map(|key| Column { name: key.name.clone(), role: Role::Key }));
        let (calendar, periods) = (timeline.calendar, timeline.n_periods);
        let summary = DataSummary {
            layout: source.layout,
            rows: source.rows,
            columns,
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
            alternatives: source.alternatives,
        };
        let values = Array2::from_shape_vec((totals.len(), periods), values)
            .expect("a panel has a whole row for each series");
        let Source { other_columns, spare_keys, .. } = source;
        let other_columns = other_columns.map(|mut own| {
            own.renamings = renamings.clone();
            own.without_keys(|position| spare_keys.iter().any(|(name, _)| *name == names[position]))
        });
        Ok(Self { calendar, keys, n_own_keys, values, summary, other_columns, spare_keys, renamings })
    }
}

/// Leaves out the series that have no value from a period on, unless none has one.
#[inline(never)]
fn leave_out_silent(panel: &mut Panel, from: usize, (one, many): (&str, &str), notes: &mut Vec<Note>) {
    let is_silent = |idx| panel.series(idx)[from..].iter().all(|value| value.is_nan());
    let is_silent: Vec<_> = (0..panel.n_series()).map(is_silent).collect();
    let names = panel.names(&is_silent);
    if !names.is_empty() && names.len() < is_silent.len() {
        notes.push(Note::new(format!(
            "{} left out: {}.",
            counted(names.len(), one, many),
            quoted_list(names)
        )));
        panel.remove(&is_silent, (from > 0).then_some(Aside::LeftOut));
    }
}

/// Order lines leave most series without a value on most days.
fn log_note(panel: &Panel) -> Option<Note> {
    let frequency = panel.timeline.calendar.frequency();
    let is_sparse = frequency <= Frequency::Day
        && panel.source.layout == Layout::Long
        && 20 * panel.source.rows as u64 <= panel.values.len() as u64;
    is_sparse.then(|| {
        let message = format!(
            "Most series have no row for most {}s, as in a log of sales. Longer periods, or fewer keys, give steadier series.",
            frequency.unit()
        );
        Note::new(message).with_fix(Fix::Period(Frequency::Week)).with_fix(Fix::Period(Frequency::Month))
    })
}
