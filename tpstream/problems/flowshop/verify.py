"""Schedules from an order, in plain Python and apart from the search."""

from collections.abc import Iterator
from typing import Any

from ...reading.numbers import unscaled
from ..family import Answer, Gantt, Sheet, whole_numbers
from .instance import FlowShop


def _ends(shop: FlowShop, order: list[int]) -> Iterator[list[int]]:
    """When each job of the order leaves each machine."""
    free = [0] * shop.times.shape[1]
    for job in order:
        ready, times = 0, shop.times[job].tolist()
        free = [ready := max(ready, earlier) + time for earlier, time in zip(free, times, strict=True)]
        yield free


def makespan(shop: FlowShop, answer: Any) -> int:
    jobs = range(len(shop.times))
    order = whole_numbers(answer, "order", jobs, "job")
    if missing := set(jobs) - set(order):
        raise ValueError(f"job {min(missing)} is missing")
    return max(ends[-1] for ends in _ends(shop, order)) if shop.times.size else 0


def gantt(shop: FlowShop, answer: Answer) -> Gantt:
    jobs, machines = shop.times.shape
    bars = [
        (machine, job, unscaled(end - int(shop.times[job, machine]), shop.scale), unscaled(end, shop.scale))
        for job, ends in zip(answer["order"], _ends(shop, answer["order"]), strict=True)
        for machine, end in enumerate(ends)
    ]
    return Gantt(shop.machine_names or [*map(str, range(machines))], shop.job_names or [*map(str, range(jobs))], bars)


def sheet(shop: FlowShop, answer: Answer) -> Sheet:
    order = answer["order"] if shop.times.size else []
    spans = ((ends[0] - shop.times.item(job, 0), ends[-1]) for job, ends in zip(order, _ends(shop, order), strict=True))
    rows = [
        (shop.job_names[job] if shop.job_names else str(job), unscaled(start, shop.scale), unscaled(end, shop.scale))
        for job, (start, end) in zip(order, spans, strict=True)
    ]
    return Sheet(("job", "start", "end"), rows)
