//! Public data sets, read where they lie.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use tiercast_spec::Frequency::{Day, Month, Quarter, Week, Year};
use tiercast_spec::Reading;

use crate::*;

fn data(file: &str) -> Option<Vec<u8>> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data");
    let folder = env::var_os("TIERCAST_DATA").map_or_else(beside, PathBuf::from);
    if !folder.is_dir() {
        assert!(env::var_os("TIERCAST_REQUIRE_DATA").is_none(), "no data in {}", folder.display());
        // Unlike `eprintln!`, this is not captured.
        _ = writeln!(io::stderr(), "skipped {file}: no data in {}", folder.display());
        return None;
    }
    Some(fs::read(folder.join(file)).unwrap())
}

#[test]
fn clean_files_need_no_help() {
    for (file, n_keys, shape, frequency) in [
        ("benchmarks/labour.csv", 3, (32, 514), Month),
        ("benchmarks/tourism-large.csv", 4, (304, 228), Month),
        ("benchmarks/tourism-small.csv", 3, (56, 36), Quarter),
        ("benchmarks/traffic.csv", 3, (200, 366), Day),
        ("benchmarks/wiki2.csv", 4, (150, 366), Day),
        ("textbook/ansett.csv", 2, (30, 283), Week),
        ("textbook/aus_retail.csv", 3, (152, 441), Month),
        ("textbook/houston_crime_2010.csv", 3, (741, 243), Day),
        ("textbook/infant_deaths.csv", 2, (16, 71), Year),
        ("textbook/prison.csv", 4, (64, 48), Quarter),
        ("textbook/tourism.csv", 3, (304, 80), Quarter),
        ("m5/long-history.csv", 5, (280, 1913), Day),
        ("m5/one-store.csv", 5, (3049, 475), Day),
    ] {
        let Some(bytes) = data(file) else { return };
        let table = tiercast_table::read(&bytes, &Reading::default(), &[]).unwrap();
        assert_eq!(
            (table.keys.len(), table.values.dim(), table.summary.frequency),
            (n_keys, shape, frequency),
            "{file}"
        );
        assert_eq!(table.summary.notes, [], "{file}");
    }
}

#[test]
fn all_of_m5_has_its_total() {
    let Some(bytes) = data("m5/sales.csv") else { return };
    let table = tiercast_table::read(&bytes, &Reading::default(), &[]).unwrap();
    assert_eq!((table.values.dim(), table.summary.total), ((30_490, 475), 18_816_788.0));
}

#[test]
fn order_lines_are_summed_by_month() {
    let Some(bytes) = data("as-saved/superstore_orders.csv") else { return };
    let reading = Reading { period: Some(Month), ..Reading::default() };
    let summary = tiercast_table::read(&bytes, &reading, &[]).unwrap().summary;
    assert_eq!((summary.periods, &*summary.value_name), (48, "Sales"));
    assert!((summary.total - 2_326_534.354).abs() < 0.001);
}

#[test]
fn unnamed_totals_are_warned_of_and_can_be_dropped() {
    let Some(bytes) = data("as-saved/rki_influenza_isoweeks.tsv") else { return };
    assert_note(
        &tiercast_table::read(&bytes, &Reading::default(), &[]).unwrap(),
        "\"Deutschland\" equals the sum",
    );
    let reading = Reading {
        drop: vec![filter("Region", "Deutschland"), filter("Altersgruppe", "00+")],
        ..Reading::default()
    };
    assert_eq!(tiercast_table::read(&bytes, &reading, &[]).unwrap().summary.total, 1_368_191.0);
}

#[test]
fn reports_and_workbooks_are_refused() {
    for (file, cause) in [
        ("abs_births_month_rows_year_columns.csv", "The dates are split"),
        ("abs_cattle_slaughtered.xls", "save as CSV"),
        ("bakery_till_log_no_header.csv", "no header"),
        ("destatis_genesis_births.csv", "Remove any title"),
        ("eurostat_tour_occ_nim.tsv", "is not a number"),
        ("excel_pivot_coffee.xlsx", "save as CSV"),
        ("rki_survstat_utf16.csv", "Remove any title"),
        ("tra_superweb_trips.csv", "Remove any title"),
        ("worldbank_population_wide.csv", "Remove any title"),
    ] {
        let Some(bytes) = data(&format!("as-saved/{file}")) else { return };
        let problem = tiercast_table::read(&bytes, &Reading::default(), &[]).unwrap_err();
        assert!(problem.to_string().contains(cause), "{file}: {problem}");
    }
}
