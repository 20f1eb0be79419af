"""Chronos-2 on one thread, against `chronos-forecasting` on PyTorch."""

import subprocess
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from contenders import Bench, Job, Outcome
from panel import Matrix, Panel
from report import Target, print_cost, print_times, print_verdict
from sets import SETS

REPOSITORY, FILE = "amazon/chronos-2", "model.safetensors"
DATA = replace(SETS["Tourism-L"], structure="state/zone * purpose")


def measure(bench: Bench) -> None:
    from huggingface_hub import hf_hub_download

    weights, path, bottom = Path(hf_hub_download(REPOSITORY, FILE)), bench.scratch / "data.csv", DATA.bottom()
    bottom.iloc[:, : -DATA.horizon].to_csv(path)
    panel = Panel.aggregate(bottom, DATA.structure)
    # Tiercast forecasts a sum of one series only once.
    distinct, copies = np.unique(panel.values[:, : -DATA.horizon], axis=0, return_inverse=True)

    def natively(n_series: int) -> float:
        flags = [f"--model=chronos:series={n_series}", "--reconcile=none", "--threads=1"]
        start = time.perf_counter()
        subprocess.run(
            [bench.command, "forecast", *DATA.flags(path), *flags], check=True, capture_output=True
        )
        return time.perf_counter() - start

    def in_chromium(n_series: int) -> float:
        notebook: dict[str, object] = {
            "format": 2,
            "structure": DATA.structure,
            "horizon": DATA.horizon,
            "models": [{"name": "chronos", "series": n_series}],
            "cells": [{"kind": "forecast", "reconcilers": [{"name": "none"}]}],
        }
        reply = bench.in_chromium(Job(notebook, path, {FILE: weights}), 1)
        tab.forecasts = native.forecasts = panel.arrange(reply["labels"], reply["values"])
        return float(reply["seconds"])

    native, tab = Outcome("Tiercast, native", 1), Outcome("Tiercast, Chromium", 1)
    for _ in range(bench.runs):
        for outcome, run in [(native, natively), (tab, in_chromium)]:
            loading = run(1)
            outcome.times.append(run(len(distinct)) - loading)
    peer = bench.peer("chronos-forecasting, PyTorch", lambda: prepare_peer(distinct, copies.ravel()))
    title = (
        f"Chronos-2 on {len(distinct)} series of {distinct.shape[1]} months. Loading is left out: "
        "Tiercast's times are those beyond a run that gives the network one series."
    )
    print_times(
        title,
        [native, tab],
        peer and replace(peer, threads=1),
        "RMSSE",
        lambda own: f"{panel.rmsse(own):.4f}",
    )
    if peer:
        print_verdict("Native against the peer", peer, native, Target(required=1, goal=2))
        print_cost("Chromium against the peer", tab, peer, Target(required=3, goal=3))


def prepare_peer(histories: Matrix, rows: Matrix) -> Callable[[], Matrix]:
    import torch
    from chronos import BaseChronosPipeline

    torch.set_num_threads(1)
    pipeline = BaseChronosPipeline.from_pretrained(REPOSITORY, device_map="cpu")
    pipeline.predict(list(histories[:2]), DATA.horizon)

    def forecast() -> Matrix:
        deciles, _ = pipeline.predict_quantiles(list(histories), DATA.horizon)
        return np.array([own[0].numpy().clip(min=0).mean(axis=1) for own in deciles])[rows]

    return forecast
