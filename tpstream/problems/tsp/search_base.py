"""What the methods share. Each sees a symmetric round trip over nodes, whatever the instance asks for."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ...kernels.random import generator
from ...problem import Context, Selection, Solution
from ..family import Answer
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
        return 2 if self.merges and len(np.unique(first_at_address(self.instance))) < stops else 1

    def left_out(self) -> dict[str, int]:
        huge = f"{self.instance.huge / self.instance.scale:g}"
        reason = (
            f"Tours over the distances from {huge} up are not searched, since their lengths would not be exact. "
            "If those roads are missing, write inf. If they may be used, give them a smaller number."
        )
        return {reason: self.instance.huge} if self.instance.huge else {}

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

    def only_solution(self) -> Solution | None:
        """For a tiny instance."""
        return self.tour_solution(self._network.nodes_of(list(range(self.costs.cities))))

    def answer(self, order: list[int]) -> Answer:
        return answer_for(self.instance, self._network.stops_of(order))

    def cycle(self, answer: Answer) -> list[int]:
        """Where stops are merged, it may be of another length than an answer that no cycle gave."""
        return self._network.cycle_of([self.instance.index[number] for number in answer["tour"]])

    def edge_costs(self, ones: Array | list[int], others: Array | list[int]) -> Array:
        found = np.zeros(len(ones), np.int64)
        fill_costs(self.costs, np.array(ones, np.int64), np.array(others, np.int64), found)
        return found

    def _legs(self, order: list[int]) -> Array:
        return self.edge_costs(order, order[1:] + order[:1]) if len(order) > 1 else np.zeros(0, np.int64)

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
        """For an asymmetric instance."""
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
        costs, repeats = self.costs, np.bincount(self._network.addresses)
        is_crowded = repeats.max() > 2 or 20 * (repeats > 1).sum() > costs.cities
        return bool(is_crowded or costs.dummy != NONE or NO_EDGE in costs.matrix)

    def heuristic_kernels(self, candidates: Array, search: lin_kernighan.Search) -> Iterator[tuple[Any, ...]]:
        yield fill_costs, self.costs, *np.zeros((3, 0), np.int64)
        yield sweep, self.costs, np.zeros(0, np.int64), 0, np.zeros(0), candidates, np.zeros(0, np.int64)
        yield lin_kernighan.work, self.costs, candidates, search, generator(0), 0

    def heuristic_portion(self, context: Context, candidates: Array, search: lin_kernighan.Search) -> Solution | None:
        """A tour that beats the incumbent, if this portion finds one."""
        costs, best = self.costs, context.best
        if costs.nodes - len(self.forced_edges) < 4:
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
        best, current = search.tours[lin_kernighan.BEST], search.tours[lin_kernighan.CURRENT]
        for parents in (best, current), (current, best):
            child = crossed(*parents, self.edge_costs)
            if child and (total := int(self._legs(child).sum())) < search.marks[lin_kernighan.BEST]:
                best[:], search.marks[lin_kernighan.BEST] = child, total
                return

    def _construction(self, candidates: Array) -> list[int]:
        if self.costs.nodes > self.costs.cities:
            return self._network.nodes_of(patched_tour(self._passable, self.assignment))
        return greedy_cycle(np.hstack([candidates, self.nearest]), self.forced_edges, self.edge_costs)

    def _adopt(self, search: lin_kernighan.Search, order: list[int]) -> None:
        if (total := int(self._legs(order).sum())) < search.marks[lin_kernighan.BEST]:
            lin_kernighan.adopt(search, order, total)

    @property
    def _portion(self) -> int:
        costs = self.costs
        on_sphere = costs.kind in (GEO, GLOBE) and not len(costs.matrix)  # such distances are slow to compute
        return min(30 * costs.cities**2, 700_000 if on_sphere else 2_500_000)

    def improve_interval(self, portions: int, fruitless: int) -> int:
        if portions % 4 and fruitless < 2 + self.costs.cities // 20:
            return 0
        return 1 + min(fruitless**2 // (1 + self.costs.cities // 4), 500)
