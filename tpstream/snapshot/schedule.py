"""When to save, and how long the next save will take."""

from ..system.clock import now

_DEFAULT_INTERVAL = 60.0
_RUN_TO_SAVE_RATIO = 25  # keeps saves under 5% of the run
_QUICK_SAVE_SECONDS = 0.25
_FEW_ITEMS = 2000  # below this a save costs its fsync and no more
_LITTLE_MEMORY = 8 << 20
#: A save says little about one that is so many times as large.
_OUTGROWN = 4
_MARGIN = 1.3


class SaveSchedule:
    def __init__(self, interval: float | None, timed: bool) -> None:
        self._interval = interval
        self._timed = timed
        #: The resident memory when the search began.
        self._baseline = 0
        #: Of the last save: when it ended, how long it took, its items, and how far the memory had grown.
        self._last = now()
        self._seconds = 0.0
        self._items = _FEW_ITEMS
        self._growth = _LITTLE_MEMORY // _OUTGROWN
        self.requested = False

    def start(self, resident: int) -> None:
        self._last = now()
        self._baseline = resident

    def note(self, seconds: float, items: int, resident: int) -> None:
        """Record a save, or a load, which costs about the same."""
        self._last = now()
        self._seconds = seconds
        self._items = max(items, _FEW_ITEMS)
        self._growth = max(resident - self._baseline, self._growth)

    def expected(self, items: int) -> float:
        return self._seconds * max(items, _FEW_ITEMS) / self._items * _MARGIN

    def due(self, items: int, resident: int) -> bool:
        usual = max(_DEFAULT_INTERVAL, _RUN_TO_SAVE_RATIO * self.expected(items))
        overdue = now() - self._last >= (usual if self._interval is None else self._interval)
        # A time limit must leave room for the last save, so measure one as the state grows, while they are quick.
        outgrown = items > _OUTGROWN * self._items or resident - self._baseline > _OUTGROWN * self._growth
        return self.requested or overdue or (self._timed and outgrown and self._seconds < _QUICK_SAVE_SECONDS)
