"""The TSP's branch-and-cut: cutting planes and branch-and-bound in one loop."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....errors import InputError
from ....problem import Context, Problem, Solution, Value
from ..costs import NEIGHBOURS, NO_EDGE, NONE, Array
from ..heuristic import lin_kernighan
from ..heuristic.candidates import are_sound
from ..instance import MOST_LP_CITIES, Tsp
from ..search_base import TourSearch
from .cuts import are_valid
from .graph import graph_of
from .lengths import lengths_of
from .nodes import ABSENT, AT_LOWER, Node, Subproblem, keys_of, unpacked
from .pricing import cheapest_edges
from .samples import kernel_calls
from .step import Step

State = Node | Solution
#: For each node of the network: cuts in the pool, and edges in the first LP.
_POOLED_CUTS = 4
_FIRST_EDGES = 5
#: The heuristic waits one more step for every so many fruitless portions, up to so many more steps.
_PATIENCE = 10
_MOST_ADDED_STEPS = 50


@dataclass
class Workspace:
    #: The heuristic's candidates, from the latest LP.
    hints: Array
    search: lin_kernighan.Search
    #: The cuts that have been binding, the latest first.
    pool: list[bytes] = field(default_factory=list)


class BranchCut(TourSearch, Problem[State]):
    method = "branchcut"
    saved_workspace = ("hints", "pool", *(f"search.{name}" for name in lin_kernighan.SAVED))

    def workspace(self) -> Workspace:
        return Workspace(np.full((self.nodes, NEIGHBOURS), NONE), lin_kernighan.new_search(self.nodes))

    def valid_workspace(self, workspace: Workspace) -> bool:
        heuristic_fits = are_sound(workspace.hints) and lin_kernighan.is_sound(workspace.search)
        return heuristic_fits and are_valid(workspace.pool, self.nodes)

    def kernels_to_compile(self, workspace: Workspace) -> Iterator[tuple[Any, ...]]:
        yield from self.heuristic_kernels(workspace.hints, workspace.search)
        yield from kernel_calls()

    def root(self) -> State:
        return Node()

    def bound(self, state: State) -> Value:
        return state.value if isinstance(state, Solution) else state.bound

    def solution(self, state: State) -> Solution | None:
        return state if isinstance(state, Solution) else None

    def trivial(self, state: State) -> bool:
        return isinstance(state, Solution)

    def expand(self, state: State, context: Context) -> list[State]:
        assert isinstance(state, Node)
        if self.is_tiny:
            only = self.only_solution()
            return [only] if only else []
        workspace = context.workspace
        problem = unpacked(state, self.nodes) if state.edges else self._whole_problem()
        degrees = np.bincount(problem.ends.ravel(), minlength=self.nodes)
        if degrees.min() < 2:
            return []
        if context.best and not state.branchings:  # with a tour among its columns, no cut makes the LP infeasible
            problem = problem.with_columns_for(self.cycle(context.best.x))
        lengths = lengths_of(self.costs, problem.ends, self.edge_costs(*problem.ends.T))
        step = Step(state, problem, lengths, context)
        children = step.children(workspace.pool)
        if step.hints is not None:
            workspace.hints[:] = step.hints
        distinct_cuts = list(dict.fromkeys(step.binding + workspace.pool))
        workspace.pool = distinct_cuts[: _POOLED_CUTS * problem.nodes]
        solutions = [self.tour_solution(tour) for tour in step.tours]
        return [*children, *(solution for solution in solutions if solution)]

    def _whole_problem(self) -> Subproblem:
        """The first LP has a few short edges at each node."""
        nodes = self.nodes
        ends = np.column_stack(np.triu_indices(nodes, 1))
        costs = self.edge_costs(*ends.T)
        ends, costs = ends[costs < NO_EDGE], costs[costs < NO_EDGE]
        forced = np.isin(keys_of(nodes, ends), keys_of(nodes, self.forced_edges))
        places = np.where(forced, AT_LOWER, ABSENT).astype(np.uint8)
        near = cheapest_edges(graph_of(nodes, ends), costs, ~forced)[:, :_FIRST_EDGES]
        places[near[near != NONE]] = AT_LOWER
        return Subproblem(
            nodes=nodes,
            ends=ends,
            lower=forced.astype(np.uint8),
            upper=np.ones(len(ends), np.uint8),
            places=places,
            cuts=[],
            demands=np.zeros(0, np.uint8),
            basic_rows=np.ones(nodes, bool),
        )

    def improve(self, context: Context) -> Solution | None:
        workspace = context.workspace
        has_hints = (workspace.hints != NONE).any()
        candidates = workspace.hints if has_hints else self.nearest
        return self.heuristic_portion(context, candidates, workspace.search)

    def improve_interval(self, portions: int, fruitless: int) -> int:
        if not fruitless:
            return 0
        return 1 + min(fruitless // _PATIENCE, _MOST_ADDED_STEPS)


def problem(tsp: Tsp) -> BranchCut:
    cities = len(tsp.numbers)
    if cities > MOST_LP_CITIES:
        raise InputError(f"branchcut takes at most {MOST_LP_CITIES:,} cities, and there are {cities:,}; use heldkarp")
    return BranchCut(tsp)
