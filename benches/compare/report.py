"""Prints a row's times, and how its ratios stand against their targets."""

from collections.abc import Callable
from typing import NamedTuple

from contenders import Outcome
from panel import Matrix


class Target(NamedTuple):
    """How many times faster Tiercast in Chromium must be, and how many it should be."""

    required: float
    goal: float


def print_times(
    title: str, ours: list[Outcome], peer: Outcome | None, column: str, accuracy: Callable[[Matrix], str]
) -> None:
    """Prints a Markdown table, with a last `column` on each contender's forecasts."""
    rows = [["", "Threads", "Median", "Range", "Runs", "Times faster", column]]
    for outcome in [peer, *ours] if peer else ours:
        rows.append(
            [
                outcome.name,
                str(outcome.threads),
                f"{outcome.seconds:.3f} s",
                f"{min(outcome.times):.3f} to {max(outcome.times):.3f}",
                str(len(outcome.times)),
                f"{peer.seconds / outcome.seconds:.1f}" if peer else "",
                accuracy(outcome.forecasts),
            ]
        )
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    print(f"\n{title}\n")
    for row in rows:
        print("|", " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)), "|")
    print()


def print_verdict(what: str, slow: Outcome, fast: Outcome, target: Target, *, is_level: bool = True) -> None:
    """Judges a ratio of times. It does not count unless the accuracy `is_level`."""
    ratio = slow.seconds / fast.seconds
    required, goal = ("met" if is_level and ratio >= figure else "NOT met" for figure in target)
    caveat = "" if is_level else ", but the accuracy is not level"
    print(
        f"{what}: {ratio:.2f}×{caveat}. Required {target.required}×: {required}. Goal {target.goal}×: {goal}."
    )
