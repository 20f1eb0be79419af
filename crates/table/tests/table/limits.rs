//! What is too large is refused, and says so.

use tiercast_spec::{Frequency, Limits, Reading};

use crate::forms::packing::{cells, gzip, ods, ods_of, repacked, xlsx, zip};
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
        refusal_with("date,sales\n2024-03-04 01:00,1\n2024-03-04 02:00,1\n2054-03-04 03:00,1\n", &hourly);
    assert!(problem.message.contains("makes more than 200,000 hours since 2024-03-04T01:00"), "{problem}");
}

#[test]
fn repeats_are_counted_before_they_are_expanded() {
    let file = |n_rows: u64, n_columns: u64, text: &str| {
        ods_of(&format!(
            r#"<table:table-row table:number-rows-repeated="{n_rows}"><table:table-cell
            table:number-columns-repeated="{n_columns}"><text:p>{text}</text:p></table:table-cell></table:table-row>"#
        ))
    };
    let spaces = |count: u64| format!(r#"a<text:s text:c="{count}"/>"#);
    check(
        &file(6_000, 16_000, "1"),
        "The workbook repeats its cells more than the limit of 10,000,000 times.",
    );
    check(
        &file(1, 1, &spaces(u64::MAX)),
        "Row 1 has a cell that is longer than the limit of 1,000,000 bytes.",
    );
    check(&file(1, 16_000, &spaces(30_000)), "Row 1 is longer than the limit of 16,000,000 bytes.");
    check(
        &file(100_000, 1, &spaces(30_000)),
        "The file unpacks to more than the limit of 1,000,000,000 bytes.",
    );
    check(
        &file(u64::MAX, 1, "1"),
        "The file is a workbook that cannot be opened (a cell lies beyond the last row).",
    );
    check(
        &file(1, u64::MAX, "1"),
        "The file is a workbook that cannot be opened (a cell lies beyond the last column).",
    );
}

#[test]
fn too_long_a_cell_is_refused_in_every_format() {
    const TOO_LONG: &str = "has a cell that is longer than the limit of 1,000,000 bytes.";
    let table = |label: &str| format!("date,store,sales\n2021-01-01,Elm,1\n2021-02-01,{label},2\n");
    let (long, longer) = ("x".repeat(1_000_001), "x".repeat(6_200_000));
    let json = format!(r#"[{{"date":"2021-01","store":"Elm"}},{{"date":"2021-02","store":"{long}"}}]"#);
    let lines = table(&format!("\"{}\"", format!("{}\n", "x".repeat(100_000)).repeat(10)));
    for file in [table(&long).into(), json.into(), lines.into(), ods(&cells(&table(&long)))] {
        check(&file, &format!("Row 3 {TOO_LONG}"));
    }
    check(&xlsx(&[("Sales", &cells(&table(&long)))]), &format!("In Sales: Row 3 {TOO_LONG}"));
    // These are refused before the library that reads the cells can hold them.
    check(&xlsx(&[("Sales", &cells(&table(&longer)))]), &format!("The file {TOO_LONG}"));
    let shared = format!("<sst><si><t>{longer}</t></si></sst>");
    check(
        &zip(&[("xl/workbook.xml", b""), ("xl/sharedStrings.xml", shared.as_bytes())]),
        &format!("The file {TOO_LONG}"),
    );
    check(&b",".repeat(16_000_001), "Row 1 is longer than the limit of 16,000,000 bytes.");
}

#[test]
fn a_refusal_does_not_repeat_a_long_name_or_cell() {
    let (name, cell) = ("1 ".repeat(50_000), "y".repeat(100_000));
    let text = stores(&format!("store,{name}x"), &["Elm"]).replacen(",40\n", &format!(",{cell}\n"), 1);
    for value in [None, Some(cell)] {
        let problem = refusal_with(&text, &Reading { value, ..Reading::default() });
        assert!(problem.to_string().len() < 500 && problem.fixes.is_empty(), "{problem}");
    }
}

#[test]
fn a_note_far_from_the_table_is_passed_over() {
    let rows =
        cells(&monthly("store,sales", 20, |store, period| format!("s{store},{}", sales(store, period))));
    for (row, column, name) in [(0, 16_383, "XFD1"), (400, 16_383, "XFD401"), (9, 40, "AO10")] {
        let mut rows = rows.clone();
        rows[row].resize(column, String::new());
        rows[row].push("Ask the shop".to_owned());
        // A spreadsheet pads every row of a text to the widest.
        let padded = |row: &Vec<String>| row.join(",") + &",".repeat(column + 1 - row.len()) + "\n";
        for file in
            [xlsx(&[("Sales", &rows)]), ods(&rows), rows.iter().map(padded).collect::<String>().into()]
        {
            let table = tiercast_table::read(&file, &Reading::default(), &[]).unwrap();
            assert_eq!((table.summary.total, table.summary.columns.len()), (total(20), 3));
            assert_note(
                &table,
                &format!("1 cell far to the right of the table was not read, from {name} on."),
            );
        }
    }
    let last_row = |sheet: Vec<u8>| {
        let note = r#"<row r="1048576"><c r="A1048576" t="inlineStr"><is><t>Ask the shop</t></is></c></row></sheetData>"#;
        String::from_utf8(sheet).unwrap().replace("</sheetData>", note).into_bytes()
    };
    let file = repacked(&xlsx(&[("Sales", &rows)]), |_, part| last_row(part));
    let table = tiercast_table::read(&file, &Reading::default(), &[]).unwrap();
    assert_eq!(table.summary.total, total(20));
    assert_note(&table, "from \"Ask the shop\" on, were not read");
}

#[test]
fn an_old_workbook_with_cells_in_far_corners_is_not_expanded() {
    let record =
        |kind: u16, body: &[u8]| [&kind.to_le_bytes()[..], &(body.len() as u16).to_le_bytes(), body].concat();
    let start = |kind: u8| record(0x0809, &[0, 6, kind, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    let number = |row: u16, column: u16| {
        record(
            0x0203,
            &[&row.to_le_bytes()[..], &column.to_le_bytes(), &[0; 2], &1_f64.to_le_bytes()].concat(),
        )
    };
    let (end, sheet) = (record(0x000A, &[]), |offset| record(0x0085, &[offset, 0, 0, 0, 0, 0, 1, 0, b'A']));
    let offset = (start(5).len() + sheet(0).len() + end.len()) as u8;
    let stream = [start(5), sheet(offset), end.clone(), start(16), number(0, 0), number(65_535, 255), end];
    let mut file = cfb::CompoundFile::create(std::io::Cursor::new(Vec::new())).unwrap();
    std::io::Write::write_all(&mut file.create_stream("Workbook").unwrap(), &stream.concat()).unwrap();
    tiercast_table::within(Limits::of_tab(1 << 30), || {
        let message =
            "The workbook's sheets span more than the limit of 5,000,000 cells, counting the empty ones.";
        check(&file.into_inner().into_inner(), message);
    });
}

#[test]
fn a_whole_column_beyond_empty_ones_is_read_and_rows_keep_their_numbers_and_quotes() {
    let gap = ",".repeat(40);
    let text = monthly(&format!("store{gap}sales"), 2, |store, period| {
        format!("s{store}{gap}{}", sales(store, period))
    });
    assert_eq!(read(&text).summary.total, total(2));
    let text =
        stores(&format!("store,sales{gap}Note"), &["\"Elm, \"\"old\"\"\"", "Oak"]).replacen('\n', "\n\n", 1);
    assert_eq!(read(&text).keys[0].labels, ["Elm, \"old\"", "Oak"]);
    assert!(refusal(&text.replacen("2021-02-01", "soon", 1)).message.starts_with("Row 4,"));
}

#[test]
fn hidden_rows_are_mentioned_in_a_large_sheet_too() {
    let file = repacked(&xlsx(&[("Sales", &cells(&stores("store,sales", &["Elm"])))]), |_, part| {
        let large = format!("{}</sheetData>", " ".repeat(5_000_000));
        let part = String::from_utf8(part).unwrap().replace("</sheetData>", &large);
        part.replacen("</row><row>", r#"</row><row hidden="1">"#, 1).into_bytes()
    });
    assert_note(&tiercast_table::read(&file, &Reading::default(), &[]).unwrap(), "1 row is hidden");
}

#[test]
fn a_year_that_is_mistyped_in_many_rows_is_noticed() {
    let text = stores("store,sales", &["Elm", "Oak"]);
    let problem = refusal(&text.replace("2021-", "1524-"));
    assert_eq!(
        problem.message,
        "Row 13, column \"date\" holds \"1524-12-01\", which lies 498 years before 2022-01-01, with no date between them."
    );
    assert_eq!(read_with(&text.replace("2021-", "1524-"), &fixed(&problem.fixes[0])).summary.periods, 12);
    assert!(
        refusal(&text.replace("2022-", "2922-"))
            .message
            .contains("\"2922-01-01\", which lies 901 years after")
    );
    assert_warning(&read(&text.replace("2021-", "2012-")), "No date lies between 2012-12-01 and 2022-01-01.");
}

#[test]
fn a_date_that_cannot_be_is_refused_for_its_real_cause() {
    let text = stores("store,sales", &["Elm", "Oak"]);
    let outside = ["9999-12-31", "31/12/9999", "99991231", "0001-01-01", "12021-05-01"];
    let causes = outside.map(|date| (date, "is outside the years 1000 to 2999"));
    for (date, cause) in causes
        .into_iter()
        .chain([("2021-02-30", "is a day that its month does not have"), ("2021-45-45", "is not a date")])
    {
        let problem = refusal(&text.replacen("2021-05-01", date, 1));
        assert_eq!(problem.message, format!("Row 6, column \"date\" holds \"{date}\", which {cause}."));
    }
}

#[test]
fn values_whose_squares_would_vanish_are_refused() {
    let scaled = |power: i32| {
        monthly("store,sales", 2, |store, period| format!("s{store},{}e{power}", sales(store, period)))
    };
    assert!(refusal(&scaled(-160)).message.starts_with("Every value is closer to zero than 1e-100"));
    assert!((read(&scaled(-99)).summary.total / (total(2) * 1e-99) - 1.0).abs() < 1e-12);
}
