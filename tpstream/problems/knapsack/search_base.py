"""What both methods share: the items that the relaxation leaves open, the greedy solution and the heuristic."""

from functools import cached_property

import numpy as np

from ...family import Answer, named
from ...problem import Context, Solution
from . import KnapsackFamily
from .exchange import exchange
from .relaxation import Array, Core, core_of


class KnapsackSearch(KnapsackFamily):
    @cached_property
    def core(self) -> Core:
        return core_of(self.instance)

    def answer(self, *parts: Array) -> Answer:
        """The answer that takes the items of all these arrays."""
        return named("items", np.sort(np.concatenate(parts)).tolist(), self.instance.names)

    def greedy(self) -> Solution:
        """The items up to the first that does not fit."""
        core = self.core
        profit = core.fixed_profit + int(core.profits[: core.split].sum())
        return Solution(profit, self.answer(core.fixed, core.items[: core.split]))

    def exchanged(self, context: Context, half: int) -> Solution | None:
        """One `exchange` on the incumbent, or else on the greedy solution. None unless the search wants the result."""
        core = self.core
        taken = np.arange(len(core.items)) < core.split
        if context.best:
            chosen = np.zeros(len(self.instance.profits), bool)
            chosen[context.best.x["items"]] = True
            if core.weights[chosen[core.items]].sum() <= core.capacity:  # a given start may lack a fixed item
                taken = chosen[core.items]
        found = exchange(core, taken, context.seed, half)
        profit = core.fixed_profit + int(core.profits[found].sum())
        if not context.wants(profit):
            return None
        return Solution(profit, self.answer(core.fixed, core.items[found]))
