//! Decimal marks, thousands marks and texts that are no numbers.

use tiercast_spec::Reading;

use crate::*;

fn table_of(separator: char, cells: &[&str]) -> String {
    let row = |(idx, cell)| format!("{}{separator}\"{cell}\"\n", month(idx));
    format!("date{separator}sales\n{}", cells.iter().enumerate().map(row).collect::<String>())
}

#[track_caller]
fn check(separator: char, cells: &[&str], values: &[f64]) {
    assert_eq!(read(&table_of(separator, cells)).values.as_slice().unwrap(), values);
}

#[test]
fn the_column_settles_its_marks() {
    check(';', &["1.234", "5,5"], &[1234.0, 5.5]);
    check(';', &["1.234", "5.5"], &[1.234, 5.5]);
    check(';', &["1,234", "0,125"], &[1.234, 0.125]);
    check(';', &["1.234.567", "1.000"], &[1_234_567.0, 1000.0]);
    check(',', &["1,234", "12,34,567.5"], &[1234.0, 1_234_567.5]);
    check(',', &["1,234", "7,25"], &[1.234, 7.25]);
    check('\t', &["1\u{a0}234,5", "1'000"], &[1234.5, 1000.0]);
    check(
        ';',
        &["980", "995", "870", "1.020", "1.105", "1.003"],
        &[980.0, 995.0, 870.0, 1020.0, 1105.0, 1003.0],
    );
}

#[test]
fn signs_currencies_and_exponents_are_read() {
    check(',', &["-$1.5", "(2)", "−3", "+4 €", "5e-1", " .5 "], &[-1.5, -2.0, -3.0, 4.0, 0.5, 0.5]);
}

#[test]
fn full_width_digits_and_signs_are_read() {
    check(
        ',',
        &["７３", "－５", "１，２３４．５", "（２）", "８²", "９"],
        &[73.0, -5.0, 1234.5, -2.0, 8.0, 9.0],
    );
}

#[test]
fn rows_that_end_up_in_the_header_get_a_warning() {
    let date =
        |day: usize| if day < 10 { format!("2022-01-{:02}", day + 1) } else { (44_562 + day).to_string() };
    let rows: String = (0..60).map(|day| format!("{},Elm,{}\n", date(day), 100 + day)).collect();
    assert_warning(&read(&format!("date,store,sales\n{rows}")), "Rows 2 to 11 have dates and numbers");
}

#[test]
fn an_open_mark_is_refused_unless_commas_part_the_cells() {
    for cells in [["1.234", "2.345"], ["1,234", "2,345"]] {
        assert!(refusal(&table_of(';', &cells)).message.contains("a decimal mark or a thousands mark"));
    }
    check(',', &["1.234", "2.345"], &[1.234, 2.345]);
    assert_note(&read(&table_of(',', &["1,234", "2,345"])), "taken to have a thousands mark");
}

#[test]
fn no_odd_text_passes_as_a_value() {
    for cell in
        ["inf", "-Infinity", "1e101", "1e999", "2,5", "1.2.3", "12%", "--1", "0x10", "1 2", "1e", "#DIV/0!"]
    {
        let message = refusal(&table_of(',', &["1.5", "2.5", cell])).message;
        assert!(message.starts_with(&format!("Row 4, column \"sales\" holds \"{cell}\"")), "{message}");
    }
}

#[test]
fn flags_and_round_prices_are_read() {
    check(';', &["12 p", "7,5 (e)", "3*", "40,-", "9-"], &[12.0, 7.5, 3.0, 40.0, -9.0]);
}

#[test]
fn three_decimals_are_a_question_where_they_may_be_thousands() {
    for text in [
        table_of(',', &["980", "995", "870", "1.020", "1.105", "1.003"]),
        table_of('\t', &["1.020", "1.105"]),
    ] {
        assert_eq!(refusal(&text).control, Some(tiercast_spec::Control::Decimal));
    }
}

#[test]
fn nines_far_from_the_other_values_are_suspected() {
    assert_warning(&read(&table_of(',', &["5", "-999", "7"])), "\"-999\" lies far beyond");
    assert_warning(&read("store,2021,2022\nElm,120,9999\n"), "\"9999\" lies far beyond");
    assert_eq!(read(&table_of(',', &["8000", "9999", "99"])).summary.notes, []);
}

#[test]
fn a_mark_may_be_a_small_number() {
    let reading = Reading { missing_marks: vec!["99".into()], ..Reading::default() };
    assert_eq!(read_with("store,2021,2022,2023\nElm,1,99,20\n", &reading).summary.total, 21.0);
}

#[test]
fn missing_marks_are_nan() {
    let reading = Reading { missing_marks: vec!["999".into()], ..Reading::default() };
    let table = read_with(&table_of(',', &["1", "NaN", "n/a", "", "999", "2"]), &reading);
    assert_eq!(table.values.iter().filter(|value| value.is_nan()).count(), 4);
}
