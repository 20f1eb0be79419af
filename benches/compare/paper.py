"""Reruns the two tables of the HierarchicalForecast paper (Olivares and others, 2022) with the command.

The paper does not list its horizons. These are those of datasetsforecast, its companion package.
"""

import io
import subprocess
import sys
from dataclasses import dataclass, replace

import pandas as pd

from contenders import DATA, Bench
from report import print_table
from sets import SETS

HEADINGS = ["ARIMA", "Bottom-up", "Top-down", "Middle-out 2", "Middle-out 3", "Middle-out 4"]
HEADINGS += ["OLS", "WLS, structural", "WLS, variance", "MinT, shrinkage", "ERM"]
# Top-down starts from level 1, the total, and middle-out from levels 2 to 4.
SPLITS = 4


@dataclass(frozen=True)
class Experiment:
    horizon: int
    # The paper's overall figures, in the order of the headings. It has none where a method does not apply.
    rolling: str
    single: str


EXPERIMENTS = {
    "Labour": Experiment(
        8,
        ".8763 .9099 .8817 .9149 .8838 - .8849 .8616 .8751 .8796 .9099",
        "1.1519 1.1231 1.2132 1.1214 1.1512 - 1.1892 1.1470 1.1342 1.1254 1.1231",
    ),
    "Tourism-L": Experiment(
        12,
        ".5077 .6026 - - - - .5036 .5102 .5335 .5335 .6026",
        ".6112 .7333 - - - - .5961 .6162 .6550 .6550 .7333",
    ),
    "Tourism-S": Experiment(
        4,
        ".6026 .5736 .5868 .6861 .5671 - .6021 .5831 .5615 .5615 .5736",
        ".6350 .6082 .6390 .7132 .5909 - .6372 .6115 .5811 .5811 .6082",
    ),
    "Traffic": Experiment(
        14,
        ".6241 .6676 .6309 .6290 .6249 - .6273 .6180 .6529 .6690 .6676",
        ".2918 .4109 .2884 .2903 .2839 - .2860 .3011 .3868 .4289 .4109",
    ),
    "Wiki2": Experiment(
        14,
        ".9827 .9896 1.1546 1.1180 .9436 .9421 1.1251 .9975 1.0394 1.0394 .9896",
        "1.5259 1.7400 2.9061 2.5611 2.2417 2.2330 1.7593 1.4153 1.4389 1.4389 1.7400",
    ),
}


def measure(bench: Bench) -> None:
    rolling, single = [], []
    for name, experiment in EXPERIMENTS.items():
        print(name, file=sys.stderr)
        data = replace(SETS[name], horizon=experiment.horizon)
        # The paper keeps all of Labour, which the other rows cut short.
        periods = pd.read_csv(DATA / data.file, usecols=["date"])["date"].nunique()
        flags, methods = data.flags(DATA / data.file), reconcilers(data.structure)
        windows = periods // 4 // data.horizon
        rolling += rows(name, evaluate(bench, flags, methods, windows), methods, experiment.rolling)
        single += rows(name, evaluate(bench, flags, methods, 1), methods, experiment.single)
    header = ["", "Level", *HEADINGS]
    title = "Pooled relative MAE, with ARIMA as the base model, over"
    print_table(f"{title} back-to-back windows in the last quarter of the periods.", [header, *rolling])
    print_table(f"{title} the last window.", [header, *single])


def reconcilers(structure: str) -> list[str | None]:
    """One for each heading, or None where the structure has no such level or is no tree."""
    splits: list[str | None] = []
    if "*" not in structure:
        splits += ["top-down", *(f"middle-out:level={key}" for key in structure.split("/")[:-1])]
    splits += [None] * (SPLITS - len(splits))
    return ["none", "bottom-up", *splits, "ols", "wls-struct", "wls-var", "mint-shrink", "erm"]


def evaluate(bench: Bench, flags: list[str], methods: list[str | None], windows: int) -> pd.DataFrame:
    command = [str(bench.command), "evaluate", *flags, "--model=arima", "--metric=relative-mae"]
    command += [f"--windows={windows}", *(f"--reconcile={method}" for method in methods if method)]
    result = subprocess.run(command, check=False, capture_output=True, encoding="utf-8")
    if result.returncode:
        sys.exit(result.stderr)
    return pd.read_csv(io.StringIO(result.stdout))


def rows(name: str, scores: pd.DataFrame, methods: list[str | None], printed: str) -> list[list[str]]:
    """The paper's overall figures, then ours, then ours on each level."""
    values = dict(zip(zip(scores["level"], scores["reconciler"], strict=True), scores["value"], strict=True))

    def ours(level: str) -> list[str]:
        return [f"{values[level, method]:.4f}" if method else "-" for method in methods]

    theirs = [figure if figure == "-" else f"{float(figure):.4f}" for figure in printed.split()]
    levels = [level for level in scores["level"].unique() if level != "overall"]
    return [
        [f"{name}, the paper", "overall", *theirs],
        [f"{name}, Tiercast", "overall", *ours("overall")],
        *(["", level, *ours(level)] for level in levels),
    ]
