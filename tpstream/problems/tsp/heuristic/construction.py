"""Tours to start from."""

from collections.abc import Callable

import numpy as np

from ..costs import NO_EDGE, NONE, Array
from ..instance import Tsp

_LEVELS = 16


def first_tour(tsp: Tsp) -> list[int]:
    """A quick tour in numpy alone, to show while the search is compiled. It may cross missing roads."""
    first = next((stop for stop in (tsp.start, tsp.end) if stop is not None), 0)
    tour = _nearest_neighbour(tsp.matrix, first) if tsp.metric == "EXPLICIT" else _hilbert_order(tsp.points)
    if not tsp.open:
        return tour
    tour = tour[tour.index(first) :] + tour[: tour.index(first)]
    return sorted(tour, key=lambda stop: stop == tsp.end)


def greedy_cycle(candidates: Array, forced_edges: Array, measure: Callable[[Array, Array], Array]) -> list[int]:
    """Take the shortest candidates that keep to paths, then go from each path to the nearest other (Bentley, 1992)."""
    ones, places = np.nonzero(candidates != NONE)
    edges = np.column_stack([ones, candidates[ones, places]])
    lengths = measure(*edges.T)
    edges = edges[np.argsort(lengths, kind="stable")[: (lengths < NO_EDGE).sum()]]
    links, other_end = _paths(len(candidates), np.vstack([forced_edges, edges]))

    ends = np.flatnonzero([len(partners) < 2 for partners in links])
    order: list[int] = []
    while len(ends):
        nearest = measure(np.full(len(ends), order[-1]), ends).argmin() if order else 0
        node = int(ends[nearest])
        last = other_end[node]
        ends = ends[(ends != node) & (ends != last)]
        order.append(node)
        previous = 0  # an end has one link, so nothing is to be taken from the sum of its links
        while node != last:
            previous, node = node, sum(links[node]) - previous
            order.append(node)
    return order


def _paths(nodes: int, edges: Array) -> tuple[list[list[int]], list[int]]:
    """Take each edge that joins the ends of two paths. Returns each node's neighbours, and each end's other end."""
    links: list[list[int]] = [[] for _ in range(nodes)]
    other_end = list(range(nodes))
    for one, other in edges.tolist():
        if len(links[one]) < 2 and len(links[other]) < 2 and other_end[one] != other:
            links[one].append(other)
            links[other].append(one)
            left, right = other_end[one], other_end[other]
            other_end[left], other_end[right] = right, left
    return links, other_end


def _nearest_neighbour(matrix: Array, first: int) -> list[int]:
    tour = [first]
    left = np.delete(np.arange(len(matrix)), first)
    while len(left):
        place = matrix[tour[-1], left].argmin()
        tour.append(int(left[place]))
        left = np.delete(left, place)
    return tour


def _hilbert_order(points: Array) -> list[int]:
    """The cities as a space-filling curve meets them (Platzman and Bartholdi, 1989, with Hilbert's curve)."""
    plane = points[:, :2] - points[:, :2].min(axis=0)
    x, y = (plane / (plane.max() or 1) * (2**_LEVELS - 1)).astype(np.int64).T
    distance = np.zeros(len(points), np.int64)
    for level in reversed(range(_LEVELS)):
        right, up = x >> level & 1, y >> level & 1
        distance = 4 * distance + (3 * right ^ up)
        mirrored = np.where(right > up, -1, 0)
        x, y = np.where(up, x, y ^ mirrored), np.where(up, y, x ^ mirrored)
    return list(map(int, np.argsort(distance, kind="stable")))
