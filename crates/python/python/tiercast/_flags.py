"""The command's flags, as the engine lists them, and what each is called in Python."""

import functools
import json
import keyword
import re
import shlex
from dataclasses import dataclass

from . import _engine

COMMANDS = ("inspect", "forecast", "reconcile", "evaluate", "track", "tune", "stress")


@dataclass(frozen=True)
class Flag:
    name: str
    # What its value stands for, such as FILE. A switch has none.
    value: str | None
    choices: list[str]
    repeats: bool
    needs_value: bool
    help: str

    @property
    def keyword(self) -> str:
        plain = self.name.replace("-", "_")
        return f"{plain}_" if keyword.iskeyword(plain) else plain

    @property
    def is_path(self) -> bool:
        return bool(re.search(r"\b(FILE|BASE|OLD)\b", self.value or ""))

    @property
    def takes_frame(self) -> bool:
        return self.is_path and self.name not in ("out", "store")


@functools.cache
def flags_of(command: str) -> dict[str, Flag]:
    """By their keywords."""
    flags = (Flag(**fields) for fields in json.loads(_engine.flags(command)))
    return {flag.keyword: flag for flag in flags}


# The user's own text, in quotes, or else a flag with the word after it, which may be its value.
MENTION = re.compile(
    r'"[^"]*"|(?<![\w-])--(?P<name>[a-z][a-z-]*)'
    r"(?:\[?[ =]<[^>]*>\]?| (?!--)(?P<word>(?:'[^']*'|\\')+|[\w/:=,.-]*[\w=])(?P<ends>(?=]|$| --| or --))?)?"
)


def with_keywords(text: str) -> str:
    """Rewrites `--date-order dmy` in a note or a hint as `date_order="dmy"`."""
    flags = [flag for command in COMMANDS for flag in flags_of(command).values()]

    def rewrite(match: re.Match[str]) -> str:
        namesakes, word = [flag for flag in flags if flag.name == match["name"]], match["word"]
        if not namesakes:
            return match[0]
        flag = namesakes[0]
        rest = f" {word}" if word else ""
        if flag.value is None:
            return f"{flag.keyword}=True{rest}"
        if word in (None, "and", "or"):
            return f"{flag.keyword}={rest}"
        is_choice = flag.name == "model" or any(word in own.choices for own in namesakes)
        if not (is_choice or match["ends"] is not None or word[0] == "'"):
            return f"{flag.keyword}={rest}"
        value = "".join(shlex.split(word))
        is_count = flag.value == "N" and value.isdigit()
        return f"{flag.keyword}={value if is_count else json.dumps(value, ensure_ascii=False)}"

    return MENTION.sub(rewrite, text) if "--" in text else text
