"""A shop as it was read, in exact numbers and names, and the instance that it makes with the user's options."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....errors import unknown
from ....reading.numbers import Exact, scaled
from ....reading.source import Source
from ..instance import NEVER, OBJECTIVES, JobShop
from .times import Times

#: The objectives that use due dates, and those that use weights.
DATED, WEIGHTED = ("tardiness", "lateness", "late-jobs"), ("tardiness", "late-jobs", "flow-time")
Rule = tuple[int, Exact, Exact, Exact]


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
    changeovers: list[tuple[int, int, int, Exact]] = field(default_factory=list)
    downtime: list[Rule] = field(default_factory=list)

    @property
    def alternatives(self) -> list[Alternative]:
        return [alternative for job in self.jobs for operation in job.operations for alternative in operation]


def objective_of(source: Source) -> str:
    objective = str(source.options.get("objective", "makespan")).lower().replace("_", "-")
    if objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)
    return objective


def instance_of(source: Source, plan: Plan) -> JobShop:
    objective, jobs, alternatives = objective_of(source), plan.jobs, plan.alternatives
    if objective in DATED and all(job.due is None for job in jobs):
        raise source.error(None, f"the objective {objective} needs due dates, in a column 'due', but no job has one")
    if source.options.get("pause") and "downtime" not in source.options:
        source.warn(None, "--pause has no effect without --downtime")
    groups: list[list[Exact | None]] = [
        [one.time for one in alternatives],
        [one.setup for one in alternatives],
        *([getattr(job, name) for job in jobs] for name in ("release", "due", "deadline")),
        [row[3] for row in plan.changeovers],
        [time for row in plan.downtime for time in row[1:]],
    ]
    flat, time_scale = scaled(source, [time or 0 for group in groups for time in group], "times")
    flat[[time is None for group in groups for time in group]] = NEVER
    times, setups, releases, dues, deadlines, changeovers, downtime = np.split(
        flat, np.cumsum([*map(len, groups)])[:-1]
    )
    weights, weight_scale = scaled(source, [job.weight for job in jobs], "weights")
    try:
        return JobShop(
            lengths=np.array([len(job.operations) for job in jobs], np.int64),
            machines=np.array([one.machine for one in alternatives], np.int64),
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
            changeovers=np.column_stack(
                [np.array([row[:3] for row in plan.changeovers], np.int64).reshape(-1, 3), changeovers]
            ),
            downtime=np.column_stack([np.array([row[0] for row in plan.downtime], np.int64), downtime.reshape(-1, 3)]),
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
