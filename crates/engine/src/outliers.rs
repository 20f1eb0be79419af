//! Tells the user of values that lie far from their neighbours.

use ndarray::ArcArray2;
use tiercast_series::{Adjustment, Hierarchy, History, Reason, find_outliers};
use tiercast_spec::words::counted;
use tiercast_spec::{Fix, Note};

use crate::files::Table;

/// Names the farthest outlier among a table's `rows`, and offers to replace them all unless they are.
pub(crate) fn note(
    table: &Table,
    rows: ArcArray2<f64>,
    (hierarchy, history): (&Hierarchy, &History),
    are_replaced: bool,
) -> Option<Note> {
    let leaf = |outlier: &Adjustment| hierarchy.leaf_of_row()[outlier.row] as usize;
    let mut found = if are_replaced {
        history.adjustments()
    } else {
        find_outliers(rows.view(), &table.calendar.recurring_lags())
    };
    found.retain(|own| {
        own.reason == Reason::Outlier
            && !history.guidance().has_settled(leaf(own), &(own.period..own.period + 1))
    });
    let was = |outlier: &Adjustment| rows[(outlier.row, outlier.period)];
    let distance = |outlier: &Adjustment| (was(outlier) - outlier.value).abs();
    let farthest = found.iter().max_by(|one, other| distance(one).total_cmp(&distance(other)))?;
    let name = hierarchy.name(hierarchy.n_upper() + leaf(farthest));
    let of = if hierarchy.n_upper() == 0 { String::new() } else { format!(" for \"{name}\"") };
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
