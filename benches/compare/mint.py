"""MinT with shrinkage on one M5 store, that step alone, against hierarchicalforecast."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from contenders import CORES, DATA, Bench, Entry, Job
from panel import Matrix, Panel
from report import Target, print_times, print_verdict

STRUCTURE = "cat_id/dept_id/item_id"
HORIZON = 28
SEASON = 7
AGAINST_PEER = Target(required=25, goal=50)
# The two sides solve the same equations, so they must agree this closely.
TOLERANCE = 1e-6


def measure(bench: Bench) -> None:
    table = pd.read_csv(DATA / "m5" / "one-store.csv").drop(columns=["store_id", "state_id"])
    bottom = table.set_index(STRUCTURE.split("/"))
    panel = Panel.aggregate(bottom, STRUCTURE)
    base = smooth_by_weekday(panel.values[:, :-HORIZON])

    history, base_file = bench.scratch / "history.csv", bench.scratch / "base.csv"
    bottom.iloc[:, :-HORIZON].to_csv(history)
    base_table = pd.DataFrame(panel.series, columns=panel.keys).merge(
        pd.DataFrame({"date": panel.dates}), "cross"
    )
    base_table.assign(forecast=base.ravel()).to_csv(base_file, index=False)
    notebook = {
        "format": 1,
        "structure": STRUCTURE,
        "horizon": HORIZON,
        "models": [{"name": "base", "file": base_file.name}],
        "cells": [{"kind": "forecast", "reconcilers": [{"name": "mint-shrink"}]}],
    }

    job = Job(notebook, history, {base_file.name: base_file}, stage="reconciling")
    ours = bench.tiercast(job, panel)
    ours += bench.in_turns([Entry(replace(job, warm=True), detail=", fourth call")], panel)
    peer = bench.peer("hierarchicalforecast MinTrace", lambda: prepare_peer(panel, base))

    chromium = ours[0]
    reference = (peer or chromium).forecasts
    title = (
        f"MinT with shrinkage on one M5 store: {len(panel.series)} series, "
        f"{len(panel.dates) - HORIZON} days. That step alone, from the same base forecasts."
    )
    print_times(title, ours, peer, "Difference", lambda forecasts: f"{difference(forecasts, reference):.1e}")
    print("Difference: the largest from the first line's forecasts, over the larger of the value and 1.")
    print(f"The base forecasts differ from them by {difference(base[:, -HORIZON:], reference):.1e}.")
    if peer:
        is_level = difference(chromium.forecasts, reference) <= TOLERANCE
        print_verdict("Chromium against the peer", peer, chromium, AGAINST_PEER, is_level=is_level)


def difference(forecasts: Matrix, reference: Matrix) -> float:
    return float(np.max(np.abs(forecasts - reference) / np.maximum(np.abs(reference), 1)))


def smooth_by_weekday(history: Matrix) -> Matrix:
    """Fitted values and then forecasts. Each series picks its own rate, so they do not add up."""
    n_series, n_periods = history.shape
    rates = np.array([0.05, 0.1, 0.2, 0.4])[:, None]
    smoothed = np.empty((len(rates), n_series, n_periods + HORIZON))
    smoothed[:, :, :SEASON] = history[:, :HORIZON].mean(axis=1, keepdims=True)
    for day in range(SEASON, n_periods + HORIZON):
        expected = smoothed[:, :, day - SEASON]
        surprise = history[:, day - SEASON] - expected if day - SEASON < n_periods else 0
        smoothed[:, :, day] = expected + rates * surprise
    best = np.sum((smoothed[:, :, :n_periods] - history) ** 2, axis=2).argmin(axis=0)
    # Rounding keeps the file small. Both sides get the rounded values.
    return np.round(smoothed[best, np.arange(n_series)], 4)


def prepare_peer(panel: Panel, base: Matrix) -> Callable[[], Matrix]:
    from hierarchicalforecast.methods import MinTrace

    # The peer's array interface, which spares it the cost of its data frames.
    arrays = {
        "S": panel.summing_matrix(),
        "y_hat": base[:, -HORIZON:].copy(),
        "y_insample": panel.values[:, :-HORIZON].copy(),
        "y_hat_insample": base[:, :-HORIZON].copy(),
    }

    def reconcile() -> Matrix:
        return MinTrace(method="mint_shrink", num_threads=CORES).fit_predict(**arrays)["mean"]

    reconcile()
    return reconcile
