//! Encodings, separators and line ends.

use tiercast_spec::Reading;

use crate::*;

const PLAIN: &str = "date,store,sales\n2021-01-01,Zürich Süd,1\n2021-02-01,Zürich Süd,2\n2021-01-01,Genève,3\n2021-02-01,Genève,4\n";

#[test]
fn the_form_of_the_text_changes_nothing() {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let marked = format!("\u{feff}{PLAIN}");
    let texts = [
        marked.clone(),
        PLAIN.replace(',', ";"),
        PLAIN.replace(',', "\t"),
        PLAIN.replace(',', " | "),
        PLAIN.replace(',', "~"),
        PLAIN.replacen('\n', "\n-----+-----\n", 1),
        PLAIN.replace("2\n", "2\n\u{feff}date,store,sales\n"),
        PLAIN.replacen("sales", "sales,comment", 1),
        PLAIN.replace('\n', "\r"),
        PLAIN.replace('\n', ",,\r\n\r\n,,,,\r\n"),
        PLAIN.replace("Genève", "\"Genève\"").replace('\n', "\r\n"),
        format!("sep=:\r\n{}", PLAIN.replace(',', ":").trim_end()),
    ];
    let latin1 = PLAIN.chars().map(|letter| letter as u8).collect();
    let encoded = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(PLAIN, u16::to_le_bytes),
        latin1,
    ];
    let expected = read(PLAIN);
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let table = tiercast_table::read(&bytes, &Reading::default(), &[]).unwrap();
        assert_eq!((&table.keys, &table.values), (&expected.keys, &expected.values));
    }
}

#[test]
fn a_guessed_code_page_gets_a_note() {
    let bytes: Vec<_> = PLAIN.chars().map(|letter| letter as u8).collect();
    assert_note(&tiercast_table::read(&bytes, &Reading::default(), &[]).unwrap(), "read as windows-1252");
}

#[test]
fn a_broken_table_is_refused_with_its_row() {
    for (text, start) in [
        (" \n", "The file is empty."),
        ("date,sales\n", "The file has no rows"),
        (
            "date,store,sales\r\n\r\n2021,\"a\r\nb\",1\r\n2022,1\r\n",
            "Row 4 has 2 cells, but the header in row 1 has 3.",
        ),
        ("date,sales\n2021,1\n2022,1,5\n", "Row 3 has 3 cells"),
        ("date,sales,store\n2021,1,\"Elm\n2022,2,Elm\n", "Row 2, column \"store\" opens a quotation mark"),
    ] {
        let message = refusal(text).message;
        assert!(message.starts_with(start), "{message}");
    }
}
