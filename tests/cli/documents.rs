//! The report and the workbook name all that lies behind their numbers.

use calamine::{Data, DataType, Reader, Xlsx, open_workbook};
use serde_json::json;

use crate::support::{Folder, number, parse, sales, sales_with};

/// A month's plan with something of every kind, run into `out`.
fn planned() -> Folder {
    let spiked = |store, month, value| Some(if (store, month) == (2, 20) { 20.0 * value } else { value });
    let folder = Folder::with_sales(&(sales_with(spiked) + "2023-12-01,South,Elm,7\n"));
    let prices =
        (0..48).map(|month| format!("{}-{:02}-01,{}\n", 2021 + month / 12, 1 + month % 12, 5 + month % 5));
    folder.write("prices.csv", &format!("date,price\n{}", prices.collect::<String>()));
    folder.write(
        "before.csv",
        &sales().lines().filter(|row| !row.starts_with("2023-12")).collect::<Vec<_>>().join("\n"),
    );
    folder.succeed("forecast before.csv --model naive --out december.csv");
    let overrides = json!([
        {"series": {"region": "North"}, "date": "2024-02-01", "change": {"add": 500}, "reason": "<b>Fair</b>"},
        {"series": {"store": "Gone"}, "date": "2024-02-01", "change": {"percent": 5}, "reason": "=Lost"},
    ]);
    let notebook = json!({
        "format": 2, "horizon": 12, "models": [{"name": "ets"}],
        "covariates": {"files": ["prices.csv"], "holidays": ["DE-BY"], "elasticities": {"price": {"value": -0.5}}},
        "cleaning": {"shocks": "auto", "corrections": [
            {"series": {"region": "North", "store": "Alder"}, "date": "2022-03-01", "to": {"value": 77}, "reason": "Typo"},
        ]},
        "cells": [
            {"kind": "forecast", "view": {"metric": "mape"}, "plan": {
                "overrides": overrides, "new_items": [{"series": {"store": "Yew"}, "like": "Alder", "scale": 0.5}],
            }},
            {"kind": "scores", "metrics": ["rmsse", "wape", "mape"], "windows": 1},
            {"kind": "text", "text": "We *expect* a good year."},
        ],
    });
    folder.write("plan.json", &notebook.to_string());
    folder.succeed("run plan.json sales.csv --last-plan december.csv --out out");
    folder
}

#[test]
fn both_documents_have_the_plan_and_name_what_made_it() {
    let folder = planned();
    let report = folder.read("out/report.html");
    let (meeting, rest) = report.split_once("</section>").unwrap();
    for words in [
        "Next 12 months",
        "1 in force",
        "Typically off by",
        "line last-year",
        "Largest items",
        "Largest movers",
        "&lt;b&gt;Fair&lt;/b&gt;",
        "Accuracy (MAPE)",
        "<em>expect</em>",
        "the 2023 Dec plan was typically off by",
    ] {
        assert!(meeting.contains(words), "the first page lacks {words}");
    }
    assert!(!rest.contains("expect</em>") && !report.contains("<b>"));

    let mut book: Xlsx<_> = open_workbook(folder.path.join("out/workbook.xlsx")).unwrap();
    assert_eq!(
        book.sheet_names(),
        ["Forecast", "Statistical", "Last year", "History", "Scores", "Log", "About"]
    );
    let [plan, statistical, last_year, history, log] =
        ["Forecast", "Statistical", "Last year", "History", "Log"]
            .map(|name| book.worksheet_range(name).unwrap());
    let log: Vec<_> = log.cells().map(|(.., cell)| cell.to_string()).collect();
    for words in [
        "Fair",
        "=Lost",
        "No such series",
        "Yew",
        "Typo",
        "Spike",
        "prices.csv",
        "Germany (DE-BY)",
        "South › Elm",
        "set by hand, to −0.5",
    ] {
        assert!(rest.contains(words) && log.iter().any(|cell| cell.contains(words)), "{words}: {log:?}");
    }

    let cell = |sheet: &calamine::Range<Data>, row: usize, heading: &str| {
        sheet[(row, sheet.rows().next().unwrap().iter().position(|own| own == heading).unwrap())].as_f64()
    };
    let rows = parse(&folder.read("out/1-forecast.csv"));
    let total: f64 =
        rows.iter().filter(|row| row["level"] == "total").map(|row| number(row, "forecast")).sum();
    let data = parse(&folder.read("sales.csv"));
    let sold = |when: &str| {
        data.iter().filter(|row| row["date"].starts_with(when)).map(|row| number(row, "sales")).sum::<f64>()
    };
    for (found, expected) in [
        (cell(&plan, 1, "Sum"), total),
        (cell(&plan, 1, "Last year"), sold("2023")),
        (cell(&plan, 1, "Change"), total / sold("2023") - 1.0),
        (cell(&plan, 1, "Of which overrides"), 500.0),
        (cell(&statistical, 1, "2024 Feb"), cell(&plan, 1, "2024 Feb").unwrap() - 500.0),
        (cell(&last_year, 1, "2023 Feb"), sold("2023-02")),
        (cell(&history, 1, "2022 Sep"), sold("2022-09")),
    ] {
        assert!((found.unwrap() - expected).abs() < 1e-6, "{found:?} is not {expected}");
    }
    for (store, last) in [("Elm", Some(7.0)), ("Yew", None)] {
        let row = plan.rows().position(|row| row[3] == store).unwrap();
        assert!(history[(row, 3)] == store && cell(&history, row, "2023 Nov").is_none());
        assert_eq!(cell(&history, row, "2023 Dec"), last);
    }
    assert!(folder.read("out/track.csv").starts_with("source,level,lag,metric,value\nfinal,total,1,wape,"));
}

#[test]
fn neither_document_sums_a_level_over_time() {
    let folder = Folder::with_sales(&sales().replacen("sales", "stock", 1));
    let before = folder.read("sales.csv");
    let before = before.lines().filter(|row| !row.starts_with("2023-11") && !row.starts_with("2023-12"));
    folder.write("before.csv", &before.collect::<Vec<_>>().join("\n"));
    folder.succeed("forecast before.csv --model naive --horizon 12 --out november.csv");
    folder.write(
        "plan.json",
        &json!({"format": 2, "horizon": 12, "models": [{"name": "snaive"}], "cells": [{"kind": "forecast"}],
            "cleaning": {"corrections": [{"series": {}, "date": "2021-02-01", "until": "2021-04-01", "to": {"value": 555}}]}})
        .to_string(),
    );
    folder.succeed("run plan.json sales.csv --last-plan november.csv --out out");
    let data = parse(&folder.read("sales.csv"));
    let december: f64 =
        data.iter().filter(|row| row["date"] == "2023-12-01").map(|row| number(row, "stock")).sum();

    let report = folder.read("out/report.html");
    assert!(
        report.contains(">2024 Dec</dt>") && report.contains(&format!(">{}</dd>", december.round())),
        "{report}"
    );
    assert!(report.contains("For 2024 Oct, Total is now planned at"), "{report}");
    assert!(report.contains("fitted as 555"), "{report}");
    assert!(report.contains("Largest items") && !report.contains("Largest movers"), "nothing has moved");
    let mut book: Xlsx<_> = open_workbook(folder.path.join("out/workbook.xlsx")).unwrap();
    let (sheet, formulas) =
        (book.worksheet_range("Forecast").unwrap(), book.worksheet_formula("Forecast").unwrap());
    let end = sheet.rows().next().unwrap().iter().position(|heading| heading == "At the end").unwrap();
    assert!(
        [end, end + 1].iter().all(|&column| (sheet[(1, column)].as_f64().unwrap() - december).abs() < 1e-6)
    );
    assert_eq!(formulas.get_value((1, end as u32)).unwrap(), "P2");
}
