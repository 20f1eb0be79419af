"""M5 through the page with every setting left alone: the forecast with its ranges and scores, then a plan.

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
GIGABYTES = Target(required=1.2, goal=0.7)
TASK_MS = Target(required=100, goal=50)
OVERRIDE_MS = {"one-store": Target(required=100, goal=30), "sales": Target(required=1000, goal=200)}


def measure(_: Bench) -> None:
    for title, name in [("One store of M5", "one-store"), ("All of M5", "sales")]:
        steps = use_page(title, DATA / "m5" / f"{name}.csv")
        print_limit("An override", 1000 * steps["seconds"]["An override"], " ms", OVERRIDE_MS[name])
        print_limit("Longest task", steps["task"].max(), " ms", TASK_MS)
    print_limit(
        "Memory, before any export", steps.loc["An override", ["tab", "engine"]].max() / 1e9, " GB", GIGABYTES
    )


def measure_long(bench: Bench) -> None:
    path = bench.scratch / "full.csv"
    write_sales(path, pd.read_csv(DATA / "m5" / "sales.csv", usecols=KEYS), FULL_HISTORY)
    use_page(f"M5's series with {FULL_HISTORY:,} simulated days", path)


def use_page(title: str, path: Path) -> pd.DataFrame:
    label = pd.read_csv(path, usecols=["item_id"])["item_id"].iloc[-1]
    output = subprocess.check_output(["node", ROOT / "benches" / "tab.js", path, label], encoding="utf-8")
    steps = [json.loads(line) for line in output.splitlines()]
    rows = [
        [
            step["step"],
            f"{step['seconds']:.3g} s",
            f"{step['task']:.0f} ms" if step["task"] else "under 50 ms",
            *(f"{step[part] / 1e9:.2f} GB" if step[part] else "" for part in ("engine", "tab")),
        ]
        for step in steps
    ]
    print_table(f"{title}, one run.", [["", "Time", "Longest task", "Engine", "Whole tab"], *rows])
    return pd.DataFrame(steps).set_index("step")
