"""hierarchicalforecast's `tags`, which give each level a name and its ids."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

import pyarrow as pa
import pyarrow.compute as pc

from ._problems import warn

Tags: TypeAlias = Mapping[str, Iterable[object]]


def tags_of(table: pa.Table) -> dict[str, list[str]]:
    """From the table `id-tags`."""
    tags: dict[str, list[str]] = {}
    for level, own in zip(*(column.to_pylist() for column in table.columns), strict=True):
        tags.setdefault(level, []).append(own)
    return tags


def with_levels_named(table: pa.Table, own: Tags, given: Tags) -> pa.Table:
    """Gives each of the `own` levels the name of the `given` one that has its ids."""
    named = {frozenset(map(str, ids)): name for name, ids in reversed(list(given.items()))}
    names = {level: named.get(frozenset(map(str, ids)), level) for level, ids in own.items()}
    found = {frozenset(map(str, ids)) for ids in own.values()}
    if lacking := [name for ids, name in named.items() if ids not in found]:
        warn(f"No level has just the ids of these tags, so they name none: {', '.join(lacking)}.")
    if "level" not in table.column_names:
        return table
    renamed = pa.array(list(names.values())).take(pc.index_in(table["level"], pa.array(list(names))))
    return table.set_column(table.column_names.index("level"), "level", pc.coalesce(renamed, table["level"]))
