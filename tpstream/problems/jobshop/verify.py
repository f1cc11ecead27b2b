"""Checks and shows a schedule, in plain Python and apart from the search."""

from bisect import bisect_right, insort
from fractions import Fraction
from itertools import pairwise
from operator import add, itemgetter
from typing import Any

from ...reading.numbers import EXACT_LIMIT, Exact, unscaled
from ..family import Answer, Gantt, Sheet
from .instance import JobShop


def _scaled(start: Any, scale: int) -> Exact:
    if type(start) not in (int, float) or not 0 <= start < EXACT_LIMIT:
        raise ValueError(f"{start!r:.40} is not a start time")
    if isinstance(start, int):
        return start * scale
    # A float stands for the decimal next to it, also after a few roundings in another program.
    numerator, denominator = start.as_integer_ratio()
    nearest = (2 * numerator * scale + denominator) // (2 * denominator)
    close = abs(numerator * scale - nearest * denominator) * 10**14 <= nearest * denominator
    return nearest if close else Fraction(numerator * scale, denominator)


def _job_name(shop: JobShop, job: int) -> str:
    return shop.job_names[job] if shop.job_names else str(job)


def _jobs(shop: JobShop) -> list[int]:
    """By operation."""
    return [job for job, length in enumerate(shop.lengths.tolist()) for _ in range(length)]


def _timetable(shop: JobShop, answer: Any) -> tuple[list[Any], list[Any]]:
    """Each operation's start and end, in scaled time."""
    rows = answer.get("starts") if isinstance(answer, dict) else None
    if not isinstance(rows, list) or len(rows) != len(shop.lengths):
        raise ValueError(f'the solution has no list "starts" with a row for each of the {len(shop.lengths)} jobs')
    for job, (row, length) in enumerate(zip(rows, shop.lengths.tolist(), strict=True)):
        if not isinstance(row, list) or len(row) != length:
            raise ValueError(f"job {_job_name(shop, job)} needs a list of {length} start times")
    starts = [_scaled(start, shop.scale) for row in rows for start in row]
    return starts, list(map(add, starts, shop.times.tolist()))


def _in_order(starts: list[Any], ends: list[Any]) -> list[int]:
    """The operations by start, and then by end."""
    return sorted(sorted(range(len(starts)), key=ends.__getitem__), key=starts.__getitem__)


def makespan(shop: JobShop, answer: Any) -> Exact:
    (starts, ends), jobs, machines = _timetable(shop, answer), _jobs(shop), shop.machines.tolist()

    def name(operation: int) -> str:
        return f"operation {operation - jobs.index(jobs[operation])} of job {_job_name(shop, jobs[operation])}"

    for earlier, operation in pairwise(range(len(starts))):
        if starts[operation] < ends[earlier] and jobs[operation] == jobs[earlier]:
            raise ValueError(f"{name(operation)} starts before the one before it ends")
    latest: dict[int, int] = {}
    for operation in _in_order(starts, ends):
        machine = machines[operation]
        if machine in latest and starts[operation] < ends[latest[machine]]:
            clash = f"{name(latest[machine])} and {name(operation)}"
            raise ValueError(f"{clash} overlap on machine {shop.machine_names[machine]}")
        latest[machine] = operation
    span: Exact = max(ends, default=0)
    return span


def left_shifted(shop: JobShop, answer: Answer) -> Answer:
    """An active schedule that starts nothing later: each operation in turn takes the first gap that holds it."""
    jobs, machines, times = _jobs(shop), shop.machines.tolist(), shop.times.tolist()
    busy: list[list[tuple[int, int]]] = [[] for _ in shop.machine_names]
    ready, starts = [0] * len(shop.lengths), [0] * len(times)
    for operation in _in_order(*_timetable(shop, answer)):
        spans, start, time = busy[machines[operation]], ready[jobs[operation]], times[operation]
        for taken, freed in spans[bisect_right(spans, start, key=itemgetter(1)) :]:
            if start + time <= taken:
                break
            start = freed
        insort(spans, (start, start + time))
        starts[operation], ready[jobs[operation]] = start, start + time
    return shop.answer(starts)


def gantt(shop: JobShop, answer: Answer) -> Gantt:
    starts, ends = ([unscaled(time, shop.scale) for time in times] for times in _timetable(shop, answer))
    bars = list(zip(shop.machines.tolist(), _jobs(shop), starts, ends, strict=True))
    return Gantt(shop.machine_names, [_job_name(shop, job) for job in range(len(shop.lengths))], bars)


def sheet(shop: JobShop, answer: Answer) -> Sheet:
    machines, jobs, bars = gantt(shop, answer)
    rows = [(jobs[job], machines[machine], start, end) for machine, job, start, end in bars]
    return Sheet(("job", "machine", "start", "end"), rows)
