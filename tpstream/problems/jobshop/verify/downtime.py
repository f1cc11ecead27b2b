"""When a machine is down, straight from the instance's rows."""

from bisect import bisect_right
from collections.abc import Iterator
from heapq import merge
from itertools import accumulate, chain, count, takewhile
from math import lcm
from typing import Any

from ..instance import JobShop


class Downtime:
    def __init__(self, shop: JobShop, machine: int) -> None:
        rows = sorted(shop.downtime[shop.downtime[:, 0] == machine, 1:].tolist())
        self._once = [(start, end) for start, end, period in rows if not period]
        self._latest_ends = list(accumulate((end for _, end in self._once), max))
        self._repeated = [row for row in rows if row[2]]
        #: From this time on, each cycle is like the last.
        self._settled, self._cycle = max([0, *(row[1] for row in rows)]), lcm(*(row[2] for row in self._repeated))

        #: The last stretch that was seen to be free.
        self._free: tuple[Any, Any] = 0, -1

    def after(self, time: Any) -> Iterator[tuple[int, int]]:
        """The start and end of each downtime that ends after this time, in order of start."""

        def repeats(start: int, end: int, period: int) -> Iterator[tuple[int, int]]:
            return ((start + k * period, end + k * period) for k in count(max((time - end) // period + 1, 0)))

        once = (self._once[place] for place in range(bisect_right(self._latest_ends, time), len(self._once)))
        return (span for span in merge(once, *(repeats(*row) for row in self._repeated)) if span[1] > time)

    def until(self, time: Any) -> Iterator[tuple[int, int]]:
        return takewhile(lambda span: span[0] < time, self.after(0))

    def end_of(self, start: Any, duration: int, pause: bool) -> Any:
        """When an operation that starts then is over, or None if downtime forbids it."""
        if self._free[0] <= start and start + duration <= self._free[1]:
            return start + duration
        now, left, worked_until = start, duration, start
        for down, up in self.after(start):
            if now + left <= down:
                self._free = now, down
                break
            if not pause or down <= start or now > max(worked_until, self._settled) + self._cycle:
                return None
            if down > now:
                left, worked_until = left - (down - now), down
            now = max(now, up)
        return now + left

    def earliest_end(self, ready: int, duration: int, pause: bool) -> Any:
        """None if the operation fits in no shift from `ready` on."""
        last = max(ready, self._settled) + self._cycle
        ups = (up for _, up in takewhile(lambda span: span[0] <= last, self.after(ready)))
        ends = (self.end_of(start, duration, pause) for start in chain([ready], ups))
        return next((end for end in ends if end is not None), None)
