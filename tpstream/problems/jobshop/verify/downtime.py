"""When a machine is down, straight from the instance's rows."""

from bisect import bisect_right
from collections.abc import Iterator
from heapq import merge
from itertools import accumulate, chain, count, takewhile
from math import lcm
from typing import Any

from ..instance import JobShop


class Downtime:
    """The downtime of one machine."""

    def __init__(self, shop: JobShop, machine: int) -> None:
        rows = sorted(shop.downtime[shop.downtime[:, 0] == machine, 1:].tolist())
        self._once = [(start, end) for start, end, period in rows if not period]
        self._repeated = [(start, end, period) for start, end, period in rows if period]
        #: The running maximum of the ends in `_once`, which can be bisected.
        self._latest_ends = list(accumulate((end for _, end in self._once), max))
        #: From the time `_settled` on, each cycle is like the last.
        self._settled = max([0, *(end for _, end, _ in rows)])
        self._cycle = lcm(*(period for _, _, period in self._repeated))
        #: The last stretch that was seen to be free.
        self._free_from: Any = 0
        self._free_until: Any = -1

    def after(self, time: Any) -> Iterator[tuple[int, int]]:
        """Yield the start and end of each downtime that ends after this time, in order of start."""

        def repeats(start: int, end: int, period: int) -> Iterator[tuple[int, int]]:
            first = max((time - end) // period + 1, 0)
            return ((start + turn * period, end + turn * period) for turn in count(first))

        first_once = bisect_right(self._latest_ends, time)
        once = (self._once[place] for place in range(first_once, len(self._once)))
        spans = merge(once, *(repeats(*row) for row in self._repeated))
        return ((start, end) for start, end in spans if end > time)

    def until(self, time: Any) -> Iterator[tuple[int, int]]:
        """Yield the start and end of each downtime between time 0 and this time."""
        return takewhile(lambda span: span[0] < time, self.after(0))

    def end_of(self, start: Any, duration: int, pause: bool) -> Any:
        """Return when an operation that starts then is over, or None if downtime forbids it."""
        if self._free_from <= start and start + duration <= self._free_until:
            return start + duration
        now = worked_until = start
        remaining = duration
        for down, up in self.after(start):
            if now + remaining <= down:
                self._free_from, self._free_until = now, down
                break
            starts_in_downtime = down <= start
            idle_for_a_cycle = now > max(worked_until, self._settled) + self._cycle  # so it will never work again
            if not pause or starts_in_downtime or idle_for_a_cycle:
                return None
            if down > now:
                remaining -= down - now
                worked_until = down
            now = max(now, up)
        return now + remaining

    def earliest_end(self, ready: int, duration: int, pause: bool) -> Any:
        """Return the earliest end of an operation that starts at `ready` or later, or None if it fits in no shift."""
        horizon = max(ready, self._settled) + self._cycle
        downtimes = takewhile(lambda span: span[0] <= horizon, self.after(ready))
        for start in chain([ready], (up for _, up in downtimes)):
            end = self.end_of(start, duration, pause)
            if end is not None:
                return end
        return None
