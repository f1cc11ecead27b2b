"""Signals and the command's own clock, from its first moment."""

import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NoReturn

from tpstream.budget import seconds
from tpstream.events import Event, Result
from tpstream.system.clock import COMPILING, now
from tpstream.values.jsonable import dumps

from .flags import Running
from .terminal import answer, say

if TYPE_CHECKING:
    from tpstream.search import Search

#: The interpreter has done nothing but compute since it started, so its processor time is its age.
_BEGAN = now() - time.process_time()
_EXIT_SECONDS = 0.05
_LEAST_SECONDS = 0.1


class Interrupts:
    """Also a consumer, to learn when the search has something to lose, and how far it is from its end."""

    def __init__(self, running: Running) -> None:
        self.search: Search | None = None
        self.received: int | None = None
        self.remaining: float | None = None
        self.started = False
        self._running = running
        self._limit = None if running.time is None else seconds(running.time)
        signal.signal(signal.SIGINT, self._stop)
        signal.signal(signal.SIGTERM, self._stop)
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
            signal.signal(signal.SIGHUP, self._stop)
        signal.signal(signal.SIGUSR1, lambda *_: self.search.save() if self.search else None)

    def __call__(self, event: Event) -> None:
        self.started = True
        self.remaining = event.remaining

    def time_left(self) -> float | None:
        if self._limit is None:
            return None
        return max(self._limit - (now() - _BEGAN) - _EXIT_SECONDS, min(self._limit, _LEAST_SECONDS))

    @contextmanager
    def within_time(self) -> Iterator[None]:
        """A file that is slow to read, or a pipe that never ends, must not outlast the time limit."""
        if (left := self.time_left()) is not None:
            signal.signal(signal.SIGALRM, lambda *_: self._leave_unstarted("time", 0))
            signal.setitimer(signal.ITIMER_REAL, min(left + 2 * _LEAST_SECONDS, 1e8))
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)

    def _stop(self, number: int, _: object) -> None:
        if self.received and number == signal.SIGINT:
            os._exit(128 + number)
        self.received = self.received or number
        if self.search is None or (COMPILING.under_way and not self.started):
            self._leave_unstarted("signal", 128 + number)
        self.search.stop("signal")

    def _leave_unstarted(self, stop: str, status: int) -> NoReturn:
        known = vars(self.search.result if self.search else Result()) | {"stop": stop}
        if self._running.json or self._running.stream:
            answer(dumps(known | ({"event": "finished"} if self._running.stream else {})))
        cause = "a signal" if status else "the time limit"
        say(f"Stopped by {cause} before the search began. No checkpoint was changed.")
        os._exit(status)
