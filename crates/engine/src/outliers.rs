//! Tells the user of values that lie far from their neighbours.

use ndarray::ArrayView2;
use tiercast_series::{Adjustment, find_outliers};
use tiercast_spec::words::counted;
use tiercast_spec::{Fix, Note};

use crate::files::Table;

/// Names the farthest outlier among a table's `rows`, and offers to replace them all unless they are.
pub(crate) fn note(table: &Table, rows: ArrayView2<f64>, are_replaced: bool) -> Option<Note> {
    let found = find_outliers(rows, &table.calendar.recurring_lags());
    let was = |outlier: &Adjustment| rows[(outlier.row, outlier.period)];
    let distance = |outlier: &Adjustment| (was(outlier) - outlier.value).abs();
    let farthest = found.iter().max_by(|one, other| distance(one).total_cmp(&distance(other)))?;
    let labels: Vec<_> =
        table.keys.iter().map(|key| key.labels[key.codes[farthest.row] as usize].as_str()).collect();
    let of = if labels.is_empty() { String::new() } else { format!(" for \"{}\"", labels.join(" · ")) };
    let short = |value: f64| (value * 100.0).round() / 100.0;
    let example = format!(
        "such as {}{of} in {}, among values near {}",
        short(was(farthest)),
        table.calendar.label(farthest.period),
        short(farthest.value)
    );
    if are_replaced {
        let count = counted(found.len(), "outlier was", "outliers were");
        return Some(Note::new(format!(
            "{count} replaced by the mean of the neighbouring values, {example}. Scores still use the values as read."
        )));
    }
    let count =
        counted(found.len(), "value lies far from its neighbours", "values lie far from their neighbours");
    let fix = Fix::read("Replace outliers", |change| change.replace_outliers = true);
    Some(Note::new(format!("{count}, {example}.")).with_fix(fix))
}
