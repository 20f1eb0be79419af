use crate::support::{Folder, sales};

#[track_caller]
fn check(folder: &Folder, line: &str, code: i32, texts: &[&str]) {
    let output = folder.run(line);
    let has_line = |start: &str| output.stderr.lines().any(|line| line.starts_with(start));
    assert!(has_line("error: ") && has_line("hint: "), "{line}: {}", output.stderr);
    assert!(texts.iter().all(|text| output.stderr.contains(text)), "{line}: {}", output.stderr);
    assert_eq!((output.code, output.stdout.as_str()), (Some(code), ""), "{line}");
}

#[test]
fn bad_usage_exits_with_2() {
    let folder = Folder::with_sales(&sales());
    for (flags, text) in [
        ("--model prophet", "snaive, naive"),
        ("--model ets:trend=up", "\"damped\""),
        ("--reconcile ols --reconcile ols", "twice"),
        ("--horizon 0", "--horizon"),
        ("--season 99999", "--season"),
        ("--threads 0", "--threads"),
        ("--structure region//store", "lacks a name"),
        ("--where region", "COL=VALUE"),
        ("--out forecast.pdf", ".csv"),
        ("--out ./sales.csv", "replace the input"),
        ("--unheard-of", "--unheard-of"),
    ] {
        check(&folder, &format!("forecast sales.csv {flags}"), 2, &[text]);
    }
    assert_eq!(folder.read("sales.csv"), sales());
}

#[test]
fn what_the_data_cannot_support_exits_with_1() {
    let folder = Folder::with_sales(&sales());
    check(&folder, "forecast absent.csv", 1, &["absent.csv"]);
    check(&folder, "forecast sales.csv --out absent/out.csv", 1, &["absent/out.csv"]);
    check(&folder, "forecast sales.csv --structure region/shop", 1, &["shop", "store"]);
    check(&folder, "forecast sales.csv --reconcile middle-out:level=zone", 1, &["zone", "region"]);
    check(&folder, "evaluate sales.csv --windows 5", 1, &["36 months", "--windows 2"]);
    check(&folder, "evaluate sales.csv --horizon 40", 1, &["--horizon 32"]);
}

#[test]
fn a_bad_cell_is_named_by_row_and_column_and_its_hint_works() {
    let text = sales();
    let mut lines: Vec<_> = text.lines().collect();
    lines[4] = "2021-04-01,North,Alder,1O4";
    let folder = Folder::with_sales(&lines.join("\n"));
    folder.write("out.csv", "kept");
    check(&folder, "forecast sales.csv --out out.csv", 1, &["ow 5", "\"sales\"", "--missing-mark 1O4"]);
    assert_eq!(folder.read("out.csv"), "kept");
    assert!(folder.succeed("forecast sales.csv --missing-mark 1O4").stderr.contains("1 value was missing"));
}

#[test]
fn too_large_a_file_is_refused_by_its_size() {
    let folder = Folder::with_sales("");
    std::fs::File::create(folder.path.join("sales.csv")).unwrap().set_len(1_000_000_001).unwrap();
    check(&folder, "inspect sales.csv", 1, &["the limit is 1,000,000,000"]);
}

#[test]
fn top_down_on_crossed_keys_offers_a_path_that_works() {
    let folder = Folder::with_sales(&sales().replace("Cedar", "Alder").replace("Dogwood", "Birch"));
    let offer = "--reconcile top-down:path=store/region";
    check(&folder, "forecast sales.csv --reconcile top-down", 1, &["needs a tree", offer]);
    check(&folder, "evaluate sales.csv --reconcile top-down", 1, &["needs a tree", offer]);
    crate::support::assert_adds_up(
        &folder.succeed(&format!("forecast sales.csv {offer}")).rows(),
        &["region", "store"],
    );
}

#[test]
fn own_forecasts_that_do_not_match_the_data_are_named() {
    let folder = Folder::with_sales(&sales());
    let base = folder.succeed("forecast sales.csv --model naive --horizon 2").stdout;
    let without =
        |text: &str| base.lines().filter(|line| !line.contains(text)).collect::<Vec<_>>().join("\n");
    for (changed, text) in [
        (without("Birch,2024-02"), "period 2 ahead: \"North › Birch\""),
        (base.replace("Cedar", "Ceder"), "store=Ceder"),
        (base.replace("2024", "2023"), "starts at the end of the data"),
    ] {
        folder.write("base.csv", &changed);
        check(&folder, "reconcile sales.csv --base base.csv", 1, &[text]);
    }
}

#[test]
fn no_refusal_repeats_a_long_flag() {
    let (folder, long) = (Folder::with_sales(&sales()), "x".repeat(20_000));
    for flag in
        ["--model", "--reconcile", "--structure", "--value", "--period", "--since", "--sheet", "--horizon"]
    {
        let output = folder.run(&format!("forecast sales.csv {flag} {long}"));
        assert!(
            output.stderr.contains("error: ") && output.stderr.len() < 1_500,
            "{flag}: {}",
            output.stderr
        );
    }
}
