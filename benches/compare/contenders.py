"""Runs and times the contenders: Tiercast in Chromium, Tiercast natively, and a peer.

Each run of Tiercast is a fresh process: benches/chromium.js or benches/native. It reads a `Job` and
its `threads` as JSON. It prints, as JSON, the `seconds` taken, the `threads` used, and the first
cell's first forecasts, as the `labels` of each series and their `values` in one list. In Chromium with
threads it also prints the `bytes` that the engine's memory grew to.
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
from typing import Any, Literal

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
    # In Chromium, time a fourth call in the same page, when the browser has finished optimising.
    warm: bool = False


@dataclass(frozen=True)
class Entry:
    """One way of running a job."""

    job: Job
    place: Literal["Chromium", "native"] = "Chromium"
    threads: int = CORES
    # Follows the place in the contender's name.
    detail: str = ""


@dataclass
class Outcome:
    """One contender's runs. Its forecasts have a row for each series, in the panel's order."""

    name: str
    threads: int
    times: list[float] = field(default_factory=list)
    forecasts: Matrix = field(default_factory=lambda: np.empty((0, 0)))
    peak_bytes: int | None = None

    @property
    def seconds(self) -> float:
        return statistics.median(self.times)


@dataclass(frozen=True)
class Bench:
    """What every row measures with."""

    native: Path
    command: Path
    lstm: Path
    scratch: Path
    runs: int
    with_peers: bool
    # Whether the papers' experiments run at their own size, which takes days.
    is_full: bool = False

    def tiercast(self, job: Job, panel: Panel) -> list[Outcome]:
        """Chromium on all cores and on one, then native likewise."""
        entries = [Entry(job, place, threads) for place in ("Chromium", "native") for threads in (CORES, 1)]
        return self.in_turns(entries, panel)

    def in_turns(self, entries: list[Entry], panel: Panel) -> list[Outcome]:
        """The entries take turns, to share any drift of the machine."""
        programs = {"Chromium": ["node", str(ROOT / "benches" / "chromium.js")], "native": [str(self.native)]}
        outcomes = [Outcome(f"Tiercast, {entry.place}{entry.detail}", entry.threads) for entry in entries]
        for turn in range(self.runs):
            print(f"Tiercast, run {turn + 1} of {self.runs}", file=sys.stderr)
            for outcome, entry in zip(outcomes, entries, strict=True):
                order = json.dumps({**asdict(entry.job), "threads": entry.threads}, default=str)
                reply = json.loads(
                    subprocess.check_output(programs[entry.place], input=order, encoding="utf-8")
                )
                if reply["threads"] != outcome.threads:
                    sys.exit(f"error: {outcome.name} got {reply['threads']} of {outcome.threads} threads.")
                outcome.times.append(reply["seconds"])
                outcome.forecasts = panel.arrange(reply["labels"], reply["values"])
                outcome.peak_bytes = reply.get("bytes")
        return outcomes

    def in_chromium(self, job: Job, threads: int) -> dict[str, Any]:
        """All that benches/chromium.js prints of one run."""
        order = json.dumps({**asdict(job), "threads": threads}, default=str)
        program = ["node", str(ROOT / "benches" / "chromium.js")]
        reply: dict[str, Any] = json.loads(subprocess.check_output(program, input=order, encoding="utf-8"))
        if reply["threads"] != threads:
            sys.exit(f"error: Chromium got {reply['threads']} of {threads} threads.")
        return reply

    def study(self, job: Job, threads: int) -> tuple[float, dict[str, Any]]:
        """The seconds of one run in Chromium, and the result of the study in its first cell."""
        reply = self.in_chromium(job, threads)
        return reply["seconds"], reply["study"]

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
