//! Public data sets, read where they lie.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use tiercast_spec::Frequency::{Day, Month, Quarter};
use tiercast_spec::Reading;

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
        assert!(table.summary.notes.iter().all(|note| !note.is_warning), "{file}");
    }
}

#[test]
fn all_of_m5_has_its_total() {
    let Some(bytes) = data("m5/sales.csv") else { return };
    let table = tiercast_table::read(&bytes, &Reading::default(), &[]).unwrap();
    assert_eq!((table.values.dim(), table.summary.total), ((30_490, 475), 18_816_788.0));
}

#[test]
fn published_aggregates_are_found_by_their_sums() {
    for name in ["labour", "tourism-large", "tourism-small", "traffic", "wiki2"] {
        let files = ["", "original/"].map(|folder| data(&format!("benchmarks/{folder}{name}.csv")));
        let [Some(bottom), Some(all)] = files else { return };
        let [bottom, all] =
            [bottom, all].map(|bytes| tiercast_table::read(&bytes, &Reading::default(), &[]).unwrap());
        assert_eq!(all.values.dim(), bottom.values.dim(), "{name}");
        assert!((all.summary.total / bottom.summary.total - 1.0).abs() < 1e-9, "{name}");
    }
}
