"""What the searches derive from the jobs' routes alone."""

from heapq import heappop, heappush
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .instance import JobShop

Array = NDArray[Any]
#: Most rules read the same with time reversed. A head is the time before an operation, and a tail the time after it.
HEAD, TAIL = range(2)
NONE = -1


def neighbours(shop: JobShop) -> Array:
    """By side, then operation: the one before it in its job, and the one after it."""
    numbers = np.arange(len(shop.times))
    firsts = np.repeat(shop.firsts[:-1], shop.lengths)
    ends = np.repeat(shop.firsts[1:], shop.lengths)
    before = np.where(numbers > firsts, numbers - 1, NONE)
    after = np.where(numbers + 1 < ends, numbers + 1, NONE)
    return np.array([before, after])


def margins(shop: JobShop) -> Array:
    """By side, then operation: its job's work before it, and after it."""
    elapsed = np.concatenate([[0], shop.times.cumsum()])
    begins = np.repeat(elapsed[shop.firsts[:-1]], shop.lengths)
    ends = np.repeat(elapsed[shop.firsts[1:]], shop.lengths)
    return np.array([elapsed[:-1] - begins, ends - elapsed[1:]])


def simple_bound(shop: JobShop) -> int:
    """The longest job, or a machine's load between its least head and its least tail."""
    heads, tails = margins(shop)
    loads = np.zeros(len(shop.machine_names), np.int64)
    np.add.at(loads, shop.machines, shop.times)
    spans = _least_by_machine(shop, heads) + loads + _least_by_machine(shop, tails)
    return int(max(spans.max(initial=0), (shop.times + tails).max(initial=0)))


def _least_by_machine(shop: JobShop, values: Array) -> Array:
    """The least value among each machine's operations, and 0 for a machine without any."""
    least = np.zeros(len(shop.machine_names), np.int64)
    least[shop.machines] = values
    np.minimum.at(least, shop.machines, values)
    return least


def dispatch(shop: JobShop) -> Array:
    """Start times by a simple rule: a free machine takes the waiting operation whose job has most work after it."""
    times, machines = shop.times.tolist(), shop.machines.tolist()
    tails = margins(shop)[TAIL].tolist()
    before, after = neighbours(shop).tolist()
    queues: list[list[tuple[int, int]]] = [[] for _ in shop.machine_names]
    free_at = [0] * len(queues)
    starts = [0] * len(times)
    # An event is an operation's arrival at its machine, or a machine's look at its queue. Arrivals come first.
    arrival, look = range(2)
    events = [(0, arrival, operation) for operation, previous in enumerate(before) if previous == NONE]
    while events:
        now, kind, subject = heappop(events)
        if kind == arrival:
            machine = machines[subject]
            heappush(queues[machine], (-tails[subject], subject))
            if free_at[machine] <= now:  # a busy machine looks anyway when it is done
                heappush(events, (now, look, machine))
        elif queues[subject] and free_at[subject] <= now:
            _, operation = heappop(queues[subject])
            starts[operation] = now
            free_at[subject] = end = now + times[operation]
            heappush(events, (end, look, subject))
            if after[operation] != NONE:
                heappush(events, (end, arrival, after[operation]))
    return np.array(starts, np.int64)


def in_order_of_start(starts: Array, times: Array) -> Array:
    """The operations by their start. Of two that start together, one of length 0 goes first."""
    return np.lexsort((times > 0, starts))
