"""A first tour, by beam search in numpy alone, to show while the search is compiled. It may find none."""

import numpy as np

from .instance import Deliveries

#: A path goes on to one of so many open customers, those whose windows close first.
_CHOICES = 48
#: Tried in turn: the beam's width, and how much it favours a path that has time to spare.
_BEAMS = (1, 0.0), (8, 0.0), (8, 0.5), (64, 0.0), (64, 0.5)
#: Of a beam's width times the number of nodes: about 50 ms.
_MOST_PATHS = 8_000


def first_tour(deliveries: Deliveries) -> list[int] | None:
    for width, caution in _BEAMS:
        if width * len(deliveries.times) > _MOST_PATHS:
            continue
        if tour := _beam_search(deliveries, width, caution):
            return tour
    return None


def _beam_search(deliveries: Deliveries, width: int, caution: float) -> list[int] | None:
    """Keeps the paths that are ready soonest, among those from which each choice can still be reached in time."""
    times = deliveries.times
    earliest, latest = deliveries.windows.T
    last_departures = latest - times  # by origin and destination
    np.fill_diagonal(last_departures, latest.max())
    # By path: its nodes, the time at its end, and the customers that it has yet to visit, by deadline.
    paths = np.zeros((1, 1), np.int64)
    clocks = earliest[:1]
    waiting = 1 + np.argsort(latest[1:], kind="stable")[None]
    while waiting.size:
        choices = waiting[:, :_CHOICES]
        ready = np.maximum(clocks[:, None] + times[paths[:, -1:], choices], earliest[choices])
        deadlines = last_departures[choices[:, :, None], choices[:, None, :]].min(axis=2)
        parents, places = np.nonzero(ready <= np.minimum(deadlines, latest[choices]))
        nodes, clocks = choices[parents, places], ready[parents, places]
        still_waiting = np.arange(waiting.shape[1]) != places[:, None]
        rest = waiting[parents][still_waiting].reshape(len(nodes), waiting.shape[1] - 1)
        # Of the paths that end alike and have the same customers left, one is enough.
        distinct: dict[tuple[int, bytes], int] = {}
        for path in np.argsort(clocks - caution * deadlines[parents, places], kind="stable").tolist():
            distinct.setdefault((nodes[path], rest[path].tobytes()), path)
            if len(distinct) == width:
                break
        kept = list(distinct.values())
        paths = np.column_stack([paths[parents[kept]], nodes[kept]])
        clocks = clocks[kept]
        waiting = rest[kept]
    in_time = np.flatnonzero(clocks + times[paths[:, -1], 0] <= latest[0])
    return paths[in_time[0]].tolist() if len(in_time) else None
