//! A task, restated for sums over longer periods.

use ndarray::Array2;
use tiercast_fitting::Task;
use tiercast_series::Covariate;
use tiercast_spec::{Frequency, Timeline};

/// The task with a horizon of whole cycles. The added periods repeat the dates and covariates of the
/// latest season.
pub(super) fn rounded_up(task: &Task, cycle: usize) -> Task {
    task.lengthened(task.timeline.horizon.next_multiple_of(cycle) - task.timeline.horizon)
}

/// The task for blocks of `span` periods, of which one ends after the first `periods`.
pub(super) fn task(finest: &Task, span: usize, periods: usize) -> Task {
    let (Timeline { horizon, season }, spare) = (finest.timeline, periods % span);
    let calendar = finest.calendar.as_ref().and_then(|(frequency, dates)| {
        let middles = dates.iter().skip(spare + span / 2).step_by(span).copied();
        Some((frequency.summed(span, season)?, middles.collect()))
    });
    // A block that fills the season may have a season of its own, as days have in hourly data.
    let own_season = calendar.as_ref().map(|(frequency, _): &(Frequency, _)| frequency.season());
    let season = match own_season.filter(|own| periods / span >= 3 * own) {
        _ if season > span && season.is_multiple_of(span) => season / span,
        Some(own) if season > 1 => own,
        _ => 1,
    };
    let amounts = finest.covariates.iter().filter(|covariate| !covariate.is_label);
    Task {
        timeline: Timeline { horizon: horizon / span, season },
        calendar,
        covariates: amounts.map(|covariate| block_means(covariate, span, spare)).collect(),
        ..finest.clone()
    }
}

fn block_means(covariate: &Covariate, span: usize, spare: usize) -> Covariate {
    let blocks: Vec<_> = covariate.step_of_period.get(spare..).unwrap_or_default().chunks(span).collect();
    let mean = |(group, block): (usize, usize)| {
        let values = blocks[block].iter().flatten().map(|&step| covariate.values[(group, step as usize)]);
        let present = values.filter(|value| !value.is_nan());
        let (sum, count) = present.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
        sum / count
    };
    Covariate {
        name: covariate.name.clone(),
        is_label: false,
        is_known_ahead: covariate.is_known_ahead,
        values: Array2::from_shape_fn((covariate.values.nrows(), blocks.len()), mean),
        group_of_row: covariate.group_of_row.clone(),
        step_of_period: (0..blocks.len() as u32).map(Some).collect(),
    }
}
