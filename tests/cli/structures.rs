//! Hierarchies from a file, subsets of levels, and the user's own forecasts in each layout.

use crate::support::{Folder, Row, assert_adds_up, number, sales};

const ACCOUNTS: &str = "year,account,amount\n\
    2021,Rent,10\n2022,Rent,11\n2023,Rent,12\n2021,Rail,1\n2022,Rail,5\n2023,Rail,2\n\
    2021,Air,7\n2022,Air,3\n2023,Air,4\n2021,Hotels,9\n2022,Hotels,6\n2023,Hotels,8\n";
const PARENTS: &str = "child,parent\nCosts,\nRent,Costs\nTravel,Costs\nHotels,Travel\nTickets,Travel\nRail,Tickets\nAir,Tickets\n";

fn by_id(rows: &[Row], column: &str) -> Vec<(String, f64)> {
    let mut values: Vec<_> = rows.iter().map(|row| (row["unique_id"].clone(), number(row, column))).collect();
    values.sort_by(|one, other| one.0.cmp(&other.0));
    values
}

#[test]
fn a_parent_child_table_gives_a_tree_of_uneven_depth() {
    let line = "forecast sales.csv --hierarchy tree.csv --model naive --horizon 1";
    let expected =
        [("Air", 4), ("Costs", 26), ("Hotels", 8), ("Rail", 2), ("Rent", 12), ("Tickets", 6), ("Travel", 14)];
    // Rows of upper nodes are not counted twice.
    for data in [ACCOUNTS.to_owned(), format!("{ACCOUNTS}2021,Tickets,8\n2022,Tickets,8\n2023,Tickets,6\n")] {
        let folder = Folder::with_sales(&data);
        folder.write("tree.csv", PARENTS);
        for reconciler in ["bottom-up", "top-down", "ols"] {
            let rows =
                folder.succeed(&format!("{line} --reconcile {reconciler} --table id-forecasts")).rows();
            let found = by_id(&rows, &format!("naive/{reconciler}"));
            assert!(
                found.iter().map(|(id, value)| (id.as_str(), value.round() as i32)).eq(expected),
                "{found:?}"
            );
        }
        assert_eq!(folder.succeed("inspect sales.csv --hierarchy tree.csv --json").json()["total"], 78.0);
    }
}

#[test]
fn a_branch_that_ends_early_counts_once() {
    // The least-squares solution for the five distinct series, worked out from the normal equations.
    let expected = [1.75, 2.75, 4.25, 4.25, 4.5, 8.75];
    let assert_solved = |rows: Vec<Row>| {
        let mut found: Vec<_> = rows.iter().map(|row| number(row, "forecast")).collect();
        found.sort_by(f64::total_cmp);
        assert_eq!(found.len(), expected.len());
        assert!(found.iter().zip(expected).all(|(found, value)| (found - value).abs() < 1e-9), "{found:?}");
    };
    let folder = Folder::with_sales("account,2021,2022,2023\nRent,9,8,7\nRail,1,5,2\nAir,7,3,4\n");
    folder.write("tree.csv", "child,parent\nCosts,\nRent,Costs\nTravel,Costs\nRail,Travel\nAir,Travel\n");
    let base = ["Costs,10", "Rent,3", "Travel,4", "Rail,1", "Air,2"].map(|row| format!("2024-01-01,{row}\n"));
    folder.write("base.csv", &format!("ds,unique_id,forecast\n{}", base.concat()));
    let line = "reconcile sales.csv --base base.csv --reconcile ols";
    assert_solved(folder.succeed(&format!("{line} --hierarchy tree.csv")).rows());

    folder.write("sales.csv", "kind,way,2021,2022,2023\nRent,,9,8,7\nTravel,Rail,1,5,2\nTravel,Air,7,3,4\n");
    let base = [",,10", "Rent,,3", "Rent,(blank),3", "Travel,,4", "Travel,Rail,1", "Travel,Air,2"];
    let base = base.map(|row| format!("2024-01-01,{row}\n"));
    folder.write("base.csv", &format!("date,kind,way,forecast\n{}", base.concat()));
    assert_solved(folder.succeed(line).rows());
}

#[test]
fn a_hierarchy_file_crosses_the_other_keys() {
    let rows = ["East", "West"]
        .map(|site| ACCOUNTS.lines().skip(1).map(|row| format!("{site},{row}\n")).collect::<String>());
    let folder = Folder::with_sales(&format!("site,year,account,amount\n{}", rows.concat()));
    folder.write("tree.csv", PARENTS);
    let rows = folder.succeed("forecast sales.csv --hierarchy tree.csv --model drift --reconcile ols").rows();
    assert_adds_up(&rows, &["account level 1", "account level 2", "account", "site"]);
    assert_eq!(rows.len(), 3 * (1 + 2 + 3 + 4));
}

#[test]
fn a_faulty_hierarchy_is_refused_with_its_place() {
    for (data, tree, words) in [
        (
            "",
            format!("{PARENTS}Air,Rent\n"),
            "Row 9, column \"child\" holds \"Air\", which already has another parent",
        ),
        ("", PARENTS.replace("Costs,\n", "Costs,Rail\n"), "go round in a circle"),
        ("", PARENTS.replace("Air,Tickets\n", ""), "no place for \"Air\""),
        ("2023,Travel,99\n", PARENTS.to_owned(), "rows for \"Travel\" are not the sums"),
        (
            "",
            "id,Rent,Air\nall,1,2\n".to_owned(),
            "Row 2, column \"Air\" holds \"2\", which is neither 0 nor 1",
        ),
    ] {
        let folder = Folder::with_sales(&format!("{ACCOUNTS}{data}"));
        folder.write("tree.csv", &tree);
        let output = folder.run("forecast sales.csv --hierarchy tree.csv");
        assert!(output.code == Some(1) && output.stderr.contains(words), "{}", output.stderr);
    }
}

/// Each store sells in a shop and on the web.
fn crossed() -> Folder {
    let text = sales();
    let by_channel = |(idx, row): (usize, &str)| {
        format!("shop,{row}\nweb,{},{}\n", row.rsplit_once(',').unwrap().0, 20 + idx * idx % 17)
    };
    Folder::with_sales(&format!(
        "channel,date,region,store,sales\n{}",
        text.lines().skip(1).enumerate().map(by_channel).collect::<String>()
    ))
}

#[test]
fn only_the_chosen_levels_are_forecast() {
    let rows =
        crossed().succeed("forecast sales.csv --model ets --horizon 1 --level channel --level store").rows();
    let mut levels: Vec<_> = rows.iter().map(|row| row["level"].as_str()).collect();
    levels.dedup();
    assert_eq!(levels, ["total", "region/store", "channel", "region/store/channel"]);
    assert_adds_up(&rows, &["region", "store", "channel"]);
    assert!(crossed().run("forecast sales.csv --level shelf").stderr.contains("has no level \"shelf\""));
}

#[test]
fn the_tables_of_hierarchicalforecast_are_written_and_read_back() {
    let (folder, line) = (crossed(), "forecast sales.csv --model ets --horizon 2");
    folder.succeed(&format!("{line} --table id-history --out y.csv"));
    folder.succeed(&format!("{line} --table id-matrix --out s.csv"));
    folder.succeed(&format!(
        "{line} --table id-forecasts --reconcile none --reconcile bottom-up --out base.csv"
    ));
    assert!(folder.read("s.csv").contains("\nNorth/web,0,1,0,1,0,0,0,0\n"));
    let expected =
        by_id(&folder.succeed(&format!("{line} --table id-forecasts --reconcile ols")).rows(), "ets/ols");
    for data in ["y.csv --hierarchy s.csv", "sales.csv"] {
        let line = format!("reconcile {data} --base base.csv --reconcile ols --table id-forecasts");
        assert!(folder.run(&line).stderr.contains("several columns: \"ets/none\" and \"ets/bottom-up\""));
        let found = by_id(&folder.succeed(&format!("{line} --base-column ets/none")).rows(), "base/ols");
        assert_eq!(found.len(), expected.len());
        assert!(
            found
                .iter()
                .zip(&expected)
                .all(|(one, other)| one.0 == other.0 && (one.1 - other.1).abs() < 1e-6)
        );
    }
}

#[test]
fn own_forecasts_are_scored_like_built_in_ones() {
    let (folder, text) = (Folder::with_sales(&sales()), sales());
    let mut own = String::new();
    for cutoff in ["2023-06-01", "2023-09-01"] {
        let known = text.lines().filter(|row| row.starts_with("date") || row[..10] <= *cutoff);
        folder.write("known.csv", &known.collect::<Vec<_>>().join("\n"));
        let table = folder.succeed("forecast known.csv --model theta --horizon 3 --reconcile none").stdout;
        folder.write("last.csv", &table);
        own.extend(table.lines().skip(1).map(|row| format!("{row},{cutoff}\n")));
    }
    folder.write("all.csv", &format!("level,region,store,date,model,reconciler,forecast,cutoff\n{own}"));
    for flags in ["--base all.csv --windows 2", "--base last.csv"] {
        let rows =
            folder.succeed(&format!("evaluate sales.csv {flags} --model theta --reconcile ols")).rows();
        let values = |model: &str| {
            rows.iter().filter(|row| row["model"] == model).map(|row| &row["value"]).collect::<Vec<_>>()
        };
        assert_eq!((values("base").len(), values("base")), (4, values("theta")), "{flags}");
    }
}

#[test]
fn base_forecasts_that_miss_a_series_or_a_date_are_named() {
    let folder = Folder::with_sales(&sales());
    let table = folder.succeed("forecast sales.csv --model naive --horizon 3 --reconcile none").stdout;
    folder.write(
        "base.csv",
        &table.lines().filter(|row| !row.contains("Birch,2024-02-01")).collect::<Vec<_>>().join("\n"),
    );
    let output = folder.run("reconcile sales.csv --base base.csv --reconcile ols");
    assert!(
        output.stderr.contains("North › Birch") && output.stderr.contains("\"2024-02-01\"."),
        "{}",
        output.stderr
    );
}
