"""The clock that time budgets run on. It stands still while numba compiles, which happens once per machine."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..errors import Abandoned


class _Compiling:
    def __init__(self) -> None:
        #: Seconds of finished compilations, and when the current one began. One tuple, so that threads read it whole.
        self.account: tuple[float, float | None] = (0.0, None)
        #: Called once, when a compilation next begins.
        self.announce: Callable[[], object] | None = None
        #: An estimate, from 0 to 1, of how far the current one has got.
        self.done = 0.0
        self._depth, self._lock = 0, threading.Lock()
        self._stopping: ContextVar[Callable[[], object]] = ContextVar("stopping", default=lambda: False)

    def begin(self) -> None:
        """Compilations may nest and overlap."""
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                self.account, self.done = (self.account[0], time.monotonic()), 0.0
            announce, self.announce = self.announce, None
        if announce:
            announce()

    def end(self) -> None:
        with self._lock:
            self._depth -= 1
            spent, since = self.account
            if self._depth == 0 and since is not None:
                self.account = (spent + time.monotonic() - since, None)

    @property
    def under_way(self) -> bool:
        return self.account[1] is not None

    @contextmanager
    def until(self, stopping: Callable[[], object]) -> Iterator[None]:
        """Within the block, compiling on this thread raises `Abandoned` soon after `stopping()` is true."""
        token = self._stopping.set(stopping)
        try:
            yield
        finally:
            self._stopping.reset(token)

    def abandon_if_stopping(self) -> None:
        if self._stopping.get()():
            raise Abandoned


COMPILING = _Compiling()


def now() -> float:
    spent, since = COMPILING.account
    return (since or time.monotonic()) - spent
