"""The command with an empty kernel cache, and then with the cache that it leaves."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from tpstream.problems.flowshop.taillard import as_text, generate

from .common import COMMAND, Setup, row, table


def _seconds(family: str, file: Path, cache: str) -> tuple[float, float]:
    """Until the first solution, and until the proof."""
    words = [*COMMAND, "solve", family, file, "--no-checkpoint", "--quiet", "--stream", "events"]
    began, seen = time.monotonic(), {}
    with subprocess.Popen(words, env=os.environ | {"NUMBA_CACHE_DIR": cache}, stdout=subprocess.PIPE) as process:
        for event in map(json.loads, process.stdout or ()):
            seen.setdefault(event["status"], time.monotonic() - began)
    return min(seen.get("feasible", seen["optimal"]), seen["optimal"]), seen["optimal"]


def cold(setup: Setup) -> None:
    table("The first run: seconds from the command", "family", "instance", "first solution", "proof", "proof when warm")
    with tempfile.TemporaryDirectory() as folder:
        (shop := Path(folder, "ta001")).write_text(as_text(generate(20, 5, 873654221)))
        names = {
            "jobshop": "ft10",
            "tsp": "st70.tsp",
            "tsptw": "n40w100.002.txt",
            "knapsack": "knapPI_1_1000_1000_1",
            "ilp": "p0033.mps",
        }
        files = {family: next((setup.instances / family).rglob(name)) for family, name in names.items()}
        for family, file in ({"flowshop": shop} | files).items():
            cache = str(Path(folder, family))
            first, proof = _seconds(family, file, cache)
            row(family, file.stem, first, proof, min(_seconds(family, file, cache)[1] for _ in range(3)))


PARTS = [cold]
