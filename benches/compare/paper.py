"""Reruns the two tables of the HierarchicalForecast paper (Olivares and others, 2022) with the command.

The paper does not list its horizons. These are those of datasetsforecast, its companion package.
"""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from contenders import DATA, Bench
from report import print_table
from sets import SETS
from tables import beside, table

HEADINGS = ["ARIMA", "Bottom-up", "Top-down", "Middle-out 2", "Middle-out 3", "Middle-out 4"]
HEADINGS += ["OLS", "WLS, structural", "WLS, variance", "MinT, shrinkage", "ERM"]
# Top-down starts from level 1, the total, and middle-out from levels 2 to 4.
SPLITS = 4
HORIZONS = {"Labour": 8, "Tourism-L": 12, "Tourism-S": 4, "Traffic": 14, "Wiki2": 14}
# The paper counts Tourism-L's levels by place, and then again by purpose.
TOURISM_LEVELS = ["total", "state", "state/zone", "state/zone/region"]
TOURISM_LEVELS += ["purpose", "state/purpose", "state/zone/purpose", "state/zone/region/purpose"]


def measure(bench: Bench) -> None:
    published = pd.read_csv(
        Path(__file__).with_suffix(".csv"), comment="#", index_col=["table", "set"]
    ).sort_index()
    tables: dict[str, list[list[str]]] = {"rolling": [], "single": []}
    for name, horizon in HORIZONS.items():
        data = replace(SETS[name], horizon=horizon)
        # The paper keeps all of Labour and of Traffic, which the other rows cut short.
        periods = pd.read_csv(DATA / data.file, usecols=["date"])["date"].nunique()
        methods = reconcilers(data.structure)
        command = ["evaluate", *data.flags(DATA / data.file), "--model=arima"]
        command += ["--metric=relative-mae", "--metric=relative-mse"]
        command += [f"--reconcile={method}" for method in methods if method]
        for kind, windows in [("rolling", periods // 4 // horizon), ("single", 1)]:
            scores = table(bench, *command, f"--windows={windows}")
            tables[kind] += rows(name, scores, methods, published.loc[[(kind, name)]])
    header = ["", "Level", *HEADINGS]
    title = "Pooled relative MAE, with ARIMA as the base model and the paper's in brackets, over"
    print_table(f"{title} back-to-back windows in the last quarter.", [header, *tables["rolling"]])
    print_table(f"{title} the last window.", [header, *tables["single"]])


def reconcilers(structure: str) -> list[str | None]:
    """One for each heading, or None where the structure has no such level or is no tree."""
    splits: list[str | None] = []
    if "*" not in structure:
        splits += ["top-down", *(f"middle-out:level={key}" for key in structure.split("/")[:-1])]
    splits += [None] * (SPLITS - len(splits))
    return ["none", "bottom-up", *splits, "ols", "wls-struct", "wls-var", "mint-shrink", "erm"]


def rows(
    name: str, scores: pd.DataFrame, methods: list[str | None], published: pd.DataFrame
) -> list[list[str]]:
    """A row for each of the paper's, and then the relative MSE, which it defines and does not report."""
    values = scores.set_index(["metric", "level", "reconciler"])["value"]
    levels = TOURISM_LEVELS if name == "Tourism-L" else list(scores["level"].unique())

    def row(number: str, figures: str) -> list[str]:
        level = number if number == "overall" else levels[int(number) - 1]
        cells = [
            beside(values["relative-mae", level, method], float(figure), 4) if method else "-"
            for method, figure in zip(methods, figures.split(), strict=True)
        ]
        return [name, level, *cells]

    squared = [f"{values['relative-mse', 'overall', method]:.4f}" if method else "-" for method in methods]
    return [*map(row, published["level"], published["figures"]), [name, "overall, relative MSE", *squared]]
