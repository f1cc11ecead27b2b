"""--memory holds while a large input is read and set up. benchmarks/memory.py has every family at its size limit."""

import gzip
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from processes import toy
from support import COMMAND, answer, assert_refused

from tpstream.budget import size

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux refuses a single large request"),
]

#: A small process reports its child's peak, since a child starts with its parent's.
WATCHER = (
    "import resource, subprocess, sys; status = subprocess.run(sys.argv[1:]).returncode; "
    "print(1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(status)"
)


class Watched(NamedTuple):
    done: subprocess.CompletedProcess
    output: list[str]
    peak: int


def watched(*words, **keywords):
    program = [sys.executable, "-c", WATCHER, *map(str, words)]
    done = subprocess.run(program, capture_output=True, text=True, timeout=200, **keywords)
    *output, peak = done.stdout.splitlines()
    return Watched(done, output, int(peak))


def under(limit, *words, **keywords):
    run = watched(*COMMAND, *words, "--memory", limit, "--steps", 1, "--json", **keywords)
    assert run.peak <= size(limit), run.done.stderr
    return run


def solved_under(limit, *words, **keywords):
    done, output, _ = under(limit, *words, **keywords)
    assert done.returncode == 0, done.stderr
    result = json.loads(output[0])
    assert result["stop"] in ("steps", "complete")
    return result


def advice_under(limit, cause, *words, **keywords):
    done = under(limit, *words, **keywords).done
    assert_refused(done, "too small", cause, "would suffice")
    return re.search(r"--memory (\S+)", done.stderr)[1]


def lines(rows, mark=" "):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def distances(cities):
    x, y = np.random.default_rng(0).random((2, cities)) * 1e4
    return np.hypot(x[:, None] - x, y[:, None] - y).astype(int).tolist()


def items(count):
    numbers = np.random.default_rng(0).integers(1, 10**4, (count, 2))
    return lines([(count, numbers[:, 1].sum() // 2), *numbers.tolist()])


def compile_for(family, text, *options):
    """Compiling takes memory of its own."""
    answer("solve", family, "-", "--no-checkpoint", *options, input=text)


def test_a_matrix_of_1500_cities_is_solved_and_resumed_in_250_mb():
    compile_for("tsp", lines(distances(8)))
    Path("matrix.txt").write_text(lines(distances(1500)))
    first = solved_under("250MB", "solve", "tsp", "matrix.txt", "--checkpoint", "run.tps")
    saved = Path("run.tps").read_bytes()
    advice_under("80MB", "to read", "resume", "run.tps")
    advice = advice_under("150MB", "start-up needs", "resume", "run.tps")
    assert Path("run.tps").read_bytes() == saved
    assert solved_under(advice, "resume", "run.tps")["steps"] == first["steps"] + 1


def test_a_million_items_are_solved_in_400_mb():
    compile_for("knapsack", items(4))
    Path("items.txt").write_text(items(10**6))
    result = solved_under("400MB", "solve", "knapsack", "items.txt", "--checkpoint", "run.tps", "-o", "taken.csv")
    assert Path("taken.csv").read_text().count("\n") == 1 + len(result["solution"]["items"]) > 10**5


def test_reading_is_refused_before_the_limit_and_the_advice_works():
    compile_for("knapsack", items(4))
    records = json.dumps([{"value": n % 997, "weight": n % 991} for n in range(150_000)])
    words = "solve", "knapsack", "-", "--capacity", 10**6
    solved_under(advice_under("100MB", "to read", *words, input=records), *words, input=records)


def test_advice_covers_all_of_a_file_that_does_not_fit_at_all():
    text = "NAME\nROWS\n N cost\nCOLUMNS\n" + " x cost 1\n" * 6_000_000
    Path("packed").write_bytes(gzip.compress(text.encode(), 1))
    piped = advice_under("80MB", "to read", "solve", "ilp", "-", input=text)
    packed = advice_under("80MB", "to read", "solve", "ilp", "packed")
    assert min(size(piped), size(packed)) > 6_000_000 * 3 * 200


def test_a_saved_search_that_does_not_fit_is_refused_with_advice():
    answer("solve", toy("Binary"), "--select", "breadth", "--steps", 300_000, "--checkpoint", "run.tps")
    words = "resume", "run.tps", "--problem", toy("Binary")
    solved_under(advice_under("100MB", "does not fit", *words), *words)


@pytest.mark.parametrize(
    ("family", "text"),
    [("flowshop", "2 3\n0 1 1 2 2 3\n0 3 1 1 2 2"), ("tsptw", "3\n0 1 2\n1 0 4\n2 4 0\n0 99\n0 9\n3 9")],
)
def test_a_limit_that_numba_would_pass_is_refused_before_it_is_imported(family, text):
    advice_under("100MB", "start-up needs", "solve", family, "-", input=text)


LIBRARY = """
import resource, signal, numpy, tpstream
def state():
    return resource.getrlimit(resource.RLIMIT_DATA), [signal.getsignal(number) for number in signal.Signals]
before = state()
problem = tpstream.load("tsp", numpy.random.default_rng(0).integers(10**5, size=(2500, 2)), method="branchcut")
try:
    tpstream.solve(problem, budget=tpstream.Budget(memory="250MB", steps=1), checkpoint="run.tps")
except tpstream.InputError as error:
    print(error)
assert state() == before
"""


def test_the_library_refuses_before_it_sets_up():
    done, output, peak = watched(sys.executable, "-c", LIBRARY)
    assert done.returncode == 0, done.stderr
    assert peak < size("250MB") and "would suffice" in output[0] and not list(Path().iterdir())
