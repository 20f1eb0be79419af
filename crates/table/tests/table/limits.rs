//! What is too large is refused, and says so.

use tiercast_spec::{Frequency, Limits, Reading};

use crate::forms::packing::{gzip, zip};
use crate::*;

#[track_caller]
fn check(bytes: &[u8], message: &str) {
    assert_eq!(tiercast_table::read(bytes, &Reading::default(), &[]).unwrap_err().message, message);
}

#[test]
fn too_large_a_file_is_not_looked_at() {
    // Zeroed memory costs nothing until it is touched.
    check(&vec![0; 1_000_000_001], "The file has 1,000,000,001 bytes; the limit is 1,000,000,000.");
}

#[test]
fn an_archive_that_declares_too_much_is_not_unpacked() {
    const MESSAGE: &str = "The file unpacks to more than the limit of 1,000,000,000 bytes.";
    let size = 1_000_000_001_u32.to_le_bytes();
    check(&[&gzip(b"date,sales")[..], &[0; 1_000_000], &size].concat(), MESSAGE);
    let mut archive = zip(&[("sales.csv", b"date,sales")]);
    let directory = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive[directory + 24..][..4].copy_from_slice(&size);
    check(&archive, MESSAGE);
}

#[test]
fn a_tab_unpacks_its_share_of_the_memory_that_it_was_given() {
    let packed = [&gzip(b"date,sales")[..], &[0; 1_000_000], &200_000_000_u32.to_le_bytes()].concat();
    tiercast_table::within(Limits::of_tab(1 << 30), || {
        check(&packed, "The file unpacks to more than the limit of 125,000,000 bytes.");
    });
}

#[test]
fn too_many_columns_are_refused() {
    check(&b"a,".repeat(250_000), "The file has 250,001 columns; the limit is 250,000.");
    let text = format!("date{}\n2021-01-01{}\n", ",label".repeat(1_000), ",Elm".repeat(1_000));
    check(text.as_bytes(), "The file has 1,001 columns that are not headed by a date; the limit is 1,000.");
}

#[test]
fn too_large_a_table_is_refused_before_it_is_made() {
    let days = (0..4_000).map(|day| jiff::civil::date(2001, 1, 1) + jiff::Span::new().days(day));
    let rows: String =
        days.flat_map(|day| (0..10).map(move |idx| format!("{day},{day}#{idx},1\n"))).collect();
    let text = format!("date,item,sales\n{rows}");
    let daily = Reading { period: Some(Frequency::Day), ..Reading::default() };
    let problem = tiercast_table::read(text.as_bytes(), &daily, &["item".into()]).unwrap_err();
    assert_eq!(
        problem.message,
        "The file has 40,000 series of 4,000 periods; the limit is 150,000,000 values in all."
    );
}

#[test]
fn a_mistyped_year_makes_no_long_calendar() {
    let hours: String = (0..24).map(|hour| format!("2024-03-04 {hour:02}:00,1\n")).collect();
    let problem = refusal(&format!("date,sales\n{hours}2924-03-05 00:00,1\n"));
    assert!(
        problem.message.starts_with("Row 26, column \"date\" holds \"2924-03-05 00:00\", which is far from")
    );
    let hourly = Reading { period: Some(Frequency::Hour), ..Reading::default() };
    let problem =
        refusal_with("date,sales\n2024-03-04 01:00,1\n2024-03-04 02:00,1\n2924-03-04 03:00,1\n", &hourly);
    assert!(problem.message.contains("makes more than 200,000 hours since 2024-03-04T01:00"), "{problem}");
}
