"""The experiment of "Hierarchical Forecasting at Scale": M5 in all stores, with prices and events."""

import os
from dataclasses import dataclass

import numpy as np
import pandas as pd

from contenders import Bench
from report import print_table
from sets import ALL_OF_M5
from tables import M5_TEST_END, beside, m5_items, saved, table

# The last day of each test window. The second is the paper's.
ENDS = ["2016-04-24", M5_TEST_END, "2016-06-19"]
# The features and the settings of the authors' best trials, made equal for all losses.
PAPER = {
    "rounds": "160",
    "min-rows": "200",
    "feature-share": "0.65",
    "row-share": "0.95",
    "bag-every": "3",
    "scale": "off",
    "dates": "on",
    "identity": "on",
    "features": "paper",
    "means": "smoothed",
    "step": "diagonal",
}
SPANS = "spans=day+week+month+year"
# The paper's RMSE and MAE under the squared loss, which its other figures are divided by.
RMSE, MAE = 22.39, 2.20


@dataclass(frozen=True)
class Line:
    # A whole model, or settings that change PAPER.
    model: str
    # For each reconciler, the paper's RMSE and MAE.
    published: dict[str, tuple[float | None, float | None]]
    # Its RMSE in each week ahead, over that of the squared loss.
    weeks: list[float] | None = None


def summed(model: str, rmse: float | None = None, mae: float | None = None, *weeks: float) -> Line:
    return Line(model, {"bottom-up": (rmse, mae)}, list(weeks) or None)


# The first is the yardstick. These run on every window, and the first two with every seed.
EVERYWHERE = {
    "Squared": summed("loss=squared", RMSE, MAE),
    "Hierarchical": summed("loss=hierarchical", 19.54, 2.10, 0.98, 0.99, 0.81, 0.80),
    "Hierarchical, direct": summed("loss=hierarchical,strategy=direct,means=window"),
}
PAPERS_WINDOW = {
    "Hierarchical, with all features in each tree": summed("loss=hierarchical,feature-share=1"),
    "Hierarchical, without the identity": summed("loss=hierarchical,identity=off"),
    "Hierarchical, over time too": summed(f"loss=hierarchical,{SPANS}", 29.81, 2.47, 1.75, 1.50, 0.96, 1.66),
    "Over time only": summed(f"loss=hierarchical,levels=bottom,{SPANS}", 26.65, 2.36, 1.37, 1.24, 0.97, 1.41),
    "A random hierarchy": summed("loss=hierarchical,levels=random", 23.54, 2.19, 1.31, 0.94, 1.07, 0.87),
    "Redrawn for one tree in three": summed("loss=hierarchical,redraw=3"),
    "Tweedie, stopped by squared": summed("loss=tweedie,stop=squared,rounds=230", 21.5, 0.96 * MAE),
    "A model for each level": Line(
        "loss=squared,scope=levels",
        {"none": (30.1, 1.02 * MAE), "wls-var": (25.1, 0.96 * MAE), "mint-shrink": (25.8, 0.96 * MAE)},
    ),
    "One model for all levels": Line(
        "loss=squared,scope=all", {"none": (32.8, 1.05 * MAE), "mint-shrink": (29.1, 1.04 * MAE)}
    ),
    "ARIMA": Line("arima", {"mint-shrink": (39.88, 2.43)}),
    "ETS": Line("ets", {"mint-shrink": (36.48, 2.35)}),
    "Theta": Line("theta", {"mint-shrink": (36.66, 2.39)}),
    "Croston": Line("croston", {"none": (39.40, 2.76)}),
    "Naive": Line("naive", {"none": (74.91, 3.95)}),
    "Seasonal naive": Line("snaive", {"none": (39.40, 2.76)}),
}
AT_FULL_SIZE = {
    "Squared, stopped by hierarchical": summed(
        "loss=squared,stop=hierarchical,rounds=2000", 21.8, 0.99 * MAE
    ),
    "Hierarchical, stopped by squared": summed("loss=hierarchical,stop=squared,rounds=2000", 19.59, 2.10),
    "Tweedie, stopped by hierarchical": summed(
        "loss=tweedie,stop=hierarchical,rounds=2000", None, 0.95 * MAE
    ),
    "Tweedie, stopped by Tweedie": summed("loss=tweedie,stop=tweedie,rounds=2000", 53.3, 1.29 * MAE),
}


def measure(bench: Bench) -> None:
    print_windows(run_all(bench, EVERYWHERE, ENDS, every=10))
    lines = EVERYWHERE | PAPERS_WINDOW | (AT_FULL_SIZE if bench.is_full else {})
    print_papers_window(run_all(bench, lines, [M5_TEST_END], every=50), lines)


def run_all(bench: Bench, lines: dict[str, Line], ends: list[str], every: int) -> pd.DataFrame:
    bottom, covariates = m5_items(bench, every)
    # Fewer rows fill fewer of the authors' leaves.
    leaves = 980 if bench.is_full else 1270 // every
    runs = []
    for end in ends:
        flags = ALL_OF_M5.flags(saved(bench, bottom.loc[:, bottom.columns <= end]))
        for position, (name, line) in enumerate(lines.items()):
            for seed in range(10 if bench.is_full else 2 if position < 2 else 1):
                scores = run(bench, line, [*flags, f"--seed={seed}"], covariates, leaves)
                runs.append(scores.assign(line=name, end=end, seed=seed))
    print(f"\nM5 in all stores: {len(bottom)} bottom series.")
    return pd.concat(runs)


def run(bench: Bench, line: Line, flags: list[str], covariates: list[str], leaves: int) -> pd.DataFrame:
    """The mean squared and absolute error on each level and day ahead, and the seconds of CPU."""
    model = line.model
    if "=" in model:
        settings = PAPER | {"leaves": str(leaves)}
        settings |= dict(setting.split("=") for setting in model.split(","))
        model, flags = "trees:" + ",".join(map("=".join, settings.items())), [*flags, *covariates]
    reconcilers, before = [f"--reconcile={reconciler}" for reconciler in line.published], cpu_seconds()
    errors = table(
        bench,
        "evaluate",
        *flags,
        f"--model={model}",
        *reconcilers,
        "--metric=rmse",
        "--metric=mae",
        "--by=step",
    )
    wide = errors.pivot(index=["reconciler", "level", "step"], columns="metric", values="value").reset_index()
    return wide.assign(mse=wide["rmse"] ** 2, seconds=cpu_seconds() - before)


def cpu_seconds() -> float:
    return os.times().children_user + os.times().children_system


def pooled(scores: pd.DataFrame, *by: str) -> pd.DataFrame:
    """Each seed's errors over the days."""
    means = scores.groupby([*by, "seed"], sort=False)[["mse", "mae", "seconds"]].mean()
    return means.assign(rmse=np.sqrt(means["mse"]))


def over_seeds(scores: pd.DataFrame, *by: str) -> pd.DataFrame:
    return pooled(scores, *by).groupby(list(by), sort=False).mean()


def print_windows(scores: pd.DataFrame) -> None:
    each = pooled(scores[scores["level"] == "overall"], "line", "end")["rmse"].sort_index()

    def cell(name: str, end: str) -> str:
        own = each.loc[name].loc[end]
        spread = f" ± {own.std():.2f}" if len(own) > 1 else ""
        return f"{own.mean():.2f}{spread}, {own.mean() / each.loc['Squared'].loc[end].mean():.2f}"

    print_table(
        "Pooled RMSE in the 28 days up to each date, ± the seeds' deviation, and over the first line's.",
        [["", *ENDS], *([name, *(cell(name, end) for end in ENDS)] for name in EVERYWHERE)],
    )


def print_papers_window(scores: pd.DataFrame, lines: dict[str, Line]) -> None:
    overall = scores[scores["level"] == "overall"]
    means = over_seeds(overall, "line", "reconciler")
    weeks = over_seeds(overall.assign(week=(overall["step"] - 1) // 7), "line", "reconciler", "week")[
        "rmse"
    ].sort_index()
    first, first_weeks = means.iloc[0], weeks.loc["Squared"].loc["bottom-up"]
    rows = [["", "Reconciler", "RMSE", "MAE", "Week 1", "Week 2", "Week 3", "Week 4", "CPU"]]
    for name, line in lines.items():
        for reconciler, (rmse, mae) in line.published.items():
            own, by_week = means.loc[name].loc[reconciler], weeks.loc[name].loc[reconciler] / first_weeks
            rows.append(
                [
                    name,
                    reconciler,
                    beside(own["rmse"] / first["rmse"], rmse and rmse / RMSE, 2),
                    beside(own["mae"] / first["mae"], mae and mae / MAE, 2),
                    *(
                        beside(by_week[week], line.weeks[week] if line.weeks else None, 2)
                        for week in range(4)
                    ),
                    f"{own['seconds']:.0f} s",
                ]
            )
    print_table("The paper's window, over the squared loss. Its Tables 1 to 6 are in brackets.", rows)
    levels = over_seeds(scores, "line", "level").sort_index()
    ratios = levels.loc["Hierarchical"] / levels.loc["Squared"]
    print_table(
        "The hierarchical loss over the squared one, by level.",
        [
            ["", "RMSE", "MAE"],
            *([str(level), f"{own['rmse']:.2f}", f"{own['mae']:.2f}"] for level, own in ratios.iterrows()),
        ],
    )
