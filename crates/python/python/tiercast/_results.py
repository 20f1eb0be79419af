"""The engine's tables as the kind of frame that was given, with its own types of keys and dates."""

import importlib.util
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ._frames import Column, Kind, Native, Origin, is_of
from ._problems import warn

# These are the engine's own in every table. A key of such a name gets "_key" after it.
OWN_COLUMNS = ("level", "date", "model", "reconciler", "forecast")
NOTES = "tiercast.notes"


def notes(result: Native) -> list[str]:
    """What the command would have said beside a table: each guess, fallback and warning, in order.

    Give it the table as it was returned, since not every library carries them through its operations.
    """
    if isinstance(result, pa.Table):
        return list(json.loads((result.schema.metadata or {}).get(NOTES.encode(), "[]")))
    if isinstance(result, Mapping):
        return [note["message"] for note in result["notes"]]
    if is_of(result, "pandas", "DataFrame"):
        return list(result.attrs.get("notes", []))
    return list(getattr(result, "_tiercast_notes", []))


def usual_kind() -> Kind:
    kinds: list[Kind] = ["pandas", "polars"]
    return next((kind for kind in kinds if importlib.util.find_spec(kind)), "arrow")


@dataclass
class Likeness:
    """Makes the tables of one run like its data."""

    origin: Origin
    # What each of the data's columns was read as.
    roles: Mapping[str, str]
    keywords: Mapping[str, object]
    notes: list[str]

    def frame(self, table: pa.Table) -> Native:
        dtypes = {}
        for position, (name, values) in enumerate(zip(table.column_names, table.columns, strict=True)):
            if pa.types.is_temporal(values.type):
                like = self._time_column()
                restored = like and self._dates(values.combine_chunks(), like.sample)
            elif pa.types.is_string(values.type):
                like = self._key_column(name)
                restored = like and labels_like(values.combine_chunks(), like.sample)
            else:
                continue
            if like is not None and restored is not None:
                table, dtypes[name] = table.set_column(position, name, restored), like.dtype
        if self.origin.kind == "pandas":
            frame = to_pandas(table, dtypes, has_own_periods=self.keywords.get("period") is None)
            frame.attrs["notes"] = self.notes
        elif self.origin.kind == "polars":
            frame = to_polars(table, dtypes)
            frame._tiercast_notes = self.notes
        else:
            frame = table.replace_schema_metadata({NOTES: json.dumps(self.notes)})
        return frame

    def _time_column(self) -> Column | None:
        names = [name for name, role in self.roles.items() if role == "time"]
        return self.origin.header or (self.origin.columns.get(names[0]) if len(names) == 1 else None)

    def _key_column(self, name: str) -> Column | None:
        for own in () if name in OWN_COLUMNS else (name, re.sub("(_key)+$", "", name)):
            if self.roles.get(own) in ("key", "unused"):
                return self.origin.columns.get(own)
        return None

    def _dates(self, dates: pa.Array, sample: pa.Array) -> pa.Array | None:
        """The dates in the type of `sample`, or nothing where that cannot hold them."""
        sample = sample.dictionary_decode() if pa.types.is_dictionary(sample.type) else sample
        kind, has_hours = sample.type, pa.types.is_timestamp(dates.type)
        if pa.types.is_timestamp(kind):
            clock = dates.cast(pa.timestamp(kind.unit))
            return clock if kind.tz is None else self._zoned(clock, kind)
        if pa.types.is_date(kind):
            return None if has_hours else dates.cast(kind)
        if pa.types.is_integer(kind):
            are_years = (sample[0].as_py() or 0) < 10_000 and set(pc.day_of_year(dates).to_pylist()) == {1}
            return pc.year(dates).cast(kind) if are_years else None
        if pa.types.is_string(kind) or pa.types.is_large_string(kind):
            return (pc.strftime(dates, "%Y-%m-%dT%H:%M") if has_hours else dates).cast(kind)
        return None

    def _zoned(self, clock: pa.Array, kind: pa.DataType) -> pa.Array:
        zone = str(self.keywords.get("time_zone") or kind.tz)
        if offset := re.fullmatch(r"([+-])(\d\d):?(\d\d)", zone):
            seconds = int(f"{offset[1]}1") * (3600 * int(offset[2]) + 60 * int(offset[3]))
            return pc.subtract(clock, pa.scalar(seconds, pa.duration("s"))).cast(kind)
        instants = pc.assume_timezone(clock, zone, ambiguous="earliest", nonexistent="latest")
        if pc.count_distinct(instants).as_py() < pc.count_distinct(clock).as_py():
            skipped = clock.filter(pc.not_equal(pc.local_timestamp(instants), clock))[0].as_py()
            message = (
                f"The clocks of {zone} skip {skipped:%Y-%m-%d %H:%M}, and every day gets 24 hours. "
                "That hour's rows are dated an hour later, so two rows of a series have that time."
            )
            self.notes.append(message)
            warn(message)
        return instants.cast(kind)


def labels_like(labels: pa.Array, sample: pa.Array) -> pa.Array | None:
    """The labels in the type of `sample`, or nothing where one such as "(blank)" cannot be."""
    is_coded = pa.types.is_dictionary(sample.type)
    try:
        values = labels.cast(sample.type.value_type if is_coded else sample.type)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None
    if not is_coded:
        return values
    used = values.unique().drop_null()
    categories = pa.concat_arrays(
        [sample.dictionary, used.filter(pc.invert(pc.is_in(used, sample.dictionary)))]
    )
    codes = pc.index_in(values, categories)
    if len(categories) == len(sample.dictionary):
        codes = codes.cast(sample.type.index_type)
    return pa.DictionaryArray.from_arrays(codes, categories, ordered=sample.type.ordered)


def to_pandas(table: pa.Table, dtypes: Mapping[str, Any], *, has_own_periods: bool) -> Native:
    import pandas as pd

    def series(name: str, values: pa.ChunkedArray) -> Native:
        dtype, kind = dtypes.get(name), values.type
        if isinstance(dtype, pd.ArrowDtype):
            return values.to_pandas(types_mapper=pd.ArrowDtype)
        if pa.types.is_dictionary(kind) and isinstance(dtype, pd.CategoricalDtype):
            own = values.to_pandas()
            is_same = len(own.cat.categories) == len(dtype.categories)
            return pd.Series(pd.Categorical.from_codes(own.cat.codes, dtype=dtype)) if is_same else own
        if isinstance(dtype, pd.PeriodDtype):
            return values.to_pandas().dt.to_period(dtype.freq) if has_own_periods else values.to_pandas()
        if dtype is None or isinstance(dtype, pd.CategoricalDtype | pd.SparseDtype | pd.IntervalDtype):
            return (values.cast(pa.timestamp("ns")) if pa.types.is_temporal(kind) else values).to_pandas()
        if dtype.kind in "iub" and values.null_count:
            # NumPy has no empty integer, and a float would change a long id.
            nullable = pd.array(pa.array([], kind).to_numpy(zero_copy_only=False)).dtype
            return values.to_pandas(types_mapper={kind: nullable}.get)
        return values.to_pandas(integer_object_nulls=True).astype(dtype)

    columns = dict(enumerate(map(series, table.column_names, table.columns)))
    return pd.DataFrame(columns).set_axis(table.column_names, axis="columns")


def to_polars(table: pa.Table, dtypes: Mapping[str, Any]) -> Native:
    import polars as pl

    frame = pl.DataFrame(table)
    for name, dtype in dtypes.items():
        if isinstance(dtype, pl.Enum | pl.Categorical) and frame[name].dtype in (pl.Enum, pl.Categorical):
            own = frame[name].cast(pl.String).cast(dtype, strict=False)
            # An enumeration has no room for a new item's label.
            frame = frame.with_columns(own) if own.null_count() == frame[name].null_count() else frame
    return frame
