//! Results as CSV, and forecasts read back.

use std::io;

use tiercast_spec::{
    Diagnostic, ForecastTable, Metric, MetricScores, PairForecast, Reading, Score, ScoreRow, ScoresSummary,
    SeriesName,
};
use tiercast_table::{
    Separator, SuppliedLayout, SuppliedSeries, read_forecasts, write_forecasts, write_scores,
};

use crate::*;

fn forecasts(keys: &[&str], series: Vec<Vec<Option<String>>>, values: &[f64]) -> ForecastTable {
    ForecastTable {
        keys: keys.iter().map(|&key| key.into()).collect(),
        series: series.into_iter().map(|labels| SeriesName { level: keys.join("/"), labels }).collect(),
        dates: vec!["2023-01-01".into()],
        forecasts: vec![PairForecast {
            model: "ets".into(),
            reconciler: "ols".into(),
            values: values.iter().copied().collect(),
            ..PairForecast::default()
        }],
    }
}

fn written(table: &ForecastTable, separator: Separator) -> String {
    let mut bytes = Vec::new();
    write_forecasts(table, separator, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// Reads onto the months from January 2021.
fn supplied(text: &str, keys: &[String]) -> Result<Vec<SuppliedSeries>, Diagnostic> {
    read_forecasts(
        text.as_bytes(),
        SuppliedLayout { keys, id_key: None, column: None },
        &read(&stores("store,sales", &["Elm"])).calendar,
        &Reading::default(),
    )
    .map(|file| file.series)
}

#[test]
fn forecasts_are_guarded_and_keep_their_column_names() {
    let series = vec![vec![None, None], vec![Some("=1".into()), Some("a,b".into())]];
    assert_eq!(
        written(&forecasts(&["level", "@x"], series, &[-0.0, -0.1 - 0.2]), Separator::Comma),
        "level,level_key,'@x,date,model,reconciler,forecast\n\
         level/@x,,,2023-01-01,ets,ols,0\n\
         level/@x,'=1,\"a,b\",2023-01-01,ets,ols,-0.30000000000000004\n"
    );
}

#[test]
fn any_label_and_number_is_read_back() {
    let mut labels =
        ["=1", "'=1", "''=1", "'", "'a", "-5", " +1", "\tx", "a\"b", "a\nb", "a;b|c", " a ", "NA", "(blank)"];
    labels.sort_unstable();
    let values =
        [1.234, 1e-300, 1e21, -1e100, 0.1, 123.456, 1e15, 2.0 / 3.0, 5e-324, 1.0, 0.0, -1.5, 1e16, 999.999];
    let tuple = |label: &str| vec![Some(label.to_owned()), None, Some("x".into()), Some("y".into())];
    let table = forecasts(&["date", "date_key", "-k", "forecast"], labels.map(tuple).to_vec(), &values);
    let series = |(label, value): (&&str, f64)| SuppliedSeries {
        labels: tuple(label),
        cutoff: None,
        points: vec![(24, value)],
    };
    let expected: Vec<_> = labels.iter().zip(values).map(series).collect();
    for separator in [Separator::Comma, Separator::Tab] {
        assert_eq!(supplied(&written(&table, separator), &table.keys).unwrap(), expected);
    }
}

#[test]
fn early_rows_and_empty_cells_give_no_point() {
    let text =
        "Forecast,store,date\n5,,2021 Mar\n1,,2020-12-01\n,,2021-02-01\n4,,2021-01-01\n,Elm,2021-01-01\n";
    let expected = SuppliedSeries { labels: vec![None], cutoff: None, points: vec![(0, 4.0), (2, 5.0)] };
    assert_eq!(supplied(text, &["store".into()]).unwrap(), [expected]);
}

#[test]
fn faulty_forecasts_are_refused_with_their_place() {
    for (text, start) in [
        ("date,forecast\n2023-01-01,1\n", "Row 1 has no column \"store\"."),
        (
            "store,date,forecast\nElm,2023-01-31,1\n",
            "Row 2, column \"date\" holds \"2023-01-31\", which is not the date of any month",
        ),
        (
            "store,date,forecast\nElm,2023 Q1,1\n",
            "Row 2, column \"date\" holds \"2023 Q1\", which is not the date of any month",
        ),
        ("store,date,forecast\nElm,2023-01-01,1x\n", "Row 2, column \"forecast\" holds \"1x\""),
        (
            "store,date,forecast\nElm,2023-01-01,1\nElm,2023-01,2\n",
            "Row 3, column \"date\" holds \"2023-01\", which row 2 already gives",
        ),
    ] {
        let message = supplied(text, &["store".into()]).unwrap_err().message;
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn scores_end_in_overall_and_leave_out_the_baseline() {
    let score = |value| Score { value, omitted: 0 };
    let metrics = vec![MetricScores {
        metric: Metric::RelativeMae,
        levels: vec![score(None)],
        overall: score(Some(0.25)),
        ..Default::default()
    }];
    let row = ScoreRow { model: "ets".into(), reconciler: "ols".into(), metrics, ..Default::default() };
    let scores = ScoresSummary {
        levels: vec!["total".into()],
        rows: vec![row.clone()],
        baseline: Some(row),
        ..Default::default()
    };
    let mut bytes = Vec::new();
    write_scores(&scores, Separator::Comma, &mut bytes).unwrap();
    assert_eq!(bytes, b"model,reconciler,level,metric,value\nets,ols,total,relative-mae,\nets,ols,overall,relative-mae,0.25\n");
}

#[test]
fn a_failed_write_keeps_its_kind() {
    let table = forecasts(&["store"], vec![vec![None]; 10_000], &[1.0; 10_000]);
    let error = write_forecasts(&table, Separator::Comma, &mut [0; 10][..]).unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::WriteZero);
}
