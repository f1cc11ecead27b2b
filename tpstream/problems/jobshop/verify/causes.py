"""Why a shop has no schedule, where one operation or one job is the cause."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import islice
from typing import Any

import numpy as np

from ..instance import ANY_MACHINE, FIRST, NEVER, JobShop
from .downtime import Downtime
from .schedule import changeovers_of
from .show import moment_of

_MOST_CAUSES = 5


def causes(shop: JobShop) -> list[str]:
    """Each of these is enough, whatever the other jobs do."""
    return list(islice(_Alone(shop).causes(), _MOST_CAUSES))


class _Alone:
    """A job that never waits for another, and yet has each detour through the others' families that saves time."""

    def __init__(self, shop: JobShop) -> None:
        self._shop, self._downtime = shop, cache(partial(Downtime, shop))
        self._machines, self._times, self._setups, self._families = (
            array.tolist() for array in (shop.machines, shop.times, shop.setups, shop.families)
        )
        self._changeover = cache(self._least_changeover)

    def causes(self) -> Iterator[str]:
        shop = self._shop
        for job, operations in enumerate(shop.by_job(range(len(shop.choices)))):
            deadline, ends = int(shop.deadlines[job]), [{FIRST: max(int(shop.releases[job]), 0)}]
            for operation in operations if deadline != NEVER or len(shop.downtime) else ():
                alternatives = range(*shop.first_alternatives[operation : operation + 2])
                ends.append({one: end for one in alternatives if (end := self._end(ends, one)) is not None})
                if not ends[-1]:
                    advice = "" if shop.pause else " If it may stop for downtime and go on after it, add --pause."
                    name = shop.operation_name(operation)
                    yield f"{name[0].upper()}{name[1:]} fits in no shift of its machine.{advice}"
                    break
            else:
                if (end := min(ends[-1].values())) > deadline:
                    dates = f"of {moment_of(shop, deadline)}: it cannot end before {moment_of(shop, end)}"
                    yield f"Job {shop.job_name(job)} cannot meet its deadline {dates}, even with the shop to itself."

    def _end(self, ends: list[dict[int, int]], alternative: int) -> Any:
        """`ends` holds the job's release, and then the earliest ends of its operations so far, by alternative."""
        machine, family, setup = self._machines[alternative], self._families[alternative], self._setups[alternative]

        def after(earlier: int, end: int) -> int:
            if earlier == FIRST or self._machines[earlier] != machine:
                return end
            return int(end + setup + self._changeover(machine, self._families[earlier], family))

        start = max(min(after(*pair) for pair in options.items()) for options in ends[-50:])
        start = max(start, setup + self._changeover(machine, FIRST, family))
        return self._downtime(machine).earliest_end(start, self._times[alternative], self._shop.pause)

    def _least_changeover(self, machine: int, old: int, new: int) -> int:
        """Directly, or by way of some other operation and whatever follows that."""
        shop, table = self._shop, changeovers_of(self._shop)

        def direct(family: int) -> int:
            return table.get((machine, old, family), table.get((ANY_MACHINE, old, family), 0))

        def into(family: int) -> int:
            return table.get((machine, family, new), table.get((ANY_MACHINE, family, new), 0))

        others = np.flatnonzero((shop.machines == machine) & (shop.families != new)).tolist() if direct(new) else []
        detours = (direct(self._families[one]) + self._setups[one] + self._times[one] for one in others)
        last_leg = min((into(self._families[one]) for one in others), default=0)
        return int(min(direct(new), min(detours, default=NEVER) + last_leg))
