"""The search's own view of the distances: always symmetric, between *nodes*.

In a symmetric instance a node is a city. Otherwise city c is two nodes, c to leave by and c + cities to arrive by.
Every tour holds the edge between these twins, which costs nothing, and all other edges join a leaving node to an
arriving one (Jonker and Volgenant, 1983). network.py says what the cities are.
"""

from collections.abc import Callable
from math import acos, asin, ceil, cos, sin, sqrt
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ...kernels import bare, inline
from .instance import GEO_RADIUS, GLOBE_RADIUS, NO_ROAD, Tsp

Array = NDArray[Any]
EUC, CEIL, ATT, MAN, MAX, XRAY1, XRAY2, GEO, GLOBE = range(9)
_KINDS = ("EUC", "CEIL", "ATT", "MAN", "MAX", "XRAY1", "XRAY2", "GEO", "GLOBE")
#: The cost between nodes that no edge joins.
NO_EDGE = NO_ROAD
#: In place of a node.
NONE = -1
#: The length of each node's list of candidate edges.
NEIGHBOURS = 8
_TABULATE_UP_TO = 1100
#: In a kernel, `int` leaves an unsigned number unsigned, and mixing the two kinds gives a float.
signed = cast("Callable[[Any], int]", np.int64)


class Costs(NamedTuple):
    nodes: int
    cities: int
    #: The matrix row after row, or empty if costs come from `points`.
    matrix: Array
    #: Three coordinates a city; angles on a sphere are in radians.
    points: Array
    kind: int
    scale: float
    #: Node 0 if it closes a path; and in a symmetric instance, the nodes that must be next to it. Or else NONE.
    dummy: int = NONE
    first: int = NONE
    last: int = NONE


def costs_of(tsp: Tsp, stops: Array) -> Costs:
    """The costs with these stops as the cities."""
    cities = len(stops)
    points = np.zeros(0) if tsp.metric == "EXPLICIT" else _points(tsp)[stops].ravel()
    matrix = np.zeros(0, np.int64)
    if tsp.metric == "EXPLICIT" or cities <= _TABULATE_UP_TO:
        matrix = distances_between(tsp, stops).ravel()
    return Costs(cities if tsp.symmetric else 2 * cities, cities, matrix, points, _kind(tsp), float(tsp.scale))


def distances_between(tsp: Tsp, stops: Array) -> Array:
    """The matrix of distances between these stops. It may be the instance's own, not a copy."""
    if tsp.metric == "EXPLICIT":
        is_whole = np.array_equal(stops, np.arange(len(tsp.matrix)))
        own: Array = tsp.matrix if is_whole else tsp.matrix[np.ix_(stops, stops)]
        return np.require(own, np.int64, ["C", "A", "W"])
    matrix = np.zeros((len(stops), len(stops)), np.int64)
    _tabulate(_points(tsp)[stops].ravel(), _kind(tsp), float(tsp.scale), matrix.ravel())
    return matrix


def _kind(tsp: Tsp) -> int:
    return EUC if tsp.metric == "EXPLICIT" else _KINDS.index(tsp.metric.partition("_")[0])


def _points(tsp: Tsp) -> Array:
    points = np.pad(tsp.points, ((0, 0), (0, 3 - tsp.points.shape[1])))
    if tsp.metric == "GEO":
        degrees = np.trunc(points)
        return 3.141592 * (degrees + 5.0 * (points - degrees) / 3.0) / 180.0
    return np.radians(points) if tsp.metric == "GLOBE" else points


def embedding(tsp: Tsp, stops: Array) -> Array:
    """Points in space whose straight distance, less 1, is below the cost. That test is cheap and vectorises."""
    kind, points = _kind(tsp), _points(tsp)
    if tsp.metric == "EXPLICIT" or not len(points):
        return np.zeros((0, 3))
    points = points[stops]
    if kind in (GEO, GLOBE):
        lat, lon, _ = points.T
        points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    stretches = {
        ATT: 0.1**0.5,
        MAX: tsp.points.shape[1] ** -0.5,
        XRAY1: (0, 70, 70),
        XRAY2: (0, 47, 61),
        GEO: GEO_RADIUS,
        GLOBE: GLOBE_RADIUS,
    }
    return np.array((points - points.min(axis=0)) * stretches.get(kind, 1) * float(tsp.scale))


@bare
def _measure(points: Array, kind: int, scale: float, one: int, other: int) -> int:
    """The order of operations is the verifier's, so that both round alike."""
    here, there = points[3 * one :], points[3 * other :]
    x, y, z = abs(here[0] - there[0]), abs(here[1] - there[1]), abs(here[2] - there[2])
    if kind <= CEIL:
        real = sqrt(x * x + y * y + z * z)
    elif kind == ATT:
        real = sqrt((x * x + y * y) / 10.0)
    elif kind == MAN:
        real = x + y + z
    elif kind == MAX:
        real = max(x, y, z)
    elif kind == XRAY1:
        real = 100.0 * max(min(x, abs(x - 360.0)), y, z)
    elif kind == XRAY2:
        real = 100.0 * max(min(x, abs(x - 360.0)) / 1.25, y / 1.5, z / 1.15)
    elif kind == GEO:
        cosine = 0.5 * ((1.0 + cos(y)) * cos(x) - (1.0 - cos(y)) * cos(here[0] + there[0]))
        return int(GEO_RADIUS * acos(max(-1.0, min(cosine, 1.0))) + 1.0)
    else:
        north, east = sin(x / 2), sin(y / 2)
        real = 2 * GLOBE_RADIUS * asin(min(sqrt(north * north + cos(here[0]) * cos(there[0]) * (east * east)), 1.0))
    return ceil(real * scale) if CEIL <= kind <= ATT else int(real * scale + 0.5)


@bare
def _tabulate(points: Array, kind: int, scale: float, matrix: Array) -> None:
    cities = len(points) // 3
    for one in range(cities):
        for other in range(one):
            matrix[one * cities + other] = matrix[other * cities + one] = _measure(points, kind, scale, one, other)


@inline
def cost(costs: Costs, one: int, other: int) -> int:
    if not len(costs.matrix):
        return 0 if min(one, other) == costs.dummy else _measure(costs.points, costs.kind, costs.scale, one, other)
    if costs.nodes > costs.cities:
        one, other = min(one, other), max(one, other) - costs.cities
        if one >= costs.cities or other < 0:
            return NO_EDGE
    return int(costs.matrix[np.uint64(one * costs.cities + other)])


@inline
def are_twins(costs: Costs, one: int, other: int) -> bool:
    return abs(one - other) == costs.cities


@inline
def is_forced(costs: Costs, one: int, other: int) -> bool:
    closes = (min(one, other) == 0) & ((one + other == costs.first) | (one + other == costs.last))
    return are_twins(costs, one, other) | closes


@bare
def fill_costs(costs: Costs, ones: Array, others: Array, found: Array) -> None:
    for place in range(len(found)):
        found[place] = cost(costs, ones[place], others[place])
