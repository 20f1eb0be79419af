"""Small data, and the command to compare with."""

import io
import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[3]
KEYS = ["region", "store", "product"]
STRUCTURE = "region/store * product"
STORES = [("North", 11), ("North", 12), ("South", 21), ("South", 22), ("South", 23)]


def sales(dates: pd.Index | None = None) -> pd.DataFrame:
    """Two products in five numbered stores, by default over five years of months."""
    dates = pd.date_range("2020-01-01", periods=60, freq="MS") if dates is None else dates
    random, steps = np.random.default_rng(1), np.arange(len(dates))
    parts = []
    for region, store in STORES:
        for size, product in enumerate(["tea", "coffee"], 2):
            values = size * (store + 0.1 * steps + 3 * np.sin(steps * np.pi / 6)) + random.normal(
                size=len(steps)
            )
            labels = {"region": region, "store": store, "product": product}
            parts.append(pd.DataFrame({"month": dates, **labels, "units": values}))
    return pd.concat(parts, ignore_index=True)


def command(*arguments: object) -> pd.DataFrame:
    """The command's table, with every digit."""
    program = os.environ.get("TIERCAST_BIN") or ROOT / "target" / "debug" / "tiercast"
    text = subprocess.run([program, *map(str, arguments)], capture_output=True, check=True, text=True).stdout
    return pd.read_csv(io.StringIO(text), float_precision="round_trip")


def assert_same(result: pd.DataFrame, expected: pd.DataFrame) -> None:
    """The same cells, in whatever types."""
    assert list(result.columns) == list(expected.columns)
    assert len(result) == len(expected) > 0
    for name in expected:
        own = result[name]
        if pd.api.types.is_numeric_dtype(expected[name]):
            np.testing.assert_array_equal(
                own.astype("Float64").to_numpy(float, na_value=np.nan), expected[name]
            )
        else:
            texts = own.astype(str).where(own.notna(), "")
            assert list(texts) == list(expected[name].fillna("")), name
