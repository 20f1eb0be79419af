"""The RHiOTS paper's study: five methods on three data sets, under its four transforms."""

import io
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from contenders import Bench
from report import print_table
from sets import SETS, DataSet

SAMPLES = 1
LARGEST = 500
# Each is a model and a reconciler.
METHODS = [
    ("ets", "bottom-up"),
    ("ets", "mint-shrink"),
    ("deepar", "bottom-up"),
    ("tft", "bottom-up"),
    ("gphf", "bottom-up"),
]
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
    # Its MASE at the bottom and at the top, for each of METHODS.
    published: list[tuple[float, float]]


PROTOCOLS = {
    "Tourism-L": Protocol(
        replace(SETS["Tourism-L"], horizon=24),
        lambda bottom: bottom,
        ["state", "state/zone", "state/zone/region", "purpose"],
        [(0.86, 1.50), (0.88, 1.43), (0.87, 1.78), (0.82, 2.59), (0.95, 1.12)],
    ),
    "M5, weekly": Protocol(
        DataSet("m5/sales.csv", "state_id/store_id * cat_id/dept_id/item_id", 52, 12, None),
        weekly,
        ["state_id", "state_id/store_id", "cat_id", "cat_id/dept_id", "cat_id/dept_id/item_id"],
        [(0.82, 0.73), (0.84, 0.73), (0.75, 1.06), (0.75, 1.55), (0.90, 0.60)],
    ),
    "Houston": Protocol(
        replace(SETS["Houston"], horizon=30),
        largest,
        ["district", "district/beat", "offense"],
        [(0.98, 0.85), (0.95, 1.34), (1.03, 0.92), (0.65, 7.09), (0.99, 0.77)],
    ),
}


def measure(bench: Bench) -> None:
    scores = pd.concat({name: run(bench, protocol) for name, protocol in PROTOCOLS.items()}, names=["set"])
    names = [", ".join(method) for method in METHODS]

    def beside(name: str, idx: int) -> str:
        own, (bottom, top) = scores.loc[(name, *METHODS[idx], "none", 0, 0)], PROTOCOLS[name].published[idx]
        return f"{own['bottom']:.2f} / {own['top']:.2f} ({bottom:.2f} / {top:.2f})"

    print_table(
        "MASE on the unchanged data, bottom / top. The paper's in brackets.",
        [
            ["", *PROTOCOLS],
            *([line, *(beside(name, idx) for name in PROTOCOLS)] for idx, line in enumerate(names)),
        ],
    )
    ranks = scores["ranked"].groupby(["set", "transform", "intensity", "sample"]).rank(method="min")
    by_transform = ranks.groupby(["model", "reconciler", "transform"]).mean()
    columns = ["none", *TRANSFORMS]
    print_table(
        f"Mean rank over the sets and intensities, with {SAMPLES} sample of each and the driver's strengths.",
        [
            ["", *columns],
            *(
                [line, *(f"{by_transform[(*method, column)]:.1f}" for column in columns)]
                for line, method in zip(names, METHODS, strict=True)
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
                    for line, own in zip(names, growth, strict=True)
                ),
            ],
        )


def run(bench: Bench, protocol: Protocol) -> pd.DataFrame:
    """A row for each method and data set."""
    print(protocol.data.file, file=sys.stderr)
    path = bench.scratch / "data.csv"
    protocol.prepare(protocol.data.bottom()).to_csv(path)
    command = [
        str(bench.command),
        "stress",
        *protocol.data.flags(path),
        f"--samples={SAMPLES}",
        "--preset=driver",
    ]
    command += [f"--level={level}" for level in protocol.levels] + ["--metric=mase", "--metric=mae"]
    command += [f"--model={model}" for model in dict(METHODS)] + [
        "--reconcile=bottom-up",
        "--reconcile=mint-shrink",
    ]
    table = pd.read_csv(io.StringIO(subprocess.check_output(command, encoding="utf-8")))
    table = table[[method in METHODS for method in zip(table["model"], table["reconciler"], strict=True)]]
    *upper, bottom, _ = table["level"].unique()
    wide = table.pivot(
        index=["model", "reconciler", "transform", "intensity", "sample"],
        columns=["metric", "level"],
        values="value",
    )
    mase = wide["mase"]
    ranked = (mase[bottom] + mase[upper].mean(axis=1)) / 2
    return pd.DataFrame(
        {"bottom": mase[bottom], "top": mase["total"], "ranked": ranked, "mae": wide["mae"]["overall"]}
    )
