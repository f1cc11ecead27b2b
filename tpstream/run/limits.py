"""The budget of one invocation: how much is left, and whether the run must stop. Safe from any thread."""

import os
from math import inf

from ..budget import Budget
from ..errors import InputError
from ..events import Stop
from ..family import Family
from ..problem import BaseProblem
from ..system.clock import current_clock
from ..system.memory import Memory
from .options import Options

_LEAST_SEARCH_SECONDS = 0.1  # so that a run whose start-up used all its time still gets somewhere
_EXIT_SECONDS_PER_BYTE = 4e-11
#: A frame is held as it was read, in the decoder's buffer, and decoded. A small one may decode to many objects.
_COPIES_OF_A_FRAME, _LEAST_FRAME_BYTES = 3, 4 << 20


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
        if isinstance(problem, Family):
            needed = problem.footprint.set_up(problem.instance, problem.method)
            self.memory.require(needed, None if options.fresh else options.checkpoint)

    def time_left(self) -> float:
        return self._deadline - self._now() - self._closing_seconds

    def time_to_wait(self) -> float:
        return 0 if self.halted else self.time_left()

    def allow_least_search(self) -> None:
        least_seconds = min(_LEAST_SEARCH_SECONDS, float(self.budget.time or 0))
        self._deadline = max(self._deadline, self._now() + least_seconds)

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
        if self.halted:
            return self.halted
        return "time" if self.time_left() <= 0 else None


class Loading:
    """Keeps to the memory limit while a snapshot is loaded, frame by frame."""

    def __init__(self, memory: Memory, checkpoint: str) -> None:
        self._memory = memory
        self._checkpoint = checkpoint
        self._resident_before = memory.resident()
        #: The bytes of the frames so far.
        self._length = 0

    def admit(self, length: int) -> None:
        """Raises MemoryError if the next frame, of this length, does not fit."""
        self._length += length
        if not self._memory.fits(max(_COPIES_OF_A_FRAME * length, _LEAST_FRAME_BYTES)):
            raise MemoryError

    def refusal(self) -> InputError:
        """Python's states can take many times their size in the file, so the rest is foreseen from those so far."""
        growth = max(self._memory.resident() - self._resident_before, 0)
        length = max(self._length, 1)
        rest = growth * (os.path.getsize(self._checkpoint) - length) // length
        return self._memory.refusal(f"{self._checkpoint} does not fit in it", rest, self._checkpoint)
