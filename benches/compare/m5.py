"""All of M5 in a tab: boosted trees on the loss over its twelve levels."""

from dataclasses import replace

from contenders import Bench, Entry, Job
from panel import Panel
from report import print_limit, print_times
from sets import ALL_OF_M5
from tab import GIGABYTES

STRUCTURE, HORIZON = ALL_OF_M5.structure, ALL_OF_M5.horizon
MODEL = {"name": "trees", "loss": "hierarchical", "rounds": 150, "leaves": 255, "rate": 0.05}


def measure(bench: Bench) -> None:
    bottom = ALL_OF_M5.bottom()
    panel = Panel.aggregate(bottom, STRUCTURE)
    history = bench.scratch / "history.csv"
    bottom.iloc[:, :-HORIZON].to_csv(history)
    cell = {"kind": "forecast", "reconcilers": [{"name": "bottom-up"}]}
    notebook = {"format": 1, "structure": STRUCTURE, "horizon": HORIZON, "models": [MODEL], "cells": [cell]}

    [outcome] = replace(bench, runs=1).in_turns([Entry(Job(notebook, history))], panel)
    title = f"Boosted trees on all of M5: {len(panel.series)} series, {len(panel.dates) - HORIZON} days."
    print_times(title, [outcome], None, "RMSSE", lambda forecasts: f"{panel.rmsse(forecasts):.4f}")
    if outcome.peak_bytes:
        print_limit("The engine's memory", outcome.peak_bytes / 1e9, " GB", GIGABYTES)
