"""Branch-and-bound on machines and orders, with local search for incumbents."""

from collections.abc import Iterable
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ....errors import InputError
from ....family import Answer
from ....problem import Context, Solution
from ...compiled_method import CompiledMethod
from .. import JobShopFamily, destructive
from ..instance import NEVER
from ..routes import Array, in_order_of_start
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
_EFFORT = 15_000
_MOST_EFFORT = 4_000_000
#: In a very large shop a portion still outweighs the check of its schedule.
_CHECKING_EFFORT = 600
#: Roughly how much of that effort takes as long as a step does, for each alternative.
_STEP_EFFORT = 120
#: Past so many alternatives no proof is in reach and nodes are large, so the tree gets ever fewer steps.
_LARGE = 2_000
#: In a smaller shop, the tree's time as a multiple of the local search's: while that succeeds, and at most.
_LEAST_TREE_SHARE = 0.1
_MOST_TREE_SHARE = 1.5
#: Where the objective is a sum, the local search keeps its share for so many times as long.
_PATIENCE_WITH_SUMS = 30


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
        # A maximum gets harder over a few percent of the makespan, and a sum much more slowly.
        if model.kind == MAXIMUM:
            dues = model.jobs["due"]
            range_origin = -int(dues[dues != NEVER].max(initial=0))
            range_scale = 1
        else:
            range_origin = 0
            range_scale = 6
        data = branching.Data(
            tree=tree_of(self._tables, prices_of(model), new_vectors()),
            choices=choices.start(len(model.alternatives)),
            sizing=destructive.start(),
            range_origin=range_origin,
            range_scale=range_scale,
            nodes=np.tile(self.root(), (3, 1)),
        )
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
        windows = state[WINDOWS : WINDOWS + 3 * len(self.instance.times)].reshape(-1, 3)
        starts = windows[:, START]
        (chosen,) = np.nonzero(starts != NEVER)
        return self.instance.answer(starts[chosen].tolist(), chosen.tolist())

    def solution_before_compiling(self) -> Solution | None:
        schedule = first_schedule(self._tables.model)
        if schedule is None:
            return None
        answer = self.instance.answer(*schedule)
        return Solution(self.evaluate(answer), answer)

    def kernels_to_compile(self, workspace: Workspace) -> Iterable[tuple[Any, ...]]:
        return restarts.kernels(workspace.search)

    def _schedule_of(self, answer: Answer) -> Array:
        """As the local search holds a schedule: the operations in order of start, and each one's alternative."""
        shop = self.instance
        starts = [start for job in answer["starts"] for start in job]
        chosen = np.arange(len(shop.times))
        has_alternatives = len(starts) < len(shop.times)
        if has_alternatives:
            assigned = np.array([str(machine) for job in answer["assigned"] for machine in job], object)
            offered = np.array(shop.machine_names, object)[shop.machines]
            chosen = chosen[offered == assigned[shop.operation_of]]
        order = in_order_of_start(np.array(starts), shop.times[chosen])
        return np.array([order, chosen])

    @property
    def _effort(self) -> int:
        operations = len(self.instance.choices)
        return max(min(_EFFORT * operations, _MOST_EFFORT), _CHECKING_EFFORT * operations)

    def improve(self, context: Context) -> Solution | None:
        if not len(self.instance.times):
            return None
        search = context.workspace.search
        best = context.best
        is_first = search.progress[restarts.BEST] == UNKNOWN
        restarts.work(search, context.seed, self._effort)
        if best and best.value < search.progress[restarts.BEST]:
            restarts.adopt(search, self._schedule_of(best.x), ceil(best.value))
        value = int(search.progress[restarts.BEST])
        if value >= LATE:  # its best schedule misses a deadline
            if is_first:
                for cause in causes(self.instance):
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
            steps = _steps_in_large_shop(alternatives, portions) - _steps_in_large_shop(alternatives, portions - 1)
            return steps + 1 if portions == 1 else steps
        patience = (alternatives / 100) ** 3
        if self._tables.model.kind != MAXIMUM:
            patience *= _PATIENCE_WITH_SUMS
        tree_share = min(_LEAST_TREE_SHARE + fruitless / (1 + patience), _MOST_TREE_SHARE)
        step_effort = _STEP_EFFORT * (alternatives + 1)
        return max(int(tree_share * self._effort / step_effort), 1)

    def for_all_optima(self) -> NoReturn:
        raise InputError(
            "--all lists the optimal schedules of a classic job shop only, and the method general finds one optimum; "
            "leave out --all"
        )


def _steps_in_large_shop(alternatives: int, portions: int) -> int:
    """The steps that the tree has had after so many portions, but for a constant. They grow as a square root."""
    return int((portions + 200) ** 0.5 * 2 * _LARGE / alternatives)


problem = General
