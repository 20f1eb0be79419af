//! Items that start and end.

use crate::overrides::{assert_near, sum};
use crate::support::{Folder, Output, assert_adds_up, number, sales, sales_with};

const HEADER: &str = "region,store,like,scale,from,ramp,until\n";
const LINE: &str = "forecast sales.csv --model theta --horizon 6";

fn forecast(data: &str, items: &str, flags: &str) -> Output {
    let folder = Folder::with_sales(data);
    folder.write("new.csv", &format!("{HEADER}{items}"));
    folder.write("overrides.csv", "region,store,date,change\nWest,,2024-06-01,77\n");
    folder.run(&format!("{LINE} --new new.csv {flags}"))
}

#[test]
fn a_new_item_follows_its_like_and_adds_to_its_parents_alone() {
    let items = "North,Yew,Alder,0.4,2024-03-01,2,\nWest,Elm,South/Cedar,50%,2024-01-01,,2024-05-01\n";
    let plain = forecast(&sales(), "", "--intervals 80").rows();
    let rows = forecast(&sales(), items, "--intervals 80 --overrides overrides.csv").rows();
    assert_adds_up(&rows, &["region", "store"]);
    for column in ["forecast", "lo_80", "hi_80"] {
        for (month, share) in (1..).zip([0.0, 0.0, 0.2, 0.4, 0.4, 0.4]) {
            assert_near(
                sum(&rows, "North,Yew", [month], column),
                share * sum(&plain, "North,Alder", [month], column),
            );
        }
        assert_near(sum(&rows, "West,", 1..=5, column), 0.5 * sum(&plain, "South,Cedar", 1..=5, column));
        for labels in ["North,Alder", "North,Birch", "South,"] {
            assert_near(sum(&rows, labels, 1..=6, column), sum(&plain, labels, 1..=6, column));
        }
    }
    assert_eq!(["baseline", "forecast"].map(|column| sum(&rows, "West,Elm", [6], column)), [0.0, 77.0]);
    let width = |rows| sum(rows, "North,", [6], "hi_80") - sum(rows, "North,", [6], "lo_80");
    assert!(width(&rows) > width(&plain));
    assert!(
        rows.is_sorted_by_key(|row| row["level"].len() > 5)
            && rows.is_sorted_by_key(|row| row["level"].contains('/'))
    );
}

#[test]
fn a_successor_can_be_like_the_item_that_ends() {
    let plain = forecast(&sales(), "", "").rows();
    let rows =
        forecast(&sales(), "North,Alder,,,,,2024-02-01\n,Yew,Alder,,2024-03-01,,\n", "--intervals 80").rows();
    assert_eq!(["forecast", "hi_80"].map(|column| sum(&rows, "North,Alder", 3..=6, column)), [0.0; 2]);
    assert_near(sum(&rows, "North,", 1..=6, "forecast"), sum(&plain, "North,", 1..=6, "forecast"));
}

#[test]
fn a_new_product_starts_wherever_its_like_is_sold() {
    let folder = Folder::with_sales(
        "store,product,2021,2022,2023\nElm,Ale,10,10,10\nElm,Stout,1,1,1\nOak,Ale,20,20,20\nAsh,Stout,3,3,3\n",
    );
    folder.write("new.csv", "product,like,scale\nCider,Ale,0.5\n");
    let rows = folder
        .succeed("forecast sales.csv --structure store*product --model naive --horizon 1 --new new.csv")
        .rows();
    let cider = rows
        .iter()
        .filter(|row| row["product"] == "Cider")
        .map(|row| (row["store"].as_str(), number(row, "forecast").round()));
    assert_eq!(cider.collect::<Vec<_>>(), [("", 15.0), ("Elm", 5.0), ("Oak", 10.0)]);
}

#[test]
fn every_table_has_a_new_item() {
    for table in [
        "wide",
        "quantiles",
        "paths --paths 5 --whole-numbers",
        "stock",
        "exceptions",
        "id-forecasts",
        "id-matrix",
    ] {
        let output = forecast(&sales(), "West,Yew,Alder,0.4,2024-01-01,,\n", &format!("--table {table}"));
        assert!(output.stdout.contains("Yew"), "{table}: {}", output.stderr);
    }
}

#[test]
fn its_own_actuals_take_over_by_steps() {
    for (n_months, trust) in [(1, 1.0 / 3.0), (2, 2.0 / 3.0), (5, 1.0)] {
        let data = sales_with(|store, month, usual| (store != 1 || month >= 36 - n_months).then_some(usual));
        let (own, output) =
            (forecast(&data, "", "").rows(), forecast(&data, "North,Birch,Alder,0.4,2023-06-01,,\n", ""));
        let [alder, birch] =
            ["North,Alder", "North,Birch"].map(|labels| sum(&own, labels, 1..=6, "forecast"));
        assert_near(
            sum(&output.rows(), "North,Birch", 1..=6, "forecast"),
            trust * birch + (1.0 - trust) * 0.4 * alder,
        );
        assert!(output.stderr.contains("of actuals"), "{}", output.stderr);
    }
}

#[test]
fn an_item_that_cannot_be_placed_is_refused() {
    for (row, words) in [
        ("North,Yew,Adler,0.4,2024-03-01,,", "No bottom series of the data is named \"Adler\""),
        ("North,Yew,South,0.4,2024-03-01,,", "could be \"South › Cedar\" or \"South › Dogwood\""),
        ("North,Yew,,0.4,2024-03-01,,", "does not say which series it is like"),
        ("North,Alder,Alder,0.4,2024-03-01,,", "cannot be like itself"),
        ("North,Yew,Alder,-1,2024-03-01,,", "below zero"),
        ("North,Yew,Alder,1,2024-03-01,1.5,", "\"1.5\""),
        ("North,Yew,,,,,2024-03-01", "no series"),
    ] {
        let output = forecast(&sales(), &format!("{row}\n"), "");
        assert!(
            output.stdout.is_empty() && output.stderr.contains(words) && output.stderr.contains("--new"),
            "{}",
            output.stderr
        );
    }
}
