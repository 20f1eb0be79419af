"""One automatic model on every series of Tourism-L, against the same one of statsforecast."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from contenders import CORES, DATA, Bench, Job
from panel import Matrix, Panel
from report import Target, print_times, print_verdict

STRUCTURE = "state/zone/region * purpose"
HORIZON = 12
SEASON = 12
AGAINST_PEER = {"ETS": Target(required=50, goal=100), "ARIMA": Target(required=250, goal=500)}
# Accuracy is level while the error is no more than this far above the peer's.
TOLERANCE = 0.02


def race(bench: Bench, model: str, **peer_settings: bool) -> tuple[Job, Panel]:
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
        "models": [{"name": model.lower()}],
        "cells": [{"kind": "forecast", "reconcilers": [{"name": "none"}]}],
    }

    ours = bench.tiercast(Job(notebook, history), panel)
    peer = bench.peer(
        f"statsforecast Auto{model}", lambda: prepare_peer(panel, f"Auto{model}", peer_settings)
    )

    title = (
        f"Automatic {model} on Tourism-L: {len(panel.series)} series, {len(panel.dates) - HORIZON} months. "
        "Tiercast's times include start-up and reading the file."
    )
    print_times(title, ours, peer, "RMSSE", lambda forecasts: f"{panel.rmsse(forecasts):.4f}")
    chromium = ours[0]
    if peer:
        is_level = panel.rmsse(chromium.forecasts) <= (1 + TOLERANCE) * panel.rmsse(peer.forecasts)
        print_verdict("Chromium against the peer", peer, chromium, AGAINST_PEER[model], is_level=is_level)
    return Job(notebook, history), panel


def prepare_peer(panel: Panel, name: str, settings: dict[str, bool]) -> Callable[[], Matrix]:
    from statsforecast import StatsForecast, models

    history = panel.values[:, :-HORIZON]
    n_series, n_periods = history.shape
    table = pd.DataFrame(
        {
            "unique_id": np.repeat(np.arange(n_series), n_periods),
            "ds": np.tile(pd.to_datetime(panel.dates[:-HORIZON]), n_series),
            "y": history.ravel(),
        }
    )
    model = getattr(models, name)(season_length=SEASON, **settings)
    # Warmed up in this process, so that the workers that it forks are warm too.
    model.forecast(history[0], HORIZON)
    peer = StatsForecast(models=[model], freq="MS", n_jobs=CORES)
    return lambda: peer.forecast(df=table, h=HORIZON)[name].to_numpy().reshape(n_series, HORIZON)
