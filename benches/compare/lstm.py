"""One training step of an LSTM in Chromium, with Tiercast's tape against candle. See benches/lstm."""

import json
import math
import subprocess
import sys

from contenders import ROOT, Bench, Outcome
from report import Target, print_table, print_verdict

OURS = {"tiercast_step": "Tiercast"}
# Candle has two ways to run an LSTM. The faster is the one to beat.
PEERS = {"candle_by_layer": "candle, RNN::seq", "candle_by_period": "candle, RNN::step"}
STEPS_IN_A_RUN = 20
AGAINST_PEER = Target(required=2, goal=4)
# All start from the same weights, so only rounding parts their losses.
TOLERANCE = 0.02


def measure(bench: Bench) -> None:
    if not bench.lstm:
        sys.exit("error: No module was named in --lstm.\nhint: `cargo xtask bench lstm` builds it.")
    names = OURS | PEERS if bench.with_peers else OURS
    job = {"module": str(bench.lstm), "contenders": list(names), "runs": bench.runs, "steps": STEPS_IN_A_RUN}
    program = ["node", str(ROOT / "benches" / "lstm.js")]
    replies = json.loads(subprocess.check_output(program, input=json.dumps(job), encoding="utf-8"))
    outcomes = [Outcome(name, 1, own["seconds"]) for name, own in zip(names.values(), replies, strict=True)]
    ends = [(own["losses"][0], own["losses"][-1]) for own in replies]

    rows = [
        [
            outcome.name,
            f"{1000 * outcome.seconds:.1f} ms",
            f"{1000 * min(outcome.times):.1f} to {1000 * max(outcome.times):.1f}",
            f"{first:.6f}",
            f"{last:.6f}",
        ]
        for outcome, (first, last) in zip(outcomes, ends, strict=True)
    ]
    print_table(
        "One LSTM training step in Chromium, on one thread: batch 32, 48 periods, 8 inputs, 2 layers of 40 "
        f"cells. {bench.runs} runs of {STEPS_IN_A_RUN} steps in turns, after a warm-up.",
        [["", "Median", "Range", "First loss", f"Loss at step {len(replies[0]['losses'])}"], *rows],
    )
    all_fall = all(last < first for first, last in ends)
    print(f"Every loss falls: {'met' if all_fall else 'NOT met'}.")
    ours, *peers = outcomes
    if peers:
        agree = all(math.isclose(last, ends[0][1], rel_tol=TOLERANCE) for _, last in ends)
        peer = min(peers, key=lambda outcome: outcome.seconds)
        print_verdict(f"Against {peer.name}", peer, ours, AGAINST_PEER, is_level=all_fall and agree)
