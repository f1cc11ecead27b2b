from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ...reading.numbers import EXACT_LIMIT, unscaled
from ..family import Answer
from ..shops.layouts import MOST_JOBS, MOST_MACHINES

MOST_OPERATIONS, MOST_ON_A_MACHINE = 50_000, 2_000
Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class JobShop:
    """Operations are numbered job by job, in the order of each job's route."""

    #: By job: how many operations it has.
    lengths: NDArray[np.int64]
    #: By operation. Times are multiplied by `scale`.
    machines: NDArray[np.int64]
    times: NDArray[np.int64]
    #: What the file calls each machine.
    machine_names: tuple[str, ...]
    #: Empty unless the file names its jobs.
    job_names: tuple[str, ...] = ()
    scale: int = 1

    def __post_init__(self) -> None:
        for array in self.lengths, self.machines, self.times:
            if array.dtype != np.int64 or array.ndim != 1 or (array < 0).any() or array.sum(dtype=float) >= EXACT_LIMIT:
                raise ValueError("a job shop's numbers are out of range")
        if not self.lengths.sum() == len(self.machines) == len(self.times) or self.scale < 1:
            raise ValueError("a job shop's jobs do not match its operations")
        if len(self.job_names) not in (0, len(self.lengths)) or (self.machines >= len(self.machine_names)).any():
            raise ValueError("a job shop's names do not match its operations")
        for size, most, what in (
            (len(self.lengths), MOST_JOBS, "jobs"),
            (len(self.machine_names), MOST_MACHINES, "machines"),
            (len(self.times), MOST_OPERATIONS, "operations"),
            (np.bincount(self.machines).max(initial=0), MOST_ON_A_MACHINE, "operations on one machine"),
        ):
            if size > most:
                raise ValueError(f"it has {size} {what}, past a job shop's limit of {most}")

    @property
    def firsts(self) -> NDArray[np.int64]:
        """Each job's first operation, and then the number of operations."""
        return np.concatenate([[0], self.lengths.cumsum()])

    def by_job(self, items: Sequence[Item]) -> list[Sequence[Item]]:
        return [items[first:end] for first, end in pairwise(self.firsts.tolist())]

    def answer(self, starts: Sequence[int]) -> Answer:
        """The solution with these scaled start times, in the file's units and with its names."""
        answer: Answer = {"starts": self.by_job([unscaled(start, self.scale) for start in starts])}
        if self.job_names:
            machines = self.by_job([self.machine_names[machine] for machine in self.machines.tolist()])
            answer["names"] = {"jobs": list(self.job_names), "machines": machines}
        return answer
