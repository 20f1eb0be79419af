//! The default pipeline on real data. `cargo xtask bench accuracy` has the whole comparison.

use crate::support::{Folder, data_folder, number, sales};

#[test]
fn the_default_beats_ets_with_mint_and_keeps_up_with_seasonal_naive() {
    let Some(data) = data_folder() else { return };
    // Traffic's days from this one on repeat its first, which would reward memorising.
    let traffic = data.read("benchmarks/traffic.csv");
    let days = traffic.lines().filter(|line| line.starts_with("date") || *line < "2008-09-24");
    let cut = Folder::with_sales(&days.collect::<Vec<_>>().join("\n"));
    let sets = [
        "benchmarks/tourism-small.csv --horizon 8 --windows 3",
        // Its week slips now and then, and three windows hold too few of those.
        "sales.csv --horizon 7 --windows 12",
        "benchmarks/wiki2.csv --horizon 1 --windows 3",
        "textbook/tourism.csv --horizon 8 --windows 3",
        "textbook/prison.csv --horizon 8 --windows 3",
        "textbook/infant_deaths.csv --horizon 4 --windows 3",
    ];
    let mut against_ets = 1.0;
    for set in sets {
        let rmsse = |flags: &str| {
            let folder = if set.starts_with("sales") { &cut } else { &data };
            let rows = folder.succeed(&format!("evaluate {set} {flags}")).rows();
            number(rows.iter().find(|row| row["level"] == "overall").unwrap(), "value")
        };
        let (auto, naive) = (rmsse(""), rmsse("--model snaive --reconcile none"));
        assert!(auto <= 1.05 * naive, "{set}: {auto} against {naive}");
        against_ets *= (auto / rmsse("--model ets --reconcile mint-shrink")).powf(1.0 / sets.len() as f64);
    }
    assert!(against_ets <= 0.97, "{against_ets}");
}

#[test]
fn the_default_keeps_up_with_seasonal_naive_on_the_examples() {
    for name in ["bird-strikes", "drink-sales", "jobs", "prisoners", "spare-parts", "visitor-nights"] {
        let path = format!("{}/../../web/examples/{name}.csv", env!("CARGO_MANIFEST_DIR"));
        let folder = Folder::with_sales(&std::fs::read_to_string(path).unwrap());
        let rows = folder.succeed("evaluate sales.csv --windows 3 --model auto --model snaive").rows();
        let rmsse = |model: &str| {
            number(
                rows.iter().find(|row| row["model"] == model && row["level"] == "overall").unwrap(),
                "value",
            )
        };
        assert!(
            rmsse("auto") < 1.02 * rmsse("snaive"),
            "{name}: {} against {}",
            rmsse("auto"),
            rmsse("snaive")
        );
    }
}

#[test]
fn the_default_says_what_it_did() {
    let folder = Folder::with_sales(&sales());
    let said = folder.succeed("forecast sales.csv").stderr;
    assert!(said.contains("Each series averages several models") && said.contains("MinT"), "{said}");
}
