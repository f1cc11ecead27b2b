"""A tour, driven in plain Python and apart from the search."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ...family import Answer, Sheet, distinct_numbers, label
from ...reading.numbers import unscaled
from .instance import Deliveries


class _Visit(NamedTuple):
    node: int
    #: The time on the road to it.
    travel: int
    arrival: int
    service_start: int


def _visits(deliveries: Deliveries, tour: list[int]) -> Iterator[_Visit]:
    """Yield the visit to each node after the depot, and then the return to the depot."""
    service_start = int(deliveries.windows[0, 0])
    for origin, node in pairwise([*tour, 0]):
        leg = int(deliveries.times[origin, node])  # it includes the service at the origin
        service = deliveries.service[origin] if deliveries.service else 0
        arrival = service_start + leg
        service_start = max(arrival, int(deliveries.windows[node, 0]))
        yield _Visit(node, leg - service, arrival, service_start)


def travel(deliveries: Deliveries, answer: Any) -> int:
    nodes = range(len(deliveries.times))
    tour = distinct_numbers(answer, "tour", nodes, "node")
    if missing := set(nodes) - set(tour):
        raise ValueError(f"node {min(missing)} is missing")
    if tour[0] != 0:
        raise ValueError("the tour does not start at the depot, node 0")
    total = 0
    for visit in _visits(deliveries, tour):
        latest = int(deliveries.windows[visit.node, 1])
        if visit.arrival > latest:
            arrival, limit = deliveries.shown(visit.arrival), deliveries.shown(latest)
            raise ValueError(f"node {visit.node} is reached at {arrival}, after its window closes at {limit}")
        total += visit.travel
    return total


def sheet(deliveries: Deliveries, answer: Answer) -> Sheet:
    departure = int(deliveries.windows[0, 0])
    visits = [_Visit(0, 0, departure, departure), *_visits(deliveries, answer["tour"])]
    rows = [
        (
            label(deliveries.names, visit.node),
            unscaled(visit.travel, deliveries.scale),
            deliveries.shown(visit.arrival),
            deliveries.shown(visit.service_start),
        )
        for visit in visits
    ]
    return Sheet(("node", "travel", "arrival", "service"), rows)
