"""The default method: HiGHS's MIP solver has the root for a counted while, and then the LP tree takes over."""

from math import inf
from typing import Any, NamedTuple

from ...log import logger
from ...problem import Context, Solution
from .lp import LpTree
from .mip import MipSolver, Progress
from .model import Model
from .nodes import packed
from .relaxation import Verdict
from .workspace import Workspace

#: Polls times coefficients that HiGHS always gets: about a second. A node takes about three polls.
_WORK = 1_200_000
_FEWEST_POLLS, _MOST_POLLS = 120, 2500
#: It gets up to this many times as long while it is clearly doing better than the LP tree would.
_EXTENSION = 32
_MOST_INTERRUPTIONS = 3
#: Past this size of a number, HiGHS's tolerance of 1e-6 on an integer variable can hide a whole unit.
_TRUSTED_SIZE = 1e6


class Opening(NamedTuple):
    """The whole problem, while HiGHS works on it."""

    polls: int = 0
    level: float = -inf
    #: The level of the plain relaxation, and of the best solution that HiGHS has given.
    relaxed: float = -inf
    found: float = inf


class HybridWorkspace(Workspace):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        #: The runs in a row that ended within the present step of the opening.
        self.interruptions = 0
        self.solver: MipSolver | None = None

    def dismiss_solver(self) -> None:
        if self.solver:
            self.solver.dismiss()
        self.solver = None


class Hybrid(LpTree):
    """A chain of `Opening` states leads to the root of the LP tree."""

    method = "hybrid"
    saved_workspace = (*Workspace.SAVED, "interruptions")

    def workspace(self) -> HybridWorkspace:
        return HybridWorkspace(self.model)

    def root(self) -> Any:
        return Opening() if len(self.model.integers) else super().root()

    def expand(self, state: Any, context: Context) -> list[Any]:
        if not isinstance(state, Opening):
            return super().expand(state, context)
        workspace: HybridWorkspace = context.workspace
        if not state.polls:
            return self._relax(workspace)
        if workspace.interruptions >= _MOST_INTERRUPTIONS:
            logger().warning("these runs are too short for HiGHS to get further at the root; going on without it")
            return [packed(self.model.box, level=state.level)]
        if workspace.solver is None or workspace.solver.polls >= state.polls:
            workspace.solver = MipSolver(self.model)
        progress = workspace.solver.advance(state.polls, context.stopping)
        if progress is None:
            # The one mark that the clock leaves on a search. Without it, short runs could repeat this step forever.
            workspace.interruptions += 1
            workspace.dismiss_solver()
            context.abandon()
        workspace.interruptions = 0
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
        return [Opening(4, outcome.level, outcome.level)]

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
            polls=state.polls + max(state.polls // 2, 4),
            level=max(state.level, claimed),
            relaxed=state.relaxed,
            found=model.level(solution.value) if solution else state.found,
        )
        goes_on = not progress.ended and self._deserves_more(state)
        return [state if goes_on else packed(model.box, level=state.level), *found]

    def _trusts_highs(self) -> bool:
        model = self.model
        return bool(model.step >= 2**-10 and abs(model.coefficients).max(initial=0) < _TRUSTED_SIZE)

    def _deserves_more(self, state: Opening) -> bool:
        """The tree has neither presolve nor cuts, so HiGHS goes on where those have closed half of the gap."""
        share = min(max(_WORK // (len(self.model.coefficients) + 1), _FEWEST_POLLS), _MOST_POLLS)
        ahead = state.found == inf or state.level - state.relaxed >= state.found - state.level
        return state.polls <= share * (_EXTENSION if ahead else 1)


problem = Hybrid
