//! Chronos-2: its numbers with the published weights, its laws with small random ones, and its download.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::small_chronos;
use crate::support::{Folder, Output, Row, assert_adds_up, number, parse};

const SMALL: &str = "chronos:weights=small";

fn fixture(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/chronos").join(name))
        .unwrap()
}

/// Three stores with their prices and displays, and the small weights.
fn folder() -> Folder {
    let folder = Folder::with_sales(&fixture("sales.csv"));
    folder.write("plans.csv", &fixture("plans.csv"));
    small_chronos::write(&folder.path.join("small"));
    folder
}

fn base(folder: &Folder, flags: &str) -> Output {
    folder.succeed(&format!("forecast sales.csv --horizon 18 --reconcile none {flags}"))
}

fn values(output: &Output, store: &str) -> Vec<f64> {
    output.rows().iter().filter(|row| row["store"] == store).map(|row| number(row, "forecast")).collect()
}

/// This downloads the weights, unless the usual cache has them. `tests/fixtures/chronos/reference.py` made the numbers.
#[test]
fn the_published_weights_give_the_numbers_of_chronos_forecasting() {
    let (folder, reference) = (folder(), parse(&fixture("reference.csv")));
    let ranges = "--intervals 80 --interval-method model";
    let alone = base(&folder, &format!("--model chronos:group=1 --model chronos:group=3 {ranges}")).rows();
    let others = base(&folder, "--model chronos --with plans.csv").rows();
    let narrow = base(&folder, "--model chronos:group=1,bits=8").rows();
    let check = |rows: &[Row], model: &str, case: &str, columns: [&str; 2], tolerance: f64| {
        let expected: Vec<_> = reference.iter().filter(|row| row["case"] == case).collect();
        assert_eq!(expected.len(), 3 * 18);
        for expected in expected {
            let is_same = |row: &&Row| {
                row["model"] == model && row["store"] == expected["store"] && row["date"] == expected["date"]
            };
            let found = rows.iter().find(is_same).unwrap();
            let width = number(expected, "q90") - number(expected, "q10");
            let miss = number(found, columns[0]) - number(expected, columns[1]);
            assert!(miss.abs() < tolerance * width, "{found:?} is not {expected:?}");
        }
    };
    check(&alone, "chronos:group=1", "alone", ["forecast", "mean"], 0.005);
    check(&alone, "chronos:group=3", "group", ["forecast", "mean"], 0.005);
    check(&others, "chronos", "plans", ["forecast", "mean"], 0.005);
    check(&narrow, "chronos:group=1,bits=8", "alone", ["forecast", "mean"], 0.1);
    // These come from 500 paths.
    check(&alone, "chronos:group=1", "alone", ["lo_80", "q10"], 0.2);
    check(&alone, "chronos:group=1", "alone", ["hi_80", "q90"], 0.2);
}

#[test]
fn it_adds_up_with_ranges_and_longer_periods_on_any_number_of_threads() {
    let folder = folder();
    for flags in [
        format!("--model {SMALL},group=2 --temporal 3"),
        format!("--model {SMALL},bits=8 --with plans.csv --interval-method model"),
        "--model auto:pretrained=on,weights=small/model.safetensors --with plans.csv --holidays DE".into(),
    ] {
        let run = |threads| {
            folder.succeed(&format!("forecast sales.csv --intervals 80 {flags} --threads {threads}"))
        };
        let (one, three) = (run(1), run(3));
        assert_eq!(one.stdout, three.stdout, "{flags}");
        assert_adds_up(&one.rows(), &["store"]);
        assert!(one.rows().iter().all(|row| number(row, "lo_80") < number(row, "hi_80")), "{flags}");
    }
}

#[test]
fn a_series_follows_its_own_scale_and_only_its_group_and_covariates() {
    let folder = folder();
    let run = |flags: &str| base(&folder, &format!("--model {SMALL}{flags}"));
    let (alone, together, planned) = (run(",group=1"), run(",group=3"), run(" --with plans.csv"));
    assert_ne!(values(&alone, "Ash"), values(&together, "Ash"));
    assert_ne!(values(&alone, "Ash"), values(&planned, "Ash"));

    let past_only = " --with plans.csv --covariate price=past --covariate display=past";
    let before = run(past_only);
    let later = |line: &str| {
        if ("2024-05".."3").contains(&line) { line.replace(",4.0,", ",4.5,") } else { line.into() }
    };
    folder
        .write("plans.csv", &fixture("plans.csv").lines().map(|line| later(line) + "\n").collect::<String>());
    assert_eq!(run(past_only).stdout, before.stdout);
    assert_ne!(run(" --with plans.csv").stdout, planned.stdout);

    let scaled = |line: &str| if line.contains("Elm") { format!("{line}000\n") } else { format!("{line}\n") };
    folder.write("sales.csv", &fixture("sales.csv").lines().map(scaled).collect::<String>());
    let changed = run(",group=1");
    assert_eq!(values(&changed, "Ash"), values(&alone, "Ash"));
    for (large, small) in values(&changed, "Elm").into_iter().zip(values(&alone, "Elm")) {
        assert!((large / small - 1000.0).abs() < 1.0, "{large} and {small}");
    }
}

#[test]
fn the_default_takes_half_of_it_and_the_smallest_series_are_left_to_the_default() {
    let folder = folder();
    let run = |model: &str| base(&folder, &format!("--clean off --model {model}"));
    let (whole, few) = (run(SMALL), run(&format!("{SMALL},series=3")));
    assert!(
        few.stderr.contains("the 3 largest series. 1 series is left to the automatic model"),
        "{}",
        few.stderr
    );
    assert!(few.stderr.contains("Ash") && !whole.stderr.contains("is left to"), "{}", few.stderr);
    assert_ne!(values(&few, "Ash"), values(&whole, "Ash"));

    let (auto, mixed) = (run("auto"), run("auto:pretrained=on,weights=small,series=1"));
    assert_eq!(values(&mixed, "Elm"), values(&auto, "Elm"));
    for ((mixed, auto), whole) in
        values(&mixed, "").into_iter().zip(values(&auto, "")).zip(values(&whole, ""))
    {
        assert!(
            (2.0 * mixed / (auto + whole) - 1.0).abs() < 1e-9,
            "{mixed} is not between {auto} and {whole}"
        );
    }
}

#[test]
fn it_is_scored_and_teaches() {
    let folder = folder();
    let tuned = format!("h-pro:student=theta,trials=2,teacher=({SMALL})");
    let scores =
        folder.succeed(&format!("evaluate sales.csv --horizon 6 --model {SMALL} --model {tuned}")).rows();
    for model in [SMALL, &tuned] {
        assert!(scores.iter().any(|row| row["model"] == model && number(row, "value") > 0.0), "{model}");
    }
}

#[track_caller]
fn assert_refused(output: &Output, words: &str) {
    assert!(output.code == Some(1) && output.stdout.is_empty(), "{}", output.stderr);
    assert!(output.stderr.contains(words) && output.stderr.contains("hint: "), "{}", output.stderr);
}

#[test]
fn unusable_weights_and_settings_are_refused() {
    let (folder, weights) = (folder(), small_chronos::weights());
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path.join(name), bytes).unwrap();
    write("cut", &weights[..weights.len() - 4]);
    write("spoilt", &[&weights[..weights.len() - 4], &f32::NAN.to_le_bytes()].concat());
    let name = weights.windows(6).position(|bytes| bytes == b"shared").unwrap();
    write("other", &[&weights[..name], b"S", &weights[name + 1..]].concat());
    write("empty", b"");
    small_chronos::write(&folder.path.join("bolt"));
    write("bolt/config.json", b"{}");
    for (model, words) in [
        ("chronos:weights=absent", "cannot be read from absent"),
        ("chronos:weights=sales.csv", "not a safetensors file"),
        ("chronos:weights=empty", "not a safetensors file"),
        ("chronos:weights=cut", "cut short"),
        ("chronos:weights=spoilt", "is damaged"),
        ("chronos:weights=other", "no tensor \"shared.weight\""),
        ("chronos:weights=bolt", "config.json"),
        ("auto:weights=small", "Set pretrained to on"),
    ] {
        assert_refused(&folder.run(&format!("forecast sales.csv --model {model}")), words);
    }
}

/// Stands for the hub on this machine, and counts its requests.
fn serve(status: &'static str) -> (String, Arc<AtomicUsize>) {
    let (listener, count) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::<AtomicUsize>::default());
    let (address, counted, file) =
        (format!("http://{}", listener.local_addr().unwrap()), Arc::clone(&count), small_chronos::weights());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).count();
            counted.fetch_add(1, Ordering::SeqCst);
            let size = file.len();
            let head = format!(
                "HTTP/1.1 {status}\r\nETag: \"e\"\r\nX-Repo-Commit: c\r\n\
                 Content-Length: {size}\r\nConnection: close\r\n\r\n"
            );
            drop(stream.write_all(&[head.as_bytes(), &file].concat()));
        }
    });
    (address, count)
}

#[test]
fn a_download_must_be_asked_for_must_succeed_and_must_have_the_published_hash() {
    let folder = folder();
    let run = |hub: &str, line: &str| {
        let mut command = folder.command();
        command.env("HF_HOME", folder.path.join("cache")).env("HF_ENDPOINT", hub);
        let (output, text) =
            (command.args(line.split(' ')).output().unwrap(), |bytes| String::from_utf8(bytes).unwrap());
        Output { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    };
    let (hub, count) = serve("404 Not Found");
    folder.write(
        "theirs.tiercast",
        &run(&hub, "forecast sales.csv --model auto:pretrained=on --print-notebook").stdout,
    );
    assert_refused(&run(&hub, "run theirs.tiercast sales.csv --out results"), "--download");
    assert_eq!(run(&hub, "forecast sales.csv").code, Some(0));
    assert_eq!(count.load(Ordering::SeqCst), 0);
    assert_refused(
        &run(&hub, "run theirs.tiercast sales.csv --out results --download"),
        "could not be downloaded",
    );

    let (hub, count) = serve("200 OK");
    assert_refused(&run(&hub, "forecast sales.csv --model chronos"), "SHA-256");
    let downloaded = count.load(Ordering::SeqCst);
    assert_refused(&run(&hub, "forecast sales.csv --model chronos"), "SHA-256");
    assert_eq!(count.load(Ordering::SeqCst), downloaded);
}
