"""A pool of a few good schedules that differ, from whose blends a tabu search starts again. Both searches keep one."""

from typing import NamedTuple

import numpy as np

from ..routes import Array

#: The value of a vacant place, which is worse than that of any schedule.
VACANT = 2**62
#: `counters`: how often the pool has been emptied, and the runs since one beat all its members.
RESTARTS, IDLE = range(2)
#: A run of tabu search ends after so many fruitless moves for each operation.
_PATIENCE = 4
#: That doubles whenever the pool is emptied, up to so many times.
MOST_DOUBLINGS = 6


class Pool(NamedTuple):
    """A view of arrays in a search's workspace. It changes them in place."""

    #: By member: its start times and its value.
    starts: Array
    values: Array
    counters: Array

    @property
    def has_room(self) -> bool:
        return bool((self.values == VACANT).any())

    @property
    def patience(self) -> int:
        """The fruitless moves after which a run of tabu search ends."""
        operations: int = self.starts.shape[1]
        return (_PATIENCE * operations) << int(self.counters[RESTARTS])

    def offer(self, value: int, starts: Array, alike: float, most_idle: int) -> int | None:
        """Offer the best schedule of a run. Returns the place that it took, if any.

        It competes with the nearest member if their start times differ on average by at most `alike`, or else with
        the worst. The pool is emptied after more than `most_idle` runs that do not beat its best.
        """
        distances = np.abs(self.starts - starts).mean(axis=1)
        distances[self.values == VACANT] = np.inf
        rival = int(distances.argmin() if distances.min() <= alike else self.values.argmax())
        if value < self.values.min():
            self.counters[IDLE] = 0
        else:
            self.counters[IDLE] += 1
        is_admitted = value <= self.values[rival]
        if is_admitted:
            self.starts[rival] = starts
            self.values[rival] = value
        if self.counters[IDLE] > most_idle:
            self._empty()
        return rival if is_admitted else None

    def _empty(self) -> None:
        self.values[:] = VACANT
        self.counters[RESTARTS] = min(self.counters[RESTARTS] + 1, MOST_DOUBLINGS)
        self.counters[IDLE] = 0
