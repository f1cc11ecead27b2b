"""The clock that time budgets run on. It stands still while numba compiles, which happens once per machine."""

import time
from collections.abc import Callable


class _Compiling:
    def __init__(self) -> None:
        #: Seconds of finished compilations, and when the current one began. One tuple, so that threads read it whole.
        self.account: tuple[float, float | None] = (0.0, None)
        #: Called once, when a compilation next begins.
        self.announce: Callable[[], object] | None = None

    def begin(self, moment: float) -> None:
        if announce := self.announce:
            self.announce = None
            announce()
        self.account = (self.account[0], moment)

    def end(self, moment: float) -> None:
        spent, since = self.account
        self.account = (spent + moment - (since or moment), None)

    @property
    def under_way(self) -> bool:
        return self.account[1] is not None


COMPILING = _Compiling()


def now() -> float:
    spent, since = COMPILING.account
    return (since or time.monotonic()) - spent
