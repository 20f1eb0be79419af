//! Forecasts that agree across lengths of period.

use ndarray::{Array2, ArrayView1, Axis, s};
use tiercast_core::{Fitted, History, Panel, Task, temporal};
use tiercast_spec::{Control, DateParts, Diagnostic, Frequency, Model, Named};

use crate::constraints::solve;
use crate::support::{assert_close, distance, fit, hierarchy, noise, prepare, single, task};

fn blend(
    model: &str,
    task: &Task,
    history: &History,
    spans: &[usize],
) -> Result<Box<dyn Fitted>, Diagnostic> {
    let model: Named<Model> = model.parse().unwrap();
    temporal::forecaster(&model.method, task, &(), spans)?.fit(history)
}

fn sales(seed: u64, periods: usize) -> Vec<f64> {
    let mut noise = noise(seed);
    (0..periods)
        .map(|period| 50.0 + 0.3 * period as f64 + 2.0 * (period % 12) as f64 + 4.0 * noise())
        .collect()
}

fn mean_square(errors: ArrayView1<f64>) -> f64 {
    let present: Vec<_> = errors.iter().filter(|error| !error.is_nan()).collect();
    present.iter().map(|error| error.powi(2)).sum::<f64>() / present.len() as f64
}

#[test]
fn the_blend_equals_weighted_least_squares_on_the_temporal_summing_matrix() {
    // 101 periods leave a remainder at the start, and 4 and 6 do not nest.
    for spans in [&[3, 12][..], &[4, 6], &[2, 3, 4, 6, 12]] {
        let (hierarchy, panel) = single(&sales(1, 101));
        let (mut normal, mut right) = (Array2::zeros((24, 24)), Array2::zeros((24, 1)));
        for &span in [1].iter().chain(spans) {
            let fitted = fit("theta", &task(&hierarchy, 12 / span, 24 / span), &panel.history().summed(span));
            let sums =
                Array2::from_shape_fn((24 / span, 24), |(block, period)| f64::from(period / span == block));
            let variance = mean_square(fitted.residuals(101).row(0));
            normal += &(sums.t().dot(&sums) / variance);
            right += &(sums.t().dot(&fitted.forecast(24 / span).t()) / variance);
        }
        let expected = solve(normal.view(), right.view()).unwrap().column(0).to_vec();
        let blended = blend("theta", &task(&hierarchy, 12, 17), panel.history(), spans).unwrap();
        assert_close(&blended.forecast(17), &expected[..17], 1e-10);
        assert_close(&blended.series(0, 5).values, &expected[..5], 1e-10);
    }
}

#[test]
fn few_errors_give_structural_weights_with_a_note() {
    // The last period is 4 and the last pair sums to 14. The pair and its periods each take half the gap.
    let (hierarchy, panel) = single(&[1.0, 2.0, 3.0, 5.0, 10.0, 4.0]);
    let blended = blend("naive", &task(&hierarchy, 1, 2), panel.history(), &[2]).unwrap();
    assert_close(&blended.forecast(2), &[5.5, 5.5], 1e-12);
    assert!(blended.notes()[0].message.starts_with("In sums of 2 periods: 1 series has too few past errors"));
}

#[test]
fn a_replay_blends_only_what_was_known_then() {
    let (hierarchy, panel) = single(&[1.0, 2.0, 3.0, 5.0, 10.0, 4.0]);
    let blended = blend("naive", &task(&hierarchy, 1, 2), panel.history(), &[2]).unwrap();
    assert_close(&blended.replay(6, 3).unwrap(), blended.forecast(3).as_slice().unwrap(), 1e-12);
    // Pairs are forecast as 8, and periods as 5.
    assert_close(&blended.replay(4, 2).unwrap(), &[4.5, 4.5], 1e-12);
    // Periods are forecast as 10. The pair under way has 10 already, which leaves −2.
    assert_close(&blended.replay(5, 3).unwrap(), &[6.0, 7.0, 7.0], 1e-12);
}

#[test]
fn any_model_adds_up_both_ways_however_it_is_sliced() {
    let hierarchy = hierarchy("store; a; b; c", "store");
    let mut values =
        Array2::from_shape_vec((3, 62), [sales(1, 62), sales(2, 62), sales(3, 62)].concat()).unwrap();
    values.slice_mut(s![2, ..50]).fill(f64::NAN);
    let panel = Panel::new(&hierarchy, values.into_shared(), None);
    let date = |period: usize| DateParts {
        year: (period / 12) as i16,
        month: 1 + (period % 12) as i8,
        ..DateParts::default()
    };
    let task =
        Task { calendar: Some((Frequency::Month, (0..67).map(date).collect())), ..task(&hierarchy, 12, 5) };
    for name in ["ets", "trees:rounds=8,loss=hierarchical,spans=month+quarter"] {
        let model: Named<Model> = name.parse().unwrap();
        let forecaster =
            temporal::forecaster(&model.method, &task, &(), &temporal::usual_spans(Frequency::Month, 12))
                .unwrap();
        let (mut training, mut done) = (forecaster.train(panel.history()).unwrap(), 0.0);
        while done < 1.0 {
            training.advance(1e-4);
            assert!(training.share_done() >= done);
            done = training.share_done();
        }
        let fitted = training.finish().unwrap();
        let base = fitted.forecast(5);
        assert_eq!(base, forecaster.fit(panel.history()).unwrap().forecast(5));
        assert!(distance(base.view(), fit(name, &task, panel.history()).forecast(5).view()) > 1e-4);
        assert!(
            fitted
                .notes()
                .iter()
                .any(|note| note.message.contains("12 periods: 1 series is too short") && note.series == [3])
        );
        let mint = prepare("mint-shrink", &hierarchy, panel.history(), &*fitted).unwrap();
        let quarter = mint.apply(&hierarchy, base.view()).unwrap().slice(s![.., ..3]).sum_axis(Axis(1));
        assert_close(&[quarter[0]], &[quarter.slice(s![1..]).sum()], 1e-12);
    }
}

#[test]
fn what_cannot_be_blended_is_refused() {
    let (hierarchy, panel) = single(&sales(1, 30));
    for (model, spans, fault) in [
        (
            "ets",
            &[3, 12][..],
            "takes 36 periods of history, and this fit has 30 periods. Choose lengths of at most 10",
        ),
        ("ets", &[0], "cannot hold 0 periods"),
        ("ets", &[365, 7], "7 and 365 periods do not end together"),
        ("base:file=mine.csv", &[3], "Your own forecasts cannot be made again"),
    ] {
        let problem = blend(model, &task(&hierarchy, 12, 6), panel.history(), spans).err().unwrap();
        assert!(
            problem.to_string().contains(fault) && problem.control == Some(Control::Temporal),
            "{problem}"
        );
    }
}
