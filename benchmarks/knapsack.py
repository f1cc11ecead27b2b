"""The knapsack beside OR-Tools' knapsack solver, and on the hard public sets."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import tpstream

from .common import Setup, ours, require_right, row, table, timed, warm_up

_THEIR_LIMIT = 15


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


def hard(setup: Setup) -> None:
    warm_up("knapsack")
    for name, pattern in ("kplib", "kplib/*/*/*/*.kp"), ("Jooken", "jooken/*/test.in"):
        table(f"Knapsack, {name}, 60 s each", "instance", "status", "gap", "s")
        proved, paths = 0, sorted((setup.instances / "knapsack").glob(pattern))
        for path in paths:
            result, seconds = ours(tpstream.load("knapsack", path), 60)
            require_right(str(path), result, setup.published(path), 0)
            proved += result.status == "optimal"
            row(path.relative_to(setup.instances).parts[2].partition("_f_")[0], result.status, result.gap, seconds)
        row("proved", f"{proved} of {len(paths)}", "", "")


PARTS = [large_scale, hard]
