"""The default forecast on businesses' own tables, and on published ones that guided none of its rules."""

import io
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import peers
from accuracy import LEVELS, Scores, geometric_means, verdict, windows
from contenders import DATA, Bench
from panel import Matrix, Panel
from report import print_table
from sets import DataSet, dates_of

OURS = "Tiercast"
# The reference's columns.
PEERS = {"seasonal_naive": "Seasonal naive", "best_statistical": "Best statistical", "chronos_2": "Chronos-2"}
# Nothing in these files is a total, a gap or an unfinished period.
AS_GIVEN = ["--missing=zero", "--keep-totals", "--keep-last-zeros", "--keep-last-period"]

BUSINESS = {
    name: DataSet(f"business/{name}.csv", structure, season, horizon, ("date", "value"))
    for name, structure, season, horizon in [
        ("avocado", "region/market * type", 52, 13),
        ("dominicks-oj", "store * brand/product", 52, 8),
        ("favorita", "state/city/store", 7, 28),
        ("nhs-ae", "type * provider", 12, 4),
        ("online-retail", "market * product", 52, 4),
        ("pasta", "brand/item", 7, 28),
        ("stallion", "agency * sku", 12, 6),
        ("swiss-hotels", "region/canton", 12, 12),
        ("us-beer", "region/state * package", 1, 1),
        ("us-gas", "region/state * sector", 12, 12),
        ("wales-ambulance", "region/board * priority * nature", 7, 28),
    ]
}


@dataclass(frozen=True)
class Published:
    """A file as its publisher saved it, which only the command can read."""

    file: str
    structure: str
    season: int
    horizon: int
    reading: tuple[str, ...] = ()

    def tidied(self, command: Path, folder: Path) -> DataSet:
        arguments = [str(DATA / "as-saved" / self.file), *self.reading, "--model=naive", "--table=id-history"]
        output = subprocess.run([command, "forecast", *arguments], check=True, capture_output=True).stdout
        table = pd.read_csv(io.BytesIO(output), dtype=str).query("unique_id != 'total'")
        keys = self.structure.replace("*", "/").replace(" ", "").split("/")
        labels = pd.DataFrame([name.split("/", len(keys) - 1) for name in table["unique_id"]], table.index)
        path = folder / f"{Path(self.file).stem}.csv"
        table[["ds", "y"]].join(labels.set_axis(keys, axis=1)).dropna().to_csv(path, index=False)
        return DataSet(str(path), self.structure, self.season, self.horizon, ("ds", "y"))


HELD_OUT = {
    "Australian births": Published("abs_births_month_rows_year_columns.csv", "state", 12, 12),
    "Cattle": Published("abs_cattle_slaughtered.xls", "state", 12, 12),
    "German power": Published("smard_power_german_numbers.csv", "source", 12, 12),
    "Influenza": Published("rki_influenza_isoweeks.tsv", "region * age", 52, 13),
    "Bakery": Published("bakery_till_log_no_header.csv", "item", 7, 14),
    "Superstore": Published("superstore_orders.csv", "category/kind * region", 12, 6),
}


def started_windows(data: DataSet) -> list[pd.DataFrame]:
    """The data up to the end of each window, without the series that had not sold before it."""
    return [bottom[(bottom.iloc[:, : -data.horizon] != 0).any(axis=1)] for bottom in windows(data)]


def rows_before(data: DataSet, bottom: pd.DataFrame) -> pd.DataFrame:
    """The file's own rows of these series before their last window, so that absent rows stay absent."""
    assert data.columns
    table = pd.read_csv(DATA / data.file, dtype=str, keep_default_na=False)
    earlier = table[dates_of(table[data.columns[0]]) < bottom.columns[-data.horizon]]
    return earlier.merge(bottom.index.to_frame(index=False))


def rmsse(panel: Panel, forecasts: Matrix) -> float:
    """As `Panel.rmsse`, but each scale starts at the series' first sale."""
    history, actual = np.hsplit(panel.values, [-forecasts.shape[1]])
    has_started = np.logical_or.accumulate(history != 0, axis=1)[:, :-1]
    scales = (np.diff(history) ** 2 * has_started).sum(axis=1) / np.maximum(has_started.sum(axis=1), 1)
    errors = np.mean((actual - forecasts) ** 2, axis=1)
    scored = [level[scales[level] > 0] for level in panel.levels()]
    return float(np.mean([np.sqrt(errors[level] / scales[level]).mean() for level in scored]))


def columns_of(output: bytes, panel: Panel, horizon: int) -> Callable[[str], Matrix]:
    """Gives any column of the command's forecasts by its name, in the panel's order."""
    table = pd.read_csv(io.BytesIO(output), dtype=dict.fromkeys(panel.keys, str), keep_default_na=False)
    labels = [[label or None for label in row] for row in table[panel.keys].to_numpy()[::horizon]]
    return lambda name: panel.arrange(labels, table[name].tolist())


def score(bench: Bench, data: DataSet, flags: list[str], with_intervals: bool = False) -> Scores:
    """The command is given a file that ends before the window, and these further flags."""
    scores, history = Scores(), bench.scratch / "history.csv"
    for bottom in started_windows(data):
        panel = Panel.aggregate(bottom, data.structure)
        rows_before(data, bottom).to_csv(history, index=False)
        intervals = [f"--intervals={','.join(map(str, LEVELS))}"] if with_intervals else []
        command = [str(bench.command), "forecast", *data.flags(history), *AS_GIVEN, *intervals, *flags]
        output = subprocess.run(command, check=True, capture_output=True).stdout
        columns = columns_of(output, panel, data.horizon)
        scores.rmsse[OURS].append(rmsse(panel, columns("forecast")))
        if with_intervals:
            bounds = [f"lo_{level}" for level in reversed(LEVELS)] + [f"hi_{level}" for level in LEVELS]
            quantiles = np.dstack([columns(bound) for bound in bounds])
            scores.add_quantiles(OURS, panel, quantiles)
    return scores


def mean_rmsse(bench: Bench, data: DataSet, *flags: str) -> float:
    return float(np.mean(score(bench, data, list(flags)).rmsse[OURS]))


def default_scores(bench: Bench, name: str, data: DataSet) -> tuple[float, float, float]:
    """The RMSSE, the scaled CRPS and the share that the 80% interval holds."""
    print(name, file=sys.stderr)
    scores = score(bench, data, [], with_intervals=True)
    error, crps, coverage = (
        float(np.mean(own[OURS])) for own in (scores.rmsse, scores.crps, scores.coverage)
    )
    return error, crps, coverage


def measure(bench: Bench) -> None:
    """The peers' figures are read from the reference, since Chronos-2 and the best pipeline take hours."""
    reference = pd.read_csv(DATA / "reference" / "business.csv", index_col="set")
    values, rows, n_calibrated = [], [], 0
    for name, data in BUSINESS.items():
        error, crps, coverage = default_scores(bench, name, data)
        covariates = DATA / "business" / f"{name}.with.csv"
        driven = f"{mean_rmsse(bench, data, f'--with={covariates}'):.4f}" if covariates.exists() else ""
        values.append([error, *(float(reference[column][name]) for column in PEERS)])
        rows.append([name, *(f"{own:.4f}" for own in values[-1]), driven, f"{crps:.4f}", f"{coverage:.1%}"])
        n_calibrated += 0.74 <= coverage <= 0.86
    ours, _, statistical, chronos = overall = geometric_means(values)
    header = ["", OURS, *PEERS.values(), "With covariates", "CRPS", "80% holds"]
    last = ["Geometric mean", *(f"{own:.4f}" for own in overall), "", "", ""]
    print_table("Overall RMSSE over the last three windows.", [header, *rows, last])
    worst = max(row[0] / row[1] for row in values)
    ratio = ours / statistical
    print(f"Against the best pipeline: {ratio:.3f}. At most 0.9: {verdict(ratio <= 0.9)}.")
    print(f"Against Chronos-2: {ours / chronos:.3f}.")
    print(f"Against seasonal naive, at worst: {worst:.3f}. At most 1: {verdict(worst <= 1)}.")
    print(f"Ranges that hold 74% to 86%: {n_calibrated} sets. At least 9: {verdict(n_calibrated >= 9)}.")


def peer_scores(data: DataSet) -> dict[str, float]:
    """Seasonal naive, and statsforecast's models and their mean under two reconcilers."""
    scores = Scores()
    for bottom in started_windows(data):
        panel = Panel.aggregate(bottom, data.structure)
        history, sums = panel.values[:, : -data.horizon].copy(), panel.summing_matrix()
        models = ["MSTL" if data.season > 24 else "ETS", "Theta"]
        bases = {name: peers.base_forecasts(name, history, data.season, data.horizon) for name in models}
        bases["Mean of both"] = peers.mean_of(list(bases.values()))
        for name, base in bases.items():
            scores.rmsse[f"{name}, bottom-up"].append(rmsse(panel, peers.bottom_up(base, sums)))
            scores.rmsse[f"{name}, MinT"].append(rmsse(panel, peers.mint(base, sums, history)))
        repeated = history[:, np.arange(data.horizon) % data.season - data.season]
        scores.rmsse["Seasonal naive"].append(rmsse(panel, repeated))
    return {name: float(np.mean(each)) for name, each in scores.rmsse.items()}


def measure_held_out(bench: Bench) -> None:
    values, rows = [], []
    for name, published in HELD_OUT.items():
        data = published.tidied(bench.command, bench.scratch)
        error, _, coverage = default_scores(bench, name, data)
        rivals = peer_scores(data) if bench.with_peers else {"Seasonal naive": np.nan}
        best = min(rivals, key=rivals.__getitem__)
        values.append([error, rivals["Seasonal naive"], rivals[best]])
        rows.append([name, *(f"{own:.4f}" for own in values[-1]), best, f"{coverage:.0%}"])
    header = ["", OURS, "Seasonal naive", "Best statistical", "Which", "80% holds"]
    last = ["Geometric mean", *(f"{own:.4f}" for own in geometric_means(values)), "", ""]
    print_table("Overall RMSSE over the last three windows of the held-out sets.", [header, *rows, last])
