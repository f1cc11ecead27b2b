"""Why a shop has no schedule, where one operation or one job is the cause."""

from collections.abc import Sequence
from functools import cache, partial
from itertools import islice
from typing import Any

import numpy as np

from ..instance import FIRST, NEVER, JobShop
from .downtime import Downtime
from .schedule import changeover_time, changeovers_of
from .show import moment_of

_MOST_CAUSES = 5
#: How many of a job's earlier operations bound the start of the next. More could make it quadratic.
_LOOK_BACK = 50


def causes(shop: JobShop) -> list[str]:
    """Return a few sentences, each with a reason that rules out any schedule whatever the other jobs do."""
    relaxation = _SingleJob(shop)
    jobs = enumerate(shop.by_job(range(len(shop.choices))))
    found = (relaxation.cause(job, operations) for job, operations in jobs)
    return list(islice(filter(None, found), _MOST_CAUSES))


class _SingleJob:
    """A job that never waits for another, and yet has each detour through the others' families that saves time."""

    def __init__(self, shop: JobShop) -> None:
        self._shop = shop
        self._machines: list[int] = shop.machines.tolist()
        self._times: list[int] = shop.times.tolist()
        self._setups: list[int] = shop.setups.tolist()
        self._families: list[int] = shop.families.tolist()
        self._downtime = cache(partial(Downtime, shop))
        self._changeover = cache(self._least_changeover)

    def cause(self, job: int, operations: Sequence[int]) -> str | None:
        """Return why this job cannot be done even by itself, or None if it can."""
        shop = self._shop
        deadline = int(shop.deadlines[job])
        if deadline == NEVER and not len(shop.downtime):
            return None
        ends = [{FIRST: max(int(shop.releases[job]), 0)}]
        for operation in operations:
            by_alternative = {}
            for alternative in range(*shop.first_alternatives[operation : operation + 2]):
                end = self._earliest_end(ends, alternative)
                if end is not None:
                    by_alternative[alternative] = end
            if not by_alternative:
                advice = "" if shop.pause else " If it may stop for downtime and go on after it, add --pause."
                name = shop.operation_name(operation)
                return f"{name[0].upper()}{name[1:]} fits in no shift of its machine.{advice}"
            ends.append(by_alternative)
        completion = min(ends[-1].values())
        if completion <= deadline:
            return None
        dates = f"of {moment_of(shop, deadline)}: it cannot end before {moment_of(shop, completion)}"
        return f"Job {shop.job_name(job)} cannot meet its deadline {dates}, even with the shop to itself."

    def _earliest_end(self, ends: list[dict[int, int]], alternative: int) -> Any:
        """Return when the job's next operation can end on this alternative, or None if it fits in no shift.

        `ends` holds the job's release, and then the earliest ends of its operations so far, by alternative.
        """
        machine = self._machines[alternative]
        family = self._families[alternative]
        setup = self._setups[alternative]

        def ready_after(earlier: int, end: int) -> int:
            if earlier == FIRST or self._machines[earlier] != machine:
                return end
            return end + setup + self._changeover(machine, self._families[earlier], family)

        start = setup + self._changeover(machine, FIRST, family)
        for by_alternative in ends[-_LOOK_BACK:]:
            start = max(start, min(ready_after(earlier, end) for earlier, end in by_alternative.items()))
        return self._downtime(machine).earliest_end(start, self._times[alternative], self._shop.pause)

    def _least_changeover(self, machine: int, old: int, new: int) -> int:
        """Return a lower bound on the time between two families: directly, or by way of other operations."""
        shop, families = self._shop, self._families
        changeover = partial(changeover_time, changeovers_of(shop), machine)
        direct = changeover(old, new)
        if direct == 0:
            return 0
        others = np.flatnonzero((shop.machines == machine) & (shop.families != new)).tolist()
        if not others:
            return direct
        first_leg = min(changeover(old, families[other]) + self._setups[other] + self._times[other] for other in others)
        last_leg = min(changeover(families[other], new) for other in others)
        return min(direct, first_leg + last_leg)
