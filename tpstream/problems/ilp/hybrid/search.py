"""The default method: HiGHS's MIP solver has the root for a counted while, and then the LP tree takes over."""

from math import inf
from typing import Any, NamedTuple

from ....problem import Context, Solution
from ....system.log import logger
from ....values.codec import stored_as
from ..lp.model import Model
from ..lp.nodes import packed
from ..lp.relaxation import Verdict
from ..lp.search import LpTree
from ..lp.workspace import Workspace
from .mip import MipSolver, Progress

#: Polls times coefficients that HiGHS always gets: about a second. A node takes about three polls.
_WORK = 1_200_000
_FEWEST_POLLS, _MOST_POLLS = 120, 2500
#: It gets up to this many times as long while it is clearly doing better than the LP tree would.
_EXTENSION = 32
#: Past this size of a number, HiGHS's tolerance of 1e-6 on an integer variable can hide a whole unit.
_TRUSTED_SIZE = 1e6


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
    """A chain of `Opening` states leads to the root of the LP tree."""

    method = "hybrid"
    saved_workspace = (*Workspace.SAVED, "stopped_at", "stalled")

    def workspace(self) -> HybridWorkspace:
        return HybridWorkspace(self.model)

    def root(self) -> Any:
        return Opening() if len(self.model.integers) else super().root()

    def expand(self, state: Any, context: Context) -> list[Any]:
        if not isinstance(state, Opening):
            return super().expand(state, context)
        workspace: HybridWorkspace = context.workspace
        if state.polls is None:
            return self._relax(workspace)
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

    def _relax(self, workspace: Workspace) -> list[Any]:
        """A first bound. A relaxation that is infeasible, unbounded or troublesome is left to the tree."""
        box, lp = self.model.box.copy(), workspace.relaxation
        if not workspace.propagator.tighten(box, inf):
            return []
        lp.restart(b"")
        outcome = lp.solve(box, inf, lp.portion)
        if outcome.verdict not in (Verdict.SOLVED, Verdict.UNFINISHED):
            return [packed(self.model.box)]
        return [Opening(0, outcome.level, outcome.level)]

    def _after(self, state: Opening, progress: Progress, context: Context) -> list[Any]:
        model, lp = self.model, context.workspace.relaxation
        solution: Solution | None = None
        if progress.x is not None:
            lp.restart(b"")
            solution = lp.completion(model.box, progress.x, lp.portion)
        found = [solution] if solution else []
        trusted = self._trusts_highs() and (progress.level < inf or context.best is None)
        if (
            trusted
            and progress.ended
            and solution
            and self._reaches(solution, progress.level, 1 if model.grain else 10)
        ):
            return found
        # HiGHS's bound is subject to its tolerances, and must not be rounded up past the optimum.
        claimed = progress.level * (1 - 1e-7 if progress.level > 0 else 1 + 1e-7) - 1e-5 if trusted else -inf
        state = Opening(
            polls=progress.polls,
            level=max(state.level, claimed),
            relaxed=state.relaxed,
            found=model.level(solution.value) if solution else state.found,
        )
        goes_on = not progress.ended and progress.polls <= self._allowance(state)
        return [state if goes_on else packed(model.box, level=state.level), *found]

    def _trusts_highs(self) -> bool:
        model = self.model
        return bool(model.step >= 2**-10 and abs(model.coefficients).max(initial=0) < _TRUSTED_SIZE)

    def _allowance(self, state: Opening) -> int:
        """The tree has neither presolve nor cuts, so HiGHS goes on where those have closed half of the gap."""
        share = min(max(_WORK // (len(self.model.coefficients) + 1), _FEWEST_POLLS), _MOST_POLLS)
        ahead = state.found == inf or state.level - state.relaxed >= state.found - state.level
        return share * (_EXTENSION if ahead else 1)


problem = Hybrid
