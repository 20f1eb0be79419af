"""The HiReD paper's tables: each model is trained once, and forecasts each test window from the true history.

`--runs` is the number of seeds, of which the paper has 10.
"""

import io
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

HIRED, UNTIED, UNBASED, RNN, ERM = "HiReD", "HiReD, no tie", "HiReD, no basis", "RNN", "RNN with ERM"
# Without the season and each window's own scale, and with them.
INPUTS = ["plain", "seasonal"]
EPSILON = 1e-7


@dataclass(frozen=True)
class Protocol:
    """One of the paper's experiments."""

    title: str
    data: DataSet
    frequency: str
    windows: int
    context: int
    # The paper's settings of HiReD.
    hired: str
    # The paper's means over the levels, by line: WAPE and SMAPE, and incoherence by level.
    published: dict[str, tuple[float, float]]
    incoherence: dict[str, list[float]]
    # The most that HiReD's WAPE may be.
    required: float | None = None
    # Without it, all of them.
    periods: int | None = None
    # Columns of m5/events.csv.
    events: list[str] = field(default_factory=list)
    # ERM learns a weight for each pair of series, and refuses a large hierarchy.
    has_erm: bool = True

    def models(self, inputs: str) -> dict[str, str]:
        """As many periods are held back as are tested."""
        shared = f"held-back={self.windows * self.data.horizon},context={self.context}"
        hired = f"hired:{self.hired},weigh=size,epochs=40,loss=absolute,inputs={inputs},{shared}"
        rival = f"loss=absolute,inputs={inputs},{shared}"
        return {
            HIRED: hired,
            UNTIED: changed(hired, "tie=0"),
            UNBASED: changed(hired, "parts=autoregression"),
            RNN: f"rnn:{rival}",
            "Deep Factors": f"deep-factors:{rival}",
            "DeepGLO": f"deepglo:{rival}",
            "DCRNN": f"dcrnn:{rival}",
            "L2Emb": f"rnn:tie=0.01,{rival}",
            "SHARQ": f"sharq:{rival}",
            **({ERM: f"rnn:{rival}"} if self.has_erm else {}),
            **({} if inputs == "plain" else {"HierE2E": f"hiere2e:{shared}"}),
        }


TOURISM = Protocol(
    "Tourism",
    replace(SETS["Tourism-L"], structure="state/zone/region/purpose", horizon=4),
    "month",
    windows=3,
    context=24,
    hired="rate=0.0676,tie=0.000000072498,width=14,basis=6,representatives=6,head=12,layers=1",
    published={
        HIRED: (0.186, 0.322),
        RNN: (0.211, 0.333),
        "Deep Factors": (0.204, 0.334),
        "DeepGLO": (0.199, 0.346),
        "DCRNN": (0.281, 0.392),
        "L2Emb": (0.215, 0.342),
        "SHARQ": (0.229, 0.378),
        ERM: (0.251, 0.417),
        "HierE2E": (0.208, 0.340),
    },
    incoherence={
        HIRED: [0.092, 0.079, 0.066, 0.060],
        UNTIED: [0.085, 0.082, 0.067, 0.059],
        RNN: [0.097, 0.089, 0.082, 0.083],
    },
    required=0.195,
    periods=192,
)
M5 = Protocol(
    "M5 summed over stores (the paper has 1,913 days, and other test days)",
    DataSet("m5/sales.csv", "cat_id/dept_id/item_id", 7, 7, None),
    "day",
    windows=5,
    context=28,
    hired="rate=0.004,tie=0.000003414,width=42,basis=8,representatives=12,head=24,layers=2",
    published={
        HIRED: (0.113, 0.172),
        UNTIED: (0.116, 0.175),
        UNBASED: (0.122, 0.180),
        RNN: (0.127, 0.189),
        "Deep Factors": (0.116, 0.176),
        "DeepGLO": (0.135, 0.206),
        "DCRNN": (0.156, 0.219),
        "L2Emb": (0.117, 0.178),
        "SHARQ": (0.135, 0.195),
        "HierE2E": (0.213, 0.278),
    },
    incoherence={HIRED: [0.030, 0.034, 0.034], UNTIED: [0.035, 0.040, 0.039], RNN: [0.042, 0.057, 0.047]},
    events=["event_name_1", "event_type_1", "snap_CA", "snap_TX", "snap_WI"],
    has_erm=False,
)


@dataclass(frozen=True)
class Scores:
    """Each is seeds × levels."""

    wape: Matrix
    smape: Matrix
    incoherence: Matrix | None = None


def measure(bench: Bench) -> None:
    for protocol in (TOURISM, M5):
        follow(bench, protocol)


def follow(bench: Bench, protocol: Protocol) -> None:
    data, keys = protocol.data, protocol.data.structure.split("/")
    bottom = data.bottom().groupby(level=keys).sum().iloc[:, : protocol.periods]
    panel, job = Panel.aggregate(bottom, data.structure), job_of(protocol, bottom, bench.runs)
    tested = protocol.windows * data.horizon
    lines = {}
    for inputs in INPUTS:
        for name, model in protocol.models(inputs).items():
            print(f"{name}: {model}", file=sys.stderr)
            if name == ERM:
                lines[name, inputs] = evaluate(
                    bench, protocol, bottom, [f"--model={model}", "--reconcile=erm"]
                )
                continue
            program, order = [bench.native.with_stem("tiercast-windows")], json.dumps({**job, "model": model})
            reply = json.loads(subprocess.check_output(program, input=order, encoding="utf-8"))
            lines[name, inputs] = score(panel, [panel.arrange(reply["labels"], run) for run in reply["runs"]])
    # No window is longer than a season, so the value a season earlier is always known.
    lines["Seasonal naive", ""] = score(panel, [panel.values[:, -tested - data.season : -data.season]])
    print(
        f"\n{protocol.title}: {len(panel.series)} series, {len(panel.dates)} {protocol.frequency}s, "
        f"{protocol.windows} test windows of {data.horizon}, {bench.runs} seeds."
    )
    print_scores(protocol, ["total", *keys], lines)


def evaluate(bench: Bench, protocol: Protocol, bottom: pd.DataFrame, flags: list[str]) -> Scores:
    """The protocol as the command offers it, which can also reconcile. It does not give the forecasts."""
    path = bench.scratch / "data.csv"
    bottom.to_csv(path)
    command = [str(bench.command), "evaluate", *protocol.data.flags(path), *flags, "--fit-once"]
    command += [f"--windows={protocol.windows}", "--metric=mean-scale-wape", "--metric=smape"]
    outputs = [subprocess.check_output([*command, f"--seed={seed}"]) for seed in range(bench.runs)]
    own = [
        pd.read_csv(io.BytesIO(text)).query("model != 'snaive' and level != 'overall'") for text in outputs
    ]

    def values(metric: str) -> Matrix:
        return np.array([table[table["metric"] == metric]["value"] for table in own])

    return Scores(values("mean-scale-wape"), values("smape"))


def changed(model: str, setting: str) -> str:
    """The model with a setting in place of any that it has of that name."""
    name, _, settings = model.partition(":")
    kept = [own for own in settings.split(",") if own and own.split("=")[0] != setting.split("=")[0]]
    return f"{name}:{','.join([*kept, setting])}"


def job_of(protocol: Protocol, bottom: pd.DataFrame, seeds: int) -> dict[str, object]:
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
        "seeds": list(range(seeds)),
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


def score(panel: Panel, forecasts: list[Matrix]) -> Scores:
    """Scores each seed's forecasts on the mean scale."""
    levels, summing = panel.levels(), panel.summing_matrix()
    leaves = summing.sum(axis=1, keepdims=True)
    actual = panel.values[:, -forecasts[0].shape[1] :] / leaves
    means = [np.maximum(own / leaves, 0) for own in forecasts]

    def by_level(metric: Callable[[Matrix, Matrix], float], targets: list[Matrix]) -> Matrix:
        pairs = zip(targets, means, strict=True)
        return np.array([[metric(target[rows], own[rows]) for rows in levels] for target, own in pairs])

    actuals, of_leaves = [actual] * len(means), [summing @ own[levels[-1]] / leaves for own in means]
    return Scores(by_level(wape, actuals), by_level(smape, actuals), by_level(wape, of_leaves)[:, :-1])


def cells(scores: Matrix) -> list[str]:
    """Each level, and their mean ± its standard deviation over the seeds."""
    overall = scores.mean(axis=1)
    spread = f" ± {overall.std(ddof=1):.3f}" if len(overall) > 1 else ""
    return [*(f"{score:.3f}" for score in scores.mean(axis=0)), f"{overall.mean():.3f}{spread}"]


def print_scores(protocol: Protocol, levels: list[str], lines: dict[tuple[str, str], Scores]) -> None:
    for position, title in enumerate(["WAPE on the mean scale.", "SMAPE."]):
        papers = {name: f"{figures[position]:.3f}" for name, figures in protocol.published.items()}
        rows = [
            [name, inputs, *cells([own.wape, own.smape][position]), papers.get(name, "")]
            for (name, inputs), own in lines.items()
        ]
        print_table(title, [["", "Inputs", *levels, "Mean", "Paper"], *rows])
    papers = {name: " ".join(f"{figure:.3f}" for figure in own) for name, own in protocol.incoherence.items()}
    rows = [
        [name, inputs, *cells(own.incoherence), papers.get(name, "")]
        for (name, inputs), own in lines.items()
        if own.incoherence is not None
    ]
    print_table(
        "Incoherence: the WAPE of a level's forecasts against the means of their leaves' forecasts.",
        [["", "Inputs", *levels[:-1], "Mean", "Paper, by level"], *rows],
    )
    if protocol.required:
        found = lines[HIRED, "seasonal"].wape.mean()
        verdict = "met" if found <= protocol.required else "NOT met"
        print(f"HiReD's WAPE: {found:.4f}. Required at most {protocol.required}: {verdict}.")
