"""The H-Pro paper's table, the same comparison over several windows, and the gain from a second thread."""

import io
import json
import statistics
import subprocess
import sys
from dataclasses import dataclass, replace

import pandas as pd

from contenders import CORES, Bench, Job, Outcome
from report import Target, print_table, print_verdict
from sets import SETS

SEEDS = 3
TRIALS = 20
TEACHER_TRIALS = 4
USUAL_TRIALS = 16
SHOWN = [
    "gold",
    "tcv-lowest",
    "tcv-hier",
    "h-pro-avg",
    "h-pro-avg-po",
    "h-pro-top",
    "h-pro-top-po",
    "ensemble-3",
]
# The paper counts as matched within this share.
CLOSE = 0.05


@dataclass(frozen=True)
class Protocol:
    flags: list[str]
    validation: int
    # Of the second table.
    windows: int
    # For each of SHOWN.
    published: list[float]
    trials: int = TRIALS


DEEPAR = ["--model=deepar", "--teacher=deepar"]
PROTOCOLS = {
    "Tourism-S": Protocol(DEEPAR, 1, 2, [0.4668, 0.8996, 0.6966, 0.5310, 0.4673, 0.5138, 0.5158, 0.4831]),
    "Tourism-L": Protocol(
        [
            "--model=combination:models=(theta:variant=optimised,transform=none)+(trees:strategy=direct)",
            "--teacher=theta",
            "--teacher-levels=total+state+state/zone+state/zone/region+purpose",
            "--clusters=state/purpose",
        ],
        3,
        3,
        [0.4907, 0.5101, 0.4915, 0.4907, 0.4935, 0.4953, 0.4924, 0.4882],
    ),
    "Wiki2": Protocol(DEEPAR, 3, 3, [0.3199, 0.3904, 0.4439, 0.3242, 0.3242, 0.3230, 0.3230, 0.3229]),
    "Traffic": Protocol(
        ["--model=trees:strategy=direct", "--teacher=nbeats", "--clusters=group/subgroup"],
        3,
        3,
        [0.3736, 0.4014, 0.4128, 0.3827, 0.3766, 0.3869, 0.3812, 0.3660],
    ),
}


# Each changes one thing, to see what keeps a set from the paper's figure.
DEPARTURES = {
    "Tourism-S, 100 trials": ("Tourism-S", replace(PROTOCOLS["Tourism-S"], trials=100)),
    "Tourism-S, ETS as the teacher": (
        "Tourism-S",
        replace(PROTOCOLS["Tourism-S"], flags=["--model=deepar", "--teacher=ets"]),
    ),
    "Traffic, recursive trees": (
        "Traffic",
        replace(
            PROTOCOLS["Traffic"], flags=["--model=trees:strategy=recursive", *PROTOCOLS["Traffic"].flags[1:]]
        ),
    ),
}


def measure(bench: Bench) -> None:
    last, several = {}, {}
    for name, protocol in PROTOCOLS.items():
        last[name] = tune(bench, name, protocol, f"--validation={protocol.validation}")
        # These windows' students are those of the validation above, so the store has nearly all their jobs.
        several[name] = tune(bench, name, protocol, f"--windows={protocol.windows}")

    def beside(name: str, position: int) -> str:
        own = last[name][SHOWN[position]]
        return f"{own.mean():.4f} ± {own.std():.4f} ({PROTOCOLS[name].published[position]:.4f})"

    print_table(
        f"Overall RMSSE on the last window: {TRIALS} trials, mean of {SEEDS} seeds, the paper's in brackets.",
        [
            ["", *PROTOCOLS],
            *([line, *(beside(name, idx) for name in PROTOCOLS)] for idx, line in enumerate(SHOWN)),
        ],
    )
    ratios = {name: last[name]["ensemble-3"].mean() / own.published[-1] for name, own in PROTOCOLS.items()}
    n_close = sum(ratio <= 1 + CLOSE for ratio in ratios.values())
    print("Ensemble 3 over the paper's:", ", ".join(f"{name} {ratio:.3f}" for name, ratio in ratios.items()))
    print(f"Within {CLOSE:.0%} on {n_close}. Required 3: {'met' if n_close >= 3 else 'NOT met'}.")
    headings = [f"{name}, {own.windows} windows" for name, own in PROTOCOLS.items()]
    lines = next(iter(several.values())).columns
    print_table(
        "The same over several windows, each with one window of validation before it.",
        [
            ["", *headings],
            *([line, *(f"{own[line].mean():.4f}" for own in several.values())] for line in lines),
        ],
    )


def measure_departures(bench: Bench) -> None:
    rows = [["", *SHOWN, "Over the paper's"]]
    for title, (name, protocol) in DEPARTURES.items():
        means = tune(bench, name, protocol, f"--validation={protocol.validation}").mean()
        ratio = means["ensemble-3"] / protocol.published[-1]
        rows.append([title, *(f"{means[line]:.4f}" for line in SHOWN), f"{ratio:.3f}"])
    print_table(f"Overall RMSSE on the last window, mean of {SEEDS} seeds.", rows)


def tune(bench: Bench, name: str, protocol: Protocol, windows: str) -> pd.DataFrame:
    """A row for each seed, and a column for each selector."""
    SETS[name].bottom().to_csv(bench.scratch / "data.csv")
    rows = []
    for seed in range(SEEDS):
        print(f"{name}, seed {seed}", file=sys.stderr)
        command = [str(bench.command), "tune", *SETS[name].flags(bench.scratch / "data.csv"), windows]
        command += [*protocol.flags, f"--trials={protocol.trials}", f"--teacher-trials={TEACHER_TRIALS}"]
        command += [f"--seed={seed}", f"--store={bench.scratch / 'jobs'}"]
        table = pd.read_csv(io.StringIO(subprocess.check_output(command, encoding="utf-8")))
        rows.append(table.query("level == 'overall'").set_index("selector")["value"])
    return pd.DataFrame(rows)


def measure_threads(bench: Bench) -> None:
    for trials, runs in [(USUAL_TRIALS, bench.runs), (4 * USUAL_TRIALS, min(bench.runs, 3))]:
        compare_threads(replace(bench, runs=runs), trials)


def compare_threads(bench: Bench, trials: int) -> None:
    data, path = SETS["Tourism"], bench.scratch / "data.csv"
    data.bottom().to_csv(path)
    command = [str(bench.command), "tune", *data.flags(path), f"--trials={trials}", "--print-notebook"]
    job = Job(json.loads(subprocess.check_output(command)), path)
    outcomes, results = [Outcome("Chromium", threads) for threads in (1, CORES)], []
    for _ in range(bench.runs):
        for outcome in outcomes:
            seconds, result = bench.study(job, outcome.threads)
            outcome.times.append(seconds)
            results.append(result)
    print_table(
        f"A study of {trials} trials on textbook/tourism.csv in Chromium, with start-up and reading.",
        [
            ["Threads", "Median", "Range"],
            *(
                [
                    str(own.threads),
                    f"{statistics.median(own.times):.2f} s",
                    f"{min(own.times):.2f} to {max(own.times):.2f}",
                ]
                for own in outcomes
            ),
        ],
    )
    is_level = all(result == results[0] for result in results)
    print_verdict(
        f"{CORES} threads against one", outcomes[0], outcomes[1], Target(1.7, 1.95), is_level=is_level
    )
