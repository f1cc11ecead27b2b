"""Branch-and-bound on machines and orders, with local search for incumbents."""

from collections.abc import Iterable
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ....errors import InputError
from ....problem import Context, Solution
from ...compiled_method import CompiledMethod
from ...family import Answer
from .. import JobShopFamily, destructive
from ..instance import NEVER
from ..routes import Array
from ..verify.causes import causes
from .bounds import root_bound
from .heuristic import restarts
from .heuristic.construction import first_schedule
from .heuristic.walk import CHOSEN, LATE, UNKNOWN
from .model import MAXIMUM, Tables, tables_of
from .tree import branching, choices
from .tree.edges import new_vectors
from .tree.layout import KIND, ROOT, SOLVED, START, WINDOWS, root_of, tree_of
from .tree.loads import prices_of

#: The effort of one portion of local search: for each operation, and at most. A unit takes a few nanoseconds.
_EFFORT, _MOST_EFFORT = 15_000, 4_000_000
#: In a very large shop a portion still outweighs the check of its schedule.
_CHECKING_EFFORT = 600
#: Roughly how much of that effort takes as long as a step does, for each alternative.
_STEP_EFFORT = 120
#: Past so many alternatives no proof is in reach and nodes are large, so the tree gets ever fewer steps.
_LARGE = 2_000


class Workspace(NamedTuple):
    tree: branching.Data
    search: restarts.Search


class General(JobShopFamily, CompiledMethod, kernels=branching):
    method = "general"
    saved_workspace = ("tree.choices.weights", "tree.sizing", *(f"search.{name}" for name in restarts.SAVED))

    @cached_property
    def _tables(self) -> Tables:
        return tables_of(self.instance)

    def workspace(self) -> Workspace:
        model = self._tables.model
        tree, dues = tree_of(self._tables, prices_of(model), new_vectors()), model.jobs["due"]
        # A maximum gets harder over a few percent of the makespan, and a sum much more slowly.
        ranges = (-int(dues[dues != NEVER].max(initial=0)), 1) if model.kind == MAXIMUM else (0, 6)
        nodes = np.tile(self.root(), (3, 1))
        data = branching.Data(tree, choices.start(len(model.alternatives)), destructive.start(), *ranges, nodes)
        return Workspace(data, restarts.start(model))

    def valid_workspace(self, workspace: Workspace) -> bool:
        tree = workspace.tree
        return (
            choices.is_sound(tree.choices) and destructive.is_sound(tree.sizing) and restarts.is_sound(workspace.search)
        )

    @cached_property
    def _root(self) -> Array:
        model = self._tables.model
        root = root_of(self._tables, root_bound(model) if len(model.jobs) else 0)
        root[KIND] = ROOT if len(model.jobs) else SOLVED
        return root

    def root(self) -> Array:
        return self._root.copy()

    def decode(self, state: Array) -> Answer:
        starts = state[WINDOWS + START :: 3][: len(self.instance.times)]
        (chosen,) = np.nonzero(starts != NEVER)
        return self.instance.answer(starts[chosen].tolist(), chosen.tolist())

    def solution_before_compiling(self) -> Solution | None:
        if (schedule := first_schedule(self._tables.model)) is None:
            return None
        answer = self.instance.answer(*schedule)
        return Solution(self.evaluate(answer), answer)

    def kernels_to_compile(self, workspace: Workspace) -> Iterable[tuple[Any, ...]]:
        return restarts.kernels(workspace.search)

    def _schedule_of(self, answer: Answer) -> Array:
        shop = self.instance
        starts = [start for job in answer["starts"] for start in job]
        chosen = np.arange(len(shop.times))
        if len(starts) < len(chosen):
            assigned = np.array([str(machine) for job in answer["assigned"] for machine in job], object)
            chosen = chosen[np.array(shop.machine_names, object)[shop.machines] == assigned[shop.operation_of]]
        return np.array([np.lexsort((shop.times[chosen] > 0, starts)), chosen])

    @property
    def _effort(self) -> int:
        operations = len(self.instance.choices)
        return max(min(_EFFORT * operations, _MOST_EFFORT), _CHECKING_EFFORT * operations)

    def improve(self, context: Context) -> Solution | None:
        search, best = context.workspace.search, context.best
        progress, is_first = search.progress, search.progress[restarts.BEST] == UNKNOWN
        if not len(self.instance.times):
            return None
        restarts.work(search, context.seed, self._effort)
        if best and best.value < progress[restarts.BEST]:
            restarts.adopt(search, self._schedule_of(best.x), ceil(best.value))
        if (value := int(progress[restarts.BEST])) >= LATE:
            for cause in causes(self.instance) if is_first else ():
                context.note(cause)
            return None
        if best and best.value <= value:
            return None
        starts = restarts.starts_of(search, search.best)
        return Solution(value, self.instance.answer(starts.tolist(), search.best[CHOSEN].tolist()))

    def improve_interval(self, portions: int, fruitless: int) -> int:
        """The tree's share of the time grows while local search finds nothing, and sooner in a small shop."""
        alternatives = len(self.instance.times)
        if alternatives > _LARGE:
            steps = [int((count + 200) ** 0.5 * 2 * _LARGE / alternatives) for count in (portions - 1, portions)]
            return steps[1] - steps[0] + (portions == 1)
        patience = (alternatives / 100) ** 3 * (1 if self._tables.model.kind == MAXIMUM else 30)
        share = min(0.1 + fruitless / (1 + patience), 1.5)
        return max(int(share * self._effort / (_STEP_EFFORT * (alternatives + 1))), 1)

    def for_all_optima(self) -> NoReturn:
        raise InputError(
            "--all lists the optimal schedules of a classic job shop only, and the method general finds one optimum; "
            "leave out --all"
        )


problem = General
