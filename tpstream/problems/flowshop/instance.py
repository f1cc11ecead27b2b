"""A permutation flow shop: jobs visit the machines in one order, and all machines take the jobs in one order."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...reading.numbers import EXACT_LIMIT
from ..shops.layouts import MOST_JOBS, MOST_MACHINES


@dataclass(frozen=True, eq=False)
class FlowShop:
    #: By job, then machine; multiplied by `scale`.
    times: NDArray[np.int64]
    scale: int = 1
    job_names: tuple[str, ...] = ()
    machine_names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        jobs, machines = self.times.shape
        if self.times.dtype != np.int64 or jobs > MOST_JOBS or machines > MOST_MACHINES or self.scale < 1:
            raise ValueError("a flow shop's sizes are out of range")
        if (self.times < 0).any() or self.times.sum(dtype=float) >= EXACT_LIMIT:
            raise ValueError("a flow shop's times are out of range")
        if len(self.job_names) not in (0, jobs) or len(self.machine_names) not in (0, machines):
            raise ValueError("a flow shop's names do not match its times")
