"""Each network with its default settings: its accuracy beside seasonal naive, and its time."""

import io
import subprocess
import sys
from dataclasses import replace

import pandas as pd

from accuracy import geometric_means, verdict
from business import BUSINESS, mean_rmsse
from contenders import CORES, Bench, Entry, Job
from panel import Panel
from report import print_table
from sets import SETS, DataSet

NETWORKS = ["hired", "rnn", "deepar", "nbeats", "tft", "hiere2e", "gphf"]
NETWORKS += ["deep-factors", "deepglo", "dcrnn", "sharq"]
YARDSTICK = "snaive"
RECONCILERS = ["auto", "none"]
SCORED = ["Tourism-L", "Tourism", "Traffic"]
TIMED = "Tourism-L"
WINDOWS = 3


def compare_accuracy(bench: Bench) -> None:
    columns = [f"{name}, {reconciler}" for name in SCORED for reconciler in RECONCILERS]
    scores = {
        model: [score for name in SCORED for score in evaluate(bench, SETS[name], model)]
        for model in [YARDSTICK, *NETWORKS]
    }
    step = len(RECONCILERS)
    columns += [f"Mean, {reconciler}" for reconciler in RECONCILERS]
    for own in scores.values():
        own += [sum(own[first::step]) / len(SCORED) for first in range(step)]
    print_table(
        f"Overall RMSSE over {WINDOWS} windows, by set and reconciler.",
        [["", *columns], *([model, *(f"{score:.3f}" for score in own)] for model, own in scores.items())],
    )
    for model in NETWORKS:
        pairs = zip(columns, scores[model], scores[YARDSTICK], strict=True)
        # Written so that NaN is a miss too.
        misses = [column for column, own, other in pairs if not own < other]
        is_met = not set(misses) & set(columns[-step:])
        where = "; ".join(misses) or "none"
        print(f"{model} below seasonal naive on the mean: {verdict(is_met)}. Not below it on: {where}.")


def compare_business(bench: Bench) -> None:
    models, rows = [YARDSTICK, *NETWORKS], {}
    for name, data in BUSINESS.items():
        print(name, file=sys.stderr)
        rows[name] = [mean_rmsse(bench, data, f"--model={model}") for model in models]
    rows["Geometric mean"] = geometric_means(list(rows.values()))
    print_table(
        "Overall RMSSE over the last three windows, without covariates.",
        [["", *models], *([name, *(f"{score:.3f}" for score in own)] for name, own in rows.items())],
    )
    means = dict(zip(models, rows["Geometric mean"], strict=True))
    for model in NETWORKS:
        ratio = means[model] / means[YARDSTICK]
        print(f"{model} against seasonal naive: {ratio:.3f}. Below 1: {verdict(ratio < 1)}.")
    ratio = means["hired"] / means["rnn"]
    print(f"hired against rnn: {ratio:.3f}. At most 1.02: {verdict(ratio <= 1.02)}.")


def evaluate(bench: Bench, data: DataSet, model: str) -> list[float]:
    """A score for each reconciler."""
    print(f"{data.file}, {model}", file=sys.stderr)
    path = bench.scratch / "data.csv"
    data.bottom().to_csv(path)
    command = [str(bench.command), "evaluate", *data.flags(path), f"--model={model}", f"--windows={WINDOWS}"]
    command += [f"--reconcile={reconciler}" for reconciler in RECONCILERS]
    output = subprocess.check_output(command, encoding="utf-8")
    overall = pd.read_csv(io.StringIO(output)).query("level == 'overall'").set_index("reconciler")
    return [float(overall.loc[reconciler, "value"]) for reconciler in RECONCILERS]


def compare_times(bench: Bench) -> None:
    data, history = SETS[TIMED], bench.scratch / "history.csv"
    bottom = data.bottom()
    panel = Panel.aggregate(bottom, data.structure)
    bottom.iloc[:, : -data.horizon].to_csv(history)
    rows = [["", "Chromium", "Native", "RMSSE, Chromium", "RMSSE, native"]]
    for model in NETWORKS:
        notebook = {
            "format": 1,
            "structure": data.structure,
            "horizon": data.horizon,
            "season": data.season,
            "models": [{"name": model}],
            "cells": [{"kind": "forecast", "reconcilers": [{"name": "none"}]}],
        }
        job = Job(notebook, history)
        outcomes = replace(bench, runs=1).in_turns([Entry(job, "Chromium"), Entry(job, "native")], panel)
        times = [f"{outcome.seconds:.1f} s" for outcome in outcomes]
        rows.append([model, *times, *(f"{panel.rmsse(outcome.forecasts):.4f}" for outcome in outcomes)])
    print_table(
        f"Training and forecasting {TIMED} on {CORES} threads: {len(panel.series)} series, one run each. "
        "Times include start-up and reading the file.",
        rows,
    )
