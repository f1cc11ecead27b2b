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
_FEWEST_CALLBACKS, _MOST_CALLBACKS = 120, 2500
#: It gets up to this many times as long while it is clearly doing better than the LP tree would.
_EXTENSION = 32
#: The tree's first try gets so many steps' worth of iterations: about 15 ms, or 2 s with few integer variables.
_SHORT_TRY, _LONG_TRY, _FEW_INTEGERS = 0.25, 40, 24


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
        self.stalled = self.stopped_at is not None and callbacks <= 1.5 * self.stopped_at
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
        return TreePhase((super().root(),)) if len(self.model.integers) else super().root()

    def expand(self, state: Any, context: Context) -> list[Any]:
        if isinstance(state, TreePhase):
            return self._try_tree(state, context)
        if not isinstance(state, HighsPhase):
            return super().expand(state, context)
        workspace: HybridWorkspace = context.workspace
        if state.callbacks is None:
            return self._relax(state, workspace)
        if workspace.stalled:
            logger().warning("these runs are too short for HiGHS to get further at the root; going on without it")
            return [packed(self.model.box, dual_bound=state.dual_bound)]
        if workspace.solver is None or workspace.solver.callbacks > state.callbacks:
            workspace.solver = MipSolver(self.model)
        first = state.callbacks + 1
        progress = workspace.solver.advance(range(first, first + 2 + first // 8), context.stopping)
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
        if state.iterations < lp.iteration_limit * (
            _LONG_TRY if len(self.model.integers) <= _FEW_INTEGERS else _SHORT_TRY
        ):
            return [state, *found]
        # After HiGHS, the tree starts afresh from its root.
        workspace.latest = workspace.dive = None
        workspace.pseudocosts[:] = 0
        return [HighsPhase(dual_bound=state.dual_bound), *found]

    def _relax(self, state: HighsPhase, workspace: Workspace) -> list[Any]:
        """A first bound. A relaxation that is infeasible, unbounded or troublesome is left to the tree."""
        box, lp = self.model.box.copy(), workspace.relaxation
        if not workspace.propagator.tighten(box, inf):
            return []
        lp.restart(b"")
        outcome = lp.solve(box, inf, lp.iteration_limit)
        if outcome.verdict not in (Verdict.SOLVED, Verdict.UNFINISHED):
            return [packed(self.model.box, dual_bound=state.dual_bound)]
        return [HighsPhase(0, max(state.dual_bound, outcome.dual_bound), outcome.estimate)]

    def _after(self, state: HighsPhase, progress: Progress, context: Context) -> list[Any]:
        model, lp = self.model, context.workspace.relaxation
        lp.restart(b"")
        solution = None if progress.x is None else completion(lp, model.box, progress.x)
        found = [solution] if solution else []
        if solution and model.reaches(solution.value, state.dual_bound):
            return found
        trusted = self._believes(progress, [*found, *filter(None, [context.best])])
        if trusted and progress.ended and solution and model.reaches(solution.value, progress.dual_bound, 10):
            context.note(HIGHS_NOTE)
            return found
        # HiGHS's bound is subject to its tolerances, and must not be rounded up past the optimum.
        claimed = progress.dual_bound * (1 - 1e-7 if progress.dual_bound > 0 else 1 + 1e-7) - 1e-5 if trusted else -inf
        if claimed > state.dual_bound:
            context.note(HIGHS_NOTE)
        state = HighsPhase(
            callbacks=progress.callbacks,
            dual_bound=max(state.dual_bound, claimed),
            lp_objective=state.lp_objective,
            primal_bound=model.transformed(solution.value) if solution else state.primal_bound,
        )
        goes_on = not progress.ended and progress.callbacks <= self._allowance(state)
        return [state if goes_on else packed(model.box, dual_bound=state.dual_bound), *found]

    def _believes(self, progress: Progress, solutions: list[Solution]) -> bool:
        """HiGHS's bound counts on a well-scaled model, unless a solution refutes it."""
        model = self.model
        costs = [model.transformed(solution.value) for solution in solutions]
        return bool(model.trusted) and all(progress.dual_bound <= cost + 10 * model.tolerance(cost) for cost in costs)

    def _allowance(self, state: HighsPhase) -> int:
        """The tree has neither presolve nor cuts, so HiGHS goes on where those have closed half of the gap."""
        share = min(max(_WORK // (len(self.model.coefficients) + 1), _FEWEST_CALLBACKS), _MOST_CALLBACKS)
        ahead = (
            state.primal_bound == inf or state.dual_bound - state.lp_objective >= state.primal_bound - state.dual_bound
        )
        return share * (_EXTENSION if ahead else 1)


problem = Hybrid
