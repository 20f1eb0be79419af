"""The default with ranges and covariates on daily sales, against an earlier release.

TIERCAST_RELEASED names that release's command. It runs natively, so it is quicker than its page was.
"""

import json
import os
import subprocess

import pandas as pd

from business import BUSINESS, rmsse, rows_before
from contenders import DATA, Bench, Entry, Job
from panel import Matrix, Panel
from report import Target, print_times, print_verdict

AGAINST_RELEASE = Target(required=2, goal=5)


def measure(bench: Bench) -> None:
    data, covariates = BUSINESS["pasta"], DATA / "business" / "pasta.with.csv"
    bottom, history = data.bottom(), bench.scratch / "history.csv"
    panel = Panel.aggregate(bottom, data.structure)
    rows_before(data, bottom).to_csv(history, index=False)
    arguments = ["forecast", *data.flags(history), f"--with={covariates}", "--intervals=80,95"]

    notebook = json.loads(subprocess.check_output([bench.command, *arguments, "--print-notebook"]))
    job = Job(notebook, history, {covariates.name: covariates})
    ours = bench.in_turns([Entry(job), Entry(job, "native")], panel)

    def run_release() -> Matrix:
        out = bench.scratch / "released.csv"
        subprocess.run([os.environ["TIERCAST_RELEASED"], *arguments, f"--out={out}"], check=True, capture_output=True)
        table = pd.read_csv(out, dtype=dict.fromkeys(panel.keys, str), keep_default_na=False)
        labels = [[label or None for label in row] for row in table[panel.keys].to_numpy()[:: data.horizon]]
        return panel.arrange(labels, table["forecast"].tolist())

    release = bench.peer("The release, native", lambda: run_release) if os.getenv("TIERCAST_RELEASED") else None
    title = "The default on business/pasta.csv, with its covariates and ranges, start-up and reading included."
    print_times(title, ours, release, "RMSSE", lambda forecasts: f"{rmsse(panel, forecasts):.4f}")
    if release:
        is_level = rmsse(panel, ours[0].forecasts) <= rmsse(panel, release.forecasts)
        print_verdict("Chromium against the release", release, ours[0], AGAINST_RELEASE, is_level=is_level)
