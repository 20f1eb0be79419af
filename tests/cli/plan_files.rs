//! Plans and holidays, from the files and flags that people have to the forecast.

use crate::support::{Folder, Output, number, sales, sales_with};

const PROMOTED: [usize; 6] = [3, 8, 13, 22, 28, 33];

/// Sales that are half as high again in some months.
fn promoted() -> String {
    sales_with(|_, month, value| Some(if PROMOTED.contains(&month) { 1.5 * value } else { value }))
}

fn month(idx: usize) -> String {
    format!("{}-{:02}-01", 2021 + idx / 12, 1 + idx % 12)
}

fn total(output: &Output, date: &str) -> f64 {
    let rows = output.rows();
    number(rows.iter().find(|row| row["level"] == "total" && row["date"] == date).unwrap(), "forecast")
}

#[track_caller]
fn assert_says(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

#[test]
fn a_plan_lifts_its_month_however_it_is_kept() {
    let folder = Folder::with_sales(&promoted());
    let is_promoted = |row: &str| PROMOTED.iter().any(|&idx| row.starts_with(&month(idx)));
    let rows: String =
        promoted().lines().skip(1).map(|row| format!("{row},{}\n", u8::from(is_promoted(row)))).collect();
    folder.write("own.csv", &format!("date,region,store,sales,promo\n{rows}"));
    folder.write("past.csv", &format!("date,promo\n{}", PROMOTED.map(|idx| month(idx) + ",1\n").concat()));
    folder.write("plan.csv", "date,promo\n2024-01-01,0\n2024-02-01,1\n2024-03-01,0\n");
    let campaign = |idx: &usize| format!("Sale {idx},{},{}\n", month(*idx), month(*idx));
    let campaigns: String = PROMOTED.iter().chain(&[37]).map(campaign).collect();
    folder.write("campaigns.csv", &format!("name,start,end\n{campaigns}"));
    for files in [
        "own.csv --with plan.csv",
        "sales.csv --with plan.csv --with past.csv",
        "sales.csv --with campaigns.csv",
    ] {
        let output = folder.succeed(&format!("forecast {files} --model theta --horizon 3"));
        let lift = 2.0 * total(&output, "2024-02-01")
            / (total(&output, "2024-01-01") + total(&output, "2024-03-01"));
        assert!((1.35..1.65).contains(&lift), "{files}: {lift}");
    }
}

#[test]
fn a_plan_that_can_have_no_effect_says_so() {
    let folder = Folder::with_sales(&sales());
    let flags = |on: usize| {
        (0..48).map(|idx| format!("{},{}\n", month(idx), u8::from(idx == on))).collect::<String>()
    };
    folder.write("new.csv", "date,promo\n2024-01-01,0\n2024-02-01,1\n");
    folder.write("flat.csv", &format!("date,promo\n{}", flags(40)));
    folder.write("events.csv", "date,event\n2022-03-01,Fair\n2024-06-01,Derby\n");
    for (file, part) in
        [("new.csv", "It has no history to learn from"), ("flat.csv", "It never changes in the history")]
    {
        let text = folder.succeed(&format!("inspect sales.csv --with {file}")).stdout;
        assert_says(&text, part);
        assert_says(&text, "The plan for \"promo\" changes no forecast.");
        assert!(!text.contains("Known for"), "{text}");
    }
    assert_says(
        &folder.succeed("inspect sales.csv --with events.csv").stdout,
        "\"Derby\" never occurs in the history",
    );
}
