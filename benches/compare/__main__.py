"""Times Tiercast beside its peers. `cargo xtask bench` builds what this needs, then runs it.

A row is a module with a `measure` function and an entry in ROWS.
"""

import argparse
import platform
import sys
import tempfile
from pathlib import Path

import accuracy
import arima
import business
import daily
import dtw
import ets
import hired
import losses
import losses_m5
import lstm
import m5
import mint
import models
import networks
import on_ray
import package
import page
import paper
import pretrained
import reading
import scale
import stress
import tab
import trees
import tuning
from contenders import CORES, DATA, Bench

ROWS = {
    "ets": ets.measure,
    "arima": arima.measure,
    "accuracy": accuracy.measure,
    "business": business.measure,
    "held-out": business.measure_held_out,
    "models": models.measure,
    "mint": mint.measure,
    "page": page.measure,
    "paper": paper.measure,
    "trees": trees.measure,
    "losses": losses.measure,
    "losses-m5": losses_m5.measure,
    "m5": m5.measure,
    "daily": daily.measure,
    "tab": tab.measure,
    "tab-long": tab.measure_long,
    "scale": scale.measure,
    "million": scale.measure_million,
    "reading": reading.measure,
    "lstm": lstm.measure,
    "hired": hired.measure,
    "networks": networks.compare_accuracy,
    "network-business": networks.compare_business,
    "network-times": networks.compare_times,
    "chronos": pretrained.measure,
    "tuning": tuning.measure,
    "tuning-m5": tuning.measure_m5,
    "tuning-threads": tuning.measure_threads,
    "stress": stress.measure,
    "dtw": dtw.measure,
    "python": package.measure,
    "ray": on_ray.measure,
}
# The name `papers` stands for the rows that rerun the five papers' tables.
PAPERS = ["paper", "losses-m5", "hired", "tuning", "tuning-m5", "stress"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*")
    parser.add_argument("--check", action="store_true", help="only check the rows and the data folder")
    parser.add_argument("--native", type=Path, help="tiercast-bench, of benches/native")
    parser.add_argument("--command", type=Path, help="the tiercast command")
    parser.add_argument("--lstm", type=Path, help="the WebAssembly module of benches/lstm")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--full", action="store_true")
    args = parser.parse_args()

    rows = [row for name in args.rows for row in (PAPERS if name == "papers" else [name])]
    for row in rows:
        if row not in ROWS:
            sys.exit(f'error: There is no row "{row}".\nhint: Choose from papers, {", ".join(ROWS)}.')
    if not DATA.is_dir():
        sys.exit(f"error: There is no data folder at {DATA}.\nhint: Name one in TIERCAST_DATA.")
    if args.check:
        return

    print(f"{CORES} cores, {platform.system()} on {platform.machine()}")
    for row in rows or ROWS:
        with tempfile.TemporaryDirectory(prefix="tiercast-bench-") as scratch:
            programs = args.native, args.command, args.lstm
            ROWS[row](
                Bench(*programs, Path(scratch), args.runs, with_peers=not args.no_peers, is_full=args.full)
            )


if __name__ == "__main__":
    main()
