"""Work that is sent to Ray gives the digits of a local run, whatever befalls its workers."""

import contextlib
import re
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd
import psutil
import pytest

import tiercast
from support import STRUCTURE, sales
from tiercast import _engine
from tiercast._frames import Native

# With a gap, a shock, a series that starts late and one that never changes.
SALES = sales().drop(index=[30, *range(60, 110)])
SALES.loc[200, "units"] *= 9
SALES.loc[540:, "units"] = 7.0
STUDY = {"structure": STRUCTURE, "model": "trees:rounds=40", "teacher": "theta", "trials": 8}

pytestmark = [pytest.mark.usefixtures("cluster"), pytest.mark.filterwarnings("ignore:The teacher")]


def n_jobs(result: pd.DataFrame) -> int:
    count = re.match(r"Ray ran (\d+)|Nothing was sent", tiercast.notes(result)[-1])
    assert count
    return int(count[1] or 0)


def assert_as_here(name: str, least_jobs: int, data: pd.DataFrame = SALES, **keywords: Native) -> None:
    here, there = (getattr(tiercast, name)(data, **keywords, executor=own) for own in ("threads", "ray"))
    pd.testing.assert_frame_equal(there, here, check_exact=True)
    assert tiercast.notes(there)[:-1] == tiercast.notes(here)
    assert n_jobs(there) >= least_jobs


@pytest.mark.parametrize(
    ("name", "least_jobs", "keywords"),
    [
        ("forecast", 1, {"intervals": 80, "holidays": "DE"}),
        ("forecast", 3, {"model": ["ets:transform=log", "arima", "trees:rounds=9"], "intervals": 80}),
        ("forecast", 2, {"model": "trees:rounds=9", "reconcile": "erm", "table": "quantiles"}),
        (
            "evaluate",
            6,
            {
                "model": ["ets", "trees:rounds=9"],
                "windows": 3,
                "horizon": 4,
                "metric": ["mase", "scaled-crps"],
            },
        ),
        (
            "tune",
            3,
            {"model": "croston", "teacher": "theta", "trials": 3, "search": "tpe", "table": "trials"},
        ),
        ("stress", 9, {"model": "theta", "samples": 1, "transform": "jitter"}),
    ],
)
def test_the_digits_are_those_of_a_local_run(name: str, least_jobs: int, keywords: dict[str, Native]) -> None:
    assert_as_here(name, least_jobs, structure=STRUCTURE, **keywords)


def test_every_kind_of_slow_fit_travels() -> None:
    days = sales(pd.date_range("2022-01-01", periods=700)).query("store == 11")
    models = ["theta", "mstl", "croston:variant=tsb"]
    assert_as_here(
        "forecast", 3, days, structure="region", model=models, intervals=80, interval_method="gaussian"
    )


def test_a_network_comes_back_with_its_paths() -> None:
    network = "deepar:epochs=1,width=4,layers=1,context=4"
    assert_as_here("forecast", 1, structure="region", model=network, horizon=2, interval_method="model")
    assert_as_here("evaluate", 0, structure="region", model=network, horizon=2, windows=2, fit_once=True)


def test_a_refusal_comes_back_and_quick_work_stays_here() -> None:
    with pytest.raises(tiercast.TiercastError, match="negative"):
        tiercast.forecast(SALES.assign(units=SALES["units"] - 50), model="trees:loss=tweedie", executor="ray")
    assert n_jobs(tiercast.forecast(SALES, model="naive", executor="ray")) == 0
    with pytest.raises(_engine.Refusal, match="another build"):
        _engine.run_job(b"0" * 40, b"")


@contextlib.contextmanager
def once_busy(node: Native, act: Callable[[psutil.Process], None]) -> Iterator[None]:
    """Acts on the first of a node's workers that is seen in a job."""
    raylet, ended = psutil.Process(node.all_processes["raylet"][0].process.pid), threading.Event()
    seen: list[psutil.Process] = []

    def watch() -> None:
        while not seen and not ended.wait(0.002):
            with contextlib.suppress(psutil.Error):
                seen.extend(own for own in raylet.children() if "ray::run_job" in "".join(own.cmdline()))
        if seen:
            act(seen[0])

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()
    assert seen


@pytest.fixture(scope="module")
def tuned() -> pd.DataFrame:
    return tiercast.tune(SALES, **STUDY)  # type: ignore[arg-type]


def tune(**keywords: Native) -> pd.DataFrame:
    return tiercast.tune(SALES, **STUDY, **keywords, executor="ray")  # type: ignore[arg-type]


def test_a_killed_worker_loses_nothing(cluster: Native, tuned: pd.DataFrame) -> None:
    with once_busy(cluster.head_node, psutil.Process.kill):
        pd.testing.assert_frame_equal(tune(), tuned, check_exact=True)


def test_a_store_resumes_what_was_interrupted(tmp_path: Path, tuned: pd.DataFrame) -> None:
    store = tmp_path / "jobs"

    def interrupt(stage: str, share: float) -> None:
        if store.exists() and store.stat().st_size:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tune(store=store, progress=interrupt)
    resumed, again = tune(store=store), tune(store=store)
    assert n_jobs(tune()) > n_jobs(resumed) > n_jobs(again) == 0
    for result in (resumed, again):
        pd.testing.assert_frame_equal(result, tuned, check_exact=True)


def test_a_lost_node_loses_nothing(cluster: Native, tuned: pd.DataFrame) -> None:
    import ray

    (second,) = cluster.worker_nodes
    # While this holds the first node's core, the jobs go to the second.
    holder = ray.remote(num_cpus=1, resources={"node:__internal_head__": 0.01})(
        type("Holder", (), {})
    ).remote()
    ray.get(holder.__ray_ready__.remote())

    def lose_node(_: psutil.Process) -> None:
        cluster.remove_node(second)
        ray.kill(holder)

    with once_busy(second, lose_node):
        pd.testing.assert_frame_equal(tune(), tuned, check_exact=True)
