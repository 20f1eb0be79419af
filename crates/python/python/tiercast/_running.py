"""Runs a command to its end, with a progress bar, and stops it on Ctrl-C."""

import contextlib
import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import pyarrow as pa
import pyarrow.parquet as pq
from tqdm import tqdm

from . import _engine
from ._arguments import Arguments
from ._flags import with_keywords
from ._frames import Origin
from ._problems import TiercastError, refusals, warn
from ._ray import Ray
from ._results import Likeness, usual_kind

Executor: TypeAlias = Literal["threads", "ray"]
Progress: TypeAlias = bool | Callable[[str, float], object] | None

# The seconds between looks at a run.
TURN = 0.1


@dataclass
class Output:
    # Parquet files, or the JSON of `inspect`.
    files: list[bytes]
    likeness: Likeness

    def table(self, position: int = 0) -> pa.Table:
        return pq.ParquetFile(pa.BufferReader(self.files[position])).read()


def run(command: str, data: object, keywords: Mapping[str, object], others: Sequence[str] = ()) -> Output:
    """`keywords` has the flags, `executor` and `progress`. `others` names further tables of the same run."""
    flags = dict(keywords)
    executor, progress = flags.pop("executor", None), flags.pop("progress", None)
    if executor not in (None, "threads", "ray"):
        raise TiercastError(f"There is no executor {executor!r}.", 'Choose "threads" or "ray".')
    arguments = Arguments(command, data, flags)
    with refusals():
        # Bad keywords should not cost the start of a cluster.
        _engine.notebook(arguments.line, None)
        ray = Ray() if executor == "ray" else None
        started = _engine.Run(arguments.line, arguments.frames, list(others), ray.n_cores if ray else 0)
        arguments.frames.clear()
        follow(started, ray, progress)
        files, columns = started.output()
    said = [(is_warning, with_keywords(text)) for is_warning, text in started.notes()]
    for is_warning, text in said:
        if is_warning:
            warn(text)
    notes = [text for _, text in said] + ([ray.note()] if ray else [])
    roles = {column["name"]: column["role"] for column in json.loads(columns)}
    return Output(files, Likeness(arguments.origin or Origin(usual_kind()), roles, flags, notes))


def follow(started: _engine.Run, ray: Ray | None, progress: object) -> None:
    try:
        with reporter(progress) as report:
            while not started.wait(0 if ray and ray.tickets else TURN):
                if ray:
                    ray.exchange(started, TURN)
                report(*started.progress())
    finally:
        started.cancel()
        if ray:
            ray.cancel()


@contextlib.contextmanager
def reporter(progress: object) -> Iterator[Callable[[str, float], object]]:
    if callable(progress):
        yield progress
        return
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    is_shown = is_watched if progress is None else bool(progress)
    style = "{desc:18} {bar:30} {percentage:.0f}%, {remaining} left"
    with tqdm(total=1, bar_format=style, delay=1, miniters=0, leave=False, disable=not is_shown) as bar:

        def report(stage: str, share: float) -> None:
            bar.set_description_str(stage, refresh=False)
            bar.update(max(0.0, min(share, 0.999) - bar.n))

        yield report
