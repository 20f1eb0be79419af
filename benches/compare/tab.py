"""All of M5 through the page: ETS, MinT with the floor at zero, intervals and a backtest, then exports.

benches/tab.js prints a line of JSON for each `step`: its `seconds`, the milliseconds of its longest
`task` on the page's thread, and the peak bytes so far of the `engine` and of the whole `tab`.
"""

import json
import subprocess
from pathlib import Path

import pandas as pd

from contenders import DATA, ROOT, Bench
from report import Target, print_limit, print_table
from simulated import write_sales

KEYS = ["state_id", "store_id", "cat_id", "dept_id", "item_id"]
FULL_HISTORY = 1941
GIGABYTES = Target(required=2, goal=1)
TASK_MS = Target(required=100, goal=50)


def measure(bench: Bench) -> None:
    real, simulated = DATA / "m5" / "sales.csv", bench.scratch / "full.csv"
    keys = pd.read_csv(real, usecols=KEYS)
    label = keys["item_id"].iloc[-1]
    use_page("All of M5", real, label)
    write_sales(simulated, keys, FULL_HISTORY)
    use_page(f"M5's series with {FULL_HISTORY:,} simulated days", simulated, label)


def use_page(title: str, path: Path, label: str) -> None:
    output = subprocess.check_output(["node", ROOT / "benches" / "tab.js", path, label], encoding="utf-8")
    steps = [json.loads(line) for line in output.splitlines()]
    rows = [
        [
            step["step"],
            f"{step['seconds']:.1f} s",
            f"{step['task']:.0f} ms" if step["task"] else "under 50 ms",
            *(f"{step[part] / 1e9:.2f} GB" if step[part] else "" for part in ("engine", "tab")),
        ]
        for step in steps
    ]
    print_table(f"{title}, one run.", [["", "Time", "Longest task", "Engine", "Whole tab"], *rows])
    print_limit("Memory", (steps[-1]["tab"] or steps[-1]["engine"]) / 1e9, " GB", GIGABYTES)
    print_limit("Longest task", max(step["task"] for step in steps), " ms", TASK_MS)
