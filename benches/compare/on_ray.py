"""What Ray adds to the Python package's time and memory, on two nodes of one core against two threads."""

import contextlib
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from contenders import DATA, ROOT, Bench
from one_model import STRUCTURE
from report import print_table

MOST_OVERHEAD = 0.15
# The sizes whose memory is measured, of 36 months each.
SERIES = (20_000, 60_000)


def cpu_seconds() -> float:
    """Of this process and all its living descendants, which are Ray's."""
    import psutil

    total = 0.0
    for process in [psutil.Process(), *psutil.Process().children(recursive=True)]:
        with contextlib.suppress(psutil.Error):
            total += sum(process.cpu_times()[:2])
    return total


def own_cpu_seconds(executor: str) -> float:
    """The idle cluster is no cost of a run on threads."""
    return cpu_seconds() if executor == "ray" else time.process_time()


def compare(name: str, job: Callable[..., pd.DataFrame], runs: int) -> list[str]:
    import tiercast

    times: dict[str, list[tuple[float, float]]] = {"threads": [], "ray": []}
    results = {}
    for _ in range(runs):
        for executor, own in times.items():
            start, cpu_start = time.perf_counter(), own_cpu_seconds(executor)
            results[executor] = job(executor=executor, threads=2)
            own.append((time.perf_counter() - start, own_cpu_seconds(executor) - cpu_start))
    pd.testing.assert_frame_equal(*results.values(), check_exact=True)
    here, there = ([statistics.median(kind) for kind in zip(*own, strict=True)] for own in times.values())
    cells = [
        f"{own:.1f} s and {other:.1f} s: {other / own - 1:+.0%}"
        for own, other in zip(here, there, strict=True)
    ]
    verdict = "met" if there[0] <= (1 + MOST_OVERHEAD) * here[0] else "NOT met"
    return [name, tiercast.notes(results["ray"])[-1], *cells, verdict]


def print_peak(n_series: int, executor: Any) -> None:  # noqa: ANN401
    """In a process of its own: the megabytes by which a forecast raises its peak."""
    import resource

    import tiercast

    months, series = pd.date_range("2022-01-01", periods=36, freq="MS"), np.arange(n_series).repeat(36)
    values = np.random.default_rng(0).poisson(20 + series % 50).astype(float)
    table = pd.DataFrame(
        {"group": series // 100, "item": series, "month": np.tile(months, n_series), "units": values}
    )
    tiercast.forecast(table.head(3600), model="ets", executor=executor)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    tiercast.forecast(table, structure="group/item", model="ets", executor=executor)
    print(
        (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)
        // (10**6 if sys.platform == "darwin" else 1000)
    )


def measure(bench: Bench) -> None:
    sys.path.append(str(ROOT / "crates" / "python" / "tests"))
    import tiercast
    from cluster import two_nodes

    tourism = pd.read_csv(DATA / "benchmarks" / "tourism-large.csv")
    jobs: dict[str, Callable[..., pd.DataFrame]] = {
        "Tuning trees": partial(tiercast.tune, model="trees:rounds=300", teacher="snaive", trials=6),
        "A stress test of `auto`": partial(tiercast.stress, samples=1, transform="jitter"),
        "Backtest windows of trees": partial(tiercast.evaluate, model="trees:rounds=1000", windows=4),
        "Fits of `auto` in three windows": partial(tiercast.evaluate, windows=3),
    }
    with two_nodes() as cluster:
        tiercast.evaluate(tourism, structure="state", windows=4, executor="ray")
        rows = [
            compare(name, partial(job, tourism, structure=STRUCTURE), bench.runs)
            for name, job in jobs.items()
        ]
        header = ["", "Jobs", "Time on threads and on Ray", "CPU time", f"Under {MOST_OVERHEAD:.0%}"]
        print_table("Ray's overhead on Tourism-L.", [header, *rows])

        def peak(n_series: int, executor: str) -> str:
            connect = f"import ray; ray.init({cluster.address!r}, log_to_driver=False)"
            code = f"{connect}; import on_ray; on_ray.print_peak({n_series}, {executor!r})"
            return subprocess.check_output(
                [sys.executable, "-c", code], cwd=ROOT / "benches" / "compare", text=True
            ).strip()

        rows = [[f"{count:,}", *(f"{peak(count, own)} MB" for own in ("threads", "ray"))] for count in SERIES]
        print_table(
            "What ETS and MinT on 36 months add to the caller's peak memory.",
            [["Series", "Threads", "Ray"], *rows],
        )
