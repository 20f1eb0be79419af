"""Frames of any library as Arrow tables, and as Parquet in memory, which the engine reads."""

import datetime
import sys
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol, TypeAlias

import pyarrow as pa
import pyarrow.parquet as pq

# These libraries are the user's to install, so their types cannot be named.
Native: TypeAlias = Any
Kind = Literal["pandas", "polars", "arrow"]


class Frame(Protocol):
    """A pandas or polars frame, an Arrow table, or anything else that offers an Arrow stream."""

    def __arrow_c_stream__(self, requested_schema: Native = None) -> object: ...


@dataclass
class Column:
    # Its first value in Arrow, which holds the type and any categories.
    sample: pa.Array
    # The type in the frame's own library.
    dtype: Native = None


@dataclass
class Origin:
    """What a result needs to know of a frame in order to be like it."""

    kind: Kind
    columns: dict[str, Column] = field(default_factory=dict)
    # The dates that head the columns of a wide frame.
    header: Column | None = None


def is_of(value: object, library: str, *names: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, name) for name in names))


def is_frame(value: object) -> bool:
    return (
        hasattr(type(value), "__arrow_c_stream__")
        or is_of(value, "pandas", "DataFrame", "Series")
        or is_of(value, "polars", "LazyFrame")
        or is_sparse_matrix(value)
    )


def is_sparse_matrix(value: object) -> bool:
    return is_of(value, "hierarchicalforecast.utils", "SMatrix")


def to_arrow(frame: Native) -> tuple[pa.Table, Origin]:
    if is_sparse_matrix(frame):
        frame = frame.to_frame()
    if is_of(frame, "pandas", "DataFrame", "Series"):
        return from_pandas(frame)
    if is_of(frame, "polars", "DataFrame", "LazyFrame"):
        frame = frame.lazy().collect()
        return described(frame.to_arrow(), "polars", frame.dtypes)
    table = pa.table(frame)
    return described(table, "arrow", [None] * table.num_columns)


def described(table: pa.Table, kind: Kind, dtypes: list[Native]) -> tuple[pa.Table, Origin]:
    table = table.replace_schema_metadata().unify_dictionaries()
    samples = (column.slice(0, 1).combine_chunks() for column in table.columns)
    return table, Origin(kind, dict(zip(table.column_names, map(Column, samples, dtypes), strict=True)))


def to_parquet(table: pa.Table) -> bytes:
    for position, column in enumerate(table.columns):
        # Parquet would lose the zone of such times.
        if pa.types.is_dictionary(column.type) and pa.types.is_timestamp(column.type.value_type):
            name = table.column_names[position]
            table = table.set_column(position, name, column.cast(column.type.value_type))
    out = pa.BufferOutputStream()
    pq.write_table(table, out, write_statistics=False)
    return bytes(out.getvalue())


def from_pandas(frame: Native) -> tuple[pa.Table, Origin]:
    import pandas as pd

    if isinstance(frame, pd.DataFrame) and frame.columns.nlevels > 1:
        # An unnamed first level tells the measures apart, as after unstack().
        has_measures = frame.columns.names[0] is None and frame.columns.names[1] is not None
        frame = frame.stack(list(range(has_measures, frame.columns.nlevels)), future_stack=True)
        frame = frame.dropna(how="all")
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    columns = index_columns(frame) + [(header_of(label), values) for label, values in frame.items()]
    arrays = [array_of(values) for _, values in columns]
    table = pa.Table.from_arrays(arrays, [name for name, _ in columns])
    table, origin = described(table, "pandas", [values.dtype for _, values in columns])
    dates = [label for label in frame.columns if isinstance(label, pd.Timestamp | pd.Period)]
    if dates:
        first = pd.Series(dates[:1])
        origin.header = Column(array_of(first), first.dtype)
    return table, origin


def index_columns(frame: Native) -> list[tuple[str, Native]]:
    """The levels of the index, but for row numbers and those that are columns too."""
    columns = []
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is None and values.dtype.kind not in "iu":
            columns.append(("index" if frame.index.nlevels == 1 else f"level_{level}", values))
        elif name is not None and name not in frame.columns:
            columns.append((str(name), values))
    return columns


def header_of(label: object) -> str:
    moment = getattr(label, "start_time", label)
    if isinstance(moment, datetime.datetime):
        return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    return str(label)


def array_of(values: Native) -> pa.Array:
    import pandas as pd

    if isinstance(values.dtype, pd.CategoricalDtype):
        codes, categories = values.array.codes, array_of(values.dtype.categories)
        return pa.DictionaryArray.from_arrays(codes, categories, mask=codes < 0, ordered=values.dtype.ordered)
    if isinstance(values.dtype, pd.SparseDtype):
        values = values.array.to_dense()
    elif isinstance(values.dtype, pd.PeriodDtype):
        values = pd.Series(values.array.to_timestamp())
    if not isinstance(values.dtype, pd.IntervalDtype):
        try:
            array = pa.array(values, from_pandas=True)
        except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError, OverflowError):
            pass
        else:
            return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
    # Values of mixed types, or of one that Arrow lacks, are read as a file would show them.
    return pa.array([None if pd.isna(value) is True else header_of(value) for value in values], pa.string())
