//! `tiercast tune` and `tiercast stress`.

use crate::support::{Folder, Row, assert_adds_up, number, sales, sales_with};

const TUNE: &str =
    "tune sales.csv --horizon 4 --trials 6 --space rounds=2..40;rate=0.05..0.5 --teacher theta";

fn column<'a>(rows: &'a [Row], name: &str) -> Vec<&'a str> {
    let mut values = Vec::new();
    rows.iter().for_each(|row| values.extend(Some(&*row[name]).filter(|value| !values.contains(value))));
    values
}

#[test]
fn tune_scores_every_selector_on_every_level() {
    let output = Folder::with_sales(&sales()).succeed(TUNE);
    assert!(output.stdout.starts_with("selector,level,metric,value\n"));
    assert!(output.stderr.contains("when the teacher chooses, ") && !output.stderr.contains("tcv-hier"));
    let (rows, singles) = (output.rows(), ["tcv-lowest", "tcv-hier", "h-pro-top", "h-pro-avg"]);
    let expected = singles
        .iter()
        .flat_map(|name| [name.to_string(), format!("{name}-po")])
        .chain((1..=4).map(|number| format!("ensemble-{number}")));
    assert_eq!(column(&rows, "selector"), expected.chain(["gold".into()]).collect::<Vec<_>>());
    assert_eq!(column(&rows, "level"), ["total", "region", "region/store", "overall"]);
    let overall = |name: &str| {
        number(rows.iter().find(|row| row["selector"] == name && row["level"] == "overall").unwrap(), "value")
    };
    assert!(singles.iter().all(|name| overall("gold") <= overall(name)));
}

#[test]
fn the_test_period_changes_no_selection_but_the_oracle_s() {
    // Against values of zero, bias is undefined and MAE is the size of the forecasts, so it names the selection.
    let sizes = |level: f64| {
        let folder =
            Folder::with_sales(&sales_with(|_, month, value| Some(if month < 32 { value } else { level })));
        let rows = folder.succeed(&format!("{TUNE} --metric mae --keep-last-zeros")).rows();
        let bottom = rows.iter().filter(|row| row["level"] == "region/store");
        bottom.map(|row| (row["selector"].clone(), (number(row, "value") - level).abs())).collect::<Vec<_>>()
    };
    for ((name, low), (_, high)) in sizes(0.0).into_iter().zip(sizes(1000.0)) {
        assert_eq!((low - high).abs() < 1e-9, name != "gold", "{name}: {low} and {high}");
    }
}

#[test]
fn a_tuned_model_is_backtested_to_the_same_score_and_forecasts_the_future() {
    let folder = Folder::with_sales(&sales());
    let flags = "sales.csv --horizon 4 --reconcile none --model h-pro:trials=6,space=rounds=2..40;rate=0.05..0.5,teacher=theta";
    let selected: Vec<_> =
        folder.succeed(TUNE).rows().into_iter().filter(|row| row["selector"] == "ensemble-3").collect();
    assert_eq!(
        column(&folder.succeed(&format!("evaluate {flags}")).rows(), "value"),
        column(&selected, "value")
    );
    assert_adds_up(&folder.succeed(&format!("forecast {flags} --intervals 80")).rows(), &["region", "store"]);
}

#[test]
fn a_killed_study_carries_on_from_its_store() {
    let folder = Folder::with_sales(&sales());
    let (path, size) = (folder.path.join("jobs"), |path: &std::path::Path| path.metadata().unwrap().len());
    for line in [TUNE, "stress sales.csv --model theta --samples 1"] {
        let (line, whole) = (format!("{line} --store jobs"), folder.succeed(line).stdout);
        folder.succeed(&line);
        let full = size(&path);
        assert_eq!((folder.succeed(&line).stdout, size(&path)), (whole.clone(), full));
        std::fs::File::options().write(true).open(&path).unwrap().set_len(full - full / 8 - 5).unwrap();
        assert_eq!(folder.succeed(&line).stdout, whole);
        assert!(size(&path) < full + full / 4);
    }
    folder.write("notes.txt", "Mine");
    assert!(folder.run(&format!("{TUNE} --store notes.txt")).stderr.contains("is no store of jobs"));
    assert_eq!(folder.read("notes.txt"), "Mine");
}

#[test]
fn stress_scores_the_grid_and_its_unchanged_row_is_the_backtest() {
    let folder = Folder::with_sales(&sales());
    let flags =
        "sales.csv --horizon 6 --model ets --model snaive --reconcile ols --reconcile erm --metric mase";
    let output = folder.succeed(&format!("stress {flags} --samples 2"));
    assert!(output.stdout.starts_with("model,reconciler,transform,intensity,sample,level,metric,value\n"));
    assert!(
        output.stderr.contains("holds up best") && output.stderr.contains("σ = 0.5 to 3"),
        "{}",
        output.stderr
    );
    assert!(output.stderr.contains(" + ") && !output.stderr.contains("””"));
    let rows = output.rows();
    assert_eq!(
        (rows.len(), column(&rows, "transform")),
        (4 * 49 * 4, vec!["none", "jitter", "scaling", "magnitude-warp", "time-warp"])
    );
    let unchanged: Vec<_> = rows.into_iter().filter(|row| row["transform"] == "none").collect();
    assert_eq!(
        column(&unchanged, "value"),
        column(&folder.succeed(&format!("evaluate {flags}")).rows(), "value")
    );
}

#[test]
fn an_exported_data_set_gives_its_own_row_of_the_study() {
    let folder = Folder::with_sales(&sales());
    let line = "stress sales.csv --model theta --transform level-shift --samples 1";
    let data = folder.succeed(&format!("{line} --table data")).stdout;
    let lines = data.lines().filter_map(|line| line.strip_prefix("level-shift,4,1,"));
    folder
        .write("changed.csv", &format!("region,store,date,value\n{}", lines.collect::<Vec<_>>().join("\n")));
    let rows: Vec<_> =
        folder.succeed(line).rows().into_iter().filter(|row| row["intensity"] == "4").collect();
    assert_eq!(
        column(&folder.succeed("evaluate changed.csv --model theta").rows(), "value"),
        column(&rows, "value")
    );
}

#[test]
fn refusals_say_what_to_try() {
    let folder = Folder::with_sales(&sales());
    for (line, words) in [
        ("tune sales.csv --model naive", "search space of naive is empty"),
        ("tune sales.csv --space leaves=many", "cannot be \"many\""),
        ("tune sales.csv --trials 0", "from 1 to 10000"),
        ("stress sales.csv --samples 1000", "--samples 833"),
        ("stress sales.csv --model rnn:held-back=999 --samples 1", "Every fit failed"),
        ("stress sales.csv --model naive --samples 1 --table ranks", "One method has no ranks"),
        ("stress sales.csv --metric coverage", "not their intervals"),
    ] {
        let output = folder.run(line);
        assert!(
            output.code != Some(0) && output.stdout.is_empty() && output.stderr.contains(words),
            "{line}: {}",
            output.stderr
        );
    }
}

#[test]
fn a_notebook_s_studies_reach_its_report_and_workbook() {
    let folder = Folder::with_sales(&sales());
    let cells =
        r#"[{"kind":"tune","study":{"student":{"name":"theta"},"trials":3}},{"kind":"stress","samples":1}]"#;
    folder.write(
        "plan.json",
        &format!(r#"{{"format":1,"models":[{{"name":"theta"}},{{"name":"naive"}}],"cells":{cells}}}"#),
    );
    folder.succeed("run plan.json sales.csv --out out");
    assert!(
        folder.read("out/1-tune.csv").contains("gold,overall")
            && folder.read("out/2-stress.csv").contains("time-warp,6,1")
    );
    assert!(
        ["Oracle, unattainable", "Mean ranks"]
            .iter()
            .all(|words| folder.read("out/report.html").contains(words))
    );
    let book: calamine::Xlsx<_> = calamine::open_workbook(folder.path.join("out/workbook.xlsx")).unwrap();
    assert_eq!(calamine::Reader::sheet_names(&book), ["Study 1", "Study 2", "Study 3", "Study 4", "About"]);
}

#[test]
fn a_gap_before_a_window_is_not_bridged_toward_it() {
    // The second history differs only after the gap, which ends where the window starts.
    let with_gap = |start: usize, factor: f64| {
        let value = |month, value| if month < start { value } else { factor * value };
        Folder::with_sales(&sales_with(|_, month, usual| (month + 1 != start).then(|| value(month, usual))))
    };
    let (folder, flags) =
        (with_gap(32, 9.0), "sales.csv --horizon 4 --model naive --missing interpolate --metric mae");
    let mut stressed = folder.succeed(&format!("stress {flags} --samples 1 --transform jitter")).rows();
    stressed.retain(|row| row["transform"] == "none");
    assert_eq!(
        column(&stressed, "value"),
        column(&folder.succeed(&format!("evaluate {flags}")).rows(), "value")
    );

    let (folder, flags) = (with_gap(28, 9.0), "sales.csv --horizon 4 --missing interpolate --model theta");
    let trial = folder
        .succeed(&format!("tune {flags} --space variant=standard --teacher naive --table trials"))
        .rows();
    let windows =
        folder.succeed(&format!("evaluate {flags} --reconcile bottom-up --windows 2 --by window")).rows();
    let first = windows.iter().find(|row| row["level"] == "overall").unwrap();
    assert!((number(&trial[0], "Validation") - number(first, "value")).abs() < 1e-9);
}

#[test]
fn the_same_values_under_other_labels_are_other_jobs() {
    let folder = Folder::with_sales(&sales());
    folder.write("same.csv", &sales().replace("Cedar", "Alder").replace("Dogwood", "Birch"));
    let flags =
        "--structure region/store --model deepar:epochs=1 --space rate=0.02 --teacher naive --horizon 3";
    folder.succeed(&format!("tune sales.csv {flags} --store jobs"));
    let [stored, afresh] =
        ["--store jobs", ""].map(|store| folder.succeed(&format!("tune same.csv {flags} {store}")).stdout);
    assert_eq!(stored, afresh);
}

#[test]
fn tune_compares_with_the_untuned_student_and_says_what_the_space_overrides() {
    let folder = Folder::with_sales(&sales());
    let output = folder.succeed(&format!("{TUNE} --model trees:rounds=25 --table charts"));
    assert!(output.stderr.contains("overrides the student's rounds=25"), "{}", output.stderr);
    let mut untuned = output.rows();
    untuned.retain(|row| row["line"] == "The untuned student");
    let alone = "evaluate sales.csv --horizon 4 --model trees:rounds=25 --reconcile bottom-up";
    assert_eq!(column(&untuned, "value"), column(&folder.succeed(alone).rows(), "value"));

    let trials = folder
        .succeed("tune sales.csv --horizon 4 --model trees:loss=hierarchical --trials 1 --table trials");
    assert!(trials.rows()[0].contains_key("strategy") && !trials.rows()[0].contains_key("loss"));
}

#[test]
fn stress_names_no_winner_among_equals_and_harsh_is_harsher_than_mild() {
    let folder = Folder::with_sales(&sales());
    let line =
        "stress sales.csv --model naive --reconcile bottom-up --reconcile ols --samples 1 --table charts";
    let (mild, harsh) = (folder.succeed(line), folder.succeed(&format!("{line} --preset harsh")));
    assert!(mild.stderr.contains("No method is ahead") && !mild.stderr.contains("best"), "{}", mild.stderr);
    assert!(
        mild.stderr.contains("time warp, σ = 0.02 to") && harsh.stderr.contains("time warp, σ = 0.06 to")
    );
    assert!(mild.stdout.contains("Ranks by change") && mild.stdout.contains("Levels against intensity"));
}
