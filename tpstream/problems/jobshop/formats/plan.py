"""A shop as it was read, in exact numbers and names, and the instance that it makes with the user's options."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....errors import unknown
from ....reading.numbers import Exact, scaled
from ....reading.source import Source
from ..instance import NEVER, OBJECTIVES, JobShop
from ..options import OBJECTIVE
from .times import Times

#: The objectives that use due dates.
DATED = ("tardiness", "lateness", "late-jobs")
#: The objectives that use weights.
WEIGHTED = ("tardiness", "late-jobs", "flow-time")


class Alternative(NamedTuple):
    machine: int
    time: Exact
    setup: Exact = 0
    #: None if the file has no families, so that each job is its own.
    family: str | None = None


@dataclass
class Job:
    operations: list[list[Alternative]] = field(default_factory=list)
    release: Exact = 0
    due: Exact | None = None
    deadline: Exact | None = None
    weight: Exact = 1


@dataclass
class Plan:
    times: Times
    jobs: list[Job]
    machine_names: tuple[str, ...]
    job_names: tuple[str, ...] = ()
    step_names: tuple[str, ...] = ()
    #: As in the instance, but not scaled.
    families: list[int] = field(default_factory=list)
    #: Machine, old family, new family and time.
    changeovers: list[tuple[int, int, int, Exact]] = field(default_factory=list)
    #: Machine, start, end and period.
    downtime: list[tuple[int, Exact, Exact, Exact]] = field(default_factory=list)

    @property
    def alternatives(self) -> list[Alternative]:
        return [alternative for job in self.jobs for operation in job.operations for alternative in operation]


def objective_of(source: Source) -> str:
    objective = str(OBJECTIVE.value_in(source)).lower().replace("_", "-")
    if objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)
    return objective


def _scaled_together(source: Source, groups: list[list[Exact | None]]) -> tuple[list[NDArray[np.int64]], int]:
    """Return an array for each group of times, and the one scale that all share. None becomes NEVER."""
    flat, scale = scaled(source, [time or 0 for group in groups for time in group], "times")
    flat[[time is None for group in groups for time in group]] = NEVER
    group_ends = np.cumsum([len(group) for group in groups])
    return np.split(flat, group_ends[:-1]), scale


def instance_of(source: Source, plan: Plan) -> JobShop:
    objective = objective_of(source)
    jobs, alternatives = plan.jobs, plan.alternatives
    if objective in DATED and all(job.due is None for job in jobs):
        raise source.error(None, f"the objective {objective} needs due dates, in a column 'due', but no job has one")
    if source.options.get("pause") and "downtime" not in source.options:
        source.warn(None, "--pause has no effect without --downtime")
    groups: list[list[Exact | None]] = [
        [alternative.time for alternative in alternatives],
        [alternative.setup for alternative in alternatives],
        [job.release for job in jobs],
        [job.due for job in jobs],
        [job.deadline for job in jobs],
        [time for _, _, _, time in plan.changeovers],
        [time for _, start, end, period in plan.downtime for time in (start, end, period)],
    ]
    arrays, time_scale = _scaled_together(source, groups)
    times, setups, releases, dues, deadlines, changeover_times, downtime_times = arrays
    changeover_keys = np.array([row[:3] for row in plan.changeovers], np.int64).reshape(-1, 3)
    downtime_machines = np.array([row[0] for row in plan.downtime], np.int64)
    weights, weight_scale = scaled(source, [job.weight for job in jobs], "weights")
    try:
        return JobShop(
            lengths=np.array([len(job.operations) for job in jobs], np.int64),
            machines=np.array([alternative.machine for alternative in alternatives], np.int64),
            times=times,
            machine_names=plan.machine_names,
            job_names=plan.job_names,
            scale=weight_scale * (1 if objective == "late-jobs" else time_scale),
            objective=objective,
            time_scale=time_scale,
            choices=np.array([len(operation) for job in jobs for operation in job.operations], np.int64),
            step_names=plan.step_names,
            setups=setups,
            families=np.array(plan.families, np.int64),
            changeovers=np.column_stack([changeover_keys, changeover_times]),
            downtime=np.column_stack([downtime_machines, downtime_times.reshape(-1, 3)]),
            pause=bool(source.options.get("pause") and plan.downtime),
            releases=releases,
            dues=dues,
            deadlines=deadlines,
            weights=weights,
            origin=plan.times.origin.isoformat() if plan.times.origin else "",
            unit=plan.times.unit,
            clock=plan.times.clock,
        )
    except ValueError as error:
        raise source.error(None, str(error)) from None
