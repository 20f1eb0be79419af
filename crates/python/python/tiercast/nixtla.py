"""The tables of statsforecast and hierarchicalforecast, so that one step of such a pipeline can be swapped.

Each function takes the keywords of `tiercast.forecast` too, and returns the kind of frame that it was given.
"""

import re
from typing import cast

import numpy as np
import numpy.typing as npt
import pyarrow as pa

from ._commands import Like, Names, Path, Table
from ._frames import Frame, to_arrow
from ._problems import TiercastError
from ._running import run
from ._tags import tags_of

__all__ = ["aggregate", "forecast", "reconcile"]

ID_COLUMNS = ["unique_id", "ds"]
BOUND = re.compile(r".*-(lo|hi)-[\d.]+")


def aggregate(data: Like | Path, **flags: object) -> tuple[Like, Like, dict[str, npt.NDArray[np.object_]]]:
    """Sums any data up its structure, and gives `Y_df`, `S_df` and `tags`."""
    keywords = {**flags, "model": "naive", "reconcile": "none", "table": "id-history"}
    output = run("forecast", data, keywords, ["id-matrix", "id-tags"])
    history, matrix = (output.likeness.frame(output.table(position)) for position in (0, 1))
    return history, matrix, {level: np.array(ids, object) for level, ids in tags_of(output.table(2)).items()}


def forecast(
    Y_df: Like | Path, S_df: Table | None = None, *, model: Names = None, **flags: object
) -> tuple[Like, Like]:
    """Gives base forecasts of every series and their fitted values, as `Y_hat_df` and `Y_fitted_df`.

    They are not reconciled, and each model has a column of its name. Without `S_df`, the data may be any that
    `aggregate` takes, and the ids are the same as there.
    """
    keywords = {**flags, "hierarchy": S_df, "model": model, "reconcile": "none", "table": "id-forecasts"}
    output = run("forecast", Y_df, keywords, ["id-fitted"])
    tables = (output.table(position) for position in (0, 1))
    named = (own.rename_columns([name.replace("/none", "") for name in own.column_names]) for own in tables)
    forecasts, fitted = map(output.likeness.frame, named)
    return forecasts, fitted


def reconcile(Y_hat_df: Frame, S_df: Table, Y_df: Like, *, reconcile: Names = None, **flags: object) -> Like:
    """Reconciles each model's column of `Y_hat_df`, and adds a column `MODEL/RECONCILER` for each pair.

    `Y_df` has the history as `y`, and for MinT each model's fitted values under its name.
    """
    (forecasts, _), (history, origin) = to_arrow(Y_hat_df), to_arrow(Y_df)
    for name, table, needed in [("Y_hat_df", forecasts, ID_COLUMNS), ("Y_df", history, [*ID_COLUMNS, "y"])]:
        if lacking := [column for column in needed if column not in table.column_names]:
            raise TiercastError(f'{name} has no column "{lacking[0]}".', f"Give it {', '.join(needed)}.")
    models = [
        name
        for name in forecasts.column_names
        if name not in [*ID_COLUMNS, "y"] and not BOUND.fullmatch(name)
    ]
    if not models:
        raise TiercastError("Y_hat_df has no forecasts.", "Give it a column for each model.")
    reconcilers = [reconcile] if isinstance(reconcile, str) else list(reconcile or ["auto"])
    columns, notes = {}, []
    for model in models:
        schema = pa.schema([("unique_id", pa.string()), history.field("ds"), (model, pa.float64())])
        parts = [
            own.select(schema.names).cast(schema) for own in (history, forecasts) if model in own.column_names
        ]
        keywords = {**flags, "base": pa.concat_tables(parts), "hierarchy": S_df, "table": "id-forecasts"}
        keywords["reconcile"] = list(dict.fromkeys(["none", *reconcilers]))
        output = run("reconcile", history.select([*ID_COLUMNS, "y"]), keywords)
        table = output.table()
        for name, values in zip(table.column_names, table.columns, strict=True):
            columns[
                name if name in ID_COLUMNS else model + name.removeprefix("base").replace("/none", "")
            ] = values
        notes += [note for note in output.likeness.notes if note not in notes]
    output.likeness.origin, output.likeness.notes = origin, notes
    return cast("Like", output.likeness.frame(pa.table(columns)))
