"""What a user waits for in the page, with every setting left as it is.

benches/page.js opens a file, sets a pin on the total and moves it a few times. It prints, as JSON,
the seconds of a cold `load` until the page takes a file, those to the first `chart` with a forecast and
until every cell is `ready`, those of the first `fit`,
and for each of the `pins` those until its `redraw` and until its `bands` are drawn too.
"""

import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import median

import numpy as np

from contenders import DATA, ROOT, Bench, Outcome
from panel import Matrix, Panel
from report import Target, print_table, print_verdict
from sets import SETS, DataSet

AGAINST_PEER = Target(required=1, goal=5)
AGAINST_FIT = Target(required=20, goal=100)


@dataclass
class Waits:
    """The seconds of each run. Setting the first pin is kept apart from moving it."""

    load: list[float] = field(default_factory=list)
    chart: list[float] = field(default_factory=list)
    fit: list[float] = field(default_factory=list)
    ready: list[float] = field(default_factory=list)
    first_pin: list[float] = field(default_factory=list)
    redraw: list[float] = field(default_factory=list)
    bands: list[float] = field(default_factory=list)


def measure(bench: Bench) -> None:
    runs = {"Tourism": bench.runs, "Tourism-L": bench.runs, "M5, a store": 1}
    waits = {name: use_page(SETS[name], count) for name, count in runs.items()}
    header = [
        "",
        "Cold load",
        "First chart",
        "Fit",
        "All cells",
        "First pin, with bands",
        "Pin moved",
        "With bands",
    ]
    rows = [
        [name, *(f"{median(times):.3f} s" for times in vars(own).values())] for name, own in waits.items()
    ]
    print_table("From the choice of a file, or from entering a pin.", [header, *rows])

    large = waits["Tourism-L"]
    fit, redraw = (Outcome("Tourism-L", 0, times) for times in (large.fit, large.redraw))
    print_verdict("Tourism-L's fit against a moved pin's redraw", fit, redraw, AGAINST_FIT)
    if peer := bench.peer("statsforecast AutoETS", lambda: prepare_peer(SETS["Tourism"])):
        print(f"statsforecast fits ETS to Tourism once, on one core, in {peer.seconds:.1f} s.")
        print_verdict("Against all cells", peer, Outcome("Tourism", 0, waits["Tourism"].ready), AGAINST_PEER)


def use_page(data: DataSet, runs: int) -> Waits:
    waits = Waits()
    for run in range(runs):
        print(f"{data.file}, run {run + 1} of {runs}", file=sys.stderr)
        command = ["node", str(ROOT / "benches" / "page.js"), str(DATA / data.file)]
        reply = json.loads(subprocess.check_output(command, encoding="utf-8"))
        first, *moves = reply["pins"]
        waits.load.append(reply["load"])
        waits.chart.append(reply["chart"])
        waits.fit.append(reply["fit"])
        waits.ready.append(reply["ready"])
        waits.first_pin.append(first["bands"])
        waits.redraw += [move["redraw"] for move in moves]
        waits.bands += [move["bands"] for move in moves]
    return waits


def prepare_peer(data: DataSet) -> Callable[[], Matrix]:
    from statsforecast.models import AutoETS

    history = Panel.aggregate(data.bottom(), data.structure).values
    model = AutoETS(season_length=data.season)
    model.forecast(history[0], data.horizon)
    return lambda: np.array([model.forecast(values, data.horizon)["mean"] for values in history])
