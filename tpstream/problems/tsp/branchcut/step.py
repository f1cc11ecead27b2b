"""One step of branch-and-cut: rounds of cuts on a node's LP, pricing, and a split if the bound has stopped rising."""

import zlib
from math import inf

import numpy as np

from ....problem import Context
from ..costs import NONE, Array
from .branching import candidates, strongest
from .cuts import joined
from .graph import cycle_of, graph_of
from .lengths import Lengths
from .nodes import Node, Subproblem, packed
from .pricing import Prices, cheapest_edges, fixed_by_prices, price, with_new_columns
from .relaxation import Outcome, Relaxation, Verdict
from .separation import Support

#: About the microseconds for a step's rounds.
_WORK = 150_000
_MOST_ROUNDS = 6
#: A step is idle unless it closes this share of the gap.
_ROOT_GAIN, _GAIN = 0.02, 0.1
#: A node is split after so many idle steps; the last, if its LP offers nothing to split on.
_ROOT_PATIENCE, _PATIENCE, _MOST_PATIENCE = 2, 1, 30
#: After so many idle steps, an LP that still lacks columns drops none.
_PRICING_PATIENCE = 2
_EDGES_AT_ONCE = 16
_WHOLE = 1e-6


class Step:
    """It counts in the costs of `lengths`. A node's bound and level are whole lengths, so they include the base."""

    def __init__(self, node: Node, problem: Subproblem, lengths: Lengths, context: Context) -> None:
        self._node, self._problem, self._lengths, self._context = node, problem, lengths, context
        self._costs, self._grain, self._limit = lengths.costs, lengths.grain, lengths.limit(context)
        self._graph = graph_of(problem.nodes, problem.ends)
        self._lp = Relaxation(problem, self._costs, gap=max(self._limit - self._level(node), self._grain))
        #: What the step has found: tours, candidates for the heuristic, and the cuts that bind.
        self.tours: list[list[int]] = []
        self.hints: Array | None = None
        self.binding: list[bytes] = []

    def children(self, pool: list[bytes]) -> list[Node]:
        lp, node = self._lp, self._node
        outcome, exhausted = self._cut(pool)
        problem, solved = lp.subproblem(outcome), outcome.verdict is Verdict.OPTIMAL
        whole = (abs(outcome.x - outcome.x.round()) < _WHOLE).all()
        if solved and whole:
            self._note_tour(lp.ends[outcome.x > 0.5])
        if (prices := self._price(problem, outcome)) is None:
            return []
        if not prices.is_ray:
            self.hints = self._hints(prices, outcome)
            self.binding = [cut for cut, y in zip(lp.cuts, outcome.multipliers[lp.nodes :], strict=True) if y > 0]
        gap = min(self._limit + self._grain - prices.level, self._grain + abs(prices.level) / 100)
        enough = gap * (_GAIN if node.branchings else _ROOT_GAIN)
        node = node._replace(idle=0 if prices.level > self._level(node) + enough else node.idle + 1)
        shortfall = outcome.objective - prices.level if solved else inf
        priced = shortfall < enough
        can_branch = priced and not whole
        patience = _MOST_PATIENCE if not can_branch else _PATIENCE if node.branchings else _ROOT_PATIENCE
        if node.idle < patience and not (priced and exhausted):
            # Duals that are far from the whole LP's misjudge which columns are dear. To drop columns by them undoes
            # earlier pricing, and between clusters of cities that can go round in circles.
            keeps_columns = shortfall > gap or (not priced and node.idle > _PRICING_PATIENCE)
            return [self._child(node, problem, prices, keeps_columns)]
        node = self._bounded(node._replace(idle=0, branchings=node.branchings + 1), prices)
        return self._branch(node, outcome) if can_branch else self._split_anywhere(node, problem, outcome, prices)

    def _heed_stop(self) -> None:
        if self._context.stopping():
            self._context.abandon()

    def _solve(self) -> Outcome:
        self._heed_stop()
        return self._lp.solve(self._limit, (1 + self._node.idle) * max(_WORK // self._lp.iteration_work, 200))

    def _cut(self, pool: list[bytes]) -> tuple[Outcome, bool]:
        """The last solve, and whether no cut was found for it."""
        lp, outcome = self._lp, self._solve()
        seed = zlib.crc32(self._node.marks + self._node.rows, self._context.seed & 0xFFFFFFFF)
        for number in range(_MOST_ROUNDS):
            if outcome.verdict is not Verdict.OPTIMAL or (number and lp.work > _WORK):
                break
            support = Support(lp.nodes, lp.ends, outcome.x)
            found = [pool[place] for place in support.violated(joined(pool))] if not number else []
            if not lp.cut_off(outcome, found + support.separate(seed + number)):
                return outcome, True
            lp.work += 20 * lp.nodes
            outcome = self._solve()
        return outcome, False

    def _price(self, problem: Subproblem, outcome: Outcome) -> Prices | None:
        """None if that proves that the subproblem holds no wanted tour."""
        prices = price(problem, self._graph, self._costs, self._lp, outcome)
        return None if prices.bound > (0 if prices.is_ray else self._limit) else prices

    def _hints(self, prices: Prices, outcome: Outcome) -> Array:
        """At each node: the edges that the LP uses most, and then the cheapest."""
        problem, order = self._problem, prices.reduced_costs.clip(0)
        used = outcome.x > _WHOLE
        order[self._lp.columns[used]] = -outcome.x[used] / _WHOLE
        edges = cheapest_edges(self._graph, order, problem.upper > 0)
        return np.where(edges == NONE, NONE, problem.ends[edges].sum(axis=2) - np.arange(problem.nodes)[:, None])

    def _bounded(self, node: Node, prices: Prices) -> Node:
        if prices.is_ray:
            return node
        bound, level = self._lengths.bound(prices.bound), self._lengths.base + prices.level
        return node._replace(bound=max(node.bound, bound), level=max(node.level, level))

    def _level(self, node: Node) -> float:
        return node.level - self._lengths.base

    def _child(self, node: Node, problem: Subproblem, prices: Prices, keeps_columns: bool = False) -> Node:
        problem, appeal = fixed_by_prices(problem, prices, self._limit), prices.reduced_costs
        if prices.is_ray:  # the shortest of the edges that could restore feasibility
            appeal = np.where(appeal < 0, self._costs - self._costs.max() - 1, 0)
        problem = with_new_columns(problem, self._graph, appeal, keeps_columns)
        return packed(problem.without_slack_cuts(), self._bounded(node, prices))

    def _branch(self, node: Node, outcome: Outcome) -> list[Node]:
        lp, children = self._lp, []
        subtours = candidates(lp, outcome, self._costs[lp.columns])
        for side in strongest(lp, subtours, self._level(node), self._limit, self._heed_stop):
            problem = lp.subproblem(side)
            if prices := self._price(problem, side):
                children.append(self._child(node, problem, prices))
        return sorted(children, key=lambda child: -child.level)

    def _split_anywhere(self, node: Node, problem: Subproblem, outcome: Outcome, prices: Prices) -> list[Node]:
        """For a tour that leaves its node open, or an LP that goes nowhere: by the first of its edges to be left."""
        rest, parts = fixed_by_prices(problem, prices, self._limit).fixing([]), list[Subproblem | None]()
        x = np.zeros(len(problem.ends))
        x[self._lp.columns] = outcome.x
        while rest and len(free := np.flatnonzero(rest.lower < rest.upper)) and len(parts) < _EDGES_AT_ONCE:
            edge = int(free[x[free].argmax()])
            parts.append(rest.fixing(edge, 0))
            rest = rest.fixing(edge, 1)
        if rest and len(free):
            parts.append(rest)
        elif rest and self._lengths.base + self._costs[rest.lower > 0].sum() >= node.bound:
            # A shorter one breaks a demand, and is not ours.
            self._note_tour(rest.ends[rest.lower > 0])
        return [self._child(node, part, prices) for part in parts if part]

    def _note_tour(self, ends: Array) -> None:
        if (tour := cycle_of(self._problem.nodes, ends)) and tour not in self.tours:
            self.tours.append(tour)
