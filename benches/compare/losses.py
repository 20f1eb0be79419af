"""Does the hierarchical loss pay? Boosted trees under each form of it, with all else equal."""

import io
import subprocess
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pandas as pd

from contenders import CORES, DATA, Bench
from report import print_table

WINDOWS = 3
METRICS = {"rmse": "Pooled RMSE", "rmsse": "Overall RMSSE"}
SETS = {
    "Tourism-L": "benchmarks/tourism-large.csv",
    "Tourism": "textbook/tourism.csv",
    "Prison": "textbook/prison.csv --horizon 4",
    "Labour": "benchmarks/labour.csv --structure state/sex/employment --horizon 8",
    "Traffic": "benchmarks/traffic.csv --horizon 7",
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


def measure(bench: Bench) -> None:
    def evaluate(form: str, data: str) -> dict[str, float]:
        flags = f"--windows {WINDOWS} --threads 1 --model trees:{FORMS[form]} --reconcile bottom-up"
        metrics = [f"--metric={metric}" for metric in METRICS]
        command = [str(bench.command), "evaluate", *SETS[data].split(), *flags.split(), *metrics]
        output = subprocess.run(command, cwd=DATA, check=True, capture_output=True, encoding="utf-8").stdout
        overall = pd.read_csv(io.StringIO(output)).query("level == 'overall'")
        return dict(zip(overall["metric"], overall["value"], strict=True))

    pairs = list(product(FORMS, SETS))
    with ThreadPoolExecutor(CORES) as pool:
        scores = dict(zip(pairs, pool.map(lambda pair: evaluate(*pair), pairs), strict=True))
    for metric, title in METRICS.items():
        values = np.array([[scores[form, data][metric] for data in SETS] for form in FORMS])
        means = np.exp(np.log(values / values[0]).mean(axis=1))
        rows = [
            [form, *(f"{value:.4g}" for value in row), f"{mean:.3f}"]
            for form, row, mean in zip(FORMS, values, means, strict=True)
        ]
        print_table(
            f"{title} over the last {WINDOWS} windows. Mean: geometric, of the ratios to the first line.",
            [["", *SETS, "Mean"], *rows],
        )
