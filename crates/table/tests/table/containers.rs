//! Workbooks, archives and JSON.

use tiercast_spec::{Control, Diagnostic, Reading};

use crate::forms::packing::{cells as rows, gzip, ods_of, xlsx, zip};
use crate::*;

fn open(bytes: &[u8], sheet: Option<&str>) -> Result<Observations, Diagnostic> {
    tiercast_table::read(bytes, &Reading { sheet: sheet.map(str::to_owned), ..Reading::default() }, &[])
}

#[test]
fn the_largest_table_is_read_and_the_others_are_offered() {
    let (north, south) =
        (stores("shop,units", &["Elm", "Oak"]), stores("store,sales", &["Ash", "Fir", "Yew"]));
    let cover = "Sales of the year as the tills have them\n".repeat(100);
    let workbook =
        xlsx(&[("Cover", &rows(&cover)), ("north.csv", &rows(&north)), ("south.csv", &rows(&south))]);
    let archive = zip(&[
        ("north.csv", north.as_bytes()),
        ("south.csv", south.as_bytes()),
        ("__MACOSX/._south.csv", b"\0"),
    ]);
    for file in [zip(&[("sales.xlsx", &workbook)]), gzip(&workbook), workbook, archive] {
        let table = open(&file, None).unwrap();
        assert_eq!(table.summary.total, total(3));
        assert_warning(&table, "\"south.csv\", was read, and not \"north.csv\".");
        assert_eq!(open(&file, Some("North.csv")).unwrap().summary.total, total(2));
        let problem = open(&file, Some("west")).unwrap_err();
        assert!(problem.control == Some(Control::Sheet) && problem.hint.contains("south.csv"));
    }
}

#[test]
fn a_file_that_was_cut_short_is_refused() {
    let text = stores("store,sales", &["Elm", "Oak"]);
    for file in
        [gzip(text.as_bytes()), zip(&[("sales.csv", text.as_bytes())]), xlsx(&[("Sales", &rows(&text))])]
    {
        assert!(open(&file[..file.len() * 3 / 4], None).unwrap_err().hint.contains("cut short"));
    }
}

#[test]
fn a_cell_repeated_over_a_whole_sheet_is_refused() {
    let file = ods_of(
        r#"<table:table-row table:number-rows-repeated="1000000"><table:table-cell
        table:number-columns-repeated="16000" office:value-type="float" office:value="1"/></table:table-row>"#,
    );
    assert!(open(&file, None).unwrap_err().message.contains("repeats its cells"));
}

#[test]
fn each_shape_of_json_gives_the_same_series() {
    let record = |store: &str, year: u32, sales: u32| {
        format!(r#"{{"store":"{store}","year":{year},"sales":{sales}}}"#)
    };
    let records =
        [record("Elm", 2021, 1), record("Elm", 2022, 2), record("Oak", 2021, 3), record("Oak", 2022, 5)];
    let (elm, oak) = (
        r#"[{"year":2021,"sales":1},{"year":2022,"sales":2}]"#,
        r#"[{"year":2021,"sales":3},{"year":2022,"sales":5}]"#,
    );
    for text in [
        format!("[{}]", records.join(",\n")),
        records.join("\n"),
        format!(r#"{{"page":1,"result":{{"rows":[{}]}}}}"#, records.join(",")),
        format!(r#"[{{"page":1}},[{}]]"#, records.join(",")),
        format!("[[{}],[{}]]", records[..1].join(","), records[1..].join(",")),
        format!(r#"{{"Elm":{elm},"Oak":{oak}}}"#),
        format!(r#"[{{"store":"Elm","history":{elm}}},{{"store":"Oak","history":{oak}}}]"#),
        r#"{"columns":["store","2021","2022"],"data":[["Elm",1,2],["Oak",3,5]]}"#.into(),
        r#"{"year":[2021,2022],"Elm":[1,2],"Oak":[3,5]}"#.into(),
    ] {
        let table = read(&text);
        assert_eq!(table.keys[0].labels, ["Elm", "Oak"], "{text}");
        assert_eq!(table.values.as_slice().unwrap(), [1.0, 2.0, 3.0, 5.0], "{text}");
    }
    assert_eq!(
        refusal("[\n{\"year\":2021},\n{\"year\":}\n]").message,
        "The file is not valid JSON at line 3."
    );
}

#[test]
fn an_order_counts_once_however_many_lines_it_has() {
    let order =
        |date: &str| format!(r#"{{"date":"{date}","sales":10,"lines":[{{"item":"tea"}},{{"item":"bun"}}]}}"#);
    assert_eq!(read(&format!("[{},{}]", order("2021-01"), order("2021-02"))).summary.total, 20.0);
}

#[test]
fn parquet_has_typed_columns() {
    use parquet::data_type::{ByteArrayType, DataType, DoubleType, Int32Type};
    use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};

    fn add<T: DataType>(group: &mut SerializedRowGroupWriter<'_, Vec<u8>>, values: &[T::T]) {
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<T>().write_batch(values, None, None).unwrap();
        column.close().unwrap();
    }
    let schema =
        "message sales { required int32 day (DATE); required binary store (UTF8); required double sales; }";
    let schema = parquet::schema::parser::parse_message_type(schema).unwrap();
    let mut writer = SerializedFileWriter::new(Vec::new(), schema.into(), Default::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    add::<Int32Type>(&mut group, &[19_723, 19_724]);
    add::<ByteArrayType>(&mut group, &["007".into(), "007".into()]);
    add::<DoubleType>(&mut group, &[1.125, 2.25]);
    group.close().unwrap();
    let table = open(&writer.into_inner().unwrap(), None).unwrap();
    assert_eq!(
        (&*table.summary.first, &*table.keys[0].labels[0], table.summary.total),
        ("2024-01-01", "007", 3.375)
    );
}
