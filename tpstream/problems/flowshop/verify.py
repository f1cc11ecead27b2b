"""Schedules from an order, in plain Python and apart from the search."""

from collections.abc import Iterator
from typing import Any

from ...family import Answer, Gantt, Sheet, distinct_numbers
from ...reading.numbers import unscaled
from .instance import FlowShop


def _ends(shop: FlowShop, order: list[int]) -> Iterator[list[int]]:
    """Yield for each job of the order when it leaves each machine."""
    machine_free = [0] * shop.times.shape[1]
    for job in order:
        ends = []
        end = 0
        for free, time in zip(machine_free, shop.times[job].tolist(), strict=True):
            end = max(end, free) + time
            ends.append(end)
        yield ends
        machine_free = ends


def makespan(shop: FlowShop, answer: Any) -> int:
    jobs = range(len(shop.times))
    order = distinct_numbers(answer, "order", jobs, "job")
    if missing := set(jobs) - set(order):
        raise ValueError(f"job {min(missing)} is missing")
    return max(ends[-1] for ends in _ends(shop, order)) if shop.times.size else 0


def gantt(shop: FlowShop, answer: Answer) -> Gantt:
    jobs, machines = shop.times.shape
    order = answer["order"]
    bars = []
    for job, ends in zip(order, _ends(shop, order), strict=True):
        for machine, end in enumerate(ends):
            start = end - shop.times.item(job, machine)
            bars.append((machine, job, unscaled(start, shop.scale), unscaled(end, shop.scale)))
    machine_names = shop.machine_names or [str(machine) for machine in range(machines)]
    job_names = shop.job_names or [str(job) for job in range(jobs)]
    return Gantt(machine_names, job_names, bars)


def sheet(shop: FlowShop, answer: Answer) -> Sheet:
    order = answer["order"] if shop.times.size else []
    rows = []
    for job, ends in zip(order, _ends(shop, order), strict=True):
        name = shop.job_names[job] if shop.job_names else str(job)
        start = ends[0] - shop.times.item(job, 0)
        rows.append((name, unscaled(start, shop.scale), unscaled(ends[-1], shop.scale)))
    return Sheet(("job", "start", "end"), rows)
