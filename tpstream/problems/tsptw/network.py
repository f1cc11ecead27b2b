"""What the windows imply before the search: tighter windows, arcs that no tour uses, and a bound on the rest.

The depot is split in two, the first node and the last, and the customers between are in order of their deadlines.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...kernels import bare
from .instance import Deliveries

Array = NDArray[Any]
NEVER = 2**56
_MOST_CELLS = 40_000_000  # of work that is cubic in the number of nodes: about 50 ms


class Network(NamedTuple):
    #: By node: its number in the file.
    names: Array
    #: By origin and destination: the travel time or NEVER, and a lower bound on it by way of any other nodes.
    times: Array
    shortest: Array
    earliest: Array
    latest: Array
    #: By origin and destination: the arc's reduced cost, which it adds to `least`, a lower bound on any tour.
    reduced: Array
    least: int


def network_of(deliveries: Deliveries) -> Network:
    names = np.array([0, *(1 + np.argsort(deliveries.windows[1:, 1], kind="stable")), 0])
    size = len(names)
    times = deliveries.times[np.ix_(names, names)]
    earliest, latest = deliveries.windows[names].T.copy()
    latest[0] = earliest[0]
    times[:, 0] = times[-1] = NEVER
    np.fill_diagonal(times, NEVER)
    if size > 2:
        times[0, -1] = NEVER
    is_small = size**3 <= _MOST_CELLS
    shortest = _shortest(times, is_small)
    for _ in range(3):
        _prune(times, shortest, earliest, latest, is_small)
    reduced = times.copy()
    rows = np.zeros((6, size), np.int64)
    least = _reduce(reduced, rows, _MOST_CELLS)
    if least < NEVER:
        least -= sum(deliveries.service)  # every tour has the same service, which is no travel
    return Network(names, times, shortest, earliest, latest, np.where(times < NEVER, reduced, NEVER), least)


def _shortest(times: Array, exact: bool) -> Array:
    """Lower bounds on the times by way of any other nodes, since the triangle inequality need not hold."""
    if not exact:  # a detour takes at least some arc out and some arc in
        return np.asarray(np.minimum(times, times.min(axis=1)[:, None] + times.min(axis=0)))
    shortest = times.copy()
    for stop in range(len(times)):
        np.minimum(shortest, shortest[:, stop, None] + shortest[stop], out=shortest)
    return shortest


@bare
def _prune(times: Array, shortest: Array, earliest: Array, latest: Array, by_thirds: bool) -> None:
    """An arc is useless if it is too slow, or if some third node fits neither before nor after it."""
    size = len(times)
    for origin in range(size - 1):
        for node in range(1, size):
            leg = times[origin, node]
            arrival, departure = max(earliest[origin] + leg, earliest[node]), min(latest[node] - leg, latest[origin])
            useless = arrival > latest[node]
            for third in range(1, size - 1 if by_thirds and not useless else 0):
                before = earliest[third] + shortest[third, origin] <= departure
                if not (before or arrival + shortest[node, third] <= latest[third] or third in (origin, node)):
                    useless = True
                    break
            if useless:
                times[origin, node] = NEVER
    for node in range(size):
        first, last = NEVER, -1
        for other in range(size):
            first = min(first, earliest[other] + times[other, node])
            last = max(last, latest[other] - times[node, other])
        if node > 0:
            earliest[node] = max(earliest[node], first)
        if node < size - 1:
            latest[node] = min(latest[node], last)


@bare
def _reduce(costs: Array, rows: Array, effort: int) -> int:
    """Subtract the duals of the assignment problem and return their sum, or NEVER if it has no solution.

    This is the Hungarian method, whose duals are feasible wherever its `effort` runs out.
    """
    size, leaving, entering = len(costs), rows[0], rows[1]
    origin_of, slack, via, seen = rows[2], rows[3], rows[4], rows[5]
    for node in range(size):
        origin_of[node] = -1
    for start in range(size - 1):
        for node in range(size):
            slack[node], seen[node] = 4 * NEVER, False
        origin_of[0], column = start, 0  # no arc enters the first node, so its column can hold the path's start
        while origin_of[column] >= 0 and effort > 0:
            seen[column], origin, nearest, effort = True, origin_of[column], 0, effort - 4 * size
            for node in range(1, size):
                if not seen[node]:
                    if costs[origin, node] - leaving[origin] - entering[node] < slack[node]:
                        slack[node], via[node] = costs[origin, node] - leaving[origin] - entering[node], column
                    if slack[node] < slack[nearest]:
                        nearest = node
            column, rise = nearest, slack[nearest]
            if rise > NEVER // 2:
                return NEVER
            for node in range(size):
                if seen[node]:
                    leaving[origin_of[node]] += rise
                    entering[node] -= rise
                else:
                    slack[node] -= rise
        while column and effort > 0:
            origin_of[column], column = origin_of[via[column]], via[column]
    total = 0
    for origin in range(size - 1):
        total += leaving[origin] + entering[origin + 1]
        for node in range(1, size):
            costs[origin, node] -= leaving[origin] + entering[node]
    return total
