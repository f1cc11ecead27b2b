"""Checks and shows a schedule, in plain Python and apart from the search."""

from bisect import bisect_right, insort
from fractions import Fraction
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple

from ...text.numbers import EXACT_LIMIT, Exact, unscaled
from ..family import Answer, Gantt, Sheet
from .instance import JobShop


class _Run(NamedTuple):
    """An operation in a schedule, in scaled time."""

    start: Any
    end: Any
    job: int
    step: int
    machine: int


def _scaled(start: Any, scale: int) -> Exact:
    if type(start) not in (int, float) or not 0 <= start < EXACT_LIMIT:
        raise ValueError(f"{start!r:.40} is not a start time")
    if isinstance(start, int):
        return start * scale
    # A float stands for the decimal next to it, also after a few roundings in another program.
    exact = Fraction(start) * scale
    nearest = round(exact)
    return nearest if abs(exact - nearest) * 10**14 <= nearest else exact


def _runs(shop: JobShop, answer: Any) -> list[_Run]:
    starts = answer.get("starts") if isinstance(answer, dict) else None
    if not isinstance(starts, list) or len(starts) != len(shop.lengths):
        raise ValueError(f'the solution has no list "starts" with a row for each of the {len(shop.lengths)} jobs')
    routes = shop.by_job(list(zip(shop.machines.tolist(), shop.times.tolist(), strict=True)))
    runs = []
    for job, (own, route) in enumerate(zip(starts, routes, strict=True)):
        if not isinstance(own, list) or len(own) != len(route):
            raise ValueError(f"job {_job_name(shop, job)} needs a list of {len(route)} start times")
        for step, (machine, time) in enumerate(route):
            start = _scaled(own[step], shop.scale)
            runs.append(_Run(start, start + time, job, step, machine))
    return runs


def _job_name(shop: JobShop, job: int) -> str:
    return shop.job_names[job] if shop.job_names else str(job)


def makespan(shop: JobShop, answer: Any) -> Exact:
    def name(run: _Run) -> str:
        return f"operation {run.step} of job {_job_name(shop, run.job)}"

    runs = _runs(shop, answer)
    for earlier, run in pairwise(runs):
        if run.step and run.start < earlier.end:
            raise ValueError(f"{name(run)} starts before the one before it ends")
    latest: dict[int, _Run] = {}
    for run in sorted(runs):
        if run.machine in latest and run.start < latest[run.machine].end:
            machine = shop.machine_names[run.machine]
            raise ValueError(f"{name(latest[run.machine])} and {name(run)} overlap on machine {machine}")
        latest[run.machine] = run
    return max((run.end for run in runs), default=0)


def left_shifted(shop: JobShop, answer: Answer) -> Answer:
    """An active schedule that starts nothing later: each operation in turn takes the first gap that holds it."""
    busy: list[list[tuple[int, int]]] = [[] for _ in shop.machine_names]
    ready, starts = [0] * len(shop.lengths), {}
    for run in sorted(_runs(shop, answer)):
        spans, start, time = busy[run.machine], ready[run.job], int(run.end - run.start)
        for taken, freed in spans[bisect_right(spans, start, key=itemgetter(1)) :]:
            if start + time <= taken:
                break
            start = freed
        insort(spans, (start, start + time))
        starts[run.job, run.step], ready[run.job] = start, start + time
    return shop.answer([starts[operation] for operation in sorted(starts)])


def gantt(shop: JobShop, answer: Answer) -> Gantt:
    bars = [
        (run.machine, run.job, unscaled(run.start, shop.scale), unscaled(run.end, shop.scale))
        for run in _runs(shop, answer)
    ]
    return Gantt(shop.machine_names, [_job_name(shop, job) for job in range(len(shop.lengths))], bars)


def sheet(shop: JobShop, answer: Answer) -> Sheet:
    machines, jobs, bars = gantt(shop, answer)
    rows = [(jobs[job], machines[machine], start, end) for machine, job, start, end in bars]
    return Sheet(("job", "machine", "start", "end"), rows)
