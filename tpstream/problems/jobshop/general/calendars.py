"""Each machine's shifts, the times between its downtimes, and when an operation fits into them.

Downtime that repeats makes a calendar periodic from some time on. Three cycles are listed, and a later time is taken
back into the first, so the calendar is exact however long a schedule runs.
"""

from math import lcm
from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError
from ....kernels import inline
from ..instance import NEVER
from ..routes import Array
from .records import unsigned

#: `worked` is the machine's working time from 0 until the shift closes.
SHIFT = np.dtype([("opens", "i8"), ("closes", "i8"), ("worked", "i8")], align=True)
_MOST_DOWNTIMES = 300_000


class Calendar(NamedTuple):
    shifts: Array
    #: From `settled` on it repeats after each `cycle`, which holds so much working time.
    settled: int
    cycle: int
    cycle_work: int


def calendar_of(rows: list[list[int]], name: str) -> Calendar:
    """The calendar of one machine, from the start, end and period of each of its downtimes."""
    settled = max([0, *(end for _, end, _ in rows)])
    periods = [period for _, _, period in rows if period]
    cycle = lcm(*periods) if periods else 0
    listed_until = settled + 3 * cycle if cycle else NEVER
    delays = [_delays(start, end, period, listed_until) for start, end, period in rows]
    if listed_until > NEVER or sum(map(len, delays)) > _MOST_DOWNTIMES:
        raise InputError(
            f"the calendar of machine {name} has over {_MOST_DOWNTIMES:,} downtimes before it repeats; "
            "use periods that divide each other, such as 24h and 7d, and leave out distant dates"
        )
    downtimes = sorted(
        (start + delay, end + delay) for (start, end, _), own in zip(rows, delays, strict=True) for delay in own
    )
    shifts = _shifts_between([*downtimes, (listed_until, listed_until)])
    cycle_work = sum(max(min(closes, settled + cycle) - max(opens, settled), 0) for opens, closes, _ in shifts)
    # The last entry ends every search.
    return Calendar(np.array([*shifts, (NEVER, 2 * NEVER, 2 * NEVER)], SHIFT), settled, cycle, cycle_work)


def _delays(start: int, end: int, period: int, until: int) -> range:
    """How much later than the given one each occurrence of a downtime is, from about time 0 up to `until`."""
    if not period:
        return range(1)
    return range(max(-end // period, 0) * period, until - start, period)


def _shifts_between(downtimes: list[tuple[int, int]]) -> list[tuple[int, int, int]]:
    """The fields of SHIFT for each gap between these sorted downtimes, from time 0 on."""
    shifts = []
    opens = worked = 0
    for start, end in downtimes:
        if start >= opens:  # a shift of length 0 holds an operation of length 0
            worked += start - opens
            shifts.append((opens, start, worked))
        opens = max(opens, end)
    return shifts


@inline
def _shift_at(shifts: Array, machine: Any, time: int) -> tuple[int, int]:
    """The first shift that closes at or after a time, and by how many cycles that time was taken back."""
    cycles = 0
    if machine.cycle and time >= machine.settled + machine.cycle:
        cycles = (time - machine.settled) // machine.cycle
    place, count, time = machine.first_shift, machine.shifts, time - cycles * machine.cycle
    while count > 1:
        half = count >> 1
        place += half * (shifts[unsigned(place + half - 1)].closes < time)
        count -= half
    return place, cycles


@inline
def working_time(shifts: Array, machine: Any, time: int) -> int:
    """From 0 until this time."""
    if not machine.shifts:
        return time
    place, cycles = _shift_at(shifts, machine, time)
    shift = shifts[place]
    before = shifts[place - 1].worked if place > machine.first_shift else 0
    return int(before + max(time - cycles * machine.cycle - shift.opens, 0) + cycles * machine.cycle_work)


@inline
def fit(shifts: Array, machine: Any, ready: int, duration: int) -> tuple[int, int]:
    """The earliest start from `ready` on, and the end. Both are NEVER or later if the operation does not fit."""
    if not machine.shifts:
        return ready, ready + duration
    place, cycles = _shift_at(shifts, machine, ready)
    skipped, unbroken = cycles * machine.cycle, min(duration, 1) if machine.pauses else duration
    start = max(ready - skipped, shifts[place].opens)
    while start + unbroken > shifts[place].closes:
        place += 1
        start = shifts[place].opens
    end = start + duration
    if end > shifts[place].closes:
        work, cycles = shifts[place].worked + end - shifts[place].closes, 0
        if machine.cycle_work and work > machine.settled_work + machine.cycle_work:
            cycles = (work - machine.settled_work - 1) // machine.cycle_work
            work, place = work - cycles * machine.cycle_work, machine.settled_shift
        while shifts[place].worked < work:
            place += 1
        shift = shifts[place]
        end = NEVER if shift.opens == NEVER else shift.closes - (shift.worked - work) + cycles * machine.cycle
    return start + skipped, end + skipped
