"""Rounds of growing width. A node is a round, part of the way through, and its child is that round a little later.

A round that drops no state that matters is a proof. Any other has given a solution and a bound, and is followed by a
wider one; or at the greatest width that memory allows, by two: without an item, and with it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import floor
from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError
from ....problem import BaseProblem, Context, Problem, Solution
from ....values.codec import stored_as
from ..relaxation import Array
from ..search_base import KnapsackSearch
from .dantzig import Dantzig
from .plan import Plan, open_core, planned
from .states import BOUND
from .sweeps import STATES, Sweep, Sweeper, first_sweep, is_safe, sample_calls

#: No solution has so much profit.
_ABOVE_ALL = 1 << 53
#: About the memory that the process takes without a round.
_START_UP_BYTES = 200 << 20
#: The bytes that a round may hold: at least, without a memory budget, and at most.
_LEAST_ALLOWANCE = 64 << 10
_USUAL_ALLOWANCE = 128 << 20
_GREATEST_ALLOWANCE = 1 << 30
#: The allowance that each row of width takes.
_BYTES_PER_ROW = 256
#: Beyond this width, one layer makes a step too long.
_GREATEST_WIDTH = 1 << 20
#: The first two rounds have the first width, and each later one is so many times as wide as the last.
_WIDENING = 4
#: The heuristic reconsiders so many items of the solution, and as many outside it: at first, and at most.
_FIRST_EXCHANGED = 9
_MOST_EXCHANGED = 16
#: The steps between its portions double after every so many fruitless ones, up to so many times.
_PATIENCE = 8
_MOST_DOUBLINGS = 6


@stored_as("tpstream.problems.knapsack.Round")
class Round(NamedTuple):
    bound: int
    #: Nothing less is wanted: a solution worth one less has been handed over.
    need: int
    #: How many rounds came before it, which sets its width, its order of items and its bounds.
    level: int
    #: The memory budget when one was last given, so that a run that is resumed without it takes the same steps.
    memory: int | None
    #: Until it has begun: the open items and the fixed ones.
    work: "tuple[Array, Array] | tuple[Plan, Sweep]"


@stored_as("tpstream.problems.knapsack.Found")
class Found(NamedTuple):
    """A leaf that hands over a solution. Its bound is the profit of its items."""

    bound: int
    items: Array


Node = Round | Found


@dataclass
class Workspace:
    portions: int = 0


class Pareto(KnapsackSearch, Problem[Node]):
    method = "pareto"
    saved_workspace = ("portions",)
    first_width = 256

    def workspace(self) -> Workspace:
        return Workspace()

    def valid_workspace(self, workspace: Workspace) -> bool:
        return type(workspace.portions) is int and workspace.portions >= 0

    def root(self) -> Round:
        core = self.core
        bound = core.fixed_profit + Dantzig.of(core.profits, core.weights).gain(core.capacity)
        return Round(bound, need=0, level=0, memory=None, work=(core.items, core.fixed))

    def solution_before_compiling(self) -> Solution:
        return self.greedy()

    def kernels_to_compile(self, workspace: Workspace) -> Iterable[tuple[Any, ...]]:
        return sample_calls()

    def bound(self, state: Node) -> int:
        return state.bound

    def solution(self, state: Node) -> Solution | None:
        if isinstance(state, Found):
            return Solution(state.bound, self.answer(state.items))
        is_root = state.need == 0
        return self.greedy() if is_root else None

    def trivial(self, state: Node) -> bool:
        return isinstance(state, Found)

    def expand(self, state: Node, context: Context) -> list[Node]:
        assert isinstance(state, Round)
        cutoff = floor(min(max(context.cutoff, 0), _ABOVE_ALL))
        least_wanted = cutoff if context.wants(cutoff) else cutoff + 1
        state = state._replace(need=max(state.need, least_wanted), memory=context.memory or state.memory)
        match state.work:
            case Plan() as plan, Sweep() as sweep:
                return list(self._advance(state, plan, sweep))
            case items, fixed:
                return list(self._begin(state, items, fixed))

    def _found(self, *parts: Array) -> Found:
        items = np.concatenate(parts)
        return Found(int(self.instance.profits[items].sum()), items)

    def _begin(self, state: Round, items: Array, fixed: Array) -> Iterator[Node]:
        """A round's first step tries the greedy solution, and plans the sweep over the items that stay open."""
        core = open_core(self.instance, items, fixed)
        if core is None:
            return
        greedy = self._found(core.fixed, core.items[: core.split])
        if greedy.bound >= state.need:
            state = state._replace(need=greedy.bound + 1)
            yield greedy
        if core.split >= len(core.items):  # every item fits
            return
        heavy_first = state.level > 0
        plan_and_bound = planned(self.instance, core, state.need, heavy_first)
        if plan_and_bound is None:
            return
        plan, bound = plan_and_bound
        if len(plan.items):
            sweep = first_sweep(plan, state.level)
            yield state._replace(bound=min(state.bound, bound), work=(plan, sweep))
        else:
            yield self._found(plan.fixed)

    def _advance(self, state: Round, plan: Plan, sweep: Sweep) -> Iterator[Node]:
        """Sweep a little further. A sweep that ends without a proof leads to a wider round, or else to a branching."""
        if not is_safe(self.instance, plan, sweep):
            raise InputError("the snapshot holds a state that does not fit the instance")
        allowance = self.allowance(state.memory)
        width = self.first_width * _WIDENING ** max(state.level - 1, 0)
        widest = min(allowance // _BYTES_PER_ROW, _GREATEST_WIDTH)
        sweeper = Sweeper(self.instance, plan, min(width, widest), allowance, state.need)
        sweep = sweeper.advance(sweep)
        if sweeper.found is not None:
            found = self._found(sweeper.found)
            yield found
            state = state._replace(need=found.bound + 1)
        has_ended = len(sweep.rows) == 0
        if has_ended or sweep.phase == STATES:
            best = sweep.lost if has_ended else int(sweep.rows[:, BOUND].max(initial=sweep.lost))
            state = state._replace(bound=min(state.bound, sweeper.value(best)))
        if state.bound < state.need:
            return
        if not has_ended:
            yield state._replace(work=(plan, sweep))
        elif width < widest:
            yield state._replace(level=state.level + 1, work=(plan.items, plan.fixed))
        else:
            yield from self._branch(state, plan)

    def _branch(self, state: Round, plan: Plan) -> Iterator[Round]:
        """Leave out the plan's first item, or take it.

        Leaving it out leaves out the items that it dominates too, since it could take the place of any of them.
        """
        profits = self.instance.profits[plan.items]
        weights = self.instance.weights[plan.items]
        undominated = (profits > profits[0]) | (weights < weights[0])
        yield state._replace(work=(plan.items[undominated], plan.fixed))
        yield state._replace(work=(plan.items[1:], np.append(plan.fixed, plan.items[0])))

    def allowance(self, memory: int | None) -> int:
        """The bytes that a round may hold. Saving or loading it takes three times as many."""
        if memory is None:
            return _USUAL_ALLOWANCE
        spare = memory - _START_UP_BYTES
        share = max(spare // 5, memory // 50)  # a budget that leaves nothing spare still gets a little
        return min(max(share, _LEAST_ALLOWANCE), _GREATEST_ALLOWANCE)

    def improve(self, context: Context) -> Solution | None:
        """Large numbers take many combinations to fill the knapsack exactly, so the exchange grows."""
        context.workspace.portions += 1
        half = min(_FIRST_EXCHANGED + context.workspace.portions // 2, _MOST_EXCHANGED)
        return self.exchanged(context, half)

    def improve_interval(self, portions: int, fruitless: int) -> int:
        return 2 << min(fruitless // _PATIENCE, _MOST_DOUBLINGS)

    def for_all_optima(self) -> BaseProblem:
        """A Pareto list keeps only one of the sets that tie, so the method dp lists the optima."""
        from .. import dp

        return dp.problem(self.instance)


problem = Pareto
