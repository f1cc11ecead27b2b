"""A tour, driven in plain Python and apart from the search."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ...reading.numbers import unscaled
from ..family import Answer, Sheet, label, whole_numbers
from .instance import Deliveries


def _legs(deliveries: Deliveries, tour: list[int]) -> Iterator[tuple[int, int, int, int]]:
    """The node reached, the travel time, the arrival, and the start of service. The last leg is to the depot."""
    clock = int(deliveries.windows[0, 0])
    for origin, node in pairwise([*tour, 0]):
        leg = int(deliveries.times[origin, node])
        arrival, clock = clock + leg, max(clock + leg, int(deliveries.windows[node, 0]))
        yield node, leg - (deliveries.service[origin] if deliveries.service else 0), arrival, clock


def travel(deliveries: Deliveries, answer: Any) -> int:
    nodes = range(len(deliveries.times))
    tour = whole_numbers(answer, "tour", nodes, "node")
    if missing := set(nodes) - set(tour):
        raise ValueError(f"node {min(missing)} is missing")
    if tour[0]:
        raise ValueError("the tour does not start at the depot, node 0")
    for node, _, arrival, _ in _legs(deliveries, tour):
        if arrival > (latest := int(deliveries.windows[node, 1])):
            late, limit = deliveries.shown(arrival), deliveries.shown(latest)
            raise ValueError(f"node {node} is reached at {late}, after its window closes at {limit}")
    return sum(leg for _, leg, _, _ in _legs(deliveries, tour))


def sheet(deliveries: Deliveries, answer: Answer) -> Sheet:
    leaving = int(deliveries.windows[0, 0])
    legs = [(0, 0, leaving, leaving), *_legs(deliveries, answer["tour"])]
    names, scale, shown = deliveries.names, deliveries.scale, deliveries.shown
    rows = [(label(names, node), unscaled(leg, scale), *map(shown, times)) for node, leg, *times in legs]
    return Sheet(("node", "travel", "arrival", "service"), rows)
