"""The knapsack beside OR-Tools' solver and fontanf/knapsacksolver (C++), on public and on generated instances."""

import json
import multiprocessing
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from itertools import product
from math import inf
from pathlib import Path
from statistics import geometric_mean

import tpstream
from tpstream.problems.knapsack.instance import Knapsack

from .common import Setup, make_problem, ours, read_instance, require_right, row, table, timed, warm_up

_Theirs = tuple[int, float] | str
_THEIR_LIMIT = 15
_PEER_BYTES = 8 << 30
#: Published, and not measured here: each `time.out` of JorikJooken/knapsackProblemInstances, on its authors' machine.
_COMBO_SECONDS = {
    "n_400_c_1000000_g_2": 0.0787,
    "n_400_c_1000000_g_10": 0.0588,
    "n_400_c_1000000_g_14": 0.0831,
    "n_800_c_1000000_g_10": 0.174,
    "n_1200_c_1000000_g_14": 0.0812,
    "n_400_c_100000000_g_2": 0.174,
    "n_400_c_100000000_g_6": 1.18,
    "n_400_c_100000000_g_10": 27.9,
    "n_1200_c_100000000_g_6": 11.3,
    "n_400_c_10000000000_g_6": 0.925,
    "n_400_c_10000000000_g_10": 164.0,
}


def _or_tools(profits: list[int], weights: list[int], capacity: int) -> float | str:
    from ortools.algorithms.python.knapsack_solver import KnapsackSolver, SolverType

    solver = KnapsackSolver(SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER, "peer")
    solver.set_time_limit(_THEIR_LIMIT)
    solver.init(profits, [weights], [capacity])
    _, seconds = timed(solver.solve)
    return seconds if solver.is_solution_optimal() else f"over {_THEIR_LIMIT}"


def large_scale(setup: Setup) -> None:
    warm_up("knapsack")
    table("Knapsack, large_scale", "instance", "OR-Tools s", "ours s")
    paths = sorted(
        (setup.instances / "knapsack/large_scale").iterdir(), key=lambda p: [*map(int, p.name.split("_")[1:])]
    )
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:  # OR-Tools has its own HiGHS
        for path in paths:
            problem = tpstream.load("knapsack", path)
            result, seconds = ours(problem)
            require_right(path.name, result, setup.published(path), 0)
            sack = problem.instance
            theirs = apart.submit(_or_tools, sack.profits.tolist(), sack.weights.tolist(), sack.capacity).result()
            row(path.name, theirs, seconds)


def kplib(setup: Setup) -> None:
    paths = sorted((setup.instances / "knapsack").glob("kplib/*/*/*/*.kp"))
    _compare(setup, "kplib", 60, ((p.parts[-4], read_instance("knapsack", p), setup.published(p)) for p in paths))


def jooken(setup: Setup) -> None:
    paths = sorted((setup.instances / "knapsack").glob("jooken/*/test.in"))
    cases = ((p.parent.name.partition("_f_")[0], read_instance("knapsack", p), setup.published(p)) for p in paths)
    _compare(setup, "Jooken", 60, cases, _COMBO_SECONDS)


def generated(setup: Setup) -> None:
    sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
    from problems.knapsack import classes

    cases = (
        (f"c 1e{digits}, g {groups}, eps {eps}", classes.jooken(1, 800, 10**digits, groups, 0.2, eps, 200), None)
        for digits, groups, eps in product((8, 10), (10, 14), (0, 1e-5, 1e-3, 0.1))
    )
    _compare(setup, "Jooken's generator with 800 items", 20, cases)
    cases = (
        (f"{kind}, R 1e{digits}", classes.pisinger(1, kind, 5000, 10**digits), None)
        for digits, kind in product((4, 7), classes.PISINGER)
    )
    _compare(setup, "Pisinger's classes with 5000 items", 20, cases)


def _knapsacksolver(binary: Path, sack: Knapsack, limit: int) -> _Theirs:
    """Its optimum and its own clock, which leaves out reading; or why it has none."""
    with tempfile.TemporaryDirectory() as folder:
        given, answer = Path(folder, "test.in"), Path(folder, "answer.json")
        items = "".join(f"{n} {p} {w}\n" for n, (p, w) in enumerate(zip(sack.profits, sack.weights, strict=True)))
        given.write_text(f"{len(sack.profits)}\n{items}{sack.capacity}\n")
        words = [binary, "-a", "dynamic-programming-primal-dual", "-f", "jooken", "-i", given, "-o", answer, "-e"]
        with suppress(subprocess.TimeoutExpired):
            done = subprocess.run(
                [*words, "-v", "0", "-t", str(limit)],
                capture_output=True,
                timeout=limit + 10,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (_PEER_BYTES, _PEER_BYTES)),
            )
            if b"bad_alloc" in done.stderr:
                return f"over {_PEER_BYTES >> 30} GiB"
            if done.returncode:
                return "refused: overflow" if b"Overflow" in done.stderr else "failed"
            said = json.loads(answer.read_text())["Output"]
            if said["HasSolution"] and said["Value"] == said["Bound"] and said["Time"] <= limit:
                return said["Value"], said["Time"]
    return f"over {limit}"


def _both(setup: Setup, sack: Knapsack, limit: int) -> tuple[tuple[tpstream.Result, float], _Theirs | None]:
    """Each has the best of five runs if it takes under a second, since those are noisy."""
    own, theirs = [], []
    for _ in range(5):
        if not own or own[0][1] < 1:
            own.append(ours(make_problem("knapsack", sack), limit))
        if setup.knapsacksolver and (not theirs or _seconds(theirs[0]) < 1):
            theirs.append(_knapsacksolver(setup.knapsacksolver, sack, limit))
    return min(own, key=_seconds), min(theirs, key=_seconds, default=None)


def _seconds(run: tuple[object, float] | str) -> float:
    return inf if isinstance(run, str) else run[1]


def _compare(
    setup: Setup,
    title: str,
    limit: int,
    cases: Iterable[tuple[str, Knapsack, float | None]],
    combo: dict[str, float] | None = None,
) -> None:
    """Without --knapsacksolver, its columns are empty. The mean is over the instances that both prove."""
    warm_up("knapsack")
    published = ["combo s, published, other machine"] if combo else []
    table(f"Knapsack, {title}, {limit} s each", "instance", "knapsacksolver s", "our s", "speed-up", *published)
    ratios, their_proofs, our_proofs = [], 0, 0
    for name, sack, optimum in cases:
        (result, seconds), theirs = _both(setup, sack, limit)
        require_right(name, result, optimum, 0)
        proved, ratio = result.status == "optimal", None
        if isinstance(theirs, tuple):
            require_right(name, result, theirs[0], 0)
            theirs, their_proofs = theirs[1], their_proofs + 1
            ratios += [ratio := theirs / seconds] if proved else []
        our_proofs += proved
        row(name, theirs, seconds if proved else f"gap {result.gap:.2g}", ratio, *([combo.get(name)] if combo else []))
    mean = geometric_mean(ratios) if ratios else None
    row("proofs, and geometric mean", setup.knapsacksolver and their_proofs, our_proofs, mean, *[""] * len(published))


PARTS = [large_scale, kplib, jooken, generated]
