//! What leaves the command: the file for upload, CSV for Excel, workbooks and Parquet.

use calamine::{Data, Reader, Xlsx, open_workbook};

use crate::support::{Folder, number, sales};

const FLAGS: &str = "--model theta --horizon 3";

#[test]
fn the_upload_has_the_bottom_rows_as_the_data_has_them_and_sums_to_its_control_total() {
    let line = |row: &str| {
        let [date, region, store, value] = row.split(',').collect::<Vec<_>>()[..] else { panic!() };
        format!("{}{},DE01,{store},{region},{value}\n", &date[..4], &date[5..7])
    };
    let data = sales().lines().skip(1).map(line).collect::<String>();
    let folder = Folder::with_sales(&format!("Period,Company,Shop,Area,Qty\n{data}"));
    let output = folder.succeed(&format!("forecast sales.csv {FLAGS} --table upload"));
    assert!(
        output.stdout.starts_with("Period,Company,Shop,Area,Qty\n202401,DE01,Alder,North,"),
        "{}",
        output.stdout
    );
    let values: Vec<i64> = output.rows().iter().map(|row| row["Qty"].parse().unwrap()).collect();
    let usual = folder.succeed(&format!("forecast sales.csv {FLAGS}")).rows();
    let total: f64 =
        usual.iter().filter(|row| row["level"] == "total").map(|row| number(row, "forecast")).sum();
    let sum: i64 = values.iter().sum();
    assert_eq!((values.len(), sum), (12, total.round() as i64));
    let said = format!("has 12 rows, and its control total is {},{:03}.", sum / 1000, sum % 1000);
    assert!(output.stderr.contains(&said), "{}", output.stderr);

    let own = "--table upload --column Version=text:V1 --column Plant=Shop --column Month=date --column Demand=forecast \
        --date-format MM/YYYY --decimals 1 --semicolons --total-row";
    let file = folder.succeed(&format!("forecast sales.csv {FLAGS} {own}")).stdout;
    assert!(file.starts_with("Version;Plant;Month;Demand\nV1;Alder;01/2024;"), "{file}");
    assert!(file.ends_with(&format!("Total;;;{total:.1}\n").replace('.', ",")), "{file}");
    let across = folder.succeed(&format!("forecast sales.csv {FLAGS} {own} --dates across")).stdout;
    assert!(across.starts_with("Version;Plant;01/2024;02/2024;03/2024\n") && across.lines().count() == 6);

    folder.write(
        "plan.json",
        &folder.succeed(&format!("forecast sales.csv {FLAGS} {own} --print-notebook")).stdout,
    );
    folder.succeed("run plan.json sales.csv --out out");
    assert_eq!(folder.read("out/upload.csv"), file);
}

#[test]
fn an_upload_that_would_mislead_is_refused() {
    let folder = Folder::with_sales(&sales());
    for (flags, words) in [
        ("--table upload --column region --column date --column forecast", "do not tell its series apart"),
        ("--table upload --column shop --column date --column forecast", "\"shop\", which is no key"),
        ("--table upload --column store --column forecast", "needs a column of dates"),
        ("--table upload --date-format YYYY", "writes several periods as \"2024\""),
        ("--table upload --date-format %Y-%m", "stand for no part of a date"),
        ("--table upload --decimals 9", "cannot have 9 decimals"),
        ("--decimals 0", "Add --table upload"),
        ("--excel --out plan.xlsx", "--excel is about CSV"),
    ] {
        let output = folder.run(&format!("forecast sales.csv {FLAGS} {flags}"));
        assert!(output.code != Some(0) && output.stdout.is_empty(), "{flags}");
        assert!(output.stderr.contains(words), "{flags}: {}", output.stderr);
    }
}

#[test]
fn labels_stay_text_and_keep_their_accents_in_every_format() {
    let labels = [("Alder", "Zürich"), ("Birch", "x;=1+1;"), ("Cedar", "＝2+2"), ("Dogwood", "007")];
    let folder = Folder::with_sales(&labels.iter().fold(sales(), |text, (old, new)| text.replace(old, new)));
    let line = format!("forecast sales.csv {FLAGS}");
    let plain = folder.succeed(&line).stdout;
    assert!(
        plain.starts_with("level,") && plain.contains(",x;'=1+1;,") && plain.contains(",'＝2+2,"),
        "{plain}"
    );
    assert_eq!(folder.succeed(&format!("{line} --excel")).stdout, format!("\u{feff}{plain}"));

    folder.succeed(&format!("{line} --out plan.xlsx"));
    let mut book: Xlsx<_> = open_workbook(folder.path.join("plan.xlsx")).unwrap();
    let sheet = book.worksheet_range_at(0).unwrap().unwrap();
    assert_eq!(sheet.height(), plain.lines().count());
    assert!(matches!(sheet[(1, 1)], Data::Empty) && matches!(sheet[(1, 3)], Data::DateTime(_)));
    for (_, label) in labels {
        assert!(
            sheet.rows().any(|row| row[2] == Data::String(label.into()) && matches!(row[6], Data::Float(_)))
        );
    }

    folder.write("plan.csv", &plain);
    folder.succeed(&format!("{line} --out plan.parquet"));
    let again =
        |file: &str| folder.succeed(&format!("reconcile sales.csv --base {file} --reconcile none")).stdout;
    assert_eq!(again("plan.csv"), plain.replace(",theta,auto,", ",base,none,"));
    assert_eq!(again("plan.parquet"), again("plan.csv"));
}

#[test]
fn a_table_that_cannot_hold_intervals_says_so() {
    let folder = Folder::with_sales(&sales());
    for (table, is_lacking) in
        [("wide", true), ("upload", true), ("temporal", true), ("forecasts", false), ("paths", false)]
    {
        let output = folder
            .succeed(&format!("forecast sales.csv {FLAGS} --temporal 3 --intervals 80 --table {table}"));
        assert_eq!(output.stderr.contains("cannot hold intervals"), is_lacking, "{table}");
    }
}
