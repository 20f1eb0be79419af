//! The networks, as the command gives them.

use crate::support::{Folder, assert_adds_up, number, sales};

const KEYS: [&str; 2] = ["region", "store"];

#[test]
fn each_works_with_reconcilers_intervals_and_backtests() {
    let folder = Folder::with_sales(&sales());
    for name in ["hired", "rnn", "deepar", "nbeats", "tft", "hiere2e", "gphf"] {
        let flags =
            format!("sales.csv --model {name}:epochs=1 --horizon 3 --reconcile auto --reconcile top-down");
        let rows = folder.succeed(&format!("forecast {flags} --intervals 80")).rows();
        assert_adds_up(&rows, &KEYS);
        assert!(rows.iter().all(|row| number(row, "lo_80") < number(row, "hi_80")), "{name}");
        let scores = folder.succeed(&format!("evaluate {flags} --windows 2")).rows();
        assert!(scores.len() == 8 && scores.iter().all(|row| number(row, "value") > 0.0), "{name}");
    }
}

#[test]
fn a_model_s_own_paths_are_reconciled_and_written() {
    let folder = Folder::with_sales(&sales());
    let line = |model: &str| {
        format!("forecast sales.csv --model {model} --horizon 2 --interval-method model --table paths")
    };
    let mut rows = folder.succeed(&line("deepar:epochs=1,paths=3")).rows();
    let paths: Vec<_> = rows[0].keys().filter(|column| column.starts_with("path")).cloned().collect();
    assert!(paths.len() == 3 && rows[0][&paths[0]] != rows[0][&paths[1]]);
    rows.iter_mut().for_each(|row| drop(row.insert("forecast".into(), row[&paths[2]].clone())));
    assert_adds_up(&rows, &KEYS);
    assert!(folder.run(&line("ets")).stderr.contains("draws no sample paths of its own"));
}

#[test]
fn what_hired_learned_is_written() {
    let folder = Folder::with_sales(&sales());
    let mut charts: Vec<_> = folder
        .succeed("forecast sales.csv --model hired:epochs=2 --table learned")
        .rows()
        .into_iter()
        .map(|row| row["chart"].clone())
        .collect();
    charts.dedup();
    let titles = [
        "Training curves",
        "Basis functions",
        "Weights on recent values",
        "Map of the embeddings",
        "Representative series",
        "Incoherence by level",
    ];
    assert_eq!(charts, titles.map(|title| format!("hired:epochs=2: {title}")));
    assert!(folder.run("forecast sales.csv --model ets --table learned").stderr.contains("Use a network"));
}

#[test]
fn one_outlier_is_not_taken_for_divergence() {
    let row = |quarter: usize| {
        let usual = 100 + 20 * (quarter % 4);
        format!(
            "{} Q{},{}\n",
            1900 + quarter / 4,
            1 + quarter % 4,
            if quarter == 380 { 30 * usual } else { usual }
        )
    };
    let folder = Folder::with_sales(&format!("date,sales\n{}", (0..400).map(row).collect::<String>()));
    // Only some seeds put the outlier in the batches that are checked.
    for seed in 0..6 {
        folder.succeed(&format!(
            "forecast sales.csv --model deepar:output=gaussian,epochs=4 --horizon 1 --seed {seed}"
        ));
    }
}

#[test]
fn a_rate_that_is_far_too_high_is_refused() {
    let folder = Folder::with_sales(&sales());
    for model in ["deepar:", "deepar:output=gaussian,", "nbeats:loss=squared,", "hiere2e:"] {
        let output = folder.run(&format!("forecast sales.csv --model {model}rate=10,epochs=2,held-back=0"));
        assert!(output.code == Some(1) && output.stderr.contains("diverged"), "{model} {}", output.stderr);
    }
}
