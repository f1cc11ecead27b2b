"""Millions of Python objects take seconds to collect, and as long to free. Neither may break a time limit."""

import gc
import sys
import threading
import time
from collections.abc import Iterable
from typing import ClassVar

_LONGEST_PAUSE = 0.02
#: Lets the search's caller go on first.
_DELAY = 0.05
_RUN_TO_PAUSE_RATIO = 50
_NEVER = 2**31 - 1


def _is_frozen(holder: object, held: object) -> bool:
    """The collector lists no frozen referrer. A count would not do: Python 3.12 freezes some objects by itself."""
    return not any(referrer is holder for referrer in gc.get_referrers(held))


class _Freeze:
    """Exempts what has survived so far from later collections. `gc.unfreeze` thaws all, so the host must have none."""

    def __init__(self) -> None:
        #: Made after our last freeze, so it is frozen only if the host has frozen since.
        self._witness: list[object] = []

    def after_collection(self, seconds: float) -> None:
        if seconds > _LONGEST_PAUSE and not self._host_froze():
            gc.freeze()
            self._witness = [object()]

    def _host_froze(self) -> bool:
        return bool(self._witness) and _is_frozen(self._witness, self._witness[0])

    def undo(self) -> None:
        if not self._host_froze():
            gc.unfreeze()


class _Throttle:
    """For a host with frozen objects of its own: full collections go on, but take a small share of the time."""

    def __init__(self) -> None:
        #: When full collections are allowed again.
        self._until = 0.0
        #: The host's threshold for full collections, while they are held back.
        self._usual: int | None = None

    def after_collection(self, seconds: float) -> None:
        young, middle, old = gc.get_threshold()
        if seconds > _LONGEST_PAUSE and self._usual is None:
            self._usual = old
            self._until = time.monotonic() + _RUN_TO_PAUSE_RATIO * seconds
            gc.set_threshold(young, middle, _NEVER)
        elif time.monotonic() >= self._until:
            self.undo()

    def undo(self) -> None:
        young, middle, old = gc.get_threshold()
        if self._usual is not None and old == _NEVER:  # or else the host has chosen another since
            gc.set_threshold(young, middle, self._usual)
        self._usual = None


class Collector:
    """One for each search. A slow collection brings a remedy, which is undone when the searches of that moment end.

    Later searches do not prolong it, or a service that is never idle would never get its own garbage back.
    """

    _lock = threading.Lock()
    _running: ClassVar[set["Collector"]] = set()
    #: The searches that were running when the remedy began.
    _relieved: ClassVar[set["Collector"]] = set()
    _remedy: ClassVar[_Freeze | _Throttle | None] = None
    _began = 0.0

    def __init__(self) -> None:
        with self._lock:
            if not self._running:
                gc.callbacks.append(Collector._time_pause)
            self._running.add(self)

    @staticmethod
    def _time_pause(phase: str, _: object) -> None:
        if phase == "start":
            Collector._began = time.thread_time()
        elif Collector._lock.acquire(blocking=False):  # this very thread may hold it
            try:
                Collector._relieve(time.thread_time() - Collector._began)
            except RecursionError:  # a collection may come at any depth of the host's calls
                pass
            finally:
                Collector._lock.release()

    @classmethod
    def _relieve(cls, seconds: float) -> None:
        if not cls._remedy and cls._running and seconds > _LONGEST_PAUSE:
            cls._remedy = _Throttle() if _is_frozen(sys.modules, sys) else _Freeze()
            cls._relieved = set(cls._running)
        if cls._remedy:
            cls._remedy.after_collection(seconds)

    def close(self, freeing: Iterable[object] | None) -> None:
        """Each item of `freeing` frees a few nodes. That goes on in the background."""
        if freeing is None:
            self._leave()
            return
        threading.Thread(target=self._free, args=[freeing], name="tpstream-freeing", daemon=True).start()

    def _free(self, freeing: Iterable[object]) -> None:
        try:
            time.sleep(_DELAY)
            for _ in freeing:
                time.sleep(0)
        finally:
            self._leave()

    def _leave(self) -> None:
        with self._lock:
            self._running.discard(self)
            self._relieved.discard(self)
            if not self._running:
                gc.callbacks.remove(Collector._time_pause)
            if Collector._remedy and not self._relieved:
                Collector._remedy.undo()
                Collector._remedy = None
