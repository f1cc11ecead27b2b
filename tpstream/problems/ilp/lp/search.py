"""Branch-and-bound on LP relaxations. A step solves one node's LP from its parent's basis."""

from functools import cached_property
from math import inf
from random import Random
from typing import Any, ClassVar

import numpy as np

from ....errors import InputError
from ....problem import Context, Problem, Solution, Value
from ..instance import Floats
from ..method import Method, why_inexact
from ..verify import objective
from . import branching
from .branching import Child
from .certify import NodeLp
from .diving import dive
from .model import Model
from .nodes import Node, packed
from .relaxation import Relaxation, Verdict, iteration_limit
from .workspace import Workspace

_UNDECIDED = (
    "Part of the search is undecided: floating point cannot settle an LP that is too large for exact arithmetic, or "
    "cannot split an integer beyond 2^52. Try other units, smaller big-M constants, or bounds on the variables."
)
#: A portion of a dive takes about as long as a step for every so many iterations that it may use, up to so many steps.
_ITERATIONS_PER_STEP = 30
_MOST_STEPS_PER_PORTION = 30
#: The tree gets as long again as the dives for every so many steps' worth of vain diving, up to so many times as long.
_PATIENCE = 60
_MOST_TREE_SHARE = 15


class LpTree(Method, Problem[Any]):
    """A state is a `Node`, or a `Solution`, which is trivial."""

    method = "lp"
    default_select = "best"
    saved_workspace: ClassVar[tuple[str, ...]] = Workspace.SAVED
    #: A solution may use the tolerances of the rows, and so pass a bound, which holds for exact points.
    strict_bounds = False
    #: Whether a node is searched on after its LP has given a solution.
    keeps_ties = False
    #: Whether solutions must satisfy even the rows whose numbers look rounded exactly.
    exact = False

    @cached_property
    def model(self) -> Model:
        return Model(self.instance, self.exact)

    def workspace(self) -> Workspace:
        return Workspace(self.model)

    def valid_workspace(self, workspace: Workspace) -> bool:
        return workspace.is_sound()

    def root(self) -> Any:
        return packed(self.model.box)

    def bound(self, state: Any) -> Value:
        return state.value if isinstance(state, Solution) else self.model.original_bound(state.dual_bound)

    def solution(self, state: Any) -> Solution | None:
        return state if isinstance(state, Solution) else None

    def trivial(self, state: Any) -> bool:
        return isinstance(state, Solution)

    def expand(self, state: Any, context: Context) -> list[Any]:
        node: Node = state
        model, workspace = self.model, context.workspace
        limit = inf if node.unbounded else model.limit(context)
        box, basis = node.unpacked()
        if node.dual_bound > limit or not workspace.propagator.tighten(box, limit):
            _learn(workspace, node, limit)
            return []
        if self._is_one_integer_point(box):
            return self._found(node, model.solution(box[: model.size], model.exact_rows))

        lp = workspace.costless_relaxation if node.unbounded else workspace.relaxation
        lp.restart(basis)
        solved = NodeLp(lp, box, limit, node.attempts, context)
        solved.certify()
        outcome = solved.outcome
        found = self._found(node, solved.solution)
        node = node._replace(dual_bound=_raised_bound(node, outcome.dual_bound))
        if outcome.verdict is Verdict.UNFINISHED:
            return [_next_attempt(node, box, solved.basis)]

        _learn(workspace, node, min(outcome.estimate, limit))
        if outcome.verdict is Verdict.UNBOUNDED:
            return [packed(box, unbounded=True)]
        seeks_ties = self.keeps_ties and not node.unbounded
        if outcome.verdict is Verdict.EMPTY or (solved.closed and not seeks_ties):
            return found
        return [*self._split(node, box, solved, limit, lp, context), *found]

    def _is_one_integer_point(self, box: Floats) -> bool:
        """A box holds the lower bounds, and then the upper bounds negated."""
        size = self.model.size
        return len(self.model.integers) == size and np.array_equal(box[:size], -box[size:])

    def _split(
        self, node: Node, box: Floats, solved: NodeLp, limit: float, lp: Relaxation, context: Context
    ) -> list[Node]:
        """Branch on a fractional variable if the LP has given one, or else on any that can be split."""
        model, workspace, outcome = self.model, context.workspace, solved.outcome
        has_point = outcome.verdict is Verdict.SOLVED
        box_before_fixing = box.copy()
        if limit < inf and len(outcome.reduced_costs):
            branching.fix_by_reduced_costs(model, box, outcome, limit)
        parent = packed(box, solved.basis if has_point else b"", node.dual_bound, node.unbounded)
        columns = branching.fractional(model, box, outcome.x) if has_point else np.zeros(0, np.int64)
        if len(columns):
            children = branching.choose(lp, workspace.pseudocosts, box, solved.basis, outcome, columns, limit)
            workspace.latest = None if node.unbounded else parent
        else:
            children = branching.split_anywhere(model, box, outcome.x, outcome.dual_bound)
            if not children:
                if (box != box_before_fixing).any():  # the smaller box may yet be settled
                    return [parent]
                context.leave_undecided(self.bound(node), _UNDECIDED)
        kept = [child for child in children if child.dual_bound <= limit and child.dual_bound < inf]
        return _nodes(parent, kept, outcome.estimate if has_point else -inf)

    def _found(self, node: Node, solution: Solution | None) -> list[Any]:
        if solution is None:
            return []
        if node.unbounded:  # any solution shows that the program is unbounded
            return [Solution(-self.sign * inf, solution.x)]
        return [solution]

    def improve(self, context: Context) -> Solution | None:
        return dive(context.workspace, self.model.limit(context), context.best, Random(context.seed))

    def improve_interval(self, portions: int, fruitless: int) -> int:
        """Dives take half of the time at first, and about a twentieth once they have long been in vain."""
        steps_per_portion = min(iteration_limit(self.model) / _ITERATIONS_PER_STEP, _MOST_STEPS_PER_PORTION)
        tree_share = min(fruitless * steps_per_portion / _PATIENCE, _MOST_TREE_SHARE)
        return 1 + int(steps_per_portion * tree_share)

    def for_all_optima(self) -> "LpTree":
        if reason := why_inexact(self.instance):
            raise InputError(f"no method can list all optima of this model, since {reason}; leave out --all")
        return LpTreeWithTies(self.instance)


class LpTreeWithTies(LpTree):
    keeps_ties = True


class ExactLpTreeWithTies(LpTreeWithTies):
    """Lists all optima for `cuts`, and so allows a row no violation at all."""

    exact = True
    stands_in_for = "cuts"

    def evaluate(self, x: Any) -> Value:
        return objective(self.instance, x, self.model.exact_rows)

    def for_all_optima(self) -> LpTree:
        return self


def _learn(workspace: Workspace, node: Node, reached: float) -> None:
    """Tell the pseudocosts what objective the branching that made this node has reached."""
    if node.change:
        branching.learn(workspace.pseudocosts, node.change, node.parent_objective, reached)


def _raised_bound(node: Node, dual_bound: float) -> float:
    """Below an unbounded root the LPs have no costs, so their bounds say nothing."""
    return -inf if node.unbounded else max(node.dual_bound, dual_bound)


def _next_attempt(node: Node, box: Floats, basis: bytes) -> Node:
    """The same node, whose LP goes on from this basis."""
    again = packed(box, basis, node.dual_bound, node.unbounded)
    return again._replace(change=node.change, parent_objective=node.parent_objective, attempts=node.attempts + 1)


def _nodes(parent: Node, children: list[Child], parent_objective: float) -> list[Node]:
    return [
        parent._replace(
            dual_bound=_raised_bound(parent, dual_bound),
            change=change,
            parent_objective=parent_objective,
        )
        for change, dual_bound in children
    ]


problem = LpTree
