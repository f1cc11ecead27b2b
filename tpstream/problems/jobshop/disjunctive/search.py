"""Branch-and-bound on the order of pairs of operations, with tabu search and repairs for incumbents."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ....family import Answer
from ....kernels.random import generator
from ....problem import Context, Solution
from .. import active, destructive
from ..classic import Classic
from ..heuristic import elite, tabu
from ..routes import Array, dispatch
from . import branching, repair
from .layout import WINDOWS, Layout, lay_out

#: The effort of one portion of tabu search, for each operation and at most.
_EFFORT = 15_000
_MOST_EFFORT = 5_000_000
#: Roughly how much of that effort takes as long as a step does, for each unit of `_pass_work`.
_STEP_EFFORT = 12
#: About the passes over all machines that a step takes.
_PASSES_PER_STEP = 6
#: A dive may do a unit of the tree's work for so much effort.
_EFFORT_PER_WORK = 5
#: Repairs begin after so many fruitless portions, in shops of up to so many operations.
_STALLED = 12
_MOST_REPAIRED = 2_000
#: The tree's time as a multiple of the heuristics': while they succeed, and at most.
_LEAST_TREE_SHARE = 0.25
_MOST_TREE_SHARE = 9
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
        """The start times of a first schedule."""
        return dispatch(self.instance)

    @cached_property
    def _horizon(self) -> int:
        """The makespan of that schedule. No longer one is searched."""
        return int((self._dispatched + self.instance.times).max(initial=0))

    @cached_property
    def _layout(self) -> Layout:
        return lay_out(self.instance, self._horizon)

    def workspace(self) -> Workspace:
        shop, first = self.instance, self._dispatched
        layout = lay_out(shop, self._horizon)  # afresh, since it holds scratch space
        return Workspace(
            tree=branching.start(layout),
            elite=elite.start(shop, first),
            repair=repair.start(shop, layout, first),
            progress=np.array([0, self._horizon]),
        )

    def valid_workspace(self, workspace: Workspace) -> bool:
        return (
            branching.is_sound(workspace.tree) and elite.is_sound(workspace.elite) and repair.is_sound(workspace.repair)
        )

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
        if not len(self.instance.times):
            return None
        workspace: Workspace = context.workspace
        progress = workspace.progress
        best = context.best
        incumbent = float(best.value) if best else inf
        if best and incumbent < progress[_SEEN]:  # it came from the tree or from outside
            repair.offer(workspace.repair, int(incumbent), self._starts(best.x))
        progress[_IDLE] += 1
        if self._is_turn_of_repairs(int(progress[_IDLE])):
            span, starts = repair.work(workspace.repair, context.seed, self._effort // _EFFORT_PER_WORK, incumbent)
        else:
            span, starts = elite.work(workspace.elite, context.seed, self._effort)
            repair.offer(workspace.repair, span, starts)
            if span < incumbent:
                progress[_IDLE] = 0
        progress[_SEEN] = min(span, incumbent)
        if incumbent <= span:
            return None
        workspace.tree.guide[self._layout.slots] = starts
        return Solution(span, self.instance.answer(starts.tolist()))

    def _is_turn_of_repairs(self, idle_portions: int) -> bool:
        """Once the tabu search has stalled, repairs take turns with it."""
        has_stalled = idle_portions > _STALLED
        return has_stalled and idle_portions % 2 == 1 and len(self.instance.times) <= _MOST_REPAIRED

    def _starts(self, answer: Answer) -> Array:
        """By operation, in the search's units."""
        unscaled = np.fromiter(chain(*answer["starts"]), float)
        starts: Array = np.rint(unscaled * self.instance.time_scale)
        return starts

    def improve_interval(self, portions: int, fruitless: int) -> int:
        """The tree's share of the time grows while the heuristics find nothing, and sooner in a small shop."""
        patience = (len(self.instance.times) / 100) ** 4
        tree_share = min(_LEAST_TREE_SHARE + fruitless / (1 + patience), _MOST_TREE_SHARE)
        step_effort = _STEP_EFFORT * self._pass_work
        return max(int(tree_share * self._effort / step_effort), 1)

    def for_all_optima(self) -> active.Active:
        return active.problem(self.instance)


problem = Disjunctive
