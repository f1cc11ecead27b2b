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
    """None if the fixed items do not fit. Copies of an item count as far as they fit together."""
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
    """From 1, within each run of identical items."""
    places = np.arange(len(items))
    is_first = (np.diff(sack.profits[items], prepend=-1) != 0) | (np.diff(sack.weights[items], prepend=-1) != 0)
    return places + 1 - np.maximum.accumulate(places * is_first)


def _bounds(core: Core, price: int, limit: int) -> tuple[int, Array]:
    """The bound of a side, and for each item the bounds without it and with it."""
    profits, by_weight = core.profits - price, np.argsort(core.weights)
    dantzig = Dantzig.of(profits, core.weights)
    forced = np.empty((2, len(profits)), np.int64)
    for taken, sign in enumerate((-1, 1)):
        forced[taken, by_weight] = dantzig.gains(core.capacity - sign * core.weights[by_weight])
        forced[taken] += sign * profits + price * limit
    return dantzig.gain(core.capacity) + price * limit, forced


def _priced_limits(core: Core) -> list[tuple[int, int]]:
    """Any price of the right sign gives a valid bound, so floats may choose it."""
    most = min(1 << 52, (1 << 59) // (len(core.items) + 1))
    found = ((prices(core, more), core.split + more) for more in (False, True))
    return [(min(max(round(best.item), -most), most), limit) for best, limit in found if best]


def _bound_by_surplus(core: Core) -> int:
    """A set is worth its weight and a surplus, and where all surpluses have a common divisor, so has their sum."""
    surpluses = core.profits - core.weights
    unit = max(int(np.gcd.reduce(surpluses)), 1)
    return core.capacity + unit * Dantzig.of(surpluses // unit, core.weights).gain(core.capacity)


def _weighed(core: Core, need: int) -> tuple[int, int, list[tuple[int, int]], Array] | None:
    """None if no set is worth `need`. Or else Dantzig's bound, the best one, the price and limit of each side that may
    hold such a set, and for each item whether one may lack it and whether one may have it.
    """
    plain, forced = _bounds(core, 0, 0)
    if plain < need:
        return None
    allowed, on_some_side, sides = forced >= need, np.zeros(forced.shape, bool), {}
    for side in _priced_limits(core):
        del forced  # 16 bytes an item, at the peak of a large instance's memory
        bound, forced = _bounds(core, *side)
        if bound >= need:
            sides[side] = bound
            on_some_side |= forced >= need
    return (plain, min(plain, max(sides.values())), list(sides), allowed & on_some_side) if sides else None


def planned(sack: Knapsack, core: Core, need: int, heavy_first: bool) -> tuple[Plan, int] | None:
    """A plan for the sets that are worth `need`, and a bound on them. None if there is no such set."""
    unit = int(np.gcd.reduce(core.profits))
    by_surplus = _bound_by_surplus(core) // unit
    core, need = core._replace(profits=core.profits // unit), -((core.fixed_profit - need) // unit)
    if by_surplus < need or (weighed := _weighed(core, need)) is None:
        return None
    plain, bound, sides, (may_leave, may_take) = weighed
    fixed = np.concatenate([core.fixed, core.items[~may_leave]])
    rest = open_core(sack, core.items[may_leave & may_take], fixed) if (may_leave | may_take).all() else None
    if rest is None:
        return None
    pays = 4 * (plain - bound) > plain - need
    limits = [(price, limit - int((~may_leave).sum())) for price, limit in sides if pays]
    return _bundled(sack, rest, unit, limits, heavy_first), core.fixed_profit + unit * min(bound, by_surplus)


def _bundled(sack: Knapsack, core: Core, unit: int, limits: list[tuple[int, int]], heavy_first: bool) -> Plan:
    """Bundles of 1, 2, 4 and so on copies, and one of the rest, can make up any number of them."""
    numbers = _copy_numbers(sack, core.items)
    firsts = np.flatnonzero(numbers & (numbers - 1) == 0)
    counts = np.diff(firsts, append=len(numbers))
    ranks = -core.weights[firsts] * counts if heavy_first else abs(firsts - core.split + 0.25)
    sequence = np.argsort(ranks, kind="stable")
    order = np.argsort(sequence)
    items = core.items[np.argsort(order.repeat(counts), kind="stable")]
    firsts, counts = firsts[sequence], counts[sequence]
    profits, weights = core.profits[firsts] // unit, core.weights[firsts]
    sides = tuple(Side(price, limit, by_efficiency(profits - price, weights)) for price, limit in limits)
    return Plan(core.fixed, items, counts, order, core.capacity, unit, sides)
