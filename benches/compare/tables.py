"""Runs the command for the rows that rerun a paper's tables."""

import io
import subprocess
import sys
from pathlib import Path

import pandas as pd

from contenders import DATA, Bench
from sets import ALL_OF_M5

# The papers' M5 test ends here. Our data goes on for one more window.
M5_TEST_END = "2016-05-22"
M5_EVENTS = ["event_type_1", "event_type_2", "snap_CA", "snap_TX", "snap_WI"]


def table(bench: Bench, *arguments: str) -> pd.DataFrame:
    """What the command writes."""
    print(*arguments, file=sys.stderr)
    result = subprocess.run([bench.command, *arguments], check=False, capture_output=True, encoding="utf-8")
    if result.returncode:
        sys.exit(result.stderr)
    return pd.read_csv(io.StringIO(result.stdout))


def saved(bench: Bench, bottom: pd.DataFrame) -> Path:
    path = bench.scratch / "data.csv"
    bottom.to_csv(path)
    return path


def m5_items(bench: Bench, every: int) -> tuple[pd.DataFrame, list[str]]:
    """One item in `every` in all stores, or at full size all, and flags for their prices and events."""
    bottom = ALL_OF_M5.bottom()
    labels = bottom.index.get_level_values("item_id")
    items = labels.unique().sort_values()[:: 1 if bench.is_full else every]
    prices, events = bench.scratch / "prices.csv", bench.scratch / "events.csv"
    all_prices = pd.read_csv(DATA / "m5" / "prices.csv")
    all_prices[all_prices["item_id"].isin(items)].to_csv(prices, index=False)
    pd.read_csv(DATA / "m5" / "events.csv", index_col="date")[M5_EVENTS].to_csv(events)
    return bottom[labels.isin(items)], [f"--with={prices}", f"--with={events}"]


def beside(ours: float, published: float | None, decimals: int = 3) -> str:
    """Our figure, with any of the paper's in brackets."""
    return f"{ours:.{decimals}f}" + ("" if published is None else f" ({published:.{decimals}f})")
