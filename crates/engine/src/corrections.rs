//! From the labels and dates of the user's corrections to series and periods, or to the reason why one has no effect.

use std::ops::Range;

use tiercast_core::Hierarchy;
use tiercast_series::Placement;
use tiercast_spec::{Corrected, Correction, Note, OverTime};

use crate::files::Table;

/// A correction that applies.
pub(crate) struct Placed {
    pub series: usize,
    pub periods: Range<usize>,
    pub to: Corrected,
    pub reason: String,
    /// Its position among the notebook's own, unless it is from a file.
    pub position: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Corrections {
    pub placed: Vec<Placed>,
    /// On those that have no effect.
    pub notes: Vec<Note>,
}

impl Corrections {
    pub fn place(filed: &[Correction], own: &[Correction], hierarchy: &Hierarchy, table: &Table) -> Self {
        let mut all = Self::default();
        if filed.is_empty() && own.is_empty() {
            return all;
        }
        let dates: Vec<_> = (0..table.n_periods).map(|period| table.calendar.date(period)).collect();
        let numbered = own.iter().enumerate().map(|(position, correction)| (Some(position), correction));
        for (position, correction) in filed.iter().map(|correction| (None, correction)).chain(numbered) {
            match series(correction, hierarchy).and_then(|series| Ok((series, periods(correction, &dates)?)))
            {
                Ok((series, periods)) => {
                    let to = match correction.to {
                        // A span's value is shared equally, and a level's is meant for each period.
                        Corrected::Value(value) if table.over_time() != OverTime::Sum => {
                            Corrected::Value(value * periods.len() as f64)
                        }
                        other => other,
                    };
                    let reason = correction.reason.clone();
                    all.placed.push(Placed { series, periods, to, reason, position });
                }
                Err(why) => {
                    let labels: Vec<_> = correction.series.values().map(String::as_str).collect();
                    let name = if labels.is_empty() { "the total".to_owned() } else { labels.join(" · ") };
                    let message =
                        format!("The correction of {name} on {} has no effect: {why}.", correction.date);
                    all.notes.push(Note::warning(message));
                }
            }
        }
        all
    }

    /// The same on the data's rows, in the same order.
    pub fn on_rows(&self, hierarchy: &Hierarchy) -> Vec<Placement> {
        let rows_of = if self.placed.is_empty() { Vec::new() } else { hierarchy.rows_of_leaves() };
        let on_rows = |placed: &Placed| Placement {
            rows: leaves_of(hierarchy, placed.series)
                .into_iter()
                .flat_map(|leaf| rows_of[leaf].clone())
                .collect(),
            periods: placed.periods.clone(),
            to: placed.to,
        };
        self.placed.iter().map(on_rows).collect()
    }

    /// The bottom series and periods that any of them rules on, by series.
    pub fn settled(&self, hierarchy: &Hierarchy) -> Vec<(usize, Range<usize>)> {
        let mut settled = Vec::new();
        for placed in &self.placed {
            settled.extend(
                leaves_of(hierarchy, placed.series).into_iter().map(|leaf| (leaf, placed.periods.clone())),
            );
        }
        settled.sort_by_key(|(leaf, _)| *leaf);
        settled
    }
}

/// The bottom series that a series sums, counted from 0.
pub(crate) fn leaves_of(hierarchy: &Hierarchy, series: usize) -> Vec<usize> {
    match series.checked_sub(hierarchy.n_upper()) {
        Some(leaf) => vec![leaf],
        None => hierarchy.leaves_under(series).iter().map(|&leaf| leaf as usize).collect(),
    }
}

fn series(correction: &Correction, hierarchy: &Hierarchy) -> Result<usize, String> {
    let structure = hierarchy.structure();
    let labels = structure.in_key_order(&correction.series).map_err(|why| format!("the {why}"))?;
    hierarchy.find(&labels).ok_or_else(|| format!("that is no series of {structure}"))
}

/// A span may run past the history, unless it has a sum.
fn periods(correction: &Correction, dates: &[String]) -> Result<Range<usize>, String> {
    let (from, until) = (&correction.date, correction.until.as_ref().unwrap_or(&correction.date));
    let periods = dates.partition_point(|date| date < from)..dates.partition_point(|date| date <= until);
    let history = || format!("the history runs from {} to {}", dates[0], dates[dates.len() - 1]);
    if until < from {
        return Err(format!("it runs back to {until}"));
    }
    if periods.is_empty() {
        return Err(format!("{}, and has no such period", history()));
    }
    let is_whole = dates[periods.start] == *from && dates[periods.end - 1] == *until;
    match correction.to {
        Corrected::Value(value) if !value.is_finite() => Err("its value is no number".to_owned()),
        Corrected::Value(_) if !is_whole => {
            Err(format!("{}, and lacks some of the periods that it sums", history()))
        }
        _ => Ok(periods),
    }
}
