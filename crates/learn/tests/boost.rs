//! The booster and its objectives.

use rand::Rng;
use tiercast_learn::boost::{Binner, Booster, Forest, Kind, Rows, Settings, Stride, Validation};
use tiercast_learn::{Objective, Slope, Squared, Tweedie, generator};

const KINDS: [Kind; 3] = [Kind::Numeric, Kind::Categorical, Kind::Numeric];

/// A number that is sometimes missing, a label, and a number that means nothing.
struct Data {
    features: Vec<f32>,
    targets: Vec<f32>,
}

impl Data {
    fn new(count: usize, seed: u32, noise: f32, truth: impl Fn(f32, u8) -> f32) -> Self {
        let mut random = generator(seed, 0);
        let (mut features, mut targets) = (Vec::new(), Vec::new());
        for _ in 0..count {
            let number =
                if random.random_bool(0.1) { f32::NAN } else { f32::from(random.random_range(0..100_u8)) };
            let label = random.random_range(0..12_u8);
            features.extend([number, f32::from(label), random.random()]);
            targets.push(truth(number, label) + noise * (random.random::<f32>() - 0.5));
        }
        Self { features, targets }
    }

    fn binner(&self) -> Binner {
        Binner::new(KINDS.to_vec(), &self.features)
    }

    fn cells(&self, binner: &Binner) -> Vec<u8> {
        let mut cells = vec![0; self.features.len()];
        self.features.chunks(3).zip(cells.chunks_mut(3)).for_each(|(row, bins)| binner.bin(row, bins));
        cells
    }

    fn squared(&self) -> Box<dyn Objective> {
        Box::new(Squared::new(self.targets.clone(), Vec::new()))
    }

    fn booster(&self, settings: Settings, objective: Box<dyn Objective>) -> Booster {
        Booster::new(settings, &self.binner(), Rows::new(self.cells(&self.binner()), 3), objective)
    }

    fn train(&self, settings: Settings, rounds: usize) -> (Forest, Vec<f32>) {
        let mut booster = self.booster(settings, self.squared());
        for _ in 0..rounds {
            booster.add_tree().unwrap();
        }
        booster.finish()
    }
}

fn smooth(number: f32, label: u8) -> f32 {
    f32::from(label % 5) + if number.is_nan() { 7.0 } else { (number / 20.0).sin() + 1.0 }
}

fn stump() -> Settings {
    Settings { leaves: 2, rate: 1.0, ..Settings::default() }
}

#[track_caller]
fn assert_close(found: &[f32], expected: &[f32]) {
    assert!(
        found.len() == expected.len()
            && found.iter().zip(expected).all(|(left, right)| (left - right).abs() < 1e-3)
    );
}

#[test]
fn one_split_finds_a_threshold_a_set_of_labels_or_the_missing_values() {
    let rules: [fn(f32, u8) -> bool; 4] = [
        |number, _| number < 30.0,
        |number, _| number >= 30.0,
        |number, _| number.is_nan(),
        |_, label| [1, 4, 5, 11].contains(&label),
    ];
    for rule in rules {
        let data = Data::new(2000, 1, 0.0, |number, label| f32::from(rule(number, label)));
        assert_close(&data.train(stump(), 1).1, &data.targets);
    }
}

#[test]
fn penalties_shrink_leaves_by_their_formula_and_leaves_keep_their_fewest_rows() {
    let features = (0..10_u8).flat_map(|row| [f32::from(row), 0.0, 0.0]).collect();
    let data = Data { features, targets: [[4.0; 2].as_slice(), &[-1.0; 8]].concat() };
    let first_leaf = |settings| data.train(Settings { min_rows: 1, ..settings }, 1).1[0];
    assert_close(&[first_leaf(stump()), first_leaf(Settings { l1: 2.0, l2: 1.0, ..stump() })], &[4.0, 2.0]);
    assert_close(&data.train(Settings { min_rows: 4, ..stump() }, 1).1[..4], &[1.5; 4]);
}

#[test]
fn training_fits_the_signal_and_credits_the_features_that_carry_it() {
    let data = Data::new(6000, 2, 0.5, smooth);
    let (forest, _) = data.train(Settings::default(), 80);
    let fresh = Data::new(2000, 3, 0.0, smooth);
    let mut predictions = vec![0.0; 2000];
    forest.predict(&fresh.cells(&data.binner()), &mut predictions);
    assert!(fresh.squared().loss(&predictions) < 0.003);
    let gains = forest.importance();
    assert!(gains[2] < 0.01 * gains[0].min(gains[1]), "{gains:?}");
}

#[test]
fn in_training_each_row_follows_the_splits_whatever_the_size_of_its_leaf() {
    for (count, row_share) in [(1, 1.0), (17, 1.0), (700, 0.5), (70_001, 1.0), (70_001, 0.02)] {
        let data = Data::new(count, 1, 3.0, smooth);
        let (forest, fitted) =
            data.train(Settings { leaves: 200, min_rows: 1, row_share, ..Settings::default() }, 3);
        let mut predicted = vec![0.0; count];
        forest.predict(&data.cells(&data.binner()), &mut predicted);
        assert_close(&fitted, &predicted);
    }
}

#[test]
fn the_forest_is_the_same_on_any_number_of_threads_and_differs_by_seed() {
    let data = Data::new(70_000, 4, 2.0, smooth);
    let train = |threads, seed| {
        let settings = Settings {
            row_share: 0.7,
            feature_share: 0.7,
            stride: Stride::Exact,
            l2: 1.0,
            seed,
            ..Settings::default()
        };
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| data.train(settings, 4))
    };
    let (forest, fitted) = train(1, 0);
    assert!([2, 3, 7].iter().all(|&threads| train(threads, 0) == (forest.clone(), fitted.clone())));
    assert_ne!(train(1, 1).0, forest);

    // Rows that a tree did not learn from are still moved by it.
    let mut predictions = vec![0.0; fitted.len()];
    forest.predict(&data.cells(&data.binner()), &mut predictions);
    assert_eq!(predictions, fitted);
}

#[test]
fn validation_finds_the_round_at_which_overfitting_begins() {
    let (data, held_out) = (Data::new(300, 5, 8.0, smooth), Data::new(2000, 6, 8.0, smooth));
    let mut booster = data.booster(Settings { min_rows: 2, ..Settings::default() }, data.squared());
    let mut validation = Validation::new(Rows::new(held_out.cells(&data.binner()), 3), held_out.squared());
    let (mut training, mut losses) = (Vec::new(), Vec::new());
    while !validation.has_stalled(10) {
        training.push(booster.add_tree().unwrap());
        losses.push(validation.follow(&booster));
    }
    let best = validation.best_rounds();
    assert!(training.is_sorted_by(|before, after| after < before));
    let (last_gain, _) =
        (1..).zip(&losses).fold(
            (0, f64::INFINITY),
            |gain, (round, &loss)| {
                if loss < 0.995 * gain.1 { (round, loss) } else { gain }
            },
        );
    assert!(
        best > 3 && losses.len() == last_gain + 10 && losses.iter().all(|&loss| loss >= losses[best - 1])
    );
}

#[test]
fn validation_stalls_on_gains_that_are_too_small_for_the_rate() {
    let (data, held_out) = (Data::new(5000, 5, 8.0, smooth), Data::new(5000, 6, 8.0, smooth));
    let losses_at = |rate| {
        let mut booster = data.booster(Settings { leaves: 4, rate, ..Settings::default() }, data.squared());
        let mut validation =
            Validation::new(Rows::new(held_out.cells(&data.binner()), 3), held_out.squared());
        let mut losses = Vec::new();
        while !validation.has_stalled(5) {
            booster.add_tree().unwrap();
            losses.push(validation.follow(&booster));
        }
        losses
    };
    let [usual, slow] = [0.05, 0.005].map(losses_at);
    let (before, last) = (usual[usual.len() - 6], usual[usual.len() - 1]);
    assert!(0.995 * before <= last && last < before, "{before} {last}");
    assert!((slow[slow.len() - 1] / last - 1.0).abs() < 0.01);
}

#[test]
fn too_long_a_step_is_reported() {
    let data = Data::new(500, 7, 0.0, smooth);
    let mut booster = data.booster(Settings { rate: 2.5, ..Settings::default() }, data.squared());
    assert!((0..5).any(|_| booster.add_tree().is_err()));
}

#[test]
fn tweedie_learns_the_mean_of_targets_that_are_mostly_zero() {
    let data =
        Data::new(
            20_000,
            8,
            0.0,
            |number, label| if number % 4.0 == 0.0 { f32::from(label % 2) * 8.0 + 4.0 } else { 0.0 },
        );
    let mut booster = data.booster(
        Settings { min_rows: 9000, rate: 0.5, ..stump() },
        Box::new(Tweedie::new(data.targets.clone(), Vec::new(), 1.3)),
    );
    for _ in 0..40 {
        booster.add_tree().unwrap();
    }
    let fitted = booster.finish().1;
    for parity in [0.0, 1.0] {
        let sum = |values: &[f32]| {
            values
                .iter()
                .zip(data.features.chunks(3))
                .filter(|(_, row)| row[1] % 2.0 == parity)
                .map(|(value, _)| value)
                .sum::<f32>()
        };
        assert!((sum(&fitted) / sum(&data.targets) - 1.0).abs() < 0.05);
    }
}

#[test]
fn slopes_match_finite_differences_and_a_perfect_fit_has_no_loss() {
    let (targets, weights, scores) = (vec![0.0, 1.0, 3.5], vec![1.0, 0.5, 2.0], [0.3, -0.4, 1.0]);
    let objectives: [Box<dyn Objective>; 2] = [
        Box::new(Squared::new(targets.clone(), weights.clone())),
        Box::new(Tweedie::new(targets.clone(), weights, 1.2)),
    ];
    for mut objective in objectives {
        assert!(objective.loss(&targets).abs() < 1e-4);
        let mut slopes = [Slope::default(); 3];
        let loss = objective.slopes(&scores, &mut slopes);
        let link = objective.link();
        for (row, slope) in slopes.iter().enumerate() {
            let mut moved = |by: f32| {
                let mut scores = scores;
                scores[row] += by;
                3.0 * objective.loss(&scores.map(|score| link.predict(score)))
            };
            let (below, at, above) = (moved(-0.05), moved(0.0), moved(0.05));
            assert!((at - 3.0 * loss).abs() < 1e-4);
            assert!(((above - below) / 0.1 - f64::from(slope.gradient)).abs() < 5e-3);
            assert!(((above - 2.0 * at + below) / 0.0025 - f64::from(slope.hessian)).abs() < 2e-2);
        }
    }
}
