"""A first schedule in plain Python, which needs no compiling: the job that is ready first takes its best machine."""

from bisect import bisect_left
from heapq import heapify, heappop, heappush
from operator import itemgetter
from typing import Any

from ...instance import NEVER
from ..model import Model


def first_schedule(model: Model) -> tuple[list[int], list[int]] | None:
    """Each operation's start and alternative. None if that misses a deadline, or an operation finds no shift."""
    alternatives = model.alternatives[["time", "setup", "machine", "row", "column"]].tolist()
    operations, deadlines = (
        model.operations[["first", "end", "job", "is_last"]].tolist(),
        model.jobs["deadline"].tolist(),
    )
    calendars = [
        (model.shifts[first : first + count].tolist(), *rest)
        for first, count, *rest in model.machines[["first_shift", "shifts", "settled", "cycle", "pauses"]].tolist()
    ]
    free, rows = [0] * len(calendars), model.machines["row"].tolist()
    starts, chosen = [0] * len(operations), [0] * len(operations)
    waiting = model.jobs[["release", "deadline", "due", "first"]].tolist()
    heapify(waiting)
    while waiting:
        ready, *urgency, operation = heappop(waiting)
        (first, end, job, is_last), options = operations[operation], []
        for number, (time, setup, machine, _, column) in enumerate(alternatives[first:end], first):
            start = max(ready, free[machine] + setup + model.changeovers.item(rows[machine] + column))
            options.append((*_fit(calendars[machine], start, time), number))
        end, starts[operation], chosen[operation] = min(options)
        if end > deadlines[job]:
            return None
        _, _, machine, row, _ = alternatives[chosen[operation]]
        free[machine], rows[machine] = end, row
        if not is_last:
            heappush(waiting, (end, *urgency, operation + 1))
    return starts, chosen


def _fit(calendar: tuple[Any, ...], ready: int, time: int) -> tuple[int, int]:
    """The end and the start, within the cycles that are listed."""
    shifts, settled, cycle, pauses = calendar
    if not shifts:
        return ready + time, ready
    skipped, start, left = max((ready - settled) // cycle, 0) * cycle if cycle else 0, NEVER, time
    for place in range(bisect_left(shifts, ready - skipped, key=itemgetter(1)), len(shifts)):
        opens, closes = max(shifts[place][0] + skipped, ready), shifts[place][1] + skipped
        if opens + left <= closes:
            return opens + left, min(start, opens)
        if pauses and opens < closes:
            start, left = min(start, opens), left - (closes - opens)
    return NEVER, NEVER
