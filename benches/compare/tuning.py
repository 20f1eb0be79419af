"""The H-Pro paper's tables, the same comparison over several windows, and the gain from a second thread."""

import json
import statistics
import subprocess
from dataclasses import dataclass, replace

import pandas as pd

from contenders import CORES, Bench, Job, Outcome
from report import Target, print_table, print_verdict
from sets import ALL_OF_M5, PUBLISHED_TRAFFIC, SETS, DataSet
from tables import M5_TEST_END, beside, m5_items, saved, table

USUAL_TRIALS = 16
# Tourism-S must be within this share of the paper's ensemble 3.
CLOSE = 0.08
UNTUNED, TEACHER = "The untuned student", "The teacher alone"

# The paper's Tables 2 and 15, in the order of PROTOCOLS.
SELECTORS = {
    "gold": [0.4668, 0.4907, 0.3199, 0.3736],
    "tcv-lowest": [0.8996, 0.5101, 0.3904, 0.4014],
    "tcv-lowest-po": [0.8313, 0.5128, 0.3904, 0.4077],
    "tcv-hier": [0.6966, 0.4915, 0.4439, 0.4128],
    "tcv-hier-po": [0.6770, 0.4997, 0.4439, 0.4920],
    "h-pro-avg": [0.5310, 0.4907, 0.3242, 0.3827],
    "h-pro-avg-po": [0.4673, 0.4935, 0.3242, 0.3766],
    "h-pro-top": [0.5138, 0.4953, 0.3230, 0.3869],
    "h-pro-top-po": [0.5158, 0.4924, 0.3230, 0.3812],
    "ensemble-1": [0.5058, 0.4914, 0.3229, 0.3780],
    "ensemble-2": [0.4789, 0.4882, 0.3229, 0.3732],
    "ensemble-3": [0.4831, 0.4882, 0.3229, 0.3660],
    "ensemble-4": [0.4865, 0.4883, 0.3523, 0.3703],
}
# The rest of Table 2, by model and reconciler.
RIVALS = {
    ("arima", "bottom-up"): [0.5434, 0.5462, 0.7533, 0.5353],
    ("arima", "mint-shrink"): [0.5481, 0.4960, 0.4282, 0.4556],
    ("arima", "erm"): [2.8064, 1.8756, 0.3940, 0.9248],
    ("ets", "bottom-up"): [0.5264, 0.5204, 0.7180, 0.4954],
    ("ets", "mint-shrink"): [0.5021, 0.5007, 0.4455, 0.4683],
    ("ets", "erm"): [10.2069, 1.9253, 0.4229, 1.4080],
    ("deepar", "none"): [0.6236, 0.5749, 0.4896, 0.4352],
    ("hiere2e:projection=off", "ols"): [0.6757, 0.6264, 0.7527, 0.4693],
    ("hiere2e", "none"): [0.5713, 0.6201, 0.5054, 0.3910],
}
# Tables 4 and 15 for M5.
M5_SELECTORS = {
    "gold": 0.512,
    "tcv-hier": 0.534,
    "h-pro-top": 0.512,
    "h-pro-top-po": 0.521,
    "h-pro-avg": 0.534,
    "h-pro-avg-po": 0.534,
    "ensemble-1": 0.520,
    "ensemble-2": 0.520,
    "ensemble-3": 0.519,
    "ensemble-4": 0.521,
}


@dataclass(frozen=True)
class Protocol:
    data: DataSet
    flags: list[str]
    validation: int
    # Of the comparison over several windows.
    windows: int
    # The paper's trials of the student, and how many seeds run at the usual size.
    trials: int
    seeds: int
    # The paper's best selector, its RMSSE on each level (Table 3), and the teacher's (Table 5).
    best: str
    levels: dict[str, tuple[float, float | None]]


DEEPAR = ["--model=deepar", "--teacher=deepar"]
PROTOCOLS = {
    "Tourism-S": Protocol(
        SETS["Tourism-S"],
        DEEPAR,
        validation=1,
        windows=2,
        trials=500,
        seeds=3,
        best="h-pro-avg-po",
        levels={
            "total": (0.3383, 0.3395),
            "purpose": (0.4251, 0.4297),
            "purpose/state": (0.5336, 0.5239),
            "purpose/state/area": (0.5723, None),
        },
    ),
    "Tourism-L": Protocol(
        SETS["Tourism-L"],
        [
            "--model=combination:models=(theta:variant=optimised,transform=none)+(trees:strategy=shifted)",
            "--teacher=theta",
            "--teacher-levels=total+state+state/zone+state/zone/region+purpose",
            "--clusters=state/purpose",
        ],
        validation=3,
        windows=3,
        trials=100,
        seeds=1,
        best="h-pro-avg",
        levels={
            "total": (0.1812, 0.2044),
            "state": (0.3861, 0.4572),
            "state/zone": (0.4737, 0.5458),
            "state/zone/region": (0.5749, 0.6260),
            "purpose": (0.4409, 0.5180),
            "state/purpose": (0.5575, None),
            "state/zone/purpose": (0.6405, None),
            "state/zone/region/purpose": (0.6704, None),
        },
    ),
    "Wiki2": Protocol(
        SETS["Wiki2"],
        DEEPAR,
        validation=3,
        windows=3,
        trials=500,
        seeds=1,
        best="h-pro-top",
        levels={
            "total": (0.1954, 0.0825),
            "language": (0.3007, 0.3291),
            "language/access": (0.3256, 0.2710),
            "language/access/agent": (0.4420, 0.4396),
            "language/access/agent/article": (0.3515, None),
        },
    ),
    "Traffic": Protocol(
        PUBLISHED_TRAFFIC,
        ["--model=trees:strategy=shifted", "--teacher=nbeats", "--clusters=group/subgroup"],
        validation=3,
        windows=3,
        trials=100,
        seeds=1,
        best="h-pro-avg-po",
        levels={
            "total": (0.1764, 0.1029),
            "group": (0.2103, 0.1443),
            "group/subgroup": (0.2865, 0.2299),
            "group/subgroup/lane": (0.8332, None),
        },
    ),
}


def measure(bench: Bench) -> None:
    last = {name: tune(bench, own, f"--validation={own.validation}") for name, own in PROTOCOLS.items()}

    def overall(position: int, line: str) -> str:
        own = list(last.values())[position].loc[line].loc["overall"]
        return beside(own.mean(), SELECTORS[line][position] if line in SELECTORS else None)

    print_table(
        "Overall RMSSE on the last window, as the mean of the seeds. The paper's in brackets.",
        [
            ["", *last],
            *([line, *(overall(idx, line) for idx in range(len(last)))] for line in [*SELECTORS, UNTUNED]),
        ],
    )
    seeds = last["Tourism-S"].loc["ensemble-3"].loc["overall"]
    ratio = seeds.mean() / SELECTORS["ensemble-3"][0]
    verdict = "met" if ratio <= 1 + CLOSE else "NOT met"
    print(f"Ensemble 3 on Tourism-S, by seed: {', '.join(f'{own:.3f}' for own in seeds)}.")
    print(f"Over the paper's: {ratio:.3f}. Required at most {1 + CLOSE}: {verdict}.")

    rows = [["", "Level", "The paper's best selector", "The teacher"]]
    for name, own in PROTOCOLS.items():
        means = last[name].mean(axis=1)
        for level, (student, teacher) in own.levels.items():
            taught = beside(means[TEACHER, level], teacher) if teacher else ""
            rows.append([f"{name}, {own.best}", level, beside(means[own.best, level], student), taught])
    print_table("RMSSE by level.", rows)
    print_teacher_mixes(bench)
    print_windows(bench)
    print_rivals(bench)


def print_teacher_mixes(bench: Bench) -> None:
    """The other tables average the teachers, where the paper takes the best."""
    rows = [["", "Windows", "The best teacher", "Their mean"]]
    for name, own in PROTOCOLS.items():
        for protocol, windows, flag in [
            (own, 1, f"--validation={own.validation}"),
            (replace(own, data=SETS[name]), own.windows, f"--windows={own.windows}"),
        ]:
            each = [tune(bench, protocol, flag, mix).loc["ensemble-3"] for mix in ("best", "mean")]
            rows.append([name, str(windows), *(f"{scores.loc['overall'].mean():.4f}" for scores in each)])
    print_table("Ensemble 3.", rows)


def print_windows(bench: Bench) -> None:
    """These windows' students are those of the validation before, so the store has most of their jobs."""
    several = {
        f"{name}, {own.windows} windows": tune(
            bench, replace(own, data=SETS[name]), f"--windows={own.windows}"
        )
        for name, own in PROTOCOLS.items()
    }
    means = [own.mean(axis=1) for own in several.values()]
    print_table(
        "Overall RMSSE over several windows, each after one of validation. Traffic is cut to 267 days.",
        [
            ["", *several],
            *([line, *(f"{own[line, 'overall']:.3f}" for own in means)] for line in [*SELECTORS, UNTUNED]),
        ],
    )


def print_rivals(bench: Bench) -> None:
    rows = [[", ".join(method)] for method in RIVALS]
    for position, own in enumerate(PROTOCOLS.values()):
        flags, scores = own.data.flags(saved(bench, own.data.bottom())), {}
        for model in dict(RIVALS.keys()):
            reconcilers = [f"--reconcile={reconciler}" for other, reconciler in RIVALS if other == model]
            found = table(bench, "evaluate", *flags, f"--model={model}", *reconcilers).query(
                "level == 'overall'"
            )
            scores[model] = found.set_index("reconciler")["value"]
        for row, ((model, reconciler), published) in zip(rows, RIVALS.items(), strict=True):
            row.append(beside(scores[model][reconciler], published[position]))
    print_table(
        "The paper's rival methods, with the default settings and one seed.", [["", *PROTOCOLS], *rows]
    )


def tune(bench: Bench, protocol: Protocol, windows: str, mix: str = "mean") -> pd.DataFrame:
    flags = [*protocol.data.flags(saved(bench, protocol.data.bottom())), *protocol.flags, windows]
    trials, teachers, seeds = (protocol.trials, 32, 3) if bench.is_full else (USUAL_TRIALS, 4, protocol.seeds)
    flags += [f"--trials={trials}", f"--teacher-trials={teachers}", f"--teacher-mix={mix}"]
    return by_seed(bench, flags, seeds)


def by_seed(bench: Bench, flags: list[str], seeds: int) -> pd.DataFrame:
    """A row for each selector and level, and a column for each seed."""
    columns = []
    for seed in range(seeds):
        command = ["tune", *flags, f"--seed={seed}", f"--store={bench.scratch / 'jobs'}"]
        scores, charts = table(bench, *command), table(bench, *command, "--table=charts")
        others = [
            charts[charts["line"] == line].assign(selector=line, level=scores["level"].unique())
            for line in (UNTUNED, TEACHER)
        ]
        columns.append(pd.concat([scores, *others]).set_index(["selector", "level"])["value"])
    return pd.concat(columns, axis=1).sort_index()


def measure_m5(bench: Bench) -> None:
    """The paper's comparison of selectors. At the usual size its grid is smaller, with far fewer trees."""
    bottom, covariates = m5_items(bench, 50)
    if bench.is_full:
        space = "rate=0.015|0.1;bins=100|200;rounds=2000|3000;leaves=128|255;row-share=0.3|0.5"
    else:
        space = "rate=0.03|0.1;rounds=60|150;leaves=16|64"
    flags = [
        *ALL_OF_M5.flags(saved(bench, bottom.loc[:, bottom.columns <= M5_TEST_END])),
        *covariates,
        "--model=trees:loss=tweedie,strategy=shifted,dates=on,row-share=0.5",
        f"--space={space}",
        "--search=grid",
        "--trials=32",
        "--clusters=cat_id/dept_id",
        "--second-clusters=state_id/store_id",
        "--teacher=trees:loss=tweedie,strategy=shifted,dates=on",
        "--teacher-levels=total+state_id+state_id/store_id+cat_id+cat_id/dept_id",
        f"--teacher-trials={100 if bench.is_full else 8}",
        f"--validation={3 if bench.is_full else 1}",
        "--choose-by=wrmsse",
        "--price=prices",
    ]
    means = by_seed(bench, flags, 4 if bench.is_full else 1).mean(axis=1)
    print_table(
        f"WRMSSE on {len(bottom)} bottom series of M5, averaging a search by department and one by store.",
        [
            ["", "Overall", "Total"],
            *(
                [line, beside(means[line, "overall"], M5_SELECTORS.get(line)), f"{means[line, 'total']:.3f}"]
                for line in [*M5_SELECTORS, UNTUNED]
            ),
            [TEACHER, "", beside(means[TEACHER, "total"], 0.1832)],
        ],
    )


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
