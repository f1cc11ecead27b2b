"""The clocks that time budgets run on. A search's stands still while numba compiles for it, and for no one else."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..errors import Abandoned


class Clock:
    """Whatever stops it stops its `outer` clock too. The outermost is the process's, which every compilation stops."""

    def __init__(self, outer: "Clock | None") -> None:
        #: An estimate, from 0 to 1, of how far the current compilation has got.
        self.compiled = 0.0
        #: Called now and then while the host's own compilation keeps the search from starting.
        self.on_delay: Callable[[], object] = lambda: None
        #: Seconds of finished stops, and when the current one began. One tuple, so that threads read it whole.
        self._account: tuple[float, float | None] = (0.0, None)
        self._outer = outer
        self._stops = 0
        self._lock = threading.Lock()

    def now(self) -> float:
        spent, since = self._account
        return (since or time.monotonic()) - spent

    @property
    def stands_still(self) -> bool:
        return self._account[1] is not None

    def stop(self) -> None:
        """Stops may nest and overlap."""
        with self._lock:
            self._stops += 1
            if self._stops == 1:
                self._account = (self._account[0], time.monotonic())
                self.compiled = 0.0
        if self._outer:
            self._outer.stop()

    def restart(self) -> None:
        with self._lock:
            self._stops = max(self._stops - 1, 0)  # a compilation may have begun before we listened
            spent, since = self._account
            if self._stops == 0 and since is not None:
                self._account = (spent + time.monotonic() - since, None)
        if self._outer:
            self._outer.restart()

    def adopt_thread(self) -> None:
        """Make it the current clock of this thread, for good."""
        _CURRENT.set(self)

    @contextmanager
    def as_current(self) -> Iterator[None]:
        token = _CURRENT.set(self)
        try:
            yield
        finally:
            _CURRENT.reset(token)


_PROCESS = Clock(None)
_CURRENT = ContextVar("clock", default=_PROCESS)


def current_clock() -> Clock:
    """The search's on its engine's thread, and the process's on the host's threads."""
    return _CURRENT.get()


def now() -> float:
    return current_clock().now()


class _Compiling:
    """Compilation, as this thread sees it."""

    def __init__(self) -> None:
        #: Called once, when a compilation next begins.
        self.announce: Callable[[], object] | None = None
        self._stopping: ContextVar[Callable[[], object]] = ContextVar("stopping", default=lambda: False)

    def begin(self) -> None:
        current_clock().stop()
        announce, self.announce = self.announce, None
        if announce:
            announce()

    def end(self) -> None:
        current_clock().restart()

    @property
    def under_way(self) -> bool:
        return current_clock().stands_still

    @property
    def done(self) -> float:
        return current_clock().compiled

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
