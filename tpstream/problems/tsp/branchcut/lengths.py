"""Edge costs without the part that all of a subproblem's tours share.

HiGHS's tolerances, and our measures of progress, are shares of the costs. A constant such as 1e10 in every distance
would drown the differences that decide between tours.
"""

from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from ....problem import Context, Value
from ..costs import NONE, Array, Costs


class Lengths(NamedTuple):
    """A tour's length is `base` plus the `costs` of its edges, and that sum of costs is a multiple of `grain`."""

    costs: Array
    base: int
    grain: int

    def limit(self, context: Context) -> float:
        """The greatest sum of costs that is wanted."""
        if context.cutoff == inf:
            return inf
        total = (floor(context.cutoff) - self.base) // self.grain * self.grain
        return total if context.wants(self.base + total) else total - self.grain

    def bound(self, total: Value) -> int:
        """The least length of a tour whose costs sum to at least this."""
        return self.base + ceil(total / self.grain) * self.grain


def lengths_of(network: Costs, ends: Array, distances: Array) -> Lengths:
    """Every tour takes the same number of roads, so each road gives up the length of the shortest."""
    is_zero = distances == 0
    if is_zero.all() or _are_roads(network, ends[is_zero]).any():
        shared = 0
    else:
        shared = int(distances.min(where=~is_zero, initial=distances.max()))
    costs = (distances - shared).clip(0)
    roads = network.cities - (0 if network.dummy == NONE else 2)
    return Lengths(costs, shared * roads, int(np.gcd.reduce(costs)) or 1)


def _are_roads(network: Costs, ends: Array) -> Array:
    """Which edges are roads. The others join twins or meet the dummy, and cost nothing."""
    one, other = ends.T % network.cities
    return np.asarray((one != other) & (one != network.dummy) & (other != network.dummy))
