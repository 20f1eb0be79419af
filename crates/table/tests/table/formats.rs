//! What the types and formats of workbooks, Parquet and pandas' JSON say about their cells.

use base64::Engine;
use parquet::data_type::{ByteArray, DataType, DoubleType, FixedLenByteArrayType, Int64Type};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet, XlsxError};
use serde_json::json;

use crate::*;

fn open(bytes: &[u8]) -> Result<Observations, Diagnostic> {
    tiercast_table::read(bytes, &Reading::default(), &[])
}

/// Two years of two stores. `fill` writes a row's store and value, given the row, the store and its sales.
fn sheet_of(fill: impl Fn(&mut Worksheet, u32, usize, f64) -> Result<(), XlsxError>) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().set_name("A & B").unwrap();
    sheet.write_row(0, 0, ["month", "store", "amount"]).unwrap();
    for idx in 0..48 {
        let (row, store) = (idx as u32 + 1, idx % 2);
        sheet.write_row(row, 0, [month(idx / 2), ["Elm", "Oak"][store].to_owned()]).unwrap();
        fill(sheet, row, store, sales(store, idx / 2) as f64).unwrap();
    }
    book.save_to_buffer().unwrap()
}

fn formatted(code: &str, divisor: f64) -> Vec<u8> {
    let format = Format::new().set_num_format(code);
    sheet_of(|sheet, row, _, value| {
        sheet.write_number_with_format(row, 2, value / divisor, &format).map(drop)
    })
}

#[test]
fn formulas_without_results_are_no_zeros() {
    let with_result = |result: fn(f64) -> String| {
        sheet_of(|sheet, row, store, value| match store {
            0 => sheet.write_number(row, 2, value).map(drop),
            _ => {
                let formula = Formula::new(format!("{value}*1")).set_result(result(value));
                sheet.set_formula_result_default(result(value)).write_formula(row, 2, formula).map(drop)
            }
        })
    };
    for result in [|_| "0".to_owned(), |_| String::new()] {
        let table = open(&with_result(result)).unwrap();
        assert_warning(&table, "24 formulas have no result, from cell C3 on");
        assert_eq!(table.keys[0].labels, ["Elm"]);
    }
    let table = open(&with_result(|value| value.to_string())).unwrap();
    assert_eq!((table.summary.total, table.summary.notes.len()), (total(2), 0));
}

#[test]
fn percentages_are_not_summed_and_durations_are_hours() {
    assert!(open(&formatted("0.0%", 100.0)).unwrap_err().to_string().contains("percentage"));
    assert_eq!(open(&formatted("0\"%\"", 1.0)).unwrap().summary.total, total(2));
    assert_eq!(open(&formatted("[h]:mm", 24.0)).unwrap().summary.total, total(2));
    assert_eq!(open(&formatted("[h]:mm", 96.0)).unwrap().summary.total, total(2) / 4.0);
}

#[test]
fn codes_keep_their_zeros_and_hidden_rows_are_mentioned() {
    let code = Format::new().set_num_format("00000");
    let table = open(&sheet_of(|sheet, row, store, value| {
        sheet.write_number_with_format(row, 1, [7, 1067][store], &code)?.write_number(row, 2, value)?;
        if store == 1 { sheet.set_row_hidden(row).map(drop) } else { sheet.set_column_hidden(5).map(drop) }
    }))
    .unwrap();
    assert_eq!(
        (&table.keys[0].labels[..], table.summary.total),
        (&["00007".to_owned(), "01067".into()][..], total(2))
    );
    assert_note(&table, "24 rows are hidden");
}

type Group<'a> = SerializedRowGroupWriter<'a, Vec<u8>>;

fn add<T: DataType>(group: &mut Group<'_>, values: &[T::T]) {
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<T>().write_batch(values, None, None).unwrap();
    column.close().unwrap();
}

/// Three rows: `fill` writes the columns of `fields`, and the sales follow.
fn parquet(fields: &str, about: Option<(&str, String)>, fill: impl Fn(&mut Group<'_>)) -> Observations {
    let schema = format!("message sales {{ {fields} required double sales; }}");
    let schema = parquet::schema::parser::parse_message_type(&schema).unwrap();
    let about = about.map(|(key, value)| vec![KeyValue::new(key.to_owned(), value)]);
    let settings = WriterProperties::builder().set_key_value_metadata(about).build();
    let mut writer = SerializedFileWriter::new(Vec::new(), schema.into(), settings.into()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    fill(&mut group);
    add::<DoubleType>(&mut group, &[1.0, 2.0, 4.0]);
    group.close().unwrap();
    open(&writer.into_inner().unwrap()).unwrap()
}

#[test]
fn long_decimals_and_uuids_stay_apart() {
    let ids = [1, 1, 2]
        .map(|last: i128| ByteArray::from((900_000_000_000_000_000 + last).to_be_bytes().to_vec()).into());
    for (kind, first) in
        [("DECIMAL(38,0)", "900000000000000001"), ("UUID", "00000000-0000-0000-0c7d-713b49da0001")]
    {
        let fields = format!("required int64 year; required fixed_len_byte_array(16) store_id ({kind});");
        let table = parquet(&fields, None, |group| {
            add::<Int64Type>(group, &[2021, 2022, 2022]);
            add::<FixedLenByteArrayType>(group, &ids);
        });
        assert_eq!((table.keys[0].labels.len(), &*table.keys[0].labels[0]), (2, first));
    }
}

fn pandas(column: serde_json::Value) -> Option<(&'static str, String)> {
    Some(("pandas", json!({ "columns": [column] }).to_string()))
}

#[test]
fn pandas_periods_start_where_pandas_says() {
    // From `pandas.Period("2025-03-05", kind)`: its ordinal and its start.
    for (kind, ordinal, first) in [
        ("h", 483648, "2025-03-05T00:00"),
        ("D", 20152, "2025-03-05"),
        ("B", 14394, "2025-03-05"),
        ("W-SUN", 2880, "2025-03-03"),
        ("W-TUE", 2880, "2025-03-05"),
        ("W-SAT", 2879, "2025-03-02"),
        ("M", 662, "2025-03-01"),
        ("Q-DEC", 220, "2025-01-01"),
        ("Q-JAN", 224, "2025-02-01"),
        ("Y-DEC", 55, "2025-01-01"),
        ("Y-JUN", 55, "2024-07-01"),
    ] {
        let about = pandas(json!({"field_name": "when", "numpy_type": format!("period[{kind}]")}));
        let table = parquet("required int64 when;", about, |group| {
            add::<Int64Type>(group, &[ordinal, ordinal + 1, ordinal + 2])
        });
        assert_eq!((&*table.summary.first, table.summary.periods), (first, 3), "{kind}");
    }
}

#[test]
fn instants_keep_their_zone() {
    // What pyarrow writes for one column `when` of timestamps in Berlin.
    const ARROW: &str = "/////5AAAAAQAAAAAAAKAAwABgAFAAgACgAAAAABBAAMAAAACAAIAAAABAAIAAAABAAAAAEAAAAUAAAAEAAUAAgABg\
        AHAAwAAAAQABAAAAAAAAEKEAAAACAAAAAEAAAAAAAAAAQAAAB3aGVuAAAAAAgADAAGAAgACAAAAAAAAQAEAAAADQAA\
        AEV1cm9wZS9CZXJsaW4AAAA=";
    let from_pandas = pandas(json!({"field_name": "when", "metadata": {"timezone": "Europe/Berlin"}}));
    let instants = ["2021-02-28T23:00:00Z", "2021-03-31T22:00:00Z", "2021-04-30T22:00:00Z"];
    let millis = instants.map(|text| text.parse::<jiff::Timestamp>().unwrap().as_millisecond());
    let fields = "required int64 when (TIMESTAMP(MILLIS,true));";
    let mut tables = Vec::from(
        [from_pandas, Some(("ARROW:schema", ARROW.to_owned()))]
            .map(|about| parquet(fields, about, |group| add::<Int64Type>(group, &millis))),
    );
    let records = instants.map(|instant| json!({"when": instant, "sales": 5}));
    tables.push(read(
        &json!({"schema": {"fields": [{"name": "when", "tz": "Europe/Berlin"}]}, "data": records})
            .to_string(),
    ));
    tables.push(read(&json!(records).to_string()));
    for table in tables {
        assert_eq!([table.summary.first, table.summary.last], ["2021-03-01", "2021-05-01"]);
    }
    // A damaged schema gives no zone, and no panic.
    let schema = base64::prelude::BASE64_STANDARD.decode(ARROW).unwrap();
    for position in 0..schema.len() {
        let mut damaged = schema.clone();
        damaged[position] = 0xF7;
        let about = Some(("ARROW:schema", base64::prelude::BASE64_STANDARD.encode(damaged)));
        parquet("required int64 year;", about, |group| add::<Int64Type>(group, &[2021, 2022, 2023]));
    }
}

#[test]
fn brotli_is_read() {
    // Written by pyarrow, from the years 2021 to 2023 and the sales 1, 2 and 4.
    let table = open(include_bytes!("brotli.parquet")).unwrap();
    assert_eq!(
        (&*table.summary.first, table.values.as_slice().unwrap()),
        ("2021-01-01", &[1.0, 2.0, 4.0][..])
    );
}

#[test]
fn pandas_index_is_read_in_each_orient() {
    for text in [
        r#"{"columns":["Elm","Oak"],"index":["2021-01-01T00:00:00.000","2022-01-01T00:00:00.000"],"data":[[1,3],[2,5]]}"#,
        r#"{"columns":["Elm","Oak"],"index":[1609459200000,1640995200000],"data":[[1,3],[2,5]]}"#,
        r#"{"columns":[2021,2022],"index":["Elm","Oak"],"data":[[1,2],[3,5]]}"#,
        r#"{"name":"sales","index":[["Elm",2021],["Elm",2022],["Oak",2021],["Oak",2022]],"data":[1,2,3,5]}"#,
        r#"{"columns":["store","2021","2022"],"index":[0,1],"data":[["Elm",1,2],["Oak",3,5]]}"#,
        r#"{"Elm":{"1609459200000":1,"1640995200000":2},"Oak":{"1609459200000":3,"1640995200000":5}}"#,
        r#"{"1609459200000":{"Elm":1,"Oak":3},"1640995200000":{"Elm":2,"Oak":5}}"#,
        r#"{"0":{"year":2021,"store":"Elm","sales":1},"1":{"year":2022,"store":"Elm","sales":2},
            "2":{"year":2021,"store":"Oak","sales":3},"3":{"year":2022,"store":"Oak","sales":5}}"#,
    ] {
        let table = read(text);
        assert_eq!(table.keys[0].labels, ["Elm", "Oak"], "{text}");
        assert_eq!(table.values.as_slice().unwrap(), [1.0, 2.0, 3.0, 5.0], "{text}");
        assert_eq!(table.summary.first, "2021-01-01", "{text}");
    }
}
