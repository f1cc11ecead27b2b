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

#: Polls times coefficients that HiGHS always gets: about a second. A node takes about three polls.
_WORK = 1_200_000
_FEWEST_POLLS, _MOST_POLLS = 120, 2500
#: It gets up to this many times as long while it is clearly doing better than the LP tree would.
_EXTENSION = 32
#: The tree's first try gets so many steps' worth of iterations: about 15 ms, or 2 s with few integer variables.
_SHORT_TRY, _LONG_TRY, _FEW_INTEGERS = 0.25, 40, 24


@stored_as("tpstream.problems.ilp.hybrid.FirstTry")
class FirstTry(NamedTuple):
    """The whole problem, while the LP tree tries to prove it before HiGHS is asked."""

    #: That tree's active nodes, the next one last.
    nodes: tuple[Node, ...]
    iterations: int = 0

    @property
    def level(self) -> float:
        return self.nodes[-1].level


@stored_as("tpstream.problems.ilp.hybrid.Opening")
class Opening(NamedTuple):
    """The whole problem, while HiGHS works on it."""

    #: The polls that HiGHS has had; None before the plain relaxation has been tried.
    polls: int | None = None
    level: float = -inf
    #: The level of the plain relaxation, and of the best solution that HiGHS has given.
    relaxed: float = -inf
    found: float = inf


class HybridWorkspace(Workspace):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        #: HiGHS's polls when a run last ended while it worked, and whether that run was mostly a repetition.
        self.stopped_at: int | None = None
        self.stalled = False
        self.solver: MipSolver | None = None

    def is_sound(self) -> bool:
        return super().is_sound() and isinstance(self.stopped_at, int | None)

    def note_stop(self, polls: int) -> None:
        """The one mark that the clock leaves on a search. Without it, short runs could repeat HiGHS's work forever."""
        self.stalled = self.stopped_at is not None and polls <= 1.5 * self.stopped_at
        self.stopped_at = polls
        self.dismiss_solver()

    def dismiss_solver(self) -> None:
        if self.solver:
            self.solver.dismiss()
        self.solver = None


class Hybrid(LpTree):
    """A chain of `FirstTry` states, and then of `Opening` states, leads to the root of the LP tree."""

    method = "hybrid"
    saved_workspace = (*Workspace.SAVED, "stopped_at", "stalled")

    def workspace(self) -> HybridWorkspace:
        return HybridWorkspace(self.model)

    def root(self) -> Any:
        return FirstTry((super().root(),)) if len(self.model.integers) else super().root()

    def expand(self, state: Any, context: Context) -> list[Any]:
        if isinstance(state, FirstTry):
            return self._try_tree(state, context)
        if not isinstance(state, Opening):
            return super().expand(state, context)
        workspace: HybridWorkspace = context.workspace
        if state.polls is None:
            return self._relax(state, workspace)
        if workspace.stalled:
            logger().warning("these runs are too short for HiGHS to get further at the root; going on without it")
            return [packed(self.model.box, level=state.level)]
        if workspace.solver is None or workspace.solver.polls > state.polls:
            workspace.solver = MipSolver(self.model)
        first = state.polls + 1
        progress = workspace.solver.advance(range(first, first + 2 + first // 8), context.stopping)
        if progress is None:
            workspace.note_stop(state.polls)
            context.abandon()
        children = self._after(state, progress, context)
        if not any(isinstance(child, Opening) for child in children):
            workspace.dismiss_solver()
        return children

    def _try_tree(self, state: FirstTry, context: Context) -> list[Any]:
        workspace: HybridWorkspace = context.workspace
        lp = workspace.relaxation
        lp.spent = 0
        children = super().expand(state.nodes[-1], context)
        found = [child for child in children if not isinstance(child, Node)]
        active = [*state.nodes[:-1], *(child for child in children if isinstance(child, Node))]
        active.sort(key=attrgetter("level"), reverse=True)
        nodes = tuple(dropwhile(lambda node: not context.wants(self.bound(node)), active))
        if not nodes:
            return found
        state = FirstTry(nodes, state.iterations + SET_UP + lp.spent)
        if state.iterations < lp.portion * (_LONG_TRY if len(self.model.integers) <= _FEW_INTEGERS else _SHORT_TRY):
            return [state, *found]
        workspace.latest = workspace.dive = None
        return [Opening(level=state.level), *found]

    def _relax(self, state: Opening, workspace: Workspace) -> list[Any]:
        """A first bound. A relaxation that is infeasible, unbounded or troublesome is left to the tree."""
        box, lp = self.model.box.copy(), workspace.relaxation
        if not workspace.propagator.tighten(box, inf):
            return []
        lp.restart(b"")
        outcome = lp.solve(box, inf, lp.portion)
        if outcome.verdict not in (Verdict.SOLVED, Verdict.UNFINISHED):
            return [packed(self.model.box, level=state.level)]
        return [Opening(0, max(state.level, outcome.level), outcome.estimate)]

    def _after(self, state: Opening, progress: Progress, context: Context) -> list[Any]:
        model, lp = self.model, context.workspace.relaxation
        lp.restart(b"")
        solution = None if progress.x is None else completion(lp, model.box, progress.x)
        found = [solution] if solution else []
        if solution and model.reaches(solution.value, state.level):
            return found
        trusted = self._believes(progress, [*found, *filter(None, [context.best])])
        if trusted and progress.ended and solution and model.reaches(solution.value, progress.level, 10):
            context.note(HIGHS_NOTE)
            return found
        # HiGHS's bound is subject to its tolerances, and must not be rounded up past the optimum.
        claimed = progress.level * (1 - 1e-7 if progress.level > 0 else 1 + 1e-7) - 1e-5 if trusted else -inf
        if claimed > state.level:
            context.note(HIGHS_NOTE)
        state = Opening(
            polls=progress.polls,
            level=max(state.level, claimed),
            relaxed=state.relaxed,
            found=model.level(solution.value) if solution else state.found,
        )
        goes_on = not progress.ended and progress.polls <= self._allowance(state)
        return [state if goes_on else packed(model.box, level=state.level), *found]

    def _believes(self, progress: Progress, solutions: list[Solution]) -> bool:
        """HiGHS's bound counts on a well-scaled model, unless a solution refutes it."""
        model = self.model
        levels = [model.level(solution.value) for solution in solutions]
        return bool(model.trusted) and all(progress.level <= level + 10 * model.tolerance(level) for level in levels)

    def _allowance(self, state: Opening) -> int:
        """The tree has neither presolve nor cuts, so HiGHS goes on where those have closed half of the gap."""
        share = min(max(_WORK // (len(self.model.coefficients) + 1), _FEWEST_POLLS), _MOST_POLLS)
        ahead = state.found == inf or state.level - state.relaxed >= state.found - state.level
        return share * (_EXTENSION if ahead else 1)


problem = Hybrid
