"""Pisinger's expanding core: start from the greedy solution, and decide the items outwards from where it splits.

A state is the fields below, then a bit for each decision: whether that item was flipped, in or out.
"""

from math import floor, inf, nan
from typing import NamedTuple

import numpy as np

from ...kernels import bare, copy_into, inline
from .relaxation import Array

DECIDED, PROFIT, ROOM, COUNT, FLIPPED, BITS = range(6)
WORD = 62
#: Columns of `Data.multipliers`, by side: the prices, and the number of items that the side is limited to.
PER_WEIGHT, PER_ITEM, LIMIT = range(3)


class Data(NamedTuple):
    #: By decision: the item.
    sequence: Array
    #: By decisions made: how many greedy items are undecided. The other undecided ones start after the decided.
    inside: Array
    #: By item: the sums before it, and its profit per weight.
    profits: Array
    weights: Array
    ratios: Array
    multipliers: Array
    #: By decisions made and side: the most that the undecided items can gain at that side's prices.
    gains: Array
    rounding: float


@bare
def branch(data: Data, state: Array, cutoff: float, children: Array) -> int:
    decided = state[DECIDED]
    if decided == len(data.sequence):
        return 0
    count = 1 + (decided + 1 < len(data.sequence))  # the last item kept as it is would give nothing new
    for place in range(count):
        copy_into(children[place], state)
        children[place, DECIDED], children[place, FLIPPED] = decided + 1, place == 0
    item, flipped = data.sequence[decided], children[0]
    sign = -1 if item < data.inside[decided] else 1
    flipped[PROFIT] += sign * (data.profits[item + 1] - data.profits[item])
    flipped[ROOM] -= sign * (data.weights[item + 1] - data.weights[item])
    flipped[COUNT] += sign
    flipped[BITS + decided // WORD] |= 1 << decided % WORD
    return int(count)


@inline
def _dantzig(data: Data, state: Array) -> float:
    """Add the best undecided items while there is room, or remove the worst until there is."""
    edge = data.inside[state[DECIDED]] + (state[DECIDED] if state[ROOM] >= 0 else 0)
    target = data.weights[edge] + state[ROOM]
    if target < 0:
        return -inf
    item, span = np.uint64(0), np.uint64(len(data.weights))
    while span > np.uint64(1):
        half = span >> np.uint64(1)
        item += half if data.weights[item + half] <= target else np.uint64(0)
        span -= half
    return float(data.profits[item] - data.profits[edge] + (target - data.weights[item]) * data.ratios[item])


@inline
def _lagrangian(data: Data, state: Array, side: int) -> float:
    prices = data.multipliers[side]
    slack = prices[PER_WEIGHT] * state[ROOM] + prices[PER_ITEM] * (prices[LIMIT] - state[COUNT])
    return float(slack + data.gains[state[DECIDED], side])


@bare
def bound(data: Data, state: Array) -> float:
    gain = min(_dantzig(data, state) + data.rounding, max(_lagrangian(data, state, 0), _lagrangian(data, state, 1)))
    return float(state[PROFIT] + floor(gain)) if gain > -inf else -inf


@bare
def value(data: Data, state: Array) -> float:
    """A state whose last item was kept has its parent's solution."""
    return float(state[PROFIT]) if state[FLIPPED] and state[ROOM] >= 0 else nan


@bare
def trivial(data: Data, state: Array) -> bool:
    return bool(state[DECIDED] == len(data.sequence))


@bare
def dominance(data: Data, state: Array, key: Array, resources: Array) -> bool:
    key[0], resources[0], resources[1] = state[DECIDED], -state[PROFIT], -state[ROOM]
    return True


@bare
def valid(data: Data, state: Array) -> bool:
    return bool(0 <= state[DECIDED] <= len(data.sequence))
