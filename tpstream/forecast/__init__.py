"""The time that a search still needs. It only watches the active set, and runs none of the problem's code."""

from math import inf
from time import thread_time
from typing import Any

from ..engine.control import Engine
from ..engine.incumbents import float_below
from ..system.clock import now
from .census import Census, summarised, thinned
from .estimates import SearchKind, seconds_left

_RUN_TO_CENSUS_RATIO, _TIME_LEFT_TO_CENSUS_RATIO = 120, 4
#: Censuses are this part of the run apart, within these seconds.
_INTERVAL, _SHORTEST_INTERVAL, _LONGEST_INTERVAL = 0.03, 0.02, 5.0
#: So young a search tells more of its start than of its tree.
_LEAST_SECONDS = 0.7
#: A forecast that loses its basis stands until the run is this many times older, so that the views do not flicker.
_SHELF_LIFE = 1.25


class Forecast:
    def __init__(self) -> None:
        #: Seconds, or None while there is no basis.
        self.remaining: float | None = None
        #: It changes as a cluster grows and shrinks.
        self.workers = 1
        self._censuses: list[Census] = []
        #: The search's time so far, summed over its workers, so that a resume may bring more of them.
        self._seconds = 0.0
        self._seen_at: float | None = None
        self._next_census = self._cost = self._valid_until = 0.0

    def observe(self, engine: Engine, time_left: float) -> None:
        """Between slices. It takes a census if one is due, and there is time for it."""
        moment = now()
        if self._seen_at is not None:
            self._seconds += self.workers * (moment - self._seen_at)
        self._seen_at = moment
        if engine.outcome():
            self.remaining = 0.0
            return
        # A lone node says nothing: the root of a tour or an integer program takes many steps of another kind.
        has_begun = engine.active > 1 and self._seconds > 0
        has_time = time_left > _TIME_LEFT_TO_CENSUS_RATIO * self._cost
        if has_begun and has_time and moment >= self._next_census:
            began = thread_time()
            self._take_census(engine)
            self._cost = thread_time() - began
            interval = min(max(_INTERVAL * self._seconds / self.workers, _SHORTEST_INTERVAL), _LONGEST_INTERVAL)
            self._next_census = now() + max(interval, _RUN_TO_CENSUS_RATIO * self._cost)

    def _take_census(self, engine: Engine) -> None:
        bounds, shares = engine.store.sample()
        if len(bounds):
            known = Census(self._seconds, int(engine.tally.steps), float_below(engine.incumbents.proved), _goal(engine))
            self._censuses = [*thinned(self._censuses), summarised(known, bounds, shares, engine.active)]
            kind = SearchKind(engine.rules.select == "depth", engine.tree.uses_dominance)
            left = seconds_left(self._censuses, kind) if self._seconds >= _LEAST_SECONDS else None
            if left is not None:
                self.remaining = left / self.workers
                self._valid_until = self._seconds * _SHELF_LIFE
            elif self._seconds > self._valid_until:
                self.remaining = None

    def items(self) -> list[Any]:
        """For a snapshot."""
        return [self._seconds, *map(list, self._censuses)]

    def restore(self, items: list[Any]) -> None:
        if items:
            seconds, *censuses = items
            self._seconds = float(seconds)
            self._censuses = [Census(*fields) for fields in censuses]


def _goal(engine: Engine) -> float:
    """The least bound of a node that need not be searched."""
    gap_bound = engine.incumbents.gap_bound()
    if gap_bound > -inf:
        return gap_bound
    limit, ties = engine.incumbents.threshold()
    return float_below(limit + 1 if ties and isinstance(limit, int) else limit)
