"""Small seeded shops with any mix of features, and their optima by enumeration."""

import io
import random
from fractions import Fraction
from functools import cache
from itertools import product
from math import inf
from typing import NamedTuple

import numpy as np
from families import read_instance

from tpstream.problems.jobshop.instance import NEVER, OBJECTIVES, JobShop

FEATURES = ("choice", "release", "deadline", "weight", "changeover", "setup", "downtime", "every", "pause", "zeros")
#: No operation of a small shop that fits anywhere waits longer.
_LONGEST_WAIT = 600


class Alternative(NamedTuple):
    machine: int
    time: int
    setup: int
    family: int


class Job(NamedTuple):
    steps: list[list[Alternative]]
    release: int
    due: int | None
    deadline: int | None
    weight: int


class Plan(NamedTuple):
    objective: str
    machines: int
    jobs: list[Job]
    #: By machine or -1, family before or -1, and family after.
    changeovers: dict[tuple[int, int, int], int]
    downtime: list[tuple[int, int, int, int]]
    pause: bool


def small_plan(seed, operations=7):
    """Consecutive seeds run through every objective with every set of features."""
    rng = random.Random(seed)
    has = {name for place, name in enumerate(FEATURES) if (seed // len(OBJECTIVES) * 389) >> place & 1}
    machines, families = rng.randint(1, 3), rng.randint(2, 4)
    times = rng.choice([(0, 0, 1, 3), (0, 1, 2, 6)] if "zeros" in has else [(1, 2), range(1, 8)])

    def step():
        chosen = rng.sample(range(machines), rng.randint(1, machines) if "choice" in has else 1)
        setups = (0, 0, 1, 4) if "setup" in has else (0,)
        return [
            Alternative(machine, rng.choice(times), rng.choice(setups), rng.randrange(families)) for machine in chosen
        ]

    owners, jobs = [rng.randrange(4) for _ in range(rng.randint(operations - 3, operations))], []
    for job in sorted(set(owners)):
        release = rng.randrange(8) if "release" in has else 0
        due = rng.randint(-3, 18) if not jobs or rng.random() < 0.85 else None
        deadline = release + rng.randint(2, 30) if "deadline" in has and rng.random() < 0.6 else None
        weight = rng.randrange(5) if "weight" in has else 1
        jobs.append(Job([step() for _ in range(owners.count(job))], release, due, deadline, weight))
    pairs = product(range(-1, machines), range(-1, families), range(families)) if "changeover" in has else ()
    changeovers = {
        pair: rng.choice((0, 1, 2, 9, 14)) for pair in pairs if rng.random() < (0.7 if pair[0] < 0 else 0.15)
    }
    downtime = []
    for name, machine in product(("downtime", "every"), range(machines)):
        for _ in range(rng.choice((0, 1, 1, 2)) if name in has else 0):
            start, period = rng.randint(-4, 14), rng.choice((6, 8, 12)) if name == "every" else 0
            downtime.append((machine, start, start + rng.randint(1, 4), period))
    return Plan(OBJECTIVES[seed % len(OBJECTIVES)], machines, jobs, changeovers, downtime, "pause" in has)


def larger_plan(seed, objective, jobs, machines, rules=True):
    rng = random.Random(seed)

    def step(machine):
        own = {machine, rng.choice([machine, rng.randrange(machines)])}
        return [Alternative(one, rng.randint(1, 30), 0, rng.randrange(3)) for one in sorted(own)]

    routes = [[*map(step, rng.sample(range(machines), machines))] for _ in range(jobs)]
    jobs = [
        Job(route, rng.randrange(20), 20 * machines + rng.randrange(60), None, rng.randint(1, 3)) for route in routes
    ]
    changeovers = {(-1, old, new): rng.randrange(15) for old in range(-1, 3) for new in range(3)}
    downtime = [(machine, 60 + machine, 80, 100) for machine in range(machines)]
    return Plan(objective, machines, jobs, changeovers, downtime * rules, seed % 2 == 1)


def shop_of(plan, unit=1):
    """With every time multiplied by `unit`."""

    def numbers(values, factor=1):
        return np.array([NEVER if value is None else value * factor for value in values], np.int64)

    steps = [step for job in plan.jobs for step in job.steps]
    machines, times, setups, families = zip(*(one for step in steps for one in step), strict=True)
    routes, releases, dues, deadlines, weights = zip(*plan.jobs, strict=True)
    changeovers = [(*pair, time) for pair, time in plan.changeovers.items()]
    return JobShop(
        numbers(map(len, routes)),
        numbers(machines),
        numbers(times, unit),
        tuple(f"M{machine}" for machine in range(plan.machines)),
        objective=plan.objective,
        choices=numbers(map(len, steps)),
        setups=numbers(setups, unit),
        families=numbers(families),
        changeovers=np.array(changeovers, np.int64).reshape(-1, 4) * [1, 1, 1, unit],
        downtime=np.array(plan.downtime, np.int64).reshape(-1, 4) * [1, unit, unit, unit],
        pause=plan.pause,
        releases=numbers(releases, unit),
        dues=numbers(dues, unit),
        deadlines=numbers(deadlines, unit),
        weights=numbers(weights),
    )


def through_files(plan):
    """The shop that the plan's three spreadsheets give, in tenths."""

    def table(header, rows):
        return io.StringIO(
            "\n".join([header, *(",".join("" if cell is None else str(cell) for cell in row) for row in rows)])
        )

    def tenths(*times):
        return [None if time is None else time / 10 for time in times]

    rows = [
        (f"J{number}", step, f"M{machine}", f"F{family}", *tenths(time, setup, *job[1:4]), job.weight)
        for number, job in enumerate(plan.jobs)
        for step, alternatives in enumerate(job.steps, 1)
        for machine, time, setup, family in alternatives
    ]
    setups = [
        (f"F{old}" if old >= 0 else "", f"F{new}", time / 10, f"M{machine}" if machine >= 0 else "")
        for (machine, old, new), time in plan.changeovers.items()
    ]
    downtime = [(f"M{machine}", *tenths(start, end, period or None)) for machine, start, end, period in plan.downtime]
    return read_instance(
        "jobshop",
        table("job,step,machine,family,duration,setup,release,due,deadline,weight", rows),
        objective=plan.objective,
        setups=table("from,to,time,machine", setups),
        downtime=table("machine,start,end,every", downtime),
        pause=plan.pause or None,
    )


def cost_of(plan, job, end):
    if plan.objective == "makespan":
        return end
    if plan.objective == "flow-time":
        return job.weight * (end - job.release)
    if job.due is None:
        return -inf if plan.objective == "lateness" else 0
    late = end - job.due
    return {"lateness": late, "tardiness": job.weight * max(late, 0), "late-jobs": job.weight * (late > 0)}[
        plan.objective
    ]


def brute_force(plan):
    """Append any job's next operation to any of its machines, stepping through time. None if nothing is feasible."""
    combine, nothing = (max, -inf) if plan.objective in ("makespan", "lateness") else (sum, 0)

    @cache
    def is_down(machine, instant):
        rows = (row[1:] for row in plan.downtime if row[0] == machine and row[1] < instant)
        return any(
            0 < ((instant - start) % period if period else instant - start) < end - start for start, end, period in rows
        )

    @cache
    def end_of(machine, ready, time):
        worked = 0
        for now in range(ready, ready + _LONGEST_WAIT):
            if not time and not is_down(machine, now):
                return now
            worked = (worked if plan.pause else 0) if is_down(machine, now + Fraction(1, 2)) else worked + 1
            if worked == time > 0:
                return now + 1
        return None

    @cache
    def best(jobs, machines):
        values = []
        for number, (job, (done, ready)) in enumerate(zip(plan.jobs, jobs, strict=True)):
            for machine, time, setup, family in job.steps[done] if done < len(job.steps) else ():
                free, last = machines[machine]
                gap = setup + plan.changeovers.get((machine, last, family), plan.changeovers.get((-1, last, family), 0))
                end, ends_job = end_of(machine, max(ready, free + gap), time), done + 1 == len(job.steps)
                if end is None or (job.deadline is not None and end > job.deadline):
                    values.append(inf)
                    continue
                rest = best(
                    (*jobs[:number], (done + 1, 0 if ends_job else end), *jobs[number + 1 :]),
                    (*machines[:machine], (end, family if plan.changeovers else -1), *machines[machine + 1 :]),
                )
                values.append(combine([rest, cost_of(plan, job, end) if ends_job else nothing]))
        return min(values, default=nothing)

    value = best(tuple((0, job.release) for job in plan.jobs), ((0, -1),) * plan.machines)
    return None if value == inf else value
