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
    #: One that takes an edge with a positive one, or leaves out an edge with a negative one, costs so much more.
    reduced_costs: Array
    #: What 1 stands for in the reduced costs.
    unit: Fraction
    #: Whether the LP was infeasible. The costs then count as 0, and a bound above 0 proves that there is no tour.
    is_ray: bool

    @property
    def level(self) -> float:
        return -inf if self.is_ray else float(self.bound)


def price(problem: Subproblem, graph: Graph, costs: Array, lp: Relaxation, outcome: Outcome) -> Prices:
    nodes, demands, multipliers = problem.nodes, problem.demands, outcome.multipliers
    is_ray = outcome.verdict is Verdict.INFEASIBLE
    costs = costs * (not is_ray)
    active = (multipliers[nodes:] > 0) | (demands == EXACTLY_TWO)
    cuts, on_nodes, on_cuts = (
        list(compress(problem.cuts, active)),
        multipliers[:nodes].copy(),
        multipliers[nodes:][active],
    )
    rows, lacking = lp.rows(cuts).subtracted.T
    on_nodes -= np.bincount(lacking, on_cuts[rows], nodes)
    sides = np.maximum(right_sides(joined(cuts)), demands[active])  # no coefficient is greater
    size = costs.max(initial=0) + 2 * abs(on_nodes).max() + abs(on_cuts * sides).sum()
    if (shift := _BITS - frexp(size + 1)[1]) < 0:
        return price(problem, graph, costs, lp, outcome._replace(multipliers=np.zeros_like(multipliers)))
    on_nodes, on_cuts = (np.rint(np.ldexp(part, shift)).astype(np.int64) for part in (on_nodes, on_cuts))
    reduced = (costs << shift) - on_nodes[problem.ends[:, 0]] - on_nodes[problem.ends[:, 1]]
    subtract_duals(joined(cuts), graph, scratch_for(graph), on_cuts, reduced)
    taken = np.where(reduced < 0, problem.upper, problem.lower).astype(bool)
    total = 2 * _sum(on_nodes) + _sum(on_cuts * sides) + _sum(reduced[taken])
    return Prices(Fraction(total, 1 << shift), reduced, Fraction(1, 1 << shift), is_ray)


def _sum(terms: Array) -> int:
    return (int((terms >> 32).sum()) << 32) + int((terms & 0xFFFFFFFF).sum())


def fixed_by_prices(problem: Subproblem, prices: Prices, limit: float) -> Subproblem:
    """Settle each edge whose other value would pass the limit."""
    if limit == inf or prices.is_ray:
        return problem
    room = min(floor((Fraction(limit) - prices.bound) / prices.unit), 1 << _BITS + 1)
    free, reduced = problem.lower < problem.upper, prices.reduced_costs
    lower, upper = problem.lower | (free & (reduced < -room)), problem.upper & ~(free & (reduced > room))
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
    places, count = problem.places.copy(), problem.nodes  # the LP gets so many edges at 0
    outside = cheapest_edges(graph, reduced_costs, (places == ABSENT) & (problem.upper > 0))[:, :3]
    spare = np.unique(outside[outside != NONE])
    if keeps_old:
        spare = spare[reduced_costs[spare] < 0]
    else:
        spare = np.concatenate([np.flatnonzero((places == AT_LOWER) & (problem.lower < problem.upper)), spare])
    spare = spare[np.argsort(reduced_costs[spare], kind="stable")]
    places[spare[:count]] = AT_LOWER
    places[spare[count:][reduced_costs[spare[count:]] > 0]] = ABSENT
    places[(places == ABSENT) & (problem.lower > 0)] = AT_LOWER
    return replace(problem, places=places).on((problem.upper > 0) | (places == BASIC))
