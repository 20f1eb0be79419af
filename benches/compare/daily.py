"""The default with ranges and covariates on daily sales, against an earlier release.

TIERCAST_RELEASED names that release's command. It runs natively, so it is quicker than its page was.
"""

import json
import os
import subprocess

import numpy as np
import pandas as pd

from business import BUSINESS, columns_of, rmsse, rows_before, started_windows
from contenders import CORES, DATA, Bench, Entry, Job, Outcome
from panel import Matrix, Panel
from report import Target, print_table, print_verdict

PASTA, COVARIATES = BUSINESS["pasta"], DATA / "business" / "pasta.with.csv"
AGAINST_RELEASE = Target(required=2, goal=5)


def measure(bench: Bench) -> None:
    times: dict[str, list[float]] = {}
    errors: dict[str, list[float]] = {}
    for bottom in started_windows(PASTA):
        panel = Panel.aggregate(bottom, PASTA.structure)
        for outcome in in_window(bench, bottom, panel):
            times.setdefault(outcome.name, []).extend(outcome.times)
            errors.setdefault(outcome.name, []).append(rmsse(panel, outcome.forecasts))
    ours, *released = outcomes = [Outcome(name, CORES, own) for name, own in times.items()]
    rows = [[own.name, f"{own.seconds:.2f} s", f"{np.mean(errors[own.name]):.4f}"] for own in outcomes]
    title = "The default on business/pasta.csv in three windows, start-up and reading included."
    print_table(title, [["", "Median", "RMSSE"], *rows])
    for release in released:
        is_level = sum(errors[ours.name]) <= sum(errors[release.name])
        print_verdict("Chromium against the release", release, ours, AGAINST_RELEASE, is_level=is_level)


def in_window(bench: Bench, bottom: pd.DataFrame, panel: Panel) -> list[Outcome]:
    history, out = bench.scratch / "history.csv", bench.scratch / "released.csv"
    rows_before(PASTA, bottom).to_csv(history, index=False)
    arguments = ["forecast", *PASTA.flags(history), f"--with={COVARIATES}", "--intervals=80,95"]
    notebook = json.loads(subprocess.check_output([bench.command, *arguments, "--print-notebook"]))
    ours = bench.in_turns([Entry(Job(notebook, history, {COVARIATES.name: COVARIATES}))], panel)
    program = os.getenv("TIERCAST_RELEASED", "")

    def run_release() -> Matrix:
        subprocess.run([program, *arguments, f"--out={out}"], check=True, capture_output=True)
        return columns_of(out.read_bytes(), panel, PASTA.horizon)("forecast")

    release = bench.peer("The release, native", lambda: run_release) if program else None
    return [*ours, release] if release else ours
