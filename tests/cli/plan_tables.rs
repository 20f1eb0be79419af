//! Money, budgets, stock, scenarios and the series that need a look.

use crate::overrides::{assert_near, sum};
use crate::support::{Folder, Row, STORES, assert_adds_up, number, parse, sales, sales_with};

const LINE: &str = "forecast sales.csv --model theta --horizon 6";

/// A file of each store's price in some months, counted from January 2021.
fn prices(months: std::ops::Range<usize>, price: impl Fn(usize, usize) -> f64) -> String {
    let mut text = "date,region,store,price\n".to_owned();
    for (store, month) in (0..4).flat_map(|store| months.clone().map(move |month| (store, month))) {
        text += &format!(
            "{}-{:02}-01,{},{}\n",
            2021 + month / 12,
            1 + month % 12,
            STORES[store],
            price(store, month)
        );
    }
    text
}

#[test]
fn money_is_the_bottom_units_times_their_price_summed_upward() {
    let folder = Folder::with_sales(&sales());
    let price = |store: usize, month: usize| [1.99, 2.5, 10.0, 4.0][store] + f64::from(month > 38);
    folder.write("prices.csv", &prices(0..42, price));
    folder.write("overrides.csv", "region,store,date,change\nNorth,Alder,2024-05-01,+50\n");
    folder.write("new.csv", "region,store,like,scale\nSouth,Yew,Cedar,0.5\n");
    let line = format!("{LINE} --with prices.csv --overrides overrides.csv --new new.csv --intervals 80");
    let (units, money) =
        (folder.succeed(&line).rows(), folder.succeed(&format!("{line} --times price")).rows());
    assert_adds_up(&money, &["region", "store"]);
    for (labels, store) in STORES.into_iter().zip(0..).chain([("South,Yew", 2)]) {
        for (month, column) in [(1, "forecast"), (5, "forecast"), (5, "baseline"), (5, "lo_80"), (6, "hi_80")]
        {
            assert_near(
                sum(&money, labels, [month], column),
                price(store, 35 + month) * sum(&units, labels, [month], column),
            );
        }
    }
    let width = |rows: &[Row]| sum(rows, ",", [1], "hi_80") - sum(rows, ",", [1], "lo_80");
    assert!((1.99..10.0).contains(&(width(&money) / width(&units))));

    let unknown = folder.run(&format!("{line} --times cost"));
    assert!(
        unknown.stdout.is_empty() && unknown.stderr.contains("Choose among \"price\""),
        "{}",
        unknown.stderr
    );
    let lacking: String = prices(0..42, price)
        .lines()
        .filter(|row| !row.contains("Birch"))
        .map(|row| format!("{row}\n"))
        .collect();
    folder.write("prices.csv", &lacking);
    let unpriced = folder.run(&format!("{line} --times price"));
    assert!(
        unpriced.stdout.is_empty() && unpriced.stderr.contains("no \"price\": \"North › Birch\""),
        "{}",
        unpriced.stderr
    );
}

#[test]
fn a_budget_sums_upward_only_where_its_parts_cover_the_whole() {
    let folder = Folder::with_sales(&sales());
    let rows = "North,,2024-01-01,2024-03-01,900\nSouth,Cedar,2024-01-01,,100\nSouth,Dogwood,2024-01-01,,200\nSouth,Gone,2024-01-01,,1\n";
    folder.write("budget.csv", &format!("region,store,date,until,budget\n{rows}"));
    let output = folder.succeed(&format!("{LINE} --budget budget.csv"));
    let rows = output.rows();
    assert_near(sum(&rows, "North,", 1..=3, "budget"), 900.0);
    assert_near(sum(&rows, "South,", [1], "budget"), 300.0);
    assert_near(sum(&rows, ",", [1], "budget"), 300.0 + sum(&rows, "North,", [1], "budget"));
    assert_eq!((rows[1]["level"].as_str(), rows[1]["budget"].as_str()), ("total", ""));
    assert!(output.stderr.contains("1 row of the budget has no effect"), "{}", output.stderr);
}

#[test]
fn a_reorder_point_is_a_quantile_of_the_paths_summed_over_the_lead_time() {
    let folder = Folder::with_sales(&sales());
    folder.write("overrides.csv", "region,store,date,change\nNorth,Alder,2024-02-01,+50\n");
    folder.write("stock.csv", "store,lead_time,service_level\nCedar,1,\nBirch,,99%\n");
    let line = format!("{LINE} --overrides overrides.csv --paths 101");
    let (forecasts, paths) =
        (folder.succeed(&line).rows(), folder.succeed(&format!("{line} --table paths")).rows());
    let stock = folder
        .succeed(&format!("{line} --table stock --lead-time 3 --service-level 90 --stock stock.csv"))
        .rows();
    assert_eq!(stock.len(), 7);
    for row in &stock {
        let labels = format!("{},{}", row["region"], row["store"]);
        let (months, level) =
            (if row["store"] == "Cedar" { 1 } else { 3 }, if row["store"] == "Birch" { 99 } else { 90 });
        let mut sums: Vec<_> =
            (1..=101).map(|path| sum(&paths, &labels, 1..=months, &format!("path_{path}"))).collect();
        sums.sort_by(f64::total_cmp);
        assert_near(number(row, "demand"), sum(&forecasts, &labels, 1..=months, "forecast"));
        assert_near(number(row, "reorder_point"), sums[level]);
        assert_near(number(row, "safety_stock"), number(row, "reorder_point") - number(row, "demand"));
    }
    for (flags, words) in [
        ("--table stock --lead-time 7", "--horizon 7"),
        ("--table stock --service-level 0.95", "such as 95"),
        ("--lead-time 2", "Add --table stock"),
    ] {
        let output = folder.run(&format!("{LINE} {flags}"));
        assert!(output.stdout.is_empty() && output.stderr.contains(words), "{}", output.stderr);
    }
}

#[test]
fn a_scenario_is_forecast_beside_the_base_under_the_same_plan() {
    let price = |store: usize, month: usize| {
        if (month * month + 3 * store) % 7 < 2 && month < 36 { 8.0 } else { 10.0 }
    };
    let folder = Folder::with_sales(&sales_with(|store, month, usual| {
        Some(usual * f64::powi(10.0 / price(store, month), 3))
    }));
    folder.write("prices.csv", &prices(0..42, price));
    folder.write("cheap.csv", &prices(39..42, |_, _| 8.0));
    folder.write("overrides.csv", "region,store,date,change\nNorth,Alder,2024-05-01,150\n");
    for model in ["trees", "auto"] {
        let line = format!(
            "forecast sales.csv --model {model} --horizon 6 --with prices.csv --overrides overrides.csv"
        );
        let rows = folder.succeed(&format!("{line} --scenario cheap=cheap.csv")).rows();
        let (mut base, cheap): (Vec<_>, Vec<_>) = rows.into_iter().partition(|row| row["scenario"] == "base");
        assert!(cheap.len() == base.len() && cheap.iter().all(|row| row["scenario"] == "cheap"));
        assert_adds_up(&cheap, &["region", "store"]);
        assert_near(sum(&cheap, ",", [1], "forecast"), sum(&base, ",", [1], "forecast"));
        assert!(sum(&cheap, ",", 4..=6, "forecast") > 1.05 * sum(&base, ",", 4..=6, "forecast"), "{model}");
        assert_eq!(sum(&cheap, "North,Alder", [5], "forecast"), 150.0);
        base.iter_mut().for_each(|row| drop(row.remove("scenario")));
        assert_eq!(base, folder.succeed(&line).rows());
    }

    let line = "forecast sales.csv --model snaive --horizon 6 --with prices.csv --scenario cheap=cheap.csv";
    let output = folder.succeed(&format!("{line} --times price"));
    assert!(
        output.stderr.contains("“Same as last season” takes no notice of covariates"),
        "{}",
        output.stderr
    );
    let (base, cheap): (Vec<_>, Vec<_>) =
        output.rows().into_iter().partition(|row| row["scenario"] == "base");
    assert_near(sum(&cheap, ",", [5], "forecast"), 0.8 * sum(&base, ",", [5], "forecast"));
    let same = folder.succeed(&format!("{LINE} --with prices.csv --scenario same=prices.csv"));
    assert!(same.stderr.contains("\"same\" leaves the units as they are"), "{}", same.stderr);
    folder.write("cheap.csv", "date,cost\n2024-05-01,8\n");
    let output = folder.run(line);
    assert!(
        output.stdout.is_empty() && output.stderr.contains("\"cost\" is no covariate"),
        "{}",
        output.stderr
    );
}

#[test]
fn exceptions_are_ranked_by_volume_and_leave_out_what_is_steady() {
    let folder = Folder::with_sales(&sales_with(|store, month, usual| match (store, month) {
        (0, 32..) => Some(0.0),
        (1, ..33) => None,
        (2, 28..) => Some(3.0 * usual),
        _ => Some(usual),
    }));
    let rows = folder.succeed(&format!("{LINE} --table exceptions")).rows();
    let has =
        |store: &str, reason: &str| rows.iter().any(|row| row["store"] == store && row["reason"] == reason);
    assert!(has("Alder", "stopped") && has("Birch", "new") && has("Cedar", "far from last year"), "{rows:?}");
    assert!(rows[0]["store"] == "Cedar" && rows.is_sorted_by_key(|row| -number(row, "impact")), "{rows:?}");

    let steady = Folder::with_sales(&sales())
        .succeed("forecast sales.csv --model snaive --horizon 6 --table exceptions")
        .rows();
    assert!(steady.is_empty(), "{steady:?}");
    let doubled = Folder::with_sales(&sales_with(|store, month, usual| {
        Some(if store == 3 && month >= 30 { 2.0 * usual } else { usual })
    }));
    let rows = doubled.succeed("forecast sales.csv --model mean --horizon 6 --table exceptions").rows();
    assert!(
        rows[0]["store"] == "Dogwood" && rows[0]["detail"] == "Forecast too low 6 months running",
        "{rows:?}"
    );
    assert!(rows.iter().any(|row| row["reason"] == "worse than naive"), "{rows:?}");
}

#[test]
fn a_saved_plan_runs_whole_into_its_table_report_and_workbook() {
    let folder = Folder::with_sales("");
    folder.write("plan.tiercast", include_str!("../fixtures/format-2/plan.tiercast"));
    folder.succeed("run plan.tiercast --out results");
    let rows = parse(&folder.read("results/1-forecast.csv"));
    let (base, dearer): (Vec<_>, Vec<_>) = rows.into_iter().partition(|row| row["scenario"] == "base");
    // Elm sells 100 at 2, Oak 300 at 3 and Ash 200 at 5.
    for (month, money) in [(1, 1210.0 + 1000.0), (2, 1210.0 + 1000.0 + 40.0), (3, 1060.0 + 1250.0 + 80.0)] {
        assert_near(sum(&base, ",", [month], "forecast"), money);
    }
    assert_near(sum(&dearer, ",", 1..=3, "forecast") - sum(&base, ",", 1..=3, "forecast"), 450.0);
    assert_near(sum(&base, ",", [1], "budget"), 2000.0);
    assert!(
        folder.read("results/report.html").contains("West")
            && folder.path.join("results/workbook.xlsx").is_file()
    );
}

#[test]
fn a_step_a_spike_and_a_move_since_the_last_plan_need_attention() {
    let folder = Folder::with_sales(&sales_with(|store, month, usual| match (store, month) {
        (0, 28..) => Some(2.0 * usual),
        (1, 35) => Some(20.0 * usual),
        _ => Some(usual),
    }));
    folder.write("overrides.csv", "store,date,until,change\nCedar,2024-01-01,2024-06-01,+50%\n");
    folder.succeed("forecast sales.csv --horizon 6 --overrides overrides.csv --out old.csv");
    let rows = folder.succeed("forecast sales.csv --horizon 6 --table exceptions --last-plan old.csv").rows();
    let has =
        |store: &str, reason: &str| rows.iter().any(|row| row["store"] == store && row["reason"] == reason);
    assert!(has("Alder", "step") && has("Birch", "adjusted") && !has("Birch", "bias"), "{rows:?}");
    assert!(
        has("Cedar", "moved since the last plan") && !has("Dogwood", "moved since the last plan"),
        "{rows:?}"
    );
}
