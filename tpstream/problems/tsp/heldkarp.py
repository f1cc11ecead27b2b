"""The TSP's search: branch-and-bound on Held and Karp's 1-trees, with Lin-Kernighan search for incumbents."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...compiled import CompiledProblem
from ...problem import Context, Solution
from ..chance import generator
from ..family import Answer, BuiltIn
from . import branching, kernighan, states
from .assignment import Assignment, assign, patched_tour
from .costs import Array, Costs, costs_of, embedding
from .graph import NEAR, empty_graph, load
from .instance import Tsp
from .onetree import NO_TREE
from .pricing import pricing_for
from .states import LEVEL, MOST_PENALTY, NONE, PACE, PACE_UNIT, PATIENCE, PENALTIES, STAGE, TOUR
from .verify import answer_for, length

TUNE = np.array([0.1, 1, 1.1, 5, 0.66, 8, 20, 0.3, 300, 40, 0.02, 0.15, 0.01, 0, 0.01, 20, 3, 0, 0, 0])


class Workspace(NamedTuple):
    tree: branching.Data
    search: kernighan.Search


class HeldKarp(BuiltIn[Tsp], CompiledProblem):
    family, method, verifier = "tsp", "heldkarp", length
    default_select = "best"
    saved_workspace = ("tree.hints", "search.tours", "search.marks", "search.queue")
    branch = staticmethod(branching.branch)
    bound = staticmethod(states.bound)
    value = staticmethod(states.value)
    trivial = staticmethod(states.trivial)
    valid = staticmethod(states.valid)

    @property
    def max_children(self) -> int:
        return branching.MOST_CHILDREN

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
        drafts = branching.drafts_for(states.unconstrained(self._costs))
        tree = branching.Data(self._costs, graph, pricing, np.full((nodes, NEAR), NONE), *drafts, TUNE)
        return Workspace(tree, kernighan.new_search(nodes))

    def kernel_data(self, workspace: Workspace) -> branching.Data:
        return workspace.tree

    def valid_workspace(self, workspace: Workspace) -> bool:
        hints = workspace.tree.hints
        others = (hints >= NONE) & (hints < len(hints)) & (hints != np.arange(len(hints))[:, None])
        return bool(others.all()) and kernighan.is_sound(workspace.search)

    def root(self) -> Array:
        tsp, root = self.instance, states.unconstrained(self._costs)
        root[PACE], root[PATIENCE] = PACE_UNIT // 8, TUNE[16]
        if len(tsp.numbers) < 3:
            root[LEVEL], root[STAGE] = length(tsp, {"tour": list(tsp.numbers)}) * self._unit, TOUR
        elif not tsp.symmetric:
            prices = np.concatenate([self._assignment.leaving, self._assignment.arriving])
            root[LEVEL] = prices.sum() * self._unit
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

    def _adopt(self, search: kernighan.Search, answer: Answer) -> None:
        tsp = self.instance
        offsets = (0,) if tsp.symmetric else (len(tsp.numbers), 0)
        order = [tsp.index[number] + offset for number in answer["tour"] for offset in offsets]
        kernighan.adopt(search, order, length(tsp, answer))

    def _first_tour(self, tree: branching.Data) -> Answer:
        """Price the root for the first hints. A symmetric tour goes round the tree which that leaves."""
        root, tsp = self.root(), self.instance
        load(tree.costs, tree.graph, root)
        branching.reprice(tree.costs, tree.graph, tree.pricing, tree.hints, root, NO_TREE - 1)
        if not tsp.symmetric:
            return answer_for(tsp, patched_tour(tsp.matrix, self._assignment))
        after, parents = [0] * len(tsp.numbers), tree.pricing.parents.tolist()
        for city in tree.pricing.order[:-1].tolist():
            parent = max(parents[city], 0)
            after[city], after[parent] = after[parent], city
        city = 0
        return answer_for(tsp, [city := after[city] for _ in after])

    def improve(self, context: Context) -> Solution | None:
        (tree, search), best = context.workspace, context.best
        if tree.costs.cities < 4:
            return None
        if search.marks[kernighan.BEST] == kernighan.UNKNOWN:
            self._adopt(search, self._first_tour(tree))
        if best and best.value < search.marks[kernighan.BEST]:
            self._adopt(search, best.x)
        kernighan.work(tree.costs, tree.hints, search, generator(context.seed), self._portion)
        shortest = int(search.marks[kernighan.BEST])
        if best and best.value <= shortest:
            return None
        return Solution(shortest, self._answer(search.tours[kernighan.BEST].tolist()))

    @property
    def _portion(self) -> int:
        return min(30 * self._costs.cities**2, 5_000_000)

    def improve_interval(self, portions: int, fruitless: int) -> int:
        if portions % 4 and fruitless < 2 + self._costs.cities // 20:
            return 0
        return 1 + min(fruitless**2 // (1 + self._costs.cities // 4), 500)


problem = HeldKarp
