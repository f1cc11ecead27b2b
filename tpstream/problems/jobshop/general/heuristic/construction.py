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
    operations = model.operations[["first", "end", "job", "is_last"]].tolist()
    deadlines = model.jobs["deadline"].tolist()
    calendars = [
        (model.shifts[first : first + count].tolist(), *rest)
        for first, count, *rest in model.machines[["first_shift", "shifts", "settled", "cycle", "pauses"]].tolist()
    ]
    # By machine: when it is free, and the row of its changeovers after its last operation.
    free = [0] * len(calendars)
    rows = model.machines["row"].tolist()
    starts = [0] * len(operations)
    chosen = [0] * len(operations)
    waiting = model.jobs[["release", "deadline", "due", "first"]].tolist()
    heapify(waiting)
    while waiting:
        ready, *urgency, operation = heappop(waiting)
        first, end, job, is_last = operations[operation]
        options = []
        for number, (time, setup, machine, _, column) in enumerate(alternatives[first:end], first):
            start = max(ready, free[machine] + setup + model.changeovers.item(rows[machine] + column))
            options.append((*_fit(calendars[machine], start, time), number))
        finish, starts[operation], chosen[operation] = min(options)
        if finish > deadlines[job]:
            return None
        _, _, machine, row, _ = alternatives[chosen[operation]]
        free[machine] = finish
        rows[machine] = row
        if not is_last:
            heappush(waiting, (finish, *urgency, operation + 1))
    return starts, chosen


def _fit(calendar: tuple[Any, ...], ready: int, time: int) -> tuple[int, int]:
    """An operation's earliest end and start in a calendar. Both are NEVER if the listed cycles have no room."""
    shifts, settled, cycle, pauses = calendar
    if not shifts:
        return ready + time, ready
    # The listed shifts are moved later by whole cycles.
    skipped = max((ready - settled) // cycle, 0) * cycle if cycle else 0
    start = NEVER
    left = time
    for place in range(bisect_left(shifts, ready - skipped, key=itemgetter(1)), len(shifts)):
        opens = max(shifts[place][0] + skipped, ready)
        closes = shifts[place][1] + skipped
        if opens + left <= closes:
            return opens + left, min(start, opens)
        if pauses and opens < closes:
            start = min(start, opens)
            left -= closes - opens
    return NEVER, NEVER
