"""Prints a row's times, and how its ratios stand against their targets."""

from collections.abc import Callable
from typing import NamedTuple

from contenders import Outcome
from panel import Matrix


class Target(NamedTuple):
    """The ratio that Tiercast in Chromium must reach, and the one that it should."""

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
    print_table(title, rows)


def print_table(title: str, rows: list[list[str]]) -> None:
    """Prints Markdown. The first row is the header."""
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    print(f"\n{title}\n")
    for row in [rows[0], ["-" * width for width in widths], *rows[1:]]:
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


def print_cost(what: str, ours: Outcome, other: Outcome, target: Target) -> None:
    """Judges a time as a multiple of another's, where the target is the most that it may be."""
    print_limit(f"{what}, in time", ours.seconds / other.seconds, "×", target)


def print_limit(what: str, value: float, unit: str, target: Target) -> None:
    """Judges a value, where the target is the most that it may be."""
    required, goal = (f"{most}{unit}: {'met' if value <= most else 'NOT met'}" for most in target)
    print(f"{what}: {value:.2f}{unit}. Required {required}. Goal {goal}.")
