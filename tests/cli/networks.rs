//! The networks, as the command gives them.

use crate::support::{Folder, assert_adds_up, number, sales};

const KEYS: [&str; 2] = ["region", "store"];

#[test]
fn each_works_with_reconcilers_intervals_and_backtests() {
    let folder = Folder::with_sales(&sales());
    for name in [
        "hired",
        "rnn",
        "deepar",
        "nbeats",
        "tft",
        "hiere2e",
        "gphf",
        "deep-factors",
        "deepglo",
        "dcrnn",
        "sharq",
    ] {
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
fn a_model_s_own_paths_are_scored_beside_seasonal_naive() {
    let flags = "--model deepar:epochs=1 --horizon 2 --windows 1 --interval-method model --metric coverage";
    let output = Folder::with_sales(&sales()).succeed(&format!("evaluate sales.csv {flags}"));
    assert!(output.rows().iter().any(|row| number(row, "value") > 0.0));
    assert!(output.stderr.contains("Seasonal naive draws no paths"), "{}", output.stderr);
}

#[test]
fn what_hired_learned_is_written() {
    let folder = Folder::with_sales(&sales());
    let mut charts: Vec<_> = folder
        .succeed("forecast sales.csv --model hired:epochs=2 --table learned")
        .rows()
        .into_iter()
        .map(|row| row["chart"].split(", ").next().unwrap().to_owned())
        .collect();
    charts.dedup();
    let titles = [
        "Training curves",
        "Basis functions",
        "Weights on recent values",
        "The two parts of a forecast",
        "Map of the embeddings",
        "Representative series",
        "Incoherence by level",
    ];
    assert_eq!(charts, titles.map(|title| format!("hired:epochs=2: {title}")));
    assert!(folder.run("forecast sales.csv --model ets --table learned").stderr.contains("Use a network"));
}

#[test]
fn the_two_parts_of_hired_add_up_to_its_forecast() {
    let folder = Folder::with_sales(&sales());
    let line = "forecast sales.csv --model hired:epochs=2 --horizon 3 --reconcile none";
    let (forecasts, learned) =
        (folder.succeed(line).rows(), folder.succeed(&format!("{line} --table learned")).rows());
    for (step, total) in (1..=3).zip(&forecasts) {
        let part = |name: &str| {
            let mut ahead =
                learned.iter().filter(|row| row["label"] == step.to_string() && row["line"] == name);
            number(ahead.find(|row| row["chart"].ends_with("forecast, Total")).unwrap(), "value")
        };
        let sum = part("From recent values") + part("From shared patterns");
        assert!((sum / number(total, "forecast") - 1.0).abs() < 1e-5 && part("From shared patterns") != 0.0);
    }
}

#[test]
fn a_network_can_be_trained_once_for_all_windows() {
    let folder = Folder::with_sales(&sales());
    let line = "evaluate sales.csv --model rnn:epochs=1 --model theta --horizon 3 --windows 2 --by window";
    let [each, once] = ["", " --fit-once"].map(|flag| folder.succeed(&format!("{line}{flag}")));
    assert!(once.stderr.contains("Still fitted in each window: \"theta\""), "{}", once.stderr);
    let first = each.rows()[0]["window"].clone();
    for (each, once) in each.rows().iter().zip(once.rows()) {
        let is_refitted = each["model"] != "rnn:epochs=1" || each["window"] == first;
        assert_eq!(each["value"] == once["value"], is_refitted, "{each:?}");
    }
    assert!(
        folder
            .run(&format!("{line} --fit-once --metric coverage"))
            .stderr
            .contains("a new fit in each window")
    );
}

#[test]
fn on_the_mean_scale_a_sum_counts_as_the_mean_of_its_parts() {
    let row = |month: usize| {
        let north = if month == 6 { 20 } else { 10 };
        format!("2020-0{month},North,a,{north}\n2020-0{month},North,b,{north}\n2020-0{month},South,c,30\n")
    };
    let folder =
        Folder::with_sales(&format!("date,region,store,sales\n{}", (1..=6).map(row).collect::<String>()));
    let line = "evaluate sales.csv --structure region/store --model naive --horizon 1 --metric wape --metric mean-scale-wape";
    let rows = folder.succeed(line).rows();
    let of_regions = |metric: &str| {
        number(rows.iter().find(|row| row["level"] == "region" && row["metric"] == metric).unwrap(), "value")
    };
    assert!(
        (of_regions("wape") - 20.0 / 70.0).abs() < 1e-5
            && (of_regions("mean-scale-wape") - 10.0 / 50.0).abs() < 1e-5
    );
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
