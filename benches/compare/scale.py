"""How time and memory grow with the series and the periods, and a million series in the command."""

import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from contenders import CORES, Bench, Job
from report import Target, print_limit, print_table
from simulated import shops, write_sales

STRUCTURE = "region/store * category/item"
# Bottom series and days. The first is the size of an M5 store.
SIZES = {"Usual": (3000, 400), "Ten times the series": (30_000, 400), "Ten times the days": (3000, 4000)}
# Drift forecasts many of these sparse series below zero, which is the hard case for the exact floor.
MODELS = ["auto", "ets", "arima", "theta", "trees", "drift --non-negative=exact --reconcile=mint-shrink"]
GROWTH = Target(required=12, goal=10)
# A child's peak starts at its parent's, so a small process starts the command and reports on it.
PRINT_PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    bytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.bytes / 1e9:.2f} GB"


def measure(bench: Bench) -> None:
    paths = [bench.scratch / f"{series}-{days}.csv" for series, days in SIZES.values()]
    for path, (series, days) in zip(paths, SIZES.values(), strict=True):
        write_sales(path, shops(series), days)
    costs = {}
    for model in MODELS:
        for place, run in {"Chromium": in_chromium, "command": in_command}.items():
            print(f"{model}, {place}", file=sys.stderr)
            repeats = [run(bench, paths[0], model) for _ in range(min(bench.runs, 3))]
            usual = Cost(median(own.seconds for own in repeats), median(own.bytes for own in repeats))
            costs[f"{model}, {place}"] = [usual, *(run(bench, path, model) for path in paths[1:])]
    rows = [
        [name, str(usual), *(f"{own} ({growth(own, usual)})" for own in larger)]
        for name, (usual, *larger) in costs.items()
    ]
    print_table("A forecast with MinT and the floor at zero, start-up included.", [["", *SIZES], *rows])
    pairs = [(own, usual) for usual, *larger in costs.values() for own in larger]
    print_limit("Time, at worst", max(own.seconds / usual.seconds for own, usual in pairs), "×", GROWTH)
    print_limit("Memory, at worst", max(own.bytes / usual.bytes for own, usual in pairs), "×", GROWTH)


def measure_million(bench: Bench) -> None:
    path = bench.scratch / "million.csv"
    write_sales(path, shops(1_000_000), 100)
    rows = [[model, str(in_command(bench, path, model))] for model in ("ets", "auto")]
    print_table("The command on a million bottom series of 100 days, one run.", [["Model", "Cost"], *rows])


def growth(larger: Cost, usual: Cost) -> str:
    return f"{larger.seconds / usual.seconds:.1f}×, {larger.bytes / usual.bytes:.1f}×"


def in_chromium(bench: Bench, path: Path, model: str) -> Cost:
    notebook = json.loads(subprocess.check_output([*forecast(bench, path, model), "--print-notebook"]))
    # Only memory that threads share can be seen from the page.
    reply = bench.in_chromium(Job(notebook, path), max(CORES, 2))
    return Cost(reply["seconds"], reply["bytes"])


def in_command(bench: Bench, path: Path, model: str) -> Cost:
    command = [*forecast(bench, path, model), f"--out={bench.scratch / 'forecast.csv'}"]
    start = time.perf_counter()
    peak = int(subprocess.check_output([sys.executable, "-c", PRINT_PEAK, *command]))
    return Cost(time.perf_counter() - start, peak * (1 if sys.platform == "darwin" else 1024))


def forecast(bench: Bench, path: Path, model: str) -> list[str]:
    flags = [f"--structure={STRUCTURE}", *f"--model={model}".split()]
    return [str(bench.command), "forecast", str(path), *flags]
