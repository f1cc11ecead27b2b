"""The TSP's search: branch-and-bound on Held and Karp's 1-trees, with Lin-Kernighan search for incumbents."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ....family import Answer
from ....kernels import bare
from ....problem import Context, Solution
from ...compiled_method import CompiledMethod
from ..costs import Array
from ..heuristic import lin_kernighan
from ..heuristic.candidates import are_sound
from ..search_base import TourSearch
from . import branching, states
from .graph import DENSE, LISTED, empty_graph, load
from .pricing import INTERRUPTED, price, pricing_for
from .states import BOUND, INNER, MOST_PENALTY, NO_TREE, PATIENCE, PENALTIES, STAGE, STEP_SIZE, STEP_UNIT, TOUR

#: The steps of little gain that the root takes before it is split.
_ROOT_PATIENCE = 4
#: Penalties need be no finer than one part in so many of a unit of cost.
_GREATEST_UNIT = 1 << 16


class Workspace(NamedTuple):
    tree: branching.Data
    search: lin_kernighan.Search


@bare
def _price_root(tree: branching.Data, root: Array) -> int:
    if load(tree.costs, tree.graph, root) not in (LISTED, DENSE):
        return NO_TREE
    return price(tree.costs, tree.graph, tree.pricing, root, NO_TREE - 1)


class HeldKarp(TourSearch, CompiledMethod, kernels=states):
    method = "heldkarp"
    saved_workspace = (
        "tree.pricing.hints",
        "tree.pricing.recalled",
        *(f"search.{name}" for name in lin_kernighan.SAVED),
    )
    branch = staticmethod(branching.branch)
    max_children = branching.MOST_CHILDREN

    @property
    def _unit(self) -> int:
        """Costs are multiplied by this, so that penalties can be fine and yet whole."""
        return min(_GREATEST_UNIT, MOST_PENALTY // 2 // max(self.longest, 1))

    def workspace(self) -> Workspace:
        nodes = self.costs.nodes
        scratch, candidates = branching.scratch_for(states.unconstrained(self.costs, self.forced_edges))
        tree = branching.Data(
            costs=self.costs,
            graph=empty_graph(nodes, self._unit),
            pricing=pricing_for(nodes, self.space),
            ceiling=nodes * self.longest,
            scratch=scratch,
            candidates=candidates,
        )
        return Workspace(tree, lin_kernighan.new_search(nodes))

    def watching(self, workspace: Workspace, stopping: Array) -> Workspace:
        pricing = workspace.tree.pricing._replace(stopping=stopping)
        return workspace._replace(tree=workspace.tree._replace(pricing=pricing))

    def valid_workspace(self, workspace: Workspace) -> bool:
        partners = np.hstack([workspace.tree.pricing.hints, workspace.tree.pricing.recalled])
        return are_sound(partners) and lin_kernighan.is_sound(workspace.search)

    def root(self) -> Array:
        root = states.unconstrained(self.costs, self.forced_edges)
        root[STEP_SIZE] = STEP_UNIT // 8
        root[PATIENCE] = _ROOT_PATIENCE
        if self.is_tiny:
            only = self.only_solution()
            root[BOUND] = only.value * self._unit if only else NO_TREE
            root[STAGE] = TOUR if only else INNER
        elif self.is_asymmetric:  # the assignment's prices give a first bound, and the first penalties
            prices = np.concatenate([self.assignment.leaving, self.assignment.arriving])
            root[BOUND] = prices.sum() * self._unit
            root[PENALTIES:][: len(prices)] = np.clip(-prices * self._unit, -MOST_PENALTY, MOST_PENALTY)
        return root

    def decode(self, state: Array) -> Answer:
        only = self.only_solution() if self.is_tiny else None
        return only.x if only else self.answer(states.cycle(state, self.costs.nodes))

    def kernels_to_compile(self, workspace: Workspace) -> Iterator[tuple[Any, ...]]:
        tree, search = workspace
        yield _price_root, tree, states.unconstrained(tree.costs, self.forced_edges)
        yield from self.heuristic_kernels(tree.pricing.hints, search)

    def improve(self, context: Context) -> Solution | None:
        """Pricing the root gives the heuristic its first candidates, and pricing recalls the heuristic's best tour."""
        tree, search = context.workspace
        is_first = tree.costs.cities > 3 and search.marks[lin_kernighan.BEST] == lin_kernighan.UNKNOWN
        if is_first and _price_root(tree, self.root()) == INTERRUPTED:
            context.abandon()
        found = self.heuristic_portion(context, tree.pricing.hints, search)
        if search.marks[lin_kernighan.BEST] != lin_kernighan.UNKNOWN:
            tour = search.tours[lin_kernighan.BEST]
            tree.pricing.recalled[tour, 0] = np.roll(tour, 1)
        return found


problem = HeldKarp
