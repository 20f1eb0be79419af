"""What `auto` gains over its members, and over other reconcilers, on many windows of every set."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd

from contenders import Bench
from report import print_table
from sets import SETS, DataSet

# They are spread evenly over the last third of a set.
WINDOWS = 8
# Each is a model and a reconciler. The first is the yardstick.
PIPELINES = [
    ("auto", "auto"),
    ("auto", "wls-var"),
    ("auto", "bottom-up"),
    *((model, "auto") for model in ("combination", "pooled", "ets", "arima", "theta", "snaive")),
    ("trees", "bottom-up"),
]
# Eight fits of ARIMA or trees to a whole store would take longer than the rest of the row.
LEFT_OUT = {"M5, a store"}


def measure(bench: Bench) -> None:
    names = [name for name in SETS if name not in LEFT_OUT]
    values = np.array([evaluate(bench, SETS[name]) for name in names]).T
    ratios = values / values[0]
    rows = [
        [", ".join(pipeline), *(f"{value:.3f}" for value in [*row, np.exp(np.log(own).mean()), own.max()])]
        for pipeline, row, own in zip(PIPELINES, values, ratios, strict=True)
    ]
    print_table(
        f"Overall RMSSE over {WINDOWS} windows. Mean (geometric) and worst are ratios to the first line.",
        [["", *names, "Mean", "Worst"], *rows],
    )


def evaluate(bench: Bench, data: DataSet) -> list[float]:
    print(data.file, file=sys.stderr)
    bottom, path = data.bottom(), bench.scratch / "data.csv"
    bottom.to_csv(path)
    step = max(1, (bottom.shape[1] // 3 - data.horizon) // (WINDOWS - 1))
    scores: dict[tuple[str, str], float] = {}
    for model in dict(PIPELINES):
        reconcilers = [f"--reconcile={reconciler}" for own, reconciler in PIPELINES if own == model]
        command = [str(bench.command), "evaluate", *data.flags(path), f"--model={model}", *reconcilers]
        command += [f"--windows={WINDOWS}", f"--step={step}"]
        output = subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout
        overall = pd.read_csv(io.StringIO(output)).query("level == 'overall'")
        scores |= {(row.model, row.reconciler): float(row.value) for row in overall.itertuples()}
    return [scores[pipeline] for pipeline in PIPELINES]
