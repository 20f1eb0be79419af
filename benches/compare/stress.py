"""The RHiOTS paper's study: five methods on three data sets, under its four transforms."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from contenders import Bench
from report import print_table
from sets import SETS, DataSet
from tables import beside, saved, table

PAPERS_SAMPLES = 10
LARGEST = 500
# Each is a model and a reconciler. The paper's networks learn from the bottom series alone.
METHODS = [
    ("ets", "bottom-up"),
    ("ets", "mint-shrink"),
    ("deepar:learns-from=bottom", "bottom-up"),
    ("tft:learns-from=bottom", "bottom-up"),
    ("gphf", "bottom-up"),
]
NAMES = [f"{model.partition(':')[0]}, {reconciler}" for model, reconciler in METHODS]
TRANSFORMS = ["jitter", "scaling", "magnitude-warp", "time-warp"]


def largest(bottom: pd.DataFrame) -> pd.DataFrame:
    return bottom.loc[bottom.sum(axis=1).nlargest(LARGEST).index]


def weekly(bottom: pd.DataFrame) -> pd.DataFrame:
    """Whole weeks, of which the last ends with the data."""
    days = largest(bottom).iloc[:, bottom.shape[1] % 7 :]
    return pd.DataFrame(days.to_numpy().reshape(len(days), -1, 7).sum(axis=2), days.index, days.columns[::7])


@dataclass(frozen=True)
class Protocol:
    data: DataSet
    prepare: Callable[[pd.DataFrame], pd.DataFrame]
    # The paper scores each label on its own, and no crossing of them.
    levels: list[str]
    # Its MASE for each of METHODS (Table 1), on the levels that our data has too.
    published: dict[str, list[float]]


PROTOCOLS = {
    "Tourism-L": Protocol(
        replace(SETS["Tourism-L"], horizon=24),
        lambda bottom: bottom,
        ["state", "state/zone", "state/zone/region", "purpose"],
        {
            "total": [1.50, 1.43, 1.78, 2.59, 1.12],
            "state": [1.06, 1.04, 1.17, 1.47, 1.03],
            "state/zone": [0.95, 0.93, 0.94, 1.08, 0.96],
            "state/zone/region": [0.84, 0.85, 0.84, 0.87, 0.89],
            "purpose": [1.08, 1.03, 1.24, 1.74, 1.02],
            "bottom": [0.86, 0.88, 0.87, 0.82, 0.95],
        },
    ),
    "M5, weekly": Protocol(
        DataSet("m5/sales.csv", "state_id/store_id * cat_id/dept_id/item_id", 52, 12, None),
        weekly,
        ["state_id", "state_id/store_id", "cat_id", "cat_id/dept_id", "cat_id/dept_id/item_id"],
        {
            "total": [0.73, 0.73, 1.06, 1.55, 0.60],
            "state_id": [0.75, 0.77, 0.95, 1.35, 0.63],
            "state_id/store_id": [0.80, 0.80, 0.92, 1.14, 0.79],
            "cat_id": [0.61, 0.59, 0.71, 0.89, 0.66],
            "cat_id/dept_id": [0.71, 0.71, 0.77, 0.80, 0.70],
            "cat_id/dept_id/item_id": [0.75, 0.76, 0.70, 0.70, 0.84],
            "bottom": [0.82, 0.84, 0.75, 0.75, 0.90],
        },
    ),
    "Houston": Protocol(
        replace(SETS["Houston"], horizon=30),
        largest,
        ["district", "district/beat", "offense"],
        {
            "total": [0.85, 1.34, 0.92, 7.09, 0.77],
            "district/beat": [0.84, 0.83, 0.88, 0.95, 0.84],
            "offense": [0.82, 0.85, 0.85, 1.64, 0.87],
            "bottom": [0.98, 0.95, 1.03, 0.65, 0.99],
        },
    ),
}


def measure(bench: Bench) -> None:
    print_unchanged(bench)
    samples = PAPERS_SAMPLES if bench.is_full else 1
    scores = pd.concat({name: run(bench, own, samples) for name, own in PROTOCOLS.items()}, names=["set"])
    ranks = scores["ranked"].groupby(["set", "transform", "intensity", "sample"]).rank(method="min")
    columns = ["none", *TRANSFORMS]
    for sets, own in [("Tourism-L", ranks.loc["Tourism-L"]), ("all three sets", ranks)]:
        means = own.groupby(["model", "reconciler", "transform"]).mean()
        print_table(
            f"Mean rank on {sets} (Figure 5), with the driver's strengths. Samples of each: {samples}.",
            [
                ["", *columns],
                *(
                    [line, *(f"{means[(*method, column)]:.1f}" for column in columns)]
                    for line, method in zip(NAMES, METHODS, strict=True)
                ),
            ],
        )
    for column, title in [("ranked", "The ranked MASE"), ("mae", "Overall MAE")]:
        logs = (
            pd.Series(np.log(scores[column]))
            .groupby(["model", "reconciler", "transform", "intensity"])
            .mean()
        )
        growth = [
            [np.exp(logs[(*method, own, 6)] - logs[(*method, "none", 0)]) for own in TRANSFORMS]
            for method in METHODS
        ]
        print_table(
            f"{title} at intensity 6, over that on the unchanged data. Geometric mean of the sets.",
            [
                ["", *TRANSFORMS],
                *(
                    [line, *(f"{ratio:.2f}" for ratio in own)]
                    for line, own in zip(NAMES, growth, strict=True)
                ),
            ],
        )


def scores_of(bench: Bench, protocol: Protocol, *command: str) -> pd.DataFrame:
    """The scores of METHODS, with the last level named `bottom`."""
    flags = protocol.data.flags(saved(bench, protocol.prepare(protocol.data.bottom())))
    flags += [f"--level={level}" for level in protocol.levels] + ["--metric=mase", "--metric=mae"]
    flags += [f"--model={model}" for model in dict(METHODS)] + [
        "--reconcile=bottom-up",
        "--reconcile=mint-shrink",
    ]
    scores = table(bench, *command, *flags)
    scores = scores[[method in METHODS for method in zip(scores["model"], scores["reconciler"], strict=True)]]
    return scores.replace({"level": {scores["level"].unique()[-2]: "bottom"}})


def print_unchanged(bench: Bench) -> None:
    rows = [["", "Level", *NAMES]]
    for name, protocol in PROTOCOLS.items():
        mase = scores_of(bench, protocol, "evaluate").query("metric == 'mase'")
        values = mase.set_index(["model", "reconciler", "level"])["value"]
        for level, published in protocol.published.items():
            pairs = zip(METHODS, published, strict=True)
            rows.append([name, level, *(beside(values[(*method, level)], own, 2) for method, own in pairs)])
    print_table("MASE on the unchanged data. The paper's Table 1 is in brackets.", rows)


def run(bench: Bench, protocol: Protocol, samples: int) -> pd.DataFrame:
    """A row for each method and data set."""
    scores = scores_of(bench, protocol, "stress", f"--samples={samples}", "--preset=driver")
    wide = scores.pivot(
        index=["model", "reconciler", "transform", "intensity", "sample"],
        columns=["metric", "level"],
        values="value",
    )
    mase = wide["mase"]
    ranked = (mase["bottom"] + mase[["total", *protocol.levels]].mean(axis=1)) / 2
    return pd.DataFrame({"ranked": ranked, "mae": wide["mae"]["overall"]})
