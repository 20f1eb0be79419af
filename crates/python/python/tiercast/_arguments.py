"""Keywords as a command line, in which a name stands for each frame."""

import difflib
import os
from collections.abc import Iterable, Mapping

from ._flags import Flag, flags_of
from ._frames import Origin, is_frame, to_arrow, to_parquet


class Arguments:
    def __init__(self, command: str, data: object, keywords: Mapping[str, object]) -> None:
        self.line = [command]
        self.frames: dict[str, bytes] = {}
        # What the results should be like: the data, or else the kind of the first frame among the keywords.
        self.origin: Origin | None = None
        if not (is_frame(data) or isinstance(data, str | os.PathLike)):
            raise TypeError(
                f"The data must be a pandas, polars or Arrow table, or a path, not {kind_of(data)}."
            )
        path = self._file("data", data)
        for name, value in keywords.items():
            flag = find_flag(command, name)
            if value is not None:
                self.line += self._words(flag, value)
        self.line += ["--", path]

    def _file(self, name: str, value: object) -> str:
        if isinstance(value, str | os.PathLike):
            path = os.path.expanduser(os.fsdecode(value))
            # The names of frames have no folder and no ending.
            return path if "." in path or os.sep in path else os.path.join(os.curdir, path)
        table, origin = to_arrow(value)
        self.origin = self.origin or (origin if name == "data" else Origin(origin.kind))
        count = sum(known.split(" ")[0] == name for known in self.frames)
        name = f"{name} {count + 1}" if count else name
        self.frames[name] = to_parquet(table)
        return name

    def _words(self, flag: Flag, value: object) -> list[str]:
        if flag.value is None or (value is True and not flag.needs_value):
            if is_frame(value) or value not in (True, False):
                raise TypeError(f"{flag.keyword}= takes True or False, not {kind_of(value)}.")
            return [f"--{flag.name}"] if value else []
        if isinstance(value, bool):
            meant = ("on", "auto") if value else ("off",)
            value = next((choice for choice in flag.choices if choice in meant), value)
        is_sum = "+" in flag.value
        if isinstance(value, Mapping):
            joint = "@" if is_sum else "="
            pairs = ((name, own) for name, values in value.items() for own in each_of(values))
            texts = [f"{name}{joint}{self._text(flag, own)}" for name, own in pairs]
        else:
            texts = [self._text(flag, own) for own in each_of(value)]
        if is_sum:
            texts = ["+".join(texts)]
        if len(texts) > 1 and not flag.repeats:
            raise TypeError(f"{flag.keyword}= takes one value, and was given {len(texts)}.")
        return [f"--{flag.name}={text}" for text in texts]

    def _text(self, flag: Flag, value: object) -> str:
        if flag.is_path and (isinstance(value, str | os.PathLike) or (flag.takes_frame and is_frame(value))):
            # A scenario may be written as NAME=FILE.
            is_pair = isinstance(value, str) and "=" in value and "=" in (flag.value or "")
            return str(value) if is_pair else self._file(flag.name, value)
        if flag.is_path:
            wanted = "a table or a path" if flag.takes_frame else "a path"
            raise TypeError(f"{flag.keyword}= takes {wanted}, not {kind_of(value)}.")
        if is_frame(value):
            raise TypeError(f"{flag.keyword}= takes no table.")
        return str(value).lower() if isinstance(value, bool) else str(value)


def find_flag(command: str, name: str) -> Flag:
    flags = flags_of(command)
    flag = flags.get(name) or flags.get(f"{name}_")
    if flag is None:
        close = "".join(f" Did you mean {own}=?" for own in difflib.get_close_matches(name, flags, n=1))
        raise TypeError(f"{command}() has no keyword {name}=.{close}")
    return flag


def each_of(value: object) -> Iterable[object]:
    is_one = isinstance(value, str | bytes) or is_frame(value)
    return value if isinstance(value, Iterable) and not is_one else [value]


def kind_of(value: object) -> str:
    return type(value).__name__
