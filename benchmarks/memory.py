"""The true peak of whole commands on large inputs, against --memory. It checks each family's footprint.py."""

import gzip
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tpstream.budget import size

from .common import COMMAND, Setup, row, table

MB = 10**6
#: A small process reports its child's peak, since a child starts with its parent's.
_WATCHER = (
    "import resource, subprocess, sys; done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(done.returncode)"
)
_DRAW = np.random.default_rng(1)


def _lines(rows: Iterable[Iterable[object]], mark: str = " ") -> str:
    return "".join(mark.join(map(str, cells)) + "\n" for cells in rows)


def _distances(cities: int) -> list[list[int]]:
    x, y = _DRAW.random((2, cities)) * 1e4
    return np.hypot(x[:, None] - x, y[:, None] - y).astype(int).tolist()


def _tsplib(cities: int) -> str:
    head = f"DIMENSION: {cities}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
    return head + _lines(_distances(cities))


def _points(cities: int) -> str:
    return "x,y\n" + _lines(_DRAW.integers(10**5, size=(cities, 2)).tolist(), ",")


def _items(correlated: bool) -> str:
    values, weights = _DRAW.integers(1, 10**4, (2, 10**6))
    return _lines([(10**6, weights.sum() // 2), *np.c_[weights + 1000 if correlated else values, weights].tolist()])


def _named_items() -> str:
    items = enumerate(_DRAW.integers(1, 10**4, (10**6, 2)).tolist())
    return "Capacity: 2500000000\nname,value,weight\n" + _lines(((f"i{n}", v / 100, w) for n, (v, w) in items), ",")


def _flow_shop() -> str:
    return _lines([(10_000, 100), *_DRAW.integers(1, 100, (10_000, 100)).tolist()])


def _job_shop(jobs: int, machines: int) -> str:
    routes = (np.c_[_DRAW.permutation(machines), _DRAW.integers(1, 100, machines)].ravel() for _ in range(jobs))
    return _lines([(jobs, machines), *routes])


def _flexible_shop() -> str:
    rows = ((f"J{n // 20}", n // 4 % 5, f"M{n % 100}", time) for n, time in enumerate(_DRAW.integers(1, 99, 200_000)))
    return "job,step,machine,duration\n" + _lines(rows, ",")


def _deliveries() -> str:
    return _lines([[1000], *_distances(1000), (0, 10**8), *((n * 10**4, (n + 30) * 10**4) for n in range(999))])


def _covering(count: int) -> str:
    columns = (np.arange(count)[:, None] + _DRAW.integers(1, count // 10, (count, 10)).cumsum(axis=1)) % count
    rows = (" + ".join(f"{1 + column % 7} x{column}" for column in own) + " >= 5" for own in columns.tolist())
    costs = (f"+ {cost} x{column}" for column, cost in enumerate(_DRAW.integers(1, 100, count)))
    return "\n".join(["min", *costs, "st", *rows, "binary", *(f"x{column}" for column in range(count)), "end"])


def _cases() -> Iterator[tuple[str, str, str | bytes]]:
    yield "tsp", "matrix of 1,500", _lines(_distances(1500))
    yield "tsp", "the same as JSON, gzipped", gzip.compress(json.dumps(_distances(1500)).encode(), 1)
    yield "tsp", "TSPLIB matrix of 5,000", _tsplib(5000)
    yield "tsp", "20,000 points", _points(20_000)
    yield "tsp --method branchcut", "3,000 points", _points(3000)
    yield "knapsack", "a million items", _items(correlated=False)
    yield "knapsack", "a million named items, CSV", _named_items()
    yield "knapsack", "a million correlated items", _items(correlated=True)
    yield "knapsack --method dp", "a million correlated items", _items(correlated=True)
    yield "flowshop", "10,000 jobs on 100 machines", _flow_shop()
    yield "jobshop", "50 jobs on 1,000 machines", _job_shop(50, 1000)
    yield "jobshop", "200,000 alternatives, CSV", _flexible_shop()
    yield "tsptw", "matrix of 1,000", _deliveries()
    yield "ilp", "a million coefficients, LP", _covering(100_000)


class Outcome(NamedTuple):
    limit: int
    peak: int
    #: Empty unless the limit was refused.
    refusal: str


def _run(words: list[str], limit: int) -> Outcome:
    options = "--memory", str(limit), "--steps", "10", "--time", "60s", "--quiet"
    done = subprocess.run([sys.executable, "-c", _WATCHER, *COMMAND, *words, *options], capture_output=True, text=True)
    if done.returncode and "would suffice" not in done.stderr:
        raise SystemExit(f"{' '.join(words)} under {limit}: {done.stderr}")
    peak = int(done.stdout) * (1 if sys.platform == "darwin" else 1024)
    return Outcome(limit, peak, done.stderr if done.returncode else "")


def climb(words: list[str]) -> list[Outcome]:
    """From a limit that is refused up to the least that is not, which is the hardest to keep."""
    outcomes = [_run(words, 100 * MB)]
    while refusal := outcomes[-1].refusal:
        need = re.search(r"needs (?:about )?(.*?);", refusal)
        limit = outcomes[-1].limit
        outcomes.append(_run(words, int(max(size(need[1]), limit) * 1.02 if need else limit * 1.5)))
    return outcomes


def peaks(setup: Setup) -> None:
    subprocess.run([*COMMAND, "compile"], check=True, capture_output=True)
    columns = "least limit, MB", "peak", "advice under 100MB", "least limit to resume", "peak", "worst peak, % of limit"
    table("Keeping to the memory limit", "search", "input", *columns)
    for search, name, content in _cases():
        with tempfile.TemporaryDirectory() as folder:
            file, checkpoint = Path(folder, "input"), f"{folder}/run.tps"
            file.write_bytes(content.encode() if isinstance(content, str) else content)
            solved = climb(["solve", *search.split(), str(file), "--checkpoint", checkpoint])
            resumed = climb(["resume", checkpoint])
        advice = re.findall(r"--memory (\S+)", solved[0].refusal)[0]
        least = [amount // MB for outcomes in (solved, resumed) for amount in outcomes[-1][:2]]
        row(search, name, *least[:2], advice, *least[2:], max(100 * o.peak // o.limit for o in solved + resumed))


PARTS = [peaks]
