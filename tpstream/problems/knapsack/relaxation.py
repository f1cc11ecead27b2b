"""What the linear relaxation says before the search: the order of the items, and which of them can be fixed."""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .instance import Knapsack

Array = NDArray[Any]
#: Sixteen times a float's relative error. Bounds are raised by this share of the numbers that went into them.
ROUNDING = 2.0**-48
#: The greedy solution that fixes items looks at so many of them past the split.
_MOST_FILLERS = 10_000
#: The search for a price ends after so many trials, or sooner once they have sorted so many items in all.
_MOST_TRIALS = 30
_MOST_SORTED = 400_000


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


class _Trial(NamedTuple):
    """The Lagrangian bound at one price of an item, and its slope in that price."""

    price: float
    bound: float
    slope: float
    prices: Prices


def _fractional(profits: Array, weights: Array, capacity: int) -> tuple[Array, int, float]:
    """Dantzig's solution: the order, how many items fit whole, and the next one's profit per weight."""
    ratios = profits / np.maximum(weights, 1)
    order = np.argsort(-ratios, kind="stable")
    split = int(np.searchsorted(weights[order].cumsum(), capacity, "right"))
    next_ratio = float(ratios[order[split]]) if split < len(order) else 0.0
    return order, split, next_ratio


def _filling_profit(profits: Array, weights: Array, room: int) -> int:
    """The profit of taking in turn each item that still fits."""
    gained = 0
    for profit, weight in zip(profits[:_MOST_FILLERS].tolist(), weights[:_MOST_FILLERS].tolist(), strict=True):
        if weight <= room:
            room -= weight
            gained += profit
    return gained


def core_of(sack: Knapsack) -> Core:
    """An item is fixed if deciding it against the relaxation is worse than a greedy solution."""
    weightless = (sack.weights == 0) & (sack.profits > 0)
    capacity = min(sack.capacity, int(sack.weights.sum()))
    items = np.flatnonzero(~weightless & (sack.weights <= capacity))
    order, split, price = _fractional(sack.profits[items], sack.weights[items], capacity)
    items = items[order]
    profits, weights = sack.profits[items], sack.weights[items]

    # Deciding an item against the relaxation lowers the bound by its reduced profit at least.
    room = capacity - int(weights[:split].sum())
    gap = price * room - _filling_profit(profits[split:], weights[split:], room)
    rounding = ROUNDING * (profits.sum() + price * capacity)
    unfixed = abs(profits - price * weights) <= gap + rounding
    taken = ~unfixed & (np.arange(len(items)) < split)
    fixed = np.concatenate([np.flatnonzero(weightless), items[taken]])

    capacity -= int(weights[taken].sum())
    divisor = max(int(np.gcd.reduce(weights[unfixed])), 1)  # of the weight of any set of unfixed items
    return Core(
        items=items[unfixed],
        profits=profits[unfixed],
        weights=weights[unfixed],
        capacity=capacity - capacity % divisor,
        split=split - int(taken.sum()),
        fixed=fixed,
        fixed_profit=int(sack.profits[fixed].sum()),
    )


def prices(core: Core, more: bool) -> Prices | None:
    """For solutions with `more` items than the greedy one, or else with no more. None if there are no such.

    One of the two holds of every solution, and on correlated data both bound far better than the capacity alone.
    """
    count = core.split + 1 if more else core.split
    sign = -1 if more else 1
    if count > len(core.items) or np.sort(core.weights)[:count].sum() > core.capacity:
        return None

    # The bound is convex in the price. `low` and `high` close in on its minimum from either side.
    low = high = best = _try_price(core, count, sign, 0.0)
    for attempt in range(min(_MOST_TRIALS, _MOST_SORTED // (len(core.items) + 1))):
        if low.slope >= 0 or high.slope == 0:
            break
        if high.slope < 0:  # no trial has passed the minimum yet
            price = float(core.profits.max() + 1) * 4**attempt
            ceiling = inf
        else:
            price = _where_tangents_meet(low, high)
            ceiling = high.price
        if not low.price < price < ceiling:
            break
        trial = _try_price(core, count, sign, price)
        if trial.bound < best.bound:
            best = trial
        if trial.slope < 0:
            low = trial
        else:
            high = trial
    return best.prices


def _try_price(core: Core, count: int, sign: int, price: float) -> _Trial:
    """Relax the limit of `count` items, which is an upper limit if `sign` is 1 and a lower one if it is -1."""
    item_price = sign * price
    gaining = core.profits > item_price
    profits = core.profits[gaining] - item_price
    weights = core.weights[gaining]
    order, split, ratio = _fractional(profits, weights, core.capacity)
    room = core.capacity - int(weights[order[:split]].sum())
    fraction = room / weights[order[split]] if split < len(order) else 0
    taken = split + fraction
    bound = profits[order[:split]].sum() + room * ratio + item_price * count
    return _Trial(price, bound, slope=sign * (count - taken), prices=Prices(ratio, item_price))


def _where_tangents_meet(low: _Trial, high: _Trial) -> float:
    return (high.bound - low.bound + low.slope * low.price - high.slope * high.price) / (low.slope - high.slope)
