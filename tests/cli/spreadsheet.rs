//! The workbook, as LibreOffice recalculates it.

use std::io::{Cursor, Read, Write};
use std::process::Command;

use calamine::{Data, DataType, Range, Reader, Xlsx, open_workbook};
use serde_json::json;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::support::{Folder, skip};

/// The columns of the series, its level and three keys come before the periods.
const FIRST_PERIOD: usize = 5;
const HORIZON: usize = 3;

fn sales() -> String {
    let row = |idx: usize| {
        let (region, store, channel) = (idx / 6, idx / 2, ["shop", "web"][idx % 2]);
        format!(
            "R{region},S{store},{channel},{},{},{}\n",
            20 + idx * idx,
            31 + 7 * idx,
            40 + 3 * idx + idx % 5
        )
    };
    "region,store,channel,2021,2022,2023\n".to_owned() + &(0..12).map(row).collect::<String>()
}

/// A sheet's markup without the results of its formulas, which must then be calculated.
fn without_results(sheet: &str) -> String {
    let mut parts = sheet.split("</f><v>");
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| text + "</f>" + part.split_once("</v>").unwrap().1)
}

/// The outline as a spreadsheet saves it under a filter on one level.
fn filtered(sheet: &str, outline: &Range<Data>, level: &str) -> String {
    let mut sheet = sheet.to_owned();
    for (number, _) in (1..).zip(outline.rows()).skip(1).filter(|(_, row)| row[1] != level) {
        sheet = sheet.replace(&format!("<row r=\"{number}\""), &format!("<row hidden=\"1\" r=\"{number}\""));
    }
    let column =
        format!("<filterColumn colId=\"1\"><filters><filter val=\"{level}\"/></filters></filterColumn>");
    let filter = format!("<autoFilter ref=\"A1:I{}\">{column}</autoFilter>", outline.height());
    sheet.replace("</sheetData>", &format!("</sheetData>{filter}"))
}

fn rewritten(file: Vec<u8>, change_outline: impl Fn(&str) -> String) -> Vec<u8> {
    let (mut parts, mut out) =
        (ZipArchive::new(Cursor::new(file)).unwrap(), ZipWriter::new(Cursor::new(Vec::new())));
    for idx in 0..parts.len() {
        let (mut part, mut text) = (parts.by_index(idx).unwrap(), String::new());
        part.read_to_string(&mut text).unwrap();
        let name = part.name().unwrap().into_owned();
        let text = if name.ends_with("/sheet1.xml") { change_outline(&text) } else { text };
        out.start_file(name, SimpleFileOptions::DEFAULT).unwrap();
        out.write_all(without_results(&text).as_bytes()).unwrap();
    }
    out.finish().unwrap().into_inner()
}

#[test]
fn sums_stay_whole_under_a_filter_and_follow_a_changed_bottom_row() {
    let folder = Folder::with_sales(&sales());
    let notebook = json!({
        "format": 1, "horizon": HORIZON, "structure": "region/store * channel",
        "models": [{"name": "drift"}], "cells": [{"kind": "forecast", "reconcilers": [{"name": "bottom-up"}]}],
    });
    folder.write("plan.json", &notebook.to_string());
    folder.succeed("run plan.json sales.csv --out out");
    let sheets = |path: &str| {
        let mut book: Xlsx<_> = open_workbook(folder.path.join(path)).unwrap();
        ["Forecast", "Other levels"].map(|name| book.worksheet_range(name).unwrap())
    };
    let written = sheets("out/workbook.xlsx");
    let (outline, leaf) = (&written[0], written[0].rows().next_back().unwrap());
    let level = outline[(2, 1)].to_string();
    let change = |sheet: &str| {
        let (before, cell) = sheet.split_once(&format!("<c r=\"F{}\"", outline.height())).unwrap();
        let value = leaf[FIRST_PERIOD].as_f64().unwrap() + 1000.0;
        let after = cell.split_once("</c>").unwrap().1;
        filtered(
            &format!("{before}<c r=\"F{}\"><v>{value}</v></c>{after}", outline.height()),
            outline,
            &level,
        )
    };
    let file = rewritten(std::fs::read(folder.path.join("out/workbook.xlsx")).unwrap(), change);
    std::fs::write(folder.path.join("filtered.xlsx"), file).unwrap();

    let profile = format!("-env:UserInstallation=file://{}", folder.path.join("profile").display());
    let arguments =
        [&profile, "--headless", "--convert-to", "xlsx", "--outdir", "calculated", "filtered.xlsx"];
    let Ok(output) = Command::new("soffice").args(arguments).current_dir(&folder.path).output() else {
        return skip("LibreOffice (soffice) is not installed");
    };
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    assert_eq!([outline.height(), written[1].height()], [1 + 1 + 2 + 6 + 12, 1 + 2 + 4]);
    for (written, calculated) in written.iter().zip(sheets("calculated/filtered.xlsx")) {
        assert_eq!(written.height(), calculated.height());
        for (before, after) in written.rows().zip(calculated.rows()).skip(1) {
            let holds_leaf = (2..FIRST_PERIOD).all(|key| before[key].is_empty() || before[key] == leaf[key]);
            for column in FIRST_PERIOD..=FIRST_PERIOD + HORIZON {
                let has_changed = holds_leaf && [FIRST_PERIOD, FIRST_PERIOD + HORIZON].contains(&column);
                let expected = before[column].as_f64().unwrap() + if has_changed { 1000.0 } else { 0.0 };
                assert!(
                    (after[column].as_f64().unwrap() - expected).abs() < 1e-9,
                    "{before:?} became {after:?}"
                );
            }
            let [sum, last, change] =
                [0, 1, 2].map(|idx| after[FIRST_PERIOD + HORIZON + idx].as_f64().unwrap());
            assert!((sum / last - 1.0 - change).abs() < 1e-9, "{after:?}");
        }
    }
}
