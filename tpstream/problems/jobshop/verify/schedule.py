"""Reads a claimed solution, and tests it against every rule of the shop."""

from bisect import bisect_right, insort
from collections import Counter
from fractions import Fraction
from itertools import groupby, pairwise
from math import floor
from operator import add, itemgetter
from typing import Any
from weakref import WeakKeyDictionary

from ....family import Answer
from ....reading.numbers import EXACT_LIMIT, Exact
from ..instance import ANY_MACHINE, FIRST, NEVER, JobShop
from .downtime import Downtime

#: The time of each changeover, by machine, old family and new family.
Changeovers = dict[tuple[int, int, int], int]
_CHANGEOVERS: WeakKeyDictionary[JobShop, Changeovers] = WeakKeyDictionary()


def changeovers_of(shop: JobShop) -> Changeovers:
    """Return the shop's changeovers. They are cached, since a search has many schedules checked."""
    if shop not in _CHANGEOVERS:
        _CHANGEOVERS[shop] = {(machine, old, new): time for machine, old, new, time in shop.changeovers.tolist()}
    return _CHANGEOVERS[shop]


def changeover_time(changeovers: Changeovers, machine: int, old: int, new: int) -> int:
    """Return the machine's own time between two families, or else that of all machines, or else 0."""
    return changeovers.get((machine, old, new), changeovers.get((ANY_MACHINE, old, new), 0))


def _scaled(start: Any, scale: int) -> Exact:
    """Return a claimed start time in scaled units, exactly."""
    if type(start) not in (int, float) or not 0 <= start < EXACT_LIMIT:
        raise ValueError(f"{start!r:.40} is not a start time")
    if isinstance(start, int):
        return start * scale
    # A float stands for the decimal next to it, also after a few roundings in another program.
    numerator, denominator = start.as_integer_ratio()
    nearest = (2 * numerator * scale + denominator) // (2 * denominator)
    is_close = abs(numerator * scale - nearest * denominator) * 10**14 <= nearest * denominator
    return nearest if is_close else Fraction(numerator * scale, denominator)


def _by_operation(shop: JobShop, answer: Any, key: str, what: str) -> list[Any]:
    """Return the answer's rows under `key`, one for each job, as one list by operation."""
    rows = answer.get(key) if isinstance(answer, dict) else None
    if not isinstance(rows, list) or len(rows) != len(shop.lengths):
        raise ValueError(f'the solution has no list "{key}" with a row for each of the {len(shop.lengths)} jobs')
    for job, (row, length) in enumerate(zip(rows, shop.lengths.tolist(), strict=True)):
        if not isinstance(row, list) or len(row) != length:
            raise ValueError(f"job {shop.job_name(job)} needs a list of {length} {what}")
    return [item for row in rows for item in row]


def _alternatives(shop: JobShop, answer: Answer) -> list[int]:
    """Return the alternative that each operation takes. A shop that leaves no choice of machine needs no `assigned`."""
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
        self.shop = shop
        self.jobs = shop.job_of.tolist()
        starts = _by_operation(shop, answer, "starts", "start times")
        self.starts: list[Any] = [_scaled(start, shop.time_scale) for start in starts]
        self.alternatives = _alternatives(shop, answer)
        self.machines = shop.machines[self.alternatives].tolist()
        self.times = shop.times[self.alternatives].tolist()
        self._families = shop.families[self.alternatives].tolist()
        self._fixed_setups = shop.setups[self.alternatives].tolist()
        self._changeovers = changeovers_of(shop)
        self.ends: list[Any] = list(map(add, self.starts, self.times))
        self._apply_downtime()
        #: By job.
        self.completions = [
            ends[-1] if ends else release
            for ends, release in zip(shop.by_job(self.ends), shop.releases.tolist(), strict=True)
        ]
        self._check_jobs()
        #: The setup before each operation, which checking its machine fills in.
        self.setups = [0] * len(starts)
        queues: list[list[int]] = [[] for _ in shop.machine_names]
        for operation in self.in_order():
            queues[self.machines[operation]].append(operation)
        for queue in queues:
            self._check_machine(queue)

    def in_order(self) -> list[int]:
        """Return the operations by start, and then by end."""
        by_end = sorted(range(len(self.starts)), key=self.ends.__getitem__)
        return sorted(by_end, key=self.starts.__getitem__)

    def _apply_downtime(self) -> None:
        """Delay the end of each operation that pauses for downtime, and refuse one that runs in it."""
        shop = self.shop
        downtimes = {machine: Downtime(shop, machine) for machine in set(shop.downtime[:, 0].tolist())}
        if not downtimes:
            return
        for operation in self.in_order():
            machine = self.machines[operation]
            if machine not in downtimes:
                continue
            end = downtimes[machine].end_of(self.starts[operation], self.times[operation], shop.pause)
            if end is None:
                name = shop.machine_names[machine]
                raise ValueError(f"{shop.operation_name(operation)} runs in the downtime of machine {name}")
            self.ends[operation] = end

    def _check_jobs(self) -> None:
        shop, starts, jobs = self.shop, self.starts, self.jobs
        for earlier, operation in pairwise(range(len(starts))):
            if starts[operation] < self.ends[earlier] and jobs[operation] == jobs[earlier]:
                raise ValueError(f"{shop.operation_name(operation)} starts before the one before it ends")
        dates = zip(shop.by_job(starts), shop.releases.tolist(), shop.deadlines.tolist(), strict=True)
        for job, (job_starts, release, deadline) in enumerate(dates):
            if job_starts and job_starts[0] < release:
                raise ValueError(f"job {shop.job_name(job)} starts before its release")
            if deadline != NEVER and self.completions[job] > deadline:
                raise ValueError(f"job {shop.job_name(job)} misses its deadline")

    def _setup(self, before: int | None, operation: int) -> int:
        """Return the setup that an operation needs after another on its machine, or after None as the first."""
        setup: int = self._fixed_setups[operation]
        if self._changeovers:
            old = FIRST if before is None else self._families[before]
            setup += changeover_time(self._changeovers, self.machines[operation], old, self._families[operation])
        return setup

    def _gap(self, before: int | None, operation: int) -> Any:
        return self.starts[operation] - (0 if before is None else self.ends[before])

    def _check_machine(self, queue: list[int]) -> None:
        """Refuse a machine's operations, given in order, unless each leaves room for its setup."""
        conflict = self._record_setups(queue)
        if conflict and (reordered := self._order_of_ties(queue)):
            conflict = self._record_setups(reordered)
        if not conflict:
            return
        before, operation = conflict
        shop = self.shop
        name = shop.operation_name(operation)
        place = f"on machine {shop.machine_names[self.machines[operation]]}"
        if before is not None and self._gap(before, operation) < 0:
            raise ValueError(f"{shop.operation_name(before)} and {name} overlap {place}")
        after = "" if before is None else f" after {shop.operation_name(before)}"
        raise ValueError(f"{name} leaves too little time for its setup {place}{after}")

    def _record_setups(self, queue: list[int]) -> tuple[int | None, int] | None:
        """Fill in the setups of a machine's operations. Return the first pair with too short a gap, if there is one."""
        before = None
        for operation in queue:
            setup = self._setup(before, operation)
            self.setups[operation] = setup
            if self._gap(before, operation) < setup:
                return before, operation
            before = operation
        return None

    def _order_of_ties(self, queue: list[int]) -> list[int]:
        """Search depth first for an order in which the setups fit, and return it or else an empty list.

        Only operations of length 0 at one instant may change places.
        """
        groups = groupby(queue, lambda operation: (self.starts[operation], self.ends[operation]))
        ties = [tuple(group) for _, group in groups]
        if len(ties) == len(queue):
            return []
        # Each entry holds an order so far, the place of the next group of ties, and the rest of the present group.
        stack: list[tuple[list[int], int, tuple[int, ...]]] = [([], 0, ())]
        seen = set()
        while stack:
            order, next_group, unplaced = stack.pop()
            if len(order) == len(queue):
                return order
            if not unplaced:
                unplaced = ties[next_group]
                next_group += 1
            last = order[-1] if order else None
            for operation in self._next_candidates(unplaced):
                rest = tuple(other for other in unplaced if other != operation)
                if self._gap(last, operation) >= self._setup(last, operation) and (operation, rest) not in seen:
                    seen.add((operation, rest))
                    stack.append(([*order, operation], next_group, rest))
        return []

    def _next_candidates(self, tied: tuple[int, ...]) -> list[int]:
        """Return the first tied operation of each job, but only one of those that are interchangeable."""
        counts = Counter(self.jobs[operation] for operation in tied)
        first_of_job = {self.jobs[operation]: operation for operation in reversed(tied)}
        by_kind = {}
        for job, operation in first_of_job.items():
            # An operation that holds up others of its job is like no other.
            kind = job if counts[job] > 1 else (self._families[operation], self._fixed_setups[operation])
            by_kind[kind] = operation
        return list(by_kind.values())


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
    """Return a schedule that starts nothing later, at whole scaled times. In a classic shop it is active."""
    schedule = Schedule(shop, answer)
    if not shop.is_classic:
        return shop.answer(list(map(floor, schedule.starts)), schedule.alternatives)
    busy_by_machine: list[list[tuple[int, int]]] = [[] for _ in shop.machine_names]
    job_ready = [0] * len(shop.lengths)
    starts = [0] * len(shop.times)
    for operation in schedule.in_order():
        job, time = schedule.jobs[operation], schedule.times[operation]
        busy = busy_by_machine[schedule.machines[operation]]
        start = _first_gap(busy, job_ready[job], time)
        insort(busy, (start, start + time))
        starts[operation] = start
        job_ready[job] = start + time
    return shop.answer(starts)


def _first_gap(busy: list[tuple[int, int]], ready: int, time: int) -> int:
    """Return the earliest start from `ready` on at which so much time fits between a machine's sorted busy spans."""
    start = ready
    for busy_from, busy_until in busy[bisect_right(busy, ready, key=itemgetter(1)) :]:
        if start + time <= busy_from:
            break
        start = busy_until
    return start
