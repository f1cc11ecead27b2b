"""Reads a claimed solution, and tests it against every rule of the shop."""

from bisect import bisect_right, insort
from collections import Counter
from fractions import Fraction
from itertools import groupby, pairwise
from math import floor
from operator import add, itemgetter
from typing import Any
from weakref import WeakKeyDictionary

from ....reading.numbers import EXACT_LIMIT, Exact
from ...family import Answer
from ..instance import ANY_MACHINE, FIRST, NEVER, JobShop
from .downtime import Downtime

_CHANGEOVERS: WeakKeyDictionary[JobShop, dict[tuple[int, int, int], int]] = WeakKeyDictionary()


def changeovers_of(shop: JobShop) -> dict[tuple[int, int, int], int]:
    """Kept, since a search has many schedules checked."""
    if shop not in _CHANGEOVERS:
        _CHANGEOVERS[shop] = {(machine, old, new): time for machine, old, new, time in shop.changeovers.tolist()}
    return _CHANGEOVERS[shop]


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


def _by_operation(shop: JobShop, answer: Any, key: str, what: str) -> list[Any]:
    rows = answer.get(key) if isinstance(answer, dict) else None
    if not isinstance(rows, list) or len(rows) != len(shop.lengths):
        raise ValueError(f'the solution has no list "{key}" with a row for each of the {len(shop.lengths)} jobs')
    for job, (row, length) in enumerate(zip(rows, shop.lengths.tolist(), strict=True)):
        if not isinstance(row, list) or len(row) != length:
            raise ValueError(f"job {shop.job_name(job)} needs a list of {length} {what}")
    return [item for row in rows for item in row]


def _alternatives(shop: JobShop, answer: Answer) -> list[int]:
    """A shop that leaves no choice of machine needs no `assigned`."""
    if "assigned" not in answer and len(shop.choices) == len(shop.times):
        return list(range(len(shop.times)))
    names = [shop.machine_names[machine] for machine in shop.machines.tolist()]
    firsts = shop.first_alternatives.tolist()
    chosen = []
    for operation, name in enumerate(_by_operation(shop, answer, "assigned", "machines")):
        try:
            chosen.append(names.index(str(name), firsts[operation], firsts[operation + 1]))
        except ValueError:
            raise ValueError(f"{shop.operation_name(operation)} cannot run on machine {name!s:.40}") from None
    return chosen


class Schedule:
    """A feasible schedule in scaled time, with lists by operation. Raises ValueError if the answer is not one."""

    def __init__(self, shop: JobShop, answer: Any) -> None:
        self.shop, self.jobs, self._changeovers = shop, shop.job_of.tolist(), changeovers_of(shop)
        starts = _by_operation(shop, answer, "starts", "start times")
        self.starts: list[Any] = [_scaled(start, shop.time_scale) for start in starts]
        self.alternatives = _alternatives(shop, answer)
        self.machines, self.times, self._families, self._fixed_setups = (
            array[self.alternatives].tolist() for array in (shop.machines, shop.times, shop.families, shop.setups)
        )
        self.ends: list[Any] = list(map(add, self.starts, self.times))
        self._check_downtime()
        #: By job.
        self.completions = [
            ends[-1] if ends else release
            for ends, release in zip(shop.by_job(self.ends), shop.releases.tolist(), strict=True)
        ]
        self._check_jobs()
        self.setups = [0] * len(starts)
        queues: list[list[int]] = [[] for _ in shop.machine_names]
        for operation in self.in_order():
            queues[self.machines[operation]].append(operation)
        for queue in queues:
            self._check_machine(queue)

    def in_order(self) -> list[int]:
        """The operations by start, and then by end."""
        return sorted(sorted(range(len(self.starts)), key=self.ends.__getitem__), key=self.starts.__getitem__)

    def _check_downtime(self) -> None:
        shop = self.shop
        downtime = {machine: Downtime(shop, machine) for machine in set(shop.downtime[:, 0].tolist())}
        for operation in self.in_order() if downtime else ():
            if (machine := self.machines[operation]) in downtime:
                self.ends[operation] = downtime[machine].end_of(
                    self.starts[operation], self.times[operation], shop.pause
                )
                if self.ends[operation] is None:
                    name = shop.machine_names[machine]
                    raise ValueError(f"{shop.operation_name(operation)} runs in the downtime of machine {name}")

    def _check_jobs(self) -> None:
        shop, starts, jobs = self.shop, self.starts, self.jobs
        for earlier, operation in pairwise(range(len(starts))):
            if starts[operation] < self.ends[earlier] and jobs[operation] == jobs[earlier]:
                raise ValueError(f"{shop.operation_name(operation)} starts before the one before it ends")
        dates = zip(shop.by_job(starts), shop.releases.tolist(), shop.deadlines.tolist(), strict=True)
        for job, (own, release, deadline) in enumerate(dates):
            if own and own[0] < release:
                raise ValueError(f"job {shop.job_name(job)} starts before its release")
            if self.completions[job] > deadline != NEVER:
                raise ValueError(f"job {shop.job_name(job)} misses its deadline")

    def _setup(self, before: int | None, operation: int) -> int:
        setup: int = self._fixed_setups[operation]
        if table := self._changeovers:
            old, new = FIRST if before is None else self._families[before], self._families[operation]
            setup += table.get((self.machines[operation], old, new), table.get((ANY_MACHINE, old, new), 0))
        return setup

    def _gap(self, before: int | None, operation: int) -> Any:
        return self.starts[operation] - (0 if before is None else self.ends[before])

    def _check_machine(self, queue: list[int], reordered: bool = False) -> None:
        shop = self.shop
        for before, operation in zip([None, *queue], queue, strict=False):
            self.setups[operation] = setup = self._setup(before, operation)
            if self._gap(before, operation) >= setup:
                continue
            if not reordered and (other := self._order_of_ties(queue)):
                return self._check_machine(other, reordered=True)
            name, place = shop.operation_name(operation), f"on machine {shop.machine_names[self.machines[operation]]}"
            if before is not None and self._gap(before, operation) < 0:
                raise ValueError(f"{shop.operation_name(before)} and {name} overlap {place}")
            after = "" if before is None else f" after {shop.operation_name(before)}"
            raise ValueError(f"{name} leaves too little time for its setup {place}{after}")

    def _order_of_ties(self, queue: list[int]) -> list[int]:
        """Operations of length 0 at one instant may come in any order: search for one in which the setups fit."""
        ties = [tuple(tie) for _, tie in groupby(queue, lambda one: (self.starts[one], self.ends[one]))]
        waiting: list[tuple[list[int], int, tuple[int, ...]]] = [([], 0, ())] if len(ties) < len(queue) else []
        seen = set()
        while waiting:
            order, taken, left = waiting.pop()
            if len(order) == len(queue):
                return order
            if not left:
                taken, left = taken + 1, ties[taken]
            last = order[-1] if order else None
            for operation in self._distinct(left):
                rest = tuple(other for other in left if other != operation)
                if self._gap(last, operation) >= self._setup(last, operation) and (operation, rest) not in seen:
                    seen.add((operation, rest))
                    waiting.append(([*order, operation], taken, rest))
        return []

    def _distinct(self, tied: tuple[int, ...]) -> list[int]:
        """The next operation of each job, but only one of those that are interchangeable."""
        counts, nexts = Counter(self.jobs[one] for one in tied), {self.jobs[one]: one for one in reversed(tied)}
        kinds = {
            job if counts[job] > 1 else (self._families[one], self._fixed_setups[one]): one
            for job, one in nexts.items()
        }
        return list(kinds.values())


def evaluate(shop: JobShop, answer: Any) -> Exact:
    ends = Schedule(shop, answer).completions
    jobs = list(zip(ends, shop.releases.tolist(), shop.dues.tolist(), shop.weights.tolist(), strict=True))
    dated = [(end - due, weight) for end, _, due, weight in jobs if due != NEVER]
    values: dict[str, Exact] = {
        "makespan": max(ends, default=0),
        "tardiness": sum(weight * lateness for lateness, weight in dated if lateness > 0),
        "lateness": max((lateness for lateness, _ in dated), default=0),
        "late-jobs": sum(weight for lateness, weight in dated if lateness > 0),
        "flow-time": sum(weight * (end - release) for end, release, _, weight in jobs),
    }
    return values[shop.objective]


def left_shifted(shop: JobShop, answer: Answer) -> Answer:
    """A schedule that starts nothing later, at whole scaled times. In a classic shop it is active."""
    schedule = Schedule(shop, answer)
    if not shop.is_classic:
        return shop.answer(list(map(floor, schedule.starts)), schedule.alternatives)
    busy: list[list[tuple[int, int]]] = [[] for _ in shop.machine_names]
    ready, starts = [0] * len(shop.lengths), [0] * len(shop.times)
    for operation in schedule.in_order():  # each takes the first gap that holds it
        job, spans, time = schedule.jobs[operation], busy[schedule.machines[operation]], schedule.times[operation]
        start = ready[job]
        for taken, freed in spans[bisect_right(spans, start, key=itemgetter(1)) :]:
            if start + time <= taken:
                break
            start = freed
        insort(spans, (start, start + time))
        starts[operation], ready[job] = start, start + time
    return shop.answer(starts)
