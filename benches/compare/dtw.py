"""Banded DTW over all pairs of Tourism-L's bottom series, against dtaidistance's C code."""

import re
from collections.abc import Callable

import numpy as np

from contenders import CORES, Bench, Job, Outcome
from panel import Matrix
from report import Target, print_cost, print_table
from sets import SETS

# dtaidistance counts the diagonal too, so this matches periods up to 19 apart.
WINDOW = 20


def measure(bench: Bench) -> None:
    data, path = SETS["Tourism-L"], bench.scratch / "data.csv"
    bottom = data.bottom()
    bottom.to_csv(path)
    cell = {"kind": "stress", "transforms": [], "compared": len(bottom), "reconcilers": [{"name": "none"}]}
    job = Job(
        {"format": 1, "structure": data.structure, "models": [{"name": "naive"}], "cells": [cell]}, path
    )
    ours = Outcome("Tiercast, Chromium, with start-up and reading", CORES)
    for _ in range(bench.runs):
        seconds, result = bench.study(job, CORES)
        ours.times.append(seconds)
    means = {ours.name: re.findall(r"\d+\.\d+", result["charts"][0]["about"])[-1]}
    peer = bench.peer("dtaidistance, C with OpenMP", lambda: prepare_peer(bottom.to_numpy()))
    if peer:
        means[peer.name] = f"{peer.forecasts.mean():.2f}"
    print_table(
        f"DTW over all pairs of {len(bottom)} series of {bottom.shape[1]} months, on {CORES} cores.",
        [
            ["", "Median", "Range", "Mean distance"],
            *(
                [
                    own.name,
                    f"{own.seconds:.3f} s",
                    f"{min(own.times):.3f} to {max(own.times):.3f}",
                    means[own.name],
                ]
                for own in ([ours, peer] if peer else [ours])
            ),
        ],
    )
    if peer:
        print_cost("Chromium against the peer", ours, peer, Target(required=1, goal=0.5))


def prepare_peer(values: Matrix) -> Callable[[], Matrix]:
    from dtaidistance import dtw

    standard = np.ascontiguousarray((values - values.mean(axis=1)[:, None]) / values.std(axis=1)[:, None])
    return lambda: np.asarray(dtw.distance_matrix_fast(standard, window=WINDOW, compact=True, parallel=True))
