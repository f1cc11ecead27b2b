"""The budget of one invocation: how much is left, and whether the run must stop. Safe from any thread."""

from math import inf

from ..budget import Budget
from ..events import Stop
from ..problem import BaseProblem
from ..snapshot.identity import SelfContained
from ..system.clock import current_clock
from ..system.memory import Memory
from .options import Options

_LEAST_SEARCH_SECONDS = 0.1  # so that a run whose start-up used all its time still gets somewhere
_EXIT_SECONDS_PER_BYTE = 4e-11


class Limits:
    def __init__(self, budget: Budget, has_workers: bool) -> None:
        self.budget = budget
        self.memory = Memory(None if budget.memory is None else int(budget.memory), has_workers)
        #: The index of the first step past the budget.
        self.step_limit: float = inf
        #: Why the run must stop at once, if it must.
        self.halted: Stop | None = None
        self._now = current_clock().now  # the run's own, whichever thread asks
        self._deadline = self._now() + float(inf if budget.time is None else budget.time)
        self._closing_seconds = 0.0

    def require_room(self, problem: BaseProblem, options: Options) -> None:
        """Refuse a memory limit that a built-in problem's set-up would pass. Of a user's own, nothing is known."""
        if isinstance(problem, SelfContained):
            self.memory.require(problem.set_up_bytes(), None if options.fresh else options.checkpoint)

    def time_left(self) -> float:
        return self._deadline - self._now() - self._closing_seconds

    def time_to_wait(self) -> float:
        return 0 if self.halted else self.time_left()

    def allow_least_search(self) -> None:
        self._deadline = max(self._deadline, self._now() + min(_LEAST_SEARCH_SECONDS, float(self.budget.time or 0)))

    def set_aside(self, seconds: float) -> None:
        """Keep time for the final bound and the last save, and for the system to take back the process's memory."""
        self._closing_seconds = seconds + self.memory.resident() * _EXIT_SECONDS_PER_BYTE

    def count_steps_from(self, index: int) -> None:
        self.step_limit = inf if self.budget.steps is None else index + self.budget.steps

    def halt_if_exceeded(self) -> None:
        """Within a slice, since one long step can take much time or memory."""
        if self.time_left() <= 0:
            self.halted = self.halted or "time"
        elif self.memory.headroom(diving=True) <= 0:
            self.halted = self.halted or "memory"

    def reached(self, next_step: int) -> Stop | None:
        if next_step >= self.step_limit:
            return "steps"
        return self.halted or ("time" if self.time_left() <= 0 else None)
