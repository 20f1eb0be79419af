"""The Python package: from a data frame to a scored, reconciled forecast, beside Nixtla's libraries."""

import resource
import statistics
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from contenders import CORES, DATA, PEER_SECONDS, Bench
from one_model import HORIZON, SEASON, STRUCTURE, TOLERANCE
from report import print_table

KEYS = ["state", "zone", "region", "purpose"]
REQUIRED = 30


@dataclass
class Runs:
    seconds: list[float] = field(default_factory=list)
    cpu_seconds: list[float] = field(default_factory=list)
    rmsse: float = 0.0


def cpu_seconds() -> float:
    """Of this process, and of the children that it has waited for."""
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def timed(job: Callable[[], float], count: int) -> Runs:
    runs = Runs()
    while len(runs.seconds) < count and sum(runs.seconds) < PEER_SECONDS:
        start, cpu_start = time.perf_counter(), cpu_seconds()
        runs.rmsse = job()
        runs.seconds.append(time.perf_counter() - start)
        runs.cpu_seconds.append(cpu_seconds() - cpu_start)
    return runs


def with_tiercast(table: pd.DataFrame) -> float:
    import tiercast

    choices = {"structure": STRUCTURE, "model": "ets", "reconcile": "mint-shrink"}
    scores = tiercast.evaluate(table, **choices, horizon=HORIZON, metric="rmsse")  # type: ignore[arg-type]
    forecasts = tiercast.forecast(table, **choices, horizon=HORIZON)  # type: ignore[arg-type]
    assert forecasts["forecast"].notna().all()
    return float(scores.set_index("level")["value"]["overall"])


def with_peers(table: pd.DataFrame) -> float:
    from hierarchicalforecast.core import HierarchicalReconciliation
    from hierarchicalforecast.evaluation import evaluate
    from hierarchicalforecast.methods import MinTrace
    from hierarchicalforecast.utils import aggregate
    from statsforecast import StatsForecast
    from statsforecast.models import AutoETS
    from utilsforecast.losses import rmsse

    spec = [["all", *KEYS[:depth], *purpose] for purpose in ([], ["purpose"]) for depth in range(4)]
    history, sums, tags = aggregate(
        table.rename(columns={"date": "ds", "nights": "y"}).assign(all="all"), spec
    )

    def forecast(known: pd.DataFrame) -> pd.DataFrame:
        models = StatsForecast(models=[AutoETS(season_length=SEASON)], freq="MS", n_jobs=CORES)
        base = models.forecast(df=known, h=HORIZON, fitted=True)
        reconciler = HierarchicalReconciliation([MinTrace("mint_shrink")])
        return reconciler.reconcile(base, tags, sums, models.forecast_fitted_values())

    train = history[history["ds"] < history["ds"].drop_duplicates().nlargest(HORIZON).min()]
    held_out = forecast(train).drop(columns="AutoETS").merge(history, on=["unique_id", "ds"])
    scores = evaluate(held_out, [partial(rmsse, seasonality=1)], tags, train_df=train)
    assert forecast(history).notna().all(axis=None)
    return float(scores[scores["level"] != "Overall"].iloc[:, -1].mean())


def measure(bench: Bench) -> None:
    table = pd.read_csv(DATA / "benchmarks" / "tourism-large.csv", parse_dates=["date"])
    warm_up = table[table["region"] == table["region"].iloc[0]]
    contenders = {"statsforecast and hierarchicalforecast": with_peers} if bench.with_peers else {}
    outcomes = {}
    for name, job in {**contenders, "Tiercast": with_tiercast}.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            job(warm_up)
            outcomes[name] = timed(partial(job, table), bench.runs)
    medians = {
        name: [statistics.median(own) for own in (runs.seconds, runs.cpu_seconds)]
        for name, runs in outcomes.items()
    }
    rows = [
        [name, *(f"{own:.2f} s" for own in medians[name]), str(len(runs.seconds)), f"{runs.rmsse:.4f}"]
        for name, runs in outcomes.items()
    ]
    title = "Tourism-L from a data frame: ETS and MinT, scored on the last year, and then forecast."
    print_table(title, [["", "Median", "CPU time", "Runs", "RMSSE"], *rows])
    if bench.with_peers:
        (peer, ours), (wall, cpu) = (
            outcomes.values(),
            (slow / fast for slow, fast in zip(*medians.values(), strict=True)),
        )
        verdict = "met" if wall >= REQUIRED and ours.rmsse <= (1 + TOLERANCE) * peer.rmsse else "NOT met"
        print(f"Faster: {wall:.1f}×, and {cpu:.1f}× in CPU time. Required {REQUIRED}×: {verdict}.")
