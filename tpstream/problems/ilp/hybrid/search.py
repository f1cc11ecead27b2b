"""The default method: the LP tree for a little work, then HiGHS's MIP solver for a counted while, then the tree."""

from itertools import dropwhile
from math import inf
from operator import attrgetter
from typing import Any, NamedTuple

from ....problem import Context, Solution
from ....system.log import logger
from ....values.codec import stored_as
from ..lp.certify import HIGHS_NOTE
from ..lp.exact import completion
from ..lp.model import Model
from ..lp.nodes import Node, packed
from ..lp.relaxation import SET_UP, Verdict
from ..lp.search import LpTree
from ..lp.workspace import Workspace
from .mip import MipSolver, Progress

#: Callbacks times coefficients that HiGHS always gets: about a second. A node takes about three callbacks.
_WORK = 1_200_000
_FEWEST_CALLBACKS = 120
_MOST_CALLBACKS = 2500
#: It gets up to this many times as long while it is clearly doing better than the LP tree would.
_EXTENSION = 32
#: The tree's first try gets so many steps' worth of iterations: about 15 ms, or 2 s with few integer variables.
_SHORT_TRY = 0.25
_LONG_TRY = 40
_FEW_INTEGERS = 24
#: A run has mostly repeated the last one unless HiGHS got more than so many times as far.
_LEAST_ADVANCE = 1.5
#: HiGHS's bound may be off by so many of the model's optimality tolerances.
_HIGHS_TOLERANCES = 10
#: It is lowered by this share and this amount, so that it is not rounded up past the optimum.
_RELATIVE_MARGIN = 1e-7
_ABSOLUTE_MARGIN = 1e-5


@stored_as("tpstream.problems.ilp.hybrid.TreePhase")
class TreePhase(NamedTuple):
    """The whole problem, while the LP tree tries to prove it before HiGHS is asked."""

    #: That tree's active nodes, the next one last.
    nodes: tuple[Node, ...]
    iterations: int = 0

    @property
    def dual_bound(self) -> float:
        return self.nodes[-1].dual_bound


@stored_as("tpstream.problems.ilp.hybrid.Opening", "polls level relaxed found")
class HighsPhase(NamedTuple):
    """The whole problem, while HiGHS works on it."""

    #: The callbacks that HiGHS has had; None before the plain relaxation has been tried.
    callbacks: int | None = None
    dual_bound: float = -inf
    #: The objectives of the plain relaxation and of the best solution that HiGHS has given.
    lp_objective: float = -inf
    primal_bound: float = inf


class HybridWorkspace(Workspace):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        #: HiGHS's callbacks when a run last stopped it, and whether that run was mostly a repetition.
        self.stopped_at: int | None = None
        self.stalled = False
        self.solver: MipSolver | None = None

    def is_sound(self) -> bool:
        return super().is_sound() and isinstance(self.stopped_at, int | None)

    def note_stop(self, callbacks: int) -> None:
        """Only here does a stop affect later steps. Without it, short runs could repeat HiGHS's work forever."""
        self.stalled = self.stopped_at is not None and callbacks <= _LEAST_ADVANCE * self.stopped_at
        self.stopped_at = callbacks
        self.dismiss_solver()

    def dismiss_solver(self) -> None:
        if self.solver:
            self.solver.dismiss()
        self.solver = None


class Hybrid(LpTree):
    """A chain of `TreePhase` states, and then of `HighsPhase` states, leads to the root of the LP tree."""

    method = "hybrid"
    saved_workspace = (*Workspace.SAVED, "stopped_at", "stalled")

    def workspace(self) -> HybridWorkspace:
        return HybridWorkspace(self.model)

    def root(self) -> Any:
        node = super().root()
        return TreePhase((node,)) if len(self.model.integers) else node

    def expand(self, state: Any, context: Context) -> list[Any]:
        if isinstance(state, TreePhase):
            return self._try_tree(state, context)
        if isinstance(state, HighsPhase):
            return self._run_highs(state, context)
        return super().expand(state, context)

    def _run_highs(self, state: HighsPhase, context: Context) -> list[Any]:
        workspace: HybridWorkspace = context.workspace
        if state.callbacks is None:
            return self._relax(state, workspace)
        if workspace.stalled:
            logger().warning("these runs are too short for HiGHS to get further at the root; going on without it")
            return [self._tree_root(state)]
        if workspace.solver is None or workspace.solver.callbacks > state.callbacks:
            workspace.solver = MipSolver(self.model)
        first = state.callbacks + 1
        count = 2 + first // 8  # steps grow, so that a long solve takes few of them
        progress = workspace.solver.advance(range(first, first + count), context.stopping)
        if progress is None:
            workspace.note_stop(state.callbacks)
            context.abandon()
        children = self._after(state, progress, context)
        if not any(isinstance(child, HighsPhase) for child in children):
            workspace.dismiss_solver()
        return children

    def _try_tree(self, state: TreePhase, context: Context) -> list[Any]:
        workspace: HybridWorkspace = context.workspace
        lp = workspace.relaxation
        lp.spent = 0
        children = super().expand(state.nodes[-1], context)
        found = [child for child in children if not isinstance(child, Node)]
        active = [*state.nodes[:-1], *(child for child in children if isinstance(child, Node))]
        active.sort(key=attrgetter("dual_bound"), reverse=True)
        nodes = tuple(dropwhile(lambda node: not context.wants(self.bound(node)), active))
        if not nodes:
            return found
        state = TreePhase(nodes, state.iterations + SET_UP + lp.spent)
        steps_allowed = _LONG_TRY if len(self.model.integers) <= _FEW_INTEGERS else _SHORT_TRY
        if state.iterations < lp.iteration_limit * steps_allowed:
            return [state, *found]
        # After HiGHS, the tree starts afresh from its root.
        workspace.latest = None
        workspace.dive = None
        workspace.pseudocosts[:] = 0
        return [HighsPhase(dual_bound=state.dual_bound), *found]

    def _relax(self, state: HighsPhase, workspace: Workspace) -> list[Any]:
        """A first bound. A relaxation that is infeasible, unbounded or troublesome is left to the tree."""
        box = self.model.box.copy()
        lp = workspace.relaxation
        if not workspace.propagator.tighten(box, inf):
            return []
        lp.restart(b"")
        outcome = lp.solve(box, inf, lp.iteration_limit)
        if outcome.verdict not in (Verdict.SOLVED, Verdict.UNFINISHED):
            return [self._tree_root(state)]
        dual_bound = max(state.dual_bound, outcome.dual_bound)
        return [HighsPhase(callbacks=0, dual_bound=dual_bound, lp_objective=outcome.estimate)]

    def _tree_root(self, state: HighsPhase) -> Node:
        """The node with which the LP tree takes over."""
        return packed(self.model.box, dual_bound=state.dual_bound)

    def _after(self, state: HighsPhase, progress: Progress, context: Context) -> list[Any]:
        """The children that HiGHS's progress gives: its solution, and what is left to search unless that is proved."""
        model = self.model
        lp = context.workspace.relaxation
        lp.restart(b"")
        solution = None if progress.x is None else completion(lp, model.box, progress.x)
        found = [solution] if solution else []
        if solution and model.reaches(solution.value, state.dual_bound):
            return found
        known = [*found, context.best] if context.best else found
        trusted = self._believes(progress, known)
        has_proof = trusted and progress.ended
        if has_proof and solution and model.reaches(solution.value, progress.dual_bound, _HIGHS_TOLERANCES):
            context.note(HIGHS_NOTE)
            return found
        claimed = _with_margin(progress.dual_bound) if trusted else -inf
        if claimed > state.dual_bound:
            context.note(HIGHS_NOTE)
        state = HighsPhase(
            callbacks=progress.callbacks,
            dual_bound=max(state.dual_bound, claimed),
            lp_objective=state.lp_objective,
            primal_bound=model.transformed(solution.value) if solution else state.primal_bound,
        )
        goes_on = not progress.ended and progress.callbacks <= self._allowance(state)
        return [state if goes_on else self._tree_root(state), *found]

    def _believes(self, progress: Progress, solutions: list[Solution]) -> bool:
        """HiGHS's bound counts on a well-scaled model, unless a solution refutes it."""
        model = self.model
        costs = [model.transformed(solution.value) for solution in solutions]
        if not model.trusted:
            return False
        return all(progress.dual_bound <= cost + _HIGHS_TOLERANCES * model.tolerance(cost) for cost in costs)

    def _allowance(self, state: HighsPhase) -> int:
        """The callbacks that HiGHS gets.

        The tree has neither presolve nor cuts, so HiGHS goes on where those have closed half of the gap.
        """
        callbacks = _WORK // (len(self.model.coefficients) + 1)
        callbacks = min(max(callbacks, _FEWEST_CALLBACKS), _MOST_CALLBACKS)
        closed_gap = state.dual_bound - state.lp_objective
        open_gap = state.primal_bound - state.dual_bound
        if state.primal_bound == inf or closed_gap >= open_gap:
            return callbacks * _EXTENSION
        return callbacks


def _with_margin(dual_bound: float) -> float:
    factor = 1 - _RELATIVE_MARGIN if dual_bound > 0 else 1 + _RELATIVE_MARGIN
    return dual_bound * factor - _ABSOLUTE_MARGIN


problem = Hybrid
