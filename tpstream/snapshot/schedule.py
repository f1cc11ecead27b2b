"""When to save, and how long the next save will take."""

from ..system.clock import now

_DEFAULT_INTERVAL = 60.0
_RUN_TO_SAVE_RATIO = 25  # keeps saves under 5% of the run
_QUICK_SAVE_SECONDS = 0.25
_FEW_ITEMS = 2000  # below this a save costs its fsync and no more
_LITTLE_MEMORY = 8 << 20
_MARGIN = 1.3


class SaveSchedule:
    def __init__(self, interval: float | None, timed: bool) -> None:
        self._interval, self._timed, self._baseline = interval, timed, 0
        self._last, self._seconds, self._items, self._growth = now(), 0.0, _FEW_ITEMS, _LITTLE_MEMORY // 4
        self.requested = False

    def start(self, resident: int) -> None:
        self._last, self._baseline = now(), resident

    def note(self, seconds: float, items: int, resident: int) -> None:
        """Record a save, or a load, which costs about the same."""
        self._last, self._seconds, self._items = now(), seconds, max(items, _FEW_ITEMS)
        self._growth = max(resident - self._baseline, self._growth)

    def expected(self, items: int) -> float:
        return self._seconds * max(items, _FEW_ITEMS) / self._items * _MARGIN

    def due(self, items: int, resident: int) -> bool:
        usual = max(_DEFAULT_INTERVAL, _RUN_TO_SAVE_RATIO * self.expected(items))
        overdue = now() - self._last >= (usual if self._interval is None else self._interval)
        # A time limit must leave room for the last save, so measure one as the state grows, while they are quick.
        outgrown = items > 4 * self._items or resident - self._baseline > 4 * self._growth
        return self.requested or overdue or (self._timed and outgrown and self._seconds < _QUICK_SAVE_SECONDS)
