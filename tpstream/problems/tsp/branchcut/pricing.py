"""Bounds that hold whatever the LP's rounding errors, and over all of a subproblem's edges.

Any multipliers, with those of inequalities at least 0, give a Lagrangian bound. So they are rounded to whole
multiples of a power of 2, and the rest is integer arithmetic (Applegate, Bixby, Chvátal and Cook, 2006).
"""

from dataclasses import replace
from fractions import Fraction
from itertools import compress
from math import floor, frexp, inf
from typing import NamedTuple

import numpy as np

from ....kernels import bare
from ..costs import NEIGHBOURS, NONE, Array
from .cuts import joined, right_sides, scratch_for, subtract_duals
from .graph import Graph
from .nodes import ABSENT, AT_LOWER, BASIC, EXACTLY_TWO, Subproblem
from .relaxation import Outcome, Relaxation, Verdict

#: No term of a reduced cost may reach 2 to this power.
_BITS = 60


class Prices(NamedTuple):
    #: No tour of the subproblem costs less.
    bound: Fraction
    #: What a tour adds to the bound by taking an edge, if positive, or by leaving it out, if negative.
    reduced_costs: Array
    #: What 1 stands for in the reduced costs.
    unit: Fraction
    #: Whether the LP was infeasible. The costs then count as 0, and a bound above 0 proves that there is no tour.
    is_ray: bool

    @property
    def level(self) -> float:
        return -inf if self.is_ray else float(self.bound)


def price(problem: Subproblem, graph: Graph, costs: Array, lp: Relaxation, outcome: Outcome) -> Prices:
    """The Lagrangian bound and the reduced costs of all edges, under the outcome's multipliers."""
    nodes, multipliers = problem.nodes, outcome.multipliers
    is_ray = outcome.verdict is Verdict.INFEASIBLE
    if is_ray:
        costs = np.zeros_like(costs)
    active = (multipliers[nodes:] > 0) | (problem.demands == EXACTLY_TWO)
    cuts = list(compress(problem.cuts, active))
    cut_duals = multipliers[nodes:][active]
    # The LP's rows are cuts with some degree equations subtracted, so those equations' duals make up for it.
    rows, subtracted_nodes = lp.rows(cuts).subtracted.T
    node_duals = multipliers[:nodes] - np.bincount(subtracted_nodes, cut_duals[rows], nodes)
    sides = np.maximum(right_sides(joined(cuts)), problem.demands[active])  # no coefficient is greater

    size = costs.max(initial=0) + 2 * abs(node_duals).max() + abs(cut_duals * sides).sum()
    shift = _BITS - frexp(size + 1)[1]
    if shift < 0:  # the multipliers are too large for 64 bits, and zeros give a bound too
        return price(problem, graph, costs, lp, outcome._replace(multipliers=np.zeros_like(multipliers)))
    node_duals = _fixed_point(node_duals, shift)
    cut_duals = _fixed_point(cut_duals, shift)

    reduced = (costs << shift) - node_duals[problem.ends[:, 0]] - node_duals[problem.ends[:, 1]]
    subtract_duals(joined(cuts), graph, scratch_for(graph), cut_duals, reduced)
    taken = np.where(reduced < 0, problem.upper, problem.lower).astype(bool)
    total = 2 * _sum(node_duals) + _sum(cut_duals * sides) + _sum(reduced[taken])
    return Prices(Fraction(total, 1 << shift), reduced, Fraction(1, 1 << shift), is_ray)


def _fixed_point(numbers: Array, shift: int) -> Array:
    return np.asarray(np.rint(np.ldexp(numbers, shift)), np.int64)


def _sum(terms: Array) -> int:
    """The exact sum. The high and low halves are added apart, so that neither overflows."""
    return (int((terms >> 32).sum()) << 32) + int((terms & 0xFFFFFFFF).sum())


def fixed_by_prices(problem: Subproblem, prices: Prices, limit: float) -> Subproblem:
    """Settle each edge whose other value would pass the limit."""
    if limit == inf or prices.is_ray:
        return problem
    gap = min(floor((Fraction(limit) - prices.bound) / prices.unit), 1 << (_BITS + 1))
    free = problem.lower < problem.upper
    lower = problem.lower | (free & (prices.reduced_costs < -gap))
    upper = problem.upper & ~(free & (prices.reduced_costs > gap))
    return replace(problem, lower=lower, upper=upper)


@bare
def fill_cheapest(graph: Graph, prices: Array, wanted: Array, cheapest: Array) -> None:
    for node in range(len(cheapest)):
        best = cheapest[node]
        for edge in graph.edges[graph.starts[node] : graph.starts[node + 1]]:
            place = len(best)
            while place and wanted[edge] and (best[place - 1] == NONE or prices[best[place - 1]] > prices[edge]):
                place -= 1
                best[min(place + 1, len(best) - 1)], best[place] = best[place], edge


def cheapest_edges(graph: Graph, prices: Array, wanted: Array) -> Array:
    """Some wanted edges at each node, in order of price and padded with NONE."""
    cheapest = np.full((len(graph.starts) - 1, NEIGHBOURS), NONE)
    fill_cheapest(graph, prices, wanted, cheapest)
    return cheapest


def with_new_columns(problem: Subproblem, graph: Graph, reduced_costs: Array, keeps_old: bool) -> Subproblem:
    """The LP takes the cheapest edges, beside the dear ones or in their place.

    Excluded edges go for good once they are not basic.
    """
    places = problem.places.copy()
    outside = cheapest_edges(graph, reduced_costs, (places == ABSENT) & (problem.upper > 0))[:, :3]
    contenders = np.unique(outside[outside != NONE])
    if keeps_old:
        contenders = contenders[reduced_costs[contenders] < 0]
    else:
        unused_columns = np.flatnonzero((places == AT_LOWER) & (problem.lower < problem.upper))
        contenders = np.concatenate([unused_columns, contenders])
    contenders = contenders[np.argsort(reduced_costs[contenders], kind="stable")]
    # The LP gets as many edges at 0 as there are nodes.
    cheap, dear = contenders[: problem.nodes], contenders[problem.nodes :]
    places[cheap] = AT_LOWER
    places[dear[reduced_costs[dear] > 0]] = ABSENT
    places[(places == ABSENT) & (problem.lower > 0)] = AT_LOWER
    return replace(problem, places=places).on((problem.upper > 0) | (places == BASIC))
