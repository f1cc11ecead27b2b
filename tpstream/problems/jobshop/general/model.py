"""A shop as the kernels read it: arrays of records, by alternative, operation, job and machine."""

from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError
from ....kernels import inline
from ....reading.numbers import EXACT_LIMIT
from ..instance import ANY_MACHINE, FIRST, NEVER, JobShop
from ..routes import Array
from .calendars import SHIFT, calendar_of
from .records import record, signed

#: What is made of the jobs' lateness. The makespan is the maximum with due dates of 0, and the flow time is the
#: weighted sum with each job due at its release.
MAXIMUM, SUM, COUNT = range(3)
_KINDS = {"makespan": MAXIMUM, "lateness": MAXIMUM, "tardiness": SUM, "flow-time": SUM, "late-jobs": COUNT}
#: Of all machines' changeover matrices together.
_MOST_ENTRIES = 30_000_000
#: Shortest chains of changeovers are computed for a machine with up to so many families.
_MOST_FAMILIES = 64


#: `least_setup` holds whatever comes before. The changeover from a to b is at a.row + b.column.
_ALTERNATIVE = record(time="i8", setup="i8", least_setup="i8", operation="u4", machine="u4", row="u4", column="u4")
#: Its alternatives are from `first` up to `end`. `shortest` is their least time, `work` that of the job's rest.
_OPERATION = record(shortest="i8", work="i8", job="u4", first="u4", end="u4", is_first="?", is_last="?")
#: Its operations are from `first` up to `end`.
_JOB = record(release="i8", due="i8", deadline="i8", weight="i8", first="u4", end="u4")
#: Its alternatives are `members[first:end]`. `row` holds its first setups. The rest describes its calendar.
_MACHINE = record(
    **dict.fromkeys(("first", "end", "row"), "u4"),
    **dict.fromkeys(("has_changeovers", "pauses"), "?"),
    **dict.fromkeys(("first_shift", "shifts", "settled", "settled_shift", "settled_work", "cycle", "cycle_work"), "i8"),
)


class Model(NamedTuple):
    kind: int
    #: No schedule ends later if each operation starts as early as its machine's order allows.
    horizon: int
    alternatives: Array
    operations: Array
    jobs: Array
    machines: Array
    shifts: Array
    changeovers: Array


class Tables(NamedTuple):
    model: Model
    #: The alternatives, machine by machine.
    members: Array
    #: Laid out like the changeovers: the least that one takes with any operations in between.
    least_changeovers: Array
    #: No such schedule has a greater value.
    worst: int


def tables_of(shop: JobShop) -> Tables:
    """Jobs without operations are left out."""
    alternatives = np.zeros(len(shop.times), _ALTERNATIVE)
    alternatives["time"] = shop.times
    alternatives["machine"] = shop.machines
    alternatives["setup"] = alternatives["least_setup"] = shop.setups
    alternatives["operation"] = shop.operation_of
    machines = np.zeros(len(shop.machine_names), _MACHINE)
    members = np.argsort(shop.machines, kind="stable")
    counts = np.bincount(shop.machines, minlength=len(machines))
    machines["end"] = counts.cumsum()
    machines["first"] = counts.cumsum() - counts
    changeovers, least, longest = _changeovers(shop, alternatives, machines, members)
    shifts = _calendars(shop, machines)
    horizon = _horizon(shop, machines, longest)
    jobs = _jobs(shop)
    kind = _KINDS[shop.objective]
    worst = _value_if_all_end_at(horizon, jobs, kind)
    if max(horizon, worst) >= EXACT_LIMIT // 2:
        raise InputError(
            "the times and weights are too large, or have too many decimals, to add up exactly; round them"
        )
    jobs["deadline"] = np.minimum(jobs["deadline"], horizon)
    model = Model(kind, horizon, alternatives, _operations(shop), jobs, machines, shifts, changeovers)
    return Tables(model, members, least, worst)


def _value_if_all_end_at(end: int, jobs: Array, kind: int) -> int:
    """In Python's integers, which cannot overflow. Every job with a due date counts as late."""
    dated = jobs[jobs["due"] != NEVER]
    weights: list[int] = dated["weight"].tolist()
    lateness: list[int] = [end - due for due in dated["due"].tolist()]
    if kind == MAXIMUM:
        return max(lateness, default=0)
    if kind == COUNT:
        return sum(weights)
    return sum(weight * max(late, 0) for weight, late in zip(weights, lateness, strict=True))


def _operations(shop: JobShop) -> Array:
    lengths = shop.lengths[shop.lengths > 0]
    ends = lengths.cumsum()
    operations = np.zeros(len(shop.choices), _OPERATION)
    operations["first"] = shop.first_alternatives[:-1]
    operations["end"] = shop.first_alternatives[1:]
    operations["job"] = np.repeat(np.arange(len(lengths)), lengths)
    operations["is_first"][ends - lengths] = True
    operations["is_last"][ends - 1] = True
    operations["shortest"] = np.minimum.reduceat(shop.times, shop.first_alternatives[:-1])
    elapsed = operations["shortest"].cumsum()
    operations["work"] = np.repeat(elapsed[ends - 1], lengths) - elapsed
    return operations


def _jobs(shop: JobShop) -> Array:
    jobs = np.zeros(len(shop.lengths), _JOB)
    jobs["release"] = np.maximum(shop.releases, 0)
    jobs["deadline"] = shop.deadlines
    jobs["weight"] = shop.weights
    jobs["due"] = {"makespan": 0, "flow-time": shop.releases}.get(shop.objective, shop.dues)
    jobs["first"] = shop.firsts[:-1]
    jobs["end"] = shop.firsts[1:]
    return jobs[shop.lengths > 0]


def _changeovers(shop: JobShop, alternatives: Array, machines: Array, members: Array) -> tuple[Array, Array, Array]:
    """The changeovers, their shortest chains, and each alternative's longest setup.

    Each machine has a matrix, with a first row for its first setups. Its place is written into the two tables.
    """
    families = np.where(np.isin(shop.families, shop.changeovers[:, 1:3]), shop.families, NEVER)  # the rest are alike
    # Entry 0 serves all machines without changeovers.
    direct = [np.zeros(1, np.int64)]
    least = [np.zeros(1, np.int64)]
    size = 1
    longest = shop.setups.copy()
    if not len(shop.changeovers):
        return direct[0], least[0], longest
    for number, machine in enumerate(machines):
        own = members[machine["first"] : machine["end"]]
        kinds, columns, counts = np.unique(families[own], return_inverse=True, return_counts=True)
        if size + len(kinds) * (len(kinds) + 1) > _MOST_ENTRIES:
            raise InputError(f"the machines have over {_MOST_ENTRIES:,} pairs of families; group the jobs into fewer")
        matrix = _matrix(shop.changeovers, number, kinds)
        if not matrix.any():
            continue
        machine["has_changeovers"] = True
        machine["row"] = size
        alternatives["row"][own] = size + (1 + columns) * len(kinds)
        alternatives["column"][own] = columns
        # A family with one operation here cannot follow itself.
        possible = np.vstack([np.ones(len(kinds), bool), ~np.diag(counts == 1)])
        alternatives["least_setup"][own] += matrix.min(axis=0, where=possible, initial=NEVER)[columns]
        longest[own] += matrix.max(axis=0)[columns]
        direct.append(matrix.ravel())
        least.append(_shortest_chains(matrix, columns, shop.times[own] + shop.setups[own]).ravel())
        size += matrix.size
    return np.concatenate(direct), np.concatenate(least), longest


def _matrix(changeovers: Array, machine: int, families: Array) -> Array:
    matrix = np.zeros((len(families) + 1, len(families)), np.int64)
    for whose in ANY_MACHINE, machine:
        _, old, new, times = changeovers[changeovers[:, 0] == whose].T
        known = (np.isin(old, families) | (old == FIRST)) & np.isin(new, families)
        matrix[np.searchsorted(families, old[known], "right"), np.searchsorted(families, new[known])] = times[known]
    return matrix


def _shortest_chains(matrix: Array, columns: Array, times: Array) -> Array:
    """Changeovers need not obey the triangle inequality, but a detour takes its operations' time (Floyd-Warshall)."""
    if matrix.shape[1] > _MOST_FAMILIES:
        return np.zeros_like(matrix)
    least = matrix.copy()
    for family in range(matrix.shape[1]):
        np.minimum(least, least[:, family, None] + times[columns == family].min() + least[1 + family], out=least)
    return least


def _calendars(shop: JobShop, machines: Array) -> Array:
    """The shifts of all machines, one after another. Each machine's record is told of its own."""
    listed = [np.zeros(0, SHIFT)]
    size = 0
    for number in np.unique(shop.downtime[:, 0]).tolist():
        rows = shop.downtime[shop.downtime[:, 0] == number, 1:].tolist()
        shifts, settled, cycle, cycle_work = calendar_of(rows, shop.machine_names[number])
        machine = machines[number]
        machine["first_shift"] = size
        machine["shifts"] = len(shifts)
        machine["pauses"] = shop.pause
        machine["settled"] = settled
        machine["cycle"] = cycle
        machine["cycle_work"] = cycle_work
        machine["settled_shift"] = size + np.searchsorted(shifts["closes"], settled)
        machine["settled_work"] = np.maximum(np.minimum(shifts["closes"], settled) - shifts["opens"], 0).sum()
        listed.append(shifts)
        size += len(shifts)
    return np.concatenate(listed, dtype=SHIFT)


def _horizon(shop: JobShop, machines: Array, longest_setups: Array) -> int:
    """At worst the operations come one after another, once all calendars repeat, and each waits a whole cycle."""
    own = machines[shop.machines]
    # An operation that may pause also spans the cycles that its work fills.
    spans_cycles = own["pauses"] & (own["cycle_work"] > 0)
    cycles = 1.0 + np.where(spans_cycles, 1 + shop.times // np.maximum(own["cycle_work"], 1), 0)
    spans = np.maximum.reduceat(longest_setups + shop.times + cycles * own["cycle"], shop.first_alternatives[:-1])
    return int(max(shop.releases.max(initial=0), machines["settled"].max(initial=0))) + int(spans.sum())


@inline
def setup_between(changeovers: Array, row: int, alternative: Any) -> int:
    """`row` is that of the alternative before, or the machine's own."""
    return int(changeovers[row + alternative.column] + alternative.setup)


@inline
def add_cost(kind: int, total: int, job: Any, end: int) -> int:
    """The objective with one more job, starting from `no_cost`."""
    lateness = end - job.due
    if kind == MAXIMUM:
        return int(max(total, lateness))
    return int(total + job.weight * (max(lateness, 0) if kind == SUM else signed(lateness > 0)))


@inline
def no_cost(kind: int) -> int:
    return -NEVER if kind == MAXIMUM else 0
