"""Runs and times the contenders: Tiercast in Chromium, Tiercast natively, and a peer.

Each run of Tiercast is a fresh process: benches/chromium.js or benches/native. It reads a `Job` and
its `threads` as JSON. It prints, as JSON, the `seconds` taken, the `threads` used, and the first
cell's first forecasts, as the `labels` of each series and their `values` in one list.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from panel import Matrix, Panel

ROOT = Path(__file__).resolve().parents[2]
DATA = (ROOT / (os.environ.get("TIERCAST_DATA") or "../shared/data")).resolve()
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

# A peer's runs stop early once they have taken this long.
PEER_SECONDS = 60


@dataclass(frozen=True)
class Job:
    """A notebook whose first cell forecasts, and its files, which are read before the clock starts."""

    notebook: dict[str, object]
    data: Path
    files: dict[str, Path] = field(default_factory=dict)
    # Time from the start of this stage to the cell's result. Without it, everything, start-up included.
    stage: str | None = None


@dataclass
class Outcome:
    """One contender's runs. Its forecasts have a row for each series, in the panel's order."""

    name: str
    threads: int
    times: list[float] = field(default_factory=list)
    forecasts: Matrix = field(default_factory=lambda: np.empty((0, 0)))

    @property
    def seconds(self) -> float:
        return statistics.median(self.times)


@dataclass(frozen=True)
class Bench:
    """What every row measures with."""

    native: Path
    scratch: Path
    runs: int
    with_peers: bool

    def tiercast(self, job: Job, panel: Panel, most_threads: int = CORES) -> list[Outcome]:
        """Chromium on all cores and on one, then native likewise. They take turns, to share any drift."""
        programs = {"Chromium": ["node", str(ROOT / "benches" / "chromium.js")], "native": [str(self.native)]}
        entries = [
            (Outcome(f"Tiercast, {place}", threads), program)
            for place, program in programs.items()
            for threads in (most_threads, 1)
        ]
        for turn in range(self.runs):
            print(f"Tiercast, run {turn + 1} of {self.runs}", file=sys.stderr)
            for outcome, program in entries:
                order = json.dumps({**asdict(job), "threads": outcome.threads}, default=str)
                reply = json.loads(subprocess.check_output(program, input=order, encoding="utf-8"))
                if reply["threads"] != outcome.threads:
                    sys.exit(f"error: {outcome.name} got {reply['threads']} of {outcome.threads} threads.")
                outcome.times.append(reply["seconds"])
                outcome.forecasts = panel.arrange(reply["labels"], reply["values"])
        return [outcome for outcome, _ in entries]

    def peer(self, name: str, prepare: Callable[[], Callable[[], Matrix]]) -> Outcome | None:
        """Times the function that `prepare` returns. Imports, loading and warm-up belong in `prepare`."""
        if not self.with_peers:
            return None
        work = prepare()
        outcome = Outcome(name, CORES)
        while len(outcome.times) < self.runs and sum(outcome.times) < PEER_SECONDS:
            print(f"{name}, run {len(outcome.times) + 1}", file=sys.stderr)
            start = time.perf_counter()
            outcome.forecasts = work()
            outcome.times.append(time.perf_counter() - start)
        return outcome
