"""The flow shop's search: branch-and-bound from both ends, with iterated greedy for incumbents."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...kernels.random import generator
from ...kernels.vectors import BYTES
from ...problem import Context, Solution
from ..compiled_method import CompiledMethod
from ..family import Answer, named
from . import FlowShopFamily, branching, greedy, subtree
from .nodes import BOUND, EITHER, END_FREE, ROWS, SIDE, Array, Data
from .verify import makespan

_PORTION = 500_000  # cells of Taillard's tables: about 2 ms
_STEP = 4000  # a step's mean search of a subtree, in jobs times machines of a single node


class Workspace(NamedTuple):
    tree: Data
    greedy: greedy.Greedy


class Bidirectional(FlowShopFamily, CompiledMethod, kernels=branching):
    method = "bidirectional"
    default_select = "auto"
    saved_workspace = ("greedy.orders", "greedy.marks")
    max_children = max(branching.MOST_CHILDREN, subtree.MOST_CHILDREN)

    def _padded(self, rows: Array) -> Array:
        """In the narrowest integers that hold any makespan, with rows of whole vectors."""
        times = self.instance.times
        longest = times.max(axis=0, initial=0).sum() + times.max(axis=1, initial=0).sum()
        dtype = np.dtype(next(kind for kind in (np.int16, np.int32, np.int64) if longest <= np.iinfo(kind).max))
        return np.pad(rows, ((0, 0), (0, -rows.shape[1] % (BYTES // dtype.itemsize)))).astype(dtype, order="C")

    def workspace(self) -> Workspace:
        times = self.instance.times
        by_job, by_machine = self._padded(times), self._padded(times.T)
        padded_jobs, padded_machines = by_machine.shape[1], by_job.shape[1]
        jobs, machines = times.shape
        levels, frame = subtree.MOST_FREE + 1, subtree.FRAME_ROWS + 3 * padded_machines
        lengths = 3 * padded_jobs, machines * subtree.LANES, levels * frame
        bounds, window, frames = (np.zeros(length, by_job.dtype) for length in lengths)
        path = np.zeros((levels, subtree.PATH_FIELDS), np.int64)
        sizes = jobs, machines, BYTES // by_job.itemsize, padded_jobs, padded_machines
        tree = Data(*sizes, by_machine.ravel(), by_job.ravel(), bounds, window, frames, path)
        return Workspace(tree, greedy.start(times))

    def valid_workspace(self, workspace: Workspace) -> bool:
        return greedy.is_sound(workspace.greedy)

    def root(self) -> Array:
        times = self.instance.times
        jobs, machines = times.shape
        through = times.cumsum(axis=1)
        # Before any job is placed, the front and the back are the least that some job needs there.
        front, back = (
            part.min(axis=0) if jobs else times.sum(axis=0) for part in (through - times, through[:, -1:] - through)
        )
        rows = self._padded(np.array([front, back, times.sum(axis=0)]))
        root = np.concatenate([np.zeros(ROWS), rows.ravel(), np.arange(jobs)]).astype(rows.dtype)
        root[END_FREE], root[SIDE] = jobs, EITHER
        root[BOUND] = self._johnson().value if machines <= 2 else max(rows.sum(axis=0).max(), through.max(initial=0))
        return root

    def decode(self, state: Array) -> Answer:
        return named("order", state[len(state) - len(self.instance.times) :].tolist(), self.instance.job_names)

    def _solution(self, order: list[int]) -> Solution:
        answer = named("order", order, self.instance.job_names)
        return Solution(makespan(self.instance, answer), answer)

    def _johnson(self) -> Solution:
        """Optimal for two machines. It is the root's bound and the first incumbent, so no step is needed."""
        pairs = [[*times, 0, 0][:2] for times in self.instance.times.tolist()]
        ranks = [(0, first) if first <= second else (1, -second) for first, second in pairs]
        return self._solution(sorted(range(len(ranks)), key=ranks.__getitem__))

    def solution_before_compiling(self) -> Solution:
        """Past two machines, Palmer's rule (1965): the jobs whose times rise most steeply go first."""
        times = self.instance.times
        if times.shape[1] <= 2:
            return self._johnson()
        slopes = times @ (1 - times.shape[1] + 2 * np.arange(times.shape[1], dtype=object))
        return self._solution(np.argsort(-slopes, kind="stable").tolist())

    def kernels_to_compile(self, workspace: Workspace) -> Iterator[tuple[Any, ...]]:
        yield greedy.work, workspace.greedy, generator(0), 0, 0.0

    def improve(self, context: Context) -> Solution | None:
        times, state = self.instance.times, context.workspace.greedy
        if times.shape[1] <= 2:
            return None
        if context.best and context.best.value < state.marks[greedy.BEST] < greedy.UNKNOWN:
            greedy.adopt(state, context.best.x["order"], int(context.best.value))
        greedy.work(state, generator(context.seed), _PORTION, max(float(times[:100].mean()), 1.0))
        if (span := int(state.marks[greedy.BEST])) == greedy.UNKNOWN:  # NEH is not through yet
            return None
        return Solution(span, named("order", state.orders[greedy.BEST].tolist(), self.instance.job_names))

    def improve_interval(self, portions: int, fruitless: int) -> int:
        """The tree's share of the time grows while the heuristic finds nothing, and sooner on a small instance."""
        jobs, machines = self.instance.times.shape
        steps_as_long_as_a_portion = 8 * _PORTION / (_STEP + jobs * machines)
        patience = 1 + jobs**3 / 600
        return int(steps_as_long_as_a_portion * min((fruitless / patience) ** 2, 300))


problem = Bidirectional
