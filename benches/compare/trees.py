"""Boosted trees on one M5 store, against LightGBM on the same features and settings."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from contenders import CORES, DATA, Bench, Entry, Job
from panel import Matrix, Panel
from report import Target, print_cost, print_times, print_verdict

STRUCTURE = "cat_id/dept_id/item_id"
HORIZON = 28
SETTINGS = {"rounds": 150, "leaves": 255, "rate": 0.05, "min-rows": 200, "feature-share": 0.8}
PEER_SETTINGS = {"num_leaves": 255, "learning_rate": 0.05, "min_data_in_leaf": 200, "feature_fraction": 0.8}
AGAINST_PEER = Target(required=1.5, goal=3)
AGAINST_SQUARED = Target(required=1.15, goal=1.05)
# The place in the week, the category and the department, which are the last three features.
CATEGORICAL = [14, 15, 16]


def measure(bench: Bench) -> None:
    table = pd.read_csv(DATA / "m5" / "one-store.csv").drop(columns=["store_id", "state_id"])
    bottom = table.set_index(STRUCTURE.split("/"))
    panel = Panel.aggregate(bottom, STRUCTURE)
    history = bench.scratch / "history.csv"
    bottom.iloc[:, :-HORIZON].to_csv(history)

    def job(loss: str) -> Job:
        cell = {"kind": "forecast", "reconcilers": [{"name": "none"}]}
        model = {"name": "trees", "loss": loss, **SETTINGS}
        notebook = {
            "format": 1,
            "structure": STRUCTURE,
            "horizon": HORIZON,
            "models": [model],
            "cells": [cell],
        }
        return Job(notebook, history, stage="fitting")

    entries = [
        Entry(job("squared"), detail=", squared"),
        Entry(job("hierarchical"), detail=", hierarchical"),
        Entry(job("squared"), "native", detail=", squared"),
    ]
    ours = bench.in_turns(entries, panel)
    boosters: list[Any] = []
    peer = bench.peer("LightGBM, squared", lambda: prepare_peer(panel, boosters))
    if peer:
        peer.forecasts = forecast_recursively(panel, boosters[-1].predict)

    title = (
        f"Boosted trees on one M5 store: {len(bottom)} series, {len(panel.dates) - HORIZON} days. "
        "Tiercast's times include making the features and forecasting; LightGBM's do not."
    )
    print_times(title, ours, peer, "RMSSE", lambda forecasts: f"{panel.rmsse(forecasts):.4f}")
    if peer:
        is_level = panel.rmsse(ours[0].forecasts) <= panel.rmsse(peer.forecasts)
        print_verdict("Chromium against the peer", peer, ours[0], AGAINST_PEER, is_level=is_level)
    print_cost("The hierarchical loss against the squared one", ours[1], ours[0], AGAINST_SQUARED)


def bottom_history(panel: Panel) -> tuple[Matrix, Matrix]:
    """The bottom series' history, and the codes of their categories and departments."""
    labels = np.array([series for series in panel.series if None not in series])
    codes = [np.unique(labels[:, key], return_inverse=True)[1] for key in (0, 1)]
    return panel.values[-len(labels) :, :-HORIZON], np.column_stack(codes)


def features(past: Matrix, codes: Matrix) -> Matrix:
    """Tiercast's features of daily data, for the period after `past`."""
    period = past.shape[1]

    def lag(periods: int) -> Matrix:
        return past[:, -periods] if periods <= period else np.full(len(past), np.nan)

    lags = [lag(periods) for periods in (1, 2, 3, 4, 5, 6, 7, 28, 56)]
    same_weekday = np.mean([lag(7 * weeks) for weeks in (1, 2, 3, 4)], axis=0)
    means = [past[:, -window:].mean(axis=1) for window in (7, 28, 56, period)]
    return np.column_stack([*lags, same_weekday, *means, np.full(len(past), period % 7), codes])


def prepare_peer(panel: Panel, boosters: list[Any]) -> Callable[[], Matrix]:
    import lightgbm

    history, codes = bottom_history(panel)
    periods = range(history.shape[1] // 8, history.shape[1])
    rows = np.vstack([features(history[:, :period], codes) for period in periods]).astype(np.float32)
    targets = history[:, periods].T.ravel()

    def train() -> Matrix:
        data = lightgbm.Dataset(rows, targets, categorical_feature=CATEGORICAL)
        settings = {**PEER_SETTINGS, "num_threads": CORES, "verbose": -1}
        boosters.append(lightgbm.train(settings, data, num_boost_round=SETTINGS["rounds"]))
        return np.empty((0, 0))

    return train


def forecast_recursively(panel: Panel, predict: Callable[[Matrix], Matrix]) -> Matrix:
    values, codes = bottom_history(panel)
    for _ in range(HORIZON):
        values = np.column_stack([values, np.maximum(predict(features(values, codes)), 0)])
    return panel.summing_matrix() @ values[:, -HORIZON:]
