//! A command that is ended while it writes. Only Linux shows its open files, and has drafts with no name.

#![cfg(target_os = "linux")]

use std::collections::BTreeMap;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::json;

use crate::support::{Folder, sales};

/// The files in a folder, hidden ones included.
fn contents(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let files = folder.read_dir().unwrap().map(Result::unwrap);
    files.map(|file| (file.file_name().into_string().unwrap(), std::fs::read(file.path()).unwrap())).collect()
}

/// Whether the command has written much to a file in the folder, and still has it open.
fn is_writing(command: &Child, folder: &Path) -> bool {
    let open = std::fs::read_dir(format!("/proc/{}/fd", command.id())).into_iter().flatten().flatten();
    open.map(|link| link.path()).any(|link| {
        link.read_link().is_ok_and(|file| file.starts_with(folder))
            && link.metadata().is_ok_and(|file| file.is_file() && file.len() > 50_000)
    })
}

/// A script's background jobs ignore SIGINT, and so does all that they start.
fn is_heeded(signal: &Signal) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
    u128::from_str_radix(ignored.trim(), 16).unwrap() & (1 << (signal.as_raw() - 1)) == 0
}

/// Sends each signal as the command writes to `out`, which must stay as it was.
#[track_caller]
fn check(folder: &Folder, line: &str) {
    let out = folder.path.join("out").canonicalize().unwrap();
    let before = contents(&out);
    for signal in [Signal::INT, Signal::TERM, Signal::KILL].into_iter().filter(is_heeded) {
        let mut command = folder.command().args(line.split(' ')).stderr(Stdio::null()).spawn().unwrap();
        while !is_writing(&command, &out) {
            assert_eq!(command.try_wait().unwrap(), None, "it ended before it was seen to write");
            std::thread::yield_now();
        }
        kill_process(Pid::from_child(&command), signal).unwrap();
        assert_eq!(command.wait().unwrap().signal(), Some(signal.as_raw()));
        let after = contents(&out);
        assert!(after == before, "{signal:?} changed the folder, which holds {:?}", after.keys());
    }
}

/// So many series that writing them outlasts any wait for a core.
fn many_stores() -> String {
    let rows: String = (0..3000).map(|store| format!("Store {store},4,5,{store}\n")).collect();
    format!("store,2023-01,2023-02,2023-03\n{rows}")
}

#[test]
fn a_file_is_neither_started_nor_replaced() {
    let folder = Folder::with_sales(&many_stores());
    std::fs::create_dir(folder.path.join("out")).unwrap();
    folder.write("out/old.csv", "An earlier result");
    for name in ["new.json", "old.csv"] {
        check(
            &folder,
            &format!("forecast sales.csv --model naive --reconcile bottom-up --horizon 500 --out out/{name}"),
        );
    }
}

#[test]
fn a_folder_keeps_all_its_earlier_results() {
    let folder = Folder::with_sales(&sales());
    let write_notebook = |text: &str, horizon: usize| {
        let forecast = json!({"kind": "forecast", "reconcilers": [{"name": "bottom-up"}]});
        let cells = json!([{"kind": "text", "text": text}, forecast]);
        let notebook =
            json!({"format": 1, "horizon": horizon, "models": [{"name": "naive"}], "cells": cells});
        folder.write("plan.json", &notebook.to_string());
    };
    write_notebook("Earlier", 2);
    folder.succeed("run plan.json sales.csv --out out");
    write_notebook("Later", 500);
    folder.write("sales.csv", &many_stores());
    check(&folder, "run plan.json sales.csv --out out");
}
