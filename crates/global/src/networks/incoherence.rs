//! How far a network's forecasts are from adding up.

use ndarray::Array2;
use tiercast_series::Level;
use tiercast_spec::{Exhibit, Form, Trace};

use super::data::Data;
use super::n_leaves;

/// The WAPE between a level's forecasts and the means of their leaves' forecasts, as the HiReD paper has it.
///
/// Nothing, where no sum has a forecast of its own.
pub(super) fn chart(data: &Data, forecasts: &Array2<f64>) -> Option<Exhibit> {
    let hierarchy = &data.task.hierarchy;
    if data.design.first_series == hierarchy.n_upper() {
        return None;
    }
    let about = "How far each level's forecasts are from the sums of the bottom ones, before any reconciler.";
    let (gaps, uppers) =
        (hierarchy.gaps(forecasts.view()), &hierarchy.levels()[..hierarchy.levels().len() - 1]);
    let share = |level: &Level| {
        let (mut apart, mut size) = (0.0, f64::MIN_POSITIVE);
        for series in level.series.clone() {
            for (gap, forecast) in gaps.row(series).iter().zip(forecasts.row(series)) {
                apart += gap.abs() / n_leaves(hierarchy, series);
                size += (forecast - gap).abs() / n_leaves(hierarchy, series);
            }
        }
        (1e5 * apart / size).round() / 1e3
    };
    Some(Exhibit {
        labels: uppers.iter().map(|level| level.title.clone()).collect(),
        traces: vec![Trace::new("Gap", uppers.iter().map(share).collect())],
        ..Exhibit::new(Form::Bars, "Incoherence by level", about, ("Level", "Gap, in percent"))
    })
}
