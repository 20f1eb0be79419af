"""Automatic ARIMA on every series of Tourism-L, against statsforecast."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from contenders import CORES, DATA, Bench, Job
from panel import Matrix, Panel
from report import Target, print_times, print_verdict

STRUCTURE = "state/zone/region * purpose"
HORIZON = 12
SEASON = 12
AGAINST_PEER = Target(required=10, goal=50)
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
        "models": [{"name": "arima"}],
        "cells": [{"kind": "forecast", "reconcilers": [{"name": "none"}]}],
    }

    ours = bench.tiercast(Job(notebook, history), panel)
    peer = bench.peer("statsforecast AutoARIMA, approximate", lambda: prepare_peer(panel))

    title = (
        f"Automatic ARIMA on Tourism-L: {len(panel.series)} series, {len(panel.dates) - HORIZON} months. "
        "Tiercast's times include start-up and reading the file."
    )
    print_times(title, ours, peer, "RMSSE", lambda forecasts: f"{panel.rmsse(forecasts):.4f}")
    if peer:
        chromium = ours[0]
        is_level = panel.rmsse(chromium.forecasts) <= (1 + TOLERANCE) * panel.rmsse(peer.forecasts)
        print_verdict("Chromium against the peer", peer, chromium, AGAINST_PEER, is_level=is_level)


def prepare_peer(panel: Panel) -> Callable[[], Matrix]:
    from statsforecast import StatsForecast
    from statsforecast.models import AutoARIMA

    history = panel.values[:, :-HORIZON]
    n_series, n_periods = history.shape
    table = pd.DataFrame(
        {
            "unique_id": np.repeat(np.arange(n_series), n_periods),
            "ds": np.tile(pd.to_datetime(panel.dates[:-HORIZON]), n_series),
            "y": history.ravel(),
        }
    )
    model = AutoARIMA(season_length=SEASON, approximation=True)
    # Warmed up in this process, so that the workers that it forks are warm too.
    model.forecast(history[0], HORIZON)
    peer = StatsForecast(models=[model], freq="MS", n_jobs=CORES)
    return lambda: peer.forecast(df=table, h=HORIZON)["AutoARIMA"].to_numpy().reshape(n_series, HORIZON)
