"""Schedules from an order, in plain Python and apart from the search."""

from typing import Any

from ...reading.numbers import unscaled
from ..family import Answer, Gantt, Sheet, whole_numbers
from .instance import FlowShop


def _ends(shop: FlowShop, order: list[int]) -> list[list[int]]:
    """When each job of the order leaves each machine."""
    free, ends = [0] * shop.times.shape[1], []
    for times in shop.times[order].tolist():
        ready = 0
        free = [ready := max(ready, earlier) + time for earlier, time in zip(free, times, strict=True)]
        ends.append(free)
    return ends


def makespan(shop: FlowShop, answer: Any) -> int:
    jobs = range(len(shop.times))
    order = whole_numbers(answer, "order", jobs, "job")
    if missing := set(jobs) - set(order):
        raise ValueError(f"job {min(missing)} is missing")
    return _ends(shop, order)[-1][-1] if shop.times.size else 0


def gantt(shop: FlowShop, answer: Answer) -> Gantt:
    jobs, machines = shop.times.shape
    bars = [
        (machine, job, unscaled(end - int(shop.times[job, machine]), shop.scale), unscaled(end, shop.scale))
        for job, ends in zip(answer["order"], _ends(shop, answer["order"]), strict=True)
        for machine, end in enumerate(ends)
    ]
    return Gantt(shop.machine_names or [*map(str, range(machines))], shop.job_names or [*map(str, range(jobs))], bars)


def sheet(shop: FlowShop, answer: Answer) -> Sheet:
    _, jobs, bars, *_ = gantt(shop, answer)
    width = shop.times.shape[1]
    spans = zip(bars[::width], bars[width - 1 :: width], strict=True) if width else ()
    return Sheet(("job", "start", "end"), [(jobs[job], start, end) for (_, job, start, _), (*_, end) in spans])
