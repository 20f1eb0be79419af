//! The markup of OpenDocument sheets, as LibreOffice writes it.

use tiercast_spec::Reading;

use crate::forms::packing::{ods_of, repacked, zip};
use crate::*;

/// Three stores over three months, with repeats, a comment, a merged cell, an error and a filtered row.
pub fn sample() -> Vec<u8> {
    let text = |text: &str| {
        format!(r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#)
    };
    let date = |month| {
        format!(
            r#"<table:table-cell office:date-value="2021-0{month}-01"><text:p>x</text:p></table:table-cell>"#
        )
    };
    ods_of(&format!(
        r##"<table:table-row table:number-rows-repeated="2"><table:table-cell table:number-columns-repeated="16384"/></table:table-row>
        <table:table-header-rows><table:table-row>{}{}{}{}</table:table-row></table:table-header-rows>
        <table:table-row>{}<table:table-cell table:number-columns-repeated="3" office:value="1.5"/>
            <table:table-cell table:number-columns-repeated="16380"/></table:table-row>
        <table:table-row table:visibility="filter">
            <table:table-cell office:value-type="string">
                <office:annotation><dc:date>2021</dc:date><text:p>Ask</text:p></office:annotation><text:p>Oak</text:p>
            </table:table-cell>
            <table:table-cell office:value="2"/><table:covered-table-cell/><table:table-cell office:value="4"/></table:table-row>
        <table:table-row>{}<table:table-cell office:value="5"/>
            <table:table-cell office:string-value="" calcext:value-type="error"><text:p>#N/A</text:p></table:table-cell>
            <table:table-cell office:value="7"/></table:table-row>
        <table:table-row table:number-rows-repeated="1048570"><table:table-cell table:number-columns-repeated="16384"/></table:table-row>"##,
        text("store"),
        date(1),
        date(2),
        date(3),
        text(r#"Ash<text:s text:c="2"/>&amp; <text:span>Elm</text:span>&#233;"#),
        text("Yew</text:p><text:p>Lane"),
    ))
}

#[test]
fn cells_are_read_by_their_values_and_their_own_text() {
    let table = tiercast_table::read(&sample(), &Reading::default(), &[]).unwrap();
    assert_eq!(table.keys[0].labels, ["Ash  & Elmé", "Oak", "Yew\nLane"]);
    assert_eq!(
        format!("{:?}", table.values.as_slice().unwrap()),
        "[1.5, 1.5, 1.5, 2.0, NaN, 4.0, 5.0, NaN, 7.0]"
    );
    assert_eq!(table.summary.first, "2021-01-01");
    assert_note(&table, "1 row is hidden by a filter");
}

#[test]
fn a_hidden_sheet_is_read_only_when_it_is_named() {
    let file = repacked(&sample(), |_, part| {
        let part = String::from_utf8(part).unwrap();
        let Some(start) = part.find("<table:table ") else { return part.into_bytes() };
        let hidden =
            part[start..].replace(r#""Sales""#, r#""Old" table:style-name="ta2""#).replace("1.5", "11.5");
        let style =
            r#"<style:style style:name="ta2"><style:table-properties table:display="false"/></style:style>"#;
        format!("{style}{}", part.replace("</office:spreadsheet>", &hidden)).into_bytes()
    });
    let total = |sheet: Option<&str>| {
        let reading = Reading { sheet: sheet.map(str::to_owned), ..Reading::default() };
        tiercast_table::read(&file, &reading, &[]).unwrap().summary.total
    };
    assert_eq!((total(None), total(Some("Old"))), (22.5, 52.5));
}

#[test]
fn a_letter_or_half_a_sheet_is_refused() {
    for (content, cause) in [
        ("<office:text><text:p>Dear all</text:p></office:text>", "it holds no spreadsheet"),
        (r#"<office:spreadsheet><table:table table:name="Sales"><table:table-row/>"#, "a sheet is cut short"),
    ] {
        let problem =
            tiercast_table::read(&zip(&[("content.xml", content.as_bytes())]), &Reading::default(), &[])
                .unwrap_err();
        assert!(problem.message.contains(cause), "{problem}");
    }
}
