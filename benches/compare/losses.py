"""Does the hierarchical loss pay? Boosted trees under each form of it, with all else equal."""

import io
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from contenders import CORES, DATA, Bench
from panel import Matrix
from report import print_table
from sets import SETS as TABLES
from tables import saved, table

WINDOWS = 3
METRICS = {"rmse": "Pooled RMSE", "rmsse": "Overall RMSSE"}
SETS = {
    "Tourism-L": "benchmarks/tourism-large.csv",
    "Tourism": "textbook/tourism.csv",
    "Prison": "textbook/prison.csv --horizon 4",
    "Labour": "benchmarks/labour.csv --structure state/sex/employment --horizon 8",
    "Traffic": "{traffic} --horizon 7",
    "M5, 5 years": "m5/long-history.csv",
    "M5, a store": "m5/one-store.csv",
}
# The first is the yardstick.
FORMS = {
    "Squared, 150 trees, dates": "loss=squared,dates=on,rounds=150",
    "Squared, stopped, no dates": "loss=squared,dates=off",
    "Paper's form: 150 trees, dates": "loss=hierarchical,step=diagonal,dates=on,rounds=150",
    "Stopped, dates": "loss=hierarchical,step=diagonal,dates=on",
    "Stopped, no dates": "loss=hierarchical,step=diagonal,dates=off",
    "Stopped, dates, exact step": "loss=hierarchical,step=exact,dates=on",
    "Stopped, no dates, exact step": "loss=hierarchical,step=exact,dates=off",
}
# Settings that the defaults could have had, and the sets that they are tried on. The first is the yardstick.
OPTIONS = ["strategy=recursive", "strategy=direct", "strategy=auto", "stop-on=horizon", "identity=on"]
TRIED_ON = ["Tourism-L", "Labour", "Traffic", "Tourism", "Prison", "Ansett"]


def measure(bench: Bench) -> None:
    compare_forms(bench)
    compare_options(bench)


def compare_options(bench: Bench) -> None:
    columns = []
    for name in TRIED_ON:
        data = replace(TABLES[name], horizon=4) if name == "Prison" else TABLES[name]
        flags = [*data.flags(saved(bench, data.bottom())), f"--windows={WINDOWS}", "--reconcile=bottom-up"]
        scores = table(bench, "evaluate", *flags, *(f"--model=trees:{option}" for option in OPTIONS))
        columns.append(scores.query("level == 'overall'")["value"].to_numpy())
    print_scores("Overall RMSSE", OPTIONS, TRIED_ON, np.array(columns).T)


def compare_forms(bench: Bench) -> None:
    traffic = saved(bench, TABLES["Traffic"].bottom())

    def evaluate(form: str, data: str) -> dict[str, float]:
        flags = f"--windows {WINDOWS} --threads 1 --model trees:{FORMS[form]} --reconcile bottom-up"
        metrics = [f"--metric={metric}" for metric in METRICS]
        own = [word.format(traffic=traffic) for word in SETS[data].split()]
        command = [str(bench.command), "evaluate", *own, *flags.split(), *metrics]
        output = subprocess.run(command, cwd=DATA, check=True, capture_output=True, encoding="utf-8").stdout
        overall = pd.read_csv(io.StringIO(output)).query("level == 'overall'")
        return dict(zip(overall["metric"], overall["value"], strict=True))

    pairs = list(product(FORMS, SETS))
    with ThreadPoolExecutor(CORES) as pool:
        scores = dict(zip(pairs, pool.map(lambda pair: evaluate(*pair), pairs), strict=True))
    for metric, title in METRICS.items():
        values = np.array([[scores[form, data][metric] for data in SETS] for form in FORMS])
        print_scores(title, list(FORMS), list(SETS), values)


def print_scores(title: str, lines: list[str], sets: list[str], values: Matrix) -> None:
    means = np.exp(np.log(values / values[0]).mean(axis=1))
    rows = [
        [line, *(f"{value:.4g}" for value in row), f"{mean:.3f}"]
        for line, row, mean in zip(lines, values, means, strict=True)
    ]
    print_table(
        f"{title} over the last {WINDOWS} windows. Mean: geometric, of the ratios to the first line.",
        [["", *sets, "Mean"], *rows],
    )
