"""Automatic ETS against statsforecast, and on two threads against one."""

from dataclasses import replace

from contenders import CORES, Bench, Entry, Job
from one_model import race
from panel import Panel
from report import Target, print_times, print_verdict
from sets import ALL_OF_M5, SETS, DataSet

TWO_THREADS = Target(required=1.7, goal=1.95)
# The target is only for jobs that take longer than this on one thread.
LONG_SECONDS = 5


def measure(bench: Bench) -> None:
    job, panel = race(bench, "ETS")
    if CORES >= 2:
        compare_threads(bench, job, panel)
        compare_threads_at_length(bench, "one M5 store", SETS["M5, a store"])
        compare_threads_at_length(replace(bench, runs=min(bench.runs, 3)), "all of M5", ALL_OF_M5)


def compare_threads(bench: Bench, job: Job, panel: Panel) -> None:
    """Shows what start-up and the browser's compiler cost a short job."""
    jobs = {
        "first call": job,
        "fourth call": replace(job, warm=True),
        "fourth call, fitting alone": replace(job, warm=True, stage="fitting"),
    }
    entries = [
        Entry(job, threads=count, detail=f", {name}") for name, job in jobs.items() for count in (1, 2)
    ]
    outcomes = bench.in_turns(entries, panel)
    print_times(
        "Two threads against one.", outcomes, None, "RMSSE", lambda values: f"{panel.rmsse(values):.4f}"
    )
    for name, one, two in zip(jobs, outcomes[::2], outcomes[1::2], strict=True):
        print(f"{name.capitalize()}: {one.seconds / two.seconds:.2f}×.")


def compare_threads_at_length(bench: Bench, name: str, data: DataSet) -> None:
    """A first call again, of a job in which start-up counts for less."""
    bottom, history = data.bottom(), bench.scratch / "longer.csv"
    bottom.iloc[:, : -data.horizon].to_csv(history)
    cells = [{"kind": "forecast", "reconcilers": [{"name": "none"}]}]
    job = Job(
        {"format": 1, "structure": data.structure, "models": [{"name": "ets"}], "cells": cells}, history
    )
    panel = Panel.aggregate(bottom, data.structure)
    one, two = bench.in_turns([Entry(job, threads=count) for count in (1, 2)], panel)
    print_times(f"ETS on {name}.", [one, two], None, "RMSSE", lambda values: f"{panel.rmsse(values):.4f}")
    if one.seconds > LONG_SECONDS:
        print_verdict("First call", one, two, TWO_THREADS)
