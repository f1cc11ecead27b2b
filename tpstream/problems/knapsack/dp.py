"""The knapsack's search: the paper's example 4, dynamic programming by layers with a bound test."""

from functools import cached_property
from math import inf

import numpy as np

from ...family import Answer
from ...problem import Context, Solution
from ..compiled_method import CompiledMethod
from . import branching
from .branching import BITS, COUNT, FLIPPED, PROFIT, ROOM, WORD
from .relaxation import ROUNDING, Array, Prices, prices
from .search_base import KnapsackSearch

#: The heuristic reconsiders so many items of the solution, and as many outside it.
_EXCHANGED = 11
#: The steps between its portions double after every so many fruitless ones, up to so many times.
_PATIENCE = 8
_MOST_DOUBLINGS = 7


class ExpandingCore(KnapsackSearch, CompiledMethod, kernels=branching):
    method = "dp"
    default_select = "breadth"
    layered_dominance = True
    #: The key is the number of decisions. The resources are the profit and the room.
    dominance_shape = 1, 2

    @cached_property
    def _sequence(self) -> Array:
        """The core's items in the order of their decisions: outwards from the split, to each side in turn."""
        offsets = np.arange(len(self.core.items)) - self.core.split
        return np.argsort(abs(offsets + 0.25), kind="stable")  # of two that are as near, the greedy one comes first

    def workspace(self) -> branching.Data:
        core = self.core
        is_greedy = self._sequence < core.split
        # One side bounds the solutions with no more items than the greedy one, and the other those with more.
        multipliers = np.zeros((2, 3))
        gains = np.full((len(is_greedy) + 1, 2), -inf)
        for side, more in enumerate((False, True)):
            side_prices = prices(core, more)
            if side_prices is not None:
                item_limit = core.split + 1 if more else core.split
                multipliers[side] = side_prices.weight, side_prices.item, item_limit
                gains[:, side] = self._gains(side_prices, is_greedy)
        profits = _sums_before(core.profits)
        return branching.Data(
            sequence=self._sequence,
            inside=core.split - _sums_before(is_greedy),
            profits=profits,
            weights=_sums_before(core.weights),
            ratios=np.append(core.profits / np.maximum(core.weights, 1), 0),
            multipliers=multipliers,
            gains=gains,
            rounding=ROUNDING * float(profits[-1]),
        )

    def _gains(self, price: Prices, is_greedy: Array) -> Array:
        """By decisions made: the most that flipping the undecided items can gain at these prices, rounded up."""
        core = self.core
        count = len(core.items)
        reduced = (core.profits - price.weight * core.weights - price.item)[self._sequence]
        by_flip = np.maximum(np.where(is_greedy, -reduced, reduced), 0)
        gains = np.append(by_flip[::-1].cumsum()[::-1], 0)
        magnitude = core.profits.sum() + price.weight * core.weights.sum() + abs(price.item) * (count + 1)
        rounded: Array = gains + ROUNDING * (magnitude + count * gains)
        return rounded

    def root(self) -> Array:
        core = self.core
        words = len(core.items) // WORD + 1
        root = np.zeros(BITS + words, np.int64)
        root[PROFIT] = core.fixed_profit + core.profits[: core.split].sum()
        root[ROOM] = core.capacity - core.weights[: core.split].sum()
        root[COUNT] = core.split
        root[FLIPPED] = True  # so that its solution counts as new
        return root

    def decode(self, state: Array) -> Answer:
        core = self.core
        taken = np.arange(len(core.items)) < core.split
        flips = (state[BITS:, None] >> np.arange(WORD)) & 1
        taken[self._sequence] ^= flips.ravel()[: len(taken)] == 1
        return self.answer(core.fixed, core.items[taken])

    def solution_before_compiling(self) -> Solution:
        return self.greedy()

    def improve(self, context: Context) -> Solution | None:
        return self.exchanged(context, _EXCHANGED)

    def improve_interval(self, portions: int, fruitless: int) -> int:
        first_interval = 500 + len(self.instance.profits) // 4
        return first_interval << min(fruitless // _PATIENCE, _MOST_DOUBLINGS)


def _sums_before(numbers: Array) -> Array:
    """The sum before each place, and then the total."""
    return np.append(0, numbers.cumsum())


problem = ExpandingCore
