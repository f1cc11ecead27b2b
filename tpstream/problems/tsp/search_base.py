"""What the methods share. Each sees a symmetric round trip over nodes, whatever the instance asks for."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ...family import Answer
from ...kernels.random import generator
from ...problem import Context, Selection, Solution
from . import TspFamily
from .addresses import first_at_address
from .assignment import Assignment, assign, patched_tour
from .costs import GEO, GLOBE, NO_EDGE, NONE, Array, Costs, fill_costs
from .heuristic import lin_kernighan
from .heuristic.candidates import blended, nearest, sweep
from .heuristic.construction import first_tour, greedy_cycle
from .heuristic.crossover import crossed
from .network import Network
from .verify import answer_for, length

#: The effort of one portion of the heuristic: for each pair of cities, and at most.
_EFFORT_PER_PAIR = 30
_MOST_EFFORT = 2_500_000
#: The most where distances on a sphere are computed as they are needed, which is slow.
_MOST_EFFORT_ON_SPHERE = 700_000
#: While the heuristic still gains, so many portions run between two steps.
_PORTIONS_IN_A_ROW = 4
#: The most steps that fruitless portions add to the interval between two portions.
_MOST_ADDED_STEPS = 500


@dataclass(frozen=True, eq=False)
class TourSearch(TspFamily):
    """Comes first among the bases of a method, compiled or plain."""

    #: Whether stops at one address may become one node.
    merges: bool = field(default=True, compare=False)
    default_select: ClassVar[Selection] = "best"

    def for_all_optima(self) -> Self:
        return replace(self, merges=False)

    @property
    def state_layout(self) -> int:  # type: ignore[override]
        """Merging changes what the nodes are."""
        stops = len(self.instance.numbers)
        has_merged = self.merges and len(np.unique(first_at_address(self.instance))) < stops
        return 2 if has_merged else 1

    def left_out(self) -> dict[str, int]:
        if not self.instance.huge:
            return {}
        huge = f"{self.instance.huge / self.instance.scale:g}"
        reason = (
            f"Tours over the distances from {huge} up are not searched, since their lengths would not be exact. "
            "If those roads are missing, write inf. If they may be used, give them a smaller number."
        )
        return {reason: self.instance.huge}

    @cached_property
    def _network(self) -> Network:
        return Network(self.instance, self.merges)

    @property
    def costs(self) -> Costs:
        return self._network.costs

    @property
    def nodes(self) -> int:
        return self.costs.nodes

    @property
    def longest(self) -> int:
        """No edge costs more."""
        return self.instance.longest

    @property
    def forced_edges(self) -> Array:
        return self._network.forced_edges

    @property
    def space(self) -> Array:
        return self._network.space

    @property
    def is_tiny(self) -> bool:
        return self.costs.cities < 3

    @property
    def is_asymmetric(self) -> bool:
        """Each city is then two nodes."""
        return self.costs.nodes > self.costs.cities

    def only_solution(self) -> Solution | None:
        """The one tour of a tiny instance, or None if it lacks a road."""
        return self.tour_solution(self._network.nodes_of(list(range(self.costs.cities))))

    def answer(self, order: list[int]) -> Answer:
        return answer_for(self.instance, self._network.stops_of(order))

    def cycle(self, answer: Answer) -> list[int]:
        """The answer's nodes in order. Where stops are merged, its cost may differ from a given start's."""
        return self._network.cycle_of([self.instance.index[number] for number in answer["tour"]])

    def edge_costs(self, ones: Array | list[int], others: Array | list[int]) -> Array:
        found = np.zeros(len(ones), np.int64)
        fill_costs(self.costs, np.array(ones, np.int64), np.array(others, np.int64), found)
        return found

    def _legs(self, order: list[int]) -> Array:
        """The cost of each edge of a cycle."""
        if len(order) <= 1:
            return np.zeros(0, np.int64)
        return self.edge_costs(order, order[1:] + order[:1])

    def tour_solution(self, order: list[int]) -> Solution | None:
        """None if the cycle crosses a missing edge."""
        legs = self._legs(order)
        return None if NO_EDGE in legs else Solution(int(legs.sum()), self.answer(order))

    def solution_before_compiling(self) -> Solution | None:
        if not self.instance.numbers:
            return None
        answer = answer_for(self.instance, first_tour(self.instance))
        try:
            return Solution(length(self.instance, answer), answer)
        except ValueError:  # a missing road
            return None

    @cached_property
    def assignment(self) -> Assignment:
        """The solution of the assignment relaxation, which only an asymmetric instance uses."""
        return assign(self._passable)

    @property
    def _passable(self) -> Array:
        """The matrix with long roads for the missing ones, which keeps bounds true and prices small."""
        matrix = self._network.matrix
        return np.minimum(matrix, 4 * self.longest + 1) if NO_EDGE in matrix else matrix

    @cached_property
    def nearest(self) -> Array:
        return nearest(self._network)

    @cached_property
    def _is_irregular(self) -> bool:
        """Whether a method's own candidates may lack what the heuristic needs."""
        costs = self.costs
        cities_by_address = np.bincount(self._network.addresses)
        shared_addresses = (cities_by_address > 1).sum()
        is_crowded = cities_by_address.max() > 2 or 20 * shared_addresses > costs.cities
        is_path = costs.dummy != NONE
        return bool(is_crowded or is_path or NO_EDGE in costs.matrix)

    def heuristic_kernels(self, candidates: Array, search: lin_kernighan.Search) -> Iterator[tuple[Any, ...]]:
        integers = np.zeros(0, np.int64)
        yield fill_costs, self.costs, integers, integers, integers
        yield sweep, self.costs, integers, 0, np.zeros(0), candidates, integers
        yield lin_kernighan.work, self.costs, candidates, search, generator(0), 0

    def heuristic_portion(self, context: Context, candidates: Array, search: lin_kernighan.Search) -> Solution | None:
        """A tour that beats the incumbent, if this portion finds one."""
        costs, best = self.costs, context.best
        free_edges = costs.nodes - len(self.forced_edges)
        if free_edges < 4:
            return None
        if self._is_irregular:
            candidates = blended(self._network, candidates, self.nearest)
        if search.marks[lin_kernighan.BEST] == lin_kernighan.UNKNOWN:
            self._adopt(search, self._construction(candidates))
        if best and best.value < search.marks[lin_kernighan.BEST]:
            self._adopt(search, self.cycle(best.x))
        lin_kernighan.work(costs, candidates, search, generator(context.seed), self._portion)
        self._cross(search)
        if best and best.value <= search.marks[lin_kernighan.BEST]:
            return None
        return self.tour_solution(search.tours[lin_kernighan.BEST].tolist())

    def _cross(self, search: lin_kernighan.Search) -> None:
        """The walk may have gained in some places and lost in others. The best tour takes the gains."""
        best = search.tours[lin_kernighan.BEST]
        current = search.tours[lin_kernighan.CURRENT]
        for parents in (best, current), (current, best):
            child = crossed(*parents, self.edge_costs)
            if not child:
                continue
            total = int(self._legs(child).sum())
            if total < search.marks[lin_kernighan.BEST]:
                best[:] = child
                search.marks[lin_kernighan.BEST] = total
                return

    def _construction(self, candidates: Array) -> list[int]:
        """The heuristic's first tour: the assignment's cycles patched together, or else the greedy tour."""
        if self.is_asymmetric:
            return self._network.nodes_of(patched_tour(self._passable, self.assignment))
        return greedy_cycle(np.hstack([candidates, self.nearest]), self.forced_edges, self.edge_costs)

    def _adopt(self, search: lin_kernighan.Search, order: list[int]) -> None:
        """Let the heuristic go on from this tour, if it beats the heuristic's best."""
        total = int(self._legs(order).sum())
        if total < search.marks[lin_kernighan.BEST]:
            lin_kernighan.adopt(search, order, total)

    @property
    def _portion(self) -> int:
        costs = self.costs
        computes_on_sphere = costs.kind in (GEO, GLOBE) and not len(costs.matrix)
        most = _MOST_EFFORT_ON_SPHERE if computes_on_sphere else _MOST_EFFORT
        return min(_EFFORT_PER_PAIR * costs.cities**2, most)

    def improve_interval(self, portions: int, fruitless: int) -> int:
        """The tree's share of the time grows while the heuristic finds nothing, and sooner with few cities."""
        cities = self.costs.cities
        still_gains = fruitless < 2 + cities // 20
        if still_gains and portions % _PORTIONS_IN_A_ROW != 0:
            return 0
        patience = 1 + cities // 4
        return 1 + min(fruitless**2 // patience, _MOST_ADDED_STEPS)
