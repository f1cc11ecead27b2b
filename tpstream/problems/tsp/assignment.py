"""The assignment relaxation of an asymmetric instance: first penalties for the ascent, and a first tour."""

from typing import NamedTuple

import numpy as np

from ...kernels import bare
from .costs import NO_EDGE, NONE, Array

#: Entries of the matrix looked at: about 50 ms. The prices are valid wherever the work stops.
_EFFORT = 25_000_000


class Assignment(NamedTuple):
    #: No arc costs less than the price of leaving its first city plus that of arriving at its second.
    leaving: Array
    arriving: Array
    #: The city before each city, or NONE.
    before: Array


def assign(matrix: Array) -> Assignment:
    cities = len(matrix)
    leaving, arriving, before, *scratch = np.zeros((6, cities), np.int64)
    arriving[:] = matrix.min(axis=0, where=~np.eye(cities, dtype=bool), initial=NO_EDGE)
    before[:] = NONE
    assignment = Assignment(leaving, arriving, before)
    effort = _EFFORT
    for city in range(cities):
        if effort > 0:
            effort -= cities * _augment(matrix, assignment, city, *scratch)
    return assignment


@bare
def _augment(matrix: Array, assignment: Assignment, city: int, distances: Array, via: Array, reached: Array) -> int:
    """Give a city a successor along a shortest alternating path. Returns how many rows that took."""
    leaving, arriving, before = assignment
    distances[:], reached[:] = NO_EDGE, False
    row, column, distance, rows = city, NONE, 0, 0
    while row != NONE:
        nearest, least, offset = NONE, 4 * NO_EDGE, distance - leaving[row]
        for other in range(len(matrix)):
            if not reached[other]:
                through = offset + matrix[row, other] - arriving[other]
                if through < distances[other] and other != row:
                    distances[other], via[other] = through, column
                rank = 2 * distances[other] + (before[other] != NONE)  # among equals, one that ends the path
                if rank < least:
                    nearest, least = other, rank
        row, column, distance, rows = before[nearest], nearest, distances[nearest], rows + 1
        reached[column] = True
    leaving[city] += distance
    for other in range(len(matrix)):
        if reached[other] and other != column:
            leaving[before[other]] += distance - distances[other]
            arriving[other] -= distance - distances[other]
    while column != NONE:
        before[column] = city if via[column] == NONE else before[via[column]]
        column = via[column]
    return rows


def patched_tour(matrix: Array, assignment: Assignment) -> list[int]:
    """Join the assignment's cycles, longest first, each by its cheapest exchange of two arcs (Karp, 1979)."""
    before = assignment.before.copy()
    for city in np.setdiff1d(np.arange(len(matrix)), before):
        open_ends = np.flatnonzero(before == NONE)
        before[open_ends[matrix[city, open_ends].argmin()]] = city
    joined, *others = sorted(_cycles(before.tolist()), key=len, reverse=True)
    tour = np.array(joined)
    for cycle in others:
        one, other = _cheapest_exchange(matrix, before, cycle, tour)
        before[one], before[other] = before[other], before[one]
        tour = np.append(tour, cycle)
    return _cycles(before.tolist())[0][::-1]


def _cheapest_exchange(matrix: Array, before: Array, cycle: list[int], tour: Array) -> tuple[int, int]:
    """The city of the cycle and the city of the tour that can swap their predecessors at the least cost."""
    tails = before[tour]
    exchanges = []
    for city in cycle:
        extras = matrix[tails, city] + matrix[before[city], tour] - matrix[tails, tour]
        best = extras.argmin()
        exchanges.append((extras[best] - matrix[before[city], city], city, tour[best]))
    _, one, other = min(exchanges)
    return one, other


def _cycles(links: list[int]) -> list[list[int]]:
    cycles, seen = [], set()
    for city in range(len(links)):
        cycle = []
        while city not in seen:
            seen.add(city)
            cycle.append(city)
            city = links[city]
        if cycle:
            cycles.append(cycle)
    return cycles
