"""HiReD as its paper scores it: trained once, then forecasting each test window from the true history."""

import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from contenders import DATA, Bench
from panel import Matrix, Panel
from report import print_table
from sets import SETS, DataSet

TOURISM_HIRED = (
    "hired:weigh=size,held-back=12,context=24,epochs=40,rate=0.0676,tie=0.000000072498,"
    "width=14,basis=6,representatives=6,head=12,layers=1"
)
TOURISM_RNN = "rnn:loss=absolute,held-back=12,context=24"
M5_HIRED = (
    "hired:weigh=size,held-back=35,context=28,epochs=40,rate=0.004,tie=0.000003414,"
    "width=42,basis=8,representatives=12,head=24,layers=2"
)
M5_RNN = "rnn:loss=absolute,held-back=35,context=28"
ABLATIONS = ["tie=0", "parts=autoregression"]

TOURISM_MONTHS = 192
EPSILON = 1e-7


@dataclass(frozen=True)
class Protocol:
    """One of the paper's experiments."""

    title: str
    data: DataSet
    frequency: str
    windows: int
    seeds: int
    hired: str
    rnn: str
    # The paper's mean WAPE, by line.
    published: dict[str, float]
    # The most that HiReD's may be.
    required: float | None = None
    # Without it, all of them.
    periods: int | None = None
    # Columns of m5/events.csv.
    events: list[str] = field(default_factory=list)


def measure(bench: Bench) -> None:
    tourism = Protocol(
        "Tourism",
        replace(SETS["Tourism-L"], structure="state/zone/region/purpose", horizon=4),
        "month",
        windows=3,
        seeds=5,
        hired=TOURISM_HIRED,
        rnn=TOURISM_RNN,
        published={"hired": 0.186, "rnn": 0.211},
        required=0.195,
        periods=TOURISM_MONTHS,
    )
    m5 = Protocol(
        "M5 summed over stores (the paper has 1,913 days, and other test days)",
        DataSet("m5/sales.csv", "cat_id/dept_id/item_id", 7, 7, None),
        "day",
        windows=5,
        seeds=2,
        hired=M5_HIRED,
        rnn=M5_RNN,
        published={"hired": 0.113, "tie=0": 0.116, "parts=autoregression": 0.122, "rnn": 0.127},
        events=["event_name_1", "event_type_1", "snap_CA", "snap_TX", "snap_WI"],
    )
    for protocol in (tourism, m5):
        follow(bench, protocol)


def follow(bench: Bench, protocol: Protocol) -> None:
    data, keys = protocol.data, protocol.data.structure.split("/")
    bottom = data.bottom().groupby(level=keys).sum().iloc[:, : protocol.periods]
    panel = Panel.aggregate(bottom, data.structure)
    job = job_of(protocol, bottom)
    models = {
        "hired": protocol.hired,
        **{setting: changed(protocol.hired, setting) for setting in ABLATIONS},
        "rnn": protocol.rnn,
    }
    forecasts, times = {}, {}
    for name, model in models.items():
        print(model, file=sys.stderr)
        order = json.dumps({**job, "model": model})
        program = [bench.native.with_stem("tiercast-windows")]
        reply = json.loads(subprocess.check_output(program, input=order, encoding="utf-8"))
        forecasts[name] = [panel.arrange(reply["labels"], run["values"]) for run in reply["runs"]]
        times[name] = f"{np.mean([run['seconds'] for run in reply['runs']]):.1f} s"
    tested = protocol.windows * data.horizon
    # No window is longer than a season, so the value a season earlier is always known.
    forecasts["snaive"] = [panel.values[:, -tested - data.season : -data.season]]
    print_scores(protocol, panel, forecasts, times)


def changed(model: str, setting: str) -> str:
    """The model with a setting in place of any that it has of that name."""
    name, _, settings = model.partition(":")
    kept = [own for own in settings.split(",") if own and own.split("=")[0] != setting.split("=")[0]]
    return f"{name}:{','.join([*kept, setting])}"


def job_of(protocol: Protocol, bottom: pd.DataFrame) -> dict[str, object]:
    """All but the model of what benches/native/src/windows.rs reads."""
    days = pd.to_datetime(bottom.columns)
    return {
        "keys": [(key, list(bottom.index.get_level_values(key))) for key in bottom.index.names],
        "bottom": bottom.to_numpy().tolist(),
        "structure": protocol.data.structure,
        "season": protocol.data.season,
        "horizon": protocol.data.horizon,
        "windows": protocol.windows,
        "frequency": protocol.frequency,
        "dates": [(day.year, day.month, day.day, day.weekday(), *day.isocalendar()[:2]) for day in days],
        "covariates": [event(name, list(bottom.columns)) for name in protocol.events],
        "seeds": list(range(protocol.seeds)),
    }


def event(name: str, dates: list[str]) -> dict[str, object]:
    column = pd.read_csv(DATA / "m5" / "events.csv", index_col="date").loc[dates, name]
    if pd.api.types.is_numeric_dtype(column):
        return {"name": name, "is_label": False, "values": column.tolist()}
    codes = [code if code >= 0 else None for code in pd.factorize(column)[0].tolist()]
    return {"name": name, "is_label": True, "values": codes}


def wape(actual: Matrix, forecasts: Matrix) -> float:
    return float(np.abs(actual - forecasts).sum() / (np.abs(actual).sum() + EPSILON))


def smape(actual: Matrix, forecasts: Matrix) -> float:
    return float(np.mean(np.abs(actual - forecasts) / ((np.abs(actual) + np.abs(forecasts)) / 2 + EPSILON)))


def print_scores(
    protocol: Protocol, panel: Panel, forecasts: dict[str, list[Matrix]], times: dict[str, str]
) -> None:
    """Scores each line's forecasts, of which it has one set for each seed, on the mean scale."""
    levels, names, summing = panel.levels(), ["total", *panel.keys], panel.summing_matrix()
    leaves = summing.sum(axis=1, keepdims=True)
    actual = panel.values[:, -protocol.windows * protocol.data.horizon :] / leaves
    means = {name: [np.maximum(own / leaves, 0) for own in runs] for name, runs in forecasts.items()}

    def by_level(metric: Callable[[Matrix, Matrix], float], name: str) -> Matrix:
        """Seeds × levels."""
        return np.array([[metric(actual[rows], own[rows]) for rows in levels] for own in means[name]])

    def cells(scores: Matrix) -> list[str]:
        overall = scores.mean(axis=1)
        spread = f" ± {overall.std(ddof=1):.3f}" if len(overall) > 1 else ""
        return [*(f"{score:.3f}" for score in scores.mean(axis=0)), f"{overall.mean():.3f}{spread}"]

    papers = {name: f"{figure:.3f}" for name, figure in protocol.published.items()}
    print_table(
        f"{protocol.title}: {len(panel.series)} series, {len(panel.dates)} {protocol.frequency}s, "
        f"{protocol.windows} test windows of {protocol.data.horizon}. WAPE on the mean scale: "
        f"the mean of {protocol.seeds} seeds ± their standard deviation.",
        [
            ["", *names, "Mean", "Paper", "Training"],
            *(
                [name, *cells(by_level(wape, name)), papers.get(name, ""), times.get(name, "")]
                for name in means
            ),
        ],
    )
    print_table("SMAPE.", [["", *names, "Mean"], *([name, *cells(by_level(smape, name))] for name in means)])

    def incoherence(own: Matrix) -> list[float]:
        of_leaves = summing @ own[levels[-1]] / leaves
        return [wape(of_leaves[rows], own[rows]) for rows in levels[:-1]]

    print_table(
        "Incoherence: the WAPE of a level's forecasts against the means of their leaves' forecasts.",
        [
            ["", *names[:-1], "Mean"],
            *(
                [name, *cells(np.array([incoherence(own) for own in means[name]]))]
                for name in ["hired", *ABLATIONS]
            ),
        ],
    )
    if protocol.required:
        score = by_level(wape, "hired").mean()
        verdict = "met" if score <= protocol.required else "NOT met"
        print(f"HiReD's WAPE: {score:.4f}. Required at most {protocol.required}: {verdict}.")
