"""Made-up sales, for sizes that no public file here has."""

from pathlib import Path

import numpy as np
import pandas as pd

ROWS_AT_ONCE = 5000


def shops(n_series: int) -> pd.DataFrame:
    """The keys of ten stores in two regions, which sell the same items in ten categories."""
    item, store = np.divmod(np.arange(n_series), 10)
    numbers = {"region": store // 5, "store": store, "category": item % 10, "item": item}
    return pd.DataFrame({key: key[0].upper() + pd.Series(own).astype(str) for key, own in numbers.items()})


def write_sales(path: Path, keys: pd.DataFrame, days: int) -> None:
    """Daily counts, a column a day, with a week and a drifting level. As in M5, most are zero."""
    rng = np.random.default_rng(0)
    dates = pd.date_range("2011-01-29", periods=days).strftime("%Y-%m-%d")
    week = 1 + 0.25 * np.cos(2 * np.pi * np.arange(days) / 7)
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join([*keys.columns, *dates]) + "\n")
        for first in range(0, len(keys), ROWS_AT_ONCE):
            labels = keys.iloc[first : first + ROWS_AT_ONCE].to_numpy().tolist()
            drift = rng.normal(0, 0.5 / np.sqrt(days), (len(labels), days)).cumsum(axis=1)
            sales = rng.poisson(week * np.exp(rng.normal(-0.7, 1.2, (len(labels), 1)) + drift))
            for own, sold in zip(labels, sales.tolist(), strict=True):
                file.write(",".join([*own, *map(str, sold)]) + "\n")
