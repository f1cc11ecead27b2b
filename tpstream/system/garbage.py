"""Millions of Python objects take seconds to collect, and as long to free. Neither may break a time limit."""

import gc
import threading
import time
from collections.abc import Iterable

_LONGEST_PAUSE = 0.02
#: Lets the search's caller go on first.
_DELAY = 0.05


class Collector:
    """While a search runs, what survives a slow collection is exempt from the later ones."""

    _lock, _searches = threading.Lock(), 0
    _began, _froze = 0.0, False

    def __init__(self) -> None:
        with self._lock:
            if not Collector._searches:
                gc.callbacks.append(Collector._time_pause)
            Collector._searches += 1

    @staticmethod
    def _time_pause(phase: str, _: object) -> None:
        if phase == "start":
            Collector._began = time.thread_time()
        elif time.thread_time() - Collector._began > _LONGEST_PAUSE:
            Collector._froze |= not gc.get_freeze_count()  # what the application froze must stay so
            gc.freeze()

    def close(self, freeing: Iterable[object] | None) -> None:
        """Each item of `freeing` frees a few nodes. That goes on in the background."""
        if freeing is None:
            return self._leave()
        threading.Thread(target=self._free, args=[freeing], name="tpstream-freeing", daemon=True).start()

    def _free(self, freeing: Iterable[object]) -> None:
        time.sleep(_DELAY)
        for _ in freeing:
            time.sleep(0)
        self._leave()

    def _leave(self) -> None:
        with self._lock:
            Collector._searches -= 1
            if not Collector._searches:
                gc.callbacks.remove(Collector._time_pause)
                if Collector._froze:
                    Collector._froze = False
                    gc.unfreeze()
