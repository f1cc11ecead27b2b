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
#: A step is idle unless it closes this share of the gap: at the root, and below it.
_ROOT_GAIN, _GAIN = 0.02, 0.1
#: A node is split after so many idle steps: at the root, and below it.
_ROOT_PATIENCE, _PATIENCE = 2, 1
#: A node whose LP offers nothing to branch on is split after so many.
_MOST_PATIENCE = 30
#: After so many idle steps, an LP that still lacks columns drops none.
_PRICING_PATIENCE = 2
_EDGES_AT_ONCE = 16
_INTEGRALITY = 1e-6


class Step:
    """It counts in the costs of `lengths`. A node's bound and level are whole lengths, so they include the base."""

    def __init__(self, node: Node, problem: Subproblem, lengths: Lengths, context: Context) -> None:
        self._node = node
        self._problem = problem
        self._lengths = lengths
        self._context = context
        self._costs = lengths.costs
        self._grain = lengths.grain
        self._limit = lengths.limit(context)
        self._graph = graph_of(problem.nodes, problem.ends)
        self._lp = Relaxation(problem, self._costs, gap=max(self._limit - self._level(node), self._grain))
        #: What the step has found: tours, candidates for the heuristic, and the cuts that bind.
        self.tours: list[list[int]] = []
        self.hints: Array | None = None
        self.binding: list[bytes] = []

    def children(self, pool: list[bytes]) -> list[Node]:
        """No node if it is pruned, the same node with a better LP while that pays, or else its branches."""
        lp, node = self._lp, self._node
        outcome, out_of_cuts = self._cut(pool)
        problem = lp.subproblem(outcome)
        is_solved = outcome.verdict is Verdict.OPTIMAL
        is_integral = (abs(outcome.x - outcome.x.round()) < _INTEGRALITY).all()
        if is_solved and is_integral:
            self._note_tour(lp.ends[outcome.x > 0.5])
        prices = self._price(problem, outcome)
        if prices is None:
            return []
        if not prices.is_ray:
            self.hints = self._hints(prices, outcome)
            self.binding = [cut for cut, y in zip(lp.cuts, outcome.multipliers[lp.nodes :], strict=True) if y > 0]

        share, patience = (_GAIN, _PATIENCE) if node.branchings else (_ROOT_GAIN, _ROOT_PATIENCE)
        gap = min(self._limit + self._grain - prices.level, self._grain + abs(prices.level) / 100)
        least_gain = gap * share
        has_gained = prices.level > self._level(node) + least_gain
        node = node._replace(idle=0 if has_gained else node.idle + 1)

        # Edges outside the LP with negative reduced costs keep the bound below the LP's objective.
        shortfall = outcome.objective - prices.level if is_solved else inf
        is_priced_out = shortfall < least_gain
        can_branch = is_priced_out and not is_integral
        if not can_branch:
            patience = _MOST_PATIENCE
        if node.idle < patience and not (is_priced_out and out_of_cuts):
            # Duals that are far from the whole LP's misjudge which columns are dear. To drop columns by them undoes
            # earlier pricing, and between clusters of cities that can go round in circles.
            keeps_columns = shortfall > gap or (not is_priced_out and node.idle > _PRICING_PATIENCE)
            return [self._child(node, problem, prices, keeps_columns)]

        node = self._bounded(node._replace(idle=0, branchings=node.branchings + 1), prices)
        return self._branch(node, outcome) if can_branch else self._split_anywhere(node, problem, outcome, prices)

    def _poll(self) -> None:
        if self._context.stopping():
            self._context.abandon()

    def _solve(self) -> Outcome:
        self._poll()
        iterations = max(_WORK // self._lp.iteration_work, 200)
        return self._lp.solve(self._limit, (1 + self._node.idle) * iterations)

    def _cut(self, pool: list[bytes]) -> tuple[Outcome, bool]:
        """Run rounds of separation. Returns the last solve, and whether no cut was found for it."""
        lp = self._lp
        outcome = self._solve()
        seed = zlib.crc32(self._node.marks + self._node.rows, self._context.seed & 0xFFFFFFFF)
        for number in range(_MOST_ROUNDS):
            if outcome.verdict is not Verdict.OPTIMAL or (number > 0 and lp.work > _WORK):
                break
            support = Support(lp.nodes, lp.ends, outcome.x)
            found = [pool[place] for place in support.violated(joined(pool))] if number == 0 else []
            if not lp.cut_off(outcome, found + support.separate(seed + number)):
                return outcome, True
            lp.work += 20 * lp.nodes
            outcome = self._solve()
        return outcome, False

    def _price(self, problem: Subproblem, outcome: Outcome) -> Prices | None:
        """The prices of all edges. None if they prove that the subproblem holds no wanted tour."""
        prices = price(problem, self._graph, self._costs, self._lp, outcome)
        return None if prices.bound > (0 if prices.is_ray else self._limit) else prices

    def _hints(self, prices: Prices, outcome: Outcome) -> Array:
        """At each node: the edges that the LP uses most, and then the cheapest."""
        problem = self._problem
        order = prices.reduced_costs.clip(0)
        used = outcome.x > _INTEGRALITY
        order[self._lp.columns[used]] = -outcome.x[used] / _INTEGRALITY
        edges = cheapest_edges(self._graph, order, problem.upper > 0)
        other_ends = problem.ends[edges].sum(axis=2) - np.arange(problem.nodes)[:, None]
        return np.where(edges == NONE, NONE, other_ends)

    def _bounded(self, node: Node, prices: Prices) -> Node:
        if prices.is_ray:
            return node
        bound = max(node.bound, self._lengths.bound(prices.bound))
        level = max(node.level, self._lengths.base + prices.level)
        return node._replace(bound=bound, level=level)

    def _level(self, node: Node) -> float:
        return node.level - self._lengths.base

    def _child(self, node: Node, problem: Subproblem, prices: Prices, keeps_columns: bool = False) -> Node:
        problem = fixed_by_prices(problem, prices, self._limit)
        ranks = prices.reduced_costs
        if prices.is_ray:  # the shortest of the edges that could restore feasibility
            ranks = np.where(ranks < 0, self._costs - self._costs.max() - 1, 0)
        problem = with_new_columns(problem, self._graph, ranks, keeps_columns)
        return packed(problem.without_slack_cuts(), self._bounded(node, prices))

    def _branch(self, node: Node, outcome: Outcome) -> list[Node]:
        lp = self._lp
        children = []
        subtours = candidates(lp, outcome, self._costs[lp.columns])
        for side in strongest(lp, subtours, self._level(node), self._limit, self._poll):
            problem = lp.subproblem(side)
            if prices := self._price(problem, side):
                children.append(self._child(node, problem, prices))
        return sorted(children, key=lambda child: -child.level)

    def _split_anywhere(self, node: Node, problem: Subproblem, outcome: Outcome, prices: Prices) -> list[Node]:
        """Split a node whose LP gives a tour but no proof, or makes no progress.

        The free edges are taken by falling x. Each child keeps the edges before one of them, and excludes that one.
        """
        x = np.zeros(len(problem.ends))
        x[self._lp.columns] = outcome.x
        parts: list[Subproblem | None] = []
        rest = fixed_by_prices(problem, prices, self._limit).fixing([])
        while rest is not None:
            free = np.flatnonzero(rest.lower < rest.upper)
            if not len(free):
                taken = rest.lower > 0
                # A tour below the node's bound breaks a demand, and so belongs to another node.
                if self._lengths.base + self._costs[taken].sum() >= node.bound:
                    self._note_tour(rest.ends[taken])
                break
            if len(parts) >= _EDGES_AT_ONCE:
                parts.append(rest)
                break
            edge = int(free[x[free].argmax()])
            parts.append(rest.fixing(edge, 0))
            rest = rest.fixing(edge, 1)
        return [self._child(node, part, prices) for part in parts if part]

    def _note_tour(self, ends: Array) -> None:
        tour = cycle_of(self._problem.nodes, ends)
        if tour and tour not in self.tours:
            self.tours.append(tour)
