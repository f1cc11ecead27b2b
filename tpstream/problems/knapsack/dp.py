"""The knapsack's search: the paper's example 4, dynamic programming by layers with a bound test."""

from functools import cached_property
from math import inf

import numpy as np

from ...problem import Context, Solution
from ..compiled_method import CompiledMethod
from ..family import Answer
from . import branching
from .branching import BITS, WORD
from .relaxation import ROUNDING, Array, prices
from .search_base import KnapsackSearch


class ExpandingCore(KnapsackSearch, CompiledMethod, kernels=branching):
    method, default_select, layered_dominance = "dp", "breadth", True
    dominance_shape = 1, 2

    @cached_property
    def _sequence(self) -> Array:
        return np.argsort(abs(np.arange(len(self.core.items)) - self.core.split + 0.25), kind="stable")

    def workspace(self) -> branching.Data:
        core, sequence = self.core, self._sequence
        greedy = sequence < core.split
        multipliers, gains = np.zeros((2, 3)), np.full((len(sequence) + 1, 2), -inf)
        for more in False, True:
            if found := prices(core, more):
                reduced = (core.profits - found.weight * core.weights - found.item)[sequence]
                gain = np.append(np.maximum(np.where(greedy, -reduced, reduced), 0)[::-1].cumsum()[::-1], 0)
                size = core.profits.sum() + found.weight * core.weights.sum() + abs(found.item) * (len(sequence) + 1)
                gains[:, int(more)] = gain + ROUNDING * (size + len(sequence) * gain)
                multipliers[int(more)] = *found, core.split + more
        profits, weights, decided = (np.append(0, numbers.cumsum()) for numbers in (core.profits, core.weights, greedy))
        ratios = np.append(core.profits / np.maximum(core.weights, 1), 0)
        rounding = ROUNDING * float(profits[-1])
        return branching.Data(sequence, core.split - decided, profits, weights, ratios, multipliers, gains, rounding)

    def root(self) -> Array:
        core = self.core
        gained, room = core.profits[: core.split].sum(), core.capacity - core.weights[: core.split].sum()
        words = [0] * (len(core.items) // WORD + 1)
        return np.array([0, core.fixed_profit + gained, room, core.split, True, *words], np.int64)

    def decode(self, state: Array) -> Answer:
        core = self.core
        taken = np.arange(len(self._sequence)) < core.split
        flips = state[BITS:, None] >> np.arange(WORD) & 1
        taken[self._sequence] ^= flips.ravel()[: len(taken)] == 1
        return self.answer(core.fixed, core.items[taken])

    def solution_before_compiling(self) -> Solution:
        """The root's own."""
        return self.greedy()

    def improve(self, context: Context) -> Solution | None:
        return self.exchanged(context, 11)

    def improve_interval(self, portions: int, fruitless: int) -> int:
        return (500 + len(self.instance.profits) // 4) << min(fruitless // 8, 7)


problem = ExpandingCore
