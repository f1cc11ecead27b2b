"""The TSP's search: branch-and-bound on Held and Karp's 1-trees, with Lin-Kernighan search for incumbents."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ....kernels import bare
from ....kernels.random import generator
from ....problem import Context, Solution
from ...family import Answer, BuiltIn
from ...trees import CompiledTree
from ..costs import GEO, GLOBE, NONE, Array, Costs, costs_of, embedding
from ..heuristic import lin_kernighan
from ..heuristic.construction import first_tour
from ..instance import Tsp
from ..verify import answer_for, length
from . import branching, states
from .assignment import Assignment, assign, patched_tour
from .graph import empty_graph, load
from .onetree import NO_TREE
from .pricing import INTERRUPTED, PARENT, price, pricing_for
from .states import BOUND, MOST_PENALTY, PATIENCE, PENALTIES, STAGE, STEP_SIZE, STEP_UNIT, TOUR

#: The steps of little gain that the root takes before it is split.
_ROOT_PATIENCE = 4


class Workspace(NamedTuple):
    tree: branching.Data
    search: lin_kernighan.Search


@bare
def _price_root(tree: branching.Data, root: Array) -> int:
    load(tree.costs, tree.graph, root)
    return price(tree.costs, tree.graph, tree.pricing, root, NO_TREE - 1)


class HeldKarp(BuiltIn[Tsp], CompiledTree, kernels=states):
    family, method, verifier = "tsp", "heldkarp", length
    default_select = "best"
    saved_workspace = ("tree.pricing.hints", "tree.pricing.recalled", "search.tours", "search.marks", "search.queue")
    branch = staticmethod(branching.branch)
    max_children = branching.MOST_CHILDREN

    @cached_property
    def _costs(self) -> Costs:
        return costs_of(self.instance)

    @cached_property
    def _assignment(self) -> Assignment:
        return assign(self._costs.matrix.reshape(self.instance.matrix.shape))

    @property
    def _unit(self) -> int:
        """Costs are multiplied by this, so that penalties can be fine and yet whole."""
        return min(1 << 16, MOST_PENALTY // 2 // max(self.instance.longest, 1))

    def workspace(self) -> Workspace:
        nodes = self._costs.nodes
        graph, pricing = empty_graph(nodes, self._unit), pricing_for(nodes, embedding(self.instance))
        scratch = branching.scratch_for(states.unconstrained(self._costs))
        tree = branching.Data(self._costs, graph, pricing, *scratch)
        return Workspace(tree, lin_kernighan.new_search(nodes))

    def watching(self, workspace: Workspace, stopping: Array) -> Workspace:
        tree = workspace.tree
        return workspace._replace(tree=tree._replace(pricing=tree.pricing._replace(stopping=stopping)))

    def valid_workspace(self, workspace: Workspace) -> bool:
        partners = np.hstack([workspace.tree.pricing.hints, workspace.tree.pricing.recalled])
        others = (partners >= NONE) & (partners < len(partners)) & (partners != np.arange(len(partners))[:, None])
        return bool(others.all()) and lin_kernighan.is_sound(workspace.search)

    def root(self) -> Array:
        tsp, root = self.instance, states.unconstrained(self._costs)
        root[STEP_SIZE], root[PATIENCE] = STEP_UNIT // 8, _ROOT_PATIENCE
        if len(tsp.numbers) < 3:
            root[BOUND], root[STAGE] = length(tsp, {"tour": list(tsp.numbers)}) * self._unit, TOUR
        elif not tsp.symmetric:
            prices = np.concatenate([self._assignment.leaving, self._assignment.arriving])
            root[BOUND] = prices.sum() * self._unit
            root[PENALTIES:][: len(prices)] = np.clip(-prices * self._unit, -MOST_PENALTY, MOST_PENALTY)
        return root

    def decode(self, state: Array) -> Answer:
        nodes, cities = self._costs.nodes, self._costs.cities
        return self._answer(states.cycle(state, nodes) if cities > 2 else list(range(cities)))

    def _answer(self, order: list[int]) -> Answer:
        """A cycle of nodes runs forwards if a city's arriving node comes just before its leaving one."""
        cities = self._costs.cities
        if len(order) > cities and order[order.index(0) - 1] != cities:
            order = order[::-1]
        return answer_for(self.instance, [node for node in order if node < cities])

    def _adopt(self, search: lin_kernighan.Search, answer: Answer) -> None:
        tsp = self.instance
        offsets = (0,) if tsp.symmetric else (len(tsp.numbers), 0)
        order = [tsp.index[number] + offset for number in answer["tour"] for offset in offsets]
        lin_kernighan.adopt(search, order, length(tsp, answer))

    def _tour_from_root(self, context: Context) -> Answer:
        """Price the root for the first hints. A symmetric tour goes round the tree which that leaves."""
        root, tsp, tree = self.root(), self.instance, context.workspace.tree
        if _price_root(tree, root) == INTERRUPTED:
            context.abandon()
        if not tsp.symmetric:
            return answer_for(tsp, patched_tour(tsp.matrix, self._assignment))
        after, parents = [0] * len(tsp.numbers), tree.pricing.picks[:, PARENT].tolist()
        for city in tree.pricing.order[:-1].tolist():
            parent = max(parents[city], 0)
            after[city], after[parent] = after[parent], city
        city = 0
        return answer_for(tsp, [city := after[city] for _ in after])

    def solution_before_compiling(self) -> Solution | None:
        if not self.instance.numbers:
            return None
        answer = answer_for(self.instance, first_tour(self.instance))
        return Solution(length(self.instance, answer), answer)

    def kernels_to_compile(self, workspace: Workspace) -> Iterator[tuple[Any, ...]]:
        tree, search = workspace
        yield _price_root, tree, states.unconstrained(tree.costs)
        yield lin_kernighan.work, tree.costs, tree.pricing.hints, search, generator(0), 0

    def improve(self, context: Context) -> Solution | None:
        (tree, search), best = context.workspace, context.best
        if tree.costs.cities < 4:
            return None
        if search.marks[lin_kernighan.BEST] == lin_kernighan.UNKNOWN:
            self._adopt(search, self._tour_from_root(context))
        elif best and best.value < search.marks[lin_kernighan.BEST]:
            self._adopt(search, best.x)
        lin_kernighan.work(tree.costs, tree.pricing.hints, search, generator(context.seed), self._portion)
        tour = search.tours[lin_kernighan.BEST]
        tree.pricing.recalled[tour, 0] = np.roll(tour, 1)
        shortest = int(search.marks[lin_kernighan.BEST])
        if best and best.value <= shortest:
            return None
        return Solution(shortest, self._answer(tour.tolist()))

    @property
    def _portion(self) -> int:
        costs = self._costs
        on_sphere = costs.kind in (GEO, GLOBE) and not len(costs.matrix)  # such distances are slow to compute
        return min(30 * costs.cities**2, 700_000 if on_sphere else 2_500_000)

    def improve_interval(self, portions: int, fruitless: int) -> int:
        if portions % 4 and fruitless < 2 + self._costs.cities // 20:
            return 0
        return 1 + min(fruitless**2 // (1 + self._costs.cities // 4), 500)


problem = HeldKarp
