"""Automatic ETS on every series of Tourism-L, against statsforecast."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from contenders import CORES, DATA, Bench, Entry, Job
from panel import Matrix, Panel
from report import Target, print_times, print_verdict

STRUCTURE = "state/zone/region * purpose"
HORIZON = 12
SEASON = 12
AGAINST_PEER = Target(required=10, goal=50)
TWO_THREADS = Target(required=1.7, goal=1.95)
# Accuracy is level while the error is no more than this far above the peer's.
TOLERANCE = 0.02


def measure(bench: Bench) -> None:
    table = pd.read_csv(DATA / "benchmarks" / "tourism-large.csv", float_precision="round_trip")
    bottom = table.pivot(index=["state", "zone", "region", "purpose"], columns="date", values="nights")
    panel = Panel.aggregate(bottom, STRUCTURE)
    history = bench.scratch / "history.csv"
    table[table["date"] < panel.dates[-HORIZON]].to_csv(history, index=False)
    notebook = {
        "format": 1,
        "structure": STRUCTURE,
        "horizon": HORIZON,
        "season": SEASON,
        "models": [{"name": "ets"}],
        "cells": [{"kind": "forecast", "reconcilers": [{"name": "none"}]}],
    }

    ours = bench.tiercast(Job(notebook, history), panel)
    peer = bench.peer("statsforecast AutoETS", lambda: prepare_peer(panel))

    title = (
        f"Automatic ETS on Tourism-L: {len(panel.series)} series, {len(panel.dates) - HORIZON} months. "
        "Tiercast's times include start-up and reading the file."
    )
    print_times(title, ours, peer, "RMSSE", lambda forecasts: f"{panel.rmsse(forecasts):.4f}")
    chromium = ours[0]
    if peer:
        is_level = panel.rmsse(chromium.forecasts) <= (1 + TOLERANCE) * panel.rmsse(peer.forecasts)
        print_verdict("Chromium against the peer", peer, chromium, AGAINST_PEER, is_level=is_level)
    if CORES >= 2:
        compare_threads(bench, Job(notebook, history), panel)


def compare_threads(bench: Bench, job: Job, panel: Panel) -> None:
    """The target is for a first call. The others show what start-up and the browser's compiler cost."""
    jobs = {
        "first call": job,
        "fourth call": replace(job, warm=True),
        "fourth call, fitting alone": replace(job, warm=True, stage="fitting"),
    }
    entries = [
        Entry(job, threads=count, detail=f", {name}") for name, job in jobs.items() for count in (1, 2)
    ]
    outcomes = bench.in_turns(entries, panel)
    print_times(
        "Two threads against one.", outcomes, None, "RMSSE", lambda values: f"{panel.rmsse(values):.4f}"
    )
    print_verdict("First call", outcomes[0], outcomes[1], TWO_THREADS)
    for name, one, two in list(zip(jobs, outcomes[::2], outcomes[1::2], strict=True))[1:]:
        print(f"{name.capitalize()}: {one.seconds / two.seconds:.2f}×.")


def prepare_peer(panel: Panel) -> Callable[[], Matrix]:
    from statsforecast import StatsForecast
    from statsforecast.models import AutoETS

    history = panel.values[:, :-HORIZON]
    n_series, n_periods = history.shape
    table = pd.DataFrame(
        {
            "unique_id": np.repeat(np.arange(n_series), n_periods),
            "ds": np.tile(pd.to_datetime(panel.dates[:-HORIZON]), n_series),
            "y": history.ravel(),
        }
    )
    # Warmed up in this process, so that the workers that it forks are warm too.
    AutoETS(season_length=SEASON).forecast(history[0], HORIZON)
    peer = StatsForecast(models=[AutoETS(season_length=SEASON)], freq="MS", n_jobs=CORES)
    return lambda: peer.forecast(df=table, h=HORIZON)["AutoETS"].to_numpy().reshape(n_series, HORIZON)
