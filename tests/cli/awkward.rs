//! Awkward data in every output, under every model and reconciler.

use std::collections::BTreeSet;

use serde_json::Value;
use tiercast_spec::{Method, MethodInfo, Model, Reconciler};

use crate::support::{Folder, Output, Row, assert_adds_up, data_folder, number, sales, sales_with};

const MODELS: &str = "auto ets arima theta mstl croston pooled trees trees:scope=levels,strategy=direct \
    naive snaive mean drift";
const RECONCILERS: &str = "auto bottom-up top-down top-down:shares=average top-down:shares=totals \
    ols wls-struct wls-var mint-shrink";
/// These learn from many past errors, so on a few periods they may refuse.
const LEARNERS: [&str; 2] = ["mint-sample", "erm"];

/// What a file gives.
struct Outputs {
    inspection: Value,
    forecast: Output,
    scores: Output,
}

impl Outputs {
    /// Runs every command, and checks what holds for any data.
    #[track_caller]
    fn of(data: &str) -> Self {
        let folder = Folder::with_sales(data);
        let inspection = folder.succeed("inspect sales.csv --json").json();
        let structure = inspection["structure"].as_str().unwrap();
        let repeat = |flag: &str, names: &str| {
            names.split(' ').map(|name| format!(" {flag} {name}")).collect::<String>()
        };
        let middle = structure.split('/').next().unwrap();
        let reconcilers = repeat("--reconcile", &format!("{RECONCILERS} middle-out:level={middle}"));
        let pairs = repeat("--model", MODELS) + &reconcilers;

        let forecast = folder.succeed(&format!("forecast sales.csv{pairs}"));
        let keys = &keys_of(&forecast);
        assert_adds_up(&forecast.rows(), keys);
        let is_short = inspection["periods"].as_u64() <= Some(4);
        for name in LEARNERS {
            let output =
                folder.run(&format!("forecast sales.csv --model auto --model ets --reconcile {name}"));
            if is_short && output.code == Some(1) {
                assert!(output.stderr.contains("hint:"), "{}", output.stderr);
            } else {
                assert_eq!(output.code, Some(0), "{}", output.stderr);
                assert_adds_up(&output.rows(), keys);
            }
        }

        let base = folder.succeed("forecast sales.csv --reconcile none --model theta");
        folder.write("base.csv", &base.stdout);
        let own = folder.succeed("reconcile sales.csv --base base.csv --reconcile bottom-up --reconcile ols");
        assert_adds_up(&own.rows(), keys);

        let scores = folder.run(&format!("evaluate sales.csv{pairs}"));
        if !is_short {
            assert_eq!(scores.code, Some(0), "{}", scores.stderr);
            assert!(
                scores.rows().iter().all(|row| row["value"].is_empty() || number(row, "value").is_finite())
            );
            for row in folder.succeed("forecast sales.csv --intervals 80").rows() {
                let (low, high) = (number(&row, "lo_80"), number(&row, "hi_80"));
                assert!(low <= high && (high - low).is_finite(), "{row:?}");
            }
        }
        Self { inspection, forecast, scores }
    }

    #[track_caller]
    fn assert_facts(&self, bottom_series: u64, total: f64, next_date: &str) {
        assert_eq!(self.inspection["bottom_series"], bottom_series);
        let read = self.inspection["total"].as_f64().unwrap();
        assert!((read - total).abs() < 1e-6, "{read} is not {total}");
        assert_eq!(self.forecast.rows()[0]["date"], next_date);
    }

    /// The distinct labels of a column of the forecasts, sorted.
    fn labels(&self, column: &str) -> Vec<String> {
        let labels = self.forecast.rows().into_iter().map(|row| row[column].clone());
        labels.filter(|label| !label.is_empty()).collect::<BTreeSet<_>>().into_iter().collect()
    }
}

/// The key columns of a table of forecasts with no intervals.
fn keys_of(forecast: &Output) -> Vec<&str> {
    let header: Vec<_> = forecast.stdout.lines().next().unwrap().split(',').collect();
    header[1..header.len() - 4].to_vec()
}

/// The sum of the last cells of the rows.
fn total(data: &str) -> f64 {
    data.lines().skip(1).map(|line| line.rsplit(',').next().unwrap().parse::<f64>().unwrap()).sum()
}

/// Checks another way to write the usual sales.
#[track_caller]
fn check_usual(data: &str, next_date: &str) -> Outputs {
    let outputs = Outputs::of(data);
    outputs.assert_facts(4, total(&sales()), next_date);
    outputs
}

/// The usual sales, with a text for each month in place of its date.
fn dated(date: impl Fn(usize) -> String) -> String {
    let usual = sales();
    let rows =
        usual.lines().skip(1).enumerate().map(|(idx, line)| format!("{}{}\n", date(idx % 36), &line[10..]));
    format!("date,region,store,sales\n{}", rows.collect::<String>())
}

fn relabelled(labels: [&str; 6]) -> String {
    let usual = ["North", "South", "Alder", "Birch", "Cedar", "Dogwood"];
    usual.iter().zip(labels).fold(sales(), |text, (old, new)| text.replace(old, new))
}

fn forecasts(output: &Output, keep: impl Fn(&Row) -> bool) -> Vec<f64> {
    let kept: Vec<_> =
        output.rows().iter().filter(|row| keep(row)).map(|row| number(row, "forecast")).collect();
    assert!(!kept.is_empty());
    kept
}

#[test]
fn a_constant_series_keeps_its_value_and_is_left_out_of_scaled_scores() {
    let Outputs { forecast: output, scores, .. } =
        Outputs::of(&sales_with(|store, _, value| Some(if store == 0 { 5.0 } else { value })));
    let kept = forecasts(&output, |row| {
        row["store"] == "Alder" && ["auto", "bottom-up", "wls-var"].contains(&&*row["reconciler"])
    });
    assert!(kept.iter().all(|forecast| (forecast - 5.0).abs() < 1e-4), "{kept:?}");
    assert!(scores.stderr.contains("1 series is left out of RMSSE"), "{}", scores.stderr);
    assert!(scores.rows().iter().all(|row| number(row, "value").is_finite()));
}

#[test]
fn zeros_give_zeros_with_a_note() {
    let Outputs { forecast: output, .. } = Outputs::of(&sales_with(|_, _, _| Some(0.0)));
    assert!(forecasts(&output, |_| true).iter().all(|&forecast| forecast == 0.0));
    assert!(output.stderr.contains("weighed by size"));
}

#[test]
fn an_only_child_equals_its_parent() {
    let Outputs { forecast: output, .. } =
        Outputs::of(&sales_with(|store, _, value| (store < 3).then_some(value)));
    let south = forecasts(&output, |row| row["region"] == "South" && row["store"].is_empty());
    assert_eq!(south, forecasts(&output, |row| row["store"] == "Cedar"));
}

#[test]
fn a_store_with_one_value_is_forecast_near_it() {
    let late = |store, month, value| match store {
        1 => (month >= 20).then_some(value),
        3 => (month == 35).then_some(150.0),
        _ => Some(value),
    };
    let Outputs { forecast: output, .. } = Outputs::of(&sales_with(late));
    let kept = forecasts(&output, |row| row["store"] == "Dogwood" && row["reconciler"] == "auto");
    // The default model comes first, and gives it the season and the trend of its family.
    let (own, others) = kept.split_at(12);
    assert!(own.iter().all(|forecast| (forecast - 150.0).abs() < 20.0), "{own:?}");
    assert!(others.iter().all(|forecast| (forecast - 150.0).abs() < 1.0), "{others:?}");
    assert!(output.stderr.contains("repeats its last value. (South › Dogwood)"), "{}", output.stderr);
}

#[test]
fn lags_follow_the_calendar_over_absent_rows() {
    let data =
        sales_with(|store, month, value| (month != 14 && (store, month / 2) != (1, 10)).then_some(value));
    let outputs = Outputs::of(&data);
    outputs.assert_facts(4, total(&data), "2024-01-01");
    assert_eq!(outputs.inspection["periods"], 36);
    assert!(outputs.forecast.stderr.contains("--missing zero"));

    let folder = Folder::with_sales(&sales_with(|_, month, _| (month != 26).then_some(100.0 + month as f64)));
    for (rule, march) in [("zero", 0.0), ("interpolate", 126.0)] {
        let output = folder.succeed(&format!("forecast sales.csv --model snaive --missing {rule}"));
        assert_eq!(forecasts(&output, |row| row["store"] == "Birch")[..4], [124.0, 125.0, march, 127.0]);
    }
}

#[test]
fn shutdowns_and_collapses_give_forecasts_of_the_size_of_the_data() {
    for low in [0.0, 0.001] {
        let Outputs { forecast: output, .. } = Outputs::of(&sales_with(|_, month, value| {
            Some(if (15..18).contains(&month) { low } else { value })
        }));
        // Trees may take a shutdown in one of three years for part of the season.
        for (is_trees, lowest) in [(false, 200.0), (true, 0.0)] {
            let totals = forecasts(&output, |row| {
                row["level"] == "total" && row["model"].starts_with("trees") == is_trees
            });
            assert!(totals.iter().all(|total| (lowest..1200.0).contains(total)), "{totals:?}");
        }
    }
}

#[test]
fn returns_are_not_clipped() {
    let Outputs { forecast: output, .. } =
        Outputs::of(&sales_with(|store, _, value| Some(if store == 2 { 150.0 - value } else { value })));
    assert!(
        forecasts(&output, |row| row["store"] == "Cedar"
            && row["model"] == "auto"
            && row["reconciler"] == "auto")[11]
            < 0.0
    );
    assert!(output.stderr.contains("rules out multiplicative models"));
    let returns = Folder::with_sales(&sales_with(|_, _, value| Some(150.0 - value)));
    assert!(returns.run("forecast sales.csv --model trees:loss=tweedie").stderr.contains("negative values"));
}

#[test]
fn three_quarters_are_forecast_but_not_scored() {
    let outputs = Outputs::of("store,2023 Q1,2023 Q2,2023 Q3\nA,4,5,6\nB,9,7,8\n");
    outputs.assert_facts(2, 39.0, "2023-10-01");
    let kept = forecasts(&outputs.forecast, |row| row["model"] == "auto" && row["reconciler"] == "bottom-up");
    assert_eq!(kept, [14.0, 6.0, 8.0]);
    assert!(outputs.forecast.stderr.contains("3 series are too short"));
    assert!(outputs.scores.stderr.contains("too short to score"));
}

#[test]
fn one_series_with_no_keys_is_its_own_total() {
    let alone: String = sales()
        .lines()
        .take(37)
        .map(|line| line.replace("North,Alder,", "").replace("region,store,", "") + "\n")
        .collect();
    let output =
        Folder::with_sales(&alone).succeed("forecast sales.csv --reconcile auto --reconcile top-down");
    assert_eq!(forecasts(&output, |row| row["level"] == "total").len(), 24);
}

#[test]
fn blending_gives_a_closed_store_no_sales() {
    let closed =
        |store, month, value| if store == 3 { (month < 15).then_some(5.0 * value) } else { Some(value) };
    let folder = Folder::with_sales(&sales_with(closed));
    let [base, blended] = ["none", "auto"].map(|name| {
        forecasts(&folder.succeed(&format!("forecast sales.csv --reconcile {name}")), |row| {
            row["store"] == "Dogwood"
        })
    });
    assert!(base.iter().chain(&blended).all(|forecast| forecast.abs() < 0.5), "{base:?} {blended:?}");
}

#[test]
fn intervals_after_a_collapse_are_of_the_size_of_the_data() {
    let folder = Folder::with_sales(&sales_with(|_, month, value| {
        Some(if (15..18).contains(&month) { 0.1 } else { 40.0 * value })
    }));
    let output = folder
        .succeed("forecast sales.csv --model auto --model ets --model arima --model theta --intervals 95");
    let largest = 4.0 * 40.0 * 230.0;
    assert!(
        output.rows().iter().all(|row| number(row, "lo_95").abs().max(number(row, "hi_95")) < 5.0 * largest)
    );
}

#[test]
fn one_label_under_two_parents_is_two_stores() {
    let rows = sales_with(|store, _, value| (store % 2 == 0).then_some(value % 17.0 + 20.0));
    let data =
        sales() + &rows.split_once('\n').unwrap().1.replace("Alder", "Central").replace("Cedar", "Central");
    let outputs = Outputs::of(&data);
    outputs.assert_facts(6, total(&data), "2024-01-01");
    assert_eq!(outputs.inspection["structure"], "region/store");
}

#[test]
fn a_slash_in_a_label_joins_no_series() {
    let outputs = check_usual(&relabelled(["A/B", "A", "C", "D", "B/C", "E"]), "2024-01-01");
    assert_eq!(outputs.labels("store"), ["B/C", "C", "D", "E"]);
}

#[test]
fn a_blank_label_is_a_store() {
    let outputs = check_usual(&sales().replace("Birch", ""), "2024-01-01");
    assert_eq!(outputs.labels("store")[0], "(blank)");
    assert!(outputs.forecast.stderr.contains("given the label \"(blank)\""));
}

#[test]
fn total_rows_count_for_nothing() {
    let mut sums = std::collections::BTreeMap::<_, f64>::new();
    for row in crate::support::parse(&sales()) {
        for region in [&row["region"], "Total"] {
            *sums.entry(format!("{},{region},All", row["date"])).or_default() += number(&row, "sales");
        }
    }
    let rows: String = sums.iter().map(|(labels, sum)| format!("{labels},{sum}\n")).collect();
    assert!(check_usual(&(sales() + &rows), "2024-01-01").forecast.stderr.contains("3 series are totals"));
}

#[test]
fn month_ends_stay_month_ends() {
    let days = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let data = dated(|month| format!("{}-{:02}-{}", 2021 + month / 12, month % 12 + 1, days[month % 12]));
    assert_eq!(
        check_usual(&data, "2024-01-31").labels("date")[1..4],
        ["2024-02-29", "2024-03-31", "2024-04-30"]
    );
}

#[test]
fn week_53_follows_week_52_where_the_year_has_one() {
    check_usual(&dated(|week| format!("2020-W{}", week + 17)), "2020-12-28");
}

#[test]
fn the_evenly_spaced_order_of_day_and_month_is_taken() {
    check_usual(&dated(|month| format!("01/{:02}/{}", month % 12 + 1, 2021 + month / 12)), "2024-01-01");
}

#[test]
fn codes_stay_as_typed() {
    let outputs = check_usual(&relabelled(["NA", "EU", "007", "7", "1E3", "1000"]), "2024-01-01");
    assert_eq!(outputs.labels("region"), ["EU", "NA"]);
    assert_eq!(outputs.labels("store"), ["007", "1000", "1E3", "7"]);
}

#[test]
fn no_label_becomes_a_formula() {
    let data = relabelled(["=2*3", "@work", "<i>Elm</i>", "\"\"\"Oak\"\", Sr\"", "+1 Ash", "</style>"]);
    let outputs = check_usual(&data, "2024-01-01");
    assert_eq!(outputs.labels("region"), ["'=2*3", "'@work"]);
    assert_eq!(outputs.labels("store"), ["\"Oak\", Sr", "'+1 Ash", "</style>", "<i>Elm</i>"]);
}

#[test]
fn keys_named_like_output_columns_keep_their_own() {
    let outputs = check_usual(&sales().replace("region,store,sales", "level,model,forecast"), "2024-01-01");
    assert_eq!(outputs.labels("level_key"), ["North", "South"]);
    assert_eq!(outputs.labels("model_key").len(), 4);
}

#[track_caller]
fn assert_refused(data: &str, naming: &str) {
    let folder = Folder::with_sales(data);
    for command in ["inspect", "forecast", "evaluate"] {
        let output = folder.run(&format!("{command} sales.csv"));
        assert!(output.code == Some(1) && output.stderr.contains(naming), "{command}: {}", output.stderr);
    }
}

#[test]
fn what_cannot_be_read_is_refused_by_every_command() {
    let rows: String = (1..=12).map(|month| format!("01/{month:02}/2022,{month}\n")).collect();
    assert_refused(&format!("date,sales\n{rows}"), "--date-order dmy or --date-order mdy");
    assert_refused("year,sales\n2021,7\n2022,l2\n2023,9\n", "Row 3, column \"sales\" holds \"l2\"");
    assert_refused(
        "town,sales\nElm,4\nOak,5\n",
        "No column holds dates. The columns are \"town\" and \"sales\".",
    );
}

#[test]
fn the_listed_cases_have_their_answers() {
    let Some(folder) = data_folder() else { return };
    let cases: Vec<Value> = serde_json::from_str(&folder.read("awkward/cases.json")).unwrap();
    assert!(!cases.is_empty());
    for case in cases {
        println!("{}", case["file"]);
        let data = folder.read(&format!("awkward/{}", case["file"].as_str().unwrap()));
        if let Some(naming) = case["refused_naming"].as_str() {
            assert_refused(&data, naming);
            continue;
        }
        let outputs = Outputs::of(&data);
        let (bottom_series, total) =
            (case["bottom_series"].as_u64().unwrap(), case["total"].as_f64().unwrap());
        outputs.assert_facts(bottom_series, total, case["next_date"].as_str().unwrap());
        assert!(case["periods"].is_null() || case["periods"] == outputs.inspection["periods"]);
    }
}

/// Each method that needs no file of its own, with the least training.
fn every<M: Method>() -> Vec<String> {
    const LEAST: [(&str, &str); 6] =
        [("epochs", "1"), ("width", "4"), ("bags", "1"), ("paths", "4"), ("rounds", "3"), ("trials", "2")];
    let typed = |method: &MethodInfo| {
        let least = LEAST.iter().filter(|(name, _)| method.settings.iter().any(|own| own.name == *name));
        let settings: Vec<_> = least.map(|(name, value)| format!("{name}={value}")).collect();
        format!("{}:{}", method.name, settings.join(",")).trim_end_matches(':').to_owned()
    };
    M::catalog().iter().filter(|method| !method.settings.iter().any(|own| own.required)).map(typed).collect()
}

/// Checks every pair, and returns the refusals. One refusal stops a whole command, so then they are tried apart.
fn check_pairs(folder: &Folder, file: &str, model: &str, reconcilers: &[String]) -> Vec<String> {
    let flags: String = reconcilers.iter().map(|name| format!(" --reconcile {name}")).collect();
    let output = folder.run(&format!("forecast {file} --model {model}{flags}"));
    if output.code == Some(0) {
        let (base, reconciled): (Vec<_>, Vec<_>) =
            output.rows().into_iter().partition(|row| row["reconciler"] == "none");
        assert!(base.iter().all(|row| number(row, "forecast").is_finite()), "{file}, {model}");
        if reconcilers != ["none"] {
            assert_adds_up(&reconciled, &keys_of(&output));
        }
        let given: BTreeSet<_> = base.iter().chain(&reconciled).map(|row| &row["reconciler"]).collect();
        assert_eq!(given, reconcilers.iter().collect(), "{file}, {model}");
        return Vec::new();
    }
    let said = |start| output.stderr.lines().any(|line| line.starts_with(start));
    assert!(
        output.code == Some(1) && output.stdout.is_empty() && said("error: ") && said("hint: "),
        "{file}, {model}: {}",
        output.stderr
    );
    match reconcilers {
        [only] => vec![format!("{file}, {model} with {only}: {}", output.stderr)],
        _ => reconcilers.chunks(1).flat_map(|one| check_pairs(folder, file, model, one)).collect(),
    }
}

#[test]
fn every_model_with_every_reconciler_adds_up_or_is_refused() {
    let Some(folder) = data_folder() else { return };
    let cases: Vec<Value> = serde_json::from_str(&folder.read("awkward/cases.json")).unwrap();
    let (mut models, reconcilers, weights) =
        (every::<Model>(), every::<Reconciler>(), tempfile::tempdir().unwrap());
    crate::small_chronos::write(weights.path());
    let pretrained = models.iter_mut().filter(|model| *model == "chronos");
    pretrained.for_each(|model| *model += &format!(":weights={}", weights.path().display()));
    // The other files are refused before any model sees them.
    for case in cases.iter().filter(|case| case["refused_naming"].is_null()) {
        let file = format!("awkward/{}", case["file"].as_str().unwrap());
        let refusals: Vec<_> =
            models.iter().flat_map(|model| check_pairs(&folder, &file, model, &reconcilers)).collect();
        // Only a short history is a reason to refuse.
        assert_eq!(refusals.is_empty(), file != "awkward/three-quarters.csv", "{file}: {refusals:#?}");
    }
}

#[test]
fn every_reconciler_gives_the_same_forecasts_in_any_unit_that_is_read() {
    let reconcilers = "auto none bottom-up top-down top-down:shares=average middle-out:level=region ols wls-struct \
                       wls-var mint-shrink mint-sample erm erm:form=closed";
    let flags: String = reconcilers.split_whitespace().map(|name| format!(" --reconcile {name}")).collect();
    let forecasts = |unit: f64| {
        // One store falls toward zero, so that the floor has work to do.
        let value =
            |store, month, value: f64| if store == 0 { (35 - month) as f64 + value % 3.0 } else { value };
        let folder =
            Folder::with_sales(&sales_with(|store, month, own| Some(unit * value(store, month, own))));
        let line = format!(
            "forecast sales.csv --model theta --non-negative=exact --intervals 80 --horizon 6{flags}"
        );
        let rows = folder.succeed(&line).rows();
        rows.iter()
            .flat_map(|row| ["forecast", "hi_80"].map(|column| number(row, column) / unit))
            .collect::<Vec<_>>()
    };
    let expected = forecasts(1.0);
    for unit in [2_f64.powi(-335), 2_f64.powi(320)] {
        for (row, (found, expected)) in forecasts(unit).iter().zip(&expected).enumerate() {
            assert!(
                (found - expected).abs() < 1e-5 * expected.abs().max(1.0),
                "{unit:e}, {row}: {found} is not {expected}"
            );
        }
    }
}
