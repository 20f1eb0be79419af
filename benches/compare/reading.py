"""Reading a wide file and a long one, beside pandas.read_csv.

For a notebook with no cells, benches/chromium.js prints the `seconds` of the whole call, those of
`reading` the file to series and periods, those from the call until it is `read`, the `total` read, and
the `bytes` of the engine's memory. The whole call and the command also fill gaps and sum up the hierarchy.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from contenders import CORES, DATA, Bench, Job, Outcome
from report import Target, print_cost, print_table

AGAINST_PANDAS = Target(required=1, goal=0.5)
STORES, ITEMS, DAYS = 20, 1000, 500


def measure(bench: Bench) -> None:
    compare(bench, "All of M5, a column for each day", DATA / "m5" / "sales.csv")
    long = bench.scratch / "long.csv"
    write_long(long)
    compare(bench, f"Simulated sales in {STORES * ITEMS * DAYS:,} rows", long)


def write_long(path: Path) -> None:
    """Daily counts, one series after another."""
    rng = np.random.default_rng(0)
    dates = pd.date_range("2022-01-01", periods=DAYS).strftime("%Y-%m-%d").tolist()
    with path.open("w", encoding="utf-8") as file:
        file.write("date,region,store,category,item,sales\n")
        for store in range(STORES):
            for item in range(ITEMS):
                labels = f"R{store // 5},S{store:02},C{item // 100},I{item:04}"
                sales = rng.poisson(rng.lognormal(1, 1), DAYS).tolist()
                file.writelines(f"{date},{labels},{sold}\n" for date, sold in zip(dates, sales, strict=True))


def compare(bench: Bench, title: str, path: Path) -> None:
    peer = Outcome("pandas.read_csv", 1)
    reading = Outcome("Tiercast, Chromium, reading", CORES)
    read = Outcome("Tiercast, Chromium, start-up and reading", CORES)
    call = Outcome("Tiercast, Chromium, the whole call", CORES)
    command = Outcome("tiercast inspect", CORES)
    for turn in range(bench.runs):
        print(f"{path.name}, run {turn + 1} of {bench.runs}", file=sys.stderr)
        reply = bench.in_chromium(Job({"format": 1, "cells": []}, path), CORES)
        reading.times.append(reply["reading"])
        read.times.append(reply["read"])
        call.times.append(reply["seconds"])
        call.peak_bytes = reply.get("bytes")

        start = time.perf_counter()
        inspection = subprocess.check_output([bench.command, "inspect", path, "--json"])
        command.times.append(time.perf_counter() - start)

        totals = {reply["total"], json.loads(inspection)["total"]}
        if bench.with_peers:
            totals.add(read_with_pandas(path, peer))
        if len(totals) > 1:
            sys.exit(f"error: The contenders read different totals from {path.name}: {sorted(totals)}.")

    rows = [
        [own.name, f"{own.seconds:.3f} s", f"{min(own.times):.3f} to {max(own.times):.3f}"]
        for own in (peer, reading, read, call, command)
        if own.times
    ]
    print_table(f"{title}: {path.stat().st_size / 1e6:.0f} MB.", [["", "Median", "Range"], *rows])
    if peer.times:
        print_cost("Reading in Chromium against pandas", reading, peer, AGAINST_PANDAS)
        print_cost("With start-up", read, peer, AGAINST_PANDAS)
        print_cost("The whole call against pandas", call, peer, AGAINST_PANDAS)
    if call.peak_bytes:
        print(f"The engine's memory: {call.peak_bytes / 1e9:.2f} GB.")


def read_with_pandas(path: Path, outcome: Outcome) -> float:
    """Adds its time to the outcome, and returns the total."""
    start = time.perf_counter()
    table = pd.read_csv(path)
    outcome.times.append(time.perf_counter() - start)
    return float(table.select_dtypes("number").to_numpy().sum())
