"""Section 4 of the paper as checks: walk the whole tree of a small instance and look for a broken condition."""

from collections.abc import Callable, Iterable
from typing import Any

from ..problem import BaseProblem
from .afterwards import check_agreement, check_dominance, check_searches, check_selection
from .finding import Finding
from .visit import Broken
from .walk import Walk


def check(
    problem: BaseProblem,
    *,
    nodes: int = 20_000,
    depth: int = 1_000,
    select: Callable[[Any], Any] | None = None,
    solutions: Callable[[Any], Iterable[Any]] | None = None,
    same_as: BaseProblem | None = None,
) -> Finding:
    """The first broken condition among so many `nodes`. The finding is true if there is none: `assert check(...)`.

    `select` is a selection key to check. `solutions(state)` lists every feasible `x` within a state, by some means
    other than branching; by default it is the problem's method of that name, if there is one. `same_as` is another
    version of the problem, such as the plain one, whose tree must be the same node by node.
    """
    walk = Walk(problem, nodes, depth, select, solutions or getattr(problem, "solutions", None))
    try:
        walk.run()
        if same_as is not None:
            check_agreement(walk, Walk(same_as, nodes, depth, None, None))
        check_dominance(walk)
        check_selection(walk)
        check_searches(walk)
    except Broken as broken:
        walk.context.watch.close()  # a search that follows must know of a table that the walk has filled
        return Finding(broken.condition, broken.reason, broken.visit.path(), len(walk.visits), not walk.cut_short)
    remark = "" if same_as is None else f"{type(same_as).__name__} has the same nodes, bounds and values."
    return Finding(None, remark, (), len(walk.visits), not walk.cut_short)
