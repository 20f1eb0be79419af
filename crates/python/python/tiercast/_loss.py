"""The sparse hierarchical loss, for boosters other than Tiercast's own."""

from typing import TypeAlias

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from . import _engine
from ._frames import Frame, Native, to_arrow
from ._problems import TiercastError, refusals

Vector: TypeAlias = npt.NDArray[np.float64]

UNITS = ("day", "week", "month", "quarter", "year")


class HierarchicalLoss:
    """The loss of Sprangers, Wadman, Schelter and de Rijke, as an objective for LightGBM and XGBoost.

    `rows` has the keys and the date of each training row, in the order that the booster gets them. Any
    order serves, and a series may lack periods. `structure` says how the keys nest and cross, and `time`
    names the dates.

    `levels` chooses and weighs the levels, as in "total+state@2+bottom"; by default all count alike.
    `spans` does the same for sums over time, as in "day+week" or "1+4", where a number counts periods back
    from the last.

    >>> loss = tiercast.HierarchicalLoss(train, structure="state/store * item", time="date")
    >>> lightgbm.train({"objective": loss}, lightgbm.Dataset(X, y))
    >>> xgboost.train({}, xgboost.DMatrix(X, y), obj=loss)
    >>> lightgbm.LGBMRegressor(objective=loss).fit(X, y)

    A booster's step overshoots an error that all series share by about the number of levels, so keep its
    learning rate below one over that number.
    """

    def __init__(
        self, rows: Frame, *, structure: str, time: str, levels: str | None = None, spans: str | None = None
    ) -> None:
        table, _ = to_arrow(rows)
        with refusals():
            keys = [plain_column(table, name) for name in _engine.keys_of(structure)]
            times = plain_column(table, time)
            if times.null_count or not len(times):
                raise TiercastError(f'Column "{time}" lacks dates.', "Give every training row its period.")
            periods = times.unique().sort()
            self._arguments = (
                structure,
                [codes_of(key, key.unique()).tobytes() for key in keys],
                codes_of(times, periods).tobytes(),
                None if levels is None else _engine.weights_of(levels),
                [(groups_of(periods, name), weight) for name, weight in _engine.weights_of(spans or "1")],
            )
            self._loss = _engine.Loss(*self._arguments)
        self._n_rows = len(times)
        # XGBoost's estimators ask a function for its name.
        self.__name__ = "hierarchical"

    def __call__(self, first: npt.ArrayLike, second: Native) -> tuple[Vector, Vector]:
        """The gradient and the hessian, from `(predictions, dataset)` or `(actuals, predictions)`."""
        if not hasattr(second, "get_label"):
            return self._slopes(first, second)[1]
        weights = second.get_weight()
        if weights is not None and len(weights):
            raise TiercastError(
                "The hierarchical loss takes no weights for rows.", "Weigh its levels instead."
            )
        return self._slopes(second.get_label(), first)[1]

    def value(self, actuals: npt.ArrayLike, predictions: npt.ArrayLike) -> float:
        """The loss itself. With the bottom level alone it is half the squared errors."""
        return self._slopes(actuals, predictions)[0]

    def _slopes(
        self, actuals: npt.ArrayLike, predictions: npt.ArrayLike
    ) -> tuple[float, tuple[Vector, Vector]]:
        actual, predicted = (np.asarray(values, np.float64).ravel() for values in (actuals, predictions))
        for count in {len(actual), len(predicted)} - {self._n_rows}:
            raise TiercastError(
                f"The loss was made for {self._n_rows:,} rows, and was given {count:,}.",
                "Make it from just the rows that the booster trains on.",
            )
        errors = (predicted - actual).astype(np.float32)
        if not np.isfinite(errors).all():
            raise TiercastError(
                "Some actuals or predictions are not numbers.",
                "Leave out the rows that have no actual. If training has diverged, lower the learning rate.",
            )
        value, slopes = self._loss.slopes(errors.tobytes())
        gradient, hessian = np.frombuffer(slopes, np.float32).reshape(-1, 2).T
        return value, (gradient.astype(np.float64), hessian.astype(np.float64))

    # Boosters copy and pickle their settings.
    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_loss"}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self._loss = _engine.Loss(*self._arguments)


def plain_column(table: pa.Table, name: str) -> pa.Array:
    if name not in table.column_names:
        raise TiercastError(
            f'The rows have no column "{name}".', f"They have {', '.join(table.column_names)}."
        )
    column = table[name].combine_chunks()
    return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column


def codes_of(values: pa.Array, distinct: pa.Array) -> npt.NDArray[np.uint32]:
    return np.asarray(pc.index_in(values, distinct), np.uint32)


def groups_of(periods: pa.Array, span: str) -> list[int]:
    """The group that each period falls in."""
    if span.isdecimal() and int(span) > 0:
        spare = -len(periods) % int(span)
        return [(period + spare) // int(span) for period in range(len(periods))]
    if span not in UNITS or not pa.types.is_temporal(periods.type):
        hint = f"Give a number of periods, or for a column of dates one of {', '.join(UNITS)}."
        raise TiercastError(f'The loss cannot use the span "{span}" on these rows.', hint)
    starts = pc.floor_temporal(periods, unit=span)
    return [int(code) for code in codes_of(starts, starts.unique())]
