"""A function for each command. Those keywords that most calls need are spelled out, and any flag is one."""

import json
import os
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias, cast

from typing_extensions import TypeVar

from . import _engine
from ._arguments import Arguments
from ._flags import flags_of, with_keywords
from ._frames import Frame, Native
from ._problems import TiercastError, refusals
from ._running import Executor, Progress, run
from ._tags import Tags, tags_of, with_levels_named

Path: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = Frame | Path
Names: TypeAlias = str | Sequence[str] | None
# A path says nothing of the kind of frame that comes back.
Like = TypeVar("Like", bound=Frame, default=Any)
Function = TypeVar("Function", bound=Callable[..., object])

COMMON = """
`data` is a pandas, polars or Arrow table, or the path of any file that Tiercast reads. A table comes back as
the same kind, with the types of its keys and dates, and a path gives a pandas one if that is installed.
Warnings are raised as `TiercastWarning`, `tiercast.notes(result)` has all that was said, and a refusal is a
`TiercastError` with a `hint`.

A keyword that repeats takes a list, one of NAME=VALUE takes a dict, and a FILE may be a table too.

- `progress`:
    Whether to show a bar, or a function of the stage and the share done [default: in a terminal or Jupyter]
"""
PARALLEL = """- `executor`:
    "ray" sends the work to the Ray cluster in use [default: "threads"]
"""
TAGS = """- `tags`:
    The names of the levels of hierarchy=, each with its ids, as hierarchicalforecast has them
"""


def documented(function: Function) -> Function:
    """Ends the docstring with the command's own help."""
    names = function.__annotations__
    text = COMMON + (PARALLEL if "executor" in names else "") + (TAGS if "tags" in names else "")
    for flag in flags_of(function.__name__).values():
        if flag.name != "json":
            value = "|".join(flag.choices) or flag.value or "True"
            lines = textwrap.wrap(
                with_keywords(flag.help), 96, initial_indent="    ", subsequent_indent="    "
            )
            text += "\n".join([f"- `{flag.keyword}={value}`:", *lines, ""])
    function.__doc__ = f"{function.__doc__}\n{textwrap.indent(text, '    ')}"
    return function


def table_of(command: str, given: Mapping[str, Any]) -> Native:
    """`given` has a function's own arguments by name."""
    keywords = {**given, **given["flags"]}
    data, tags, _ = keywords.pop("data"), keywords.pop("tags", None), keywords.pop("flags")
    if keywords.get("print_notebook"):
        flags = {name: value for name, value in keywords.items() if name not in ("executor", "progress")}
        with refusals():
            return json.loads(_engine.notebook(Arguments(command, data, flags).line, None))
    if tags is not None and keywords.get("hierarchy") is None:
        raise TiercastError(
            "tags= names the levels of a hierarchy, and there is none.", "Give S_df as hierarchy=."
        )
    output = run(command, data, keywords, () if tags is None else ["id-tags"])
    if command == "inspect":
        return json.loads(output.files[0])
    table = output.table()
    return output.likeness.frame(
        table if tags is None else with_levels_named(table, tags_of(output.table(1)), tags)
    )


@documented
def inspect(
    data: Table, *, structure: str | None = None, progress: Progress = None, **flags: object
) -> dict[str, Any]:
    """Says how the data is read, as the fields of `inspect --json`."""
    flags["json"] = True
    return dict(table_of("inspect", locals()))


@documented
def forecast(
    data: Like | Path,
    *,
    structure: str | None = None,
    horizon: int | None = None,
    model: Names = None,
    reconcile: Names = None,
    intervals: float | Sequence[float] | None = None,
    table: str | None = None,
    tags: Tags | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
    **flags: object,
) -> Like:
    """Forecasts every series on every level, so that they add up.

    The table has `level`, the keys, `date`, `model`, `reconciler` and `forecast`, and for `intervals=80` also
    `lo_80` and `hi_80`. A key is null where it is summed over.
    """
    return cast("Like", table_of("forecast", locals()))


@documented
def reconcile(
    data: Like | Path,
    base: Table,
    *,
    structure: str | None = None,
    hierarchy: Table | None = None,
    reconcile: Names = None,
    intervals: float | Sequence[float] | None = None,
    table: str | None = None,
    tags: Tags | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
    **flags: object,
) -> Like:
    """Makes your own forecasts add up, and returns them as `forecast` does.

    `base` has the keys, `date` and `forecast`, or else `unique_id`, `ds` and a model's column. Its rows
    within the history are fitted values, which MinT learns from.
    """
    return cast("Like", table_of("reconcile", locals()))


@documented
def evaluate(
    data: Like | Path,
    *,
    structure: str | None = None,
    horizon: int | None = None,
    model: Names = None,
    reconcile: Names = None,
    windows: int | None = None,
    metric: Names = None,
    base: Table | None = None,
    tags: Tags | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
    **flags: object,
) -> Like:
    """Scores forecasts on held-out periods: `model`, `reconciler`, `level`, `metric` and `value`."""
    return cast("Like", table_of("evaluate", locals()))


@documented
def track(
    data: Like | Path,
    forecast: Table | Sequence[Table],
    *,
    structure: str | None = None,
    metric: Names = None,
    tags: Tags | None = None,
    progress: Progress = None,
    **flags: object,
) -> Like:
    """Scores earlier results of `forecast` on the periods that now have actuals.

    The table has `source`, `level`, `lag`, `metric` and `value`.
    """
    return cast("Like", table_of("track", locals()))


@documented
def tune(
    data: Like | Path,
    *,
    structure: str | None = None,
    horizon: int | None = None,
    model: str | None = None,
    trials: int | None = None,
    teacher: Names = None,
    store: Path | None = None,
    tags: Tags | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
    **flags: object,
) -> Like:
    """Searches a model's settings with H-Pro, and scores each way of choosing among them.

    The table has `selector`, `level`, `metric` and `value`. `table="trials"` gives the trials instead.
    """
    return cast("Like", table_of("tune", locals()))


@documented
def stress(
    data: Like | Path,
    *,
    structure: str | None = None,
    horizon: int | None = None,
    model: Names = None,
    reconcile: Names = None,
    samples: int | None = None,
    store: Path | None = None,
    tags: Tags | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
    **flags: object,
) -> Like:
    """Scores models again on data that has been changed in many ways, after RHiOTS.

    The table has `model`, `reconciler`, `transform`, `intensity`, `sample`, `level`, `metric` and `value`.
    """
    return cast("Like", table_of("stress", locals()))
