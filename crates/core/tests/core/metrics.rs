use ndarray::{Array2, array};
use tiercast_core::{Errors, Panel};
use tiercast_spec::{Metric, Score};

use crate::support::{assert_close, hierarchy, single};

#[test]
fn each_metric_matches_a_hand_calculation() {
    let (hierarchy, panel) = single(&[1.0, 3.0, 2.0, 6.0, 5.0, 8.0]);
    for (metric, season, expected) in [
        (Metric::Mae, 1, 1.5),
        (Metric::Rmse, 1, 1.581139),
        (Metric::Mase, 1, 0.642857),
        (Metric::Mase, 2, 0.75),
        (Metric::Mase, 4, 0.642857),
        (Metric::Rmsse, 2, 0.597614),
        (Metric::Msse, 2, 2.5 / 7.0),
        (Metric::RelativeMae, 1, 1.0),
        (Metric::RelativeMse, 1, 1.0),
        (Metric::Wape, 1, 0.230769),
        (Metric::Smape, 1, 0.233766),
        (Metric::Bias, 1, -1.0 / 13.0),
    ] {
        let mut errors = Errors::default();
        errors.add_window(
            &panel.history_before(&hierarchy, 4),
            season,
            array![[6.0, 6.0]].view(),
            panel.actuals(4..6),
        );
        assert_close(&errors.scores(&hierarchy, metric).overall.value, &[expected], 1e-6);
    }
}

fn scores(values: Array2<f64>, windows: &[(usize, [f64; 3])], metric: Metric) -> Vec<(Option<f64>, usize)> {
    let hierarchy = hierarchy("store; a; b", "store");
    let panel = Panel::new(&hierarchy, values.into_shared(), None);
    let mut errors = Errors::default();
    for (origin, forecasts) in windows {
        let forecasts = Array2::from_shape_vec((3, 1), forecasts.to_vec()).unwrap();
        errors.add_window(
            &panel.history_before(&hierarchy, *origin),
            1,
            forecasts.view(),
            panel.actuals(*origin..origin + 1),
        );
    }
    let scores = errors.scores(&hierarchy, metric);
    scores
        .levels
        .into_iter()
        .chain([scores.overall])
        .map(|Score { value, omitted }| (value, omitted))
        .collect()
}

#[test]
fn scaled_errors_average_levels_while_absolute_ones_pool_series() {
    let values = array![[0.0, 1.0, 2.0, 3.0], [0.0, 3.0, 6.0, 9.0]];
    let windows = [(2, [16.0, 3.0, 6.0]), (3, [12.0, 3.0, 18.0])];
    assert_eq!(
        scores(values.clone(), &windows, Metric::Rmsse),
        [(Some(1.0), 0), (Some(1.0), 0), (Some(1.0), 0)]
    );
    assert_eq!(
        scores(values.clone(), &windows[..1], Metric::Rmsse),
        [(Some(2.0), 0), (Some(0.5), 0), (Some(1.25), 0)]
    );
    assert_eq!(scores(values, &windows, Metric::Mae), [(Some(4.0), 0), (Some(2.5), 0), (Some(3.0), 0)]);
}

#[test]
fn an_undefined_score_is_left_out_and_counted() {
    let constant = array![[5.0, 5.0, 5.0], [0.0, 2.0, 4.0]];
    assert_eq!(
        scores(constant, &[(2, [9.0, 6.0, 8.0])], Metric::Rmsse),
        [(Some(0.0), 0), (Some(2.0), 1), (Some(1.0), 1)]
    );
    for metric in [Metric::Mase, Metric::Wape, Metric::RelativeMae] {
        assert_eq!(
            scores(Array2::zeros((2, 3)), &[(2, [0.0; 3])], metric),
            [(None, 1), (None, 2), (None, 3)]
        );
    }
}
