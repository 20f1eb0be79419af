//! `tiercast run`, what it exports, and the notebook's schema.

use std::io::Read;
use std::path::{Path, PathBuf};

use calamine::{Data, Reader, Xlsx, open_workbook};
use serde_json::{Value, json};

use crate::support::{Folder, assert_adds_up, data_folder, number, parse, sales, sales_with};

fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

fn with_notebook(data: &str, notebook: &Value) -> Folder {
    let folder = Folder::with_sales(data);
    folder.write("plan.tiercast", &notebook.to_string());
    folder
}

fn workbook_of(data: &str) -> (Folder, Xlsx<std::io::BufReader<std::fs::File>>) {
    let cells = json!([{"kind": "forecast"}, {"kind": "scores"}]);
    let notebook = json!({"format": 1, "horizon": 2, "intervals": {"levels": [80]}, "cells": cells});
    let folder = with_notebook(data, &notebook);
    folder.succeed("run plan.tiercast sales.csv --out out");
    let book = open_workbook(folder.path.join("out/workbook.xlsx")).unwrap();
    (folder, book)
}

#[test]
fn a_printed_notebook_gives_what_its_flags_give() {
    let folder = Folder::with_sales(&sales());
    let line = "forecast sales.csv --model theta --reconcile ols --horizon 3 --intervals 80";
    folder.write("plan.json", &folder.succeed(&format!("{line} --print-notebook")).stdout);
    folder.succeed("run plan.json sales.csv --out out");
    assert_eq!(folder.read("out/1-forecast.csv"), folder.succeed(line).stdout);
}

#[test]
fn the_data_is_the_one_given_or_else_the_one_held_or_else_the_one_beside() {
    let short = sales_with(|_, month, value| (month < 24).then_some(value));
    let first_date = |data: Value, file: &str| {
        let cells = json!([{"kind": "text", "text": "# Plan"}, {"kind": "forecast"}]);
        let folder = with_notebook(&sales(), &json!({"format": 1, "cells": cells, "files": {"data": data}}));
        folder.succeed(&format!("run plan.tiercast {file} --out out"));
        assert_eq!(folder.read("out/1-text.md"), "# Plan");
        parse(&folder.read("out/2-forecast.csv"))[0]["date"].clone()
    };
    assert_eq!(first_date(json!({"name": "sales.csv", "text": short}), "sales.csv"), "2024-01-01");
    assert_eq!(first_date(json!({"name": "sales.csv", "text": short}), ""), "2023-01-01");
    assert_eq!(first_date(json!({"name": "sales.csv"}), ""), "2024-01-01");
}

#[test]
fn a_notebook_that_cannot_run_says_why_and_writes_nothing() {
    let elsewhere = Folder::with_sales(&sales());
    for (notebook, message) in [
        (json!({"format": 3, "novelty": true}), "has format 3"),
        (json!({"format": 1, "cells": [{"kind": "forecast", "modle": "ets"}]}), "modle"),
        (json!({"format": 1, "files": {"data": {"name": "last.csv"}}}), "made for last.csv"),
        (
            json!({"format": 1, "files": {"data": {"name": elsewhere.path.join("sales.csv")}}}),
            "holds no data",
        ),
        (json!({"format": 1, "files": {"data": {"name": "a.xlsx", "base64": "*"}}}), "a.xlsx is damaged"),
        (json!({"format": 1, "hierarchy": "tree.csv", "files": {"data": {"name": "sales.csv"}}}), "tree.csv"),
    ] {
        let folder = with_notebook(&sales(), &notebook);
        let output = folder.run("run plan.tiercast --out out");
        assert!(output.code == Some(1) && output.stderr.contains(message), "{notebook}: {}", output.stderr);
        assert!(!folder.path.join("out").exists());
    }
}

#[test]
fn the_workbook_is_outlined_and_its_sums_are_formulas_over_the_right_rows() {
    let (folder, mut book) = workbook_of(&sales());
    assert_eq!(
        book.sheet_names(),
        ["Forecast", "Intervals", "Last year", "History", "Scores", "Log", "About"]
    );
    let (values, formulas) =
        (book.worksheet_range("Forecast").unwrap(), book.worksheet_formula("Forecast").unwrap());
    let names: Vec<_> = values.rows().skip(1).map(|row| row[0].to_string()).collect();
    assert_eq!(names, ["Total", "South", "Dogwood", "Cedar", "North", "Birch", "Alder"]);
    let formula = |row| formulas.get_value((row, 4)).cloned().unwrap_or_default();
    assert_eq!([1, 2, 3, 5].map(formula), ["SUMIFS(E3:E8,$J$3:$J$8,1)", "SUM(E4:E5)", "", "SUM(E7:E8)"]);
    for row in parse(&folder.read("out/1-forecast.csv")).iter().filter(|row| row["date"] == "2024-01-01") {
        let name =
            [&row["store"], &row["region"]].into_iter().find(|it| !it.is_empty()).map_or("Total", |it| it);
        let position = names.iter().position(|it| it == name).unwrap();
        assert_eq!(values[(position + 1, 4)], Data::Float(number(row, "forecast")), "{name}");
    }
    assert_eq!(book.worksheet_range("Intervals").unwrap().height(), 1 + 7 * 2);

    let file = std::fs::File::open(folder.path.join("out/workbook.xlsx")).unwrap();
    let mut sheet = String::new();
    zip::ZipArchive::new(file)
        .unwrap()
        .by_name("xl/worksheets/sheet1.xml")
        .unwrap()
        .read_to_string(&mut sheet)
        .unwrap();
    assert_eq!([1, 2].map(|depth| sheet.matches(&format!("outlineLevel=\"{depth}\"")).count()), [2, 4]);
}

#[test]
fn a_crossed_level_sums_the_rows_that_have_its_label() {
    let crossed = sales().replace("Cedar", "Alder").replace("Dogwood", "Birch");
    let (_folder, mut book) = workbook_of(&crossed);
    let (outline, others) =
        (book.worksheet_range("Forecast").unwrap(), book.worksheet_range("Other levels").unwrap());
    let formulas = book.worksheet_formula("Other levels").unwrap();
    assert_eq!(others.height(), 3);
    for row in 1..3 {
        let formula = formulas.get_value((row, 4)).unwrap();
        let test = formula
            .strip_prefix("SUMIFS(Forecast!E2:E8,")
            .or(formula.strip_prefix("SUMIFS('Forecast'!E2:E8,"))
            .unwrap();
        let (range, code) = test.trim_end_matches(')').split_once(',').unwrap();
        let column = usize::from(range.split('$').nth(1).unwrap().as_bytes()[0] - b'A');
        let value = |cell: &Data| cell.to_string().parse::<f64>().unwrap();
        let sum: f64 = outline
            .rows()
            .filter(|row| row[column] == Data::Float(code.parse().unwrap()))
            .map(|row| value(&row[4]))
            .sum();
        assert!((sum - value(&others[(row as usize, 4)])).abs() < 1e-9, "{formula}");
    }
}

#[test]
fn a_large_workbook_has_every_forecast_and_the_intervals_of_its_highest_levels() {
    let row =
        |item: usize| format!("G{},I{item},{},{},{},{},7,6\n", item % 2, item % 7, item % 5, item % 3, item);
    let data =
        "group,item,2018,2019,2020,2021,2022,2023\n".to_owned() + &(0..700).map(row).collect::<String>();
    let notebook = json!({
        "format": 1,
        "horizon": 100,
        "models": [{"name": "drift"}],
        "intervals": {"levels": [50, 80, 90, 95], "method": "gaussian"},
        "cells": [{"kind": "forecast", "reconcilers": [{"name": "bottom-up"}]}],
    });
    let folder = with_notebook(&data, &notebook);
    folder.succeed("run plan.tiercast sales.csv --out out");
    let mut book: Xlsx<_> = open_workbook(folder.path.join("out/workbook.xlsx")).unwrap();

    let (forecasts, rows) =
        (book.worksheet_range("Forecast").unwrap(), parse(&folder.read("out/1-forecast.csv")));
    assert_eq!(forecasts.height(), 1 + 703);
    let written = forecasts.rows().find(|row| row[0] == "I1").unwrap();
    let expected =
        rows.iter().filter(|row| row["item"] == "I1").map(|row| Data::Float(number(row, "forecast")));
    assert_eq!(written[4..104], expected.collect::<Vec<_>>());

    let intervals = book.worksheet_range("Intervals").unwrap();
    assert_eq!(intervals.height(), 1 + 3 * 8 + 2);
    assert!(
        intervals.rows().next_back().unwrap()[0].to_string().contains("only the 3 of the highest levels")
    );
}

#[test]
fn labels_that_look_like_code_are_strings_in_the_workbook() {
    let Some(data) = data_folder() else { return };
    let (_folder, mut book) = workbook_of(&data.read("awkward/labels-like-code.csv"));
    let values = book.worksheet_range("Forecast").unwrap();
    for label in ["=1+1", "@home", "+44 Cedar", "</script>"] {
        assert!(values.rows().any(|row| row[0] == Data::String(label.to_owned())), "{label}");
    }
    for sheet in book.sheet_names() {
        for (_, _, formula) in book.worksheet_formula(&sheet).unwrap().used_cells() {
            assert!(
                formula.starts_with("SUMIFS(") || formula.starts_with("SUM(") || formula.ends_with("-1"),
                "{formula}"
            );
        }
    }
}

#[test]
fn a_notebook_of_format_1_runs() {
    let folder = Folder::with_sales("");
    folder.write(
        "plan.tiercast",
        &read_json(&in_checkout("tests/fixtures/format-1/notebook.tiercast")).to_string(),
    );
    folder.succeed("run plan.tiercast --out out");
    let rows = parse(&folder.read("out/2-forecast.csv"));
    assert_adds_up(&rows, &["region", "store"]);
    assert_eq!(number(&rows[0], "forecast"), 700.0, "the pinned total");
}

#[test]
fn every_kind_of_cell_of_format_1_runs_and_is_written_as_it_was() {
    let mut stored = read_json(&in_checkout("tests/fixtures/format-1/every-cell/notebook.tiercast"));
    let folder = with_notebook("", &stored);
    folder.succeed("run plan.tiercast --out out");
    for name in ["2-forecast", "3-scores", "4-loss", "5-tune", "6-stress"] {
        assert!(!parse(&folder.read(&format!("out/{name}.csv"))).is_empty(), "{name}");
    }
    stored.as_object_mut().unwrap().remove("files");
    // A browser writes 1.0 as 1.
    let printed = folder.succeed("run plan.tiercast --print-notebook").stdout;
    let printed = printed.replace(".0,\n", ",\n").replace(".0\n", "\n");
    assert_eq!(serde_json::from_str::<Value>(&printed).unwrap(), stored);
}

#[test]
fn the_published_schema_is_current_and_tells_good_notebooks_from_bad() {
    let schema = read_json(&in_checkout("web/static/notebook.schema.json"));
    assert!(
        schema == Folder::with_sales("").succeed("schema").json(),
        "write it again with `tiercast schema`, and then run `node write-typings.js`"
    );
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.add_resource("urn:notebook", schema).unwrap();
    let root = compiler.compile("urn:notebook", &mut schemas).unwrap();
    for folder in ["web/lessons", "web/examples", "tests/fixtures/format-1"] {
        let paths = in_checkout(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
        let notebooks: Vec<_> = paths.filter(|path| path.extension() == Some("tiercast".as_ref())).collect();
        assert!(!notebooks.is_empty());
        for path in notebooks {
            schemas
                .validate(&read_json(&path), root)
                .unwrap_or_else(|error| panic!("{}: {error:#}", path.display()));
        }
    }
    for bad in
        [json!({}), json!({"format": 1, "horizn": 2}), json!({"format": 1, "models": [{"name": "magic"}]})]
    {
        assert!(schemas.validate(&bad, root).is_err(), "{bad}");
    }
}
