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

    def before(self, index: float) -> Iterator[Step]:
        return islice(self, int(max(min(index - next(iter(self)).index, len(self)), 0)) if self else 0)

    def extend(self, steps: Steps) -> None:
        if steps:
            self._steps, self.delivered = [*self, *steps] if self else steps, 0

    def clear(self) -> None:
        self._steps, self.delivered = (), 0
