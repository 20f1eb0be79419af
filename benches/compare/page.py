"""What a user waits for in the page, with every setting left as it is.

benches/page.js opens a file. It prints, as JSON, the seconds of a cold `load` until the page takes a file,
and those from then until the first `chart` with a forecast and until every cell is `ready`.
"""

import json
import subprocess
import sys
from statistics import median

from contenders import DATA, ROOT, Bench
from report import print_table
from sets import SETS, DataSet

WAITS = {"load": "Cold load", "chart": "First chart", "ready": "All cells"}


def measure(bench: Bench) -> None:
    rows = [["", *WAITS.values()]]
    for name in ["Tourism", "Tourism-L", "M5, a store"]:
        runs = [use_page(SETS[name]) for _ in range(bench.runs)]
        rows.append([name, *(f"{median(run[wait] for run in runs):.2f} s" for wait in WAITS)])
    print_table("From the address, and then from the choice of a file.", rows)


def use_page(data: DataSet) -> dict[str, float]:
    print(data.file, file=sys.stderr)
    command = ["node", str(ROOT / "benches" / "page.js"), str(DATA / data.file)]
    waits: dict[str, float] = json.loads(subprocess.check_output(command, encoding="utf-8"))
    return waits
