"""Every series of a hierarchy, summed and scored here, so that no contender marks its own work."""

import itertools
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

Matrix: TypeAlias = npt.NDArray[np.float64]
# A series' label for each key, or None where that key is summed over.
Labels = tuple[str | None, ...]


@dataclass(frozen=True)
class Panel:
    """The series, from the total to the bottom, and a row of values for each."""

    keys: list[str]
    dates: list[str]
    series: list[Labels]
    values: Matrix

    @classmethod
    def aggregate(cls, bottom: pd.DataFrame, structure: str) -> "Panel":
        """Sums a table that is indexed by its keys and has a column for each date."""
        chains = [chain.strip().split("/") for chain in structure.split("*")]
        keys = [key for chain in chains for key in chain]
        series: list[Labels] = [(None,) * len(keys)]
        blocks = [bottom.sum().to_numpy()[None, :]]
        for depths in list(itertools.product(*(range(len(chain) + 1) for chain in chains)))[1:]:
            kept = [key for chain, depth in zip(chains, depths, strict=True) for key in chain[:depth]]
            sums = bottom.groupby(level=kept).sum()
            series += [
                tuple(row.get(key) for key in keys) for row in sums.index.to_frame().to_dict("records")
            ]
            blocks.append(sums.to_numpy())
        return cls(keys, list(bottom.columns), series, np.vstack(blocks).astype(np.float64))

    def arrange(self, labels: list[list[str | None]], values: list[float]) -> Matrix:
        """Puts Tiercast's forecasts in this panel's order."""
        if len(labels) != len(self.series):
            raise ValueError(f"Tiercast forecast {len(labels)} series, not {len(self.series)}.")
        row_of = {tuple(own): row for row, own in enumerate(labels)}
        return np.reshape(values, (len(labels), -1))[[row_of[series] for series in self.series]]

    def summing_matrix(self) -> Matrix:
        """Which bottom series each series sums. The bottom series are also its last rows."""
        bottom = np.array([series for series in self.series if None not in series])
        matrix = np.ones((len(self.series), len(bottom)))
        for row, series in zip(matrix, self.series, strict=True):
            for column, label in enumerate(series):
                if label is not None:
                    row *= bottom[:, column] == label
        return matrix

    def rmsse(self, forecasts: Matrix) -> float:
        """The RMSSE of forecasts of the last periods, averaged within each level and then across them."""
        history, actual = np.hsplit(self.values, [-forecasts.shape[1]])
        errors, scales = np.mean((actual - forecasts) ** 2, axis=1), np.mean(np.diff(history) ** 2, axis=1)
        scored = [level[scales[level] > 0] for level in self.levels()]
        return float(np.mean([np.sqrt(errors[level] / scales[level]).mean() for level in scored]))

    def levels(self) -> list[npt.NDArray[np.int64]]:
        """The rows of each level."""
        rows: dict[tuple[bool, ...], list[int]] = {}
        for row, series in enumerate(self.series):
            rows.setdefault(tuple(label is None for label in series), []).append(row)
        return [np.array(level) for level in rows.values()]
