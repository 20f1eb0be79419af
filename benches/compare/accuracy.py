"""The default forecast and its intervals, against the peers' pipelines, on the last windows of every set."""

import io
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import peers
from contenders import Bench
from panel import Matrix, Panel
from report import print_table
from sets import SETS, DataSet

WINDOWS = 3
OURS, STANDARD, SEASONAL_NAIVE = "Tiercast", "ETS, MinT", "Seasonal naive"
# The peer's ARIMA takes 25 minutes of a core on the six sets up to this size, and far longer on the rest.
MOST_VALUES_FOR_ARIMA = 40_000
# Their bounds are the quantiles from .01 to .99, without the median.
LEVELS = list(range(2, 100, 2))
PROBABILITIES = np.array(sorted(0.5 + side * level / 200 for level in LEVELS for side in (-1, 1)))
PEER_INTERVALS = ["normality", "bootstrap"]
WITHOUT_INTERVALS = {"M5, a store"}


@dataclass
class Scores:
    """Each contender's score in each window of one set."""

    rmsse: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    crps: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    coverage: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))

    def add_quantiles(self, name: str, panel: Panel, quantiles: Matrix) -> None:
        actual = panel.values[:, -quantiles.shape[1] :]
        misses = actual[:, :, None] - quantiles
        crps = 2 * np.maximum(PROBABILITIES * misses, (PROBABILITIES - 1) * misses).mean(axis=2)
        low, high = (quantiles[:, :, np.isclose(PROBABILITIES, at).argmax()] for at in (0.1, 0.9))
        is_inside = (low <= actual) & (actual <= high)
        levels = panel.levels()
        self.crps[name].append(float(np.mean([crps[at].sum() / np.abs(actual[at]).sum() for at in levels])))
        self.coverage[name].append(float(np.mean([is_inside[at].mean() for at in levels])))


def measure(bench: Bench) -> None:
    scores = {}
    for name, data in SETS.items():
        print(name, file=sys.stderr)
        scores[name] = Scores()
        for bottom in windows(data):
            panel = Panel.aggregate(bottom, data.structure)
            score_tiercast(bench, data, bottom, panel, scores[name], name not in WITHOUT_INTERVALS)
            if bench.with_peers:
                score_peers(data, panel, scores[name], name not in WITHOUT_INTERVALS)
    if bench.with_peers:
        report_accuracy(scores)
        report_intervals({name: own for name, own in scores.items() if own.crps})
    else:
        rows = [[name, f"{np.mean(own.rmsse[OURS]):.4f}"] for name, own in scores.items()]
        print_table(f"RMSSE over the last {WINDOWS} windows.", [["", OURS], *rows])


def windows(data: DataSet) -> list[pd.DataFrame]:
    """The data up to the end of each window."""
    bottom = data.bottom()
    return [bottom.iloc[:, : bottom.shape[1] - back * data.horizon] for back in reversed(range(WINDOWS))]


def score_tiercast(
    bench: Bench, data: DataSet, bottom: pd.DataFrame, panel: Panel, scores: Scores, with_intervals: bool
) -> None:
    """The command is given a file that ends before the window, and no choice of method."""
    history = bench.scratch / "history.csv"
    bottom.iloc[:, : -data.horizon].to_csv(history)
    intervals = [f"--intervals={','.join(map(str, LEVELS))}"] if with_intervals else []
    command = [str(bench.command), "forecast", *data.flags(history), *intervals]
    output = subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout
    table = pd.read_csv(io.StringIO(output), dtype=dict.fromkeys(panel.keys, str), keep_default_na=False)
    labels = [[label or None for label in row] for row in table[panel.keys].to_numpy()[:: data.horizon]]

    def column(name: str) -> Matrix:
        return panel.arrange(labels, table[name].tolist())

    scores.rmsse[OURS].append(panel.rmsse(column("forecast")))
    if with_intervals:
        bounds = [f"lo_{level}" for level in reversed(LEVELS)] + [f"hi_{level}" for level in LEVELS]
        scores.add_quantiles(OURS, panel, np.dstack([column(bound) for bound in bounds]))


def peer_models(panel: Panel) -> list[str]:
    return ["ETS", "Theta"] + ["ARIMA"] * (panel.values.size <= MOST_VALUES_FOR_ARIMA)


def score_peers(data: DataSet, panel: Panel, scores: Scores, with_intervals: bool) -> None:
    history, sums = panel.values[:, : -data.horizon].copy(), panel.summing_matrix()
    bases = {
        name: peers.base_forecasts(name, history, data.season, data.horizon) for name in peer_models(panel)
    }
    bases["Mean of models"] = peers.mean_of(list(bases.values()))
    for name, base in bases.items():
        scores.rmsse[f"{name}, bottom-up"].append(panel.rmsse(peers.bottom_up(base, sums)))
        scores.rmsse[f"{name}, MinT"].append(panel.rmsse(peers.mint(base, sums, history)))
    for name, season in {"Naive": 1, SEASONAL_NAIVE: data.season}.items():
        scores.rmsse[name].append(panel.rmsse(history[:, np.arange(data.horizon) % season - season]))
    for method in PEER_INTERVALS if with_intervals else []:
        scores.add_quantiles(method, panel, peers.mint_quantiles(bases["ETS"], sums, history, method, LEVELS))


def geometric_means(rows: list[list[float]]) -> list[float]:
    return [float(mean) for mean in np.exp(np.log(rows).mean(axis=0))]


def verdict(is_met: bool) -> str:
    return "met" if is_met else "NOT met"


def report_accuracy(scores: dict[str, Scores]) -> None:
    values, rows = [], []
    for name, own in scores.items():
        means = {contender: float(np.mean(each)) for contender, each in own.rmsse.items()}
        best = min((contender for contender in means if contender != OURS), key=means.__getitem__)
        values.append([means[contender] for contender in (OURS, STANDARD, SEASONAL_NAIVE, best)])
        rows.append([name, *(f"{value:.4f}" for value in values[-1]), best])
    ours, standard, _, hindsight = overall = geometric_means(values)
    header = ["", OURS, STANDARD, SEASONAL_NAIVE, "Best peer", "Which"]
    last = ["Geometric mean", *(f"{value:.4f}" for value in overall), ""]
    print_table(f"Overall RMSSE over the last {WINDOWS} windows.", [header, *rows, last])
    worst = max(row[0] / row[2] for row in values)
    print(f"Against {STANDARD}: {ours / standard:.3f}. At most 0.97: {verdict(ours <= 0.97 * standard)}.")
    print(f"Against each set's best peer: {ours / hindsight:.3f}. At most 1: {verdict(ours <= hindsight)}.")
    print(f"Against seasonal naive, at worst: {worst:.3f}. At most 1.05: {verdict(worst <= 1.05)}.")


def report_intervals(scores: dict[str, Scores]) -> None:
    contenders = [OURS, *PEER_INTERVALS]
    crps = [[float(np.mean(own.crps[name])) for name in contenders] for own in scores.values()]
    coverage = [[float(np.mean(own.coverage[name])) for name in contenders] for own in scores.values()]
    overall_crps, overall_coverage = geometric_means(crps), np.mean(coverage, axis=0).tolist()
    lines = zip([*scores, "Mean"], [*crps, overall_crps], [*coverage, overall_coverage], strict=True)
    rows = [
        [name, *(f"{value:.4f}" for value in losses), *(f"{value:.0%}" for value in shares)]
        for name, losses, shares in lines
    ]
    header = ["", *(f"{what}: {name}" for what in ("CRPS", "80% holds") for name in contenders)]
    print_table(
        f"Scaled CRPS and coverage. The peer is {STANDARD}. CRPS's mean is geometric.", [header, *rows]
    )
    [better] = geometric_means([[min(row[1:])] for row in crps])
    ratio, covered = overall_crps[0] / better, overall_coverage[0]
    print(f"Against each set's better peer method: {ratio:.3f}. At most 1: {verdict(ratio <= 1)}.")
    print(f"Coverage: {covered:.1%}. From 75% to 85%: {verdict(0.75 <= covered <= 0.85)}.")
