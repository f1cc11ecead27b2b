"""What the linear relaxation says before the search: the order of the items, and which of them can be fixed."""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .instance import Knapsack

Array = NDArray[Any]
ROUNDING = 2.0**-48  # sixteen times a float's relative error
_MOST_SORTED = 400_000  # items, over all the trials of one price


class Core(NamedTuple):
    """The unfixed items, by falling profit per weight. The first `split` of them fit, and the next does not."""

    items: Array
    profits: Array
    weights: Array
    capacity: int
    split: int
    #: The items of every optimal solution, and their profit.
    fixed: Array
    fixed_profit: int


class Prices(NamedTuple):
    """Lagrange multipliers of the capacity, and of a limit on the number of items."""

    weight: float
    item: float


def _fractional(profits: Array, weights: Array, capacity: int) -> tuple[Array, int, float]:
    """Dantzig's solution: the order, how many items fit whole, and the next one's profit per weight."""
    ratios = profits / np.maximum(weights, 1)
    order = np.argsort(-ratios, kind="stable")
    split = int(np.searchsorted(weights[order].cumsum(), capacity, "right"))
    return order, split, float(ratios[order[split]]) if split < len(order) else 0.0


def core_of(sack: Knapsack) -> Core:
    """An item is fixed if deciding it against the relaxation is worse than a greedy solution."""
    free = (sack.weights == 0) & (sack.profits > 0)
    capacity = min(sack.capacity, int(sack.weights.sum()))
    items = np.flatnonzero(~free & (sack.weights <= capacity))
    order, split, price = _fractional(sack.profits[items], sack.weights[items], capacity)
    items = items[order]
    profits, weights = sack.profits[items], sack.weights[items]
    room = left = capacity - int(weights[:split].sum())
    extra = 0
    for profit, weight in zip(profits[split:][:10_000].tolist(), weights[split:][:10_000].tolist(), strict=True):
        if weight <= left:
            left, extra = left - weight, extra + profit
    unfixed = abs(profits - price * weights) <= price * room - extra + ROUNDING * (profits.sum() + price * capacity)
    inside = ~unfixed & (np.arange(len(items)) < split)
    fixed = np.concatenate([np.flatnonzero(free), items[inside]])
    capacity -= int(weights[inside].sum())
    capacity -= capacity % max(int(np.gcd.reduce(weights[unfixed])), 1)
    split -= int(inside.sum())
    fixed_profit = int(sack.profits[fixed].sum())
    return Core(items[unfixed], profits[unfixed], weights[unfixed], capacity, split, fixed, fixed_profit)


def prices(core: Core, more: bool) -> Prices | None:
    """For solutions with `more` items than the greedy one, or else with no more. None if there are no such.

    One of the two holds of every solution, and on correlated data both bound far better than the capacity alone.
    """
    count, sign = core.split + more, -1 if more else 1
    if count > len(core.items) or np.sort(core.weights)[:count].sum() > core.capacity:
        return None

    def trial(price: float) -> tuple[float, float, float, Prices]:
        """The price, the bound, its slope, and both multipliers."""
        gaining = core.profits > sign * price
        profits, weights = core.profits[gaining] - sign * price, core.weights[gaining]
        order, split, ratio = _fractional(profits, weights, core.capacity)
        room = core.capacity - int(weights[order[:split]].sum())
        taken = split + (room / weights[order[split]] if split < len(order) else 0)
        bound = profits[order[:split]].sum() + room * ratio + sign * price * count
        return price, bound, sign * (count - taken), Prices(ratio, sign * price)

    low = high = best = trial(0.0)
    for attempt in range(min(30, _MOST_SORTED // (len(core.items) + 1))):
        if low[2] >= 0 or high[2] == 0:
            break
        if high[2] < 0:
            price = float(core.profits.max() + 1) * 4**attempt
        else:  # the bound is convex: try where its two tangents meet
            price = (high[1] - low[1] + low[2] * low[0] - high[2] * high[0]) / (low[2] - high[2])
        if not low[0] < price < (high[0] if high[2] > 0 else inf):
            break
        tried = trial(price)
        best = min(best, tried, key=lambda one: one[1])
        low, high = (tried, high) if tried[2] < 0 else (low, tried)
    return best[3]
