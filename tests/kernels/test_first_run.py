"""With an empty cache: a solution at once, compiling in other processes, and the same steps as with a full one."""

import json
import os
import signal
import subprocess
import sys
from itertools import count, pairwise
from pathlib import Path

import numba
import numpy as np
import psutil
import pytest
from families import METHODS
from processes import running
from support import problem_from, timeless, walk

import tpstream
from tpstream.engine.compiled.binding import Kernels
from tpstream.errors import Abandoned
from tpstream.kernels import bitset, cache
from tpstream.kernels.processes import Job, compiling_meanwhile
from tpstream.problems import family_named
from tpstream.problems.flowshop.taillard import as_text, generate
from tpstream.system.clock import COMPILING

SHOP = as_text(generate(12, 8, 5))
COMPILED = [family for family in METHODS if family != "ilp"]


@pytest.mark.slow
def test_an_interrupt_while_compiling_keeps_the_solution_and_what_is_compiled():
    Path("shop.txt").write_text(SHOP)
    words = "solve", "flowshop", "shop.txt", "--checkpoint", "run.tps", "--stream", "events"
    with running(*words, env=os.environ | {"NUMBA_CACHE_DIR": "cache"}) as process:
        events = map(json.loads, process.stdout)
        first = next(event for event in events if event["event"] == "incumbent")
        next(event for event in events if event["compiling"] and any(Path("cache/tpstream/kernels").iterdir()))
        compilers = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        *_, last = events
        assert process.wait() == 130
    assert compilers and not any(compiler.is_running() for compiler in compilers)
    assert (last["status"], last["stop"], last["steps"]) == ("feasible", "signal", 0)
    assert last["solution"] == first["solution"] == tpstream.inspect("run.tps").solution

    problem = tpstream.load("flowshop", "shop.txt")
    (steps, result), (expected_steps, expected) = walk(problem, checkpoint="run.tps"), walk(problem)
    assert steps and (steps, timeless(result)) == (expected_steps, timeless(expected))


@pytest.mark.slow
@pytest.mark.parametrize("budget", [{}, {"steps": 0}, {"target": 10**6}], ids=["whole", "no steps", "target"])
def test_cold_and_warm_runs_find_the_same_solutions_in_the_same_steps(budget, monkeypatch):
    def run():
        events = []
        steps, result = walk(problem, budget=tpstream.Budget(**budget), consumers=[events.append])
        return steps, timeless(result), [event.solution for event in events if event.event == "incumbent"]

    def compile_as_if_cold(kernels, memory):
        attempts.append(memory)
        COMPILING.abandon_if_stopping()
        compile_(kernels, memory)

    problem, attempts, compile_ = problem_from("flowshop", SHOP), [], Kernels.compile
    warm = run()
    monkeypatch.setattr(Kernels, "compile", compile_as_if_cold)
    assert run() == warm
    assert len(attempts) == 2


@pytest.mark.slow
def test_other_processes_fill_the_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    jobs = [Job(bitset.count, (numba.uint16[::1],)), Job(bitset.contains, (numba.uint16[::1], numba.int64))]
    with compiling_meanwhile([[job] for job in jobs], memory=1 << 30):
        pass
    assert any(cache.folder().iterdir())
    for kernel, signature in jobs:
        kernel.compile(signature)
        assert (kernel.stats.cache_hits[signature], kernel.stats.cache_misses[signature]) == (1, 0)


NEEDS = """
import gc, sys, tpstream
from tpstream.engine import Rules, make_engine
from tpstream.kernels.jit import Kernel
from tpstream.problems import family_named
from tpstream.reading.source import Source

def loaded():
    return {(k.__name__, s) for k in gc.get_objects() if type(k) is Kernel for s in k.signatures}

for name in sys.argv[1:]:
    family = family_named(name)
    for sample in family.samples:
        problem = family(family.read(Source("sample", sample))).problem()
        before = loaded()
        assert problem.solution_before_compiling(), f"{name} has no first solution"
        assert loaded() == before, f"the first solution of {name} needs a kernel"
        make_engine(problem, Rules(), 1 << 30)
        before = loaded()
        tpstream.solve(problem)
        assert loaded() == before, f"{name} does not list {loaded() - before}"
"""


@pytest.mark.slow
def test_each_family_has_a_first_solution_without_kernels_and_lists_those_of_its_heuristic():
    subprocess.run([sys.executable, "-c", NEEDS, *COMPILED], check=True)


def test_the_first_tour_through_a_grid_follows_the_curve():
    """Hilbert's curve steps only between neighbours."""
    points = [(10 * x, 10 * y) for x in range(8) for y in range(8)]
    problem = problem_from("tsp", "x,y\n" + "".join(f"{x},{y}\n" for x, y in points))
    tour = problem.solution_before_compiling().x["tour"]
    stops = [points[problem.instance.index[number]] for number in [*tour, tour[0]]]
    assert sorted(np.hypot(*np.subtract(*leg)) for leg in pairwise(stops)) == [10] * 63 + [70]


@pytest.mark.parametrize("seed", range(20))
def test_the_first_tour_with_windows_finds_a_planted_one(seed):
    rng = np.random.default_rng(seed)
    points, order = rng.integers(0, 50, (12, 2)), [0, *rng.permutation(range(1, 12))]
    times = abs(points[:, None] - points).sum(axis=2)
    arrivals = dict(zip(order[1:], times[order[:-1], order[1:]].cumsum(), strict=True))
    windows = [(0, 10**4), *((max(arrivals[n] - 60, 0), arrivals[n] + rng.integers(30)) for n in range(1, 12))]
    problem = problem_from("tsptw", "\n".join(" ".join(map(str, row)) for row in [[12], *times, *windows]))
    first = problem.solution_before_compiling()
    assert family_named("tsptw")(problem.instance).evaluate(first.x) == first.value


def test_compiling_in_this_process_can_be_abandoned_and_taken_up_again(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    double, asked = tpstream.kernel(lambda number: 2 * number), count()
    with pytest.raises(Abandoned), COMPILING.until(lambda: next(asked) > 5):
        double(4)
    assert not COMPILING.under_way
    assert double(4) == 8
