use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tiercast_core::{HierarchicalLoss, Partition, Ragged};
use tiercast_learn::{Objective, Slope};

use crate::support::noise;

fn slopes(loss: &mut HierarchicalLoss, predictions: &[f32]) -> (f64, Vec<Slope>) {
    let mut slopes = vec![Slope::default(); predictions.len()];
    (loss.slopes(predictions, &mut slopes) * predictions.len() as f64, slopes)
}

#[test]
fn the_papers_two_by_two_example() {
    let levels = [Partition::whole(2), Partition::singles(2)];
    let mut loss = HierarchicalLoss::new(Ragged::new([0, 0], 2), vec![0.0; 4], &levels, &levels);
    let expected = [1.75, 2.25, 2.75, 3.25].map(|gradient| Slope { gradient, hessian: 9.0 / 16.0 });
    assert_eq!(slopes(&mut loss, &[1.0, 2.0, 3.0, 4.0]), (13.75, expected.to_vec()));
}

#[test]
fn the_best_constant_is_the_mean() {
    let levels = [Partition::whole(2), Partition::singles(2)];
    assert_eq!(
        HierarchicalLoss::new(Ragged::new([0, 0], 2), vec![1.0, 2.0, 4.0, 9.0], &levels, &levels).start(),
        4.0
    );
}

const SERIES: usize = 7;
const PERIODS: usize = 6;

/// Random, nested, single and whole groupings, with weights.
fn partitions(count: usize) -> impl Strategy<Value = Vec<Partition>> {
    let blocks =
        (1..=count as u32).prop_map(move |size| (0..count as u32).map(|member| member / size).collect());
    let groups = prop_oneof![blocks, prop::collection::vec(0..4_u32, count)];
    prop::collection::vec(
        (groups, 0.2..3.0).prop_map(|(group_of, weight)| Partition { group_of, weight }),
        1..6,
    )
}

/// The definition, group by group.
fn plain_loss(errors: &[(usize, usize, f64)], levels: &[Partition], spans: &[Partition]) -> f64 {
    let groups = |all: &[Partition]| {
        let total: f64 = all.iter().map(|partition| partition.weight).sum();
        let each = all.iter().flat_map(|partition| (0..8).map(move |group| (partition, group)));
        let members = |partition: &Partition, group| {
            (0..partition.group_of.len()).filter(|&member| partition.group_of[member] == group).collect()
        };
        each.map(|(partition, group)| (members(partition, group), partition.weight / total))
            .filter(|(members, _): &(Vec<usize>, f64)| !members.is_empty())
            .collect::<Vec<_>>()
    };
    let mut loss = 0.0;
    for (series, series_weight) in groups(levels) {
        for (periods, periods_weight) in groups(spans) {
            let sum: f64 = errors
                .iter()
                .filter(|cell| series.contains(&cell.0) && periods.contains(&cell.1))
                .map(|cell| cell.2)
                .sum();
            loss += series_weight * periods_weight * sum * sum / (2 * series.len() * periods.len()) as f64;
        }
    }
    loss
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn value_gradient_hessian_and_curvature_match_the_definition_on_ragged_panels(
        levels in partitions(SERIES),
        spans in partitions(PERIODS),
        starts in prop::collection::vec(prop_oneof![Just(0), 0..=PERIODS], SERIES),
        seed in any::<u64>(),
    ) {
        let cells: Vec<_> = starts.iter().enumerate().flat_map(|(series, &start)| (start..PERIODS).map(move |period| (series, period))).collect();
        let mut noise = noise(seed);
        let [targets, predictions, direction] = [(); 3].map(|()| cells.iter().map(|_| noise() as f32).collect::<Vec<_>>());
        let plain = |change: &dyn Fn(usize) -> f64| {
            let error = |cell: usize| f64::from(predictions[cell]) - f64::from(targets[cell]) + change(cell);
            let errors: Vec<_> = cells.iter().enumerate().map(|(cell, &(series, period))| (series, period, error(cell))).collect();
            plain_loss(&errors, &levels, &spans)
        };
        let mut loss = HierarchicalLoss::new(Ragged::new(starts, PERIODS), targets.clone(), &levels, &spans);
        let (value, slopes) = slopes(&mut loss, &predictions);
        let at = plain(&|_| 0.0);
        prop_assert!((value - at).abs() < 1e-4 && (loss.loss(&predictions) * cells.len() as f64 - at).abs() < 1e-4);
        for (cell, slope) in slopes.iter().enumerate() {
            let [below, above] = [-0.01, 0.01].map(|step| plain(&|other| if other == cell { step } else { 0.0 }));
            prop_assert!(((above - below) / 0.02 - f64::from(slope.gradient)).abs() < 1e-5);
            prop_assert!(((above - 2.0 * at + below) / 1e-4 - f64::from(slope.hessian)).abs() < 1e-5);
        }
        let [back, forth] = [-1.0, 1.0].map(|sign| plain(&|cell| sign * f64::from(direction[cell])));
        prop_assert!((loss.curvature(&direction).unwrap() - (back - 2.0 * at + forth)).abs() < 1e-4);
    }
}
