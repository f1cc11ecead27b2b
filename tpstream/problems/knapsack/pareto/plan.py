"""The start of a round: fix the items that bounds can, bundle identical ones, and choose the order of the others."""

from typing import NamedTuple

import numpy as np

from ....values.codec import stored_as
from ..instance import Knapsack
from ..relaxation import Array, Core, prices
from .dantzig import Dantzig, by_efficiency


@stored_as("tpstream.problems.knapsack.Side")
class Side(NamedTuple):
    """The sets of at most `limit` items, or if the price is negative, of at least so many.

    Every set is on one of two sides, and each has a Lagrangian bound: Martello and Toth's cardinality bounds.
    """

    price: int
    limit: int
    #: The bundles that still gain when each item pays the price, by efficiency.
    order: Array


@stored_as("tpstream.problems.knapsack.Plan")
class Plan(NamedTuple):
    """Profits and bounds within a round leave out the fixed items, and count in `unit`s."""

    fixed: Array
    #: The open items in the order of decision. Each of the `counts` takes the next so many as one bundle.
    items: Array
    counts: Array
    #: The bundles by efficiency.
    order: Array
    capacity: int
    unit: int
    #: Those that can hold a wanted set; none if they would not pay.
    sides: tuple[Side, ...]


def open_core(sack: Knapsack, items: Array, fixed: Array) -> Core | None:
    """What is left beside the fixed items, or None if they do not fit. Copies count as far as they fit together."""
    capacity = min(sack.capacity, int(sack.weights.sum())) - int(sack.weights[fixed].sum())
    if capacity < 0:
        return None
    items = items[sack.profits[items] > 0]
    items = items[np.lexsort((sack.profits[items], sack.weights[items]))]
    items = items[_copy_numbers(sack, items) <= capacity // sack.weights[items]]
    items = items[by_efficiency(sack.profits[items], sack.weights[items])]
    profits, weights = sack.profits[items], sack.weights[items]
    capacity = min(capacity, int(weights.sum()))  # or an envelope's slope times it might overflow
    capacity -= capacity % max(int(np.gcd.reduce(weights)), 1)
    split = int(np.searchsorted(weights.cumsum(), capacity, "right"))
    return Core(items, profits, weights, capacity, split, fixed, int(sack.profits[fixed].sum()))


def _copy_numbers(sack: Knapsack, items: Array) -> Array:
    """Each item's number, from 1, within its run of identical items."""
    places = np.arange(len(items))
    is_first = (np.diff(sack.profits[items], prepend=-1) != 0) | (np.diff(sack.weights[items], prepend=-1) != 0)
    run_starts = np.maximum.accumulate(np.where(is_first, places, 0))
    return places + 1 - run_starts


def _bounds(core: Core, price: int, limit: int) -> tuple[int, Array]:
    """The bound of a side, and for each item the bounds without it and with it."""
    profits = core.profits - price
    by_weight = np.argsort(core.weights)
    dantzig = Dantzig.of(profits, core.weights)
    forced = np.empty((2, len(profits)), np.int64)
    for taken, sign in enumerate((-1, 1)):
        forced[taken, by_weight] = dantzig.gains(core.capacity - sign * core.weights[by_weight])
        forced[taken] += sign * profits + price * limit
    return dantzig.gain(core.capacity) + price * limit, forced


def _priced_limits(core: Core) -> list[tuple[int, int]]:
    """The price and limit of each side. Any price of the right sign gives a valid bound, so floats may choose it."""
    most = min(1 << 52, (1 << 59) // (len(core.items) + 1))
    sides = []
    for more, limit in (False, core.split), (True, core.split + 1):
        best = prices(core, more)
        if best:
            sides.append((min(max(round(best.item), -most), most), limit))
    return sides


def _bound_by_surplus(core: Core) -> int:
    """A set is worth its weight and a surplus, and where all surpluses have a common divisor, so has their sum."""
    surpluses = core.profits - core.weights
    unit = max(int(np.gcd.reduce(surpluses)), 1)
    return core.capacity + unit * Dantzig.of(surpluses // unit, core.weights).gain(core.capacity)


class _Reduction(NamedTuple):
    """What the bounds say of the sets that are worth enough."""

    dantzig_bound: int
    best_bound: int
    #: The price and limit of each side that may hold such a set.
    sides: list[tuple[int, int]]
    #: By item: whether such a set may lack it, and whether one may have it.
    may_leave: Array
    may_take: Array


def _reduce(core: Core, need: int) -> _Reduction | None:
    """None if no set is worth `need`."""
    dantzig_bound, forced = _bounds(core, 0, 0)
    if dantzig_bound < need:
        return None
    allowed = forced >= need
    on_some_side = np.zeros(forced.shape, bool)
    side_bounds = {}
    for side in _priced_limits(core):
        del forced  # 16 bytes an item, at the peak of a large instance's memory
        bound, forced = _bounds(core, *side)
        if bound >= need:
            side_bounds[side] = bound
            on_some_side |= forced >= need
    if not side_bounds:
        return None
    best_bound = min(dantzig_bound, max(side_bounds.values()))
    may_leave, may_take = allowed & on_some_side
    return _Reduction(dantzig_bound, best_bound, list(side_bounds), may_leave, may_take)


def planned(sack: Knapsack, core: Core, need: int, heavy_first: bool) -> tuple[Plan, int] | None:
    """A plan for the sets that are worth `need`, and a bound on them. None if there is no such set."""
    unit = int(np.gcd.reduce(core.profits))
    by_surplus = _bound_by_surplus(core) // unit
    core = core._replace(profits=core.profits // unit)
    need = -((core.fixed_profit - need) // unit)  # what the open items must add, rounded up
    if by_surplus < need:
        return None
    reduction = _reduce(core, need)
    if reduction is None:
        return None
    dantzig_bound, bound, sides, may_leave, may_take = reduction
    if not (may_leave | may_take).all():
        return None
    fixed = np.concatenate([core.fixed, core.items[~may_leave]])
    rest = open_core(sack, core.items[may_leave & may_take], fixed)
    if rest is None:
        return None
    # The sides' bounds are worth their time if they close over a quarter of the gap.
    sides_pay = 4 * (dantzig_bound - bound) > dantzig_bound - need
    newly_fixed = len(fixed) - len(core.fixed)
    limits = [(price, limit - newly_fixed) for price, limit in sides] if sides_pay else []
    return _bundled(sack, rest, unit, limits, heavy_first), core.fixed_profit + unit * min(bound, by_surplus)


def _bundled(sack: Knapsack, core: Core, unit: int, limits: list[tuple[int, int]], heavy_first: bool) -> Plan:
    """Bundles of 1, 2, 4 and so on copies, and one of the rest, can make up any number of them."""
    numbers = _copy_numbers(sack, core.items)
    firsts = np.flatnonzero((numbers & (numbers - 1)) == 0)  # a bundle starts at each power of 2
    counts = np.diff(firsts, append=len(numbers))
    # Unless the heaviest come first, the order goes outward from the split item, to each side in turn.
    ranks = -core.weights[firsts] * counts if heavy_first else abs(firsts - core.split + 0.25)
    sequence = np.argsort(ranks, kind="stable")
    order = np.argsort(sequence)
    items = core.items[np.argsort(order.repeat(counts), kind="stable")]
    firsts, counts = firsts[sequence], counts[sequence]
    profits, weights = core.profits[firsts] // unit, core.weights[firsts]
    sides = tuple(Side(price, limit, by_efficiency(profits - price, weights)) for price, limit in limits)
    return Plan(core.fixed, items, counts, order, core.capacity, unit, sides)
