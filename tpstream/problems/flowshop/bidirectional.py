"""The flow shop's search: branch-and-bound from both ends, with iterated greedy for incumbents."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...family import Answer, named
from ...kernels.random import generator
from ...kernels.vectors import BYTES
from ...problem import Context, Solution
from ..compiled_method import CompiledMethod
from . import FlowShopFamily, branching, greedy, subtree
from .nodes import BOUND, EITHER, END_FREE, ROWS, SIDE, Array, Data
from .verify import makespan

#: The effort of one portion of the heuristic, in cells of Taillard's tables: about 2 ms.
_PORTION = 500_000
#: The mean work of a step's search of a subtree. Bounding a single node takes jobs times machines of these units.
_STEP_WORK = 4000
#: About so many of those units take as long as one cell does.
_WORK_PER_CELL = 8
#: The tree gets at most so many times as long as the heuristic.
_MOST_TREE_SHARE = 300
#: The heuristic's temperature follows the mean time of the first so many jobs.
_SAMPLED_JOBS = 100


class Workspace(NamedTuple):
    tree: Data
    greedy: greedy.Greedy


class Bidirectional(FlowShopFamily, CompiledMethod, kernels=branching):
    method = "bidirectional"
    default_select = "auto"
    saved_workspace = ("greedy.orders", "greedy.marks")
    max_children = max(branching.MOST_CHILDREN, subtree.MOST_CHILDREN)

    def _padded(self, rows: Array) -> Array:
        """The rows in the narrowest integers that hold any makespan, padded to whole vectors."""
        times = self.instance.times
        # A critical path has one operation for each job and one for each machine, at most.
        longest = times.max(axis=0, initial=0).sum() + times.max(axis=1, initial=0).sum()
        dtype = np.dtype(next(kind for kind in (np.int16, np.int32, np.int64) if longest <= np.iinfo(kind).max))
        lanes = BYTES // dtype.itemsize
        padding = -rows.shape[1] % lanes
        return np.pad(rows, ((0, 0), (0, padding))).astype(dtype, order="C")

    def workspace(self) -> Workspace:
        times = self.instance.times
        jobs, machines = times.shape
        by_job = self._padded(times)
        by_machine = self._padded(times.T)
        padded_jobs = by_machine.shape[1]
        padded_machines = by_job.shape[1]
        levels = subtree.MOST_FREE + 1
        frame_length = subtree.FRAME_ROWS + 3 * padded_machines
        tree = Data(
            jobs=jobs,
            machines=machines,
            lanes=BYTES // by_job.itemsize,
            padded_jobs=padded_jobs,
            padded_machines=padded_machines,
            by_machine=by_machine.ravel(),
            by_job=by_job.ravel(),
            bounds=np.zeros(3 * padded_jobs, by_job.dtype),
            window=np.zeros(machines * subtree.LANES, by_job.dtype),
            frames=np.zeros(levels * frame_length, by_job.dtype),
            path=np.zeros((levels, subtree.PATH_FIELDS), np.int64),
        )
        return Workspace(tree, greedy.start(times))

    def valid_workspace(self, workspace: Workspace) -> bool:
        return greedy.is_sound(workspace.greedy)

    def root(self) -> Array:
        times = self.instance.times
        jobs, machines = times.shape
        loads = times.sum(axis=0)
        ends = times.cumsum(axis=1)  # by job and machine, if the job never waits
        if jobs:
            # Before any job is placed, the front and the back are the least that some job needs there.
            front = (ends - times).min(axis=0)
            back = (ends[:, -1:] - ends).min(axis=0)
        else:
            front = back = np.zeros_like(loads)
        rows = self._padded(np.array([front, back, loads]))
        root = np.concatenate([np.zeros(ROWS), rows.ravel(), np.arange(jobs)]).astype(rows.dtype)
        root[END_FREE] = jobs
        root[SIDE] = EITHER
        if machines <= 2:
            root[BOUND] = self._johnson().value
        else:
            machine_bound = rows.sum(axis=0).max()
            job_bound = ends.max(initial=0)
            root[BOUND] = max(machine_bound, job_bound)
        return root

    def decode(self, state: Array) -> Answer:
        jobs = len(self.instance.times)
        order = state[len(state) - jobs :]
        return named("order", order.tolist(), self.instance.job_names)

    def _solution(self, order: list[int]) -> Solution:
        answer = named("order", order, self.instance.job_names)
        return Solution(makespan(self.instance, answer), answer)

    def _johnson(self) -> Solution:
        """Johnson's rule is optimal for two machines. As the root's bound and the first incumbent, it needs no step."""
        ranks = []
        for times in self.instance.times.tolist():
            first, second = [*times, 0, 0][:2]  # a missing machine takes no time
            ranks.append((0, first) if first <= second else (1, -second))
        return self._solution(sorted(range(len(ranks)), key=ranks.__getitem__))

    def solution_before_compiling(self) -> Solution:
        """Past two machines, Palmer's rule (1965): the jobs whose times rise most steeply go first."""
        times = self.instance.times
        machines = times.shape[1]
        if machines <= 2:
            return self._johnson()
        weights = 1 - machines + 2 * np.arange(machines, dtype=object)  # Python's integers cannot overflow
        slopes = times @ weights
        return self._solution(np.argsort(-slopes, kind="stable").tolist())

    def kernels_to_compile(self, workspace: Workspace) -> Iterator[tuple[Any, ...]]:
        yield greedy.work, workspace.greedy, generator(0), 0, 0.0

    def improve(self, context: Context) -> Solution | None:
        times = self.instance.times
        if times.shape[1] <= 2:
            return None
        heuristic = context.workspace.greedy
        best = context.best
        if best and best.value < heuristic.marks[greedy.BEST] < greedy.UNKNOWN:
            greedy.adopt(heuristic, best.x["order"], int(best.value))
        mean_time = max(float(times[:_SAMPLED_JOBS].mean()), 1.0)
        greedy.work(heuristic, generator(context.seed), _PORTION, mean_time)
        span = int(heuristic.marks[greedy.BEST])
        if span == greedy.UNKNOWN:  # NEH has not placed every job yet
            return None
        return Solution(span, named("order", heuristic.orders[greedy.BEST].tolist(), self.instance.job_names))

    def improve_interval(self, portions: int, fruitless: int) -> int:
        """The tree's share of the time grows while the heuristic finds nothing, and sooner on a small instance."""
        jobs, machines = self.instance.times.shape
        steps_as_long_as_a_portion = _WORK_PER_CELL * _PORTION / (_STEP_WORK + jobs * machines)
        patience = 1 + jobs**3 / 600
        tree_share = min((fruitless / patience) ** 2, _MOST_TREE_SHARE)
        return int(steps_as_long_as_a_portion * tree_share)


problem = Bidirectional
