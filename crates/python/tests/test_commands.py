"""Each function gives its command's table, digit for digit, and speaks as Python does."""

import json
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest

import tiercast
from support import STRUCTURE, assert_same, command, sales
from tiercast._flags import with_keywords

SALES = sales()


@pytest.fixture
def path(tmp_path: Path) -> Path:
    SALES.to_csv(tmp_path / "sales.csv", index=False)
    return tmp_path / "sales.csv"


@pytest.mark.parametrize(
    ("name", "keywords", "flags"),
    [
        ("forecast", {"intervals": [80, 95]}, "--intervals 80,95"),
        (
            "forecast",
            {
                "model": ["theta", "snaive"],
                "where": {"store": [11, 21]},
                "non_negative": True,
                "bottom": True,
            },
            "--model theta --model snaive --where store=11 --where store=21 --non-negative --bottom",
        ),
        (
            "forecast",
            {"model": "drift", "table": "wide", "clean": False},
            "--model drift --table wide --clean off",
        ),
        (
            "evaluate",
            {"model": "theta", "windows": 2, "by": "window", "level_weights": {"total": 2, "bottom": 1}},
            "--model theta --windows 2 --by window --level-weights total@2+bottom",
        ),
        (
            "tune",
            {"model": "croston", "teacher": "snaive", "trials": 3},
            "--model croston --teacher snaive --trials 3",
        ),
        (
            "stress",
            {"model": "snaive", "samples": 1, "transform": "jitter", "threads": 1},
            "--model snaive --samples 1 --transform jitter",
        ),
    ],
)
def test_a_frame_gives_the_digits_of_the_command(
    path: Path, name: str, keywords: dict[str, object], flags: str
) -> None:
    result = getattr(tiercast, name)(SALES, structure=STRUCTURE, **keywords)
    assert_same(result, command(name, path, "--structure", STRUCTURE, *flags.split()))


def test_results_serve_as_further_files(path: Path) -> None:
    folder = path.parent
    base = tiercast.forecast(
        SALES, structure=STRUCTURE, model="theta", reconcile="none", out=folder / "base.csv"
    )
    assert_same(base, pd.read_csv(folder / "base.csv", float_precision="round_trip"))
    expected = command(
        "reconcile", path, "--structure", STRUCTURE, "--base", folder / "base.csv", "--reconcile=ols"
    )
    assert_same(tiercast.reconcile(SALES, base, structure=STRUCTURE, reconcile="ols"), expected)

    cuts = [SALES[SALES["month"] < end] for end in ("2024-01-01", "2024-07-01")]
    plans = [
        tiercast.forecast(cut, structure=STRUCTURE, model="theta", out=folder / f"{len(cut)}.csv")
        for cut in cuts
    ]
    olds = [f"--forecast={folder / str(len(cut))}.csv" for cut in cuts]
    assert_same(
        tiercast.track(SALES, plans, structure=STRUCTURE),
        command("track", path, "--structure", STRUCTURE, *olds),
    )


def test_covariates_scenarios_and_overrides_may_be_frames(path: Path) -> None:
    months = pd.date_range("2020-01-01", periods=72, freq="MS")
    frames = {"prices": pd.DataFrame({"month": months, "price": 5.0 + months.month * months.year % 3})}
    frames["dear"] = frames["prices"].tail(12).assign(price=9.5)
    frames["overrides"] = pd.DataFrame({"region": ["North"], "date": [months[61]], "change": ["+10%"]})
    files = {name: path.with_name(f"{name}.csv") for name in frames}
    for name, frame in frames.items():
        frame.to_csv(files[name], index=False)
    flags = ["--with", files["prices"], f"--scenario=dear={files['dear']}", "--overrides", files["overrides"]]
    expected = command("forecast", path, "--structure", STRUCTURE, "--model=theta", *flags)
    for given in (frames, files):
        further = {
            "with_": given["prices"],
            "scenario": {"dear": given["dear"]},
            "overrides": given["overrides"],
        }
        assert_same(tiercast.forecast(SALES, structure=STRUCTURE, model="theta", **further), expected)  # type: ignore[arg-type]


def test_a_path_gives_pandas_and_inspect_gives_its_fields(path: Path) -> None:
    result = tiercast.forecast(path, model="naive")
    assert result["date"].dtype.kind == "M"
    assert_same(result, command("forecast", path, "--model=naive"))
    read = tiercast.inspect(SALES, structure=STRUCTURE)
    assert (read["periods"], read["series"], read["first"]) == (60, 24, "2020-01-01")
    assert json.dumps(tiercast.forecast(SALES, horizon=7, print_notebook=True)).count('"horizon": 7') == 1


def test_a_refusal_has_a_hint_in_keywords() -> None:
    with pytest.raises(tiercast.TiercastError, match="too short to score") as refused:
        tiercast.evaluate(SALES, model="naive", windows=9)
    assert refused.value.hint.endswith("Try windows=4")
    assert refused.value.hint in str(refused.value)
    with pytest.raises(tiercast.TiercastError, match=r"invalid value 'soon' for 'horizon='"):
        tiercast.forecast(SALES, horizon="soon")  # type: ignore[arg-type]
    with pytest.raises(tiercast.TiercastError, match='Add table="stock"'):
        tiercast.forecast(SALES, lead_time=2)
    with pytest.raises(tiercast.TiercastError, match=r"absent\.csv cannot be read"):
        tiercast.forecast("absent.csv")
    with pytest.raises(tiercast.TiercastError, match="no executor"):
        tiercast.forecast(SALES, executor="dask")  # type: ignore[arg-type]
    with pytest.raises(tiercast.TiercastError):
        tiercast.forecast(SALES.head(0))


@pytest.mark.parametrize(
    ("data", "keywords", "message"),
    [
        (SALES, {"horizons": 3}, "Did you mean horizon="),
        (SALES, {"season": [4, 12]}, "takes one value"),
        (SALES, {"bottom": "no"}, "True or False"),
        (SALES, {"out": SALES}, "takes a path"),
        (SALES, {"time": SALES}, "takes no table"),
        ([1, 2, 3], {}, "not list"),
    ],
)
def test_a_misused_keyword_is_a_type_error(
    data: pd.DataFrame, keywords: dict[str, object], message: str
) -> None:
    with pytest.raises(TypeError, match=message):
        tiercast.forecast(data, **keywords)  # type: ignore[arg-type]


def test_a_warning_points_at_the_caller_and_is_among_the_notes() -> None:
    with pytest.warns(tiercast.TiercastWarning, match="intervals= has no effect") as caught:
        result = tiercast.forecast(SALES, model="naive", table="wide", intervals=80)
    assert caught[0].filename == __file__
    assert str(caught[0].message) in tiercast.notes(result) == result.attrs["notes"]


def test_flags_become_keywords_and_the_users_text_stays() -> None:
    said = """"a --time b" is odd. [Keep it: --keep-totals --where 'x=a b'] See --with and --covariate."""
    assert (
        with_keywords(said)
        == '"a --time b" is odd. [Keep it: keep_totals=True where="x=a b"] See with_= and covariate=.'
    )


def test_the_help_lists_every_flag() -> None:
    assert "with_=FILE" in str(tiercast.forecast.__doc__)
    assert "search=random|grid|tpe" in str(tiercast.tune.__doc__)


LONG = {"model": "trees", "trials": 500, "teacher": "snaive", "threads": 1}


def test_other_threads_run_while_progress_is_reported() -> None:
    stages, other = [], threading.Thread(target=tiercast.inspect, args=[SALES])

    def follow(stage: str, share: float) -> None:
        stages.append(stage)
        if share > 0:
            other.start()
            other.join()
            raise InterruptedError

    with pytest.raises(InterruptedError):
        tiercast.tune(SALES, progress=follow, **LONG)  # type: ignore[arg-type]
    assert "Fitting" in stages[-1]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signal")
def test_ctrl_c_stops_the_work_and_leaves_the_session_usable(path: Path) -> None:
    script = f"""
import psutil, time, tiercast
tiercast.inspect({str(path)!r})
try:
    tiercast.tune({str(path)!r}, progress=True, **{LONG})
except KeyboardInterrupt:
    while psutil.Process().cpu_percent(0.2) > 5:
        pass
    print(len(tiercast.forecast({str(path)!r}, model="naive", horizon=1, structure="region")))
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        assert child.stderr is not None
        shown = b""
        while b"left" not in shown and child.poll() is None:
            shown += child.stderr.read(1)
        child.send_signal(signal.SIGINT)
        try:
            assert child.communicate(timeout=60)[0].strip() == b"3"
        finally:
            child.kill()
    assert b"%" in shown
