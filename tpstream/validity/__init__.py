"""Section 4 of the paper as checks: walk the whole tree of a small instance and look for a broken condition."""

from collections.abc import Callable, Iterable
from typing import Any

from ..problem import BaseProblem
from .afterwards import check_dominance, check_searches, check_selection
from .finding import Broken, Finding
from .walk import Walk


def check(
    problem: BaseProblem,
    *,
    nodes: int = 20_000,
    depth: int = 1_000,
    select: Callable[[Any], Any] | None = None,
    solutions: Callable[[Any], Iterable[Any]] | None = None,
) -> Finding:
    """The first broken condition among so many `nodes`. The finding is true if there is none: `assert check(...)`.

    `select` is a selection key to check. `solutions(state)` lists every feasible `x` within a state, by some means
    other than branching; by default it is the problem's method of that name, if there is one.
    """
    walk = Walk(problem, nodes, depth, select, solutions or getattr(problem, "solutions", None))
    try:
        walk.run()
        check_dominance(walk)
        check_selection(walk)
        check_searches(walk)
    except Broken as broken:
        condition, reason, visit = broken.args
        return Finding(condition, reason, visit.path(), len(walk.visits), not walk.cut_short)
    return Finding(None, "", (), len(walk.visits), not walk.cut_short)
