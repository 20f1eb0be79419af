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

#[test]
fn a_country_moves_its_holiday_in_the_forecast() {
    // Weeks from Monday 4 January 2021. These hold Easter Monday, of which the last is 21 April 2025.
    const EASTERS: [usize; 5] = [13, 67, 118, 169, 224];
    let week = |idx: usize| {
        let (year, number) = (2021 + idx / 52, 1 + idx % 52);
        let sold = 700 + idx * idx % 13 - if EASTERS.contains(&idx) { 300 } else { 0 };
        format!("{year}-W{number:02},{sold}\n")
    };
    let folder = Folder::with_sales(&format!("week,sales\n{}", (0..218).map(week).collect::<String>()));
    let output = folder.succeed("forecast sales.csv --horizon 10 --holidays at");
    let [early, easter] = ["2025-03-31", "2025-04-21"].map(|date| total(&output, date));
    assert!(early > 650.0 && easter < 470.0, "{early} and {easter}");

    let refused = folder.run("forecast sales.csv --holidays DE-BAY");
    assert_eq!(refused.code, Some(1));
    assert_says(&refused.stderr, "DE-BY (Bayern)");
    folder.write("old.csv", &sales().replace("202", "198"));
    let old = folder.succeed("forecast old.csv --model theta --holidays DE").stderr;
    assert_says(&old, "The holidays of Germany are known from 1991 to 2050");
}

#[test]
fn a_file_of_rows_may_name_its_dates_as_the_data_does() {
    let folder = Folder::with_sales(&sales().replacen("date", "Booked on", 1));
    for (flag, header, row) in [
        ("--overrides", "date,change", "2024-02-01,+10%"),
        ("--pins", "date,forecast", "2024-02-01,900"),
        ("--corrections", "date,value", "2023-12-01,900"),
    ] {
        let forecast = |header: &str| {
            folder.write("rows.csv", &format!("{header}\n{row}\n"));
            folder.succeed(&format!("forecast sales.csv --model naive --horizon 3 {flag} rows.csv")).stdout
        };
        assert_eq!(forecast(&header.replace("date", "booked on")), forecast(header), "{flag}");
    }
}
