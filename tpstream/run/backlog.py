"""Steps that are computed and not yet delivered."""

from collections.abc import Iterator
from itertools import islice

from ..engine.tree import Steps
from ..events import Step


class Backlog:
    """It does not copy what it is given, so an engine may make each `Step` only when it is read."""

    def __init__(self) -> None:
        self._steps: Steps = ()
        #: The reader counts the steps off here.
        self.delivered = 0

    def __len__(self) -> int:
        return len(self._steps) - self.delivered

    def __iter__(self) -> Iterator[Step]:
        return islice(self._steps, self.delivered, None)

    @property
    def next_index(self) -> int:
        """That of the next step to deliver. There must be one."""
        return next(iter(self)).index

    def before(self, index: float) -> Iterator[Step]:
        """The steps to deliver whose index is below this."""
        count = min(index - self.next_index, len(self)) if self else 0
        return islice(self, int(max(count, 0)))

    def extend(self, steps: Steps) -> None:
        if steps:
            self._steps = [*self, *steps] if self else steps
            self.delivered = 0

    def clear(self) -> None:
        self._steps = ()
        self.delivered = 0
