"""From the stops of an instance to the nodes of a search, and back.

A *city* of the network is a stop, perhaps with others at its address that ride along. A path becomes a round trip
through a dummy, city 0, which is at no distance from the stops where the path may begin or end.
"""

from collections import Counter, defaultdict
from functools import cached_property
from itertools import groupby

import numpy as np

from .addresses import MOST_ADDRESSES, first_at_address, visits_needed
from .costs import NO_EDGE, NONE, Array, Costs, costs_of, distances_between, embedding
from .instance import Tsp


class Network:
    def __init__(self, tsp: Tsp, merges: bool) -> None:
        self._tsp = tsp
        self._firsts = first_at_address(tsp)
        kept = self._kept_stops() if merges else np.arange(len(tsp.numbers))
        self._is_path = tsp.open and len(tsp.numbers) > 1
        #: The number of cities before the first real one.
        self._dummies = 1 if self._is_path else 0
        #: By city: its stop. The dummy borrows one.
        self._stops = np.append(kept[: self._dummies], kept)
        self._cities = {stop: city for city, stop in enumerate(kept.tolist(), self._dummies)}
        #: By the first stop at an address: those there that are no cities.
        self._riders: dict[int, list[int]] = defaultdict(list)
        for stop in np.setdiff1d(np.arange(len(tsp.numbers)), kept).tolist():
            self._riders[int(self._firsts[stop])].append(stop)
        self.costs = self._closed(costs_of(tsp, self._stops))

    def _kept_stops(self) -> Array:
        """The first few at each address: as many as a shortest tour may need visits to it."""
        firsts, addresses, counts = np.unique(self._firsts, return_inverse=True, return_counts=True)
        if len(firsts) < len(addresses) and len(firsts) <= MOST_ADDRESSES:
            counts = visits_needed(distances_between(self._tsp, firsts), counts)
        by_address = np.argsort(addresses, kind="stable")
        ranks = np.arange(len(addresses)) - np.searchsorted(addresses[by_address], addresses[by_address])
        return np.sort(by_address[ranks < counts[addresses[by_address]]])

    def _closed(self, costs: Costs) -> Costs:
        """The costs with the dummy's edges, which close a path into a round trip."""
        if not self._is_path:
            return costs
        tsp = self._tsp
        first = NONE if tsp.start is None else self._cities[tsp.start]
        last = NONE if tsp.end is None else self._cities[tsp.end]
        if len(costs.matrix):
            matrix = costs.matrix.reshape(costs.cities, costs.cities)
            for edges, end in (matrix[0], first), (matrix[:, 0], last):
                if tsp.symmetric or end == NONE:
                    edges[:] = 0
                else:
                    edges[:] = NO_EDGE
                    edges[0] = edges[end] = 0
        return costs._replace(dummy=0, first=first, last=last) if tsp.symmetric else costs._replace(dummy=0)

    @property
    def matrix(self) -> Array:
        return self.costs.matrix.reshape(self.costs.cities, self.costs.cities)

    @cached_property
    def space(self) -> Array:
        return embedding(self._tsp, self._stops)

    @cached_property
    def forced_edges(self) -> Array:
        costs = self.costs
        twins = [(city, city + costs.cities) for city in range(costs.nodes - costs.cities)]
        closing = [(0, end) for end in (costs.first, costs.last) if end != NONE]
        return np.array(twins + closing, np.int64).reshape(-1, 2)

    @cached_property
    def addresses(self) -> Array:
        """By city: the first city at its address."""
        firsts = [self._cities[first] for first in self._firsts[self._stops[self._dummies :]].tolist()]
        return np.array([0] * self._dummies + firsts, np.int64)

    def nodes_of(self, cities: list[int]) -> list[int]:
        offsets = (self.costs.cities, 0) if self.costs.nodes > self.costs.cities else (0,)
        return [city + offset for city in cities for offset in offsets]

    def cycle_of(self, stops: list[int]) -> list[int]:
        """The nodes of a tour. Each visit to a merged address takes one of its cities, and the last takes the rest."""
        firsts = self._firsts.tolist()
        places = [firsts[stop] if firsts[stop] in self._riders else stop for stop in range(len(firsts))]
        visits = [place for place, _ in groupby(places[stop] for stop in stops)]
        if len(visits) > 1 and visits[0] == visits[-1] and not self._is_path:
            visits.pop()
        cities = [0] * self._dummies
        visits_left = Counter(visits)
        spare = defaultdict(list)
        for stop, city in self._cities.items():
            spare[places[stop]].append(city)
        for place in visits:
            visits_left[place] -= 1
            count = 1 if visits_left[place] else len(spare[place])
            cities += spare[place][:count]
            del spare[place][:count]
        return self.nodes_of(cities)

    def stops_of(self, order: list[int]) -> list[int]:
        """The stops of a cycle of nodes. It runs forwards if a city's arriving node is just before its leaving one."""
        costs = self.costs
        start = order.index(0) if order else 0
        order = order[start:] + order[:start]
        is_backwards = len(order) > 2 and (order[1] in (costs.cities, costs.last) or order[-1] == costs.first)
        if is_backwards:
            order[1:] = order[:0:-1]
        stops = self._stops[[node for node in order[self._dummies :] if node < costs.cities]].tolist()
        return [each for stop in stops for each in (stop, *self._riders.get(stop, ()))]
