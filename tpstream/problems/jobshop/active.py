"""The paper's example 2: Giffler and Thompson's enumeration of the active schedules, each once.

A state is the fields below, then each operation's start time, or NONE while it is not scheduled.
"""

from math import nan
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...family import Answer
from ...kernels import bare, copy_into, inline
from .classic import Classic
from .instance import JobShop
from .routes import NONE, TAIL, Array, margins, simple_bound

BOUND, UNSCHEDULED, STARTS = range(3)
MOST_OPERATIONS = 2_500
_NEVER = 2**61


class Data(NamedTuple):
    firsts: Array
    machines: Array
    times: Array
    tails: Array
    #: Scratch, by job: its next operation (the paper's R), or NONE; and that operation's earliest start (sigma).
    waiting: Array
    earliest: Array
    #: Scratch, by machine: when it is free; and the least head, the work and the least tail of what it has left.
    free: Array
    left: Array
    #: Scratch: the operations to branch on (the paper's capital sigma), and their starts.
    conflict: Array


@bare
def _find_waiting(data: Data, starts: Array) -> None:
    """Fill `free`, `waiting` and `earliest`."""
    data.free[:] = 0
    for job in range(len(data.waiting)):
        data.waiting[job], data.earliest[job] = NONE, 0
        for operation in range(data.firsts[job], data.firsts[job + 1]):
            if starts[operation] == NONE:
                data.waiting[job] = operation
                break
            machine = data.machines[operation]
            data.earliest[job] = starts[operation] + data.times[operation]
            data.free[machine] = max(data.free[machine], data.earliest[job])
    for job, operation in enumerate(data.waiting):
        if operation != NONE:
            data.earliest[job] = max(data.earliest[job], data.free[data.machines[operation]])


@inline
def _bound(data: Data, starts: Array) -> int:
    """The latest end of a job or a machine, if no job ever had to wait for another that is not scheduled."""
    _find_waiting(data, starts)
    heads, work, tails = data.left[0], data.left[1], data.left[2]
    heads[:], work[:], tails[:] = _NEVER, 0, _NEVER
    span = 0
    for job, first in enumerate(data.waiting):
        ready = data.earliest[job]
        for operation in range(first, first if first == NONE else data.firsts[job + 1]):
            machine = data.machines[operation]
            ready = max(ready, data.free[machine])
            heads[machine], tails[machine] = min(heads[machine], ready), min(tails[machine], data.tails[operation])
            work[machine] += data.times[operation]
            ready += data.times[operation]
        span = max(span, ready)
    for machine in range(len(work)):
        if work[machine]:
            span = max(span, heads[machine] + work[machine] + tails[machine])
    return span


@inline
def _conflict(data: Data) -> int:
    """List the operation that can end first, and its rivals, with the most urgent last. Returns their number."""
    first, soonest = NONE, _NEVER
    for job, operation in enumerate(data.waiting):
        if operation != NONE:
            end = data.earliest[job] + data.times[operation]
            # Length 0 loses a tie: put first, it would hold up an operation that fits in before it.
            if end < soonest or (end == soonest and not data.times[first]):
                first, soonest = operation, end
    count, operations, starts = 0, data.conflict[0], data.conflict[1]
    for job, operation in enumerate(data.waiting):
        start = data.earliest[job]
        rival = operation != NONE and data.machines[operation] == data.machines[first]
        if rival and (start < soonest or operation == first):
            place, urgency = count, data.tails[operation] - start
            while place and data.tails[operations[place - 1]] - starts[place - 1] > urgency:
                operations[place], starts[place] = operations[place - 1], starts[place - 1]
                place -= 1
            operations[place], starts[place], count = operation, start, count + 1
    return count


@bare
def branch(data: Data, state: Array, cutoff: float, children: Array) -> int:
    _find_waiting(data, state[STARTS:])
    count = _conflict(data)
    for place in range(count):
        child = children[place]
        copy_into(child, state)
        child[STARTS + data.conflict[0, place]] = data.conflict[1, place]
        child[UNSCHEDULED] -= 1
        child[BOUND] = _bound(data, child[STARTS:])
    return count


@bare
def value(data: Data, state: Array) -> float:
    return nan if state[UNSCHEDULED] else float(state[BOUND])


class Active(Classic):
    """No kernel indexes by a state's contents, so a snapshot's states need no `valid`."""

    method = "active"
    branch = staticmethod(branch)
    value = staticmethod(value)

    @property
    def max_children(self) -> int:
        return max(1, len(self.instance.lengths))

    def workspace(self) -> Data:
        shop = self.instance
        jobs = len(shop.lengths)
        machines = len(shop.machine_names)
        return Data(
            firsts=shop.firsts,
            machines=shop.machines.copy(),
            times=shop.times.copy(),
            tails=margins(shop)[TAIL],
            waiting=np.zeros(jobs, np.int64),
            earliest=np.zeros(jobs, np.int64),
            free=np.zeros(machines, np.int64),
            left=np.zeros((3, machines), np.int64),
            conflict=np.zeros((2, jobs), np.int64),
        )

    def root(self) -> Array:
        operations = len(self.instance.times)
        root = np.full(STARTS + operations, NONE, np.int64)
        root[BOUND] = simple_bound(self.instance)
        root[UNSCHEDULED] = operations
        return root

    def decode(self, state: Array) -> Answer:
        return self.instance.answer(state[STARTS:].tolist())


def problem(shop: JobShop) -> Active:
    if len(shop.times) > MOST_OPERATIONS:
        raise InputError(
            f"the method active, which --all uses, takes at most {MOST_OPERATIONS} operations, "
            f"and this shop has {len(shop.times)}; the method disjunctive can search it for one optimum"
        )
    return Active(shop)
