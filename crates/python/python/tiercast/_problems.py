"""Refusals as exceptions, and warnings as Python's own."""

import contextlib
import sys
import warnings
from collections.abc import Iterator
from types import FrameType

from . import _engine
from ._flags import with_keywords


class TiercastError(ValueError):
    """Data or keywords that cannot be used. `message` says what is wrong, and `hint` what to try."""

    def __init__(self, message: str, hint: str) -> None:
        super().__init__(message, hint)
        self.message = message
        self.hint = hint

    def __str__(self) -> str:
        return f"{self.message}\nhint: {self.hint}"


class TiercastWarning(UserWarning):
    """Something that may make the results other than you meant."""


TiercastError.__module__ = TiercastWarning.__module__ = "tiercast"


@contextlib.contextmanager
def refusals() -> Iterator[None]:
    """Has the engine's refusals speak of keywords, and not of flags."""
    try:
        yield
    except _engine.Refusal as refusal:
        raise TiercastError(*map(with_keywords, refusal.args)) from None


def warn(message: str) -> None:
    """Warns at the line that called this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, TiercastWarning, stacklevel=level)
