"""Branch-and-bound on LP relaxations. A step solves one node's LP from its parent's basis."""

from functools import cached_property
from math import inf
from random import Random
from typing import Any, ClassVar

import numpy as np

from ....errors import InputError, ProblemError
from ....problem import Context, Problem, Solution, Value
from ..instance import Floats
from ..method import Method, why_inexact
from . import branching
from .branching import Side
from .diving import dive
from .model import Model
from .nodes import Node, packed
from .relaxation import Outcome, Relaxation, Verdict, portion
from .workspace import Workspace


class LpTree(Method, Problem[Any]):
    """A state is a `Node`, or a `Solution`, which is trivial."""

    method = "lp"
    default_select = "best"
    saved_workspace: ClassVar[tuple[str, ...]] = Workspace.SAVED
    #: Whether a node is searched on after its LP has given a solution.
    keeps_ties = False

    @cached_property
    def model(self) -> Model:
        return Model(self.instance)

    def workspace(self) -> Workspace:
        return Workspace(self.model)

    def valid_workspace(self, workspace: Workspace) -> bool:
        return workspace.is_sound()

    def root(self) -> Any:
        return packed(self.model.box)

    def bound(self, state: Any) -> Value:
        return state.value if isinstance(state, Solution) else self.model.bound(state.level)

    def solution(self, state: Any) -> Solution | None:
        return state if isinstance(state, Solution) else None

    def trivial(self, state: Any) -> bool:
        return isinstance(state, Solution)

    def expand(self, state: Any, context: Context) -> list[Any]:
        node: Node = state
        model, workspace = self.model, context.workspace
        limit = inf if node.unbounded else model.limit(context)
        box, basis = node.unpacked()
        if node.level > limit or not workspace.propagator.tighten(box, limit):
            if node.move:
                branching.learn(workspace.gains, node.move, node.parent_level, limit)
            return []
        if len(model.integers) == model.size and np.array_equal(box[: model.size], -box[model.size :]):
            return self._found(node, model.solution(box[: model.size]))
        lp = workspace.costless_relaxation if node.unbounded else workspace.relaxation
        lp.restart(basis)
        outcome = _solve(lp, box, limit, node.attempts, context)
        if node.move and outcome.verdict is not Verdict.UNFINISHED:
            branching.learn(workspace.gains, node.move, node.parent_level, min(outcome.level, limit))
        level = -inf if node.unbounded else max(node.level, outcome.level)
        match outcome.verdict:
            case Verdict.EMPTY:
                return []
            case Verdict.SOLVED:
                return self._branch(node._replace(level=level), box, outcome, limit, lp, workspace)
            case Verdict.UNFINISHED:
                further = packed(box, lp.basis(box, outcome.x), level, node.unbounded)
                return [further._replace(move=node.move, parent_level=node.parent_level, attempts=node.attempts + 1)]
            case Verdict.UNBOUNDED if level == -inf and not node.unbounded:
                return [packed(box, unbounded=True)]
        # The LP says nothing, so the node is split all the same.
        if sides := branching.split_anywhere(model, box, outcome.x, level):
            return _children(packed(box, b"", level, node.unbounded), sides, -inf)
        if outcome.verdict is Verdict.DOUBTFUL:
            return []
        raise _unsolvable()

    def _branch(
        self, node: Node, box: Floats, outcome: Outcome, limit: float, lp: Relaxation, workspace: Workspace
    ) -> list[Any]:
        model, x = self.model, outcome.x
        basis, found = lp.basis(box, x), []
        if limit < inf:
            branching.fix_by_reduced_costs(model, box, outcome, limit)
        parent = packed(box, basis, node.level, node.unbounded)
        if len(columns := branching.fractional(model, box, x)):
            sides = branching.choose(lp, workspace.gains, box, basis, outcome, columns, limit)
            workspace.latest = None if node.unbounded else parent
        else:
            solution = lp.completion(box, x, lp.portion)
            found = self._found(node, solution)
            if solution and (node.unbounded or (self._reaches(solution, outcome.level) and not self.keeps_ties)):
                return found
            sides = branching.split_anywhere(model, box, x, outcome.level)
            if not sides:
                return found or self._last_point(node, box)
        kept = [side for side in sides if side.level <= limit and side.level < inf]
        return [*_children(parent, kept, outcome.level), *found]

    def _reaches(self, solution: Solution, level: float, tolerances: int = 1) -> bool:
        return self.model.level(solution.value) <= level + tolerances * self.model.tolerance(level)

    def _found(self, node: Node, solution: Solution | None) -> list[Any]:
        if solution is None:
            return []
        return [Solution(-self.sign * inf, solution.x) if node.unbounded else solution]

    def _last_point(self, node: Node, box: Floats) -> list[Any]:
        """Every integer variable is fixed, and the verifier has rejected the LP's point.

        A fixed variable that is basic may be off by HiGHS's tolerance, which a large coefficient magnifies. Without
        a basis to start from, it never becomes basic.
        """
        afresh = packed(box, b"", node.level, node.unbounded)
        if afresh.box == node.box and not node.basis:
            raise _unsolvable()
        return [afresh]

    def improve(self, context: Context) -> Solution | None:
        return dive(context.workspace, self.model.limit(context), context.best, Random(context.seed))

    def improve_interval(self, portions: int, fruitless: int) -> int:
        """Dives take half of the time at first, and about a twentieth once they have long been in vain."""
        solves_in_a_portion = min(portion(self.model) / 30, 30)
        return 1 + int(solves_in_a_portion * min(fruitless * solves_in_a_portion / 60, 15))

    def for_all_optima(self) -> "LpTree":
        if reason := why_inexact(self.instance):
            raise InputError(f"no method can list all optima of this model, since {reason}; leave out --all")
        return LpTreeWithTies(self.instance)


class LpTreeWithTies(LpTree):
    keeps_ties = True


def _solve(lp: Relaxation, box: Floats, limit: float, attempts: int, context: Context) -> Outcome:
    """A restart loses some of the simplex method's progress, so the steps of a long solve take ever more portions."""
    outcome = lp.solve(box, limit, lp.portion)
    for _ in range(attempts // 2):
        if outcome.verdict is not Verdict.UNFINISHED:
            break
        if context.stopping():
            context.abandon()
        outcome = lp.solve(box, limit, lp.portion)
    return outcome


def _children(parent: Node, sides: list[Side], parent_level: float) -> list[Any]:
    return [
        parent._replace(
            level=-inf if parent.unbounded else max(parent.level, level), move=move, parent_level=parent_level
        )
        for move, level in sides
    ]


def _unsolvable() -> ProblemError:
    return ProblemError("HiGHS cannot solve one of the LPs accurately, so nothing is proved; rescale the model")


problem = LpTree
