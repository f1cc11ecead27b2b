"""Branch-and-bound on the order of pairs of operations, with tabu search and repairs for incumbents."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ....kernels.random import generator
from ....problem import Context, Solution
from ...family import Answer
from .. import active, destructive
from ..classic import Classic
from ..heuristic import elite, tabu
from ..routes import Array, dispatch
from . import branching, repair
from .layout import WINDOWS, Layout, lay_out

#: The effort of one portion of tabu search, for each operation and at most.
_EFFORT, _MOST_EFFORT = 15_000, 5_000_000
#: Roughly how much of that effort takes as long as a step does, for each unit of `_pass_work`.
_STEP_EFFORT = 12
#: About the passes over all machines that a step takes.
_PASSES_PER_STEP = 6
#: A dive may do a unit of the tree's work for so much effort.
_EFFORT_PER_WORK = 5
#: Repairs begin after so many fruitless portions, in shops of up to so many operations.
_STALLED, _MOST_REPAIRED = 12, 2_000
#: `progress`: the portions since the tabu search found an incumbent, and the last incumbent's makespan.
_IDLE, _SEEN = range(2)


class Workspace(NamedTuple):
    tree: branching.Data
    elite: elite.Elite
    repair: repair.Repair
    progress: Array


class Disjunctive(Classic, kernels=branching):
    method = "disjunctive"
    strict_bounds = False  # a range of makespans may meet a schedule of a lower one
    saved_workspace = (
        *(f"tree.{name}" for name in (*branching.LEARNED, "pace", "guide")),
        *(f"elite.{name}" for name in elite.SAVED),
        *(f"repair.{name}" for name in repair.SAVED),
        "progress",
    )

    @cached_property
    def _dispatched(self) -> Array:
        return dispatch(self.instance)

    @cached_property
    def _horizon(self) -> int:
        return int((self._dispatched + self.instance.times).max(initial=0))

    @cached_property
    def _layout(self) -> Layout:
        return lay_out(self.instance, self._horizon)

    def workspace(self) -> Workspace:
        shop, first = self.instance, self._dispatched
        layout = lay_out(shop, self._horizon)  # afresh, since it holds scratch space
        heuristics = elite.start(shop, first), repair.start(shop, layout, first)
        return Workspace(branching.start(layout), *heuristics, np.array([0, self._horizon]))

    def valid_workspace(self, workspace: Workspace) -> bool:
        tree, pool, repairs, _ = workspace
        return branching.is_sound(tree) and elite.is_sound(pool) and repair.is_sound(repairs)

    def solution_before_compiling(self) -> Solution:
        return Solution(self._horizon, self.instance.answer(self._dispatched.tolist()))

    def kernels_to_compile(self, workspace: Workspace) -> Iterable[tuple[Any, ...]]:
        yield tabu.search, workspace.elite.walk, generator(0), 0, 0, 0
        yield repair.dive, workspace.tree, workspace.repair.stack, 0

    def root(self) -> Array:
        return self._layout.root.copy()

    def decode(self, state: Array) -> Answer:
        return self.instance.answer(state[WINDOWS + self._layout.slots].tolist())

    @cached_property
    def _effort(self) -> int:
        return min(_EFFORT * len(self.instance.times), _MOST_EFFORT)

    @cached_property
    def _pass_work(self) -> int:
        """The work of visiting every machine once."""
        counts = np.bincount(self.instance.machines)
        return max(int((counts * (1 + counts // 16)).sum()), 1)

    def count_lent_steps(self, workspace: Workspace, steps: int) -> None:
        workspace.tree.sizing[destructive.TOTAL] += steps * _PASSES_PER_STEP * self._pass_work

    def improve(self, context: Context) -> Solution | None:
        """Once the tabu search has stalled, repairs take turns with it."""
        if not len(self.instance.times):
            return None
        (tree, pool, repairs, progress), best = context.workspace, context.best
        incumbent = float(best.value) if best else inf
        if best and incumbent < progress[_SEEN]:
            repair.offer(repairs, int(incumbent), self._starts(best.x))
        progress[_IDLE] += 1
        if progress[_IDLE] > _STALLED and progress[_IDLE] % 2 and len(self.instance.times) <= _MOST_REPAIRED:
            span, starts = repair.work(repairs, context.seed, self._effort // _EFFORT_PER_WORK, incumbent)
        else:
            span, starts = elite.work(pool, context.seed, self._effort)
            repair.offer(repairs, span, starts)
            progress[_IDLE] *= span >= incumbent
        progress[_SEEN] = min(span, incumbent)
        if incumbent <= span:
            return None
        tree.guide[self._layout.slots] = starts
        return Solution(span, self.instance.answer(starts.tolist()))

    def _starts(self, answer: Answer) -> Array:
        starts: Array = np.rint(np.fromiter(chain(*answer["starts"]), float) * self.instance.time_scale)
        return starts

    def improve_interval(self, portions: int, fruitless: int) -> int:
        """The tree's share of the time grows while the heuristics find nothing, and sooner in a small shop."""
        patience = (len(self.instance.times) / 100) ** 4
        share = min(0.25 + fruitless / (1 + patience), 9)
        return max(int(share * self._effort / (_STEP_EFFORT * self._pass_work)), 1)

    def for_all_optima(self) -> active.Active:
        return active.problem(self.instance)


problem = Disjunctive
